//! ME and NCP as version 1 of AIR Tools has them: where the rule holds for rⱼ and rⱼ₊₁, the result is xⱼ.

use crate::driver::{Needs, Observation, Rule, Stop, Verdict};
use backray_core::Result;

pub struct Ahead<R> {
    pub rule: R,
    /// The first iteration whose residual the rule sees.
    pub first: usize,
}

impl<T, R: Rule<T>> Rule<T> for Ahead<R> {
    fn reason(&self) -> Stop {
        self.rule.reason()
    }

    fn needs(&self) -> Needs {
        self.rule.needs()
    }

    fn looks_ahead(&self) -> bool {
        true
    }

    fn judge(&mut self, now: &Observation<'_, T>) -> Result<Verdict> {
        if now.k < self.first { Ok(Verdict::Continue) } else { self.rule.judge(now) }
    }
}
