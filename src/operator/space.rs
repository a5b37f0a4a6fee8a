//! Norms and inner products, always in f64, and the few vector updates that solvers share.

use super::{Axis, Operator};
use crate::runtime::{memory, random, vectorized};
use crate::{Error, Real, Result};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// How the values of several processes are combined.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduction {
    /// Their sum.
    Sum,
    /// The largest.
    Max,
}

/// The processes that each hold a part of every vector. All of them make the same calls in the same order.
pub trait Collective: Sync {
    /// Replaces each value by its combination over all processes.
    fn reduce(&self, values: &mut [f64], how: Reduction) -> Result<()>;

    /// For the data (`Row`) or the image (`Column`): how many values the processes before this one hold, and
    /// how many there are in all.
    fn share(&self, axis: Axis) -> (usize, usize);

    /// Marks the start of a call that all processes make. Calls may nest.
    fn enter(&self);

    /// Marks its end, with this process's error if it has one. The outermost call returns an error on every
    /// process if any had one.
    fn leave(&self, error: Option<&Error>) -> Result<()>;
}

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
pub struct Space<'a>(Option<&'a dyn Collective>);

impl<'a> Space<'a> {
    pub fn of(operator: &'a dyn Operator) -> Self {
        Self(operator.collective())
    }

    pub fn sum_all(self, values: &mut [f64]) -> Result<()> {
        self.0.map_or(Ok(()), |processes| processes.reduce(values, Reduction::Sum))
    }

    fn combine(self, value: f64, how: Reduction) -> Result<f64> {
        let mut values = [value];
        self.0.map_or(Ok(()), |processes| processes.reduce(&mut values, how))?;
        Ok(values[0])
    }

    pub fn sum(self, value: f64) -> Result<f64> {
        self.combine(value, Reduction::Sum)
    }

    pub fn any(self, condition: bool) -> Result<bool> {
        Ok(self.combine(f64::from(u8::from(condition)), Reduction::Max)? > 0.0)
    }

    pub fn dot<T: Real>(self, x: &[T], y: &[T]) -> Result<f64> {
        self.sum(dot(x, y))
    }

    pub fn norm<T: Real>(self, x: &[T]) -> Result<f64> {
        Ok(self.dot(x, x)?.sqrt())
    }

    pub fn distance<T: Real>(self, x: &[T], y: &[T]) -> Result<f64> {
        Ok(self
            .sum(vectorized(
                #[inline(always)]
                || sum_of(x, y, |a, b| (a - b) * (a - b)),
            ))?
            .sqrt())
    }

    /// Scales `x` to length 1 unless it is zero, and returns the length it had.
    pub fn normalize<T: Real>(self, x: &mut [T]) -> Result<f64> {
        let norm = self.norm(x)?;
        if norm > 0.0 {
            x.iter_mut().for_each(|v| *v = T::of(v.wide() / norm));
        }
        Ok(norm)
    }

    /// The length of the whole vector of which this process holds `held` values.
    pub fn whole_length(self, axis: Axis, held: usize) -> usize {
        self.0.map_or(held, |processes| processes.share(axis).1)
    }

    /// This process's part of a Gaussian vector.
    pub fn gaussian<T: Real>(self, axis: Axis, held: usize, seed: u64) -> Result<Vec<T>> {
        let mut values = memory::zeros("a random vector", held)?;
        random::fill_normal(&mut values, seed, self.0.map_or(0, |processes| processes.share(axis).0));
        Ok(values)
    }
}

/// Σ term(xᵢ, yᵢ), in an order that vectorises and is the same on every machine.
#[inline(always)]
pub fn sum_of<T: Real, U: Real>(x: &[T], y: &[U], term: impl Fn(f64, f64) -> f64) -> f64 {
    const LANES: usize = 16;
    let ((x_blocks, x_rest), (y_blocks, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (x, y) in x_blocks.iter().zip(y_blocks) {
        for lane in 0..LANES {
            sums[lane] += term(x[lane].wide(), y[lane].wide());
        }
    }
    let rest: f64 = x_rest.iter().zip(y_rest).map(|(x, y)| term(x.wide(), y.wide())).sum();
    sums.iter().sum::<f64>() + rest
}

/// The inner product of the parts that this process holds.
pub fn dot<T: Real>(x: &[T], y: &[T]) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_of(x, y, |a, b| a * b),
    )
}

/// yᵢ ← rule(yᵢ, xᵢ).
#[inline]
pub fn update<T: Real>(y: &mut [T], x: &[T], rule: impl Fn(T, T) -> T) {
    vectorized(
        #[inline(always)]
        || y.iter_mut().zip(x).for_each(|(y, &x)| *y = rule(*y, x)),
    );
}

/// y ← y + a·x.
pub fn add_scaled<T: Real>(y: &mut [T], a: f64, x: &[T]) {
    let a = T::of(a);
    update(y, x, move |y, x| y + a * x);
}

/// y ← b·y + a·x.
pub fn blend<T: Real>(y: &mut [T], b: f64, a: f64, x: &[T]) {
    let (a, b) = (T::of(a), T::of(b));
    update(y, x, move |y, x| b * y + a * x);
}
