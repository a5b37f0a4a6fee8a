//! The rows of an A that has no transpose.

use super::axis::{Axis, Direction};
use super::capability::{Capabilities, Entries, Properties};
use super::forwarded::{Forwarded, Held};
use super::interface::{Operator, Pairing};
use super::line::{Line, LineBuffer};
use super::sparse::SparseMatrix;
use crate::runtime::memory;
use crate::{Buffers, Result};
use std::sync::OnceLock;

/// An operator that stores A from its columns when a row is first asked for. That takes 2n products, once. The columns
/// of B would take m products in every sweep, and are the rows of another system.
pub struct StoredRows<'a> {
    operator: Forwarded<'a>,
    stored: OnceLock<SparseMatrix<'static>>,
}

impl<'a> StoredRows<'a> {
    /// None if the operator has its own rows, or is spread over processes.
    pub fn if_needed(operator: &'a dyn Operator) -> Option<Self> {
        let is_needed = !operator.has_rows() && operator.collective().is_none();
        is_needed
            .then(|| Self { operator: Forwarded::new(Held::Borrowed(operator)), stored: OnceLock::new() })
    }
}

impl Operator for StoredRows<'_> {
    fn shape(&self) -> (usize, usize) {
        self.operator.shape()
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.operator.apply(direction, slices, buffers)
    }

    fn pairing(&self) -> Pairing {
        self.operator.pairing()
    }

    fn has_transpose(&self, direction: Direction) -> bool {
        self.operator.has_transpose(direction)
    }

    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.operator.apply_transposed(direction, slices, buffers)
    }

    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities {
            entries: Some(self),
            // The operator's own norms, blocks and Gram matrix would have the columns of B for their rows.
            norms: None,
            blocks: None,
            gram: None,
            update: Some(&self.operator),
            gradient: Some(&self.operator),
            layout: Some(&self.operator),
            scan: Some(&self.operator),
            // A distributed operator is not wrapped.
            collective: None,
            properties: Properties { has_rows: Some(true), ..self.operator.properties },
        }
    }
}

impl Entries for StoredRows<'_> {
    fn line<'b>(
        &'b self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'b mut LineBuffer,
    ) -> Result<Line<'b>> {
        let operator = &*self.operator.inner;
        if direction == Direction::Back || axis == Axis::Column {
            return operator.line(direction, axis, which, buffer);
        }
        let stored = memory::lazily(&self.stored, || SparseMatrix::store(operator, Direction::Forward))?;
        Entries::line(stored, direction, axis, which, buffer)
    }

    fn expect_row(&self, which: usize) {
        if let Some(stored) = self.stored.get() {
            Entries::expect_row(stored, which);
        }
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.operator.inner.apply_magnitudes(direction, buffers)
    }
}
