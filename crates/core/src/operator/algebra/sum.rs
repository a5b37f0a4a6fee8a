//! A₁ + A₂ + ...

use super::cancellation::Signs;
use super::combination::Combination;
use super::formula::{Formula, Matrix, Shortcuts, Target, WHAT, Wanted, common_grid, first_views};
use super::row_blocks::blocks_of_parts;
use crate::either_precision;
use crate::geometry::Grid;
use crate::operator::axis::Direction;
use crate::operator::capability::{Blocks, Layout, Negligible, Properties, VoxelOrder};
use crate::operator::interface::{Operator, Part};
use crate::operator::transposed::transpose;
use crate::operator::vector::add_scaled;
use crate::runtime::memory;
use crate::{Buffers, Real, Result};
use std::ops::Range;

pub struct Sum<'a> {
    /// At least one, and all of one shape.
    pub terms: Vec<Part<'a>>,
}

impl Sum<'_> {
    fn multiply_in<T: Real>(&self, matrix: Matrix, input: &[T], output: &mut [T]) -> Result<()> {
        matrix.apply(&*self.terms[0], input, output)?;
        let mut product = memory::zeros(WHAT, output.len())?;
        for term in &self.terms[1..] {
            matrix.apply(&**term, input, &mut product)?;
            add_scaled(output, 1.0, &product);
        }
        Ok(())
    }
}

impl Formula for Sum<'_> {
    fn parts(&self) -> &[Part<'_>] {
        &self.terms
    }

    fn shape(&self) -> (usize, usize) {
        self.terms[0].shape()
    }

    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| self.multiply_in(matrix, input, output))
    }

    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool> {
        let (_, length) = wanted.axis.lengths(self.shape());
        self.terms.iter().try_for_each(|term| wanted.append(&**term, 1.0, 0, target))?;
        target.line.merge_repeats(length).map(|()| true)
    }

    fn may_cancel(&self, direction: Direction) -> Result<bool> {
        let first = Signs::of(&*self.terms[0], direction)?;
        for term in &self.terms[1..] {
            if first == Signs::Mixed || Signs::of(&**term, direction)? != first {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn properties(&self, inherited: Properties) -> Properties {
        let least = |precision| {
            self.terms.iter().map(|term| term.negligible_entry(precision)).fold(f64::INFINITY, f64::min)
        };
        Properties { negligible: Negligible::by(least), ..inherited }
    }

    fn shortcuts(&self) -> Shortcuts<'_> {
        Shortcuts {
            // The square of a sum of entries has terms that mix the parts.
            norms: None,
            gram: None,
            blocks: Some(self),
            // The rule needs the sum of all the back products.
            update: None,
            layout: Some(self),
        }
    }

    fn transposed<'b>(&self) -> Result<Option<Box<dyn Formula + 'b>>>
    where
        Self: 'b,
    {
        let terms =
            self.terms.iter().map(|term| transpose(term.clone() as Part<'b>)).collect::<Result<_>>()?;
        Ok(Some(Box::new(Sum { terms })))
    }
}

impl Blocks for Sum<'_> {
    fn of_rows(&self, rows: &[usize], order: VoxelOrder) -> Result<Option<Box<dyn Operator + '_>>> {
        let terms = blocks_of_parts(self.terms.iter().map(|term| (&**term as _, rows, order)))?;
        Ok(terms.map(|terms| Box::new(Combination::of(Sum { terms })) as _))
    }
}

impl Layout for Sum<'_> {
    fn views(&self) -> Result<Vec<Range<usize>>> {
        first_views(&self.terms)
    }

    /// Two rays that share no pixel within each term may share one across terms.
    fn separation(&self) -> Option<(usize, usize)> {
        None
    }

    fn grid(&self) -> Option<&Grid> {
        common_grid(&self.terms)
    }
}
