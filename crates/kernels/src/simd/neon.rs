//! NEON vectors, of two registers each. They then have as many lanes as AVX2's, and a window is what one table lookup
//! reaches.

#![allow(unsafe_code)]

use super::{GATHER_SPAN, Lanes};
use crate::model::arithmetic::{Arithmetic, Rounding};
use std::arch::aarch64::*;
use std::ops::{Add, Mul, Sub};

/// Calls intrinsics. Every pointer passed to one must come from a slice just cut to the length it accesses.
macro_rules! intrinsic {
    ($call:expr) => {
        // SAFETY: these types are handed out only by `Element::dispatch`, after it has detected NEON; pointers are
        // covered by the rule above.
        unsafe { $call }
    };
}

/// An array of `$value` for each of the two registers.
macro_rules! both {
    ($half:ident => $value:expr) => {
        intrinsic!([
            {
                let $half = 0;
                $value
            },
            {
                let $half = 1;
                $value
            }
        ])
    };
}

macro_rules! vector {
    (
        $name:ident($register:ty, $four:ident): $count:literal x $element:ty,
        [$dup:ident $load:ident $store:ident $store4:ident $add:ident $sub:ident $mul:ident $div:ident
         $fma:ident $fms:ident $min:ident $max:ident $abs:ident $sqrt:ident $select:ident],
        to_bytes = $to_bytes:ident, from_bytes = $from_bytes:ident,
        low_words($rounded:ident) = $low_words:expr,
        byte_offsets = $byte_offsets:expr,
        mask = $mask:expr,
        from_quads($quad:ident, $half:ident) = $from_quads:expr $(,)?
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name([$register; 2]);

        vector!(@operator $name Add add $add);
        vector!(@operator $name Sub sub $sub);
        vector!(@operator $name Mul mul $mul);

        impl $name {
            const HALF: usize = $count / 2;

            /// The i of MAGIC + i, in every 32 bits of its lane.
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn indices(self) -> [uint32x4_t; 2] {
                both!(half => {
                    let $rounded = self.0[half];
                    $low_words
                })
            }

            /// The byte offsets of each index's entry in a table of `span` entries, for a table lookup.
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn bytes_of(indices: uint32x4_t, span: u32) -> uint8x16_t {
                const OFFSETS: [u32; 4] = $byte_offsets;
                const STRIDE: u32 = 0x0101_0101 * size_of::<$element>() as u32;
                intrinsic!({
                    let within = vandq_u32(indices, vdupq_n_u32(span - 1));
                    vreinterpretq_u8_u32(vmlaq_n_u32(vld1q_u32(OFFSETS.as_ptr()), within, STRIDE))
                })
            }

            /// Gives each lane the lane of `self` with its index, modulo the number of lanes.
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn permuted(self, indices: [uint32x4_t; 2]) -> Self {
                let table = intrinsic!(uint8x16x2_t($to_bytes(self.0[0]), $to_bytes(self.0[1])));
                Self(both!(half => $from_bytes(vqtbl2q_u8(table, Self::bytes_of(indices[half], $count)))))
            }
        }

        impl Arithmetic for $name {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn constant(value: f64) -> Self {
                Self::splat(value as $element)
            }
            // As on x86, a NaN gives way to `other`.
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn lesser(self, other: Self) -> Self {
                Self(both!(half => $min(self.0[half], other.0[half])))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn greater(self, other: Self) -> Self {
                Self(both!(half => $max(self.0[half], other.0[half])))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn magnitude(self) -> Self {
                Self(both!(half => $abs(self.0[half])))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn reciprocal(self) -> Self {
                Self(both!(half => $div($dup(1.0), self.0[half])))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn square_root(self) -> Self {
                Self(both!(half => $sqrt(self.0[half])))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn times_plus(self, factor: Self, term: Self) -> Self {
                Self(both!(half => $fma(term.0[half], self.0[half], factor.0[half])))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn taken_from(self, factor: Self, term: Self) -> Self {
                Self(both!(half => $fms(term.0[half], self.0[half], factor.0[half])))
            }
        }

        impl Lanes for $name {
            type Element = $element;
            const COUNT: usize = $count;
            const WINDOW: usize = $count;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn enable<R>(work: impl FnOnce() -> R) -> R {
                #[target_feature(enable = "neon")]
                #[inline(never)]
                fn enabled<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                intrinsic!(enabled(work))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn splat(value: $element) -> Self {
                Self([intrinsic!($dup(value)); 2])
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn load(values: &[$element]) -> Self {
                let values = &values[..$count];
                Self(both!(half => $load(values[half * Self::HALF..].as_ptr())))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn store(self, values: &mut [$element]) {
                let values = &mut values[..$count];
                both!(half => $store(values[half * Self::HALF..].as_mut_ptr(), self.0[half]));
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn pick(window: &[$element], rounded: Self) -> Self {
                Self::load(window).permuted(rounded.indices())
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn pick_blend([near, far]: [&[$element]; 2], weights: [Self; 2], rounded: Self) -> Self {
                Self::load(near).times_plus(weights[0], Self::load(far) * weights[1]).permuted(rounded.indices())
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn pick_wide(window: &[$element], rounded: Self) -> Self {
                let ([a, b], [c, d]) = (Self::load(window).0, Self::load(&window[$count..]).0);
                let table = intrinsic!(uint8x16x4_t($to_bytes(a), $to_bytes(b), $to_bytes(c), $to_bytes(d)));
                let indices = rounded.indices();
                Self(both!(half => $from_bytes(vqtbl4q_u8(table, Self::bytes_of(indices[half], 2 * $count)))))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn gather(table: &[$element], rounded: Self) -> Self {
                let table = &table[..GATHER_SPAN];
                let mut lanes = [0.0; $count];
                rounded.store(&mut lanes);
                for lane in &mut lanes {
                    *lane = table[lane.above_magic() as usize % GATHER_SPAN];
                }
                Self::load(&lanes)
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn pick_pair(evens: &[$element], odds: &[$element], rounded: Self) -> [Self; 2] {
                let indices = rounded.indices();
                let halved = both!(half => vshrq_n_u32::<1>(indices[half]));
                let even = Self::load(evens).permuted(both!(half => vsubq_u32(indices[half], halved[half]))).0;
                let odd = Self::load(odds).permuted(halved).0;
                let is_odd = both!(half => $mask(vtstq_u32(indices[half], vdupq_n_u32(1))));
                [
                    Self(both!(half => $select(is_odd[half], odd[half], even[half]))),
                    Self(both!(half => $select(is_odd[half], even[half], odd[half]))),
                ]
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn from_quads<'a>($quad: impl Fn(usize) -> &'a [$element; 4]) -> [Self; 4] {
                let [low, high] = both!($half => $from_quads);
                [Self([low[0], high[0]]), Self([low[1], high[1]]), Self([low[2], high[2]]), Self([low[3], high[3]])]
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn store_quads([a, b, c, d]: [Self; 4], quads: &mut [$element]) {
                let quads = &mut quads[..4 * $count];
                both!(half => {
                    let registers = $four(a.0[half], b.0[half], c.0[half], d.0[half]);
                    $store4(quads[4 * half * Self::HALF..].as_mut_ptr(), registers)
                });
            }
        }
    };
    (@operator $name:ident $trait:ident $method:ident $intrinsic:ident) => {
        impl $trait for $name {
            type Output = Self;
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $method(self, other: Self) -> Self {
                Self(both!(half => $intrinsic(self.0[half], other.0[half])))
            }
        }
    };
}

vector! {
    F32x8(float32x4_t, float32x4x4_t): 8 x f32,
    [vdupq_n_f32 vld1q_f32 vst1q_f32 vst4q_f32 vaddq_f32 vsubq_f32 vmulq_f32 vdivq_f32 vfmaq_f32 vfmsq_f32
     vminnmq_f32 vmaxnmq_f32 vabsq_f32 vsqrtq_f32 vbslq_f32],
    to_bytes = vreinterpretq_u8_f32, from_bytes = vreinterpretq_f32_u8,
    low_words(rounded) = vreinterpretq_u32_f32(rounded),
    byte_offsets = [0x0302_0100; 4],
    mask = std::convert::identity,
    from_quads(quad, half) = {
        let (a, b) = (vld1q_f32(quad(4 * half).as_ptr()), vld1q_f32(quad(4 * half + 1).as_ptr()));
        let (c, d) = (vld1q_f32(quad(4 * half + 2).as_ptr()), vld1q_f32(quad(4 * half + 3).as_ptr()));
        let (low_ac, high_ac) = (vzip1q_f32(a, c), vzip2q_f32(a, c));
        let (low_bd, high_bd) = (vzip1q_f32(b, d), vzip2q_f32(b, d));
        let (first, second) = (vzip1q_f32(low_ac, low_bd), vzip2q_f32(low_ac, low_bd));
        [first, second, vzip1q_f32(high_ac, high_bd), vzip2q_f32(high_ac, high_bd)]
    },
}

vector! {
    F64x4(float64x2_t, float64x2x4_t): 4 x f64,
    [vdupq_n_f64 vld1q_f64 vst1q_f64 vst4q_f64 vaddq_f64 vsubq_f64 vmulq_f64 vdivq_f64 vfmaq_f64 vfmsq_f64
     vminnmq_f64 vmaxnmq_f64 vabsq_f64 vsqrtq_f64 vbslq_f64],
    to_bytes = vreinterpretq_u8_f64, from_bytes = vreinterpretq_f64_u8,
    low_words(rounded) = vtrn1q_u32(vreinterpretq_u32_f64(rounded), vreinterpretq_u32_f64(rounded)),
    byte_offsets = [0x0302_0100, 0x0706_0504, 0x0302_0100, 0x0706_0504],
    mask = vreinterpretq_u64_u32,
    from_quads(quad, half) = {
        let (a, b) = (quad(2 * half), quad(2 * half + 1));
        let (low_a, high_a) = (vld1q_f64(a.as_ptr()), vld1q_f64(a[2..].as_ptr()));
        let (low_b, high_b) = (vld1q_f64(b.as_ptr()), vld1q_f64(b[2..].as_ptr()));
        [vzip1q_f64(low_a, low_b), vzip2q_f64(low_a, low_b), vzip1q_f64(high_a, high_b), vzip2q_f64(high_a, high_b)]
    },
}
