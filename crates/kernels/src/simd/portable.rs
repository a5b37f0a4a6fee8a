//! Vectors as arrays, in loops that the compiler turns into whatever the target has.

use super::{Element, GATHER_SPAN, Lanes};
use crate::model::arithmetic::Arithmetic;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy)]
pub struct Portable<T, const N: usize>([T; N]);

pub type F32x8 = Portable<f32, 8>;
pub type F64x4 = Portable<f64, 4>;

impl<T: Element, const N: usize> Portable<T, N> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn zip(mut self, other: Self, combine: impl Fn(T, T) -> T) -> Self {
        for lane in 0..N {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn look_up(self, table: &[T], span: usize) -> Self {
        let table = &table[..span];
        self.zip(
            self,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |rounded, _| table[rounded.above_magic() as usize % span],
        )
    }
}

macro_rules! operations {
    ($($trait:ident $method:ident),+) => {$(
        impl<T: Element, const N: usize> $trait for Portable<T, N> {
            type Output = Self;
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $method(self, other: Self) -> Self {
                self.zip(other, T::$method)
            }
        }
    )+};
}
operations!(Add add, Sub sub, Mul mul);

impl<T: Element + Arithmetic, const N: usize> Arithmetic for Portable<T, N> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn constant(value: f64) -> Self {
        Self([T::of(value); N])
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lesser(self, other: Self) -> Self {
        self.zip(other, T::lesser)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn greater(self, other: Self) -> Self {
        self.zip(other, T::greater)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn magnitude(self) -> Self {
        self.zip(self, |value, _| value.magnitude())
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reciprocal(self) -> Self {
        self.zip(self, |value, _| value.reciprocal())
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn square_root(self) -> Self {
        self.zip(self, |value, _| value.square_root())
    }
}

impl<T: Element + Arithmetic, const N: usize> Lanes for Portable<T, N> {
    type Element = T;
    const COUNT: usize = N;
    const WINDOW: usize = 16;
    const HAS_PERMUTE: bool = false;

    #[inline(never)]
    fn enable<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn splat(value: T) -> Self {
        Self([value; N])
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(values: &[T]) -> Self {
        let mut lanes = [T::zero(); N];
        lanes.copy_from_slice(&values[..N]);
        Self(lanes)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(self, values: &mut [T]) {
        values[..N].copy_from_slice(&self.0);
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pick(window: &[T], rounded: Self) -> Self {
        rounded.look_up(window, Self::WINDOW)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pick_blend([near, far]: [&[T]; 2], weights: [Self; 2], rounded: Self) -> Self {
        Self::pick(near, rounded) * weights[0] + Self::pick(far, rounded) * weights[1]
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pick_wide(window: &[T], rounded: Self) -> Self {
        rounded.look_up(window, 2 * Self::WINDOW)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn gather(table: &[T], rounded: Self) -> Self {
        rounded.look_up(table, GATHER_SPAN)
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pick_pair(evens: &[T], odds: &[T], rounded: Self) -> [Self; 2] {
        let (halves, mut pair) = ([&evens[..Self::WINDOW], &odds[..Self::WINDOW]], [rounded; 2]);
        for (step, values) in pair.iter_mut().enumerate() {
            for value in &mut values.0 {
                let at = (value.above_magic() as usize).wrapping_add(step);
                *value = halves[at % 2][at / 2 % Self::WINDOW];
            }
        }
        pair
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from_quads<'a>(quad: impl Fn(usize) -> &'a [T; 4]) -> [Self; 4] {
        let mut vectors = [Self::constant(0.0); 4];
        for lane in 0..N {
            for (vector, &entry) in vectors.iter_mut().zip(quad(lane)) {
                vector.0[lane] = entry;
            }
        }
        vectors
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store_quads([a, b, c, d]: [Self; 4], quads: &mut [T]) {
        for (lane, quad) in quads[..4 * N].as_chunks_mut().0.iter_mut().enumerate() {
            *quad = [a.0[lane], b.0[lane], c.0[lane], d.0[lane]];
        }
    }
}
