//! The stopping rules. They see the residual r with its ray weights, and m is the number of live rays.

mod ahead;
mod cdp;
mod choice;
mod discrepancy;
mod gauge;
mod gcv;
mod limit;
mod monotone_error;
mod ncp;
mod oracle;
mod upre;

pub use choice::StopRule;
pub use gauge::Gauge;
pub use limit::Limit;
pub use monotone_error::monotone_error;
