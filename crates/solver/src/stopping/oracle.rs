//! The least error against the true solution, for studies.

use crate::driver::{Needs, Observation, Patience, Rule, Stop, Verdict};
use backray_core::{Result, check};

pub struct Oracle;

impl Oracle {
    pub fn new(x_true: Option<&[f64]>) -> Result<Self> {
        check::given("stoprule.x_true", x_true, "the oracle").map(|_| Self)
    }
}

impl<T> Rule<T> for Oracle {
    fn reason(&self) -> Stop {
        Stop::Oracle
    }

    fn needs(&self) -> Needs {
        Needs::Nothing
    }

    fn patience(&self) -> Option<Patience> {
        Some(Patience::Fixed(usize::MAX))
    }

    fn judge(&mut self, now: &Observation<'_, T>) -> Result<Verdict> {
        Ok(Verdict::minimise(now.error))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    /// CGLS converges long before the limit, but the iterate that is returned has not.
    #[test]
    fn it_returns_the_iterate_of_least_error_and_says_so() {
        let system = System::noisy_scan();
        let x_true = System::phantom();
        let options =
            Options { stoprule: StopRule::Oracle, x_true: Some(slice(&x_true)), ..Options::default() };
        let run = system.solve(Method::Cgls, 5000, &options);
        assert!(run.error.len() < 5000);
        assert_at_minimum(&run, Stop::Oracle, |k| run.error[k]);
        let error = (last(&run) - &x_true).norm_l2() / x_true.norm_l2();
        assert!((error - run.error[run.finaliter - 1]).abs() < 1e-14);
    }
}
