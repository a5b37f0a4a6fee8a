//! AIR Tools' simultaneous methods (Hansen and Jørgensen, 2018), which differ only in their weights.

use super::stationary::{self, Choices};
use crate::algorithm::{Accepts, Algorithm, Started, settings};
use crate::driver::{Problem, Solution};
use crate::options::Options;
use crate::parameters::relaxation::Relaxation;
use crate::parameters::shift;
use backray_core::Real;
use backray_spectrum::{Weighting, Weights};
use std::mem::take;

pub enum Sirt {
    Named(Weighting),
    /// The weights that the options give, by default SART's.
    AnyWeights,
}

settings! {
    struct Settings<'a> from options {
        /// ω, by default 1.9/ρ.
        relaxpar: Relaxation<'a> = take(&mut options.relaxpar),
        /// α, by default 0.
        shift: shift::Request<'a> = shift::Request::new(options.shift.take(), &mut options.spectrum),
    }
}

impl<T: Real> Algorithm<T> for Sirt {
    fn accepts(&self) -> Accepts {
        stationary::ACCEPTS
    }

    fn is_drop_in(&self) -> bool {
        true
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let Settings { relaxpar, shift } = Settings::take(options)?;
        let weights = match *self {
            Self::AnyWeights => options.weights.take().unwrap_or(Weights::Named(Weighting::Sart)),
            Self::Named(own) => {
                options.weights.take_if(|given| matches!(given, Weights::Named(given) if *given == own));
                Weights::Named(own)
            }
        };
        // A diverging run goes on, as in AIR Tools, unless a shift was meant to prevent that.
        let fatal_growth = (shift.is_given() && !shift.is_for_study()).then(|| shift.fatal_growth());
        let choices = Choices { weights, relaxpar, shift, fatal_growth, omega_from_rho_alone: true };
        stationary::start(choices, &mut options.rho, problem, x, solution)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    const NAMED: [(Method, Weighting); 5] = [
        (Method::Landweber, Weighting::Landweber),
        (Method::Cimmino, Weighting::Cimmino),
        (Method::Cav, Weighting::Cav),
        (Method::Drop, Weighting::Drop),
        (Method::Sart, Weighting::Sart),
    ];

    #[test]
    fn each_method_takes_the_step_of_its_weights() {
        let system = System::sparse(14, 9);
        let System { a, b, .. } = &system;
        for (method, weighting) in NAMED {
            let DenseWeights { m, d } = DenseWeights::of(a, weighting);
            let back = d * a.transpose() * m;
            let rho = if method == Method::Sart { 1.0 } else { spectral_radius(&(&back * a)) };
            let solution = system.solve(method, 4, &Options { lbound: Some(&[0.0]), ..Options::default() });
            let omega = solution.relaxpar.unwrap();
            assert!((omega * rho / 1.9 - 1.0).abs() < 1e-4, "{method:?}");
            let want =
                (0..4).fold(Col::zeros(9), |x, _| non_negative(&x + &back * (b - a * &x) * Scale(omega)));
            assert_near(&last(&solution), &want, 1e-13, method);
        }
    }

    #[test]
    fn given_matrices_and_a_line_search() {
        let system = System::random(8, 5);
        let System { a, b, .. } = &system;
        let (m, d) = (positive_definite(8), positive_definite(5));
        let (m_operator, d_operator) = (dense(&m), dense(&d));
        let weights = Some(Weights::Given(Weight::Matrix(&m_operator), Weight::Matrix(&d_operator)));
        let solution = system.solve(
            Method::Sirt,
            3,
            &Options { weights, relaxpar: Relaxation::Line, ..Options::default() },
        );
        let want = (0..3).fold(Col::zeros(5), |x, _| {
            let r = b - a * &x;
            let g = a.transpose() * &m * &r;
            x + &d * &g * Scale((r.transpose() * &m * &r) / (g.transpose() * &d * &g))
        });
        assert_near(&last(&solution), &want, 1e-13, "");
    }

    #[test]
    fn a_psi_rule_sets_each_step() {
        let system = System::random(8, 5);
        let System { a, b, .. } = &system;
        let options = Options { relaxpar: Relaxation::Psi1, rho: Some(40.0), ..Options::default() };
        let step = |x: Col<f64>, omega_rho: f64| &x + a.transpose() * (b - a * &x) * Scale(omega_rho / 40.0);
        let want = [2f64.sqrt(), 2f64.sqrt(), 4.0 / 3.0].into_iter().fold(Col::zeros(5), step);
        assert_near(&last(&system.solve(Method::Landweber, 3, &options)), &want, 1e-13, "");
    }

    #[test]
    fn a_rho_that_is_too_small_does_not_diverge_in_silence() {
        let system = System::random(8, 5);
        let rho = Some(0.8 * spectral_radius(&(system.a.transpose() * &system.a)));
        let solution = system.solve(Method::Landweber, 30, &Options { rho, ..Options::default() });
        assert_eq!((warnings(&solution), solution.finaliter), (vec!["diverging"], 30));
    }

    #[test]
    fn ray_weights_multiply_m_in_the_limit() {
        let system = System::sparse(14, 5);
        let w = graded_weights(14);
        for (method, weighting) in NAMED {
            let m = diagonal(&w) * DenseWeights::of(&system.a, weighting).m;
            let solution =
                system.solve(method, 3000, &Options { ray_weights: Some(&w), ..Options::default() });
            assert_near(&last(&solution), &system.least_squares(&m, 0.0), 1e-9, method);
        }
    }
}
