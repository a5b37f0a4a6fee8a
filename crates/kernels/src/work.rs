//! Memory for a kernel's tasks: aligned work space, pieces of the output, prefetching, and strides that suit the cache.

use super::simd::{Element, MAX_LANES};
use backray_core::Result;
use backray_core::runtime::{memory, prefetch};
use ndarray::{ArrayViewMut, Axis, Dimension};

/// The length of a cache line, in bytes.
pub const CACHE_LINE: usize = 64;

/// A slice of `length` numbers that starts on a cache line, within `numbers`, which grows if it must.
pub fn aligned<T: Element>(numbers: &mut Vec<T>, length: usize) -> Result<&mut [T]> {
    memory::grow("a kernel's work space", numbers, length + MAX_LANES)?;
    let skip = numbers.as_ptr().align_offset(CACHE_LINE).min(MAX_LANES);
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

/// Prefetches every cache line of `values`.
#[inline(always)]
pub fn prefetch_all<T>(values: &[T]) {
    values.iter().step_by(CACHE_LINE / size_of::<T>()).chain(values.last()).for_each(|value| prefetch(value));
}

/// Rounds `length` up to an odd multiple of [`MAX_LANES`]. Columns that lie this far apart spread over the cache's
/// sets.
pub const fn odd_stride(length: usize) -> usize {
    (length.div_ceil(MAX_LANES) | 1) * MAX_LANES
}
