//! Telling the caller how a run goes.

use backray_core::Result;

/// How far a solver has come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress {
    /// The iterations done.
    pub iteration: usize,
    /// The iteration limit.
    pub limit: usize,
    /// The residual's norm.
    pub resnorm: f64,
    /// The last ω, if the method has one.
    pub relaxpar: Option<f64>,
}

/// Sees each iterate, and returns true to stop.
pub type Callback<'a> = dyn Fn(usize, &[f64]) -> Result<bool> + 'a;

/// What the caller wants to know of each iterate.
#[derive(Clone, Copy)]
pub struct Observers<'a> {
    pub callback: Option<&'a Callback<'a>>,
    pub progress: Option<&'a dyn Fn(Progress) -> Result<()>>,
    /// Gives the history of the error.
    /// NaN in a margin, which does not count in the error.
    pub x_true: Option<&'a [f64]>,
    /// Whether the history of the residual is worth a product.
    pub wants_resnorm: bool,
}
