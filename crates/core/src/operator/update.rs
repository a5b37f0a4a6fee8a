//! A back product that is used up as it is made.

use super::axis::Direction;
use crate::{Buffers, Real};

/// `rule(first, buffers)` gets the product's values from the unknown `first` on as its input, and as many of x as its
/// output. It may be called from several threads at once.
pub type UpdateRule<'a> = dyn Fn(usize, Buffers<'_>) + Sync + 'a;

/// What [`Operator::update`](super::Operator::update) is to do with B·y.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Update<'a> {
    /// `Back` for B, and `Forward` for Aᵀ in its place.
    pub matrix: Direction,
    /// If set, the input is y and then w, and the product is B·y ⊘ B·w.
    pub quotient: Option<Quotient>,
    /// It sees every unknown once.
    pub rule: &'a UpdateRule<'a>,
}

impl<'a> Update<'a> {
    #[doc(hidden)]
    pub fn new(matrix: Direction, quotient: Option<Quotient>, rule: &'a UpdateRule<'a>) -> Self {
        Self { matrix, quotient, rule }
    }
}

/// How to divide by sums that may be 0.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Quotient {
    /// A divisor up to this counts as 0.
    pub floor: f64,
    /// The quotient is then this.
    pub unseen: f64,
}

impl Quotient {
    #[doc(hidden)]
    pub fn new(floor: f64, unseen: f64) -> Self {
        Self { floor, unseen }
    }

    /// sums ← sums ⊘ |divisors|.
    #[inline(always)]
    #[doc(hidden)]
    pub fn divide<T: Real>(self, sums: &mut [T], divisors: &[T]) {
        let floor = T::of(self.floor).max(T::min_positive_value());
        let unseen = T::of(self.unseen);
        for (sum, &divisor) in sums.iter_mut().zip(divisors) {
            *sum = if divisor.abs() > floor { *sum / divisor.abs() } else { unseen };
        }
    }
}

/// An [`UpdateRule`] from `rule(first, values, x)` in one precision.
#[doc(hidden)]
pub fn in_precision<T: Real>(
    rule: impl Fn(usize, &[T], &mut [T]) + Sync,
) -> impl Fn(usize, Buffers<'_>) + Sync {
    move |first, buffers| {
        let (values, x) = T::untagged(buffers).expect("an update keeps its precision");
        rule(first, values, x);
    }
}
