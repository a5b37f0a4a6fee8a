//! Sorts the views into upright, tilted and general ones, which decides the kernel that each gets.

use crate::exact::volume::Volume;
use crate::exact::volume::entries::Region;
use crate::exact::volume::rays::Rays;
use crate::simd::Lanes;
use backray_core::geometry::{Camera, Geometry};
use std::ops::RangeInclusive;

/// With fewer slices or rows than this, lanes that run along z would be mostly empty.
const MIN_SLICES: usize = 8;
/// The number of detector rows that a slice may cover, anywhere in the grid, if the lanes are to run along z. Outside
/// this range a window serves too few lanes.
const ROWS_PER_SLICE: RangeInclusive<f64> = 0.125..=6.0;
/// The least depth in the grid, over that at its centre, for which the lanes may run along z.
const MIN_DEPTH: f64 = 0.2;
/// In a tilted view, how much the horizontal part of a ray's direction may change from the middle of a detector column
/// to its end, as a fraction of its larger component.
const MAX_DIRECTION_CHANGE: f64 = 0.1;
/// In the test against [`MAX_DIRECTION_CHANGE`], half a detector column counts as at least this many rows, at one row
/// to a slice. That keeps the rows of a vector nearly evenly spaced.
const MIN_HALF_ROWS: f64 = 64.0;
/// The most columns that the lanes of a tilted view may spread over at the grid's centre. It is below 1 because they
/// spread further nearer to the source.
const MAX_COLUMNS_AT_CENTRE: f64 = 0.7;

/// How a view lies against the grid's z axis, as far as the choice of a kernel goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Orientation {
    /// A column of voxels along z projects to one place across the detector.
    Upright,
    /// The projection of such a column moves slowly across the detector, as when the axis is tilted by a few degrees.
    Tilted,
    /// The view does not suit lanes that run along z, or the product has no such kernel.
    General,
}

/// The number of detector rows that one slice covers at the grid's centre. None unless lanes along z suit the view
/// everywhere in the grid.
fn rows_per_slice(geometry: &Geometry, camera: &Camera) -> Option<f64> {
    let grid = geometry.grid();
    let per_step = grid.per_step(camera.depth.gradient);
    let reach: f64 = (0..3).map(|axis| per_step[axis].abs() * (grid.middle()[axis] + 1.0)).sum();
    let spread = reach / camera.depth.at_origin;
    let rows = (grid.per_step(camera.along.gradient)[2] / camera.depth.at_origin).abs();
    let is_tall = grid.size[2].min(geometry.bins()[1]) >= MIN_SLICES;
    let suits = |depth: f64| ROWS_PER_SLICE.contains(&(rows / depth));
    (is_tall && 1.0 - spread >= MIN_DEPTH && suits(1.0 - spread) && suits(1.0 + spread)).then_some(rows)
}

/// Whether a tilt of this many columns from one lane to the next suits the kernels for tilted views. The lanes in use
/// must spread over less than one column, so that three columns serve them all. With less than half of the lanes in
/// use, the kernels for general views are quicker.
fn is_tilt_small<V: Lanes>(columns_per_lane: f64) -> bool {
    columns_per_lane * (V::COUNT / 2 + 2) as f64 <= MAX_COLUMNS_AT_CENTRE
}

impl Orientation {
    /// The view's orientation for the ray-driven kernel, whose lanes hold the rows of a detector column.
    pub fn of_rays<V: Lanes>(geometry: &Geometry, volume: &Volume, view: usize) -> Self {
        let (camera, rays) = (&volume.cameras[view], &volume.rays[view]);
        let Some(rows_per_slice) = rows_per_slice(geometry, camera) else { return Self::General };
        if volume.is_upright(view) {
            return Self::Upright;
        }
        let [half_bins, half_rows] = geometry.middle_bins();
        let per_row = if geometry.kind().is_parallel() { rays.per_row.point } else { rays.per_row.direction };
        let tilt = per_row[0].hypot(per_row[1]) / per_row[2].abs();
        let direction_change = rays.per_row.direction[0].hypot(rays.per_row.direction[1])
            * half_rows.max(MIN_HALF_ROWS * rows_per_slice.powi(2));
        let is_steady = |bin: usize| {
            let direction = rays.of_column(bin as f64 - half_bins).direction;
            direction_change.max(tilt * direction[2].abs())
                <= MAX_DIRECTION_CHANGE * direction[0].abs().max(direction[1].abs())
        };
        let is_tilted =
            is_tilt_small::<V>(tilt.max(tilt / rows_per_slice)) && (0..geometry.bins()[0]).all(is_steady);
        if is_tilted { Self::Tilted } else { Self::General }
    }

    /// The view's orientation for the voxel-driven kernel, whose lanes hold the slices of a column of voxels. Those
    /// must all have the same depth.
    pub fn of_voxels<V: Lanes>(geometry: &Geometry, volume: &Volume, view: usize) -> Self {
        let camera = &volume.cameras[view];
        if rows_per_slice(geometry, camera).is_none() || !camera.depth.gradient.lacks(2) {
            return Self::General;
        }
        if camera.across.gradient.lacks(2) {
            return Self::Upright;
        }
        let bins_per_slice = geometry.grid().per_step(camera.across.gradient)[2] / camera.depth.at_origin;
        if camera.arc == 0.0 && is_tilt_small::<V>(bins_per_slice.abs()) {
            Self::Tilted
        } else {
            Self::General
        }
    }
}

/// Whether some ray that comes within a voxel of `region` may step along `axis`.
pub fn may_step_along(geometry: &Geometry, rays: &Rays, region: &Region, axis: usize) -> bool {
    if geometry.kind().is_parallel() {
        return rays.at([0.0; 2]).step_axis() == axis;
    }
    let middle = geometry.grid().middle();
    // The distances from the source along one axis. Half a voxel more is room for rounding.
    let distances = |axis: usize| {
        let source = rays.source()[axis] + middle[axis];
        let low = region[axis].start as f64 - 1.5 - source;
        let high = region[axis].end as f64 + 0.5 - source;
        low.max(-high).max(0.0)..=high.max(-low)
    };
    (0..3).all(|other| distances(axis).end() >= distances(other).start())
}
