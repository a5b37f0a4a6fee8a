//! Statuses and error messages.

use crate::{Error, Result};
use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The outcome of a call. Later releases may add values.
pub type backray_status = c_int;
/// Success.
pub const BACKRAY_OK: backray_status = 0;
/// An argument or option cannot be used; `backray_last_error_argument` names it.
pub const BACKRAY_INVALID_ARGUMENT: backray_status = 1;
/// The memory at hand is not enough; the message has the size needed.
pub const BACKRAY_OUT_OF_MEMORY: backray_status = 2;
/// The interrupt check asked to stop.
pub const BACKRAY_CANCELLED: backray_status = 3;
/// One of the caller's functions reported failure.
pub const BACKRAY_CALLBACK_FAILED: backray_status = 4;
/// The arithmetic broke down.
pub const BACKRAY_NUMERICAL_FAILURE: backray_status = 5;
/// A bug in the library.
pub const BACKRAY_INTERNAL_ERROR: backray_status = 6;

thread_local! {
    /// The message, and the argument.
    static LAST_ERROR: RefCell<[CString; 2]> = RefCell::default();
}

pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// The one place where errors and panics stop.
pub fn guard(body: impl FnOnce() -> Result<()>) -> backray_status {
    let (status, message, argument) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return BACKRAY_OK,
        Ok(Err(error)) => {
            let message = error.to_string();
            match error {
                Error::InvalidArgument { argument, .. } => (BACKRAY_INVALID_ARGUMENT, message, argument),
                Error::OutOfMemory { .. } => (BACKRAY_OUT_OF_MEMORY, message, String::new()),
                Error::Cancelled => (BACKRAY_CANCELLED, message, String::new()),
                Error::Callback(_) => (BACKRAY_CALLBACK_FAILED, message, String::new()),
                Error::Numerical(_) => (BACKRAY_NUMERICAL_FAILURE, message, String::new()),
            }
        }
        Err(panic) => {
            let message =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            (
                BACKRAY_INTERNAL_ERROR,
                format!("internal error: {}", message.unwrap_or("no message")),
                String::new(),
            )
        }
    };
    // A call from another thread-local's destructor has nowhere to leave its message.
    let _ = LAST_ERROR.try_with(|last| last.replace([c_string(&message), c_string(&argument)]));
    status
}

/// The message (0) or the argument (1).
pub fn last_error(part: usize) -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow()[part].as_ptr()).unwrap_or(c"".as_ptr())
}
