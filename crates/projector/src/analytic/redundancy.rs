//! The weight of each ray in the integral over the angle, such that every line counts once.
//!
//! The line of the ray at the angle β and the fan angle γ is that of the *opposite* ray, at β + 180° + 2γ and −γ.

use super::square::SquareScan;
use backray_core::geometry::{Coverage, Geometry, Station};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Result, Warning};
use std::f64::consts::FRAC_PI_2;

/// A gap between views is *bridged* if the views beside it stand in for the lost ones, which keeps the density but makes
/// streaks. Gaps are always bridged up to the first angle, in degrees, and never beyond the second.
const BRIDGED_GAPS: [f64; 2] = [15.0, 60.0];
/// Between those limits, a gap is one missing wedge, and not sparse sampling, if it is this many times as wide as any
/// other. Bridging a wedge would smear its two end views across the image.
const WEDGE_GAP_RATIO: f64 = 3.0;
/// The trust in a view that stands in for lost ones, against 1 for a measured ray.
const STAND_IN_TRUST: f64 = 0.01;
/// The trust in the views rises over so many degrees beside a hole.
const TRUST_RISE: f64 = 30.0;
/// The weights of a displaced detector change over at least so many bins.
const MIN_FALL_BINS: f64 = 8.0;
/// An angle below this, in degrees, is 0 but for rounding.
const ANGLE_TOLERANCE: f64 = 1e-6;

pub const MISSING_ANGLES: &str = "backray:fbp:range";

pub struct Redundancy {
    coverage: Coverage,
    shares: Vec<Share>,
    holes: Vec<Hole>,
    /// The widest gap that is bridged, in degrees.
    widest_bridged: f64,
    /// The angle that the two views beside a hole that is not bridged stand for within it, together, in degrees.
    end_width: f64,
    split: Split,
    /// The fan angle that every view has on both sides, in degrees.
    half_fan: f64,
}

#[derive(Clone, Copy, Default)]
struct Share {
    /// The view's angle from the coverage's start, in degrees.
    angle: f64,
    /// The angle that the view stands for, in radians.
    width: f64,
}

/// The angles between two stations that no view stands for, or only as a stand-in.
struct Hole {
    start: f64,
    width: f64,
    trust: f64,
}

/// How a ray and its opposite divide their line.
enum Split {
    /// Parallel rays, whose opposites are repeated frames: the angles count modulo 180°.
    Nothing,
    /// A short scan (Parker, 1982). `overscan` is half of what it covers beyond 180°.
    Parker { overscan: f64 },
    /// In proportion to the trust in each view, which falls toward each hole that is trusted up to `level`. A whole turn
    /// gives halves.
    ByAngle { level: f64 },
    /// In proportion to the trust in each bin, which falls to 0 toward a displaced detector's short side, times that in
    /// its view. A half fan over a whole turn gives Wang's weights (2002).
    BySide(Overlap),
}

/// The rays that a displaced detector measures twice, in terms of [`side`](super::square::SquareView::side).
#[derive(Clone, Copy)]
struct Overlap {
    /// How far the detector reaches past the axis on its short side, and on its long one.
    short: f64,
    long: f64,
    /// 1 if the long side is the positive one, else −1.
    sign: f64,
    /// The width of a bin.
    bin: f64,
}

fn rise(distance: f64, length: f64) -> f64 {
    if distance < length { (FRAC_PI_2 * distance.max(0.0) / length).sin().powi(2) } else { 1.0 }
}

impl Overlap {
    fn of(geometry: &Geometry, scan: &SquareScan) -> Result<Self> {
        let side = |view: usize, place| scan.views[view].side(scan.place_of_real(geometry, view, place)[0]);
        let reach = |along: f64, sign: f64| {
            let of_view = |view| (sign * side(view, [-1.0, along])).max(sign * side(view, [1.0, along]));
            (0..scan.views.len()).map(of_view).fold(f64::INFINITY, f64::min)
        };
        let sign = if reach(0.0, 1.0) >= reach(0.0, -1.0) { 1.0 } else { -1.0 };
        let bin = scan.views[0].side(scan.views[0].pitch[0].abs());
        let short = reach(0.0, -sign);
        require!(
            short > -0.5 * bin,
            "A",
            "the rotation axis falls beside the detector, so no ray passes near it; use an iterative method"
        );
        // On a tilted detector the short side is shorter still at one end.
        let short = reach(-1.0, -sign).min(reach(1.0, -sign)).max(0.5 * short).max(0.5 * bin);
        let long = reach(-1.0, sign).min(reach(1.0, sign)).max(short);
        Ok(Self { short, long, sign, bin })
    }

    /// Where little is gained on the long side, the fall is short: halves have the least noise.
    fn trust(&self, side: f64) -> f64 {
        let length = (self.long - self.short).max(MIN_FALL_BINS * self.bin).min(2.0 * self.short);
        rise(self.sign * side + self.short, length)
    }
}

impl Redundancy {
    pub fn new(geometry: &Geometry, scan: &SquareScan) -> Result<Self> {
        let is_parallel = geometry.kind().is_parallel();
        let angles = memory::collect("angles", scan.views.iter().map(|view| view.angle))?;
        let overlap = Overlap::of(geometry, scan)?;
        let half_fan = if is_parallel { 0.0 } else { overlap.short.to_degrees() };
        let mut turn = Self::by_angle(Coverage::new(&angles, 360.0)?, half_fan);

        // The long side is of use only where the turn is nearly whole.
        let is_displaced = overlap.long - overlap.short > 2.0 * overlap.bin;
        let is_half_fan = overlap.long > 1.5 * overlap.short && turn.covered() > 270.0;
        let mut redundancy = if is_displaced && (turn.holes.is_empty() || is_half_fan) {
            Self { split: Split::BySide(overlap), ..turn }
        } else if is_parallel {
            Self { split: Split::Nothing, ..Self::by_angle(Coverage::new(&angles, 180.0)?, half_fan) }
        } else {
            turn.choose_split_of_fan();
            turn
        };
        redundancy.divide_the_angles(angles.len())?;
        Ok(redundancy)
    }

    /// Finds the holes, and decides which are bridged.
    fn by_angle(coverage: Coverage, half_fan: f64) -> Self {
        let Coverage { stations, step, .. } = &coverage;
        // The last gap is the widest.
        let second_widest = stations[..stations.len() - 1].iter().map(|s| s.gap).fold(0.0, f64::max);
        let widest_bridged = (WEDGE_GAP_RATIO * second_widest).clamp(BRIDGED_GAPS[0], BRIDGED_GAPS[1]);
        let hole = |station: &Station| Hole {
            start: station.angle + 0.5 * step,
            width: station.gap - step,
            trust: if station.gap <= widest_bridged { STAND_IN_TRUST } else { 0.0 },
        };
        let holes = coverage.before_holes().map(hole).collect();
        let (shares, split) = (Vec::new(), Split::ByAngle { level: STAND_IN_TRUST });
        Self { end_width: *step, coverage, shares, holes, widest_bridged, split, half_fan }
    }

    /// Lets opposite rays fill the holes if there are several, and they can fill them all. Otherwise the bridged holes
    /// count as measured, since sparse views cannot follow a trust that changes between them; and if the views then
    /// make one arc of 180° plus the fan, it gets Parker's weights.
    fn choose_split_of_fan(&mut self) {
        let Some((outer, inner)) = self.holes.split_last() else { return };
        if !inner.is_empty() {
            if self.lacking(STAND_IN_TRUST) <= ANGLE_TOLERANCE {
                return;
            }
            self.split = Split::ByAngle { level: 0.0 };
            if outer.trust > 0.0 || inner.iter().any(|hole| hole.trust == 0.0) {
                return;
            }
        }
        // Where the views are sparse, the first and the last may stand for as wide an angle as the others do.
        let step = self.coverage.step;
        let widest_inner = inner.iter().map(|hole| step + hole.width).fold(step, f64::max);
        let lacking = 180.0 + 2.0 * self.half_fan - self.coverage.span();
        if lacking <= widest_inner + 1e-9 {
            self.end_width = if lacking <= step + 1e-9 { step } else { widest_inner };
            self.widest_bridged = widest_inner;
            self.split = Split::Parker { overscan: 0.5 * (self.coverage.span() + self.end_width - 180.0) };
        }
    }

    /// The angular range that the views cover or bridge, in degrees.
    fn covered(&self) -> f64 {
        self.coverage.period - self.holes_up_to(0.0).map(|hole| hole.width).sum::<f64>()
    }

    /// The holes that are trusted no more than `level`.
    fn holes_up_to(&self, level: f64) -> impl Iterator<Item = &Hole> {
        self.holes.iter().filter(move |hole| hole.trust <= level)
    }

    /// Each station stands for half the gap on either side, and its frames are averaged.
    fn divide_the_angles(&mut self, views: usize) -> Result<()> {
        let stations = &self.coverage.stations;
        let stood_for = |gap: f64| if gap <= self.widest_bridged { gap } else { gap.min(self.end_width) };
        let mut shares = memory::zeros("angles", views)?;
        let mut before = stations[stations.len() - 1].gap;
        for station in stations {
            let frames = self.coverage.views(station);
            let width =
                (0.5 * (stood_for(before) + stood_for(station.gap))).to_radians() / frames.len() as f64;
            frames.iter().for_each(|&view| shares[view] = Share { angle: station.angle, width });
            before = station.gap;
        }
        self.shares = shares;
        Ok(())
    }

    /// The trust in the views at an angle from the coverage's start, beside the holes that are trusted up to `level`.
    fn trust(&self, angle: f64, level: f64) -> f64 {
        let near = |hole: &Hole| {
            let past_start = (angle - hole.start).rem_euclid(self.coverage.period);
            let distance = (past_start - hole.width).min(self.coverage.period - past_start);
            hole.trust + (1.0 - hole.trust) * rise(distance, TRUST_RISE)
        };
        self.holes_up_to(level).map(near).fold(1.0, f64::min)
    }

    /// The weight of a view's ray with the fan angle γ, in radians, on that `side` of the axis.
    pub fn weight(&self, view: usize, gamma: f64, side: f64) -> f64 {
        let Share { angle, width } = self.shares[view];
        let gamma = gamma.to_degrees();
        let opposite = angle + 180.0 + 2.0 * gamma;
        let divide = |own: f64, opposite: f64| if own > 0.0 { own / (own + opposite) } else { 0.0 };
        let share = match self.split {
            Split::Nothing => 1.0,
            Split::Parker { overscan } => {
                let beta = angle + 0.5 * self.end_width;
                let opening = rise(beta, 2.0 * (overscan - gamma));
                let closing = rise(180.0 + 2.0 * overscan - beta, 2.0 * (overscan + gamma));
                opening * closing
            }
            Split::ByAngle { level } => divide(self.trust(angle, level), self.trust(opposite, level)),
            Split::BySide(overlap) => {
                let [own, other] = [side, -side].map(|side| overlap.trust(side));
                let by_side = divide(own, other);
                // Stand-ins keep their share, and so does every ray at the ends of the overlap: to move it would put a
                // step into the weights, which the ramp filter turns into a ring.
                let by_both = divide(own * self.trust(angle, 0.0), other * self.trust(opposite, 0.0));
                by_side + (by_both - by_side) * rise(overlap.short - side.abs(), MIN_FALL_BINS * overlap.bin)
            }
        };
        width * share
    }

    /// Whether the weights fall to 0 before the detector's edge on the negative side, and on the positive one.
    pub fn unused_edges(&self) -> [bool; 2] {
        match self.split {
            Split::BySide(overlap) => [overlap.sign > 0.0, overlap.sign < 0.0],
            _ => [false; 2],
        }
    }

    /// How many degrees of directions are trusted no more than `level` from either side, for the lines at the worst
    /// distance from the axis that both sides of the detector see.
    fn lacking(&self, level: f64) -> f64 {
        let holes = || self.holes_up_to(level);
        let shared = |a: &Hole, b: &Hole, turn: f64| {
            let start = (b.start + turn - a.start).rem_euclid(360.0);
            [start, start - 360.0]
                .map(|start| ((start + b.width).min(a.width) - start.max(0.0)).max(0.0))
                .iter()
                .sum::<f64>()
        };
        let from_both_sides = |gamma: f64| -> f64 {
            holes().flat_map(|a| holes().map(move |b| shared(a, b, 180.0 + 2.0 * gamma))).sum()
        };
        (0..=16).map(|i| 0.5 * from_both_sides(self.half_fan * f64::from(i) / 16.0)).fold(0.0, f64::max)
    }

    /// `uses_long_side` says that the object reaches past the short side of a displaced detector, so that some of its
    /// lines have no opposite ray.
    pub fn warnings(&self, uses_long_side: bool) -> Vec<Warning> {
        let [has_missing_angles, has_stand_ins] = [0.0, STAND_IN_TRUST].map(|level| match self.split {
            Split::Parker { .. } => level > 0.0 && self.holes.len() > 1,
            Split::BySide(_) if level == 0.0 && !uses_long_side => self.lacking(level) > ANGLE_TOLERANCE,
            Split::ByAngle { .. } => self.lacking(level) > ANGLE_TOLERANCE,
            Split::Nothing | Split::BySide(_) => self.holes_up_to(level).any(|hole| hole.trust == level),
        });
        let mut warnings = Vec::new();
        if has_missing_angles {
            let needed = if uses_long_side { 360.0 } else { 180.0 + 2.0 * self.half_fan };
            let message = format!(
                "A: the views cover {:.1} degrees in {} arc(s), but fbp needs {needed:.1} in one; edges along the \
                 missing directions are lost and values are too low. An iterative method with bounds does better",
                self.covered(),
                self.holes_up_to(0.0).count()
            );
            warnings.push(Warning::new(MISSING_ANGLES, message));
        } else if has_stand_ins {
            let gaps = self.coverage.before_holes().map(|station| station.gap);
            let widest = gaps.filter(|&gap| gap <= self.widest_bridged).fold(0.0, f64::max);
            let message = format!(
                "A: the angles have gaps of up to {widest:.1} degrees, for which the views beside them stand in; \
                 expect streaks in those directions"
            );
            warnings.push(Warning::new("backray:fbp:gaps", message));
        }
        if let Split::BySide(overlap) = self.split
            && overlap.short < 4.0 * overlap.bin
        {
            let message =
                "A: the rotation axis falls within 4 bins of the detector's edge; expect a spot on the axis";
            warnings.push(Warning::new("backray:fbp:overlap", message));
        }
        warnings
    }
}
