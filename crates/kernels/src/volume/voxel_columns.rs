//! The back product of the model `pixel`, for upright and tilted views. The lanes hold the slices of a column of
//! voxels, whose shadow is a segment that is nearly along the detector's columns.

use super::bricks::{Back, BackAlongZ, BrickWork, Context, Kernel, Shadow, ZFirstSums};
use super::interpolate::{EvenOddLayout, Interpolation, Interpolator, TauRange, most_lanes};
use super::orientation::Orientation;
use super::perspective::{Perspective, Projected};
use super::staging::Staged;
use super::windows::{MAX_ARRAY_LENGTH, PerSegment, SEGMENTS, Segments};
use crate::exact::volume::entries::{Region, splat_voxel};
use crate::model::footprint::Footprint;
use crate::model::pixel::Pixel;
use crate::simd::{Element, Lanes, MAX_LANES, splat_pair};
use crate::work::{aligned, odd_stride};
use backray_core::Result;
use ndarray::ArrayViewMut3;
use std::ops::Range;

const BRICK: [usize; 3] = [2 * SEGMENTS, 2 * SEGMENTS, 128];
/// The distance in a brick's sums from one column along z to that of the next row.
const PER_ROW: usize = odd_stride(BRICK[2] + MAX_LANES);

pub struct VoxelColumns<'a, V: Lanes> {
    context: Context<'a, V::Element>,
    orientations: &'a [Orientation],
}

/// The layout of a brick: z runs fastest, then the rows, then the columns.
fn strides(brick: &Region) -> [usize; 2] {
    [PER_ROW, PER_ROW * brick[0].len().next_multiple_of(SEGMENTS)]
}

fn numbers<'s, T: Element>(brick: &Region, space: &'s mut Vec<T>) -> Result<&'s mut [T]> {
    aligned(space, strides(brick)[1] * brick[1].len())
}

/// The weights of the voxels in each segment's column, relative to the brick's centre: √(`horizontal` + `vertical`·z²),
/// where z is the vertical part of the voxel's ray (see [`Perspective::ray_part`]).
#[derive(Default)]
struct Weights<T> {
    horizontal: PerSegment<T>,
    vertical: PerSegment<T>,
}

/// The data in a brick's shadow, laid out for interpolation.
struct ShadowData<'a, T> {
    layout: EvenOddLayout,
    numbers: &'a [T],
    bins: Range<usize>,
    rows: Range<usize>,
}

impl<'a, T: Element, V: Lanes<Element = T>> VoxelColumns<'a, V> {
    pub fn new(context: Context<'a, T>, orientations: &'a [Orientation]) -> Self {
        Self { context, orientations }
    }

    fn add_exactly(&self, shadow: &Shadow, image: &[T], sums: &mut [T]) {
        let (brick, strides) = (shadow.brick, strides(shadow.brick));
        let camera = &self.context.volume.cameras[shadow.view];
        for (column, row, slice) in ndarray::indices((brick[1].len(), brick[0].len(), brick[2].len())) {
            let voxel = [brick[0].start + row, brick[1].start + column, brick[2].start + slice];
            let sum = &mut sums[row * strides[0] + column * strides[1] + slice];
            splat_voxel(self.context.geometry, camera, voxel, |bin, entry| {
                *sum += T::of(entry * image[bin].wide())
            });
        }
    }

    /// Adds the weighted data along each segment to its column of `sums`. As a function of its own, it leaves the inner
    /// loop all the registers.
    fn add_columns<const TILTED: bool>(
        slices: &Range<usize>,
        perspective: &Perspective<T>,
        image: &ShadowData<T>,
        (segments, weights): (&Segments<T>, &Weights<T>),
        lanes: usize,
        sums: &mut [T],
    ) {
        V::enable(
            #[inline(always)]
            || {
                let mut interpolator = Interpolator::<T, TILTED>::new::<V>(image.layout, image.numbers);
                let scale = V::first_lanes(lanes) * V::constant(perspective.weight);
                let sums = &mut sums[..SEGMENTS * PER_ROW];
                let mut first = 0;
                while first < slices.len().min(BRICK[2]) {
                    let step =
                        V::whole(first) + V::constant(slices.start as i64 as f64 - perspective.centre[2]);
                    let z = perspective.ray_part(2, step + V::lane_numbers());
                    let z_squared = z * z;
                    interpolator.each(
                        segments,
                        TauRange { first: step, offsets: [V::lane_numbers()], span: V::whole(lanes - 1) },
                        #[inline(always)]
                        |segment, _, Interpolation { values, shares }| {
                            let value = values[0].times_plus(shares[0], values[1] * shares[1]);
                            let square = z_squared.times_plus(
                                weights.vertical.splat(segment),
                                weights.horizontal.splat(segment),
                            );
                            let sums = &mut sums[segment * PER_ROW..][..PER_ROW][first..];
                            (square.square_root() * scale).times_plus(value, V::load(sums)).store(sums);
                        },
                    );
                    first += lanes;
                }
            },
        );
    }

    fn add<const TILTED: bool>(
        brick: &Region,
        perspective: &Perspective<T>,
        image: &ShadowData<T>,
        sums: &mut [T],
    ) {
        let [per_row, per_column] = strides(brick);
        let first_step = [0, 1, 2].map(|axis| brick[axis].start as f64 - perspective.centre[axis]);
        let shift =
            [perspective.place[0] - image.bins.start as f64, perspective.place[1] - image.rows.start as f64];
        let horizontal_spread =
            (perspective.depth[1] * first_step[1]).abs() + (perspective.depth[0] * first_step[0]).abs();
        let nearest = 1.0 - horizontal_spread;
        let tilt = if TILTED { perspective.across[2].abs() / nearest } else { 0.0 };
        let lanes = most_lanes::<V>(1, perspective.along[2].abs() / nearest, tilt);
        V::enable(
            #[inline(always)]
            || {
                let (mut segments, mut weights) = (Segments::default(), Weights::default());
                for column in 0..brick[1].len() {
                    for first_row in (0..brick[0].len()).step_by(SEGMENTS) {
                        segments.count = SEGMENTS.min(brick[0].len() - first_row);
                        for at in (0..SEGMENTS).step_by(V::COUNT) {
                            let row =
                                V::lane_numbers() + V::whole(first_row + at) + V::constant(first_step[0]);
                            let column = V::whole(column) + V::constant(first_step[1]);
                            let forms = perspective.forms([row, column, V::constant(0.0)]);
                            let Projected { place, magnification } =
                                perspective.project(forms, splat_pair(shift));
                            segments.across.store(at, place[0]);
                            segments.height.store(at, place[1]);
                            segments.tilt.store(at, magnification * V::constant(perspective.across[2]));
                            segments.rise.store(at, magnification * V::constant(perspective.along[2]));
                            let cube = magnification * magnification * magnification;
                            let ray =
                                [perspective.ray_part(0, row) * cube, perspective.ray_part(1, column) * cube];
                            weights.horizontal.store(at, ray[0].times_plus(ray[0], ray[1] * ray[1]));
                            weights.vertical.store(at, cube * cube);
                        }
                        let sums = &mut sums[column * per_column + first_row * per_row..];
                        Self::add_columns::<TILTED>(
                            &brick[2],
                            perspective,
                            image,
                            (&segments, &weights),
                            lanes,
                            sums,
                        );
                    }
                }
            },
        );
    }
}

impl<V: Lanes> Kernel for VoxelColumns<'_, V> {
    fn largest_brick(&self) -> [usize; 3] {
        BRICK
    }

    fn margin(&self) -> f64 {
        Pixel::MARGIN
    }
}

impl<T: Element, V: Lanes<Element = T>> Back<T> for VoxelColumns<'_, V> {
    fn clear(&self, brick: &Region, space: &mut BrickWork<T>) -> Result<()> {
        numbers(brick, &mut space.brick)?.fill(T::zero());
        Ok(())
    }

    fn backproject(&self, shadow: &Shadow, image: &[T], space: &mut BrickWork<T>) -> Result<()> {
        let sums = numbers(shadow.brick, &mut space.brick)?;
        let layout = EvenOddLayout::new(shadow.bins.len(), shadow.rows.len());
        let perspective =
            Perspective::new(self.context.geometry, self.context.volume, shadow.view, shadow.brick);
        let Some(perspective) = perspective.filter(|_| layout.length(1) < MAX_ARRAY_LENGTH) else {
            self.add_exactly(shadow, image, sums);
            return Ok(());
        };
        let stride = self.context.geometry.bins()[0];
        let numbers = aligned(&mut space.shadow, layout.length(1))?;
        numbers.fill(T::zero());
        let first = shadow.rows.start * stride + shadow.bins.start;
        layout.set::<V>(shadow.bins.len(), &image[first..], stride, numbers, layout.per_column());
        let image = ShadowData { layout, numbers, bins: shadow.bins.clone(), rows: shadow.rows.clone() };
        if self.orientations[shadow.view] == Orientation::Tilted {
            Self::add::<true>(shadow.brick, &perspective, &image, sums);
        } else {
            Self::add::<false>(shadow.brick, &perspective, &image, sums);
        }
        Ok(())
    }

    fn unload(&self, brick: &Region, space: &mut BrickWork<T>, voxels: ArrayViewMut3<T>) -> Result<()> {
        let sums = numbers(brick, &mut space.brick)?;
        Staged::transposed::<V>(brick, sums, strides(brick), &mut space.scratch)?.add_to(voxels);
        Ok(())
    }
}

impl<T: Element, V: Lanes<Element = T>> BackAlongZ<T> for VoxelColumns<'_, V> {
    fn z_first_sums<'s>(&self, brick: &Region, space: &'s mut Vec<T>) -> Result<ZFirstSums<'s, T>> {
        Ok(ZFirstSums { values: numbers(brick, space)?, strides: strides(brick) })
    }
}
