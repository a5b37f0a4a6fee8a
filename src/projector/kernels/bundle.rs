//! Neighbouring rays, packed into the lanes of a vector for the forward kernel.

use super::fan::{WIDEST_ANGLE, crowding};
use super::simd::{Arithmetic, Lanes, MAX_LANES};
use crate::Real;
use crate::projector::footprint::{Basis, Footprint};
use crate::projector::plane::beam::{Beam, half_line, indices_between};
use crate::projector::plane::{Plane, axis_across};
use std::ops::Range;

/// A bin that feels pixels further from its ray than this is left to the exact code.
const WIDEST_REACH: f64 = 64.0;

/// The vectors that describe a bundle's rays. Lines are counted from the middle one.
#[derive(Clone, Copy)]
pub enum Field {
    /// A ray's place along a line is the bundle's, plus `Offset`, plus `Tilt` for each line.
    Offset,
    Tilt,
    /// What the weighted sum is multiplied by.
    Scale,
    InverseSlope,
    /// The gradients of across and depth (see [`Beam::facing`]), along a line and from line to line.
    AcrossPerCell,
    AcrossPerLine,
    DepthPerCell,
    DepthPerLine,
    /// The depth on the ray is `Depth`, plus `DepthRate` for each line.
    Depth,
    DepthRate,
    CrowdingLinear,
    CrowdingQuadratic,
}

/// How many of the fields a model uses.
pub const fn fields<M: Footprint>() -> usize {
    1 + match M::BASIS {
        Basis::Ray if M::JUMPS => Field::InverseSlope,
        Basis::Ray => Field::Scale,
        _ => Field::CrowdingQuadratic,
    } as usize
}

/// Rays that step along the same axis, and stay within one window in every line.
pub struct Bundle {
    /// Their measurements, counted within the task.
    pub rays: Range<usize>,
    /// Which of the task's sets of fields and sums is theirs.
    pub slot: usize,
    /// The axis that runs along the lines.
    pub axis: usize,
    /// The lines in which they meet the grid.
    pub lines: Range<usize>,
    /// The lowest place of any ray, as a pixel's index: in the middle line, and its change for each line.
    pub place: f64,
    pub drift: f64,
    /// A ray feels the pixels within this distance along a line.
    pub reach: f64,
    pub taps: usize,
    pub arc: f64,
}

impl Bundle {
    /// Packs as many of `bins` as fit, and writes their fields. None if the first needs the exact code.
    #[inline(always)]
    pub fn pack<V: Lanes, M: Footprint>(
        plane: &Plane,
        beam: &Beam,
        bins: Range<usize>,
        fields: &mut [V::Element],
    ) -> Option<Self> {
        let first = beam.ray(plane.turn(beam, bins.start));
        let axis = axis_across(first);
        let (mut cos, mut sin) = ([1.0; MAX_LANES], [0.0; MAX_LANES]);
        if beam.arc == 0.0 {
            (0..V::COUNT)
                .for_each(|lane| sin[lane] = (bins.start as i32 + lane as i32) as f64 - plane.middle_bin());
        } else {
            (0..V::COUNT).for_each(|lane| {
                (cos[lane], sin[lane]) = plane.turn(beam, (bins.start + lane).min(bins.end - 1))
            });
        }
        let ([across, depth], [across_per_line, depth_per_line]) =
            [axis, 1 - axis].map(|k| [beam.across.gradient[k], beam.depth.gradient[k]]).into();
        let (mut place, mut drift, mut per_cell) = ([0.0; MAX_LANES], [0.0; MAX_LANES], [0.0; MAX_LANES]);
        for lane in 0..V::COUNT {
            per_cell[lane] = cos[lane] * across - sin[lane] * depth;
            let inverse = -1.0 / per_cell[lane];
            place[lane] = (cos[lane] * beam.across.at_centre - sin[lane] * beam.depth.at_centre) * inverse;
            drift[lane] = (cos[lane] * across_per_line - sin[lane] * depth_per_line) * inverse;
        }

        // The rays of a pencil keep their order, so the outer two bound the rest.
        let end = plane.middle(1 - axis).greater(0.5);
        let ends = |lane: usize| [place[lane] - drift[lane] * end, place[lane] + drift[lane] * end];
        let fits = |lane: usize| {
            let width = (ends(lane)[0] - ends(0)[0]).abs().greater((ends(lane)[1] - ends(0)[1]).abs());
            drift[lane].abs() <= 1.0
                && per_cell[lane] * per_cell[0] > 0.0
                && width < (2 * V::WINDOW - 2) as f64 - 0.01
        };
        let last = (1..bins.len().min(V::COUNT)).rev().find(|&lane| fits(lane)).unwrap_or(0);
        let low = [0, 1].map(|k| ends(0)[k].lesser(ends(last)[k]));
        let high = [0, 1].map(|k| ends(0)[k].greater(ends(last)[k]));
        let [low, high] = [low, high].map(|[a, b]| (0.5 * (a + b), 0.5 * (b - a) / end));

        macro_rules! set {
            ($field:expr, |$lane:ident| $value:expr) => {
                for ($lane, slot) in fields[$field as usize * V::COUNT..][..V::COUNT].iter_mut().enumerate() {
                    let value = $value;
                    *slot = V::Element::of(if $lane <= last { value } else { 0.0 });
                }
            };
        }
        set!(Field::Offset, |lane| place[lane] - low.0);
        set!(Field::Tilt, |lane| drift[lane] - low.1);
        let mut reach = 1.0;
        if M::BY_RAY {
            set!(Field::Scale, |lane| plane.step_length(axis, drift[lane]));
            if M::JUMPS {
                set!(Field::InverseSlope, |lane| 1.0 / drift[lane].abs());
            }
        } else {
            let (mut wide, mut depths) = (0.0, f64::INFINITY);
            let edge = edge_q::<M>(beam.arc);
            for lane in 0..V::COUNT {
                let used = lane.min(last);
                let (across, depth) = beam.facing((cos[used], sin[used]));
                let ([across_per_cell, depth_per_cell], [across_per_line, depth_per_line]) =
                    [axis, 1 - axis].map(|k| [across.gradient[k], depth.gradient[k]]).into();
                let on_ray = [
                    depth.at_centre + depth_per_cell * place[used],
                    depth_per_line + depth_per_cell * drift[used],
                ];
                let [linear, quadratic] =
                    if plane.parallel { [0.0; 2] } else { crowding(across, depth, plane.pixel) };
                let values = [
                    plane.area_over_gap(across),
                    0.0,
                    across_per_cell,
                    across_per_line,
                    depth_per_cell,
                    depth_per_line,
                    on_ray[0],
                    on_ray[1],
                    linear,
                    quadratic,
                ];
                for (field, value) in (Field::Scale as usize..).zip(values) {
                    fields[field * V::COUNT + lane] = V::Element::of(value);
                }
                let narrowing = across_per_cell.abs() - edge * depth_per_cell.abs();
                let width = edge * (on_ray[0].abs() + on_ray[1].abs() * (end + 0.5)) / narrowing;
                wide = (width + M::reach([1.0, drift[used]])).greater(wide);
                depths = (narrowing / across_per_cell.abs()).lesser(depths);
            }
            let least_depth = 1.0
                - beam.depth.spread([plane.middle(0) + 2.0 * wide + 2.0, plane.middle(1) + 2.0 * wide + 2.0]);
            if !(wide < WIDEST_REACH && depths > 0.5 && least_depth > 0.0 && 1.5 * beam.arc < WIDEST_ANGLE) {
                return None;
            }
            reach = wide;
        }

        let (limit, middle) = (plane.middle(axis) + reach, plane.middle(1 - axis));
        let [from_low, from_high] = [(limit - low.0, -low.1), (limit + high.0, high.1)].map(half_line);
        let lines = indices_between(
            middle + from_low[0].greater(from_high[0]),
            middle + from_low[1].lesser(from_high[1]),
            plane.size[1 - axis],
        );
        let taps = ((2.0 - 2e-15) * reach).ceil() as i32 as usize;
        Some(Self {
            rays: bins.start..bins.start + last + 1,
            slot: 0,
            axis,
            lines,
            place: low.0 + plane.middle(axis),
            drift: low.1,
            reach,
            taps,
            arc: beam.arc,
        })
    }
}

/// The q at which a bin stops feeling a point.
#[inline(always)]
pub fn edge_q<M: Footprint>(arc: f64) -> f64 {
    if arc == 0.0 { M::MARGIN } else { (M::MARGIN * arc).tan() / arc }
}
