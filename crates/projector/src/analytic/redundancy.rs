//! The weight of each ray in the integral over the angle, such that every line counts once.
//!
//! The line of the ray at the angle β and the fan angle γ is that of the *opposite* ray, at β + 180° + 2γ and −γ.

use super::square::SquareScan;
use backray_core::geometry::{Coverage, Geometry, Station};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Result, Warning};
use std::f64::consts::FRAC_PI_2;

/// The views beside a hole of up to so many degrees stand in for the lost ones.
const BRIDGED: f64 = 15.0;
/// The trust in such stand-ins, against 1 for a measured ray.
const STAND_IN: f64 = 0.01;
/// The trust in the views rises over so many degrees beside a hole.
const RISE: f64 = 30.0;

pub const MISSING_ANGLES: &str = "backray:fbp:range";

pub struct Redundancy {
    coverage: Coverage,
    shares: Vec<Share>,
    holes: Vec<Hole>,
    split: Split,
    /// The fan angle that every view has on both sides, in degrees.
    half_fan: f64,
}

#[derive(Clone, Copy, Default)]
struct Share {
    /// The view's angle from the coverage's start, in degrees.
    angle: f64,
    /// The angle that it stands for, in radians.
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
    /// A short scan (Parker, 1982), with half of what it covers beyond 180°.
    Parker { overscan: f64 },
    /// In proportion to the trust in each view, which falls to 0 toward a hole. A whole turn gives halves.
    ByAngle,
    /// In proportion to the trust in each bin, which falls to 0 toward a displaced detector's short side. A half fan
    /// gives Wang's weights (2002).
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
        let length = (self.long - self.short).max(8.0 * self.bin).min(2.0 * self.short);
        rise(self.sign * side + self.short, length)
    }
}

impl Redundancy {
    pub fn new(geometry: &Geometry, scan: &SquareScan) -> Result<Self> {
        let is_parallel = geometry.kind().is_parallel();
        let angles = memory::collect("angles", scan.views.iter().map(|view| view.angle))?;
        let overlap = Overlap::of(geometry, scan)?;
        let half_fan = if is_parallel { 0.0 } else { overlap.short.to_degrees() };
        let mut coverage = Coverage::new(&angles, 360.0)?;
        let holes = coverage.before_holes().count();
        let covered = coverage.covered();

        // The long side is of use only where the turn is nearly whole.
        let is_displaced = overlap.long - overlap.short > 2.0 * overlap.bin;
        let is_half_fan = overlap.long > 1.5 * overlap.short && covered > 270.0;
        let split = if is_displaced && (holes == 0 || is_half_fan) {
            Split::BySide(overlap)
        } else if is_parallel {
            coverage = Coverage::new(&angles, 180.0)?;
            Split::Nothing
        } else if holes == 1 && covered >= 180.0 + 2.0 * half_fan - 1e-9 {
            Split::Parker { overscan: 0.5 * (covered - 180.0) }
        } else {
            Split::ByAngle
        };
        let mut redundancy = Self { coverage, shares: Vec::new(), holes: Vec::new(), split, half_fan };
        redundancy.divide_the_angles(angles.len())?;
        Ok(redundancy)
    }

    /// Each station stands for half the gap on either side, and its frames are averaged.
    fn divide_the_angles(&mut self, views: usize) -> Result<()> {
        let Coverage { stations, step, .. } = &self.coverage;
        let widest_bridged = if matches!(self.split, Split::Parker { .. }) { 0.0 } else { BRIDGED };
        let stood_for = |gap: f64| if gap <= widest_bridged { gap } else { gap.min(*step) };
        self.shares = memory::zeros("angles", views)?;
        let mut before = stations[stations.len() - 1].gap;
        for station in stations {
            let frames = self.coverage.views(station);
            let width =
                (0.5 * (stood_for(before) + stood_for(station.gap))).to_radians() / frames.len() as f64;
            frames.iter().for_each(|&view| self.shares[view] = Share { angle: station.angle, width });
            before = station.gap;
        }
        let hole = |station: &Station| Hole {
            start: station.angle + 0.5 * step,
            width: station.gap - step,
            trust: if station.gap <= widest_bridged { STAND_IN } else { 0.0 },
        };
        self.holes = self.coverage.before_holes().map(hole).collect();
        Ok(())
    }

    /// The trust in the views at an angle from the coverage's start.
    fn trust(&self, angle: f64) -> f64 {
        let near = |hole: &Hole| {
            let past_start = (angle - hole.start).rem_euclid(self.coverage.period);
            let distance = (past_start - hole.width).min(self.coverage.period - past_start);
            hole.trust + (1.0 - hole.trust) * rise(distance, RISE)
        };
        self.holes.iter().map(near).fold(1.0, f64::min)
    }

    /// The weight of a view's ray with the fan angle γ, in radians, on that `side` of the axis.
    pub fn weight(&self, view: usize, gamma: f64, side: f64) -> f64 {
        let Share { angle, width } = self.shares[view];
        let gamma = gamma.to_degrees();
        let divide = |own: f64, opposite: f64| if own > 0.0 { own / (own + opposite) } else { 0.0 };
        let share = match self.split {
            Split::Nothing => 1.0,
            Split::Parker { overscan } => {
                let beta = angle + 0.5 * self.coverage.step;
                let opening = rise(beta, 2.0 * (overscan - gamma));
                let closing = rise(180.0 + 2.0 * overscan - beta, 2.0 * (overscan + gamma));
                opening * closing
            }
            Split::ByAngle => divide(self.trust(angle), self.trust(angle + 180.0 + 2.0 * gamma)),
            Split::BySide(overlap) => divide(overlap.trust(side), overlap.trust(-side)),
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

    /// For the lines at the worst distance from the axis: how many degrees of their directions are trusted no more
    /// than `level`.
    fn lacking(&self, level: f64) -> f64 {
        let holes = || self.holes.iter().filter(move |hole| hole.trust <= level);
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
        match self.split {
            Split::Parker { .. } => 0.0,
            Split::Nothing | Split::BySide(_) => holes().map(|hole| hole.width).sum(),
            Split::ByAngle => (0..=16)
                .map(|i| 0.5 * from_both_sides(self.half_fan * f64::from(i) / 16.0))
                .fold(0.0, f64::max),
        }
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        if self.lacking(0.0) > 1e-6 {
            let needed = match self.split {
                Split::BySide(_) => 360.0,
                _ => 180.0 + 2.0 * self.half_fan,
            };
            let message = format!(
                "A: the views cover {:.1} degrees in {} arc(s), but fbp needs {needed:.1} in one; edges along the \
                 missing directions are lost and values are too low. An iterative method with bounds does better",
                self.coverage.covered(),
                self.holes.len()
            );
            warnings.push(Warning::new(MISSING_ANGLES, message));
        } else if self.lacking(STAND_IN) > 1e-6 {
            let widest = self.coverage.before_holes().map(|station| station.gap).fold(0.0, f64::max);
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
