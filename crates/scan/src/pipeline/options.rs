//! The options of the reconstruction pipeline.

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
    /// An iterative solver, with Joseph's projection model.
    Iterative {
        /// The iterative method.
        method: Method,
        /// The most iterations to run.
        iterations: usize,
        /// The solver's options.
        options: &'a solver::Options<'a>,
    },
}

impl Default for Algorithm<'_> {
    fn default() -> Self {
        Self::Fbp(FbpOptions::default())
    }
}

/// The steps of the pipeline, in the order in which they run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Reading the projections, flat-field correction, and repairing bad pixels.
    Reading = 0,
    /// Air normalisation: making the air beside the object read 0.
    Air = 1,
    /// Finding the centre of rotation, and the rest of the geometry's calibration.
    Calibrating = 2,
    /// Removing the stripes that cause ring artefacts.
    Stripes = 3,
    /// Reconstructing the volume and writing it.
    Solving = 4,
}

/// The options of [`reconstruct`](super::reconstruct()). Start from `Options::default()` and set fields. Where one is
/// None, the choice is made from the scan.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The reconstruction algorithm; by default filtered backprojection.
    pub algorithm: Algorithm<'a>,
    /// The file to which the volume is written.
    pub output: Option<&'a Path>,
    /// The memory limit, in bytes; by default most of the available memory. A scan that needs more is reconstructed and
    /// written slab by slab, with its line integrals in a scratch file beside the output.
    pub memory: Option<f64>,
    /// Whether the data is counts, of which the logarithm must be taken. By default it is if there is a flat field, or
    /// if the projections are brightest at their sides.
    pub log: Option<bool>,
    /// How many detector columns at each side see only air; 0 turns air normalisation off. By default a fortieth of the
    /// columns, if they look like air.
    pub air: Option<usize>,
    /// Whether to remove the stripes that cause ring artefacts; by default if the data is counts.
    pub stripes: Option<bool>,
    /// Whether to find the centre of rotation, the detector's tilt and the sense of rotation; by default if the scan
    /// allows it.
    pub calibrate: Option<bool>,
    /// Whether to find each view's shift too; by default if no two views are about 180° apart.
    pub shifts: Option<bool>,
    /// A callback that is given the current step, and the fraction of it that is done.
    pub progress: Option<&'a dyn Fn(Step, f64) -> Result<()>>,
}
