use crate::analytic::{FbpOptions, fbp_with};
use crate::problem::{project_ellipsoids, sample_ellipsoids};
use crate::projector::{Model, Projector};
use backray_core::geometry::{Geometry, Kind, Scan};
use backray_core::operator::Direction::{Back, Forward};
use backray_core::operator::magnitudes::{pixel_sums, ray_sums, reciprocals};
use backray_core::operator::{Operator, Products};
use backray_testing::{OBJECT, arc, distance};
use std::f64::consts::TAU;

fn fourier(geometry: &Geometry, tolerance: f64) -> Projector {
    Projector::new(geometry.clone(), Model::Fourier).unwrap().with_tolerance(tolerance).unwrap()
}

fn noise(length: usize) -> Vec<f64> {
    (0..length).map(|i| ((i * i) as f64 * 0.731).sin()).collect()
}

fn norm(x: &[f64]) -> f64 {
    x.iter().map(|value| value * value).sum::<f64>().sqrt()
}

fn relative(got: &[f64], want: &[f64]) -> f64 {
    distance(got, want) / norm(want)
}

fn uneven(grid: [usize; 2], pitch: f64) -> Geometry {
    let angles = [0.0, 17.0, 45.0, 90.0, 91.0, 180.0, 233.0, -70.0];
    let bins = [(30.0 / pitch) as usize];
    let scan = Scan::new(Kind::Parallel).grid(&grid).pixel(&[0.8, 1.1]).bins(&bins).angles(&angles);
    scan.pitch(&[pitch]).offset(&[1.3]).build().unwrap()
}

fn square(size: usize, pitch: f64, views: usize) -> Geometry {
    let (grid, bins) = ([size; 2], [(1.45 * size as f64 / pitch) as usize]);
    let angles = arc(0.3, 180.0 / views as f64, views);
    Scan::new(Kind::Parallel)
        .grid(&grid)
        .bins(&bins)
        .angles(&angles)
        .pitch(&[pitch])
        .offset(&[0.3])
        .build()
        .unwrap()
}

/// The sums of the theorem, term by term.
#[test]
fn the_products_are_the_theorems_sums_to_the_tolerance() {
    for (grid, pitch) in [([13, 20], 1.0), ([1, 6], 0.6), ([9, 2], 2.7)] {
        let geometry = uneven(grid, pitch);
        let x = noise(grid[0] * grid[1]);
        let a = fourier(&geometry, 0.1);
        let (plane, layout) = (a.plan.plane().unwrap(), &a.plan.fourier.as_ref().unwrap().layout);
        let period = layout.period as f64;
        let mut want = vec![0.0; a.shape().0];
        for ((beam, spoke), view) in plane.beams.iter().zip(&layout.spokes).zip(want.chunks_mut(plane.bins)) {
            let bins_per_pixel = beam.across.gradient[0].abs().max(beam.across.gradient[1].abs());
            for (bin, pixel) in spoke.bins.clone().flat_map(|bin| (0..x.len()).map(move |pixel| (bin, pixel)))
            {
                let point =
                    [(pixel % grid[0]) as f64 - plane.middle(0), (pixel / grid[0]) as f64 - plane.middle(1)];
                let offset = bin as f64 - plane.middle_bin() - beam.across.at(point);
                let term = |m: usize| {
                    let t = (16.0 * (m as f64 * bins_per_pixel / period - 0.5)).clamp(-1.0, 1.0);
                    (1.0 - 1.5 * t + 0.5 * t.powi(3)) * (TAU * m as f64 * offset / period).cos()
                };
                let weight = 1.0 + (1..spoke.harmonics + 3).map(term).sum::<f64>();
                view[bin] += x[pixel] * weight * plane.area_over_gap(beam.across) / period;
            }
        }
        for tolerance in [1e-2, 1e-3, 1e-4, 1e-6, 1e-7, 1e-10, 1e-13] {
            let error = relative(&fourier(&geometry, tolerance).times(Forward, &x).unwrap(), &want);
            assert!(error < tolerance, "{grid:?} {tolerance}: {error}");
        }
        let single: Vec<f32> = x.iter().map(|&value| value as f32).collect();
        let got: Vec<f64> =
            fourier(&geometry, 1e-6).times(Forward, &single).unwrap().into_iter().map(f64::from).collect();
        assert!(relative(&got, &want) < 3e-6);
    }
}

#[test]
fn the_transpose_is_exact_at_any_tolerance() {
    for (grid, pitch, tolerance) in [([40, 17], 1.0, 0.1), ([3, 1], 0.3, 1e-5), ([70, 33], 3.3, 1e-12)] {
        let a = fourier(&uneven(grid, pitch), tolerance);
        let (y, x) = (noise(a.shape().0), noise(a.shape().1));
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let ax = a.times(Forward, &x).unwrap();
        let gap = dot(&ax, &y) - dot(&x, &a.times(Back, &y).unwrap());
        assert!(gap.abs() < 1e-13 * (dot(&ax, &ax) * dot(&y, &y)).sqrt(), "{grid:?}: {gap}");
    }
}

#[test]
fn rays_along_the_grid_sum_its_lines() {
    let geometry =
        Scan::new(Kind::Parallel).grid(&[7, 11]).bins(&[15]).angles(&[0.0, 90.0, 180.0]).build().unwrap();
    let x = noise(77);
    let sums = Projector::new(geometry.clone(), Model::Line).unwrap().times(Forward, &x).unwrap();
    assert!(relative(&fourier(&geometry, 1e-12).times(Forward, &x).unwrap(), &sums) < 1e-11);
}

#[test]
fn the_error_against_analytic_projections_is_about_josephs() {
    for pitch in [0.5, 1.0, 2.3] {
        let geometry = square(64, pitch, 12);
        let x = sample_ellipsoids::<f64>(&geometry, &OBJECT).unwrap();
        let b = project_ellipsoids::<f64>(&geometry, &OBJECT).unwrap();
        let error = |model| {
            relative(&Projector::new(geometry.clone(), model).unwrap().times(Forward, &x).unwrap(), &b)
        };
        assert!(error(Model::Fourier) < 1.5 * error(Model::Joseph), "{pitch}");
    }
}

#[test]
fn slices_and_blocks_of_views_are_parts_of_the_whole() {
    let angles = arc(3.0, 31.0, 6);
    let flat = Scan::new(Kind::Parallel).grid(&[9, 12]).bins(&[17]).angles(&angles).build().unwrap();
    let tall = Scan::new(Kind::Parallel3d).grid(&[9, 12, 3]).bins(&[17, 3]).angles(&angles).build().unwrap();
    let (a, x) = (fourier(&flat, 1e-5), noise(9 * 12 * 3));
    let sinograms = a.times(Forward, &x).unwrap();
    let by_view: Vec<f64> =
        (0..6 * 3).flat_map(|line| sinograms[(line % 3 * 6 + line / 3) * 17..][..17].to_vec()).collect();
    assert!(relative(&fourier(&tall, 1e-5).times(Forward, &x).unwrap(), &by_view) < 1e-14);

    let block = a.row_block(&(34..51).collect::<Vec<_>>()).unwrap().unwrap();
    assert!(relative(&block.times(Forward, &x[..108]).unwrap(), &sinograms[34..51]) < 1e-14);
}

#[test]
fn filtered_backprojection_is_as_good_as_the_usual() {
    let angles = arc(0.0, 3.0, 60);
    let scan = Scan::new(Kind::Parallel3d).grid(&[32, 32, 4]).bins(&[48, 9]).angles(&angles);
    for geometry in [square(48, 1.0, 70), square(48, 2.0, 70), scan.pitch(&[1.0, 0.6]).build().unwrap()] {
        let x = sample_ellipsoids::<f64>(&geometry, &OBJECT).unwrap();
        let b = project_ellipsoids::<f64>(&geometry, &OBJECT).unwrap();
        let [usual, quick] = [None, Some(1e-3)]
            .map(|fourier| fbp_with(&geometry, &b, &FbpOptions { fourier, ..Default::default() }).unwrap().x);
        assert!(relative(&quick, &usual) < 0.03 && distance(&quick, &x) < 1.1 * distance(&usual, &x));
    }
}

/// SART and its relatives take ρ(D·Aᵀ·M·A) to be at most 1, also on a block of one view.
#[test]
fn sarts_weights_keep_the_radius_at_one() {
    for (pitch, views) in [(0.6, 1), (1.0, 1), (2.5, 1), (2.5, 4), (1.0, 9)] {
        for geometry in [square(20, pitch, views), uneven([30, 25], pitch)] {
            let a = fourier(&geometry, 1e-3);
            let m = reciprocals(ray_sums::<f64>(&a, None).unwrap());
            let d = reciprocals(pixel_sums::<f64>(&a, None).unwrap());
            let times = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).collect::<Vec<_>>();
            let mut x = noise(d.len());
            let mut growth = 0.0;
            for _ in 0..15 {
                let next = times(&d, &a.times(Back, &times(&m, &a.times(Forward, &x).unwrap())).unwrap());
                growth = norm(&next) / norm(&x);
                x = next;
            }
            assert!((0.4..1.0).contains(&growth), "{pitch} {views}: {growth}");
        }
    }
}

#[test]
fn other_scans_and_tolerances_are_refused() {
    let fan =
        Scan::new(Kind::Fan).grid(&[4, 4]).bins(&[6]).angles(&[0.0]).source_origin(9.0).source_detector(20.0);
    let tilted = Scan::new(Kind::Parallel3d).grid(&[4; 3]).bins(&[6, 6]).angles(&[0.0]).tilt(1.0);
    for scan in [fan, tilted] {
        let error = Projector::pair(scan.build().unwrap(), Model::Joseph, Model::Fourier).err().unwrap();
        assert!(error.to_string().starts_with("back: 'fourier'"), "{error}");
    }
    for (model, tolerance) in [(Model::Joseph, 1e-3), (Model::Fourier, 0.0), (Model::Fourier, f64::NAN)] {
        let error =
            Projector::new(square(4, 1.0, 2), model).unwrap().with_tolerance(tolerance).err().unwrap();
        assert!(error.to_string().starts_with("tol"), "{error}");
    }
}
