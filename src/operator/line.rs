//! Single rows and columns.

use super::{Axis, Direction, Operator};
use crate::error::require;
use crate::runtime::interrupt::Pacer;
use crate::runtime::memory::{self, Spares};
use crate::runtime::{parallel, prefetch};
use crate::{Buffers, Real, Result};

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
    pub(crate) fn dot_with(self, x: impl Fn(usize) -> f64) -> f64 {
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

    /// Adds `factor` times the line to `x`.
    #[inline]
    pub fn add_to<T: Real>(self, factor: f64, x: &mut [T]) {
        self.for_each(move |j, a| x[j] += T::of(factor * a));
    }

    /// Calls `visit(position, entry)` for each entry, in an unrolled loop. The loops are plain because an iterator's
    /// `for_each` may stay a call, which reloads all that `visit` captures.
    #[inline(always)]
    pub(crate) fn for_each(self, mut visit: impl FnMut(usize, f64)) {
        let ((indices, last_indices), (values, last_values)) =
            (self.index.as_chunks::<4>(), self.value.as_chunks::<4>());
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
        super::space::sum_of(self.value, self.value, |a, _| a * a)
    }

    /// The number of entries that are not zero.
    pub fn nonzeros(self) -> usize {
        self.value.iter().filter(|&&a| a != 0.0).count()
    }
}

/// Room for a line that an operator works out on demand.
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
            (indices[0], values[0]) = (index as u32, value);
            1
        })
    }

    /// The entries appended since the last [`clear`](Self::clear).
    pub fn line(&self) -> Line<'_> {
        Line { index: &self.index[..self.length], value: &self.value[..self.length] }
    }

    /// Adds up the entries that share a position.
    pub(crate) fn merge_repeats(&mut self, positions: usize) -> Result<()> {
        memory::grow("a row or column", &mut self.product, positions)?;
        for (&index, &value) in self.index.iter().zip(&self.value).take(self.length) {
            self.product[index as usize] += value;
        }
        let repeated = std::mem::take(&mut self.length);
        for at in 0..repeated {
            let index = self.index[at];
            let sum = std::mem::take(&mut self.product[index as usize]);
            (self.index[self.length], self.value[self.length]) = (index, sum);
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

#[inline]
pub fn check_which(shape: (usize, usize), axis: Axis, which: usize) -> Result<()> {
    let count = axis.lengths(shape).0;
    require!(which < count, "which", "is {which}, but there are {count} lines");
    check_indexable(shape)
}

pub(super) fn by_product<'a, A: Operator + ?Sized>(
    operator: &A,
    direction: Direction,
    axis: Axis,
    which: usize,
    buffer: &'a mut LineBuffer,
) -> Result<Line<'a>> {
    check_which(operator.shape(), axis, which)?;
    let (count, length) = axis.lengths(operator.shape());
    let (mut unit, mut product) =
        (std::mem::take(&mut buffer.unit_vector), std::mem::take(&mut buffer.product));
    memory::grow("a unit vector", &mut unit, count)?;
    memory::grow("a row or column", &mut product, length)?;
    unit[which] = 1.0;
    let buffers = Buffers::F64(&unit[..count], &mut product[..length]);
    let needed = axis.direction().opposite();
    if needed != direction && operator.has_transpose(direction) {
        operator.apply_transposed(direction, 1, buffers)?;
    } else {
        operator.apply(needed, 1, buffers)?;
    }
    crate::runtime::interrupt::poll()?;
    unit[which] = 0.0;
    buffer.clear();
    for (index, value) in product[..length].iter_mut().enumerate().filter(|(_, value)| **value != 0.0) {
        buffer.push(index, std::mem::take(value))?;
    }
    (buffer.unit_vector, buffer.product) = (unit, product);
    Ok(buffer.line())
}

/// [`Operator::apply_magnitudes`] for an operator whose lines are stored.
pub(super) fn apply_magnitudes(
    operator: &dyn Operator,
    direction: Direction,
    buffers: Buffers<'_>,
) -> Result<()> {
    crate::real::either_precision!(buffers, |input, output| {
        for_each_line(operator, (direction, direction.axis()), output, |_, line, result, ()| {
            *result = Real::of(line.entries().map(|(j, a)| a.abs() * input[j].wide()).sum());
            Ok(())
        })
        .map(drop)
    })
}

/// Calls `visit(which, line, &mut results[which], state)` for every line, on several threads if the operator
/// allows it. A state is used by one thread at a time; all that were needed are returned.
pub fn for_each_line<A: Operator + ?Sized, R: Send, S: Default + Send>(
    operator: &A,
    (direction, axis): (Direction, Axis),
    results: &mut [R],
    visit: impl Fn(usize, Line<'_>, &mut R, &mut S) -> Result<()> + Sync,
) -> Result<Vec<S>> {
    let (count, length) = axis.lengths(operator.shape());
    let nanoseconds =
        if operator.is_thread_bound() { 0.0 } else { 4.0 * count as f64 * (length as f64).sqrt() };
    let states = Spares::<(LineBuffer, S)>::default();
    if count > 0 && nanoseconds > 0.0 {
        // An operator that lays out its lines on first use does so now, with all threads free.
        states.with(|(buffer, _)| operator.line(direction, axis, 0, buffer).map(|_| ()))?;
    }
    parallel::for_each_part(results, 1, nanoseconds, |first, part| {
        states.with(|(buffer, state)| {
            let mut pacer = Pacer::default();
            for (which, result) in (first..).zip(part) {
                let line = operator.line(direction, axis, which, buffer)?;
                visit(which, line, result, state)?;
                pacer.did(line.value.len())?;
            }
            Ok(())
        })
    })?;
    Ok(states.into_items().map(|(_, state)| state).collect())
}
