//! [A₁; A₂; ...] and [A₁, A₂, ...].

use super::formula::{Block, Formula, Matrix, Part, Target, WHAT, Wanted};
use crate::either_precision;
use crate::operator::axis::Axis;
use crate::operator::interface::Operator;
use crate::operator::vector::add_scaled;
use crate::require;
use crate::runtime::memory;
use crate::{Buffers, Error, Precision, Real, Result};
use std::ops::Range;

pub struct Stack<'a> {
    /// Each part adds lines of this axis.
    axis: Axis,
    parts: Vec<Part<'a>>,
    /// The first line of each part, and then the number of lines.
    starts: Vec<usize>,
}

impl<'a> Stack<'a> {
    /// There must be a part.
    pub fn new(axis: Axis, parts: Vec<Part<'a>>) -> Result<Self> {
        let (_, needed) = axis.lengths(parts[0].shape());
        let across = if axis == Axis::Row { "columns" } else { "rows" };
        let mut starts = vec![0usize];
        for (i, part) in parts.iter().enumerate() {
            let (count, length) = axis.lengths(part.shape());
            require!(
                length == needed,
                "parts",
                "part {} has {length} {across}, but the first has {needed}",
                i + 1
            );
            starts
                .push(starts[i].checked_add(count).ok_or_else(|| Error::invalid("parts", "are too large"))?);
        }
        Ok(Self { axis, parts, starts })
    }

    /// Each part with its lines.
    fn spans(&self) -> impl Iterator<Item = (&dyn Operator, Range<usize>)> {
        self.parts.iter().zip(self.starts.windows(2)).map(|(part, ends)| (&**part as _, ends[0]..ends[1]))
    }

    fn holder_of(&self, line: usize) -> usize {
        self.starts[1..].partition_point(|&end| end <= line).min(self.parts.len() - 1)
    }

    fn multiply_in<T: Real>(&self, matrix: Matrix, input: &[T], output: &mut [T]) -> Result<()> {
        if matrix.way().axis() == self.axis {
            return self.spans().try_for_each(|(part, lines)| matrix.apply(part, input, &mut output[lines]));
        }
        let mut product = memory::zeros(WHAT, output.len())?;
        output.fill(T::zero());
        for (part, lines) in self.spans() {
            matrix.apply(part, &input[lines], &mut product)?;
            add_scaled(output, 1.0, &product);
        }
        Ok(())
    }
}

impl Formula for Stack<'_> {
    fn parts(&self) -> &[Part<'_>] {
        &self.parts
    }

    fn shape(&self) -> (usize, usize) {
        let (_, length) = self.axis.lengths(self.parts[0].shape());
        self.axis.lengths((self.starts[self.parts.len()], length))
    }

    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| self.multiply_in(matrix, input, output))
    }

    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool> {
        if wanted.axis == self.axis {
            let holder = self.holder_of(wanted.which);
            let within = Wanted { which: wanted.which - self.starts[holder], ..wanted };
            within.append(&*self.parts[holder], 1.0, 0, target)?;
        } else {
            self.spans().try_for_each(|(part, lines)| wanted.append(part, 1.0, lines.start, target))?;
        }
        Ok(true)
    }

    fn row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Option<Vec<f64>>> {
        let (m, _) = self.shape();
        let mut norms = memory::zeros("the weights", m)?;
        for (part, lines) in self.spans() {
            if self.axis == Axis::Row {
                norms[lines].copy_from_slice(&part.weighted_row_norms(weights, precision)?);
            } else {
                add_scaled(&mut norms, 1.0, &part.weighted_row_norms(weights.map(|w| &w[lines]), precision)?);
            }
        }
        Ok(Some(norms))
    }

    fn row_block(&self, rows: &[usize]) -> Result<Option<Block<'_>>> {
        let Some(&first) = rows.first().filter(|_| self.axis == Axis::Row) else { return Ok(None) };
        let holder = self.holder_of(first);
        let lines = self.starts[holder]..self.starts[holder + 1];
        if !rows.iter().all(|row| lines.contains(row)) {
            return Ok(None);
        }
        let within = memory::collect("a block", rows.iter().map(|row| row - lines.start))?;
        Block::of(&*self.parts[holder], &within, 1.0)
    }
}
