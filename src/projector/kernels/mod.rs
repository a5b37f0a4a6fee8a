//! The SIMD kernels. The rest of the crate sees only [`Kernels`] and [`Simd`]; the kernels see only the models and
//! the exact code.
//!
//! A task owns its part of the output and adds to it in a fixed order, so results do not depend on the number of
//! threads.

mod back;
mod fan;
mod forward;
mod simd;
mod stack;
mod volume;
mod work;

pub use simd::Simd;

use super::footprint::Footprint;
use super::model::{Model, with_footprint};
use super::plane::Plane;
use super::volume::Volume;
use crate::geometry::Geometry;
use crate::operator::{Direction, each_slice};
use crate::{Buffers, Result};
use simd::{Element, Job, Lanes};
use stack::STACK;
use std::sync::Arc;

/// Fewer slices than this are quicker one by one than as a stack that is mostly empty.
const FEWEST_STACKED: usize = 6;

/// The scan that a product is for.
#[derive(Clone, Copy)]
pub enum Scene<'a> {
    Plane(&'a Plane),
    Volume(&'a Geometry, &'a Volume),
}

/// A product of some slices with a model's matrix (`Forward`), or with its transpose.
#[derive(Clone, Copy)]
pub struct Product {
    pub model: Model,
    pub direction: Direction,
    pub slices: usize,
}

/// A choice of instructions, and work space. A clone shares the work space.
#[derive(Clone)]
pub struct Kernels {
    pub simd: Simd,
    single: Arc<Work<f32>>,
    double: Arc<Work<f64>>,
}

#[derive(Default)]
struct Work<T> {
    forward: forward::Work<T>,
    back: back::Work<T>,
    volume: volume::Work<T>,
}

impl Kernels {
    pub fn new(simd: Simd) -> Self {
        Self { simd, single: Arc::default(), double: Arc::default() }
    }

    /// Overwrites the output.
    pub fn multiply(&self, scene: Scene<'_>, product: Product, buffers: Buffers<'_>) -> Result<()> {
        match buffers {
            Buffers::F32(input, output) => {
                f32::dispatch(self.simd, Call { scene, product, work: &self.single, input, output })
            }
            Buffers::F64(input, output) => {
                f64::dispatch(self.simd, Call { scene, product, work: &self.double, input, output })
            }
        }
    }
}

struct Call<'a, T> {
    scene: Scene<'a>,
    product: Product,
    work: &'a Work<T>,
    input: &'a [T],
    output: &'a mut [T],
}

impl<T: Element> Job<T> for Call<'_, T> {
    type Output = Result<()>;

    fn run<V: Lanes<Element = T>>(self) -> Result<()> {
        let Product { model, direction, slices } = self.product;
        match self.scene {
            Scene::Plane(plane) => with_footprint!(model, M => self.in_plane::<V, M>(plane)),
            Scene::Volume(geometry, volume) => {
                let setting = volume::Setting { geometry, volume, work: &self.work.volume };
                each_slice(slices, self.input, self.output).try_for_each(|(input, output)| {
                    volume::multiply::<V>(setting, model, direction, input, output)
                })
            }
        }
    }
}

impl<T: Element> Call<'_, T> {
    fn in_plane<V: Lanes<Element = T>, M: Footprint>(self, plane: &Plane) -> Result<()> {
        let Product { direction, slices, .. } = self.product;
        let per_input = self.input.len() / slices;
        let per_output = self.output.len() / slices;
        let may_stack = slices >= FEWEST_STACKED && back::suits_stacks(plane);
        let mut done = 0;
        while done < slices {
            let count =
                if may_stack && slices - done >= FEWEST_STACKED { STACK.min(slices - done) } else { 1 };
            let input = &self.input[done * per_input..][..count * per_input];
            let output = &mut self.output[done * per_output..][..count * per_output];
            match direction {
                Direction::Forward => {
                    forward::forward::<V, M>(plane, &self.work.forward, count, input, output)?
                }
                Direction::Back => back::back::<V, M>(plane, &self.work.back, count, input, output)?,
            }
            done += count;
        }
        Ok(())
    }
}
