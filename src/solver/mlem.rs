//! Expectation maximisation (Shepp and Vardi, 1982), on ordered subsets if asked (Hudson and Larkin, 1994).
//!
//! It maximises the Poisson likelihood of b over x ≥ 0: for each subset, x ← x ⊙ Bᵢ(bᵢ ⊘ Rᵢx) ⊘ Bᵢ1.
//! Storage: one image, one data vector, and one image for each subset.

use super::blocks::Sequence;
use super::problem::{Problem, Step};
use super::{Solution, Stop, partition};
use crate::error::require;
use crate::operator::{Axis, Direction, Products, space, weights};
use crate::{Real, Result};

pub struct Mlem<'p, T> {
    problem: &'p Problem<'p, T>,
    /// With each subset, 1 ⊘ Bᵢ1.
    subsets: Sequence<'p, Vec<T>>,
    ratios: Vec<T>,
    factors: Vec<T>,
}

impl<'p, T: Real> Mlem<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &mut [T], solution: &mut Solution<T>) -> Result<Self> {
        let subsets = Sequence::new(problem.operator, Axis::Row, partition::subsets(problem, 1)?);
        let negative = problem.b.iter().filter(|&&value| value < T::zero()).count();
        if negative > 0 {
            solution.warn("backray:solver:negative", format!("b: {negative} negative values are taken as 0"));
        }
        if problem.x0.is_some() {
            let usable = x.iter().all(|&value| value >= T::zero()) && x.iter().any(|value| !value.is_zero());
            require!(usable, "x0", "must have no negative entry and not be 0, since mlem only multiplies it");
        } else {
            // The flat image that explains the data's total, where any ray reaches.
            let sums = weights::absolute_sums::<T>(problem.operator, Direction::Back)?;
            let level = space::sum_of(problem.b, problem.b, |b, _| b.max(0.0))
                / space::sum_of(&sums, &sums, |sum, _| sum);
            x.iter_mut().zip(sums).filter(|(_, sum)| !sum.is_zero()).for_each(|(x, _)| *x = T::of(level));
        }
        Ok(Self { problem, subsets, ratios: problem.data()?, factors: problem.image()? })
    }
}

impl<T: Real> Step<T> for Mlem<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, subsets, ratios, factors } = self;
        problem.count_products(2);
        let largest = x.iter().fold(T::zero(), |largest, &value| largest.max(value));
        // A ray through almost nothing would give a ratio without meaning; and values must not sink to subnormals.
        let faint = (largest * T::of(problem.operator.negligible_entry(crate::Precision::of::<T>())))
            .max(T::min_positive_value().sqrt());
        let vanished = largest * T::epsilon().powi(3);
        subsets.for_each(
            |_, block| weights::inverse_sums(&*block.operator, Direction::Back),
            |rows, block, inverse_sums| {
                let ratios = &mut ratios[..rows.len()];
                block.operator.forward(block.gather(x, factors), ratios)?;
                for (ratio, &i) in ratios.iter_mut().zip(rows) {
                    *ratio = if *ratio > faint { problem.b[i].max(T::zero()) / *ratio } else { T::zero() };
                }
                let factors = &mut factors[..inverse_sums.len()];
                block.operator.back(ratios, factors)?;
                space::update(factors, inverse_sums, |sum, inverse| {
                    if inverse.is_zero() { T::one() } else { sum * inverse }
                });
                block.scatter(
                    factors,
                    x,
                    |_, x, factor| if x * factor > vanished { x * factor } else { T::zero() },
                );
                Ok(())
            },
        )?;
        Ok(None)
    }
}
