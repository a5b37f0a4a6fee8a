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
pub(crate) use space::together;
pub use space::{Collective, Reduction};
pub use sparse::SparseMatrix;
pub use weights::{Weight, Weighting, Weights};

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

    /// What the input and the output are called.
    pub(crate) fn names(self) -> [&'static str; 2] {
        if self == Self::Forward { ["x", "y"] } else { ["y", "x"] }
    }

    /// The number of slices in an input and an output of these lengths.
    pub(crate) fn slices(self, shape: (usize, usize), input: usize, output: usize) -> Result<usize> {
        let ((output_length, input_length), [input_name, output_name]) = (self.lengths(shape), self.names());
        let slices =
            input.checked_div(input_length).or(output.checked_div(output_length)).unwrap_or(1).max(1);
        check::length(input_name, input, input_length * slices)?;
        check::length(output_name, output, output_length.saturating_mul(slices)).map(|()| slices)
    }

    /// The lines of the m×n matrix A or Bᵀ that give one value of the output each.
    pub(crate) fn axis(self) -> Axis {
        if self == Self::Forward { Axis::Row } else { Axis::Column }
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

    /// Sets r = b − Ax and g = B·(weight(i)·rᵢ), if doing both at once saves time; else returns false.
    fn residual_and_back(
        &self,
        _x: &[f64],
        _b: &[f64],
        _weight: &(dyn Fn(usize) -> f64 + Sync),
        _r: &mut [f64],
        _g: &mut [f64],
    ) -> Result<bool> {
        Ok(false)
    }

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
    fn line<'a>(
        &'a self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'a mut LineBuffer,
    ) -> Result<Line<'a>> {
        line::by_product(self, direction, axis, which, buffer)
    }

    /// A hint that this row of A will be asked for next.
    fn expect_row(&self, _which: usize) {}

    /// The product of one vector with the matrix of the magnitudes of A or B. The default is the plain product,
    /// which is right for matrices without negative entries.
    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.apply(direction, 1, buffers)
    }

    /// Σⱼ wⱼ·aᵢⱼ² for each row of A (w = 1 if not given), or 0 for a row that is negligible in this precision.
    fn weighted_row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        weights::weighted_row_norms(self, weights, precision)
    }

    /// The number of nonzeros in each column of A.
    fn column_counts(&self) -> Result<Vec<f64>> {
        weights::column_counts(self)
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

    /// If the rows come in views: the rows of a view, and a distance from which on two of them have no position
    /// in common.
    fn row_separation(&self) -> Option<(usize, usize)> {
        None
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

/// The slices of an input and of an output, side by side.
pub(crate) fn each_slice<'a, T>(
    slices: usize,
    input: &'a [T],
    mut output: &'a mut [T],
) -> impl Iterator<Item = (&'a [T], &'a mut [T])> {
    let (n, m) = (input.len() / slices.max(1), output.len() / slices.max(1));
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
