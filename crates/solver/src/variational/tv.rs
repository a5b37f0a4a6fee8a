//! Total-variation reconstruction: min ½‖M^½(Ax − b)‖² + λ·Σ‖∇x‖ within the bounds, for a diagonal M, where ∇ takes
//! forward differences. An unmatched projector is used with its exact transpose.

use super::differences::Differences;
use super::objective::{Objective, Penalty};
use super::primal_dual::PrimalDual;
use super::stochastic::Stochastic;
use crate::algorithm::{Accepts, Algorithm, Started, settings};
use crate::driver::{Problem, Rays, Solution};
use crate::options::Options;
use crate::parameters::order::Order;
use crate::parameters::partition::{self, Blocks};
use crate::parameters::tv_weight;
use crate::parameters::views::Views;
use backray_core::operator::Direction;
use backray_core::operator::magnitudes::clear_dead;
use backray_core::require;
use backray_core::runtime::{interrupt, memory};
use backray_core::{Real, Result, check};
use backray_spectrum::{Weight, Weighting, Weights};
use std::mem::take;

/// The default of the option `weight`.
pub const USUAL_WEIGHT: f64 = 3e-4;
/// Cross-validation tries each weight on `TRIAL_SUBSETS` subsets for `TRIAL_STEPS` subset steps in all, or without
/// subsets for `WHOLE_TRIAL_STEPS` iterations.
const TRIAL_SUBSETS: usize = 30;
const TRIAL_STEPS: usize = 720;
const WHOLE_TRIAL_STEPS: usize = 200;

pub struct Tv;

settings! {
    struct Settings<'a> from options {
        /// λ as a fraction of max|AᵀMb|; None to choose it from the data.
        share: Option<f64> = take_share(options)?,
        /// The image's sizes, if not those of the geometry.
        grid: Option<&'a [usize]> = options.grid.take(),
        /// M, by default the identity.
        weights: Weights<'a> = take_diagonal_m(&mut options.weights),
        /// The subsets; by default every step has all the rays.
        blocks: Option<Blocks<'a>> = options.blocks.take(),
    }
}

fn take_share(options: &mut Options<'_>) -> Result<Option<f64>> {
    if take(&mut options.auto_weight) {
        require!(options.weight.is_none(), "weight", "cannot be both given and automatic");
        return Ok(None);
    }
    check::non_negative("weight", options.weight.take().unwrap_or(USUAL_WEIGHT)).map(Some)
}

/// Takes a diagonal M out of the options. A D, or an M that is not diagonal, stays there and so is reported as ignored.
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
        let Settings { share, grid, weights, blocks } = Settings::take(options)?;
        let operator = problem.operator;
        let differences = Differences::new(grid, operator.grid(), x.len())?;
        if !operator.has_transpose(Direction::Forward) {
            problem.warn_if_unmatched("may stall", solution)?;
        }
        let mut m = problem.factors(weights)?.m;
        m.make_non_negative("M")?;
        let mut root_m = m.into_diagonal().unwrap_or_default();
        root_m.iter_mut().for_each(|m| *m = m.sqrt());
        let objective = Objective { differences, root_m };

        let views = options.views.take_if(|_| blocks.is_some() || share.is_none());
        let share = share.map_or_else(|| cross_validate(&problem, &objective, views), Ok)?;
        let lambda = tv_weight::penalty(&problem, share, &objective.root_m)?;
        solution.weight = Some(share);
        solution.penalty = Some(lambda);
        method(problem, objective, Penalty { lambda, share }, blocks, views, x)
    }
}

fn method<'p, T: Real>(
    problem: Problem<'p, T>,
    objective: Objective<T>,
    penalty: Penalty,
    blocks: Option<Blocks<'_>>,
    mut views: Option<usize>,
    x: &[T],
) -> Started<'p, T> {
    let Some(blocks) = blocks.filter(|blocks| !matches!(blocks, Blocks::Count(1))) else {
        return Ok(Box::new(PrimalDual::new(problem, objective, penalty.lambda, x)?));
    };
    let subsets = partition::subsets_or_rows(blocks, Order::Numbered, &mut views, &problem)?;
    Ok(Box::new(Stochastic::new(problem, objective, subsets, penalty, x)?))
}

/// The relative weight λ/max|AᵀMb| that [`tv_weight::search`] finds, with a short run for each value that it tries.
fn cross_validate<T: Real>(
    problem: &Problem<'_, T>,
    objective: &Objective<T>,
    views: Option<usize>,
) -> Result<f64> {
    let operator = problem.operator;
    let known_views = Views::take(&mut views.clone(), problem)?;
    let w = tv_weight::held_out(problem, known_views.as_ref())?;
    let rays = Rays::new(operator, Some(&w))?;
    let training = Problem { rays: &rays, x0: None, ..*problem };
    let root = |i: usize| objective.root_m.get(i).copied().unwrap_or(T::one());
    let mut root_m = memory::collect("weight", (0..w.len()).map(root))?;
    clear_dead(&mut root_m, Some(&w));
    let unit = tv_weight::penalty(&training, 1.0, &root_m)?;

    // A subset of an operator made of callbacks, or of the Fourier model, costs about a whole product.
    let has_cheap_subsets = operator.has_cheap_lines();
    let most =
        Views::take(&mut views.clone(), &training)?.map_or(rays.live as usize, |views| views.live.len());
    let count = if has_cheap_subsets { TRIAL_SUBSETS.min(most) } else { 1 };
    let iterations = if count > 1 { TRIAL_STEPS.div_ceil(count) } else { WHOLE_TRIAL_STEPS };

    tv_weight::search(|share| {
        let objective = Objective {
            differences: objective.differences.clone(),
            root_m: memory::converted("weight", &root_m)?,
        };
        let penalty = Penalty { lambda: share * unit, share };
        let mut x = problem.image()?;
        let mut run = method(training, objective, penalty, Some(Blocks::Count(count)), views, &x)?;
        for k in 0..iterations {
            interrupt::poll()?;
            run.advance(k, &mut x)?;
        }
        let r = problem.first_residual(&x)?;
        let held = (0..w.len()).filter(|&i| w[i] == 0.0);
        Ok(held.map(|i| (root(i) * r[i]).wide().powi(2)).sum())
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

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

    #[test]
    fn the_automatic_weight_grows_with_the_noise_and_gives_the_same_when_passed_back() {
        let scan = System::noisy_scan();
        let auto = Options { auto_weight: true, views: Some(System::VIEWS), ..Options::default() };
        let run = |sigma: f64, options: &Options<'_>| {
            let b = &scan.a * System::phantom() + gaussian(scan.b.nrows(), 3) * Scale(sigma);
            System::new(scan.a.clone(), b).solve(Method::Tv, 20, options)
        };
        let [quiet, loud] = [0.01, 0.5].map(|sigma| run(sigma, &auto));
        assert!(loud.weight.unwrap() > 10.0 * quiet.weight.unwrap() && loud.warnings.is_empty());
        assert_eq!(run(0.5, &Options { weight: loud.weight, ..Options::default() }).x, loud.x);
        assert_refuses(scan.try_solve(Method::Tv, 1, &Options { weight: Some(0.1), ..auto }), "weight");
    }
}
