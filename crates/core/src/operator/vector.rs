//! Sums, always in f64, and updates of the part of a vector that this process holds.

use crate::runtime::{parallel, vectorized};
use crate::{Real, Result};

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
#[inline(never)]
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
#[inline(never)]
pub fn add_scaled<T: Real>(y: &mut [T], a: f64, x: &[T]) {
    let a = T::of(a);
    update(y, x, move |y, x| y + a * x);
}

/// y ← b·y + a·x.
#[inline(never)]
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

/// `from` holds lines of this `length`. Entry i of line j becomes entry j of line i.
#[inline(never)]
pub fn transpose<T: Real>(from: &[T], length: usize, to: &mut [T]) -> Result<()> {
    // Lines often share a cache set, so each is read and written a whole cache line at a time.
    const SIDE: usize = 16;
    let lines = from.len() / length;
    parallel::for_each_part(to, SIDE * lines, from.len() as f64, |at, part| {
        let mut square = [[T::zero(); SIDE]; SIDE];
        for (i, to) in (at / lines..).step_by(SIDE).zip(part.chunks_mut(SIDE * lines)) {
            let entries = i..i + to.len() / lines;
            for j in parallel::ranges(lines, SIDE) {
                for (row, line) in square.iter_mut().zip(j.clone()) {
                    let values = &from[line * length..][entries.clone()];
                    match values.first_chunk() {
                        Some(values) => *row = *values,
                        None => row[..values.len()].copy_from_slice(values),
                    }
                }
                for (entry, line) in (0..SIDE).zip(to.chunks_exact_mut(lines)) {
                    line[j.clone()].iter_mut().zip(&square).for_each(|(to, row)| *to = row[entry]);
                }
            }
        }
        Ok(())
    })
}

crate::compile_here!(T => dot::<T>, add_scaled::<T>, blend::<T>, transpose::<T>);
