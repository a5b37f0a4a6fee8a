//! Choosing the shift α that makes an unmatched iteration converge (Dong et al., 2019).

use crate::driver::{Guard, Problem, Solution};
use backray_core::operator::{Axis, Pairing};
use backray_core::require;
use backray_core::{Real, Result, check};
use backray_spectrum::eigenvalues::square::Square;
use backray_spectrum::eigenvalues::{self, Estimate};
use std::mem::take;

/// With the default subspace this is 1500 products.
const RESTARTS: usize = 23;

/// The shift α that is added to BA.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Shift<'a> {
    /// Estimate the leftmost eigenvalue, with [`Options::spectrum`](crate::Options::spectrum). For a matched
    /// operator this is 0.
    Auto,
    /// This value.
    Fixed(f64),
    /// As `Auto`, from an estimate made before.
    Estimated(&'a Estimate),
    /// Start from 0, and raise the shift or lower ω when the iteration's own steps show the need. It takes no search,
    /// and is not for GMRES.
    Adaptive,
}

/// Whether any setting of the search is given.
pub fn is_search_set(search: &eigenvalues::Options<'_>) -> bool {
    let sizes = search.mindim.or(search.maxdim).or(search.maxit);
    sizes.is_some()
        || search.tol.is_some()
        || search.seed != 0
        || search.method != eigenvalues::Method::default()
}

/// A shift as it was asked for.
pub struct Request<'a> {
    /// None for no shift, unasked.
    shift: Option<Shift<'a>>,
    search: eigenvalues::Options<'a>,
}

impl<'a> Request<'a> {
    /// Takes the settings of the search if there is to be one. Its precision and its weights are the method's.
    pub fn new(shift: Option<Shift<'a>>, given: &mut eigenvalues::Options<'a>) -> Self {
        let mut search = eigenvalues::Options::default();
        if let Some(Shift::Auto) = shift {
            search = take(given);
            given.precision = search.precision;
            given.weights = search.weights;
            search.maxit = search.maxit.or(Some(RESTARTS));
        }
        Self { shift, search }
    }

    pub fn is_given(&self) -> bool {
        self.shift.is_some()
    }

    pub fn is_adaptive(&self) -> bool {
        matches!(self.shift, Some(Shift::Adaptive))
    }

    /// Whoever asks for a shift of 0 wants to see what the plain iteration does.
    pub fn is_for_study(&self) -> bool {
        matches!(self.shift, Some(Shift::Fixed(0.0)))
    }

    /// The growth of the steps at which a run should stop.
    pub fn fatal_growth(&self) -> f64 {
        if self.is_for_study() { 1e12 } else { 1e3 }
    }

    /// α for the matrix that `square` makes, whose weights have the name `weights`. It is noted in `solution`, with
    /// the estimate behind it.
    pub fn choose<'s, T: Real>(
        &self,
        problem: &Problem<'_, T>,
        weights: &str,
        solution: &mut Solution<T>,
        square: impl FnOnce() -> Result<Square<'s, T>>,
    ) -> Result<f64> {
        let weights = problem.rays.qualify(weights);
        let alpha = match self.shift.unwrap_or(Shift::Fixed(0.0)) {
            Shift::Fixed(alpha) => check::non_negative("shift", alpha)?,
            Shift::Adaptive => 0.0,
            Shift::Auto | Shift::Estimated(_) if problem.operator.pairing() == Pairing::Matched => 0.0,
            Shift::Auto => {
                let mut estimate = eigenvalues::leftmost_of(&mut square()?, &self.search)?;
                estimate.weights = weights;
                problem.count_products(estimate.products);
                warn_if_unconverged(&estimate, solution);
                solution.estimate.insert(estimate).shift()
            }
            Shift::Estimated(estimate) => {
                check_fit(estimate, problem, &weights)?;
                solution.estimate.insert(estimate.clone()).shift()
            }
        };
        solution.shift = Some(alpha);
        Ok(alpha)
    }
}

fn warn_if_unconverged<T>(estimate: &Estimate, solution: &mut Solution<T>) {
    if !estimate.converged {
        let message = format!(
            "the estimate of the leftmost eigenvalue did not converge in {} products, as is usual when it lies close to 0; the shift {:.3e} allows for that. shift = 'adaptive' needs no estimate, but is not for GMRES",
            estimate.products,
            estimate.shift()
        );
        solution.warn("backray:solver:estimate", message);
    }
}

fn check_fit<T: Real>(estimate: &Estimate, problem: &Problem<'_, T>, weights: &str) -> Result<()> {
    let unknowns = problem.space.whole_length(Axis::Column, problem.n());
    require!(
        estimate.unknowns == unknowns,
        "shift",
        "the estimate is for an operator with {} unknowns, not {unknowns}",
        estimate.unknowns
    );
    require!(
        estimate.weights == weights,
        "shift",
        "the estimate is for the weights '{}', but this method has '{weights}'",
        estimate.weights
    );
    check::finite("shift", &[estimate.lambda.re, estimate.residual])?;
    check::non_negative("shift.rho", estimate.rho).map(drop)
}

/// The guard of a BA iteration with the shift `alpha`.
pub fn guard(pairing: Pairing, alpha: f64, fatal_growth: Option<f64>) -> Guard {
    let cause = match pairing {
        Pairing::Matched => "relaxpar is too large".into(),
        _ if alpha == 0.0 => {
            "BA has an eigenvalue with a negative real part, which shift = 'auto' cures, or relaxpar is too large".into()
        }
        _ => format!("the shift {alpha:.3e} is too small for this pair, or relaxpar is too large"),
    };
    Guard { fatal_growth, cause }
}
