//! What an operator may offer besides its products.
//!
//! No method of a capability has a default, and a wrapper names every field of [`Capabilities`]. So the compiler makes
//! each wrapper decide on each capability, and none is lost by being forgotten.

use super::axis::{Axis, Direction};
use super::banded::Banded;
use super::collective::Collective;
use super::interface::Operator;
use super::line::{Line, LineBuffer};
pub use super::properties::{EntrySigns, LineCost, Negligible, Properties};
use super::update::Update;
use crate::geometry::{Geometry, Grid};
use crate::{Buffers, Precision, Result};
use std::ops::Range;

/// The capabilities of one operator. Start from `Capabilities::default()`, which has none, and set fields.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Capabilities<'a> {
    /// Rows and columns, for less than a product each.
    pub entries: Option<&'a dyn Entries>,
    /// Row norms and column counts, without going through every row.
    pub norms: Option<&'a dyn Norms>,
    /// Blocks of rows, for their share of a product.
    pub blocks: Option<&'a dyn Blocks>,
    /// The banded matrix AAᵀ of a view.
    pub gram: Option<&'a dyn Gram>,
    /// An update of the image that is fused with the back product.
    pub update: Option<&'a dyn FusedUpdate>,
    /// A residual and its back product in one pass over the matrix.
    pub gradient: Option<&'a dyn FusedGradient>,
    /// The views that the rows belong to, and the grid that the columns belong to.
    pub layout: Option<&'a dyn Layout>,
    /// The scan that A projects.
    pub scan: Option<&'a dyn Scanned>,
    /// The processes over which the operator is spread.
    pub collective: Option<&'a dyn Collective>,
    /// What callers must know of the operator.
    pub properties: Properties,
}

/// Access to the entries of A and B.
pub trait Entries {
    /// One row or column of A (`Forward`) or of Bᵀ (`Back`), in `buffer` unless it is stored.
    fn line<'a>(
        &'a self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'a mut LineBuffer,
    ) -> Result<Line<'a>>;

    /// A hint that this row of A will be asked for next.
    fn expect_row(&self, which: usize);

    /// The product of one vector with |A| or |B|.
    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()>;
}

/// The sums over A's entries that the weights of Cimmino, CAV and DROP are made of.
pub trait Norms {
    /// Σⱼ wⱼ·aᵢⱼ² for each row (w = 1 if not given), or 0 for a row that is negligible in this precision.
    fn row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>>;

    /// The number of nonzeros in each column, in the rows whose weight is not 0.
    fn nonzeros_in_columns(&self, ray_weights: Option<&[f64]>) -> Result<Vec<f64>>;
}

/// The order of a volume's voxels in memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VoxelOrder {
    /// The rows run fastest, then the columns, and then the slices.
    Usual,
    /// The slices run fastest, then the rows, and then the columns. A block in this order is wanted only if its
    /// products are quicker for it: those with the named matrix, or with both if none is named.
    ZFirst(Option<Direction>),
}

/// The blocks of rows that the block and row methods visit.
pub trait Blocks {
    /// The operator of these rows alone, if it is quicker than going row by row.
    fn of_rows(&self, rows: &[usize], order: VoxelOrder) -> Result<Option<Box<dyn Operator + '_>>>;
}

/// What lets Kaczmarz's method take all the rows of a view at once.
pub trait Gram {
    /// AAᵀ, if it has a narrow band. The operator must then have a [`FusedUpdate`] with Aᵀ.
    fn gram(&self) -> Result<Option<Banded>>;
}

/// A back product that is used up as it is made.
pub trait FusedUpdate {
    /// Updates the output x with a back product of the input. Returns false, with x untouched, if it cannot.
    fn update_in_place(&self, update: Update<'_>, buffers: Buffers<'_>) -> Result<bool>;
}

/// A forward and a back product in one pass over the matrix.
pub trait FusedGradient {
    /// Sets r = b − Ax and g = B·(weight(i)·rᵢ). Returns false if two products are as quick.
    fn gradient(
        &self,
        x: &[f64],
        b: &[f64],
        weight: &(dyn Fn(usize) -> f64 + Sync),
        r: &mut [f64],
        g: &mut [f64],
    ) -> Result<bool>;
}

/// What the rows and the columns stand for.
pub trait Layout {
    /// The rows of each whole view, in rising order. Rows that belong to no whole view are left out.
    fn views(&self) -> Result<Vec<Range<usize>>>;

    /// If the rows are views of one size: the rows of a view, and the distance from which on two rows of a view have
    /// no pixel in common.
    fn separation(&self) -> Option<(usize, usize)>;

    /// The grid whose pixels the columns are, in the usual order.
    fn grid(&self) -> Option<&Grid>;
}

/// The scan behind a projector.
pub trait Scanned {
    /// The scan whose line integrals A gives, unscaled, so that filtered backprojection inverts A.
    fn projected(&self) -> Option<&Geometry>;

    /// An operator with this one's scan and models, on another grid whose pixels have the same size.
    fn regridded(&self, grid: &Grid) -> Result<Option<Box<dyn Operator>>>;
}
