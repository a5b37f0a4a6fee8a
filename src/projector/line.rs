//! The line model: an entry is the length of the ray inside the pixel (Siddon, 1985).
//!
//! Pixels are half-open: a ray along a grid line belongs to the pixels to its right, or above it.

use super::footprint::{Basis, Footprint, Slope, reach_of_square};
use super::kernels::simd::Arithmetic;

/// Stored rows leave out pieces up to this length, in pixels: they are rounding at a corner. An axis-parallel
/// ray this close to a grid line is taken to lie on it.
pub const SHORTEST_PIECE: f64 = 1e-10;

pub struct Line;

impl Footprint for Line {
    const BASIS: Basis = Basis::Ray;
    const JUMPS: bool = true;
    const LEAST_SHARE: f64 = SHORTEST_PIECE;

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

    /// Each share is a piece at one end of the step: the same end, or opposite ones.
    #[inline(always)]
    fn joint_share([first, second]: [f64; 2], in_step: bool) -> f64 {
        if in_step { first.lesser(second) } else { (first + second - 1.0).greater(0.0) }
    }

    #[inline(always)]
    fn reach<A: Arithmetic>(gradient: [A; 2]) -> A {
        reach_of_square(gradient)
    }
}

/// For a ray that keeps the index coordinate `position` along `axis`: the index of the pixels that own it.
pub fn owner(position: f64, axis: usize) -> f64 {
    // Rows count downwards, so "above" is the lower index.
    let nudge = if axis == 0 { -SHORTEST_PIECE } else { SHORTEST_PIECE };
    (position + 0.5 + nudge).floor()
}
