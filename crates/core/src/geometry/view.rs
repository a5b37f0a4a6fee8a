//! One view: where its source and its detector are.

use super::{Grid, Kind, Vector};
use crate::require;
use crate::{Error, Result};

/// The vectors of one view, each as x, y, z. In 2D every z is 0, and `along` is the unit vector along z.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// The source's position; for parallel rays, their direction.
    pub source: [f64; 3],
    /// The middle of the detector.
    pub detector: [f64; 3],
    /// The step from one detector column (bin) to the next; on a curved detector, the tangent at its middle.
    pub across: [f64; 3],
    /// The step from one detector row to the next.
    pub along: [f64; 3],
}

/// An affine function of a point in space.
#[derive(Debug, Clone, Copy)]
#[doc(hidden)]
pub struct Form {
    pub gradient: Vector,
    pub at_origin: f64,
}

impl Form {
    fn zero_at(point: Vector, gradient: Vector) -> Self {
        Self { gradient, at_origin: -gradient.dot(point) }
    }
}

/// The projection of a view: how it maps a point in space to the detector coordinates (u, v), in bins from the
/// detector's middle.
///
/// A flat detector has u = across/depth and v = along/depth, with depth 1 for parallel rays. A curved one
/// has u = atan2(across, depth)/arc and v = along/hypot(across, depth) − rise. Depth is 1 on the detector.
#[derive(Debug, Clone, Copy)]
#[doc(hidden)]
pub struct Camera {
    pub across: Form,
    pub along: Form,
    pub depth: Form,
    /// The angle of one bin of a curved detector, in radians; else 0.
    pub arc: f64,
    /// How many rows the middle of a curved detector lies above the source; else 0.
    pub rise: f64,
}

impl Camera {
    /// The detector coordinates (u, v) onto which a point in front of the source projects.
    #[inline(always)]
    pub fn place(&self, point: Vector) -> [f64; 2] {
        let [across, along, depth] =
            [self.across, self.along, self.depth].map(|form| form.gradient.dot(point) + form.at_origin);
        if self.arc == 0.0 {
            return [across / depth, along / depth];
        }
        [across.atan2(depth) / self.arc, along / across.hypot(depth) - self.rise]
    }

    /// The detector coordinates (u, v) onto which a point projects, and the number of rays that cross a unit area at
    /// that point. None if the point is not in front of the source.
    #[inline(always)]
    pub fn project(&self, point: Vector) -> Option<([f64; 2], f64)> {
        let [across, along, depth] =
            [self.across, self.along, self.depth].map(|form| form.gradient.dot(point) + form.at_origin);
        let (u, per_u, distance, outward) = if self.arc == 0.0 {
            (
                across / depth,
                self.across.gradient - self.depth.gradient * (across / depth),
                depth,
                self.depth.gradient,
            )
        } else {
            let distance = (across * across + depth * depth).sqrt();
            let (sin, cos) = (across / distance, depth / distance);
            let per_u = (self.across.gradient * cos - self.depth.gradient * sin) * (1.0 / self.arc);
            (
                across.atan2(depth) / self.arc,
                per_u,
                distance,
                self.across.gradient * sin + self.depth.gradient * cos,
            )
        };
        let per_v = self.along.gradient - outward * (along / distance);
        (depth > 0.0)
            .then(|| ([u, along / distance - self.rise], per_u.cross(per_v).norm() / (distance * distance)))
    }
}

impl View {
    #[doc(hidden)]
    pub fn new(source: Vector, detector: Vector, across: Vector, along: Vector) -> Self {
        Self { source: source.0, detector: detector.0, across: across.0, along: along.0 }
    }

    pub(super) fn from_numbers(numbers: &[f64], dimensions: usize) -> Self {
        let vector = |i: usize| {
            std::array::from_fn(|k| if k < dimensions { numbers[i * dimensions + k] } else { 0.0 })
        };
        let along = if dimensions == 3 { vector(3) } else { Vector::Z.0 };
        Self { source: vector(0), detector: vector(1), across: vector(2), along }
    }

    /// The view's vectors as a list of numbers, as [`Scan::vectors`](super::Scan::vectors) takes them.
    pub fn numbers(&self, kind: Kind) -> impl Iterator<Item = f64> + use<> {
        let dimensions = kind.dimensions();
        let vectors = [self.source, self.detector, self.across, self.along].into_iter();
        vectors.take(dimensions + 1).flat_map(move |vector| vector.into_iter().take(dimensions))
    }

    #[doc(hidden)]
    pub fn vectors(&self) -> [Vector; 4] {
        [self.source, self.detector, self.across, self.along].map(Vector)
    }

    /// This view in coordinates whose origin is the point `origin`.
    #[inline]
    pub(crate) fn seen_from(&self, kind: Kind, origin: Vector) -> Self {
        let [source, detector, ..] = self.vectors();
        let source = if kind.is_parallel() { source } else { source - origin };
        Self { source: source.0, detector: (detector - origin).0, ..*self }
    }

    /// The central ray: the vector from the source to the middle of the detector, or the unit direction of parallel
    /// rays.
    #[doc(hidden)]
    #[inline]
    pub fn axis(&self, kind: Kind) -> Vector {
        let [source, detector, ..] = self.vectors();
        if kind.is_parallel() { source.unit() } else { detector - source }
    }

    /// The ray to the detector coordinates (u, v), in bins from the detector's middle: a point on it, and its
    /// direction.
    #[inline]
    #[doc(hidden)]
    pub fn ray(&self, kind: Kind, u: f64, v: f64) -> (Vector, Vector) {
        let [source, detector, across, along] = self.vectors();
        if kind.is_parallel() {
            return (detector + across * u + along * v, source);
        }
        let axis = detector - source;
        if !kind.is_curved() {
            return (source, axis + across * u + along * v);
        }
        let rise = axis.dot(along) / along.dot(along);
        let (level, pitch) = (axis - along * rise, across.norm());
        let (sin, cos) = (u * pitch / level.norm()).sin_cos();
        (source, level * cos + across * (sin * level.norm() / pitch) + along * (v + rise))
    }

    #[doc(hidden)]
    pub fn camera(&self, kind: Kind) -> Camera {
        let [source, detector, across, along] = self.vectors();
        let mut axis = self.axis(kind);
        let (mut across, mut arc, mut rise) = (across, 0.0, 0.0);
        if kind.is_curved() {
            rise = axis.dot(along) / along.dot(along);
            axis = axis - along * rise;
            (across, arc) = (across.unit() * axis.norm(), across.norm() / axis.norm());
        }
        // The basis dual to (across, along, axis). Unit vectors keep the products clear of overflow.
        let dual = |vector: Vector, second: Vector, third: Vector| {
            let normal = second.unit().cross(third.unit());
            Vector(normal.0.map(|v| v / normal.dot(vector)))
        };
        let apex = if kind.is_parallel() { detector } else { source };
        let depth = match kind.is_parallel() {
            true => Form { gradient: Vector::default(), at_origin: 1.0 },
            false => Form::zero_at(apex, dual(axis, across, along)),
        };
        let (across, along) = (dual(across, along, axis), dual(along, axis, across));
        Camera { across: Form::zero_at(apex, across), along: Form::zero_at(apex, along), depth, arc, rise }
    }

    /// Checks the vectors of view `number`, which the argument `name` gave.
    pub(super) fn check_vectors(&self, kind: Kind, name: &str, number: usize) -> Result<()> {
        let [_, _, across, along] = self.vectors();
        let axis = self.axis(kind);
        let usable = [across, along, axis].iter().all(|v| (1e-31..1e31).contains(&v.norm()));
        let (across, along, axis) = (across.unit(), along.unit(), axis.unit());
        require!(
            usable && across.cross(along).dot(axis).abs() > 1e-6,
            name,
            "in view {number} a step or the central ray has no length, or the rays run along the detector"
        );
        require!(
            !kind.is_curved() || across.dot(axis).abs().max(across.dot(along).abs()) < 1e-6,
            name,
            "in view {number} the step across the curved detector is not perpendicular to the central ray and to the step along it"
        );
        Ok(())
    }

    /// Makes a curved detector's `across` exactly perpendicular to the central ray and to `along`.
    /// [`Self::check_vectors`] allows some rounding there, but the kernels rely on a true arc.
    pub(super) fn make_across_perpendicular(&mut self, kind: Kind) {
        let [_, _, across, along] = self.vectors();
        let normal = along.unit().cross(self.axis(kind).unit()).unit();
        self.across = (normal * across.norm().copysign(normal.dot(across))).0;
    }

    /// Checks that no part of the grid lies behind the source, since the projectors treat rays as whole lines.
    pub(super) fn check_source(&self, kind: Kind, grid: &Grid, name: &str, number: usize) -> Result<()> {
        let view = self.seen_from(kind, Vector(grid.centre));
        let depth = view.camera(kind).depth;
        let half = grid.half_extent();
        let reach: f64 = (0..3).map(|axis| depth.gradient.0[axis].abs() * half[axis]).sum();
        if reach <= depth.at_origin * (1.0 + 1e-12) {
            return Ok(());
        }
        let inside = (0..3).all(|axis| view.source[axis].abs() < half[axis]);
        let fault =
            if inside { "the source is inside the grid" } else { "part of the grid lies behind the source" };
        Err(Error::invalid(name, format!("in view {number} {fault}")))
    }
}
