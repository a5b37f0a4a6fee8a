//! Converts an eigenvalue estimate to the fields of a result, and reads it back from a solver's options.

use super::options::{Value, backray_options};
use super::pointer;
use super::reader::Reader;
use super::result::backray_result;
use super::status::backray_status;
use crate::spectrum::{Complex64, Estimate};
use backray_core::with_fields;
use backray_core::{Result, check};

/// The estimate's numeric fields, by name.
fn numbers(estimate: &Estimate) -> [(&'static str, Vec<f64>); 10] {
    [
        ("lambda", vec![estimate.lambda.re]),
        ("lambda_imag", vec![estimate.lambda.im]),
        ("converged", vec![estimate.converged.into()]),
        ("residual", vec![estimate.residual]),
        ("rho", vec![estimate.rho]),
        ("products", vec![estimate.products as f64]),
        ("ritz", estimate.ritz.iter().map(|value| value.re).collect()),
        ("ritz_imag", estimate.ritz.iter().map(|value| value.im).collect()),
        ("matched", vec![estimate.matched.into()]),
        ("unknowns", vec![estimate.unknowns as f64]),
    ]
}

/// Adds the estimate's fields to a result, with `prefix` before their names.
pub fn with_estimate(mut result: backray_result, prefix: &str, estimate: Estimate) -> backray_result {
    for (name, values) in numbers(&estimate) {
        result = result.vector(&format!("{prefix}{name}"), values);
    }
    result = result.text(&format!("{prefix}weights"), &estimate.weights);
    result.estimate = Some(estimate);
    result
}

/// Sets the option "shift" to the eigenvalue estimate in a result of `backray_leftmost_eig`, `backray_diagnose` or
/// `backray_solve`, so that a solver need not compute it again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_options_set_estimate(
    options: *mut backray_options,
    result: *const backray_result,
) -> backray_status {
    entry!({
        let estimate = pointer::handle("result", result)?.estimate.as_ref();
        let estimate = check::given("result", estimate, "this, as one that holds an estimate")?;
        let options = &mut pointer::handle_mut("options", options)?.values;
        options.remove("shift");
        for (name, values) in numbers(estimate) {
            options.insert(format!("shift.{name}"), Value::Numbers(values));
        }
        options.insert("shift.weights".into(), Value::Text(estimate.weights.clone()));
        Ok(())
    })
}

/// The estimate that `backray_options_set_estimate` has set.
pub fn read_estimate(options: &Reader<'_>) -> Result<Option<Estimate>> {
    let Some(lambda) = options.number("shift.lambda")? else { return Ok(None) };
    let ritz_re = options.needed("shift.ritz", Reader::numbers)?;
    let ritz_im = options.needed("shift.ritz_imag", Reader::numbers)?;
    Ok(Some(with_fields!(Estimate {
        lambda: Complex64::new(lambda, options.needed("shift.lambda_imag", Reader::number)?),
        converged: options.flag("shift.converged")?,
        residual: options.needed("shift.residual", Reader::number)?,
        matched: options.flag("shift.matched")?,
        rho: options.needed("shift.rho", Reader::number)?,
        ritz: ritz_re.iter().zip(ritz_im).map(|(&re, &im)| Complex64::new(re, im)).collect(),
        products: options.needed("shift.products", Reader::count)?,
        weights: options.needed("shift.weights", Reader::text)?.into(),
        unknowns: options.needed("shift.unknowns", Reader::count)?,
        ..Estimate::default()
    })))
}
