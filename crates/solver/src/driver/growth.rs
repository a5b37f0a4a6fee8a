//! Noticing that an iteration diverges.
//!
//! The steps of a convergent stationary iteration shrink to nothing, so steps that have grown far beyond their
//! least length show divergence long before the numbers overflow.

use super::snapshot::Snapshot;
use super::step::{Run, Tuning};
use backray_core::{Real, Result};

/// Growth by this factor draws a warning.
const SUSPICIOUS: f64 = 10.0;
/// Steps below this share of the first are rounding: the products may be single precision whatever T is.
const ROUNDING: f64 = 1e-6;

pub struct Growth<T> {
    /// Growth by this factor stops the run.
    fatal: Option<f64>,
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
        // A method that has changed its parameters is another iteration, with steps of its own.
        if std::mem::replace(&mut self.tuning, run.step.tuning()) != self.tuning {
            self.least = f64::INFINITY;
        }
        let floor = *self.floor.get_or_insert(ROUNDING * change);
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
        self.latest > SUSPICIOUS * self.least
    }

    /// The iterate that was nearest to a fixed point.
    pub fn into_best(self) -> Option<Snapshot<T>> {
        self.best
    }
}
