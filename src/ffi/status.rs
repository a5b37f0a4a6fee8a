//! Statuses and error messages.

use backray_core::{Error, Result};
use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The outcome of a call. Later releases may add values.
pub type backray_status = c_int;
/// Success.
pub const BACKRAY_OK: backray_status = 0;
/// An argument or option cannot be used; `backray_last_error_argument` names it.
pub const BACKRAY_INVALID_ARGUMENT: backray_status = 1;
/// The available memory is not enough; the message has the size needed.
pub const BACKRAY_OUT_OF_MEMORY: backray_status = 2;
/// The interrupt check asked to stop.
pub const BACKRAY_CANCELLED: backray_status = 3;
/// One of the caller's functions reported failure.
pub const BACKRAY_CALLBACK_FAILED: backray_status = 4;
/// The arithmetic broke down.
pub const BACKRAY_NUMERICAL_FAILURE: backray_status = 5;
/// A bug in the library.
pub const BACKRAY_INTERNAL_ERROR: backray_status = 6;
/// A file cannot be read or written, or does not hold what it should; the message names it.
pub const BACKRAY_FILE_ERROR: backray_status = 7;

/// Why a call failed.
#[derive(Default)]
struct Failure {
    status: backray_status,
    message: CString,
    argument: CString,
}

thread_local! {
    static LAST_FAILURE: RefCell<Failure> = RefCell::default();
}

impl Failure {
    fn of_error(error: &Error) -> Self {
        let status = match error {
            Error::InvalidArgument { .. } => BACKRAY_INVALID_ARGUMENT,
            Error::OutOfMemory { .. } => BACKRAY_OUT_OF_MEMORY,
            Error::Cancelled => BACKRAY_CANCELLED,
            Error::Callback(_) => BACKRAY_CALLBACK_FAILED,
            Error::Numerical(_) => BACKRAY_NUMERICAL_FAILURE,
            Error::File { .. } => BACKRAY_FILE_ERROR,
            _ => BACKRAY_INTERNAL_ERROR,
        };
        let argument = if let Error::InvalidArgument { argument, .. } = error { argument } else { "" };
        Self { status, message: c_string(&error.to_string()), argument: c_string(argument) }
    }

    fn of_panic(panic: &(dyn Any + Send)) -> Self {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let literal = panic.downcast_ref::<&str>().copied();
        let message = format!("internal error: {}", formatted.or(literal).unwrap_or("no message"));
        Self { status: BACKRAY_INTERNAL_ERROR, message: c_string(&message), argument: CString::default() }
    }
}

pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// Runs the body of a C function, and turns an error or a panic into a status and this thread's last error message. It
/// is the one place where errors and panics stop.
pub fn guard(body: impl FnOnce() -> Result<()>) -> backray_status {
    let failure = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return BACKRAY_OK,
        Ok(Err(error)) => Failure::of_error(&error),
        Err(panic) => Failure::of_panic(&*panic),
    };
    let status = failure.status;
    // A call from another thread-local's destructor has nowhere to leave its message.
    let _ = LAST_FAILURE.try_with(|last| last.replace(failure));
    status
}

fn of_last_failure(text: fn(&Failure) -> &CString) -> *const c_char {
    LAST_FAILURE.try_with(|last| text(&last.borrow()).as_ptr()).unwrap_or(c"".as_ptr())
}

/// The message of this thread's last failed call, or "". It is valid until the next call on this thread fails.
#[unsafe(no_mangle)]
pub extern "C" fn backray_last_error() -> *const c_char {
    of_last_failure(|failure| &failure.message)
}

/// The name of the argument or option that this thread's last failed call objected to, or "".
#[unsafe(no_mangle)]
pub extern "C" fn backray_last_error_argument() -> *const c_char {
    of_last_failure(|failure| &failure.argument)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::ffi::CStr;

    fn last_error() -> CString {
        // SAFETY: the message ends in a zero, and lives until the next failure.
        unsafe { CStr::from_ptr(backray_last_error()) }.into()
    }

    #[test]
    fn a_panic_becomes_a_status_with_its_message() {
        let count = 7;
        assert_eq!(guard(|| panic!("lost {count}")), BACKRAY_INTERNAL_ERROR);
        assert_eq!(last_error().as_c_str(), c"internal error: lost 7");
        assert_eq!(guard(|| panic!("lost all")), BACKRAY_INTERNAL_ERROR);
        assert_eq!(last_error().as_c_str(), c"internal error: lost all");
    }
}
