//! Projections and reconstructions against analytic values, and the inputs that have broken other projectors.

use crate::reference::{KINDS, Setup};
use crate::support::*;
use crate::volume::Orbit;
use backray::analytic::{Filter, fbp};
use backray::geometry::{Geometry, Kind, Scan};
use backray::operator::Direction::{Back, Forward};
use backray::operator::Operator;
use backray::problem::{Ellipsoid, project_ellipsoids, sample_ellipsoids};
use backray::projector::{Model, Projector};

const OFF_CENTRE: [Ellipsoid; 2] =
    [[1.0, 0.5, 0.3, 0.4, 0.3, -0.2, 0.2, 25.0], [0.5, 0.2, 0.2, 0.2, -0.5, 0.4, -0.3, 0.0]];

fn models(geometry: &Geometry) -> impl Iterator<Item = Projector> {
    Model::ALL.iter().filter_map(|&model| Projector::new(geometry.clone(), model).ok())
}

/// For each model, the relative error of the projected samples of the phantom.
fn errors(geometry: &Geometry) -> Vec<f64> {
    let (x, b) = (
        sample_ellipsoids(geometry, &OFF_CENTRE).unwrap(),
        project_ellipsoids(geometry, &OFF_CENTRE).unwrap(),
    );
    models(geometry).map(|a| distance(&forward(&a, &x), &b) / norm(&b)).collect()
}

#[test]
fn analytic_projections_are_those_of_a_disc_on_the_reference_rays() {
    for kind in KINDS {
        let setup = Setup { offset: 1.7, ..Setup::typical(kind, 40, 5) };
        let chord = |i: usize| {
            let (point, direction) = setup.ray(i / setup.bins, (i % setup.bins) as f64);
            let miss = (8.0 - point[0]) * direction[1] - (-4.0 - point[1]) * direction[0];
            2.0 * (36.0 - miss * miss).max(0.0).sqrt()
        };
        let b = project_ellipsoids(&setup.geometry(), &[[1.0, 0.3, 0.3, 1.0, 0.4, -0.2, 0.0, 0.0]]).unwrap();
        assert_close(&b, &(0..b.len()).map(chord).collect::<Vec<_>>(), 1e-12, kind);
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn projections_of_ellipses_approach_their_analytic_values() {
    for kind in KINDS {
        // A wide fan, non-square pixels and an offset: a mirrored model would not converge.
        let errors = [32, 128, 512].map(|n| {
            let setup = Setup {
                grid: [n / 2, n],
                pixel: [2.0, 1.0],
                source_origin: n as f64,
                offset: 0.1 * n as f64,
                bins: 3 * n,
                ..Setup::typical(kind, n, 12)
            };
            errors(&Setup { pitch: if kind.is_parallel() { 2.0 } else { 4.0 }, ..setup }.geometry())
        });
        println!("{kind:?}: {errors:.4?}");
        for model in 0..3 {
            assert!(
                errors[1][model] < errors[0][model] / 2.5
                    && errors[2][model] < errors[1][model] / 2.5
                    && errors[2][model] < 0.012,
                "{kind:?} {errors:?}"
            );
        }
        // The pixel model's forward product aliases unless bins are much wider than pixels.
        let error = |n: usize| {
            self::errors(
                &Setup { pixel: [0.25; 2], grid: [4 * n; 2], ..Setup::typical(kind, n, 12) }.geometry(),
            )[3]
        };
        let [coarse, fine] = [24, 128].map(error);
        assert!(fine < coarse / 2.5 && fine < 0.02, "{kind:?} {coarse} {fine}");
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn projections_of_ellipsoids_approach_their_analytic_values() {
    for kind in [Kind::Parallel3d, Kind::Cone, Kind::ConeCurved] {
        let errors = [16, 144].map(|n| {
            errors(
                &Orbit {
                    grid: [n; 3],
                    pixel: [48.0 / n as f64; 3],
                    z_shift: 2.0,
                    ..Orbit::typical(kind, 48, 4)
                }
                .geometry(),
            )
        });
        println!("{kind:?}: {errors:.4?}");
        assert!(
            (0..3).all(|model| errors[1][model] < errors[0][model] / 3.0 && errors[1][model] < 0.05),
            "{kind:?} {errors:?}"
        );
    }
}

#[test]
fn views_at_and_just_off_the_axes_give_row_and_column_sums() {
    let (n, image) = (12, gaussian(144, 1));
    let columns: Vec<f64> = image.chunks(n).map(|column| column.iter().sum()).collect();
    let rows_upwards: Vec<f64> = (0..n).rev().map(|row| image[row..].iter().step_by(n).sum()).collect();
    let want: Vec<f64> = columns.iter().chain(&rows_upwards).chain(columns.iter().rev()).copied().collect();
    for off in [0.0, 1e-9, -1e-9] {
        let setup = Setup {
            bins: n,
            angles: vec![off, 90.0 + off, 180.0 + off],
            ..Setup::typical(Kind::Parallel, n, 0)
        };
        for a in models(&setup.geometry()) {
            assert_close(&forward(&a, &image), &want, 1e-9, off);
            assert_close(&product::<f32>(&a, Forward, &image), &want, 1e-5, off);
        }
    }
}

#[test]
fn rays_on_and_just_off_grid_lines_lose_no_length() {
    for kind in KINDS {
        for (n, off) in [8, 9].into_iter().flat_map(|n| [0.0, 1e-9, -1e-9, 1e-13].map(|off| (n, off))) {
            let setup = Setup {
                bins: 5,
                angles: [0.0, 45.0, 90.0, 180.0].map(|angle| angle + off).to_vec(),
                ..Setup::typical(kind, n, 0)
            };
            let (a, ones) = (Projector::new(setup.geometry(), Model::Line).unwrap(), vec![1.0; n * n]);
            for (data, tolerance) in [(forward(&a, &ones), 1e-9), (product::<f32>(&a, Forward, &ones), 1e-5)]
            {
                let central: Vec<f64> = data[2..].iter().step_by(5).copied().collect();
                assert_close(
                    &central,
                    &[1.0, 2f64.sqrt(), 1.0, 1.0].map(|chord| chord * n as f64),
                    tolerance,
                    (kind, n, off),
                );
            }
            crate::kernels::assert_adjoint(
                || Projector::new(setup.geometry(), Model::Line).unwrap(),
                (kind, n, off),
            );
        }
    }
}

#[test]
fn rays_that_miss_the_grid_give_zero() {
    for offset in [50.0, -1e9, 1e25] {
        for a in models(
            &Setup { offset, angles: vec![0.0, 90.0, 33.0], ..Setup::typical(Kind::Parallel, 8, 0) }
                .geometry(),
        ) {
            assert_eq!(norm(&forward(&a, &[1.0; 64])) + norm(&product::<f32>(&a, Back, &[1.0; 39])), 0.0);
        }
    }
}

fn assert_same_products(first: &Geometry, second: &Geometry, scale: f64) {
    let (x, y) = (gaussian(first.shape().1, 1), gaussian(first.shape().0, 2));
    for (a, b) in models(first).zip(models(second)) {
        for (direction, input) in [(Forward, &x), (Back, &y)] {
            let want: Vec<f64> = product::<f64>(&a, direction, input).iter().map(|v| v * scale).collect();
            assert_close(
                &product::<f64>(&b, direction, input),
                &want,
                1e-11,
                (first.kind(), b.model(direction), scale),
            );
            assert_close(
                &product::<f32>(&b, direction, input),
                &want,
                1e-4,
                (first.kind(), b.model(direction), scale),
            );
        }
    }
}

#[test]
fn units_and_the_place_of_the_detector_do_not_matter() {
    for (kind, cone) in KINDS.into_iter().zip([Kind::Parallel3d, Kind::Cone, Kind::ConeCurved]) {
        // With an even grid and odd bins, rays lie on grid lines.
        let (setup, orbit) = (
            Setup { angles: vec![0.0, 90.0, 17.0], ..Setup::typical(kind, 8, 0) },
            Orbit { angles: vec![0.0, 17.0], ..Orbit::typical(cone, 8, 0) },
        );
        for s in [1e-6, 0.1, 0.3, 1e6] {
            assert_same_products(&setup.geometry(), &setup.scaled(s).geometry(), s);
            let scaled = Orbit {
                pixel: [s; 3],
                pitch: orbit.pitch.map(|v| v * s),
                distances: orbit.distances.map(|v| v * s),
                ..orbit.clone()
            };
            assert_same_products(&orbit.geometry(), &scaled.geometry(), s);
        }
        if !kind.is_parallel() {
            assert_same_products(
                &setup.geometry(),
                &Setup { pitch: 1.0, source_detector: 16.0, ..setup }.geometry(),
                1.0,
            );
            assert_same_products(
                &orbit.geometry(),
                &Orbit { pitch: [1.0; 2], distances: [16.0; 2], ..orbit }.geometry(),
                1.0,
            );
        }
    }
}

#[test]
fn vectors_give_the_same_scan_as_angles() {
    for kind in KINDS {
        let named = Setup { offset: 2.5, ..Setup::typical(kind, 16, 6) }.geometry();
        let vectors: Vec<f64> = named.views().iter().flat_map(|view| view.numbers(kind)).collect();
        assert_same_products(
            &named,
            &Scan::new(kind).grid(&[16, 16]).bins(&[25]).vectors(&vectors).build().unwrap(),
            1.0,
        );
    }
}

#[test]
fn a_curved_detector_from_rounded_vectors_has_its_exact_transpose() {
    let (kind, named) = (Kind::FanCurved, Setup::typical(Kind::FanCurved, 60, 6).geometry());
    let vectors: Vec<f64> = named.views().iter().flat_map(|view| view.numbers(kind)).collect();
    let rounded: Vec<f64> = cast(&cast::<f64, f32>(&vectors));
    let geometry = Scan::new(kind).grid(&[60, 60]).bins(&[91]).vectors(&rounded).build().unwrap();
    for &model in Model::ALL {
        crate::kernels::assert_adjoint(|| Projector::new(geometry.clone(), model).unwrap(), model);
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn a_tilted_flat_detector_sees_the_analytic_projections() {
    let vectors = [[0.0, 300.0, 20.0, -200.0, 1.2, 0.5], [-250.0, 40.0, 220.0, 0.0, 0.4, -1.3]].concat();
    let geometry = Scan::new(Kind::Fan).grid(&[200, 200]).bins(&[400]).vectors(&vectors).build().unwrap();
    assert!(errors(&geometry)[..3].iter().all(|&error| error < 0.02), "{:?}", errors(&geometry));
    for &model in Model::ALL {
        crate::kernels::assert_adjoint(|| Projector::new(geometry.clone(), model).unwrap(), model);
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn products_have_the_same_bits_on_any_number_of_threads() {
    let mut geometries = KINDS.map(|kind| Setup::typical(kind, 100, 40).geometry()).to_vec();
    // Bins this wide fill a task's room for packets midway through a view.
    geometries.push(Setup { pitch: 9.7, bins: 60, ..Setup::typical(Kind::Parallel, 200, 40) }.geometry());
    geometries.extend([0.0, 20.0].map(|tilt| Orbit { tilt, ..Orbit::typical(Kind::Cone, 20, 6) }.geometry()));
    for a in geometries.iter().flat_map(models) {
        let (x, y) = (gaussian(a.shape().1, 1), gaussian(a.shape().0, 2));
        let products =
            || [product::<f32>(&a, Forward, &x), product::<f32>(&a, Back, &y), forward(&a, &x), back(&a, &y)];
        let results = [1, 2, 3, 8].map(|threads| on_threads(threads, products));
        assert!(results.iter().all(|result| *result == results[0]));
    }
}

/// The mean and the largest error of the reconstruction of a ball, well inside it and near the central plane.
fn uniform_errors(geometry: &Geometry) -> (f64, f64) {
    let ball = |radius: f64, height: f64| [[2.5, radius, radius, height, 0.1, -0.05, 0.0, 0.0]];
    let x = fbp::<f64>(geometry, &project_ellipsoids(geometry, &ball(0.7, 0.7)).unwrap(), Filter::RamLak)
        .unwrap();
    let inside = sample_ellipsoids::<f64>(geometry, &ball(0.5, 0.2)).unwrap();
    let errors: Vec<f64> =
        x.iter().zip(inside).filter(|(_, value)| *value > 0.0).map(|(x, value)| x / value - 1.0).collect();
    (
        errors.iter().sum::<f64>() / errors.len() as f64,
        errors.iter().fold(0.0, |most, error| error.abs().max(most)),
    )
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn fbp_and_fdk_return_a_uniform_value() {
    let arc = |first: f64, step: f64, count: i32| {
        (0..count).map(|i| first + step * f64::from(i)).collect::<Vec<_>>()
    };
    for (kind, cone) in KINDS.into_iter().zip([Kind::Parallel3d, Kind::Cone, Kind::ConeCurved]) {
        for angles in [arc(0.0, 2.0, 180), arc(0.0, 2.0, 181), arc(30.0, -1.5, 160)] {
            let setup =
                Setup { angles: angles.clone(), offset: 1.3, ..Setup::typical(kind, 64, 0) }.scaled(0.3);
            let orbit =
                Orbit { angles, pixel: [0.9, 0.9, 0.8], offset: [1.3, -2.0], ..Orbit::typical(cone, 48, 0) };
            for geometry in [setup.geometry(), orbit.geometry()] {
                let (mean, most) = uniform_errors(&geometry);
                println!(
                    "{:?}, {} views: mean {mean:.5}, largest {most:.5}",
                    geometry.kind(),
                    geometry.views().len()
                );
                assert!(mean.abs() < 0.003 && most < 0.01, "{:?}: {mean} {most}", geometry.kind());
            }
        }
    }
}

#[test]
fn fbp_is_as_good_with_2049_bins_as_with_2048() {
    let [even, odd] = [2048, 2049].map(|bins| {
        uniform_errors(
            &Setup {
                bins,
                pitch: 0.035,
                angles: (0..90).map(|i| 2.0 * f64::from(i)).collect(),
                ..Setup::typical(Kind::Parallel, 64, 0)
            }
            .geometry(),
        )
        .1
    });
    assert!(even < 1e-3 && odd < 1e-3, "{even} {odd}");
}

#[test]
fn fbp_refuses_scans_for_which_it_is_not_valid() {
    let degrees = |count: i32| (0..count).map(f64::from).collect::<Vec<_>>();
    let full = Orbit { angles: degrees(360), ..Orbit::typical(Kind::Cone, 4, 0) };
    for geometry in [
        Setup { angles: degrees(120), ..Setup::typical(Kind::Parallel, 8, 0) }.geometry(),
        Setup { angles: degrees(190), ..Setup::typical(Kind::Fan, 8, 0) }.geometry(),
        Setup { angles: degrees(360), offset: 14.0, ..Setup::typical(Kind::Fan, 8, 0) }.geometry(),
        Orbit { z_shift: 0.01, ..full }.geometry(),
    ] {
        assert_names(fbp(&geometry, &vec![0.0; geometry.shape().0], Filter::RamLak), "A");
    }
}

#[test]
fn the_offset_is_found_in_every_kind_of_scan() {
    for kind in KINDS {
        for (step, offset) in [(2.0, 7.3), (-2.0, -12.6), (if kind.is_parallel() { 1.0 } else { 1.3 }, 4.4)] {
            let setup = Setup {
                offset,
                angles: (0..180).map(|i| step * f64::from(i)).collect(),
                ..Setup::typical(kind, 100, 0)
            };
            let b = backray::problem::add_noise(
                &project_ellipsoids(&setup.geometry(), &OFF_CENTRE).unwrap(),
                backray::problem::Noise::Gaussian(0.01),
                1,
            )
            .unwrap();
            let found = backray::prepare::find_offset(&Setup { offset: 0.0, ..setup.clone() }.geometry(), &b)
                .unwrap();
            assert!((found - offset).abs() < 0.15 * setup.pitch, "{kind:?}: {found} for {offset}");
        }
    }
}
