//! The pair (A, Aᵀ) of a pair (A, B).

use super::formula::{Form, Formula, Matrix, Part, Target, Wanted};
use crate::either_precision;
use crate::operator::axis::Direction;
use crate::operator::interface::LinesOf;
use crate::operator::walk::multiply_magnitudes;
use crate::{Buffers, Precision, Result};

pub struct Matched<'a> {
    pub part: Part<'a>,
}

impl Formula for Matched<'_> {
    fn parts(&self) -> &[Part<'_>] {
        std::slice::from_ref(&self.part)
    }

    fn shape(&self) -> (usize, usize) {
        self.part.shape()
    }

    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()> {
        let form = match (matrix.way(), matrix.form) {
            (Direction::Back, Form::Magnitudes) => {
                return multiply_magnitudes(&LinesOf::columns(&*self.part), buffers);
            }
            (Direction::Back, _) => Form::Transposed,
            (Direction::Forward, Form::Magnitudes) => Form::Magnitudes,
            (Direction::Forward, _) => Form::Plain,
        };
        let of_a = Matrix { of: Direction::Forward, form };
        either_precision!(buffers, |input, output| of_a.apply(&*self.part, input, output))
    }

    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool> {
        Wanted { direction: Direction::Forward, ..wanted }.append(&*self.part, 1.0, 0, target).map(|()| true)
    }

    fn is_matched(&self) -> bool {
        true
    }

    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.part.negligible_entry(precision)
    }
}
