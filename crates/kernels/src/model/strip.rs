//! The strip model: the area shared by the pixel and the bin's beam, over the beam's width at the pixel's centre.

use super::arithmetic::Arithmetic;
use super::footprint::{Basis, Footprint, Slope, corner_of_square, reach_of_square};

pub struct Strip;

impl Footprint for Strip {
    const BASIS: Basis = Basis::Edges;

    /// The share of the pixel's area beyond the edge, less ½: linear while the edge crosses two opposite sides,
    /// and quadratic while it cuts off a corner.
    #[inline(always)]
    fn weight<A: Arithmetic>(distance: A, slope: Slope<A>) -> A {
        let (zero, half) = (A::constant(0.0), A::constant(0.5));
        let (far_corner, near_corner) = (half + slope.size * half, half - slope.size * half);
        let inside = distance.within(zero - far_corner, far_corner);
        let in_corner = inside - inside.within(zero - near_corner, near_corner);
        (in_corner * in_corner.magnitude()).times_plus(slope.inverse * A::constant(-0.5), inside)
    }

    #[inline(always)]
    fn reach<A: Arithmetic>(gradient: [A; 2]) -> A {
        reach_of_square(gradient)
    }

    fn extreme_point(gradient: [f64; 2]) -> [f64; 2] {
        corner_of_square(gradient)
    }
}
