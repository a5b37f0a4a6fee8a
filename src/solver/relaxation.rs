//! Relaxation parameters: checks of fixed ones, and the diminishing Ψ rules.

use super::{Relaxation, Solution};
use crate::error::require;
use crate::{Error, Real, Result};
use std::str::FromStr;

impl FromStr for Relaxation<'_> {
    type Err = Error;

    /// In any letter case; `psi3` has r = 1.5.
    fn from_str(name: &str) -> Result<Self> {
        Ok(match name.to_ascii_lowercase().as_str() {
            "line" => Self::Line,
            "psi1" => Self::Psi1,
            "psi1mod" => Self::Psi1Modified,
            "psi2" => Self::Psi2,
            "psi2mod" => Self::Psi2Modified,
            "psi3" => Self::Psi3(1.5),
            _ => {
                return Err(Error::invalid(
                    "relaxpar",
                    format!(
                        "'{name}' is unknown; use a number, 'line', 'psi1', 'psi1mod', 'psi2', 'psi2mod' or 'psi3'"
                    ),
                ));
            }
        })
    }
}

/// The ω of a method that takes only a number. One outside (0, `bound`) draws AIR Tools' warning.
pub(super) fn fixed<T: Real>(
    relaxpar: Relaxation<'_>,
    default: f64,
    bound: f64,
    solution: &mut Solution<T>,
) -> Result<f64> {
    let omega = match relaxpar {
        Relaxation::Default => return Ok(default),
        Relaxation::Fixed(omega) => omega,
        Relaxation::Function(_) => {
            return Err(Error::invalid("relaxpar", "a function is for the row-action methods only"));
        }
        _ => return Err(Error::invalid("relaxpar", "a named rule is for the simultaneous methods only")),
    };
    require!(omega.is_finite(), "relaxpar", "must be finite");
    if omega <= 0.0 || omega >= bound {
        solution.warn(
            "MATLAB:UnstableRelaxParam",
            format!("relaxpar: {omega} is outside the interval (0, {bound}) in which the method converges"),
        );
    }
    Ok(omega)
}

/// ω·ρ of a Ψ rule for the step from iterate `k`; None for other choices.
pub fn psi(rule: Relaxation<'_>, k: usize) -> Option<f64> {
    let (factor, power_of_gap, power_of_tail) = match rule {
        Relaxation::Psi1 => (1.0, 1.0, 0),
        Relaxation::Psi1Modified => (2.0, 1.0, 0),
        Relaxation::Psi2 => (1.0, 1.0, -2),
        Relaxation::Psi2Modified => (1.5, 1.0, -2),
        Relaxation::Psi3(r) => (1.0, r - 1.0, 2),
        _ => return None,
    };
    if k < 2 {
        return Some(std::f64::consts::SQRT_2);
    }
    let (gap, tail) = zeta_gaps(k);
    Some(2.0 * factor * gap.powf(power_of_gap) * tail.powi(power_of_tail))
}

/// 1 − ζ and 1 − ζᵏ, for the root ζ in (0, 1) of (2k − 1)·y^(k−1) = 1 + y + ... + y^(k−2), with k ≥ 2.
pub fn zeta_gaps(k: usize) -> (f64, f64) {
    let k = k as f64;
    // Summing the series gives y^(k−1)·(1 + (2k − 1)(1 − y)) = 1. Its logarithm is concave in the gap 1 − y, so
    // Newton's method descends to the root from any larger gap.
    let mut gap = 1.5 / k;
    for _ in 0..12 {
        let value = (k - 1.0) * (-gap).ln_1p() + ((2.0 * k - 1.0) * gap).ln_1p();
        gap -= value / ((2.0 * k - 1.0) / (1.0 + (2.0 * k - 1.0) * gap) - (k - 1.0) / (1.0 - gap));
    }
    (gap, -(k * (-gap).ln_1p()).exp_m1())
}
