//! Sets up a square packet of rays: where it enters a brick, and which of the brick's planes it meets.

use super::bricks::Shadow;
use crate::exact::volume::rays::{Crossing, Ray, Rays};
use crate::model::arithmetic::{Arithmetic, Rounding};
use crate::model::footprint::Footprint;
use crate::simd::{Element, Lanes};
use backray_core::geometry::Geometry;
use std::hint::select_unpredictable;
use std::ops::Range;

/// A packet covers this many bins, and this many detector rows.
pub const SIDE: usize = 4;
pub const RAYS: usize = SIDE * SIDE;
/// A ray this many voxels from a brick's corner misses it. Moving rays that are further off to this distance keeps
/// every index exact in single precision.
const MAX_DISTANCE: f64 = 256.0;
/// Added to a drift before taking its reciprocal, so that a ray without drift gives a finite one.
const TINY_DRIFT: f64 = 1e-30;
/// The reciprocal of a drift is clamped to this size. A ray with less drift hardly moves within a brick.
const MAX_INVERSE_DRIFT: f64 = 1e9;

/// The rays of a packet where they cross a brick's first plane, along that plane's two axes a and b.
#[repr(align(64))]
#[derive(Default)]
pub struct Packet<T> {
    /// The index in the brick of the lower of the two voxels that a ray passes between.
    pub whole: [[T; RAYS]; 2],
    /// The ray's distance from the middle between those two voxels. It is small where a nearly axis-parallel `line` ray
    /// changes voxel, and so is precise there.
    pub offset: [[T; RAYS]; 2],
    pub drift: [[T; RAYS]; 2],
    /// 1 for a ray that steps along the kernel's axis, and 0 for one that steps along another.
    pub is_active: [T; RAYS],
}

/// For each lane of a packet, the ray to the middle of its detector column. The coordinates are in the order of
/// [`PacketSetup::axes`].
#[repr(align(64))]
#[derive(Default)]
pub struct ColumnRays {
    point: [[f64; RAYS]; 3],
    direction: [[f64; RAYS]; 3],
}

/// What all the packets of one brick and view share.
#[derive(Clone, Copy)]
pub struct PacketSetup<'a> {
    rays: &'a Rays,
    /// The axis of the steps, then the axes a and b of a plane.
    axes: [usize; 3],
    per_row: Ray,
    middle_bin: f64,
    middle_row: f64,
    /// The index of the brick's first plane, counted from the grid's centre.
    first_plane: f64,
    /// Along a and b: the index of the grid's centre, and that of the brick's start plus ½.
    middles: [f64; 2],
    starts: [f64; 2],
}

impl<'a> PacketSetup<'a> {
    pub fn new(geometry: &Geometry, rays: &'a Rays, shadow: &Shadow, axes: [usize; 3]) -> Self {
        let [axis, a, b] = axes;
        let middle = geometry.grid().middle();
        let [middle_bin, middle_row] = geometry.middle_bins();
        Self {
            rays,
            axes,
            per_row: rays.per_row.reordered(axes),
            middle_bin,
            middle_row,
            first_plane: shadow.brick[axis].start as f64 - middle[axis],
            middles: [middle[a], middle[b]],
            starts: [a, b].map(|side| shadow.brick[side].start as f64 + 0.5),
        }
    }

    pub fn columns(&self, first_bin: usize) -> ColumnRays {
        let mut columns = ColumnRays::default();
        for bin in 0..SIDE {
            let ray = self.rays.of_column((first_bin + bin) as f64 - self.middle_bin).reordered(self.axes);
            for axis in 0..3 {
                for row in 0..SIDE {
                    columns.point[axis][row * SIDE + bin] = ray.point[axis];
                    columns.direction[axis][row * SIDE + bin] = ray.direction[axis];
                }
            }
        }
        columns
    }

    /// Fills `packet` with the rays of these detector columns, from `first_row` on. It works in double precision, in a
    /// loop that the compiler turns into vectors.
    #[inline(always)]
    pub fn set_rays<T: Element, M: Footprint>(
        &self,
        columns: &ColumnRays,
        first_row: usize,
        packet: &mut Packet<T>,
    ) {
        const ROW_OF_LANE: [f64; RAYS] = [0., 0., 0., 0., 1., 1., 1., 1., 2., 2., 2., 2., 3., 3., 3., 3.];
        let Self { per_row, middle_row, first_plane, axes: [axis, a, b], middles, starts, .. } = *self;
        let sides = [a, b];
        let wins_tie = [axis < a, axis < b];
        let v = first_row as i64 as f64 - middle_row;
        for lane in 0..RAYS {
            let ColumnRays { point, direction } = columns;
            let column = Ray {
                point: [point[0][lane], point[1][lane], point[2][lane]],
                direction: [direction[0][lane], direction[1][lane], direction[2][lane]],
            };
            let Ray { point, direction } = column.moved(&per_row, v + ROW_OF_LANE[lane]);
            // This is `Ray::step_axis`, without its branches.
            let size = direction[0].abs();
            let beats_a = (size > direction[1].abs()) | ((size == direction[1].abs()) & wins_tie[0]);
            let beats_b = (size > direction[2].abs()) | ((size == direction[2].abs()) & wins_tie[1]);
            // With `if` on this flag, AVX2 gets masked stores, which cost a third of the kernel's speed.
            let is_active = beats_a & beats_b;
            let per_plane = 1.0 / direction[0];
            packet.is_active[lane] = select_unpredictable(is_active, T::one(), T::zero());
            for side in 0..2 {
                let drift = direction[1 + side] * per_plane;
                let position = middles[side] + (point[1 + side] + drift * (first_plane - point[0]));
                let Crossing { position, drift } = Crossing { position, drift }.snapped::<M>(sides[side]);
                let within_reach = (position - starts[side]).within(-MAX_DISTANCE, MAX_DISTANCE);
                let between = select_unpredictable(is_active, within_reach, MAX_DISTANCE);
                let whole = (between + f64::MAGIC) - f64::MAGIC;
                packet.whole[side][lane] = T::of(whole);
                packet.offset[side][lane] = T::of(between - whole);
                packet.drift[side][lane] = T::of(select_unpredictable(is_active, drift, 0.0));
            }
        }
    }
}

impl<T: Element> Packet<T> {
    /// The planes in which some ray of the packet is within a voxel of the brick.
    #[inline(always)]
    pub fn planes_met<V: Lanes<Element = T>>(&self, [planes, width_a, width_b]: [usize; 3]) -> Range<usize> {
        let last_plane = V::whole(planes - 1);
        let (mut first, mut last) = (V::whole(planes), V::constant(-1.0));
        for lanes in (0..RAYS).step_by(V::COUNT) {
            let (mut entry, mut exit) = (V::constant(0.0), last_plane);
            for (side, width) in [width_a, width_b].into_iter().enumerate() {
                let drift = V::load(&self.drift[side][lanes..]);
                let position = V::load(&self.whole[side][lanes..]) + V::load(&self.offset[side][lanes..]);
                // The positions from −1½ to the width less ½ give weight to a voxel of the brick. A drift too small to
                // divide by is taken as 0, which the wider limits allow for.
                let per_drift = (drift + V::constant(TINY_DRIFT))
                    .reciprocal()
                    .within(V::constant(-MAX_INVERSE_DRIFT), V::constant(MAX_INVERSE_DRIFT));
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
        start as usize..end as usize
    }
}
