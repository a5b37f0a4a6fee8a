//! The least error gauge (van Lith et al., 2021): the distance between the two iterates of the twin method.

use crate::driver::{Needs, Observation, Patience, Rule, Stop, Verdict};
use backray_core::Result;

pub struct Gauge;

impl<T> Rule<T> for Gauge {
    fn reason(&self) -> Stop {
        Stop::Gauge
    }

    fn needs(&self) -> Needs {
        Needs::Nothing
    }

    fn patience(&self) -> Option<Patience> {
        Some(Patience::Fixed(7))
    }

    fn judge(&mut self, now: &Observation<'_, T>) -> Result<Verdict> {
        Ok(Verdict::minimise(now.gauge))
    }
}
