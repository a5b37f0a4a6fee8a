//! Block-column iteration (Elfving, Hansen and Nikazad, 2017), which converges to a least-squares solution.
//!
//! For each block Aᵢ of columns in turn, δ = ωᵢ·Mᵢ·Aᵢᵀr within the bounds, xᵢ += δ and r −= Aᵢδ; the whole sweep
//! is then scaled by μ. Mᵢ is the row weight of Aᵢᵀ. Storage: two images, three data vectors, and the blocks.

use super::relaxed::{self, RelaxedBlocks, Weighted};
use crate::algorithm::{Accepts, Algorithm, Started, settings};
use crate::driver::{Problem, Solution, Step, Stop};
use crate::options::Options;
use crate::parameters::order::{Order, Way};
use crate::parameters::partition::{self, Blocks};
use crate::parameters::relaxation::Relaxation;
use backray_core::operator::{Axis, Products, vector};
use backray_core::require;
use backray_core::{Real, Result, check};
use backray_spectrum::Weighting;
use std::mem::take;

pub struct BlockColumn;

settings! {
    struct Settings<'a> from options {
        /// The blocks; by default ten, of consecutive columns.
        blocks: Option<Blocks<'a>> = options.blocks.take(),
        /// The order of the blocks.
        order: Order<'a> = take(&mut options.order),
        /// The formula for the weights Mᵢ.
        weighting: Weighting = relaxed::named(options.weights.take(), Weighting::Cimmino)?,
        /// ωᵢ, by default 0.25/ρᵢ, as in column action.
        relaxpar: Relaxation<'a> = take(&mut options.relaxpar),
        /// The outer relaxation parameter μ, by which a whole sweep is scaled.
        mu: f64 = check::positive("mu", options.mu.take().unwrap_or(1.0))?,
    }
}

struct State<'p, T: 'static> {
    problem: Problem<'p, T>,
    blocks: RelaxedBlocks<'p, T>,
    mu: f64,
    r: Vec<T>,
    /// Work space for a block's step δ.
    delta: Vec<T>,
    /// Work space for the part of r that the block touches, and then for Aᵢδ.
    data: Vec<T>,
    x_before: Vec<T>,
    r_before: Vec<T>,
}

impl<T: Real> Algorithm<T> for BlockColumn {
    fn accepts(&self) -> Accepts {
        Accepts { bounds: true, lists_unknowns: true, ..Accepts::default() }
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let Settings { blocks, order, weighting, relaxpar, mu } = Settings::take(options)?;
        require!(
            !matches!(weighting, Weighting::Drop | Weighting::Sart),
            "weights",
            "blocks of columns take 'sor', 'cimmino', 'bicav' or 'landweber'"
        );
        require!(mu <= 1.0 || problem.bounds.is_none(), "mu", "above 1 would leave the bounds");
        let partition = partition::of_columns(blocks, order, x.len())?;
        Ok(Box::new(State {
            problem,
            blocks: RelaxedBlocks::new(
                &problem,
                Axis::Column,
                partition,
                weighting,
                relaxpar,
                0.25,
                solution,
            )?,
            mu,
            r: problem.first_residual(x)?,
            delta: problem.image()?,
            data: problem.data()?,
            x_before: problem.image()?,
            r_before: problem.data()?,
        }))
    }
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, blocks, r, delta, data, .. } = self;
        problem.count_products(2);
        self.x_before.copy_from_slice(x);
        self.r_before.copy_from_slice(r);
        blocks.for_each(Way::Down, |block, Weighted { m, omega, .. }| {
            // The block's operator is Aᵢᵀ.
            let matrix = block.matrix;
            let delta = &mut delta[..block.lines.len()];
            matrix.operator.forward(matrix.gather(r, data), delta)?;
            m.apply(delta)?;
            for (delta, &j) in delta.iter_mut().zip(block.lines) {
                let moved = problem.clamped(j, x[j] + T::of(omega) * *delta);
                *delta = moved - x[j];
                x[j] = moved;
            }
            let a_delta = &mut data[..matrix.width()];
            matrix.operator.back(delta, a_delta)?;
            matrix.scatter(a_delta, r, |_, r, a_delta| r - a_delta);
            Ok(())
        })?;
        vector::blend(x, self.mu, 1.0 - self.mu, &self.x_before);
        vector::blend(r, self.mu, 1.0 - self.mu, &self.r_before);
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.r)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.blocks.mean_omega())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn each_block_takes_the_step_of_its_weights_towards_least_squares() {
        let system = System::sparse(14, 7);
        let System { a, b, .. } = &system;
        let lists = [vec![0, 4, 6], vec![1, 2], vec![3, 5]];
        for weighting in [Weighting::Landweber, Weighting::Cimmino, Weighting::Cav, Weighting::Kaczmarz] {
            let mut z = Col::zeros(7);
            for columns in &lists {
                let select = Mat::from_fn(columns.len(), 7, |i, j| f64::from(u8::from(columns[i] == j)));
                let transposed = &select * a.transpose();
                let m = DenseWeights::of(&transposed, weighting).m;
                z = &z + select.transpose() * m * transposed * (b - a * &z) * Scale(0.1);
            }
            let usual = Options {
                blocks: Some(Blocks::Listed(&lists)),
                weights: Some(Weights::Named(weighting)),
                ..Options::default()
            };
            let options = Options { relaxpar: Relaxation::Fixed(0.1), mu: Some(0.6), ..usual };
            assert_near(
                &last(&system.solve(Method::BlockColumn, 1, &options)),
                &(z * Scale(0.6)),
                1e-12,
                weighting,
            );
            let limit = system.solve(Method::BlockColumn, 2500, &usual);
            assert_near(&last(&limit), &minimiser(a, b), 1e-9, weighting);
        }
    }
}
