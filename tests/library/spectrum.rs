//! Eigenvalue estimates against dense eigenvalues, and the bounds on the shift and on ω.

use crate::support::*;
use backray::operator::{Callbacks, DenseMatrix, Operator, Pair, Pairing, Products};
use backray::solver::{self, Relaxation, Shift, Stop};
use backray::spectrum::{Complex64, Method, Options, leftmost_eig};
use faer::{Mat, MatRef};
use proptest::prelude::*;
use std::sync::Arc;

fn dense(matrix: MatRef<'_, f64>) -> Arc<dyn Operator> {
    let values: Vec<f64> = matrix.col_iter().flat_map(|column| column.iter().copied()).collect();
    Arc::new(DenseMatrix::new(matrix.shape(), values).unwrap())
}

fn random(rows: usize, columns: usize, seed: u64) -> Mat<f64> {
    MatRef::from_column_major_slice(&gaussian(rows * columns, seed), rows, columns).to_owned()
}

/// A random A with B = Aᵀ + noise, and the eigenvalues of BA from the left.
fn random_pair(m: usize, n: usize, mismatch: f64, seed: u64) -> (Pair<'static>, Vec<Complex64>) {
    let a = random(m, n, seed);
    let b = a.transpose() + random(n, m, seed + 1) * faer::Scale(mismatch);
    let mut values = (&b * &a).eigenvalues().unwrap();
    values.sort_by(|a, b| a.re.total_cmp(&b.re).then(b.im.total_cmp(&a.im)));
    (Pair::new(dense(a.as_ref()), dense(b.as_ref())).unwrap(), values)
}

fn with_identity(matrix: Mat<f64>) -> Pair<'static> {
    Pair::new(dense(Mat::identity(matrix.nrows(), matrix.nrows()).as_ref()), dense(matrix.as_ref())).unwrap()
}

fn options(method: Method) -> Options<'static> {
    let mut options = Options::default();
    options.method = method;
    options
}

proptest! {
    #![proptest_config(seeded(40))]

    /// With m < n there is a null space, with n < 60 the space closes, and most leftmost pairs are complex.
    #[test]
    #[cfg_attr(debug_assertions, ignore = "large")]
    fn estimates_agree_with_dense_eigenvalues(m in 1..130usize, n in 1..130usize, mismatch in 0.5..3.0, seed in 0..1000u64) {
        let (pair, values) = random_pair(m, n, mismatch, seed);
        let rho = values.iter().map(|value| value.norm()).fold(0.0, f64::max);
        for &method in Method::ALL {
            let estimate = leftmost_eig(&pair, &options(method)).unwrap();
            let error = (estimate.lambda - Complex64::new(values[0].re, values[0].im.abs())).norm();
            prop_assert!(!estimate.converged || error < 1e-4 * rho, "{method:?}: {} for {}", estimate.lambda, values[0]);
            prop_assert!((estimate.rho - rho).abs() < 0.02 * rho);
            match method {
                // The field of values contains the spectrum, and reaches well beyond that of a matrix far from normal.
                Method::FieldOfValues => prop_assert!(estimate.lambda.re < values[0].re + 1e-4 * rho),
                _ => prop_assert!(estimate.converged, "{method:?} has the residual {}", estimate.residual),
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_iteration_converges_just_inside_its_bounds_and_diverges_just_outside(n in 4..14usize, seed in 0..1000u64) {
        let (pair, values) = random_pair(n + 2, n, 2.0, seed);
        let (least, b) = (-values[0].re, gaussian(n + 2, seed));
        let bound = |shift: f64| values.iter().map(|value| 2.0 * (value.re + shift) / (value + shift).norm_sqr()).fold(f64::INFINITY, f64::min);
        prop_assume!(least > 0.5);
        let stop = |shift: f64, omega: f64| {
            let mut options = solver::Options::default();
            (options.shift, options.relaxpar) = (Some(Shift::Fixed(shift)), Relaxation::Fixed(omega));
            let solution = solver::solve(solver::Method::ShiftedBa, &pair, &b, &[60_000], None, &options).unwrap();
            let gap: Vec<f64> = b.iter().zip(forward(&pair, solution.last())).map(|(b, ax)| b - ax).collect();
            let at_limit = distance(&back(&pair, &gap), &solution.last().iter().map(|x| shift * x).collect::<Vec<_>>()) < 1e-3 * norm(&back(&pair, &b));
            (solution.stop, at_limit)
        };
        prop_assert_eq!(stop(2.0 * least, 0.98 * bound(2.0 * least)), (Stop::Limit, true));
        prop_assert_eq!(stop(2.0 * least, 1.02 * bound(2.0 * least)).0, Stop::Diverged);
        prop_assert_eq!(stop(1.1 * least, 0.5 * bound(1.1 * least)), (Stop::Limit, true));
        prop_assert_eq!(stop(0.9 * least, 0.5 * bound(1.1 * least)).0, Stop::Diverged);
        let estimate = leftmost_eig(&pair, &Options::default()).unwrap();
        prop_assert!((estimate.relaxation_bound(estimate.shift()) / bound(2.0 * least) - 1.0).abs() < 1e-8);
    }
}

#[test]
fn a_krylov_space_may_close_at_once() {
    let few_values = Mat::from_fn(200, 200, |i, j| if i == j { [3.0, -0.25, 0.0][i % 3] } else { 0.0 });
    for (matrix, want) in [
        (Mat::identity(100, 100), 1.0),
        (Mat::zeros(70, 70), 0.0),
        (few_values, -0.25),
        (Mat::full(1, 1, -2.0), -2.0),
    ] {
        for &method in Method::ALL {
            let estimate = leftmost_eig(&with_identity(matrix.clone()), &options(method)).unwrap();
            assert!(
                estimate.converged && (estimate.lambda - want).norm() < 1e-12,
                "{method:?}: {estimate:?}"
            );
        }
    }
}

#[test]
fn nothing_unconverged_is_called_converged() {
    let (pair, _) = random_pair(150, 150, 0.05, 1);
    let jordan = with_identity(Mat::from_fn(90, 90, |i, j| f64::from(u8::from(j == i + 1))));
    for &method in Method::ALL {
        let mut short = options(method);
        (short.maxit, short.maxdim, short.tol) = (Some(1), Some(10), Some(1e-9));
        for pair in [&pair, &jordan] {
            let estimate = leftmost_eig(pair, &short).unwrap();
            assert!(!estimate.converged && estimate.residual > 1e-9, "{method:?}: {estimate:?}");
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn products_in_single_precision_give_what_they_can() {
    let (pair, values) = random_pair(100, 120, 1.0, 7);
    let single = Callbacks::<f32>::new(pair.shape(), |x, y| pair.forward(x, y))
        .with_back(Pairing::Unmatched, |y, x| pair.back(y, x));
    for method in [Method::KrylovSchur, Method::JacobiDavidson] {
        let mut options = options(method);
        for precision in [backray::Precision::Double, backray::Precision::Single] {
            (options.precision, options.tol) = (precision, None);
            let estimate = leftmost_eig(&single, &options).unwrap();
            assert!(
                estimate.converged && (estimate.lambda.re - values[0].re).abs() < 1e-2,
                "{method:?}: {} for {}",
                estimate.lambda,
                values[0]
            );
            options.tol = Some(1e-11);
            assert!(!leftmost_eig(&single, &options).unwrap().converged, "{method:?}");
        }
    }
}

/// The operator whose BA is diagonal, with these eigenvalues.
fn diagonal(values: &[f64]) -> impl Operator {
    let identity = |x: &[f64], y: &mut [f64]| {
        y.copy_from_slice(x);
        Ok(())
    };
    Callbacks::<f64>::new((values.len(), values.len()), identity).with_back(Pairing::Unknown, |y, x| {
        x.iter_mut().zip(y).zip(values.iter()).for_each(|((x, y), value)| *x = value * y);
        Ok(())
    })
}

/// A mixture of the null space and one eigenvector beside it has a residual far below that eigenvalue.
#[test]
fn a_null_space_does_not_hide_a_small_negative_eigenvalue() {
    const LEFTMOST: f64 = -1e-5;
    let mut values: Vec<f64> = (0..500).map(|i| 0.002 + 0.002 * f64::from(i)).collect();
    values.push(LEFTMOST);
    values.resize(4000, 0.0);
    for method in [Method::KrylovSchur, Method::JacobiDavidson] {
        let estimate = leftmost_eig(&diagonal(&values), &options(method)).unwrap();
        let error = (estimate.lambda - LEFTMOST).norm();
        assert!(estimate.converged && error < 5e-7, "{method:?}: {}", estimate.lambda);
    }
}

/// The start vector is then all but an eigenvector, or a sum of two, of the smaller eigenvalues.
#[test]
fn many_equal_eigenvalues_do_not_hide_a_larger_one() {
    for repeated in [[1.0, 1.0], [1.0, 0.0]] {
        let mut values = repeated.repeat(100_000);
        values[0] = 1.005;
        let defaults = solver::Options::default();
        let solution =
            solver::solve(solver::Method::Landweber, &diagonal(&values), &values, &[1], None, &defaults);
        let rho = solution.unwrap().rho.unwrap();
        assert!((rho - 1.005).abs() < 1e-4, "{repeated:?}: {rho}");
    }
}
