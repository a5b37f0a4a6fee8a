//! The methods that minimise a misfit plus a penalty.

mod descent;
mod differences;
mod objective;
mod primal_dual;
mod stochastic;
pub mod tv;
