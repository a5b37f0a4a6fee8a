//! The methods and the training of AIR Tools 1.3 (Hansen and Saxild-Hansen, 2012), as wrappers around this crate's
//! solvers.

mod cover;
mod training;

#[cfg(test)]
mod tests;

pub use cover::{solve, zeta};
pub use training::Training;
