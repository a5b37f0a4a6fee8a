//! The rows of an A that has no transpose.

use super::axis::{Axis, Direction};
use super::interface::{Operator, Pairing};
use super::line::{Line, LineBuffer};
use super::sparse::SparseMatrix;
use crate::geometry::Geometry;
use crate::runtime::memory;
use crate::{Buffers, Precision, Result};
use std::sync::OnceLock;

/// The same operator, which stores A from its columns when a row is first asked for. That takes 2n products, once.
/// The columns of B would take m in every sweep, and are the rows of another system.
pub struct StoredRows<'a> {
    inner: &'a dyn Operator,
    stored: OnceLock<SparseMatrix<'static>>,
}

impl<'a> StoredRows<'a> {
    /// None if the operator has its own rows, or is spread over processes.
    pub fn if_needed(inner: &'a dyn Operator) -> Option<Self> {
        let is_needed = !inner.has_rows() && inner.collective().is_none();
        is_needed.then(|| Self { inner, stored: OnceLock::new() })
    }
}

impl Operator for StoredRows<'_> {
    fn line<'b>(
        &'b self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'b mut LineBuffer,
    ) -> Result<Line<'b>> {
        if direction == Direction::Back || axis == Axis::Column {
            return self.inner.line(direction, axis, which, buffer);
        }
        let stored = memory::lazily(&self.stored, || SparseMatrix::store(self.inner, Direction::Forward))?;
        stored.line(direction, axis, which, buffer)
    }

    fn has_rows(&self) -> bool {
        true
    }

    fn shape(&self) -> (usize, usize) {
        self.inner.shape()
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.inner.apply(direction, slices, buffers)
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.inner.apply_magnitudes(direction, buffers)
    }

    fn pairing(&self) -> Pairing {
        self.inner.pairing()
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

    fn geometry(&self) -> Option<&Geometry> {
        self.inner.geometry()
    }
}
