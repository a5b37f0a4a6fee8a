//! `joseph` for upright and leaning views, both ways. The rays of one detector column form a sheet,
//! which meets each plane of a brick in a line that is nearly along z. One instance takes the rays that step along one
//! level axis.

use super::bricks::{Back, BackAlongZ, Columns, Forward, Kernel, Patch, Setting, Shadow, Space};
use super::crossings::Sheet;
use super::interpolate::{Interpolation, Interpolator, Walls, most_lanes};
use super::spread::{PADDING, Rows, Sums, spread};
use super::staging::Staged;
use super::stance::{Stance, may_step_along};
use super::windows::{TERMS, Terms};
use crate::exact::volume::entries::Region;
use crate::product::Entries;
use crate::simd::{Element, Lanes, MAX_LANES};
use crate::transpose::Transposition;
use crate::work::{aligned, odd_stride};
use backray_core::Result;
use backray_core::runtime::prefetch_from;
use ndarray::ArrayViewMut3;

/// A brick has a plane for each term, and these columns and slices in it.
const WIDTH: usize = 44;
const HEIGHT: usize = 128;

pub struct RaySheets<'a, V: Lanes> {
    setting: Setting<'a, V::Element>,
    axis: usize,
    stances: &'a [Stance],
}

impl<'a, T: Element, V: Lanes<Element = T>> RaySheets<'a, V> {
    pub fn new(setting: Setting<'a, T>, axis: usize, stances: &'a [Stance]) -> Self {
        Self { setting, axis, stances }
    }

    /// Reorders what belongs to the planes and to their columns as the grid's rows and columns.
    fn by_grid_axis(&self, [planes, columns]: [usize; 2]) -> [usize; 2] {
        if self.axis == 0 { [planes, columns] } else { [columns, planes] }
    }

    /// A brick of sums.
    fn numbers<'s>(&self, brick: &Region, space: &'s mut Vec<T>) -> Result<&'s mut [T]> {
        aligned(space, self.sums(brick).length(brick[self.axis].len()))
    }

    fn walls(&self, brick: &Region) -> Walls {
        Walls::new(brick[1 - self.axis].len(), brick[2].len())
    }

    fn sums(&self, brick: &Region) -> Sums {
        Sums::new(brick[1 - self.axis].len(), brick[2].len())
    }

    #[inline(always)]
    fn sheet(&self, shadow: &Shadow, bin: usize) -> Option<Sheet> {
        Sheet::new(self.setting.geometry, &self.setting.volume.rays[shadow.view], shadow, self.axis, bin)
    }

    /// Copies a brick of a volume in which z runs fastest to its walls, whose rows and columns have these strides.
    fn deal_columns(&self, brick: &Region, voxels: &[T], strides: [usize; 2], numbers: &mut [T]) {
        let walls = self.walls(brick);
        let [rows, _, slices] = self.setting.geometry.grid().size;
        V::enable(
            #[inline(always)]
            || {
                for column in 0..brick[1].len() {
                    for row in 0..brick[0].len() {
                        let pixel = brick[0].start + row + rows * (brick[1].start + column);
                        let entries = &voxels[pixel * slices..][brick[2].clone()];
                        prefetch_from(entries.as_ptr().wrapping_add(rows * slices), entries.len());
                        walls
                            .set_column::<V>(entries, &mut numbers[row * strides[0] + column * strides[1]..]);
                    }
                }
            },
        );
    }

    /// Sets each `stride` of `columns` to the sums along the rays of one of the shadow's bins.
    fn sum_rays<const LEANS: bool>(&self, shadow: &Shadow, voxels: &[T], columns: &mut [T], stride: usize) {
        let walls = self.walls(shadow.brick);
        let is_squared = self.setting.product.entries == Entries::Squared;
        V::enable(
            #[inline(always)]
            || {
                let mut terms = Terms::default();
                for (bin, column) in shadow.bins.clone().zip(columns.chunks_mut(stride)) {
                    let Some(sheet) = self.sheet(shadow, bin) else { continue };
                    sheet.set_terms::<V>(walls.per_wall(), &mut terms);
                    let column = &mut column[sheet.rows.start - shadow.rows.start..];
                    let lean = if LEANS { sheet.most_per_row(&sheet.across) } else { 0.0 };
                    let lanes = most_lanes::<V>(2, sheet.most_per_row(&sheet.height), lean);
                    let one_vector = lanes.min(V::COUNT);
                    if is_squared {
                        Self::sum_sheet::<LEANS, 1, true>(&sheet, &terms, one_vector, walls, voxels, column);
                        sheet.scale_rows::<V, LEANS>(column);
                    } else if 4 * lanes >= 7 * V::COUNT {
                        // Where the rows are close together, two vectors of them share their windows.
                        Self::sum_sheet::<LEANS, 2, false>(&sheet, &terms, lanes, walls, voxels, column);
                    } else {
                        Self::sum_sheet::<LEANS, 1, false>(&sheet, &terms, one_vector, walls, voxels, column);
                    }
                    sheet.scale_rows::<V, LEANS>(column);
                }
            },
        );
    }

    /// A function of its own leaves the inner loop all the registers.
    fn sum_sheet<const LEANS: bool, const N: usize, const SQUARED: bool>(
        sheet: &Sheet,
        terms: &Terms<T>,
        lanes: usize,
        walls: Walls,
        voxels: &[T],
        column: &mut [T],
    ) {
        V::enable(
            #[inline(always)]
            || {
                let mut interpolator = Interpolator::<T, LEANS, SQUARED>::new::<V>(walls, voxels);
                let mut first = 0;
                while first < sheet.rows.len() {
                    let mut sums = [[V::constant(0.0); 2]; N];
                    interpolator.each(
                        terms,
                        sheet.stretch::<V, LEANS, N>(first, lanes),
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
    fn spread_rays<const LEANS: bool>(
        &self,
        shadow: &Shadow,
        columns: &[T],
        stride: usize,
        scratch: &mut [T],
        sums: &mut [T],
    ) {
        let layout = self.sums(shadow.brick);
        scratch.fill(T::zero());
        let (values, taus) = scratch.split_at_mut(scratch.len() / 2);
        V::enable(
            #[inline(always)]
            || {
                let mut terms = Terms::default();
                for (bin, column) in shadow.bins.clone().zip(columns.chunks(stride)) {
                    let Some(sheet) = self.sheet(shadow, bin) else { continue };
                    let count = sheet.rows.len();
                    let column = &column[sheet.rows.start - shadow.rows.start..];
                    for first in (0..count).step_by(V::COUNT) {
                        V::load(&column[first..]).store(&mut values[PADDING + first..]);
                        if LEANS {
                            sheet.taus::<V, LEANS>(first).store(&mut taus[PADDING + first..]);
                        }
                    }
                    sheet.scale_rows::<V, LEANS>(&mut values[PADDING..]);
                    values[PADDING + count..][..PADDING].fill(T::zero());

                    sheet.set_terms::<V>(layout.per_wall, &mut terms);
                    let per_slice = sheet.most_rows_per_slice();
                    let rows = Rows {
                        values: &values[..count + 2 * PADDING],
                        taus,
                        gamma: if LEANS { sheet.gamma } else { 0.0 },
                        per_slice,
                        columns_per_slice: if LEANS {
                            per_slice * sheet.most_per_row(&sheet.across)
                        } else {
                            0.0
                        },
                    };
                    spread::<T, V, LEANS>(
                        &rows,
                        &terms,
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
        let [rows, columns] = self.by_grid_axis([TERMS, WIDTH]);
        [rows, columns, HEIGHT]
    }

    fn may_meet(&self, region: &Region, view: usize) -> bool {
        may_step_along(self.setting.geometry, &self.setting.volume.rays[view], region, self.axis)
    }
}

impl<T: Element, V: Lanes<Element = T>> Forward<T> for RaySheets<'_, V> {
    fn load(&self, brick: &Region, voxels: &[T], space: &mut Space<T>) -> Result<()> {
        let walls = self.walls(brick);
        let numbers = aligned(&mut space.brick, walls.length(brick[self.axis].len()))?;
        numbers.fill(T::zero());
        let [per_row, per_column] = self.by_grid_axis([walls.per_wall(), walls.per_column()]);
        if self.setting.product.is_z_first {
            self.deal_columns(brick, voxels, [per_row, per_column], numbers);
            return Ok(());
        }
        let Staged { values, strides } =
            Staged::copied(self.setting.geometry, brick, voxels, &mut space.scratch)?;
        for column in 0..brick[1].len() {
            walls.set::<V>(
                brick[0].len(),
                &values[column * strides[1]..],
                strides[2],
                &mut numbers[column * per_column..],
                per_row,
            );
        }
        Ok(())
    }

    fn project(&self, shadow: &Shadow, space: &mut Space<T>, patch: &mut Patch<T>) -> Result<()> {
        let voxels =
            aligned(&mut space.brick, self.walls(shadow.brick).length(shadow.brick[self.axis].len()))?;
        let stride = odd_stride(shadow.rows.len() + 2 * MAX_LANES);
        let columns = aligned(&mut space.shadow, shadow.bins.len() * stride)?;
        columns.fill(T::zero());
        if self.stances[shadow.view] == Stance::Leaning {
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
    fn clear(&self, brick: &Region, space: &mut Space<T>) -> Result<()> {
        self.numbers(brick, &mut space.brick)?.fill(T::zero());
        Ok(())
    }

    fn backproject(&self, shadow: &Shadow, image: &[T], space: &mut Space<T>) -> Result<()> {
        let sums = self.numbers(shadow.brick, &mut space.brick)?;
        let bins = self.setting.geometry.bins()[0];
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
        if self.stances[shadow.view] == Stance::Leaning {
            self.spread_rays::<true>(shadow, columns, stride, scratch, sums);
        } else {
            self.spread_rays::<false>(shadow, columns, stride, scratch, sums);
        }
        Ok(())
    }

    fn unload(&self, brick: &Region, space: &mut Space<T>, voxels: ArrayViewMut3<T>) -> Result<()> {
        let Columns { values, strides } = self.columns(brick, &mut space.brick)?;
        Staged::turned::<V>(brick, values, strides, &mut space.scratch)?.add_to(voxels);
        Ok(())
    }
}

impl<T: Element, V: Lanes<Element = T>> BackAlongZ<T> for RaySheets<'_, V> {
    fn columns<'s>(&self, brick: &Region, numbers: &'s mut Vec<T>) -> Result<Columns<'s, T>> {
        let layout = self.sums(brick);
        let values = &mut self.numbers(brick, numbers)?[layout.first()..];
        Ok(Columns { values, strides: self.by_grid_axis([layout.per_wall, layout.per_column]) })
    }
}
