//! Copies of images laid out for the forward kernel: line by line, with zeros between the lines.

#![allow(unsafe_code)]

use crate::projector::kernels::simd::{Element, MAX_LANES};
use crate::projector::kernels::stack::{SLACK, STACK, interleave};
use crate::projector::kernels::work::{aligned, odd_stride};
use crate::runtime::parallel;
use crate::{Real, Result};

/// The zeros before each line, and after the last: the widest window.
pub const PAD: usize = 2 * MAX_LANES;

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

/// An image, by the lines that run along one axis. Each line of a single slice is two [`PaddedLines`]: its even pixels
/// and its odd ones. Each line of several slices is one, of stacks.
#[derive(Clone, Copy, Default)]
pub struct Layout<'a, T> {
    pub numbers: &'a [T],
    /// That of the padded lines, in their own entries.
    pub stride: usize,
    /// The numbers from one line of the image to the next.
    pub per_line: usize,
}

/// Lays out `images` by the lines that run along `axis`.
pub fn lay_out<'a, T: Element>(
    size: [usize; 2],
    axis: usize,
    images: &[T],
    spare: &'a mut Vec<T>,
) -> Result<Layout<'a, T>> {
    const BLOCK: usize = 16;
    let (pixels, cells) = (size[0] * size[1], size[axis]);
    let is_stack = images.len() > pixels;
    let stride = if is_stack { (cells + PAD) | 1 } else { stride(cells.div_ceil(2)) };
    let (per_line, slack) = if is_stack { (STACK * stride, STACK * SLACK) } else { (2 * stride, PAD) };
    let numbers = aligned(spare, size[1 - axis] * per_line + slack)?;
    let (lines, slack) = numbers.split_at_mut(size[1 - axis] * per_line);
    slack.fill(T::zero());
    parallel::for_each_part(lines, BLOCK * per_line, images.len() as f64, |at, part| {
        for (block, lines) in part.chunks_mut(BLOCK * per_line).enumerate() {
            let first = at / per_line + block * BLOCK;
            lines.fill(T::zero());
            let stacks = lines.as_chunks_mut::<STACK>().0;
            match (is_stack, axis) {
                (true, 0) => stacks.chunks_mut(stride).zip(first..).for_each(|(line, column)| {
                    interleave(&images[column * cells..], pixels, line[PAD..][..cells].iter_mut())
                }),
                (true, _) => (0..cells).for_each(|column| {
                    let cell = stacks[PAD + column..].iter_mut().step_by(stride);
                    interleave(&images[column * size[0] + first..], pixels, cell)
                }),
                (false, 0) => {
                    let columns = lines.chunks_mut(per_line).zip(images[first * cells..].chunks_exact(cells));
                    columns.for_each(|(line, column)| deal(column, line))
                }
                (false, _) => deal_rows(&images[first..], size[0], lines, stride),
            }
        }
        Ok(())
    })?;
    Ok(Layout { numbers, stride, per_line })
}

/// Copies the even entries of `values` to the first half of `line`, and the odd ones to the second.
fn deal<T: Real>(values: &[T], line: &mut [T]) {
    let ((pairs, last), (evens, odds)) = (values.as_chunks::<2>(), line.split_at_mut(line.len() / 2));
    for ((pair, even), odd) in pairs.iter().zip(&mut evens[PAD..]).zip(&mut odds[PAD..]) {
        [*even, *odd] = *pair;
    }
    evens[PAD + pairs.len()..][..last.len()].copy_from_slice(last);
}

/// The same for the first rows of `image`, a few columns at a time so that both stay in the cache.
fn deal_rows<T: Real>(image: &[T], rows: usize, lines: &mut [T], stride: usize) {
    const PAIRS: usize = 4;
    for (block, columns) in image.chunks(2 * PAIRS * rows).enumerate() {
        let count = columns.len().div_ceil(rows);
        for (half, line) in lines.chunks_mut(stride).enumerate() {
            let (line, first) = (&mut line[PAD + block * PAIRS..], half % 2 * rows + half / 2);
            if count == 2 * PAIRS {
                line[..PAIRS].copy_from_slice(&std::array::from_fn::<T, PAIRS, _>(|pair| {
                    columns[2 * pair * rows + first]
                }));
            } else {
                (0..(count + 1 - half % 2) / 2)
                    .for_each(|pair| line[pair] = columns[2 * pair * rows + first]);
            }
        }
    }
}
