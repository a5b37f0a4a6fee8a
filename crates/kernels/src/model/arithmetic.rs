//! The arithmetic that the exact code does on numbers, and the kernels on vectors.

use backray_core::Real;
use std::ops::{Add, Mul, Sub};

/// The operations that a model's weight function may use, on one number or on a vector of them. `lesser`, `greater` and
/// `magnitude` are the minimum, the maximum and the absolute value.
pub trait Arithmetic: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn constant(value: f64) -> Self;
    fn lesser(self, other: Self) -> Self;
    fn greater(self, other: Self) -> Self;
    fn magnitude(self) -> Self;
    fn reciprocal(self) -> Self;
    /// The square root, of a positive number only.
    fn square_root(self) -> Self;

    /// self·factor + term.
    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    /// term − self·factor.
    #[inline(always)]
    fn taken_from(self, factor: Self, term: Self) -> Self {
        term - self * factor
    }

    /// min(|self|, limit), for a positive limit.
    #[inline(always)]
    fn magnitude_up_to(self, limit: Self) -> Self {
        self.magnitude().lesser(limit)
    }

    /// Clamps to the interval from `low` to `high`.
    #[inline(always)]
    fn within(self, low: Self, high: Self) -> Self {
        self.greater(low).lesser(high)
    }

    /// Linear interpolation: self + share·(other − self).
    #[inline(always)]
    fn towards(self, other: Self, share: Self) -> Self {
        share.times_plus(other - self, self)
    }
}

/// Rounding by one addition: x + MAGIC has the integer nearest to x in its low bits, where a permute looks.
pub trait Rounding: Real {
    /// 1.5 times the power of two at which neighbouring numbers are 1 apart.
    const MAGIC: f64;
    /// The integer i, for a number that equals MAGIC + i.
    fn above_magic(self) -> i32;
}

macro_rules! impl_number {
    ($type:ty) => {
        impl Rounding for $type {
            const MAGIC: f64 = 1.5 / <$type>::EPSILON as f64;

            #[inline(always)]
            fn above_magic(self) -> i32 {
                self.to_bits().wrapping_sub((Self::MAGIC as $type).to_bits()) as i32
            }
        }

        impl Arithmetic for $type {
            #[inline(always)]
            fn constant(value: f64) -> Self {
                value as $type
            }
            #[inline(always)]
            fn lesser(self, other: Self) -> Self {
                if self < other { self } else { other }
            }
            #[inline(always)]
            fn greater(self, other: Self) -> Self {
                if self > other { self } else { other }
            }
            #[inline(always)]
            fn magnitude(self) -> Self {
                self.abs()
            }
            #[inline(always)]
            fn reciprocal(self) -> Self {
                1.0 / self
            }
            #[inline(always)]
            fn square_root(self) -> Self {
                self.sqrt()
            }
        }
    };
}
impl_number!(f32);
impl_number!(f64);
