//! The 2D kernels, rows and columns against the reference, for every model, precision and instruction set.

use crate::reference::{KINDS, Setup};
use crate::support::*;
use crate::weights::assert_weights;
use backray::geometry::Kind;
use backray::operator::Direction::{Back, Forward};
use backray::operator::{Axis, LineBuffer, Operator};
use backray::projector::{Model, Projector};
use proptest::prelude::*;
use std::f64::consts::TAU;

/// Holds a projector to a matrix given by its rows. `slack` widens the tolerances.
pub fn assert_is_matrix(
    make: impl Fn() -> Projector,
    rows: &[Vec<f64>],
    slack: f64,
    what: impl std::fmt::Debug,
) {
    let (m, n) = make().shape();
    // In 2D: a single slice, a partial stack, and a full stack with one more.
    let counts: &[usize] =
        if make().geometry().unwrap().kind().dimensions() == 2 { &[1, 7, 17] } else { &[2] };
    let most = counts[counts.len() - 1];
    let (x, y) = (gaussian(n * most, 1), gaussian(m * most, 2));
    let ax: Vec<f64> = x.chunks(n).flat_map(|x| rows.iter().map(|row| dot(row, x))).collect();
    let transposed = |y: &[f64], j: usize| rows.iter().zip(y).map(|(row, y)| row[j] * y).sum::<f64>();
    let aty: Vec<f64> = y.chunks(m).flat_map(|y| (0..n).map(move |j| transposed(y, j))).collect();
    for simd in instruction_sets() {
        let projector = make().with_simd(simd).unwrap();
        for (direction, input, want) in [(Forward, &x, &ax), (Back, &y, &aty)] {
            for count in counts {
                let (input, want) =
                    (&input[..input.len() / most * count], &want[..want.len() / most * count]);
                let what = (simd, direction, count, &what);
                assert_close(&product::<f64>(&projector, direction, input), want, 1e-12 * slack, what);
                assert_close(&product::<f32>(&projector, direction, input), want, 1e-4, ("f32", what));
            }
        }
    }
    assert_weights(&make, slack, &what);
    let (projector, mut buffer) = (make(), LineBuffer::default());
    for (axis, input, want) in [(Axis::Row, &x[..n], &ax[..m]), (Axis::Column, &y[..m], &aty[..n])] {
        let got: Vec<f64> = (0..want.len())
            .map(|i| projector.line(Forward, axis, i, &mut buffer).unwrap().dot(input))
            .collect();
        assert_close(&got, want, 1e-12 * slack, (axis, &what));
    }
}

pub fn assert_adjoint(make: impl Fn() -> Projector, what: impl std::fmt::Debug) {
    let (m, n) = make().shape();
    let (x, y) = (gaussian(n, 3), gaussian(m, 4));
    for simd in instruction_sets() {
        let projector = make().with_simd(simd).unwrap();
        for (multiply, tolerance) in [(product::<f64> as fn(_, _, _) -> _, 1e-12), (product::<f32>, 1e-5)] {
            let (ax, aty) =
                (multiply(&projector as &dyn Operator, Forward, &x[..]), multiply(&projector, Back, &y[..]));
            let (gap, size) = ((dot(&ax, &y) - dot(&x, &aty)).abs(), norm(&ax) * norm(&y));
            assert!(gap <= tolerance * size, "{:.2e} exceeds {tolerance}: {simd:?} {what:?}", gap / size);
        }
    }
}

fn check(setup: &Setup, slack: f64) {
    for &model in Model::ALL {
        let make = || Projector::new(setup.geometry(), model).unwrap();
        assert_is_matrix(make, &setup.matrix(model), slack, (model, setup));
        assert_adjoint(make, (model, setup));
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn typical_scans() {
    for kind in KINDS {
        check(&Setup { grid: [70, 45], offset: 0.3, ..Setup::typical(kind, 70, 7) }, 1.0);
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn more_views_than_a_batch_of_a_stack_holds() {
    for kind in KINDS {
        check(&Setup::typical(kind, 9, 40), 1.0);
    }
}

/// Rays this far apart are a packet each, which is more than a task makes room for at once.
#[test]
fn more_packets_than_a_task_holds() {
    let typical = Setup::typical(Kind::Parallel, 2, 0);
    check(&Setup { grid: [400, 2], bins: 41, pitch: 30.1, angles: vec![60.0], ..typical }, 1.0);
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn every_parity_at_special_angles() {
    for kind in KINDS {
        for (size, bins) in [(8, 12), (8, 13), (9, 12), (9, 13)] {
            let angles = vec![0.0, 45.0, 90.0, 135.0, 180.0, 270.0, -90.0, 0.1, 89.8];
            check(&Setup { bins, angles, ..Setup::typical(kind, size, 0) }, 1.0);
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn bins_far_finer_or_coarser_than_pixels() {
    for kind in KINDS {
        let typical = Setup::typical(kind, 12, 4);
        for (bins, ratio) in [(60, 0.3), (200, 0.08), (500, 0.004), (14, 1.4), (10, 2.0), (7, 3.0), (2, 15.0)]
        {
            // A narrow bin divides the rounding of positions by its width.
            check(&Setup { bins, pitch: typical.pitch * ratio, ..typical.clone() }, (0.05 / ratio).max(1.0));
        }
        check(&Setup { bins: 1, pitch: 2000.0, offset: 0.5, ..typical.clone() }, 1.0);
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn sources_near_and_far() {
    for kind in [Kind::Fan, Kind::FanCurved] {
        for (source_origin, pitch) in [(17.0, 4.0), (20.0, 3.0), (600.0, 0.16)] {
            check(
                &Setup {
                    source_origin,
                    pitch,
                    bins: 70,
                    angles: vec![0.0, 44.0, 45.0, 160.0],
                    ..Setup::typical(kind, 24, 0)
                },
                1.0,
            );
        }
    }
}

#[test]
fn grids_down_to_one_pixel() {
    for kind in KINDS {
        for grid in [[1, 1], [1, 19], [19, 1], [2, 3]] {
            check(&Setup { grid, pixel: [0.7, 1.1], ..Setup::typical(kind, 19, 6) }, 1.0);
        }
    }
}

/// A `line` ray of slope s passes from one row to the next at a place that moves 1/s times as far as the ray does. In
/// f32 a ray's position is rounded by some 1e-6 pixels, differently in the two products, so the two entries at such a
/// place differ by up to 256 times that; flatter rays are traced exactly. With three rays nothing averages this out,
/// and ‖Ax‖ may be small: here the gap of `assert_adjoint` is 1e-4. No other entry may be off by more than a rounding.
#[test]
fn in_single_precision_only_the_crossings_of_a_flat_ray_are_uncertain() {
    let setup = Setup {
        kind: Kind::Fan,
        grid: [37, 15],
        pixel: [0.6, 0.3],
        angles: vec![270.0],
        bins: 3,
        pitch: 0.8,
        offset: -0.1,
        source_origin: 25.0,
        source_detector: 60.0,
    };
    let [rows, columns] = setup.grid;
    let [height, width] = setup.pixel;
    let epsilon = f64::from(f32::EPSILON);
    let unit = |length: usize, at: usize| (0..length).map(|i| f64::from(i == at)).collect::<Vec<_>>();
    for simd in instruction_sets() {
        let a = Projector::new(setup.geometry(), Model::Line).unwrap().with_simd(simd).unwrap();
        let by_columns: Vec<_> =
            (0..rows * columns).map(|j| product::<f32>(&a, Forward, &unit(rows * columns, j))).collect();
        for (i, exact) in setup.matrix(Model::Line).iter().enumerate() {
            let by_row = product::<f32>(&a, Back, &unit(setup.bins, i));
            let (_, [dx, dy]) = setup.ray(0, i as f64);
            let slope = (dy / height / (dx / width)).abs();
            let step = width / dx.abs();
            for (j, &entry) in exact.iter().enumerate() {
                let is_crossing = entry > 0.0 && entry < (1.0 - 1e-9) * step;
                let roundings = if is_crossing { rows as f64 / slope } else { 4.0 };
                for got in [by_columns[j][i], by_row[j]] {
                    assert!(
                        (got - entry).abs() <= roundings * epsilon * step,
                        "{simd:?} ({i}, {j}): {got} for {entry}"
                    );
                }
            }
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn the_adjoint_holds_on_a_full_size_scan() {
    for kind in KINDS {
        let setup =
            Setup { angles: (0..90).map(|i| 2.0 * f64::from(i)).collect(), ..Setup::typical(kind, 256, 0) };
        for &model in Model::ALL {
            assert_adjoint(|| Projector::new(setup.geometry(), model).unwrap(), (kind, model));
        }
    }
}

/// The whole reference would take hours, so this samples rays and pixels.
#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn accuracy_holds_at_2048() {
    const N: usize = 2048;
    let x = gaussian(N * N, 5);
    for kind in KINDS {
        let setup = Setup::typical(kind, N, 5);
        let y = gaussian(setup.bins * 5, 6);
        for &model in Model::ALL {
            let (exact, mut buffer) =
                (Projector::new(setup.geometry(), model).unwrap(), LineBuffer::default());
            let (rays, pixels) = ((7..y.len()).step_by(151), (11..N * N).step_by(104_729));
            let mut ray_sum = |setup: &Setup, i| {
                let row = exact.line(Forward, Axis::Row, i, &mut buffer).unwrap();
                row.entries().filter(|&(_, a)| a != 0.0).map(|(j, _)| setup.entry(model, i, j) * x[j]).sum()
            };
            let ax: Vec<f64> = rays.clone().map(|i| ray_sum(&setup, i)).collect();
            // A fan's source is 4096 pixels away, where one rounding is 5e-13, so the reference is itself uncertain.
            // The same scan in other units shows by how much.
            let again: Vec<f64> = rays.clone().map(|i| ray_sum(&setup.scaled(3.0), i) / 3.0).collect();
            let uncertainty = distance(&again, &ax) / norm(&ax);
            assert!(uncertainty < 3e-12, "{uncertainty:.1e}");
            let aty: Vec<f64> =
                pixels.clone().map(|j| (0..y.len()).map(|i| setup.entry(model, i, j) * y[i]).sum()).collect();
            for simd in instruction_sets() {
                let projector = Projector::new(setup.geometry(), model).unwrap().with_simd(simd).unwrap();
                for (direction, input, sample, want) in [(Forward, &x, &rays, &ax), (Back, &y, &pixels, &aty)]
                {
                    let sampled = |all: Vec<f64>| sample.clone().map(|i| all[i]).collect::<Vec<_>>();
                    assert_close(
                        &sampled(product::<f64>(&projector, direction, input)),
                        want,
                        1e-12 + if direction == Forward { uncertainty } else { 0.0 },
                        (kind, model, simd, direction),
                    );
                    assert_close(
                        &sampled(product::<f32>(&projector, direction, input)),
                        want,
                        1e-4,
                        (kind, model, simd, direction),
                    );
                }
            }
        }
    }
}

prop_compose! {
    fn any_setup()(
        kind in prop::sample::select(&KINDS[..]),
        grid in [1..40usize, 1..40usize],
        pixel in [0.3..3.0, 0.3..3.0],
        angles in prop::collection::vec(prop_oneof![-400.0..400.0, (0..8).prop_map(|k| 45.0 * f64::from(k))], 1..5),
        bins in 3..60usize,
        (log_pitch, offset, distance, magnification) in (-1.5..1.5f64, -0.3..0.3f64, 1.001..6.0f64, 0.8..3.0f64),
    ) -> Setup {
        let source_origin = distance * 0.5 * f64::hypot(grid[0] as f64 * pixel[0], grid[1] as f64 * pixel[1]);
        let source_detector: f64 = magnification * source_origin;
        let pitch = (log_pitch.exp() * magnification).min(0.3 * TAU * source_detector / bins as f64);
        Setup { kind, grid, pixel, angles, bins, pitch, offset: offset * pitch * bins as f64, source_origin, source_detector }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn random_geometries(setup in any_setup(), threads in 1..5usize) {
        // A source at the grid's corner, with a curved detector turned aside, has pixels behind it.
        prop_assume!(setup.kind != Kind::FanCurved || setup.try_geometry().is_ok());
        on_threads(threads, || check(&setup, 1.0));
    }
}
