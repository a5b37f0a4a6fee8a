//! The tests of the public interface, in one program so that they link once. `cargo test` runs the small ones, with
//! debug assertions and overflow checks, and `cargo test --release` all of them. `make test-rust` does both, and also
//! runs the large tests of the kernels with those checks.

mod allocation;
mod blocks;
#[cfg(feature = "files")]
mod files;
mod kernels;
mod large_methods;
mod limits;
mod orbits;
mod orientations;
mod physics;
mod reference;
mod scans;
mod spectrum;
mod support;
mod volume;
mod weights;
mod wrappers;
