//! Row and column statistics, each from one pass over the matrix.

use super::{Axis, Direction, Line, Operator, Products, for_each_line};
use crate::runtime::memory;
use crate::{Precision, Real, Result};

/// `measure` of each row or column of A.
pub fn of_each_line(operator: &dyn Operator, axis: Axis, measure: impl Fn(Line<'_>) -> f64 + Sync) -> Result<Vec<f64>> {
    let mut results = memory::zeros("the weights", axis.lengths(operator.shape()).0)?;
    for_each_line(operator, (Direction::Forward, axis), &mut results, |_, line, result, ()| {
        *result = measure(line);
        Ok(())
    })?;
    Ok(results)
}

/// Whether a line of this squared norm is too faint for products to resolve, like a ray that grazes a corner.
pub fn is_negligible(operator: &dyn Operator, precision: Precision) -> impl Fn(f64) -> bool + Sync + use<> {
    let floor = operator.negligible_entry(precision).powi(2);
    move |norm_squared| norm_squared <= floor
}

/// The number of nonzeros in each column of A, and the squared norm of each row.
pub fn column_counts_and_row_norms(operator: &dyn Operator) -> Result<(Vec<f64>, Vec<f64>)> {
    let (m, n) = operator.shape();
    let mut norms = memory::zeros("the weights", m)?;
    let tallies = for_each_line(operator, (Direction::Forward, Axis::Row), &mut norms, |_, row, norm, tally: &mut Vec<u32>| {
        memory::grow("the weights", tally, n)?;
        row.entries().for_each(|(j, a)| tally[j] += u32::from(a != 0.0));
        *norm = row.norm_squared();
        Ok(())
    })?;
    let mut counts = memory::zeros::<f64>("the weights", n)?;
    for tally in tallies {
        counts.iter_mut().zip(tally).for_each(|(count, part)| *count += f64::from(part));
    }
    Ok((counts, norms))
}

/// The 1-norms for an operator whose lines are stored.
pub(super) fn line_sums(operator: &dyn Operator, direction: Direction) -> Result<Vec<f64>> {
    let axis = if direction == Direction::Forward { Axis::Row } else { Axis::Column };
    of_each_line(operator, axis, |line| line.value.iter().map(|a| a.abs()).sum())
}

pub(super) fn product_with_ones<T: Real, A: Operator + ?Sized>(operator: &A, direction: Direction) -> Result<Vec<f64>> {
    let ones = memory::filled("the weights", direction.lengths(operator.shape()).1, T::one())?;
    let sums = operator.times(direction, &ones)?;
    drop(ones);
    let floor = operator.negligible_entry(Precision::of::<T>());
    memory::collect("the weights", sums.iter().map(|sum| sum.wide().abs()).map(|sum| if sum <= floor { 0.0 } else { sum }))
}

/// 1/x, with 1/0 taken as 0.
pub fn reciprocal(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { 1.0 / x }
}
