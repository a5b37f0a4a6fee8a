//! Total-variation reconstruction by the primal–dual method (Chambolle and Pock, 2011), with the diagonal step
//! sizes that guarantee its convergence (Pock and Chambolle, 2011).
//!
//! It solves min ½‖M^½(Ax − b)‖² + λ·Σ‖∇x‖ within the bounds, for a diagonal M, where ∇ takes forward differences.
//! An unmatched projector is used with its exact transpose.
//! Storage: three images, one more for each dimension, and four data vectors.

use super::differences::Differences;
use crate::error::require;
use crate::operator::magnitudes;
use crate::operator::vector::{sum_of, update};
use crate::operator::{Direction, Pairing, Weight, Weighting, Weights};
use crate::runtime::memory;
use crate::solver::algorithm::{Accepts, Algorithm, Started, settings};
use crate::solver::driver::{Guard, Problem, Solution, Step, Stop};
use crate::solver::options::Options;
use crate::solver::parameters::tv_weight;
use crate::{Real, Result, check};

/// The dual step of a ray of average length. It balances the two halves of the method; any value converges.
const BALANCE: f64 = 0.05;

pub struct Tv;

settings! {
    struct Settings<'a> from options {
        /// λ as a share of max|AᵀMb|.
        share: f64 = check::non_negative("weight", options.weight.take().unwrap_or(3e-4))?,
        /// The image's sizes, if not those of the geometry.
        grid: Option<&'a [usize]> = options.grid.take(),
        /// M, by default the identity.
        weights: Weights<'a> = take_diagonal_m(&mut options.weights),
    }
}

/// A D, and an M that is not diagonal, are left: the method has no use for them.
fn take_diagonal_m<'a>(given: &mut Option<Weights<'a>>) -> Weights<'a> {
    match *given {
        Some(Weights::Given(m @ Weight::Diagonal(_), d)) => {
            *given = Some(Weights::Given(Weight::Identity, d));
            Weights::Given(m, Weight::Identity)
        }
        Some(Weights::Named(weighting)) if weighting != Weighting::Kaczmarz => {
            given.take().unwrap_or_default()
        }
        _ => Weights::default(),
    }
}

/// The step sizes for the matrix [M^½A; ∇].
struct StepSizes<T> {
    /// Of each unknown.
    tau: Vec<T>,
    /// Of each ray.
    sigma: Vec<T>,
    /// Of the differences.
    sigma_differences: f64,
}

impl<T: Real> StepSizes<T> {
    fn new(problem: &Problem<'_, T>, root_m: &[T], axes: usize) -> Result<Self> {
        let operator = problem.operator;
        let mut row_sums = magnitudes::ray_sums::<T>(operator, problem.ray_weights())?;
        update(&mut row_sums, root_m, |sum, root| sum * root);
        let column_sums = if operator.pairing() == Pairing::Matched {
            magnitudes::scaled_pixel_sums(operator, problem.ray_weights(), root_m)?
        } else {
            let mut scales = memory::filled("a data vector", problem.b.len(), T::one())?;
            update(&mut scales, root_m, |_, root| root);
            let mut sums = problem.image()?;
            problem.transposed(&scales, &mut sums)?;
            sums
        };
        let unit = BALANCE * mean_of_nonzeros(&row_sums);
        let typical = mean_of_nonzeros(&column_sums);
        require!(unit > 0.0 && typical > 0.0, "A", "is zero");

        // The differences are scaled to weigh as much in a pixel's step as its rays do.
        let mut sigma = row_sums;
        let mut tau = column_sums;
        sigma.iter_mut().filter(|sum| !sum.is_zero()).for_each(|sum| *sum = T::of(unit / sum.wide()));
        tau.iter_mut().for_each(|sum| *sum = T::of(1.0 / (unit * (sum.wide().abs() + typical))));
        Ok(Self { tau, sigma, sigma_differences: unit * typical / (4 * axes) as f64 })
    }
}

fn mean_of_nonzeros<T: Real>(sums: &[T]) -> f64 {
    sum_of(sums, sums, |sum, _| sum.abs()) / sums.iter().filter(|sum| !sum.is_zero()).count() as f64
}

struct State<'p, T> {
    problem: Problem<'p, T>,
    differences: Differences,
    lambda: f64,
    /// The diagonal of M^½; empty for the identity.
    root_m: Vec<T>,
    steps: StepSizes<T>,
    /// M^½ times the dual variable of the rays.
    p: Vec<T>,
    /// The dual variable of the differences, over λ.
    q: Vec<T>,
    /// x̄ = 2x less the iterate before.
    x_bar: Vec<T>,
    r: Vec<T>,
    r_before: Vec<T>,
    /// ‖b‖, if the step sizes rest on sums that negative entries of A would spoil.
    watched_above: Option<f64>,
    change: Option<f64>,
}

impl<T: Real> Algorithm<T> for Tv {
    fn accepts(&self) -> Accepts {
        Accepts { bounds: true, ray_weights: true, ..Accepts::default() }
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let Settings { share, grid, weights } = Settings::take(options)?;
        let operator = problem.operator;
        let differences = Differences::new(grid, operator.geometry(), x.len())?;
        if !operator.has_transpose(Direction::Forward) {
            problem.warn_if_unmatched("may stall", solution)?;
        }
        let m = problem.factors(weights)?.m;
        m.check_not_negative("M")?;
        let mut root_m = m.into_diagonal().unwrap_or_default();
        root_m.iter_mut().for_each(|m| *m = m.sqrt());
        let lambda = tv_weight::penalty(&problem, share, &root_m)?;
        solution.penalty = Some(lambda);

        let r = problem.first_residual(x)?;
        let is_watched = operator.pairing() != Pairing::Matched || operator.is_thread_bound();
        Ok(Box::new(State {
            problem,
            lambda,
            steps: StepSizes::new(&problem, &root_m, differences.axes)?,
            root_m,
            p: problem.data()?,
            q: memory::zeros("the differences", differences.axes * x.len())?,
            differences,
            x_bar: memory::converted("an image", x)?,
            r_before: memory::converted("a data vector", &r)?,
            r,
            watched_above: is_watched.then(|| problem.space.norm(problem.b)).transpose()?,
            change: None,
        }))
    }
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, differences, steps, p, q, x_bar, r, r_before, .. } = self;

        // Ascend in the dual variables. The residual r̄ of x̄ takes no product.
        let r_bar = &mut r_before[..];
        update(r_bar, r, |r_before, r| r + r - r_before);
        update(r_bar, &self.root_m, |r_bar, root| root * root * r_bar);
        for ((p, &sigma), &r_bar) in p.iter_mut().zip(&steps.sigma).zip(&*r_bar) {
            *p = (*p - sigma * r_bar) / (T::one() + sigma);
        }
        if self.lambda > 0.0 {
            differences.ascend(q, steps.sigma_differences / self.lambda, x_bar)?;
        }

        // Descend in x along g = Aᵀp + λ∇ᵀq, and extrapolate.
        let g = &mut x_bar[..];
        problem.transposed(p, g)?;
        differences.add_transposed(self.lambda, q, g)?;
        for (j, ((x, g), &tau)) in x.iter_mut().zip(g).zip(&steps.tau).enumerate() {
            let next = problem.clamped(j, *x - tau * *g);
            let x_bar = g;
            *x_bar = next + next - *x;
            *x = next;
        }

        std::mem::swap(r, r_before);
        problem.residual(x, r)?;
        if let Some(b_norm) = self.watched_above {
            self.change = Some(problem.space.norm(r)?.max(b_norm));
        }
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.r)
    }

    fn change(&self) -> Option<f64> {
        self.change
    }

    fn guard(&self) -> Guard {
        let cause = "A has negative entries, which only a stored matrix may have, or B is not its transpose";
        Guard { fatal_growth: None, cause: cause.into() }
    }
}

#[cfg(test)]
mod tests {
    use crate::solver::testing::*;

    /// Denoising a step moves each side by λ over its total weight, along whichever axis it lies.
    #[test]
    fn it_reaches_the_known_minimiser_for_a_step() {
        for axis in 0..3 {
            let grid: [usize; 3] = std::array::from_fn(|other| if other == axis { 5 } else { 2 });
            let stride: usize = grid[..axis].iter().product();
            let is_high = |j: usize| j / stride % 5 >= 2;
            let system = System::new(identity(20), Col::from_fn(20, |j| if is_high(j) { 3.0 } else { 1.0 }));
            let m: Vec<f64> = (0..20).map(|j| if is_high(j) { 2.0 } else { 0.5 }).collect();
            let plain = Options { weight: Some(0.1), grid: Some(&grid), ..Options::default() };
            let by_m =
                Options { weights: Some(Weights::Given(Weight::Diagonal(&m), Weight::Identity)), ..plain };
            let by_rays = Options { ray_weights: Some(&m), ..plain };
            for (options, low, high) in [(plain, 1.0, 1.0), (by_m, 0.5, 2.0), (by_rays, 0.5, 2.0)] {
                let lambda = 0.1 * 3.0 * high;
                let level =
                    |j| if is_high(j) { 3.0 - lambda / (3.0 * high) } else { 1.0 + lambda / (2.0 * low) };
                let solution = system.solve(Method::Tv, 3000, &options);
                assert_near(&last(&solution), &Col::from_fn(20, level), 1e-4, (axis, low));
                assert!((solution.penalty.unwrap() - lambda).abs() < 1e-14);
            }
        }
    }

    #[test]
    fn without_a_penalty_it_is_weighted_least_squares_whatever_b_is() {
        let system = System::sparse(14, 4).absolute().unmatched(0.5);
        let weights = Some(Weights::Named(Weighting::Cimmino));
        let solution =
            system.solve(Method::Tv, 4000, &Options { weight: Some(0.0), weights, ..Options::default() });
        let want = system.least_squares(&DenseWeights::of(&system.a, Weighting::Cimmino).m, 0.0);
        assert_near(&last(&solution), &want, 1e-9, "");
    }

    #[test]
    fn negative_entries_behind_a_function_do_not_diverge_in_silence() {
        let system = System::random(30, 16);
        let solution = solve(
            Method::Tv,
            &system.functions(Pairing::Unknown),
            slice(&system.b),
            &[60],
            None,
            &Options::default(),
        );
        assert_eq!(warnings(&solution.unwrap()), ["diverging"]);
    }
}
