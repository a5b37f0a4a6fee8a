//! Algebraic iterative reconstruction for tomography.

mod check;
mod error;
mod real;

pub mod geometry;
pub mod operator;
pub mod projector;
pub mod runtime;

pub use error::{Error, Result, Warning};
pub use real::{Buffers, Precision, Real};
