//! The rows and columns of any operator.

use super::axis::{Axis, Direction};
use super::interface::Operator;
use super::line::{Line, LineBuffer};
use super::walk::Lines;
use crate::{Buffers, Result};

/// A row or column as the product with a unit vector. If that needs a transpose which the operator lacks, the other
/// matrix of the pair stands in.
pub(super) fn line_by_product<'a, A: Operator + ?Sized>(
    operator: &A,
    direction: Direction,
    axis: Axis,
    which: usize,
    buffer: &'a mut LineBuffer,
) -> Result<Line<'a>> {
    let needed = axis.direction().opposite();
    buffer.by_product(operator.shape(), axis, which, |unit, line| {
        if needed != direction && operator.has_transpose(direction) {
            operator.apply_transposed(direction, 1, Buffers::F64(unit, line))
        } else {
            operator.apply(needed, 1, Buffers::F64(unit, line))
        }
    })
}

/// The rows or the columns of an operator's A (`Forward`) or Bᵀ (`Back`).
pub struct LinesOf<'a, A: ?Sized> {
    /// The operator that gives the lines.
    pub operator: &'a A,
    /// `Forward` for A, and `Back` for Bᵀ.
    pub direction: Direction,
    /// Rows or columns.
    pub axis: Axis,
}

impl<'a, A: Operator + ?Sized> LinesOf<'a, A> {
    /// The rows of A.
    pub fn rows(operator: &'a A) -> Self {
        Self { operator, direction: Direction::Forward, axis: Axis::Row }
    }

    /// The columns of A.
    pub fn columns(operator: &'a A) -> Self {
        Self { operator, direction: Direction::Forward, axis: Axis::Column }
    }

    /// The lines that each give one value of a product in this direction.
    pub fn of_product(operator: &'a A, direction: Direction) -> Self {
        Self { operator, direction, axis: direction.axis() }
    }
}

impl<A: Operator + ?Sized> Lines for LinesOf<'_, A> {
    fn count(&self) -> usize {
        let (count, _) = self.axis.lengths(self.operator.shape());
        count
    }

    fn length(&self) -> usize {
        let (_, length) = self.axis.lengths(self.operator.shape());
        length
    }

    fn is_thread_bound(&self) -> bool {
        self.operator.is_thread_bound()
    }

    #[inline]
    fn line<'b>(&'b self, which: usize, buffer: &'b mut LineBuffer) -> Result<Line<'b>> {
        self.operator.line(self.direction, self.axis, which, buffer)
    }
}
