//! `pixel` back for upright and leaning views. The lanes hold the slices of a column of voxels, whose shadow is a line
//! that is nearly along the detector's columns.

use super::bricks::{Back, BackAlongZ, Columns, Kernel, Setting, Shadow, Space};
use super::interpolate::{Interpolation, Interpolator, Stretch, Walls, most_lanes};
use super::perspective::{Perspective, Sight};
use super::staging::Staged;
use super::stance::Stance;
use super::windows::{LONGEST, PerTerm, TERMS, Terms};
use crate::exact::volume::entries::{Region, splat};
use crate::model::footprint::Footprint;
use crate::model::pixel::Pixel;
use crate::simd::{Element, Lanes, MAX_LANES, splat_pair};
use crate::work::{aligned, odd_stride};
use backray_core::Result;
use ndarray::ArrayViewMut3;
use std::ops::Range;

const BRICK: [usize; 3] = [2 * TERMS, 2 * TERMS, 128];
/// From one column of sums to the next.
const PER_ROW: usize = odd_stride(BRICK[2] + MAX_LANES);

pub struct VoxelColumns<'a, V: Lanes> {
    setting: Setting<'a, V::Element>,
    stances: &'a [Stance],
}

/// The layout of a brick: z runs fastest, then the rows, then the columns.
fn strides(brick: &Region) -> [usize; 2] {
    [PER_ROW, PER_ROW * brick[0].len().next_multiple_of(TERMS)]
}

fn numbers<'s, T: Element>(brick: &Region, space: &'s mut Vec<T>) -> Result<&'s mut [T]> {
    aligned(space, strides(brick)[1] * brick[1].len())
}

/// For each term, a voxel's weight is √(`level` + `steep`·z²), where z is that part of its ray.
#[derive(Default)]
struct Weights<T> {
    level: PerTerm<T>,
    steep: PerTerm<T>,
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

    /// Adds to each term's column of `sums`. A function of its own leaves the inner loop all the registers.
    fn add_columns<const LEANS: bool>(
        slices: &Range<usize>,
        perspective: &Perspective<T>,
        image: &Image<T>,
        (terms, weights): (&Terms<T>, &Weights<T>),
        lanes: usize,
        sums: &mut [T],
    ) {
        V::enable(
            #[inline(always)]
            || {
                let mut interpolator = Interpolator::<T, LEANS>::new::<V>(image.walls, image.numbers);
                let scale = V::first_lanes(lanes) * V::constant(perspective.weight);
                let sums = &mut sums[..TERMS * PER_ROW];
                let mut first = 0;
                while first < slices.len().min(BRICK[2]) {
                    let step =
                        V::whole(first) + V::constant(slices.start as i64 as f64 - perspective.centre[2]);
                    let z = perspective.ray_part(2, step + V::counting());
                    let z_squared = z * z;
                    interpolator.each(
                        terms,
                        Stretch { first: step, offsets: [V::counting()], span: V::whole(lanes - 1) },
                        #[inline(always)]
                        |term, _, Interpolation { values, shares }| {
                            let value = values[0].times_plus(shares[0], values[1] * shares[1]);
                            let square =
                                z_squared.times_plus(weights.steep.splat(term), weights.level.splat(term));
                            let sums = &mut sums[term * PER_ROW..][..PER_ROW][first..];
                            (square.square_root() * scale).times_plus(value, V::load(sums)).store(sums);
                        },
                    );
                    first += lanes;
                }
            },
        );
    }

    fn add<const LEANS: bool>(
        brick: &Region,
        perspective: &Perspective<T>,
        image: &Image<T>,
        sums: &mut [T],
    ) {
        let [per_row, per_column] = strides(brick);
        let first_step = [0, 1, 2].map(|axis| brick[axis].start as f64 - perspective.centre[axis]);
        let shift =
            [perspective.place[0] - image.bins.start as f64, perspective.place[1] - image.rows.start as f64];
        let level_spread =
            (perspective.depth[1] * first_step[1]).abs() + (perspective.depth[0] * first_step[0]).abs();
        let nearest = 1.0 - level_spread;
        let lean = if LEANS { perspective.across[2].abs() / nearest } else { 0.0 };
        let lanes = most_lanes::<V>(1, perspective.along[2].abs() / nearest, lean);
        V::enable(
            #[inline(always)]
            || {
                let (mut terms, mut weights) = (Terms::default(), Weights::default());
                for column in 0..brick[1].len() {
                    for first_row in (0..brick[0].len()).step_by(TERMS) {
                        terms.count = TERMS.min(brick[0].len() - first_row);
                        for at in (0..TERMS).step_by(V::COUNT) {
                            let row = V::counting() + V::whole(first_row + at) + V::constant(first_step[0]);
                            let column = V::whole(column) + V::constant(first_step[1]);
                            let forms = perspective.forms([row, column, V::constant(0.0)]);
                            let Sight { place, nearness } = perspective.sight(forms, splat_pair(shift));
                            terms.across.store(at, place[0]);
                            terms.height.store(at, place[1]);
                            terms.lean.store(at, nearness * V::constant(perspective.across[2]));
                            terms.rise.store(at, nearness * V::constant(perspective.along[2]));
                            let cube = nearness * nearness * nearness;
                            let ray =
                                [perspective.ray_part(0, row) * cube, perspective.ray_part(1, column) * cube];
                            weights.level.store(at, ray[0].times_plus(ray[0], ray[1] * ray[1]));
                            weights.steep.store(at, cube * cube);
                        }
                        let sums = &mut sums[column * per_column + first_row * per_row..];
                        Self::add_columns::<LEANS>(
                            &brick[2],
                            perspective,
                            image,
                            (&terms, &weights),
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
    fn clear(&self, brick: &Region, space: &mut Space<T>) -> Result<()> {
        numbers(brick, &mut space.brick)?.fill(T::zero());
        Ok(())
    }

    fn backproject(&self, shadow: &Shadow, image: &[T], space: &mut Space<T>) -> Result<()> {
        let sums = numbers(shadow.brick, &mut space.brick)?;
        let walls = Walls::new(shadow.bins.len(), shadow.rows.len());
        let perspective =
            Perspective::new(self.setting.geometry, self.setting.volume, shadow.view, shadow.brick);
        let Some(perspective) = perspective.filter(|_| walls.length(1) < LONGEST) else {
            self.add_exactly(shadow, image, sums);
            return Ok(());
        };
        let stride = self.setting.geometry.bins()[0];
        let numbers = aligned(&mut space.shadow, walls.length(1))?;
        numbers.fill(T::zero());
        let first = shadow.rows.start * stride + shadow.bins.start;
        walls.set::<V>(shadow.bins.len(), &image[first..], stride, numbers, walls.per_column());
        let image = Image { walls, numbers, bins: shadow.bins.clone(), rows: shadow.rows.clone() };
        if self.stances[shadow.view] == Stance::Leaning {
            Self::add::<true>(shadow.brick, &perspective, &image, sums);
        } else {
            Self::add::<false>(shadow.brick, &perspective, &image, sums);
        }
        Ok(())
    }

    fn unload(&self, brick: &Region, space: &mut Space<T>, voxels: ArrayViewMut3<T>) -> Result<()> {
        let sums = numbers(brick, &mut space.brick)?;
        Staged::turned::<V>(brick, sums, strides(brick), &mut space.scratch)?.add_to(voxels);
        Ok(())
    }
}

impl<T: Element, V: Lanes<Element = T>> BackAlongZ<T> for VoxelColumns<'_, V> {
    fn columns<'s>(&self, brick: &Region, space: &'s mut Vec<T>) -> Result<Columns<'s, T>> {
        Ok(Columns { values: numbers(brick, space)?, strides: strides(brick) })
    }
}
