//! The monotone error rule (Hämarik and Tautenhahn, 2001): stop when rₖ₋₁ᵀ(rₖ₋₁ + rₖ)/(2‖rₖ₋₁‖) ≤ τδ.

use super::discrepancy::checked_tau_delta;
use crate::driver::{Needs, Observation, Problem, Rule, Stop, Verdict};
use backray_core::operator::space::Space;
use backray_core::{Real, Result};

pub struct MonotoneError<'p, T> {
    tau_delta: f64,
    space: Space<'p>,
    /// The previous residual rₖ₋₁.
    previous: Vec<T>,
}

/// The rule's left-hand side rₖ₋₁ᵀ(rₖ₋₁ + rₖ)/(2‖rₖ₋₁‖).
pub fn monotone_error<T: Real>(space: Space<'_>, previous: &[T], r: &[T]) -> Result<f64> {
    let norm = space.norm(previous)?;
    let inner_product = space.dot(previous, r)?;
    Ok(if norm > 0.0 { 0.5 * (norm + inner_product / norm) } else { 0.0 })
}

impl<'p, T: Real> MonotoneError<'p, T> {
    pub fn new(tau_delta: f64, problem: &Problem<'p, T>) -> Result<Self> {
        Ok(Self { tau_delta: checked_tau_delta(tau_delta)?, space: problem.space, previous: problem.data()? })
    }
}

impl<T: Real> Rule<T> for MonotoneError<'_, T> {
    fn reason(&self) -> Stop {
        Stop::MonotoneError
    }

    fn needs(&self) -> Needs {
        Needs::Residual
    }

    fn judge(&mut self, now: &Observation<'_, T>) -> Result<Verdict> {
        let holds = now.k > 0 && monotone_error(self.space, &self.previous, now.residual)? <= self.tau_delta;
        self.previous.copy_from_slice(now.residual);
        Ok(Verdict::stop_if(holds))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn it_stops_where_its_inequality_first_holds() {
        let system = System::noisy_scan();
        let r = system.residuals(Method::Sart, 30);
        let side = |k: usize| r[k - 1].transpose() * (&r[k - 1] + &r[k]) / (2.0 * r[k - 1].norm_l2());
        let taudelta = 0.5 * (side(14) + side(15));
        let want = (1..30).find(|&k| side(k) <= taudelta).unwrap();
        let stoprule = StopRule::MonotoneError { taudelta };
        let solution = system.solve(Method::Sart, 30, &Options { stoprule, ..Options::default() });
        assert_eq!((solution.finaliter, solution.stop), (want, Stop::MonotoneError));
    }
}
