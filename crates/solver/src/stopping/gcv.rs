//! Generalised cross validation (van Lith et al., 2021): the least ‖r‖²/(m − t)², where t is the trace of the
//! influence matrix.

use crate::driver::{Needs, Observation, Patience, Rule, Stop, Verdict};
use backray_core::Result;

pub struct Gcv {
    pub m: f64,
}

impl<T> Rule<T> for Gcv {
    fn reason(&self) -> Stop {
        Stop::Gcv
    }

    fn needs(&self) -> Needs {
        Needs::Trace
    }

    fn patience(&self) -> Option<Patience> {
        Some(Patience::Growing(7))
    }

    fn judge(&mut self, now: &Observation<'_, T>) -> Result<Verdict> {
        let m = self.m;
        let function = |(norm, t): (f64, f64)| if t < m { (norm / (m - t)).powi(2) } else { f64::INFINITY };
        Ok(Verdict::minimise(now.resnorm.zip(now.trace).map(function)))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn it_returns_the_iterate_at_the_minimum() {
        let system = System::noisy_scan();
        let m = system.b.nrows() as f64;
        let run =
            system.solve(Method::Sart, 3000, &Options { stoprule: StopRule::Gcv, ..Options::default() });
        assert_at_minimum(&run, Stop::Gcv, |k| run.resnorm[k] / (m - run.trace[k]));
    }

    #[test]
    fn the_mean_of_the_estimates_is_the_trace() {
        const DRAWS: u64 = 400;
        let system = System::random(12, 7);
        let rho = spectral_radius(&(system.a.transpose() * &system.a));
        let omega = 1.0 / rho;
        let step = identity(7) - system.a.transpose() * &system.a * Scale(omega);
        let trace = 7.0 - (&step * &step * &step).diagonal().column_vector().sum();
        let estimate = |seed| {
            let relaxpar = Relaxation::Fixed(omega);
            let options =
                Options { stoprule: StopRule::Gcv, relaxpar, rho: Some(rho), seed, ..Options::default() };
            system.solve(Method::Landweber, 3, &options).trace[2]
        };
        let mean = (0..DRAWS).map(estimate).sum::<f64>() / DRAWS as f64;
        // One estimate's variance is at most twice the trace.
        assert!((mean - trace).abs() < 3.5 * (2.0 * trace / DRAWS as f64).sqrt(), "{mean} for {trace}");
    }
}
