//! Noticing that an iteration diverges.
//!
//! The steps of a convergent stationary iteration shrink to nothing, so steps that have grown far beyond their
//! least length show divergence long before the numbers overflow.

use super::snapshot::Snapshot;
use super::step::{Run, Tuning};
use backray_core::{Real, Result};

/// Steps that have grown by more than this factor from their least length draw a warning.
const MAX_GROWTH_WITHOUT_WARNING: f64 = 10.0;
/// Step lengths are raised to this fraction of the first. Anything shorter is rounding error, since the products may be
/// in single precision whatever T is.
const MIN_RELATIVE_STEP: f64 = 1e-6;

/// Watches the step lengths of a run for divergence.
pub struct Growth<T> {
    /// Growth by this factor stops the run.
    fatal: Option<f64>,
    /// The step length below which steps are rounding error; None before the first step.
    floor: Option<f64>,
    least: f64,
    latest: f64,
    best: Option<Snapshot<T>>,
    tuning: Option<Tuning>,
}

impl<T: Real> Growth<T> {
    pub fn new(fatal: Option<f64>) -> Self {
        Self { fatal, floor: None, least: f64::INFINITY, latest: 0.0, best: None, tuning: None }
    }

    /// Takes note of iterate `k`. True if the run must stop.
    pub fn is_fatal(&mut self, k: usize, run: &Run<'_, T>, resnorm: Option<f64>) -> Result<bool> {
        let change = run.step.change();
        if !change.into_iter().chain(resnorm).all(f64::is_finite) {
            return Ok(true);
        }
        let Some(change) = change else { return Ok(false) };
        // When a method changes α or ω, its earlier step lengths are no longer comparable.
        if std::mem::replace(&mut self.tuning, run.step.tuning()) != self.tuning {
            self.least = f64::INFINITY;
        }
        let floor = *self.floor.get_or_insert(MIN_RELATIVE_STEP * change);
        self.latest = change.max(floor);
        if self.latest <= self.least {
            self.least = self.latest;
            if self.fatal.is_some() {
                self.best.get_or_insert_default().take(k, run)?;
            }
        }
        Ok(self.fatal.is_some_and(|fatal| self.latest > fatal * self.least))
    }

    pub fn is_suspicious(&self) -> bool {
        self.latest > MAX_GROWTH_WITHOUT_WARNING * self.least
    }

    /// The iterate with the shortest step, which was nearest to a fixed point.
    pub fn into_best(self) -> Option<Snapshot<T>> {
        self.best
    }
}
