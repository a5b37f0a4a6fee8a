//! The portable vectors on x86-64, each of two SSE2 registers, which every such processor has. They give the same bits
//! as the plain loops of `portable.rs`, which the compiler takes four times as long to turn into this code.

#![allow(unsafe_code)]

use super::{GATHER_SPAN, Lanes};
use crate::model::arithmetic::{Arithmetic, Rounding};
use bytemuck::cast;
use std::arch::x86_64::*;
use std::ops::{Add, Mul, Sub};

/// The vector that an intrinsic gives, applied to each half of some vectors.
macro_rules! by_halves {
    ($intrinsic:ident($($vector:expr),+)) => {
        // SAFETY: SSE2 is part of x86-64, and no pointer is passed.
        unsafe { Self($intrinsic($($vector.0),+), $intrinsic($($vector.1),+)) }
    };
}

macro_rules! vector {
    (
        $name:ident($register:ty): $count:literal x $element:ty, lanes = [$($lane:literal)+],
        [$add:ident $sub:ident $mul:ident $div:ident $min:ident $max:ident $andnot:ident $sqrt:ident]
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name($register, $register);

        vector!(@operator $name Add add $add);
        vector!(@operator $name Sub sub $sub);
        vector!(@operator $name Mul mul $mul);

        impl $name {
            #[inline]
            fn from_array(lanes: [$element; $count]) -> Self {
                let [low, high]: [$register; 2] = cast(lanes);
                Self(low, high)
            }

            #[inline]
            fn to_array(self) -> [$element; $count] {
                cast([self.0, self.1])
            }

            /// The i of MAGIC + i in each lane.
            #[inline]
            fn indices(self) -> [usize; $count] {
                let rounded = self.to_array();
                [$(rounded[$lane].above_magic() as usize),+]
            }

            #[inline]
            fn look_up<const SPAN: usize>(self, table: &[$element]) -> Self {
                let (table, at) = (&table[..SPAN], self.indices());
                Self::from_array([$(table[at[$lane] % SPAN]),+])
            }
        }

        impl Arithmetic for $name {
            #[inline]
            fn constant(value: f64) -> Self {
                Self::splat(value as $element)
            }
            #[inline]
            fn lesser(self, other: Self) -> Self {
                by_halves!($min(self, other))
            }
            #[inline]
            fn greater(self, other: Self) -> Self {
                by_halves!($max(self, other))
            }
            #[inline]
            fn magnitude(self) -> Self {
                let sign = Self::splat(-0.0);
                by_halves!($andnot(sign, self))
            }
            #[inline]
            fn reciprocal(self) -> Self {
                let one = Self::splat(1.0);
                by_halves!($div(one, self))
            }
            #[inline]
            fn square_root(self) -> Self {
                by_halves!($sqrt(self))
            }
        }

        impl Lanes for $name {
            type Element = $element;
            const COUNT: usize = $count;
            const WINDOW: usize = 16;
            const HAS_PERMUTE: bool = false;

            #[inline(never)]
            fn enable<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            #[inline]
            fn splat(value: $element) -> Self {
                Self::from_array([value; $count])
            }
            #[inline]
            fn load(values: &[$element]) -> Self {
                Self::from_array(*values.first_chunk().expect("a whole vector is loaded"))
            }
            #[inline]
            fn store(self, values: &mut [$element]) {
                *values.first_chunk_mut().expect("a whole vector is stored") = self.to_array();
            }
            #[inline]
            fn pick(window: &[$element], rounded: Self) -> Self {
                rounded.look_up::<{ Self::WINDOW }>(window)
            }
            #[inline]
            fn pick_blend([near, far]: [&[$element]; 2], weights: [Self; 2], rounded: Self) -> Self {
                Self::pick(near, rounded) * weights[0] + Self::pick(far, rounded) * weights[1]
            }
            #[inline]
            fn pick_wide(window: &[$element], rounded: Self) -> Self {
                rounded.look_up::<{ 2 * Self::WINDOW }>(window)
            }
            #[inline]
            fn gather(table: &[$element], rounded: Self) -> Self {
                rounded.look_up::<GATHER_SPAN>(table)
            }
            #[inline]
            fn pick_pair(evens: &[$element], odds: &[$element], rounded: Self) -> [Self; 2] {
                let (halves, at) = ([&evens[..Self::WINDOW], &odds[..Self::WINDOW]], rounded.indices());
                let entry = |at: usize| halves[at % 2][at / 2 % Self::WINDOW];
                [Self::from_array([$(entry(at[$lane])),+]), Self::from_array([$(entry(at[$lane].wrapping_add(1))),+])]
            }
            #[inline]
            fn from_quads<'a>(quad: impl Fn(usize) -> &'a [$element; 4]) -> [Self; 4] {
                let quads = [$(quad($lane)),+];
                let vector = |k: usize| Self::from_array([$(quads[$lane][k]),+]);
                [vector(0), vector(1), vector(2), vector(3)]
            }
            #[inline]
            fn store_quads([a, b, c, d]: [Self; 4], quads: &mut [$element]) {
                let (a, b, c, d) = (a.to_array(), b.to_array(), c.to_array(), d.to_array());
                let quads = quads[..4 * $count].as_chunks_mut().0;
                $(quads[$lane] = [a[$lane], b[$lane], c[$lane], d[$lane]];)+
            }
        }
    };
    (@operator $name:ident $trait:ident $method:ident $intrinsic:ident) => {
        impl $trait for $name {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                by_halves!($intrinsic(self, other))
            }
        }
    };
}

vector! {
    F32x8(__m128): 8 x f32, lanes = [0 1 2 3 4 5 6 7],
    [_mm_add_ps _mm_sub_ps _mm_mul_ps _mm_div_ps _mm_min_ps _mm_max_ps _mm_andnot_ps _mm_sqrt_ps]
}

vector! {
    F64x4(__m128d): 4 x f64, lanes = [0 1 2 3],
    [_mm_add_pd _mm_sub_pd _mm_mul_pd _mm_div_pd _mm_min_pd _mm_max_pd _mm_andnot_pd _mm_sqrt_pd]
}
