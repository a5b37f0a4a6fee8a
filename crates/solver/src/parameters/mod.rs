//! Parameters that several methods have, and the ways to choose them.

pub mod adaptive_shift;
pub mod extent;
pub mod order;
pub mod partition;
pub mod relaxation;
mod retuning;
pub mod shift;
pub mod training;
pub mod tv_weight;
pub mod views;
