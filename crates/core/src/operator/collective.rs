//! Operators that are spread over several processes.

use super::axis::Axis;
use crate::{Error, Result};

/// How the values of several processes are combined.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduction {
    /// Their sum.
    Sum,
    /// The largest.
    Max,
}

/// The processes that each hold a part of every vector. All of them make the same calls in the same order.
pub trait Collective: Sync {
    /// Replaces each value by its combination over all processes.
    fn reduce(&self, values: &mut [f64], how: Reduction) -> Result<()>;

    /// For the data (`Row`) or the image (`Column`): how many values the processes before this one hold, and
    /// how many there are in all.
    fn share(&self, axis: Axis) -> (usize, usize);

    /// Marks the start of a call that all processes make. Calls may nest.
    fn enter(&self);

    /// Marks its end, with this process's error if it has one. The outermost call returns an error on every
    /// process if any had one.
    fn leave(&self, error: Option<&Error>) -> Result<()>;
}
