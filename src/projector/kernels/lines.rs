//! Copies of images laid out for the forward kernel: line by line, with zeros between the lines.

#![allow(unsafe_code)]

use super::simd::MAX_LANES;
use crate::runtime::{memory, parallel};
use crate::{Real, Result};

/// The zeros before each line, and after the last: the widest window.
pub const PAD: usize = 2 * MAX_LANES;

/// The distance from one line to the next, for lines of this many pixels.
pub fn stride(cells: usize) -> usize {
    // An odd number of cache lines spreads the lines over the cache's sets.
    ((cells + PAD).div_ceil(MAX_LANES) | 1) * MAX_LANES
}

/// Consecutive lines of a padded image. Bounds checks would be half of the forward kernel's instructions.
#[derive(Clone, Copy)]
pub struct PaddedLines<'a, T> {
    pixels: &'a [T],
    stride: usize,
}

impl<'a, T> PaddedLines<'a, T> {
    #[inline(always)]
    pub fn new(pixels: &'a [T], stride: usize, count: usize) -> Self {
        Self { pixels: &pixels[..count * stride + PAD], stride }
    }

    /// The window that starts `at` from the line's leading zeros. One that misses the line, on either side (a
    /// negative start wraps), is moved onto the zeros after it.
    ///
    /// # Safety
    /// `line` must be below the count given to [`new`](Self::new).
    #[inline(always)]
    pub unsafe fn window(self, line: usize, at: usize) -> &'a [T; PAD] {
        let start = line * self.stride + at.min(self.stride);
        debug_assert!(start + PAD <= self.pixels.len());
        // SAFETY: start ≤ count·stride, and `new` has checked that PAD more entries follow there.
        unsafe { &*self.pixels.as_ptr().add(start).cast() }
    }
}

/// Lays out `images` by the lines that run along `axis`; within a line, slice after slice.
pub fn lay_out<T: Real>(size: [usize; 2], axis: usize, images: &[T], lines: &mut Vec<T>) -> Result<()> {
    const BLOCK: usize = 16;
    let (pixels, cells) = (size[0] * size[1], size[axis]);
    let (slices, stride) = (images.len() / pixels, stride(cells));
    let length = size[1 - axis] * slices * stride;
    memory::grow("a padded image", lines, length + PAD)?;
    lines[length..][..PAD].fill(T::zero());
    parallel::for_each_part(&mut lines[..length], BLOCK * slices * stride, images.len() as f64, |at, part| {
        for (block, lines) in part.chunks_mut(BLOCK * slices * stride).enumerate() {
            let first = at / (slices * stride) + block * BLOCK;
            for line in lines.chunks_exact_mut(stride) {
                line[..PAD].fill(T::zero());
                line[PAD + cells..].fill(T::zero());
            }
            for (slice, image) in images.chunks_exact(pixels).enumerate() {
                let lines = &mut lines[slice * stride..];
                if axis == 0 {
                    let columns =
                        lines.chunks_mut(slices * stride).zip(image[first * cells..].chunks_exact(cells));
                    columns.for_each(|(line, column)| line[PAD..][..cells].copy_from_slice(column));
                } else {
                    transpose_rows(&image[first..], size[0], lines, slices * stride);
                }
            }
        }
        Ok(())
    })
}

/// Copies the first rows of `image` into `lines`, a few columns at a time so that both stay in the cache.
fn transpose_rows<T: Real>(image: &[T], rows: usize, lines: &mut [T], stride: usize) {
    const COLUMNS: usize = 4;
    for (block, columns) in image.chunks(COLUMNS * rows).enumerate() {
        let count = columns.len().div_ceil(rows);
        for (row, line) in lines.chunks_mut(stride).enumerate() {
            let line = &mut line[PAD + block * COLUMNS..];
            if count == COLUMNS {
                line[..COLUMNS].copy_from_slice(&std::array::from_fn::<T, COLUMNS, _>(|column| {
                    columns[column * rows + row]
                }));
            } else {
                (0..count).for_each(|column| line[column] = columns[column * rows + row]);
            }
        }
    }
}
