//! Some of an operator's rows, by whole products.

use super::axis::{Axis, Direction};
use super::interface::Operator;
use super::line::{Line, LineBuffer};
use crate::either_precision;
use crate::geometry::Geometry;
use crate::runtime::memory;
use crate::{Buffers, Precision, Real, Result};
use std::ops::Deref;

const WHAT: &str = "a block";

/// It serves the block methods, which pass one vector at a time and ask only for rows.
pub struct SelectedRows<'a> {
    whole: Whole<'a>,
    rows: Vec<usize>,
}

enum Whole<'a> {
    Borrowed(&'a dyn Operator),
    Owned(Box<dyn Operator + 'a>),
}

impl<'a> Deref for Whole<'a> {
    type Target = dyn Operator + 'a;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Borrowed(whole) => *whole,
            Self::Owned(whole) => &**whole,
        }
    }
}

impl<'a> SelectedRows<'a> {
    /// The rows must rise.
    pub fn new(whole: &'a dyn Operator, rows: &[usize]) -> Result<Self> {
        Ok(Self { whole: Whole::Borrowed(whole), rows: memory::collect(WHAT, rows.iter().copied())? })
    }

    /// The same, by products of only the views that the rows lie in. None unless the operator has such blocks, and the
    /// rows fill a good part of those views.
    pub fn within_views(whole: &'a dyn Operator, rows: &[usize]) -> Result<Option<Self>> {
        let Some(each) = whole.geometry().map(Geometry::bins_per_view) else { return Ok(None) };
        let by_view = || rows.chunk_by(|a, b| a / each == b / each);
        let covered = by_view().count() * each;
        if rows.len() < covered / 8 {
            return Ok(None);
        }
        let mut all_rows = memory::with_capacity(WHAT, covered)?;
        let mut places = memory::with_capacity(WHAT, rows.len())?;
        for rows in by_view() {
            let first = rows[0] / each * each;
            places.extend(rows.iter().map(|row| all_rows.len() + (row - first)));
            all_rows.extend(first..first + each);
        }
        Ok(whole.row_block(&all_rows)?.map(|views| Self { whole: Whole::Owned(views), rows: places }))
    }

    fn through(
        &self,
        direction: Direction,
        buffers: Buffers<'_>,
        product: impl Fn(Buffers<'_>) -> Result<()>,
    ) -> Result<()> {
        let (m, _) = self.whole.shape();
        if self.rows.len() == m {
            return product(buffers);
        }
        either_precision!(buffers, |input, output| {
            let mut data = memory::zeros(WHAT, m)?;
            if direction == Direction::Back {
                self.rows.iter().zip(input).for_each(|(&i, &value)| data[i] = value);
                return product(Real::buffers(&data, output));
            }
            product(Real::buffers(input, &mut data))?;
            output.iter_mut().zip(&self.rows).for_each(|(value, &i)| *value = data[i]);
            Ok(())
        })
    }
}

impl Operator for SelectedRows<'_> {
    fn shape(&self) -> (usize, usize) {
        let (_, n) = self.whole.shape();
        (self.rows.len(), n)
    }

    fn apply(&self, direction: Direction, _: usize, buffers: Buffers<'_>) -> Result<()> {
        self.through(direction, buffers, |buffers| self.whole.apply(direction, 1, buffers))
    }

    fn has_transpose(&self, direction: Direction) -> bool {
        self.whole.has_transpose(direction)
    }

    fn apply_transposed(&self, direction: Direction, _: usize, buffers: Buffers<'_>) -> Result<()> {
        self.through(direction.opposite(), buffers, |buffers| {
            self.whole.apply_transposed(direction, 1, buffers)
        })
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.through(direction, buffers, |buffers| self.whole.apply_magnitudes(direction, buffers))
    }

    fn line<'b>(
        &'b self,
        direction: Direction,
        _: Axis,
        which: usize,
        buffer: &'b mut LineBuffer,
    ) -> Result<Line<'b>> {
        self.whole.line(direction, Axis::Row, self.rows[which], buffer)
    }

    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.whole.negligible_entry(precision)
    }

    fn is_thread_bound(&self) -> bool {
        self.whole.is_thread_bound()
    }
}
