//! An operator with its two matrices exchanged.

use super::axis::{Axis, Direction};
use super::interface::{Operator, Pairing, nested};
use super::line::{Line, LineBuffer};
use crate::geometry::Grid;
use crate::require;
use crate::{Buffers, Precision, Result};
use std::sync::Arc;

/// The pair (B, A) of an operator (A, B): what `A'` is in Octave.
pub struct Transposed<'a> {
    inner: Arc<dyn Operator + 'a>,
    depth: usize,
}

impl<'a> Transposed<'a> {
    /// Fails for a distributed operator.
    pub fn new(operator: Arc<dyn Operator + 'a>) -> Result<Self> {
        require!(operator.collective().is_none(), "A", "a distributed operator cannot be transposed");
        Ok(Self { depth: nested([operator.depth()])?, inner: operator })
    }
}

impl Operator for Transposed<'_> {
    fn shape(&self) -> (usize, usize) {
        Direction::Back.lengths(self.inner.shape())
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.inner.apply(direction.opposite(), slices, buffers)
    }

    fn pairing(&self) -> Pairing {
        self.inner.pairing()
    }

    fn has_transpose(&self, direction: Direction) -> bool {
        self.inner.has_transpose(direction.opposite())
    }

    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.inner.apply_transposed(direction.opposite(), slices, buffers)
    }

    fn line<'b>(
        &'b self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'b mut LineBuffer,
    ) -> Result<Line<'b>> {
        self.inner.line(direction.opposite(), axis.other(), which, buffer)
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.inner.apply_magnitudes(direction.opposite(), buffers)
    }

    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.inner.negligible_entry(precision)
    }

    fn precision(&self) -> Precision {
        self.inner.precision()
    }

    fn is_thread_bound(&self) -> bool {
        self.inner.is_thread_bound()
    }

    fn fourier_tolerance(&self) -> Option<f64> {
        self.inner.fourier_tolerance()
    }

    fn depth(&self) -> usize {
        self.depth
    }

    fn on_grid(&self, grid: &Grid) -> Result<Option<Box<dyn Operator>>> {
        let Some(inner) = self.inner.on_grid(grid)? else { return Ok(None) };
        Ok(Some(Box::new(Transposed::new(inner.into())?)))
    }
}
