//! The code that is common to the C functions that take an operator and options, and give a result.

use super::operator::{backray_operator, operator};
use super::options::backray_options;
use super::pointer::{self, Buffer};
use super::reader::Reader;
use super::result::backray_result;
use backray_core::Result;
use backray_core::operator::{Operator, together};

/// Hands over the result of a call on `a`, but only once every process has succeeded.
pub unsafe fn give_result(
    a: *const backray_operator,
    result: *mut *mut backray_result,
    make: impl FnOnce() -> Result<backray_result>,
) -> Result<()> {
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe {
        let made = together(operator(a)?, || {
            pointer::output("result", result)?;
            make()
        })?;
        pointer::give("result", result, || Ok(made))
    }
}

/// Checks the C caller's operator and options, calls `compute` on them, and hands over its result.
pub unsafe fn on_operator(
    a: *const backray_operator,
    options: *const backray_options,
    result: *mut *mut backray_result,
    compute: impl FnOnce(&dyn Operator, &Reader<'_>) -> Result<backray_result>,
) -> Result<()> {
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe { give_result(a, result, || compute(operator(a)?, &Reader::new(options)?)) }
}

/// Checks the C caller's operator, data `b` and options, calls `compute` on them, and hands over its result.
pub unsafe fn on_data<T>(
    a: *const backray_operator,
    b: Buffer<*const T>,
    options: *const backray_options,
    result: *mut *mut backray_result,
    compute: impl FnOnce(&dyn Operator, &[T], &Reader<'_>) -> Result<backray_result>,
) -> Result<()> {
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe {
        give_result(a, result, || {
            compute(operator(a)?, pointer::slice("b", b.start, b.length)?, &Reader::new(options)?)
        })
    }
}
