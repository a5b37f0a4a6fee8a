//! AB-GMRES (Hansen, Hayami and Morikuni, 2022): GMRES on (AB + αI)z = b − Ax₀, with x = x₀ + Bz. With B = Aᵀ it
//! gives the iterates of LSQR. Storage: one image and one data vector for each iteration since the last restart.

use super::convergence::Convergence;
use super::cycle::Change;
use super::restarted::{self, Common, Form, ResidualNorms};
use crate::algorithm::{Accepts, Algorithm, Started};
use crate::driver::{Problem, Solution};
use crate::options::Options;
use backray_core::operator::Direction;
use backray_core::operator::vector::{add_scaled, update};
use backray_core::runtime::memory;
use backray_core::{Real, Result};

pub struct AbGmres;

impl<T: Real> Algorithm<T> for AbGmres {
    fn accepts(&self) -> Accepts {
        restarted::accepts()
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        restarted::start::<T, State<T>>(options, problem, x, solution)
    }
}

struct State<T> {
    /// αz; empty without a shift.
    alpha_z: Vec<T>,
    /// The residual r at the start of the cycle.
    first_r: Vec<T>,
    /// What the cycle has added to x.
    dx: Vec<T>,
    /// The best lower bound so far on ‖A‖.
    a_norm: f64,
}

impl<T: Real> Form<T> for State<T> {
    fn new(problem: &Problem<'_, T>, alpha: f64, r: &[T]) -> Result<Self> {
        Ok(Self {
            alpha_z: if alpha > 0.0 { problem.data()? } else { Vec::new() },
            first_r: memory::converted("a data vector", r)?,
            dx: problem.image()?,
            a_norm: 0.0,
        })
    }

    fn work_vectors(problem: &Problem<'_, T>) -> Result<[Vec<T>; 2]> {
        Ok([problem.data()?, problem.image()?])
    }

    fn begin(&mut self, common: &mut Common<'_, T>, _: &[T]) -> Result<ResidualNorms> {
        let Common { problem, r, cycle, convergence, vector: v_1, half: bv_1, .. } = common;
        // Recompute the residual: the projected problem gives it with an error of ε‖AB‖‖y‖, and ‖y‖ can be huge.
        if cycle.steps() > 0 {
            problem.forward(&self.dx, r)?;
            update(r, &self.first_r, |a_dx, first_r| first_r - a_dx);
            self.first_r.copy_from_slice(r);
            self.dx.fill(T::zero());
        }

        // βv₁ = r − αz.
        v_1.copy_from_slice(r);
        add_scaled(v_1, -1.0, &self.alpha_z);
        let beta = problem.space.normalize(v_1)?;
        cycle.begin(beta, v_1)?;

        problem.back(v_1, bv_1)?;
        let gradient = beta * problem.space.norm(bv_1)?;
        let is_solved = convergence.is_consistent(beta) || convergence.is_stationary(beta, gradient);
        Ok(ResidualNorms { residual: beta, gradient, is_solved })
    }

    fn step(&mut self, common: &mut Common<'_, T>, x: &mut [T]) -> Result<bool> {
        let Common { problem, alpha, r, cycle, convergence, vector: abv, half: bv } = common;
        if cycle.is_invariant || convergence.is_consistent(cycle.small.residual_norm()) {
            return Ok(false);
        }

        // In the first step, Bv₁ is still there from `begin`.
        if cycle.steps() > 0 {
            problem.back(cycle.newest(), bv)?;
        }
        problem.forward(bv, abv)?;
        let bv_norm = problem.space.norm(bv)?;
        convergence.bound_matrix_norm(bv_norm);
        self.a_norm = self.a_norm.max(problem.space.norm(abv)? / bv_norm);
        let Some(Change { y: dy, residual: ds }) = cycle.extend(bv, abv)? else { return Ok(false) };

        // x = x₀ + BVy.
        let step = bv;
        step.fill(T::zero());
        cycle.halfway.add_combination(1.0, &dy, step)?;
        add_scaled(x, 1.0, step);
        add_scaled(&mut self.dx, 1.0, step);

        // r = s + αz, where s = V(βe₁ − H̄y) is the residual of the square system, and z = Vy.
        let mut dr = ds;
        add_scaled(&mut dr, *alpha, &dy);
        cycle.v.add_combination(1.0, &dr, r)?;
        cycle.v.add_combination(*alpha, &dy, &mut self.alpha_z)?;
        Ok(true)
    }

    /// With an unmatched B, the least-squares residual has Aᵀr = 0 but not Br = 0, so Aᵀ is tested too.
    fn is_optimal(&mut self, common: &mut Common<'_, T>, norms: ResidualNorms) -> Result<bool> {
        let Common { problem, cycle, convergence, half: at_v_1, .. } = common;
        if convergence.is_nearly_stationary(norms.residual, norms.gradient) {
            return Ok(true);
        }
        if !problem.operator.has_transpose(Direction::Forward) {
            return Ok(false);
        }
        problem.transposed(cycle.newest(), at_v_1)?;
        let of_transpose = Convergence { matrix_norm: self.a_norm, ..*convergence };
        Ok(of_transpose.is_nearly_stationary(1.0, problem.space.norm(at_v_1)?))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn each_iterate_has_the_least_residual_of_its_krylov_space() {
        let system = System::random(20, 12).unmatched(0.3);
        for k in 1..7 {
            let v = krylov_basis(&(system.back() * &system.a), &(system.back() * &system.b), k);
            let want = &v * minimiser(&(&system.a * &v), &system.b);
            assert_near(&last(&system.solve(Method::AbGmres, k, &Options::default())), &want, 1e-10, k);
        }
    }

    #[test]
    fn an_unmatched_pair_converges_to_least_squares() {
        let system = System::random(20, 12).unmatched(0.3);
        let solution = system.solve(Method::AbGmres, 100, &Options::default());
        assert_near(&last(&solution), &minimiser(&system.a, &system.b), 1e-10, "");
        assert_eq!(solution.stop, Stop::Converged);
    }
}
