//! c·A.

use super::formula::{Block, Form, Formula, Matrix, Part, Target, Wanted};
use crate::either_precision;
use crate::{Buffers, Precision, Real, Result};

pub struct Multiple<'a> {
    pub part: Part<'a>,
    pub c: f64,
}

impl Multiple<'_> {
    fn multiply_in<T: Real>(&self, matrix: Matrix, input: &[T], output: &mut [T]) -> Result<()> {
        let c = if matrix.form == Form::Magnitudes { self.c.abs() } else { self.c };
        matrix.apply(&*self.part, input, output)?;
        output.iter_mut().for_each(|value| *value = T::of(c * value.wide()));
        Ok(())
    }
}

impl Formula for Multiple<'_> {
    fn parts(&self) -> &[Part<'_>] {
        std::slice::from_ref(&self.part)
    }

    fn shape(&self) -> (usize, usize) {
        self.part.shape()
    }

    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| self.multiply_in(matrix, input, output))
    }

    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool> {
        wanted.append(&*self.part, self.c, 0, target).map(|()| true)
    }

    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.c.abs() * self.part.negligible_entry(precision)
    }

    fn row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Option<Vec<f64>>> {
        let mut norms = self.part.weighted_row_norms(weights, precision)?;
        norms.iter_mut().for_each(|norm| *norm *= self.c * self.c);
        Ok(Some(norms))
    }

    fn row_block(&self, rows: &[usize]) -> Result<Option<Block<'_>>> {
        Block::of(&*self.part, rows, self.c)
    }
}
