//! The 2D back kernel. A task owns a tile of the image. The lanes of a vector hold a small block of pixels,
//! whose shadow on the detector is short enough to be fetched with one permute for each tap.

use super::Work;
use super::fan::{Arc, Crowding, Ray, crowding};
use super::simd::{Arithmetic, Element, Lanes};
use super::tile::{SPAN, Tile, tile_side};
use crate::projector::footprint::{Basis, Footprint, Slope};
use crate::projector::plane::Plane;
use crate::projector::plane::beam::{Beam, Frame};
use crate::runtime::{interrupt, parallel, prefetch};
use crate::{Real, Result};
use ndarray::{ArrayViewMut3, Axis};

/// With pixels smaller than this, in bins, a distance in pixels would magnify the rounding of one in bins.
const SMALLEST_PIXEL: f64 = 1.0 / 512.0;

/// Back-projects `S` slices.
pub fn back<V: Lanes, M: Footprint, const S: usize>(
    plane: &Plane,
    work: &Work<V::Element>,
    data: &[V::Element],
    images: &mut [V::Element],
) -> Result<()> {
    let [rows, columns] = plane.size;
    let side = tile_side::<V::Element, S>(plane);
    let mut images = ArrayViewMut3::from_shape((S, columns, rows), images).expect("the lengths were checked");
    let bands = images.axis_chunks_iter_mut(Axis(1), side[1]).enumerate();
    let tiles = bands.flat_map(|(j, band)| {
        super::split(band, Axis(2), side[0])
            .enumerate()
            .map(move |(i, tile)| ([i * side[0], j * side[1]], tile))
    });
    let nanoseconds = 0.25 * (S * rows * columns) as f64 * plane.beams.len() as f64;
    parallel::for_each(tiles, nanoseconds, |(corner, mut output)| {
        work.tasks.with(|task| {
            output.fill(V::Element::default());
            let mut tile = Tile::<V, S>::new(plane, corner, output, &mut task.numbers)?;
            for views in parallel::ranges(plane.beams.len(), 1024) {
                interrupt::poll()?;
                V::enable(
                    #[inline(always)]
                    || {
                        for view in views {
                            tile.add_view::<M>(view, data);
                        }
                    },
                );
            }
            tile.finish();
            Ok(())
        })
    })
}

/// What a tile needs to know about one view.
struct Shadow {
    frame: Frame,
    /// A pixel reaches the bins within this distance.
    reach: f64,
    taps: usize,
    /// The bin of a table's first entry, and the entries in use.
    first_bin: i64,
    bins: usize,
    /// The tile's centre in the tables, moved so that rounding gives a pixel's first tap.
    start: f64,
    /// The most that a pixel lies from its block's centre, in bins.
    block_reach: f64,
}

impl<V: Lanes, const S: usize> Tile<'_, V, S> {
    #[inline(always)]
    fn add_view<M: Footprint>(&mut self, view: usize, data: &[V::Element]) {
        let (plane, beam) = (self.plane, &self.plane.beams[view]);
        let measured: [_; S] = std::array::from_fn(|slice| {
            &data[(slice * plane.beams.len() + view) * plane.bins..][..plane.bins]
        });
        let Some(shadow) = self.shadow::<M>(beam) else { return self.add_exactly::<M>(beam, &measured) };
        if shadow.first_bin >= plane.bins as i64 || shadow.first_bin + shadow.bins as i64 <= 0 {
            return;
        }
        self.fill_tables::<M>(&shadow, &measured);
        if M::JUMPS && self.add_rays_near_axes::<M>(beam, &shadow, &measured) {
            return;
        }
        for slice in measured {
            // The next view's shadow is usually close to this one's.
            for bin in (0..shadow.bins + 8).step_by(64 / size_of::<V::Element>()) {
                prefetch(
                    slice.as_ptr().wrapping_offset(shadow.first_bin as isize).wrapping_add(plane.bins + bin),
                );
            }
        }
        let narrow = 2.0 * shadow.block_reach < (V::WINDOW - 1) as f64;
        match plane.parallel {
            true => self.add_shadow::<M, false>(&shadow, narrow),
            false => self.add_shadow::<M, true>(&shadow, narrow),
        }
    }

    /// Chooses among the loops that are worth their own code. The constant conditions keep the rest uncompiled.
    #[inline(always)]
    fn add_shadow<M: Footprint, const FAN: bool>(&mut self, shadow: &Shadow, narrow: bool) {
        if const { M::BY_DETECTOR } {
            return if narrow {
                self.add_blocks::<M, FAN, 2, true>(shadow)
            } else {
                self.add_blocks::<M, FAN, 2, false>(shadow)
            };
        }
        if !narrow {
            self.add_blocks::<M, FAN, 0, false>(shadow);
        } else if const { M::BY_RAY } && shadow.taps == 2 {
            self.add_blocks::<M, FAN, 2, true>(shadow);
        } else if const { S == 1 && M::BY_RAY == FAN } && shadow.taps == 3 {
            self.add_blocks::<M, FAN, 3, true>(shadow);
        } else {
            self.add_blocks::<M, FAN, 0, true>(shadow);
        }
    }

    /// None where the vector code does not apply.
    #[inline(always)]
    fn shadow<M: Footprint>(&mut self, beam: &Beam) -> Option<Shadow> {
        let frame = beam.frame(self.centre);
        let half = |axis: usize| 0.5 * (self.blocks[axis] * Self::BLOCK[axis] + 1) as i32 as f64;
        let (most, gradient) = frame.bounds([half(0), half(1)])?;
        // Where a weight does not depend on the place on the detector, that only has to find the taps. It is then
        // taken as q, with a rough division, and the taps reach a little further.
        let doubt = if M::BY_DETECTOR || self.plane.parallel {
            0.0
        } else {
            most * (4e-4 + (most * beam.arc).powi(2) / 3.0)
        };
        let reach = (M::reach(gradient) + M::MARGIN + doubt).greater(1.0);
        let block_reach = 0.5
            * (gradient[0] * (Self::BLOCK[0] - 1) as f64 + gradient[1] * (Self::BLOCK[1] - 1) as f64)
            + 1e-3
            + doubt;
        let extent = most + reach + block_reach + 2.0;
        let centre = frame.u + self.plane.middle_bin();
        let usable = extent < 0.5 * (SPAN - 2) as f64
            && gradient[0] + gradient[1] > SMALLEST_PIXEL
            && centre.abs() < 1e15;
        if !usable || !self.arc.cover(beam.arc, extent) {
            return None;
        }
        let first_bin = (centre - extent).floor();
        let taps = ((2.0 - 2e-15) * reach).ceil() as i32 as usize;
        let (bins, start) = ((2.0 * extent) as i32 as usize + 2, centre - first_bin + (0.5 - reach));
        Some(Shadow { frame, reach, taps, first_bin: first_bin as i64, bins, start, block_reach })
    }

    #[inline(always)]
    fn fill_tables<M: Footprint>(&mut self, shadow: &Shadow, measured: &[&[V::Element]; S]) {
        let (plane, Frame { across, depth, .. }) = (self.plane, shadow.frame);
        let per_ray = !plane.parallel && !M::BY_DETECTOR;
        let bins = shadow.bins.next_multiple_of(V::COUNT).min(SPAN);
        if per_ray {
            // A bin's entry is its ray, or its lower edge.
            let lanes = V::from_fn(
                #[inline(always)]
                |lane| lane as f64,
            ) + V::constant(0.5 - shadow.reach - shadow.start - M::MARGIN);
            let larger_side = plane.pixel[0].max(plane.pixel[1]);
            let [across, depth] =
                [super::splat_pair::<V>(across.gradient), super::splat_pair::<V>(depth.gradient)];
            for at in (0..bins).step_by(V::COUNT) {
                let (ray, gradient) =
                    Ray::at(self.arc.q(lanes + V::constant(at as i32 as f64)), across, depth);
                let step = [
                    gradient[1] * V::constant(plane.pixel[0] / larger_side),
                    gradient[0] * V::constant(plane.pixel[1] / larger_side),
                ];
                let square = step[0].times_plus(step[0], step[1] * step[1]);
                ray.per_across.store(&mut self.rays[0][at..]);
                ray.per_depth.store(&mut self.rays[1][at..]);
                if M::BY_EDGES {
                    ray.slope.size.store(&mut self.rays[2][at..]);
                }
                if M::BY_EDGES || M::JUMPS {
                    ray.slope.inverse.store(&mut self.rays[3][at..]);
                }
                if M::BY_RAY {
                    (square * square.reciprocal_sqrt() * V::constant(larger_side))
                        .store(&mut self.rays[4][at..]);
                }
            }
        }
        let steepest = across.gradient[0].abs().max(across.gradient[1].abs());
        let scale = V::constant(plane.area_over_gap(across) / if M::BY_RAY { steepest } else { 1.0 });
        for (table, measured) in self.data.iter_mut().zip(measured) {
            let inside =
                usize::try_from(shadow.first_bin).ok().and_then(|first| measured.get(first..first + bins));
            if inside.is_none() {
                copy_with_zeros(measured, shadow.first_bin, &mut table[..bins]);
            }
            for at in (0..bins).step_by(V::COUNT) {
                let values = V::load(&inside.unwrap_or(table)[at..]);
                (values * if per_ray && M::BY_RAY { V::load(&self.rays[4][at..]) } else { scale })
                    .store(&mut table[at..]);
            }
        }
    }

    /// `TAPS` is the number of taps, or 0 for the shadow's own. `NARROW` says that a block fits a window.
    #[inline(always)]
    fn add_blocks<M: Footprint, const FAN: bool, const TAPS: usize, const NARROW: bool>(
        &mut self,
        shadow: &Shadow,
    ) {
        let Frame { across, depth, .. } = shadow.frame;
        V::enable(
            #[inline(always)]
            || {
                let (arc, rays, data, sums) = (&self.arc, &*self.rays, &*self.data, &mut *self.sums);
                let [block_rows, block_columns, block_across, block_depth, block_shift, block_window] =
                    &mut self.per_block;
                let pixel = self.plane.pixel;
                let (zero, one, magic) = (V::constant(0.0), V::constant(1.0), V::constant(V::Element::MAGIC));
                let start = V::constant(shadow.start);
                let [along_across, along_depth] =
                    [super::splat_pair::<V>(across.gradient), super::splat_pair::<V>(depth.gradient)];
                for at in (0..block_rows.len()).step_by(V::COUNT) {
                    let (row, column) = (V::load(&block_rows[at..]), V::load(&block_columns[at..]));
                    let across = row.times_plus(
                        along_across[0],
                        column.times_plus(along_across[1], if FAN { zero } else { start }),
                    );
                    let depth = row.times_plus(along_depth[0], column.times_plus(along_depth[1], one));
                    let place =
                        if FAN { bins_at::<V, M>(arc, across * depth.reciprocal()) + start } else { across };
                    across.store(&mut block_across[at..]);
                    if FAN {
                        depth.store(&mut block_depth[at..]);
                    }
                    let window = place - V::constant(shadow.block_reach) + magic;
                    window.store(&mut block_window[at..]);
                    (magic - (window - magic)).store(&mut block_shift[at..]);
                }

                let [height, width] = Self::BLOCK;
                let row = V::from_fn(
                    #[inline(always)]
                    |lane| (lane % height) as f64 - 0.5 * (height - 1) as f64,
                );
                let column = V::from_fn(
                    #[inline(always)]
                    |lane| (lane / height) as f64 - 0.5 * (width - 1) as f64,
                );
                let lane_across = row.times_plus(along_across[0], column * along_across[1]);
                let lane_depth = row.times_plus(along_depth[0], column * along_depth[1]);
                let [linear, quadratic] =
                    if FAN && !M::BY_RAY { crowding(across, depth, pixel) } else { [0.0; 2] };
                let crowding = Crowding { linear: V::constant(linear), quadratic: V::constant(quadratic) };
                let (parallel_ray, _) = Ray::at(zero, along_across, [zero; 2]);
                let first_distance = V::constant(shadow.reach - 0.5 + if M::BY_EDGES { 0.5 } else { 0.0 })
                    * parallel_ray.per_across;
                // Between two taps each distance keeps its sign, so a weight is linear in the offset until it is cut off.
                let steepness = M::steepness(parallel_ray.slope);
                let rate = steepness * parallel_ray.per_across;
                let midway = (one + steepness - rate) * V::constant(0.5);
                let taps = if TAPS == 0 { shadow.taps.min(SPAN) } else { TAPS };

                let count = sums.len() / (S * V::COUNT);
                let (block_across, block_depth) = (&block_across[..count], &block_depth[..count]);
                let (block_shift, block_window) = (&block_shift[..count], &block_window[..count]);
                for block in 0..count {
                    let sums = &mut sums[block * S * V::COUNT..][..S * V::COUNT];
                    let across = lane_across + V::splat(block_across[block]);
                    let depth = lane_depth + V::splat(block_depth[block]);
                    let inverse_depth = if M::BY_RAY { depth.rough_reciprocal() } else { depth.reciprocal() };
                    let q = across * inverse_depth;
                    let place = if FAN { bins_at::<V, M>(arc, q) + start } else { across };
                    let shift = V::splat(block_shift[block]);
                    let rounded = place + shift;
                    let offset = place - (rounded - shift);
                    let window = block_window[block].above_magic() as usize % SPAN;
                    let factor =
                        if FAN && !M::BY_RAY { crowding.at(q, inverse_depth, arc.is_curved()) } else { one };

                    macro_rules! fetch {
                        ($table:expr, $tap:expr) => {
                            match NARROW {
                                true => V::pick(&$table[window + $tap..], rounded),
                                false => V::gather(&$table[(window + $tap) % SPAN..], rounded),
                            }
                        };
                    }
                    macro_rules! weight {
                        ($tap:expr) => {
                            if FAN {
                                let slope =
                                    Slope { size: fetch!(rays[2], $tap), inverse: fetch!(rays[3], $tap) };
                                let ray = Ray {
                                    per_across: fetch!(rays[0], $tap),
                                    per_depth: fetch!(rays[1], $tap),
                                    slope,
                                };
                                M::weight(ray.distance(across, depth), slope)
                            } else {
                                let distance = first_distance
                                    - V::splat(V::Element::whole($tap)) * parallel_ray.per_across;
                                M::weight(
                                    offset.times_plus(parallel_ray.per_across, distance),
                                    parallel_ray.slope,
                                )
                            }
                        };
                    }

                    let mut totals = [zero; S];
                    for (slice, total) in totals.iter_mut().enumerate() {
                        *total = V::load(&sums[slice * V::COUNT..]);
                    }
                    let mut lower_edge = if M::BY_EDGES { weight!(0) } else { zero };
                    for tap in 0..taps {
                        let weight = match M::BASIS {
                            Basis::Ray if !FAN && TAPS == 2 => {
                                let weight = offset
                                    .times_plus(if tap == 0 { zero - rate } else { rate }, midway)
                                    .greater(zero);
                                if M::JUMPS { weight.lesser(one) } else { weight }
                            }
                            Basis::Ray => weight!(tap),
                            Basis::Edges => {
                                let upper_edge = weight!(tap + 1);
                                (std::mem::replace(&mut lower_edge, upper_edge) - upper_edge) * factor
                            }
                            Basis::Detector => {
                                offset.times_plus(if tap == 0 { zero - one } else { one }, V::constant(0.5))
                                    * factor
                            }
                        };
                        for (slice, total) in totals.iter_mut().enumerate() {
                            *total = weight.times_plus(fetch!(data[slice], tap), *total);
                        }
                    }
                    for (slice, total) in totals.iter().enumerate() {
                        total.store(&mut sums[slice * V::COUNT..]);
                    }
                }
            },
        );
    }

    /// Takes the rays near an axis out of the tables and adds them exactly. True if no others are left.
    #[inline(always)]
    fn add_rays_near_axes<M: Footprint>(
        &mut self,
        beam: &Beam,
        shadow: &Shadow,
        measured: &[&[V::Element]; S],
    ) -> bool {
        let seen = shadow.first_bin.max(0) as usize..(shadow.first_bin + shadow.bins as i64) as usize;
        for near in &beam.near_axis {
            for bin in near.start.max(seen.start)..near.end.min(seen.end) {
                self.data.iter_mut().for_each(|table| {
                    table[(bin as i64 - shadow.first_bin) as usize] = V::Element::default()
                });
                self.add_ray::<M>(beam, bin, measured);
            }
        }
        beam.near_axis.contains(&(0..self.plane.bins))
    }
}

#[inline(always)]
fn bins_at<V: Lanes, M: Footprint>(arc: &Arc<V::Element>, q: V) -> V {
    if M::BY_DETECTOR { arc.bins(q) } else { q }
}

/// Copies `values[first..]` to `table`, with zeros for what lies outside.
fn copy_with_zeros<T: Real>(values: &[T], first: i64, table: &mut [T]) {
    table.fill(T::zero());
    let from = values.get(first.max(0) as usize..).unwrap_or_default();
    let to = table.get_mut((-first).max(0) as usize..).unwrap_or_default();
    let count = from.len().min(to.len());
    to[..count].copy_from_slice(&from[..count]);
}
