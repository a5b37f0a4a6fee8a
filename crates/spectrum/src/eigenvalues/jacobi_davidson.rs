//! The leftmost eigenvalue by Jacobi–Davidson (Sleijpen and van der Vorst, 1996), in real arithmetic.
//!
//! The search space starts as a Krylov space. It then grows by t ⊥ U with (I − UUᵀ)(C − σI)t ≈ r, from a few
//! steps of GMRES, where U spans the leftmost Ritz vector u and r is its residual. Storage: 2·`maxdim` vectors.

use super::basis::Basis;
use super::complex_vector::ComplexVector;
use super::estimate::Estimate;
use super::least_squares::LeastSquares;
use super::options::Settings;
use super::ritz::{Ritz, Wanted};
use super::square::Square;
use backray_core::operator::vector;
use backray_core::{Real, Result};
use faer::{Mat, MatRef};

/// The number of GMRES steps on the correction equation.
const INNER_STEPS: usize = 8;

/// The search space: an orthonormal basis V, with W = CV and the projected matrix H = VᵀW.
struct Search<'s, 'a, T> {
    c: &'s mut Square<'a, T>,
    v: Basis<'a, T>,
    w: Basis<'a, T>,
    /// H, in the top left corner.
    projection: Mat<f64>,
}

pub fn run<T: Real>(c: &mut Square<'_, T>, settings: &Settings) -> Result<Estimate> {
    let n = c.order();
    let mut search = Search::start(c, settings)?;
    let mut estimate = Estimate::default();
    let mut restarts = 0;
    loop {
        // Extract the leftmost Ritz pair (θ, u), and its residual r.
        let mut ritz = Ritz::new(search.h(), Wanted::Leftmost)?;
        let theta = ritz.theta();
        let y = ritz.y();
        let u = y.map(|part| search.v.combination(part))?;
        let mut r = y.map(|part| search.w.combination(part))?;
        r.subtract(theta, &u);
        let estimated = r.norm(search.c.space)?;
        estimate.record(&ritz, settings);
        estimate.residual = estimated;

        // Test for convergence.
        let is_whole = search.v.count() == n;
        if estimated <= estimate.goal::<T>(settings, n, restarts) || is_whole {
            let measured = search.c.residual(theta, &u)?;
            if estimate.settle(measured, settings) || is_whole {
                return Ok(estimate);
            }
        }

        // Restart.
        if search.v.count() + r.parts().count() > settings.maxdim {
            if restarts == settings.maxit {
                return Ok(estimate);
            }
            restarts += 1;
            search.truncate(ritz.schur_vectors(settings.mindim)?)?;
        }

        // Expand. Aiming left of θ keeps the search from settling on an eigenvalue further right.
        let sigma = theta.re - theta.im - estimated;
        let before = search.v.count();
        for mut r in std::iter::once(r.re).chain(r.im).take(settings.maxdim - before) {
            let mut t = search.correction(&u, sigma, &r)?;
            if !search.extend(&mut t)? {
                search.extend(&mut r)?;
            }
        }
        if search.v.count() == before {
            return Ok(estimate);
        }
    }
}

impl<'s, 'a, T: Real> Search<'s, 'a, T> {
    fn start(c: &'s mut Square<'a, T>, settings: &Settings) -> Result<Self> {
        let maxdim = settings.maxdim;
        let v = Basis::new(c.space, c.length, maxdim)?;
        let w = Basis::new(c.space, c.length, maxdim)?;
        let mut t = c.gaussian(settings.seed)?;
        let mut search = Self { c, v, w, projection: Mat::zeros(maxdim, maxdim) };
        while search.v.count() < maxdim && search.extend(&mut t)? {}
        Ok(search)
    }

    fn h(&self) -> MatRef<'_, f64> {
        self.projection.submatrix(0, 0, self.v.count(), self.v.count())
    }

    /// Orthonormalises t against V, appends it to V, and overwrites t with Ct. Returns false if t lies in the span of
    /// V.
    fn extend(&mut self, t: &mut [T]) -> Result<bool> {
        let k = self.v.count();
        if self.v.orthonormalize(t)?[k] == 0.0 {
            return Ok(false);
        }
        for (j, entry) in self.w.project(t)?.into_iter().enumerate() {
            self.projection[(k, j)] = entry;
        }
        self.v.push(t)?;
        self.c.apply(self.v.vector(k), t)?;
        self.projection.col_as_slice_mut(k)[..=k].copy_from_slice(&self.v.project(t)?);
        self.w.push(t)?;
        Ok(true)
    }

    /// V ← VQ, for orthonormal columns Q.
    fn truncate(&mut self, q: MatRef<'_, f64>) -> Result<()> {
        let h = q.transpose() * self.h() * q;
        self.projection.submatrix_mut(0, 0, q.ncols(), q.ncols()).copy_from(h);
        self.v.rotate(q)?;
        self.w.rotate(q)
    }

    /// An approximate solution t of the correction equation, for the real or the imaginary part of the residual r.
    fn correction(&mut self, u: &ComplexVector<T>, sigma: f64, r: &[T]) -> Result<Vec<T>> {
        // With U at the head of the basis, orthogonalising also applies the projection I − UUᵀ.
        let mut basis = Basis::new(self.c.space, self.c.length, INNER_STEPS + 3)?;
        let mut work = self.c.vector()?;
        let mut head = 0;
        for vector in u.parts().chain([r]) {
            work.copy_from_slice(vector);
            head = basis.count();
            if basis.orthonormalize(&mut work)?[head] > 0.0 {
                basis.push(&work)?;
            }
        }
        let mut small = LeastSquares::new(1.0);
        for step in head..head + INNER_STEPS {
            if step >= basis.count() {
                break;
            }
            self.c.apply(basis.vector(step), &mut work)?;
            vector::add_scaled(&mut work, -sigma, basis.vector(step));
            let column = basis.orthonormalize(&mut work)?.split_off(head);
            let is_open = column.last() != Some(&0.0);
            if small.push(column) && is_open {
                basis.push(&work)?;
            }
        }
        basis.combination(&[vec![0.0; head], small.solution()].concat())
    }
}
