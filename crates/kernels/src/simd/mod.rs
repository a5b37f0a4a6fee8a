//! Vectors of numbers, for each instruction set, behind one safe trait.
//!
//! The vector types are private. Code reaches one only through [`Element::dispatch`], which has checked that
//! the processor has its instructions; that is what makes their safe methods sound.
//!
//! Hardware gathers are slow, so kernels fetch by loading a short window and permuting it. Their indices come
//! from [`Rounding`].
//!
//! The vectors' methods are forced inline only without debug assertions. Unoptimised, that would multiply the
//! kernels' size and the time to compile them, for no speed.

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
#[cfg_attr(target_arch = "x86_64", path = "sse2.rs")]
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use crate::model::arithmetic::{Arithmetic, Rounding};
use backray_core::Real;
use num_traits::Float;

/// The most lanes of any vector.
pub const MAX_LANES: usize = 16;
/// [`Lanes::gather`] reaches this many entries.
pub const GATHER_SPAN: usize = 256;

backray_core::named_enum! {
    /// The instructions that a projector's kernels use.
    Simd, "simd" {
        /// Plain Rust, for any processor.
        Portable = "portable",
        /// AVX2 with FMA.
        Avx2 = "avx2",
        /// AVX-512 F and DQ.
        Avx512 = "avx512",
        /// NEON, on 64-bit ARM.
        Neon = "neon",
    }
}

impl Simd {
    /// Whether this processor has the instructions.
    pub fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                Self::Avx2.is_available()
                    && is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512dq")
            }
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon => std::arch::is_aarch64_feature_detected!("neon"),
            _ => false,
        }
    }

    /// The instruction set that `BACKRAY_SIMD` names, if it is available; else the fastest available.
    pub fn preferred() -> Self {
        let named = std::env::var("BACKRAY_SIMD").ok().and_then(|name| name.parse().ok());
        let mut candidates = named.into_iter().chain(Self::ALL.iter().rev().copied());
        candidates.find(|simd| simd.is_available()).unwrap_or(Self::Portable)
    }
}

/// A SIMD vector of `COUNT` numbers, its lanes.
pub trait Lanes: Arithmetic {
    type Element: Element;
    const COUNT: usize;
    /// The number of entries that [`pick`](Self::pick) reaches.
    const WINDOW: usize;
    /// Whether [`pick`](Self::pick) is one instruction. Vectors that fetch lane by lane take long to compile, and so
    /// get fewer special cases.
    const HAS_PERMUTE: bool = true;

    /// Runs `work`, which must be marked `#[inline(always)]`, compiled for these instructions.
    fn enable<R>(work: impl FnOnce() -> R) -> R;
    fn splat(value: Self::Element) -> Self;
    fn load(values: &[Self::Element]) -> Self;
    fn store(self, values: &mut [Self::Element]);
    /// Gives each lane the entry i of the window, modulo `WINDOW`, where that lane of `rounded` is MAGIC + i.
    fn pick(window: &[Self::Element], rounded: Self) -> Self;
    /// Like [`pick`](Self::pick), from the weighted sum of two windows. Each weight must be the same in every lane.
    fn pick_blend(windows: [&[Self::Element]; 2], weights: [Self; 2], rounded: Self) -> Self;
    /// Like [`pick`](Self::pick), from a window of twice `WINDOW` entries.
    fn pick_wide(window: &[Self::Element], rounded: Self) -> Self;
    /// Like [`pick`](Self::pick), from a table of [`GATHER_SPAN`] entries. It is slow.
    fn gather(table: &[Self::Element], rounded: Self) -> Self;
    /// Gives each lane the entries i and i + 1 of a window of twice `WINDOW` entries, where that lane of `rounded` is
    /// MAGIC + i. The window is passed as its even entries and its odd ones.
    fn pick_pair(evens: &[Self::Element], odds: &[Self::Element], rounded: Self) -> [Self; 2];
    /// Loads four consecutive numbers, a *quad*, for each lane, and transposes them: vector k has entry k of each
    /// lane's quad.
    fn from_quads<'a>(quad: impl Fn(usize) -> &'a [Self::Element; 4]) -> [Self; 4];
    /// The inverse of [`from_quads`](Self::from_quads): writes one quad for each lane, at the index that
    /// [`quad_of`](Self::quad_of) gives.
    fn store_quads(vectors: [Self; 4], quads: &mut [Self::Element]);

    #[inline(always)]
    fn quad_of(lane: usize) -> usize {
        lane
    }

    /// [`Element::whole`] in every lane.
    #[inline(always)]
    fn whole(number: usize) -> Self {
        Self::splat(Self::Element::whole(number))
    }

    /// The vector 0, 1, 2, …
    #[inline(always)]
    fn lane_numbers() -> Self {
        Self::from_fn(
            #[inline(always)]
            |lane| lane as f64,
        )
    }

    /// 1 in the first `count` lanes, and 0 in the rest.
    #[inline(always)]
    fn first_lanes(count: usize) -> Self {
        (Self::whole(count) - Self::lane_numbers()).within(Self::constant(0.0), Self::constant(1.0))
    }

    /// 1 in the lanes that are above 0 by more than a subnormal number, and 0 in those that are not above it.
    #[inline(always)]
    fn is_positive(self) -> Self {
        let huge = Self::splat(Self::Element::max_value());
        (self * huge).within(Self::constant(0.0), Self::constant(1.0))
    }

    /// Rounds each lane to the nearest integer.
    #[inline(always)]
    fn nearest(self) -> Self {
        let magic = Self::constant(Self::Element::MAGIC);
        (self + magic) - magic
    }

    #[inline(always)]
    fn from_fn(value: impl Fn(usize) -> f64) -> Self {
        let mut values = [Self::Element::default(); MAX_LANES];
        for (lane, slot) in values[..Self::COUNT].iter_mut().enumerate() {
            *slot = Self::Element::of(value(lane));
        }
        Self::load(&values)
    }
}

/// The low 16 bits of the i of MAGIC + i, by a load of their own. Left to itself, the compiler loads a vector of such
/// numbers and extracts each lane, which takes twice as long.
#[inline(always)]
#[allow(unsafe_code)]
pub fn short_index<T: Element>(rounded: &T) -> usize {
    let low = if cfg!(target_endian = "big") { size_of::<T>() / 2 - 1 } else { 0 };
    // SAFETY: an `Element` is f32 or f64, so these two bytes lie in it, and are aligned and initialised.
    usize::from(unsafe { std::ptr::from_ref(rounded).cast::<u16>().add(low).read_volatile() })
}

#[inline(always)]
pub fn splat_pair<V: Lanes>(pair: [f64; 2]) -> [V; 2] {
    [V::constant(pair[0]), V::constant(pair[1])]
}

/// A computation that can run on any kind of vector.
pub trait Job<T> {
    type Output;
    fn run<V: Lanes<Element = T>>(self) -> Self::Output;
}

/// The type of one lane: `f32` or `f64`.
pub trait Element: Rounding {
    /// `number` modulo [`GATHER_SPAN`], as a float. It comes from a table: a load is cheaper in a kernel than a
    /// conversion.
    fn whole(number: usize) -> Self;
    fn dispatch<J: Job<Self>>(simd: Simd, job: J) -> J::Output;
}

macro_rules! impl_element {
    ($type:ty, $narrow:ident, $wide:ident) => {
        impl Element for $type {
            #[inline(always)]
            fn whole(number: usize) -> Self {
                const NUMBERS: &[$type; GATHER_SPAN] = &{
                    let (mut numbers, mut i) = ([0.0; GATHER_SPAN], 0);
                    while i < GATHER_SPAN {
                        numbers[i] = i as $type;
                        i += 1;
                    }
                    numbers
                };
                NUMBERS[number % GATHER_SPAN]
            }

            fn dispatch<J: Job<Self>>(simd: Simd, job: J) -> J::Output {
                match simd {
                    #[cfg(target_arch = "x86_64")]
                    Simd::Avx512 if simd.is_available() => job.run::<x86::$wide>(),
                    #[cfg(target_arch = "x86_64")]
                    Simd::Avx2 if simd.is_available() => job.run::<x86::$narrow>(),
                    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
                    Simd::Neon if simd.is_available() => job.run::<neon::$narrow>(),
                    _ => job.run::<portable::$narrow>(),
                }
            }
        }
    };
}
impl_element!(f32, F32x8, F32x16);
impl_element!(f64, F64x4, F64x8);
