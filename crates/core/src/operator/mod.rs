//! Linear operators: all that a solver knows of a problem.
//!
//! An operator is a pair: an m×n forward matrix A and an n×m back matrix B, which is Aᵀ when the pair is
//! *matched*. [`Products`] applies them to vectors, and [`Arrays`] to `ndarray` views. What else an operator can
//! do, it offers as a [`capability`].

mod algebra;
mod arrays;
mod axis;
mod banded;
mod callback;
pub mod capability;
mod collective;
#[doc(hidden)]
pub mod compressed;
mod dense;
mod forwarded;
mod interface;
mod line;
mod lines_of;
#[doc(hidden)]
pub mod magnitudes;
mod mismatch;
mod pair;
mod products;
mod properties;
mod queries;
#[doc(hidden)]
pub mod space;
mod sparse;
mod stored_rows;
mod transposed;
mod update;
#[doc(hidden)]
pub mod vector;
#[doc(hidden)]
pub mod walk;

pub use algebra::Combination;
pub use arrays::Arrays;
pub use axis::{Axis, Direction};
pub use banded::Banded;
pub use callback::Callbacks;
pub use collective::{Collective, Reduction};
pub use dense::DenseMatrix;
pub use interface::{Operator, Pairing};
pub use line::{Line, LineBuffer};
pub use pair::Pair;
pub use products::Products;
pub use sparse::SparseMatrix;
pub use transposed::Transposed;
pub use update::{Quotient, Update, UpdateRule};

#[doc(hidden)]
pub use arrays::{flatten, view_of};
#[doc(hidden)]
pub use line::{check_indexable, check_which};
#[doc(hidden)]
pub use lines_of::LinesOf;
#[doc(hidden)]
pub use mismatch::mismatch;
#[doc(hidden)]
pub use products::each_slice;
#[doc(hidden)]
pub use queries::{rays_per_view, view_of_row};
#[doc(hidden)]
pub use space::together;
#[doc(hidden)]
pub use stored_rows::StoredRows;
#[doc(hidden)]
pub use update::in_precision;
#[doc(hidden)]
pub use {algebra::quick_block, forwarded::borrowed};
