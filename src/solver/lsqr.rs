//! LSQR (Paige and Saunders, 1982): min ‖Ax − b‖² + λ²‖x‖², with the least residual in each Krylov space.
//! Storage: four images and four data vectors.

use super::bidiagonal::{Bidiagonal, Tracked, rotation};
use super::problem::{Problem, Step};
use super::{Solution, Stop};
use crate::{Real, Result};

pub struct Lsqr<'p, T> {
    process: Bidiagonal<'p, T>,
    direction: Tracked<T>,
    /// The share of the last direction in the next.
    carried: f64,
    rho_bar: f64,
    phi_bar: f64,
}

impl<'p, T: Real> Lsqr<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &[T], solution: &mut Solution<T>) -> Result<Self> {
        let process = Bidiagonal::new(problem, x, solution)?;
        Ok(Self {
            direction: Tracked::zero(problem)?,
            carried: 0.0,
            rho_bar: process.alpha,
            phi_bar: process.beta,
            process,
        })
    }
}

impl<T: Real> Step<T> for Lsqr<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let process = &mut self.process;
        if (self.phi_bar * self.rho_bar).abs() <= process.negligible {
            return Ok(Some(Stop::Converged));
        }
        process.step()?;
        self.direction.follow(&process.v, self.carried);
        let (cos, sin, rho) = rotation(self.rho_bar, process.beta);
        process.take_step(x, cos * self.phi_bar / rho, &self.direction);
        (self.carried, self.rho_bar, self.phi_bar) =
            (-sin * process.alpha / rho, -cos * process.alpha, sin * self.phi_bar);
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.process.residual)
    }
}
