//! The trait that every operator implements.

use super::axis::{Axis, Direction};
use super::banded::Banded;
use super::capability::{Capabilities, Gram, VoxelOrder};
use super::collective::Collective;
use super::line::{Line, LineBuffer};
use super::lines_of::{LinesOf, line_by_product};
use super::update::Update;
use super::walk;
use crate::geometry::{Geometry, Grid};
use crate::{Buffers, Error, Precision, Result};
use std::sync::Arc;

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

/// A forward matrix A and a back matrix B.
///
/// Only [`shape`](Self::shape) and [`apply`](Self::apply) must be written. The next three methods are about
/// transposes, and [`capabilities`](Self::capabilities) offers whatever else the operator can do.
///
/// The methods after those are for callers. Each uses a capability if the operator has it, and otherwise makes do with
/// products. An implementation may override them one by one instead of offering capabilities, and is heeded too.
pub trait Operator: Send + Sync {
    /// The number of measurements m and of unknowns n (that this process holds).
    fn shape(&self) -> (usize, usize);

    /// Overwrites the output with A or B times the input. Both hold `slices` vectors end to end, and their
    /// lengths have been checked: callers use [`Products`](super::Products).
    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()>;

    /// Whether B is Aᵀ.
    fn pairing(&self) -> Pairing {
        Pairing::Unknown
    }

    /// Whether [`apply_transposed`](Self::apply_transposed) works for this direction.
    fn has_transpose(&self, _direction: Direction) -> bool {
        self.pairing() == Pairing::Matched
    }

    /// Overwrites the output with Aᵀ (`Forward`) or Bᵀ (`Back`) times the input.
    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        if !self.has_transpose(direction) {
            return Err(Error::invalid("A", "has no transpose"));
        }
        self.apply(direction.opposite(), slices, buffers)
    }

    /// What the operator can do besides products, and what callers must know of it.
    fn capabilities(&self) -> Capabilities<'_> {
        Capabilities::default()
    }

    /// For a wrapper: the pair (B, A), with the transposition moved to the parts. Two transpositions then cancel, and
    /// the part below them has its capabilities back.
    #[doc(hidden)]
    fn transposed_by_parts<'a>(&self) -> Result<Option<Arc<dyn Operator + 'a>>>
    where
        Self: 'a,
    {
        Ok(None)
    }

    /// One row or column of A (`Forward`) or of Bᵀ (`Back`). Without [`Entries`](super::capability::Entries) it costs a
    /// product, and where that needs a transpose which is missing, the other matrix of the pair stands in.
    fn line<'a>(
        &'a self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'a mut LineBuffer,
    ) -> Result<Line<'a>> {
        match self.capabilities().entries {
            Some(entries) => entries.line(direction, axis, which, buffer),
            None => line_by_product(self, direction, axis, which, buffer),
        }
    }

    /// Whether [`line`](Self::line) gives the rows of A, and not the columns of B in their place. If not, a solver that
    /// needs rows stores A from its columns.
    fn has_rows(&self) -> bool {
        let by_products = || self.has_transpose(Direction::Forward) || self.pairing() != Pairing::Unmatched;
        self.capabilities().properties.has_rows.unwrap_or_else(by_products)
    }

    /// A hint that this row of A will be asked for next.
    fn expect_row(&self, which: usize) {
        if let Some(entries) = self.capabilities().entries {
            entries.expect_row(which);
        }
    }

    /// The product of one vector with |A| or |B|, the matrix of the entries' magnitudes. Without
    /// [`Entries`](super::capability::Entries) it is the plain product, which is right if no entry is negative.
    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        match self.capabilities().entries {
            Some(entries) => entries.apply_magnitudes(direction, buffers),
            None => self.apply(direction, 1, buffers),
        }
    }

    /// Σⱼ wⱼ·aᵢⱼ² for each row of A (w = 1 if not given), or 0 for a row that is negligible in this precision.
    fn weighted_row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        match self.capabilities().norms {
            Some(norms) => norms.row_norms(weights, precision),
            None => walk::weighted_norms(&LinesOf::rows(self), weights, self.negligible_entry(precision)),
        }
    }

    /// The number of nonzeros in each column of A.
    fn column_counts(&self) -> Result<Vec<f64>> {
        match self.capabilities().norms {
            Some(norms) => norms.nonzeros_in_columns(None),
            None => walk::count_nonzeros(&LinesOf::rows(self), None),
        }
    }

    /// The number of nonzeros in each column of A, in the rows whose weight is not 0.
    fn column_counts_where(&self, ray_weights: &[f64]) -> Result<Vec<f64>> {
        match self.capabilities().norms {
            Some(norms) => norms.nonzeros_in_columns(Some(ray_weights)),
            None => walk::count_nonzeros(&LinesOf::rows(self), Some(ray_weights)),
        }
    }

    /// The operator of these rows alone, if there is a faster one than going row by row.
    fn row_block(&self, rows: &[usize]) -> Result<Option<Box<dyn Operator + '_>>> {
        self.capabilities().blocks.map_or(Ok(None), |blocks| blocks.of_rows(rows, VoxelOrder::Usual))
    }

    /// The operator of these rows alone on a volume in the order [`VoxelOrder::ZFirst`], if that is faster still.
    fn z_first_row_block(&self, rows: &[usize]) -> Result<Option<Box<dyn Operator + '_>>> {
        self.capabilities().blocks.map_or(Ok(None), |blocks| blocks.of_rows(rows, VoxelOrder::ZFirst(None)))
    }

    /// AAᵀ, if it has a narrow band, and two products are quicker than going row by row.
    fn banded_gram(&self) -> Result<Option<Banded>> {
        self.capabilities().gram.map_or(Ok(None), Gram::gram)
    }

    /// If the rows come in views of one size: the rows of a view, and the distance from which on two rows of a view
    /// have no pixel in common.
    fn row_separation(&self) -> Option<(usize, usize)> {
        self.capabilities().layout?.separation()
    }

    /// Sets r = b − Ax and g = B·(weight(i)·rᵢ), if doing both at once saves time; else returns false.
    fn residual_and_back(
        &self,
        x: &[f64],
        b: &[f64],
        weight: &(dyn Fn(usize) -> f64 + Sync),
        r: &mut [f64],
        g: &mut [f64],
    ) -> Result<bool> {
        self.capabilities().gradient.map_or(Ok(false), |fused| fused.gradient(x, b, weight, r, g))
    }

    /// Updates the output x with a back product of the input, run by run while that is in the cache, if doing so saves
    /// time; else returns false.
    fn update(&self, update: Update<'_>, buffers: Buffers<'_>) -> Result<bool> {
        self.capabilities().update.map_or(Ok(false), |fused| fused.update_in_place(update, buffers))
    }

    /// The scan whose line integrals A gives, if it is a projector.
    fn geometry(&self) -> Option<&Geometry> {
        self.capabilities().scan?.projected()
    }

    /// An operator with this one's scan and models, on another grid whose pixels have the same size; None unless this
    /// one is made of projectors.
    fn on_grid(&self, grid: &Grid) -> Result<Option<Box<dyn Operator>>> {
        self.capabilities().scan.map_or(Ok(None), |scan| scan.regridded(grid))
    }

    /// The processes over which the operator and its vectors are spread, if there are several.
    fn collective(&self) -> Option<&dyn Collective> {
        self.capabilities().collective
    }

    /// The size below which an entry is lost in the rounding of products in this precision.
    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.capabilities().properties.negligible.at(precision)
    }

    /// The best precision that products can have.
    fn precision(&self) -> Precision {
        self.capabilities().properties.precision
    }

    /// Whether the operator may be used only on the thread that called the library.
    fn is_thread_bound(&self) -> bool {
        self.capabilities().properties.is_thread_bound
    }

    /// The interpolation tolerance, if the operator is or holds a projector with the model `fourier`.
    fn fourier_tolerance(&self) -> Option<f64> {
        self.capabilities().properties.fourier_tolerance
    }

    /// How many operators deep it is nested.
    fn depth(&self) -> usize {
        self.capabilities().properties.depth
    }
}

/// An operator that is a part of another.
pub type Part<'a> = Arc<dyn Operator + 'a>;
