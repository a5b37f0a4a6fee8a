//! A method, as the driver sees it.

use super::solution::{Solution, Stop};
use backray_core::Result;

/// One method, in the middle of a run.
pub trait Step<T> {
    /// Takes `x` from iterate `k` to the next. Returns a reason, leaving `x` as it is, if there is no next; it is
    /// then not called again.
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>>;

    /// The residual b − Ax, if the method keeps it.
    fn residual(&self) -> Option<&[T]> {
        None
    }

    /// The relaxation parameter ω of the last step, if the method has one.
    fn relaxpar(&self) -> Option<f64> {
        None
    }

    /// For a method that may diverge: a norm that does not grow while it converges, such as the length of the last
    /// step.
    fn change(&self) -> Option<f64> {
        None
    }

    fn guard(&self) -> Guard {
        let cause = if self.relaxpar().is_some() { "relaxpar is too large" } else { "the numbers overflow" };
        Guard { fatal_growth: None, cause: cause.into() }
    }

    /// The current shift and scaling of ω, if the method adapts them as it runs.
    fn tuning(&self) -> Option<Tuning> {
        None
    }

    /// Takes the next step with another run's tuning, in place of its own.
    fn follow(&mut self, _tuning: Tuning) {}

    fn twins(&self) -> Option<Twins<'_, T>> {
        None
    }

    /// Records the method's own results and warnings in `solution`.
    fn finish(self: Box<Self>, _solution: &mut Solution<T>) {}
}

/// How to react if [`Step::change`] grows: when to stop, and which cause to report.
pub struct Guard {
    /// Growth by this factor stops the run. With None, growth only draws a warning.
    pub fatal_growth: Option<f64>,
    pub cause: String,
}

/// The parameters that an adaptive shift changes during a run.
#[derive(Clone, Copy, PartialEq)]
pub struct Tuning {
    /// The shift α.
    pub alpha: f64,
    /// The factor, at most 1, by which the method's own relaxation parameter ω is scaled.
    pub share: f64,
}

/// The two iterates of the twin or the mutual-step method.
pub struct Twins<'a, T> {
    /// Both iterates, end to end.
    pub pair: &'a [T],
    /// The error gauge: the distance between the two iterates.
    pub gauge: f64,
}

/// A method with its iterate.
pub struct Run<'p, T> {
    pub step: Box<dyn Step<T> + 'p>,
    pub x: Vec<T>,
}
