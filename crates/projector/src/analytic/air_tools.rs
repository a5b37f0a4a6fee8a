//! AIR Tools' `fbp`, whose two versions differ in their ramp.

use super::filter::{Convolution, Filter, Ramp};
use backray_core::operator::{Direction, Operator, Products};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Real, Result, check};

/// AIR Tools' `fbp`: for parallel rays one pixel apart, with `views` views that cover 180°, on any operator. The
/// operator's back product does the backprojection.
#[inline(never)]
pub fn fbp_with_operator<T: Real>(a: &dyn Operator, b: &[T], views: usize, filter: Filter) -> Result<Vec<T>> {
    filter_and_backproject(a, b, views, filter, |length| {
        let ramp = |k: usize| match k {
            0 => 0.4 / length as f64,
            _ if k == length / 2 => 1.0 - 0.4 / length as f64,
            _ => 2.0 * k as f64 / length as f64,
        };
        memory::collect("the filter", (0..length / 2 + 1).map(ramp))
    })
}

/// The `fbp` of AIR Tools version 1. It differs from [`fbp_with_operator`] only in its ramp filter, which is sampled in
/// space.
#[inline(never)]
pub fn fbp_of_version_1<T: Real>(a: &dyn Operator, b: &[T], views: usize, filter: Filter) -> Result<Vec<T>> {
    filter_and_backproject(a, b, views, filter, |length| {
        let spectrum = Ramp { reach: length, arc: 0.0, cutoff: 1.0 }.spectrum(length)?;
        memory::collect("the filter", spectrum.iter().map(|gain| 2.0 * gain.re))
    })
}

/// Filters each view, and applies the operator's back product. `ramp(length)` gives the ramp filter's gains for rows
/// padded to `length`, at the frequencies from 0 to `length`/2.
fn filter_and_backproject<T: Real>(
    a: &dyn Operator,
    b: &[T],
    views: usize,
    filter: Filter,
    ramp: fn(usize) -> Result<Vec<f64>>,
) -> Result<Vec<T>> {
    check::finite_vector("b", b, a.shape().0)?;
    require!(
        !b.is_empty() && b.len().is_multiple_of(views),
        "theta",
        "has {views} angles, which do not divide the {} rows of A evenly",
        b.len()
    );
    if filter == Filter::None {
        return a.times(Direction::Back, b);
    }
    let bins = b.len() / views;
    let length = (2 * bins).next_power_of_two().max(64);
    let gains = ramp(length)?;
    let scale = std::f64::consts::FRAC_PI_2 / views as f64;
    let mut filtered = memory::converted("the filtered data", b)?;
    Convolution::new(length, |k| scale * gains[k], filter, 1.0)?.apply::<T>(&mut filtered, bins)?;
    a.times(Direction::Back, &filtered)
}

backray_core::compile_here!(T => fbp_with_operator::<T>, fbp_of_version_1::<T>);
