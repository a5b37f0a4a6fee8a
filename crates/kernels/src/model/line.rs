//! The line model: an entry is the length of the ray inside the pixel (Siddon, 1985).
//!
//! Pixels are half-open: a ray along a grid line belongs to the pixels to its right, or above it.

use super::arithmetic::Arithmetic;
use super::footprint::{Basis, Footprint, NEGLIGIBLE_SHARE, Slope, corner_of_square, reach_of_square};

/// The footprint of [`Model::Line`](super::Model::Line).
pub struct Siddon;

impl Footprint for Siddon {
    const BASIS: Basis = Basis::Ray;
    const JUMPS: bool = true;

    #[inline(always)]
    fn weight<A: Arithmetic>(distance: A, slope: Slope<A>) -> A {
        Self::upper_share(A::constant(0.5) - distance.magnitude(), slope)
    }

    #[inline(always)]
    fn steepness<A: Arithmetic>(slope: Slope<A>) -> A {
        slope.inverse
    }

    #[inline(always)]
    fn ramp<A: Arithmetic>(gradient: [A; 2]) -> A {
        gradient[0].lesser(gradient[1])
    }

    /// The ray spends a piece at one end of its step in the upper neighbour along a, and likewise along b. The two
    /// pieces lie at the same end if the drifts have the same sign, and else at opposite ends.
    #[inline(always)]
    fn corner_shares<A: Arithmetic>([a, b]: [A; 2], same_sign: A) -> [A; 4] {
        let zero = A::constant(0.0);
        let lower_a = A::constant(1.0) - a;
        let at_opposite_ends = (b - lower_a).greater(zero);
        let both = at_opposite_ends.towards(a.lesser(b), same_sign);
        let only_b = (b - both).greater(zero);
        [(lower_a - only_b).greater(zero), only_b, (a - both).greater(zero), both]
    }

    #[inline(always)]
    fn interpolate<A: Arithmetic>(corners: [A; 4], shares: [A; 2], same_sign: A) -> A {
        let weights = Self::corner_shares(shares, same_sign);
        weights[0].times_plus(corners[0], weights[1] * corners[1])
            + weights[2].times_plus(corners[2], weights[3] * corners[3])
    }

    #[inline(always)]
    fn reach<A: Arithmetic>(gradient: [A; 2]) -> A {
        reach_of_square(gradient)
    }

    fn extreme_point(gradient: [f64; 2]) -> [f64; 2] {
        corner_of_square(gradient)
    }
}

/// The index along `axis` of the pixels that own a ray whose coordinate along that axis is constant, at `position`. A
/// ray within [`NEGLIGIBLE_SHARE`] of a grid line is taken to lie on it.
pub fn owner(position: f64, axis: usize) -> f64 {
    // Rows count downwards, so "above" is the lower index.
    let nudge = if axis == 0 { -NEGLIGIBLE_SHARE } else { NEGLIGIBLE_SHARE };
    (position + 0.5 + nudge).floor()
}
