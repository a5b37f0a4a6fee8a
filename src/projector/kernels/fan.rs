//! The arithmetic of a diverging beam that the kernels share. Near a ray, a point has q = across/depth.

use super::simd::{Arithmetic, Lanes};
use crate::Real;
use crate::projector::footprint::Slope;
use crate::projector::plane::beam::Affine;

/// The kernels leave wider angles than this, in radians, to the exact code: their series would be slow.
pub const WIDEST_ANGLE: f64 = 0.5;
const MOST_TERMS: usize = 26;

/// The Taylor coefficients of atan(x)/x in x².
const ARCTANGENT: [f64; MOST_TERMS] = {
    let (mut series, mut k) = ([0.0; MOST_TERMS], 0);
    while k < MOST_TERMS {
        series[k] = (if k % 2 == 0 { 1.0 } else { -1.0 }) / (2 * k + 1) as f64;
        k += 1;
    }
    series
};

/// Those of tan(x)/x, from tan′ = 1 + tan².
const TANGENT: [f64; MOST_TERMS] = {
    let (mut series, mut k) = ([1.0; MOST_TERMS], 1);
    while k < MOST_TERMS {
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

/// Converts between q and bins. On a flat detector they are the same.
#[derive(Clone, Copy)]
pub struct Arc<T> {
    angle: f64,
    terms: usize,
    arctangent: [T; MOST_TERMS],
    tangent: [T; MOST_TERMS],
}

impl<T: Real> Arc<T> {
    pub fn flat() -> Self {
        Self { angle: 0.0, terms: 1, arctangent: ARCTANGENT.map(T::of), tangent: TANGENT.map(T::of) }
    }

    /// Prepares for bins of this angle, up to `most` bins away. False if that is too wide.
    #[inline(always)]
    pub fn cover(&mut self, angle: f64, most: f64) -> bool {
        let widest = angle * most;
        let mut left_out = widest * widest;
        (self.angle, self.terms) = (angle, 1);
        while left_out > 2.0 * T::epsilon().wide() && self.terms < MOST_TERMS {
            left_out *= widest * widest;
            self.terms += 1;
        }
        widest <= WIDEST_ANGLE
    }

    #[inline(always)]
    pub fn is_curved(&self) -> bool {
        self.angle != 0.0
    }

    #[inline(always)]
    pub fn bins<V: Lanes<Element = T>>(&self, q: V) -> V {
        self.odd_series(&self.arctangent, q)
    }

    #[inline(always)]
    pub fn q<V: Lanes<Element = T>>(&self, bins: V) -> V {
        self.odd_series(&self.tangent, bins)
    }

    #[inline(always)]
    fn odd_series<V: Lanes<Element = T>>(&self, series: &[T; MOST_TERMS], x: V) -> V {
        let [_, middle @ .., last] = &series[..self.terms.min(MOST_TERMS)] else { return x };
        let square = x * x * V::constant(self.angle * self.angle);
        let mut sum = V::splat(*last);
        for &coefficient in middle.iter().rev() {
            sum = sum.times_plus(square, V::splat(coefficient));
        }
        (sum * square).times_plus(x, x)
    }
}

/// How much closer together the rays are at a point than on the reference ray at depth 1.
#[derive(Clone, Copy)]
pub struct Crowding<V> {
    pub linear: V,
    pub quadratic: V,
}

impl<V: Arithmetic> Crowding<V> {
    #[inline(always)]
    pub fn at(self, q: V, inverse_depth: V, curved: bool) -> V {
        let square = q.times_plus(self.quadratic, self.linear).times_plus(q, V::constant(1.0));
        let ratio = square.reciprocal_sqrt() * inverse_depth;
        if curved { ratio } else { ratio * square }
    }
}

/// The coefficients of [`Crowding`], for pixels of this height and width.
#[inline(always)]
pub fn crowding(across: Affine, depth: Affine, pixel: [f64; 2]) -> [f64; 2] {
    let [a, d] = [across, depth].map(|form| [form.gradient[0] * pixel[1], form.gradient[1] * pixel[0]]);
    let scale = 1.0 / (a[0] * a[0] + a[1] * a[1]);
    [-2.0 * (a[0] * d[0] + a[1] * d[1]) * scale, (d[0] * d[0] + d[1] * d[1]) * scale]
}

/// The ray at some q. A point's distance from it, in pixels, is `per_across`·across + `per_depth`·depth.
#[derive(Clone, Copy)]
pub struct Ray<V> {
    pub per_across: V,
    pub per_depth: V,
    pub slope: Slope<V>,
}

impl<V: Arithmetic> Ray<V> {
    /// The ray, from the gradients of across and depth; and the gradient of the distance.
    #[inline(always)]
    pub fn at(q: V, across: [V; 2], depth: [V; 2]) -> (Self, [V; 2]) {
        let gradient = [(across[0] - q * depth[0]).magnitude(), (across[1] - q * depth[1]).magnitude()];
        let scale = gradient[0].greater(gradient[1]).reciprocal();
        let slope = Slope::new((gradient[0].lesser(gradient[1]) * scale).lesser(V::constant(1.0)));
        (
            Self { per_across: scale, per_depth: V::constant(0.0) - q * scale, slope },
            [gradient[0] * scale, gradient[1] * scale],
        )
    }

    #[inline(always)]
    pub fn distance(self, across: V, depth: V) -> V {
        self.per_across.times_plus(across, self.per_depth * depth)
    }
}
