//! The mutual-step method (van Lith, Hansen and Hochstenbach, 2021).
//!
//! Here ↓x and ↑x are x after a Kaczmarz sweep down and up the rows. From x = ↓0 and x̃ = ↑0 the method takes the
//! sweeps' steps s = ↓x − x and s̃ = ↑x̃ − x̃ with the lengths α and β that minimise the gauge ‖x + αs − x̃ − βs̃‖,
//! until they no longer help. It returns the mean. Storage: four images.

use super::down_and_up::DownAndUp;
use crate::algorithm::{Accepts, Algorithm, Started, settings};
use crate::driver::{Problem, Solution, Step, Stop, Twins};
use crate::options::Options;
use crate::parameters::order::Way;
use backray_core::operator::vector::{add_scaled, dot, update};
use backray_core::runtime::memory;
use backray_core::{Real, Result, check};

pub struct MutualStep;

settings! {
    struct Settings from options {
        /// The tolerance of both stopping tests.
        tol: f64 = check::non_negative("tol", options.tol.take().unwrap_or(1e-4))?,
    }
}

struct State<'p, T: 'static> {
    settings: Settings,
    sweeps: DownAndUp<'p, T>,
    /// The two iterates x and x̃, end to end.
    pair: Vec<T>,
    /// The two steps s and s̃, end to end.
    steps: Vec<T>,
    gauge: f64,
}

impl<T: Real> Algorithm<T> for MutualStep {
    fn accepts(&self) -> Accepts {
        Accepts { two_starts: true, ray_weights: true, ..Accepts::default() }
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let settings = Settings::take(options)?;
        let mut sweeps = DownAndUp::new(options, problem, solution)?;
        let mut pair = sweeps.first_pair(x)?;
        let is_resumed = problem.x0.is_some_and(|x0| x0.len() == pair.len());
        if !is_resumed {
            sweeps.sweep(&mut pair, Way::Down)?;
        }
        let gauge = sweeps.average(&pair, x)?;
        let steps = memory::zeros("the steps", pair.len())?;
        Ok(Box::new(State { settings, sweeps, pair, steps, gauge }))
    }
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, _: usize, mean: &mut [T]) -> Result<Option<Stop>> {
        // The steps of the two sweeps.
        self.steps.copy_from_slice(&self.pair);
        self.sweeps.sweep(&mut self.steps, Way::Down)?;
        update(&mut self.steps, &self.pair, |swept, before| swept - before);
        let (x, x_tilde) = self.pair.split_at_mut(mean.len());
        let (s, s_tilde) = self.steps.split_at(mean.len());

        // The normal equations for α and β, with t for s̃ and d = x − x̃.
        let d = || x.iter().zip(&*x_tilde).map(|(&x, &x_tilde)| (x - x_tilde).wide());
        let along_d = |step: &[T]| step.iter().zip(d()).map(|(step, d)| step.wide() * d).sum::<f64>();
        let ss = dot(s, s);
        let st = dot(s, s_tilde);
        let tt = dot(s_tilde, s_tilde);
        let sd = along_d(s);
        let td = along_d(s_tilde);
        let determinant = ss * tt - st * st;
        let are_independent = determinant > 16.0 * f64::EPSILON * ss * tt;
        let alpha = if are_independent { (st * td - tt * sd) / determinant } else { 0.0 };
        let beta = match are_independent {
            true => (ss * td - st * sd) / determinant,
            false if tt > 0.0 => td / tt,
            false => 0.0,
        };

        // Stop if both steps are at right angles to d, or if they change too little.
        let tol = self.settings.tol;
        let is_across = |along: f64, square: f64| along.abs() <= tol * square.sqrt() * self.gauge;
        let relative = |square: f64, x: &[T]| (square / dot(x, x).max(f64::MIN_POSITIVE)).sqrt();
        let change = alpha.abs() * relative(ss, x) + beta.abs() * relative(tt, x_tilde);
        if (is_across(sd, ss) && is_across(td, tt)) || change <= tol {
            return Ok(Some(Stop::Gauge));
        }

        add_scaled(x, alpha, s);
        add_scaled(x_tilde, beta, s_tilde);
        self.gauge = self.sweeps.average(&self.pair, mean)?;
        Ok(None)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.sweeps.omega)
    }

    fn twins(&self) -> Option<Twins<'_, T>> {
        Some(Twins { pair: &self.pair, gauge: self.gauge })
    }

    fn finish(self: Box<Self>, solution: &mut Solution<T>) {
        self.sweeps.warn_if_sweeps_coincide(solution);
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn the_steps_have_the_lengths_that_minimise_the_gauge() {
        let system = System::random(9, 6);
        let mut x = system.swept_down(&Col::zeros(6), 0.7);
        let mut x_tilde = system.swept_up(&Col::zeros(6), 0.7);
        for _ in 0..2 {
            let s = system.swept_down(&x, 0.7) - &x;
            let s_tilde = system.swept_up(&x_tilde, 0.7) - &x_tilde;
            let steps = Mat::from_fn(6, 2, |i, j| if j == 0 { -s[i] } else { s_tilde[i] });
            let lengths = minimiser(&steps, &(&x - &x_tilde));
            x += s * Scale(lengths[0]);
            x_tilde += s_tilde * Scale(lengths[1]);
        }
        let solution = system.solve(Method::MutualStep, 2, &Options::default());
        assert_near(&last(&solution), &((x + x_tilde) * Scale(0.5)), 1e-11, "");
    }

    #[test]
    fn it_stops_by_itself_and_can_resume() {
        let system = System::noisy_scan();
        let whole = system.solve(Method::MutualStep, 500, &Options::default());
        assert!(whole.stop == Stop::Gauge && whole.gauge.is_sorted_by(|a, b| a >= b));
        let first = system.solve(Method::MutualStep, 1, &Options::default());
        let (a, b) = (system.operator(), slice(&system.b));
        let resumed =
            solve(Method::MutualStep, &*a, b, &[500], Some(&first.pair), &Options::default()).unwrap();
        assert_eq!(resumed.x, whole.x);
    }
}
