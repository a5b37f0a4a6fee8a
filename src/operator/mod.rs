//! Linear operators: all that a solver knows of a problem.
//!
//! An operator is a pair: an m×n forward matrix A and an n×m back matrix B, which is Aᵀ when the pair is
//! *matched*. [`Products`] applies them to vectors.

mod callback;
mod compose;
pub(crate) mod compressed;
mod dense;
mod line;
pub(crate) mod space;
mod sparse;
pub(crate) mod weights;

pub use callback::Callbacks;
pub use compose::{Pair, Transposed};
pub use dense::DenseMatrix;
pub use line::{Line, LineBuffer};
pub(crate) use line::{check_indexable, check_which, for_each_line};
pub use space::{Collective, Reduction};
pub use sparse::SparseMatrix;

use crate::geometry::Geometry;
use crate::runtime::memory;
use crate::{Buffers, Error, Precision, Real, Result, check};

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

    /// The lengths of the output and of the input, for an operator of this shape.
    pub(crate) fn lengths(self, (m, n): (usize, usize)) -> (usize, usize) {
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
    pub(crate) fn direction(self) -> Direction {
        if self == Self::Row { Direction::Forward } else { Direction::Back }
    }

    /// The number of lines, and the length of each.
    pub(crate) fn lengths(self, shape: (usize, usize)) -> (usize, usize) {
        self.direction().lengths(shape)
    }
}

/// What is known about whether B is Aᵀ.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pairing {
    /// B = Aᵀ.
    Matched,
    /// B was chosen apart from A.
    Unmatched,
    /// B is meant to be Aᵀ, but nothing vouches for it.
    Unknown,
}

/// A pair of matrices A and B. Only [`shape`](Self::shape) and [`apply`](Self::apply) must be written; the
/// rest have defaults, which an operator overrides where it knows a cheaper way.
pub trait Operator: Send + Sync {
    /// The number of measurements m and of unknowns n (that this process holds).
    fn shape(&self) -> (usize, usize);

    /// Overwrites the output with A or B times the input. Both hold `slices` vectors end to end, and their
    /// lengths have been checked: callers use [`Products`].
    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()>;

    /// Whether B is Aᵀ.
    fn pairing(&self) -> Pairing {
        Pairing::Unknown
    }

    /// Whether [`apply_transposed`](Self::apply_transposed) works for this direction.
    fn has_transpose(&self, _direction: Direction) -> bool {
        self.pairing() == Pairing::Matched
    }

    /// Like [`apply`](Self::apply), with Aᵀ or Bᵀ.
    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        if !self.has_transpose(direction) {
            return Err(Error::invalid("A", "has no transpose"));
        }
        self.apply(direction.opposite(), slices, buffers)
    }

    /// One row or column of A (`Forward`) or of Bᵀ (`Back`). The default spends a product on it, and where
    /// that needs a transpose which is missing, the other matrix of the pair stands in.
    fn line<'a>(&'a self, direction: Direction, axis: Axis, which: usize, buffer: &'a mut LineBuffer) -> Result<Line<'a>> {
        line::by_product(self, direction, axis, which, buffer)
    }

    /// The 1-norms of the rows of A, or of the rows of B. The default, |A·1| or |B·1|, is right for matrices
    /// without negative entries.
    fn absolute_sums(&self, direction: Direction, precision: Precision) -> Result<Vec<f64>> {
        match precision {
            Precision::Single => weights::product_with_ones::<f32, _>(self, direction),
            Precision::Double => weights::product_with_ones::<f64, _>(self, direction),
        }
    }

    /// The size below which an entry is lost in the rounding of products in this precision.
    fn negligible_entry(&self, _precision: Precision) -> f64 {
        0.0
    }

    /// The best precision that products can have.
    fn precision(&self) -> Precision {
        Precision::Double
    }

    /// Whether the operator may be used only on the thread that called the library.
    fn is_thread_bound(&self) -> bool {
        false
    }

    /// The operator for these rows alone, if there is a faster one than going row by row.
    fn row_block(&self, _rows: &[usize]) -> Result<Option<Box<dyn Operator + '_>>> {
        Ok(None)
    }

    /// The scan that the operator projects, if it is a projector.
    fn geometry(&self) -> Option<&Geometry> {
        None
    }

    /// The processes over which the operator and its vectors are spread, if there are several.
    fn collective(&self) -> Option<&dyn Collective> {
        None
    }
}

/// Checked products, for every [`Operator`]. Several vectors end to end are several slices, done in one call.
pub trait Products: Operator {
    /// `output` = A·`input` or B·`input`.
    fn product<T: Real>(&self, direction: Direction, input: &[T], output: &mut [T]) -> Result<()> {
        let (output_length, input_length) = direction.lengths(self.shape());
        let [input_name, output_name] = if direction == Direction::Forward { ["x", "y"] } else { ["y", "x"] };
        let slices = input.len().checked_div(input_length).or(output.len().checked_div(output_length)).unwrap_or(1).max(1);
        check::length(input_name, input.len(), input_length * slices)?;
        check::length(output_name, output.len(), output_length.saturating_mul(slices))?;
        self.apply(direction, slices, T::buffers(input, output))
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
