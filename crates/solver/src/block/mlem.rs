//! Expectation maximisation (Shepp and Vardi, 1982), on ordered subsets if asked (Hudson and Larkin, 1994).
//!
//! It maximises the Poisson likelihood Σ wᵢ(bᵢ·log(Ax)ᵢ − (Ax)ᵢ) over x ≥ 0. For each subset Rᵢ in turn,
//! x ← x ⊙ Bᵢ(w ⊙ b ⊘ Rᵢx) ⊘ Bᵢw. Storage: two images, one data vector, and an image for each of the first subsets.
//! Where a subset has too few counts for that, the step is [shortened](low_counts).

use super::low_counts;
use super::sequence::Sequence;
use super::visit::{Back, Block, Workspace};
use crate::algorithm::{Accepts, Algorithm, Started, settings};
use crate::driver::{Problem, Solution, Step, Stop};
use crate::options::Options;
use crate::parameters::order::{Order, Way};
use crate::parameters::partition::{self, Blocks};
use backray_core::operator::capability::EntrySigns;
use backray_core::operator::magnitudes::{reciprocals, weighted_pixel_sums};
use backray_core::operator::vector::{sum_of, update};
use backray_core::require;
use backray_core::{Precision, Real, Result};
use std::mem::take;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Mlem;

settings! {
    struct Settings<'a> from options {
        /// The order of the subsets, if any are asked for.
        order: Order<'a> = if options.blocks.is_some() { take(&mut options.order) } else { Order::Natural },
        /// The ordered subsets; by default one.
        blocks: Option<Blocks<'a>> = options.blocks.take(),
    }
}

struct State<'p, T> {
    problem: Problem<'p, T>,
    /// The subsets, each with its inverse sensitivity image 1 ⊘ Bᵢw if it may keep one.
    subsets: Sequence<'p, Option<Vec<T>>>,
    /// The fraction λ of its step that each pixel takes; None if all take the whole step.
    shares: Option<Vec<T>>,
    arranged: Vec<T>,
    workspace: Workspace<T>,
    has_met_negative_entries: AtomicBool,
}

impl<T: Real> Algorithm<T> for Mlem {
    fn accepts(&self) -> Accepts {
        Accepts { ray_weights: true, ..Accepts::default() }
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let Settings { blocks, order } = Settings::take(options)?;
        require!(
            problem.operator.properties().signs != EntrySigns::Oscillating,
            "A",
            "the model 'fourier' has negative entries, which mlem cannot take; use the model 'joseph'"
        );
        let subsets = partition::subsets(blocks, 1, order, &mut options.views, &problem)?;
        problem.warn_if_unmatched("need not reach the greatest likelihood", solution)?;
        let negative = problem.b.iter().filter(|&&value| value < T::zero()).count();
        if negative > 0 {
            solution.warn("backray:solver:negative", format!("b: {negative} negative values are taken as 0"));
        }
        if problem.x0.is_some() {
            let is_usable =
                x.iter().all(|&value| value >= T::zero()) && x.iter().any(|value| !value.is_zero());
            require!(
                is_usable,
                "x0",
                "must have no negative entry and not be 0, since mlem only multiplies it"
            );
        } else {
            make_flat(&problem, x)?;
        }
        let mut subsets = Sequence::arranged(&problem, subsets)?;
        if problem.rays.is_graded {
            subsets.keep_every_size();
        }
        let shares = low_counts::shares(&problem, &mut subsets, inverse_sensitivities)?;
        Ok(Box::new(State {
            problem,
            subsets,
            shares,
            arranged: Vec::new(),
            workspace: Workspace::default(),
            has_met_negative_entries: AtomicBool::new(false),
        }))
    }
}

fn inverse_sensitivities<T: Real>(subset: &Block<'_>) -> Result<Option<Vec<T>>> {
    subset.may_keep_image.then(|| inverse_sums(subset)).transpose()
}

fn inverse_sums<T: Real>(subset: &Block<'_>) -> Result<Vec<T>> {
    Ok(reciprocals(weighted_pixel_sums(&*subset.matrix.operator, subset.ray_weights)?))
}

/// Sets `x` to the constant whose projections add up to the data's total, and to 0 where no ray reaches.
fn make_flat<T: Real>(problem: &Problem<'_, T>, x: &mut [T]) -> Result<()> {
    let sensitivities = weighted_pixel_sums::<T>(problem.operator, problem.ray_weights())?;
    let total = match problem.ray_weights() {
        Some(w) => sum_of(problem.b, w, |b, w| w * b.max(0.0)),
        None => sum_of(problem.b, problem.b, |b, _| b.max(0.0)),
    };
    let level = total / sum_of(&sensitivities, &sensitivities, |sensitivity, _| sensitivity);
    update(x, &sensitivities, |_, sensitivity| if sensitivity.is_zero() { T::zero() } else { T::of(level) });
    Ok(())
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, subsets, shares, arranged, workspace, has_met_negative_entries } = self;
        problem.count_products(2);
        let largest = x.iter().fold(T::zero(), |largest, &value| largest.max(value));
        // A ray through almost nothing would give a ratio without meaning; and values must not sink to subnormals.
        let negligible_entry = T::of(problem.operator.negligible_entry(Precision::of::<T>()));
        let faint = (largest * negligible_entry).max(T::min_positive_value().sqrt());
        let vanished = largest * T::epsilon().powi(3);
        let times = |x: T, factor: T| if x * factor > vanished { x * factor } else { T::zero() };
        subsets.arrangement.with(x, arranged, |x| {
            subsets.for_each(Way::Down, inverse_sensitivities, |subset, inverse_sensitivities| {
                let ratios = subset.project(x, workspace)?;
                *has_met_negative_entries.get_mut() |= has_negative(ratios);
                for (ratio, &i) in ratios.iter_mut().zip(subset.lines) {
                    let projection = *ratio;
                    *ratio =
                        if projection > faint { problem.b[i].max(T::zero()) / projection } else { T::zero() };
                }
                ratios
                    .iter_mut()
                    .zip(subset.ray_weights.unwrap_or_default())
                    .for_each(|(ratio, &w)| *ratio *= T::of(w));

                // With unequal ray weights, the weighted sums do not tell which pixels are too faint to resolve, so the
                // sensitivity image is recomputed.
                let is_remade = inverse_sensitivities.is_none() && problem.rays.is_graded;
                let remade = is_remade.then(|| inverse_sums(subset)).transpose()?;
                let back = match inverse_sensitivities.as_ref().or(remade.as_ref()) {
                    Some(scales) => Back::Scaled { scales, unseen: 1.0 },
                    None => Back::OverSums { weight: problem.rays.largest, unseen: 1.0 },
                };
                subset.update(
                    back,
                    workspace,
                    x,
                    #[inline(always)]
                    |first, factors, x| {
                        // A factor is a mean of ratios, which are about 1.
                        if factors.iter().fold(false, |any, &f| any | (f < T::of(-1e-3))) {
                            has_met_negative_entries.store(true, Ordering::Relaxed);
                        }
                        let pairs = x.iter_mut().zip(factors);
                        match &*shares {
                            Some(lambda) => pairs.zip(&lambda[first..]).for_each(|((x, &f), &lambda)| {
                                *x = times(*x, T::one() + lambda * (f - T::one()))
                            }),
                            None => pairs.for_each(|(x, &f)| *x = times(*x, f)),
                        }
                    },
                )
            })
        })?;
        Ok(None)
    }

    fn finish(self: Box<Self>, solution: &mut Solution<T>) {
        if self.has_met_negative_entries.into_inner() {
            let message = "A: has negative entries, for which the result of mlem has no meaning";
            solution.warn("backray:solver:negative", message);
        }
    }
}

/// Whether any value is negative by more than the rounding of single precision.
fn has_negative<T: Real>(values: &[T]) -> bool {
    // Without an early exit the scan vectorises.
    if values.iter().fold(true, |all, &value| all & (value >= T::zero())) {
        return false;
    }
    let largest = values.iter().fold(T::zero(), |largest, &value| largest.max(value));
    values.iter().any(|&value| value < T::of(-1e-3) * largest)
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    fn counts() -> System {
        System::random(12, 5).absolute()
    }

    #[test]
    fn each_subset_multiplies_by_the_weighted_mean_of_its_ratios() {
        let system = counts();
        let System { a, b, .. } = &system;
        let w = column(&graded_weights(12));
        let mut x = Col::full(5, (w.transpose() * b) / (w.transpose() * a).sum());
        for subset in [0, 1, 0, 1] {
            let own_w = Col::from_fn(12, |i| if i / 3 % 2 == subset { w[i] } else { 0.0 });
            let ax = a * &x;
            let sums = a.transpose() * Col::from_fn(12, |i| own_w[i] * b[i] / ax[i]);
            let sensitivities = a.transpose() * own_w;
            x = Col::from_fn(5, |j| x[j] * sums[j] / sensitivities[j]);
        }
        let blocks = Some(Blocks::Count(2));
        let options = Options { blocks, views: Some(4), ray_weights: Some(slice(&w)), ..Options::default() };
        assert_near(&last(&system.solve(Method::Mlem, 2, &options)), &x, 1e-13, "");
    }

    /// At the maximum, no unknown's derivative is positive, and that of a positive unknown is 0.
    #[test]
    fn it_reaches_the_greatest_likelihood() {
        let system = counts();
        let x = last(&system.solve(Method::Mlem, 20_000, &Options::default()));
        let ax = &system.a * &x;
        let gradient = system.a.transpose() * Col::from_fn(12, |i| system.b[i] / ax[i] - 1.0);
        assert!((0..5).all(|j| gradient[j] < 1e-9 && (x[j] * gradient[j]).abs() < 1e-9), "{gradient:?}");
    }

    #[test]
    fn negative_entries_draw_a_warning() {
        let system = System::new(random(12, 5, 1), counts().b);
        assert_eq!(warnings(&system.solve(Method::Mlem, 3, &Options::default())), ["negative"]);
    }
}
