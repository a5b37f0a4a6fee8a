//! A square matrix that is known only by its products with vectors.

use super::complex_vector::ComplexVector;
use crate::factors::Factors;
use backray_core::operator::space::Space;
use backray_core::operator::{Axis, Operator, Products};
use backray_core::runtime::{interrupt, memory};
use backray_core::{Real, Result};
use num_complex::Complex64;

/// Overwrites its second argument with a matrix times its first.
pub type Action<'a, T> = dyn FnMut(&[T], &mut [T]) -> Result<()> + 'a;

/// An n×n matrix C that acts on an operator's images. Applying it counts as two products, one with A and one with B.
pub struct Square<'a, T> {
    pub space: Space<'a>,
    /// The length of this process's part of a vector.
    pub length: usize,
    action: Box<Action<'a, T>>,
    actions: usize,
}

impl<'a, T: Real> Square<'a, T> {
    pub fn new(operator: &'a dyn Operator, action: impl FnMut(&[T], &mut [T]) -> Result<()> + 'a) -> Self {
        Self { space: Space::of(operator), length: operator.shape().1, action: Box::new(action), actions: 0 }
    }

    /// The matrix D·B·M·A, for the weights M and D in `factors`.
    pub fn weighted(operator: &'a dyn Operator, factors: &'a mut Factors<'_, T>) -> Result<Self> {
        let mut data = memory::zeros("a data vector", operator.shape().0)?;
        Ok(Self::new(operator, move |x, result| {
            operator.forward(x, &mut data)?;
            factors.m.apply(&mut data)?;
            operator.back(&data, result)?;
            factors.d.apply(result)
        }))
    }

    pub fn order(&self) -> usize {
        self.space.whole_length(Axis::Column, self.length)
    }

    pub fn products(&self) -> usize {
        2 * self.actions
    }

    pub fn apply(&mut self, x: &[T], result: &mut [T]) -> Result<()> {
        self.actions += 1;
        interrupt::poll()?;
        (self.action)(x, result)
    }

    pub fn vector(&self) -> Result<Vec<T>> {
        memory::zeros("an image", self.length)
    }

    pub fn gaussian(&self, seed: u64) -> Result<Vec<T>> {
        self.space.gaussian(Axis::Column, self.length, seed)
    }

    /// The relative residual ‖Cv − λv‖/‖v‖, computed with fresh products.
    pub(super) fn residual(&mut self, lambda: Complex64, v: &ComplexVector<T>) -> Result<f64> {
        let mut r = v.map(|part| {
            let mut product = self.vector()?;
            self.apply(part, &mut product)?;
            Ok(product)
        })?;
        r.subtract(lambda, v);
        Ok(r.norm(self.space)? / v.norm(self.space)?)
    }
}
