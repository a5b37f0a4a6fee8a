//! Analysis of the iteration on a projector pair (A, B): whether it converges, its fixed points, and bounds on its
//! errors.
//!
//! [`diagnose`] and the solver crate's `split_error` work at any size. The rest form dense matrices, and are for small
//! problems.

mod bounds;
mod dense;
mod dense_problem;
mod diagnosis;
mod fixed_point;
#[doc(hidden)]
pub mod noise_growth;

pub use bounds::{Perturbation, Perturbed, perturbation_bound, regularization_bound};
pub use dense_problem::{DenseProblem, dense_problem};
pub use diagnosis::{Report, diagnose};
pub use fixed_point::{FixedPoint, fixed_point};
