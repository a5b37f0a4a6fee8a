//! Forward and back products of the model `joseph`, for upright and tilted views. The rays of one detector column form
//! a sheet, which meets each plane of a brick in a segment that is nearly along z. One instance takes the rays that
//! step along one horizontal axis.

use super::bricks::{Back, BackAlongZ, BrickWork, Context, Forward, Kernel, Patch, Shadow, ZFirstSums};
use super::crossings::Sheet;
use super::interpolate::{EvenOddLayout, Interpolation, Interpolator, most_lanes};
use super::orientation::{Orientation, may_step_along};
use super::spread::{PADDING, SheetRows, SumLayout, spread};
use super::staging::Staged;
use super::windows::{SEGMENTS, Segments};
use crate::exact::volume::entries::Region;
use crate::product::Entries;
use crate::simd::{Element, Lanes, MAX_LANES};
use crate::transpose::Transposition;
use crate::work::{aligned, odd_stride};
use backray_core::Result;
use backray_core::runtime::prefetch_from;
use ndarray::ArrayViewMut3;

/// A brick has up to [`SEGMENTS`] planes, each of up to `WIDTH` columns and `HEIGHT` slices.
const WIDTH: usize = 44;
const HEIGHT: usize = 128;

pub struct RaySheets<'a, V: Lanes> {
    context: Context<'a, V::Element>,
    axis: usize,
    orientations: &'a [Orientation],
}

impl<'a, T: Element, V: Lanes<Element = T>> RaySheets<'a, V> {
    pub fn new(context: Context<'a, T>, axis: usize, orientations: &'a [Orientation]) -> Self {
        Self { context, axis, orientations }
    }

    /// Reorders a pair of numbers for the planes and for the columns of a plane into one for the grid's rows and
    /// columns.
    fn by_grid_axis(&self, [planes, columns]: [usize; 2]) -> [usize; 2] {
        if self.axis == 0 { [planes, columns] } else { [columns, planes] }
    }

    /// The part of `space` that holds a brick's sums.
    fn numbers<'s>(&self, brick: &Region, space: &'s mut Vec<T>) -> Result<&'s mut [T]> {
        aligned(space, self.sum_layout(brick).length(brick[self.axis].len()))
    }

    fn even_odd_layout(&self, brick: &Region) -> EvenOddLayout {
        EvenOddLayout::new(brick[1 - self.axis].len(), brick[2].len())
    }

    fn sum_layout(&self, brick: &Region) -> SumLayout {
        SumLayout::new(brick[1 - self.axis].len(), brick[2].len())
    }

    #[inline(always)]
    fn sheet(&self, shadow: &Shadow, bin: usize) -> Option<Sheet> {
        Sheet::new(self.context.geometry, &self.context.volume.rays[shadow.view], shadow, self.axis, bin)
    }

    /// Copies a brick of a volume in which z runs fastest to its [`EvenOddLayout`] in `numbers`, where the grid's rows
    /// and columns have these strides.
    fn split_columns(&self, brick: &Region, voxels: &[T], strides: [usize; 2], numbers: &mut [T]) {
        let layout = self.even_odd_layout(brick);
        let [rows, _, slices] = self.context.geometry.grid().size;
        V::enable(
            #[inline(always)]
            || {
                for column in 0..brick[1].len() {
                    for row in 0..brick[0].len() {
                        let pixel = brick[0].start + row + rows * (brick[1].start + column);
                        let entries = &voxels[pixel * slices..][brick[2].clone()];
                        prefetch_from(entries.as_ptr().wrapping_add(rows * slices), entries.len());
                        layout
                            .set_column::<V>(entries, &mut numbers[row * strides[0] + column * strides[1]..]);
                    }
                }
            },
        );
    }

    /// Sums the voxels along the rays of the shadow. `columns` gets a detector column for each of its bins, `stride`
    /// apart.
    fn sum_rays<const TILTED: bool>(&self, shadow: &Shadow, voxels: &[T], columns: &mut [T], stride: usize) {
        let layout = self.even_odd_layout(shadow.brick);
        let is_squared = self.context.product.entries == Entries::Squared;
        V::enable(
            #[inline(always)]
            || {
                let mut segments = Segments::default();
                for (bin, column) in shadow.bins.clone().zip(columns.chunks_mut(stride)) {
                    let Some(sheet) = self.sheet(shadow, bin) else { continue };
                    sheet.set_segments::<V>(layout.plane_stride(), &mut segments);
                    let column = &mut column[sheet.rows.start - shadow.rows.start..];
                    let tilt = if TILTED { sheet.most_per_row(&sheet.across) } else { 0.0 };
                    let lanes = most_lanes::<V>(2, sheet.most_per_row(&sheet.height), tilt);
                    let one_vector = lanes.min(V::COUNT);
                    if is_squared {
                        Self::sum_sheet::<TILTED, 1, true>(
                            &sheet, &segments, one_vector, layout, voxels, column,
                        );
                        sheet.scale_rows::<V, TILTED>(column);
                    } else if 4 * lanes >= 7 * V::COUNT {
                        // Where the rows are close together, two vectors of them share their windows.
                        Self::sum_sheet::<TILTED, 2, false>(&sheet, &segments, lanes, layout, voxels, column);
                    } else {
                        Self::sum_sheet::<TILTED, 1, false>(
                            &sheet, &segments, one_vector, layout, voxels, column,
                        );
                    }
                    sheet.scale_rows::<V, TILTED>(column);
                }
            },
        );
    }

    /// Sums the voxels along the rays of one sheet, into `column`. As a function of its own, it leaves the inner loop
    /// all the registers.
    fn sum_sheet<const TILTED: bool, const N: usize, const SQUARED: bool>(
        sheet: &Sheet,
        segments: &Segments<T>,
        lanes: usize,
        layout: EvenOddLayout,
        voxels: &[T],
        column: &mut [T],
    ) {
        V::enable(
            #[inline(always)]
            || {
                let mut interpolator = Interpolator::<T, TILTED, SQUARED>::new::<V>(layout, voxels);
                let mut first = 0;
                while first < sheet.rows.len() {
                    let mut sums = [[V::constant(0.0); 2]; N];
                    interpolator.each(
                        segments,
                        sheet.tau_range::<V, TILTED, N>(first, lanes),
                        #[inline(always)]
                        |_, vector, Interpolation { values, shares }| {
                            let [even, odd] = sums[vector];
                            sums[vector] =
                                [values[0].times_plus(shares[0], even), values[1].times_plus(shares[1], odd)];
                        },
                    );
                    for (vector, [even, odd]) in sums.into_iter().enumerate() {
                        (even + odd).store(&mut column[first + vector * V::COUNT..]);
                    }
                    first += lanes;
                }
            },
        );
    }

    /// The transpose of [`sum_rays`](Self::sum_rays). `scratch` has room for two padded columns.
    fn spread_rays<const TILTED: bool>(
        &self,
        shadow: &Shadow,
        columns: &[T],
        stride: usize,
        scratch: &mut [T],
        sums: &mut [T],
    ) {
        let layout = self.sum_layout(shadow.brick);
        scratch.fill(T::zero());
        let (values, taus) = scratch.split_at_mut(scratch.len() / 2);
        V::enable(
            #[inline(always)]
            || {
                let mut segments = Segments::default();
                for (bin, column) in shadow.bins.clone().zip(columns.chunks(stride)) {
                    let Some(sheet) = self.sheet(shadow, bin) else { continue };
                    let count = sheet.rows.len();
                    let column = &column[sheet.rows.start - shadow.rows.start..];
                    for first in (0..count).step_by(V::COUNT) {
                        V::load(&column[first..]).store(&mut values[PADDING + first..]);
                        if TILTED {
                            sheet.taus::<V, TILTED>(first).store(&mut taus[PADDING + first..]);
                        }
                    }
                    sheet.scale_rows::<V, TILTED>(&mut values[PADDING..]);
                    values[PADDING + count..][..PADDING].fill(T::zero());

                    sheet.set_segments::<V>(layout.plane_stride, &mut segments);
                    let per_slice = sheet.most_rows_per_slice();
                    let rows = SheetRows {
                        values: &values[..count + 2 * PADDING],
                        taus,
                        gamma: if TILTED { sheet.gamma } else { 0.0 },
                        per_slice,
                        columns_per_slice: if TILTED {
                            per_slice * sheet.most_per_row(&sheet.across)
                        } else {
                            0.0
                        },
                    };
                    spread::<T, V, TILTED>(
                        &rows,
                        &segments,
                        layout,
                        sheet.slices_met(shadow.brick[2].len()),
                        sums,
                    );
                }
            },
        );
    }
}

impl<V: Lanes> Kernel for RaySheets<'_, V> {
    fn largest_brick(&self) -> [usize; 3] {
        let [rows, columns] = self.by_grid_axis([SEGMENTS, WIDTH]);
        [rows, columns, HEIGHT]
    }

    fn may_meet(&self, region: &Region, view: usize) -> bool {
        may_step_along(self.context.geometry, &self.context.volume.rays[view], region, self.axis)
    }
}

impl<T: Element, V: Lanes<Element = T>> Forward<T> for RaySheets<'_, V> {
    fn load(&self, brick: &Region, voxels: &[T], space: &mut BrickWork<T>) -> Result<()> {
        let layout = self.even_odd_layout(brick);
        let numbers = aligned(&mut space.brick, layout.length(brick[self.axis].len()))?;
        numbers.fill(T::zero());
        let [per_row, per_column] = self.by_grid_axis([layout.plane_stride(), layout.per_column()]);
        if self.context.product.is_z_first {
            self.split_columns(brick, voxels, [per_row, per_column], numbers);
            return Ok(());
        }
        let Staged { values, strides } =
            Staged::copied(self.context.geometry, brick, voxels, &mut space.scratch)?;
        for column in 0..brick[1].len() {
            layout.set::<V>(
                brick[0].len(),
                &values[column * strides[1]..],
                strides[2],
                &mut numbers[column * per_column..],
                per_row,
            );
        }
        Ok(())
    }

    fn project(&self, shadow: &Shadow, space: &mut BrickWork<T>, patch: &mut Patch<T>) -> Result<()> {
        let voxels = aligned(
            &mut space.brick,
            self.even_odd_layout(shadow.brick).length(shadow.brick[self.axis].len()),
        )?;
        let stride = odd_stride(shadow.rows.len() + 2 * MAX_LANES);
        let columns = aligned(&mut space.shadow, shadow.bins.len() * stride)?;
        columns.fill(T::zero());
        if self.orientations[shadow.view] == Orientation::Tilted {
            self.sum_rays::<true>(shadow, voxels, columns, stride);
        } else {
            self.sum_rays::<false>(shadow, voxels, columns, stride);
        }
        Transposition {
            count: shadow.rows.len(),
            length: shadow.bins.len(),
            from_stride: stride,
            to_stride: patch.stride,
        }
        .add::<V>(columns, patch.at(shadow.bins.start, shadow.rows.start));
        Ok(())
    }
}

impl<T: Element, V: Lanes<Element = T>> Back<T> for RaySheets<'_, V> {
    fn clear(&self, brick: &Region, space: &mut BrickWork<T>) -> Result<()> {
        self.numbers(brick, &mut space.brick)?.fill(T::zero());
        Ok(())
    }

    fn backproject(&self, shadow: &Shadow, image: &[T], space: &mut BrickWork<T>) -> Result<()> {
        let sums = self.numbers(shadow.brick, &mut space.brick)?;
        let bins = self.context.geometry.bins()[0];
        let stride = odd_stride(shadow.rows.len() + 2 * MAX_LANES);
        let columns = aligned(&mut space.shadow, shadow.bins.len() * stride)?;
        Transposition {
            count: shadow.bins.len(),
            length: shadow.rows.len(),
            from_stride: bins,
            to_stride: stride,
        }
        .set::<V>(&image[shadow.rows.start * bins + shadow.bins.start..], columns);
        let scratch = aligned(&mut space.scratch, 2 * (stride + 2 * PADDING))?;
        if self.orientations[shadow.view] == Orientation::Tilted {
            self.spread_rays::<true>(shadow, columns, stride, scratch, sums);
        } else {
            self.spread_rays::<false>(shadow, columns, stride, scratch, sums);
        }
        Ok(())
    }

    fn unload(&self, brick: &Region, space: &mut BrickWork<T>, voxels: ArrayViewMut3<T>) -> Result<()> {
        let ZFirstSums { values, strides } = self.z_first_sums(brick, &mut space.brick)?;
        Staged::transposed::<V>(brick, values, strides, &mut space.scratch)?.add_to(voxels);
        Ok(())
    }
}

impl<T: Element, V: Lanes<Element = T>> BackAlongZ<T> for RaySheets<'_, V> {
    fn z_first_sums<'s>(&self, brick: &Region, numbers: &'s mut Vec<T>) -> Result<ZFirstSums<'s, T>> {
        let layout = self.sum_layout(brick);
        let values = &mut self.numbers(brick, numbers)?[layout.first()..];
        Ok(ZFirstSums { values, strides: self.by_grid_axis([layout.plane_stride, layout.per_column]) })
    }
}
