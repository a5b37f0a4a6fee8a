//! Golub–Kahan bidiagonalisation of [A; λI], which LSQR and LSMR share. With the damping inside the matrix the
//! penalty is λ²‖x‖² from any start, not λ²‖x − x0‖².

use super::Solution;
use super::problem::Problem;
use crate::operator::space;
use crate::{Real, Result, check};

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
        space::blend(&mut self.image, factor, 1.0, &other.image);
        space::blend(&mut self.data, factor, 1.0, &other.data);
    }
}

pub struct Bidiagonal<'p, T> {
    problem: &'p Problem<'p, T>,
    damp: f64,
    /// The left vector: its part for A, and its part for λI.
    u: [Vec<T>; 2],
    /// The right vector of the last step.
    pub v: Tracked<T>,
    next_v: Vec<T>,
    pub alpha: f64,
    pub beta: f64,
    pub residual: Vec<T>,
    /// A gradient this short is rounding.
    pub negligible: f64,
}

impl<'p, T: Real> Bidiagonal<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &[T], solution: &mut Solution<T>) -> Result<Self> {
        problem.warn_if_unmatched(solution);
        let damp = check::non_negative("damp", problem.options.damp)?;
        let residual = problem.first_residual(x)?;
        let mut u = [problem.data()?, if damp > 0.0 { problem.image()? } else { Vec::new() }];
        u[0].copy_from_slice(&residual);
        space::add_scaled(&mut u[1], -damp, x);
        let mut process = Self {
            problem,
            damp,
            u,
            v: Tracked::zero(problem)?,
            next_v: problem.image()?,
            alpha: 0.0,
            beta: 0.0,
            residual,
            negligible: 0.0,
        };
        process.normalize_and_go_back()?;
        process.negligible = T::epsilon().wide() * process.alpha * process.beta;
        Ok(process)
    }

    /// Moves on to the next right vector, and finds the β and α that follow it.
    pub fn step(&mut self) -> Result<()> {
        std::mem::swap(&mut self.v.image, &mut self.next_v);
        self.problem.forward(&self.v.image, &mut self.v.data)?;
        space::blend(&mut self.u[0], -self.alpha, 1.0, &self.v.data);
        space::blend(&mut self.u[1], -self.alpha, self.damp, &self.v.image);
        self.normalize_and_go_back()
    }

    fn normalize_and_go_back(&mut self) -> Result<()> {
        let (space, [top, bottom]) = (self.problem.space, &mut self.u);
        self.beta = space.sum(space::dot(top, top) + space::dot(bottom, bottom))?.sqrt();
        if self.beta > 0.0 {
            top.iter_mut().chain(&mut *bottom).for_each(|value| *value = T::of(value.wide() / self.beta));
        }
        self.problem.back(top, &mut self.next_v)?;
        space::add_scaled(&mut self.next_v, self.damp, bottom);
        space::add_scaled(&mut self.next_v, -self.beta, &self.v.image);
        self.alpha = space.normalize(&mut self.next_v)?;
        Ok(())
    }

    /// x ← x + length·direction.
    pub fn take_step(&mut self, x: &mut [T], length: f64, direction: &Tracked<T>) {
        space::add_scaled(x, length, &direction.image);
        space::add_scaled(&mut self.residual, -length, &direction.data);
    }
}

/// The rotation that takes (a, b) to (r, 0), as (cos, sin, r).
pub fn rotation(a: f64, b: f64) -> (f64, f64, f64) {
    let length = a.hypot(b);
    (a / length, b / length, length)
}
