//! Applying an operator to vectors.

use super::axis::Direction;
use super::interface::Operator;
use super::space::together;
use crate::runtime::memory;
use crate::{Real, Result};

/// The slices of an input and of an output, side by side.
#[doc(hidden)]
pub fn each_slice<'a, T>(
    slices: usize,
    input: &'a [T],
    mut output: &'a mut [T],
) -> impl Iterator<Item = (&'a [T], &'a mut [T])> {
    let n = input.len() / slices.max(1);
    let m = output.len() / slices.max(1);
    (0..slices).map(move |slice| (&input[slice * n..][..n], output.split_off_mut(..m).unwrap_or_default()))
}

/// Checked products, for every [`Operator`]. Several vectors end to end are several slices, done in one call.
pub trait Products: Operator {
    /// `output` = A·`input` or B·`input`.
    fn product<T: Real>(&self, direction: Direction, input: &[T], output: &mut [T]) -> Result<()> {
        together(self, || {
            let slices = direction.slices(self.shape(), input.len(), output.len())?;
            self.apply(direction, slices, T::buffers(input, output))
        })
    }

    /// y = A·x.
    fn forward<T: Real>(&self, x: &[T], y: &mut [T]) -> Result<()> {
        self.product(Direction::Forward, x, y)
    }

    /// x = B·y.
    fn back<T: Real>(&self, y: &[T], x: &mut [T]) -> Result<()> {
        self.product(Direction::Back, y, x)
    }

    /// A·`input` or B·`input`, in a new vector.
    fn times<T: Real>(&self, direction: Direction, input: &[T]) -> Result<Vec<T>> {
        let (output_length, input_length) = direction.lengths(self.shape());
        let slices = input.len().checked_div(input_length).unwrap_or(1).max(1);
        let mut output = memory::zeros("the product", output_length.saturating_mul(slices))?;
        self.product(direction, input, &mut output)?;
        Ok(output)
    }
}

impl<A: Operator + ?Sized> Products for A {}
