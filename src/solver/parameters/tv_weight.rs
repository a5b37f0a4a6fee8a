//! The weight λ of a total-variation penalty.

use crate::solver::driver::Problem;
use crate::{Real, Result};

/// λ = `share`·max|AᵀMb|, with which the picture does not depend on the units of length, data or weights.
/// `root_m` is the diagonal of M^½, or empty for the identity.
pub fn penalty<T: Real>(problem: &Problem<'_, T>, share: f64, root_m: &[T]) -> Result<f64> {
    let mut weighted_b = problem.data()?;
    weighted_b.copy_from_slice(problem.b);
    weighted_b.iter_mut().zip(root_m).for_each(|(b, &root)| *b *= root * root);
    let mut gradient = problem.image()?;
    problem.transposed(&weighted_b, &mut gradient)?;
    Ok(share * gradient.iter().fold(0.0, |largest, value| value.wide().abs().max(largest)))
}
