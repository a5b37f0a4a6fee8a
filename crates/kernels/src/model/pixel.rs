//! The pixel-driven model: project the pixel's centre onto the detector and interpolate linearly between bins,
//! with zero outside; times the pixel's area over the gap between neighbouring rays at that centre.

use super::arithmetic::Arithmetic;
use super::footprint::{Basis, Footprint, Slope, tent};

pub struct Pixel;

impl Footprint for Pixel {
    const BASIS: Basis = Basis::Detector;

    #[inline(always)]
    fn weight<A: Arithmetic>(distance: A, _: Slope<A>) -> A {
        tent(distance)
    }

    #[inline(always)]
    fn reach<A: Arithmetic>(_: [A; 2]) -> A {
        A::constant(0.0)
    }

    fn extreme_point(_: [f64; 2]) -> [f64; 2] {
        [0.0; 2]
    }
}
