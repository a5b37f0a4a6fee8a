//! AB-GMRES and BA-GMRES (Hansen, Hayami and Morikuni, 2022), which need neither a transpose nor an ω.
//!
//! GMRES runs on (AB + αI)y = b − A·x0 with x = x0 + By, or on (BA + αI)x = Bb.
//! Storage: one image and one data vector for each iteration since the last restart.

use super::problem::{Problem, Step};
use super::{Method, Solution, Stop, shift};
use crate::operator::Weights;
use crate::operator::space;
use crate::operator::weights::Factors;
use crate::spectrum::basis::Basis;
use crate::spectrum::least_squares::LeastSquares;
use crate::spectrum::square::Square;
use crate::{Real, Result, check};

pub struct Gmres<'p, T> {
    problem: &'p Problem<'p, T>,
    is_ab: bool,
    shift: f64,
    restart: usize,
    /// The Krylov basis V, and its first product: BV or AV.
    basis: Basis<'p, T>,
    halfway: Basis<'p, T>,
    small: LeastSquares,
    /// The small problem's last solution and residual, from which the iterate and its residual are updated.
    last: (Vec<f64>, Vec<f64>),
    residual: Vec<T>,
    /// For AB-GMRES, αy.
    shifted: Vec<T>,
    work: Vec<T>,
    half: Vec<T>,
    /// The norms of the right-hand side and, roughly, of the matrix.
    norms: (Option<f64>, f64),
}

impl<'p, T: Real> Gmres<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &[T], solution: &mut Solution<T>) -> Result<Self> {
        let restart = check::at_least_one("restart", problem.options.restart.unwrap_or(usize::MAX))?;
        let mut plain = Factors::new(problem.operator, Weights::default())?;
        let shift = shift::choose(problem, Weights::default().name(), solution, || {
            Square::weighted(problem.operator, &mut plain)
        })?;
        let is_ab = problem.method == Method::AbGmres;
        let (work, half) =
            if is_ab { (problem.data()?, problem.image()?) } else { (problem.image()?, problem.data()?) };
        // A basis that is known to fill up is refused now if it will not fit; any other grows as needed.
        let expected = if restart < problem.limit { restart } else { 1 };
        Ok(Self {
            problem,
            is_ab,
            shift,
            restart,
            basis: Basis::new(problem.space, work.len(), expected + 1)?,
            halfway: Basis::new(problem.space, half.len(), expected)?,
            small: LeastSquares::new(0.0),
            last: Default::default(),
            residual: problem.first_residual(x)?,
            shifted: if is_ab && shift > 0.0 { problem.data()? } else { Vec::new() },
            work,
            half,
            norms: (None, 0.0),
        })
    }

    fn begin_cycle(&mut self, x: &[T]) -> Result<()> {
        if self.is_ab {
            self.work.copy_from_slice(&self.residual);
            space::add_scaled(&mut self.work, -1.0, &self.shifted);
        } else {
            self.problem.back(&self.residual, &mut self.work)?;
            space::add_scaled(&mut self.work, -self.shift, x);
        }
        let beta = self.problem.space.normalize(&mut self.work)?;
        self.norms.0.get_or_insert(beta);
        (self.small, self.last) = (LeastSquares::new(beta), (Vec::new(), vec![beta]));
        self.halfway.truncate(0);
        self.basis.truncate(0);
        self.basis.push(&self.work)
    }
}

/// `new` less `old`, which is one shorter and is replaced by it.
fn difference(old: &mut Vec<f64>, new: Vec<f64>) -> Vec<f64> {
    let change = new.iter().zip(old.iter().chain(&[0.0])).map(|(new, old)| new - old).collect();
    *old = new;
    change
}

impl<T: Real> Step<T> for Gmres<'_, T> {
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let problem = self.problem;
        // Running out of memory is a reason to restart, not to lose the work so far.
        let is_full = problem.space.any(self.basis.make_room(1).and(self.halfway.make_room(1)).is_err())?;
        if k == 0 || is_full || self.halfway.count() == self.restart {
            self.begin_cycle(x)?;
        }
        let (epsilon, size, start) = (T::epsilon().wide(), self.halfway.count(), self.norms.0.unwrap_or(0.0));
        if self.small.residual_norm() <= epsilon * start {
            return Ok(Some(Stop::Converged));
        }
        if self.is_ab {
            problem.back(self.basis.vector(size), &mut self.half)?;
            problem.forward(&self.half, &mut self.work)?;
        } else {
            problem.forward(self.basis.vector(size), &mut self.half)?;
            problem.back(&self.half, &mut self.work)?;
        }
        let mut column = self.basis.orthonormalize(&mut self.work)?;
        column[size] += self.shift;
        self.norms.1 = self.norms.1.max(space::dot(&column, &column).sqrt());
        let is_regular = self.small.push(column);
        let solution = self.small.solution();
        // On a singular system GMRES ends by growing along the null space, which would only amplify rounding.
        if !is_regular
            || space::dot(&solution, &solution).sqrt() * self.norms.1 > start * epsilon.powf(-2.0 / 3.0)
        {
            return Ok(Some(Stop::Converged));
        }
        self.basis.push(&self.work)?;
        self.halfway.push(&self.half)?;
        let change = difference(&mut self.last.0, solution);
        if self.is_ab {
            self.halfway.add_combination(1.0, &change, x)?;
            let mut of_residual = difference(&mut self.last.1, self.small.residual());
            space::add_scaled(&mut of_residual, self.shift, &change);
            self.basis.add_combination(1.0, &of_residual, &mut self.residual)?;
            self.basis.add_combination(self.shift, &change, &mut self.shifted)?;
        } else {
            self.basis.add_combination(1.0, &change, x)?;
            self.halfway.add_combination(-1.0, &change, &mut self.residual)?;
        }
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.residual)
    }
}
