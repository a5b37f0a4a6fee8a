//! What a kernel's task works in: its own numbers, and its piece of the output.

use super::simd::{Element, MAX_LANES};
use backray_core::Result;
use backray_core::runtime::{memory, prefetch};
use ndarray::{ArrayViewMut, Axis, Dimension};

/// `length` numbers that start on a cache line.
pub fn aligned<T: Element>(numbers: &mut Vec<T>, length: usize) -> Result<&mut [T]> {
    memory::grow("a kernel's work space", numbers, length + MAX_LANES)?;
    let skip = numbers.as_ptr().align_offset(64).min(MAX_LANES);
    Ok(&mut numbers[skip..][..length])
}

/// Cuts `array` into pieces of `size` along `axis`.
pub fn split<T, D: Dimension>(
    array: ArrayViewMut<'_, T, D>,
    axis: Axis,
    size: usize,
) -> impl Iterator<Item = ArrayViewMut<'_, T, D>> {
    let mut rest = Some(array);
    std::iter::from_fn(move || {
        let array = rest.take().filter(|array| array.len_of(axis) > 0)?;
        let size = size.min(array.len_of(axis));
        let (piece, after) = array.split_at(axis, size);
        rest = Some(after);
        Some(piece)
    })
}

/// Asks for every cache line of `values`.
#[inline(always)]
pub fn prefetch_all<T>(values: &[T]) {
    values.iter().step_by(64 / size_of::<T>()).chain(values.last()).for_each(|value| prefetch(value));
}

/// A length of an odd number of cache lines, which spreads columns over the cache's sets.
pub const fn odd_stride(length: usize) -> usize {
    (length.div_ceil(MAX_LANES) | 1) * MAX_LANES
}
