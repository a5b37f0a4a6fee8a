//! Norms and inner products of whole vectors, wherever their parts are held.

use super::axis::Axis;
use super::collective::{Collective, Reduction};
use super::interface::Operator;
use super::vector::{divide, dot, sum_of};
use crate::runtime::{memory, random, vectorized};
use crate::{Error, Real, Result};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Runs a call in such a way that an error on one process ends it on all.
pub fn together<A: Operator + ?Sized, R>(operator: &A, call: impl FnOnce() -> Result<R>) -> Result<R> {
    let Some(processes) = operator.collective() else { return call() };
    processes.enter();
    let outcome = catch_unwind(AssertUnwindSafe(call));
    let panicked = Error::Numerical("internal error".into());
    let agreed = processes.leave(outcome.as_ref().map_or(Some(&panicked), |result| result.as_ref().err()));
    let value = outcome.unwrap_or_else(|panic| resume_unwind(panic))?;
    agreed.map(|()| value)
}

/// Where an operator's vectors live. A solver takes every quantity that involves a whole vector from here.
#[derive(Clone, Copy, Default)]
pub struct Space<'a> {
    processes: Option<&'a dyn Collective>,
}

impl<'a> Space<'a> {
    pub fn of(operator: &'a dyn Operator) -> Self {
        Self { processes: operator.collective() }
    }

    pub fn sum_all(self, values: &mut [f64]) -> Result<()> {
        self.processes.map_or(Ok(()), |processes| processes.reduce(values, Reduction::Sum))
    }

    fn combine(self, value: f64, how: Reduction) -> Result<f64> {
        let mut values = [value];
        self.processes.map_or(Ok(()), |processes| processes.reduce(&mut values, how))?;
        Ok(values[0])
    }

    pub fn sum(self, value: f64) -> Result<f64> {
        self.combine(value, Reduction::Sum)
    }

    pub fn max(self, value: f64) -> Result<f64> {
        self.combine(value, Reduction::Max)
    }

    pub fn any(self, condition: bool) -> Result<bool> {
        Ok(self.max(f64::from(u8::from(condition)))? > 0.0)
    }

    pub fn dot<T: Real>(self, x: &[T], y: &[T]) -> Result<f64> {
        self.sum(dot(x, y))
    }

    pub fn norm<T: Real>(self, x: &[T]) -> Result<f64> {
        Ok(self.dot(x, x)?.sqrt())
    }

    pub fn distance<T: Real>(self, x: &[T], y: &[T]) -> Result<f64> {
        let squares = vectorized(
            #[inline(always)]
            || sum_of(x, y, |a, b| (a - b) * (a - b)),
        );
        Ok(self.sum(squares)?.sqrt())
    }

    /// Scales `x` to length 1 unless it is zero, and returns the length it had.
    pub fn normalize<T: Real>(self, x: &mut [T]) -> Result<f64> {
        let norm = self.norm(x)?;
        divide(x, norm);
        Ok(norm)
    }

    /// As [`Collective::share`].
    fn share(self, axis: Axis, held: usize) -> (usize, usize) {
        self.processes.map_or((0, held), |processes| processes.share(axis))
    }

    /// The length of the whole vector of which this process holds `held` values.
    pub fn whole_length(self, axis: Axis, held: usize) -> usize {
        let (_, whole) = self.share(axis, held);
        whole
    }

    /// This process's part of a Gaussian vector.
    pub fn gaussian<T: Real>(self, axis: Axis, held: usize, seed: u64) -> Result<Vec<T>> {
        let mut values = memory::zeros("a random vector", held)?;
        let (before, _) = self.share(axis, held);
        random::fill_normal(&mut values, seed, before);
        Ok(values)
    }
}
