//! What each kind of combination must say, and how it asks its parts.

use crate::either_precision;
use crate::geometry::Grid;
use crate::operator::axis::{Axis, Direction};
use crate::operator::capability::{Blocks, FusedUpdate, Gram, Layout, Norms, Properties};
use crate::operator::interface::{Operator, Part};
use crate::operator::line::{Line, LineBuffer};
use crate::runtime::memory::Spares;
use crate::{Buffers, Precision, Real, Result};
use std::ops::Range;

pub const WHAT: &str = "a part's product";

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Plain,
    Transposed,
    /// With each entry's magnitude in its place.
    Magnitudes,
}

/// One of A, B, Aᵀ, Bᵀ, |A| and |B|, as it is applied to some vectors.
#[derive(Clone, Copy)]
pub struct Matrix {
    pub of: Direction,
    pub form: Form,
    /// The number of vectors, which lie end to end. It is 1 for magnitudes.
    pub slices: usize,
}

impl Matrix {
    /// `Forward` if it takes an image to data.
    pub fn way(self) -> Direction {
        if self.form == Form::Transposed { self.of.opposite() } else { self.of }
    }

    /// The product of this matrix of `part` with the input.
    pub fn apply<T: Real>(self, part: &dyn Operator, input: &[T], output: &mut [T]) -> Result<()> {
        let buffers = T::buffers(input, output);
        match self.form {
            Form::Plain => part.apply(self.of, self.slices, buffers),
            Form::Transposed => part.apply_transposed(self.of, self.slices, buffers),
            Form::Magnitudes => resolved_magnitudes(part, self.of, buffers),
        }
    }
}

/// The product with |A| or |B| of a part. Only the part knows which of its sums are mere rounding, so they become 0
/// here.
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
        buffers: &Spares<LineBuffer>,
        visit: impl FnOnce(Line<'_>) -> Result<R>,
    ) -> Result<R> {
        buffers.with(|buffer| visit(part.line(self.direction, self.axis, self.which, buffer)?))
    }

    /// Appends this line of `part`, times `factor` and moved on by `offset`, without its negligible entries.
    pub fn append(self, part: &dyn Operator, factor: f64, offset: usize, to: &mut Target<'_>) -> Result<()> {
        let floor = part.negligible_entry(Precision::Double);
        // A projector traces its line into the buffer that it is given, where the line can then stay.
        if to.is_traced && offset == 0 && to.line.line().value.is_empty() {
            let entries =
                std::ptr::from_ref(part.line(self.direction, self.axis, self.which, to.line)?.value);
            if std::ptr::eq(entries, to.line.line().value) {
                to.line.scale_above(floor, factor);
                return Ok(());
            }
            to.line.clear();
        }
        self.read(part, to.buffers, |line| {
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
    /// Work space for the lines of the parts.
    pub buffers: &'t Spares<LineBuffer>,
    /// Whether every part is a projector or a stored matrix, and some part a projector.
    pub is_traced: bool,
}

/// The views of the first of some parts that has any. The parts have the same rows.
pub fn first_views(parts: &[Part<'_>]) -> Result<Vec<Range<usize>>> {
    let mut views = parts.iter().map(|part| part.views());
    views.find(|views| !views.as_ref().is_ok_and(Vec::is_empty)).unwrap_or(Ok(Vec::new()))
}

/// The grid of the parts that have one, if they agree on its pixels. The parts have the same columns.
pub fn common_grid<'p>(parts: &'p [Part<'_>]) -> Option<&'p Grid> {
    let mut grids = parts.iter().filter_map(|part| part.grid());
    grids.next().filter(|first| grids.all(|grid| (grid.size, grid.pixel) == (first.size, first.pixel)))
}

/// The capabilities that depend on the kind of formula. A formula names each one, and says why it lacks it.
pub struct Shortcuts<'a> {
    pub norms: Option<&'a dyn Norms>,
    pub blocks: Option<&'a dyn Blocks>,
    pub gram: Option<&'a dyn Gram>,
    pub update: Option<&'a dyn FusedUpdate>,
    pub layout: Option<&'a dyn Layout>,
}

pub trait Formula: Send + Sync {
    fn parts(&self) -> &[Part<'_>];

    fn shape(&self) -> (usize, usize);

    /// The product with a matrix. For magnitudes it is the formula of the parts' magnitudes.
    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()>;

    /// Appends a line to the empty target, if that is cheaper than a product; else returns false.
    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool>;

    /// The formula's properties, from those that every wrapper inherits from its parts.
    fn properties(&self, inherited: Properties) -> Properties;

    fn shortcuts(&self) -> Shortcuts<'_>;

    /// The transpose as a formula of the parts' transposes, if there is one.
    fn transposed<'b>(&self) -> Result<Option<Box<dyn Formula + 'b>>>
    where
        Self: 'b;

    /// Whether an entry of A or B may be a sum of terms of both signs.
    fn may_cancel(&self, _direction: Direction) -> Result<bool> {
        Ok(false)
    }

    /// Whether B is Aᵀ even if that is not so for the parts.
    fn is_matched(&self) -> bool {
        false
    }
}
