//! What a pair will do: its diagnosis, its fixed points, and bounds on its errors.
//!
//! [`diagnose`] and [`split_error`] work at any size. The rest form dense matrices, and are for small problems.

mod bounds;
pub(crate) mod dense;
mod diagnosis;
mod fixed_point;
mod noise_error;

pub use bounds::{Perturbation, Perturbed, perturbation_bound, regularization_bound};
pub use diagnosis::{Report, diagnose};
pub use fixed_point::{FixedPoint, fixed_point};
pub use noise_error::{ErrorSplit, NoiseBound, NoiseTheorem, noise_bound, split_error};
