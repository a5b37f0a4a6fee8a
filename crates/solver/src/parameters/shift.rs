//! Choosing the shift α that makes an unmatched iteration converge (Dong et al., 2019).

use crate::driver::{Guard, Problem, Solution};
use backray_core::operator::{Axis, Pairing};
use backray_core::require;
use backray_core::{Real, Result, check};
use backray_spectrum::eigenvalues::square::Square;
use backray_spectrum::eigenvalues::{self, Estimate};
use std::mem::take;

/// The default number of restarts of the eigenvalue search. With the default subspace that is 1500 products.
const DEFAULT_RESTARTS: usize = 23;

/// The shift α that is added to BA, so that the iteration on an unmatched pair converges (Dong et al., 2019).
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Shift<'a> {
    /// Chooses α from the leftmost eigenvalue, which is estimated with the settings in
    /// [`Options::spectrum`](crate::Options::spectrum). For a matched operator α is 0.
    Auto,
    /// A given α ≥ 0.
    Fixed(f64),
    /// Chooses α from an earlier estimate of the leftmost eigenvalue, for the same operator and weights.
    Estimated(&'a Estimate),
    /// Starts from α = 0, and raises α or lowers ω when the iteration's own steps show the need. It takes no eigenvalue
    /// search, and is not for GMRES.
    Adaptive,
}

/// Whether any setting of the eigenvalue search is given.
pub fn is_search_set(search: &eigenvalues::Options<'_>) -> bool {
    let sizes = search.mindim.or(search.maxdim).or(search.maxit);
    sizes.is_some()
        || search.tol.is_some()
        || search.seed != 0
        || search.method != eigenvalues::Method::default()
}

/// The shift that the caller asked for, with the settings of its eigenvalue search.
pub struct Request<'a> {
    /// None if the caller did not mention a shift, which is then 0.
    shift: Option<Shift<'a>>,
    search: eigenvalues::Options<'a>,
}

impl<'a> Request<'a> {
    /// Takes the settings of the eigenvalue search out of `given` if the shift is `Auto`. Its precision and weights are
    /// left there, since the search uses the method's own.
    pub fn new(shift: Option<Shift<'a>>, given: &mut eigenvalues::Options<'a>) -> Self {
        let mut search = eigenvalues::Options::default();
        if let Some(Shift::Auto) = shift {
            search = take(given);
            given.precision = search.precision;
            given.weights = search.weights;
            search.maxit = search.maxit.or(Some(DEFAULT_RESTARTS));
        }
        Self { shift, search }
    }

    pub fn is_given(&self) -> bool {
        self.shift.is_some()
    }

    pub fn is_adaptive(&self) -> bool {
        matches!(self.shift, Some(Shift::Adaptive))
    }

    /// Whether the shift is an explicit 0, which means that the caller wants to study the unshifted iteration.
    pub fn is_for_study(&self) -> bool {
        matches!(self.shift, Some(Shift::Fixed(0.0)))
    }

    /// The growth of the steps at which a run should stop.
    pub fn fatal_growth(&self) -> f64 {
        if self.is_for_study() { 1e12 } else { 1e3 }
    }

    /// Chooses α for the matrix that `square` makes, whose weights have the name `weights`. It records α in `solution`,
    /// with the eigenvalue estimate if there is one.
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

/// The reaction to divergence of a BA iteration with the shift `alpha`.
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
