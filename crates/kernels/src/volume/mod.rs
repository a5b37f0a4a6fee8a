//! The 3D kernels. Each works on one brick of voxels and one view at a time; here each view finds its kernel.
//!
//! A view is *upright* if a column of voxels along z projects to one place across the detector, and *tilted* if that
//! place moves slowly with z. Both have kernels whose lanes run along z. Any other view is *general*, and has kernels
//! that fetch the four neighbours of each sample on their own.

mod backprojection;
mod bricks;
mod corners;
mod crossings;
mod interpolate;
mod orientation;
mod packet_setup;
mod perspective;
mod projection;
mod ray_packets;
mod ray_sheets;
mod spread;
mod staging;
mod voxel_columns;
mod voxel_rows;
mod windows;

pub use bricks::{Context, Work};

use super::product::{Entries, Product};
use super::quotient::Division;
use super::simd::Lanes;
use crate::model::Model;
use crate::model::joseph::Joseph;
use crate::model::line::Siddon;
use backprojection::add_back;
use backray_core::operator::{Direction, Update};
use backray_core::runtime::{memory, parallel};
use backray_core::{Error, Real, Result};
use bricks::{Back, BackAlongZ, Forward};
use orientation::{Orientation, may_step_along};
use projection::add_forward;
use ray_packets::RayPackets;
use ray_sheets::RaySheets;
use voxel_columns::VoxelColumns;
use voxel_rows::VoxelRows;

fn orientations<V: Lanes>(context: Context<'_, V::Element>) -> Result<Vec<Orientation>> {
    let Context { geometry, volume, product, .. } = context;
    let orientation = |view| match (product.model, product.direction) {
        _ if product.entries == Entries::Counted => Orientation::General,
        (Model::Joseph, _) => Orientation::of_rays::<V>(geometry, volume, view),
        (Model::Pixel, Direction::Back) => Orientation::of_voxels::<V>(geometry, volume, view),
        _ => Orientation::General,
    };
    memory::collect("the views", (0..volume.cameras.len()).map(orientation))
}

/// Whether the kernels whose lanes run along z do all of the product. Only they take a volume in which z runs fastest.
pub fn runs_along_z<V: Lanes>(context: Context<'_, V::Element>) -> Result<bool> {
    let whole = context.geometry.grid().size.map(|count| 0..count);
    let has_steep_rays = context.product.model == Model::Joseph
        && context.volume.rays.iter().any(|rays| may_step_along(context.geometry, rays, &whole, 2));
    Ok(!has_steep_rays && !orientations::<V>(context)?.contains(&Orientation::General))
}

/// Updates a volume in which z runs fastest.
pub fn update<V: Lanes>(
    context: Context<'_, V::Element>,
    update: Update<'_>,
    data: &[V::Element],
    voxels: &mut [V::Element],
) -> Result<()> {
    let orientations = orientations::<V>(context)?;
    let mut run = |kernels: &[&dyn BackAlongZ<_>]| {
        backprojection::update(context, kernels, update, Division::by::<V>(), data, voxels)
    };
    match context.product.model {
        Model::Pixel => run(&[&VoxelColumns::<V>::new(context, &orientations)]),
        _ => run(&[
            &RaySheets::<V>::new(context, 0, &orientations),
            &RaySheets::<V>::new(context, 1, &orientations),
        ]),
    }
}

/// Projects one volume or backprojects one set of data, and overwrites `output`. Where z runs fastest, a back product
/// must go through [`update`].
pub fn multiply<V: Lanes>(
    context: Context<'_, V::Element>,
    input: &[V::Element],
    output: &mut [V::Element],
) -> Result<()> {
    let Product { model, direction, .. } = context.product;
    parallel::for_each_part(output, 1024, 0.5 * output.len() as f64, |_, part| {
        part.fill(V::Element::default());
        Ok(())
    })?;
    let orientations = orientations::<V>(context)?;
    let is_general = |view: usize| orientations[view] == Orientation::General;
    let is_along_z = |view: usize| !is_general(view);
    let mut pass = Pass { context, input, output };
    match model {
        Model::Pixel => {
            if direction == Direction::Back {
                add_back(
                    context,
                    &VoxelColumns::<V>::new(context, &orientations),
                    &is_along_z,
                    input,
                    pass.output,
                )?;
            }
            pass.add(&VoxelRows::<V>::new(context), &is_general)
        }
        Model::Joseph => {
            for axis in 0..2 {
                pass.add(&RaySheets::<V>::new(context, axis, &orientations), &is_along_z)?;
                pass.add(&RayPackets::<V, Joseph>::new(context, axis), &is_general)?;
            }
            pass.add(&RayPackets::<V, Joseph>::new(context, 2), &|_| true)
        }
        Model::Line => {
            (0..3).try_for_each(|axis| pass.add(&RayPackets::<V, Siddon>::new(context, axis), &is_general))
        }
        _ => Err(Error::invalid("model", format!("'{}' has no 3D kernel", model.name()))),
    }
}

struct Pass<'a, T> {
    context: Context<'a, T>,
    input: &'a [T],
    output: &'a mut [T],
}

impl<T: Real> Pass<'_, T> {
    /// Adds a kernel's part of the product, in the chosen views.
    fn add(&mut self, kernel: &(impl Forward<T> + Back<T>), is_chosen: &dyn Fn(usize) -> bool) -> Result<()> {
        match self.context.product.direction {
            Direction::Forward => add_forward(self.context, kernel, is_chosen, self.input, self.output),
            Direction::Back => add_back(self.context, kernel, is_chosen, self.input, self.output),
        }
    }
}
