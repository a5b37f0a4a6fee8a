//! The 3D kernels. Each works on one brick of voxels and one view at a time; here each view finds its kernel.
//!
//! A view is *upright* if a column of voxels along z falls on one place across the detector, and it *leans* if that
//! place moves slowly. Both have kernels whose lanes run along z. Any other view has kernels that fetch the four
//! neighbours of each sample on their own.

mod aim;
mod backprojection;
mod bricks;
mod corners;
mod crossings;
mod interpolate;
mod perspective;
mod projection;
mod ray_packets;
mod ray_sheets;
mod spread;
mod staging;
mod stance;
mod voxel_columns;
mod voxel_rows;
mod windows;

pub use bricks::{Setting, Work};

use super::product::{Entries, Product};
use super::quotient::Division;
use super::simd::Lanes;
use crate::model::Model;
use crate::model::joseph::Joseph;
use crate::model::line::Line;
use backprojection::add_back;
use backray_core::operator::{Direction, Update};
use backray_core::runtime::{memory, parallel};
use backray_core::{Error, Real, Result};
use bricks::{Back, BackAlongZ, Forward};
use projection::add_forward;
use ray_packets::RayPackets;
use ray_sheets::RaySheets;
use stance::{Stance, may_step_along};
use voxel_columns::VoxelColumns;
use voxel_rows::VoxelRows;

fn stances<V: Lanes>(setting: Setting<'_, V::Element>) -> Result<Vec<Stance>> {
    let Setting { geometry, volume, product, .. } = setting;
    let stance = |view| match (product.model, product.direction) {
        _ if product.entries == Entries::Counted => Stance::Any,
        (Model::Joseph, _) => Stance::of_rays::<V>(geometry, volume, view),
        (Model::Pixel, Direction::Back) => Stance::of_voxels::<V>(geometry, volume, view),
        _ => Stance::Any,
    };
    memory::collect("the views", (0..volume.cameras.len()).map(stance))
}

/// Whether the kernels whose lanes run along z do all of the product. Only those take a volume in which z runs fastest.
pub fn runs_along_z<V: Lanes>(setting: Setting<'_, V::Element>) -> Result<bool> {
    let whole = setting.geometry.grid().size.map(|count| 0..count);
    let has_steep_rays = setting.product.model == Model::Joseph
        && setting.volume.rays.iter().any(|rays| may_step_along(setting.geometry, rays, &whole, 2));
    Ok(!has_steep_rays && !stances::<V>(setting)?.contains(&Stance::Any))
}

/// Updates a volume in which z runs fastest.
pub fn update<V: Lanes>(
    setting: Setting<'_, V::Element>,
    update: Update<'_>,
    data: &[V::Element],
    voxels: &mut [V::Element],
) -> Result<()> {
    let stances = stances::<V>(setting)?;
    let mut run = |kernels: &[&dyn BackAlongZ<_>]| {
        backprojection::update(setting, kernels, update, Division::by::<V>(), data, voxels)
    };
    match setting.product.model {
        Model::Pixel => run(&[&VoxelColumns::<V>::new(setting, &stances)]),
        _ => run(&[&RaySheets::<V>::new(setting, 0, &stances), &RaySheets::<V>::new(setting, 1, &stances)]),
    }
}

/// The product of one volume, or of one set of data. Where z runs fastest, a back product is an [`update`].
pub fn multiply<V: Lanes>(
    setting: Setting<'_, V::Element>,
    input: &[V::Element],
    output: &mut [V::Element],
) -> Result<()> {
    let Product { model, direction, .. } = setting.product;
    parallel::for_each_part(output, 1024, 0.5 * output.len() as f64, |_, part| {
        part.fill(V::Element::default());
        Ok(())
    })?;
    let stances = stances::<V>(setting)?;
    let is_any = |view: usize| stances[view] == Stance::Any;
    let is_along_z = |view: usize| !is_any(view);
    let mut pass = Pass { setting, input, output };
    match model {
        Model::Pixel => {
            if direction == Direction::Back {
                add_back(
                    setting,
                    &VoxelColumns::<V>::new(setting, &stances),
                    &is_along_z,
                    input,
                    pass.output,
                )?;
            }
            pass.add(&VoxelRows::<V>::new(setting), &is_any)
        }
        Model::Joseph => {
            for axis in 0..2 {
                pass.add(&RaySheets::<V>::new(setting, axis, &stances), &is_along_z)?;
                pass.add(&RayPackets::<V, Joseph>::new(setting, axis), &is_any)?;
            }
            pass.add(&RayPackets::<V, Joseph>::new(setting, 2), &|_| true)
        }
        Model::Line => {
            (0..3).try_for_each(|axis| pass.add(&RayPackets::<V, Line>::new(setting, axis), &is_any))
        }
        _ => Err(Error::invalid("model", format!("'{}' has no 3D kernel", model.name()))),
    }
}

struct Pass<'a, T> {
    setting: Setting<'a, T>,
    input: &'a [T],
    output: &'a mut [T],
}

impl<T: Real> Pass<'_, T> {
    /// Adds a kernel's part of the product, in the chosen views.
    fn add(&mut self, kernel: &(impl Forward<T> + Back<T>), is_chosen: &dyn Fn(usize) -> bool) -> Result<()> {
        match self.setting.product.direction {
            Direction::Forward => add_forward(self.setting, kernel, is_chosen, self.input, self.output),
            Direction::Back => add_back(self.setting, kernel, is_chosen, self.input, self.output),
        }
    }
}
