//! The function pointers that a C caller supplies.

use backray_core::{Error, Result};
use std::ffi::{c_int, c_void};

/// A function of the caller's that fills `output` from `input`. It returns 0, or nonzero to fail the call in progress.
pub type backray_function = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        input: *const f64,
        input_length: usize,
        output: *mut f64,
        output_length: usize,
    ) -> c_int,
>;

/// A `backray_function` in single precision.
pub type backray_function_f32 = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        input: *const f32,
        input_length: usize,
        output: *mut f32,
        output_length: usize,
    ) -> c_int,
>;

/// A function that a solver calls with `x`, the iterate of iteration `k`. It may set `*stop` to nonzero to stop the
/// solver. It returns 0, or nonzero to fail the call in progress.
pub type backray_callback = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        k: usize,
        x: *const f64,
        length: usize,
        stop: *mut c_int,
    ) -> c_int,
>;

/// One of the C caller's functions, with the `user` pointer that is passed to it.
#[derive(Clone, Copy)]
pub struct Foreign<F> {
    function: F,
    user: *mut c_void,
}

// SAFETY: the library calls the function only on a thread that called the library; the caller knows which those are.
unsafe impl<F> Send for Foreign<F> {}
// SAFETY: as for `Send`: the function is called only on a thread that called the library.
unsafe impl<F> Sync for Foreign<F> {}

pub type Function<T> = Foreign<unsafe extern "C" fn(*mut c_void, *const T, usize, *mut T, usize) -> c_int>;
pub type Callback = Foreign<unsafe extern "C" fn(*mut c_void, usize, *const f64, usize, *mut c_int) -> c_int>;

impl<F> Foreign<F> {
    /// Wraps a function, and refuses NULL. The caller promises that the function can be called with `user` for as long
    /// as the wrapper lives.
    pub unsafe fn new(name: &str, function: Option<F>, user: *mut c_void) -> Result<Self> {
        function.map(|function| Self { function, user }).ok_or_else(|| Error::invalid(name, "is NULL"))
    }
}

fn succeeded(name: &str, code: c_int) -> Result<()> {
    if code == 0 {
        Ok(())
    } else {
        Err(Error::Callback(format!("{name}: the caller's function failed with code {code}")))
    }
}

impl<T> Function<T> {
    pub fn call(&self, name: &str, input: &[T], output: &mut [T]) -> Result<()> {
        // SAFETY: promised in `new`; the buffers are slices.
        let code = unsafe {
            (self.function)(self.user, input.as_ptr(), input.len(), output.as_mut_ptr(), output.len())
        };
        succeeded(name, code)
    }
}

impl Callback {
    /// Passes the iterate `x` of iteration `k` to the callback, and returns whether it asks to stop.
    pub fn call(&self, k: usize, x: &[f64]) -> Result<bool> {
        let mut stop = 0;
        // SAFETY: promised in `new`; `x` is a slice, and `stop` a local variable.
        let code = unsafe { (self.function)(self.user, k, x.as_ptr(), x.len(), &raw mut stop) };
        succeeded("callback", code)?;
        Ok(stop != 0)
    }
}
