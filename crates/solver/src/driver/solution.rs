//! What a solver returns.

use backray_core::Warning;
use backray_core::operator::view_of;
use backray_spectrum::eigenvalues::Estimate;
use ndarray::ArrayViewD;

/// Why a solver stopped. The numbers are those of `info.stoprule`; AIR Tools has the first four.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The iteration limit was reached.
    #[default]
    Limit = 0,
    /// The residual was closest to white noise, by its normalised cumulative periodogram (NCP).
    Ncp = 1,
    /// The discrepancy principle (DP) held: the residual norm fell to `taudelta`.
    Discrepancy = 2,
    /// The monotone error rule (ME) held.
    MonotoneError = 3,
    /// The unbiased predictive risk estimate (UPRE) reached its minimum.
    Upre = 4,
    /// The generalised cross-validation function (GCV) reached its minimum.
    Gcv = 5,
    /// The compensated discrepancy principle (CDP) held.
    Cdp = 6,
    /// The error against the true solution reached its minimum.
    Oracle = 7,
    /// The error gauge of twin or mutual step, which is the distance between their two iterates, reached its minimum.
    Gauge = 8,
    /// The system is solved as well as this precision allows.
    Converged = 9,
    /// The callback asked to stop.
    Callback = 10,
    /// The iteration diverges.
    Diverged = 11,
    /// No more progress is possible, although the system is not known to be solved.
    Stalled = 12,
}

impl Stop {
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Limit => "reached the iteration limit",
            Self::Ncp => "the residual was closest to white noise (NCP)",
            Self::Discrepancy => "the residual fell to taudelta (DP)",
            Self::MonotoneError => "the monotone error rule held (ME)",
            Self::Upre => "the predictive risk estimate was at its minimum (UPRE)",
            Self::Gcv => "the cross-validation function was at its minimum (GCV)",
            Self::Cdp => "the residual fell to the noise level (CDP)",
            Self::Oracle => "the error was at its minimum (oracle)",
            Self::Gauge => "the error gauge was at its minimum",
            Self::Converged => "converged to working precision",
            Self::Callback => "stopped by the callback",
            Self::Diverged => "the iteration diverges",
            Self::Stalled => {
                "no more progress is possible in this precision, but the system may not be solved"
            }
        }
    }
}

/// The iterates, and an account of the run.
///
/// A history has one value for each iteration that was run, which may be more than `finaliter`. The two
/// iterations of a symmetric sweep have the same value.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Solution<T> {
    /// The iterates, end to end: the saved ones that come before the final iterate, then the final iterate.
    pub x: Vec<T>,
    /// The iteration number of each iterate in `x`.
    pub itersaved: Vec<usize>,
    /// The iteration number of the final iterate.
    pub finaliter: usize,
    /// Why the solver stopped.
    pub stop: Stop,
    /// Why the solver stopped, in words, with the likely cause of any divergence.
    pub reason: String,
    /// The history of the residual norm ‖b − Ax‖; with ray weights W, of ‖W^½(b − Ax)‖.
    pub resnorm: Vec<f64>,
    /// The history of the relative error ‖x − x_true‖/‖x_true‖.
    pub error: Vec<f64>,
    /// Twin and mutual step: the history of the error gauge, which is the distance between the two iterates.
    pub gauge: Vec<f64>,
    /// UPRE, GCV and CDP: the history of the estimated trace of the influence matrix.
    pub trace: Vec<f64>,
    /// Twin and mutual step: the down and up iterates, end to end, whose mean is the final iterate.
    pub pair: Vec<T>,
    /// The number of products with A or B (projections and backprojections). A sweep counts as two; the work of
    /// computing the weights is not counted.
    pub products: usize,
    /// The relaxation parameter ω of the last step; for a block method, the mean over the blocks.
    pub relaxpar: Option<f64>,
    /// The spectral radius ρ of D·B·M·A.
    pub rho: Option<f64>,
    /// The shift α; for an adaptive shift, its last value.
    pub shift: Option<f64>,
    /// The history of an adaptive shift.
    pub shift_history: Vec<f64>,
    /// The eigenvalue estimate from which an automatic shift was chosen.
    pub estimate: Option<Estimate>,
    /// The diagonal of a simultaneous method's weight M, times the ray weights; None for the identity or a full matrix.
    pub m: Option<Vec<T>>,
    /// The diagonal of a simultaneous method's weight D; None for the identity or a full matrix.
    pub d: Option<Vec<T>>,
    /// The order in which the rows were visited, if the solver chose it; otherwise empty.
    pub order: Vec<usize>,
    /// Total variation: the relative regularisation parameter that was given or chosen, in the units of
    /// [`Options::weight`](crate::Options::weight).
    pub weight: Option<f64>,
    /// Total variation: the regularisation parameter λ, in the units of the problem.
    pub penalty: Option<f64>,
    /// The rows, columns and slices that a margin added before the grid, and after it.
    pub margin: Option<[[usize; 3]; 2]>,
    /// The time taken, in seconds.
    pub timetaken: f64,
    /// The warnings of the run.
    pub warnings: Vec<Warning>,
    /// The sizes of an image along its axes.
    #[doc(hidden)]
    pub sizes: Vec<usize>,
}

impl<T> Solution<T> {
    /// The final iterate.
    pub fn last(&self) -> &[T] {
        &self.x[self.x.len() - self.x.len() / self.itersaved.len().max(1)..]
    }

    /// The saved iterates, each with its iteration.
    pub fn iterates(&self) -> impl Iterator<Item = (usize, &[T])> {
        self.itersaved.iter().copied().zip(self.x.chunks(self.last().len().max(1)))
    }

    /// The final iterate, indexed as in [`Arrays`](backray_core::operator::Arrays).
    pub fn image(&self) -> ArrayViewD<'_, T> {
        view_of(self.last(), &self.sizes)
    }

    /// The saved iterates, indexed as in [`Arrays`](backray_core::operator::Arrays), each with its iteration.
    pub fn images(&self) -> impl Iterator<Item = (usize, ArrayViewD<'_, T>)> {
        self.iterates().map(|(k, x)| (k, view_of(x, &self.sizes)))
    }

    #[doc(hidden)]
    pub fn warn(&mut self, id: &'static str, message: impl Into<String>) {
        self.warnings.push(Warning::new(id, message));
    }
}
