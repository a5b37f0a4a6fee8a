//! Sums of the magnitudes in each row of A or of B.

use super::axis::Direction;
use super::interface::Operator;
use super::space::Space;
use crate::runtime::memory;
use crate::{Precision, Real, Result};

const WHAT: &str = "the weights";

/// |A|·v or |B|·v.
#[inline(never)]
pub fn times<T: Real>(operator: &dyn Operator, direction: Direction, v: &[T]) -> Result<Vec<T>> {
    let (count, _) = direction.lengths(operator.shape());
    let mut sums = memory::zeros::<T>(WHAT, count)?;
    operator.apply_magnitudes(direction, T::buffers(v, &mut sums))?;
    sums.iter_mut().for_each(|sum| *sum = sum.abs());
    Ok(sums)
}

/// ‖aᵢ‖₁ for each ray. It is 0 for a dead ray, and for one too faint to resolve.
#[inline(never)]
pub fn ray_sums<T: Real>(operator: &dyn Operator, ray_weights: Option<&[f64]>) -> Result<Vec<T>> {
    let (_, n) = operator.shape();
    let mut sums =
        resolved(operator, times(operator, Direction::Forward, &memory::filled(WHAT, n, T::one())?)?);
    clear_dead(&mut sums, ray_weights);
    Ok(sums)
}

/// For each unknown, the 1-norm of its row of B over the live rays. It is 0 if too faint to resolve.
#[inline(never)]
pub fn pixel_sums<T: Real>(operator: &dyn Operator, ray_weights: Option<&[f64]>) -> Result<Vec<T>> {
    let (m, _) = operator.shape();
    let mut is_live = memory::filled(WHAT, m, T::one())?;
    clear_dead(&mut is_live, ray_weights);
    Ok(resolved(operator, times(operator, Direction::Back, &is_live)?))
}

/// |B|·w, with 0 where [`pixel_sums`] has it.
pub fn weighted_pixel_sums<T: Real>(operator: &dyn Operator, ray_weights: Option<&[f64]>) -> Result<Vec<T>> {
    let w = memory::converted(WHAT, ray_weights.unwrap_or_default())?;
    scaled_pixel_sums(operator, ray_weights, &w)
}

/// |B|·`scales`, with 0 where [`pixel_sums`] has it. The scales may be empty, for all 1, if there are no ray weights.
#[inline(never)]
pub fn scaled_pixel_sums<T: Real>(
    operator: &dyn Operator,
    ray_weights: Option<&[f64]>,
    scales: &[T],
) -> Result<Vec<T>> {
    let mut sums = pixel_sums::<T>(operator, ray_weights)?;
    // On MPI a rank may hold no ray, and must still take part.
    if ray_weights.is_some() || !scales.is_empty() {
        let scaled = times(operator, Direction::Back, scales)?;
        sums.iter_mut().zip(scaled).filter(|(sum, _)| !sum.is_zero()).for_each(|(sum, new)| *sum = new);
    }
    Ok(sums)
}

/// Sets to 0 what is not finite among `values`, if it belongs to an empty row of A (`Forward`) or of B (`Back`). A
/// product with a sparse matrix never meets such a value, and scripts rely on that.
#[inline(never)]
pub fn clear_unseen<T: Real>(operator: &dyn Operator, direction: Direction, values: &mut [T]) -> Result<()> {
    if !Space::of(operator).any(values.iter().any(|value| !value.is_finite()))? {
        return Ok(());
    }
    // Uneven, since a function's magnitudes are those of its plain product, in which entries may cancel.
    let (_, length) = direction.lengths(operator.shape());
    let v = memory::collect(WHAT, (0..length).map(|j| 2.0 + (j as f64).sin()))?;
    let sums = resolved(operator, times(operator, direction, &v)?);
    for (value, sum) in values.iter_mut().zip(sums) {
        if sum == 0.0 && !value.is_finite() {
            *value = T::zero();
        }
    }
    Ok(())
}

/// Sets to 0 the values of the rays whose weight is 0.
pub fn clear_dead<T: Real>(values: &mut [T], ray_weights: Option<&[f64]>) {
    for (value, &w) in values.iter_mut().zip(ray_weights.unwrap_or_default()) {
        if w == 0.0 {
            *value = T::zero();
        }
    }
}

/// Each value's reciprocal, or 0 where that is not finite.
pub fn reciprocals<T: Real>(mut values: Vec<T>) -> Vec<T> {
    values.iter_mut().for_each(|v| *v = if v.recip().is_finite() { v.recip() } else { T::zero() });
    values
}

fn resolved<T: Real>(operator: &dyn Operator, mut sums: Vec<T>) -> Vec<T> {
    let floor = T::of(operator.negligible_entry(Precision::of::<T>())).max(T::min_positive_value());
    sums.iter_mut().for_each(|sum| *sum = if *sum > floor { *sum } else { T::zero() });
    sums
}

crate::compile_here!(T => times::<T>, ray_sums::<T>, pixel_sums::<T>, scaled_pixel_sums::<T>, clear_unseen::<T>);
