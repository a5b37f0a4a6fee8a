//! The mutual-step method (van Lith, Hansen and Hochstenbach, 2021).
//!
//! From x = ↓0 and x̃ = ↑0 it takes the sweeps' steps s = ↓x − x and s̃ = ↑x̃ − x̃ with the lengths α and β that
//! minimise the gauge ‖x + αs − x̃ − βs̃‖, until they no longer help. It returns the mean. Storage: four images.

use super::problem::{Problem, Step};
use super::twin::{Sweeps, average};
use super::{Solution, Stop};
use crate::operator::space;
use crate::runtime::memory;
use crate::{Real, Result, check};

pub struct MutualStep<'p, T> {
    problem: &'p Problem<'p, T>,
    sweeps: Sweeps<'p, T>,
    pair: Vec<T>,
    steps: Vec<T>,
    gauge: f64,
    tolerance: f64,
}

impl<'p, T: Real> MutualStep<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &mut [T], solution: &mut Solution<T>) -> Result<Self> {
        let tolerance = check::non_negative("tol", problem.options.tol.unwrap_or(1e-4))?;
        let mut sweeps = Sweeps::new(problem, solution)?;
        let mut pair = sweeps.first_pair(x)?;
        if problem.x0.is_none_or(|x0| x0.len() == x.len()) {
            sweeps.sweep(&mut pair, false)?;
        }
        Ok(Self {
            problem,
            sweeps,
            gauge: average(problem, &pair, x)?,
            steps: memory::zeros("the steps", pair.len())?,
            pair,
            tolerance,
        })
    }
}

impl<T: Real> Step<T> for MutualStep<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        self.steps.copy_from_slice(&self.pair);
        self.sweeps.sweep(&mut self.steps, false)?;
        space::update(&mut self.steps, &self.pair, |swept, before| swept - before);
        let ((down, up), (s, t)) = (self.pair.split_at_mut(x.len()), self.steps.split_at(x.len()));
        let along_gap = |step: &[T]| {
            step.iter().zip(down.iter().zip(&*up)).map(|(s, (&a, &b))| s.wide() * (a - b).wide()).sum::<f64>()
        };
        let ([ss, st, tt], [sd, td]) =
            ([space::dot(s, s), space::dot(s, t), space::dot(t, t)], [along_gap(s), along_gap(t)]);
        let determinant = ss * tt - st * st;
        let (alpha, beta) = match determinant > 16.0 * f64::EPSILON * ss * tt {
            true => ((st * td - tt * sd) / determinant, (ss * td - st * sd) / determinant),
            false => (0.0, if tt > 0.0 { td / tt } else { 0.0 }),
        };
        let is_across = |along: f64, square: f64| along.abs() <= self.tolerance * square.sqrt() * self.gauge;
        let relative = |length: f64, square: f64, x: &[T]| {
            length.abs() * (square / space::dot(x, x).max(f64::MIN_POSITIVE)).sqrt()
        };
        if (is_across(sd, ss) && is_across(td, tt))
            || relative(alpha, ss, down) + relative(beta, tt, up) <= self.tolerance
        {
            return Ok(Some(Stop::Gauge));
        }
        space::add_scaled(down, alpha, s);
        space::add_scaled(up, beta, t);
        self.gauge = average(self.problem, &self.pair, x)?;
        Ok(None)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.sweeps.omega)
    }

    fn pair(&self) -> Option<(f64, &[T])> {
        Some((self.gauge, &self.pair))
    }
}
