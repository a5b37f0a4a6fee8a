//! An operator made of two others.

use super::axis::{Axis, Direction};
use super::interface::{Operator, Pairing, nested};
use super::line::{Line, LineBuffer};
use crate::geometry::{Geometry, Grid};
use crate::require;
use crate::{Buffers, Precision, Result};
use std::sync::Arc;

/// Any m×n operator as A with any n×m operator as B. Each contributes its forward product.
pub struct Pair<'a> {
    forward: Arc<dyn Operator + 'a>,
    back: Arc<dyn Operator + 'a>,
    depth: usize,
}

impl<'a> Pair<'a> {
    /// Fails unless the shapes fit.
    pub fn new(a: Arc<dyn Operator + 'a>, b: Arc<dyn Operator + 'a>) -> Result<Self> {
        let (m, n) = a.shape();
        let (rows, cols) = b.shape();
        require!(
            (rows, cols) == (n, m),
            "B",
            "is {rows} x {cols}, but must be {n} x {m} to pair with an A of {m} x {n}"
        );
        require!(
            a.collective().or(b.collective()).is_none(),
            "A",
            "a distributed operator cannot be part of a pair"
        );
        Ok(Self { depth: nested([a.depth(), b.depth()])?, forward: a, back: b })
    }

    fn part(&self, direction: Direction) -> &dyn Operator {
        if direction == Direction::Forward { &*self.forward } else { &*self.back }
    }
}

impl Operator for Pair<'_> {
    fn shape(&self) -> (usize, usize) {
        self.forward.shape()
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.part(direction).apply(Direction::Forward, slices, buffers)
    }

    fn pairing(&self) -> Pairing {
        Pairing::Unmatched
    }

    fn has_transpose(&self, direction: Direction) -> bool {
        self.part(direction).has_transpose(Direction::Forward)
    }

    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.part(direction).apply_transposed(Direction::Forward, slices, buffers)
    }

    fn line<'b>(
        &'b self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'b mut LineBuffer,
    ) -> Result<Line<'b>> {
        let direction = if self.has_transpose(direction) { direction } else { axis.direction().opposite() };
        let axis = if direction == Direction::Forward { axis } else { axis.other() };
        self.part(direction).line(Direction::Forward, axis, which, buffer)
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.part(direction).apply_magnitudes(Direction::Forward, buffers)
    }

    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.forward.negligible_entry(precision)
    }

    fn precision(&self) -> Precision {
        if self.back.precision() == Precision::Single { Precision::Single } else { self.forward.precision() }
    }

    fn is_thread_bound(&self) -> bool {
        self.forward.is_thread_bound() || self.back.is_thread_bound()
    }

    fn geometry(&self) -> Option<&Geometry> {
        self.forward.geometry()
    }

    fn fourier_tolerance(&self) -> Option<f64> {
        self.back.fourier_tolerance().or(self.forward.fourier_tolerance())
    }

    fn depth(&self) -> usize {
        self.depth
    }

    fn on_grid(&self, grid: &Grid) -> Result<Option<Box<dyn Operator>>> {
        let Some((a, b)) = self.forward.on_grid(grid)?.zip(self.back.on_grid(grid)?) else { return Ok(None) };
        Ok(Some(Box::new(Pair::new(a.into(), b.into())?)))
    }
}
