//! The search for the iterate at which a rule's value is least.

use super::rule::Patience;
use super::snapshot::Snapshot;
use super::step::Run;
use backray_core::{Real, Result};

pub struct Minimum<T> {
    patience: Patience,
    least: f64,
    best: Option<Snapshot<T>>,
}

impl<T: Real> Minimum<T> {
    pub fn new(patience: Patience) -> Self {
        Self { patience, least: f64::INFINITY, best: None }
    }

    /// Records the rule's `value` at iterate `k`. Returns true once the minimum has not been beaten for long enough.
    pub fn has_stood(&mut self, k: usize, run: &Run<'_, T>, value: f64) -> Result<bool> {
        if value < self.least {
            self.least = value;
            self.best.get_or_insert_default().take(k, run)?;
        }
        let Some(best) = &self.best else { return Ok(false) };
        let slack = match self.patience {
            Patience::Fixed(slack) => slack,
            Patience::Growing(slack) => slack.max(best.k / 2),
        };
        Ok(k - best.k >= slack)
    }

    pub fn into_best(self) -> Option<Snapshot<T>> {
        self.best
    }
}
