//! What the caller asks of the pipeline.

use backray_core::Result;
use backray_projector::analytic::FbpOptions;
use backray_solver::{self as solver, Method};
use std::path::Path;

/// How the volume is found from the line integrals.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Algorithm<'a> {
    /// Filtered backprojection, which for a cone is FDK.
    Fbp(FbpOptions),
    /// A solver, on Joseph's model.
    Iterative {
        /// Which.
        method: Method,
        /// Its limit.
        iterations: usize,
        /// Its options.
        options: &'a solver::Options<'a>,
    },
}

impl Default for Algorithm<'_> {
    fn default() -> Self {
        Self::Fbp(FbpOptions::default())
    }
}

/// The steps, in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Reading, normalising and repairing.
    Reading = 0,
    /// Making the air read 0.
    Air = 1,
    /// Finding the geometry.
    Calibrating = 2,
    /// Removing stripes.
    Stripes = 3,
    /// Solving and writing.
    Solving = 4,
}

/// Start from `Options::default()` and set fields. Where one is None, the scan decides.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// By default filtered backprojection.
    pub algorithm: Algorithm<'a>,
    /// The file for the volume.
    pub output: Option<&'a Path>,
    /// The bytes to stay within; by default most of what is at hand. A scan that needs more goes to the output slab by
    /// slab, through a scratch file beside it.
    pub memory: Option<f64>,
    /// Whether the data is counts. By default it is if there is a white field, or its sides are its brightest part.
    pub log: Option<bool>,
    /// So many bins at each side see only air, or 0. By default a fortieth of the bins, if they look like air.
    pub air: Option<usize>,
    /// Whether to remove stripes; by default from counts.
    pub stripes: Option<bool>,
    /// Whether to find the offset, the tilt and the sense of rotation; by default if the scan allows it.
    pub calibrate: Option<bool>,
    /// Whether to find each view's shift too; by default if no view has an opposite.
    pub shifts: Option<bool>,
    /// Is told the step, and the share of it that is done.
    pub progress: Option<&'a dyn Fn(Step, f64) -> Result<()>>,
}
