//! The compensated discrepancy principle (van Lith et al., 2021): stop when ‖r‖² ≤ σ²(m − t), where t is the trace
//! of the influence matrix.

use crate::driver::{Needs, Observation, Rule, Stop, Verdict};
use backray_core::{Result, check};

pub struct Cdp {
    variance: f64,
    m: f64,
}

impl Cdp {
    pub fn new(sigma: f64, m: f64) -> Result<Self> {
        Ok(Self { variance: check::positive("stoprule.sigma", sigma)?.powi(2), m })
    }
}

impl<T> Rule<T> for Cdp {
    fn reason(&self) -> Stop {
        Stop::Cdp
    }

    fn needs(&self) -> Needs {
        Needs::Trace
    }

    fn judge(&mut self, now: &Observation<'_, T>) -> Result<Verdict> {
        let holds = |(norm, t): (f64, f64)| norm * norm <= self.variance * (self.m - t);
        Ok(Verdict::stop_if(now.resnorm.zip(now.trace).is_some_and(holds)))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn it_stops_where_its_inequality_first_holds() {
        let system = System::noisy_scan();
        let m = system.b.nrows() as f64;
        let sigma = 1.3 * System::SIGMA;
        let options = Options { stoprule: StopRule::Cdp { sigma }, ..Options::default() };
        let run = system.solve(Method::Sart, 3000, &options);
        let holds = |&k: &usize| run.resnorm[k - 1].powi(2) <= sigma * sigma * (m - run.trace[k - 1]);
        assert_eq!((Some(run.finaliter), run.stop), ((1..=run.finaliter).find(holds), Stop::Cdp));
    }
}
