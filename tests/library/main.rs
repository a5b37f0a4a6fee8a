//! The library's tests, in one program so that they link once. Those of the solvers' numbers are in tests/octave,
//! where dense algebra is at hand to compare with.

mod allocation;
mod kernels;
mod limits;
mod physics;
mod reference;
mod spectrum;
mod support;
mod volume;
