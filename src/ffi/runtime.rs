//! The version, threads and interrupts.

use super::status::{backray_status, c_string, guard};
use backray_core::runtime::{self, fork};
use backray_projector::projector::Simd;
use std::ffi::{CString, c_char, c_int, c_void};
use std::rc::Rc;
use std::sync::LazyLock;

/// An interrupt check, for `backray_set_interrupt`. It returns nonzero to cancel the call in progress.
pub type backray_interrupt = Option<unsafe extern "C" fn(user: *mut c_void) -> c_int>;

/// The library's version, as "major.minor.patch".
#[unsafe(no_mangle)]
pub extern "C" fn backray_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The SIMD instruction set that new projectors use: "avx512", "avx2", "neon" or "portable". The environment variable
/// `BACKRAY_SIMD` can name one.
#[unsafe(no_mangle)]
pub extern "C" fn backray_simd() -> *const c_char {
    static NAMES: LazyLock<Vec<CString>> =
        LazyLock::new(|| Simd::ALL.iter().map(|simd| c_string(simd.name())).collect());
    fork::postponed(|| &*NAMES)[Simd::preferred() as usize].as_ptr()
}

/// The number of threads that a call uses. Unless `backray_set_threads` has set it, it is the environment variable
/// `BACKRAY_NUM_THREADS`, or `OMP_NUM_THREADS`, or the number of cores.
#[unsafe(no_mangle)]
pub extern "C" fn backray_threads() -> usize {
    runtime::threads()
}

/// Sets the number of threads, from 1 to 1024, for all later calls.
#[unsafe(no_mangle)]
pub extern "C" fn backray_set_threads(threads: usize) -> backray_status {
    guard(|| runtime::set_threads(threads))
}

/// Sets the function that long calls made from this thread ask, about 40 times a second, whether to give up with
/// `BACKRAY_CANCELLED`. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_set_interrupt(
    check: backray_interrupt,
    user: *mut c_void,
) -> backray_status {
    entry!({
        runtime::set_interrupt_check(check.map(|check| Rc::new(move || check(user) != 0) as _));
        Ok(())
    })
}
