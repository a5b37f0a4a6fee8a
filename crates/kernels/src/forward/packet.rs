//! Neighbouring rays, packed into the lanes of a vector for the forward kernel.

use crate::exact::plane::beam::{Beam, half_line, indices_between};
use crate::exact::plane::{Plane, axis_across};
use crate::fan::{MAX_SERIES_ANGLE, MIN_DEPTH, density_coefficients};
use crate::model::arithmetic::Arithmetic;
use crate::model::footprint::Footprint;
use crate::simd::{Lanes, MAX_LANES};
use backray_core::Real;
use std::ops::Range;

/// A bin wider than this, in pixels, is left to the exact code.
const MAX_BIN_WIDTH: f64 = 120.0;

/// The vectors that describe a packet's rays. Lines are counted from the middle one. Where a bin has a width, its ray
/// here is the edge that comes first along the lines.
#[derive(Clone, Copy)]
pub enum Field {
    /// A ray's place along a line is the packet's, plus `Offset`, plus `OffsetRate` for each line.
    Offset,
    OffsetRate,
    /// The factor that turns a ray's weighted sum into its measurement.
    Scale,
    InverseSlope,
    /// The bin's other edge is `Width` further along the line, plus `WidthRate` for each line.
    Width,
    WidthRate,
    /// The depth on the ray (see [`Beam::along_ray`]) is `Depth`, plus `DepthRate` for each line.
    Depth,
    DepthRate,
    /// The gradients of across and depth along a line.
    AcrossPerCell,
    DepthPerCell,
    /// The coefficients of the [`RayDensity`](crate::fan::RayDensity) around the bin's central ray.
    DensityLinear,
    DensityQuadratic,
}

/// How many of the fields a model uses.
pub const fn fields<M: Footprint>() -> usize {
    1 + (if M::BY_RAY { Field::InverseSlope } else { Field::DensityQuadratic }) as usize
}

/// Rays that step along the same axis, and stay within one window in every line.
#[derive(Clone)]
pub struct Packet {
    /// The indices of the rays' measurements, counted within the task.
    pub rays: Range<usize>,
    /// The packet's index in the task's arrays of fields and of sums.
    pub slot: usize,
    /// The axis that runs along the lines.
    pub axis: usize,
    /// The lines of pixels in which the rays meet the grid.
    pub lines: Range<usize>,
    /// The lowest place of any ray, as a pixel's index: in the middle line, and its change for each line.
    pub place: f64,
    pub drift: f64,
    /// How much higher the highest place of any ray or edge is in the middle line, and its own change for each line.
    beyond: (f64, f64),
    /// A ray gives weight to the pixels within this distance along a line.
    pub reach: f64,
    /// Bounds on a bin's width, from below and above: in the middle line, and their change for each line.
    widths: [(f64, f64); 2],
    /// The q (see [`fan`](crate::fan)) of each bin's first edge, relative to the bin's central ray. It is 0 for a model
    /// based on rays.
    pub edge: f64,
    /// The angle of one bin of a curved detector; else 0.
    pub arc: f64,
}

impl Packet {
    /// Packs as many of `bins` as fit, and writes their fields. None if the first needs the exact code.
    #[inline(always)]
    pub fn pack<V: Lanes, M: Footprint>(
        plane: &Plane,
        beam: &Beam,
        bins: Range<usize>,
        fields: &mut [V::Element],
    ) -> Option<Self> {
        let first = beam.ray(plane.bin_direction(beam, bins.start));
        let axis = axis_across(first);
        let (mut cos, mut sin) = ([1.0; MAX_LANES], [0.0; MAX_LANES]);
        if beam.arc == 0.0 {
            (0..V::COUNT)
                .for_each(|lane| sin[lane] = (bins.start as i32 + lane as i32) as f64 - plane.middle_bin());
        } else {
            (0..V::COUNT).for_each(|lane| {
                (cos[lane], sin[lane]) = plane.bin_direction(beam, (bins.start + lane).min(bins.end - 1))
            });
        }
        let edge = if M::BY_RAY { 0.0 } else { edge_q::<M>(beam.arc).copysign(-first.gradient[axis]) };
        let Crossings { place, drift, per_cell } = Crossings::new::<V, M>(beam, axis, &cos, &sin, edge);

        // The rays of a view keep their order, so the outer two bound the rest.
        let end = plane.middle(1 - axis).greater(0.5);
        let ends = |lane: usize| [place[lane] - drift[lane] * end, place[lane] + drift[lane] * end];
        let through = |[a, b]: [f64; 2]| (0.5 * (a + b), 0.5 * (b - a) / end);
        let fits = |lane: usize| {
            let width = (ends(lane)[0] - ends(0)[0]).abs().greater((ends(lane)[1] - ends(0)[1]).abs());
            drift[lane].abs() <= 1.0
                && per_cell[lane] * per_cell[0] > 0.0
                && width < (2 * V::WINDOW - 3) as f64 - 0.01
        };
        let last = (1..bins.len().min(V::COUNT)).rev().find(|&lane| fits(lane)).unwrap_or(0);
        let low = through([0, 1].map(|k| ends(0)[k].lesser(ends(last)[k])));
        let high = through([0, 1].map(|k| ends(0)[k].greater(ends(last)[k])));

        macro_rules! set {
            ($field:expr, |$lane:ident| $value:expr) => {
                for ($lane, slot) in fields[$field as usize * V::COUNT..][..V::COUNT].iter_mut().enumerate() {
                    let value = $value;
                    *slot = V::Element::of(if $lane <= last { value } else { 0.0 });
                }
            };
        }
        set!(Field::Offset, |lane| place[lane] - low.0);
        set!(Field::OffsetRate, |lane| drift[lane] - low.1);
        let (mut reach, mut widest, mut widths) = (1.0, 0.0, [(0.0, 0.0); 2]);
        if M::BY_RAY {
            set!(Field::Scale, |lane| plane.step_length(axis, drift[lane]));
            if M::JUMPS {
                set!(Field::InverseSlope, |lane| 1.0 / drift[lane].abs());
            }
        } else {
            let other = Crossings::new::<V, M>(beam, axis, &cos, &sin, -edge);
            let (mut least, mut most, mut steepest) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2], 0.0);
            fields[Field::Scale as usize * V::COUNT..self::fields::<M>() * V::COUNT]
                .fill(V::Element::default());
            for lane in 0..=last {
                let (across, depth) = beam.along_ray((cos[lane], sin[lane]));
                let (width, width_rate) = (other.place[lane] - place[lane], other.drift[lane] - drift[lane]);
                let [linear, quadratic] =
                    if plane.parallel { [0.0; 2] } else { density_coefficients(across, depth, plane.pixel) };
                for (field, value) in [
                    (Field::Scale, plane.area_over_gap(across)),
                    (Field::Width, width),
                    (Field::WidthRate, width_rate),
                    (Field::Depth, depth.at_centre + depth.gradient[axis] * place[lane]),
                    (Field::DepthRate, depth.gradient[1 - axis] + depth.gradient[axis] * drift[lane]),
                    (Field::AcrossPerCell, across.gradient[axis]),
                    (Field::DepthPerCell, depth.gradient[axis]),
                    (Field::DensityLinear, linear),
                    (Field::DensityQuadratic, quadratic),
                ] {
                    fields[field as usize * V::COUNT + lane] = V::Element::of(value);
                }
                for (k, width) in [width - width_rate * end, width + width_rate * end].into_iter().enumerate()
                {
                    (least[k], most[k]) = (width.lesser(least[k]), width.greater(most[k]));
                }
                steepest = drift[lane].abs().greater(other.drift[lane].abs()).greater(steepest);
                if (edge * depth.gradient[axis]).abs() >= 0.5 * across.gradient[axis].abs() {
                    return None;
                }
            }
            (reach, widest) = (M::reach([1.0, steepest]), most[0].greater(most[1]));
            widths = [through(least), through(most)];
            let margin = widest + 2.0 * reach + 2.0;
            let least_depth =
                1.0 - beam.depth.max_change([plane.middle(0) + margin, plane.middle(1) + margin]);
            if !(widest < MAX_BIN_WIDTH
                && steepest < 3.0
                && least_depth > MIN_DEPTH
                && 1.5 * beam.arc < MAX_SERIES_ANGLE)
            {
                return None;
            }
        }

        let beyond = (high.0 - low.0 + widest, high.1);
        let (rays, place) = (bins.start..bins.start + last + 1, low.0 + plane.middle(axis));
        let packet = Self {
            rays,
            slot: 0,
            axis,
            lines: 0..0,
            place,
            drift: low.1,
            beyond,
            reach,
            widths,
            edge,
            arc: beam.arc,
        };
        Some(packet.with_lines(plane))
    }

    /// A copy of this packet of parallel rays, moved to start at the first of `bins`. Its fields stay the same.
    #[inline(always)]
    pub fn moved_to(&self, plane: &Plane, beam: &Beam, bins: Range<usize>) -> Self {
        let place =
            self.place + (bins.start - self.rays.start) as i64 as f64 / beam.across.gradient[self.axis];
        let rays = bins.start..bins.end.min(bins.start + self.rays.len());
        Self { rays, place, lines: 0..0, ..*self }.with_lines(plane)
    }

    #[inline(always)]
    fn with_lines(self, plane: &Plane) -> Self {
        let (last, middle) = (2.0 * plane.middle(self.axis), plane.middle(1 - self.axis));
        let from_low = half_line((last + self.reach - self.place, -self.drift));
        let from_high = half_line((self.reach + self.place + self.beyond.0, self.beyond.1));
        let lines = indices_between(
            middle + from_low[0].greater(from_high[0]),
            middle + from_low[1].lesser(from_high[1]),
            plane.size[1 - self.axis],
        );
        Self { lines, ..self }
    }

    /// Three counts that hold in `lines` lines from `first` on: the pixels of a line to which a bin may give weight,
    /// how many of the first of them its first edge may cut, and how many lie wholly before its other edge.
    #[inline(always)]
    pub fn taps(&self, first: f64, lines: usize) -> [usize; 3] {
        let last = first + (lines as i32 - 1) as f64;
        let [(least, least_rate), (most, most_rate)] = self.widths;
        let least = least + (least_rate * first).lesser(least_rate * last);
        let most = most + (most_rate * first).greater(most_rate * last);
        let up = |count: f64| ((1.0 - 1e-15) * count).ceil();
        [up(most + 2.0 * self.reach), up(2.0 * self.reach), least].map(|count| (count as i32).max(0) as usize)
    }
}

/// Restores the order in which the packets were made.
pub fn sort_by_slot(packets: &mut [Packet]) {
    packets.sort_unstable_by_key(|packet| packet.slot);
}

/// Groups the packets by their axis; and with `by_place`, puts next to each other those that cross the same pixels.
pub fn sort_by_axis(packets: &mut [Packet], by_place: bool) {
    packets.sort_unstable_by_key(|packet| (packet.axis, if by_place { packet.place as i32 } else { 0 }));
}

/// Where each lane's ray crosses the middle line, its drift from line to line, and the gradient along the lines of the
/// function that is zero on it.
struct Crossings {
    place: [f64; MAX_LANES],
    drift: [f64; MAX_LANES],
    per_cell: [f64; MAX_LANES],
}

impl Crossings {
    /// The crossings of the rays that lie at `q` from the bin directions (`cos`, `sin`).
    #[inline(always)]
    fn new<V: Lanes, M: Footprint>(
        beam: &Beam,
        axis: usize,
        cos: &[f64; MAX_LANES],
        sin: &[f64; MAX_LANES],
        q: f64,
    ) -> Self {
        let (mut place, mut drift, mut per_cell) = ([0.0; MAX_LANES], [0.0; MAX_LANES], [0.0; MAX_LANES]);
        let (across, depth) = (beam.across, beam.depth);
        let (curl, step) = if beam.arc == 0.0 { (0.0, q) } else { (q * beam.arc, q * beam.arc) };
        for lane in 0..V::COUNT {
            let (cos, sin) = match M::BY_RAY {
                true => (cos[lane], sin[lane]),
                false => (cos[lane] - curl * sin[lane], sin[lane] + step * cos[lane]),
            };
            per_cell[lane] = cos * across.gradient[axis] - sin * depth.gradient[axis];
            let inverse = -1.0 / per_cell[lane];
            place[lane] = (cos * across.at_centre - sin * depth.at_centre) * inverse;
            drift[lane] = (cos * across.gradient[1 - axis] - sin * depth.gradient[1 - axis]) * inverse;
        }
        Self { place, drift, per_cell }
    }
}

/// The q, relative to a bin's central ray, beyond which the bin gives a point no weight.
#[inline(always)]
fn edge_q<M: Footprint>(arc: f64) -> f64 {
    if arc == 0.0 { M::MARGIN } else { (M::MARGIN * arc).tan() / arc }
}
