//! Questions to any operator, whether it offers capabilities or overrides the methods of [`Operator`] one by one.

use super::capability::{EntrySigns, LineCost, Negligible, Properties, VoxelOrder};
use super::interface::Operator;
use crate::Result;
use crate::geometry::{Geometry, Grid};
use std::ops::Range;

#[doc(hidden)]
impl dyn Operator + '_ {
    pub fn properties(&self) -> Properties {
        let capabilities = self.capabilities();
        let mut properties = Properties {
            precision: self.precision(),
            is_thread_bound: self.is_thread_bound(),
            negligible: Negligible::by(|precision| self.negligible_entry(precision)),
            has_rows: Some(self.has_rows()),
            fourier_tolerance: self.fourier_tolerance(),
            depth: self.depth(),
            ..capabilities.properties
        };
        // An operator that only overrides methods can tell of a Fourier model by the tolerance alone.
        if capabilities.entries.is_none() && properties.fourier_tolerance.is_some() {
            properties.line_cost = LineCost::Product;
            properties.signs = EntrySigns::Oscillating;
        }
        if properties.is_thread_bound {
            properties.line_cost = LineCost::Product;
        }
        properties
    }

    /// Whether the operator has rows and columns, and each costs less than a product.
    pub fn has_cheap_lines(&self) -> bool {
        self.properties().line_cost < LineCost::Product
    }

    /// The rows of each whole view, in rising order; empty if the operator knows of no views.
    pub fn views(&self) -> Result<Vec<Range<usize>>> {
        match self.capabilities().layout {
            Some(layout) => layout.views(),
            None => self.geometry().map_or(Ok(Vec::new()), Geometry::rows_of_views),
        }
    }

    /// The grid whose pixels the columns are.
    pub fn grid(&self) -> Option<&Grid> {
        match self.capabilities().layout {
            Some(layout) => layout.grid(),
            None => self.geometry().map(Geometry::grid),
        }
    }

    /// The operator of these rows alone, for voxels in this order, if it is quicker than going row by row.
    pub fn block(&self, rows: &[usize], order: VoxelOrder) -> Result<Option<Box<dyn Operator + '_>>> {
        match (order, self.capabilities().blocks) {
            (VoxelOrder::Usual, _) => self.row_block(rows),
            (VoxelOrder::ZFirst(Some(_)), Some(blocks)) => blocks.of_rows(rows, order),
            (VoxelOrder::ZFirst(_), _) => self.z_first_row_block(rows),
        }
    }

    /// The number of nonzeros in each column, in the rows whose weight is not 0.
    pub fn live_column_counts(&self, ray_weights: Option<&[f64]>) -> Result<Vec<f64>> {
        ray_weights.map_or_else(|| self.column_counts(), |w| self.column_counts_where(w))
    }
}

/// The number of rows in each of these views, if they have one size and make up all `m` rows.
pub fn rays_per_view(views: &[Range<usize>], m: usize) -> Option<usize> {
    let rays = views.first()?.len();
    (views.len() * rays == m && views.iter().all(|view| view.len() == rays)).then_some(rays)
}

/// The index of the view that has this row.
pub fn view_of_row(views: &[Range<usize>], row: usize) -> Option<usize> {
    let index = views.partition_point(|view| view.end <= row);
    views.get(index).is_some_and(|view| view.contains(&row)).then_some(index)
}
