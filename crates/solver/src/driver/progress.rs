//! Progress reports and callbacks.

use backray_core::Result;

/// How far a solver has come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress {
    /// The number of iterations done.
    pub iteration: usize,
    /// The iteration limit.
    pub limit: usize,
    /// The residual norm ‖b − Ax‖; with ray weights W, ‖W^½(b − Ax)‖.
    pub resnorm: f64,
    /// The relaxation parameter ω of the last step, if the method has one.
    pub relaxpar: Option<f64>,
}

/// A function that is called with each iteration's number and iterate, and returns true to stop.
pub type Callback<'a> = dyn Fn(usize, &[f64]) -> Result<bool> + 'a;

/// What the caller wants to know of each iterate.
#[derive(Clone, Copy)]
pub struct Observers<'a> {
    pub callback: Option<&'a Callback<'a>>,
    pub progress: Option<&'a dyn Fn(Progress) -> Result<()>>,
    /// The true solution, for the history of the error. It is NaN in a margin, whose pixels do not count in the error.
    pub x_true: Option<&'a [f64]>,
    /// Whether to record the residual norm even if that costs an extra forward projection.
    pub wants_resnorm: bool,
}
