//! Block-row iteration, and ordered-subsets SART (Elfving and Hansen, 2018; Andersen and Kak, 1984).
//!
//! For each block Rᵢ in turn, z ← clamp(z + ωᵢ·Dᵢ·Bᵢ·Mᵢ(bᵢ − Rᵢz)), from z = x; then x ← x + μ(z − x − ω̄αx), with
//! the mean ω̄. A sweep is itself a BA iteration, so the shift α is found from the sweep's own matrix.
//! Storage: three images, one data vector, and the blocks.

use super::block_weights::{WeightedBlocks, weighting};
use super::bounds::Bounds;
use super::problem::{Problem, Step};
use super::{Method, Relaxation, Solution, Stop, partition, shift};
use crate::operator::{Axis, Products, Weighting, space};
use crate::spectrum::square::Square;
use crate::{Real, Result};

const SUBSETS: usize = 10;

struct Sweeper<'p, T: 'static> {
    blocks: WeightedBlocks<'p, T>,
    residual: Vec<T>,
    step: Vec<T>,
}

impl<T: Real> Sweeper<'_, T> {
    /// Without `b` the data are 0.
    fn sweep(&mut self, b: Option<&[T]>, bounds: Option<&Bounds<T>>, x: &mut [T]) -> Result<()> {
        let mut unclamped = bounds;
        self.blocks.for_each(|rows, block, factors, omega| {
            let (residual, width) = (&mut self.residual[..rows.len()], block.operator.shape().1);
            block.operator.forward(block.gather(x, &mut self.step), residual)?;
            residual.iter_mut().zip(rows).for_each(|(r, &i)| *r = b.map_or(T::zero(), |b| b[i]) - *r);
            factors.m.apply(residual)?;
            let step = &mut self.step[..width];
            block.operator.back(residual, step)?;
            factors.d.apply(step)?;
            block.scatter(step, x, |j, x, step| {
                let moved = x + T::of(omega) * step;
                bounds.map_or(moved, |bounds| bounds.clamped(j, moved))
            });
            // The start may lie outside the bounds where the first block does not reach.
            if let Some(bounds) = unclamped.take() {
                bounds.clamp(x);
            }
            Ok(())
        })
    }
}

pub struct BlockRow<'p, T: 'static> {
    problem: &'p Problem<'p, T>,
    sweeper: Sweeper<'p, T>,
    shift: f64,
    swept: Vec<T>,
    change: Option<f64>,
}

impl<'p, T: Real> BlockRow<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, solution: &mut Solution<T>) -> Result<Self> {
        let rows = if problem.method == Method::OsSart {
            partition::subsets(problem, SUBSETS)?
        } else {
            partition::partition(problem, Axis::Row)?
        };
        let weighting = weighting(problem, Weighting::Sart)?;
        // One block is the simultaneous method, with its usual ω.
        let is_simultaneous = rows.len() == 1 && weighting != Weighting::Kaczmarz;
        let share = if is_simultaneous { 1.9 } else { 1.0 };
        let name = format!("{} on {} blocks", weighting.name(), rows.len());
        let blocks = WeightedBlocks::new(problem, (Axis::Row, rows), weighting, share, solution)?;
        let (omega, mut sweeper) =
            (blocks.mean_omega(), Sweeper { blocks, residual: problem.data()?, step: problem.image()? });
        let shift = shift::choose(problem, &name, solution, || {
            Ok(Square::new(problem.operator, |x: &[T], result: &mut [T]| {
                result.copy_from_slice(x);
                sweeper.sweep(None, None, result)?;
                space::blend(result, -1.0 / omega, 1.0 / omega, x);
                Ok(())
            }))
        })?;
        if is_simultaneous && matches!(problem.options.relaxpar, Relaxation::Default) {
            sweeper.blocks.set_omega(1.0 / (1.0 / omega + shift / share));
        }
        Ok(Self { problem, sweeper, shift, swept: problem.image()?, change: None })
    }
}

impl<T: Real> Step<T> for BlockRow<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, sweeper, swept, .. } = self;
        problem.count_products(2);
        let (mu, shrink) = (sweeper.blocks.mu, sweeper.blocks.mean_omega() * self.shift);
        swept.copy_from_slice(x);
        sweeper.sweep(Some(problem.b), problem.bounds.as_ref(), swept)?;
        space::blend(swept, mu, 1.0 - mu - mu * shrink, x);
        problem.clamp(swept);
        self.change = Some(problem.space.distance(swept, x)?);
        x.copy_from_slice(swept);
        Ok(None)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.sweeper.blocks.mean_omega())
    }

    fn change(&self) -> Option<f64> {
        self.change
    }
}
