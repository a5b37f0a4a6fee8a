//! Randomised Kaczmarz (Strohmer and Vershynin, 2009): rows are drawn with probabilities proportional to their
//! damped squared norms. A sweep has as many steps as there are nonzero rows.

use super::sweep::{self, Sweep};
use crate::algorithm::{Accepts, Algorithm, Started, settings};
use crate::driver::{Problem, Solution, Step, Stop};
use crate::options::Options;
use crate::parameters::order::Order;
use crate::parameters::order::Way;
use backray_core::runtime::memory;
use backray_core::runtime::random::{self, Generator};
use backray_core::{Real, Result};
use rand::RngExt;
use rand::seq::SliceRandom;
use std::mem::take;

/// If the rows' cumulative distribution is within this distance of the uniform one, the rows are shuffled instead of
/// drawn. That does better, since it uses every row.
const MAX_DEVIATION_FOR_SHUFFLE: f64 = 0.05;

pub struct RandKaczmarz;

settings! {
    struct Settings<'a> from options {
        /// The rows to draw from: those listed, or all.
        rows: Order<'a> = match options.order {
            Order::Listed(_) => take(&mut options.order),
            _ => Order::Numbered,
        },
    }
}

struct Candidate {
    row: usize,
    /// The probability of this row or an earlier one.
    cumulative: f64,
}

struct State<'p, T> {
    sweep: Sweep<'p, T>,
    order: Vec<usize>,
    /// The rows to draw from; empty if the rows are shuffled instead.
    candidates: Vec<Candidate>,
    generator: Generator,
}

impl<T: Real> Algorithm<T> for RandKaczmarz {
    fn accepts(&self) -> Accepts {
        sweep::accepts()
    }

    fn is_drop_in(&self) -> bool {
        true
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        _: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let mut order = Settings::take(options)?.rows.of_items(problem.b.len())?;
        let sweep = Sweep::new(options, problem, solution)?;
        let norms = sweep.rows.squared_norms()?;
        order.retain(|&i| norms[i] > 0.0);

        let odds = |i: usize| norms[i] + sweep.rows.damping;
        let total: f64 = order.iter().map(|&i| odds(i)).sum();
        let mut so_far = 0.0;
        let candidates = order.iter().map(|&row| {
            so_far += odds(row);
            Candidate { row, cumulative: so_far / total }
        });
        let mut candidates = memory::collect("the rows' probabilities", candidates)?;
        let uniform = (1..=order.len()).map(|rank| rank as f64 / order.len() as f64);
        if candidates
            .iter()
            .zip(uniform)
            .all(|(candidate, even)| (candidate.cumulative - even).abs() < MAX_DEVIATION_FOR_SHUFFLE)
        {
            candidates.clear();
        }
        Ok(Box::new(State { sweep, order, candidates, generator: random::generator(problem.seed) }))
    }
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>> {
        if let Some((_, all_but_last)) = self.candidates.split_last() {
            for row in &mut self.order {
                let drawn: f64 = self.generator.random();
                *row = self.candidates
                    [all_but_last.partition_point(|candidate| candidate.cumulative <= drawn)]
                .row;
            }
        } else {
            self.order.shuffle(&mut self.generator);
        }
        self.sweep.visit(&self.order, Way::Down, k, x)?;
        Ok(None)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.sweep.omega)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    /// With a tiny ω on a diagonal matrix, x counts how often each row was drawn.
    fn counts(sizes: [f64; 4]) -> Col<f64> {
        let system = System::new(diagonal(&sizes), column(&sizes));
        let options = Options { relaxpar: Relaxation::Fixed(1e-10), ..Options::default() };
        last(&system.solve(Method::RandKaczmarz, 5000, &options)) * Scale(1e10)
    }

    #[test]
    fn rows_are_drawn_by_their_squared_norms() {
        let want = column(&[1.0, 0.0, 4.0, 9.0]) * Scale(15_000.0 / 14.0);
        assert_near(&counts([1.0, 0.0, 2.0, 3.0]), &want, 0.02, "");
    }

    #[test]
    fn nearly_equal_rows_are_shuffled() {
        assert_near(&counts([1.0, 0.0, 1.01, 1.0]), &column(&[5000.0, 0.0, 5000.0, 5000.0]), 1e-6, "");
    }

    #[test]
    fn it_solves_a_consistent_system() {
        let a = random(20, 6, 1);
        let x = gaussian(6, 2);
        let system = System::new(a.clone(), a * &x);
        assert_near(&last(&system.solve(Method::RandKaczmarz, 100, &Options::default())), &x, 1e-12, "");
    }
}
