//! The trait that every operator implements.

use super::axis::{Axis, Direction};
use super::banded::Banded;
use super::collective::Collective;
use super::line::{Line, LineBuffer};
use super::update::Update;
use super::walk::{self, Lines};
use crate::geometry::{Geometry, Grid};
use crate::require;
use crate::{Buffers, Error, Precision, Result};

const DEEPEST: usize = 100;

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
    /// lengths have been checked: callers use [`Products`](super::Products).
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

    /// Updates the output x with a back product of the input, run by run while that is in the cache, if doing so saves
    /// time; else returns false.
    fn update(&self, _update: Update<'_>, _buffers: Buffers<'_>) -> Result<bool> {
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
        line_by_product(self, direction, axis, which, buffer)
    }

    /// Whether [`line`](Self::line) gives the rows of A, and not what stands in for them. If not, a solver that
    /// needs rows stores A from its columns.
    fn has_rows(&self) -> bool {
        self.has_transpose(Direction::Forward) || self.pairing() != Pairing::Unmatched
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
        walk::weighted_norms(&LinesOf::rows(self), weights, self.negligible_entry(precision))
    }

    /// The number of nonzeros in each column of A.
    fn column_counts(&self) -> Result<Vec<f64>> {
        walk::count_nonzeros(&LinesOf::rows(self), None)
    }

    /// The same, in only those rows whose weight is not 0.
    fn column_counts_where(&self, ray_weights: &[f64]) -> Result<Vec<f64>> {
        walk::count_nonzeros(&LinesOf::rows(self), Some(ray_weights))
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

    /// The same for a volume whose slices run fastest, then its rows and then its columns, if that is faster still.
    fn z_first_row_block(&self, _rows: &[usize]) -> Result<Option<Box<dyn Operator + '_>>> {
        Ok(None)
    }

    /// AAᵀ, if it has a narrow band, and two products are quicker than going row by row.
    fn banded_gram(&self) -> Result<Option<Banded>> {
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

    /// The tolerance of a projector that has the model `fourier`.
    fn fourier_tolerance(&self) -> Option<f64> {
        None
    }

    /// The same scan and models on another grid of the same pixels, if the operator is made of projectors.
    fn on_grid(&self, _grid: &Grid) -> Result<Option<Box<dyn Operator>>> {
        Ok(None)
    }

    /// The processes over which the operator and its vectors are spread, if there are several.
    fn collective(&self) -> Option<&dyn Collective> {
        None
    }

    /// How many operators deep it is nested.
    fn depth(&self) -> usize {
        0
    }
}

/// The depth of an operator whose parts have these. A product recurses that far, and must not overflow the stack.
pub(super) fn nested(depths: impl IntoIterator<Item = usize>) -> Result<usize> {
    let depth = 1 + depths.into_iter().max().unwrap_or(0);
    require!(
        depth <= DEEPEST,
        "A",
        "is nested more than {DEEPEST} operators deep; store it as a sparse matrix"
    );
    Ok(depth)
}

pub(super) fn line_by_product<'a, A: Operator + ?Sized>(
    operator: &A,
    direction: Direction,
    axis: Axis,
    which: usize,
    buffer: &'a mut LineBuffer,
) -> Result<Line<'a>> {
    let needed = axis.direction().opposite();
    buffer.by_product(operator.shape(), axis, which, |unit, line| {
        if needed != direction && operator.has_transpose(direction) {
            operator.apply_transposed(direction, 1, Buffers::F64(unit, line))
        } else {
            operator.apply(needed, 1, Buffers::F64(unit, line))
        }
    })
}

/// The rows or the columns of an operator's A (`Forward`) or Bᵀ (`Back`).
#[doc(hidden)]
pub struct LinesOf<'a, A: ?Sized> {
    pub operator: &'a A,
    pub direction: Direction,
    pub axis: Axis,
}

impl<'a, A: Operator + ?Sized> LinesOf<'a, A> {
    pub fn rows(operator: &'a A) -> Self {
        Self { operator, direction: Direction::Forward, axis: Axis::Row }
    }

    pub fn columns(operator: &'a A) -> Self {
        Self { operator, direction: Direction::Forward, axis: Axis::Column }
    }

    /// The lines that each give one value of a product in this direction.
    pub fn of_product(operator: &'a A, direction: Direction) -> Self {
        Self { operator, direction, axis: direction.axis() }
    }
}

impl<A: Operator + ?Sized> Lines for LinesOf<'_, A> {
    fn count(&self) -> usize {
        let (count, _) = self.axis.lengths(self.operator.shape());
        count
    }

    fn length(&self) -> usize {
        let (_, length) = self.axis.lengths(self.operator.shape());
        length
    }

    fn is_thread_bound(&self) -> bool {
        self.operator.is_thread_bound()
    }

    #[inline]
    fn line<'b>(&'b self, which: usize, buffer: &'b mut LineBuffer) -> Result<Line<'b>> {
        self.operator.line(self.direction, self.axis, which, buffer)
    }
}
