//! The methods that minimise over a growing Krylov space.

pub mod ab_gmres;
pub mod ba_gmres;
mod bidiagonal;
pub mod cgls;
mod convergence;
mod cycle;
mod least_squares;
pub mod lsmr;
pub mod lsqr;
mod refinement;
mod restarted;
#[cfg(test)]
mod tests;
