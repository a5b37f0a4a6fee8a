//! The system that a method solves.

use super::bounds::Bounds;
use super::rays::Rays;
use super::solution::Solution;
use backray_core::operator::space::Space;
use backray_core::operator::{Direction, Operator, Pairing, Products, mismatch, vector};
use backray_core::runtime::memory;
use backray_core::{Buffers, Real, Result};
use backray_spectrum::Weights;
use backray_spectrum::factors::{Factor, Factors};
use std::cell::Cell;
use std::ops::Range;

/// A pair counts as matched up to this relative mismatch, which single-precision rounding alone can cause.
const MAX_MATCHED_MISMATCH: f64 = 1e-3;

/// The checked arguments of a run.
#[derive(Clone, Copy)]
pub struct Problem<'a, T> {
    /// The method's name, for messages.
    pub name: &'static str,
    pub operator: &'a dyn Operator,
    pub space: Space<'a>,
    pub b: &'a [T],
    pub rays: &'a Rays<'a>,
    /// The operator and `b` have their rows scaled by √w already, so that the method need not know of `rays`.
    pub is_scaled: bool,
    /// The number of views, if the operator is known to have them.
    pub views: Option<usize>,
    /// The rows of each whole view, as far as the operator knows them.
    pub view_rows: &'a [Range<usize>],
    pub x0: Option<&'a [T]>,
    pub bounds: Option<&'a Bounds<T>>,
    pub limit: usize,
    pub seed: u64,
    /// The number of products with A or B so far.
    pub products: &'a Cell<usize>,
}

impl<'a, T: Real> Problem<'a, T> {
    /// The number of unknowns that this process holds.
    pub fn n(&self) -> usize {
        let (_, n) = self.operator.shape();
        n
    }

    pub fn image(&self) -> Result<Vec<T>> {
        memory::zeros("an image", self.n())
    }

    pub fn data(&self) -> Result<Vec<T>> {
        memory::zeros("a data vector", self.b.len())
    }

    /// The ray weights that the method must apply itself; None if there are none, or the rows are scaled already.
    pub fn ray_weights(&self) -> Option<&'a [f64]> {
        self.rays.w().filter(|_| !self.is_scaled)
    }

    /// The weights M and D, with the ray weights in M.
    pub fn factors<'w>(&self, weights: Weights<'w>) -> Result<Factors<'w, T>> {
        Factors::with_ray_weights(self.operator, weights, self.ray_weights())
    }

    pub fn count_products(&self, more: usize) {
        self.products.set(self.products.get() + more);
    }

    /// y = Ax.
    pub fn forward(&self, x: &[T], y: &mut [T]) -> Result<()> {
        self.count_products(1);
        self.operator.forward(x, y)
    }

    /// x = By.
    pub fn back(&self, y: &[T], x: &mut [T]) -> Result<()> {
        self.count_products(1);
        self.operator.back(y, x)
    }

    /// x = Aᵀy if the operator has the exact transpose, and else x = By.
    pub fn transposed(&self, y: &[T], x: &mut [T]) -> Result<()> {
        if !self.operator.has_transpose(Direction::Forward) {
            return self.back(y, x);
        }
        self.count_products(1);
        self.operator.apply_transposed(Direction::Forward, 1, T::buffers(y, x))
    }

    /// r = b − Ax.
    pub fn residual(&self, x: &[T], r: &mut [T]) -> Result<()> {
        self.forward(x, r)?;
        vector::update(r, self.b, |ax, b| b - ax);
        Ok(())
    }

    /// r = b − Ax and g = B·M·r, in one pass over the matrix. Returns false, and does nothing, if the operator cannot.
    pub fn residual_and_back(&self, x: &[T], m: &Factor<'_, T>, r: &mut [T], g: &mut [T]) -> Result<bool> {
        let Buffers::F64(x, r) = T::buffers(x, r) else { return Ok(false) };
        let Buffers::F64(b, g) = T::buffers(self.b, g) else { return Ok(false) };
        let is_done = match m {
            Factor::Identity => self.operator.residual_and_back(x, b, &|_| 1.0, r, g)?,
            Factor::Diagonal(m) => self.operator.residual_and_back(x, b, &|i| m[i].wide(), r, g)?,
            Factor::Full(_) => false,
        };
        self.count_products(2 * usize::from(is_done));
        Ok(is_done)
    }

    /// The residual b − Ax of the start `x`. It takes no product if x = 0.
    pub fn first_residual(&self, x: &[T]) -> Result<Vec<T>> {
        let mut r = memory::converted("a data vector", self.b)?;
        if self.space.any(x.iter().any(|v| !v.is_zero()))? {
            self.residual(x, &mut r)?;
        }
        Ok(r)
    }

    pub fn clamp(&self, x: &mut [T]) {
        if let Some(bounds) = self.bounds {
            bounds.clamp(x);
        }
    }

    /// `value` brought within the bounds of unknown `j`.
    #[inline]
    pub fn clamped(&self, j: usize, value: T) -> T {
        self.bounds.map_or(value, |bounds| bounds.clamped(j, value))
    }

    /// For a method that assumes B = Aᵀ: warns if the pair is unmatched, with `risks` as the consequence. An operator
    /// that does not know whether it is matched is tested with three products.
    pub fn warn_if_unmatched(&self, risks: &str, solution: &mut Solution<T>) -> Result<()> {
        let is_unmatched = match self.operator.pairing() {
            Pairing::Matched => false,
            Pairing::Unmatched => true,
            Pairing::Unknown => mismatch::<T>(self.operator, 2, 0)? > MAX_MATCHED_MISMATCH,
        };
        if is_unmatched {
            let name = self.name;
            let message = format!(
                "{name} assumes that B is the transpose of A, and {risks} on this unmatched pair; ab_gmres and ba_gmres do not"
            );
            solution.warn("backray:solver:unmatched", message);
        }
        Ok(())
    }
}
