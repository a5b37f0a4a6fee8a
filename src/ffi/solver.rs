//! Solving, and training.

use super::call::give_result;
use super::estimate::with_estimate;
use super::operator::{backray_operator, operator};
use super::options::{Value, backray_options};
use super::pointer;
use super::reader::Reader;
use super::result::{Content, backray_result};
use super::solver_options::with_options;
use super::status::backray_status;
use crate::operator::Operator;
use crate::runtime::memory;
use crate::solver::{self, Method, Options, Relaxation, Solution, StopRule};
use crate::{Real, Result, check};
use std::ffi::c_char;

fn fields<T>(solution: Solution<T>, with_weights: bool) -> Result<backray_result>
where
    Vec<T>: Into<Content>,
{
    let [m, d] =
        [solution.m, solution.d].map(|diagonal| diagonal.filter(|_| with_weights).unwrap_or_default());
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
        .number("penalty", solution.penalty)
        .vector("error", solution.error)
        .vector("gauge", solution.gauge)
        .vector("trace", solution.trace)
        .matrix("pair", solution.pair, 2)
        .counts("order", &solution.order)?
        .vector("M", m)
        .vector("D", d)
        .without_empty_fields()
        .vector("resnorm", solution.resnorm)
        .warnings(&solution.warnings);
    Ok(solution
        .estimate
        .into_iter()
        .fold(result, |result, estimate| with_estimate(result, "estimate_", estimate)))
}

type Buffer<T> = (*const T, usize);

unsafe fn solve<T: Real>(
    method: *const c_char,
    a: *const backray_operator,
    [b, x0]: [Buffer<T>; 2],
    k: Buffer<usize>,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> Result<()>
where
    Vec<T>: Into<Content>,
{
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe {
        let run = || {
            let (method, reader) = (pointer::text("method", method)?.parse()?, Reader::new(options)?);
            let (b, k, x0) = (
                pointer::slice("b", b.0, b.1)?,
                pointer::slice("K", k.0, k.1)?,
                pointer::slice("x0", x0.0, x0.1)?,
            );
            with_options(&reader, |options| {
                let with_weights = reader.flag("keep_weights")?;
                reader.finish()?;
                fields(
                    solver::solve(method, operator(a)?, b, k, (!x0.is_empty()).then_some(x0), options)?,
                    with_weights,
                )
            })
        };
        give_result(a, result, run)
    }
}

/// Runs an iterative method, named as in Octave, on A x = b. `k` lists the iterations to save, and ends with the
/// limit. With `x0_length` 0 the start is 0.
///
/// Options: those of Octave, with the fields of a struct as "stoprule.type" or "eig.tol". `art` and `cart` are
/// "kaczmarz" and "columnaction" with "order". Lists of blocks are "blocks.indices" (end to end) with
/// "blocks.sizes". As a function, "relaxpar" maps one number to one, and "progress" gets the iteration, the limit,
/// the residual's norm and omega. "skip_history" saves the products that only resnorm needs, and "keep_weights"
/// adds the diagonals M and D to the result.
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
    entry!(solve(method, a, [(b, b_length), (x0, x0_length)], (k, k_length), options, result))
}

/// The same, in single precision.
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
    entry!(solve(method, a, [(b, b_length), (x0, x0_length)], (k, k_length), options, result))
}

type Run<'a> = dyn Fn(&[f64], usize, &[f64], Option<f64>) -> Result<Vec<f64>> + 'a;

/// Calls `train` with the option "method" as a function, and the solver that it names if it is a name.
fn with_method(
    a: &dyn Operator,
    reader: &Reader<'_>,
    train: impl FnOnce(&Run<'_>, Option<(Method, &Options<'_>)>) -> Result<backray_result>,
) -> Result<backray_result> {
    if let Some(Value::Function(function)) = reader.value("method") {
        let run = |b: &[f64], count: usize, x0: &[f64], relaxpar: Option<f64>| {
            let (mut input, mut iterates) = (
                memory::with_capacity("b", 2 + b.len() + x0.len())?,
                memory::zeros("the iterates", count.saturating_mul(x0.len()))?,
            );
            input.extend([count as f64, relaxpar.unwrap_or(f64::NAN)].iter().chain(b).chain(x0));
            function.call("method", &input, &mut iterates).map(|()| iterates)
        };
        return train(&run, None);
    }
    let method = reader.needed("method", Reader::named)?;
    with_options(reader, |options| {
        let run = |b: &[f64], count: usize, x0: &[f64], relaxpar: Option<f64>| {
            let options = Options {
                stoprule: StopRule::None,
                skip_history: true,
                relaxpar: relaxpar.map_or(options.relaxpar, Relaxation::Fixed),
                ..*options
            };
            Ok(solver::solve(method, a, b, &memory::collect("kmax", 1..count + 1)?, Some(x0), &options)?.x)
        };
        train(&run, Some((method, options)))
    })
}

/// Trains the factor of the rule DP or ME, on exact data.
///
/// Options: x_exact, type, delta, kmax, noise (samples end to end), and method: a solver's name, with that
/// solver's options; or a function from (count, omega or NaN, b, x0) to that many iterates. Result: tau.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_train_dpme(
    a: *const backray_operator,
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        let (a, b, reader) = (operator(a)?, pointer::slice("b", b, b_length)?, Reader::new(options)?);
        let (x_exact, noise) =
            (reader.needed("x_exact", Reader::numbers)?, reader.needed("noise", Reader::numbers)?);
        let (rule, delta, kmax) = (
            reader.needed("type", Reader::named)?,
            reader.needed("delta", Reader::number)?,
            reader.needed("kmax", Reader::count)?,
        );
        with_method(a, &reader, |run, _| {
            reader.finish()?;
            Ok(backray_result::default()
                .number("tau", solver::train_dpme(a, (b, x_exact), run, rule, delta, noise, kmax)?))
        })
    }))
}

/// Trains the relaxation parameter, on noisy data.
///
/// Options: x_exact, kmax, and method as above; with a function that is a simultaneous method, also rho.
/// Result: relaxpar.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_train_relaxpar(
    a: *const backray_operator,
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        let (a, b, reader) = (operator(a)?, pointer::slice("b", b, b_length)?, Reader::new(options)?);
        let (x_exact, kmax, rho) = (
            reader.needed("x_exact", Reader::numbers)?,
            reader.needed("kmax", Reader::count)?,
            reader.number("rho")?,
        );
        check::finite_vector("b", b, a.shape().0)?;
        check::length("x_exact", x_exact.len(), a.shape().1)?;
        with_method(a, &reader, |run, named| {
            reader.finish()?;
            let rho = named.map_or(Ok(rho), |(method, options)| {
                solver::solve(method, a, b, &[2], None, options).map(|solution| solution.rho)
            })?;
            Ok(backray_result::default()
                .number("relaxpar", solver::train_relaxpar(b, x_exact, run, rho, kmax)?))
        })
    }))
}
