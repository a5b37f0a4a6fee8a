//! One view of a 2D scan, in the grid's own coordinates: a point is [row, column], counted from the centre.

use backray_core::geometry::{Geometry, View};
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

/// A ray whose slope against a grid axis is less than this is *near the axis*. The kernels leave such rays to the exact
/// code if the model's weight jumps.
const NEAR_AXIS_SLOPE: f64 = 1.0 / 256.0;
/// A bound that divides by the least depth in a region takes that depth as at least this. If the region reaches the
/// source, the bound is then huge, and not negative.
pub const DEPTH_FLOOR: f64 = 1e-100;
/// [`LocalBeam::bounds`] needs the relative depth to stay above this. Its bounds grow without limit towards the source.
const MIN_DEPTH: f64 = 0.25;

/// An affine function of a point.
#[derive(Debug, Clone, Copy)]
pub struct Affine {
    pub gradient: [f64; 2],
    pub at_centre: f64,
}

impl Affine {
    #[inline(always)]
    pub fn at(self, point: [f64; 2]) -> f64 {
        self.gradient[0] * point[0] + self.gradient[1] * point[1] + self.at_centre
    }

    /// a·self + b·other.
    #[inline(always)]
    pub fn combined(self, a: f64, other: Self, b: f64) -> Self {
        let [g, h] = [self.gradient, other.gradient];
        Self {
            gradient: [a * g[0] + b * h[0], a * g[1] + b * h[1]],
            at_centre: a * self.at_centre + b * other.at_centre,
        }
    }

    /// The most that the function changes from the centre of a rectangle to any point of it. `half` is the rectangle's
    /// half-size in rows and columns.
    #[inline(always)]
    pub fn max_change(self, half: [f64; 2]) -> f64 {
        self.gradient[0].abs() * half[0] + self.gradient[1].abs() * half[1]
    }
}

/// The direction of the ray to a bin, as (depth, across): (1, u) for the bin coordinate u of a flat detector, and the
/// cosine and sine of the fan angle for a curved one.
pub type BinDirection = (f64, f64);

/// The rays of one 2D view, as the map from a point to the detector. The bin coordinate of a point, from the detector's
/// middle, is across/depth on a flat detector, and atan2(across, depth)/arc on a curved one. Depth is 1 at the grid's
/// centre, and everywhere for parallel rays.
#[derive(Debug, Clone)]
pub struct Beam {
    pub across: Affine,
    pub depth: Affine,
    /// The angle of one bin of a curved detector; else 0.
    pub arc: f64,
    /// The bins whose rays are near an axis.
    pub near_axis: [Range<usize>; 4],
}

impl Beam {
    pub fn new(geometry: &Geometry, view: &View) -> Self {
        let camera = view.camera(geometry.kind());
        let [across, depth] = [camera.across, camera.depth].map(|form| {
            let [per_row, per_column, _] =
                geometry.grid().per_step(form.gradient).map(|g| g / camera.depth.at_origin);
            Affine { gradient: [per_row, per_column], at_centre: form.at_origin / camera.depth.at_origin }
        });
        let mut beam = Self { across, depth, arc: camera.arc, near_axis: Default::default() };
        beam.find_rays_near_axes(geometry.bins()[0], geometry.kind().is_parallel());
        beam
    }

    fn find_rays_near_axes(&mut self, bins: usize, parallel: bool) {
        let middle = 0.5 * (bins - 1) as f64;
        for axis in 0..2 {
            if parallel {
                let gradient = self.across.gradient.map(f64::abs);
                self.near_axis[axis] =
                    0..if gradient[axis] < NEAR_AXIS_SLOPE * gradient[1 - axis] { bins } else { 0 };
                continue;
            }
            let [(first, front), (second, also_front)] = [-NEAR_AXIS_SLOPE, NEAR_AXIS_SLOPE].map(|slope| {
                let [across, depth] =
                    [self.across, self.depth].map(|f| f.gradient[axis] + slope * f.gradient[1 - axis]);
                (middle + self.bins_from_ratio(across / depth), depth.is_sign_positive())
            });
            let (low, high) = (first.min(second), first.max(second));
            if front == also_front {
                self.near_axis[axis] = indices_between(low, high, bins);
            } else {
                // The axis runs along the detector, and its neighbourhood is seen at both far ends.
                self.near_axis[axis] = indices_between(0.0, low, bins);
                self.near_axis[2 + axis] = indices_between(high, f64::INFINITY, bins);
            }
        }
    }

    fn bins_from_ratio(&self, ratio: f64) -> f64 {
        if self.arc == 0.0 { ratio } else { ratio.atan() / self.arc }
    }

    /// A bound on how many bins a step of one row and one column moves a point within `half` of the centre.
    pub fn most_bins_per_pixel(&self, half: [f64; 2]) -> f64 {
        let least_depth = (1.0 - self.depth.max_change(half)).max(DEPTH_FLOOR);
        let [across, depth] = [self.across, self.depth].map(|form| form.max_change([1.0; 2]) / least_depth);
        let widest = (self.across.at_centre.abs() + self.across.max_change(half)) / least_depth;
        (across + widest * depth) / if self.arc > 0.0 { self.arc } else { 1.0 }
    }

    /// The direction of the ray to the bin coordinate `u`, which is counted from the detector's middle.
    #[inline(always)]
    pub fn bin_direction(&self, u: f64) -> BinDirection {
        if self.arc == 0.0 {
            return (1.0, u);
        }
        let (sin, cos) = (u * self.arc).clamp(-FRAC_PI_2, FRAC_PI_2).sin_cos();
        (cos, sin)
    }

    /// The function that is zero on a ray, and positive towards higher bins.
    #[inline(always)]
    pub fn ray(&self, (cos, sin): BinDirection) -> Affine {
        self.across.combined(cos, self.depth, -sin)
    }

    /// The functions across and depth, with the ray in this direction as their reference. For a point, q = across/depth
    /// is then its distance from that ray in bins; on a curved detector the distance is atan(q·arc)/arc.
    #[inline(always)]
    pub fn along_ray(&self, direction: BinDirection) -> (Affine, Affine) {
        if self.arc == 0.0 {
            return (self.ray(direction), self.depth);
        }
        let (cos, sin) = direction;
        (
            self.across.combined(cos / self.arc, self.depth, -sin / self.arc),
            self.across.combined(sin, self.depth, cos),
        )
    }

    /// The beam around `point`, with the ray through that point as its reference.
    #[inline(always)]
    pub fn around(&self, point: [f64; 2]) -> LocalBeam {
        let (across, depth) = (self.across.at(point), self.depth.at(point));
        let (u, direction, depth) = if self.arc == 0.0 {
            (across / depth, (1.0, across / depth), depth)
        } else {
            let distance = (across * across + depth * depth).sqrt();
            (across.atan2(depth) / self.arc, (depth / distance, across / distance), distance)
        };
        let (forms, scale) = (self.along_ray(direction), 1.0 / depth);
        let local =
            |form: Affine, at_centre| Affine { gradient: form.gradient.map(|g| g * scale), at_centre };
        LocalBeam { u, across: local(forms.0, 0.0), depth: local(forms.1, 1.0) }
    }
}

/// A beam around one point, with coordinates counted from that point. Its numbers stay small, which is what
/// keeps single precision accurate on large grids.
#[derive(Clone, Copy)]
pub struct LocalBeam {
    /// The point's bin coordinate, from the detector's middle.
    pub u: f64,
    /// The functions across and depth of [`Beam::along_ray`], both divided by the point's depth. At the point they are
    /// 0 and 1.
    pub across: Affine,
    pub depth: Affine,
}

impl LocalBeam {
    /// Upper bounds on |q| = |across/depth| and on the absolute values of its gradient, within `half` rows and columns
    /// of the point. None if the source is too near for useful bounds.
    #[inline(always)]
    pub fn bounds(&self, half: [f64; 2]) -> Option<(f64, [f64; 2])> {
        let least_depth = 1.0 - self.depth.max_change(half);
        let stretch = 1.0 / least_depth;
        let most = self.across.max_change(half) * stretch;
        let steepest = |axis: usize| {
            (self.across.gradient[axis].abs() + most * self.depth.gradient[axis].abs()) * stretch
        };
        (least_depth > MIN_DEPTH).then(|| (most, [steepest(0), steepest(1)]))
    }
}

/// The indices below `count` that lie in [low, high].
#[inline(always)]
pub fn indices_between(low: f64, high: f64, count: usize) -> Range<usize> {
    let end = ((high + 1.0) as usize).min(count);
    let below = (low as usize).min(end);
    (below + usize::from((below as f64) < low)).min(end)..end
}

/// The interval of x in which margin + rate·x ≥ 0.
#[inline(always)]
pub fn half_line((margin, rate): (f64, f64)) -> [f64; 2] {
    match rate {
        0.0 if margin >= 0.0 => [f64::NEG_INFINITY, f64::INFINITY],
        0.0 => [f64::INFINITY, f64::NEG_INFINITY],
        _ if rate > 0.0 => [-margin / rate, f64::INFINITY],
        _ => [f64::NEG_INFINITY, -margin / rate],
    }
}
