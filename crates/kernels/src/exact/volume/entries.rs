//! Rows, columns and single entries of a 3D projector's matrix, in double precision, for any view.

use super::Volume;
use super::rays::{AXES, Crossing, Ray};
use crate::exact::plane::beam::{half_line, indices_between};
use crate::model::arithmetic::Rounding;
use crate::model::footprint::{Footprint, NEGLIGIBLE_SHARE, NEGLIGIBLE_WEIGHT, Slope, tent};
use backray_core::Result;
use backray_core::geometry::{Camera, Geometry, Grid, Vector};
use backray_core::operator::LineBuffer;
use backray_core::runtime::{memory, parallel};
use std::ops::Range;

/// A box of voxels, as its ranges of rows, columns and slices.
pub type Region = [Range<usize>; 3];

fn whole(grid: &Grid) -> Region {
    grid.size.map(|count| 0..count)
}

/// A ray as it steps from one plane of voxels to the next.
pub struct Track {
    /// The grid axis along which the ray steps, then the two axes of a plane.
    pub axes: [usize; 3],
    /// Where the ray crosses the middle plane, along each of the plane's two axes.
    crossings: [Crossing; 2],
    middle_plane: f64,
    step_length: f64,
}

impl Track {
    /// The track that steps along the grid axis nearest to the ray.
    #[inline]
    pub fn new<M: Footprint>(grid: &Grid, ray: &Ray) -> Self {
        let track = Self::along(grid, ray, ray.step_axis());
        Self {
            crossings: [0, 1].map(|side| track.crossings[side].snapped::<M>(track.axes[1 + side])),
            ..track
        }
    }

    #[inline]
    fn along(grid: &Grid, ray: &Ray, axis: usize) -> Self {
        let (axes, middle) = (AXES[axis], grid.middle());
        let Ray { point, direction } = ray;
        let crossings = [axes[1], axes[2]].map(|side| {
            let drift = direction[side] / direction[axis];
            Crossing { position: middle[side] + (point[side] - drift * point[axis]), drift }
        });
        let step = Vector([0, 1, 2].map(|k| direction[k] / direction[axis] * grid.pixel[k]));
        Self { axes, crossings, middle_plane: middle[axis], step_length: step.norm() }
    }

    /// Where the ray crosses a plane, as an index along the plane's first (`side` 0) or second axis.
    #[inline(always)]
    pub fn at(&self, side: usize, plane: usize) -> f64 {
        let Crossing { position, drift } = self.crossings[side];
        position + drift * (plane as i64 as f64 - self.middle_plane)
    }

    /// Calls `visit(voxel, entry)` for the voxels of `region` that the ray meets.
    #[inline(always)]
    pub fn walk<M: Footprint>(&self, grid: &Grid, region: &Region, mut visit: impl FnMut(usize, f64)) {
        let strides = [1, grid.size[0], grid.size[0] * grid.size[1]];
        let ([planes, first, second], strides) =
            (self.axes.map(|axis| region[axis].clone()), self.axes.map(|axis| strides[axis]));
        let (mut low, mut high) = (planes.start as f64, f64::INFINITY);
        for (side, cells) in [&first, &second].into_iter().enumerate() {
            let Crossing { position, drift } = self.crossings[side];
            for [from, to] in
                [(position + 1.0 - cells.start as f64, drift), (cells.end as f64 - position, -drift)]
                    .map(half_line)
            {
                (low, high) = (low.max(from + self.middle_plane), high.min(to + self.middle_plane));
            }
        }
        let slopes = self.crossings.map(|crossing| Slope::new(crossing.drift.abs()));
        let same_sign = f64::from(self.crossings[0].drift * self.crossings[1].drift > 0.0);
        for plane in indices_between(low, high, planes.end) {
            let crossing = |side: usize| {
                let between = self.at(side, plane) - 0.5;
                let rounded = between + f64::MAGIC;
                (
                    rounded.above_magic() as usize,
                    M::upper_share(between - (rounded - f64::MAGIC), slopes[side]),
                )
            };
            let ((a, upper_a), (b, upper_b)) = (crossing(0), crossing(1));
            let shares = M::corner_shares([upper_a, upper_b], same_sign);
            let (next_a, next_b) = (a.wrapping_add(1), b.wrapping_add(1));
            for (a, b, share) in [
                (a, b, shares[0]),
                (next_a, b, shares[2]),
                (a, next_b, shares[1]),
                (next_a, next_b, shares[3]),
            ] {
                if share > NEGLIGIBLE_SHARE && first.contains(&a) && second.contains(&b) {
                    visit(plane * strides[0] + a * strides[1] + b * strides[2], share * self.step_length);
                }
            }
        }
    }
}

/// Calls `visit(bin, entry)` for the bins of one view that see a voxel under the pixel model.
#[inline(always)]
pub fn splat_voxel(
    geometry: &Geometry,
    camera: &Camera,
    voxel: [usize; 3],
    mut visit: impl FnMut(usize, f64),
) {
    let (grid, bins, middle) = (geometry.grid(), geometry.bins(), geometry.middle_bins());
    let Some((place, density)) = camera.project(grid.point(voxel.map(|index| index as i64 as f64))) else {
        return;
    };
    let (u, v, scale) =
        (place[0] + middle[0], place[1] + middle[1], density * grid.pixel.iter().product::<f64>());
    if !(u > -1.0 && v > -1.0 && u < bins[0] as f64 && v < bins[1] as f64) {
        return;
    }
    let [u_after, v_after] = [u, v].map(|place| (place + 1.0) as i64);
    for (bin, row) in
        [(u_after - 1, v_after - 1), (u_after, v_after - 1), (u_after - 1, v_after), (u_after, v_after)]
    {
        let weight = tent(u - bin as f64) * tent(v - row as f64);
        if weight > NEGLIGIBLE_WEIGHT && (bin as usize) < bins[0] && (row as usize) < bins[1] {
            visit(bin as usize + bins[0] * row as usize, weight * scale);
        }
    }
}

impl Volume {
    pub fn append_row<M: Footprint>(
        &self,
        geometry: &Geometry,
        measurement: usize,
        row: &mut LineBuffer,
    ) -> Result<()> {
        let (grid, (view, place)) = (geometry.grid(), geometry.place(measurement));
        let track = Track::new::<M>(grid, &self.rays[view].at(place));
        if !M::BY_RAY {
            return self.append_pixel_row(geometry, measurement, track.axes, row);
        }
        row.append(4 * grid.size[track.axes[0]], |indices, values| {
            let mut count = 0;
            track.walk::<M>(grid, &whole(grid), |voxel, entry| {
                (indices[count], values[count]) = (voxel as u32, entry);
                count += 1;
            });
            count
        })
    }

    /// In each plane, the voxels that the bin sees lie between the rays of the bins around it.
    fn append_pixel_row(
        &self,
        geometry: &Geometry,
        measurement: usize,
        axes: [usize; 3],
        row: &mut LineBuffer,
    ) -> Result<()> {
        let (grid, (view, [u, v])) = (geometry.grid(), geometry.place(measurement));
        let rays: [_; 9] =
            std::array::from_fn(|i| self.rays[view].at([u + (i % 3) as f64 - 1.0, v + (i / 3) as f64 - 1.0]));
        let is_narrow = rays.iter().all(|ray| ray.direction[axes[0]] / rays[4].direction[axes[0]] > 0.5);
        let (around, bin) =
            (rays.map(|ray| Track::along(grid, &ray, axes[0])), measurement % geometry.bins_per_view());
        for plane in 0..grid.size[axes[0]] {
            let [first, second] = [0, 1].map(|side| {
                let places = around.iter().map(|track| track.at(side, plane));
                let (low, high) = places.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), place| {
                    (low.min(place), high.max(place))
                });
                // The edge of a curved detector's bin bulges a little between those rays.
                let margin = if is_narrow { 0.125 * (high - low) } else { f64::INFINITY };
                indices_between(low - margin, high + margin, grid.size[axes[1 + side]])
            });
            for (b, a) in second.flat_map(|b| first.clone().map(move |a| (b, a))) {
                let (mut voxel, mut found) = ([0; 3], 0.0);
                (voxel[axes[0]], voxel[axes[1]], voxel[axes[2]]) = (plane, a, b);
                splat_voxel(geometry, &self.cameras[view], voxel, |seen_by, entry| {
                    found = if seen_by == bin { entry } else { found }
                });
                if found != 0.0 {
                    row.push(voxel[0] + grid.size[0] * (voxel[1] + grid.size[1] * voxel[2]), found)?;
                }
            }
        }
        Ok(())
    }

    /// The number of nonzeros in each column of the pixel model, in the rows that `is_counted` picks.
    pub fn pixel_counts(
        &self,
        geometry: &Geometry,
        is_counted: &(dyn Fn(usize) -> bool + Sync),
    ) -> Result<Vec<f64>> {
        let grid = geometry.grid();
        let mut counts = memory::zeros("the weights", grid.count())?;
        let nanoseconds = 20.0 * counts.len() as f64 * self.cameras.len() as f64;
        parallel::for_each_part(&mut counts, 1, nanoseconds, |first, part| {
            for (voxel, count) in (first..).map(|voxel| grid.indices(voxel)).zip(part) {
                for (view, camera) in self.cameras.iter().enumerate() {
                    let first_row = view * geometry.bins_per_view();
                    splat_voxel(geometry, camera, voxel, |bin, _| {
                        *count += f64::from(is_counted(first_row + bin))
                    });
                }
            }
            Ok(())
        })?;
        Ok(counts)
    }

    pub fn append_column<M: Footprint>(
        &self,
        geometry: &Geometry,
        voxel: usize,
        column: &mut LineBuffer,
    ) -> Result<()> {
        let (grid, each, mut outcome) = (geometry.grid(), geometry.bins_per_view(), Ok(()));
        let voxel = grid.indices(voxel);
        let region = voxel.map(|index| index..index + 1);
        for (view, camera) in self.cameras.iter().enumerate() {
            let mut push = |bin: usize, entry: f64| {
                outcome = outcome.clone().and_then(|()| column.push(view * each + bin, entry))
            };
            if !M::BY_RAY {
                splat_voxel(geometry, camera, voxel, push);
                continue;
            }
            for bin in bins_seeing(geometry, camera, &region) {
                Track::new::<M>(grid, &self.rays[view].at(geometry.place(bin).1)).walk::<M>(
                    grid,
                    &region,
                    |_, entry| push(bin, entry),
                );
            }
        }
        outcome
    }
}

/// The bins of one view whose rays may come within a voxel of the centres in `region`.
fn bins_seeing(geometry: &Geometry, camera: &Camera, region: &Region) -> impl Iterator<Item = usize> + use<> {
    let ([across, along], bins) = (bins_around(geometry, camera, region, 0.0), geometry.bins()[0]);
    along.flat_map(move |row| across.clone().map(move |bin| bin + bins * row))
}

/// The ranges of bins and of detector rows whose rays may come within a voxel of the centres in `region`, widened by
/// `margin` on each side.
pub fn bins_around(geometry: &Geometry, camera: &Camera, region: &Region, margin: f64) -> [Range<usize>; 2] {
    let (bins, middle) = (geometry.bins(), geometry.middle_bins());
    let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
    let mut least_depth = f64::INFINITY;
    for corner in 0..8 {
        let index = std::array::from_fn(|axis| {
            if corner >> axis & 1 == 0 { region[axis].start as f64 - 1.0 } else { region[axis].end as f64 }
        });
        let point = geometry.grid().point(index);
        let depth = camera.depth.gradient.dot(point) + camera.depth.at_origin;
        least_depth = least_depth.min(depth);
        let Some((place, _)) = camera.project(point) else { continue };
        // On a cylinder a face can be nearer than its corners, but never nearer than their depths.
        let nearest = (camera.along.gradient.dot(point) + camera.along.at_origin) / depth - camera.rise;
        for (axis, place) in [(0, place[0]), (1, place[1]), (1, nearest)] {
            (low[axis], high[axis]) = (low[axis].min(place), high[axis].max(place));
        }
    }
    let around = |axis: usize| {
        indices_between(low[axis] + middle[axis] - margin, high[axis] + middle[axis] + margin, bins[axis])
    };
    [0, 1].map(|axis| if least_depth > 0.0 { around(axis) } else { 0..bins[axis] })
}

/// The regions of this size that a grid falls into. Rows run fastest, and slices slowest.
pub fn regions(grid: [usize; 3], size: [usize; 3]) -> impl Iterator<Item = Region> + Send {
    let along = move |axis: usize| parallel::ranges(grid[axis], size[axis]);
    along(2).flat_map(move |slices| {
        along(1).flat_map(move |columns| {
            let slices = slices.clone();
            along(0).map(move |rows| [rows, columns.clone(), slices.clone()])
        })
    })
}
