//! A method, as the driver sees it.

use super::solution::{Solution, Stop};
use backray_core::Result;

/// One method, in the middle of a run.
pub trait Step<T> {
    /// Takes `x` from iterate `k` to the next. Returns a reason, leaving `x` as it is, if there is no next; it is
    /// then not called again.
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>>;

    /// b − Ax, if the method has it at hand.
    fn residual(&self) -> Option<&[T]> {
        None
    }

    fn relaxpar(&self) -> Option<f64> {
        None
    }

    /// If the method may diverge: a size that does not grow while it converges, such as that of the last step.
    fn change(&self) -> Option<f64> {
        None
    }

    fn guard(&self) -> Guard {
        let cause = if self.relaxpar().is_some() { "relaxpar is too large" } else { "the numbers overflow" };
        Guard { fatal_growth: None, cause: cause.into() }
    }

    /// What the method has made of its parameters, if it changes them as it goes.
    fn tuning(&self) -> Option<Tuning> {
        None
    }

    /// Takes the next step with another run's tuning, in place of its own.
    fn follow(&mut self, _tuning: Tuning) {}

    fn twins(&self) -> Option<Twins<'_, T>> {
        None
    }

    /// Notes in `solution` what the method has to tell.
    fn finish(self: Box<Self>, _solution: &mut Solution<T>) {}
}

/// What to do and to say if [`Step::change`] grows.
pub struct Guard {
    /// Growth by this factor stops the run. Without one it only draws a warning.
    pub fatal_growth: Option<f64>,
    pub cause: String,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Tuning {
    /// The shift.
    pub alpha: f64,
    /// The share of the method's own ω that its steps have.
    pub share: f64,
}

/// The two iterates of a method that runs twice.
pub struct Twins<'a, T> {
    /// Both, end to end.
    pub pair: &'a [T],
    /// The distance between them.
    pub gauge: f64,
}

/// A method with its iterate.
pub struct Run<'p, T> {
    pub step: Box<dyn Step<T> + 'p>,
    pub x: Vec<T>,
}
