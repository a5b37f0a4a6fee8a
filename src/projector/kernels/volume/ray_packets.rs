//! `joseph` and `line` for any view, both ways. The lanes hold a square packet of rays, which steps through the planes
//! of a brick. One instance takes the rays that step along one axis.

use super::bricks::{Back, Band, Forward, Kernel, Setting, Shadow, Space};
use super::corners::{self, Corners, Located, Samples};
use super::dense::Dense;
use super::stance::may_step_along;
use super::transpose::Transposition;
use crate::Result;
use crate::projector::arithmetic::{Arithmetic, Rounding};
use crate::projector::footprint::{Footprint, Slope};
use crate::projector::kernels::simd::{Element, Lanes};
use crate::projector::kernels::work::aligned;
use crate::projector::volume::entries::Region;
use crate::projector::volume::rays::{AXES, Crossing, Ray};
use ndarray::ArrayViewMut3;
use std::marker::PhantomData;
use std::ops::Range;

/// The bins, and the rows, of a packet.
const SIDE: usize = 4;
const RAYS: usize = SIDE * SIDE;
/// A brick is a plate, since a packet wastes lanes only at its rim.
const PLANES: usize = 26;
const WIDTH: usize = 47;
const _: () = assert!(corners::fit(PLANES, [WIDTH; 2]));
/// A ray this far from a brick's corner misses it. Moving it there keeps every index exact in single precision.
const FAR: f64 = 256.0;

pub struct RayPackets<'a, V: Lanes, M> {
    setting: Setting<'a, V::Element>,
    /// The axis of the steps, then the axes a and b of a plane.
    axes: [usize; 3],
    /// A voxel's side along the steps; and those along a and b, over that one.
    step: V::Element,
    aspects: [V::Element; 2],
    model: PhantomData<fn() -> M>,
}

/// The rays of a packet where they cross a brick's first plane, along a and b.
#[repr(align(64))]
#[derive(Default)]
struct Packet<T> {
    /// The lower neighbour.
    whole: [[T; RAYS]; 2],
    /// From the middle between the neighbours. It is small where a flat `line` ray changes voxel, and so is precise there.
    offset: [[T; RAYS]; 2],
    drift: [[T; RAYS]; 2],
    /// 1 for a ray that steps along this axis, and else 0.
    is_own: [T; RAYS],
}

/// The rays to the middle row of a packet's bins, with their coordinates in the order of the axes.
#[repr(align(64))]
#[derive(Default)]
struct Columns {
    point: [[f64; RAYS]; 3],
    direction: [[f64; RAYS]; 3],
}

/// What all the packets of one brick and view share.
#[derive(Clone, Copy)]
struct Frame {
    per_row: Ray,
    middle_row: f64,
    /// From the grid's centre.
    first_plane: f64,
    /// The axes a and b, and for each: whether a tie with it goes to the axis of the steps, the index of the grid's
    /// centre, and that of the brick's start plus ½.
    sides: [usize; 2],
    wins_tie: [bool; 2],
    middles: [f64; 2],
    starts: [f64; 2],
}

/// Some lanes of a packet, ready to step.
struct Stepper<V> {
    offset: [V; 2],
    drift: [V; 2],
    slopes: [Slope<V>; 2],
    in_step: V,
    /// Of one step.
    length: V,
    locator: corners::Locator<V>,
    cells_per_plane: V,
}

struct Sample<V> {
    cell: V,
    shares: [V; 2],
}

impl<V: Lanes> Stepper<V> {
    #[inline(always)]
    fn at<M: Footprint>(&self, plane: usize) -> Sample<V> {
        let plane = V::whole(plane);
        let places = [
            plane.times_plus(self.drift[0], self.offset[0]),
            plane.times_plus(self.drift[1], self.offset[1]),
        ];
        let Located { cell, offsets } = self.locator.locate(places);
        Sample {
            cell: plane.times_plus(self.cells_per_plane, cell),
            shares: [M::upper_share(offsets[0], self.slopes[0]), M::upper_share(offsets[1], self.slopes[1])],
        }
    }
}

impl<'a, T: Element, V: Lanes<Element = T>, M: Footprint> RayPackets<'a, V, M> {
    pub fn new(setting: Setting<'a, T>, axis: usize) -> Self {
        let [step, a, b] = AXES[axis].map(|axis| setting.geometry.grid().pixel[axis]);
        let aspects = [T::of(a / step), T::of(b / step)];
        Self { setting, axes: AXES[axis], step: T::of(step), aspects, model: PhantomData }
    }

    /// The planes of a brick, and its entries along a and b.
    fn extents(&self, brick: &Region) -> [usize; 3] {
        self.axes.map(|axis| brick[axis].len())
    }

    fn columns(&self, view: usize, first_bin: usize) -> Columns {
        let middle = self.setting.geometry.middle_bins()[0];
        let mut columns = Columns::default();
        for bin in 0..SIDE {
            let ray = self.setting.volume.rays[view]
                .of_column((first_bin + bin) as f64 - middle)
                .reordered(self.axes);
            for axis in 0..3 {
                for row in 0..SIDE {
                    columns.point[axis][row * SIDE + bin] = ray.point[axis];
                    columns.direction[axis][row * SIDE + bin] = ray.direction[axis];
                }
            }
        }
        columns
    }

    fn frame(&self, shadow: &Shadow) -> Frame {
        let [axis, a, b] = self.axes;
        let grid = self.setting.geometry.grid();
        let middle = grid.middle();
        Frame {
            per_row: self.setting.volume.rays[shadow.view].per_row.reordered(self.axes),
            middle_row: self.setting.geometry.middle_bins()[1],
            first_plane: shadow.brick[axis].start as f64 - middle[axis],
            sides: [a, b],
            wins_tie: [axis < a, axis < b],
            middles: [middle[a], middle[b]],
            starts: [a, b].map(|side| shadow.brick[side].start as f64 + 0.5),
        }
    }

    /// Works in double precision, in a loop that the compiler turns into vectors.
    #[inline(always)]
    fn aim(frame: &Frame, columns: &Columns, first_row: usize, packet: &mut Packet<T>) {
        const ROW_OF_LANE: [f64; RAYS] = [0., 0., 0., 0., 1., 1., 1., 1., 2., 2., 2., 2., 3., 3., 3., 3.];
        let Frame { per_row, middle_row, first_plane, sides, wins_tie, middles, starts } = *frame;
        let v = first_row as i64 as f64 - middle_row;
        for lane in 0..RAYS {
            let Columns { point, direction } = columns;
            let column = Ray {
                point: [point[0][lane], point[1][lane], point[2][lane]],
                direction: [direction[0][lane], direction[1][lane], direction[2][lane]],
            };
            let Ray { point, direction } = column.moved(&per_row, v + ROW_OF_LANE[lane]);
            // This is `Ray::step_axis`, without its branches.
            let size = direction[0].abs();
            let beats_a = (size > direction[1].abs()) | ((size == direction[1].abs()) & wins_tie[0]);
            let beats_b = (size > direction[2].abs()) | ((size == direction[2].abs()) & wins_tie[1]);
            let is_own = beats_a & beats_b;
            let per_plane = 1.0 / direction[0];
            packet.is_own[lane] = if is_own { T::one() } else { T::zero() };
            for side in 0..2 {
                let drift = direction[1 + side] * per_plane;
                let position = middles[side] + (point[1 + side] + drift * (first_plane - point[0]));
                let Crossing { position, drift } = Crossing { position, drift }.settled::<M>(sides[side]);
                let between = if is_own { (position - starts[side]).within(-FAR, FAR) } else { FAR };
                let whole = (between + f64::MAGIC) - f64::MAGIC;
                packet.whole[side][lane] = T::of(whole);
                packet.offset[side][lane] = T::of(between - whole);
                packet.drift[side][lane] = T::of(if is_own { drift } else { 0.0 });
            }
        }
    }

    /// The planes in which some ray of the packet is within a voxel of the brick.
    #[inline(always)]
    fn planes_met(packet: &Packet<T>, [planes, width_a, width_b]: [usize; 3]) -> Range<usize> {
        let last_plane = V::whole(planes - 1);
        let (mut first, mut last) = (V::whole(planes), V::constant(-1.0));
        for lanes in (0..RAYS).step_by(V::COUNT) {
            let (mut entry, mut exit) = (V::constant(0.0), last_plane);
            for (side, width) in [(0, width_a), (1, width_b)] {
                let drift = V::load(&packet.drift[side][lanes..]);
                let position = V::load(&packet.whole[side][lanes..]) + V::load(&packet.offset[side][lanes..]);
                // The positions from −1½ to the width less ½ are felt. A drift too small to divide by is taken as
                // 0, which the wider limits allow for.
                let per_drift =
                    (drift + V::constant(1e-30)).reciprocal().within(V::constant(-1e9), V::constant(1e9));
                let to_low = (V::constant(-1.5001) - position) * per_drift;
                let to_high = (V::whole(width) - V::constant(0.4999) - position) * per_drift;
                entry = entry.greater(to_low.lesser(to_high));
                exit = exit.lesser(to_low.greater(to_high));
            }
            // A ray that leaves before it enters is moved out of the way.
            let miss = (entry - exit).greater(V::constant(0.0)) * V::constant(1e9);
            first = first.lesser(entry + miss);
            last = last.greater(exit - miss);
        }
        let (mut firsts, mut lasts) = ([T::zero(); RAYS], [T::zero(); RAYS]);
        (first + V::constant(0.499) + V::constant(T::MAGIC)).store(&mut firsts);
        (last + V::constant(0.501) + V::constant(T::MAGIC)).store(&mut lasts);
        let (mut start, mut end) = (i32::MAX, 0);
        for lane in 0..V::COUNT {
            start = start.min(firsts[lane].above_magic());
            end = end.max(lasts[lane].above_magic());
        }
        start as usize..(end as usize).min(PLANES)
    }

    #[inline(always)]
    fn stepper(&self, packet: &Packet<T>, lanes: usize, corners: &Corners<T>) -> Stepper<V> {
        let drift = [V::load(&packet.drift[0][lanes..]), V::load(&packet.drift[1][lanes..])];
        let along_a = drift[0] * V::splat(self.aspects[0]);
        let along_b = drift[1] * V::splat(self.aspects[1]);
        let stretch =
            along_a.times_plus(along_a, along_b.times_plus(along_b, V::constant(1.0))).square_root();
        // Each drift is 0 or above 1e-14 where this matters.
        let alike = (drift[0] * V::constant(1e15)) * (drift[1] * V::constant(1e15));
        Stepper {
            offset: [V::load(&packet.offset[0][lanes..]), V::load(&packet.offset[1][lanes..])],
            drift,
            slopes: [Slope::new(drift[0].magnitude()), Slope::new(drift[1].magnitude())],
            in_step: alike.within(V::constant(0.0), V::constant(1.0)),
            length: stretch * V::splat(self.step) * V::load(&packet.is_own[lanes..]),
            locator: corners
                .locator([V::load(&packet.whole[0][lanes..]), V::load(&packet.whole[1][lanes..])]),
            cells_per_plane: V::constant(corners.cells_per_plane() as i64 as f64),
        }
    }

    /// Calls `trace(packet, planes, bins, rows)` for each packet of the shadow that meets the brick.
    #[inline(always)]
    fn each_packet(
        &self,
        shadow: &Shadow,
        mut trace: impl FnMut(&Packet<T>, Range<usize>, Range<usize>, Range<usize>),
    ) {
        let extents = self.extents(shadow.brick);
        let frame = self.frame(shadow);
        let mut packet = Packet::default();
        for bin in shadow.bins.clone().step_by(SIDE) {
            let columns = self.columns(shadow.view, bin);
            for row in shadow.rows.clone().step_by(SIDE) {
                Self::aim(&frame, &columns, row, &mut packet);
                let planes = Self::planes_met(&packet, extents);
                if !planes.is_empty() {
                    trace(
                        &packet,
                        planes,
                        bin..shadow.bins.end.min(bin + SIDE),
                        row..shadow.rows.end.min(row + SIDE),
                    );
                }
            }
        }
    }
}

impl<V: Lanes, M: Footprint> Kernel for RayPackets<'_, V, M> {
    fn largest_brick(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| if axis == self.axes[0] { PLANES } else { WIDTH })
    }

    fn may_meet(&self, region: &Region, view: usize) -> bool {
        may_step_along(self.setting.geometry, &self.setting.volume.rays[view], region, self.axes[0])
    }
}

impl<T: Element, V: Lanes<Element = T>, M: Footprint> Forward<T> for RayPackets<'_, V, M> {
    fn load(&self, brick: &Region, voxels: &[T], space: &mut Space<T>) -> Result<()> {
        let [planes, width_a, width_b] = self.extents(brick);
        let dense = Dense::copied(self.setting.geometry, brick, voxels, &mut space.scratch)?;
        let (mut voxels, mut strides) = (&*dense.values, self.axes.map(|axis| dense.strides[axis]));
        if self.axes[0] == 0 {
            let turned = aligned(&mut space.shadow, planes * width_a * width_b)?;
            let turn =
                Transposition { count: planes, length: width_a, from_stride: strides[1], to_stride: width_a };
            for (b, lines) in turned.chunks_mut(planes * width_a).enumerate() {
                turn.set::<V>(&voxels[b * strides[2]..], lines);
            }
            (voxels, strides) = (turned, [width_a, 1, planes * width_a]);
        }
        let mut corners = Corners::new(&mut space.brick, [width_a, width_b])?;
        corners.clear(planes);
        V::enable(
            #[inline(always)]
            || {
                for plane in 0..planes {
                    corners.set_plane(plane, &voxels[plane * strides[0]..], strides[2]);
                }
            },
        );
        Ok(())
    }

    fn project(&self, shadow: &Shadow, space: &mut Space<T>, band: &mut Band<T>) -> Result<()> {
        let [_, width_a, width_b] = self.extents(shadow.brick);
        let corners = Corners::new(&mut space.brick, [width_a, width_b])?;
        let stride = self.setting.geometry.bins()[0];
        V::enable(
            #[inline(always)]
            || {
                let mut samples = Samples::<T, { PLANES * RAYS }>::new();
                self.each_packet(
                    shadow,
                    #[inline(always)]
                    |packet, planes, bins, rows| {
                        let mut sums = [T::zero(); RAYS];
                        for lanes in (0..RAYS).step_by(V::COUNT) {
                            let stepper = self.stepper(packet, lanes, &corners);
                            for plane in planes.start..planes.end.min(PLANES) {
                                let (Sample { cell, shares }, at) = (stepper.at::<M>(plane), plane * RAYS);
                                cell.store(&mut samples.cells[at..]);
                                shares[0].store(&mut samples.shares[0][at..]);
                                shares[1].store(&mut samples.shares[1][at..]);
                            }
                            let mut sum = V::constant(0.0);
                            for plane in planes.start..planes.end.min(PLANES) {
                                let at = plane * RAYS;
                                let shares =
                                    [V::load(&samples.shares[0][at..]), V::load(&samples.shares[1][at..])];
                                sum = sum
                                    + M::interpolate(
                                        corners.gather(&samples.cells[at..]),
                                        shares,
                                        stepper.in_step,
                                    );
                            }
                            (sum * stepper.length).store(&mut sums[lanes..]);
                        }
                        for (row, sums) in rows.zip(sums.as_chunks::<SIDE>().0) {
                            let line = &mut band.values[(row - band.first_row) * stride..][bins.clone()];
                            match line.first_chunk_mut::<SIDE>() {
                                Some(line) => {
                                    *line = [
                                        line[0] + sums[0],
                                        line[1] + sums[1],
                                        line[2] + sums[2],
                                        line[3] + sums[3],
                                    ]
                                }
                                None => line.iter_mut().zip(sums).for_each(|(value, &sum)| *value += sum),
                            }
                        }
                    },
                );
            },
        );
        Ok(())
    }
}

impl<T: Element, V: Lanes<Element = T>, M: Footprint> Back<T> for RayPackets<'_, V, M> {
    fn clear(&self, brick: &Region, space: &mut Space<T>) -> Result<()> {
        let [planes, width_a, width_b] = self.extents(brick);
        Corners::new(&mut space.brick, [width_a, width_b])?.clear(planes);
        Ok(())
    }

    fn backproject(&self, shadow: &Shadow, image: &[T], space: &mut Space<T>) -> Result<()> {
        let [_, width_a, width_b] = self.extents(shadow.brick);
        let mut corners = Corners::new(&mut space.brick, [width_a, width_b])?;
        let stride = self.setting.geometry.bins()[0];
        V::enable(
            #[inline(always)]
            || {
                let mut samples = Samples::<T, { PLANES * RAYS }>::new();
                self.each_packet(
                    shadow,
                    #[inline(always)]
                    |packet, planes, bins, rows| {
                        let mut values = [[T::zero(); SIDE]; SIDE];
                        for (row, values) in rows.zip(&mut values) {
                            let line = &image[row * stride..][bins.clone()];
                            match line.first_chunk() {
                                Some(line) => *values = *line,
                                None => values[..line.len()].copy_from_slice(line),
                            }
                        }
                        for lanes in (0..RAYS).step_by(V::COUNT) {
                            let stepper = self.stepper(packet, lanes, &corners);
                            let value = V::load(&values.as_flattened()[lanes..]) * stepper.length;
                            for plane in planes.start..planes.end.min(PLANES) {
                                let (Sample { cell, shares }, at) =
                                    (stepper.at::<M>(plane), plane * RAYS + lanes);
                                cell.store(&mut samples.cells[at..]);
                                samples.set_quads(at, value, M::corner_shares(shares, stepper.in_step));
                            }
                        }
                        corners.scatter::<V, _>(&samples, planes, RAYS);
                    },
                );
            },
        );
        Ok(())
    }

    fn unload(&self, brick: &Region, space: &mut Space<T>, voxels: ArrayViewMut3<T>) -> Result<()> {
        let [planes, width_a, width_b] = self.extents(brick);
        let corners = Corners::new(&mut space.brick, [width_a, width_b])?;
        let dense = Dense::new(brick, &mut space.scratch)?;
        let strides = self.axes.map(|axis| dense.strides[axis]);
        if self.axes[0] == 0 {
            let turned = aligned(&mut space.shadow, planes * width_a * width_b)?;
            turned.fill(T::zero());
            (0..planes).for_each(|plane| {
                corners.add_plane_to(plane, &mut turned[plane * width_a..], planes * width_a)
            });
            let turn =
                Transposition { count: width_a, length: planes, from_stride: width_a, to_stride: strides[1] };
            for (b, lines) in turned.chunks(planes * width_a).enumerate() {
                turn.set::<V>(lines, &mut dense.values[b * strides[2]..]);
            }
        } else {
            dense.values.fill(T::zero());
            (0..planes).for_each(|plane| {
                corners.add_plane_to(plane, &mut dense.values[plane * strides[0]..], strides[2])
            });
        }
        dense.add_to(voxels);
        Ok(())
    }
}
