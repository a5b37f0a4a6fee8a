//! The leftmost eigenvalue by Krylov–Schur (Stewart, 2002), in real arithmetic.
//!
//! Expand to `maxdim`; stop if the leftmost Ritz pair has converged; else truncate to `mindim` Schur vectors,
//! a third of them from the right end of the spectrum (Stathopoulos, Saad and Wu, 1998).
//! Storage: `maxdim` + 1 vectors.

use super::krylov::Krylov;
use super::ritz::Ritz;
use super::square::Square;
use super::{Estimate, Settings};
use crate::{Real, Result};

/// Near the end, convergence is tested after this many steps.
const STEPS_BETWEEN_TESTS: usize = 3;

pub(super) fn run<T: Real>(
    square: &mut Square<'_, T>,
    settings: &Settings,
    estimate: &mut Estimate,
) -> Result<()> {
    let start = square.gaussian(settings.seed)?;
    let mut krylov = Krylov::new(square, start, settings.maxdim)?;
    let (mut restarts, mut nearly_there) = (0, false);
    loop {
        krylov.expand(if nearly_there {
            settings.maxdim.min(krylov.size() + STEPS_BETWEEN_TESTS)
        } else {
            settings.maxdim
        })?;
        let ritz = Ritz::new(krylov.matrix(), |value| value.re)?;
        estimate.record(&ritz, settings);
        let (promised, tolerance) = (krylov.residual(&ritz, 0), settings.tolerance(estimate.rho));
        let is_full = krylov.size() == settings.maxdim;
        estimate.residual = promised;
        if promised <= tolerance || krylov.is_closed() {
            let measured = krylov.square.residual(estimate.lambda, &ritz.first_vector(&krylov.basis)?)?;
            if estimate.settle(measured, promised, settings) || krylov.is_closed() {
                return Ok(());
            }
        }
        nearly_there = promised <= 4.0 * tolerance;
        if is_full {
            if restarts == settings.maxit {
                return Ok(());
            }
            restarts += 1;
            // The far end of a CT spectrum is a few outliers. Thrown away, they would cost steps in every cycle.
            let (count, far) = (ritz.values.len(), (settings.mindim / 3).min(ritz.values.len() / 2));
            let chosen = [0].into_iter().chain(count - far..count).chain(1..count - far);
            let kept = ritz.schur_vectors(krylov.matrix(), chosen, settings.mindim);
            krylov.truncate(kept.as_ref())?;
        }
    }
}
