//! The rays of a 3D view, in the grid's own coordinates: rows, columns and slices, counted from its centre.

use crate::model::footprint::{Footprint, NEGLIGIBLE_DRIFT};
use crate::model::line::owner;
use backray_core::geometry::{Camera, Geometry, Vector, View};

/// The order of the grid's axes for a ray that steps along axis 0, 1 or 2: that axis, then the other two.
pub const AXES: [[usize; 3]; 3] = [[0, 1, 2], [1, 0, 2], [2, 0, 1]];
/// A ray clearly steps along an axis if its direction's component there is more than this many times each of the
/// others. Rounding then cannot change its [`Ray::step_axis`].
pub const CLEAR_STEP_RATIO: f64 = 1.000_001;

#[derive(Debug, Clone, Copy, Default)]
pub struct Ray {
    pub point: [f64; 3],
    pub direction: [f64; 3],
}

impl Ray {
    /// self + count·change.
    #[inline(always)]
    pub fn moved(&self, change: &Self, count: f64) -> Self {
        let mut moved = *self;
        for axis in 0..3 {
            moved.point[axis] += count * change.point[axis];
            moved.direction[axis] += count * change.direction[axis];
        }
        moved
    }

    /// The ray with its coordinates in the order of the given axes.
    #[inline(always)]
    pub fn reordered(&self, [a, b, c]: [usize; 3]) -> Self {
        let Self { point, direction } = self;
        Self { point: [point[a], point[b], point[c]], direction: [direction[a], direction[b], direction[c]] }
    }

    /// The axis nearest to the ray, along which it steps. The lower axis wins a tie.
    #[inline(always)]
    pub fn step_axis(&self) -> usize {
        let in_plane = usize::from(self.direction[1].abs() > self.direction[0].abs());
        if self.direction[2].abs() > self.direction[in_plane].abs() { 2 } else { in_plane }
    }
}

/// Where a ray crosses some plane of voxels, as an index along one of the plane's axes; and the change from one plane
/// to the next.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub position: f64,
    pub drift: f64,
}

impl Crossing {
    /// Moves a ray that has no drift along `axis` to the centres of the voxels that own it, if the model's weight
    /// jumps. Any other crossing is returned as it is.
    #[inline(always)]
    pub fn snapped<M: Footprint>(self, axis: usize) -> Self {
        if M::JUMPS && self.drift.abs() < NEGLIGIBLE_DRIFT {
            Self { position: owner(self.position, axis), drift: 0.0 }
        } else {
            self
        }
    }
}

/// Every ray of a view. The kernels and the exact code both take them from here, so that they agree to the last bit on
/// the axis along which each one steps.
#[derive(Debug)]
pub struct Rays {
    /// The ray to the detector's middle, and its change with each bin and each row.
    middle: Ray,
    per_bin: Ray,
    pub per_row: Ray,
    /// The angle of one bin of a curved detector; else 0.
    arc: f64,
    /// The vector from the source to the middle of a curved detector's arc.
    radius: [f64; 3],
}

impl Rays {
    pub fn new(geometry: &Geometry, view: &View, camera: &Camera) -> Self {
        let [source, detector, across, along] = view.vectors();
        let steps = |vector: Vector| geometry.grid().steps(vector);
        let (middle, per_bin, per_row);
        if geometry.kind().is_parallel() {
            middle = Ray { point: steps(detector), direction: steps(source) };
            per_bin = Ray { point: steps(across), ..Ray::default() };
            per_row = Ray { point: steps(along), ..Ray::default() };
        } else {
            middle = Ray { point: steps(source), direction: steps(detector - source) };
            per_bin = Ray { direction: steps(across), ..Ray::default() };
            per_row = Ray { direction: steps(along), ..Ray::default() };
        }
        Self {
            middle,
            per_bin,
            per_row,
            arc: camera.arc,
            radius: steps(detector - source - along * camera.rise),
        }
    }

    /// The ray to the middle of the detector's column u, which is counted from the middle too.
    #[inline(always)]
    pub fn of_column(&self, u: f64) -> Ray {
        if self.arc == 0.0 {
            return self.middle.moved(&self.per_bin, u);
        }
        let (sin, cos) = (u * self.arc).sin_cos();
        let outward = Ray { direction: self.radius, ..Ray::default() };
        self.middle.moved(&self.per_bin, sin / self.arc).moved(&outward, cos - 1.0)
    }

    #[inline(always)]
    pub fn at(&self, [u, v]: [f64; 2]) -> Ray {
        self.of_column(u).moved(&self.per_row, v)
    }

    /// The position of the source. For parallel rays it has no meaning.
    pub fn source(&self) -> [f64; 3] {
        self.middle.point
    }
}
