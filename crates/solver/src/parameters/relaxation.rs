//! Relaxation parameters: checks of fixed ones, and the diminishing Ψ rules.

use crate::driver::Solution;
use backray_core::require;
use backray_core::{Error, Result};
use std::str::FromStr;

/// The relaxation parameter ω.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum Relaxation<'a> {
    /// The method's default: 1 for row action, 0.25 for column action, 0.7 for twin and mutual step, and for the
    /// simultaneous methods 0.95 of the ω at which they diverge. For a matched pair that gives 1.9/ρ.
    #[default]
    Default,
    /// A constant ω.
    Fixed(f64),
    /// Simultaneous methods: ω from a line search in each iteration.
    Line,
    /// Simultaneous methods: the diminishing rule Ψ₁ (Elfving, Nikazad and Hansen, 2010).
    Psi1,
    /// Simultaneous methods: the modified rule Ψ₁, which is Ψ₁ times 2.
    Psi1Modified,
    /// Simultaneous methods: the diminishing rule Ψ₂ (Elfving, Nikazad and Hansen, 2010).
    Psi2,
    /// Simultaneous methods: the modified rule Ψ₂, which is Ψ₂ times 1.5.
    Psi2Modified,
    /// Simultaneous methods: the diminishing rule Ψ₃ (Nikazad and Karimpour, 2016), with its exponent r from 1 to 2.
    Psi3(f64),
    /// Row action: ω as a function of (sweep − 1)·m + i, where sweeps and the row number i count from 1.
    Function(&'a dyn Fn(usize) -> Result<f64>),
}

impl FromStr for Relaxation<'_> {
    type Err = Error;

    /// Parses the name of a rule, in any letter case; `psi3` has r = 1.5.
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
pub fn fixed<T>(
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

/// The product ω·ρ of a Ψ rule for the step from iterate `k`; None for other choices.
pub fn psi(rule: Relaxation<'_>, k: usize) -> Option<f64> {
    let formula: &dyn Fn(Zeta) -> f64 = match rule {
        Relaxation::Psi1 => &|zeta| 2.0 * zeta.gap,
        Relaxation::Psi1Modified => &|zeta| 4.0 * zeta.gap,
        Relaxation::Psi2 => &|zeta| 2.0 * zeta.gap / zeta.power_gap.powi(2),
        Relaxation::Psi2Modified => &|zeta| 3.0 * zeta.gap / zeta.power_gap.powi(2),
        Relaxation::Psi3(r) => &move |zeta| 2.0 * zeta.gap.powf(r - 1.0) * zeta.power_gap.powi(2),
        _ => return None,
    };
    Some(if k < 2 { std::f64::consts::SQRT_2 } else { formula(Zeta::new(k)) })
}

/// The root ζₖ in (0, 1) of (2k − 1)·y^(k−1) = 1 + y + ... + y^(k−2). It is stored as distances from 1, which lose no
/// digits as ζₖ nears 1.
pub struct Zeta {
    /// 1 − ζₖ.
    pub gap: f64,
    /// 1 − ζₖᵏ.
    pub power_gap: f64,
}

impl Zeta {
    /// Computes ζₖ, for k ≥ 2.
    pub fn new(k: usize) -> Self {
        let k = k as f64;
        // Summing the series gives y^(k−1)·(1 + (2k − 1)(1 − y)) = 1. Its logarithm is concave in the gap 1 − y, so
        // Newton's method descends to the root from any larger gap.
        let mut gap = 1.5 / k;
        for _ in 0..12 {
            let value = (k - 1.0) * (-gap).ln_1p() + ((2.0 * k - 1.0) * gap).ln_1p();
            let slope = (2.0 * k - 1.0) / (1.0 + (2.0 * k - 1.0) * gap) - (k - 1.0) / (1.0 - gap);
            gap -= value / slope;
        }
        Self { gap, power_gap: -(k * (-gap).ln_1p()).exp_m1() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nikazad and Karimpour (2016), Table 1.
    #[test]
    fn the_roots_are_the_papers() {
        for (k, zeta) in [(2, 0.3333), (3, 0.5583), (10, 0.8719), (31, 0.9592)] {
            assert!((1.0 - Zeta::new(k).gap - zeta).abs() < 5e-5, "{k}");
        }
    }

    #[test]
    fn the_rules_at_a_root_of_one_third() {
        for (rule, want) in [
            (Relaxation::Psi1, 4.0 / 3.0),
            (Relaxation::Psi1Modified, 8.0 / 3.0),
            (Relaxation::Psi2, 27.0 / 16.0),
            (Relaxation::Psi2Modified, 81.0 / 32.0),
            (Relaxation::Psi3(2.0), 256.0 / 243.0),
        ] {
            assert!((psi(rule, 2).unwrap() - want).abs() < 1e-14, "{want}");
            assert_eq!(psi(rule, 1), Some(2f64.sqrt()));
        }
    }
}
