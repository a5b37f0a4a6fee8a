//! BA-GMRES (Hansen, Hayami and Morikuni, 2022): GMRES on (BA + αI)x = Bb. With B = Aᵀ it gives the iterates of LSMR.
//! Storage: one image and one data vector for each iteration since the last restart.

use super::restarted::{self, Common, Form, ResidualNorms};
use crate::algorithm::{Accepts, Algorithm, Started};
use crate::driver::{Problem, Solution};
use crate::options::Options;
use backray_core::operator::vector::add_scaled;
use backray_core::{Real, Result};

pub struct BaGmres;

impl<T: Real> Algorithm<T> for BaGmres {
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
        restarted::start::<T, Self>(options, problem, x, solution)
    }
}

/// The norms by which convergence is judged, where `gradient` is ‖Br − αx‖.
fn norms<T: Real>(common: &Common<'_, T>, gradient: f64) -> Result<ResidualNorms> {
    let residual = common.problem.space.norm(&common.r)?;
    let is_consistent = common.alpha == 0.0 && common.convergence.is_consistent(residual);
    Ok(ResidualNorms {
        residual,
        gradient,
        is_solved: is_consistent || common.convergence.is_stationary(residual, gradient),
    })
}

impl<T: Real> Form<T> for BaGmres {
    fn new(_: &Problem<'_, T>, _: f64, _: &[T]) -> Result<Self> {
        Ok(Self)
    }

    fn work_vectors(problem: &Problem<'_, T>) -> Result<[Vec<T>; 2]> {
        Ok([problem.image()?, problem.data()?])
    }

    fn begin(&mut self, common: &mut Common<'_, T>, x: &[T]) -> Result<ResidualNorms> {
        // βv₁ = Br − αx.
        let Common { problem, alpha, r, cycle, vector: v_1, .. } = common;
        problem.back(r, v_1)?;
        add_scaled(v_1, -*alpha, x);
        let beta = problem.space.normalize(v_1)?;
        cycle.begin(beta, v_1)?;
        norms(common, beta)
    }

    fn step(&mut self, common: &mut Common<'_, T>, x: &mut [T]) -> Result<bool> {
        let gradient = common.cycle.small.residual_norm();
        let is_at_rounding = gradient <= common.convergence.epsilon * common.cycle.beta;
        if common.cycle.is_invariant || is_at_rounding || norms(common, gradient)?.is_solved {
            return Ok(false);
        }

        let Common { problem, r, cycle, convergence, vector: bav, half: av, .. } = common;
        problem.forward(cycle.newest(), av)?;
        problem.back(av, bav)?;
        convergence.bound_matrix_norm(problem.space.norm(bav)? / problem.space.norm(av)?);
        let Some(change) = cycle.extend(av, bav)? else { return Ok(false) };

        // x = x₀ + Vy, and so r = r₀ − AVy.
        cycle.v.add_combination(1.0, &change.y, x)?;
        cycle.halfway.add_combination(-1.0, &change.y, r)?;
        Ok(true)
    }

    fn is_optimal(&mut self, common: &mut Common<'_, T>, norms: ResidualNorms) -> Result<bool> {
        Ok(common.convergence.is_nearly_stationary(norms.residual, norms.gradient))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn each_iterate_has_the_least_b_times_its_residual_in_its_krylov_space() {
        let system = System::random(20, 12).unmatched(0.3);
        let ba = system.back() * &system.a;
        let bb = system.back() * &system.b;
        for k in 1..7 {
            let v = krylov_basis(&ba, &bb, k);
            let want = &v * minimiser(&(&ba * &v), &bb);
            assert_near(&last(&system.solve(Method::BaGmres, k, &Options::default())), &want, 1e-10, k);
        }
    }
}
