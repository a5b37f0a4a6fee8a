//! The shifted BA iteration (Dong, Hansen, Hochstenbach and Riis, 2019): x ← (1 − αω)x + ωB(b − Ax).
//!
//! It converges if and only if every eigenvalue λ ≠ −α of BA has Re λ + α > 0 and ω < 2(Re λ + α)/|λ + α|².

use super::stationary::{self, Choices};
use crate::algorithm::{Accepts, Algorithm, Started, settings};
use crate::driver::{Problem, Solution};
use crate::options::Options;
use crate::parameters::relaxation::Relaxation;
use crate::parameters::shift::{Request, Shift};
use backray_core::Real;
use backray_spectrum::Weights;
use std::mem::take;

pub struct ShiftedBa;

settings! {
    struct Settings<'a> from options {
        /// The weights M and D, with which D·B·M takes the place of B.
        weights: Weights<'a> = options.weights.take().unwrap_or_default(),
        /// ω, by default 0.95 of its bound.
        relaxpar: Relaxation<'a> = take(&mut options.relaxpar),
        /// α, by default from the leftmost eigenvalue.
        shift: Request<'a> = Request::new(options.shift.take().or(Some(Shift::Auto)), &mut options.spectrum),
    }
}

impl<T: Real> Algorithm<T> for ShiftedBa {
    fn accepts(&self) -> Accepts {
        stationary::ACCEPTS
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let Settings { weights, relaxpar, shift } = Settings::take(options)?;
        let fatal_growth = Some(shift.fatal_growth());
        let choices = Choices { weights, relaxpar, shift, fatal_growth, omega_from_rho_alone: false };
        stationary::start(choices, &mut options.rho, problem, x, solution)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn it_reaches_the_shifted_solution_where_the_plain_iteration_diverges() {
        let system = System::random(9, 6).unmatched(1.5);
        let ba = system.back() * &system.a;
        let leftmost = ba.eigenvalues().unwrap().iter().map(|value| value.re).fold(0.0, f64::min);
        assert!(leftmost < -0.1);
        let solution = system.solve(Method::ShiftedBa, 20_000, &Options::default());
        let alpha = solution.shift.unwrap();
        assert!((alpha + 2.0 * leftmost).abs() < 1e-8);
        let want = solved(&(ba + identity(6) * Scale(alpha)), &(system.back() * &system.b));
        assert_near(&last(&solution), &want, 1e-9, "");

        let plain = Options { shift: Some(Shift::Fixed(0.0)), ..Options::default() };
        let solution = system.solve(Method::ShiftedBa, 20_000, &plain);
        assert_eq!((solution.stop, warnings(&solution)), (Stop::Diverged, vec!["diverging"]));
    }

    #[test]
    fn an_estimate_serves_only_the_ray_weights_that_it_was_made_for() {
        let system = System::random(9, 6).unmatched(1.5);
        let w = graded_weights(9);
        let weighted = Options { ray_weights: Some(&w), ..Options::default() };
        let first = system.solve(Method::ShiftedBa, 5, &weighted);
        let shift = first.estimate.as_ref().map(Shift::Estimated);
        assert_eq!(system.solve(Method::ShiftedBa, 5, &Options { shift, ..weighted }).x, first.x);
        assert_refuses(
            system.try_solve(Method::ShiftedBa, 5, &Options { shift, ..Options::default() }),
            "shift",
        );
    }
}
