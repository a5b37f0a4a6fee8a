//! The entries of a model's matrix, a row or a column at a time, in double precision. The kernels are tested against
//! this code, and hand it the cases that they cannot take.

pub mod plane;
pub mod volume;

use crate::model::footprint::NEGLIGIBLE_SHARE;
use crate::model::{Model, with_footprint};
use backray_core::Result;
use backray_core::geometry::Geometry;
use backray_core::operator::{Axis, LineBuffer};
use plane::Plane;
use volume::Volume;

/// A 2D or 3D scan, in the form that the exact code and the kernels work with.
#[derive(Clone, Copy)]
pub enum Scene<'a> {
    Plane(&'a Plane),
    Volume(&'a Geometry, &'a Volume),
}

impl Scene<'_> {
    /// Appends one row or column of the model's matrix.
    pub fn append_line(self, model: Model, axis: Axis, which: usize, buffer: &mut LineBuffer) -> Result<()> {
        with_footprint!(model, M => match (self, axis) {
            (Self::Plane(plane), Axis::Row) => {
                plane.append_row::<M>(&plane.beams[which / plane.bins], which % plane.bins, NEGLIGIBLE_SHARE, buffer)
            }
            (Self::Plane(plane), Axis::Column) => plane.append_column::<M>(which, buffer),
            (Self::Volume(geometry, volume), Axis::Row) => volume.append_row::<M>(geometry, which, buffer),
            (Self::Volume(geometry, volume), Axis::Column) => volume.append_column::<M>(geometry, which, buffer),
        })
    }
}
