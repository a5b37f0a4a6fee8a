//! The operator that a formula of other operators stands for.

use super::formula::{Block, Form, Formula, Matrix, Part, Target, Wanted, has_cheap_lines};
use super::matched::Matched;
use super::multiple::Multiple;
use super::product::Product;
use super::selection::Selection;
use super::stack::Stack;
use super::sum::Sum;
use crate::either_precision;
use crate::operator::axis::{Axis, Direction};
use crate::operator::interface::{LinesOf, Operator, Pairing, line_by_product, nested};
use crate::operator::line::{Line, LineBuffer, check_which};
use crate::operator::products::each_slice;
use crate::operator::walk;
use crate::require;
use crate::runtime::memory::{self, Spares};
use crate::{Buffers, Precision, Real, Result, check};
use std::sync::{Arc, OnceLock};

/// A multiple, sum, product, stack or selection of operators, which stays matrix-free. Its back matrix is the same
/// formula of the parts' back matrices, and a row or a column costs what the parts' do. No part may be distributed.
///
/// ```
/// use backray::operator::{Axis, Combination, DenseMatrix, Direction, Products};
/// use std::sync::Arc;
///
/// let a = Arc::new(DenseMatrix::new((1, 2), vec![1.0, 2.0])?);
/// let l = Arc::new(DenseMatrix::new((1, 2), vec![1.0, -1.0])?);
/// let tikhonov = Combination::stack(Axis::Row, vec![a, Arc::new(Combination::multiple(l, 0.5)?)])?;
/// assert_eq!(tikhonov.times(Direction::Forward, &[3.0, 1.0])?, [5.0, 1.0]);
/// # Ok::<(), backray::Error>(())
/// ```
pub struct Combination<'a> {
    formula: Box<dyn Formula + 'a>,
    shape: (usize, usize),
    depth: usize,
    rooms: Spares<LineBuffer>,
    /// For A and for B.
    may_cancel: [OnceLock<bool>; 2],
}

impl<'a> Combination<'a> {
    /// c·A.
    pub fn multiple(a: Part<'a>, c: f64) -> Result<Self> {
        check::finite("c", &[c])?;
        Self::new(Multiple { part: a, c })
    }

    /// A₁ + A₂ + ...
    pub fn sum(parts: Vec<Part<'a>>) -> Result<Self> {
        require!(!parts.is_empty(), "parts", "is empty");
        let (m, n) = parts[0].shape();
        for (rows, columns) in parts.iter().map(|part| part.shape()) {
            require!(
                (rows, columns) == (m, n),
                "parts",
                "one is {rows} x {columns}, but the first is {m} x {n}"
            );
        }
        Self::new(Sum { terms: parts })
    }

    /// `left`·`right`.
    pub fn product(left: Part<'a>, right: Part<'a>) -> Result<Self> {
        let (_, columns) = left.shape();
        let (rows, _) = right.shape();
        require!(rows == columns, "right", "has {rows} rows, but left has {columns} columns");
        Self::new(Product { factors: [left, right] })
    }

    /// [A₁; A₂; ...] for [`Axis::Row`], and [A₁, A₂, ...] for [`Axis::Column`].
    pub fn stack(axis: Axis, parts: Vec<Part<'a>>) -> Result<Self> {
        require!(!parts.is_empty(), "parts", "is empty");
        Self::new(Stack::new(axis, parts)?)
    }

    /// These rows or columns of A, counted from 0, in any order and as often as they are listed.
    pub fn selection(a: Part<'a>, axis: Axis, lines: &[usize]) -> Result<Self> {
        Self::new(Selection::new(a, axis, lines)?)
    }

    /// A with Aᵀ in place of B.
    pub fn matched(a: Part<'a>) -> Result<Self> {
        require!(a.has_transpose(Direction::Forward), "A", "has no transpose");
        Self::new(Matched { part: a })
    }

    fn new(formula: impl Formula + 'a) -> Result<Self> {
        let parts = formula.parts();
        require!(
            parts.iter().all(|part| part.collective().is_none()),
            "A",
            "a distributed operator cannot be combined with others"
        );
        Ok(Self {
            shape: formula.shape(),
            depth: nested(parts.iter().map(|part| part.depth()))?,
            formula: Box::new(formula),
            rooms: Spares::default(),
            may_cancel: Default::default(),
        })
    }

    fn parts(&self) -> impl Iterator<Item = &dyn Operator> {
        self.formula.parts().iter().map(|part| &**part)
    }

    fn multiply(&self, matrix: Matrix, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| each_slice(slices, input, output)
            .try_for_each(|(input, output)| self.formula.multiply(matrix, Real::buffers(input, output))))
    }
}

impl Operator for Combination<'_> {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.multiply(Matrix { of: direction, form: Form::Plain }, slices, buffers)
    }

    fn pairing(&self) -> Pairing {
        let worse = |so_far, pairing| match (so_far, pairing) {
            (Pairing::Unmatched, _) | (_, Pairing::Matched) => so_far,
            _ => pairing,
        };
        let of_parts = self.parts().map(Operator::pairing).fold(Pairing::Matched, worse);
        if self.formula.is_matched() { Pairing::Matched } else { of_parts }
    }

    fn has_transpose(&self, direction: Direction) -> bool {
        self.formula.is_matched() || self.parts().all(|part| part.has_transpose(direction))
    }

    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.multiply(Matrix { of: direction, form: Form::Transposed }, slices, buffers)
    }

    fn line<'b>(
        &'b self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'b mut LineBuffer,
    ) -> Result<Line<'b>> {
        check_which(self.shape, axis, which)?;
        buffer.clear();
        let mut target = Target { line: buffer, rooms: &self.rooms };
        if self.formula.append_line(Wanted { direction, axis, which }, &mut target)? {
            return Ok(buffer.line());
        }
        line_by_product(self, direction, axis, which, buffer)
    }

    /// Where entries cancel, the parts' magnitudes are only a bound. That must do if there are no cheap lines.
    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        let known = &self.may_cancel[usize::from(direction == Direction::Back)];
        if has_cheap_lines(self) && *memory::lazily(known, || self.formula.may_cancel(direction))? {
            return walk::multiply_magnitudes(&LinesOf::of_product(self, direction), buffers);
        }
        self.formula.multiply(Matrix { of: direction, form: Form::Magnitudes }, buffers)
    }

    fn weighted_row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        let (_, n) = self.shape;
        check::length("weights", weights.map_or(n, <[f64]>::len), n)?;
        match self.formula.row_norms(weights, precision)? {
            Some(norms) => Ok(norms),
            None => walk::weighted_norms(&LinesOf::rows(self), weights, self.negligible_entry(precision)),
        }
    }

    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.formula.negligible_entry(precision)
    }

    fn precision(&self) -> Precision {
        let is_single = self.parts().any(|part| part.precision() == Precision::Single);
        if is_single { Precision::Single } else { Precision::Double }
    }

    fn is_thread_bound(&self) -> bool {
        self.parts().any(Operator::is_thread_bound)
    }

    fn row_block(&self, rows: &[usize]) -> Result<Option<Box<dyn Operator + '_>>> {
        let Some(Block { rows, factor }) = self.formula.row_block(rows)? else { return Ok(None) };
        Ok(Some(if factor == 1.0 { rows } else { Box::new(Combination::multiple(Arc::from(rows), factor)?) }))
    }

    fn fourier_tolerance(&self) -> Option<f64> {
        self.parts().find_map(Operator::fourier_tolerance)
    }

    fn depth(&self) -> usize {
        self.depth
    }
}
