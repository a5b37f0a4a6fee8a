//! The spectral radius and the 2-norm, from a start vector that is the same in every run.

use super::estimate::Estimate;
use super::krylov::Krylov;
use super::ritz::{Ritz, Wanted};
use super::square::Square;
use backray_core::operator::{Direction, Operator, Products, together};
use backray_core::runtime::memory;
use backray_core::{Buffers, Real, Result, check};

const MAXDIM: usize = 16;
const MAX_RESTARTS: usize = 100;
const MAX_POWER_STEPS: usize = 25;

/// The norm ‖A‖₂, to about this relative `tolerance`. If the operator cannot apply Aᵀ, B takes its place.
pub fn norm(a: &dyn Operator, tolerance: f64) -> Result<f64> {
    check::positive("tol", tolerance)?;
    together(a, || {
        let (m, _) = a.shape();
        let mut y = memory::zeros::<f64>("a data vector", m)?;
        let mut gram = Square::new(a, |x, result| {
            a.forward(x, &mut y)?;
            if a.has_transpose(Direction::Forward) {
                a.apply_transposed(Direction::Forward, 1, Buffers::F64(&y, result))
            } else {
                a.back(&y, result)
            }
        });
        Ok(dominant_to(&mut gram, false, tolerance)?.rho.sqrt())
    })
}

/// The spectral radius ρ to a relative 1e-4, by Krylov–Schur on a small subspace, and the Ritz values met on the way. A
/// `thorough` search fills the subspace at least once, to meet complex eigenvalues too.
#[inline(never)]
pub fn dominant<T: Real>(c: &mut Square<'_, T>, thorough: bool) -> Result<Estimate> {
    dominant_to(c, thorough, 5e-5)
}

/// Runs the search of [`dominant`] until the residual norm is at most `tolerance` times ρ.
fn dominant_to<T: Real>(c: &mut Square<'_, T>, thorough: bool, tolerance: f64) -> Result<Estimate> {
    let maxdim = MAXDIM.min(c.order());
    let mut estimate = Estimate::default();
    if maxdim == 0 {
        return Ok(estimate);
    }
    let start = mostly_flat(c)?;
    let mut krylov = Krylov::new(c, start, maxdim)?;
    let mut passed_before = false;
    for _ in 0..MAX_RESTARTS * maxdim {
        krylov.expand(if thorough { maxdim } else { krylov.size() + 1 })?;
        let mut ritz = Ritz::new(krylov.h(), Wanted::Largest)?;
        estimate.rho = ritz.theta().norm();
        estimate.ritz.truncate(if thorough { maxdim } else { 0 });
        estimate.ritz.extend(&ritz.values);

        // In a nearly invariant subspace every Ritz pair passes the test, even if a larger eigenvalue has been missed,
        // as can happen when a multiple eigenvalue hides it. The missed eigenvector is then the next basis vector, so
        // one more step finds it.
        let passes = krylov.estimated_residual(&ritz.y()) <= tolerance * estimate.rho;
        let may_have_missed = !thorough && !passed_before && krylov.b().norm_l2() <= 1e-2 * estimate.rho;
        if krylov.is_invariant() || (passes && !may_have_missed) {
            break;
        }
        passed_before = passes;
        if krylov.size() == maxdim {
            krylov.truncate(ritz.schur_vectors(maxdim / 3)?)?;
        }
    }
    estimate.products = c.products();
    Ok(estimate)
}

/// The spectral radius ρ by the power method, which needs only two vectors. It may fall short by several percent.
#[inline(never)]
pub fn rough_radius<T: Real>(c: &mut Square<'_, T>) -> Result<Estimate> {
    let mut v = mostly_flat(c)?;
    let mut cv = c.vector()?;
    let mut rho = 0.0;
    c.space.normalize(&mut v)?;
    for _ in 0..MAX_POWER_STEPS {
        c.apply(&v, &mut cv)?;
        let before = std::mem::replace(&mut rho, c.space.normalize(&mut cv)?);
        std::mem::swap(&mut v, &mut cv);
        if (rho - before).abs() <= 1e-4 * rho {
            break;
        }
    }
    Ok(Estimate { rho, products: c.products(), ..Estimate::default() })
}

/// A nearly constant start vector, which resembles the dominant eigenvector of a matrix without negative entries.
fn mostly_flat<T: Real>(c: &Square<'_, T>) -> Result<Vec<T>> {
    let mut start = c.gaussian(0)?;
    start.iter_mut().for_each(|v| *v = T::one() + T::of(0.25) * *v);
    Ok(start)
}

backray_core::compile_here!(T => dominant::<T>, rough_radius::<T>);
