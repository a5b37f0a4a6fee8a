//! No rule: the run goes on to the iteration limit.

use crate::driver::{Needs, Observation, Rule, Stop, Verdict};
use backray_core::Result;

pub struct Limit;

impl<T> Rule<T> for Limit {
    fn reason(&self) -> Stop {
        Stop::Limit
    }

    fn needs(&self) -> Needs {
        Needs::Nothing
    }

    fn judge(&mut self, _: &Observation<'_, T>) -> Result<Verdict> {
        Ok(Verdict::Continue)
    }
}
