//! The number of nonzeros in each column of the matrix, for Joseph's model in upright 3D views. There the rays of one
//! detector column cross each plane of voxels at one horizontal place, and evenly spaced along z.

use super::between::{LinearShadows, RayCounter, TIE_TOLERANCE, runs};
use crate::exact::plane::beam::indices_between;
use crate::exact::volume::Volume;
use crate::exact::volume::entries::{Region, Track, bins_around, regions};
use crate::exact::volume::rays::{CLEAR_STEP_RATIO, Rays};
use crate::model::footprint::NEGLIGIBLE_SHARE;
use crate::model::joseph::Joseph;
use crate::product::Counting;
use crate::simd::{Lanes, MAX_LANES};
use crate::work::{aligned, split};
use backray_core::Result;
use backray_core::geometry::Geometry;
use backray_core::runtime::memory::Spares;
use backray_core::runtime::{interrupt, parallel};
use ndarray::{ArrayViewMut3, Axis};
use std::ops::Range;

/// A task's brick has up to `SIDE` rows and columns, and `HEIGHT` slices, so that its counts fit the L2 cache.
const SIDE: usize = 22;
const HEIGHT: usize = 128;
const PER_COLUMN: usize = HEIGHT + MAX_LANES / 2;
/// A column of voxels whose horizontal share of a sheet is at most this is counted on its own: more of its entries may
/// be negligible than its neighbour's.
const FAINT_SHARE: f64 = 1e-3;

/// The counts of a region, with z running fastest.
struct Brick<'a> {
    geometry: &'a Geometry,
    region: Region,
    counts: &'a mut [f64],
}

/// Some rays of one detector column, which step along the same axis.
struct Sheet<'a> {
    geometry: &'a Geometry,
    rays: &'a Rays,
    bin: usize,
    rows: Range<usize>,
}

pub fn add_counts<V: Lanes<Element = f64>>(
    geometry: &Geometry,
    volume: &Volume,
    request: Counting<'_>,
    counts: &mut [f64],
) -> Result<()> {
    let [rows, columns, slices] = geometry.grid().size;
    let views = || (0..volume.cameras.len()).filter(|&view| volume.is_upright(view));
    if views().next().is_none() {
        return Ok(());
    }
    let nanoseconds = counts.len() as f64 * views().count() as f64;
    let counts =
        ArrayViewMut3::from_shape((slices, columns, rows), counts).expect("it has the grid's length");
    let parts = split(counts, Axis(0), HEIGHT)
        .flat_map(|slab| split(slab, Axis(1), SIDE))
        .flat_map(|plane| split(plane, Axis(2), SIDE));
    let spares = Spares::default();
    parallel::for_each(
        regions([rows, columns, slices], [SIDE, SIDE, HEIGHT]).zip(parts),
        nanoseconds,
        |(region, part)| {
            spares.with(|spare| {
                let counts = aligned(spare, region[0].len() * region[1].len() * PER_COLUMN)?;
                counts.fill(0.0);
                let mut brick = Brick { geometry, region, counts };
                for view in views() {
                    interrupt::poll()?;
                    brick.add_view::<V>(volume, view, request);
                }
                brick.add_to(part);
                Ok(())
            })
        },
    )
}

impl Brick<'_> {
    /// Where the counts of a column along z start.
    #[inline(always)]
    fn start(&self, [row, column]: [usize; 2]) -> usize {
        let [rows, columns, _] = &self.region;
        ((column - columns.start) * rows.len() + (row - rows.start)) * PER_COLUMN
    }

    /// Adds the brick's counts to its `part` of the result, which is indexed by slice, column and row.
    fn add_to(&self, mut part: ArrayViewMut3<'_, f64>) {
        let rows = self.region[0].len();
        for (column, mut plane) in part.axis_iter_mut(Axis(1)).enumerate() {
            for (slice, mut line) in plane.outer_iter_mut().enumerate() {
                let counts = self.counts[column * rows * PER_COLUMN + slice..].iter().step_by(PER_COLUMN);
                line.as_slice_mut()
                    .expect("rows run fastest")
                    .iter_mut()
                    .zip(counts)
                    .for_each(|(sum, count)| *sum += count);
            }
        }
    }

    fn add_view<V: Lanes<Element = f64>>(&mut self, volume: &Volume, view: usize, request: Counting<'_>) {
        let geometry = self.geometry;
        let rays = &volume.rays[view];
        let [bins, seen] = bins_around(geometry, &volume.cameras[view], &self.region, 0.0);
        let [middle_bin, middle_row] = geometry.middle_bins();
        let [per_row, _] = geometry.bins();
        for bin in bins.filter(|_| !seen.is_empty()) {
            let middle = rays.of_column(bin as f64 - middle_bin);
            let ray = |row: usize| middle.moved(&rays.per_row, row as i64 as f64 - middle_row);
            // The rays between two that clearly step along one horizontal axis do so too.
            let leads = |axis: usize, row: usize| {
                let sizes = ray(row).direction.map(f64::abs);
                sizes[axis] > CLEAR_STEP_RATIO * sizes[1 - axis].max(sizes[2])
            };
            let common_axis = (0..2).find(|&axis| leads(axis, seen.start) && leads(axis, seen.end - 1));
            if common_axis.is_some() && request.ray_weights.is_none() && seen.len() > 1 {
                self.add_sheet::<V>(&Sheet { geometry, rays, bin, rows: seen.clone() });
                continue;
            }
            let first = view * geometry.bins_per_view() + seen.start * per_row + bin;
            let step_axis = |row: usize| {
                request
                    .takes(first + row * per_row)
                    .then(|| common_axis.unwrap_or_else(|| ray(seen.start + row).step_axis()))
            };
            for (rows, axis) in runs(seen.len(), step_axis) {
                let sheet =
                    Sheet { geometry, rays, bin, rows: seen.start + rows.start..seen.start + rows.end };
                if axis == 2 || rows.len() == 1 {
                    self.add_exactly(&sheet)
                } else {
                    self.add_sheet::<V>(&sheet)
                }
            }
        }
    }

    fn add_exactly(&mut self, sheet: &Sheet<'_>) {
        let grid = self.geometry.grid();
        let region = self.region.clone();
        for track in sheet.rows.clone().map(|row| sheet.track(row)) {
            track.walk::<Joseph>(grid, &region, |voxel, _| {
                let [row, column, slice] = grid.indices(voxel);
                self.counts[self.start([row, column]) + (slice - region[2].start)] += 1.0;
            });
        }
    }

    fn add_sheet<V: Lanes<Element = f64>>(&mut self, sheet: &Sheet<'_>) {
        let lowest = sheet.track(sheet.rows.start);
        let highest = sheet.track(sheet.rows.end - 1);
        let [axis, across, _] = lowest.axes;
        let slices = self.region[2].clone();
        let cells = self.region[across].clone();
        for plane in self.region[axis].clone() {
            let place = lowest.at(0, plane);
            let share = |cell: usize| 1.0 - (place - cell as i64 as f64).abs();
            let near = indices_between(place - 1.0, place + 1.0, cells.end);
            let mut met =
                (near.start.max(cells.start)..near.end).filter(|&cell| share(cell) > NEGLIGIBLE_SHARE);
            let Some(cell) = met.next() else { continue };
            let other = met.next();

            let rows_per_slice = (sheet.rows.len() - 1) as f64 / (highest.at(1, plane) - lowest.at(1, plane));
            let reach = rows_per_slice.abs();
            let first_row =
                sheet.rows.start as f64 + (slices.start as f64 - lowest.at(1, plane)) * rows_per_slice;
            let shadows = LinearShadows {
                first: [first_row - reach - 0.5, first_row + reach - 0.5],
                step: rows_per_slice,
            };
            let pixel = |cell: usize| if axis == 0 { [plane, cell] } else { [cell, plane] };
            let mut add = |cell: usize, other: Option<usize>| {
                let exact = |slice: usize| {
                    let [row, column] = pixel(cell);
                    let centre = first_row + slice as f64 * rows_per_slice;
                    sheet.count_exactly([row, column, slices.start + slice], centre - reach..centre + reach)
                };
                // An entry is the product of two shares, so with a small horizontal one, a larger one along z is
                // negligible.
                let tolerance = TIE_TOLERANCE.max(2.0 * NEGLIGIBLE_SHARE * reach / share(cell));
                let counter =
                    RayCounter { rays: sheet.rows.clone(), pixels: slices.len(), tolerance, exact: &exact };
                let own = self.start(pixel(cell));
                let second = other.map_or(self.counts.len(), |other| self.start(pixel(other)));
                let (before, after) = self.counts.split_at_mut(second);
                V::enable(
                    #[inline(always)]
                    || match other {
                        Some(_) => counter.add_linear::<V, 2>(shadows, [&mut before[own..], after]),
                        None => counter.add_linear::<V, 1>(shadows, [&mut before[own..]]),
                    },
                );
            };
            // The two columns that the sheet passes between have the same counts, unless one has a faint share.
            if other.is_none_or(|other| share(cell).min(share(other)) > FAINT_SHARE) {
                add(cell, other);
            } else {
                [Some(cell), other].into_iter().flatten().for_each(|cell| add(cell, None));
            }
        }
    }
}

impl Sheet<'_> {
    fn track(&self, row: usize) -> Track {
        let [middle_bin, middle_row] = self.geometry.middle_bins();
        let ray = self.rays.at([self.bin as f64 - middle_bin, row as f64 - middle_row]);
        Track::new::<Joseph>(self.geometry.grid(), &ray)
    }

    /// The number of the sheet's rays that have an entry at `voxel`. `shadow` is roughly the range of detector rows
    /// that see it.
    fn count_exactly(&self, voxel: [usize; 3], shadow: Range<f64>) -> usize {
        let rows = indices_between(shadow.start - 0.5, shadow.end + 0.5, self.rows.end);
        let mut count = 0;
        for row in rows.start.max(self.rows.start)..rows.end {
            self.track(row).walk::<Joseph>(
                self.geometry.grid(),
                &voxel.map(|index| index..index + 1),
                |_, _| count += 1,
            );
        }
        count
    }
}
