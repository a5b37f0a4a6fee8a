//! What every computation runs on: threads, interruption, memory and random numbers.

mod ffi;
#[doc(hidden)]
pub mod fork;
mod headroom;
#[doc(hidden)]
pub mod interrupt;
mod ledger;
mod lock;
#[doc(hidden)]
pub mod memory;
#[doc(hidden)]
pub mod parallel;
#[doc(hidden)]
pub mod random;
mod spinning;

pub use interrupt::set_interrupt_check;
pub use parallel::{MAX_THREADS, set_threads, threads};

/// Runs plain loops compiled for the best vector instructions of this processor. The closure must be
/// marked `#[inline(always)]`. Results do not depend on the instructions chosen.
#[inline(always)]
#[doc(hidden)]
pub fn vectorized<R>(loops: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(loops)
}

/// Prefetches the cache line of an address, which need not be valid.
#[inline(always)]
#[doc(hidden)]
pub fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

/// Prefetches the cache lines of `count` values from the address `first` on, which need not be valid.
#[inline(always)]
#[doc(hidden)]
pub fn prefetch_from<T>(first: *const T, count: usize) {
    let per_line = 64 / size_of::<T>();
    for line in 0..count.div_ceil(per_line) {
        prefetch(first.wrapping_add(line * per_line));
    }
}
