//! The 3D kernels. Each works on one brick of voxels and one view at a time; here each view finds its kernel.
//!
//! A view is *upright* if a column of voxels along z falls on one place across the detector, and it *leans* if that
//! place moves slowly. Both have kernels whose lanes run along z. Any other view has kernels that fetch the four
//! neighbours of each sample on their own.

mod bricks;
mod corners;
mod crossings;
mod perspective;
mod ray_packets;
mod ray_sheets;
mod resample;
mod stance;
mod transpose;
mod voxel_columns;
mod voxel_rows;

pub use bricks::{Setting, Work};

use super::simd::Lanes;
use crate::Result;
use crate::operator::Direction;
use crate::projector::joseph::Joseph;
use crate::projector::line::Line;
use crate::projector::model::Model;
use crate::runtime::{memory, parallel};
use bricks::{add_back, add_forward};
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

    let all = |_| true;

    match (model, direction) {
        (Model::Pixel, Direction::Forward) => {
            add_forward(setting, &VoxelRows::<V>::new(setting), &all, input, output)
        }
        (Model::Pixel, Direction::Back) => {
            let along_z = VoxelColumns::<V>::new(setting, &stances);
            add_back(setting, &along_z, &|view| stances[view] != Stance::Any, input, output)?;
            add_back(
                setting,
                &VoxelRows::<V>::new(setting),
                &|view| stances[view] == Stance::Any,
                input,
                output,
            )
        }
        (Model::Joseph, Direction::Forward) => (0..3).try_for_each(|axis| {
            let by_sheet = |view: usize| axis < 2 && stances[view] != Stance::Any;
            add_forward(setting, &RaySheets::<V>::new(setting, axis, &stances), &by_sheet, input, output)?;
            add_forward(
                setting,
                &RayPackets::<V, Joseph>::new(setting, axis),
                &|view| !by_sheet(view),
                input,
                output,
            )
        }),
        (Model::Joseph, Direction::Back) => (0..3).try_for_each(|axis| {
            let by_sheet = |view: usize| axis < 2 && stances[view] == Stance::Upright;
            add_back(setting, &RaySheets::<V>::new(setting, axis, &stances), &by_sheet, input, output)?;
            add_back(
                setting,
                &RayPackets::<V, Joseph>::new(setting, axis),
                &|view| !by_sheet(view),
                input,
                output,
            )
        }),
        (_, Direction::Forward) => (0..3).try_for_each(|axis| {
            add_forward(setting, &RayPackets::<V, Line>::new(setting, axis), &all, input, output)
        }),
        (_, Direction::Back) => (0..3).try_for_each(|axis| {
            add_back(setting, &RayPackets::<V, Line>::new(setting, axis), &all, input, output)
        }),
    }
}
