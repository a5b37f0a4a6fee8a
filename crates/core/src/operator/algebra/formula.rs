//! What each kind of combination must say, and how it asks its parts.

use crate::either_precision;
use crate::operator::axis::{Axis, Direction};
use crate::operator::interface::Operator;
use crate::operator::line::{Line, LineBuffer};
use crate::runtime::memory::Spares;
use crate::{Buffers, Precision, Real, Result};
use std::sync::Arc;

pub const WHAT: &str = "a part's product";

pub type Part<'a> = Arc<dyn Operator + 'a>;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Plain,
    Transposed,
    Magnitudes,
}

/// One of A, B, Aᵀ, Bᵀ, |A| and |B|.
#[derive(Clone, Copy)]
pub struct Matrix {
    pub of: Direction,
    pub form: Form,
}

impl Matrix {
    /// `Forward` if it takes an image to data.
    pub fn way(self) -> Direction {
        if self.form == Form::Transposed { self.of.opposite() } else { self.of }
    }

    /// The product of this matrix of `part` with one vector.
    pub fn apply<T: Real>(self, part: &dyn Operator, input: &[T], output: &mut [T]) -> Result<()> {
        let buffers = T::buffers(input, output);
        match self.form {
            Form::Plain => part.apply(self.of, 1, buffers),
            Form::Transposed => part.apply_transposed(self.of, 1, buffers),
            Form::Magnitudes => resolved_magnitudes(part, self.of, buffers),
        }
    }
}

/// Only the part knows which of its sums are mere rounding, so they become 0 here.
fn resolved_magnitudes(part: &dyn Operator, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
    fn resolve<T: Real>(part: &dyn Operator, direction: Direction, v: &[T], sums: &mut [T]) -> Result<()> {
        part.apply_magnitudes(direction, T::buffers(v, sums))?;
        let least = v.iter().map(|v| v.wide().abs()).filter(|&v| v > 0.0).reduce(f64::min);
        let floor = T::of(least.unwrap_or(0.0) * part.negligible_entry(Precision::of::<T>()));
        sums.iter_mut().for_each(|sum| *sum = if sum.abs() > floor { sum.abs() } else { T::zero() });
        Ok(())
    }
    either_precision!(buffers, |v, sums| resolve(part, direction, v, sums))
}

/// A row or a column of A (`Forward`) or of Bᵀ (`Back`).
#[derive(Clone, Copy)]
pub struct Wanted {
    pub direction: Direction,
    pub axis: Axis,
    pub which: usize,
}

impl Wanted {
    /// Shows `visit` this line of `part`.
    pub fn read<R>(
        self,
        part: &dyn Operator,
        rooms: &Spares<LineBuffer>,
        visit: impl FnOnce(Line<'_>) -> Result<R>,
    ) -> Result<R> {
        rooms.with(|room| visit(part.line(self.direction, self.axis, self.which, room)?))
    }

    /// Appends this line of `part`, times `factor` and moved on by `offset`, without its negligible entries.
    pub fn append(self, part: &dyn Operator, factor: f64, offset: usize, to: &mut Target<'_>) -> Result<()> {
        let floor = part.negligible_entry(Precision::Double);
        self.read(part, to.rooms, |line| {
            to.line.append(line.value.len(), |indices, values| {
                let mut count = 0;
                for (position, entry) in line.entries() {
                    indices[count] = (position + offset) as u32;
                    values[count] = factor * entry;
                    count += usize::from(entry.abs() > floor);
                }
                count
            })
        })
    }
}

/// Where a line is put together.
pub struct Target<'t> {
    pub line: &'t mut LineBuffer,
    /// For the lines of the parts.
    pub rooms: &'t Spares<LineBuffer>,
}

/// Whether an operator has lines, and each costs less than a product.
pub fn has_cheap_lines(operator: &dyn Operator) -> bool {
    !operator.is_thread_bound() && operator.fourier_tolerance().is_none()
}

pub trait Formula: Send + Sync {
    fn parts(&self) -> &[Part<'_>];

    fn shape(&self) -> (usize, usize);

    /// The product with one vector. For magnitudes it is that of the parts' magnitudes.
    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()>;

    /// Appends a line to the empty target, if that is cheaper than a product; else returns false.
    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool>;

    /// Whether an entry may be a sum of terms of both signs.
    fn may_cancel(&self, _direction: Direction) -> Result<bool> {
        Ok(false)
    }

    /// Whether B is Aᵀ even if that is not so for the parts.
    fn is_matched(&self) -> bool {
        false
    }

    fn negligible_entry(&self, _precision: Precision) -> f64 {
        0.0
    }

    /// [`Operator::weighted_row_norms`], if those of the parts give them.
    fn row_norms(&self, _weights: Option<&[f64]>, _precision: Precision) -> Result<Option<Vec<f64>>> {
        Ok(None)
    }

    /// [`Operator::row_block`], if that of a part gives it.
    fn row_block(&self, _rows: &[usize]) -> Result<Option<Block<'_>>> {
        Ok(None)
    }
}

/// Some rows of a part, and the number by which they are multiplied.
pub struct Block<'b> {
    pub rows: Box<dyn Operator + 'b>,
    pub factor: f64,
}

impl<'b> Block<'b> {
    pub fn of(part: &'b dyn Operator, rows: &[usize], factor: f64) -> Result<Option<Self>> {
        Ok(part.row_block(rows)?.map(|rows| Self { rows, factor }))
    }
}
