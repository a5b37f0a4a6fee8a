//! The stochastic primal–dual method (Chambolle, Ehrhardt, Richtárik and Schönlieb, 2018) for total variation.
//!
//! A step ascends in the dual variable p of one of the S subsets. That changes z = Aᵀp by δ, and x descends along
//! z + Sδ + λ∇ᵀq; q ascends in every step. An iteration is a pass over the subsets in a new random order, which
//! converges faster than drawing each anew. Storage: five images, one more for each dimension, and two data vectors.

use super::descent::{Balance, Descent, Steps};
use super::objective::{self, Objective, Penalty, Sums};
use crate::block::arrangement::Arrangement;
use crate::block::sequence::Sequence;
use crate::block::visit::{Back, Block, Workspace};
use crate::driver::{Bounds, Guard, Problem, Step, Stop};
use crate::parameters::order::Way;
use crate::parameters::partition::Partition;
use backray_core::operator::Axis;
use backray_core::runtime::random::{self, Generator};
use backray_core::runtime::{memory, parallel};
use backray_core::{Real, Result};
use rand::seq::SliceRandom;

pub struct Stochastic<'p, T> {
    problem: Problem<'p, T>,
    subsets: Sequence<'p, ()>,
    order: Vec<usize>,
    generator: Generator,
    root_m: Vec<T>,
    /// The dual step size σ of each ray.
    sigma: Vec<T>,
    /// M^½ times the dual variable of the rays.
    p: Vec<T>,
    /// The primal side of the method. Its images, and those in the fields below, are in the subsets' memory layout.
    descent: Descent<T>,
    bounds: Option<Bounds<T>>,
    x: Vec<T>,
    z: Vec<T>,
    /// Work space for δ, then for the descent direction, and then for the extrapolated iterate x̄.
    g: Vec<T>,
    workspace: Workspace<T>,
    watched_above: Option<f64>,
    /// The sum of the subsets' squared residuals in the last pass.
    squared_residual: Option<f64>,
}

impl<'p, T: Real> Stochastic<'p, T> {
    pub fn new(
        problem: Problem<'p, T>,
        objective: Objective<T>,
        partition: Partition,
        penalty: Penalty,
        x: &[T],
    ) -> Result<Self> {
        let mut subsets = match objective.differences.is_on(problem.operator.grid()) {
            true => Sequence::arranged(&problem, partition)?,
            false => Sequence::new(&problem, Axis::Row, partition)?,
        };
        let arrangement = subsets.arrangement;
        let sums = Sums {
            rows: objective.row_sums(&problem)?,
            columns: column_bounds(&problem, &mut subsets, &objective.root_m)?,
        };
        let differences = match arrangement {
            Arrangement::Usual => objective.differences,
            Arrangement::ZFirst { .. } => objective.differences.z_first(),
        };
        let balance = balance(&sums, differences.axes, penalty.share);
        let Steps { descent, sigma } = Steps::new(differences, penalty.lambda, sums, balance)?;
        let mut arranged = problem.image()?;
        arrangement.arrange(x, &mut arranged)?;
        Ok(Self {
            problem,
            order: memory::collect("blocks", 0..subsets.count())?,
            subsets,
            generator: random::generator(problem.seed),
            root_m: objective.root_m,
            sigma,
            p: problem.data()?,
            descent,
            bounds: arrangement.bounds(problem.bounds)?,
            x: arranged,
            z: problem.image()?,
            g: problem.image()?,
            workspace: Workspace::default(),
            watched_above: objective::watched_above(&problem)?,
            squared_residual: None,
        })
    }
}

/// The balance of the step sizes. The dual variables have further to go with more views and a heavier penalty. The
/// factors were fitted to the fastest of many runs, on 64² to 256² pixels with 30 to 180 views, and on a cone-beam
/// scan. Halving or doubling them changes little.
fn balance<T: Real>(sums: &Sums<T>, axes: usize, share: f64) -> Balance {
    let rays = sums.rows.iter().filter(|sum| !sum.is_zero()).count() as f64;
    let cross_section = (sums.columns.len() as f64).powf(1.0 - 1.0 / axes as f64);
    let views = rays / cross_section;
    let factor = if axes == 2 { 0.08 } else { 0.25 };
    Balance { rays: (factor * views * share.sqrt()).clamp(0.01, 1.0), differences: 0.15 }
}

/// For each unknown, S times the largest sum that any subset has in its column of M^½A.
fn column_bounds<T: Real>(
    problem: &Problem<'_, T>,
    subsets: &mut Sequence<'_, ()>,
    root_m: &[T],
) -> Result<Vec<T>> {
    let count = T::of(subsets.count() as f64);
    let mut bounds = problem.image()?;
    subsets.for_each(
        Way::Down,
        |_| Ok(()),
        |subset, ()| {
            let lines = if root_m.is_empty() { &[] } else { subset.lines };
            let own_roots = memory::collect("a block", lines.iter().map(|&i| root_m[i]))?;
            let sums =
                objective::column_sums(problem, &*subset.matrix.operator, subset.ray_weights, &own_roots)?;
            subset.matrix.scatter(&sums, &mut bounds, |_, bound, sum| bound.max(count * sum));
            Ok(())
        },
    )?;
    Ok(bounds)
}

impl<T: Real> Step<T> for Stochastic<'_, T> {
    fn advance(&mut self, _: usize, result: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, subsets, order, root_m, sigma, p, descent, bounds, x, z, g, workspace, .. } =
            self;
        problem.count_products(2);
        let count = T::of(order.len() as f64);
        let mut squared_residual = 0.0;
        let mut step = |subset: &Block<'_>, _: &mut ()| {
            // Ascend in the subset's p.
            let changes = subset.project(x, workspace)?;
            for (change, &i) in changes.iter_mut().zip(subset.lines) {
                let r = problem.b[i] - *change;
                let weighted = root_m.get(i).map_or(r, |&root| root * root * r);
                let next = (p[i] - sigma[i] * weighted) / (T::one() + sigma[i]);
                *change = next - p[i];
                p[i] = next;
                squared_residual += r.wide().powi(2);
            }

            // δ = Aᵀ times that change; z ← z + δ; and the direction is z + Sδ.
            if subset.matrix.is_copy() {
                g.fill(T::zero());
            }
            subset.update(Back::Transposed, workspace, g, |_, delta, g| g.copy_from_slice(delta))?;
            parallel::for_each_run(
                [z, g],
                1,
                0.5 * x.len() as f64,
                #[inline(always)]
                |_, z, g| {
                    for (z, g) in z.iter_mut().zip(g) {
                        *z += *g;
                        *g = *z + count * *g;
                    }
                },
            )?;

            descent.descend(bounds.as_ref(), g, x)?;
            descent.ascend(g)
        };
        order.shuffle(&mut self.generator);
        order.iter().try_for_each(|&which| subsets.visit(which, &|_| Ok(()), &mut step))?;
        self.squared_residual = Some(squared_residual);
        subsets.arrangement.restore(x, result)?;
        Ok(None)
    }

    fn change(&self) -> Option<f64> {
        Some(self.squared_residual?.sqrt().max(self.watched_above?))
    }

    fn guard(&self) -> Guard {
        objective::guard()
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn subsets_reach_the_minimiser_of_the_whole_method() {
        let system = System::noisy_scan();
        let w: Vec<f64> = graded_weights(system.b.nrows()).iter().map(|w| w - 0.5).collect();
        let whole = Options {
            weight: Some(0.003),
            lbound: Some(&[0.0]),
            ray_weights: Some(&w),
            ..Options::default()
        };
        let want = last(&system.solve(Method::Tv, 2000, &whole));
        let subsets = Options { blocks: Some(Blocks::Count(6)), ..whole };
        let matrix_free =
            solve(Method::Tv, &System::scanner(), slice(&system.b), &[150], None, &subsets).unwrap();
        assert_near(&last(&matrix_free), &want, 1e-3, "views");
        assert_near(&last(&system.solve(Method::Tv, 300, &subsets)), &want, 1e-3, "rows");
    }
}
