use super::*;
use crate::problem::{project_ellipsoids, sample_ellipsoids};
use backray_core::geometry::{Geometry, Kind, Scan, Vector};
use backray_testing::{OBJECT, Setup, add_noise, arc, distance, ids};

const KINDS: [Kind; 3] = [Kind::Parallel, Kind::Fan, Kind::FanCurved];

fn reconstruct(geometry: &Geometry, b: &[f64]) -> Reconstruction<f64> {
    fbp_with(geometry, b, &FbpOptions::default()).unwrap()
}

/// The root mean square of the error where the object is 1, two pixels and more from its edges.
fn error(geometry: &Geometry, x: &[f64]) -> f64 {
    let mut shrunk = OBJECT;
    for (i, ellipse) in shrunk.iter_mut().enumerate() {
        ellipse[1..3].iter_mut().for_each(|axis| *axis += if i == 0 { -0.14 } else { 0.14 });
    }
    let flat = sample_ellipsoids::<f64>(geometry, &shrunk).unwrap();
    let inside: Vec<f64> = x.iter().zip(flat).filter(|&(_, value)| value == 1.0).map(|(&x, _)| x).collect();
    distance(&inside, &vec![1.0; inside.len()]) / (inside.len() as f64).sqrt()
}

fn assert_right(geometry: &Geometry, limit: f64, warnings: &[&str]) {
    let made = reconstruct(geometry, &project_ellipsoids(geometry, &OBJECT).unwrap());
    let error = error(geometry, &made.x);
    assert!(
        error < limit && ids(&made.warnings) == warnings,
        "{:?}: {error} {:?}",
        geometry.kind(),
        made.warnings
    );
}

#[test]
fn a_displaced_detector_over_a_whole_turn() {
    for kind in KINDS {
        let centred = Setup::new(kind, arc(0.0, 4.0, 90));
        // Most lines are measured once, and not twice.
        let limit = 2.0 * error(&centred.geometry(), &reconstruct(&centred.geometry(), &centred.data()).x);
        for (bins, offset) in [(24, 6.3), (28, -4.0), (34, 1.4)] {
            assert_right(&Setup { bins, offset, ..centred.clone() }.geometry(), limit.min(0.03), &[]);
        }
    }
}

#[test]
fn pixels_outside_the_view_add_no_mass() {
    for kind in KINDS {
        let setup = Setup { bins: 32, ..Setup::new(kind, arc(0.0, 3.0, 120)) };
        let area: f64 = OBJECT.iter().map(|e| e[0] * e[1] * e[2] * 256.0 * std::f64::consts::PI).sum();
        let mass: f64 = reconstruct(&setup.geometry(), &setup.data()).x.iter().sum();
        assert!((mass / area - 1.0).abs() < 0.005, "{kind:?} {mass} {area}");
    }
}

#[test]
fn repeated_frames_are_averaged_also_past_a_turn() {
    for kind in KINDS {
        let once = Setup::new(kind, arc(5.0, 12.0, 30));
        let mut b = vec![0.0; 3 * 30 * Setup::BINS];
        add_noise(&mut b, 1.0);
        let third = b.len() / 3;
        let mean: Vec<f64> = (0..third).map(|i| (b[i] + b[i + third] + b[i + 2 * third]) / 3.0).collect();
        let thrice = reconstruct(&Setup::new(kind, arc(5.0, 12.0, 90)).geometry(), &b).x;
        assert!(distance(&thrice, &reconstruct(&once.geometry(), &mean).x) < 1e-11);
    }
}

#[test]
fn gaps_are_filled_from_behind_or_bridged_or_named() {
    let without = |holes: &[std::ops::Range<f64>]| {
        arc(0.0, 3.0, 120)
            .into_iter()
            .filter(|angle| !holes.iter().any(|hole| hole.contains(angle)))
            .collect()
    };
    assert_right(&Setup::new(Kind::Fan, without(&[30.0..70.0, 130.0..160.0])).geometry(), 0.02, &[]);
    assert_right(&Setup::new(Kind::Fan, without(&[30.0..39.0, 210.0..219.0])).geometry(), 0.06, &["gaps"]);
    assert_right(
        &Setup::new(Kind::Parallel, without(&[30.0..39.0, 180.0..360.0])).geometry(),
        0.06,
        &["gaps"],
    );
    assert_right(&Setup::new(Kind::Fan, without(&[100.0..170.0, 270.0..360.0])).geometry(), 0.6, &["range"]);
    assert_right(&Setup::new(Kind::Parallel, arc(-70.0, 2.0, 71)).geometry(), 0.4, &["range"]);
    let half_fan =
        Setup { bins: 24, offset: 6.0, ..Setup::new(Kind::Fan, without(&[0.0..40.0, 90.0..93.0])) };
    assert_right(&half_fan.geometry(), 0.3, &["range"]);
}

#[test]
fn views_that_are_sparse_over_part_of_the_range_keep_the_density() {
    let sparse_after = |dense: usize, spacing: f64, end: f64| {
        let start = 2.0 * dense as f64;
        [arc(0.0, 2.0, dense), arc(start, spacing, ((end - start) / spacing).ceil() as usize)].concat()
    };
    for spacing in [12.0, 18.0, 22.0] {
        let half_fan =
            Setup { bins: 24, offset: 6.0, ..Setup::new(Kind::Fan, sparse_after(120, spacing, 360.0)) };
        for setup in [
            Setup::new(Kind::Parallel, sparse_after(45, spacing, 180.0)),
            Setup::new(Kind::Fan, sparse_after(60, spacing, 360.0)),
            Setup::new(Kind::Fan, sparse_after(60, spacing, 250.0)),
            // The last view must stand in for the end of the short scan.
            Setup::new(Kind::FanCurved, sparse_after(75, spacing, 220.0)),
            half_fan,
        ] {
            let geometry = setup.geometry();
            let disc = [[1.0, 0.7, 0.7, 1.0, 0.05, 0.0, 0.0, 0.0]];
            let x = fbp(&geometry, &project_ellipsoids::<f64>(&geometry, &disc).unwrap(), Filter::RamLak)
                .unwrap();
            let middle: f64 = (13..19).flat_map(|column| &x[32 * column + 13..][..6]).sum();
            assert!((middle / 36.0 - 1.0).abs() < 0.02, "{} {setup:?}", middle / 36.0);
        }
    }
}

#[test]
fn one_missing_wedge_is_not_bridged() {
    let wedge = Setup::new(Kind::Parallel, arc(0.0, 2.0, 80));
    let mut padded = wedge.data();
    padded.resize(90 * Setup::BINS, 0.0);
    let made = reconstruct(&wedge.geometry(), &wedge.data());
    let with_zeros = reconstruct(&Setup::new(Kind::Parallel, arc(0.0, 2.0, 90)).geometry(), &padded);
    assert!(distance(&made.x, &with_zeros.x) < 1e-11 && ids(&made.warnings) == ["range"]);
}

#[test]
fn a_displaced_detector_needs_a_whole_turn_only_for_an_object_that_reaches_past_its_short_side() {
    for kind in KINDS {
        let setup = Setup { bins: 80, offset: 16.0, ..Setup::new(kind, arc(0.0, 3.0, 100)) };
        let centred = Setup { offset: 0.0, ..setup.clone() };
        let limit = 1.5 * error(&centred.geometry(), &reconstruct(&centred.geometry(), &centred.data()).x);
        assert_right(&setup.geometry(), limit, &[]);
        let narrow = Setup { bins: 40, offset: 12.0, ..setup };
        assert!(fbp(&narrow.geometry(), &narrow.data(), Filter::RamLak).is_err());
    }
}

#[test]
fn truncated_rows_are_extended_and_named() {
    for kind in KINDS {
        let setup = Setup { bins: 22, ..Setup::new(kind, arc(0.0, 4.0, 90)) };
        let made = reconstruct(&setup.on(&[2, 20], &[0.0; 2]), &setup.data());
        assert!(
            made.x.iter().all(|x| (x - 1.0).abs() < 0.2) && ids(&made.warnings) == ["truncated"],
            "{made:?}"
        );
    }
}

#[test]
fn shifts_and_vectors_that_are_mirrored_slanted_and_off_the_circle() {
    for kind in KINDS {
        let shifts = (0..90).map(|view| 3.0 * f64::from(view * view).sin()).collect();
        let shifted = Setup { shifts, ..Setup::new(kind, arc(0.0, 4.0, 90)) }.geometry();
        assert_right(&shifted, 0.025, &[]);

        let moved = |(i, view): (usize, &backray_core::geometry::View)| {
            let [source, detector, across, _] = view.vectors();
            let aside = Vector([2.0, -1.0, 0.0]);
            let vectors = match kind {
                Kind::Parallel => [source, detector + aside, across.turned(Vector::Z, 170.0)],
                Kind::Fan => [
                    source * (1.0 + 0.03 * (0.14 * i as f64).sin()) + aside,
                    detector + aside,
                    across.turned(Vector::Z, 170.0),
                ],
                _ => [source + aside, detector + aside, across * -1.0],
            };
            vectors.into_iter().flat_map(|Vector([x, y, _])| [x, y])
        };
        let vectors: Vec<f64> = shifted.views().iter().enumerate().flat_map(moved).collect();
        assert_right(
            &Scan::new(kind).grid(&[32, 32]).bins(&[48]).vectors(&vectors).build().unwrap(),
            0.025,
            &[],
        );
    }
}

#[test]
fn a_region_and_each_of_several_slices_equal_their_part_of_the_whole() {
    for kind in KINDS {
        let setup = Setup::new(kind, arc(0.0, 12.0, 30));
        let b = setup.data();
        let whole = reconstruct(&setup.geometry(), &b).x;
        let part: Vec<f64> = (20..25).flat_map(|column| &whole[32 * column + 2..][..4]).copied().collect();
        let slices: Vec<f64> =
            (1..=7).flat_map(|factor| b.iter().map(move |b| f64::from(factor) * b)).collect();
        let want: Vec<f64> =
            (1..=7).flat_map(|factor| part.iter().map(move |x| f64::from(factor) * x)).collect();
        assert!(distance(&reconstruct(&setup.on(&[4, 5], &[6.5, 12.0]), &slices).x, &want) < 1e-11);
    }
}

#[test]
fn a_thin_volume_equals_its_slices_of_a_thick_one() {
    for kind in [Kind::Parallel3d, Kind::Cone, Kind::ConeCurved] {
        let angles = arc(0.0, 45.0, 8);
        let scan = Scan::new(kind).bins(&[9, 14]).angles(&angles).offset(&[0.3, 0.6]).tilt(4.0);
        let scan = if kind.is_parallel() { scan } else { scan.source_origin(20.0).source_detector(25.0) };
        let mut b = vec![0.0; 9 * 14 * 8];
        add_noise(&mut b, 1.0);
        let thick = reconstruct(&scan.grid(&[5, 4, 12]).build().unwrap(), &b).x;
        let thin = reconstruct(&scan.grid(&[5, 4, 3]).centre(&[0.0, 0.0, 4.5]).build().unwrap(), &b).x;
        assert!(distance(&thin, &thick[20 * 9..]) < 1e-12, "{kind:?}");
    }
}

#[test]
fn smoothing_keeps_the_values_and_averages_the_noise() {
    let setup = Setup { bins: 192, pitch: 0.25, ..Setup::new(Kind::Parallel, arc(0.0, 3.0, 60)) };
    let mut b = setup.data();
    add_noise(&mut b, 1.0);
    let [sharp, smooth] = [false, true].map(|smooth| {
        let options = FbpOptions { smooth, ..FbpOptions::default() };
        error(&setup.geometry(), &fbp_with(&setup.geometry(), &b, &options).unwrap().x)
    });
    // The noise of a ramp grows with the cutoff to the power 1.5, less what the interpolation takes.
    assert!(smooth < 0.25 * sharp, "{smooth} {sharp}");
}

#[test]
fn what_is_not_circular_or_not_seen_is_named() {
    let sweep: Vec<f64> = (-3..4).flat_map(|i| [10.0 * f64::from(i), 80.0, 0.0, -20.0, 1.0, 0.0]).collect();
    let line = Scan::new(Kind::Fan).grid(&[4, 4]).bins(&[8]).vectors(&sweep).build().unwrap();
    let beside = Setup { offset: 30.0, ..Setup::new(Kind::Fan, arc(0.0, 40.0, 9)) }.geometry();
    for (geometry, why) in [(line, "on a line"), (beside, "beside the detector")] {
        let refusal =
            fbp_with(&geometry, &vec![0.0; geometry.shape().0], &FbpOptions::default()).unwrap_err();
        assert!(refusal.to_string().contains(why), "{refusal}");
    }
    let angles = arc(0.0, 40.0, 9);
    let steep = Scan::new(Kind::Cone).grid(&[2; 3]).centre(&[0.0, 0.0, 10.0]).bins(&[4, 4]).angles(&angles);
    let steep = steep.offset(&[0.0, 10.0]).source_origin(20.0).source_detector(20.0).build().unwrap();
    assert_eq!(ids(&reconstruct(&steep, &[0.0; 144]).warnings), ["cone"]);
    let above = Scan::new(Kind::Parallel3d).grid(&[2; 3]).centre(&[0.0, 0.0, 9.0]).bins(&[4, 4]);
    let made = reconstruct(&above.angles(&[0.0, 60.0, 120.0]).build().unwrap(), &[0.0; 48]);
    assert_eq!(ids(&made.warnings), ["unseen"]);
}
