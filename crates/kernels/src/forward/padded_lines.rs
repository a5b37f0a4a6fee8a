//! Copies of images laid out for the forward kernel: line by line, with zeros between the lines.

#![allow(unsafe_code)]

use crate::interleaved::{INTERLEAVED_SLICES, TABLE_PADDING, interleave};
use crate::simd::{Element, Lanes, MAX_LANES};
use crate::transpose::{Transposition, split_even_odd};
use crate::work::{aligned, odd_stride};
use backray_core::Result;
use backray_core::runtime::{parallel, prefetch_from};
use std::ops::Range;

/// The number of zeros before each line, and after the last. It is the width of the widest window.
pub const PAD: usize = 2 * MAX_LANES;
/// The number of image rows that are transposed into lines at a time.
const TRANSPOSED_ROWS: usize = 64;

/// The distance from one line to the next, for lines of this many pixels.
pub fn stride(cells: usize) -> usize {
    odd_stride(cells + PAD)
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

/// A padded copy of an image, by the lines that run along one axis. In a single slice, each line of the image is two
/// [`PaddedLines`]: its even pixels and its odd ones. With interleaved slices it is one, whose entries are
/// `Interleaved` pixels.
#[derive(Clone, Copy, Default)]
pub struct Layout<'a, T> {
    pub numbers: &'a [T],
    /// The distance from one padded line to the next, in pixels. An interleaved pixel counts as one.
    pub stride: usize,
    /// The distance in `numbers` from one line of the image to the next.
    pub per_line: usize,
}

/// [`lay_out`] for some instruction set.
pub type LayOutFn<T> =
    for<'a> fn([usize; 2], usize, Range<usize>, &[T], bool, &'a mut Vec<T>) -> Result<Layout<'a, T>>;

/// Copies these `lines` of `images`, which run along `axis`, to their padded layout in `spare`. Unless `is_threaded`,
/// the calling thread does it all.
pub fn lay_out<'a, T: Element, V: Lanes<Element = T>>(
    size: [usize; 2],
    axis: usize,
    lines: Range<usize>,
    images: &[T],
    is_threaded: bool,
    spare: &'a mut Vec<T>,
) -> Result<Layout<'a, T>> {
    let (pixels, cells) = (size[0] * size[1], size[axis]);
    let is_interleaved = images.len() > pixels;
    let stride = if is_interleaved { (cells + PAD) | 1 } else { stride(cells.div_ceil(2)) };
    let (per_line, slack) = if is_interleaved {
        (INTERLEAVED_SLICES * stride, INTERLEAVED_SLICES * TABLE_PADDING)
    } else {
        (2 * stride, PAD)
    };
    let numbers = aligned(spare, lines.len() * per_line + slack)?;
    let (padded, slack) = numbers.split_at_mut(lines.len() * per_line);
    slack.fill(T::zero());
    let together = if is_interleaved || axis == 0 { 16 } else { TRANSPOSED_ROWS };
    let nanoseconds = if is_threaded { images.len() as f64 } else { 0.0 };
    parallel::for_each_part(padded, together * per_line, nanoseconds, |at, part| {
        for (first, padded) in
            (lines.start + at / per_line..).step_by(together).zip(part.chunks_mut(together * per_line))
        {
            match (is_interleaved, axis) {
                (true, _) => interleave_lines(size, axis, first, images, padded, stride),
                (false, 0) => split_columns::<T, V>(&images[first * cells..], cells, padded, stride),
                (false, _) => split_rows::<T, V>(&images[first..], size, padded, stride),
            }
        }
        Ok(())
    })?;
    Ok(Layout { numbers, stride, per_line })
}

/// Fills `lines` with the padded, interleaved lines of `images`, from line `first` on.
fn interleave_lines<T: Element>(
    size: [usize; 2],
    axis: usize,
    first: usize,
    images: &[T],
    lines: &mut [T],
    stride: usize,
) {
    let (pixels, cells) = (size[0] * size[1], size[axis]);
    lines.fill(T::zero());
    let interleaved = lines.as_chunks_mut::<INTERLEAVED_SLICES>().0;
    if axis == 0 {
        for (line, column) in interleaved.chunks_mut(stride).zip(first..) {
            interleave(&images[column * cells..], pixels, line[PAD..][..cells].iter_mut());
        }
        return;
    }
    for column in 0..cells {
        let cell = interleaved[PAD + column..].iter_mut().step_by(stride);
        interleave(&images[column * size[0] + first..], pixels, cell);
    }
}

/// Zeroes the padding in both halves of each line. It may zero the last few pixels too, so it must come before they are
/// written.
#[inline(always)]
fn pad<V: Lanes>(lines: &mut [V::Element], cells: usize, stride: usize) {
    let end = (PAD + cells / 2) / V::COUNT * V::COUNT;
    for half in lines.chunks_exact_mut(stride) {
        let (pixels, after) = half.split_at_mut(end);
        pixels[..PAD].fill(V::Element::default());
        for zeros in after.chunks_exact_mut(V::COUNT) {
            V::constant(0.0).store(zeros);
        }
    }
}

/// Copies the first columns of `image` to `lines`, one to each: the even pixels to the line's first half, and the odd
/// ones to its second.
fn split_columns<T: Element, V: Lanes<Element = T>>(
    image: &[T],
    rows: usize,
    lines: &mut [T],
    stride: usize,
) {
    V::enable(
        #[inline(always)]
        || {
            for (line, column) in lines.chunks_exact_mut(2 * stride).zip(image.chunks_exact(rows)) {
                pad::<V>(line, rows, stride);
                let (evens, odds) = line.split_at_mut(stride);
                split_even_odd::<V>(column, &mut evens[PAD..], &mut odds[PAD..]);
            }
        },
    );
}

/// Copies the first rows of `image` to `lines`, one to each: the even pixels to the line's first half, and the odd ones
/// to its second. Columns often share a cache set, so a few at a time are first copied side by side.
fn split_rows<T: Element, V: Lanes<Element = T>>(
    image: &[T],
    [rows, columns]: [usize; 2],
    lines: &mut [T],
    stride: usize,
) {
    const COLUMNS: usize = 2 * MAX_LANES;
    let count = lines.len() / (2 * stride);
    V::enable(
        #[inline(always)]
        || {
            pad::<V>(lines, columns, stride);
            let mut staged = [[T::zero(); TRANSPOSED_ROWS]; COLUMNS];
            for chosen in parallel::ranges(columns, COLUMNS) {
                for (copy, column) in staged.iter_mut().zip(chosen.clone()) {
                    let values = &image[column * rows..][..count];
                    prefetch_from(values.as_ptr().wrapping_add(COLUMNS * rows), TRANSPOSED_ROWS);
                    match values.first_chunk() {
                        Some(values) => *copy = *values,
                        None => copy[..count].copy_from_slice(values),
                    }
                }
                for parity in 0..2 {
                    let length = (chosen.len() + 1 - parity) / 2;
                    Transposition { count, length, from_stride: 2 * TRANSPOSED_ROWS, to_stride: 2 * stride }
                        .set::<V>(
                            staged[parity..].as_flattened(),
                            &mut lines[parity * stride + PAD + chosen.start / 2..],
                        );
                }
            }
        },
    );
}
