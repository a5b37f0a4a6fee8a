//! AVX2 and AVX-512 vectors.

#![allow(unsafe_code)]

use super::{GATHER_SPAN, Lanes};
use crate::model::arithmetic::Arithmetic;
use std::arch::x86_64::*;
use std::ops::{Add, Mul, Sub};

/// Calls intrinsics. Every pointer passed to one must come from a slice just cut to the length it accesses.
macro_rules! intrinsic {
    ($call:expr) => {
        // SAFETY: these types are handed out only by `Element::dispatch`, after it has detected their
        // instructions; pointers are covered by the rule above.
        unsafe { $call }
    };
}

macro_rules! vector {
    (
        $name:ident($register:ty): $count:literal x $element:ty, $features:literal,
        [$set1:ident $loadu:ident $storeu:ident $add:ident $sub:ident $mul:ident $fmadd:ident $fnmadd:ident $min:ident $max:ident $andnot:ident],
        { $($arithmetic:item)+ }
        window($start:ident) = $window:expr,
        pick($low:ident, $high:ident, $index:ident) = $pick:expr,
        pick_pair = $pick_pair:expr,
        pick_wide = $pick_wide:expr,
        gather($table:ident) = $gather:expr,
        from_quads($quad:ident) = $from_quads:expr,
        zip($part:literal) = $zip:expr $(,)?
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name($register);

        vector!(@operator $name Add add $add);
        vector!(@operator $name Sub sub $sub);
        vector!(@operator $name Mul mul $mul);

        impl Arithmetic for $name {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn constant(value: f64) -> Self {
                Self::splat(value as $element)
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn lesser(self, other: Self) -> Self {
                Self(intrinsic!($min(self.0, other.0)))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn greater(self, other: Self) -> Self {
                Self(intrinsic!($max(self.0, other.0)))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn magnitude(self) -> Self {
                Self(intrinsic!($andnot($set1(-0.0), self.0)))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn times_plus(self, factor: Self, term: Self) -> Self {
                Self(intrinsic!($fmadd(self.0, factor.0, term.0)))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn taken_from(self, factor: Self, term: Self) -> Self {
                Self(intrinsic!($fnmadd(self.0, factor.0, term.0)))
            }
            $(#[cfg_attr(not(debug_assertions), inline(always))] $arithmetic)+
        }

        impl Lanes for $name {
            type Element = $element;
            const COUNT: usize = $count;
            const WINDOW: usize = $count;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn enable<R>(work: impl FnOnce() -> R) -> R {
                #[target_feature(enable = $features)]
                #[inline(never)]
                fn enabled<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                intrinsic!(enabled(work))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn splat(value: $element) -> Self {
                Self(intrinsic!($set1(value)))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn load(values: &[$element]) -> Self {
                Self(intrinsic!($loadu(values[..$count].as_ptr())))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn store(self, values: &mut [$element]) {
                intrinsic!($storeu(values[..$count].as_mut_ptr(), self.0))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn pick(window: &[$element], rounded: Self) -> Self {
                let ($start, $index) = (window[..$count].as_ptr(), rounded.0);
                let $low = intrinsic!($window);
                Self(intrinsic!($pick))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn pick_blend([near, far]: [&[$element]; 2], weights: [Self; 2], rounded: Self) -> Self {
                let ($low, $index) = (Self::load(near).times_plus(weights[0], Self::load(far) * weights[1]).0, rounded.0);
                Self(intrinsic!($pick))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn pick_wide(window: &[$element], rounded: Self) -> Self {
                let ($low, $high, $index) = (Self::load(window).0, Self::load(&window[$count..]).0, rounded.0);
                Self(intrinsic!($pick_wide))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn gather(table: &[$element], rounded: Self) -> Self {
                let ($table, $index) = (table[..GATHER_SPAN].as_ptr(), rounded.0);
                Self(intrinsic!($gather))
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn pick_pair(evens: &[$element], odds: &[$element], rounded: Self) -> [Self; 2] {
                let ($start, $index) = (evens[..$count].as_ptr(), rounded.0);
                let $low = intrinsic!($window);
                let $start = odds[..$count].as_ptr();
                let $high = intrinsic!($window);
                let [first, second] = intrinsic!($pick_pair);
                [Self(first), Self(second)]
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn from_quads<'a>($quad: impl Fn(usize) -> &'a [$element; 4]) -> [Self; 4] {
                let [a, b, c, d] = intrinsic!($from_quads);
                [Self(a), Self(b), Self(c), Self(d)]
            }
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn store_quads([a, b, c, d]: [Self; 4], quads: &mut [$element]) {
                let (ac, bd) = (a.zip(c), b.zip(d));
                let ([first, second], [third, fourth]) = (ac[0].zip(bd[0]), ac[1].zip(bd[1]));
                let quads = &mut quads[..4 * $count];
                first.store(quads);
                second.store(&mut quads[$count..]);
                third.store(&mut quads[2 * $count..]);
                fourth.store(&mut quads[3 * $count..]);
            }
            #[inline(always)]
            fn quad_of(lane: usize) -> usize {
                lane % $part * ($count / $part) + lane / $part
            }
        }

        impl $name {
            /// Alternates the lanes of the two vectors, separately within each group of `$part` lanes.
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn zip(self, other: Self) -> [Self; 2] {
                let ($low, $high) = (self.0, other.0);
                let [first, second] = intrinsic!($zip);
                [Self(first), Self(second)]
            }
        }
    };
    (@operator $name:ident $trait:ident $method:ident $intrinsic:ident) => {
        impl $trait for $name {
            type Output = Self;
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn $method(self, other: Self) -> Self {
                Self(intrinsic!($intrinsic(self.0, other.0)))
            }
        }
    };
}

/// Transposes the 4 × 4 numbers in each 128-bit part of four registers.
macro_rules! transposed_parts {
    ($rows:expr, $unpacklo:ident $unpackhi:ident $shuffle:ident) => {{
        let [a, b, c, d] = $rows;
        let (low_ab, high_ab, low_cd, high_cd) =
            ($unpacklo(a, b), $unpackhi(a, b), $unpacklo(c, d), $unpackhi(c, d));
        [
            $shuffle::<0x44>(low_ab, low_cd),
            $shuffle::<0xee>(low_ab, low_cd),
            $shuffle::<0x44>(high_ab, high_cd),
            $shuffle::<0xee>(high_ab, high_cd),
        ]
    }};
}

/// An array of `$value` for each listed `$name`. A closure would lose the instruction set.
macro_rules! each {
    ($name:ident in [$($item:expr),+] => $value:expr) => {
        [$({ let $name = $item; $value }),+]
    };
}

const GATHER_MASK: i32 = GATHER_SPAN as i32 - 1;
/// The mode of `vrange` that takes the lesser magnitude and clears the sign.
const LESSER_MAGNITUDE: i32 = 0b1010;

/// One Newton step towards 1/x: it doubles the correct bits of `guess`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn refine_reciprocal<V: Arithmetic>(x: V, guess: V) -> V {
    guess.times_plus(x.taken_from(guess, V::constant(1.0)), guess)
}

/// One Newton step towards 1/√x.
#[cfg_attr(not(debug_assertions), inline(always))]
fn refine_reciprocal_sqrt<V: Arithmetic>(x: V, guess: V) -> V {
    (x * guess).times_plus(guess, V::constant(-1.0)).times_plus(guess * V::constant(-0.5), guess)
}

/// √x, by one Newton step from a `guess` of 1/√x.
#[cfg_attr(not(debug_assertions), inline(always))]
fn root_from_reciprocal<V: Arithmetic>(x: V, guess: V) -> V {
    let root = x * guess;
    (root * V::constant(0.5)).times_plus(root.taken_from(guess, V::constant(1.0)), root)
}

vector! {
    F32x8(__m256): 8 x f32, "avx2,fma",
    [_mm256_set1_ps _mm256_loadu_ps _mm256_storeu_ps _mm256_add_ps _mm256_sub_ps _mm256_mul_ps _mm256_fmadd_ps _mm256_fnmadd_ps
     _mm256_min_ps _mm256_max_ps _mm256_andnot_ps],
    {
        fn reciprocal(self) -> Self {
            Self(intrinsic!(_mm256_div_ps(_mm256_set1_ps(1.0), self.0)))
        }
        fn square_root(self) -> Self {
            Self(intrinsic!(_mm256_sqrt_ps(self.0)))
        }
    }
    // The compiler cannot fold this kind of load into the permute, which would halve its rate on AMD's cores.
    window(start) = _mm256_castsi256_ps(_mm256_lddqu_si256(start.cast())),
    pick(low, high, index) = _mm256_permutevar8x32_ps(low, _mm256_castps_si256(index)),
    pick_pair = {
        let (index, half) = (_mm256_castps_si256(index), _mm256_srli_epi32::<1>(_mm256_castps_si256(index)));
        let (even, odd) = (_mm256_permutevar8x32_ps(low, _mm256_sub_epi32(index, half)), _mm256_permutevar8x32_ps(high, half));
        let is_odd = _mm256_castsi256_ps(_mm256_slli_epi32::<31>(index));
        [_mm256_blendv_ps(even, odd, is_odd), _mm256_blendv_ps(odd, even, is_odd)]
    },
    pick_wide = {
        let index = _mm256_castps_si256(index);
        let in_high = _mm256_castsi256_ps(_mm256_slli_epi32::<28>(index));
        _mm256_blendv_ps(_mm256_permutevar8x32_ps(low, index), _mm256_permutevar8x32_ps(high, index), in_high)
    },
    gather(table) = _mm256_i32gather_ps::<4>(table, _mm256_and_si256(_mm256_castps_si256(index), _mm256_set1_epi32(GATHER_MASK))),
    from_quads(quad) = transposed_parts!(
        each!(k in [0, 1, 2, 3] => _mm256_loadu2_m128(quad(k + 4).as_ptr(), quad(k).as_ptr())),
        _mm256_unpacklo_ps _mm256_unpackhi_ps _mm256_shuffle_ps
    ),
    zip(4) = [_mm256_unpacklo_ps(low, high), _mm256_unpackhi_ps(low, high)],
}

/// AVX2 permutes doubles only as pairs of floats.
#[inline]
#[target_feature(enable = "avx2")]
fn permute_doubles(values: __m256d, index: __m256d) -> __m256d {
    let twice = _mm256_shuffle_epi32::<0b1010_0000>(_mm256_castpd_si256(index));
    permute_halves(values, _mm256_add_epi32(_mm256_add_epi32(twice, twice), _mm256_set1_epi64x(1 << 32)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn permute_halves(values: __m256d, halves: __m256i) -> __m256d {
    _mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(values), halves))
}

vector! {
    F64x4(__m256d): 4 x f64, "avx2,fma",
    [_mm256_set1_pd _mm256_loadu_pd _mm256_storeu_pd _mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_fmadd_pd _mm256_fnmadd_pd
     _mm256_min_pd _mm256_max_pd _mm256_andnot_pd],
    {
        fn reciprocal(self) -> Self {
            Self(intrinsic!(_mm256_div_pd(_mm256_set1_pd(1.0), self.0)))
        }
        fn square_root(self) -> Self {
            Self(intrinsic!(_mm256_sqrt_pd(self.0)))
        }
    }
    window(start) = _mm256_castsi256_pd(_mm256_lddqu_si256(start.cast())),
    pick(low, high, index) = permute_doubles(low, index),
    pick_pair = {
        // Twice the half of an index is the index without its last bit.
        let (index, upper) = (_mm256_shuffle_epi32::<0b1010_0000>(_mm256_castpd_si256(index)), _mm256_set1_epi64x(1 << 32));
        let last_bit = _mm256_and_si256(index, _mm256_set1_epi32(1));
        let below = _mm256_or_si256(_mm256_xor_si256(index, last_bit), upper);
        let above = _mm256_or_si256(_mm256_add_epi32(index, last_bit), upper);
        let (even, odd) = (permute_halves(low, above), permute_halves(high, below));
        let is_odd = _mm256_castsi256_pd(_mm256_slli_epi32::<31>(index));
        [_mm256_blendv_pd(even, odd, is_odd), _mm256_blendv_pd(odd, even, is_odd)]
    },
    pick_wide = {
        let in_high = _mm256_castsi256_pd(_mm256_slli_epi64::<61>(_mm256_castpd_si256(index)));
        _mm256_blendv_pd(permute_doubles(low, index), permute_doubles(high, index), in_high)
    },
    gather(table) = _mm256_i64gather_pd::<8>(table, _mm256_and_si256(_mm256_castpd_si256(index), _mm256_set1_epi64x(GATHER_MASK.into()))),
    from_quads(quad) = {
        let [a, b, c, d] = each!(at in [[0, 0], [1, 0], [0, 2], [1, 2]] => {
            let [lane, entry] = at;
            _mm256_loadu2_m128d(quad(lane + 2)[entry..].as_ptr(), quad(lane)[entry..].as_ptr())
        });
        [_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b), _mm256_unpacklo_pd(c, d), _mm256_unpackhi_pd(c, d)]
    },
    zip(4) = {
        let (first, second) = (_mm256_unpacklo_pd(low, high), _mm256_unpackhi_pd(low, high));
        [_mm256_permute2f128_pd::<0x20>(first, second), _mm256_permute2f128_pd::<0x31>(first, second)]
    },
}

vector! {
    F32x16(__m512): 16 x f32, "avx2,fma,avx512f,avx512dq",
    [_mm512_set1_ps _mm512_loadu_ps _mm512_storeu_ps _mm512_add_ps _mm512_sub_ps _mm512_mul_ps _mm512_fmadd_ps _mm512_fnmadd_ps
     _mm512_min_ps _mm512_max_ps _mm512_andnot_ps],
    {
        fn reciprocal(self) -> Self {
            refine_reciprocal(self, Self(intrinsic!(_mm512_rcp14_ps(self.0))))
        }
        fn square_root(self) -> Self {
            root_from_reciprocal(self, Self(intrinsic!(_mm512_rsqrt14_ps(self.0))))
        }
        fn magnitude_up_to(self, limit: Self) -> Self {
            Self(intrinsic!(_mm512_range_ps::<LESSER_MAGNITUDE>(self.0, limit.0)))
        }
    }
    window(start) = _mm512_loadu_ps(start),
    pick(low, high, index) = _mm512_permutexvar_ps(_mm512_castps_si512(index), low),
    pick_pair = {
        let (index, half) = (_mm512_castps_si512(index), _mm512_srli_epi32::<1>(_mm512_castps_si512(index)));
        let (even, odd) = (_mm512_permutexvar_ps(_mm512_sub_epi32(index, half), low), _mm512_permutexvar_ps(half, high));
        let is_odd = _mm512_test_epi32_mask(index, _mm512_set1_epi32(1));
        [_mm512_mask_blend_ps(is_odd, even, odd), _mm512_mask_blend_ps(is_odd, odd, even)]
    },
    pick_wide = _mm512_permutex2var_ps(low, _mm512_castps_si512(index), high),
    gather(table) = _mm512_i32gather_ps::<4>(_mm512_and_si512(_mm512_castps_si512(index), _mm512_set1_epi32(GATHER_MASK)), table),
    from_quads(quad) = transposed_parts!(
        each!(k in [0, 1, 2, 3] => {
            let parts = _mm512_castps128_ps512(_mm_loadu_ps(quad(k).as_ptr()));
            let parts = _mm512_insertf32x4::<1>(parts, _mm_loadu_ps(quad(k + 4).as_ptr()));
            let parts = _mm512_insertf32x4::<2>(parts, _mm_loadu_ps(quad(k + 8).as_ptr()));
            _mm512_insertf32x4::<3>(parts, _mm_loadu_ps(quad(k + 12).as_ptr()))
        }),
        _mm512_unpacklo_ps _mm512_unpackhi_ps _mm512_shuffle_ps
    ),
    zip(4) = [_mm512_unpacklo_ps(low, high), _mm512_unpackhi_ps(low, high)],
}

vector! {
    F64x8(__m512d): 8 x f64, "avx2,fma,avx512f,avx512dq",
    [_mm512_set1_pd _mm512_loadu_pd _mm512_storeu_pd _mm512_add_pd _mm512_sub_pd _mm512_mul_pd _mm512_fmadd_pd _mm512_fnmadd_pd
     _mm512_min_pd _mm512_max_pd _mm512_andnot_pd],
    {
        fn reciprocal(self) -> Self {
            refine_reciprocal(self, refine_reciprocal(self, Self(intrinsic!(_mm512_rcp14_pd(self.0)))))
        }
        fn square_root(self) -> Self {
            root_from_reciprocal(self, refine_reciprocal_sqrt(self, Self(intrinsic!(_mm512_rsqrt14_pd(self.0)))))
        }
        fn magnitude_up_to(self, limit: Self) -> Self {
            Self(intrinsic!(_mm512_range_pd::<LESSER_MAGNITUDE>(self.0, limit.0)))
        }
    }
    window(start) = _mm512_loadu_pd(start),
    pick(low, high, index) = _mm512_permutexvar_pd(_mm512_castpd_si512(index), low),
    pick_pair = {
        let (index, half) = (_mm512_castpd_si512(index), _mm512_srli_epi64::<1>(_mm512_castpd_si512(index)));
        let (even, odd) = (_mm512_permutexvar_pd(_mm512_sub_epi64(index, half), low), _mm512_permutexvar_pd(half, high));
        let is_odd = _mm512_test_epi64_mask(index, _mm512_set1_epi64(1));
        [_mm512_mask_blend_pd(is_odd, even, odd), _mm512_mask_blend_pd(is_odd, odd, even)]
    },
    pick_wide = _mm512_permutex2var_pd(low, _mm512_castpd_si512(index), high),
    gather(table) = _mm512_i64gather_pd::<8>(_mm512_and_si512(_mm512_castpd_si512(index), _mm512_set1_epi64(GATHER_MASK.into())), table),
    from_quads(quad) = {
        let [a, b, c, d] = each!(k in [0, 1, 4, 5] => {
            let half = _mm512_castpd256_pd512(_mm256_loadu_pd(quad(k).as_ptr()));
            _mm512_insertf64x4::<1>(half, _mm256_loadu_pd(quad(k + 2).as_ptr()))
        });
        let (even_ab, odd_ab) = (_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b));
        let (even_cd, odd_cd) = (_mm512_unpacklo_pd(c, d), _mm512_unpackhi_pd(c, d));
        [
            _mm512_shuffle_f64x2::<0x88>(even_ab, even_cd),
            _mm512_shuffle_f64x2::<0x88>(odd_ab, odd_cd),
            _mm512_shuffle_f64x2::<0xdd>(even_ab, even_cd),
            _mm512_shuffle_f64x2::<0xdd>(odd_ab, odd_cd),
        ]
    },
    zip(8) = each!(start in [0, 4] => {
        let turns = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
        _mm512_permutex2var_pd(low, _mm512_add_epi64(turns, _mm512_set1_epi64(start)), high)
    }),
}
