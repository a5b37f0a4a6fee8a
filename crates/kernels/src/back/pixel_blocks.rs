//! The inner loop of the 2D back kernel. The lanes of a vector hold a small block of pixels, whose shadow on the
//! detector is short enough to be fetched with one permute for each tap.

use super::shadow::Shadow;
use super::tile::{BATCH, PER_BLOCK, SPAN, Tile};
use crate::exact::plane::beam::LocalBeam;
use crate::fan::{LocalRay, RayDensity, density_coefficients, gradient_at};
use crate::model::arithmetic::Rounding;
use crate::model::footprint::{Basis, Footprint, Slope};
use crate::simd::Lanes;
use crate::simd::splat_pair;

impl<V: Lanes> Tile<'_, V> {
    /// Chooses among the loops that are worth their own code. The constant conditions keep the rest uncompiled.
    #[inline(always)]
    pub fn add_shadow<M: Footprint, const FAN: bool>(&mut self, shadow: &Shadow) {
        macro_rules! with_taps {
            ($taps:literal, $narrow:literal) => {
                if self.is_interleaved() {
                    self.add_blocks::<M, FAN, $taps, $narrow, true, false>(shadow)
                } else if const { $taps > 0 && $narrow && V::HAS_PERMUTE } && self.has_divisors() {
                    self.add_blocks::<M, FAN, $taps, $narrow, false, true>(shadow)
                } else {
                    for _ in 0..1 + usize::from(self.has_divisors()) {
                        self.add_blocks::<M, FAN, $taps, $narrow, false, false>(shadow);
                        if self.has_divisors() {
                            self.swap_sets();
                        }
                    }
                }
            };
        }
        let narrow = 2.0 * shadow.block_reach < (V::WINDOW - 1) as f64;
        if const { M::BY_DETECTOR } {
            return if narrow { with_taps!(2, true) } else { with_taps!(2, false) };
        }
        if !narrow {
            with_taps!(0, false)
        } else if const { FAN && M::BY_RAY } && shadow.linear.is_none() {
            with_taps!(0, true)
        } else if const { M::BY_RAY } && shadow.taps == 2 {
            with_taps!(2, true)
        } else if const { FAN || M::BY_EDGES } && shadow.taps == 3 {
            with_taps!(3, true)
        } else {
            with_taps!(0, true)
        }
    }

    /// Adds one view to every block of the tile. `TAPS` is the number of taps, or 0 to take it from the shadow.
    /// `NARROW` says that a block's shadow fits a window. `BOTH` adds to the divisors too, with the same weights.
    #[inline(always)]
    fn add_blocks<
        M: Footprint,
        const FAN: bool,
        const TAPS: usize,
        const NARROW: bool,
        const INTERLEAVED: bool,
        const BOTH: bool,
    >(
        &mut self,
        shadow: &Shadow,
    ) {
        let LocalBeam { across, depth, .. } = shadow.local;
        V::enable(
            #[inline(always)]
            || {
                let (arc_series, rays, data) = (&self.arc_series, &*self.rays, &*self.data);
                let padded = self.per_block.len() / (PER_BLOCK * V::COUNT) * V::COUNT;
                let (rows, rest) = self.per_block.split_at_mut(padded);
                let (columns, rest) = rest.split_at_mut(padded);
                let (acrosses, rest) = rest.split_at_mut(padded);
                let (depths, rest) = rest.split_at_mut(padded);
                let (inverses, rest) = rest.split_at_mut(padded);
                let (ratios, rest) = rest.split_at_mut(padded);
                let (remainders, rest) = rest.split_at_mut(padded);
                let windows = &mut rest[..padded];
                let block_reach = V::constant(shadow.block_reach);
                let (zero, one, magic) = (V::constant(0.0), V::constant(1.0), V::constant(V::Element::MAGIC));
                let (half, start) = (V::constant(0.5), V::constant(shadow.start));
                let [along_across, along_depth] =
                    [splat_pair::<V>(across.gradient), splat_pair::<V>(depth.gradient)];
                for at in (0..padded / V::COUNT).map(|vector| vector * V::COUNT) {
                    let (row, column) = (V::load(&rows[at..]), V::load(&columns[at..]));
                    let across = row.times_plus(along_across[0], column * along_across[1]);
                    let depth = row.times_plus(along_depth[0], column.times_plus(along_depth[1], one));
                    let inverse = depth.reciprocal();
                    let q = if FAN { across * inverse } else { across };
                    let place = q + start;
                    let window = place - block_reach + magic;
                    window.store(&mut windows[at..]);
                    ((if FAN && !M::BY_RAY { start } else { place }) - (window - magic))
                        .store(&mut remainders[at..]);
                    if FAN {
                        across.store(&mut acrosses[at..]);
                        depth.store(&mut depths[at..]);
                    }
                    if FAN && M::BY_RAY {
                        inverse.store(&mut inverses[at..]);
                        q.store(&mut ratios[at..]);
                    }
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
                let [linear, quadratic] = if FAN && !M::BY_RAY {
                    density_coefficients(across, depth, self.plane.pixel)
                } else {
                    [0.0; 2]
                };
                let density = RayDensity { linear: V::constant(linear), quadratic: V::constant(quadratic) };
                let parallel_ray = LocalRay::new(zero, gradient_at(zero, along_across, [zero; 2]));
                let first_distance = V::constant(shadow.reach - 0.5 + M::MARGIN) * parallel_ray.per_across;
                // Between two taps each distance keeps its sign, so a weight is linear in the offset until it is cut off.
                let steepness = M::steepness(parallel_ray.slope);
                let rate = steepness * parallel_ray.per_across;
                let midway = (one + steepness - rate) * half;
                let [reach, ramp] = shadow.linear.unwrap_or_default();
                let (reach, ramp) = (splat_pair::<V>(reach), splat_pair::<V>(ramp));
                let taps = if TAPS == 0 { shadow.taps.min(SPAN) } else { TAPS };

                let count = self.blocks[0] * self.blocks[1];
                // Stated once here, this spares the loop its checks.
                assert!(count < padded.saturating_sub(1), "two spare blocks follow");
                // A block's output is its sum. With interleaved slices it is the indices and weights of the batch's
                // last run.
                let (outputs, each, first) = match INTERLEAVED {
                    true => {
                        (&mut *self.stored, BATCH * V::COUNT, (self.runs.vectors() - 1 - taps) * V::COUNT)
                    }
                    false => (&mut *self.sums, V::COUNT, 0),
                };
                let outputs = &mut outputs[..count * each];
                let divisor_data = &*self.divisor_data;
                let divisors = &mut self.divisors[..if BOTH { count * V::COUNT } else { 0 }];
                // The work on a block is spread over three turns of the loop: the processor looks too short a way
                // ahead to overlap such long chains by itself.
                macro_rules! divide {
                    ($block:expr) => {{
                        let inverse = (lane_depth + V::splat(depths[$block])).reciprocal();
                        ((lane_across + V::splat(acrosses[$block])) * inverse, inverse)
                    }};
                }
                macro_rules! locate {
                    ($block:expr, $divided:expr) => {{
                        let (remainder, (q, inverse)) = (V::splat(remainders[$block]), $divided);
                        let (place, factor) = if !FAN {
                            (lane_across + remainder, one)
                        } else if M::BY_RAY {
                            let aside = V::splat(ratios[$block]).taken_from(lane_depth, lane_across);
                            (aside.times_plus(V::splat(inverses[$block]), remainder), one)
                        } else {
                            let (place, density) = arc_series.bins_and_density(q, remainder, density);
                            (place, density * inverse)
                        };
                        (place, place + magic, factor)
                    }};
                }
                let (mut located, mut divided) = (locate!(0, divide!(0)), divide!(1));
                for block in 0..count {
                    let output = &mut outputs[block * each..][..each][first..]
                        [..(if INTERLEAVED { 1 + taps } else { 1 }) * V::COUNT];
                    let across = lane_across + V::splat(acrosses[block]);
                    let depth = lane_depth + V::splat(depths[block]);
                    let (place, rounded, factor) = located;
                    (located, divided) = (locate!(block + 1, divided), divide!(block + 2));
                    let offset = place - (rounded - magic);
                    let window = windows[block].above_magic() as usize % SPAN;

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
                            if FAN && M::BY_RAY {
                                // Permutes are the dearest step, so only q is fetched; the data are divided by the ramp.
                                let q = fetch!(rays[0], $tap);
                                let gradient = gradient_at(q, along_across, along_depth);
                                let (reach, ramp) = match TAPS {
                                    0 => (M::reach(gradient), M::ramp(gradient)),
                                    _ => (q.times_plus(reach[1], reach[0]), q.times_plus(ramp[1], ramp[0])),
                                };
                                let weight = (reach - q.taken_from(depth, across).magnitude()).greater(zero);
                                if M::JUMPS { weight.lesser(ramp) } else { weight }
                            } else if FAN {
                                let ray = LocalRay {
                                    per_across: fetch!(rays[0], $tap),
                                    per_depth: fetch!(rays[1], $tap),
                                    slope: Slope { size: fetch!(rays[2], $tap), inverse: fetch!(rays[3], $tap) },
                                };
                                M::weight(ray.distance(across, depth), ray.slope)
                            } else {
                                let distance = first_distance
                                    - V::whole($tap) * parallel_ray.per_across;
                                M::weight(
                                    offset.times_plus(parallel_ray.per_across, distance),
                                    parallel_ray.slope,
                                )
                            }
                        };
                    }

                    // The taps cover the pixel's shadow, so it lies wholly between the first edge and the last.
                    let (mut total, mut lower_edge) = (zero, half);
                    let mut divisor = zero;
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
                                let upper_edge = if tap + 1 < taps { weight!(tap + 1) } else { zero - half };
                                std::mem::replace(&mut lower_edge, upper_edge) - upper_edge
                            }
                            Basis::Detector if tap == 0 => half - offset,
                            Basis::Detector => half + offset,
                        };
                        if BOTH {
                            let value = fetch!(divisor_data, tap);
                            divisor =
                                if tap == 0 { weight * value } else { weight.times_plus(value, divisor) };
                        }
                        if INTERLEAVED {
                            (weight * factor).store(&mut output[(1 + tap) * V::COUNT..]);
                        } else if tap == 0 && FAN && !M::BY_RAY {
                            total = weight * fetch!(data, tap);
                        } else {
                            total = weight.times_plus(
                                fetch!(data, tap),
                                if tap == 0 { V::load(output) } else { total },
                            );
                        }
                    }
                    if BOTH {
                        let output = &mut divisors[block * V::COUNT..];
                        divisor.times_plus(factor, V::load(output)).store(output);
                    }
                    if INTERLEAVED {
                        (rounded + (V::splat(windows[block]) - magic)).store(output);
                    } else if FAN && !M::BY_RAY {
                        total.times_plus(factor, V::load(output)).store(output);
                    } else {
                        total.store(output);
                    }
                }
            },
        );
    }
}
