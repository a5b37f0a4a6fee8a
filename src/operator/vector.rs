//! Sums, always in f64, and updates of the part of a vector that this process holds.

use crate::Real;
use crate::runtime::vectorized;

/// Σ term(xᵢ, yᵢ), in an order that vectorises and is the same on every machine.
#[inline(always)]
pub fn sum_of<T: Real, U: Real>(x: &[T], y: &[U], term: impl Fn(f64, f64) -> f64) -> f64 {
    const LANES: usize = 16;
    let (x_blocks, x_rest) = x.as_chunks::<LANES>();
    let (y_blocks, y_rest) = y.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (x, y) in x_blocks.iter().zip(y_blocks) {
        for lane in 0..LANES {
            sums[lane] += term(x[lane].wide(), y[lane].wide());
        }
    }
    let rest: f64 = x_rest.iter().zip(y_rest).map(|(x, y)| term(x.wide(), y.wide())).sum();
    sums.iter().sum::<f64>() + rest
}

/// The inner product of the parts that this process holds.
pub fn dot<T: Real>(x: &[T], y: &[T]) -> f64 {
    vectorized(
        #[inline(always)]
        || sum_of(x, y, |a, b| a * b),
    )
}

/// yᵢ ← rule(yᵢ, xᵢ).
#[inline]
pub fn update<T: Real>(y: &mut [T], x: &[T], rule: impl Fn(T, T) -> T) {
    vectorized(
        #[inline(always)]
        || y.iter_mut().zip(x).for_each(|(y, &x)| *y = rule(*y, x)),
    );
}

/// y ← y + a·x.
pub fn add_scaled<T: Real>(y: &mut [T], a: f64, x: &[T]) {
    let a = T::of(a);
    update(y, x, move |y, x| y + a * x);
}

/// y ← b·y + a·x.
pub fn blend<T: Real>(y: &mut [T], b: f64, a: f64, x: &[T]) {
    let a = T::of(a);
    let b = T::of(b);
    update(y, x, move |y, x| b * y + a * x);
}

/// x ← x/divisor, unless that is 0.
pub fn divide<T: Real>(x: &mut [T], divisor: f64) {
    if divisor > 0.0 {
        x.iter_mut().for_each(|v| *v = T::of(v.wide() / divisor));
    }
}
