//! Named settings.

use super::function::{Callback, Foreign, Function, backray_callback, backray_function};
use super::operator::backray_operator;
use super::pointer::{self, opaque};
use super::status::backray_status;
use backray_core::Result;
use backray_core::operator::Operator;
use backray_core::runtime::memory;
use std::collections::BTreeMap;
use std::ffi::{c_char, c_void};
use std::sync::Arc;

pub enum Value {
    Numbers(Vec<f64>),
    Text(String),
    Operator(Arc<dyn Operator>),
    Function(Function<f64>),
    Callback(Callback),
}

/// A set of options by name, with the names and meanings that they have in Octave. Indices count from 0, and a flag is
/// 0 or 1. A call refuses an option that it does not know; if that option is named "?", the error message lists the
/// options that it does know. Wherever options are asked for, NULL means none.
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
    entry!({
        let copy = memory::converted("values", pointer::slice("values", values, length)?)?;
        set(options, name, Value::Numbers(copy))
    })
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
