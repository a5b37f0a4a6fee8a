//! Forward and back products of the model `pixel`, for any view. The lanes hold neighbouring rows of the grid.

use super::bricks::{Back, BrickWork, Context, Forward, Kernel, Patch, Shadow};
use super::corners::{self, Corners, Located, Samples};
use super::perspective::{Perspective, Projected};
use super::staging::Staged;
use crate::exact::volume::entries::{Region, splat_voxel};
use crate::model::footprint::{Footprint, bilinear, bilinear_shares};
use crate::model::pixel::Pixel;
use crate::simd::{Element, Lanes, MAX_LANES};
use crate::work::aligned;
use backray_core::Result;
use ndarray::{ArrayViewMut3, Axis};
use std::ops::Range;

/// A brick has up to this many rows, columns and slices.
const SIDE: usize = 32;
/// The most samples in a batch: one vector of rows, in all the columns of a brick.
const BATCH: usize = SIDE * MAX_LANES;
/// The side of a shadow is capped at this before it is tested against the size of a table, so that the count of cells
/// cannot overflow.
const MAX_SHADOW_SIDE: f64 = 1e4;

pub struct VoxelRows<'a, V: Lanes> {
    context: Context<'a, V::Element>,
}

/// A part of a brick, and how it projects onto the detector.
struct Piece<T> {
    region: Region,
    perspective: Perspective<T>,
    /// The bins and detector rows of the piece's shadow, which fits a [`Corners`] table.
    bins: Range<usize>,
    rows: Range<usize>,
}

impl<T: Element> Piece<T> {
    fn empty_corners<'s>(&self, space: &'s mut Vec<T>) -> Result<Corners<'s, T>> {
        let mut corners = Corners::new(space, [self.bins.len(), self.rows.len()])?;
        corners.clear(1);
        Ok(corners)
    }
}

/// Where the voxels of one vector fall, and their weights.
struct Sample<V> {
    cell: V,
    shares: [V; 2],
    weight: V,
}

impl<'a, T: Element, V: Lanes<Element = T>> VoxelRows<'a, V> {
    pub fn new(context: Context<'a, T>) -> Self {
        Self { context }
    }

    /// Where a voxel lies in the brick's layout: a vector's rows, then the columns, the other rows and the slices.
    #[inline(always)]
    fn index(brick: &Region, [row, column, slice]: [usize; 3]) -> usize {
        let row = row - brick[0].start;
        let first_row = row - row % V::COUNT;
        let lines = (slice - brick[2].start) * brick[0].len().next_multiple_of(V::COUNT) + first_row;
        lines * brick[1].len() + (column - brick[1].start) * V::COUNT + row % V::COUNT
    }

    fn numbers<'s>(brick: &Region, space: &'s mut Vec<T>) -> Result<&'s mut [T]> {
        aligned(space, brick[0].len().next_multiple_of(V::COUNT) * brick[1].len() * brick[2].len())
    }

    /// Halves the brick until its pieces suit the vector code, and calls `visit` on each that the detector sees.
    /// Returns the pieces that still do not suit it at the smallest size, for the exact code.
    fn each_piece(
        &self,
        shadow: &Shadow,
        visit: &mut dyn FnMut(&Piece<T>) -> Result<()>,
    ) -> Result<Vec<Region>> {
        let least = [V::COUNT, 4, 4];
        let fits = |seen: &Perspective<T>| {
            corners::fit(1, seen.reach.map(|reach| (2.0 * reach + 4.0).min(MAX_SHADOW_SIDE) as usize))
        };
        let (mut waiting, mut left_over) = (Vec::new(), Vec::new());
        let mut next = Some(shadow.brick.clone());
        while let Some(region) = next.take().or_else(|| waiting.pop()) {
            let mut with_idle_lanes = region.clone();
            with_idle_lanes[0].end = region[0].start + region[0].len().next_multiple_of(V::COUNT);
            let perspective =
                Perspective::new(self.context.geometry, self.context.volume, shadow.view, &with_idle_lanes);
            let divisible = (0..3).filter(|&axis| region[axis].len() > least[axis]);
            if let Some(perspective) = perspective.filter(fits) {
                let (bins, rows) =
                    (perspective.seen_by(0, &shadow.bins), perspective.seen_by(1, &shadow.rows));
                if !bins.is_empty() && !rows.is_empty() {
                    visit(&Piece { region, perspective, bins, rows })?;
                }
            } else if let Some(axis) = divisible.max_by_key(|&axis| region[axis].len()) {
                let cut = region[axis].start + (region[axis].len() / 2).next_multiple_of(least[axis]);
                let mut halves = [region.clone(), region];
                halves[0][axis].end = cut;
                halves[1][axis].start = cut;
                waiting.extend(halves);
            } else {
                left_over.push(region);
            }
        }
        Ok(left_over)
    }

    /// Calls `visit(index in the layout, bin, entry)` for the exact entries of the voxels in `regions`.
    fn each_entry(&self, shadow: &Shadow, regions: &[Region], visit: &mut dyn FnMut(usize, usize, f64)) {
        let camera = &self.context.volume.cameras[shadow.view];
        for [rows, columns, slices] in regions {
            for (slice, column, row) in ndarray::indices((slices.len(), columns.len(), rows.len())) {
                let voxel = [rows.start + row, columns.start + column, slices.start + slice];
                let index = Self::index(shadow.brick, voxel);
                splat_voxel(self.context.geometry, camera, voxel, |bin, entry| visit(index, bin, entry));
            }
        }
    }

    #[inline(always)]
    fn scatter(brick: &Region, piece: &Piece<T>, voxels: &[T], corners: &mut Corners<T>) {
        let [rows, columns, slices] = &piece.region;
        let mut samples = Samples::<T, BATCH>::new();
        for slice in slices.clone() {
            for row in rows.clone().step_by(V::COUNT) {
                let voxels = &voxels[Self::index(brick, [row, columns.start, slice])..];
                Self::locate(
                    piece,
                    corners,
                    [row, slice],
                    #[inline(always)]
                    |at, Sample { cell, shares, weight }| {
                        cell.store(&mut samples.cells[at..]);
                        samples.set_quads(at, V::load(&voxels[at..]) * weight, bilinear_shares(shares));
                    },
                );
                // Four columns make a batch, and the last may be short of them.
                let (count, size) = (columns.len() * V::COUNT, 4 * V::COUNT);
                samples.quads[count..count.next_multiple_of(size)].fill([T::zero(); 4]);
                corners.scatter::<V, _>(&samples, 0..count.div_ceil(size), size);
            }
        }
    }

    #[inline(always)]
    fn gather(brick: &Region, piece: &Piece<T>, corners: &Corners<T>, sums: &mut [T]) {
        let [rows, columns, slices] = &piece.region;
        let mut samples = Samples::<T, BATCH>::new();
        for slice in slices.clone() {
            for row in rows.clone().step_by(V::COUNT) {
                Self::locate(
                    piece,
                    corners,
                    [row, slice],
                    #[inline(always)]
                    |at, Sample { cell, shares, weight }| {
                        cell.store(&mut samples.cells[at..]);
                        shares[0].store(&mut samples.shares[0][at..]);
                        shares[1].store(&mut samples.shares[1][at..]);
                        weight.store(&mut samples.weights[at..]);
                    },
                );
                let sums = &mut sums[Self::index(brick, [row, columns.start, slice])..];
                for (column, sums) in (0..columns.len().min(SIDE)).zip(sums.chunks_exact_mut(V::COUNT)) {
                    let at = column * V::COUNT;
                    let shares = [V::load(&samples.shares[0][at..]), V::load(&samples.shares[1][at..])];
                    let value = bilinear(corners.gather(&samples.cells[at..]), shares);
                    value.times_plus(V::load(&samples.weights[at..]), V::load(sums)).store(sums);
                }
            }
        }
    }

    /// Calls `note(place in the batch, sample)` for each of the piece's columns, at one slice and one vector's rows.
    #[inline(always)]
    fn locate(
        piece: &Piece<T>,
        corners: &Corners<T>,
        [row, slice]: [usize; 2],
        mut note: impl FnMut(usize, Sample<V>),
    ) {
        let (perspective, columns) = (&piece.perspective, &piece.region[1]);
        let first_bins = [piece.bins.start, piece.rows.start];
        let mut whole = [V::constant(0.0); 2];
        let mut shift = whole;
        for axis in 0..2 {
            let between = perspective.place[axis] - first_bins[axis] as i64 as f64 - 0.5;
            let nearest = f64::from(between as i32);
            whole[axis] = V::constant(nearest);
            shift[axis] = V::constant(between - nearest);
        }
        let locator = corners.locator(whole);
        let steps = [
            V::lane_numbers() + V::constant(row as i64 as f64 - perspective.centre[0]),
            V::constant(columns.start as i64 as f64 - perspective.centre[1]),
            V::constant(slice as i64 as f64 - perspective.centre[2]),
        ];
        let (first, per_column) = (perspective.forms(steps), perspective.per_step(1));
        let ray = [
            perspective.ray_part(0, steps[0]),
            perspective.ray_part(1, steps[1]),
            perspective.ray_part(2, steps[2]),
        ];
        let ray_per_column = V::constant(perspective.ray_per_step[1]);
        let fixed_square = ray[0].times_plus(ray[0], ray[2] * ray[2]);
        let (half, scale) = (V::constant(0.5), V::constant(perspective.weight));
        for column in 0..columns.len().min(SIDE) {
            let count = V::whole(column);
            let Projected { place, magnification } =
                perspective.project(first.moved(&per_column, count), shift);
            let Located { cell, offsets } = locator.locate(place);
            let moving = count.times_plus(ray_per_column, ray[1]);
            let length = moving.times_plus(moving, fixed_square).square_root();
            let weight = (magnification * magnification) * (magnification * scale * length);
            note(column * V::COUNT, Sample { cell, shares: [offsets[0] + half, offsets[1] + half], weight });
        }
    }
}

impl<V: Lanes> Kernel for VoxelRows<'_, V> {
    fn largest_brick(&self) -> [usize; 3] {
        [SIDE; 3]
    }

    fn margin(&self) -> f64 {
        Pixel::MARGIN
    }
}

impl<T: Element, V: Lanes<Element = T>> Forward<T> for VoxelRows<'_, V> {
    fn load(&self, brick: &Region, voxels: &[T], space: &mut BrickWork<T>) -> Result<()> {
        let Staged { values, strides } =
            Staged::copied(self.context.geometry, brick, voxels, &mut space.scratch)?;
        let numbers = Self::numbers(brick, &mut space.brick)?;
        numbers.fill(T::zero());
        for (slice, column) in ndarray::indices((brick[2].len(), brick[1].len())) {
            let line = &values[column * strides[1] + slice * strides[2]..][..brick[0].len()];
            for (row, values) in brick[0].clone().step_by(V::COUNT).zip(line.chunks(V::COUNT)) {
                let at = Self::index(brick, [row, brick[1].start + column, brick[2].start + slice]);
                numbers[at..][..values.len()].copy_from_slice(values);
            }
        }
        Ok(())
    }

    fn project(&self, shadow: &Shadow, space: &mut BrickWork<T>, patch: &mut Patch<T>) -> Result<()> {
        let voxels = &*Self::numbers(shadow.brick, &mut space.brick)?;
        let stride = patch.stride;
        let left_over = self.each_piece(shadow, &mut |piece| {
            let mut corners = piece.empty_corners(&mut space.shadow)?;
            let sums = patch.at(piece.bins.start, piece.rows.start);
            V::enable(
                #[inline(always)]
                || {
                    Self::scatter(shadow.brick, piece, voxels, &mut corners);
                    corners.add_plane_to(0, sums, stride);
                },
            );
            Ok(())
        })?;
        let [bins, _] = self.context.geometry.bins();
        self.each_entry(shadow, &left_over, &mut |voxel, measurement, entry| {
            let (bin, row) = (measurement % bins, measurement / bins);
            if shadow.bins.contains(&bin) && shadow.rows.contains(&row) {
                patch.at(bin, row)[0] += T::of(entry * voxels[voxel].wide());
            }
        });
        Ok(())
    }
}

impl<T: Element, V: Lanes<Element = T>> Back<T> for VoxelRows<'_, V> {
    fn clear(&self, brick: &Region, space: &mut BrickWork<T>) -> Result<()> {
        Self::numbers(brick, &mut space.brick)?.fill(T::zero());
        Ok(())
    }

    fn backproject(&self, shadow: &Shadow, image: &[T], space: &mut BrickWork<T>) -> Result<()> {
        let sums = Self::numbers(shadow.brick, &mut space.brick)?;
        let stride = self.context.geometry.bins()[0];
        let left_over = self.each_piece(shadow, &mut |piece| {
            let mut corners = piece.empty_corners(&mut space.shadow)?;
            V::enable(
                #[inline(always)]
                || {
                    corners.set_plane(0, &image[piece.rows.start * stride + piece.bins.start..], stride);
                    Self::gather(shadow.brick, piece, &corners, sums);
                },
            );
            Ok(())
        })?;
        self.each_entry(shadow, &left_over, &mut |voxel, bin, entry| {
            sums[voxel] += T::of(entry * image[bin].wide())
        });
        Ok(())
    }

    fn unload(&self, brick: &Region, space: &mut BrickWork<T>, mut voxels: ArrayViewMut3<T>) -> Result<()> {
        let sums = Self::numbers(brick, &mut space.brick)?;
        for (slice, mut image) in brick[2].clone().zip(voxels.axis_iter_mut(Axis(0))) {
            for (column, mut line) in brick[1].clone().zip(image.rows_mut()) {
                let line = line.as_slice_mut().expect("rows run fastest");
                for (row, values) in brick[0].clone().step_by(V::COUNT).zip(line.chunks_mut(V::COUNT)) {
                    let sums = &sums[Self::index(brick, [row, column, slice])..];
                    values.iter_mut().zip(sums).for_each(|(value, &sum)| *value += sum);
                }
            }
        }
        Ok(())
    }
}
