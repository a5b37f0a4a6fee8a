//! The two matrices of a pair, and the two kinds of line in a matrix.

use crate::{Result, check};

/// Which matrix of the pair is meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// A, from image to data.
    Forward,
    /// B, from data to image.
    Back,
}

impl Direction {
    /// The other direction.
    #[must_use]
    pub fn opposite(self) -> Self {
        if self == Self::Forward { Self::Back } else { Self::Forward }
    }

    /// What the input and the output are called.
    #[doc(hidden)]
    pub fn names(self) -> [&'static str; 2] {
        if self == Self::Forward { ["x", "y"] } else { ["y", "x"] }
    }

    /// The number of slices in an input and an output of these lengths.
    #[doc(hidden)]
    pub fn slices(self, shape: (usize, usize), input: usize, output: usize) -> Result<usize> {
        let (output_length, input_length) = self.lengths(shape);
        let [input_name, output_name] = self.names();
        let slices = input.checked_div(input_length).or(output.checked_div(output_length));
        let slices = slices.unwrap_or(1).max(1);
        check::length(input_name, input, input_length * slices)?;
        check::length(output_name, output, output_length.saturating_mul(slices))?;
        Ok(slices)
    }

    /// The lines of the m×n matrix A or Bᵀ that give one value of the output each.
    #[doc(hidden)]
    pub fn axis(self) -> Axis {
        if self == Self::Forward { Axis::Row } else { Axis::Column }
    }

    /// The lengths of the output and of the input, for an operator of this shape.
    #[doc(hidden)]
    pub fn lengths(self, (m, n): (usize, usize)) -> (usize, usize) {
        if self == Self::Forward { (m, n) } else { (n, m) }
    }
}

/// Rows or columns of an m×n matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    /// One for each measurement.
    Row,
    /// One for each unknown.
    Column,
}

impl Axis {
    /// The other axis.
    #[must_use]
    pub fn other(self) -> Self {
        if self == Self::Row { Self::Column } else { Self::Row }
    }

    /// The direction whose output has one value for each line of this axis.
    #[doc(hidden)]
    pub fn direction(self) -> Direction {
        if self == Self::Row { Direction::Forward } else { Direction::Back }
    }

    /// The number of lines, and the length of each.
    #[doc(hidden)]
    pub fn lengths(self, shape: (usize, usize)) -> (usize, usize) {
        self.direction().lengths(shape)
    }
}
