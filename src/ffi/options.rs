//! Named settings.

use super::operator::backray_operator;
use super::pointer::{self, opaque};
use super::result::backray_result;
use super::status::backray_status;
use crate::operator::Operator;
use crate::runtime::memory;
use crate::spectrum::Estimate;
use crate::{Error, Result, check};
use std::collections::BTreeMap;
use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;

/// Fills `output` from `input`. Returns 0, or nonzero to fail the call in progress.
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

/// Sees iterate `k`, and may set `*stop` to nonzero. Returns 0, or nonzero to fail the call in progress.
pub type backray_callback = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        k: usize,
        x: *const f64,
        length: usize,
        stop: *mut c_int,
    ) -> c_int,
>;

/// One of the caller's functions, with its pointer.
#[derive(Clone, Copy)]
pub struct Foreign<F> {
    function: F,
    user: *mut c_void,
}

// SAFETY: the library calls it only on a thread that called the library; the caller knows which those are.
unsafe impl<F> Send for Foreign<F> {}
// SAFETY: as above.
unsafe impl<F> Sync for Foreign<F> {}

pub type Function<T> = Foreign<unsafe extern "C" fn(*mut c_void, *const T, usize, *mut T, usize) -> c_int>;
pub type Callback = Foreign<unsafe extern "C" fn(*mut c_void, usize, *const f64, usize, *mut c_int) -> c_int>;

impl<F> Foreign<F> {
    /// The caller promises that the function can be called with `user` for as long as this lives.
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
        succeeded(name, unsafe {
            (self.function)(self.user, input.as_ptr(), input.len(), output.as_mut_ptr(), output.len())
        })
    }
}

impl Callback {
    pub fn call(&self, k: usize, x: &[f64]) -> Result<bool> {
        let mut stop = 0;
        // SAFETY: as above.
        succeeded("callback", unsafe { (self.function)(self.user, k, x.as_ptr(), x.len(), &raw mut stop) })
            .map(|()| stop != 0)
    }
}

pub enum Value {
    Numbers(Vec<f64>),
    Text(String),
    Operator(Arc<dyn Operator>),
    Function(Function<f64>),
    Callback(Callback),
}

/// Settings by name, with the names and meanings that they have in Octave. Indices count from 0, and a flag is 0
/// or 1. A call refuses a name that it does not know. Wherever options are asked for, NULL means none.
#[derive(Default)]
pub struct backray_options {
    pub(super) values: BTreeMap<String, Value>,
}
opaque!(backray_options, b"BRoption");

unsafe fn set(options: *mut backray_options, name: *const c_char, value: Value) -> Result<()> {
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe {
        pointer::handle_mut("options", options)?.values.insert(pointer::text("name", name)?.into(), value)
    };
    Ok(())
}

/// Makes an empty set of options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_options_new(options: *mut *mut backray_options) -> backray_status {
    entry!(pointer::give("options", options, || Ok(backray_options::default())))
}

/// Frees the options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_options_free(options: *mut backray_options) -> backray_status {
    entry!(pointer::free("options", options))
}

/// Sets an option to one number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_options_set_number(
    options: *mut backray_options,
    name: *const c_char,
    value: f64,
) -> backray_status {
    entry!(set(options, name, Value::Numbers(vec![value])))
}

/// Sets an option to a copy of several numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_options_set_numbers(
    options: *mut backray_options,
    name: *const c_char,
    values: *const f64,
    length: usize,
) -> backray_status {
    entry!(set(
        options,
        name,
        Value::Numbers(memory::converted("values", pointer::slice("values", values, length)?)?)
    ))
}

/// Sets an option to a copy of a text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_options_set_text(
    options: *mut backray_options,
    name: *const c_char,
    value: *const c_char,
) -> backray_status {
    entry!(set(options, name, Value::Text(pointer::text("value", value)?.into())))
}

/// Sets an option to a matrix, which the options keep alive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_options_set_operator(
    options: *mut backray_options,
    name: *const c_char,
    value: *const backray_operator,
) -> backray_status {
    entry!(set(options, name, Value::Operator(pointer::handle("value", value)?.operator.clone())))
}

/// Sets an option to a function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_options_set_function(
    options: *mut backray_options,
    name: *const c_char,
    function: backray_function,
    user: *mut c_void,
) -> backray_status {
    entry!(set(options, name, Value::Function(Foreign::new("function", function, user)?)))
}

/// Sets the function that a solver calls after each iteration.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_options_set_callback(
    options: *mut backray_options,
    callback: backray_callback,
    user: *mut c_void,
) -> backray_status {
    entry!(set(options, c"callback".as_ptr(), Value::Callback(Foreign::new("callback", callback, user)?)))
}

/// Sets "shift" to the eigenvalue estimate in a result of `backray_leftmost_eig`, `backray_diagnose` or
/// `backray_solve`, so that it need not be made again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_options_set_estimate(
    options: *mut backray_options,
    result: *const backray_result,
) -> backray_status {
    entry!({
        let estimate: &Estimate = check::given(
            "result",
            pointer::handle("result", result)?.estimate.as_ref(),
            "this, as one that holds an estimate",
        )?;
        let values = &mut pointer::handle_mut("options", options)?.values;
        values.remove("shift");
        values.extend(super::spectrum::as_options(estimate));
        Ok(())
    })
}
