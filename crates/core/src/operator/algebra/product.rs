//! A₁·A₂, whose back matrix is B₂·B₁.

use super::cancellation::Signs;
use super::formula::{Formula, Matrix, Part, Target, WHAT, Wanted};
use crate::either_precision;
use crate::operator::axis::Direction;
use crate::operator::interface::Operator;
use crate::runtime::memory;
use crate::{Buffers, Precision, Real, Result};

/// A line that mixes more than one in this many of a factor's lines is found sooner by a product.
const LINES_FOR_A_PRODUCT: usize = 16;

pub struct Product<'a> {
    /// A₁ and A₂.
    pub factors: [Part<'a>; 2],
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
        let mut between = memory::zeros(WHAT, length)?;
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
        wanted.read(mixing, target.rooms, |shares| {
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
}
