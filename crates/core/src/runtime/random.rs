//! Seeded random numbers, the same on every platform.

use crate::Real;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

pub type Generator = Xoshiro256PlusPlus;

pub fn generator(seed: u64) -> Generator {
    Generator::seed_from_u64(seed)
}

/// One draw from the standard normal distribution.
pub fn normal(generator: &mut Generator) -> f64 {
    generator.sample(StandardNormal)
}

/// Fills `values` with the entries from `first` on of an endless Gaussian vector. Any part can be drawn
/// without the rest, so a vector does not depend on how it is spread over processes.
#[inline(never)]
pub fn fill_normal<T: Real>(values: &mut [T], seed: u64, first: usize) {
    const BLOCK: usize = 1024;
    let mut entries = (first / BLOCK..).flat_map(|block| {
        let mut generator = generator(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(block as u64));
        (0..BLOCK).map(move |_| normal(&mut generator))
    });
    for (value, drawn) in values.iter_mut().zip(entries.by_ref().skip(first % BLOCK)) {
        *value = T::of(drawn);
    }
}

crate::compile_here!(T => fill_normal::<T>);
