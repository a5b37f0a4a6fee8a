//! An operator made of two others.

use super::algebra::blocks_of_parts;
use super::axis::{Axis, Direction};
use super::capability::{Blocks, Capabilities, Entries, FusedUpdate, Properties, Scanned, VoxelOrder};
use super::forwarded::{Forwarded, Held};
use super::interface::{Operator, Pairing, Part};
use super::line::{Line, LineBuffer};
use super::transposed::transpose;
use super::update::Update;
use crate::geometry::{Geometry, Grid};
use crate::{Buffers, Result, require};
use std::sync::Arc;

/// Any m×n operator as A with any n×m operator as B. Each contributes its forward product.
pub struct Pair<'a> {
    a: Forwarded<'a>,
    b: Part<'a>,
    /// The m×n operator whose back product is B. If `b` is a transposed projector, this is the projector.
    b_transposed: Part<'a>,
    properties: Properties,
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
        let pair = Self::of(a, b.clone(), transpose(b)?);
        pair.properties.check_depth()?;
        Ok(pair)
    }

    fn of(a: Part<'a>, b: Part<'a>, b_transposed: Part<'a>) -> Self {
        let properties = Properties {
            negligible: a.properties().negligible,
            updates_in_place: b_transposed.properties().updates_in_place,
            // B comes first, because filtered backprojection takes its tolerance from the backprojector.
            ..Properties::inherited([&*b, &*a])
        };
        Self { a: Forwarded::new(Held::Shared(a)), b, b_transposed, properties }
    }

    fn part(&self, direction: Direction) -> &dyn Operator {
        if direction == Direction::Forward { &*self.a.inner } else { &*self.b }
    }

    fn has_rows_of_a(&self) -> bool {
        self.has_transpose(Direction::Forward)
    }
}

impl Operator for Pair<'_> {
    fn shape(&self) -> (usize, usize) {
        self.a.shape()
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

    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities {
            entries: Some(self),
            // Without Aᵀ the columns of B stand in for the rows, and A's own norms would not be theirs.
            norms: if self.has_rows_of_a() { Some(&self.a) } else { None },
            blocks: Some(self),
            gram: Some(&self.a),
            update: Some(self),
            // A and B are two matrices, so there is no one pass over both.
            gradient: None,
            layout: Some(&self.a),
            scan: Some(self),
            // No part is distributed.
            collective: None,
            properties: self.properties,
        }
    }

    fn transposed_by_parts<'b>(&self) -> Result<Option<Part<'b>>>
    where
        Self: 'b,
    {
        let a = self.a.part();
        Ok(Some(Arc::new(Pair::of(self.b.clone(), a.clone(), transpose(a)?))))
    }
}

impl Entries for Pair<'_> {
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

    fn expect_row(&self, which: usize) {
        self.a.inner.expect_row(which);
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.part(direction).apply_magnitudes(Direction::Forward, buffers)
    }
}

impl Blocks for Pair<'_> {
    fn of_rows(&self, rows: &[usize], order: VoxelOrder) -> Result<Option<Box<dyn Operator + '_>>> {
        // A block without the rows of A would store them for itself, at 2n products for each block.
        if !self.has_rows_of_a() {
            return Ok(None);
        }
        let order_for = |matrix| match order {
            VoxelOrder::Usual => VoxelOrder::Usual,
            VoxelOrder::ZFirst(_) => VoxelOrder::ZFirst(Some(matrix)),
        };
        let wanted = [
            (&*self.a.inner, rows, order_for(Direction::Forward)),
            (&*self.b_transposed, rows, order_for(Direction::Back)),
        ];
        let Some([a, b_transposed]) =
            blocks_of_parts(wanted)?.as_deref().and_then(<[_]>::first_chunk).cloned()
        else {
            return Ok(None);
        };
        Ok(Some(Box::new(Pair::of(a, transpose(b_transposed.clone())?, b_transposed))))
    }
}

impl FusedUpdate for Pair<'_> {
    fn update_in_place(&self, update: Update<'_>, buffers: Buffers<'_>) -> Result<bool> {
        match update.matrix {
            Direction::Forward => self.a.inner.update(update, buffers),
            Direction::Back => self.b_transposed.update(update, buffers),
        }
    }
}

impl Scanned for Pair<'_> {
    fn projected(&self) -> Option<&Geometry> {
        self.a.projected()
    }

    fn regridded(&self, grid: &Grid) -> Result<Option<Box<dyn Operator>>> {
        let Some((a, b)) = self.a.regridded(grid)?.zip(self.b.on_grid(grid)?) else { return Ok(None) };
        Ok(Some(Box::new(Pair::new(a.into(), b.into())?)))
    }
}
