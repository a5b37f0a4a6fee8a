//! Conjugate gradients for least squares (Hestenes and Stiefel, 1952), in the symbols of Björck (1996).
//!
//! Each step is an exact line search, so the objective never grows, even past convergence or for an unmatched pair.
//! Storage: two images and two data vectors, and one more of each for weights.

use super::least_squares::{self, LeastSquares};
use crate::algorithm::{Accepts, Algorithm, Started};
use crate::driver::{Problem, Solution, Step, Stop};
use crate::options::Options;
use backray_core::operator::vector::{add_scaled, blend, dot};
use backray_core::{Real, Result};

pub struct Cgls;

struct State<'p, T> {
    system: LeastSquares<'p, T>,
    /// The descent direction AᵀMr − λ²x.
    s: Vec<T>,
    /// The search direction.
    p: Vec<T>,
    /// Ap.
    q: Vec<T>,
    /// γ = sᵀDs of the step before.
    gamma: f64,
}

impl<T: Real> Algorithm<T> for Cgls {
    fn accepts(&self) -> Accepts {
        least_squares::accepts()
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        Ok(Box::new(State {
            system: LeastSquares::new(options, problem, x, solution)?,
            s: problem.image()?,
            p: problem.image()?,
            q: problem.data()?,
            gamma: f64::INFINITY,
        }))
    }
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { system, s, p, q, .. } = self;
        let problem = system.problem;
        let space = problem.space;

        // The descent direction, and the test for convergence.
        let penalty = system.penalty(x, x);
        let m_r = system.m.times(&system.r)?;
        let r_norm = space.sum(dot(&system.r, m_r) + penalty)?.sqrt();
        problem.back(m_r, s)?;
        if system.lambda > 0.0 {
            add_scaled(s, -system.lambda * system.lambda, x);
        }
        let d_s = system.d.times(s)?;
        let gamma = space.dot(s, d_s)?;
        if let Some(stop) = system.convergence.verdict(r_norm, gamma.sqrt()) {
            return Ok(Some(stop));
        }

        // The next conjugate direction.
        let beta = gamma / self.gamma;
        blend(p, beta, 1.0, d_s);
        problem.forward(p, q)?;
        self.gamma = gamma;

        // The line search. In exact arithmetic the slope is γ.
        let penalty_slope = system.penalty(x, p);
        let penalty_curvature = system.penalty(p, p);
        let m_q = system.m.times(q)?;
        let slope = space.sum(dot(&system.r, m_q) - penalty_slope)?;
        let curvature = space.sum(dot(q, m_q) + penalty_curvature)?;
        let alpha = slope / curvature;
        if !alpha.is_finite() {
            return Ok(Some(Stop::Stalled));
        }
        system.convergence.bound_matrix_norm((curvature / gamma).sqrt());
        add_scaled(x, alpha, p);
        add_scaled(&mut system.r, -alpha, q);
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.system.r)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn each_iterate_has_the_least_residual_of_its_krylov_space() {
        assert_minimises_over_krylov_spaces(Method::Cgls, Measure::Residual);
    }
}
