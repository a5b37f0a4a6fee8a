//! Noticing that an iteration diverges.
//!
//! The steps of a convergent stationary iteration shrink to nothing, so steps that have grown far beyond their
//! least length show divergence long before the numbers overflow.

use super::problem::Problem;
use super::stopping::{Snapshot, State};
use super::{Method, Shift, Solution, Stop};
use crate::operator::Pairing;
use crate::{Real, Result};

/// Growth by this factor draws a warning.
const SUSPICIOUS: f64 = 10.0;

pub struct Growth<T> {
    /// Growth by this factor stops the run. AIR Tools' methods run on, as they always did, unless given a shift.
    fatal: Option<f64>,
    pairing: Pairing,
    /// Steps shorter than this are rounding.
    floor: Option<f64>,
    least: f64,
    latest: f64,
    overflowed: bool,
    best: Option<Snapshot<T>>,
}

impl<T: Real> Growth<T> {
    pub fn new(problem: &Problem<'_, T>) -> Self {
        let is_ours = matches!(problem.method, Method::ShiftedBa | Method::BlockRow | Method::OsSart);
        let fatal = match problem.options.shift {
            // Whoever asks for no shift wants to see what the plain iteration does.
            Some(Shift::Fixed(0.0)) => is_ours.then_some(1e12),
            shift => (is_ours || shift.is_some()).then_some(1e3),
        };
        Self {
            fatal,
            pairing: problem.operator.pairing(),
            floor: None,
            least: f64::INFINITY,
            latest: 0.0,
            overflowed: false,
            best: None,
        }
    }

    /// Takes note of an iterate. True if the run must stop.
    pub fn is_fatal(
        &mut self,
        state: State<'_, T>,
        change: Option<f64>,
        resnorm: Option<f64>,
    ) -> Result<bool> {
        self.overflowed = !change.into_iter().chain(resnorm).all(f64::is_finite);
        if let Some(change) = change.filter(|_| !self.overflowed) {
            // The products may be single precision whatever T is.
            self.latest = change.max(*self.floor.get_or_insert(1e-6 * change));
            if self.latest <= self.least {
                self.least = self.latest;
                if self.fatal.is_some() {
                    self.best.get_or_insert_default().take(state)?;
                }
            }
        }
        Ok(self.overflowed || self.fatal.is_some_and(|fatal| self.latest > fatal * self.least))
    }

    /// Why the iteration diverges, if it does.
    pub fn cause(&self, stop: Stop, solution: &Solution<T>) -> Option<String> {
        let cause = match (self.pairing, solution.shift.unwrap_or(0.0)) {
            (Pairing::Matched, _) => "relaxpar is too large".into(),
            (_, 0.0) => "BA has an eigenvalue with a negative real part, which shift = 'auto' cures, or relaxpar is too large".into(),
            (_, shift) => format!("the shift {shift:.3e} is too small for this pair, or relaxpar is too large"),
        };
        (stop == Stop::Diverged || self.latest > SUSPICIOUS * self.least).then_some(cause)
    }

    /// The iterate that was nearest to a fixed point.
    pub fn into_best(self) -> Option<Snapshot<T>> {
        self.best
    }
}
