//! The operator handle, and the operators that are made of the caller's functions or of other operators.

use super::constants::{self, backray_pairing};
use super::function::{Foreign, Function, backray_function, backray_function_f32};
use super::pointer::{self, opaque};
use super::status::backray_status;
use backray_core::operator::{Callbacks, Operator, Pair, Transposed};
use backray_core::{Error, Real, Result, check};
use std::any::Any;
use std::ffi::c_void;
use std::sync::Arc;

/// An m x n forward matrix A with an n x m back matrix B.
pub struct backray_operator {
    pub(super) operator: Arc<dyn Operator>,
    /// The operator again, for the functions that must downcast it to a stored matrix or a projector.
    concrete: Option<Arc<dyn Any + Send + Sync>>,
}
opaque!(backray_operator, b"BRoperat");

impl backray_operator {
    pub(super) fn new(operator: Arc<dyn Operator>) -> Self {
        Self { operator, concrete: None }
    }

    pub(super) fn concrete(operator: impl Operator + 'static) -> Self {
        let operator = Arc::new(operator);
        Self { operator: operator.clone(), concrete: Some(operator) }
    }

    pub(super) fn as_a<T: 'static>(&self, kind: &str) -> Result<&T> {
        self.concrete
            .as_ref()
            .and_then(|any| any.downcast_ref())
            .ok_or_else(|| Error::invalid("a", format!("is not {kind}")))
    }
}

/// The operator behind the argument `a`.
pub(super) unsafe fn operator<'a>(a: *const backray_operator) -> Result<&'a dyn Operator> {
    // SAFETY: the caller's pointer, as in `entry`.
    Ok(&*unsafe { pointer::handle("a", a) }?.operator)
}

fn from_functions<T: Real>(
    m: usize,
    n: usize,
    forward: Function<T>,
    back: Option<Function<T>>,
    pairing: backray_pairing,
) -> Result<backray_operator> {
    check::element_count("m", &[m])?;
    check::element_count("n", &[n])?;
    let pairing = constants::pairing(pairing)?;
    let mut operator = Callbacks::new((m, n), move |x, y| forward.call("forward", x, y));
    if let Some(back) = back {
        operator = operator.with_back(pairing, move |y, x| back.call("back", y, x));
    }
    Ok(backray_operator::new(Arc::new(operator)))
}

/// Makes an operator from the caller's products. `back` may be NULL for one half of a pair.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_functions(
    m: usize,
    n: usize,
    forward: backray_function,
    back: backray_function,
    user: *mut c_void,
    pairing: backray_pairing,
    a: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("a", a, || {
        let forward = Foreign::new("forward", forward, user)?;
        from_functions(m, n, forward, Foreign::new("back", back, user).ok(), pairing)
    }))
}

/// Makes an operator from the caller's products, which compute in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_functions_f32(
    m: usize,
    n: usize,
    forward: backray_function_f32,
    back: backray_function_f32,
    user: *mut c_void,
    pairing: backray_pairing,
    a: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("a", a, || {
        let forward = Foreign::new("forward", forward, user)?;
        from_functions(m, n, forward, Foreign::new("back", back, user).ok(), pairing)
    }))
}

/// Makes one operator from any m x n `a` and n x m `b`, which it keeps alive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_pair(
    a: *const backray_operator,
    b: *const backray_operator,
    pair: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("pair", pair, || {
        let a = pointer::handle("a", a)?.operator.clone();
        let b = pointer::handle("b", b)?.operator.clone();
        Ok(backray_operator::new(Arc::new(Pair::new(a, b)?)))
    }))
}

/// Makes the operator (B, A) from (A, B), which it keeps alive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_transposed(
    a: *const backray_operator,
    transposed: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("transposed", transposed, || {
        let a = pointer::handle("a", a)?.operator.clone();
        Ok(backray_operator::new(Arc::new(Transposed::new(a)?)))
    }))
}

/// Frees the operator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_free(a: *mut backray_operator) -> backray_status {
    entry!(pointer::free("a", a))
}

/// The number of measurements, and of unknowns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_size(
    a: *const backray_operator,
    m: *mut usize,
    n: *mut usize,
) -> backray_status {
    entry!({
        let (rows, columns) = operator(a)?.shape();
        let m = pointer::output("m", m)?;
        let n = pointer::output("n", n)?;
        m.write(rows);
        n.write(columns);
        Ok(())
    })
}
