//! The arithmetic of a diverging beam that the kernels share.
//!
//! A point near a reference ray has the coordinate q = across/depth (see `Beam::along_ray`). On a flat detector q is
//! the distance in bins from that ray to the point's projection. On a curved detector with bins of the angle α, that
//! distance is atan(qα)/α.

use super::simd::Lanes;
use crate::exact::plane::beam::Affine;
use crate::model::arithmetic::Arithmetic;
use crate::model::footprint::Slope;
use backray_core::Real;

/// The widest angle from the reference ray that an [`ArcSeries`] serves, in radians. Beyond it the series converge
/// slowly, so the kernels leave such rays to the exact code.
pub const MAX_SERIES_ANGLE: f64 = 0.5;
/// The least depth at which the 2D forward kernel weighs a point, so that no weight can overflow. Rays that need points
/// nearer to the source are left to the exact code.
pub const MIN_DEPTH: f64 = 1e-3;
const MAX_TERMS: usize = 26;

/// The Taylor coefficients of atan(x)/x in x².
const ARCTANGENT: [f64; MAX_TERMS] = {
    let (mut series, mut k) = ([0.0; MAX_TERMS], 0);
    while k < MAX_TERMS {
        series[k] = (if k % 2 == 0 { 1.0 } else { -1.0 }) / (2 * k + 1) as f64;
        k += 1;
    }
    series
};

/// The Taylor coefficients of tan(x)/x in x², from tan′ = 1 + tan².
const TANGENT: [f64; MAX_TERMS] = {
    let (mut series, mut k) = ([1.0; MAX_TERMS], 1);
    while k < MAX_TERMS {
        let (mut square, mut i) = (0.0, 0);
        while i < k {
            square += series[i] * series[k - 1 - i];
            i += 1;
        }
        series[k] = square / (2 * k + 1) as f64;
        k += 1;
    }
    series
};

/// The Taylor coefficients of cos(atan(x)) = 1/√(1 + x²) in x².
const COSINE: [f64; MAX_TERMS] = {
    let (mut series, mut k) = ([1.0; MAX_TERMS], 1);
    while k < MAX_TERMS {
        series[k] = series[k - 1] * (0.5 / k as f64 - 1.0);
        k += 1;
    }
    series
};

/// Converts between q and a distance in bins along a curved detector, by Taylor series. On a flat detector the two are
/// equal.
#[derive(Clone, Copy)]
pub struct ArcSeries<T> {
    is_curved: bool,
    angle_squared: T,
    terms: usize,
    arctangent: [T; MAX_TERMS],
    tangent: [T; MAX_TERMS],
    cosine: [T; MAX_TERMS],
}

impl<T: Real> ArcSeries<T> {
    pub fn flat() -> Self {
        Self {
            is_curved: false,
            angle_squared: T::zero(),
            terms: 1,
            arctangent: ARCTANGENT.map(T::of),
            tangent: TANGENT.map(T::of),
            cosine: COSINE.map(T::of),
        }
    }

    /// Chooses the number of terms for bins that each subtend `angle`, up to `most` bins from the reference ray.
    /// Returns false if that is wider than [`MAX_SERIES_ANGLE`].
    #[inline(always)]
    pub fn prepare(&mut self, angle: f64, most: f64) -> bool {
        let widest = angle * most;
        let mut left_out = widest * widest;
        (self.is_curved, self.angle_squared, self.terms) = (angle != 0.0, T::of(angle * angle), 1);
        while left_out > 2.0 * T::epsilon().wide() && self.terms < MAX_TERMS {
            left_out *= widest * widest;
            self.terms += 1;
        }
        widest <= MAX_SERIES_ANGLE
    }

    /// The distance in bins from the reference ray to the ray at `q`.
    #[inline(always)]
    pub fn bins<V: Lanes<Element = T>>(&self, q: V) -> V {
        if self.is_curved { self.sum([&self.arctangent], q)[0] * q } else { q }
    }

    /// The q of the ray that lies this many bins from the reference ray.
    #[inline(always)]
    pub fn q<V: Lanes<Element = T>>(&self, bins: V) -> V {
        if self.is_curved { self.sum([&self.tangent], bins)[0] * bins } else { bins }
    }

    /// The distance in bins to the ray at `q`, plus `shift`; and the [`RayDensity`] on that ray at depth 1.
    #[inline(always)]
    pub fn bins_and_density<V: Lanes<Element = T>>(&self, q: V, shift: V, density: RayDensity<V>) -> (V, V) {
        if !self.is_curved {
            return (
                q + shift,
                q.times_plus(density.quadratic, density.linear).times_plus(q, V::constant(1.0)).square_root(),
            );
        }
        let [ratio, cosine] = self.sum([&self.arctangent, &self.cosine], q);
        (ratio.times_plus(q, shift), cosine)
    }

    /// The sums of series in (x·angle)². Terms are taken in pairs, which halves the chain of operations.
    #[inline(always)]
    fn sum<V: Lanes<Element = T>, const N: usize>(&self, series: [&[T; MAX_TERMS]; N], x: V) -> [V; N] {
        let square = x * x * V::splat(self.angle_squared);
        let (fourth, mut sums) = (square * square, [square; N]);
        macro_rules! sum {
            ($pairs:expr) => {
                for (sum, series) in sums.iter_mut().zip(series) {
                    for (k, pair) in series.as_chunks::<2>().0[..$pairs].iter().rev().enumerate() {
                        let terms = square.times_plus(V::splat(pair[1]), V::splat(pair[0]));
                        *sum = if k == 0 { terms } else { sum.times_plus(fourth, terms) };
                    }
                }
            };
        }
        // This many do for the tiles of a large grid, and get straight code.
        let usual = if size_of::<T>() == 4 { 2 } else { 3 };
        if self.terms <= 2 * usual {
            sum!(usual)
        } else {
            sum!(self.terms.min(MAX_TERMS).div_ceil(2))
        }
        sums
    }
}

/// The density of a fan's rays at a point, relative to that on the reference ray at depth 1. The fields are the
/// coefficients of the squared distance from the source, r² = depth² + linear·across·depth + quadratic·across².
#[derive(Clone, Copy)]
pub struct RayDensity<V> {
    pub linear: V,
    pub quadratic: V,
}

impl<V: Arithmetic> RayDensity<V> {
    /// The density at a point at the distance r from the source: r/depth² on a flat detector, where `curved` is 0, and
    /// 1/r on a curved one, where it is 1.
    #[inline(always)]
    pub fn at(self, across: V, depth: V, curved: V) -> V {
        let (square, more) = (depth * depth, across.times_plus(self.quadratic, depth * self.linear));
        more.times_plus(across, square).square_root() * more.times_plus(across * curved, square).reciprocal()
    }
}

/// The coefficients of [`RayDensity`], for pixels of this height and width.
#[inline(always)]
pub fn density_coefficients(across: Affine, depth: Affine, pixel: [f64; 2]) -> [f64; 2] {
    let [a, d] = [across, depth].map(|form| [form.gradient[0] * pixel[1], form.gradient[1] * pixel[0]]);
    let scale = 1.0 / (a[0] * a[0] + a[1] * a[1]);
    [-2.0 * (a[0] * d[0] + a[1] * d[1]) * scale, (d[0] * d[0] + d[1] * d[1]) * scale]
}

/// The absolute values of the gradient of across − q·depth, the function that is zero on the ray at q.
#[inline(always)]
pub fn gradient_at<V: Arithmetic>(q: V, across: [V; 2], depth: [V; 2]) -> [V; 2] {
    [q.taken_from(depth[0], across[0]).magnitude(), q.taken_from(depth[1], across[1]).magnitude()]
}

/// The ray at some q. A point's distance from it, in pixels, is `per_across`·across + `per_depth`·depth.
#[derive(Clone, Copy)]
pub struct LocalRay<V> {
    pub per_across: V,
    pub per_depth: V,
    pub slope: Slope<V>,
}

impl<V: Arithmetic> LocalRay<V> {
    /// The ray at `q`, where `gradient` comes from [`gradient_at`].
    #[inline(always)]
    pub fn new(q: V, gradient: [V; 2]) -> Self {
        let scale = gradient[0].greater(gradient[1]).reciprocal();
        let slope = Slope::new((gradient[0].lesser(gradient[1]) * scale).lesser(V::constant(1.0)));
        Self { per_across: scale, per_depth: V::constant(0.0) - q * scale, slope }
    }

    #[inline(always)]
    pub fn distance(self, across: V, depth: V) -> V {
        self.per_across.times_plus(across, self.per_depth * depth)
    }
}
