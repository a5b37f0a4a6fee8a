//! An operator that stands for another in every respect. Wrappers take from it the capabilities that they pass on as
//! they are.

use super::axis::{Axis, Direction};
use super::banded::Banded;
use super::capability::{
    Blocks, Capabilities, Entries, FusedGradient, FusedUpdate, Gram, Layout, Norms, Properties, Scanned,
    VoxelOrder,
};
use super::interface::{Operator, Pairing, Part};
use super::line::{Line, LineBuffer};
use super::update::Update;
use crate::geometry::{Geometry, Grid};
use crate::{Buffers, Precision, Result};
use std::ops::{Deref, Range};
use std::sync::Arc;

pub enum Held<'a> {
    Borrowed(&'a dyn Operator),
    Shared(Part<'a>),
}

impl<'a> Deref for Held<'a> {
    type Target = dyn Operator + 'a;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Borrowed(operator) => *operator,
            Self::Shared(operator) => &**operator,
        }
    }
}

pub struct Forwarded<'a> {
    pub inner: Held<'a>,
    pub properties: Properties,
    is_distributed: bool,
}

impl<'a> Forwarded<'a> {
    pub fn new(inner: Held<'a>) -> Self {
        Self { properties: inner.properties(), is_distributed: inner.collective().is_some(), inner }
    }

    /// The other operator, as a part for a formula.
    pub fn part(&self) -> Part<'a> {
        match &self.inner {
            Held::Borrowed(operator) => borrowed(*operator),
            Held::Shared(operator) => operator.clone(),
        }
    }
}

/// A borrowed operator, as a part for a formula.
pub fn borrowed<'a>(operator: &'a dyn Operator) -> Part<'a> {
    Arc::new(Forwarded::new(Held::Borrowed(operator)))
}

impl Operator for Forwarded<'_> {
    fn shape(&self) -> (usize, usize) {
        self.inner.shape()
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.inner.apply(direction, slices, buffers)
    }

    fn pairing(&self) -> Pairing {
        self.inner.pairing()
    }

    fn has_transpose(&self, direction: Direction) -> bool {
        self.inner.has_transpose(direction)
    }

    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.inner.apply_transposed(direction, slices, buffers)
    }

    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities {
            entries: Some(self),
            norms: Some(self),
            blocks: Some(self),
            gram: Some(self),
            update: Some(self),
            gradient: Some(self),
            layout: Some(self),
            scan: Some(self),
            collective: if self.is_distributed { self.inner.collective() } else { None },
            properties: self.properties,
        }
    }
}

impl Entries for Forwarded<'_> {
    fn line<'b>(
        &'b self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'b mut LineBuffer,
    ) -> Result<Line<'b>> {
        self.inner.line(direction, axis, which, buffer)
    }

    fn expect_row(&self, which: usize) {
        self.inner.expect_row(which);
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.inner.apply_magnitudes(direction, buffers)
    }
}

impl Norms for Forwarded<'_> {
    fn row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        self.inner.weighted_row_norms(weights, precision)
    }

    fn nonzeros_in_columns(&self, ray_weights: Option<&[f64]>) -> Result<Vec<f64>> {
        self.inner.live_column_counts(ray_weights)
    }
}

impl Blocks for Forwarded<'_> {
    fn of_rows(&self, rows: &[usize], order: VoxelOrder) -> Result<Option<Box<dyn Operator + '_>>> {
        self.inner.block(rows, order)
    }
}

impl Gram for Forwarded<'_> {
    fn gram(&self) -> Result<Option<Banded>> {
        self.inner.banded_gram()
    }
}

impl FusedUpdate for Forwarded<'_> {
    fn update_in_place(&self, update: Update<'_>, buffers: Buffers<'_>) -> Result<bool> {
        self.inner.update(update, buffers)
    }
}

impl FusedGradient for Forwarded<'_> {
    fn gradient(
        &self,
        x: &[f64],
        b: &[f64],
        weight: &(dyn Fn(usize) -> f64 + Sync),
        r: &mut [f64],
        g: &mut [f64],
    ) -> Result<bool> {
        self.inner.residual_and_back(x, b, weight, r, g)
    }
}

impl Layout for Forwarded<'_> {
    fn views(&self) -> Result<Vec<Range<usize>>> {
        self.inner.views()
    }

    fn separation(&self) -> Option<(usize, usize)> {
        self.inner.row_separation()
    }

    fn grid(&self) -> Option<&Grid> {
        self.inner.grid()
    }
}

impl Scanned for Forwarded<'_> {
    fn projected(&self) -> Option<&Geometry> {
        self.inner.geometry()
    }

    fn regridded(&self, grid: &Grid) -> Result<Option<Box<dyn Operator>>> {
        self.inner.on_grid(grid)
    }
}
