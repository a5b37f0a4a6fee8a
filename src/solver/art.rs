//! Kaczmarz's method (1937), also called ART: cyclic, symmetric, randomised or parallel.
//!
//! It solves a consistent Ax = b by projecting onto one row's hyperplane after another; see [`super::sweep`].
//! Storage: the order of the rows. The rows are those of A, also for an unmatched projector.

use super::part::Parallel;
use super::problem::{Problem, Step};
use super::sweep::{Cursor, Rows, cells};
use super::{Method, Order, Relaxation, Solution, Stop, order, relaxation};
use crate::error::require;
use crate::runtime::memory;
use crate::runtime::random::{self, Generator};
use crate::{Precision, Real, Result, check};
use rand::RngExt;
use rand::seq::SliceRandom;

pub struct Art<'p, T> {
    problem: &'p Problem<'p, T>,
    rows: Rows<'p, T>,
    order: Vec<usize>,
    draw: Option<Draw>,
    parallel: Option<Parallel>,
    omega: f64,
    cursor: Cursor,
}

impl<'p, T: Real> Art<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, solution: &mut Solution<T>) -> Result<Self> {
        let (method, options) = (problem.method, problem.options);
        require!(
            method != Method::SymKaczmarz || problem.k.iter().all(|k| k % 2 == 0),
            "K",
            "must be even, since a symmetric sweep counts as two iterations"
        );
        let omega = match options.relaxpar {
            Relaxation::Function(_) if !options.parallel => 1.0,
            relaxpar => relaxation::fixed(relaxpar, 1.0, 2.0, solution)?,
        };
        let (rows, mut order) = (Rows::new(problem)?, order::of_rows(problem)?);
        let draw = (method == Method::RandKaczmarz)
            .then(|| Draw::new(problem, rows.damping, &mut order))
            .transpose()?;
        let parallel = options.parallel.then(|| Parallel::new(problem, &mut order)).transpose()?;
        Ok(Self { problem, rows, order, draw, parallel, omega, cursor: Cursor::default() })
    }
}

impl<T: Real> Step<T> for Art<'_, T> {
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, rows, order, cursor, omega, .. } = self;
        let passes = if problem.method == Method::SymKaczmarz { 2 } else { 1 };
        problem.count_products(2 * passes);
        if let Some(draw) = &mut self.draw {
            draw.next(order);
        }
        if let Some(parallel) = &mut self.parallel {
            return parallel.sweep(rows, order, *omega, x, cursor).map(|()| None);
        }
        let before = k / passes * problem.b.len();
        let mut visits = order.iter().chain(order.iter().rev()).take(passes * order.len()).peekable();
        while let Some(&i) = visits.next() {
            rows.expect(visits.peek().copied());
            let relaxpar = || {
                if let Relaxation::Function(function) = problem.options.relaxpar {
                    *omega = function(before + i + 1)?;
                    check::finite("relaxpar", &[*omega])?;
                }
                Ok(*omega)
            };
            rows.update(i, relaxpar, cells(x), cursor)?;
        }
        Ok(None)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.omega)
    }

    fn finish(self: Box<Self>, solution: &mut Solution<T>) {
        if self.draw.is_none()
            && (self.parallel.is_some() || matches!(self.problem.options.order, Order::Spread))
        {
            solution.order = self.order;
        }
    }
}

/// Random rows, with probabilities proportional to their damped squared norms (Strohmer and Vershynin, 2009).
struct Draw {
    generator: Generator,
    /// The nonzero rows, each with the probability of it or an earlier one. Empty when that is so nearly
    /// uniform that a shuffle, which uses every row, does better.
    cumulative: Vec<(usize, f64)>,
}

impl Draw {
    fn new<T: Real>(problem: &Problem<'_, T>, damping: f64, order: &mut Vec<usize>) -> Result<Self> {
        let norms = problem.operator.weighted_row_norms(None, Precision::Double)?;
        order.retain(|&i| norms[i] > 0.0);
        let (total, mut so_far) = (order.iter().map(|&i| norms[i] + damping).sum::<f64>(), 0.0);
        let shares = order.iter().map(|&i| {
            so_far += norms[i] + damping;
            (i, so_far / total)
        });
        let mut cumulative = memory::collect("the rows' probabilities", shares)?;
        if cumulative
            .iter()
            .zip(1..)
            .all(|(&(_, share), rank)| (share - f64::from(rank) / order.len() as f64).abs() < 0.05)
        {
            cumulative.clear();
        }
        Ok(Self { generator: random::generator(problem.options.seed), cumulative })
    }

    fn next(&mut self, order: &mut [usize]) {
        let Some((_, all_but_last)) = self.cumulative.split_last() else {
            return order.shuffle(&mut self.generator);
        };
        for row in order {
            let drawn: f64 = self.generator.random();
            *row = self.cumulative[all_but_last.partition_point(|&(_, share)| share <= drawn)].0;
        }
    }
}
