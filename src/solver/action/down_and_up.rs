//! Kaczmarz down the rows on x and up them on x̃, on two threads (van Lith, Hansen and Hochstenbach, 2021).
//!
//! The two iterations share their eigenvalues but not their eigenvectors, so the gauge ‖x − x̃‖ follows the error.
//! A *pair* is x and x̃, end to end.

use super::rows::{Cursor, Rows, cells};
use crate::runtime::{memory, parallel};
use crate::solver::algorithm::settings;
use crate::solver::driver::{Problem, Solution};
use crate::solver::options::Options;
use crate::solver::parameters::order::Order;
use crate::solver::parameters::relaxation::{self, Relaxation};
use crate::{Real, Result, check};
use std::mem::take;

/// The threads meet after so many nanoseconds, so that the one which cannot hear an interrupt is never far from a
/// halt.
const BETWEEN_MEETINGS: f64 = 1e8;

settings! {
    struct Settings<'a> from options {
        /// ω, by default 0.7.
        relaxpar: Relaxation<'a> = take(&mut options.relaxpar),
        /// This share of the largest squared row norm is added to each.
        damp: f64 = check::non_negative("damp", take(&mut options.damp))?,
        /// The order that counts as down.
        order: Order<'a> = take(&mut options.order),
    }
}

/// Which way x goes; x̃ goes the other.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Down,
    Up,
}

pub struct DownAndUp<'p, T> {
    pub problem: Problem<'p, T>,
    pub omega: f64,
    rows: Rows<'p, T>,
    order: Vec<usize>,
    cursors: [Cursor; 2],
    /// Whether the two came out the same from the first sweeps, although they moved. None before those.
    is_blind: Option<bool>,
}

impl<'p, T: Real> DownAndUp<'p, T> {
    pub fn new(
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        solution: &mut Solution<T>,
    ) -> Result<Self> {
        let Settings { relaxpar, damp, order } = Settings::take(options)?;
        Ok(Self {
            problem,
            omega: relaxation::fixed(relaxpar, 0.7, 2.0, solution)?,
            order: order.of_rows(&mut options.views, &problem)?,
            rows: Rows::new(&problem, damp, solution)?,
            cursors: Default::default(),
            is_blind: None,
        })
    }

    /// The pair at the start: `x0` if that is one, else `x` twice.
    pub fn first_pair(&self, x: &[T]) -> Result<Vec<T>> {
        let start = self.problem.x0.unwrap_or(x);
        memory::collect("the pair", (0..2 * x.len()).map(|j| start[j % start.len()]))
    }

    pub fn sweep(&mut self, pair: &mut [T], way: Way) -> Result<()> {
        let Self { problem, rows, order, omega, .. } = self;
        problem.count_products(4);
        let n = problem.n();
        let per_row = 4.0 * (pair.len() as f64).sqrt();
        for steps in parallel::ranges(order.len(), (BETWEEN_MEETINGS / per_row) as usize) {
            let nanoseconds =
                if problem.operator.is_thread_bound() { 0.0 } else { per_row * steps.len() as f64 };
            let sides = pair.chunks_mut(n).zip(&mut self.cursors).zip([way == Way::Up, way == Way::Down]);
            parallel::for_each(sides, nanoseconds, |((x, shared), is_up)| {
                let place = |step: usize| if is_up { order.len().wrapping_sub(step + 1) } else { step };
                // A local cursor keeps the two threads off each other's cache lines.
                let mut cursor = take(shared);
                for step in steps.clone() {
                    rows.expect(order.get(place(step + 1)));
                    rows.update(order[place(step)], || Ok(*omega), cells(x), &mut cursor)?;
                }
                *shared = cursor;
                Ok(())
            })?;
        }
        if self.is_blind.is_none() {
            self.is_blind = Some(self.moved_as_one(pair)?);
        }
        Ok(())
    }

    fn moved_as_one(&self, pair: &[T]) -> Result<bool> {
        let space = self.problem.space;
        let (x, x_tilde) = pair.split_at(self.problem.n());
        let rounding = 100.0 * T::epsilon().wide() * space.norm(x)?;
        let step = match self.problem.x0 {
            Some(x0) => space.distance(x, &x0[..x.len()])?,
            None => space.norm(x)?,
        };
        Ok(space.distance(x, x_tilde)? <= rounding && step > 1e3 * rounding)
    }

    /// Sets `mean` to that of a pair, and returns the gauge.
    pub fn average(&self, pair: &[T], mean: &mut [T]) -> Result<f64> {
        let (x, x_tilde) = pair.split_at(mean.len());
        for (mean, (&x, &x_tilde)) in mean.iter_mut().zip(x.iter().zip(x_tilde)) {
            *mean = T::of(0.5) * (x + x_tilde);
        }
        self.problem.space.distance(x, x_tilde)
    }

    pub fn warn_if_blind(&self, solution: &mut Solution<T>) {
        if self.is_blind == Some(true) {
            let message = format!(
                "{}: the sweeps down and up give one result, as they do when the rows are orthogonal, so the gauge cannot tell when to stop",
                self.problem.name
            );
            solution.warn("backray:solver:gauge", message);
        }
    }
}
