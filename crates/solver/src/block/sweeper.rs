//! A sweep over blocks of rows: for each block Rᵢ in turn, z ← clamp(z + ωᵢ·Dᵢ·Bᵢ·Mᵢ(bᵢ − Rᵢz)).

use super::relaxed::{RelaxedBlocks, Weighted};
use super::visit::Workspace;
use crate::driver::{Bounds, Problem};
use crate::parameters::order::Way;
use backray_core::{Real, Result};

pub struct Sweeper<'p, T: 'static> {
    pub blocks: RelaxedBlocks<'p, T>,
    b: &'p [T],
    /// The bounds, in the blocks' memory layout.
    bounds: Option<Bounds<T>>,
    arranged: Vec<T>,
    workspace: Workspace<T>,
}

impl<'p, T: Real> Sweeper<'p, T> {
    pub fn new(problem: &Problem<'p, T>, blocks: RelaxedBlocks<'p, T>) -> Result<Self> {
        let bounds = blocks.arrangement().bounds(problem.bounds)?;
        Ok(Self { blocks, b: problem.b, bounds, arranged: Vec::new(), workspace: Workspace::default() })
    }

    pub fn sweep(&mut self, way: Way, z: &mut [T]) -> Result<()> {
        self.run(way, true, z)
    }

    /// Applies the sweep's linear part, which has neither data nor bounds.
    pub fn sweep_on_zeros(&mut self, z: &mut [T]) -> Result<()> {
        self.run(Way::Down, false, z)
    }

    fn run(&mut self, way: Way, has_data: bool, z: &mut [T]) -> Result<()> {
        let Self { blocks, b, bounds, arranged, workspace } = self;
        let bounds = bounds.as_ref().filter(|_| has_data);
        let mut is_first = true;
        blocks.arrangement().with(z, arranged, |z| {
            blocks.for_each(way, |block, Weighted { m, back, common_d, omega }| {
                let r = block.project(z, workspace)?;
                r.iter_mut()
                    .zip(block.lines)
                    .for_each(|(r, &i)| *r = if has_data { b[i] } else { T::zero() } - *r);
                m.apply(r)?;
                let omega = T::of(omega);
                block.update(
                    back,
                    workspace,
                    z,
                    #[inline(always)]
                    |first, steps, z| {
                        if common_d.is_empty() {
                            z.iter_mut().zip(steps).for_each(|(z, &step)| *z += omega * step);
                        } else {
                            let scaled = steps.iter().zip(&common_d[first..]);
                            z.iter_mut().zip(scaled).for_each(|(z, (&step, &d))| *z += omega * d * step);
                        }
                        if let Some(bounds) = bounds {
                            bounds.clamp_from(first, z);
                        }
                    },
                )?;
                // The start may lie outside the bounds where the first block does not reach.
                if let Some(bounds) = bounds.filter(|_| std::mem::take(&mut is_first)) {
                    bounds.clamp(z);
                }
                Ok(())
            })
        })
    }
}
