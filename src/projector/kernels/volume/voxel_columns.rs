//! `pixel` back for upright and leaning views. The lanes hold the slices of a column of voxels, whose shadow is a line
//! that is nearly along the detector's columns.

use super::bricks::{Back, Kernel, Setting, Shadow, Space, add_strided};
use super::perspective::{Perspective, Sight};
use super::resample::{Stretch, TERMS, Terms, Walls, Windows, interpolate, lanes_to_interpolate, odd_stride};
use super::stance::Stance;
use crate::Result;
use crate::projector::footprint::Footprint;
use crate::projector::kernels::simd::{Element, Lanes, MAX_LANES};
use crate::projector::kernels::work::aligned;
use crate::projector::pixel::Pixel;
use crate::projector::volume::entries::{Region, splat};
use ndarray::ArrayViewMut3;
use std::ops::Range;

const BRICK: [usize; 3] = [2 * TERMS, 2 * TERMS, 128];
/// The most numbers in a shadow: an index must be exact in single precision, beside MAGIC.
const LARGEST_SHADOW: usize = 1 << 21;

pub struct VoxelColumns<'a, V: Lanes> {
    setting: Setting<'a, V::Element>,
    stances: &'a [Stance],
}

/// The layout of a brick: z runs fastest, then the rows, then the columns.
fn strides(brick: &Region) -> [usize; 3] {
    let per_row = odd_stride(brick[2].len() + MAX_LANES);
    [per_row, per_row * brick[0].len(), 1]
}

fn numbers<'s, T: Element>(brick: &Region, space: &'s mut Vec<T>) -> Result<&'s mut [T]> {
    aligned(space, strides(brick)[1] * brick[1].len())
}

/// For each term, a voxel's weight is √(`level` + `steep`·z²), where z is that part of its ray.
#[repr(align(64))]
#[derive(Default)]
struct Weights<T> {
    level: [T; TERMS],
    steep: [T; TERMS],
}

/// A shadow's numbers.
struct Image<'a, T> {
    walls: Walls,
    numbers: &'a [T],
    bins: Range<usize>,
    rows: Range<usize>,
}

impl<'a, T: Element, V: Lanes<Element = T>> VoxelColumns<'a, V> {
    pub fn new(setting: Setting<'a, T>, stances: &'a [Stance]) -> Self {
        Self { setting, stances }
    }

    fn add_exactly(&self, shadow: &Shadow, image: &[T], sums: &mut [T]) {
        let (brick, strides) = (shadow.brick, strides(shadow.brick));
        let camera = &self.setting.volume.cameras[shadow.view];
        for (column, row, slice) in ndarray::indices((brick[1].len(), brick[0].len(), brick[2].len())) {
            let voxel = [brick[0].start + row, brick[1].start + column, brick[2].start + slice];
            let sum = &mut sums[row * strides[0] + column * strides[1] + slice];
            splat(self.setting.geometry, camera, voxel, |bin, entry| {
                *sum += T::of(entry * image[bin].wide())
            });
        }
    }

    fn add<const LEANS: bool>(
        brick: &Region,
        perspective: &Perspective<T>,
        image: &Image<T>,
        sums: &mut [T],
    ) {
        let [per_row, per_column, _] = strides(brick);
        let first_step = [0, 1, 2].map(|axis| brick[axis].start as f64 - perspective.centre[axis]);
        let shift =
            [perspective.place[0] - image.bins.start as f64, perspective.place[1] - image.rows.start as f64];
        let level_spread =
            (perspective.depth[1] * first_step[1]).abs() + (perspective.depth[0] * first_step[0]).abs();
        let nearest = 1.0 - level_spread;
        let lean = if LEANS { perspective.across[2].abs() / nearest } else { 0.0 };
        let lanes = lanes_to_interpolate::<V>(perspective.along[2].abs() / nearest, lean);
        V::enable(
            #[inline(always)]
            || {
                let (mut terms, mut windows, mut weights) =
                    (Terms::default(), Windows::default(), Weights::default());
                let scale = V::first_lanes(lanes) * V::constant(perspective.weight);
                for column in 0..brick[1].len() {
                    for first_row in (0..brick[0].len()).step_by(TERMS) {
                        let count = TERMS.min(brick[0].len() - first_row);
                        for at in (0..count).step_by(V::COUNT) {
                            let row = V::counting() + V::whole(first_row + at) + V::constant(first_step[0]);
                            let column = V::whole(column) + V::constant(first_step[1]);
                            let forms = perspective.forms([row, column, V::constant(0.0)]);
                            let Sight { place, nearness } =
                                perspective.sight(forms, [V::constant(shift[0]), V::constant(shift[1])]);
                            place[0].store(&mut terms.across[at..]);
                            place[1].store(&mut terms.height[at..]);
                            (nearness * V::constant(perspective.across[2])).store(&mut terms.lean[at..]);
                            (nearness * V::constant(perspective.along[2])).store(&mut terms.rise[at..]);
                            let cube = nearness * nearness * nearness;
                            let ray =
                                [perspective.ray_part(0, row) * cube, perspective.ray_part(1, column) * cube];
                            ray[0].times_plus(ray[0], ray[1] * ray[1]).store(&mut weights.level[at..]);
                            (cube * cube).store(&mut weights.steep[at..]);
                        }
                        for first in (0..brick[2].len()).step_by(lanes) {
                            let step = V::whole(first) + V::constant(first_step[2]);
                            let z = perspective.ray_part(2, step + V::counting());
                            let z_squared = z * z;
                            let sums = &mut sums[column * per_column + first_row * per_row + first..];
                            interpolate::<T, V, LEANS>(
                                (&image.walls, image.numbers),
                                (&terms, count),
                                Stretch { first: step, offsets: V::counting(), span: V::whole(lanes - 1) },
                                &mut windows,
                                #[inline(always)]
                                |term, value| {
                                    let square = z_squared.times_plus(
                                        V::splat(weights.steep[term]),
                                        V::splat(weights.level[term]),
                                    );
                                    let sums = &mut sums[term * per_row..][..V::COUNT];
                                    (square.square_root() * scale)
                                        .times_plus(value, V::load(sums))
                                        .store(sums);
                                },
                            );
                        }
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
    fn clear(&self, brick: &Region, space: &mut Space<T>) -> Result<()> {
        numbers(brick, &mut space.brick)?.fill(T::zero());
        Ok(())
    }

    fn backproject(&self, shadow: &Shadow, image: &[T], space: &mut Space<T>) -> Result<()> {
        let sums = numbers(shadow.brick, &mut space.brick)?;
        let walls = Walls::new(shadow.bins.len(), shadow.rows.len());
        let perspective =
            Perspective::new(self.setting.geometry, self.setting.volume, shadow.view, shadow.brick);
        let Some(perspective) = perspective.filter(|_| walls.length(1) <= LARGEST_SHADOW) else {
            self.add_exactly(shadow, image, sums);
            return Ok(());
        };
        let stride = self.setting.geometry.bins()[0];
        let numbers = aligned(&mut space.shadow, walls.length(1))?;
        numbers.fill(T::zero());
        walls.set::<V>(
            numbers,
            [0, 0],
            false,
            shadow.bins.len(),
            &image[shadow.rows.start * stride + shadow.bins.start..],
            stride,
        );
        let image = Image { walls, numbers, bins: shadow.bins.clone(), rows: shadow.rows.clone() };
        if size_of::<V>() == 64 && self.stances[shadow.view] == Stance::Leaning {
            Self::add::<true>(shadow.brick, &perspective, &image, sums);
        } else {
            Self::add::<false>(shadow.brick, &perspective, &image, sums);
        }
        Ok(())
    }

    fn unload(&self, brick: &Region, space: &mut Space<T>, voxels: ArrayViewMut3<T>) -> Result<()> {
        add_strided(voxels, numbers(brick, &mut space.brick)?, strides(brick));
        Ok(())
    }
}
