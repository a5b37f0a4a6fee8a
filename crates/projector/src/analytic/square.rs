//! The ideal geometry that the FBP and FDK formulas assume: each detector is *square*, which here means perpendicular
//! to the ray through the rotation axis, with its rows along the orbit. A detector that is not square is replaced by a
//! virtual square one with the same middle, onto which its data is resampled.

use super::circle::{Circle, not_circular};
use backray_core::geometry::{Geometry, Kind, Vector, View};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Result, Warning};

/// Directions count as perpendicular if the cosine between them is below this, and as parallel if the sine is.
const ALIGNMENT_TOLERANCE: f64 = 1e-9;
/// The largest angle between the ray to the detector's middle and the plane of the source's orbit that draws no
/// warning. Steeper rays smear the layers along that plane.
const MAX_ELEVATION_DEGREES: f64 = 15.0;

/// One view with its square detector. A *place* on that detector is `[u, v]`: u is the distance from the ray through
/// the rotation axis, as arc length on a curved detector, and v is the height above the source.
pub struct SquareView {
    kind: Kind,
    /// The projection angle, in degrees.
    pub angle: f64,
    /// The source's position; for parallel rays, a point on the rotation axis.
    apex: Vector,
    /// The unit vector along the ray through the rotation axis. `across` and `up` are those along u and v.
    forward: Vector,
    across: Vector,
    up: Vector,
    /// The distance from the source to the rotation axis; 1 for parallel rays.
    pub radius: f64,
    /// The distance from the source to the detector; 1 for parallel rays.
    pub distance: f64,
    /// The place of the detector's middle.
    middle: [f64; 2],
    /// The change of u from one column to the next, and of v from one row to the next; negative where the bins run the
    /// other way.
    pub pitch: [f64; 2],
}

/// The views of a scan, each with its square detector.
pub struct SquareScan {
    pub views: Vec<SquareView>,
    /// The number of columns and rows of a square detector.
    pub bins: [usize; 2],
    /// Whether the square detectors are virtual ones, onto which the data must be resampled.
    pub is_resampled: bool,
    /// Whether the real detector's rows run more along the rotation axis than across it.
    is_on_its_side: bool,
    /// How far the part of the rotation axis that the detector sees moves between views, in detector rows.
    pub drift: usize,
}

impl SquareView {
    fn new(kind: Kind, circle: &Circle, view: &View) -> Self {
        let level = |vector: Vector| vector - circle.axis * vector.dot(circle.axis);
        let source = Vector(view.source);
        let inward = if kind.is_parallel() { source } else { level(circle.centre - source) };
        let is_level = inward.unit().dot(circle.axis).abs() < ALIGNMENT_TOLERANCE;
        let forward = if is_level { level(inward).unit() } else { inward.unit() };
        let across = circle.axis.cross(forward).unit();
        let to_middle = Vector(view.detector) - source;
        let (apex, radius, distance) = match kind {
            _ if kind.is_parallel() => (circle.centre, 1.0, 1.0),
            _ if kind.is_curved() => (source, inward.norm(), level(to_middle).norm()),
            _ => (source, inward.norm(), to_middle.dot(forward)),
        };
        let mut square = Self {
            kind,
            angle: across.dot(circle.y).atan2(across.dot(circle.x)).to_degrees(),
            apex,
            forward,
            across,
            up: if is_level { circle.axis } else { forward.cross(across) },
            radius,
            distance,
            middle: [0.0; 2],
            pitch: [1.0; 2],
        };
        square.middle = square.place_of(Vector(view.detector));
        square
    }

    /// The unit vector along which u grows, at the coordinate `u`.
    fn tangent(&self, u: f64) -> Vector {
        let (sin, cos) = if self.kind.is_curved() { (u / self.distance).sin_cos() } else { (0.0, 1.0) };
        self.across * cos - self.forward * sin
    }

    /// Sets the pitch from the real detector's steps across and along, and tells whether that detector is square.
    fn take_pitch(&mut self, steps: [Vector; 2]) -> bool {
        let mut is_square = true;
        for (axis, direction) in [self.tangent(self.middle[0]), self.up].into_iter().enumerate() {
            // For parallel rays, the part of a step that lies along the rays makes no difference.
            let depth = if self.kind.is_parallel() { steps[axis].dot(self.forward) } else { 0.0 };
            let step = steps[axis] - self.forward * depth;
            self.pitch[axis] = step.norm().copysign(step.dot(direction));
            is_square &= step.unit().cross(direction).norm() < ALIGNMENT_TOLERANCE;
        }
        is_square
    }

    /// The place on the detector onto which a point projects. For a point behind the source, u is infinite.
    pub fn place_of(&self, point: Vector) -> [f64; 2] {
        let from_apex = point - self.apex;
        let across = self.across.dot(from_apex);
        let depth = if self.kind.is_parallel() { 1.0 } else { self.forward.dot(from_apex) };
        let is_curved = self.kind.is_curved();
        let magnification = self.distance / if is_curved { across.hypot(depth) } else { depth };
        let u = if is_curved { self.distance * across.atan2(depth) } else { magnification * across };
        [if depth > 0.0 { u } else { f64::INFINITY }, magnification * self.up.dot(from_apex)]
    }

    /// The position in space of a place on the detector.
    pub fn point_at(&self, [u, v]: [f64; 2]) -> Vector {
        let level = match self.kind {
            _ if self.kind.is_parallel() => self.across * u,
            _ if self.kind.is_curved() => {
                let (sin, cos) = (u / self.distance).sin_cos();
                (self.forward * cos + self.across * sin) * self.distance
            }
            _ => self.forward * self.distance + self.across * u,
        };
        self.apex + level + self.up * v
    }

    /// The coordinate u (`axis` 0) or v (`axis` 1) that lies `bins` bins from the detector's middle.
    pub fn coordinate(&self, axis: usize, bins: f64) -> f64 {
        self.middle[axis] + bins * self.pitch[axis]
    }

    /// How many bins from the detector's middle a coordinate u (`axis` 0) or v (`axis` 1) lies.
    pub fn bins_to(&self, axis: usize, coordinate: f64) -> f64 {
        (coordinate - self.middle[axis]) / self.pitch[axis]
    }

    pub fn fan_angle(&self, u: f64) -> f64 {
        self.kind.fan_angle(u, self.distance)
    }

    /// A signed measure of how far from the rotation axis the ray at u passes: the fan angle γ in radians, or u itself
    /// for parallel rays.
    pub fn side(&self, u: f64) -> f64 {
        if self.kind.is_parallel() { u } else { self.fan_angle(u) }
    }

    /// The distance between neighbouring rays at the rotation axis: those of two columns (`axis` 0) or of two rows
    /// (`axis` 1).
    pub fn spacing(&self, axis: usize) -> f64 {
        self.pitch[axis].abs() * self.radius / self.distance
    }

    pub fn row_step(&self) -> Vector {
        self.up * self.pitch[1]
    }

    /// The vectors of this view, with the detector's middle shifted by `bins` columns and rows.
    pub fn shifted_view(&self, bins: [f64; 2]) -> View {
        let place = [0, 1].map(|axis| self.coordinate(axis, bins[axis]));
        let source = if self.kind.is_parallel() { self.forward } else { self.apex };
        View::new(source, self.point_at(place), self.tangent(place[0]) * self.pitch[0], self.row_step())
    }
}

impl SquareScan {
    pub fn new(geometry: &Geometry) -> Result<Self> {
        let kind = geometry.kind();
        let circle = Circle::of(geometry)?;
        let [_, _, across, along] = geometry.views()[0].vectors();
        let is_on_its_side = across.unit().dot(circle.axis).abs() > along.unit().dot(circle.axis).abs();
        let mut scan = Self {
            views: memory::with_capacity("the views", geometry.views().len())?,
            bins: geometry.bins(),
            is_resampled: is_on_its_side,
            is_on_its_side,
            drift: 0,
        };
        for view in geometry.views() {
            let mut square = SquareView::new(kind, &circle, view);
            if !square.middle[0].is_finite() {
                return Err(not_circular("a detector does not face the axis"));
            }
            let steps = scan.oriented([view.across, view.along]).map(Vector);
            scan.is_resampled |= !square.take_pitch(steps);
            scan.views.push(square);
        }
        scan.bins = scan.oriented(scan.bins);
        if scan.is_resampled {
            scan.cover_the_corners(geometry)?;
        }
        scan.drift = scan.drift_in_rows(&circle)?;
        Ok(scan)
    }

    /// Reorders a pair of values from the real detector's two axes to the square one's, or back: it swaps them if the
    /// detector lies on its side.
    fn oriented<T>(&self, [across, along]: [T; 2]) -> [T; 2] {
        if self.is_on_its_side { [along, across] } else { [across, along] }
    }

    /// The place on a view's square detector of a point of its real detector, which is given from −1 to 1 along each of
    /// the square detector's axes.
    pub fn place_of_real(&self, geometry: &Geometry, view: usize, place: [f64; 2]) -> [f64; 2] {
        let [u, v] = self.oriented(place);
        let half = geometry.middle_bins();
        let (point, direction) = geometry.views()[view].ray(geometry.kind(), u * half[0], v * half[1]);
        self.views[view].place_of(if geometry.kind().is_parallel() { point } else { point + direction })
    }

    /// Enlarges the square detector until it covers the real one's corners in every view. Fails if it would grow too
    /// much.
    fn cover_the_corners(&mut self, geometry: &Geometry) -> Result<()> {
        let mut beyond = [0.0f64; 2];
        for (index, view) in self.views.iter().enumerate() {
            for corner in [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]] {
                let place = self.place_of_real(geometry, index, corner);
                for axis in 0..2 {
                    let half = 0.5 * (self.bins[axis] - 1) as f64;
                    beyond[axis] = beyond[axis].max(view.bins_to(axis, place[axis]).abs() - half);
                }
            }
        }
        let longest = self.bins[0].max(self.bins[1]) as f64;
        require!(
            beyond[0].max(beyond[1]) <= longest,
            "A",
            "the detector is too slanted for fbp; use an iterative method"
        );
        self.bins = [0, 1].map(|axis| self.bins[axis] + 2 * (beyond[axis] - 0.01).ceil() as usize);
        Ok(())
    }

    /// Computes [`Self::drift`]. Fails if that is more than half the detector's height.
    fn drift_in_rows(&self, circle: &Circle) -> Result<usize> {
        let heights = self.views.iter().map(|view| {
            (view.apex - circle.centre).dot(circle.axis) + view.middle[1] * view.radius / view.distance
        });
        let drift = heights.clone().fold(f64::MIN, f64::max) - heights.fold(f64::MAX, f64::min);
        let rows = drift / self.views[0].spacing(1);
        if rows > 0.5 * self.bins[1] as f64 {
            return Err(not_circular(
                "the views move along the axis by more than half the detector's height",
            ));
        }
        Ok((rows - 0.01).ceil() as usize)
    }

    /// A warning if the rays cross the plane of the source's orbit steeply. That is so in laminography, which is not
    /// refused, since its source does follow a circle.
    pub fn warning(&self) -> Option<Warning> {
        let view = &self.views[0];
        let elevation = (view.middle[1] / view.distance).atan().abs().to_degrees();
        (!view.kind.is_parallel() && elevation > MAX_ELEVATION_DEGREES).then(|| {
            let message = format!(
                "A: the rays cross the source's plane at {elevation:.0} degrees, so layers along that plane are \
                 smeared and values are wrong; an iterative method with bounds does better"
            );
            Warning::new("backray:fbp:cone", message)
        })
    }

    /// How many bins a column (`axis` 0) or a row (`axis` 1) lies from the detector's middle.
    pub fn centred(&self, axis: usize, index: isize) -> f64 {
        index as f64 - 0.5 * (self.bins[axis] - 1) as f64
    }
}
