//! Forward and back products of the models `joseph` and `line`, for any view. The lanes hold a square packet of rays,
//! which steps through the planes of a brick. One instance takes the rays that step along one axis.

use super::bricks::{Back, BrickWork, Context, Forward, Kernel, Patch, Shadow};
use super::corners::{self, Corners, Located, Samples};
use super::orientation::may_step_along;
use super::packet_setup::{Packet, PacketSetup, RAYS, SIDE};
use super::staging::Staged;
use crate::exact::volume::entries::Region;
use crate::exact::volume::rays::AXES;
use crate::model::footprint::{Footprint, NEGLIGIBLE_SHARE, Slope};
use crate::product::Entries;
use crate::simd::{Element, Lanes};
use crate::transpose::Transposition;
use crate::work::aligned;
use backray_core::Result;
use ndarray::ArrayViewMut3;
use std::marker::PhantomData;
use std::ops::Range;

/// A brick has up to `PLANES` planes of `WIDTH` × `WIDTH` voxels. It is wide and flat, since a packet wastes lanes only
/// at the edges of the planes.
const PLANES: usize = 26;
const WIDTH: usize = 47;
const _: () = assert!(corners::fit(PLANES, [WIDTH; 2]));
/// Where the model's weight jumps, a drift is 0 or at least `NEGLIGIBLE_DRIFT` in size. Scaled by this, two drifts of
/// the same sign have a product above 1, so that clamping the product to [0, 1] compares their signs.
const DRIFT_SCALE: f64 = 1e15;

pub struct RayPackets<'a, V: Lanes, M> {
    context: Context<'a, V::Element>,
    /// The axis of the steps, then the axes a and b of a plane.
    axes: [usize; 3],
    /// `step` is a voxel's side along the steps, and `aspects` are its sides along a and b divided by that.
    step: V::Element,
    aspects: [V::Element; 2],
    model: PhantomData<fn() -> M>,
}

/// Some lanes of a packet, ready to step.
struct Stepper<V> {
    offset: [V; 2],
    drift: [V; 2],
    slopes: [Slope<V>; 2],
    same_sign: V,
    /// The ray's length from one plane to the next; 0 for a ray that steps along another axis.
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
    pub fn new(context: Context<'a, T>, axis: usize) -> Self {
        let [step, a, b] = AXES[axis].map(|axis| context.geometry.grid().pixel[axis]);
        let aspects = [T::of(a / step), T::of(b / step)];
        Self { context, axes: AXES[axis], step: T::of(step), aspects, model: PhantomData }
    }

    /// The number of a brick's planes, and of its voxels along a and b.
    fn extents(&self, brick: &Region) -> [usize; 3] {
        self.axes.map(|axis| brick[axis].len())
    }

    fn corners<'s>(&self, brick: &Region, space: &'s mut Vec<T>) -> Result<Corners<'s, T>> {
        let [_, width_a, width_b] = self.extents(brick);
        Corners::new(space, [width_a, width_b])
    }

    #[inline(always)]
    fn stepper(&self, packet: &Packet<T>, lanes: usize, corners: &Corners<T>) -> Stepper<V> {
        let drift = [V::load(&packet.drift[0][lanes..]), V::load(&packet.drift[1][lanes..])];
        let along_a = drift[0] * V::splat(self.aspects[0]);
        let along_b = drift[1] * V::splat(self.aspects[1]);
        let stretch =
            along_a.times_plus(along_a, along_b.times_plus(along_b, V::constant(1.0))).square_root();
        let alike = (drift[0] * V::constant(DRIFT_SCALE)) * (drift[1] * V::constant(DRIFT_SCALE));
        Stepper {
            offset: [V::load(&packet.offset[0][lanes..]), V::load(&packet.offset[1][lanes..])],
            drift,
            slopes: [Slope::new(drift[0].magnitude()), Slope::new(drift[1].magnitude())],
            same_sign: alike.within(V::constant(0.0), V::constant(1.0)),
            length: stretch * V::splat(self.step) * V::load(&packet.is_active[lanes..]),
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
        let setup = PacketSetup::new(
            self.context.geometry,
            &self.context.volume.rays[shadow.view],
            shadow,
            self.axes,
        );
        let mut packet = Packet::default();
        for bin in shadow.bins.clone().step_by(SIDE) {
            let columns = setup.columns(bin);
            for row in shadow.rows.clone().step_by(SIDE) {
                setup.set_rays::<T, M>(&columns, row, &mut packet);
                let planes = packet.planes_met::<V>(extents);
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
        may_step_along(self.context.geometry, &self.context.volume.rays[view], region, self.axes[0])
    }
}

impl<T: Element, V: Lanes<Element = T>, M: Footprint> Forward<T> for RayPackets<'_, V, M> {
    fn load(&self, brick: &Region, voxels: &[T], space: &mut BrickWork<T>) -> Result<()> {
        let [planes, width_a, width_b] = self.extents(brick);
        let staged = Staged::copied(self.context.geometry, brick, voxels, &mut space.scratch)?;
        let (mut voxels, mut strides) = (&*staged.values, self.axes.map(|axis| staged.strides[axis]));
        if self.axes[0] == 0 {
            let transposed = aligned(&mut space.shadow, planes * width_a * width_b)?;
            let transposition =
                Transposition { count: planes, length: width_a, from_stride: strides[1], to_stride: width_a };
            for (b, lines) in transposed.chunks_mut(planes * width_a).enumerate() {
                transposition.set::<V>(&voxels[b * strides[2]..], lines);
            }
            (voxels, strides) = (transposed, [width_a, 1, planes * width_a]);
        }
        let mut corners = self.corners(brick, &mut space.brick)?;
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

    fn project(&self, shadow: &Shadow, space: &mut BrickWork<T>, patch: &mut Patch<T>) -> Result<()> {
        let corners = self.corners(shadow.brick, &mut space.brick)?;
        let is_squared = self.context.product.entries == Entries::Squared;
        // What the closure captured by reference would be loaded again for each plane.
        V::enable(
            #[inline(always)]
            move || {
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
                                let values = corners.gather::<V>(&samples.cells[at..]);
                                if is_squared {
                                    let weights = M::corner_shares(shares, stepper.same_sign);
                                    for corner in 0..4 {
                                        sum = (weights[corner] * weights[corner])
                                            .times_plus(values[corner], sum);
                                    }
                                } else {
                                    sum = sum + M::interpolate(values, shares, stepper.same_sign);
                                }
                            }
                            let scale =
                                if is_squared { stepper.length * stepper.length } else { stepper.length };
                            (sum * scale).store(&mut sums[lanes..]);
                        }
                        for (row, sums) in rows.zip(sums.as_chunks::<SIDE>().0) {
                            let line = &mut patch.at(bins.start, row)[..bins.len()];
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
    fn clear(&self, brick: &Region, space: &mut BrickWork<T>) -> Result<()> {
        self.corners(brick, &mut space.brick)?.clear(brick[self.axes[0]].len());
        Ok(())
    }

    fn backproject(&self, shadow: &Shadow, image: &[T], space: &mut BrickWork<T>) -> Result<()> {
        let mut corners = self.corners(shadow.brick, &mut space.brick)?;
        let is_counted = size_of::<T>() == 8 && self.context.product.entries == Entries::Counted;
        let stride = self.context.geometry.bins()[0];
        V::enable(
            #[inline(always)]
            move || {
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
                            let scale =
                                if is_counted { V::load(&packet.is_active[lanes..]) } else { stepper.length };
                            let value = V::load(&values.as_flattened()[lanes..]) * scale;
                            for plane in planes.start..planes.end.min(PLANES) {
                                let (Sample { cell, shares }, at) =
                                    (stepper.at::<M>(plane), plane * RAYS + lanes);
                                cell.store(&mut samples.cells[at..]);
                                let mut weights = M::corner_shares(shares, stepper.same_sign);
                                if is_counted {
                                    for weight in &mut weights {
                                        *weight = (*weight - V::constant(NEGLIGIBLE_SHARE)).is_positive();
                                    }
                                }
                                samples.set_quads(at, value, weights);
                            }
                        }
                        corners.scatter::<V, _>(&samples, planes, RAYS);
                    },
                );
            },
        );
        Ok(())
    }

    fn unload(&self, brick: &Region, space: &mut BrickWork<T>, voxels: ArrayViewMut3<T>) -> Result<()> {
        let [planes, width_a, width_b] = self.extents(brick);
        let corners = self.corners(brick, &mut space.brick)?;
        let staged = Staged::new(brick, &mut space.scratch)?;
        let strides = self.axes.map(|axis| staged.strides[axis]);
        if self.axes[0] == 0 {
            let transposed = aligned(&mut space.shadow, planes * width_a * width_b)?;
            transposed.fill(T::zero());
            (0..planes).for_each(|plane| {
                corners.add_plane_to(plane, &mut transposed[plane * width_a..], planes * width_a)
            });
            let transposition =
                Transposition { count: width_a, length: planes, from_stride: width_a, to_stride: strides[1] };
            for (b, lines) in transposed.chunks(planes * width_a).enumerate() {
                transposition.set::<V>(lines, &mut staged.values[b * strides[2]..]);
            }
        } else {
            staged.values.fill(T::zero());
            (0..planes).for_each(|plane| {
                corners.add_plane_to(plane, &mut staged.values[plane * strides[0]..], strides[2])
            });
        }
        staged.add_to(voxels);
        Ok(())
    }
}
