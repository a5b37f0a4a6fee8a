//! The trace of the influence matrix, from a second run (van Lith, Hansen and Hochstenbach, 2021).
//!
//! The same method runs on data moved by ε·Aξ, for a Gaussian ξ. Its iterate moves by ε·A♯Aξ, where A♯ maps the data to
//! the iterate. The inner product of that move with ξ/ε has the trace as its expected value.

use super::problem::Problem;
use super::step::{Run, Tuning};
use backray_core::operator::magnitudes::clear_dead;
use backray_core::operator::{Axis, vector};
use backray_core::{Real, Result};

pub struct Perturbation<T> {
    /// The perturbed data b + ε·Aξ.
    pub b: Vec<T>,
    /// The scaled random image ξ/ε.
    pub direction: Vec<T>,
}

impl<T: Real> Perturbation<T> {
    pub fn new(problem: &Problem<'_, T>) -> Result<Self> {
        let mut xi = problem.space.gaussian::<T>(Axis::Column, problem.n(), !problem.seed)?;
        let mut b = problem.data()?;
        problem.forward(&xi, &mut b)?;
        clear_dead(&mut b, problem.rays.w());
        let ratio = problem.space.norm(problem.b)? / problem.space.norm(&b)?;
        let epsilon = if ratio.is_normal() { T::epsilon().wide().cbrt() * ratio } else { 1.0 };
        vector::blend(&mut b, epsilon, 1.0, problem.b);
        xi.iter_mut().for_each(|v| *v /= T::of(epsilon));
        Ok(Self { b, direction: xi })
    }
}

/// The second run, on the perturbed data.
pub struct Probe<'p, T> {
    run: Run<'p, T>,
    direction: &'p [T],
    has_stopped: bool,
}

impl<'p, T: Real> Probe<'p, T> {
    pub fn new(run: Run<'p, T>, direction: &'p [T]) -> Self {
        Self { run, direction, has_stopped: false }
    }

    /// Takes a step with the first run's `tuning`, so that both runs apply the same method. A run that has no next
    /// iterate stays at its last.
    pub(super) fn advance(&mut self, k: usize, tuning: Option<Tuning>) -> Result<()> {
        if !self.has_stopped {
            tuning.into_iter().for_each(|tuning| self.run.step.follow(tuning));
            self.has_stopped = self.run.step.advance(k, &mut self.run.x)?.is_some();
        }
        Ok(())
    }

    /// The estimate of the trace, from the iterate `x` of the first run.
    pub(super) fn trace(&self, problem: &Problem<'_, T>, x: &[T]) -> Result<f64> {
        problem.space.sum(vector::dot(&self.run.x, self.direction) - vector::dot(x, self.direction))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::{Step, Stop};

    /// Counts up to 2, and then has no next iterate.
    struct Counter {
        has_stopped: bool,
    }

    impl Step<f64> for Counter {
        fn advance(&mut self, k: usize, x: &mut [f64]) -> Result<Option<Stop>> {
            assert!(!self.has_stopped, "advanced after its stop");
            self.has_stopped = k == 2;
            x[0] += f64::from(u8::from(k < 2));
            Ok(self.has_stopped.then_some(Stop::Converged))
        }
    }

    #[test]
    fn a_probe_that_has_stopped_is_left_alone() {
        let run = Run { step: Box::new(Counter { has_stopped: false }), x: vec![0.0] };
        let mut probe = Probe::new(run, &[1.0]);
        (0..6).for_each(|k| probe.advance(k, None).unwrap());
        assert_eq!(probe.run.x, [2.0]);
    }
}
