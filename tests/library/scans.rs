//! Imperfect 3D scans, against their analytic projections.

use crate::support::*;
use backray::analytic::{FbpOptions, fbp_with};
use backray::geometry::{Geometry, Kind, Scan};
use backray::prepare::{CalibrateOptions, calibrate};
use backray::problem::{Ellipsoid, project_ellipsoids, sample_ellipsoids};

const BALLS: [Ellipsoid; 3] = [
    [0.5, 0.7, 0.6, 0.8, 0.05, 0.0, 0.0, 30.0],
    [1.0, 0.2, 0.2, 0.2, 0.3, 0.0, 0.4, 0.0],
    [1.0, 0.15, 0.25, 0.15, -0.2, 0.25, -0.35, 0.0],
];

fn scan(kind: Kind, angles: &[f64]) -> Scan<'_> {
    let scan = Scan::new(kind).grid(&[32; 3]).bins(&[48, 44]).angles(angles);
    if kind.is_parallel() { scan } else { scan.source_origin(120.0).source_detector(120.0) }
}

fn degrees(first: f64, step: f64, count: i32) -> Vec<f64> {
    (0..count).map(|i| first + step * f64::from(i)).collect()
}

fn fdk_error(geometry: &Geometry) -> f64 {
    let made =
        fbp_with(geometry, &project_ellipsoids::<f64>(geometry, &BALLS).unwrap(), &FbpOptions::default())
            .unwrap();
    assert!(made.warnings.is_empty(), "{:?}", made.warnings);
    let truth = sample_ellipsoids(geometry, &BALLS).unwrap();
    distance(&made.x, &truth) / norm(&truth)
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn fdk_is_as_good_on_a_tilted_displaced_or_turned_scan_as_on_the_plain_one() {
    let angles = degrees(0.0, 4.0, 90);
    for kind in [Kind::Parallel3d, Kind::Cone, Kind::ConeCurved] {
        let plain = scan(kind, &angles);
        // The same orbit about the y axis, by its vectors.
        let views =
            plain.build().unwrap().views().iter().flat_map(|view| view.numbers(kind)).collect::<Vec<_>>();
        let lying: Vec<f64> = views.chunks(3).flat_map(|v| [v[0], v[2], -v[1]]).collect();
        // With an offset, since bins that face the voxels' centres exactly need no interpolation.
        let limit = 1.05 * fdk_error(&plain.offset(&[0.3, 0.4]).build().unwrap());
        for (which, scan) in [
            plain.tilt(7.0),
            plain.tilt(-90.0),
            plain.bins(&[28, 44]).offset(&[7.3, 1.0]).tilt(2.0),
            Scan::new(kind).grid(&[32; 3]).bins(&[48, 44]).vectors(&lying),
        ]
        .iter()
        .enumerate()
        {
            let error = fdk_error(&scan.build().unwrap());
            assert!(error < limit && limit < 0.25, "{kind:?} {which}: {error} {limit}");
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn a_cones_offset_tilt_and_sense_are_found() {
    let [given, turned] = [4.0, -4.0].map(|step| degrees(0.0, step, 90));
    for (kind, offset, tilt) in [(Kind::Cone, 2.7, -1.8), (Kind::ConeCurved, -14.0, 3.0)] {
        let truth = scan(kind, &turned).tilt(tilt).offset(&[offset, 0.0]).build().unwrap();
        let b = project_ellipsoids::<f32>(&truth, &BALLS).unwrap();
        let found =
            calibrate(&scan(kind, &given).build().unwrap(), &b, &CalibrateOptions::default()).unwrap();
        let orbit = found.geometry.orbit().unwrap();
        assert!(orbit.angles == turned && found.warnings.is_empty(), "{:?}", found.warnings);
        assert!(
            (orbit.offset[0] - offset).abs() < 0.05 && (orbit.tilt - tilt).abs() < 0.2,
            "{:?} {}",
            orbit.offset,
            orbit.tilt
        );
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn each_views_shift_is_found_in_a_limited_range() {
    let angles = degrees(-70.0, 4.0, 36);
    // Alternating signs leave next to no translation in them, which no data could show.
    let sizes = gaussian(36, 1);
    let shifts: Vec<f64> =
        (0..72).map(|i| sizes[i / 4 * 2 + i % 2] * if i % 4 < 2 { 2.0 } else { -2.0 }).collect();
    let given = scan(Kind::Parallel3d, &angles);
    let b = project_ellipsoids::<f32>(&given.shifts(&shifts).build().unwrap(), &BALLS).unwrap();
    let mut options = CalibrateOptions::default();
    options.shifts = true;
    let found = calibrate(&given.build().unwrap(), &b, &options).unwrap();
    let orbit = found.geometry.orbit().unwrap();
    let moved: Vec<f64> =
        orbit.shifts.iter().flat_map(|shift| [shift[0] + orbit.offset[0], shift[1]]).collect();
    let error = distance(&moved, &shifts) / 72f64.sqrt();
    assert!(error < 0.1 && found.residual[1] < 0.2 * found.residual[0], "{error} {:?}", found.residual);
}
