//! The leftmost eigenvalue by Jacobi–Davidson (Sleijpen and van der Vorst, 1996), in real arithmetic.
//!
//! The search space starts as a Krylov space. It then grows by t ⊥ U with (I − UUᵀ)(C − σI)t ≈ r, from a few
//! steps of GMRES, where U spans the leftmost Ritz vector and r is its residual. Storage: 2·`maxdim` vectors.

use super::basis::Basis;
use super::least_squares::LeastSquares;
use super::ritz::Ritz;
use super::square::{Square, subtract_eigenvalue};
use super::{Estimate, Settings};
use crate::operator::space;
use crate::{Real, Result};
use faer::{Mat, MatRef};

const INNER_STEPS: usize = 8;

/// An orthonormal V, with C·V and VᵀC·V.
struct Search<'s, 'a, T> {
    square: &'s mut Square<'a, T>,
    basis: Basis<'a, T>,
    images: Basis<'a, T>,
    projection: Mat<f64>,
}

pub(super) fn run<T: Real>(
    square: &mut Square<'_, T>,
    settings: &Settings,
    estimate: &mut Estimate,
) -> Result<()> {
    let [basis, images] = [(); 2].map(|()| Basis::new(square.space, square.length, settings.maxdim));
    let mut next = square.gaussian(settings.seed)?;
    let mut search = Search {
        basis: basis?,
        images: images?,
        projection: Mat::zeros(settings.maxdim, settings.maxdim),
        square,
    };
    while search.basis.count() < settings.maxdim && search.extend(&mut next)? {}
    let mut restarts = 0;
    loop {
        let ritz = Ritz::new(search.matrix(), |value| value.re)?;
        estimate.record(&ritz, settings);
        let (vector, mut residual) = (ritz.first_vector(&search.basis)?, ritz.first_vector(&search.images)?);
        let mut squares = 0.0;
        for (which, part) in residual.iter_mut().enumerate() {
            subtract_eigenvalue(estimate.lambda, &vector, which, part);
            squares += search.square.space.dot(part, part)?;
        }
        let promised = squares.sqrt();
        estimate.residual = promised;
        let is_whole = search.basis.count() == search.square.order();
        if promised <= settings.tolerance(estimate.rho) || is_whole {
            let measured = search.square.residual(estimate.lambda, &vector)?;
            if estimate.settle(measured, promised, settings) || is_whole {
                return Ok(());
            }
        }
        if search.basis.count() + residual.len() > settings.maxdim {
            if restarts == settings.maxit {
                return Ok(());
            }
            restarts += 1;
            search.truncate(
                ritz.schur_vectors(search.matrix(), 0..ritz.values.len(), settings.mindim).as_ref(),
            )?;
        }
        // Aiming left of the Ritz value keeps the search from settling on an eigenvalue further right.
        let target = estimate.lambda.re - estimate.lambda.im - promised;
        let before = search.basis.count();
        for part in residual.iter_mut().take(settings.maxdim - before) {
            let mut correction = search.correction(&vector, target, part)?;
            let _ = search.extend(&mut correction)? || search.extend(part)?;
        }
        if search.basis.count() == before {
            return Ok(());
        }
    }
}

impl<T: Real> Search<'_, '_, T> {
    fn matrix(&self) -> MatRef<'_, f64> {
        self.projection.submatrix(0, 0, self.basis.count(), self.basis.count())
    }

    /// Adds the direction of `vector`, and leaves C times it there. False if it is not new.
    fn extend(&mut self, vector: &mut [T]) -> Result<bool> {
        let size = self.basis.count();
        if self.basis.orthonormalize(vector)?[size] == 0.0 {
            return Ok(false);
        }
        for (j, entry) in self.images.project(vector)?.into_iter().enumerate() {
            self.projection[(size, j)] = entry;
        }
        self.basis.push(vector)?;
        self.square.apply(self.basis.vector(size), vector)?;
        self.projection.col_as_slice_mut(size)[..=size].copy_from_slice(&self.basis.project(vector)?);
        self.images.push(vector).map(|()| true)
    }

    fn truncate(&mut self, kept: MatRef<'_, f64>) -> Result<()> {
        let projection = kept.transpose() * self.matrix() * kept;
        self.projection.submatrix_mut(0, 0, kept.ncols(), kept.ncols()).copy_from(projection);
        self.basis.rotate(kept)?;
        self.images.rotate(kept)
    }

    fn correction(&mut self, ritz_vector: &[Vec<T>], target: f64, residual: &[T]) -> Result<Vec<T>> {
        // With U at the head of the basis, orthogonalising applies the projector too.
        let mut basis = Basis::new(self.square.space, self.square.length, INNER_STEPS + 3)?;
        let (mut work, mut head) = (self.square.vector()?, 0);
        for vector in ritz_vector.iter().map(Vec::as_slice).chain([residual]) {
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
            self.square.apply(basis.vector(step), &mut work)?;
            space::add_scaled(&mut work, -target, basis.vector(step));
            let column = basis.orthonormalize(&mut work)?.split_off(head);
            let is_open = column.last() != Some(&0.0);
            if small.push(column) && is_open {
                basis.push(&work)?;
            }
        }
        basis.combination(&[vec![0.0; head], small.solution()].concat())
    }
}
