//! What the driver keeps of a run.

use crate::testing::*;

#[test]
fn the_histories_are_those_of_the_saved_iterates() {
    let system = System::noisy_scan();
    let x_true = System::phantom();
    let stop_at_four = |k: usize, _: &[f64]| Ok(k == 4);
    let options = Options {
        x_true: Some(slice(&x_true)),
        callback: Some(&stop_at_four),
        // This rule never holds, and keeps the twin method from returning an earlier iterate.
        stoprule: StopRule::Discrepancy { taudelta: 0.0 },
        known_views: Some(System::VIEWS),
        ..Options::default()
    };
    for &method in Method::ALL {
        let run = solve(method, &*system.operator(), slice(&system.b), &[2, 4, 6], None, &options).unwrap();
        assert_eq!(
            (run.stop, &run.itersaved[..], run.resnorm.len()),
            (Stop::Callback, &[2, 4][..], 4),
            "{method:?}"
        );
        for (k, x) in run.iterates() {
            let resnorm = (&system.b - &system.a * column(x)).norm_l2();
            let error = (column(x) - &x_true).norm_l2() / x_true.norm_l2();
            assert_near(
                &column(&[run.resnorm[k - 1], run.error[k - 1]]),
                &column(&[resnorm, error]),
                1e-11,
                method,
            );
        }
    }
}

#[test]
fn an_overflow_is_reported_even_without_a_history() {
    let options = Options { relaxpar: Relaxation::Fixed(1e30), skip_history: true, ..Options::default() };
    let solution = System::random(9, 4).solve(Method::Kaczmarz, 5, &options);
    assert_eq!(
        (solution.stop, warnings(&solution)),
        (Stop::Diverged, vec!["UnstableRelaxParam", "diverging"])
    );
}
