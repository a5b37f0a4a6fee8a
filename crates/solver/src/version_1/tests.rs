use super::Training;
use crate::testing::*;

fn run(
    system: &System,
    method: Method,
    limit: usize,
    options: &Options<'_>,
    w: Option<&[f64]>,
) -> Solution<f64> {
    super::solve(method, &*system.operator(), slice(&system.b), &[limit], None, options, w).unwrap()
}

#[test]
fn symmetric_kaczmarz_repeats_neither_end() {
    let system = System::sparse(5, 4);
    let System { a, b, .. } = &system;
    let mut x = Col::zeros(4);
    // Row 1 is zero. Ψ₁ without its factor gives these ω.
    for omega in [2f64.sqrt(), 2f64.sqrt(), 4.0 / 3.0] {
        for i in [0, 2, 3, 4, 3, 2] {
            x += a.row(i).transpose() * Scale(omega * (b[i] - a.row(i) * &x) / a.row(i).squared_norm_l2());
        }
    }
    let options = Options { relaxpar: Relaxation::Psi1Modified, ..Options::default() };
    assert_near(&last(&run(&system, Method::SymKaczmarz, 3, &options, None)), &x, 1e-13, "");
}

#[test]
fn w_multiplies_m_unless_that_is_given() {
    let system = System::sparse(14, 9);
    let System { a, b, .. } = &system;
    let w = graded_weights(14);
    let DenseWeights { m, d } = DenseWeights::of(a, Weighting::Drop);
    let options = Options { relaxpar: Relaxation::Fixed(0.1), ..Options::default() };
    let step = |m: Mat<f64>| &d * a.transpose() * m * b * Scale(0.1);
    assert_near(
        &last(&run(&system, Method::Drop, 1, &options, Some(&w))),
        &step(diagonal(&w) * m),
        1e-13,
        "",
    );
    let given = Options { weights: Some(Weights::Given(Weight::Diagonal(&w), Weight::Identity)), ..options };
    assert_near(&last(&run(&system, Method::Drop, 1, &given, Some(&w))), &step(diagonal(&w)), 1e-13, "");
}

#[test]
fn the_monotone_error_rule_returns_the_iterate_before_todays() {
    let system = System::noisy_scan();
    let options = Options { stoprule: StopRule::MonotoneError { taudelta: 2.0 }, ..Options::default() };
    let today = system.solve(Method::Sart, 100, &options).finaliter;
    let got = run(&system, Method::Sart, today, &options, None);
    assert_eq!((got.finaliter, got.stop), (today - 1, Stop::MonotoneError));
    assert_eq!(got.x, system.solve(Method::Sart, today - 1, &Options::default()).x);
}

/// On x = b with b = 8 for 7 and ω = 0.5, the iterates are 4, 6, 7 and 7.5, with the residuals 4, 2, 1 and 0.5.
#[test]
fn tau_is_the_mean_around_the_least_error() {
    let a = dense(&mat![[1.0]]);
    let options = Options { relaxpar: Relaxation::Fixed(0.5), ..Options::default() };
    let training = Training::new(Method::Landweber, &a, &[7.0], &options, None).unwrap();
    let tau = |rule| training.tau(&[7.0], rule, 1.0, &[5.0]).unwrap();
    assert_eq!([tau(TrainedRule::Discrepancy), tau(TrainedRule::MonotoneError)], [1.5, 2.25]);
}
