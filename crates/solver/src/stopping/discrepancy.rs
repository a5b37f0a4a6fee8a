//! The discrepancy principle (Morozov, 1966): stop when ‖r‖ ≤ τδ.

use crate::driver::{Needs, Observation, Rule, Stop, Verdict};
use backray_core::Result;
use backray_core::require;

pub struct Discrepancy {
    tau_delta: f64,
    limit: usize,
}

pub fn checked_tau_delta(tau_delta: f64) -> Result<f64> {
    require!(tau_delta >= 0.0, "stoprule.taudelta", "must not be negative or NaN");
    Ok(tau_delta)
}

impl Discrepancy {
    pub fn new(tau_delta: f64, limit: usize) -> Result<Self> {
        Ok(Self { tau_delta: checked_tau_delta(tau_delta)?, limit })
    }
}

impl<T> Rule<T> for Discrepancy {
    fn reason(&self) -> Stop {
        Stop::Discrepancy
    }

    fn needs(&self) -> Needs {
        Needs::Residual
    }

    fn judge(&mut self, now: &Observation<'_, T>) -> Result<Verdict> {
        // If the rule first holds at the iteration limit, AIR Tools reports the limit as the reason.
        Ok(Verdict::stop_if(now.k < self.limit && now.resnorm.is_some_and(|norm| norm <= self.tau_delta)))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn it_stops_at_the_first_small_residual() {
        let system = System::noisy_scan();
        let norms: Vec<f64> = system.residuals(Method::Sart, 30).iter().map(Col::norm_l2).collect();
        let stoprule = StopRule::Discrepancy { taudelta: 0.5 * (norms[11] + norms[12]) };
        let run = |limit| system.solve(Method::Sart, limit, &Options { stoprule, ..Options::default() });
        assert_eq!((run(30).finaliter, run(30).stop), (12, Stop::Discrepancy));
        assert_eq!(run(12).stop, Stop::Limit);
    }
}
