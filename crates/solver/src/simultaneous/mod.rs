//! The methods that use all rows at once.

pub mod shifted_ba;
pub mod sirt;
mod stationary;
