//! Choosing the shift α that makes an unmatched iteration converge (Dong et al., 2019).

use super::problem::Problem;
use super::{Method, Shift, Solution};
use crate::error::require;
use crate::operator::Pairing;
use crate::spectrum::{self, square::Square};
use crate::{Real, Result, check};

/// With the default subspace this is 1500 products.
const RESTARTS: usize = 23;

/// The shift for the matrix that `square` makes, whose weights have the name `weights`. It is noted in
/// `solution`, with the estimate behind it.
pub fn choose<'s, T: Real>(
    problem: &Problem<'_, T>,
    weights: &str,
    solution: &mut Solution<T>,
    square: impl FnOnce() -> Result<Square<'s, T>>,
) -> Result<f64> {
    let default = if problem.method == Method::ShiftedBa { Shift::Auto } else { Shift::Fixed(0.0) };
    let shift = match problem.options.shift.unwrap_or(default) {
        Shift::Fixed(shift) => check::non_negative("shift", shift)?,
        Shift::Auto | Shift::Estimated(_) if problem.operator.pairing() == Pairing::Matched => 0.0,
        Shift::Auto => {
            let options = spectrum::Options {
                maxit: problem.options.spectrum.maxit.or(Some(RESTARTS)),
                ..problem.options.spectrum
            };
            let estimate = solution.estimate.insert(spectrum::leftmost_of(&mut square()?, &options)?);
            estimate.weights = weights.into();
            problem.count_products(estimate.products);
            let (shift, products) = (estimate.shift(), estimate.products);
            if !estimate.converged {
                solution.warn("backray:solver:estimate", format!("the estimate of the leftmost eigenvalue did not converge in {products} products, as is usual when it lies close to 0; the shift {shift:.3e} allows for that"));
            }
            shift
        }
        Shift::Estimated(estimate) => {
            let unknowns =
                problem.space.whole_length(crate::operator::Axis::Column, problem.operator.shape().1);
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
            check::non_negative("shift.rho", estimate.rho)?;
            solution.estimate.insert(estimate.clone()).shift()
        }
    };
    solution.shift = Some(shift);
    Ok(shift)
}
