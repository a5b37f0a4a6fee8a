//! The operator of a scan, in one process or over MPI; filtered backprojection; and test problems.
//!
//! This is a part of the crate `backray`, which re-exports what is meant for users. The rest may change in any release.

pub mod analytic;
#[cfg(feature = "mpi")]
pub mod distributed;
pub mod problem;
pub mod projector;
