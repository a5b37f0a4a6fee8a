//! The problem that CGLS, LSQR and LSMR share: min (b − Ax)ᵀM(b − Ax) + λ²‖x‖², preconditioned by D.

use super::convergence::Convergence;
use crate::algorithm::{Accepts, settings};
use crate::driver::{Problem, Solution};
use crate::options::Options;
use backray_core::operator::vector;
use backray_core::{Real, Result, check};
use backray_spectrum::Weights;
use backray_spectrum::factors::Factor;
use std::mem::take;

pub fn accepts() -> Accepts {
    Accepts { distributed: true, ray_weights: true, ..Accepts::default() }
}

settings! {
    struct Settings<'a> from options {
        /// M and D, by default identities.
        weights: Weights<'a> = options.weights.take().unwrap_or_default(),
        /// The Tikhonov parameter λ.
        damp: f64 = check::non_negative("damp", take(&mut options.damp))?,
    }
}

/// The weight M or D, with work space for its product with a vector.
pub struct Metric<'p, T> {
    factor: Factor<'p, T>,
    scratch: Vec<T>,
}

impl<T: Real> Metric<'_, T> {
    pub fn is_identity(&self) -> bool {
        matches!(self.factor, Factor::Identity)
    }

    pub fn times<'v>(&'v mut self, v: &'v [T]) -> Result<&'v [T]> {
        self.factor.times(v, &mut self.scratch)
    }

    /// This process's part of vᵀ·self·v.
    pub fn form(&mut self, v: &[T]) -> Result<f64> {
        Ok(vector::dot(v, self.times(v)?))
    }
}

pub struct LeastSquares<'p, T> {
    pub problem: Problem<'p, T>,
    pub m: Metric<'p, T>,
    pub d: Metric<'p, T>,
    pub lambda: f64,
    /// b − Ax.
    pub r: Vec<T>,
    pub convergence: Convergence,
}

impl<'p, T: Real> LeastSquares<'p, T> {
    pub fn new(
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &[T],
        solution: &mut Solution<T>,
    ) -> Result<Self> {
        let Settings { weights, damp } = Settings::take(options)?;
        problem.warn_if_unmatched("may stall", solution)?;
        let mut factors = problem.factors(weights)?;
        factors.m.make_non_negative("M")?;
        factors.d.make_non_negative("D")?;
        let mut m = Metric { factor: factors.m, scratch: Vec::new() };
        let d = Metric { factor: factors.d, scratch: Vec::new() };
        let r = problem.first_residual(x)?;
        let b_squared = problem.space.sum(m.form(problem.b)?)?;
        let r_squared = problem.space.sum(m.form(&r)?)?;
        let convergence = Convergence::new(&problem, b_squared.max(r_squared).sqrt());
        Ok(Self { problem, m, d, lambda: damp, r, convergence })
    }

    /// The square root of the objective (b − Ax)ᵀM(b − Ax) + λ²‖x‖².
    pub fn residual_norm(&mut self, x: &[T]) -> Result<f64> {
        let objective = self.m.form(&self.r)? + self.penalty(x, x);
        Ok(self.problem.space.sum(objective)?.sqrt())
    }

    /// This process's part of λ²·uᵀv.
    pub fn penalty(&self, u: &[T], v: &[T]) -> f64 {
        if self.lambda > 0.0 { self.lambda * self.lambda * vector::dot(u, v) } else { 0.0 }
    }
}
