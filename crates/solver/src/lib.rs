//! Iterative methods. Each method implements one iteration (a *step*); a shared driver saves iterates, stops, and keeps
//! the history.
//!
//! This is a part of the crate `backray`, which re-exports what is meant for users. The rest may change in any release.

#[doc(hidden)]
pub mod driver;
mod stopping;

#[doc(hidden)]
pub mod parameters;

mod algorithm;
mod options;

#[doc(hidden)]
pub mod margin;

mod action;
mod block;
mod krylov;
mod simultaneous;
mod variational;

mod method;
mod solve;

pub mod noise_error;
pub mod version_1;

#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

pub use driver::{Progress, Solution, Stop};
pub use method::Method;
pub use options::Options;
pub use parameters::extent::Margin;
pub use parameters::order::Order;
pub use parameters::partition::Blocks;
pub use parameters::relaxation::Relaxation;
pub use parameters::shift::Shift;
pub use parameters::training::{TrainedRule, train_dpme, train_relaxpar};
pub use solve::{solve, solve_array};
pub use stopping::StopRule;
#[doc(hidden)]
pub use {solve::check_call, variational::tv::USUAL_WEIGHT as USUAL_TV_WEIGHT};
