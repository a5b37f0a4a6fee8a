//! Algebraic iterative reconstruction for tomography.

mod check;
mod error;
mod ffi;
mod real;

pub mod analysis;
pub mod analytic;
pub mod geometry;
pub mod operator;
pub mod prepare;
pub mod problem;
pub mod projector;
pub mod runtime;
pub mod solver;
pub mod spectrum;

pub use error::{Error, Result, Warning};
pub use real::{Buffers, Precision, Real};
