//! What a projector offers besides its products.

use super::Projector;
use super::plan;
use backray_core::geometry::{Geometry, Grid};
use backray_core::operator::capability::{
    Blocks, Capabilities, Entries, EntrySigns, FusedUpdate, Gram, Layout, LineCost, Negligible, Norms,
    Properties, Scanned, VoxelOrder,
};
use backray_core::operator::{
    Axis, Banded, Direction, Line, LineBuffer, Operator, Pairing, Update, check_which,
};
use backray_core::{Buffers, Precision, Result, check, either_precision, with_fields};
use backray_kernels::model::footprint::NEGLIGIBLE_SHARE;
use backray_kernels::{Model, Product, Simd};
use std::ops::Range;

/// If rays this many bins apart share a pixel, the band of a view's AAᵀ is too wide to pay.
const MAX_BANDWIDTH: usize = 64;
/// With fewer entries in a view than this, the fixed costs of two products outweigh those of its rows.
const MIN_ENTRIES_FOR_GRAM: usize = 1 << 13;
/// In single precision, the kernels cannot tell an entry below this fraction of a pixel's side from 0.
const NEGLIGIBLE_IN_SINGLE: f64 = 1e-4;

impl Operator for Projector {
    fn shape(&self) -> (usize, usize) {
        self.plan.geometry.shape()
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.plan.multiply(self.product(direction, direction, slices), buffers)
    }

    fn pairing(&self) -> Pairing {
        if self.forward == self.back { Pairing::Matched } else { Pairing::Unmatched }
    }

    fn has_transpose(&self, _: Direction) -> bool {
        true
    }

    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.plan.multiply(self.product(direction, direction.opposite(), slices), buffers)
    }

    #[inline]
    fn capabilities(&self) -> Capabilities<'_> {
        let is_fourier = self.plan.fourier.is_some();
        let side = self.plan.shortest_side();
        let properties = with_fields!(Properties {
            line_cost: if is_fourier { LineCost::Product } else { LineCost::Traced },
            signs: if is_fourier { EntrySigns::Oscillating } else { EntrySigns::NonNegative },
            negligible: Negligible { single: side * NEGLIGIBLE_IN_SINGLE, double: side * NEGLIGIBLE_SHARE },
            updates_in_place: self.plan.can_update(self.product(Direction::Back, Direction::Back, 1)),
            fourier_tolerance: is_fourier.then_some(self.tolerance),
            ..Properties::default()
        });
        with_fields!(Capabilities {
            entries: Some(self),
            norms: Some(self),
            blocks: Some(self),
            gram: Some(self),
            update: Some(self),
            layout: Some(self),
            scan: Some(self),
            properties,
            ..Capabilities::default()
        })
    }
}

impl Entries for Projector {
    fn line<'a>(
        &'a self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'a mut LineBuffer,
    ) -> Result<Line<'a>> {
        check_which(self.shape(), axis, which)?;
        let [rows, columns, slices] = self.plan.geometry.grid().size;
        let pixels = rows * columns;
        let is_moved = self.is_z_first && axis == Axis::Column;
        let which = if is_moved { which / slices + which % slices * pixels } else { which };
        buffer.clear();
        self.plan.scene().append_line(self.model(direction), axis, which, buffer)?;
        if self.is_z_first && axis == Axis::Row {
            buffer.renumber(|voxel| voxel / pixels + voxel % pixels * slices);
        }
        Ok(buffer.line())
    }

    /// Nothing is stored that could be fetched early.
    fn expect_row(&self, _: usize) {}

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        if self.model(direction) != Model::Fourier {
            return self.apply(direction, 1, buffers);
        }
        either_precision!(buffers, |input, output| self
            .plan
            .bound_fourier_magnitudes(direction, input, output))
    }
}

impl Norms for Projector {
    fn row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        self.weights().row_norms(weights, precision)
    }

    fn nonzeros_in_columns(&self, ray_weights: Option<&[f64]>) -> Result<Vec<f64>> {
        let (m, _) = self.shape();
        check::length("ray_weights", ray_weights.map_or(m, <[f64]>::len), m)?;
        self.weights().column_counts(ray_weights)
    }
}

impl Blocks for Projector {
    /// The rows must be whole views. With z first they must be upright or tilted views of `joseph`, or of `pixel`
    /// for the back product; or a few level parallel views.
    fn of_rows(&self, rows: &[usize], order: VoxelOrder) -> Result<Option<Box<dyn Operator + '_>>> {
        let Some(block) = self.on_rows(rows)? else { return Ok(None) };
        let VoxelOrder::ZFirst(wanted) = order else { return Ok(Some(Box::new(block))) };
        for matrix in [Direction::Forward, Direction::Back] {
            let is_wanted = wanted.is_none_or(|wanted| wanted == matrix);
            if is_wanted && !block.plan.prefers_z_first(Product::new(self.model(matrix), matrix))? {
                return Ok(None);
            }
        }
        Ok(Some(Box::new(Self { is_z_first: true, ..block })))
    }
}

impl Gram for Projector {
    /// The projector must be that of one 2D view.
    fn gram(&self) -> Result<Option<Banded>> {
        let plan::Layout::Plane(plane) = &self.plan.layout else { return Ok(None) };
        let [beam] = &plane.beams[..] else { return Ok(None) };
        let [rows, columns] = plane.size;
        let entries = plane.bins * rows.min(columns);
        let pays = self.forward != Model::Fourier
            && self.plan.kernels.simd != Simd::Portable
            && entries >= MIN_ENTRIES_FOR_GRAM.max(rows * columns / 4)
            && plane.separation() < MAX_BANDWIDTH;
        if !pays {
            return Ok(None);
        }
        let mut gram = self.plan.kernels.gram(plane, beam, self.forward)?;
        gram.mark_faint_rows(self.negligible_entry(Precision::Double), self.plan.shortest_side())?;
        Ok(Some(gram))
    }
}

impl FusedUpdate for Projector {
    fn update_in_place(&self, update: Update<'_>, buffers: Buffers<'_>) -> Result<bool> {
        let (m, n) = self.shape();
        either_precision!(&buffers, |input, x| {
            check::length("y", input.len(), if update.quotient.is_some() { 2 * m } else { m })?;
            check::length("x", x.len(), n)?;
        });
        self.plan.update(self.product(update.matrix, Direction::Back, 1), update, buffers)
    }
}

impl Layout for Projector {
    fn views(&self) -> Result<Vec<Range<usize>>> {
        self.plan.geometry.rows_of_views()
    }

    fn separation(&self) -> Option<(usize, usize)> {
        let geometry = &self.plan.geometry;
        let separation = match &self.plan.layout {
            plan::Layout::Plane(plane) => plane.separation(),
            plan::Layout::Volume(volume) | plan::Layout::Slices(volume, _) => volume.separation(geometry),
        };
        Some((geometry.bins_per_view(), separation))
    }

    fn grid(&self) -> Option<&Grid> {
        self.projected().map(Geometry::grid)
    }
}

impl Scanned for Projector {
    fn projected(&self) -> Option<&Geometry> {
        (!self.is_z_first).then_some(&self.plan.geometry)
    }

    fn regridded(&self, grid: &Grid) -> Result<Option<Box<dyn Operator>>> {
        let geometry = &self.plan.geometry;
        if grid.pixel != geometry.grid().pixel || self.is_z_first {
            return Ok(None);
        }
        Ok(Some(Box::new(self.on(geometry.on_grid("margin", *grid)?)?)))
    }
}
