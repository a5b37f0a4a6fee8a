//! No option is dropped in silence: with every method, each changes the result, draws a warning or is refused.

use crate::testing::*;
use backray_core::with_fields;
use backray_core::{Error, Precision, Result};
use backray_spectrum::eigenvalues;
use std::cell::Cell;

/// The reason why this method may ignore this option silently, if it may.
fn exception(method: Method, option: &str) -> Option<&'static str> {
    use Method::*;
    let sweeps = matches!(
        method,
        Kaczmarz | SymKaczmarz | RandKaczmarz | Twin | MutualStep | BlockRow | OsSart | Mlem
    );
    match option {
        "seed" if !matches!(method, RandKaczmarz | ColumnAction) => {
            Some("a run that draws nothing is repeatable")
        }
        "skip_history" if !sweeps => {
            Some("it only saves products, and this method has its residual for nothing")
        }
        "order" if method == OsSart => Some("spread is the default"),
        _ => None,
    }
}

/// The iterates, histories and counts of a result, for comparison.
fn numbers(solution: &Solution<f64>) -> Vec<f64> {
    let counts = [solution.finaliter as f64, solution.products as f64];
    [&solution.x[..], &solution.resnorm, &solution.error, &solution.trace, &solution.shift_history, &counts]
        .concat()
}

fn is_named(outcome: &Result<Solution<f64>>, option: &str) -> bool {
    let names = |message: &str| message.split([' ', ',', ':']).any(|word| word == option);
    match outcome {
        Ok(solution) => solution.warnings.iter().filter(|warning| names(&warning.message)).count() == 1,
        Err(Error::InvalidArgument { argument, .. }) => argument.starts_with(option),
        Err(other) => panic!("{option}: {other}"),
    }
}

#[test]
fn every_method_heeds_names_or_refuses_every_option() {
    let mut system = System::random(24, 9).absolute();
    // A short column makes one unknown large, beside which the steps of the others are soon small enough to rest.
    system.a.col_mut(0).iter_mut().for_each(|entry| *entry *= 0.01);
    let system = system.unmatched(0.1);
    let a = system.operator();
    let (m, n) = a.shape();
    let (row_weights, column_weights) = (graded_weights(m), graded_weights(n));
    let x_true = gaussian(n, 5);
    let stop_at_two = |k: usize, _: &[f64]| Ok(k >= 2);
    let reports = Cell::new(0);
    let count_reports = |_: Progress| {
        reports.set(reports.get() + 1);
        Ok(())
    };
    let search = with_fields!(eigenvalues::Options { maxdim: Some(6), maxit: Some(0), ..Default::default() });
    let single = with_fields!(eigenvalues::Options { precision: Precision::Single, ..Default::default() });
    let given = |m, d| Some(Weights::Given(m, d));

    let none = Options { known_views: Some(12), ..Options::default() };
    let cases = [
        ("lbound", Options { lbound: Some(&[0.2]), ..none }),
        ("ubound", Options { ubound: Some(&[0.2]), ..none }),
        ("ray_weights", Options { ray_weights: Some(&row_weights), ..none }),
        ("relaxpar", Options { relaxpar: Relaxation::Fixed(1e-3), ..none }),
        ("relaxpar", Options { relaxpar: Relaxation::Psi2, ..none }),
        ("relaxpar", Options { relaxpar: Relaxation::Function(&|_| Ok(1e-3)), ..none }),
        ("stoprule", Options { stoprule: StopRule::Discrepancy { taudelta: 1e9 }, ..none }),
        ("stoprule", Options { stoprule: StopRule::MonotoneError { taudelta: 1e9 }, ..none }),
        ("margin", Options { margin: Some(crate::Margin::Auto), ..none }),
        ("slack", Options { slack: Some(1), ..none }),
        ("x_true", Options { x_true: Some(slice(&x_true)), ..none }),
        ("callback", Options { callback: Some(&stop_at_two), ..none }),
        ("progress", Options { progress: Some(&count_reports), ..none }),
        ("skip_history", Options { skip_history: true, ..none }),
        ("seed", Options { seed: 5, ..none }),
        ("rho", Options { rho: Some(500.0), ..none }),
        ("shift", Options { shift: Some(Shift::Fixed(0.01)), ..none }),
        ("shift", Options { shift: Some(Shift::Adaptive), ..none }),
        ("eig", Options { spectrum: search, ..none }),
        ("eig.precision", Options { spectrum: single, ..none }),
        ("weights", Options { weights: Some(Weights::Named(Weighting::Kaczmarz)), ..none }),
        ("M", Options { weights: given(Weight::Diagonal(&row_weights), Weight::Identity), ..none }),
        ("D", Options { weights: given(Weight::Identity, Weight::Diagonal(&column_weights)), ..none }),
        ("damp", Options { damp: 0.5, ..none }),
        ("order", Options { order: Order::Spread, ..none }),
        ("order", Options { order: Order::Listed(&[3, 1, 2]), ..none }),
        ("views", Options { views: Some(6), ..none }),
        ("parallel", Options { parallel: true, ..none }),
        ("symmetric", Options { symmetric: true, ..none }),
        ("Kbegin", Options { kbegin: Some(1000), ..none }),
        ("THR", Options { thr: Some(0.5), ..none }),
        ("Nunflag", Options { nunflag: Some(1), ..none }),
        ("restart", Options { restart: Some(2), ..none }),
        ("tol", Options { tol: Some(0.5), ..none }),
        ("blocks", Options { blocks: Some(Blocks::Count(3)), ..none }),
        ("mu", Options { mu: Some(0.5), ..none }),
        ("weight", Options { weight: Some(0.1), ..none }),
        ("weight", Options { auto_weight: true, ..none }),
        ("grid", Options { grid: Some(&[9, 1]), ..none }),
    ];

    let mut dropped = Vec::new();
    for &method in Method::ALL {
        let run = |options: &Options<'_>| solve(method, &*a, slice(&system.b), &[24], None, options);
        let plain = run(&none).unwrap();
        assert!(!warnings(&plain).contains(&"options"), "{method:?}");
        for (option, options) in &cases {
            reports.set(0);
            let outcome = run(options);
            // The block methods refuse M and D under the name of the field.
            let is_refused_as_weights =
                ["M", "D"].contains(option) && outcome.is_err() && is_named(&outcome, "weights");
            let is_heeded = outcome.as_ref().is_ok_and(|solution| {
                numbers(solution) != numbers(&plain) || solution.order != plain.order || reports.get() > 0
            });
            let is_said_to_be_ignored =
                outcome.as_ref().is_ok_and(|solution| warnings(solution).contains(&"options"));
            assert!(
                !(is_heeded && is_said_to_be_ignored),
                "{method:?} heeds {option}, and says that it does not"
            );
            if !is_heeded
                && !is_named(&outcome, option)
                && !is_refused_as_weights
                && exception(method, option).is_none()
            {
                dropped.push((method, option));
            }
        }
    }
    assert!(dropped.is_empty(), "{dropped:?}");
}

#[test]
fn one_warning_names_all_that_is_ignored() {
    let options = Options { blocks: Some(Blocks::Count(3)), mu: Some(0.5), damp: 1.0, ..Options::default() };
    let solution = System::random(9, 4).solve(Method::Lsqr, 3, &options);
    let messages: Vec<_> = solution.warnings.iter().map(|warning| &warning.message).collect();
    assert_eq!(messages, ["options: lsqr ignores blocks, mu"]);
}
