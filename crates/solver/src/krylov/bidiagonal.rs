//! Golub–Kahan bidiagonalisation of [A; λI], which LSQR and LSMR share:
//!
//! ```text
//! βₖ₊₁·uₖ₊₁ = [A; λI]·vₖ − αₖ·uₖ
//! αₖ₊₁·pₖ₊₁ = [AᵀM, λI]·uₖ₊₁ − βₖ₊₁·pₖ,    vₖ₊₁ = D·pₖ₊₁
//! ```
//!
//! Each u has length 1 in the norm of M, and each p in the norm of D. With the damping inside the matrix the penalty is
//! λ²‖x‖² from any start, not λ²‖x − x0‖².

use super::least_squares::LeastSquares;
use crate::driver::Problem;
use backray_core::operator::vector::{add_scaled, blend, divide, dot};
use backray_core::runtime::memory;
use backray_core::{Real, Result};

/// An image together with A times it, so that the residual follows the iterate without a product.
pub struct Tracked<T> {
    image: Vec<T>,
    data: Vec<T>,
}

impl<T: Real> Tracked<T> {
    pub fn zero(problem: &Problem<'_, T>) -> Result<Self> {
        Ok(Self { image: problem.image()?, data: problem.data()? })
    }

    /// self ← other + factor·self.
    pub fn follow(&mut self, other: &Self, factor: f64) {
        blend(&mut self.image, factor, 1.0, &other.image);
        blend(&mut self.data, factor, 1.0, &other.data);
    }
}

/// The state of the bidiagonalisation. After k steps it holds vₖ, and the α and β of index k + 1.
pub struct Bidiagonal<'p, T> {
    pub system: LeastSquares<'p, T>,
    pub alpha: f64,
    pub beta: f64,
    pub v: Tracked<T>,
    next_v: Vec<T>,
    /// The vector p; empty if D is the identity, since p is then v.
    p: Vec<T>,
    /// The part of u that goes with A.
    u_data: Vec<T>,
    /// The part of u that goes with λI; empty without damping.
    u_image: Vec<T>,
}

impl<'p, T: Real> Bidiagonal<'p, T> {
    /// Starts the process with β₁u₁ as the residual of `x`.
    pub fn new(system: LeastSquares<'p, T>, x: &[T]) -> Result<Self> {
        let problem = system.problem;
        let image_if = |is_needed: bool| if is_needed { problem.image() } else { Ok(Vec::new()) };
        let mut process = Self {
            alpha: 0.0,
            beta: 0.0,
            v: Tracked::zero(&problem)?,
            next_v: problem.image()?,
            p: image_if(!system.d.is_identity())?,
            u_data: memory::converted("a data vector", &system.r)?,
            u_image: image_if(system.lambda > 0.0)?,
            system,
        };
        add_scaled(&mut process.u_image, -process.system.lambda, x);
        process.normalize_u()?;
        process.find_next_v()?;
        Ok(process)
    }

    /// Takes one step. Returns false if indefinite weights gave a negative squared norm, so that the process cannot go
    /// on.
    pub fn step(&mut self) -> Result<bool> {
        std::mem::swap(&mut self.v.image, &mut self.next_v);
        self.system.problem.forward(&self.v.image, &mut self.v.data)?;
        blend(&mut self.u_data, -self.alpha, 1.0, &self.v.data);
        blend(&mut self.u_image, -self.alpha, self.system.lambda, &self.v.image);
        self.normalize_u()?;
        self.system.convergence.bound_matrix_norm(self.alpha.hypot(self.beta));
        self.find_next_v()?;
        Ok((self.alpha + self.beta).is_finite())
    }

    fn normalize_u(&mut self) -> Result<()> {
        let squares = self.system.m.form(&self.u_data)? + dot(&self.u_image, &self.u_image);
        self.beta = root::<T>(self.system.problem.space.sum(squares)?, self.alpha);
        divide(&mut self.u_data, self.beta);
        divide(&mut self.u_image, self.beta);
        Ok(())
    }

    fn find_next_v(&mut self) -> Result<()> {
        let Self { system, next_v, p, .. } = self;
        let space = system.problem.space;
        system.problem.back(system.m.times(&self.u_data)?, next_v)?;
        add_scaled(next_v, system.lambda, &self.u_image);
        if system.d.is_identity() {
            add_scaled(next_v, -self.beta, &self.v.image);
            self.alpha = space.normalize(next_v)?;
            return Ok(());
        }
        blend(p, -self.beta, 1.0, next_v);
        next_v.copy_from_slice(system.d.times(p)?);
        self.alpha = root::<T>(space.dot(p, next_v)?, self.beta);
        divide(p, self.alpha);
        divide(next_v, self.alpha);
        Ok(())
    }

    /// x ← x + length·direction.
    pub fn take_step(&mut self, x: &mut [T], length: f64, direction: &Tracked<T>) {
        add_scaled(x, length, &direction.image);
        add_scaled(&mut self.system.r, -length, &direction.data);
    }
}

/// The norm whose square is `square`. Singular weights can make the square slightly negative. That counts as 0 if it is
/// rounding error relative to `neighbour`, the previous entry of the bidiagonal matrix.
fn root<T: Real>(square: f64, neighbour: f64) -> f64 {
    let is_rounding = square < 0.0 && -square <= T::epsilon().wide().sqrt() * neighbour * neighbour;
    if is_rounding { 0.0 } else { square.sqrt() }
}
