//! A stopping rule, as the driver sees it.

use super::solution::Stop;
use backray_core::Result;

/// What is known of an iterate. All that the rule [needs](Rule::needs) is there.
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
    pub gauge: Option<f64>,
}

/// What must be worked out for a rule. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Needs {
    Nothing,
    Residual,
    Trace,
}

pub enum Verdict {
    Continue,
    Stop,
    /// The run should end at the least of these values.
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

/// For how many iterations a minimum must stand.
#[derive(Clone, Copy)]
pub enum Patience {
    Fixed(usize),
    /// This many, or half of those that led to it: a slow method's minimum is flat.
    Growing(usize),
}

pub trait Rule<T> {
    /// What is reported when the rule ends a run.
    fn reason(&self) -> Stop;

    fn needs(&self) -> Needs;

    /// None unless the rule looks for a minimum.
    fn patience(&self) -> Option<Patience> {
        None
    }

    /// Whether the result is the iterate before the one at which the rule holds.
    fn looks_ahead(&self) -> bool {
        false
    }

    fn judge(&mut self, now: &Observation<'_, T>) -> Result<Verdict>;
}
