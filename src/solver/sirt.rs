//! The simultaneous methods, and the shifted BA iteration.
//!
//! They solve (D·B·M·A + αI)x = D·B·M·b within the bounds, by x ← clamp(x + ω(D·B·M(b − Ax) − αx)).
//! Storage: one image and one data vector, besides the weights.
//! References: Hansen and Jørgensen (2018); Dong, Hansen, Hochstenbach and Riis (2019).

use super::problem::{Problem, Step};
use super::{Relaxation, Solution, Stop, relaxation, shift};
use crate::error::require;
use crate::operator::weights::Factors;
use crate::operator::{Pairing, Weighting, Weights, space};
use crate::spectrum::{self, Estimate, square::Square};
use crate::{Real, Result, check};

pub struct Sirt<'p, T> {
    problem: &'p Problem<'p, T>,
    factors: Factors<'p, T>,
    residual: Vec<T>,
    direction: Vec<T>,
    /// `direction` already holds B·M times the residual.
    has_direction: bool,
    /// For the line search: the residual and the direction before they are weighted.
    unweighted: Option<[Vec<T>; 2]>,
    shift: f64,
    /// The ω at which the iteration starts to diverge.
    bound: f64,
    omega: f64,
    is_watched: bool,
    change: Option<f64>,
}

impl<'p, T: Real> Sirt<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &[T], solution: &mut Solution<T>) -> Result<Self> {
        let (operator, options) = (problem.operator, problem.options);
        let weights = problem.method.simultaneous(options).unwrap_or_default();
        if let Relaxation::Psi3(r) = options.relaxpar {
            require!((1.0..=2.0).contains(&r), "r", "must be from 1 to 2, but is {r}");
        }
        let given_rho = options.rho.map(|rho| check::positive("rho", rho)).transpose()?;
        let mut factors = Factors::new(operator, weights)?;
        let shift =
            shift::choose(problem, weights.name(), solution, || Square::weighted(operator, &mut factors))?;
        let known_rho =
            if matches!(weights, Weights::Named(Weighting::Sart)) { Some(1.0) } else { given_rho };
        let spectrum = match (solution.estimate.clone(), known_rho) {
            (Some(estimate), None) => estimate,
            (Some(estimate), Some(rho)) => {
                Estimate { rho, ritz: [estimate.ritz, vec![rho.into()]].concat(), ..estimate }
            }
            (None, Some(rho)) => Estimate { rho, ..Estimate::default() },
            (None, None) => {
                let estimate = spectrum::dominant(
                    &mut Square::weighted(operator, &mut factors)?,
                    operator.pairing() == Pairing::Unmatched,
                )?;
                problem.count_products(estimate.products);
                // Without a shift, AIR Tools' methods go by the radius alone.
                let is_plain = problem.method != super::Method::ShiftedBa && shift == 0.0;
                if is_plain { Estimate { ritz: Vec::new(), ..estimate } } else { estimate }
            }
        };
        solution.rho = Some(spectrum.rho);
        let (bound, default) = (spectrum.relaxpar(shift) / 0.95, spectrum.relaxpar(shift));
        let (omega, unweighted) = match (options.relaxpar, relaxation::psi(options.relaxpar, 0)) {
            (Relaxation::Line, _) => (default, Some([problem.data()?, problem.image()?])),
            (_, Some(first)) => (0.5 * first * bound, None),
            (relaxpar, None) => {
                (relaxation::fixed(relaxpar, default, spectrum.relaxation_bound(shift), solution)?, None)
            }
        };
        let is_watched = operator.pairing() != Pairing::Matched
            || options.shift.is_some()
            || problem.method == super::Method::ShiftedBa;
        let (residual, direction) = (problem.first_residual(x)?, problem.image()?);
        Ok(Self {
            problem,
            factors,
            residual,
            direction,
            has_direction: false,
            unweighted,
            shift,
            bound,
            omega,
            is_watched,
            change: None,
        })
    }
}

impl<T: Real> Step<T> for Sirt<'_, T> {
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, factors, residual, direction, .. } = self;
        if let Some([plain, _]) = &mut self.unweighted {
            plain.copy_from_slice(residual);
        }
        if !self.has_direction {
            factors.m.apply(residual)?;
            problem.back(residual, direction)?;
        }
        if let Some([_, plain]) = &mut self.unweighted {
            plain.copy_from_slice(direction);
        }
        factors.d.apply(direction)?;
        if let Some([plain_residual, plain_direction]) = &self.unweighted {
            let omega = problem.space.dot(plain_residual, residual)?
                / problem.space.dot(plain_direction, direction)?;
            // At a solution this is 0/0. With a shift the residual never vanishes, and the step must be capped.
            self.omega = if !omega.is_finite() {
                0.0
            } else if self.shift > 0.0 {
                omega.min(0.95 * self.bound)
            } else {
                omega
            };
        } else if let Some(factor) = relaxation::psi(problem.options.relaxpar, k) {
            self.omega = 0.5 * factor * self.bound;
        }
        let kept = 1.0 - self.omega * self.shift;
        if self.is_watched && self.omega != 0.0 {
            space::blend(direction, self.omega, kept, x);
            problem.clamp(direction);
            self.change = Some(problem.space.distance(direction, x)? / self.omega.abs());
            x.copy_from_slice(direction);
        } else {
            space::blend(x, kept, self.omega, direction);
            problem.clamp(x);
        }
        // The next step's back product can share the pass over a stored matrix that gives the residual.
        let may_share = self.unweighted.is_none() && k + 1 < problem.limit;
        self.has_direction = may_share && problem.residual_and_back(x, &factors.m, residual, direction)?;
        if !self.has_direction {
            problem.residual(x, residual)?;
        }
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.residual)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.omega)
    }

    fn change(&self) -> Option<f64> {
        self.change
    }

    fn finish(self: Box<Self>, solution: &mut Solution<T>) {
        (solution.m, solution.d) = (self.factors.m.into_diagonal(), self.factors.d.into_diagonal());
    }
}
