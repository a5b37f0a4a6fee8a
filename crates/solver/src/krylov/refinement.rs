//! The last steps of GMRES on equations that nearly hold: generalised conjugate residuals (Eisenstat, Elman and
//! Schultz, 1983) on A·B.
//!
//! The projected problem of GMRES holds the squares of A's singular values, so it loses those below √ε·‖A‖, and the
//! residual stops short of rounding. Here each direction p is kept with q = Ap, and the step that minimises ‖r‖ is
//! taken along p. That resolves singular values down to ε·‖A‖.

use super::convergence::Convergence;
use crate::driver::{Problem, Stop};
use backray_core::operator::vector::{add_scaled, divide};
use backray_core::{Real, Result};
use backray_spectrum::eigenvalues::basis::Basis;

/// A direction p counts only if ‖Ap‖ is this many times the rounding error of that product.
const MIN_PRODUCT_TO_ROUNDING: f64 = 4.0;

pub struct Refinement<'p, T> {
    problem: Problem<'p, T>,
    /// The directions so far, and their products with A, which are orthonormal.
    ps: Basis<'p, T>,
    qs: Basis<'p, T>,
    /// The most directions that are kept.
    restart: usize,
    p: Vec<T>,
    q: Vec<T>,
    /// The best lower bound so far on ‖A‖.
    a_norm: f64,
}

impl<'p, T: Real> Refinement<'p, T> {
    pub fn new(problem: Problem<'p, T>, restart: usize) -> Result<Self> {
        Ok(Self {
            problem,
            ps: Basis::new(problem.space, problem.n(), 1)?,
            qs: Basis::new(problem.space, problem.b.len(), 1)?,
            restart,
            p: problem.image()?,
            q: problem.data()?,
            a_norm: 0.0,
        })
    }

    /// Takes a step on x and its residual r, or says why there is none to take.
    pub fn advance(&mut self, convergence: &Convergence, r: &mut [T], x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, ps, qs, restart, p, q, a_norm } = self;
        let space = problem.space;
        let r_norm = space.norm(r)?;
        problem.back(r, p)?;
        let gradient_norm = space.normalize(p)?;
        if let Some(stop) = convergence.verdict(r_norm, gradient_norm) {
            return Ok(Some(stop));
        }
        if ps.count() == *restart || space.any(ps.make_room(1).and(qs.make_room(1)).is_err())? {
            ps.truncate(0);
            qs.truncate(0);
        }

        // q = Ap is made orthonormal to the earlier ones, and p follows it.
        problem.forward(p, q)?;
        *a_norm = a_norm.max(space.norm(q)?);
        let mut h = qs.orthonormalize(q)?;
        let q_norm = h.pop().unwrap_or_default();
        ps.add_combination(-1.0, &h, p)?;
        if q_norm <= MIN_PRODUCT_TO_ROUNDING * convergence.epsilon * *a_norm * space.norm(p)? {
            let is_solved = convergence.is_nearly_consistent(r_norm)
                || convergence.is_nearly_stationary(r_norm, gradient_norm);
            return Ok(Some(if is_solved { Stop::Converged } else { Stop::Stalled }));
        }
        divide(p, q_norm);

        let step = space.dot(q, r)?;
        add_scaled(x, step, p);
        add_scaled(r, -step, q);
        ps.push(p)?;
        qs.push(q)?;
        Ok(None)
    }
}
