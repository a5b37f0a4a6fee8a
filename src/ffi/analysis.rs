//! Fixed points, error bounds, and the split of a solver's error into iteration error and noise error.

use super::call::{on_data, on_operator};
use super::operator::backray_operator;
use super::options::backray_options;
use super::pointer::Buffer;
use super::reader::Reader;
use super::result::backray_result;
use super::solver_options::{relaxation, with_options};
use super::status::backray_status;
use crate::analysis::{self, Perturbation};
use backray_core::with_fields;

/// Computes the fixed point of the BA iteration, the solution of (BA + shift I) x = B b, with dense matrices.
///
/// Option: shift (default 0). Result: x, unique (whether there is exactly one solution for every b), and noise_gain
/// (noise in b moves x by at most this times its norm).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_fixed_point(
    a: *const backray_operator,
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    let b = Buffer { start: b, length: b_length };
    entry!(on_data(a, b, options, result, |a, b, options| {
        let shift = options.number("shift")?.unwrap_or(0.0);
        options.finish()?;
        let point = analysis::fixed_point(a, b, shift)?;
        Ok(backray_result::default()
            .vector("x", point.x)
            .flag("unique", point.unique)
            .number("noise_gain", point.noise_gain))
    }))
}

/// Computes a first-order bound on the change of a solution when the data and the matrices are perturbed, with dense
/// matrices.
///
/// Options: kind ("least_squares", "minimum_norm" or "tikhonov"), the perturbations db (numbers), E1 and E2
/// (operators), and shift (for "tikhonov").
/// Result: bound, and terms (its three terms, for db, E1 and E2).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_perturbation_bound(
    a: *const backray_operator,
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    let b = Buffer { start: b, length: b_length };
    entry!(on_data(a, b, options, result, |a, b, options| {
        let perturbation = with_fields!(Perturbation {
            db: options.numbers("db")?,
            e1: options.operator("E1")?,
            e2: options.operator("E2")?,
            ..Perturbation::default()
        });
        let kind = options.needed("kind", Reader::named)?;
        let shift = options.number("shift")?;
        options.finish()?;
        let terms = analysis::perturbation_bound(kind, a, b, &perturbation, shift)?;
        Ok(backray_result::default()
            .number("bound", terms.iter().sum::<f64>())
            .vector("terms", terms.to_vec()))
    }))
}

/// Computes a bound on the relative error that a shift causes in the solution, with dense matrices.
///
/// Options: shift, and nu (the exact data's SVD coefficients are the singular values to this power). Result: bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_regularization_bound(
    a: *const backray_operator,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_operator(a, options, result, |a, options| {
        let shift = options.needed("shift", Reader::number)?;
        let nu = options.needed("nu", Reader::number)?;
        options.finish()?;
        Ok(backray_result::default().number("bound", analysis::regularization_bound(a, shift, nu)?))
    }))
}

/// Computes a bound on the error that noise in the data causes in the iterates, with dense matrices. `b` is the noise.
///
/// Options: kind ("general", "range", "column" or "psi"), K (the iterations), relaxpar, r, and weights or M and D.
/// Result: bound, c_T.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_noise_bound(
    a: *const backray_operator,
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    let b = Buffer { start: b, length: b_length };
    entry!(on_data(a, b, options, result, |a, noise, options| {
        let kind = options.needed("kind", Reader::named)?;
        let k = options.needed("K", Reader::counts)?;
        let weights = options.weights()?.unwrap_or_default();
        let relaxpar = relaxation(options)?;
        options.finish()?;
        let bound = analysis::noise_bound(kind, a, noise, &k, weights, relaxpar)?;
        Ok(backray_result::default().vector("bound", bound.bound).number("c_T", bound.c_t))
    }))
}

/// Splits a solver's error on the noisy data `b` into the iteration error, which it also has on exact data, and the
/// noise error.
///
/// Options: method, K (the iterations), b_exact, x_true, and the solver's own, as for `backray_solve`.
/// Result: total, iteration and noise, the three errors at each of the iterations K.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_split_error(
    a: *const backray_operator,
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    let b = Buffer { start: b, length: b_length };
    entry!(on_data(a, b, options, result, |a, b, reader| with_options(reader, |options| {
        let method = reader.needed("method", Reader::named)?;
        let k = reader.needed("K", Reader::counts)?;
        let b_exact = reader.needed("b_exact", Reader::numbers)?;
        let x_true = reader.needed("x_true", Reader::numbers)?;
        reader.finish()?;
        let split = analysis::split_error(method, a, [b_exact, b], x_true, &k, options)?;
        Ok(backray_result::default()
            .vector("total", split.total)
            .vector("iteration", split.iteration)
            .vector("noise", split.noise)
            .warnings(&split.warnings))
    })))
}
