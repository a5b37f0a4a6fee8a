//! A block of rows or columns, as a small operator of its own.

use backray_core::operator::capability::VoxelOrder;
use backray_core::operator::compressed::Compressed;
use backray_core::operator::{
    Axis, Combination, Direction, LineBuffer, Operator, Pair, Pairing, SparseMatrix, quick_block,
};
use backray_core::runtime::{interrupt, memory};
use backray_core::{Real, Result};
use std::sync::Arc;

const WHAT: &str = "a block";

pub struct Submatrix<'p> {
    /// The block as an operator. Its rows are the block's rows of A, or its columns of A transposed.
    pub operator: Box<dyn Operator + 'p>,
    /// For each of the operator's columns, its position in the whole image (or data, for a block of columns). None if
    /// the operator has all columns.
    positions: Option<Vec<u32>>,
    /// The memory that the block's own copy of the entries takes.
    pub bytes: usize,
    /// Whether the operator fuses its back product with an update of the image.
    pub updates_in_place: bool,
}

/// Numbers the positions that a block's lines touch, as they are met.
#[derive(Default)]
pub struct Numbering {
    /// For each position its number plus 1, or 0. All are 0 between blocks.
    places: Vec<u32>,
    positions: Vec<u32>,
}

impl Numbering {
    fn number(&mut self, position: usize) -> Result<u32> {
        if self.places[position] == 0 {
            memory::push(WHAT, &mut self.positions, position as u32)?;
            self.places[position] = self.positions.len() as u32;
        }
        Ok(self.places[position] - 1)
    }

    /// The positions that were met, in the order of their numbers.
    fn finish(&mut self) -> Vec<u32> {
        self.positions.iter().for_each(|&position| self.places[position as usize] = 0);
        std::mem::take(&mut self.positions)
    }
}

impl<'p> Submatrix<'p> {
    /// Wraps an operator that has all the columns, and so is no copy.
    pub fn of(operator: Box<dyn Operator + 'p>) -> Self {
        Self { updates_in_place: operator.properties().updates_in_place, operator, positions: None, bytes: 0 }
    }

    pub fn new(
        whole: &'p dyn Operator,
        axis: Axis,
        lines: &[usize],
        numbering: &mut Numbering,
    ) -> Result<Self> {
        let (count, length) = axis.lengths(whole.shape());
        if axis == Axis::Row {
            if let Some(operator) = quick_block(whole, lines, VoxelOrder::Usual)? {
                return Ok(Self::of(operator));
            }
            if whole.is_thread_bound() || lines.len() == count {
                return Ok(Self::of(Box::new(Combination::selected_rows(whole, lines)?)));
            }
        }

        memory::grow(WHAT, &mut numbering.places, length)?;
        let is_pair = axis == Axis::Row && whole.pairing() != Pairing::Matched;
        let a = copy(whole, Direction::Forward, axis, lines, numbering)?;
        let b = is_pair.then(|| copy(whole, Direction::Back, axis, lines, numbering)).transpose()?;
        let positions = numbering.finish();
        let entries = a.index.len() + b.as_ref().map_or(0, |b| b.index.len());
        let matrix =
            |axis, part| SparseMatrix::from_lines(axis, Compressed { line_length: positions.len(), ..part });
        let operator: Box<dyn Operator> = match b {
            Some(b) => {
                Box::new(Pair::new(Arc::new(matrix(Axis::Row, a)), Arc::new(matrix(Axis::Column, b)))?)
            }
            None => Box::new(matrix(Axis::Row, a)),
        };
        Ok(Self { operator, positions: Some(positions), bytes: 24 * entries, updates_in_place: false })
    }

    pub fn is_copy(&self) -> bool {
        self.positions.is_some()
    }

    pub fn positions(&self) -> Option<&[u32]> {
        self.positions.as_deref()
    }

    /// The number of columns of the block's operator.
    pub fn width(&self) -> usize {
        let (_, width) = self.operator.shape();
        width
    }

    /// Sets each entry of `whole` that one of the block's columns stands for to `rule(position, entry, value)`.
    pub fn scatter<T: Real>(&self, values: &[T], whole: &mut [T], rule: impl Fn(usize, T, T) -> T) {
        match &self.positions {
            None => {
                for (j, (entry, &value)) in whole.iter_mut().zip(values).enumerate() {
                    *entry = rule(j, *entry, value);
                }
            }
            Some(positions) => {
                for (j, &value) in positions.iter().map(|&j| j as usize).zip(values) {
                    whole[j] = rule(j, whole[j], value);
                }
            }
        }
    }

    /// The part of `whole` that the block's columns stand for, copied to `scratch` if it is not all of it.
    pub fn gather<'v, T: Real>(&self, whole: &'v [T], scratch: &'v mut [T]) -> &'v [T] {
        let Some(positions) = &self.positions else { return whole };
        scratch.iter_mut().zip(positions).for_each(|(to, &j)| *to = whole[j as usize]);
        &scratch[..positions.len()]
    }
}

/// Copies the nonzeros of some rows or columns, with their positions renumbered by `numbering`. The caller sets
/// `line_length`, which is not yet known.
fn copy(
    whole: &dyn Operator,
    direction: Direction,
    axis: Axis,
    lines: &[usize],
    numbering: &mut Numbering,
) -> Result<Compressed<'static>> {
    let mut starts = memory::with_capacity(WHAT, lines.len() + 1)?;
    let mut index = Vec::new();
    let mut value = Vec::new();
    let mut buffer = LineBuffer::default();
    starts.push(0);
    for &which in lines {
        interrupt::poll()?;
        let line = whole.line(direction, axis, which, &mut buffer)?;
        for (position, entry) in line.entries().filter(|&(_, entry)| entry != 0.0) {
            memory::push(WHAT, &mut index, numbering.number(position)?)?;
            memory::push(WHAT, &mut value, entry)?;
        }
        starts.push(index.len());
    }
    Ok(Compressed { starts, index, value: value.into(), line_length: 0 })
}
