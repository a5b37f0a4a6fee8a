//! A ray of weight 0 is as if its row were absent, and other weights count as those of the squared residuals.

use crate::testing::*;

/// A scan with dead rays, whose data are NaN; and the same scan without their rows.
struct Damaged {
    whole: System,
    w: Vec<f64>,
    without: System,
}

impl Damaged {
    fn new(mut whole: System, is_dead: impl Fn(usize) -> bool) -> Self {
        let m = whole.b.nrows();
        let without = whole.rows(&(0..m).filter(|&i| !is_dead(i)).collect::<Vec<_>>());
        (0..m).filter(|&i| is_dead(i)).for_each(|i| whole.b[i] = f64::NAN);
        Self { whole, w: (0..m).map(|i| f64::from(u8::from(!is_dead(i)))).collect(), without }
    }

    fn at_random(whole: System) -> Self {
        let draws = gaussian(whole.b.nrows(), 9);
        Self::new(whole, |i| draws[i] > 0.8)
    }

    /// The dead rays are two bins of every view, and all of one view.
    fn in_bins_and_a_view() -> Self {
        Self::new(System::noisy_scan(), |i| matches!(i % System::BINS, 4 | 5) || i / System::BINS == 7)
    }

    #[track_caller]
    fn assert_as_if_absent(
        &self,
        method: Method,
        limit: usize,
        for_whole: Options<'_>,
        for_without: Options<'_>,
    ) {
        let got = self.whole.solve(method, limit, &Options { ray_weights: Some(&self.w), ..for_whole });
        assert_same(&got, &self.without.solve(method, limit, &for_without), method);
    }
}

#[track_caller]
fn assert_same(got: &Solution<f64>, want: &Solution<f64>, method: Method) {
    assert_eq!(
        (got.finaliter, got.stop, warnings(got)),
        (want.finaliter, want.stop, warnings(want)),
        "{method:?}"
    );
    assert_near(&last(got), &last(want), 1e-8, method);
    assert_near(&column(&got.resnorm), &column(&want.resnorm), 1e-8, method);
}

fn needs_no_views() -> impl Iterator<Item = Method> {
    Method::ALL.iter().copied().filter(|&method| method != Method::OsSart)
}

#[test]
fn dead_rays_are_absent_in_every_method() {
    for system in [System::noisy_scan(), System::noisy_scan().unmatched(0.05)] {
        let damaged = Damaged::at_random(system);
        needs_no_views().for_each(|method| {
            damaged.assert_as_if_absent(method, 6, Options::default(), Options::default())
        });
    }
}

#[test]
fn and_in_their_weights_and_damping() {
    let damaged = Damaged::at_random(System::noisy_scan());
    for &weighting in Weighting::ALL {
        let options = Options { weights: Some(Weights::Named(weighting)), ..Options::default() };
        let methods = [Method::BlockRow, Method::Sirt, Method::Cgls, Method::Lsmr, Method::Tv];
        // On the whole scan (AAᵀ)⁺ is too ill-conditioned to compare, and solves it in one step.
        for &method in &methods[..if weighting == Weighting::Kaczmarz { 1 } else { methods.len() }] {
            damaged.assert_as_if_absent(method, 4, options, options);
        }
    }
    let damped = Options { damp: 0.1, ..Options::default() };
    needs_no_views().for_each(|method| damaged.assert_as_if_absent(method, 4, damped, damped));
    let scheduled =
        Options { relaxpar: Relaxation::Function(&|j| Ok(1.0 / (j as f64).sqrt())), ..Options::default() };
    damaged.assert_as_if_absent(Method::SymKaczmarz, 4, scheduled, scheduled);
}

#[test]
fn and_in_the_stopping_rules() {
    let damaged = Damaged::in_bins_and_a_view();
    let sigma = 1.2 * System::SIGMA;
    let taudelta = sigma * (damaged.without.b.nrows() as f64).sqrt();
    let with = |stoprule| Options { stoprule, ..Options::default() };
    let ncp = |res_dims| with(StopRule::Ncp { res_dims, smooth: 2 });
    for method in [Method::Sart, Method::Cimmino, Method::ColumnAction] {
        for rule in [
            StopRule::Discrepancy { taudelta },
            StopRule::Gcv,
            StopRule::Upre { sigma },
            StopRule::Cdp { sigma },
        ] {
            damaged.assert_as_if_absent(method, 300, with(rule), with(rule));
        }
        damaged.assert_as_if_absent(method, 300, ncp([12, 12]), ncp([10, 11]));
        damaged.assert_as_if_absent(method, 300, ncp([144, 1]), ncp([110, 1]));
    }
    let monotone = with(StopRule::MonotoneError { taudelta });
    damaged.assert_as_if_absent(Method::Sart, 300, monotone, monotone);
}

#[test]
fn and_among_the_views_of_a_projector() {
    let damaged = Damaged::in_bins_and_a_view();
    let subsets = Options { blocks: Some(Blocks::Count(4)), ..Options::default() };
    let spread = Options { order: Order::Spread, ..Options::default() };
    let others = [(Method::Mlem, subsets), (Method::Kaczmarz, spread), (Method::Twin, spread)];
    for (method, options) in Method::ALL.iter().map(|&method| (method, Options::default())).chain(others) {
        let masked = Options { ray_weights: Some(&damaged.w), ..options };
        let got = solve(method, &System::scanner(), slice(&damaged.whole.b), &[4], None, &masked).unwrap();
        let want = damaged.without.solve(method, 4, &Options { known_views: Some(11), ..options });
        assert_same(&got, &want, method);

        let b: Vec<f32> = damaged.whole.b.iter().map(|&b| b as f32).collect();
        let single = solve(method, &System::scanner(), &b, &[4], None, &masked).unwrap();
        assert_near(&Col::from_fn(64, |j| single.x[j].into()), &last(&want), 1e-3, method);
    }
}

#[test]
fn least_squares_methods_reach_the_weighted_solution() {
    use Method::*;
    let system = System::random(14, 4);
    let w = graded_weights(14);
    let options = Options { ray_weights: Some(&w), thr: Some(0.0), weight: Some(0.0), ..Options::default() };
    for method in [Landweber, ShiftedBa, ColumnAction, BlockColumn, Cgls, Lsqr, Lsmr, AbGmres, BaGmres, Tv] {
        let solution = system.solve(method, 5000, &options);
        assert_near(&last(&solution), &system.least_squares(&diagonal(&w), 0.0), 1e-10, method);
    }
}

#[test]
fn the_residual_is_weighted_and_a_common_factor_changes_no_iterate() {
    let system = System::noisy_scan();
    let w = graded_weights(144);
    let large: Vec<f64> = w.iter().map(|w| 1024.0 * w).collect();
    for &method in Method::ALL {
        let run = |w| {
            system.solve(
                method,
                4,
                &Options { ray_weights: Some(w), known_views: Some(12), ..Options::default() },
            )
        };
        let solution = run(&w);
        assert_near(&last(&run(&large)), &last(&solution), 1e-9, method);
        let r = &system.b - &system.a * last(&solution);
        let norm = (r.transpose() * diagonal(&w) * &r).sqrt();
        assert!((solution.resnorm[solution.finaliter - 1] / norm - 1.0).abs() < 1e-10, "{method:?}");
    }
}

#[test]
fn row_action_heeds_only_the_zeros_and_says_so() {
    use Method::*;
    let damaged = Damaged::at_random(System::noisy_scan());
    let w: Vec<f64> = damaged.w.iter().zip(graded_weights(144)).map(|(live, w)| live * w).collect();
    for method in [Kaczmarz, SymKaczmarz, RandKaczmarz, Twin, MutualStep] {
        let solution =
            damaged.whole.solve(method, 4, &Options { ray_weights: Some(&w), ..Options::default() });
        assert_eq!(warnings(&solution), ["ray_weights"]);
        assert_near(
            &last(&solution),
            &last(&damaged.without.solve(method, 4, &Options::default())),
            1e-13,
            method,
        );
    }
}

#[test]
fn bad_weights_and_nan_on_a_live_ray_are_refused() {
    let mut system = System::random(3, 2);
    for w in
        [&[1.0, 1.0][..], &[1.0, -1.0, 1.0], &[1.0, f64::NAN, 1.0], &[1.0, f64::INFINITY, 1.0], &[0.0; 3]]
    {
        let options = Options { ray_weights: Some(w), ..Options::default() };
        assert_refuses(system.try_solve(Method::Cgls, 1, &options), "ray_weights");
    }
    system.b[1] = f64::NAN;
    let options = Options { ray_weights: Some(&[0.0, 1.0, 1.0]), ..Options::default() };
    assert_refuses(system.try_solve(Method::Cgls, 1, &options), "b");
}
