//! An operator with its two matrices exchanged.

use super::axis::{Axis, Direction};
use super::capability::{Capabilities, Entries, Properties, Scanned};
use super::forwarded::{Forwarded, Held};
use super::interface::{Operator, Pairing, Part};
use super::line::{Line, LineBuffer};
use crate::geometry::{Geometry, Grid};
use crate::{Buffers, Result, require};
use std::sync::Arc;

/// A formula with more parts than this is transposed as a whole. One that uses a part twice at each level has
/// exponentially many, and to rebuild it would never end.
const MAX_PARTS_TO_TRANSPOSE: usize = 1 << 16;

/// The pair (B, A) of an operator (A, B): what `A'` is in Octave.
pub struct Transposed<'a>(Forwarded<'a>);

impl<'a> Transposed<'a> {
    /// Fails for a distributed operator.
    pub fn new(operator: Arc<dyn Operator + 'a>) -> Result<Self> {
        require!(operator.collective().is_none(), "A", "a distributed operator cannot be transposed");
        let transposed = Forwarded::new(Held::Shared(transpose(operator)?));
        transposed.properties.check_depth()?;
        Ok(Self(transposed))
    }
}

/// The pair (B, A) of an operator (A, B). The transposition goes down to the parts, where two of them cancel.
pub(super) fn transpose(operator: Part<'_>) -> Result<Part<'_>> {
    let properties = operator.properties();
    if properties.parts <= MAX_PARTS_TO_TRANSPOSE
        && let Some(transposed) = operator.transposed_by_parts()?
    {
        return Ok(transposed);
    }
    let properties = Properties { negligible: properties.negligible, ..Properties::inherited([&*operator]) };
    Ok(Arc::new(Exchanged { inner: operator, properties }))
}

impl Operator for Transposed<'_> {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.0.apply(direction, slices, buffers)
    }

    fn pairing(&self) -> Pairing {
        self.0.pairing()
    }

    fn has_transpose(&self, direction: Direction) -> bool {
        self.0.has_transpose(direction)
    }

    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.0.apply_transposed(direction, slices, buffers)
    }

    fn capabilities(&self) -> Capabilities<'_> {
        self.0.capabilities()
    }

    fn transposed_by_parts<'b>(&self) -> Result<Option<Part<'b>>>
    where
        Self: 'b,
    {
        transpose(self.0.part()).map(Some)
    }
}

/// The transpose of an operator that has no parts to pass the transposition to.
struct Exchanged<'a> {
    inner: Part<'a>,
    properties: Properties,
}

impl Operator for Exchanged<'_> {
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

    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities {
            entries: Some(self),
            // These six are about the inner operator's rays, which here are columns.
            norms: None,
            blocks: None,
            gram: None,
            update: None,
            gradient: None,
            layout: None,
            scan: Some(self),
            // A distributed operator cannot be transposed.
            collective: None,
            properties: self.properties,
        }
    }

    fn transposed_by_parts<'b>(&self) -> Result<Option<Part<'b>>>
    where
        Self: 'b,
    {
        Ok(Some(self.inner.clone()))
    }
}

impl Entries for Exchanged<'_> {
    fn line<'b>(
        &'b self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'b mut LineBuffer,
    ) -> Result<Line<'b>> {
        self.inner.line(direction.opposite(), axis.other(), which, buffer)
    }

    /// The inner operator takes no hint about a column.
    fn expect_row(&self, _: usize) {}

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.inner.apply_magnitudes(direction.opposite(), buffers)
    }
}

/// It projects no scan, but as the B of a pair it follows A to another grid.
impl Scanned for Exchanged<'_> {
    fn projected(&self) -> Option<&Geometry> {
        None
    }

    fn regridded(&self, grid: &Grid) -> Result<Option<Box<dyn Operator>>> {
        let Some(inner) = self.inner.on_grid(grid)? else { return Ok(None) };
        Ok(Some(Box::new(Transposed::new(inner.into())?)))
    }
}
