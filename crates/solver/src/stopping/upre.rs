//! The unbiased predictive risk estimate (van Lith et al., 2021): the least ‖r‖² + 2σ²t − σ²m, where t is the trace
//! of the influence matrix.

use crate::driver::{Needs, Observation, Patience, Rule, Stop, Verdict};
use backray_core::{Result, check};

pub struct Upre {
    variance: f64,
    m: f64,
}

impl Upre {
    pub fn new(sigma: f64, m: f64) -> Result<Self> {
        Ok(Self { variance: check::positive("stoprule.sigma", sigma)?.powi(2), m })
    }
}

impl<T> Rule<T> for Upre {
    fn reason(&self) -> Stop {
        Stop::Upre
    }

    fn needs(&self) -> Needs {
        Needs::Trace
    }

    fn patience(&self) -> Option<Patience> {
        Some(Patience::Growing(7))
    }

    fn judge(&mut self, now: &Observation<'_, T>) -> Result<Verdict> {
        let risk = |(norm, t): (f64, f64)| norm * norm + self.variance * (2.0 * t - self.m);
        Ok(Verdict::minimise(now.resnorm.zip(now.trace).map(risk)))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn it_returns_the_iterate_of_least_risk() {
        let sigma = System::SIGMA;
        let options = Options { stoprule: StopRule::Upre { sigma }, ..Options::default() };
        let run = System::noisy_scan().solve(Method::Sart, 3000, &options);
        assert_at_minimum(&run, Stop::Upre, |k| run.resnorm[k].powi(2) + 2.0 * sigma * sigma * run.trace[k]);
    }
}
