//! When a least-squares problem is solved: the rules S1 and S2 of Paige and Saunders (1982), at the level of
//! rounding. Either says that x is the exact solution of a problem as near to ours as this precision can tell.
//!
//! A gradient that is merely small relative to the first one is no such proof: a small singular value makes the
//! gradient small while its component of the solution is still missing.

use crate::driver::{Problem, Stop};
use backray_core::{Precision, Real};

/// The rounding error of one product and one update, in units of ε.
const STEP_ROUNDING: f64 = 4.0;
/// The rounding error of a whole cycle of GMRES, in units of ε.
const CYCLE_ROUNDING: f64 = 256.0;

pub struct Convergence {
    /// The machine epsilon ε of the products.
    pub epsilon: f64,
    pub b_norm: f64,
    /// The best lower bound so far on the norm of the matrix that maps the residual to the gradient.
    pub matrix_norm: f64,
}

impl Convergence {
    /// `b_norm` is the norm of the data, or of the first residual if that is larger.
    pub fn new<T: Real>(problem: &Problem<'_, T>, b_norm: f64) -> Self {
        let epsilon = match problem.operator.precision() {
            Precision::Single => f32::EPSILON.into(),
            _ => T::epsilon().wide(),
        };
        Self { epsilon, b_norm, matrix_norm: 0.0 }
    }

    pub fn bound_matrix_norm(&mut self, lower_bound: f64) {
        if lower_bound.is_finite() {
            self.matrix_norm = self.matrix_norm.max(lower_bound);
        }
    }

    /// S1: the equations hold.
    pub fn is_consistent(&self, r_norm: f64) -> bool {
        r_norm <= STEP_ROUNDING * self.epsilon * self.b_norm
    }

    /// S1 with the looser tolerance of a whole GMRES cycle, for a method that has stopped making progress.
    pub fn is_nearly_consistent(&self, r_norm: f64) -> bool {
        r_norm <= CYCLE_ROUNDING * self.epsilon * self.b_norm
    }

    /// Whether the residual is so small that singular values below √ε·‖A‖ can explain it, which GMRES cannot resolve.
    pub fn is_below_squared_precision(&self, r_norm: f64) -> bool {
        r_norm <= (CYCLE_ROUNDING * self.epsilon).sqrt() * self.b_norm
    }

    /// S2: what is left of the residual cannot be reduced.
    pub fn is_stationary(&self, r_norm: f64, gradient_norm: f64) -> bool {
        gradient_norm <= STEP_ROUNDING * self.epsilon * self.matrix_norm * r_norm
    }

    /// S2 with the looser tolerance of a whole GMRES cycle, for a method that has stopped making progress.
    pub fn is_nearly_stationary(&self, r_norm: f64, gradient_norm: f64) -> bool {
        gradient_norm <= CYCLE_ROUNDING * self.epsilon * self.matrix_norm * r_norm
    }

    /// Why the method must stop, if it must. A norm that is not finite comes from indefinite weights.
    pub fn verdict(&self, r_norm: f64, gradient_norm: f64) -> Option<Stop> {
        if !(r_norm + gradient_norm).is_finite() {
            return Some(Stop::Stalled);
        }
        (self.is_consistent(r_norm) || self.is_stationary(r_norm, gradient_norm)).then_some(Stop::Converged)
    }
}
