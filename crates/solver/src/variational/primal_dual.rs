//! The primal–dual method (Chambolle and Pock, 2011) for total variation, with all the rays in every step.
//! Storage: three images, one more for each dimension, and four data vectors.

use super::descent::{Balance, Descent, Steps};
use super::objective::{self, Objective, Sums};
use crate::driver::{Guard, Problem, Step, Stop};
use backray_core::operator::vector::update;
use backray_core::runtime::memory;
use backray_core::{Real, Result};

const BALANCE: Balance = Balance { rays: 0.05, differences: 1.0 };

pub struct PrimalDual<'p, T> {
    problem: Problem<'p, T>,
    root_m: Vec<T>,
    descent: Descent<T>,
    /// The dual step size σ of each ray.
    sigma: Vec<T>,
    /// M^½ times the dual variable of the rays.
    p: Vec<T>,
    /// The extrapolated iterate x̄ = 2xₖ − xₖ₋₁.
    x_bar: Vec<T>,
    r: Vec<T>,
    r_before: Vec<T>,
    watched_above: Option<f64>,
    change: Option<f64>,
}

impl<'p, T: Real> PrimalDual<'p, T> {
    pub fn new(problem: Problem<'p, T>, objective: Objective<T>, lambda: f64, x: &[T]) -> Result<Self> {
        let sums = Sums {
            rows: objective.row_sums(&problem)?,
            columns: objective::column_sums(
                &problem,
                problem.operator,
                problem.ray_weights(),
                &objective.root_m,
            )?,
        };
        let Steps { descent, sigma } = Steps::new(objective.differences, lambda, sums, BALANCE)?;
        let r = problem.first_residual(x)?;
        Ok(Self {
            problem,
            root_m: objective.root_m,
            descent,
            sigma,
            p: problem.data()?,
            x_bar: memory::converted("an image", x)?,
            r_before: memory::converted("a data vector", &r)?,
            r,
            watched_above: objective::watched_above(&problem)?,
            change: None,
        })
    }
}

impl<T: Real> Step<T> for PrimalDual<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, descent, p, x_bar, r, r_before, .. } = self;

        // Ascend in the dual variables. The residual r̄ of x̄ takes no product.
        let r_bar = &mut r_before[..];
        update(r_bar, r, |r_before, r| r + r - r_before);
        update(r_bar, &self.root_m, |r_bar, root| root * root * r_bar);
        for ((p, &sigma), &r_bar) in p.iter_mut().zip(&self.sigma).zip(&*r_bar) {
            *p = (*p - sigma * r_bar) / (T::one() + sigma);
        }
        descent.ascend(x_bar)?;

        // Descend in x along Aᵀp + λ∇ᵀq, and extrapolate.
        problem.transposed(p, x_bar)?;
        descent.descend(problem.bounds, x_bar, x)?;

        std::mem::swap(r, r_before);
        problem.residual(x, r)?;
        if let Some(b_norm) = self.watched_above {
            self.change = Some(problem.space.norm(r)?.max(b_norm));
        }
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.r)
    }

    fn change(&self) -> Option<f64> {
        self.change
    }

    fn guard(&self) -> Guard {
        objective::guard()
    }
}
