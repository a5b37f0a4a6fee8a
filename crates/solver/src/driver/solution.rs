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
    /// The NCP rule held.
    Ncp = 1,
    /// The discrepancy principle held.
    Discrepancy = 2,
    /// The monotone error rule held.
    MonotoneError = 3,
    /// UPRE had its minimum.
    Upre = 4,
    /// GCV had its minimum.
    Gcv = 5,
    /// The compensated discrepancy principle held.
    Cdp = 6,
    /// The error had its minimum.
    Oracle = 7,
    /// The error gauge had its minimum.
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
    /// End to end: the saved iterates that come before the final one, then the final one.
    pub x: Vec<T>,
    /// The iteration of each.
    pub itersaved: Vec<usize>,
    /// The iteration of the final one.
    pub finaliter: usize,
    /// Why the solver stopped.
    pub stop: Stop,
    /// The same in words, with the cause of any divergence.
    pub reason: String,
    /// The history of ‖b − Ax‖; with ray weights W, of ‖W^½(b − Ax)‖.
    pub resnorm: Vec<f64>,
    /// The history of ‖x − x_true‖/‖x_true‖.
    pub error: Vec<f64>,
    /// Twin and mutual step: the history of the distance between the two iterates.
    pub gauge: Vec<f64>,
    /// UPRE, GCV and CDP: the history of the estimated trace of the influence matrix.
    pub trace: Vec<f64>,
    /// Twin and mutual step: the down and up iterates, end to end, whose mean is the final iterate.
    pub pair: Vec<T>,
    /// The applications of A or B, a sweep counting as two. Weights are not counted.
    pub products: usize,
    /// The last ω used; for a block method, the mean over the blocks.
    pub relaxpar: Option<f64>,
    /// The spectral radius of D·B·M·A.
    pub rho: Option<f64>,
    /// The shift α; of an adaptive one, its last value.
    pub shift: Option<f64>,
    /// The history of an adaptive shift.
    pub shift_history: Vec<f64>,
    /// The estimate behind an automatic shift.
    pub estimate: Option<Estimate>,
    /// A simultaneous method's M times the ray weights, if that is diagonal and not the identity.
    pub m: Option<Vec<T>>,
    /// Its D, likewise.
    pub d: Option<Vec<T>>,
    /// The order of the rows, where the solver chose it.
    pub order: Vec<usize>,
    /// Total variation: the weight that was given or chosen, as [`Options::weight`](crate::Options::weight).
    pub weight: Option<f64>,
    /// Total variation: the penalty's weight in the units of the problem.
    pub penalty: Option<f64>,
    /// The rows, columns and slices that a margin added before the grid, and after it.
    pub margin: Option<[[usize; 3]; 2]>,
    /// The time taken, in seconds.
    pub timetaken: f64,
    /// What the caller should know.
    pub warnings: Vec<Warning>,
    /// Those of an image.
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

    /// The saved iterates likewise, each with its iteration.
    pub fn images(&self) -> impl Iterator<Item = (usize, ArrayViewD<'_, T>)> {
        self.iterates().map(|(k, x)| (k, view_of(x, &self.sizes)))
    }

    #[doc(hidden)]
    pub fn warn(&mut self, id: &'static str, message: impl Into<String>) {
        self.warnings.push(Warning::new(id, message));
    }
}
