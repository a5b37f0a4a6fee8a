//! From a scan to a volume in one call. It decides which of the public steps to take, and in what pieces.

mod options;
mod store;

mod budget;
mod report;

mod air;
mod integrals;
mod slab;
mod stripes;
mod survey;

mod solving;

mod reconstruct;

pub use options::{Algorithm, Options, Step};
pub use reconstruct::{Volume, reconstruct};
