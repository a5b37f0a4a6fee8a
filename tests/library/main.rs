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

// No input makes the library panic, so its guard is compiled in here to be given one.
use error::{Error, Result};
#[allow(unused)]
#[path = "../../src/error.rs"]
mod error;
#[allow(non_camel_case_types)]
#[path = "../../src/ffi/status.rs"]
mod status;

#[test]
fn a_panic_becomes_a_status_with_its_message() {
    assert_eq!(status::guard(|| panic!("lost {}", 7)), status::BACKRAY_INTERNAL_ERROR);
    #[allow(unsafe_code)]
    // SAFETY: the message ends in a zero, and lives until the next failure.
    let message = unsafe { std::ffi::CStr::from_ptr(status::last_error(0)) };
    assert_eq!(message, c"internal error: lost 7");
}
