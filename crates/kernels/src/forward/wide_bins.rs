//! The inner loops of the 2D forward kernel for the models `strip` and `pixel`. Their bins have a width, and so may
//! give weight to more than two pixels of a line.

#![allow(unsafe_code)]

use super::band::{BAND, Band, INTERLEAVED_BAND, SCRATCH, Windows, field};
use super::packet::{Field, Packet};
use super::padded_lines::PaddedLines;
use crate::fan::{ArcSeries, MIN_DEPTH, RayDensity};
use crate::model::footprint::{Footprint, Slope};
use crate::simd::{Element, Lanes};

impl<T: Element> Band<'_, T> {
    /// Adds the band to the sums of parallel strips that cover three or four pixels of a line. The areas in a line add
    /// up to the strip's width, so the second tap, which alone both edges cut, takes what the others leave.
    #[inline(always)]
    pub fn add_strips<V: Lanes<Element = T>>(
        &self,
        packet: &Packet,
        taps: usize,
        fields: &[T],
        windows: &Windows<'_, V>,
        sums: &mut [T],
    ) {
        let (zero, half, magic) = (V::constant(0.0), V::constant(0.5), V::constant(T::MAGIC));
        let pixels = PaddedLines::new(self.pixels, self.stride, 2 * self.lines);
        let (width, slope) = (field::<V>(fields, Field::Width), Slope::new(V::constant(packet.drift.abs())));
        let (one, curvature) = (V::constant(1.0), half * slope.inverse);
        let third_overlap = width + slope.size - V::constant(1.5);
        macro_rules! locate {
            ($line:expr) => {{
                let place = windows.places::<false>($line);
                (place + magic, place - ((place + magic) - magic))
            }};
        }
        let (mut totals, mut next) = ([zero; 3], locate!(0));
        for line in 0..self.lines.min(BAND) {
            let (rounded, offset) = std::mem::replace(&mut next, locate!(line + 1));
            // SAFETY: the line is below `self.lines`.
            let values =
                unsafe { [windows.pair(pixels, line, 0, rounded), windows.pair(pixels, line, 1, rounded)] };
            // The area that an edge cuts off a pixel and those beyond, from how far it has passed the first corner.
            macro_rules! area {
                ($overlap:expr) => {{
                    let in_corner = $overlap.lesser(slope.size);
                    in_corner.taken_from(in_corner.taken_from(curvature, one), $overlap)
                }};
            }
            let overlap = (third_overlap + offset).greater(zero);
            let (first, mut third) = (area!(half - offset), area!(overlap));
            totals[0] = first.times_plus(values[0][0], totals[0]);
            totals[1] = ((width - first) - third).times_plus(values[0][1], totals[1]);
            if taps > 3 {
                let beyond = (overlap - one).greater(zero);
                let fourth = area!(beyond);
                (third, totals[0]) = (third - fourth, fourth.times_plus(values[1][1], totals[0]));
            }
            totals[2] = third.times_plus(values[1][0], totals[2]);
        }
        (V::load(sums) + (totals[0] + totals[1] + totals[2])).store(sums);
    }

    /// Adds the band to the sums of bins of any width, in the cases that [`add_strips`](Self::add_strips) does not
    /// take. Several short loops over the lines keep their constants in registers, and overlap better than one long
    /// one.
    #[inline(always)]
    pub fn add_wide<V: Lanes<Element = T>, M: Footprint, const INTERLEAVED: bool, const FAN: bool>(
        &self,
        packet: &Packet,
        fields: &[T],
        windows: &Windows<'_, V>,
        sums: &mut [T],
        arc_series: &mut ArcSeries<T>,
        numbers: &mut [T],
    ) {
        let (zero, half, one, magic) =
            (V::constant(0.0), V::constant(0.5), V::constant(1.0), V::constant(T::MAGIC));
        let (lines, first) =
            (self.lines.min(if INTERLEAVED { INTERLEAVED_BAND } else { BAND }), V::constant(self.first));
        // For each line: its first tap's distance from the ray; and the values of a few taps, or their run.
        let (first_cells, stored) = numbers[..SCRATCH * V::COUNT].split_at_mut(BAND * V::COUNT);

        let (width_rate, depth_rate) =
            (field::<V>(fields, Field::WidthRate), field::<V>(fields, Field::DepthRate));
        let first_width = width_rate.times_plus(first, field(fields, Field::Width));
        let first_depth = depth_rate.times_plus(first, field(fields, Field::Depth));
        let (across_per_cell, depth_per_cell) =
            (field(fields, Field::AcrossPerCell), field(fields, Field::DepthPerCell));
        let density = RayDensity::<V> {
            linear: field(fields, Field::DensityLinear),
            quadratic: field(fields, Field::DensityQuadratic),
        };
        let drift = windows.offset_rate + V::constant(packet.drift);
        let (lower_edge, upper_edge) = (Edge::new(drift), Edge::new(drift + width_rate));
        let [taps, lower_taps, below_upper] = packet.taps(self.first, self.lines);
        let (edge, lead) = (V::constant(packet.edge), V::constant(0.5 - packet.reach));
        let curved = if packet.arc == 0.0 { zero } else { one };
        // Beyond this q a weight is zero.
        let most_q = 1.01 * packet.edge.abs();
        if FAN && M::BY_DETECTOR {
            arc_series.prepare(packet.arc, most_q);
        }

        let (mut totals, together) = ([zero; 2], if INTERLEAVED { 2 } else { 4 });
        for first_tap in (0..taps).step_by(together) {
            let count = (taps - first_tap).min(together);
            let each = if INTERLEAVED { 1 + count } else { together };
            let pixels = PaddedLines::new(self.pixels, self.stride, if INTERLEAVED { 0 } else { 2 * lines });
            for line in 0..lines {
                let place = windows.places::<FAN>(line);
                let (rounded, stored) = (place + magic, &mut stored[each * line * V::COUNT..]);
                ((rounded - magic) - (place - lead)).store(&mut first_cells[line * V::COUNT..]);
                if INTERLEAVED {
                    rounded.store(stored);
                    continue;
                }
                for pair in 0..2 {
                    // SAFETY: the line is below `lines`.
                    let [first, second] =
                        unsafe { windows.pair(pixels, line, first_tap / 2 + pair, rounded) };
                    first.store(&mut stored[2 * pair * V::COUNT..]);
                    second.store(&mut stored[(2 * pair + 1) * V::COUNT..]);
                }
            }
            for tap in first_tap..first_tap + count {
                // The values at this tap in the first line, without the part from `first_cells`. Multiplying that part
                // in the loop is as cheap as adding it.
                let step = V::whole(tap);
                let (from_lower, from_upper) =
                    (step * lower_edge.per_cell, (step - first_width) * upper_edge.per_cell);
                let (on_ray, on_ray_rate) = if FAN { (first_depth, depth_rate) } else { (one, zero) };
                let (first_across, first_depth) = (
                    step.times_plus(across_per_cell, on_ray * edge),
                    step.times_plus(depth_per_cell, on_ray),
                );
                let (across_rate, upper_rate) = (on_ray_rate * edge, zero - width_rate * upper_edge.per_cell);
                macro_rules! weigh {
                    ($cuts_lower:literal, $cuts_upper:literal) => {
                        for line in 0..lines {
                            let cells = V::load(&first_cells[line * V::COUNT..]);
                            macro_rules! linear {
                                ($per_cell:expr, $per_line:expr, $first:expr) => {
                                    cells.times_plus(
                                        $per_cell,
                                        if FAN {
                                            V::whole(line).times_plus($per_line, $first)
                                        } else {
                                            $first
                                        },
                                    )
                                };
                            }
                            let across = linear!(across_per_cell, across_rate, first_across);
                            let depth = linear!(depth_per_cell, depth_rate, first_depth)
                                .greater(V::constant(MIN_DEPTH));
                            let weight = if M::BY_EDGES {
                                let lower = M::weight(
                                    cells.times_plus(lower_edge.per_cell, from_lower),
                                    lower_edge.slope,
                                );
                                let upper = M::weight(
                                    linear!(upper_edge.per_cell, upper_rate, from_upper),
                                    upper_edge.slope,
                                );
                                (if $cuts_lower { lower } else { half })
                                    - if $cuts_upper { upper } else { zero - half }
                            } else if FAN {
                                let q = (across * depth.reciprocal())
                                    .within(V::constant(-most_q), V::constant(most_q));
                                M::weight(arc_series.bins(q), lower_edge.slope)
                            } else {
                                M::weight(across, lower_edge.slope)
                            };
                            let slot = &mut stored[(each * line
                                + usize::from(INTERLEAVED)
                                + (tap - first_tap) % 4)
                                * V::COUNT..];
                            let factor = if FAN { density.at(across, depth, curved) } else { one };
                            if INTERLEAVED {
                                (weight * factor).store(slot);
                            } else if self.is_squared {
                                let entry = weight * factor;
                                totals[0] = (entry * entry).times_plus(V::load(slot), totals[0]);
                            } else {
                                // Two sums take turns, to hide the latency.
                                let (weight, value) = if FAN {
                                    (weight * V::load(slot), factor)
                                } else {
                                    (weight, V::load(slot))
                                };
                                totals = [totals[1], weight.times_plus(value, totals[0])];
                            }
                        }
                    };
                }
                if const { M::BY_EDGES && !INTERLEAVED } && tap >= lower_taps {
                    weigh!(false, true);
                } else if const { M::BY_EDGES && !INTERLEAVED } && tap < below_upper {
                    weigh!(true, false);
                } else {
                    weigh!(true, true);
                }
            }
            if INTERLEAVED {
                self.apply_runs(windows, first_tap / 2, count, stored, sums);
            }
        }
        if !INTERLEAVED {
            (V::load(sums) + (totals[0] + totals[1])).store(sums);
        }
    }
}

/// One edge of a bin's beam.
#[derive(Clone, Copy)]
struct Edge<V> {
    /// Turns cells along a line into a distance. It is 1 unless an edge of a fan runs nearer to the other axis.
    per_cell: V,
    slope: Slope<V>,
}

impl<V: Lanes> Edge<V> {
    #[inline(always)]
    fn new(drift: V) -> Self {
        let (size, one) = (drift.magnitude(), V::constant(1.0));
        let per_cell = size.greater(one).reciprocal();
        Self { per_cell, slope: Slope::new(size.lesser(one) * per_cell) }
    }
}
