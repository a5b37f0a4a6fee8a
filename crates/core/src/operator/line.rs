//! Single rows and columns.

use super::axis::Axis;
use super::vector::sum_of;
use crate::require;
use crate::runtime::{interrupt, memory, prefetch, vectorized};
use crate::{Real, Result};

/// The entries of one row or column, in any order, with at most one nonzero for each position.
#[derive(Debug, Clone, Copy)]
pub struct Line<'a> {
    /// Where the entries are.
    pub index: &'a [u32],
    /// The entries.
    pub value: &'a [f64],
}

impl<'a> Line<'a> {
    /// Each position with its entry.
    #[inline]
    pub fn entries(self) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.index.iter().zip(self.value).map(|(&index, &value)| (index as usize, value))
    }

    /// The inner product with `x`.
    #[inline]
    pub fn dot<T: Real>(self, x: &[T]) -> f64 {
        self.dot_with(|j| x[j].wide())
    }

    #[inline]
    #[doc(hidden)]
    pub fn dot_with(self, x: impl Fn(usize) -> f64) -> f64 {
        let (indices, last_indices) = self.index.as_chunks::<8>();
        let (values, last_values) = self.value.as_chunks::<8>();
        let mut sums = [0.0; 4];
        for (index, value) in indices.iter().zip(values) {
            // In a stored matrix the next lines follow; the processor does not see that through the reads of x.
            prefetch(value.as_ptr().wrapping_add(256));
            prefetch(index.as_ptr().wrapping_add(256));
            for lane in 0..8 {
                sums[lane % 4] += value[lane] * x(index[lane] as usize);
            }
        }
        let last = Line { index: last_indices, value: last_values };
        last.entries().fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, (j, a)| sum + a * x(j))
    }

    /// The inner product of the squared entries with `x`.
    #[doc(hidden)]
    pub fn squares_dot<T: Real>(self, x: &[T]) -> f64 {
        self.entries().map(|(j, a)| x[j].wide() * a * a).sum()
    }

    /// The inner product of the entries' magnitudes with `x`.
    pub(crate) fn magnitudes_dot<T: Real>(self, x: &[T]) -> f64 {
        self.entries().map(|(j, a)| a.abs() * x[j].wide()).sum()
    }

    /// Adds `factor` times the line to `x`.
    #[inline]
    pub fn add_to<T: Real>(self, factor: f64, x: &mut [T]) {
        self.for_each(move |j, a| x[j] += T::of(factor * a));
    }

    /// Calls `visit(position, entry)` for each entry, in an unrolled loop. The loops are plain because an iterator's
    /// `for_each` may stay a call, which reloads all that `visit` captures.
    #[inline(always)]
    #[doc(hidden)]
    pub fn for_each(self, mut visit: impl FnMut(usize, f64)) {
        let (indices, last_indices) = self.index.as_chunks::<4>();
        let (values, last_values) = self.value.as_chunks::<4>();
        for (index, value) in indices.iter().zip(values) {
            for lane in 0..4 {
                visit(index[lane] as usize, value[lane]);
            }
        }
        for (&index, &value) in last_indices.iter().zip(last_values) {
            visit(index as usize, value);
        }
    }

    /// The sum of the squared entries.
    #[inline]
    pub fn norm_squared(self) -> f64 {
        sum_of(self.value, self.value, |a, _| a * a)
    }

    /// The number of entries that are not zero.
    pub fn nonzeros(self) -> usize {
        self.value.iter().filter(|&&a| a != 0.0).count()
    }
}

/// Work space for a line that an operator works out on demand.
#[derive(Debug, Default)]
pub struct LineBuffer {
    index: Vec<u32>,
    value: Vec<f64>,
    length: usize,
    unit_vector: Vec<f64>,
    product: Vec<f64>,
}

impl LineBuffer {
    /// Starts a new line.
    pub fn clear(&mut self) {
        self.length = 0;
    }

    /// Appends the entries that `fill` writes to the front of its two slices, which have room for `most`.
    /// It returns how many it wrote.
    #[inline(always)]
    pub fn append(&mut self, most: usize, fill: impl FnOnce(&mut [u32], &mut [f64]) -> usize) -> Result<()> {
        let end = self.length + most;
        if self.value.len() < end {
            memory::grow("a row or column", &mut self.index, end)?;
            memory::grow("a row or column", &mut self.value, end)?;
        }
        self.length += fill(&mut self.index[self.length..end], &mut self.value[self.length..end]).min(most);
        Ok(())
    }

    /// Appends one entry.
    #[inline]
    pub fn push(&mut self, index: usize, value: f64) -> Result<()> {
        self.append(1, |indices, values| {
            indices[0] = index as u32;
            values[0] = value;
            1
        })
    }

    /// Gives each entry a new position.
    #[doc(hidden)]
    pub fn renumber(&mut self, position: impl Fn(usize) -> usize) {
        self.index[..self.length].iter_mut().for_each(|index| *index = position(*index as usize) as u32);
    }

    /// Leaves out the entries that are no larger than `floor`, and multiplies the others by `factor`.
    pub(super) fn scale_above(&mut self, floor: f64, factor: f64) {
        let entries = &mut self.value[..self.length];
        // One pass without branches marks those entries by 0. There seldom are any.
        let left_out = vectorized(
            #[inline(always)]
            || {
                let mut left_out = 0_u64;
                for entry in entries {
                    left_out += u64::from(entry.abs() <= floor);
                    *entry = if entry.abs() <= floor { 0.0 } else { factor * *entry };
                }
                left_out
            },
        );
        if left_out > 0 {
            for at in 0..std::mem::take(&mut self.length) {
                self.index[self.length] = self.index[at];
                self.value[self.length] = self.value[at];
                self.length += usize::from(self.value[at] != 0.0);
            }
        }
    }

    /// The entries appended since the last [`clear`](Self::clear).
    pub fn line(&self) -> Line<'_> {
        Line { index: &self.index[..self.length], value: &self.value[..self.length] }
    }

    /// A line of a matrix of this shape, as what `multiply` makes of a unit vector.
    pub(super) fn by_product(
        &mut self,
        shape: (usize, usize),
        axis: Axis,
        which: usize,
        multiply: impl FnOnce(&[f64], &mut [f64]) -> Result<()>,
    ) -> Result<Line<'_>> {
        check_which(shape, axis, which)?;
        let (count, length) = axis.lengths(shape);
        // Both hold only zeros between calls, so a failure leaves them out.
        let mut unit = std::mem::take(&mut self.unit_vector);
        let mut product = std::mem::take(&mut self.product);
        memory::grow("a unit vector", &mut unit, count)?;
        memory::grow("a row or column", &mut product, length)?;
        unit[which] = 1.0;
        multiply(&unit[..count], &mut product[..length])?;
        interrupt::poll()?;
        unit[which] = 0.0;
        self.clear();
        for (index, value) in product[..length].iter_mut().enumerate().filter(|(_, value)| **value != 0.0) {
            self.push(index, std::mem::take(value))?;
        }
        self.unit_vector = unit;
        self.product = product;
        Ok(self.line())
    }

    /// Adds up the entries that share a position.
    #[doc(hidden)]
    pub fn merge_repeats(&mut self, positions: usize) -> Result<()> {
        memory::grow("a row or column", &mut self.product, positions)?;
        for (&index, &value) in self.index.iter().zip(&self.value).take(self.length) {
            self.product[index as usize] += value;
        }
        let repeated = std::mem::take(&mut self.length);
        for at in 0..repeated {
            let index = self.index[at];
            let sum = std::mem::take(&mut self.product[index as usize]);
            self.index[self.length] = index;
            self.value[self.length] = sum;
            self.length += usize::from(sum != 0.0);
        }
        Ok(())
    }
}

/// Lines hold their positions in 32 bits, which halves the traffic of a sparse product's indices.
#[inline]
pub fn check_indexable((m, n): (usize, usize)) -> Result<()> {
    require!(
        m.max(n) <= u32::MAX as usize,
        "A",
        "is {m} x {n}; rows and columns are available up to 2^32 - 1 of each"
    );
    Ok(())
}

/// Fails unless a matrix of this shape has the row or column `which`.
#[inline]
pub fn check_which(shape: (usize, usize), axis: Axis, which: usize) -> Result<()> {
    let (count, _) = axis.lengths(shape);
    require!(which < count, "which", "is {which}, but there are {count} lines");
    check_indexable(shape)
}
