//! The leftmost eigenvalue by Krylov–Schur (Stewart, 2002), in real arithmetic.
//!
//! Two fifths of the Schur vectors that a restart keeps are from the right end of the spectrum (Stathopoulos, Saad and
//! Wu, 1998). Storage: `maxdim` + 1 vectors.

use super::estimate::Estimate;
use super::krylov::Krylov;
use super::options::Settings;
use super::ritz::{Ritz, Wanted};
use super::square::Square;
use backray_core::{Real, Result};

/// Once the residual is near its goal, convergence is tested after this many steps.
const STEPS_BETWEEN_TESTS: usize = 3;

pub fn run<T: Real>(c: &mut Square<'_, T>, settings: &Settings) -> Result<Estimate> {
    let n = c.order();
    let start = c.gaussian(settings.seed)?;
    let mut krylov = Krylov::new(c, start, settings.maxdim)?;
    let mut estimate = Estimate::default();
    let mut restarts = 0;
    let mut steps = settings.maxdim;
    loop {
        // Expand, and extract the leftmost Ritz pair (θ, Vy).
        krylov.expand(settings.maxdim.min(krylov.size() + steps))?;
        let mut ritz = Ritz::new(krylov.h(), Wanted::Leftmost)?;
        let y = ritz.y();
        let estimated = krylov.estimated_residual(&y);
        estimate.record(&ritz, settings);
        estimate.residual = estimated;

        // Test for convergence.
        let goal = estimate.goal::<T>(settings, n, restarts);
        if estimated <= goal || krylov.is_invariant() {
            let measured = krylov.measured_residual(ritz.theta(), &y)?;
            if estimate.settle(measured, settings) || krylov.is_invariant() {
                return Ok(estimate);
            }
        }
        steps = if estimated <= 4.0 * goal { STEPS_BETWEEN_TESTS } else { settings.maxdim };

        // Truncate.
        if krylov.size() == settings.maxdim {
            if restarts == settings.maxit {
                return Ok(estimate);
            }
            restarts += 1;
            // The right end of a CT spectrum is a few outliers. If they were discarded, every cycle would spend steps
            // on finding them again.
            let outliers = (2 * settings.mindim / 5).min(ritz.values.len() / 2);
            for _ in 0..outliers {
                ritz.keep_next(Wanted::Rightmost)?;
            }
            krylov.truncate(ritz.schur_vectors(settings.mindim)?)?;
        }
    }
}
