//! The methods that choose their own parameters, on scans of a realistic size.

use crate::support::*;
use backray::geometry::{Geometry, Kind, Scan};
use backray::operator::Operator;
use backray::problem::{HEAD, sample_ellipsoids};
use backray::projector::{Model, Projector};
use backray::solver::{Blocks, Margin, Method, Options, Shift, Solution, solve};

fn parallel(side: usize, views: usize, bins: usize, pitch: f64) -> Geometry {
    let angles: Vec<f64> = (0..views).map(|view| 180.0 * view as f64 / views as f64).collect();
    Scan::new(Kind::Parallel).grid(&[side; 2]).bins(&[bins]).pitch(&[pitch]).angles(&angles).build().unwrap()
}

fn noisy_data(a: &Projector, x: &[f64], noise: f64) -> Vec<f32> {
    let (b, e) = (forward(a, x), gaussian(a.shape().0, 7));
    let scale = noise * norm(&b) / norm(&e);
    b.iter().zip(&e).map(|(value, error)| (value + scale * error) as f32).collect()
}

fn tv(a: &Projector, b: &[f32], passes: usize, subsets: usize, weight: Option<f64>) -> Solution<f32> {
    let mut options = Options::default();
    (options.blocks, options.lbound) = (Some(Blocks::Count(subsets)), Some(&[0.0][..]));
    (options.weight, options.auto_weight) = (weight, weight.is_none());
    options.skip_history = true;
    solve(Method::Tv, a, b, &[passes], None, &options).unwrap()
}

/// The leftmost eigenvalue is that of the dense matrix.
#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn the_adaptive_shift_on_a_joseph_and_pixel_pair() {
    let leftmost = -0.121_993_265_5;
    let a = Projector::pair(parallel(32, 24, 20, 1.6), Model::Joseph, Model::Pixel).unwrap();
    let b = forward(&a, &(1..=1024).map(|j| (f64::from(j) / 50.0).cos()).collect::<Vec<_>>());
    let mut options = Options::default();
    options.shift = Some(Shift::Adaptive);
    options.margin = Some(Margin::Pixels([0; 3]));
    let double = solve(Method::ShiftedBa, &a, &b, &[30_000], None, &options).unwrap();
    let single = solve::<f32>(Method::ShiftedBa, &a, &cast(&b), &[30_000], None, &options).unwrap();
    assert!(double.products <= 60_060 && double.warnings.is_empty() && single.warnings.is_empty());
    for (alpha, x, tolerance) in [(double.shift, double.x, 1e-5), (single.shift, cast(&single.x), 1e-2)] {
        assert!((1.0..4.0).contains(&(alpha.unwrap() / -leftmost)), "{alpha:?}");
        options.shift = alpha.map(Shift::Fixed);
        assert_close(
            &x,
            &solve(Method::BaGmres, &a, &b, &[500], None, &options).unwrap().x,
            tolerance,
            alpha,
        );
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn forty_passes_over_subsets_come_within_a_percent_of_the_minimiser() {
    let angles: Vec<f64> = (0..30).map(|view| 12.0 * f64::from(view)).collect();
    let cone =
        Scan::new(Kind::Cone).grid(&[24, 20, 16]).pixel(&[1.0, 1.0, 1.5]).bins(&[32, 32]).angles(&angles);
    for geometry in
        [parallel(64, 60, 91, 1.0), cone.source_origin(80.0).source_detector(100.0).build().unwrap()]
    {
        let x = sample_ellipsoids(&geometry, &HEAD).unwrap();
        let a = Projector::new(geometry, Model::Joseph).unwrap();
        let b = noisy_data(&a, &x, 0.02);
        let [whole, subsets] =
            [(800, 1), (40, 30)].map(|(passes, count)| tv(&a, &b, passes, count, Some(1e-3)));
        assert_close(&cast(&subsets.x), &cast(&whole.x), 0.01, a.shape());
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn the_automatic_weight_is_nearly_the_best() {
    let geometry = parallel(64, 40, 91, 1.0);
    let x = sample_ellipsoids(&geometry, &HEAD).unwrap();
    let a = Projector::new(geometry, Model::Joseph).unwrap();
    for noise in [0.005, 0.02, 0.08] {
        let b = noisy_data(&a, &x, noise);
        let error = |weight| distance(&cast(&tv(&a, &b, 60, 20, weight).x), &x);
        let best = (0..12).map(|k| error(Some(2e-5 * 1.8_f64.powi(k)))).fold(f64::INFINITY, f64::min);
        assert!(error(None) <= 1.25 * best, "{noise}: {}", error(None) / best);
    }
}
