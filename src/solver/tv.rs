//! Total-variation reconstruction by the primal–dual method (Chambolle and Pock, 2011), with the diagonal step
//! sizes that guarantee its convergence (Pock and Chambolle, 2011).
//!
//! It solves min ½‖Ax − b‖² + λ·Σ‖∇x‖ within the bounds, where ∇ takes forward differences. λ is a share of
//! max|Aᵀb|, so the picture does not depend on the units of length or of the data. An unmatched projector is used
//! with its exact transpose. Storage: three images, one more for each dimension, and four data vectors.

use super::differences::Differences;
use super::problem::{Problem, Step};
use super::{Solution, Stop};
use crate::error::require;
use crate::operator::{Direction, space, weights};
use crate::runtime::memory;
use crate::{Real, Result, check};

const WEIGHT: f64 = 3e-4;
/// The dual step of a ray of average length. It balances the two halves of the method; any value converges.
const BALANCE: f64 = 0.05;

pub struct Tv<'p, T> {
    problem: &'p Problem<'p, T>,
    differences: Differences,
    penalty: f64,
    /// The step sizes: for each unknown, for each ray, and for the differences.
    steps: (Vec<T>, Vec<T>, f64),
    /// The dual variables: of the rays, and of the differences over λ.
    duals: [Vec<T>; 2],
    /// The residuals of this iterate and of the one before.
    residuals: [Vec<T>; 2],
    /// 2x less the iterate before.
    ahead: Vec<T>,
}

impl<'p, T: Real> Tv<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &[T], solution: &mut Solution<T>) -> Result<Self> {
        let (operator, differences) = (problem.operator, Differences::new(problem, x.len())?);
        let weight = check::non_negative("weight", problem.options.weight.unwrap_or(WEIGHT))?;
        if !operator.has_transpose(Direction::Forward) {
            problem.warn_if_unmatched(solution);
        }
        let mut ahead = problem.image()?;
        transposed(problem, problem.b, &mut ahead)?;
        let penalty = weight * ahead.iter().fold(0.0, |largest, value| value.wide().abs().max(largest));
        solution.penalty = Some(penalty);

        let mut ray_steps = weights::absolute_sums::<T>(operator, Direction::Forward)?;
        let mut pixel_steps = weights::absolute_sums::<T>(operator, Direction::Back)?;
        if operator.pairing() != crate::operator::Pairing::Matched {
            transposed(
                problem,
                &memory::filled("a data vector", problem.b.len(), T::one())?,
                &mut pixel_steps,
            )?;
        }
        let mean = |sums: &[T]| {
            space::sum_of(sums, sums, |sum, _| sum.abs())
                / space::sum_of(sums, sums, |sum, _| f64::from(u8::from(sum != 0.0)))
        };
        let (unit, typical) = (BALANCE * mean(&ray_steps), mean(&pixel_steps));
        require!(unit > 0.0 && typical > 0.0, "A", "is zero");
        // The differences are scaled to weigh as much in a pixel's step as its rays do.
        ray_steps.iter_mut().filter(|sum| !sum.is_zero()).for_each(|sum| *sum = T::of(unit / sum.wide()));
        pixel_steps.iter_mut().for_each(|sum| *sum = T::of(1.0 / (unit * (sum.wide().abs() + typical))));
        let difference_step = unit * typical / (4 * differences.axes) as f64;

        ahead.copy_from_slice(x);
        let duals = [problem.data()?, memory::zeros("the differences", differences.axes * x.len())?];
        let residual = problem.first_residual(x)?;
        let residuals = [memory::converted("a data vector", &residual)?, residual];
        Ok(Self {
            problem,
            differences,
            penalty,
            steps: (pixel_steps, ray_steps, difference_step),
            duals,
            residuals,
            ahead,
        })
    }
}

/// Aᵀy where the operator has it; else By.
fn transposed<T: Real>(problem: &Problem<'_, T>, y: &[T], x: &mut [T]) -> Result<()> {
    if !problem.operator.has_transpose(Direction::Forward) {
        return problem.back(y, x);
    }
    problem.count_products(1);
    problem.operator.apply_transposed(Direction::Forward, 1, T::buffers(y, x))
}

impl<T: Real> Step<T> for Tv<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, differences, steps, duals: [rays, edges], residuals, ahead, .. } = self;
        for ((dual, &step), (&now, &before)) in
            rays.iter_mut().zip(&steps.1).zip(residuals[0].iter().zip(&residuals[1]))
        {
            *dual = (*dual - step * (now + now - before)) / (T::one() + step);
        }
        if self.penalty > 0.0 {
            differences.ascend(edges, steps.2, ahead, self.penalty)?;
        }
        transposed(problem, rays, ahead)?;
        differences.add_transposed(self.penalty, edges, ahead)?;
        for (j, ((x, ahead), &step)) in x.iter_mut().zip(ahead).zip(&steps.0).enumerate() {
            let moved = *x - step * *ahead;
            let moved = problem.bounds.as_ref().map_or(moved, |bounds| bounds.clamped(j, moved));
            (*x, *ahead) = (moved, moved + moved - *x);
        }
        residuals.swap(0, 1);
        problem.residual(x, &mut residuals[0]).map(|()| None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.residuals[0])
    }
}
