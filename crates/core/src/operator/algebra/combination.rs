//! The operator that a formula of other operators stands for.

use super::formula::{Form, Formula, Matrix, Shortcuts, Target, Wanted};
use crate::operator::axis::{Axis, Direction};
use crate::operator::capability::{Capabilities, Entries, EntrySigns, LineCost, Properties};
use crate::operator::interface::{Operator, Pairing, Part};
use crate::operator::line::{Line, LineBuffer, check_which};
use crate::operator::lines_of::{LinesOf, line_by_product};
use crate::operator::walk;
use crate::runtime::memory::{self, Spares};
use crate::{Buffers, Result};
use std::sync::{Arc, OnceLock};

/// A multiple, sum, product, stack or selection of operators, which stays matrix-free. Its back matrix is the same
/// formula of the parts' back matrices. A row, a column or a block of views costs what those of the parts do. No part
/// may be distributed.
pub struct Combination<'a> {
    formula: Box<dyn Formula + 'a>,
    shape: (usize, usize),
    properties: Properties,
    is_distributed: bool,
    line_buffers: Spares<LineBuffer>,
    /// Whether entries of A, and of B, may be sums of terms of both signs.
    may_cancel: [OnceLock<bool>; 2],
}

impl<'a> Combination<'a> {
    pub(super) fn of(formula: impl Formula + 'a) -> Self {
        Self::of_boxed(Box::new(formula))
    }

    pub(super) fn of_boxed(formula: Box<dyn Formula + 'a>) -> Self {
        let parts = formula.parts();
        Self {
            shape: formula.shape(),
            properties: formula.properties(Properties::inherited(parts.iter().map(|part| &**part))),
            is_distributed: parts[0].collective().is_some(),
            formula,
            line_buffers: Spares::default(),
            may_cancel: Default::default(),
        }
    }

    fn parts(&self) -> impl Iterator<Item = &dyn Operator> {
        self.formula.parts().iter().map(|part| &**part)
    }
}

impl Operator for Combination<'_> {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.formula.multiply(Matrix { of: direction, form: Form::Plain, slices }, buffers)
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
        self.formula.multiply(Matrix { of: direction, form: Form::Transposed, slices }, buffers)
    }

    fn capabilities(&self) -> Capabilities<'_> {
        let Shortcuts { norms, blocks, gram, update, layout } = self.formula.shortcuts();
        Capabilities {
            entries: Some(self),
            norms,
            blocks,
            gram,
            update,
            // Only a stored matrix gains from it, and a formula changes the residual between that matrix's products.
            gradient: None,
            layout,
            // Filtered backprojection and the search for a margin take the data to be one scan's plain line integrals.
            scan: None,
            // Only a solver's scaling of the rows can have a distributed part.
            collective: if self.is_distributed { self.formula.parts()[0].collective() } else { None },
            properties: self.properties,
        }
    }

    fn transposed_by_parts<'b>(&self) -> Result<Option<Part<'b>>>
    where
        Self: 'b,
    {
        Ok(self.formula.transposed()?.map(|formula| Arc::new(Combination::of_boxed(formula)) as Part<'b>))
    }
}

impl Entries for Combination<'_> {
    fn line<'b>(
        &'b self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'b mut LineBuffer,
    ) -> Result<Line<'b>> {
        check_which(self.shape, axis, which)?;
        buffer.clear();
        let is_traced = self.properties.line_cost == LineCost::Traced;
        let mut target = Target { line: buffer, buffers: &self.line_buffers, is_traced };
        if self.formula.append_line(Wanted { direction, axis, which }, &mut target)? {
            return Ok(buffer.line());
        }
        line_by_product(self, direction, axis, which, buffer)
    }

    /// The hint is for stored rows. A formula copies those, which takes longer than the wait that the hint would save.
    fn expect_row(&self, _: usize) {}

    /// Where entries cancel, the parts' magnitudes are only a bound. That must do if there are no cheap lines.
    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        let Properties { line_cost, signs, .. } = self.properties;
        let known = &self.may_cancel[usize::from(direction == Direction::Back)];
        if line_cost < LineCost::Product
            && signs != EntrySigns::NonNegative
            && *memory::lazily(known, || self.formula.may_cancel(direction))?
        {
            return walk::multiply_magnitudes(&LinesOf::of_product(self, direction), buffers);
        }
        self.formula.multiply(Matrix { of: direction, form: Form::Magnitudes, slices: 1 }, buffers)
    }
}
