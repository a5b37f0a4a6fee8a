//! A stored sparse matrix.

use super::axis::{Axis, Direction};
use super::capability::{Capabilities, Entries, FusedGradient, LineCost, Properties};
use super::compressed::{Compressed, Position};
use super::interface::{Operator, Pairing};
use super::line::{Line, LineBuffer, check_indexable, check_which};
use super::lines_of::LinesOf;
use super::products::each_slice;
use super::vector::add_scaled;
use super::walk::multiply_magnitudes;
use crate::either_precision;
use crate::require;
use crate::runtime::memory::{self, Spares};
use crate::runtime::{parallel, prefetch};
use crate::{Buffers, Error, Result, check};
use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

/// A sparse matrix with its transpose as the back matrix. It computes in f64.
///
/// It keeps the lines it was given, and lays out the other kind when they are first needed, so that both
/// products run on all threads without scattering.
#[derive(Debug)]
pub struct SparseMatrix<'a> {
    axis: Axis,
    given: Compressed<'a>,
    other: OnceLock<Compressed<'static>>,
    sums: Spares<Vec<f64>>,
}

impl<'a> SparseMatrix<'a> {
    /// An m×n matrix from its compressed rows or columns: line i has the entries `starts[i]..starts[i + 1]`,
    /// at increasing `indices`. The values may be borrowed.
    pub fn new<I: Copy + TryInto<usize>>(
        shape: (usize, usize),
        axis: Axis,
        starts: &[I],
        indices: &[I],
        values: impl Into<Cow<'a, [f64]>>,
    ) -> Result<Self> {
        check_indexable(shape)?;
        let value = values.into();
        let (count, line_length) = axis.lengths(shape);
        check::length("starts", starts.len(), count + 1)?;
        check::length("indices", indices.len(), value.len())?;
        let position = |index: &I| (*index).try_into().unwrap_or(usize::MAX);
        let starts = memory::collect("starts", starts.iter().map(position))?;
        let entries = value.len();
        require!(
            starts[0] == 0 && starts[count] == entries && starts.is_sorted(),
            "starts",
            "must rise from 0 to the number of entries, {entries}"
        );
        let index =
            memory::collect("indices", indices.iter().map(|index| position(index).min(line_length) as u32))?;
        let matrix = Self::from_lines(axis, Compressed { starts, index, value, line_length });
        // The threads only look for a fault; the first one is then found again, so that the message is always the same.
        let check = |mut lines: Range<usize>| lines.try_for_each(|which| matrix.check_line(which));
        let nanoseconds = 2.0 * entries as f64;
        match parallel::for_each(
            parallel::ranges(count, parallel::task_size(count, nanoseconds)),
            nanoseconds,
            check,
        ) {
            Err(Error::InvalidArgument { .. }) => check(0..count)?,
            outcome => outcome?,
        }
        Ok(matrix)
    }

    /// Borrows the values of a `sprs` matrix.
    pub fn from_sprs(matrix: &'a sprs::CsMat<f64>) -> Result<Self> {
        let axis = if matrix.is_csr() { Axis::Row } else { Axis::Column };
        Self::new(matrix.shape(), axis, &matrix.proper_indptr(), matrix.indices(), matrix.data())
    }

    /// Stores the m×n matrix A (`Forward`) or the n×m matrix B (`Back`) of any operator.
    pub fn store(operator: &dyn Operator, direction: Direction) -> Result<SparseMatrix<'static>> {
        // A projector's rows are cheaper than its columns, but may need a transpose.
        let by_rows = direction == Direction::Back || operator.has_transpose(direction);
        let axis = if by_rows { Axis::Row } else { Axis::Column };
        let lines = Compressed::collect(&LinesOf { operator, direction, axis }, |entry| entry != 0.0)?;
        Ok(SparseMatrix::from_lines(if direction == Direction::Forward { axis } else { axis.other() }, lines))
    }

    #[doc(hidden)]
    pub fn from_lines(axis: Axis, given: Compressed<'a>) -> Self {
        Self { axis, given, other: OnceLock::new(), sums: Spares::default() }
    }

    /// The number of stored entries.
    pub fn entries(&self) -> usize {
        self.given.index.len()
    }

    /// The matrix in `sprs`'s compressed-column form.
    pub fn to_sprs(&self) -> Result<sprs::CsMat<f64>> {
        let (_, n) = self.shape();
        let mut starts = memory::zeros("the sparse matrix", n + 1)?;
        let mut rows = memory::zeros("the sparse matrix", self.entries())?;
        let mut values = memory::zeros("the sparse matrix", self.entries())?;
        self.write_columns::<usize>(&mut starts, &mut rows, &mut values)?;
        Ok(sprs::CsMat::new_csc(self.shape(), starts, rows, values))
    }

    /// Writes compressed columns, each in order of its rows.
    #[doc(hidden)]
    pub fn write_columns<I: Position>(
        &self,
        starts: &mut [I],
        rows: &mut [I],
        values: &mut [f64],
    ) -> Result<()> {
        let (_, n) = self.shape();
        check::length("starts", starts.len(), n + 1)?;
        check::length("indices", rows.len(), self.entries())?;
        check::length("values", values.len(), self.entries())?;
        self.lines(Axis::Row)?.transpose_into(starts, rows, values)
    }

    #[inline]
    fn lines(&self, axis: Axis) -> Result<&Compressed<'a>> {
        if axis == self.axis {
            Ok(&self.given)
        } else {
            memory::lazily(&self.other, || self.given.transposed())
        }
    }

    fn check_line(&self, which: usize) -> Result<()> {
        let line = self.given.line(which);
        let length = self.given.line_length;
        let rising = line.index.windows(2).fold(true, |all, pair| all & (pair[0] < pair[1]));
        require!(
            rising && line.index.last().is_none_or(|&last| (last as usize) < length),
            "indices",
            "must rise within each row or column, from 0 to below {length}"
        );
        if line.value.iter().fold(true, |all, a| all & a.is_finite()) {
            return Ok(());
        }
        let (at, entry) = line.entries().find(|(_, a)| !a.is_finite()).unwrap_or_default();
        Err(if self.axis == Axis::Row {
            non_finite_entry(which, at, entry)
        } else {
            non_finite_entry(at, which, entry)
        })
    }
}

pub(super) fn non_finite_entry(row: usize, column: usize, entry: f64) -> Error {
    Error::invalid(
        "A",
        format!("entry ({}, {}) (counting from 1) is {}", row + 1, column + 1, check::non_finite(entry)),
    )
}

impl Operator for SparseMatrix<'_> {
    fn shape(&self) -> (usize, usize) {
        self.axis.lengths((self.given.lines(), self.given.line_length))
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        let lines = self.lines(direction.axis())?;
        either_precision!(buffers, |input, output| each_slice(slices, input, output)
            .try_for_each(|(input, output)| lines.multiply(input, output)))
    }

    fn pairing(&self) -> Pairing {
        Pairing::Matched
    }

    fn capabilities(&self) -> Capabilities<'_> {
        let properties = Properties { line_cost: LineCost::Stored, ..Properties::default() };
        Capabilities { entries: Some(self), gradient: Some(self), properties, ..Capabilities::default() }
    }
}

impl FusedGradient for SparseMatrix<'_> {
    /// Memory is what limits a product, and each row is still in the cache for its second use.
    fn gradient(
        &self,
        x: &[f64],
        b: &[f64],
        weight: &(dyn Fn(usize) -> f64 + Sync),
        r: &mut [f64],
        g: &mut [f64],
    ) -> Result<bool> {
        let rows = self.lines(Axis::Row)?;
        let parts = parallel::threads();
        // Each thread needs an image of its own, and its one task must not be long.
        if !(16 * g.len()..1 << 25).contains(&(self.entries() / parts)) || g.is_empty() {
            return Ok(false);
        }
        self.sums.with(|sums| {
            memory::grow("the threads' images", sums, parts * g.len())?;
            let sums = &mut sums[..parts * g.len()];
            let size = r.len().div_ceil(parts);
            sums.fill(0.0);
            parallel::for_each(
                r.chunks_mut(size).zip(sums.chunks_mut(g.len())).enumerate(),
                self.entries() as f64,
                |(part, (r, sums))| {
                    for (i, r) in (part * size..).zip(r) {
                        *r = b[i] - rows.line(i).dot(x);
                        rows.line(i).add_to(weight(i) * *r, sums);
                    }
                    Ok(())
                },
            )?;
            g.fill(0.0);
            sums.chunks(g.len()).for_each(|sums| add_scaled(g, 1.0, sums));
            Ok(true)
        })
    }
}

impl Entries for SparseMatrix<'_> {
    #[inline]
    fn line<'b>(&'b self, _: Direction, axis: Axis, which: usize, _: &'b mut LineBuffer) -> Result<Line<'b>> {
        check_which(self.shape(), axis, which)?;
        Ok(self.lines(axis)?.line(which))
    }

    fn expect_row(&self, which: usize) {
        let rows = if self.axis == Axis::Row { Some(&self.given) } else { self.other.get() };
        if let Some(row) = rows.filter(|rows| which < rows.lines()).map(|rows| rows.line(which)) {
            row.value.iter().step_by(8).take(32).for_each(|value| prefetch(value));
            row.index.iter().step_by(16).take(16).for_each(|index| prefetch(index));
        }
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        multiply_magnitudes(&LinesOf::of_product(self, direction), buffers)
    }
}
