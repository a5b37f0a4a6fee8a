//! Counts the rays between the two ends of each pixel's shadow, for a vector of pixels at a time.

use crate::model::arithmetic::Arithmetic;
use crate::simd::{Lanes, MAX_LANES};
use std::ops::Range;

/// An end of a shadow that is this near to a ray, in bins, is a tie, which the exact code decides.
pub const TIE_TOLERANCE: f64 = 1e-6;

/// The shadows of some pixels, which are numbered from 0.
pub trait Shadows: Copy {
    /// The lower and upper ends of these pixels' shadows, less ½: the nearest whole number is then the last ray before
    /// an end.
    fn ends<V: Lanes>(self, pixels: V) -> [V; 2];
}

/// Shadows whose two ends start at `first`, and move by the same `step` from each pixel to the next.
#[derive(Clone, Copy)]
pub struct LinearShadows {
    pub first: [f64; 2],
    pub step: f64,
}

impl Shadows for LinearShadows {
    #[inline(always)]
    fn ends<V: Lanes>(self, pixels: V) -> [V; 2] {
        let step = V::constant(self.step);
        [
            pixels.times_plus(step, V::constant(self.first[0])),
            pixels.times_plus(step, V::constant(self.first[1])),
        ]
    }
}

/// Counts how many of a range of rays meet each of some pixels.
pub struct RayCounter<'a> {
    pub rays: Range<usize>,
    pub pixels: usize,
    /// A bound on the error of the shadows' ends, in bins. An end this near to a ray is a tie.
    pub tolerance: f64,
    /// A pixel's count, by the exact code.
    pub exact: &'a dyn Fn(usize) -> usize,
}

/// The number of rays in the shadow of each lane's pixel.
struct Crossed<V> {
    count: V,
    /// The larger of the two ends' distances from a whole number. At ½ that end falls on a ray.
    offset: V,
}

impl RayCounter<'_> {
    /// Calls [`add_to`](Self::add_to) for linear shadows, without clipping them if they all lie among the rays.
    #[inline(always)]
    pub fn add_linear<V: Lanes<Element = f64>, const N: usize>(
        &self,
        shadows: LinearShadows,
        sums: [&mut [f64]; N],
    ) {
        let span = shadows.step * (self.pixels as i64 - 1) as f64;
        let lowest = shadows.first[0] + span.lesser(0.0);
        let highest = shadows.first[1] + span.greater(0.0);
        if lowest >= self.rays.start as i64 as f64 - 1.0 && highest <= self.rays.end as i64 as f64 - 1.0 {
            self.add_to::<V, N, false>(shadows, sums);
        } else {
            self.add_to::<V, N, true>(shadows, sums);
        }
    }

    /// Adds each pixel's count to every one of `sums`, which must have room for whole vectors. `CUT` clips the shadows
    /// to the range of rays; without it they must lie within that range.
    #[inline(always)]
    pub fn add_to<V: Lanes<Element = f64>, const N: usize, const CUT: bool>(
        &self,
        shadows: impl Shadows,
        mut sums: [&mut [f64]; N],
    ) {
        let limits = [
            V::constant(self.rays.start as i64 as f64 - 1.0),
            V::constant(self.rays.end as i64 as f64 - 1.0),
        ];
        let vectors = self.pixels.div_ceil(V::COUNT);
        for sums in &mut sums {
            *sums = &mut std::mem::take(sums)[..vectors * V::COUNT];
        }
        let (mut pixels, mut worst) = (V::lane_numbers(), V::constant(0.0));
        for at in 0..vectors {
            let Crossed { count, offset } = find::<V, CUT>(shadows, pixels, limits);
            for sums in &mut sums {
                (V::load(&sums[at * V::COUNT..]) + count).store(&mut sums[at * V::COUNT..]);
            }
            worst = worst.greater(offset);
            pixels = pixels + V::whole(V::COUNT);
        }
        if !self.has_tie(worst) {
            return;
        }

        for first in (0..self.pixels).step_by(V::COUNT) {
            let Crossed { count, offset } =
                find::<V, CUT>(shadows, V::lane_numbers() + V::constant(first as i32 as f64), limits);
            if self.has_tie(offset) {
                self.correct(first, &lanes(count)[..V::COUNT], &lanes(offset), &mut sums);
            }
        }
    }

    #[inline(always)]
    fn has_tie<V: Lanes<Element = f64>>(&self, offsets: V) -> bool {
        lanes(offsets)[..V::COUNT].iter().fold(false, |any, &offset| any | (offset > 0.5 - self.tolerance))
    }

    #[inline(never)]
    fn correct(&self, first: usize, counts: &[f64], offsets: &[f64], sums: &mut [&mut [f64]]) {
        for (pixel, (count, &offset)) in (first..self.pixels).zip(counts.iter().zip(offsets)) {
            if offset > 0.5 - self.tolerance {
                let change = (self.exact)(pixel) as f64 - count;
                sums.iter_mut().for_each(|sums| sums[pixel] += change);
            }
        }
    }
}

#[inline(always)]
fn find<V: Lanes, const CUT: bool>(
    shadows: impl Shadows,
    pixels: V,
    [before_first, last]: [V; 2],
) -> Crossed<V> {
    let [mut lower, mut upper] = shadows.ends(pixels);
    if CUT {
        lower = lower.within(before_first, last);
        upper = upper.within(lower, last);
    }
    let ray_below = lower.nearest();
    let top_ray = upper.nearest();
    Crossed {
        count: top_ray - ray_below,
        offset: (lower - ray_below).magnitude().greater((upper - top_ray).magnitude()),
    }
}

#[inline(always)]
fn lanes<V: Lanes<Element = f64>>(vector: V) -> [f64; MAX_LANES] {
    let mut numbers = [0.0; MAX_LANES];
    vector.store(&mut numbers);
    numbers
}

/// Splits `0..count` into the longest runs of equal keys, and gives each with its key. Indices whose key is None are
/// left out.
pub fn runs<K: PartialEq>(
    count: usize,
    key: impl Fn(usize) -> Option<K>,
) -> impl Iterator<Item = (Range<usize>, K)> {
    let mut keys = (0..count).map(key).enumerate().peekable();
    std::iter::from_fn(move || {
        let (start, first) = keys.find_map(|(index, key)| Some((index, key?)))?;
        let mut end = start + 1;
        while keys.next_if(|(_, key)| key.as_ref() == Some(&first)).is_some() {
            end += 1;
        }
        Some((start..end, first))
    })
}
