//! The loop that all methods share, and what it hands to a method and to a stopping rule.

mod bounds;
mod growth;
mod iteration;
mod minimum;
mod monitor;
mod probe;
mod problem;
mod progress;
mod rays;
mod rule;
mod snapshot;
mod solution;
mod step;

pub use bounds::Bounds;
pub use iteration::{DIVERGING, Plan, iterate};
pub use probe::{Perturbation, Probe};
pub use problem::Problem;
pub use progress::{Callback, Observers, Progress};
pub use rays::Rays;
pub use rule::{Needs, Observation, Patience, Rule, Verdict};
pub use solution::{Solution, Stop};
pub use step::{Guard, Run, Step, Tuning, Twins};
