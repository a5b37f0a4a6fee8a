//! The terms of ½‖M^½(Ax − b)‖² + λ·Σ‖∇x‖, and the row and column sums of M^½A on which a method's step sizes rest.

use super::differences::Differences;
use crate::driver::{Guard, Problem};
use backray_core::operator::vector::update;
use backray_core::operator::{Direction, Operator, Pairing, Products, magnitudes};
use backray_core::runtime::memory;
use backray_core::{Real, Result};

pub struct Objective<T> {
    pub differences: Differences,
    /// The diagonal of M^½; empty for the identity.
    pub root_m: Vec<T>,
}

#[derive(Clone, Copy)]
pub struct Penalty {
    pub lambda: f64,
    /// The relative weight λ/max|AᵀMb|.
    pub share: f64,
}

/// The row and column sums of the absolute values in M^½A.
pub struct Sums<T> {
    pub rows: Vec<T>,
    pub columns: Vec<T>,
}

impl<T: Real> Objective<T> {
    pub fn row_sums(&self, problem: &Problem<'_, T>) -> Result<Vec<T>> {
        let mut sums = magnitudes::ray_sums::<T>(problem.operator, problem.ray_weights())?;
        update(&mut sums, &self.root_m, |sum, root| sum * root);
        Ok(sums)
    }
}

/// The column sums of M^½A over the block `rows`, whose own ray weights and diagonal of M^½ are given.
pub fn column_sums<T: Real>(
    problem: &Problem<'_, T>,
    rows: &dyn Operator,
    ray_weights: Option<&[f64]>,
    root_m: &[T],
) -> Result<Vec<T>> {
    if problem.operator.pairing() == Pairing::Matched {
        return magnitudes::scaled_pixel_sums(rows, ray_weights, root_m);
    }
    let (m, n) = rows.shape();
    let mut scales = memory::filled("a data vector", m, T::one())?;
    update(&mut scales, root_m, |_, root| root);
    let mut sums = memory::zeros::<T>("an image", n)?;
    match rows.has_transpose(Direction::Forward) {
        true => rows.apply_transposed(Direction::Forward, 1, T::buffers(&scales, &mut sums))?,
        false => rows.back(&scales, &mut sums)?,
    }
    sums.iter_mut().for_each(|sum| *sum = sum.abs());
    Ok(sums)
}

/// The residual norm above which a run is watched for divergence: ‖b‖ if the step sizes rest on sums that negative
/// entries of A would spoil, and otherwise None.
pub fn watched_above<T: Real>(problem: &Problem<'_, T>) -> Result<Option<f64>> {
    let is_watched = problem.operator.pairing() != Pairing::Matched || problem.operator.is_thread_bound();
    is_watched.then(|| problem.space.norm(problem.b)).transpose()
}

pub fn guard() -> Guard {
    let cause = "A has negative entries, which only a stored matrix may have, or B is not its transpose";
    Guard { fatal_growth: None, cause: cause.into() }
}
