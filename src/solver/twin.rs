//! The twin method (van Lith, Hansen and Hochstenbach, 2021).
//!
//! Kaczmarz runs down the rows on x and up them on x̃. The two share their eigenvalues but not their
//! eigenvectors, so the gauge ‖x − x̃‖ follows the error; the driver stops at its minimum and returns the mean.
//! Storage: two images, and a copy of the best three.

use super::problem::{Problem, Step};
use super::sweep::{Cursor, Rows, cells};
use super::{Solution, Stop, order, relaxation};
use crate::runtime::{memory, parallel};
use crate::{Real, Result};

/// Sweeps down and up at once, on two threads.
pub struct Sweeps<'p, T> {
    problem: &'p Problem<'p, T>,
    rows: Rows<'p, T>,
    order: Vec<usize>,
    cursors: [Cursor; 2],
    pub omega: f64,
}

impl<'p, T: Real> Sweeps<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, solution: &mut Solution<T>) -> Result<Self> {
        let omega = relaxation::fixed(problem.options.relaxpar, 0.7, 2.0, solution)?;
        Ok(Self {
            problem,
            order: order::of_rows(problem)?,
            rows: Rows::new(problem)?,
            cursors: Default::default(),
            omega,
        })
    }

    /// Both iterates at the start: `x0` if that is a pair, else `x` twice.
    pub fn first_pair(&self, x: &[T]) -> Result<Vec<T>> {
        let start = self.problem.x0.unwrap_or(x);
        memory::collect("the pair", (0..2 * x.len()).map(|j| start[j % start.len()]))
    }

    /// Sweeps the first half of `pair` down and the second up, or the other way round if `reversed`.
    pub fn sweep(&mut self, pair: &mut [T], reversed: bool) -> Result<()> {
        let Self { problem, rows, order, omega, .. } = self;
        problem.count_products(4);
        let (n, per_row) = (pair.len() / 2, 4.0 * (pair.len() as f64).sqrt());
        // The threads meet now and then, so that the one which cannot hear an interrupt is never far from a halt.
        for steps in parallel::ranges(order.len(), (1e8 / per_row) as usize) {
            let nanoseconds =
                if problem.operator.is_thread_bound() { 0.0 } else { per_row * steps.len() as f64 };
            let sides = pair.chunks_mut(n).zip(&mut self.cursors).zip([reversed, !reversed]);
            parallel::for_each(sides, nanoseconds, |((x, shared), is_up)| {
                // A local cursor keeps the two threads off each other's cache lines.
                let mut cursor = std::mem::take(shared);
                for step in steps.clone() {
                    let (at, next) = if is_up {
                        (order.len() - 1 - step, order.len().wrapping_sub(step + 2))
                    } else {
                        (step, step + 1)
                    };
                    rows.expect(order.get(next));
                    rows.update(order[at], || Ok(*omega), cells(x), &mut cursor)?;
                }
                *shared = cursor;
                Ok(())
            })?;
        }
        Ok(())
    }
}

/// Sets `x` to the mean of a pair, and returns the distance between the two.
pub fn average<T: Real>(problem: &Problem<'_, T>, pair: &[T], x: &mut [T]) -> Result<f64> {
    let (down, up) = pair.split_at(x.len());
    x.iter_mut().zip(down.iter().zip(up)).for_each(|(mean, (&down, &up))| *mean = T::of(0.5) * (down + up));
    problem.space.distance(down, up)
}

pub struct Twin<'p, T> {
    sweeps: Sweeps<'p, T>,
    pair: Vec<T>,
    gauge: f64,
}

impl<'p, T: Real> Twin<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &mut [T], solution: &mut Solution<T>) -> Result<Self> {
        let sweeps = Sweeps::new(problem, solution)?;
        let pair = sweeps.first_pair(x)?;
        Ok(Self { gauge: average(problem, &pair, x)?, sweeps, pair })
    }
}

impl<T: Real> Step<T> for Twin<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        self.sweeps.sweep(&mut self.pair, false)?;
        if self.sweeps.problem.options.symmetric {
            self.sweeps.sweep(&mut self.pair, true)?;
        }
        self.gauge = average(self.sweeps.problem, &self.pair, x)?;
        Ok(None)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.sweeps.omega)
    }

    fn pair(&self) -> Option<(f64, &[T])> {
        Some((self.gauge, &self.pair))
    }
}
