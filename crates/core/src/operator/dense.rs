//! A stored dense matrix.

use super::axis::{Axis, Direction};
use super::capability::{Capabilities, Entries, LineCost, Properties};
use super::compressed::Compressed;
use super::interface::{Operator, Pairing};
use super::line::{Line, LineBuffer, check_indexable, check_which};
use super::lines_of::LinesOf;
use super::products::each_slice;
use super::sparse::non_finite_entry;
use super::vector::sum_of;
use super::walk::multiply_magnitudes;
use crate::either_precision;
use crate::runtime::{memory, parallel, vectorized};
use crate::{Buffers, Real, Result, check};
use std::borrow::Cow;
use std::sync::OnceLock;

/// A column-major matrix with its transpose as the back matrix. It computes in f64.
#[derive(Debug)]
pub struct DenseMatrix<'a> {
    m: usize,
    n: usize,
    values: Cow<'a, [f64]>,
    /// 0, 1, 2, ...: the positions of a full line.
    positions: Vec<u32>,
    mostly_zero: bool,
    by_rows: OnceLock<Vec<f64>>,
    /// The nonzeros by rows and by columns, for a matrix that is mostly zero.
    compressed: [OnceLock<Compressed<'static>>; 2],
}

impl<'a> DenseMatrix<'a> {
    /// An m×n matrix from its columns, end to end. The values may be borrowed.
    pub fn new(shape: (usize, usize), values: impl Into<Cow<'a, [f64]>>) -> Result<Self> {
        let (m, n) = shape;
        let values = values.into();
        check_indexable(shape)?;
        check::length("values", values.len(), check::element_count("A", &[m, n])?)?;
        if let Some(at) = values.iter().position(|a| !a.is_finite()) {
            return Err(non_finite_entry(at % m, at / m, values[at]));
        }
        let mostly_zero = 4 * values.iter().filter(|&&a| a != 0.0).count() < values.len();
        let positions = memory::collect("A", 0..m.max(n) as u32)?;
        Ok(Self {
            m,
            n,
            values,
            positions,
            mostly_zero,
            by_rows: OnceLock::new(),
            compressed: Default::default(),
        })
    }

    /// The columns, end to end.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    fn column(&self, j: usize) -> &[f64] {
        &self.values[j * self.m..][..self.m]
    }

    fn multiply<T: Real>(&self, direction: Direction, input: &[T], output: &mut [T]) -> Result<()> {
        const ROWS: usize = 256;
        parallel::for_each_part(output, 1, 0.5 * self.values.len() as f64, |first, part| {
            if direction == Direction::Back {
                for (j, result) in (first..).zip(part) {
                    *result = T::of(vectorized(
                        #[inline(always)]
                        || sum_of(self.column(j), input, |a, y| a * y),
                    ));
                }
                return Ok(());
            }
            for (first, rows) in (first..).step_by(ROWS).zip(part.chunks_mut(ROWS)) {
                let mut sums = [0.0; ROWS];
                vectorized(
                    #[inline(always)]
                    || {
                        for (j, x) in input.iter().enumerate() {
                            let column = &self.column(j)[first..][..rows.len()];
                            sums.iter_mut().zip(column).for_each(|(sum, a)| *sum += a * x.wide());
                        }
                    },
                );
                rows.iter_mut().zip(sums).for_each(|(result, sum)| *result = T::of(sum));
            }
            Ok(())
        })
    }

    fn transposed_values(&self) -> Result<Vec<f64>> {
        const ROWS: usize = 8;
        let n = self.n;
        let mut by_rows = memory::zeros("the rows of A", self.values.len())?;
        parallel::for_each(
            by_rows.chunks_mut((ROWS * n).max(1)).enumerate(),
            2.0 * self.values.len() as f64,
            |(block, rows)| {
                for j in 0..n {
                    rows.chunks_mut(n).zip(&self.column(j)[block * ROWS..]).for_each(|(row, &a)| row[j] = a);
                }
                Ok(())
            },
        )?;
        Ok(by_rows)
    }

    fn nonzeros(&self, axis: Axis) -> Result<&Compressed<'static>> {
        memory::lazily(&self.compressed[axis as usize], || {
            if axis == Axis::Row {
                return self.nonzeros(Axis::Column)?.transposed();
            }
            let positions = memory::collect("A", self.positions.iter().copied())?;
            let full = DenseMatrix {
                m: self.m,
                n: self.n,
                values: self.values().into(),
                positions,
                mostly_zero: false,
                by_rows: OnceLock::new(),
                compressed: Default::default(),
            };
            Compressed::collect(&LinesOf::columns(&full), |entry| entry != 0.0)
        })
    }
}

impl Operator for DenseMatrix<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.m, self.n)
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| each_slice(slices, input, output)
            .try_for_each(|(input, output)| self.multiply(direction, input, output)))
    }

    fn pairing(&self) -> Pairing {
        Pairing::Matched
    }

    fn capabilities(&self) -> Capabilities<'_> {
        let properties = Properties { line_cost: LineCost::Stored, ..Properties::default() };
        Capabilities { entries: Some(self), properties, ..Capabilities::default() }
    }
}

impl Entries for DenseMatrix<'_> {
    fn line<'b>(&'b self, _: Direction, axis: Axis, which: usize, _: &'b mut LineBuffer) -> Result<Line<'b>> {
        check_which(self.shape(), axis, which)?;
        if self.mostly_zero {
            return Ok(self.nonzeros(axis)?.line(which));
        }
        let value = match axis {
            Axis::Column => self.column(which),
            Axis::Row => {
                &memory::lazily(&self.by_rows, || self.transposed_values())?[which * self.n..][..self.n]
            }
        };
        Ok(Line { index: &self.positions[..value.len()], value })
    }

    fn expect_row(&self, _: usize) {}

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        multiply_magnitudes(&LinesOf::of_product(self, direction), buffers)
    }
}
