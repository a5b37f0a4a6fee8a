//! The weights of an iteration matrix D·B·M·A, its eigenvalues, and the dense analysis of small problems.
//!
//! This is a part of the crate `backray`, which re-exports what is meant for users. The rest may change in any release.

pub mod analysis;
pub mod eigenvalues;
#[doc(hidden)]
pub mod factors;
mod gram;
mod weights;

pub use weights::{Weight, Weighting, Weights};
