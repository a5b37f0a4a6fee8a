//! Operator algebra: multiples, sums, products, stacks and selections of operators. Each keeps its parts alive.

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

/// Makes the operator c A, whose back matrix is c B. It is matrix-free and keeps `a` alive. `a` must not be
/// distributed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_multiple(
    a: *const backray_operator,
    c: f64,
    made: *mut *mut backray_operator,
) -> backray_status {
    entry!(give(made, || Combination::multiple(part("a", a)?, c)))
}

/// Makes the sum of `count` operators of one size, whose back matrix is the sum of theirs. It is matrix-free and keeps
/// its parts alive. No part may be distributed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_sum(
    parts: *const *const backray_operator,
    count: usize,
    made: *mut *mut backray_operator,
) -> backray_status {
    entry!(give(made, || Combination::sum(each_part(parts, count)?)))
}

/// Makes the matrix product of `left` and `right`, whose back matrix is the product of theirs in reverse order. It is
/// matrix-free and keeps both alive. Neither may be distributed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_product(
    left: *const backray_operator,
    right: *const backray_operator,
    made: *mut *mut backray_operator,
) -> backray_status {
    entry!(give(made, || Combination::product(part("left", left)?, part("right", right)?)))
}

/// Stacks `count` operators below each other (`BACKRAY_ROWS`) or side by side (`BACKRAY_COLUMNS`), and their back
/// matrices the other way. The stack is matrix-free and keeps its parts alive. No part may be distributed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_stack(
    axis: backray_axis,
    parts: *const *const backray_operator,
    count: usize,
    made: *mut *mut backray_operator,
) -> backray_status {
    entry!(give(made, || Combination::stack(constants::axis(axis)?, each_part(parts, count)?)))
}

/// Makes the operator of the rows or columns of `a` that `lines` lists, counted from 0, in any order and as often as
/// they are listed. Its back matrix has the corresponding columns or rows of B. It is matrix-free and keeps `a` alive.
/// `a` must not be distributed.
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

/// Makes the matched operator of `a`: it has the forward matrix A, and A's exact transpose in place of the back matrix
/// B. It is matrix-free and keeps `a` alive. `a` must not be distributed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_matched(
    a: *const backray_operator,
    made: *mut *mut backray_operator,
) -> backray_status {
    entry!(give(made, || Combination::matched(part("a", a)?)))
}
