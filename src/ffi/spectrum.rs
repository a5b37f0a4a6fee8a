//! The search for the leftmost eigenvalue, the norm, and diagnoses.

use super::call::on_operator;
use super::estimate::with_estimate;
use super::operator::backray_operator;
use super::options::backray_options;
use super::reader::Reader;
use super::result::backray_result;
use super::status::backray_status;
use crate::analysis;
use crate::spectrum::{self, Options};
use backray_core::Result;
use backray_core::with_fields;

/// Reads the options of the eigenvalue search, whose names begin with `prefix`. A solver's automatic shift has these
/// options too.
pub fn read_search<'a>(options: &Reader<'a>, prefix: &str) -> Result<Options<'a>> {
    let name = |name: &str| format!("{prefix}{name}");
    Ok(with_fields!(Options {
        method: options.named(&name("method"))?.unwrap_or_default(),
        tol: options.number(&name("tol"))?,
        mindim: options.count(&name("mindim"))?,
        maxdim: options.count(&name("maxdim"))?,
        maxit: options.count(&name("maxit"))?,
        seed: options.count(&name("seed"))?.unwrap_or(0) as u64,
        ..Options::default()
    }))
}

fn read<'a>(options: &Reader<'a>) -> Result<Options<'a>> {
    let precision = options.named("precision")?.unwrap_or_default();
    let weights = options.weights()?.unwrap_or_default();
    let search = read_search(options, "")?;
    options.finish()?;
    Ok(with_fields!(Options { precision, weights, ..search }))
}

/// Estimates the eigenvalue of BA with the least real part.
///
/// Options: method ("ks", "fov" or "jd"), tol, mindim, maxdim, maxit, seed, precision, and weights or M and D.
/// Result: lambda, lambda_imag, converged, residual, rho, products, and the further fields with which
/// `backray_options_set_estimate` passes the estimate to a solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_leftmost_eig(
    a: *const backray_operator,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_operator(a, options, result, |a, options| {
        let estimate = spectrum::leftmost_eig(a, &read(options)?)?;
        Ok(with_estimate(backray_result::default(), "", estimate))
    }))
}

/// Estimates the 2-norm of A. Options: tol (default 1e-6). Result: norm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_norm(
    a: *const backray_operator,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_operator(a, options, result, |a, options| {
        let tolerance = options.number("tol")?.unwrap_or(1e-6);
        options.finish()?;
        Ok(backray_result::default().number("norm", spectrum::norm(a, tolerance)?))
    }))
}

/// Says whether the iteration with an operator's forward matrix A and back matrix B converges, and what to do if not.
///
/// Options: those of `backray_leftmost_eig`. Result: the fields of `backray_leftmost_eig`; mismatch, shift, relaxpar,
/// blowup and verdict; and, where both A and B have a transpose, nonsymmetry and nonnormality.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_diagnose(
    a: *const backray_operator,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_operator(a, options, result, |a, options| {
        let report = analysis::diagnose(a, &read(options)?)?;
        let result = backray_result::default()
            .text("verdict", &report.verdict)
            .number("mismatch", report.mismatch)
            .number("nonsymmetry", report.nonsymmetry)
            .number("nonnormality", report.nonnormality)
            .number("shift", report.shift)
            .number("relaxpar", report.relaxpar)
            .number("blowup", report.blowup);
        Ok(with_estimate(result, "", report.estimate))
    }))
}
