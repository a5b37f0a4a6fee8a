//! LSQR (Paige and Saunders, 1982), whose iterate has the least residual in each Krylov space.
//! Storage: three images and four data vectors, and one more for each of λ, M and D.

use super::bidiagonal::{Bidiagonal, Tracked};
use super::least_squares::{self, LeastSquares};
use crate::algorithm::{Accepts, Algorithm, Started};
use crate::driver::{Problem, Solution, Step, Stop};
use crate::options::Options;
use backray_core::{Real, Result};
use backray_spectrum::eigenvalues::rotation::Rotation;

pub struct Lsqr;

struct State<'p, T> {
    process: Bidiagonal<'p, T>,
    w: Tracked<T>,
    /// θᵢ/ρᵢ₋₁. The update of w waits for the next step, which has A·v.
    theta_over_rho: f64,
    rho_bar: f64,
    phi_bar: f64,
}

impl<T: Real> Algorithm<T> for Lsqr {
    fn accepts(&self) -> Accepts {
        least_squares::accepts()
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        // Initialize.
        let process = Bidiagonal::new(LeastSquares::new(options, problem, x, solution)?, x)?;
        Ok(Box::new(State {
            w: Tracked::zero(&problem)?,
            theta_over_rho: 0.0,
            rho_bar: process.alpha,
            phi_bar: process.beta,
            process,
        }))
    }
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { process, w, .. } = self;

        // Test for convergence.
        let r_norm = self.phi_bar;
        let gradient_norm = self.phi_bar * self.rho_bar.abs();
        if let Some(stop) = process.system.convergence.verdict(r_norm, gradient_norm) {
            return Ok(Some(stop));
        }

        // Continue the bidiagonalization.
        if !process.step()? {
            return Ok(Some(Stop::Stalled));
        }

        // Construct and apply the next orthogonal transformation.
        let Rotation { c, s, r: rho } = Rotation::of(self.rho_bar, process.beta);
        let theta = s * process.alpha;
        let phi = c * self.phi_bar;
        self.rho_bar = -c * process.alpha;
        self.phi_bar *= s;

        // Update w and x.
        w.follow(&process.v, -self.theta_over_rho);
        process.take_step(x, phi / rho, w);
        self.theta_over_rho = theta / rho;
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.process.system.r)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn each_iterate_has_the_least_residual_of_its_krylov_space() {
        assert_minimises_over_krylov_spaces(Method::Lsqr, Measure::Residual);
    }
}
