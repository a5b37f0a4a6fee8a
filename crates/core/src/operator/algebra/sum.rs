//! A₁ + A₂ + ...

use super::cancellation::Signs;
use super::formula::{Formula, Matrix, Part, Target, WHAT, Wanted};
use crate::either_precision;
use crate::operator::axis::Direction;
use crate::operator::vector::add_scaled;
use crate::runtime::memory;
use crate::{Buffers, Precision, Real, Result};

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

    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.terms.iter().map(|term| term.negligible_entry(precision)).fold(f64::INFINITY, f64::min)
    }
}
