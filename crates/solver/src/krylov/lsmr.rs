//! LSMR (Fong and Saunders, 2011), whose iterate has the least gradient in each Krylov space.
//! Storage: four images and five data vectors, and one more for each of λ, M and D.

use super::bidiagonal::{Bidiagonal, Tracked};
use super::least_squares::{self, LeastSquares};
use crate::algorithm::{Accepts, Algorithm, Started};
use crate::driver::{Problem, Solution, Step, Stop};
use crate::options::Options;
use backray_core::{Real, Result};
use backray_spectrum::eigenvalues::rotation::Rotation;

pub struct Lsmr;

/// What step k needs of step k − 1.
struct Previous {
    rho: f64,
    rho_bar: f64,
    c_bar: f64,
    s_bar: f64,
    /// θₖ. The update of h waits for step k, which has A·vₖ.
    theta: f64,
}

struct State<'p, T> {
    process: Bidiagonal<'p, T>,
    h: Tracked<T>,
    h_bar: Tracked<T>,
    alpha_bar: f64,
    zeta_bar: f64,
    previous: Previous,
}

impl<T: Real> Algorithm<T> for Lsmr {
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
            h: Tracked::zero(&problem)?,
            h_bar: Tracked::zero(&problem)?,
            alpha_bar: process.alpha,
            zeta_bar: process.alpha * process.beta,
            previous: Previous { rho: 1.0, rho_bar: 1.0, c_bar: 1.0, s_bar: 0.0, theta: 0.0 },
            process,
        }))
    }
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { process, h, h_bar, previous, .. } = self;

        // Test for convergence.
        let r_norm = process.system.residual_norm(x)?;
        let gradient_norm = self.zeta_bar.abs();
        if let Some(stop) = process.system.convergence.verdict(r_norm, gradient_norm) {
            return Ok(Some(stop));
        }

        // Continue the bidiagonalization.
        if !process.step()? {
            return Ok(Some(Stop::Stalled));
        }

        // Construct and apply the rotation Pₖ.
        let Rotation { c, s, r: rho } = Rotation::of(self.alpha_bar, process.beta);
        let theta = s * process.alpha;
        self.alpha_bar = c * process.alpha;

        // Construct and apply the rotation P̄ₖ.
        let theta_bar = previous.s_bar * rho;
        let Rotation { c: c_bar, s: s_bar, r: rho_bar } = Rotation::of(previous.c_bar * rho, theta);
        let zeta = c_bar * self.zeta_bar;
        self.zeta_bar *= -s_bar;

        // Update h, h̄ and x.
        h.follow(&process.v, -previous.theta / previous.rho);
        h_bar.follow(h, -theta_bar * rho / (previous.rho * previous.rho_bar));
        process.take_step(x, zeta / (rho * rho_bar), h_bar);
        *previous = Previous { rho, rho_bar, c_bar, s_bar, theta };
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
    fn each_iterate_has_the_least_gradient_of_its_krylov_space() {
        assert_minimises_over_krylov_spaces(Method::Lsmr, Measure::Gradient);
    }
}
