//! A(i, :) and A(:, j).

use super::formula::{Block, Form, Formula, Matrix, Part, Target, WHAT, Wanted, has_cheap_lines};
use crate::either_precision;
use crate::operator::axis::Axis;
use crate::operator::line::LineBuffer;
use crate::runtime::interrupt::Pacer;
use crate::runtime::memory;
use crate::{Buffers, Precision, Real, Result, check};
use std::sync::OnceLock;

/// Up to one in this many of a projector's lines are quicker one by one than in a whole product.
const LINES_FOR_A_PRODUCT: usize = 64;
/// Of any other operator, whose lines may cost far more, this many are.
const FEW_LINES: usize = 4;

pub struct Selection<'a> {
    whole: Part<'a>,
    axis: Axis,
    /// In any order, and perhaps repeated.
    lines: Vec<usize>,
    places: OnceLock<Places>,
}

/// Where each line of the whole is found in the selection, as chains.
struct Places {
    first: Vec<Option<u32>>,
    next: Vec<Option<u32>>,
}

impl<'a> Selection<'a> {
    pub fn new(whole: Part<'a>, axis: Axis, lines: &[usize]) -> Result<Self> {
        let (count, _) = axis.lengths(whole.shape());
        check::among("lines", lines, count)?;
        let lines = memory::collect("lines", lines.iter().copied())?;
        Ok(Self { whole, axis, lines, places: OnceLock::new() })
    }

    fn count_of_whole(&self) -> usize {
        let (count, _) = self.axis.lengths(self.whole.shape());
        count
    }

    fn places(&self) -> Result<&Places> {
        memory::lazily(&self.places, || {
            let mut first = memory::zeros::<Option<u32>>("lines", self.count_of_whole())?;
            let next = self.lines.iter().enumerate().map(|(place, &line)| first[line].replace(place as u32));
            let next = memory::collect("lines", next)?;
            Ok(Places { first, next })
        })
    }

    fn multiply_in<T: Real>(&self, matrix: Matrix, input: &[T], output: &mut [T]) -> Result<()> {
        let whole = &*self.whole;
        let count = self.count_of_whole();
        let few = if whole.geometry().is_some() { count / LINES_FOR_A_PRODUCT } else { FEW_LINES };
        let has_lines = has_cheap_lines(whole) && whole.has_transpose(matrix.of);
        if has_lines && self.lines.len() <= few && matrix.form != Form::Magnitudes {
            return self.multiply_by_lines(matrix, input, output);
        }
        if self.axis == Axis::Row
            && let Some(block) = whole.row_block(&self.lines)?
        {
            return matrix.apply(&*block, input, output);
        }
        let mut all = memory::zeros(WHAT, count)?;
        if matrix.way().axis() == self.axis {
            matrix.apply(whole, input, &mut all)?;
            output.iter_mut().zip(&self.lines).for_each(|(value, &line)| *value = all[line]);
            return Ok(());
        }
        self.lines.iter().zip(input).for_each(|(&line, &value)| all[line] += value);
        matrix.apply(whole, &all, output)
    }

    fn multiply_by_lines<T: Real>(&self, matrix: Matrix, input: &[T], output: &mut [T]) -> Result<()> {
        let mut buffer = LineBuffer::default();
        let mut pacer = Pacer::default();
        output.fill(T::zero());
        for (place, &which) in self.lines.iter().enumerate() {
            let line = self.whole.line(matrix.of, self.axis, which, &mut buffer)?;
            if matrix.way().axis() == self.axis {
                output[place] = T::of(line.dot(input));
            } else {
                line.add_to(input[place].wide(), output);
            }
            pacer.did(line.value.len())?;
        }
        Ok(())
    }
}

impl Formula for Selection<'_> {
    fn parts(&self) -> &[Part<'_>] {
        std::slice::from_ref(&self.whole)
    }

    fn shape(&self) -> (usize, usize) {
        let (_, length) = self.axis.lengths(self.whole.shape());
        self.axis.lengths((self.lines.len(), length))
    }

    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| self.multiply_in(matrix, input, output))
    }

    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool> {
        if wanted.axis == self.axis {
            Wanted { which: self.lines[wanted.which], ..wanted }.append(&*self.whole, 1.0, 0, target)?;
            return Ok(true);
        }
        let Places { first, next } = self.places()?;
        wanted.read(&*self.whole, target.rooms, |line| {
            for (position, entry) in line.entries() {
                for place in std::iter::successors(first[position], |&place| next[place as usize]) {
                    target.line.push(place as usize, entry)?;
                }
            }
            Ok(true)
        })
    }

    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.whole.negligible_entry(precision)
    }

    fn row_block(&self, rows: &[usize]) -> Result<Option<Block<'_>>> {
        if self.axis == Axis::Column || rows.iter().any(|&row| row >= self.lines.len()) {
            return Ok(None);
        }
        Block::of(&*self.whole, &memory::collect("a block", rows.iter().map(|&row| self.lines[row]))?, 1.0)
    }
}
