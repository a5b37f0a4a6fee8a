//! Conjugate gradients for least squares (Hestenes and Stiefel, 1952).
//!
//! It solves min ‖M^½(Ax − b)‖, preconditioned by D. Each step is an exact line search, so the weighted residual
//! never grows, even past convergence or for an unmatched pair. Storage: three images and three data vectors.

use super::problem::{Problem, Step};
use super::{Solution, Stop};
use crate::operator::space;
use crate::operator::weights::{Factor, Factors};
use crate::{Real, Result};

pub struct Cgls<'p, T> {
    problem: &'p Problem<'p, T>,
    factors: Factors<'p, T>,
    residual: Vec<T>,
    gradient: Vec<T>,
    direction: Vec<T>,
    /// A times the direction.
    image: Vec<T>,
    /// Room for M and for D times a vector.
    weighted: [Vec<T>; 2],
    /// gᵀDg of the last gradient, and of the first.
    gamma: Option<(f64, f64)>,
}

/// `factor` times `vector`, in `room` if that takes any.
fn weigh<'v, T: Real>(factor: &mut Factor<'_, T>, vector: &'v [T], room: &'v mut [T]) -> Result<&'v [T]> {
    if let Factor::Identity = factor {
        return Ok(vector);
    }
    room.copy_from_slice(vector);
    factor.apply(room).map(|()| &*room)
}

impl<'p, T: Real> Cgls<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &[T], solution: &mut Solution<T>) -> Result<Self> {
        problem.warn_if_unmatched(solution);
        let factors = Factors::new(problem.operator, problem.options.weights.unwrap_or_default())?;
        let room = |factor: &Factor<'_, T>, make: fn(&Problem<'p, T>) -> Result<Vec<T>>| {
            if let Factor::Identity = factor { Ok(Vec::new()) } else { make(problem) }
        };
        let weighted = [room(&factors.m, Problem::data)?, room(&factors.d, Problem::image)?];
        let (residual, image) = (problem.first_residual(x)?, problem.data()?);
        Ok(Self {
            problem,
            factors,
            residual,
            gradient: problem.image()?,
            direction: problem.image()?,
            image,
            weighted,
            gamma: None,
        })
    }
}

impl<T: Real> Step<T> for Cgls<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self {
            problem,
            factors,
            residual,
            gradient,
            direction,
            image,
            weighted: [data_room, image_room],
            ..
        } = self;
        problem.back(weigh(&mut factors.m, residual, data_room)?, gradient)?;
        let descent = weigh(&mut factors.d, gradient, image_room)?;
        let gamma = problem.space.dot(gradient, descent)?;
        let (previous, first) = self.gamma.unwrap_or((f64::INFINITY, gamma));
        if gamma <= T::epsilon().wide().powi(2) * first {
            return Ok(Some(Stop::Converged));
        }
        self.gamma = Some((gamma, first));
        space::blend(direction, gamma / previous, 1.0, descent);
        problem.forward(direction, image)?;
        let weighted_image = weigh(&mut factors.m, image, data_room)?;
        let length =
            problem.space.dot(residual, weighted_image)? / problem.space.dot(image, weighted_image)?;
        if !length.is_finite() {
            return Ok(Some(Stop::Converged));
        }
        space::add_scaled(x, length, direction);
        space::add_scaled(residual, -length, image);
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.residual)
    }
}
