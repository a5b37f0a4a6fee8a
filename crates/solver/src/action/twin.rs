//! The twin method (van Lith, Hansen and Hochstenbach, 2021): Kaczmarz sweeps down the rows on x, and up them on x̃.
//! The result is the mean of the two where the error gauge ‖x − x̃‖ is least. Storage: two images, and a copy of x, x̃
//! and their mean at the best iteration.

use super::down_and_up::DownAndUp;
use crate::algorithm::{Accepts, Algorithm, Started, settings};
use crate::driver::{Problem, Rule, Solution, Step, Stop, Twins};
use crate::options::Options;
use crate::parameters::order::Way;
use crate::stopping::Gauge;
use backray_core::{Real, Result};
use std::mem::take;

pub struct Twin;

settings! {
    struct Settings from options {
        /// Whether each iteration follows its sweep with one in the opposite direction.
        symmetric: bool = take(&mut options.symmetric),
    }
}

struct State<'p, T: 'static> {
    settings: Settings,
    sweeps: DownAndUp<'p, T>,
    pair: Vec<T>,
    gauge: f64,
}

impl<T: Real> Algorithm<T> for Twin {
    fn accepts(&self) -> Accepts {
        Accepts { bounds: true, two_starts: true, ray_weights: true, ..Accepts::default() }
    }

    fn own_rule(&self) -> Box<dyn Rule<T>> {
        Box::new(Gauge)
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let settings = Settings::take(options)?;
        let sweeps = DownAndUp::new(options, problem, solution)?;
        let pair = sweeps.first_pair(x)?;
        let gauge = sweeps.average(&pair, x)?;
        Ok(Box::new(State { settings, sweeps, pair, gauge }))
    }
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        self.sweeps.sweep(&mut self.pair, Way::Down)?;
        if self.settings.symmetric {
            self.sweeps.sweep(&mut self.pair, Way::Up)?;
        }
        self.gauge = self.sweeps.average(&self.pair, x)?;
        Ok(None)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.sweeps.omega)
    }

    fn twins(&self) -> Option<Twins<'_, T>> {
        Some(Twins { pair: &self.pair, gauge: self.gauge })
    }

    fn finish(self: Box<Self>, solution: &mut Solution<T>) {
        self.sweeps.warn_if_sweeps_coincide(solution);
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn it_returns_the_mean_where_the_gauge_is_least() {
        let system = System::noisy_scan();
        let solution = system.solve(Method::Twin, 500, &Options::default());
        assert_at_minimum(&solution, Stop::Gauge, |k| solution.gauge[k]);
        assert_eq!(solution.gauge.len(), solution.finaliter + 7);
        let zero = Col::zeros(system.a.ncols());
        let x = (0..solution.finaliter).fold(zero.clone(), |x, _| system.swept_down(&x, 0.7));
        let x_tilde = (0..solution.finaliter).fold(zero, |x, _| system.swept_up(&x, 0.7));
        assert_near(&last(&solution), &((&x + &x_tilde) * Scale(0.5)), 1e-11, "");
        assert!(((x - x_tilde).norm_l2() / solution.gauge[solution.finaliter - 1] - 1.0).abs() < 1e-9);
    }

    #[test]
    fn a_symmetric_iteration_sweeps_back() {
        let system = System::random(9, 6);
        let solution = system.solve(Method::Twin, 1, &Options { symmetric: true, ..Options::default() });
        let zero = Col::zeros(6);
        assert_near(
            &column(&solution.pair[..6]),
            &system.swept_up(&system.swept_down(&zero, 0.7), 0.7),
            1e-13,
            "",
        );
        assert_near(
            &column(&solution.pair[6..]),
            &system.swept_down(&system.swept_up(&zero, 0.7), 0.7),
            1e-13,
            "",
        );
    }

    #[test]
    fn orthogonal_rows_give_no_gauge_and_it_says_so() {
        for method in [Method::Twin, Method::MutualStep] {
            let run = |b| System::new(diagonal(&[1.0, 2.0]), b).solve(method, 50, &Options::default());
            assert_eq!(warnings(&run(column(&[1.0, 1.0]))), ["gauge"]);
            assert!(run(Col::zeros(2)).warnings.is_empty());
        }
    }

    #[test]
    fn blocks_are_wedges_of_views_that_take_sart_steps_in_a_spread_order() {
        let system = System::noisy_scan();
        let step = |x: Col<f64>, views: &std::ops::Range<usize>| {
            let System { a, b, .. } =
                system.rows(&(views.start * System::BINS..views.end * System::BINS).collect::<Vec<_>>());
            let DenseWeights { m, d } = DenseWeights::of(&a, Weighting::Sart);
            &x + d * (a.transpose() * (m * (b - &a * &x))) * Scale(0.7)
        };
        let wedges = [0..2, 7..9, 2..4, 9..12, 4..7];
        let zero = Col::zeros(system.a.ncols());
        let want =
            (wedges.iter().fold(zero.clone(), step) + wedges.iter().rev().fold(zero, step)) * Scale(0.5);
        let options =
            Options { blocks: Some(Blocks::Count(5)), views: Some(System::VIEWS), ..Options::default() };
        assert_near(&last(&system.solve(Method::Twin, 1, &options)), &want, 1e-12, "");

        let phantom = System::phantom();
        let options = Options { x_true: Some(slice(&phantom)), ..options };
        for method in [Method::Twin, Method::MutualStep] {
            let run = system.solve(method, 500, &options);
            let least = run.error.iter().copied().fold(1.0, f64::min);
            assert!(
                run.stop == Stop::Gauge && run.error[run.finaliter - 1] < 1.5 * least,
                "{method:?}: {run:?}"
            );
        }
    }

    #[test]
    fn blocks_of_one_row_with_its_own_weights_are_the_twin_of_rows() {
        let system = System::random(9, 6);
        let weights = Some(Weights::Named(Weighting::Cimmino));
        let options =
            Options { blocks: Some(Blocks::Count(9)), order: Order::Numbered, weights, ..Options::default() };
        for method in [Method::Twin, Method::MutualStep] {
            let want = last(&system.solve(method, 3, &Options::default()));
            assert_near(&last(&system.solve(method, 3, &options)), &want, 1e-12, method);
        }
    }
}
