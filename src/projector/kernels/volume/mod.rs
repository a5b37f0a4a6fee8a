//! The 3D kernels. Each works on one brick of voxels and one view at a time; here each view finds its kernel.
//!
//! A view is *upright* if a column of voxels along z falls on one place across the detector, and it *leans* if that
//! place moves slowly. Both have kernels whose lanes run along z. Any other view has kernels that fetch the four
//! neighbours of each sample on their own.

mod aim;
mod bricks;
mod corners;
mod crossings;
mod interpolate;
mod perspective;
mod ray_packets;
mod ray_sheets;
mod spread;
mod staging;
mod stance;
mod transpose;
mod voxel_columns;
mod voxel_rows;
mod windows;

pub use bricks::{Setting, Work};

use super::simd::Lanes;
use crate::operator::Direction;
use crate::projector::joseph::Joseph;
use crate::projector::line::Line;
use crate::projector::model::Model;
use crate::runtime::{memory, parallel};
use crate::{Error, Real, Result};
use bricks::{Back, Forward, add_back, add_forward};
use ray_packets::RayPackets;
use ray_sheets::RaySheets;
use stance::Stance;
use voxel_columns::VoxelColumns;
use voxel_rows::VoxelRows;

/// The product of one volume, or of one set of data.
pub fn multiply<V: Lanes>(
    setting: Setting<'_, V::Element>,
    model: Model,
    direction: Direction,
    input: &[V::Element],
    output: &mut [V::Element],
) -> Result<()> {
    parallel::for_each_part(output, 1024, 0.5 * output.len() as f64, |_, part| {
        part.fill(V::Element::default());
        Ok(())
    })?;
    let count = setting.volume.cameras.len();
    let stance = |view| match (model, direction) {
        (Model::Joseph, _) => Stance::of_rays::<V>(setting.geometry, setting.volume, view),
        (Model::Pixel, Direction::Back) => Stance::of_voxels::<V>(setting.geometry, setting.volume, view),
        _ => Stance::Any,
    };
    let stances = memory::collect("the views", (0..count).map(stance))?;

    let is_any = |view: usize| stances[view] == Stance::Any;
    let runs_along_z = |view: usize| !is_any(view);
    let mut pass = Pass { setting, direction, input, output };
    match model {
        Model::Pixel => {
            if direction == Direction::Back {
                add_back(
                    setting,
                    &VoxelColumns::<V>::new(setting, &stances),
                    &runs_along_z,
                    input,
                    pass.output,
                )?;
            }
            pass.add(&VoxelRows::<V>::new(setting), &is_any)
        }
        Model::Joseph => {
            for axis in 0..2 {
                pass.add(&RaySheets::<V>::new(setting, axis, &stances), &runs_along_z)?;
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
    direction: Direction,
    input: &'a [T],
    output: &'a mut [T],
}

impl<T: Real> Pass<'_, T> {
    /// Adds a kernel's part of the product, in the chosen views.
    fn add(&mut self, kernel: &(impl Forward<T> + Back<T>), is_chosen: &dyn Fn(usize) -> bool) -> Result<()> {
        match self.direction {
            Direction::Forward => add_forward(self.setting, kernel, is_chosen, self.input, self.output),
            Direction::Back => add_back(self.setting, kernel, is_chosen, self.input, self.output),
        }
    }
}
