//! A₁·A₂, whose back matrix is B₂·B₁.

use super::cancellation::Signs;
use super::combination::Combination;
use super::formula::{Formula, Matrix, Shortcuts, Target, WHAT, Wanted};
use super::scaled::{Scaled, Scales};
use crate::either_precision;
use crate::geometry::Grid;
use crate::operator::axis::{Axis, Direction};
use crate::operator::capability::{Blocks, Layout, LineCost, Properties, VoxelOrder};
use crate::operator::interface::{Operator, Pairing, Part};
use crate::operator::line::LineBuffer;
use crate::operator::transposed::transpose;
use crate::runtime::memory;
use crate::{Buffers, Precision, Real, Result};
use std::ops::Range;

/// A line that mixes more than one in this many of a factor's lines is found sooner by a product.
const LINES_FOR_A_PRODUCT: usize = 16;

/// The formula for `left`·`right`. A diagonal matrix on the left scales the rows, which keeps more of the capabilities.
pub fn of<'a>(left: Part<'a>, right: Part<'a>) -> Result<Box<dyn Formula + 'a>> {
    Ok(match diagonal(&*left)? {
        Some(scales) => Box::new(Scaled::new(right, Scales::ByRow(scales.into()))),
        None => Box::new(Product { factors: [left, right] }),
    })
}

/// The diagonal of a stored square matrix that has no other entries.
fn diagonal(matrix: &dyn Operator) -> Result<Option<Vec<f64>>> {
    let (m, n) = matrix.shape();
    if m != n || matrix.pairing() != Pairing::Matched || matrix.properties().line_cost != LineCost::Stored {
        return Ok(None);
    }
    let mut diagonal = Vec::new();
    let mut buffer = LineBuffer::default();
    for j in 0..n {
        let column = matrix.line(Direction::Forward, Axis::Column, j, &mut buffer)?;
        if column.entries().any(|(i, entry)| i != j && entry != 0.0) {
            return Ok(None);
        }
        memory::push(WHAT, &mut diagonal, column.value.iter().sum())?;
    }
    Ok(Some(diagonal))
}

struct Product<'a> {
    /// A₁ and A₂.
    factors: [Part<'a>; 2],
}

impl Product<'_> {
    /// The factors in the order in which a vector that goes this way meets them.
    fn in_turn(&self, way: Direction) -> [&dyn Operator; 2] {
        let [left, right] = &self.factors;
        if way == Direction::Forward { [&**right, &**left] } else { [&**left, &**right] }
    }

    fn multiply_in<T: Real>(&self, matrix: Matrix, input: &[T], output: &mut [T]) -> Result<()> {
        let [first, second] = self.in_turn(matrix.way());
        let (length, _) = matrix.way().lengths(first.shape());
        let mut between = memory::zeros(WHAT, length.saturating_mul(matrix.slices))?;
        matrix.apply(first, input, &mut between)?;
        matrix.apply(second, &between, output)
    }
}

impl Formula for Product<'_> {
    fn parts(&self) -> &[Part<'_>] {
        &self.factors
    }

    fn shape(&self) -> (usize, usize) {
        let [(m, _), (_, n)] = self.factors.each_ref().map(|factor| factor.shape());
        (m, n)
    }

    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| self.multiply_in(matrix, input, output))
    }

    /// A row is a mixture of the rows of A₂, by a row of A₁. A column is a mixture of the columns of A₁.
    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool> {
        let [mixed, mixing] = self.in_turn(wanted.axis.direction());
        let (count, length) = wanted.axis.lengths(mixed.shape());
        let most =
            if mixed.is_thread_bound() { 1 } else { (count / LINES_FOR_A_PRODUCT).max(LINES_FOR_A_PRODUCT) };
        let floor = mixing.negligible_entry(Precision::Double);
        wanted.read(mixing, target.buffers, |shares| {
            if shares.nonzeros() > most {
                return Ok(false);
            }
            for (which, share) in shares.entries().filter(|(_, share)| share.abs() > floor) {
                Wanted { which, ..wanted }.append(mixed, share, 0, target)?;
            }
            target.line.merge_repeats(length).map(|()| true)
        })
    }

    fn may_cancel(&self, direction: Direction) -> Result<bool> {
        let [left, right] = &self.factors;
        Ok(Signs::of(&**left, direction)? == Signs::Mixed || Signs::of(&**right, direction)? == Signs::Mixed)
    }

    fn properties(&self, inherited: Properties) -> Properties {
        // A line mixes as many lines of one factor as a line of the other has entries.
        Properties { line_cost: inherited.line_cost.max(LineCost::Unknown), ..inherited }
    }

    fn shortcuts(&self) -> Shortcuts<'_> {
        Shortcuts {
            // An entry is a sum of the factors' entries, so its square has terms that mix them.
            norms: None,
            gram: None,
            blocks: Some(self),
            // The rule needs B₂ times the whole of the first back product.
            update: None,
            layout: Some(self),
        }
    }

    fn transposed<'b>(&self) -> Result<Option<Box<dyn Formula + 'b>>>
    where
        Self: 'b,
    {
        let [left, right] = self.factors.clone();
        of(transpose(right)?, transpose(left)?).map(Some)
    }
}

impl Blocks for Product<'_> {
    fn of_rows(&self, rows: &[usize], order: VoxelOrder) -> Result<Option<Box<dyn Operator + '_>>> {
        let [left, right] = &self.factors;
        // The right factor's columns are in the usual order.
        let block = if order == VoxelOrder::Usual { left.row_block(rows)? } else { None };
        Ok(block
            .map(|left| Box::new(Combination::of(Product { factors: [left.into(), right.clone()] })) as _))
    }
}

impl Layout for Product<'_> {
    fn views(&self) -> Result<Vec<Range<usize>>> {
        self.factors[0].views()
    }

    /// The right factor mixes the pixels.
    fn separation(&self) -> Option<(usize, usize)> {
        None
    }

    /// A right factor without a grid may take coefficients in another basis, so the left one's does not count.
    fn grid(&self) -> Option<&Grid> {
        self.factors[1].grid()
    }
}
