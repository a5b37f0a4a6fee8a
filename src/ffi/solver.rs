//! Running an iterative method.

use super::call::on_data;
use super::estimate::with_estimate;
use super::operator::backray_operator;
use super::options::backray_options;
use super::pointer::{self, Buffer};
use super::result::{Content, backray_result};
use super::solver_options::with_options;
use super::status::backray_status;
use crate::solver::{self, Solution, version_1};
use backray_core::{Real, Result};
use std::ffi::c_char;

/// A solution as the named fields of a result. The diagonals M and D are included only `with_weights`.
pub(super) fn solution_result<T>(solution: Solution<T>, with_weights: bool) -> Result<backray_result>
where
    Vec<T>: Into<Content>,
{
    let m = solution.m.filter(|_| with_weights).unwrap_or_default();
    let d = solution.d.filter(|_| with_weights).unwrap_or_default();
    let margin: Vec<f64> = solution.margin.iter().flatten().flatten().map(|&pixels| pixels as f64).collect();
    let result = backray_result::default()
        .matrix("x", solution.x, solution.itersaved.len())
        .number("stoprule", f64::from(solution.stop as u8))
        .number("finaliter", solution.finaliter as f64)
        .number("relaxpar", solution.relaxpar)
        .number("rho", solution.rho)
        .counts("itersaved", &solution.itersaved)?
        .number("timetaken", solution.timetaken)
        .text("reason", &solution.reason)
        .number("products", solution.products as f64)
        .number("shift", solution.shift)
        .vector("shift_history", solution.shift_history)
        .number("weight", solution.weight)
        .number("penalty", solution.penalty)
        .vector("error", solution.error)
        .vector("gauge", solution.gauge)
        .vector("trace", solution.trace)
        .matrix("pair", solution.pair, 2)
        .counts("order", &solution.order)?
        .matrix("margin", Content::Double(margin), 2)
        .vector("M", m)
        .vector("D", d)
        .without_empty_fields()
        .vector("resnorm", solution.resnorm)
        .warnings(&solution.warnings);
    Ok(match solution.estimate {
        Some(estimate) => with_estimate(result, "estimate_", estimate),
        None => result,
    })
}

unsafe fn solve<T: Real>(
    method: *const c_char,
    a: *const backray_operator,
    b: Buffer<*const T>,
    k: Buffer<*const usize>,
    x0: Buffer<*const T>,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> Result<()>
where
    Vec<T>: Into<Content>,
{
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe {
        on_data(a, b, options, result, |a, b, reader| {
            let method = pointer::text("method", method)?.parse()?;
            let k = pointer::slice("K", k.start, k.length)?;
            let x0 = Some(pointer::slice("x0", x0.start, x0.length)?).filter(|x0| !x0.is_empty());
            with_options(reader, |options| {
                let with_weights = reader.flag("keep_weights")?;
                let solution = if reader.is_version_1()? {
                    let w = reader.numbers("w")?;
                    reader.finish()?;
                    version_1::solve(method, a, b, k, x0, options, w)?
                } else {
                    reader.finish()?;
                    solver::solve(method, a, b, k, x0, options)?
                };
                solution_result(solution, with_weights)
            })
        })
    }
}

/// Runs an iterative method, named as in Octave (such as "cgls"), on A x = b. `k` lists the iterations to save, and
/// ends with the iteration limit. `x0` is the starting vector; with `x0_length` 0 it is zero.
///
/// Options: those of the method's Octave function, with the fields of a struct written as "stoprule.type" or "eig.tol".
/// - Octave's `art` and `cart` are the methods "kaczmarz" and "columnaction" with the option "order".
/// - Lists of blocks are "blocks.indices" (end to end) with "blocks.sizes".
/// - As a function, "relaxpar" maps (sweep - 1) m + i, for row i of m, to omega. Sweeps and rows count from 1 here.
/// - The function "progress" gets the iteration, the iteration limit, the residual's norm and omega.
/// - "skip_history" saves the products that only the result resnorm needs.
/// - "keep_weights" adds the diagonals of the weight matrices M and D to the result.
/// - One warning names the options that the method has no use for.
/// - "known_views" is "views" without that warning, for a binding that passes it to every method.
/// - With "version" 1 the methods of AIR Tools 1 behave as they did there, and take "w". Their other options keep the
///   names that they have here.
///
/// Result: x (a column for each saved iterate), and the fields of Octave's info.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_solve(
    method: *const c_char,
    a: *const backray_operator,
    b: *const f64,
    b_length: usize,
    k: *const usize,
    k_length: usize,
    x0: *const f64,
    x0_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    let b = Buffer { start: b, length: b_length };
    let k = Buffer { start: k, length: k_length };
    let x0 = Buffer { start: x0, length: x0_length };
    entry!(solve(method, a, b, k, x0, options, result))
}

/// `backray_solve` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_solve_f32(
    method: *const c_char,
    a: *const backray_operator,
    b: *const f32,
    b_length: usize,
    k: *const usize,
    k_length: usize,
    x0: *const f32,
    x0_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    let b = Buffer { start: b, length: b_length };
    let k = Buffer { start: k, length: k_length };
    let x0 = Buffer { start: x0, length: x0_length };
    entry!(solve(method, a, b, k, x0, options, result))
}
