//! The spectral radius, by Krylov–Schur on a small subspace from a fixed start.

use super::Estimate;
use super::krylov::Krylov;
use super::ritz::Ritz;
use super::square::Square;
use crate::{Real, Result};

const LARGEST: usize = 16;
const MOST_RESTARTS: usize = 100;

/// `rho` to 1e-4, and the Ritz values met on the way. A `thorough` search fills the subspace at least once, to
/// meet complex eigenvalues too.
pub fn dominant<T: Real>(square: &mut Square<'_, T>, thorough: bool) -> Result<Estimate> {
    let (largest, mut estimate) = (LARGEST.min(square.order()), Estimate::default());
    if largest == 0 {
        return Ok(estimate);
    }
    // Mostly flat, like the dominant eigenvector of a matrix without negative entries.
    let mut start = square.gaussian(0)?;
    start.iter_mut().for_each(|v| *v = T::one() + T::of(0.25) * *v);
    let mut krylov = Krylov::new(square, start, largest)?;
    for _ in 0..MOST_RESTARTS * largest {
        krylov.expand(if thorough { largest } else { krylov.size() + 1 })?;
        let ritz = Ritz::new(krylov.matrix(), |value| -value.norm())?;
        estimate.rho = ritz.values[0].norm();
        estimate.ritz.truncate(if thorough { largest } else { 0 });
        estimate.ritz.extend(&ritz.values);
        if krylov.is_closed() || krylov.residual(&ritz, 0) <= 5e-5 * estimate.rho {
            break;
        }
        if krylov.size() == largest {
            krylov
                .truncate(ritz.schur_vectors(krylov.matrix(), 0..ritz.values.len(), largest / 3).as_ref())?;
        }
    }
    estimate.products = krylov.square.products();
    Ok(estimate)
}
