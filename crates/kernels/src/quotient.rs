//! Divides one back product by another, as a [`Quotient`] prescribes, by multiplying with the vectors' reciprocal.

use super::simd::Lanes;
use backray_core::Real;
use backray_core::operator::Quotient;
use num_traits::Float;

/// sum/divisor in each lane, or `quotient.unseen` where the divisor is at most `quotient.floor`. No divisor may be
/// negative by more than rounding.
#[inline(always)]
pub fn divided<V: Lanes>(quotient: Quotient, sum: V, divisor: V) -> V {
    let floor = V::constant(quotient.floor.max(V::Element::min_positive_value().wide()));
    let unseen = V::constant(quotient.unseen);
    let is_seen = (divisor - floor).is_positive();
    sum.times_plus(is_seen * divisor.greater(floor).reciprocal(), is_seen.taken_from(unseen, unseen))
}

/// sums ← sums ⊘ divisors, in whole vectors.
#[inline(always)]
pub fn divide<V: Lanes>(quotient: Quotient, sums: &mut [V::Element], divisors: &[V::Element]) {
    for (sums, divisors) in sums.chunks_exact_mut(V::COUNT).zip(divisors.chunks_exact(V::COUNT)) {
        divided(quotient, V::load(sums), V::load(divisors)).store(sums);
    }
}

/// [`divide`] with the vectors of one instruction set, for code that is compiled once for all of them.
#[derive(Clone, Copy)]
pub struct Division<T> {
    pub lanes: usize,
    pub divide: fn(Quotient, &mut [T], &[T]),
}

impl<T> Division<T> {
    pub fn by<V: Lanes<Element = T>>() -> Self {
        let divide = |quotient, sums: &mut [T], divisors: &[T]| {
            V::enable(
                #[inline(always)]
                || divide::<V>(quotient, sums, divisors),
            );
        };
        Self { lanes: V::COUNT, divide }
    }
}
