//! `joseph` for upright views both ways, and forward for leaning ones. The rays of one detector column form a sheet,
//! which meets each plane of a brick in a line that is nearly along z. One instance takes the rays that step along one
//! level axis.

use super::bricks::{Back, Band, Forward, Kernel, Placement, Setting, Shadow, Space, add_strided};
use super::crossings::Sheet;
use super::resample::{PADDING, Spreading, Stretch, TERMS, Terms, Walls, Windows};
use super::resample::{interpolate, lanes_to_interpolate, odd_stride, spread};
use super::stance::{Stance, may_step_along};
use super::transpose::Transposition;
use crate::Result;
use crate::projector::kernels::simd::{Element, Lanes, MAX_LANES};
use crate::projector::kernels::work::aligned;
use crate::projector::volume::entries::Region;
use ndarray::ArrayViewMut3;

/// A brick has a plane for each term, and these columns and slices in it.
const WIDTH: usize = 44;
const HEIGHT: usize = 128;
/// The columns on either side of a plane of sums, which take what falls outside.
const SPILL: usize = 2;

pub struct RaySheets<'a, V: Lanes> {
    setting: Setting<'a, V::Element>,
    axis: usize,
    stances: &'a [Stance],
}

/// The layout of a brick of sums: z runs fastest, then the columns of a plane, then the planes.
struct Sums {
    per_column: usize,
    per_plane: usize,
    length: usize,
}

impl<'a, T: Element, V: Lanes<Element = T>> RaySheets<'a, V> {
    pub fn new(setting: Setting<'a, T>, axis: usize, stances: &'a [Stance]) -> Self {
        Self { setting, axis, stances }
    }

    fn walls(&self, brick: &Region) -> Walls {
        Walls::new(brick[1 - self.axis].len(), brick[2].len())
    }

    fn sums(&self, brick: &Region) -> Sums {
        let per_column = odd_stride(brick[2].len() + MAX_LANES);
        let per_plane = ((brick[1 - self.axis].len() + SPILL) | 1) * per_column;
        Sums { per_column, per_plane, length: brick[self.axis].len() * per_plane + SPILL * per_column }
    }

    #[inline(always)]
    fn sheet(&self, shadow: &Shadow, bin: usize) -> Option<Sheet> {
        Sheet::new(self.setting.geometry, &self.setting.volume.rays[shadow.view], shadow, self.axis, bin)
    }

    /// Sets each `stride` of `columns` to the sums along the rays of one of the shadow's bins.
    fn sum_rays<const LEANS: bool>(&self, shadow: &Shadow, voxels: &[T], columns: &mut [T], stride: usize) {
        let walls = self.walls(shadow.brick);
        V::enable(
            #[inline(always)]
            || {
                let (mut terms, mut windows) = (Terms::default(), Windows::default());
                for (bin, column) in shadow.bins.clone().zip(columns.chunks_mut(stride)) {
                    let Some(sheet) = self.sheet(shadow, bin) else { continue };
                    let count = sheet.planes.len();
                    for at in (0..count).step_by(V::COUNT) {
                        let plane = V::counting() + V::whole(sheet.planes.start + at);
                        (plane * V::constant(walls.per_wall() as i32 as f64)).store(&mut terms.wall[at..]);
                        sheet.across.place.at(plane).store(&mut terms.across[at..]);
                        sheet.across.per_tau.at(plane).store(&mut terms.lean[at..]);
                        sheet.height.place.at(plane).store(&mut terms.height[at..]);
                        sheet.height.per_tau.at(plane).store(&mut terms.rise[at..]);
                    }
                    let lean = if LEANS { sheet.most_per_row(&sheet.across) } else { 0.0 };
                    let lanes = lanes_to_interpolate::<V>(sheet.most_per_row(&sheet.height), lean);
                    let column = &mut column[sheet.rows.start - shadow.rows.start..];
                    for first in (0..sheet.rows.len()).step_by(lanes) {
                        let stretch = sheet.stretch::<V, LEANS>(first, lanes);
                        let mut sum = V::constant(0.0);
                        interpolate::<T, V, LEANS>(
                            (&walls, voxels),
                            (&terms, count),
                            stretch,
                            &mut windows,
                            #[inline(always)]
                            |_, value| sum = sum + value,
                        );
                        (sum * sheet.step_lengths(stretch.first + stretch.offsets))
                            .store(&mut column[first..]);
                    }
                    V::constant(0.0).store(&mut column[sheet.rows.len()..]);
                    sheet.clear_other_rays(column);
                }
            },
        );
    }

    /// Spreads a padded column of the sheet's rows over the brick.
    #[inline(always)]
    fn spread_sheet<const TAPS: usize>(
        sheet: &Sheet,
        (source, spreading): (&[T], Spreading),
        (terms, windows): (&Terms<T>, &mut Windows<T>),
        (sums, per_column): (&mut [T], usize),
        slices: std::ops::Range<usize>,
    ) {
        let span = V::whole(spreading.lanes - 1);
        let kept = V::first_lanes(spreading.lanes);
        for first in slices.step_by(spreading.lanes) {
            let sums = &mut sums[first..];
            spread::<T, V, TAPS>(
                (source, spreading.taps),
                (terms, sheet.planes.len()),
                Stretch { first: V::whole(first), offsets: V::counting(), span },
                windows,
                #[inline(always)]
                |term, sum| {
                    let start = terms.wall[term].above_magic() as u32 as usize;
                    let (near, far) = sums[start..start + per_column + V::COUNT].split_at_mut(per_column);
                    let sum = if TAPS == 2 { sum } else { sum * kept };
                    sum.times_plus(V::splat(terms.lean[term]), V::load(near)).store(near);
                    sum.times_plus(V::splat(terms.across[term]), V::load(far)).store(far);
                },
            );
        }
    }
}

impl<V: Lanes> Kernel for RaySheets<'_, V> {
    fn largest_brick(&self) -> [usize; 3] {
        if self.axis == 0 { [TERMS, WIDTH, HEIGHT] } else { [WIDTH, TERMS, HEIGHT] }
    }

    fn may_meet(&self, region: &Region, view: usize) -> bool {
        may_step_along(self.setting.geometry, &self.setting.volume.rays[view], region, self.axis)
    }
}

impl<T: Element, V: Lanes<Element = T>> Forward<T> for RaySheets<'_, V> {
    fn load(&self, brick: &Region, voxels: &[T], space: &mut Space<T>) -> Result<()> {
        let Placement { start, strides } = Placement::of(self.setting.geometry, brick);
        let walls = self.walls(brick);
        let numbers = aligned(&mut space.brick, walls.length(brick[self.axis].len()))?;
        numbers.fill(T::zero());
        // Slices often share a cache set, so each column of the grid is first copied out whole.
        let rows = brick[0].len();
        let copy = aligned(&mut space.scratch, rows * brick[2].len())?;
        for column in 0..brick[1].len() {
            for (slice, line) in copy.chunks_mut(rows).enumerate() {
                line.copy_from_slice(&voxels[start + column * strides[1] + slice * strides[2]..][..rows]);
            }
            let first = if self.axis == 0 { [0, column] } else { [column, 0] };
            walls.set::<V>(numbers, first, self.axis == 0, rows, copy, rows);
        }
        Ok(())
    }

    fn project(&self, shadow: &Shadow, space: &mut Space<T>, band: &mut Band<T>) -> Result<()> {
        let voxels =
            aligned(&mut space.brick, self.walls(shadow.brick).length(shadow.brick[self.axis].len()))?;
        let stride = odd_stride(shadow.rows.len() + MAX_LANES);
        let columns = aligned(&mut space.shadow, shadow.bins.len() * stride)?;
        columns.fill(T::zero());
        if size_of::<V>() == 64 && self.stances[shadow.view] == Stance::Leaning {
            self.sum_rays::<true>(shadow, voxels, columns, stride);
        } else {
            self.sum_rays::<false>(shadow, voxels, columns, stride);
        }
        let bins = self.setting.geometry.bins()[0];
        Transposition {
            count: shadow.rows.len(),
            length: shadow.bins.len(),
            from_stride: stride,
            to_stride: bins,
        }
        .add::<V>(
            columns,
            &mut band.values[(shadow.rows.start - band.first_row) * bins + shadow.bins.start..],
        );
        Ok(())
    }
}

impl<T: Element, V: Lanes<Element = T>> Back<T> for RaySheets<'_, V> {
    fn clear(&self, brick: &Region, space: &mut Space<T>) -> Result<()> {
        aligned(&mut space.brick, self.sums(brick).length)?.fill(T::zero());
        Ok(())
    }

    fn backproject(&self, shadow: &Shadow, image: &[T], space: &mut Space<T>) -> Result<()> {
        let layout = self.sums(shadow.brick);
        let sums = aligned(&mut space.brick, layout.length)?;
        let bins = self.setting.geometry.bins()[0];
        let stride = odd_stride(shadow.rows.len() + MAX_LANES);
        let columns = aligned(&mut space.shadow, shadow.bins.len() * stride)?;
        Transposition {
            count: shadow.bins.len(),
            length: shadow.rows.len(),
            from_stride: bins,
            to_stride: stride,
        }
        .set::<V>(&image[shadow.rows.start * bins + shadow.bins.start..], columns);
        let padded = aligned(&mut space.scratch, stride + 2 * PADDING)?;
        padded[..PADDING].fill(T::zero());
        let width = shadow.brick[1 - self.axis].len();
        V::enable(
            #[inline(always)]
            || {
                let (mut terms, mut windows) = (Terms::default(), Windows::default());
                for (bin, column) in shadow.bins.clone().zip(columns.chunks(stride)) {
                    let Some(sheet) = self.sheet(shadow, bin) else { continue };
                    let rows = sheet.rows.len();
                    let column = &column[sheet.rows.start - shadow.rows.start..];
                    for first in (0..rows).step_by(V::COUNT) {
                        let lengths = sheet.step_lengths(V::counting() + V::constant(first as i32 as f64));
                        (V::load(&column[first..]) * lengths).store(&mut padded[PADDING + first..]);
                    }
                    padded[PADDING + rows..][..PADDING].fill(T::zero());
                    sheet.clear_other_rays(&mut padded[PADDING..]);

                    for at in (0..sheet.planes.len()).step_by(V::COUNT) {
                        let plane = V::counting() + V::whole(sheet.planes.start + at);
                        let across = sheet
                            .across
                            .place
                            .at(plane)
                            .within(V::constant(-1.25), V::whole(width) + V::constant(0.25));
                        let near = (across - V::constant(0.5)).nearest();
                        let column = (near + V::whole(SPILL)) * V::constant(layout.per_column as i32 as f64);
                        let start = plane.times_plus(V::constant(layout.per_plane as i32 as f64), column);
                        (start + V::constant(T::MAGIC)).store(&mut terms.wall[at..]);
                        (across - near).store(&mut terms.across[at..]);
                        (V::constant(1.0) - (across - near)).store(&mut terms.lean[at..]);
                        let rows_per_slice = sheet.height.per_tau.at(plane).reciprocal();
                        (V::constant(0.0) - sheet.height.place.at(plane) * rows_per_slice)
                            .store(&mut terms.height[at..]);
                        rows_per_slice.store(&mut terms.rise[at..]);
                    }
                    let spreading = Spreading::new::<V>(sheet.most_rows_per_slice());
                    let source = (&padded[..rows + 2 * PADDING], spreading);
                    let (work, target) = ((&terms, &mut windows), (&mut *sums, layout.per_column));
                    let slices = sheet.slices_met(shadow.brick[2].len());
                    let slices = slices.start - slices.start % V::COUNT..slices.end;
                    match spreading.taps {
                        2 => Self::spread_sheet::<2>(&sheet, source, work, target, slices),
                        3 => Self::spread_sheet::<3>(&sheet, source, work, target, slices),
                        _ => Self::spread_sheet::<0>(&sheet, source, work, target, slices),
                    }
                }
            },
        );
        Ok(())
    }

    fn unload(&self, brick: &Region, space: &mut Space<T>, voxels: ArrayViewMut3<T>) -> Result<()> {
        let Sums { per_column, per_plane, length } = self.sums(brick);
        let sums = aligned(&mut space.brick, length)?;
        let strides = if self.axis == 0 { [per_plane, per_column, 1] } else { [per_column, per_plane, 1] };
        add_strided(voxels, &sums[SPILL * per_column..], strides);
        Ok(())
    }
}
