//! Block-column iteration (Elfving, Hansen and Nikazad, 2017), which converges to a least-squares solution.
//!
//! For each block Aᵢ of columns in turn, δ = ωᵢ·Mᵢ·Aᵢᵀr within the bounds, xᵢ += δ and r −= Aᵢδ; the whole sweep
//! is then scaled by μ. Mᵢ is the row weight of Aᵢᵀ. Storage: two images, three data vectors, and the blocks.

use super::block_weights::{WeightedBlocks, weighting};
use super::problem::{Problem, Step};
use super::{Solution, Stop, partition};
use crate::error::require;
use crate::operator::{Axis, Products, Weighting, space};
use crate::{Real, Result};

pub struct BlockColumn<'p, T: 'static> {
    problem: &'p Problem<'p, T>,
    blocks: WeightedBlocks<'p, T>,
    residual: Vec<T>,
    /// Room for a block's step, and for its part of the data.
    room: [Vec<T>; 2],
    /// The iterate and the residual before the sweep.
    before: [Vec<T>; 2],
}

impl<'p, T: Real> BlockColumn<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &[T], solution: &mut Solution<T>) -> Result<Self> {
        let weighting = weighting(problem, Weighting::Cimmino)?;
        require!(
            !matches!(weighting, Weighting::Drop | Weighting::Sart),
            "weights",
            "blocks of columns take 'sor', 'cimmino', 'bicav' or 'landweber'"
        );
        let blocks = WeightedBlocks::new(
            problem,
            (Axis::Column, partition::partition(problem, Axis::Column)?),
            weighting,
            0.25,
            solution,
        )?;
        require!(blocks.mu <= 1.0 || problem.bounds.is_none(), "mu", "above 1 would leave the bounds");
        let (room, before) = ([problem.image()?, problem.data()?], [problem.image()?, problem.data()?]);
        Ok(Self { problem, blocks, residual: problem.first_residual(x)?, room, before })
    }
}

impl<T: Real> Step<T> for BlockColumn<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, blocks, residual, room: [step, data], before } = self;
        problem.count_products(2);
        before[0].copy_from_slice(x);
        before[1].copy_from_slice(residual);
        blocks.for_each(|columns, block, factors, omega| {
            let step = &mut step[..columns.len()];
            block.operator.forward(block.gather(residual, data), step)?;
            factors.m.apply(step)?;
            for (step, &j) in step.iter_mut().zip(columns) {
                let moved = x[j] + T::of(omega) * *step;
                let moved = problem.bounds.as_ref().map_or(moved, |bounds| bounds.clamped(j, moved));
                *step = moved - std::mem::replace(&mut x[j], moved);
            }
            let data = &mut data[..block.operator.shape().1];
            block.operator.back(step, data)?;
            block.scatter(data, residual, |_, r, change| r - change);
            Ok(())
        })?;
        space::blend(x, blocks.mu, 1.0 - blocks.mu, &before[0]);
        space::blend(residual, blocks.mu, 1.0 - blocks.mu, &before[1]);
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.residual)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.blocks.mean_omega())
    }
}
