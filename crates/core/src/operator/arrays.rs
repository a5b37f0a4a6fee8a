//! Images, volumes and data as `ndarray` views.

use super::axis::{Axis, Direction};
use super::interface::Operator;
use super::products::Products;
use crate::require;
use crate::runtime::memory;
use crate::{Real, Result, check};
use ndarray::{ArrayD, ArrayViewD, AsArray, Dimension, ShapeBuilder};
use std::borrow::Cow;

/// Products with shaped arrays, for every [`Operator`].
///
/// An image is indexed `[row, column]`, and a volume `[row, column, slice]`. Data are `[bin, view]`, and in 3D
/// `[bin, detector row, view]`. Any layout in memory will do, and one whose first index runs fastest is not copied.
pub trait Arrays: Operator {
    /// The sizes of the data (`Row`) or of an image (`Column`). Without a geometry that is one length.
    fn sizes(&self, axis: Axis) -> Vec<usize> {
        let Some(geometry) = self.geometry() else {
            let (length, _) = axis.lengths(self.shape());
            return vec![length];
        };
        let dimensions = geometry.kind().dimensions();
        match axis {
            Axis::Row => [&geometry.bins()[..dimensions - 1], &[geometry.views().len()]].concat(),
            Axis::Column => geometry.grid().size[..dimensions].to_vec(),
        }
    }

    /// A·`input` or B·`input`, in a new array.
    fn times_array<'a, T: Real, D: Dimension>(
        &self,
        direction: Direction,
        input: impl AsArray<'a, T, D>,
    ) -> Result<ArrayD<T>> {
        let [input_name, _] = direction.names();
        let input = flatten(input_name, input.into().into_dyn(), &self.sizes(direction.axis().other()))?;
        let (_, input_length) = direction.lengths(self.shape());
        check::length(input_name, input.len(), input_length)?;
        let output = self.times(direction, &input)?;
        Ok(ArrayD::from_shape_vec(self.sizes(direction.axis()).f(), output)
            .expect("the sizes are the output's"))
    }
}

impl<A: Operator + ?Sized> Arrays for A {}

/// The values of an array, with its first index running fastest. Unless it is a vector, or `sizes` is only a length,
/// it must have those sizes.
pub fn flatten<'a, T: Real>(name: &str, array: ArrayViewD<'a, T>, sizes: &[usize]) -> Result<Cow<'a, [T]>> {
    let squeezed = |sizes: &[usize]| sizes.iter().copied().filter(|&size| size != 1).collect::<Vec<_>>();
    let given = squeezed(array.shape());
    let needed = squeezed(sizes);
    let hint = if given.iter().eq(needed.iter().rev()) { "; it looks transposed" } else { "" };
    require!(
        given.len() <= 1 || sizes.len() == 1 || given == needed,
        name,
        "is {:?}, but must be {sizes:?}{hint}",
        array.shape()
    );
    let reversed = array.reversed_axes();
    match reversed.to_slice() {
        Some(values) => Ok(values.into()),
        None => Ok(memory::collect(name, reversed.iter().copied())?.into()),
    }
}

/// `values` in these sizes, the first running fastest; or as a vector, if they do not fit.
pub fn view_of<'a, T>(values: &'a [T], sizes: &[usize]) -> ArrayViewD<'a, T> {
    let fits = sizes.iter().product::<usize>() == values.len();
    let shaped = ArrayViewD::from_shape(sizes.f(), values).ok().filter(|_| fits);
    shaped.unwrap_or_else(|| ndarray::aview1(values).into_dyn())
}
