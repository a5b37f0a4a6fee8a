//! Operators that are formulas of others. Each keeps its parts alive.

use super::constants::{self, backray_axis};
use super::operator::backray_operator;
use super::pointer;
use super::status::backray_status;
use backray_core::Result;
use backray_core::operator::{Combination, Operator};
use std::sync::Arc;

unsafe fn part(name: &str, a: *const backray_operator) -> Result<Arc<dyn Operator>> {
    // SAFETY: the caller's pointer, as in `entry`.
    Ok(unsafe { pointer::handle(name, a) }?.operator.clone())
}

unsafe fn each_part(parts: *const *const backray_operator, count: usize) -> Result<Vec<Arc<dyn Operator>>> {
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe { pointer::slice("parts", parts, count)?.iter().map(|&a| part("parts", a)).collect() }
}

unsafe fn give(
    made: *mut *mut backray_operator,
    make: impl FnOnce() -> Result<Combination<'static>>,
) -> Result<()> {
    // SAFETY: the caller's pointer, as in `entry`.
    unsafe { pointer::give("made", made, || Ok(backray_operator::new(Arc::new(make()?)))) }
}

/// Makes c A. This and the next five stay matrix-free, keep their parts alive, and have the same formula of the parts'
/// back matrices as their own. No part may be distributed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_multiple(
    a: *const backray_operator,
    c: f64,
    made: *mut *mut backray_operator,
) -> backray_status {
    entry!(give(made, || Combination::multiple(part("a", a)?, c)))
}

/// Makes the sum of `count` operators of one size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_sum(
    parts: *const *const backray_operator,
    count: usize,
    made: *mut *mut backray_operator,
) -> backray_status {
    entry!(give(made, || Combination::sum(each_part(parts, count)?)))
}

/// Makes the matrix product of `left` and `right`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_product(
    left: *const backray_operator,
    right: *const backray_operator,
    made: *mut *mut backray_operator,
) -> backray_status {
    entry!(give(made, || Combination::product(part("left", left)?, part("right", right)?)))
}

/// Puts `count` operators below each other (`BACKRAY_ROWS`) or side by side (`BACKRAY_COLUMNS`).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_stack(
    axis: backray_axis,
    parts: *const *const backray_operator,
    count: usize,
    made: *mut *mut backray_operator,
) -> backray_status {
    entry!(give(made, || Combination::stack(constants::axis(axis)?, each_part(parts, count)?)))
}

/// Makes the operator of some rows or columns of `a`, in any order and as often as they are listed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_selection(
    a: *const backray_operator,
    axis: backray_axis,
    lines: *const usize,
    count: usize,
    made: *mut *mut backray_operator,
) -> backray_status {
    entry!(give(made, || {
        Combination::selection(part("a", a)?, constants::axis(axis)?, pointer::slice("lines", lines, count)?)
    }))
}

/// Makes the operator that has A, and its exact transpose in place of B.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_matched(
    a: *const backray_operator,
    made: *mut *mut backray_operator,
) -> backray_status {
    entry!(give(made, || Combination::matched(part("a", a)?)))
}
