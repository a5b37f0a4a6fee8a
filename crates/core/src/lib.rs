//! What every other part stands on: errors, the two precisions, threads and memory, geometry, and operators.
//!
//! This is a part of the crate `backray`, which re-exports what is meant for users. The rest may change in any release.

#[doc(hidden)]
pub mod check;
mod error;
#[doc(hidden)]
pub mod fft;
mod fields;
pub mod geometry;
pub mod operator;
mod real;
pub mod runtime;
#[doc(hidden)]
pub mod statistics;

pub use error::{Error, Result, Warning};
pub use real::{Buffers, Precision, Real};
