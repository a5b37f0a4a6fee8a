//! Training a solver's parameters. The solver is given by its name, or as a function of the caller's.

use super::call::on_data;
use super::operator::backray_operator;
use super::options::{Value, backray_options};
use super::pointer::{self, Buffer};
use super::reader::Reader;
use super::result::backray_result;
use super::solver_options::with_options;
use super::status::backray_status;
use crate::solver::{self, Method, Options, Relaxation, StopRule};
use backray_core::operator::Operator;
use backray_core::runtime::memory;
use backray_core::with_fields;
use backray_core::{Result, check};
use backray_solver::driver::Rays;
use backray_solver::parameters::training::{RuleTraining, Trainee};
use backray_solver::version_1::{self, Training};
use std::cell::OnceCell;

struct NamedSolver<'a> {
    method: Method,
    options: &'a Options<'a>,
}

/// Calls `train` with a function that runs the option "method", and with the solver and its options if "method" is a
/// solver's name. The result gets the warnings of that solver's first run, since the other runs would repeat them.
fn with_method(
    a: &dyn Operator,
    reader: &Reader<'_>,
    train: impl FnOnce(&Trainee<'_>, Option<NamedSolver<'_>>) -> Result<backray_result>,
) -> Result<backray_result> {
    if let Some(Value::Function(function)) = reader.value("method") {
        reader.finish()?;
        let run = |b: &[f64], count: usize, x0: &[f64], relaxpar: Option<f64>| {
            let mut input = memory::with_capacity("b", 2 + b.len() + x0.len())?;
            input.extend([count as f64, relaxpar.unwrap_or(f64::NAN)].iter().chain(b).chain(x0));
            let mut iterates = memory::zeros("the iterates", count.saturating_mul(x0.len()))?;
            function.call("method", &input, &mut iterates)?;
            Ok(iterates)
        };
        return train(&run, None);
    }
    let method: Method = reader.needed("method", Reader::named)?;
    with_options(reader, |options| {
        reader.finish()?;
        let warnings = OnceCell::new();
        let run = |b: &[f64], count: usize, x0: &[f64], relaxpar: Option<f64>| {
            let options = with_fields!(Options {
                stoprule: StopRule::None,
                skip_history: true,
                relaxpar: relaxpar.map_or(options.relaxpar, Relaxation::Fixed),
                ..*options
            });
            let steps = memory::collect("kmax", (1..count + 1).map(|step| step * method.stride()))?;
            let solution = solver::solve(method, a, b, &steps, Some(x0), &options)?;
            warnings.get_or_init(|| solution.warnings);
            Ok(solution.x)
        };
        let result = train(&run, Some(NamedSolver { method, options }))?;
        Ok(result.warnings(warnings.get().map_or(&[], Vec::as_slice)))
    })
}

/// Calls `train` on the solver of AIR Tools 1 that the option "method" names, and returns its value as the result's
/// `field`.
fn in_version_1(
    a: &dyn Operator,
    reader: &Reader<'_>,
    field: &str,
    train: impl FnOnce(&Training<'_>) -> Result<f64>,
) -> Result<backray_result> {
    let method = reader.needed("method", Reader::named)?;
    let x_exact = reader.needed("x_exact", Reader::numbers)?;
    let w = reader.numbers("w")?;
    with_options(reader, |options| {
        reader.finish()?;
        let training = Training::new(method, a, x_exact, options, w)?;
        Ok(backray_result::default().number(field, train(&training)?).warnings(training.warnings()))
    })
}

/// Trains the safety factor tau of the stopping rule DP (discrepancy principle) or ME (monotone error). `b` is the
/// exact data.
///
/// Options: x_exact, type (the rule), delta (the norm of the noise), kmax, noise (samples end to end), ray_weights, and
/// method. The method is a solver's name, with that solver's options; or a function whose input is (count, omega or
/// NaN, b, x0) end to end, and whose output is that many iterates. Result: tau.
///
/// With "version" 1 it is trainDPME of AIR Tools 1, which takes a solver's name and no kmax.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_train_dpme(
    a: *const backray_operator,
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    let b = Buffer { start: b, length: b_length };
    entry!(on_data(a, b, options, result, |a, b_exact, reader| {
        let noise = reader.needed("noise", Reader::numbers)?;
        let rule = reader.needed("type", Reader::named)?;
        let delta = reader.needed("delta", Reader::number)?;
        if reader.is_version_1()? {
            return in_version_1(a, reader, "tau", |training| training.tau(b_exact, rule, delta, noise));
        }
        let training = RuleTraining {
            a,
            b_exact,
            x_exact: reader.needed("x_exact", Reader::numbers)?,
            noise,
            ray_weights: reader.numbers("ray_weights")?,
            rule,
            delta,
            kmax: reader.needed("kmax", Reader::count)?,
        };
        with_method(a, reader, |run, _| Ok(backray_result::default().number("tau", training.tau(run)?)))
    }))
}

/// Trains the relaxation parameter omega. `b` is the noisy data.
///
/// Options: x_exact, kmax, ray_weights, and method (a solver's name or a function, as for `backray_train_dpme`). A
/// function that is a simultaneous method also needs rho, its spectral radius. Result: relaxpar.
///
/// With "version" 1 it is trainLambdaART or trainLambdaSIRT of AIR Tools 1, which take a solver's name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_train_relaxpar(
    a: *const backray_operator,
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    let b = Buffer { start: b, length: b_length };
    entry!(on_data(a, b, options, result, |a, b, reader| {
        if reader.is_version_1()? {
            let kmax = reader.count("kmax")?;
            return in_version_1(a, reader, "relaxpar", |training| training.relaxpar(b, kmax));
        }
        let x_exact = reader.needed("x_exact", Reader::numbers)?;
        let kmax = reader.needed("kmax", Reader::count)?;
        let given_rho = reader.number("rho")?;
        let (m, n) = a.shape();
        let b = Rays::new(a, reader.numbers("ray_weights")?)?.cleaned("b", b, m)?;
        check::length("x_exact", x_exact.len(), n)?;
        with_method(a, reader, |run, named| {
            // Only a simultaneous method reports a spectral radius rho, so a short run tells which kind this is.
            let rho = match named {
                Some(NamedSolver { method, options }) => {
                    solver::solve(method, a, &b, &[2], None, options)?.rho
                }
                None => given_rho,
            };
            let relaxpar = solver::train_relaxpar(&b, x_exact, run, rho, kmax)?;
            Ok(backray_result::default().number("relaxpar", relaxpar))
        })
    }))
}

/// Computes zeta_k, on which the psi rules for the relaxation parameter rest: the root in (0, 1) of
/// (2k - 1) y^(k-1) = 1 + y + ... + y^(k-2). `k` must be at least 2.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_zeta(k: usize, zeta: *mut f64) -> backray_status {
    entry!({
        pointer::output("zeta", zeta)?.write(version_1::zeta(k)?);
        Ok(())
    })
}
