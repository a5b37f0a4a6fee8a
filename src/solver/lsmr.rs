//! LSMR (Fong and Saunders, 2011): min ‖Ax − b‖² + λ²‖x‖², with the least gradient in each Krylov space.
//! Storage: five images and five data vectors.

use super::bidiagonal::{Bidiagonal, Tracked, rotation};
use super::problem::{Problem, Step};
use super::{Solution, Stop};
use crate::{Real, Result};

pub struct Lsmr<'p, T> {
    process: Bidiagonal<'p, T>,
    /// LSQR's direction, and the share of it in the next.
    h: Tracked<T>,
    carried: f64,
    direction: Tracked<T>,
    alpha_bar: f64,
    /// The gradient's norm, up to its sign.
    zeta_bar: f64,
    /// The second rotation, and the product of the two diagonal entries, of the last step.
    turn: (f64, f64),
    diagonal: f64,
}

impl<'p, T: Real> Lsmr<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &[T], solution: &mut Solution<T>) -> Result<Self> {
        let process = Bidiagonal::new(problem, x, solution)?;
        let (h, direction) = (Tracked::zero(problem)?, Tracked::zero(problem)?);
        Ok(Self {
            h,
            carried: 0.0,
            direction,
            alpha_bar: process.alpha,
            zeta_bar: process.alpha * process.beta,
            turn: (1.0, 0.0),
            diagonal: 1.0,
            process,
        })
    }
}

impl<T: Real> Step<T> for Lsmr<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let process = &mut self.process;
        if self.zeta_bar.abs() <= process.negligible {
            return Ok(Some(Stop::Converged));
        }
        process.step()?;
        self.h.follow(&process.v, self.carried);
        let (cos, sin, rho) = rotation(self.alpha_bar, process.beta);
        let theta = sin * process.alpha;
        let (cos_bar, sin_bar, rho_bar) = rotation(self.turn.0 * rho, theta);
        self.direction.follow(&self.h, -self.turn.1 * rho * rho / self.diagonal);
        (self.turn, self.diagonal) = ((cos_bar, sin_bar), rho * rho_bar);
        process.take_step(x, cos_bar * self.zeta_bar / self.diagonal, &self.direction);
        (self.carried, self.alpha_bar, self.zeta_bar) =
            (-theta / rho, cos * process.alpha, -sin_bar * self.zeta_bar);
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.process.residual)
    }
}
