//! What every computation runs on: threads, interruption, memory and random numbers.

pub(crate) mod interrupt;
pub(crate) mod memory;
pub(crate) mod parallel;
pub(crate) mod random;

pub use interrupt::set_interrupt_check;
pub use parallel::{MAX_THREADS, set_threads, threads};

/// Runs plain loops compiled for the best vector instructions of this processor. The closure must be
/// marked `#[inline(always)]`. Results do not depend on the instructions chosen.
#[inline(always)]
pub(crate) fn vectorized<R>(loops: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(loops)
}
