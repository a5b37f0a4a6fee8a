//! The projection models, their exact entries, and their SIMD products. [`Kernels`] is not generic, so the products are
//! compiled here and nowhere else.
//!
//! A task owns its part of the output and adds to it in a fixed order, so results do not depend on the number of
//! threads.
//!
//! These words recur throughout the crate:
//!
//! - A *bin* is a detector element; in 3D, its index across the detector, which also has *rows*.
//! - A *line* of pixels is a row or a column of a 2D image, and a *cell* is a pixel's index along it. A ray steps from
//!   line to line, or in 3D from one *plane* of voxels to the next. Its *drift* is how many cells it moves sideways in
//!   one step.
//! - A *place* is a fractional index, in the grid or on the detector.
//! - A *share* is an interpolation weight between 0 and 1, before it is scaled to an entry of the matrix.
//! - The *shadow* of a pixel or a region is the part of the detector onto which it projects.
//! - A *tap* is one of the neighbouring values that a weighted sum takes in, as in a filter.
//! - A *lane* is one number of a SIMD vector. A *window* is a short run of an array, loaded at once, from which a
//!   permute hands each lane its value.
//!
//! This is a part of the crate `backray`, which re-exports what is meant for users. The rest may change in any release.

#[doc(hidden)]
pub mod exact;
#[doc(hidden)]
pub mod model;

mod back;
mod counts;
mod dispatch;
mod fan;
mod forward;
mod gram;
mod interleaved;
mod product;
mod quotient;
mod simd;
mod transpose;
mod volume;
mod work;

#[doc(hidden)]
pub use dispatch::Kernels;
pub use exact::Scene;
pub use model::Model;
pub use product::{Counting, Entries, Product};
pub use simd::Simd;
