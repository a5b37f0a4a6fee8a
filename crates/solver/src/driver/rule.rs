//! A stopping rule, as the driver sees it.

use super::solution::Stop;
use backray_core::Result;

/// The measurements of one iterate. Whatever the rule [needs](Rule::needs) is present.
pub struct Observation<'a, T> {
    /// The iteration, from 0 on.
    pub k: usize,
    /// W^½(b − Ax), for the ray weights W; empty if it was not worked out.
    pub residual: &'a [T],
    pub resnorm: Option<f64>,
    /// The estimated trace of the influence matrix.
    pub trace: Option<f64>,
    /// The relative error.
    pub error: Option<f64>,
    /// The error gauge: the distance between the two iterates of twin or mutual step.
    pub gauge: Option<f64>,
}

/// The quantities that the driver must compute for a rule. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Needs {
    Nothing,
    Residual,
    Trace,
}

pub enum Verdict {
    Continue,
    Stop,
    /// The run should return the iterate at which this value is least.
    Minimise(f64),
}

impl Verdict {
    pub fn stop_if(holds: bool) -> Self {
        if holds { Self::Stop } else { Self::Continue }
    }

    pub fn minimise(value: Option<f64>) -> Self {
        value.map_or(Self::Continue, Self::Minimise)
    }
}

/// For how many iterations a minimum must go unbeaten before the run stops.
#[derive(Clone, Copy)]
pub enum Patience {
    Fixed(usize),
    /// This many, or half the iterations up to the minimum if that is more, since a slow method's minimum is flat.
    Growing(usize),
}

pub trait Rule<T> {
    /// What is reported when the rule ends a run.
    fn reason(&self) -> Stop;

    fn needs(&self) -> Needs;

    /// How long the rule waits for a lower value; None unless it looks for a minimum.
    fn patience(&self) -> Option<Patience> {
        None
    }

    /// Whether the result is the iterate before the one at which the rule holds.
    fn looks_ahead(&self) -> bool {
        false
    }

    fn judge(&mut self, now: &Observation<'_, T>) -> Result<Verdict>;
}
