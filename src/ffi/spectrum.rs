//! Eigenvalue estimates and diagnoses.

use super::operator::{backray_operator, give_result, operator};
use super::options::{Value, backray_options};
use super::reader::Reader;
use super::result::backray_result;
use super::status::backray_status;
use crate::spectrum::{self, Complex64, Estimate, Options};
use crate::{Result, analysis};

/// The options of the search that a solver's automatic shift shares, where they begin with `prefix`.
pub fn read_search<'a>(options: &Reader<'a>, prefix: &str) -> Result<Options<'a>> {
    let name = |name: &str| format!("{prefix}{name}");
    Ok(Options {
        method: options.named(&name("method"))?.unwrap_or_default(),
        tol: options.number(&name("tol"))?,
        mindim: options.count(&name("mindim"))?,
        maxdim: options.count(&name("maxdim"))?,
        maxit: options.count(&name("maxit"))?,
        seed: options.count(&name("seed"))?.unwrap_or(0) as u64,
        ..Options::default()
    })
}

fn read<'a>(options: &Reader<'a>) -> Result<Options<'a>> {
    let (precision, weights) =
        (options.named("precision")?.unwrap_or_default(), options.weights()?.unwrap_or_default());
    let search = read_search(options, "")?;
    options.finish().map(|()| Options { precision, weights, ..search })
}

fn numbers(estimate: &Estimate) -> [(&'static str, Vec<f64>); 10] {
    let flag = |holds: bool| vec![f64::from(u8::from(holds))];
    [
        ("lambda", vec![estimate.lambda.re]),
        ("lambda_imag", vec![estimate.lambda.im]),
        ("converged", flag(estimate.converged)),
        ("residual", vec![estimate.residual]),
        ("rho", vec![estimate.rho]),
        ("products", vec![estimate.products as f64]),
        ("ritz", estimate.ritz.iter().map(|value| value.re).collect()),
        ("ritz_imag", estimate.ritz.iter().map(|value| value.im).collect()),
        ("matched", flag(estimate.matched)),
        ("unknowns", vec![estimate.unknowns as f64]),
    ]
}

/// Adds the estimate's fields, with a prefix.
pub fn with_estimate(result: backray_result, prefix: &str, estimate: Estimate) -> backray_result {
    let result = numbers(&estimate)
        .into_iter()
        .fold(result, |result, (name, values)| result.vector(&format!("{prefix}{name}"), values));
    let mut result = result.text(&format!("{prefix}weights"), &estimate.weights);
    result.estimate = Some(estimate);
    result
}

/// The same fields, as the options that [`read_estimate`] reads.
pub fn as_options(estimate: &Estimate) -> impl Iterator<Item = (String, Value)> {
    let fields = numbers(estimate).map(|(name, values)| (name, Value::Numbers(values)));
    fields
        .into_iter()
        .chain([("weights", Value::Text(estimate.weights.clone()))])
        .map(|(name, value)| (format!("shift.{name}"), value))
}

pub fn read_estimate(options: &Reader<'_>) -> Result<Option<Estimate>> {
    let Some(lambda) = options.number("shift.lambda")? else { return Ok(None) };
    let ritz = options
        .needed("shift.ritz", Reader::numbers)?
        .iter()
        .zip(options.needed("shift.ritz_imag", Reader::numbers)?);
    Ok(Some(Estimate {
        lambda: Complex64::new(lambda, options.needed("shift.lambda_imag", Reader::number)?),
        converged: options.flag("shift.converged")?,
        residual: options.needed("shift.residual", Reader::number)?,
        matched: options.flag("shift.matched")?,
        rho: options.needed("shift.rho", Reader::number)?,
        ritz: ritz.map(|(&re, &im)| Complex64::new(re, im)).collect(),
        products: options.needed("shift.products", Reader::count)?,
        weights: options.needed("shift.weights", Reader::text)?.into(),
        unknowns: options.needed("shift.unknowns", Reader::count)?,
    }))
}

/// Estimates the eigenvalue of BA with the least real part.
///
/// Options: method ("ks", "fov" or "jd"), tol, mindim, maxdim, maxit, seed, precision, and weights or M and D.
/// Result: lambda, lambda_imag, converged, residual, rho, products, and what a solver needs of an estimate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_leftmost_eig(
    a: *const backray_operator,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(give_result(a, result, || {
        Ok(with_estimate(
            backray_result::default(),
            "",
            spectrum::leftmost_eig(operator(a)?, &read(&Reader::new(options)?)?)?,
        ))
    }))
}

/// Says whether the iteration on a pair converges, and what to do if not.
///
/// Options: those of `backray_leftmost_eig`. Result: its fields, with mismatch, shift, relaxpar, blowup, verdict,
/// and where both transposes exist nonsymmetry and nonnormality.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_diagnose(
    a: *const backray_operator,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(give_result(a, result, || {
        let report = analysis::diagnose(operator(a)?, &read(&Reader::new(options)?)?)?;
        let result =
            backray_result::default().text("verdict", &report.verdict).number("mismatch", report.mismatch);
        let result =
            result.number("nonsymmetry", report.nonsymmetry).number("nonnormality", report.nonnormality);
        Ok(with_estimate(
            result
                .number("shift", report.shift)
                .number("relaxpar", report.relaxpar)
                .number("blowup", report.blowup),
            "",
            report.estimate,
        ))
    }))
}
