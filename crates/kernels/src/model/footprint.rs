//! What distinguishes one model from another: the weight with which a pixel enters a bin.

use super::arithmetic::Arithmetic;

/// Rows and columns leave out an entry whose share of its ray's step is at most this. Such a share is the rounding of
/// the ray's position, in a pixel that the ray only touches; on the largest grids that comes to 1e-11 pixels.
pub const NEGLIGIBLE_SHARE: f64 = 1e-10;
/// A weight of the models `strip` and `pixel` up to this is only rounding, and gives no entry.
pub const NEGLIGIBLE_WEIGHT: f64 = 1e-14;
/// A ray that drifts less than this in one step is parallel to a grid axis but for rounding. If the model's weight
/// jumps, it is made exactly parallel, so that it stays in one row or column of pixels.
pub const NEGLIGIBLE_DRIFT: f64 = 1e-14;
/// A slope counts as at least this in [`Slope::inverse`], which is then finite for a ray along an axis.
const MIN_SLOPE: f64 = 1e-18;

/// What a model's weight is a function of.
pub enum Basis {
    /// The pixel's distance from the bin's ray. The entry is the weight times the ray's length per step, and
    /// in each line of pixels two neighbours share a total weight of 1.
    Ray,
    /// The pixel's distances from the bin's two edges. The entry is the difference of the two weights, times the
    /// pixel's area over the gap between rays.
    Edges,
    /// The distance on the detector from the pixel's projected centre to the bin, in bins. The entry is the weight
    /// times the pixel's area over the gap between rays.
    Detector,
}

/// The size of a ray's slope against the nearest grid axis, in pixels: from 0 to 1.
#[derive(Clone, Copy)]
pub struct Slope<A> {
    pub size: A,
    pub inverse: A,
}

impl<A: Arithmetic> Slope<A> {
    #[inline(always)]
    pub fn new(size: A) -> Self {
        Self { size, inverse: size.greater(A::constant(MIN_SLOPE)).reciprocal() }
    }
}

/// A projection model. A distance from a ray is counted in pixels, along the grid axis most across the ray.
pub trait Footprint: 'static {
    const BASIS: Basis;
    const BY_RAY: bool = matches!(Self::BASIS, Basis::Ray);
    const BY_EDGES: bool = matches!(Self::BASIS, Basis::Edges);
    const BY_DETECTOR: bool = matches!(Self::BASIS, Basis::Detector);
    /// How far beyond a pixel's shadow the centre of a bin may lie and still have an entry for that pixel, in bins.
    const MARGIN: f64 = match Self::BASIS {
        Basis::Ray => 0.0,
        Basis::Edges => 0.5,
        Basis::Detector => 1.0,
    };
    /// Whether the weight of an axis-parallel ray jumps, so that rounding could move it to another pixel.
    const JUMPS: bool = false;

    fn weight<A: Arithmetic>(distance: A, slope: Slope<A>) -> A;

    /// How fast the weight falls with the distance where it is ½, which is half a pixel or bin away.
    #[inline(always)]
    fn steepness<A: Arithmetic>(_slope: Slope<A>) -> A {
        A::constant(1.0)
    }

    /// The width of the ramp on which the weight falls from 1 to 0, measured as the change of a linear function that is
    /// zero on the ray. `gradient` holds the absolute values of that function's gradient.
    #[inline(always)]
    fn ramp<A: Arithmetic>(gradient: [A; 2]) -> A {
        gradient[0].greater(gradient[1])
    }

    /// The weight of the second of two neighbours, at `offset` (within ±½) from the middle between them.
    #[inline(always)]
    fn upper_share<A: Arithmetic>(offset: A, slope: Slope<A>) -> A {
        let share = offset.times_plus(Self::steepness(slope), A::constant(0.5));
        if Self::JUMPS { share.within(A::constant(0.0), A::constant(1.0)) } else { share }
    }

    /// In 3D, the weights of four neighbours from the upper shares along two axes a and b: of (a, b), (a, b + 1), (a +
    /// 1, b) and (a + 1, b + 1). `same_sign` is 1 if the ray's drifts along a and b have the same sign, and else 0.
    #[inline(always)]
    fn corner_shares<A: Arithmetic>(shares: [A; 2], _in_step: A) -> [A; 4] {
        bilinear_shares(shares)
    }

    /// The sum of four neighbouring voxels, weighted by their [`corner_shares`](Self::corner_shares).
    #[inline(always)]
    fn interpolate<A: Arithmetic>(corners: [A; 4], shares: [A; 2], _in_step: A) -> A {
        bilinear(corners, shares)
    }

    /// The half-width of the pixel's support, measured by a linear function with this gradient: the most that the
    /// function changes from the pixel's centre to the boundary of the region in which a ray gives the pixel a weight.
    fn reach<A: Arithmetic>(gradient: [A; 2]) -> A;

    /// The offset from a pixel's centre to the point of its support at which a linear function with this gradient is
    /// largest. The function's change over that offset is the [`reach`](Self::reach).
    fn extreme_point(gradient: [f64; 2]) -> [f64; 2];
}

#[inline(always)]
pub fn bilinear_shares<A: Arithmetic>([a, b]: [A; 2]) -> [A; 4] {
    let lower_a = A::constant(1.0) - a;
    let lower_b = A::constant(1.0) - b;
    [lower_a * lower_b, lower_a * b, a * lower_b, a * b]
}

#[inline(always)]
pub fn bilinear<A: Arithmetic>(corners: [A; 4], [a, b]: [A; 2]) -> A {
    corners[0].towards(corners[1], b).towards(corners[2].towards(corners[3], b), a)
}

/// 1 at 0, falling evenly to 0 at ±1.
#[inline(always)]
pub fn tent<A: Arithmetic>(distance: A) -> A {
    A::constant(1.0) - distance.magnitude_up_to(A::constant(1.0))
}

/// The [`Footprint::reach`] of a model that sees the pixel as the square it is.
#[inline(always)]
pub fn reach_of_square<A: Arithmetic>(gradient: [A; 2]) -> A {
    A::constant(0.5) * (gradient[0].magnitude() + gradient[1].magnitude())
}

/// The [`Footprint::extreme_point`] of a model that sees the pixel as a square: one of its corners.
pub fn corner_of_square(gradient: [f64; 2]) -> [f64; 2] {
    gradient.map(|part| 0.5_f64.copysign(part))
}
