//! The SIMD kernels, behind safe functions.
//!
//! In 2D there are two shapes: [`by_ray`] for forward products and [`by_pixel`] for back products. Each gathers into
//! the output that it owns, in a fixed order, so results do not depend on the number of threads. Both take a
//! model as a [`Footprint`], and a [`stack`] of slices shares one set of weights. In 3D, [`upright`]
//! pairs a 2D scan with [`resample`] along z.

mod band;
mod blocks;
mod bundle;
mod by_pixel;
mod by_ray;
mod fan;
mod lines;
mod resample;
mod shadow;
pub mod simd;
mod stack;
mod tile;
mod upright;
mod wide;

use super::footprint::Footprint;
use super::plane::Plane;
use super::volume::Volume;
use super::{Model, joseph::Joseph, line::Line, pixel::Pixel};
use crate::Result;
use crate::geometry::Geometry;
use crate::operator::{Direction, LineBuffer, each_slice};
use crate::runtime::memory::{self, Spares};
use ndarray::{ArrayViewMut, Axis, Dimension};
use simd::{Element, Job, Lanes, MAX_LANES};
use stack::STACK;
use std::marker::PhantomData;

/// Fewer slices than this are quicker one by one than as a stack that is mostly empty.
const FEWEST_STACKED: usize = 6;

/// The work space of one projector in one precision.
#[derive(Default)]
pub struct Work<T> {
    lines: Spares<[Vec<T>; 2]>,
    tasks: Spares<Task<T>>,
}

#[derive(Default)]
struct Task<T> {
    numbers: Vec<T>,
    bundles: Vec<bundle::Bundle>,
    row: LineBuffer,
}

/// A product with a model's matrix (`Forward`), or with its transpose.
pub struct Product<'a, T> {
    pub work: &'a Work<T>,
    pub direction: Direction,
    pub slices: usize,
    pub input: &'a [T],
    pub output: &'a mut [T],
}

pub struct VolumeProduct<'a, T> {
    pub geometry: &'a Geometry,
    pub volume: &'a Volume,
    pub product: Product<'a, T>,
    pub model: Model,
}

impl<T: Element> Job<T> for VolumeProduct<'_, T> {
    type Output = Result<()>;

    fn run<V: Lanes<Element = T>>(self) -> Result<()> {
        let Self { geometry, volume, product: Product { work, direction, slices, input, output }, model } =
            self;
        let upright = upright::Upright::<V>::new(geometry, volume, work);
        for (input, output) in each_slice(slices, input, output) {
            output.fill(T::zero());
            // The vector code takes the views that suit it, and the exact code the rest.
            match (model, direction) {
                (Model::Joseph, Direction::Forward) => upright.joseph_forward(input, output)?,
                (Model::Joseph, Direction::Back) => upright.joseph_back(input, output)?,
                (Model::Pixel, Direction::Back) => upright.pixel_back(input, output)?,
                _ => {}
            }
            match model {
                Model::Joseph => volume.add_product::<T, Joseph>(
                    geometry,
                    direction,
                    |view| !volume.suits_joseph(view),
                    input,
                    output,
                )?,
                Model::Pixel => volume.add_product::<T, Pixel>(
                    geometry,
                    direction,
                    |view| direction == Direction::Forward || volume.heights[view].is_none(),
                    input,
                    output,
                )?,
                _ => volume.add_product::<T, Line>(geometry, direction, |_| true, input, output)?,
            }
        }
        Ok(())
    }
}

pub struct PlaneProduct<'a, T, M> {
    pub plane: &'a Plane,
    pub product: Product<'a, T>,
    pub model: PhantomData<M>,
}

impl<T: Element, M: Footprint> Job<T> for PlaneProduct<'_, T, M> {
    type Output = Result<()>;

    fn run<V: Lanes<Element = T>>(self) -> Result<()> {
        let Self { plane, product: Product { work, direction, slices, input, output }, .. } = self;
        let (n, m) = (input.len() / slices, output.len() / slices);
        let kernel =
            if direction == Direction::Forward { by_ray::forward::<V, M> } else { by_pixel::back::<V, M> };
        // With bins far finer than the pixels, a view's taps would not fit a stack's batch.
        let may_stack = slices >= FEWEST_STACKED && plane.separation() < tile::BATCH * 3 / 2;
        let mut done = 0;
        while done < slices {
            let count =
                if may_stack && slices - done >= FEWEST_STACKED { STACK.min(slices - done) } else { 1 };
            kernel(
                plane,
                work,
                count,
                &input[done * n..][..count * n],
                &mut output[done * m..][..count * m],
            )?;
            done += count;
        }
        Ok(())
    }
}

/// `length` numbers that start on a cache line.
fn aligned<T: Element>(numbers: &mut Vec<T>, length: usize) -> Result<&mut [T]> {
    memory::grow("a kernel's work space", numbers, length + MAX_LANES)?;
    let skip = numbers.as_ptr().align_offset(64).min(MAX_LANES);
    Ok(&mut numbers[skip..][..length])
}

/// Cuts `array` into pieces of `size` along `axis`.
fn split<T, D: Dimension>(
    array: ArrayViewMut<'_, T, D>,
    axis: Axis,
    size: usize,
) -> impl Iterator<Item = ArrayViewMut<'_, T, D>> {
    let mut rest = Some(array);
    std::iter::from_fn(move || {
        let array = rest.take().filter(|array| array.len_of(axis) > 0)?;
        let size = size.min(array.len_of(axis));
        let (piece, after) = array.split_at(axis, size);
        rest = Some(after);
        Some(piece)
    })
}

#[inline(always)]
fn splat_pair<V: Lanes>(pair: [f64; 2]) -> [V; 2] {
    [V::constant(pair[0]), V::constant(pair[1])]
}
