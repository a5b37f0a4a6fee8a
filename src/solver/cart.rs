//! Column action, with resting columns (Elfving, Hansen and Nikazad, 2017).
//!
//! It solves min ‖Ax − b‖ within the bounds. Column j does δ = ω·aⱼᵀr/(‖aⱼ‖² + damping), xⱼ += δ, r −= δ·aⱼ,
//! at the cost of its nonzeros. Storage: the residual, the order, and two numbers for each column.

use super::problem::{Problem, Step};
use super::{Solution, Stop, order, relaxation};
use crate::operator::{Axis, Direction, LineBuffer, check_indexable, weights};
use crate::runtime::interrupt::Pacer;
use crate::runtime::memory;
use crate::runtime::random::{self, Generator};
use crate::{Precision, Real, Result, check};
use rand::RngExt;

pub struct Cart<'p, T> {
    problem: &'p Problem<'p, T>,
    order: Vec<usize>,
    residual: Vec<T>,
    omega: f64,
    damping: f64,
    threshold: f64,
    longest_rest: usize,
    /// For each column, the visits for which it has rested; 0 if it is awake.
    rested: Vec<usize>,
    largest: Largest,
    generator: Generator,
    buffer: LineBuffer,
}

impl<'p, T: Real> Cart<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &[T], solution: &mut Solution<T>) -> Result<Self> {
        let options = problem.options;
        check_indexable(problem.operator.shape())?;
        let mut damping = check::non_negative("damp", options.damp)?;
        if damping > 0.0 {
            damping *= weights::of_each_line(problem.operator, Axis::Column, |column| column.norm_squared())?
                .into_iter()
                .fold(0.0, f64::max);
        }
        Ok(Self {
            problem,
            order: order::of_items(options.order, x.len())?,
            omega: relaxation::fixed(options.relaxpar, 0.25, 2.0, solution)?,
            damping,
            threshold: check::non_negative("THR", options.thr.unwrap_or(1e-4))?,
            longest_rest: options.nunflag.unwrap_or(problem.limit.saturating_add(2) / 4).max(1),
            rested: memory::zeros("the resting columns", x.len())?,
            largest: Largest::new(x)?,
            residual: problem.first_residual(x)?,
            generator: random::generator(options.seed),
            buffer: LineBuffer::default(),
        })
    }
}

impl<T: Real> Step<T> for Cart<'_, T> {
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let (problem, mut pacer) = (self.problem, Pacer::default());
        let may_rest = k + 1 >= problem.options.kbegin.unwrap_or(10);
        let floor = problem.operator.negligible_entry(Precision::Double).powi(2);
        problem.count_products(2);
        for &j in &self.order {
            if self.rested[j] > 0 {
                let rests_on = self.rested[j] < self.generator.random_range(1..=self.longest_rest);
                self.rested[j] = if rests_on { self.rested[j] + 1 } else { 0 };
                continue;
            }
            let column = problem.operator.line(Direction::Forward, Axis::Column, j, &mut self.buffer)?;
            pacer.did(16 * column.value.len())?;
            let norm_squared = column.norm_squared();
            if norm_squared <= floor {
                continue;
            }
            let mut moved =
                T::of(x[j].wide() + self.omega * column.dot(&self.residual) / (norm_squared + self.damping));
            if let Some(bounds) = &problem.bounds {
                moved = bounds.clamped(j, moved);
            }
            let step = moved.wide() - std::mem::replace(&mut x[j], moved).wide();
            column.add_to(-step, &mut self.residual);
            self.largest.set(j, moved.wide().abs());
            self.rested[j] = usize::from(may_rest && step.abs() < self.threshold * self.largest.get());
        }
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.residual)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.omega)
    }
}

/// max|x| under changes of single entries, as a tournament: node i holds the larger of nodes 2i and 2i + 1.
struct Largest(Vec<f64>);

impl Largest {
    fn new<T: Real>(x: &[T]) -> Result<Self> {
        let mut largest = Self(memory::zeros("the resting columns", 2 * x.len())?);
        x.iter().enumerate().for_each(|(j, value)| largest.set(j, value.wide().abs()));
        Ok(largest)
    }

    fn set(&mut self, j: usize, size: f64) {
        let (mut node, mut value) = (self.0.len() / 2 + j, size);
        while node >= 1 && self.0[node] != value {
            self.0[node] = value;
            (node, value) = (node / 2, value.max(self.0[node ^ 1]));
        }
    }

    fn get(&self) -> f64 {
        self.0[1]
    }
}
