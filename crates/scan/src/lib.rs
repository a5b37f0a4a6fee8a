//! From a measured scan to line integrals, to the geometry that fits them, and to a volume.
//!
//! This is a part of the crate `backray`, which re-exports what is meant for users. The rest may change in any release.

#[cfg(feature = "files")]
pub mod pipeline;
pub mod prepare;
