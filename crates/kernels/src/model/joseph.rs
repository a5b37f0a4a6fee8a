//! Joseph's model (1982): step along the grid axis nearest to the ray, and interpolate linearly at each line of
//! pixel centres, with zero outside the grid. "Nearest" is judged in pixels, so no pixel is ever stepped over.

use super::arithmetic::Arithmetic;
use super::footprint::{Basis, Footprint, Slope, tent};

pub struct Joseph;

impl Footprint for Joseph {
    const BASIS: Basis = Basis::Ray;

    #[inline(always)]
    fn weight<A: Arithmetic>(distance: A, _: Slope<A>) -> A {
        tent(distance)
    }

    #[inline(always)]
    fn reach<A: Arithmetic>(gradient: [A; 2]) -> A {
        gradient[0].magnitude().greater(gradient[1].magnitude())
    }

    fn extreme_point([down, across]: [f64; 2]) -> [f64; 2] {
        if across.abs() >= down.abs() { [0.0, across.signum()] } else { [down.signum(), 0.0] }
    }
}
