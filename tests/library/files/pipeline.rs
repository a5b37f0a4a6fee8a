//! From simulated counts to a volume, against the phantom.

use super::making::*;
use crate::support::*;
use backray::Error;
use backray::files::{Angles, OpenScan, Reference, ScanOptions, Selection, read_images};
use backray::geometry::{Geometry, Kind, Scan};
use backray::pipeline::{Algorithm, Options, Step, Volume, reconstruct};
use backray::problem::{Ellipsoid, project_ellipsoids, sample_ellipsoids};
use backray::solver::{self, Method};
use std::path::Path;

const BINS: [usize; 2] = [48, 40];
const BALLS: [Ellipsoid; 3] = [
    [0.02, 0.6, 0.5, 0.8, 0.05, 0.0, 0.0, 30.0],
    [0.04, 0.2, 0.2, 0.2, 0.25, 0.0, 0.4, 0.0],
    [0.04, 0.15, 0.25, 0.15, -0.2, 0.15, -0.35, 0.0],
];

struct Simulated {
    truth: Geometry,
    /// As the scanner would state them.
    angles: Vec<f64>,
    counts: Vec<f32>,
}

impl Simulated {
    /// With an offset that nobody knows of, a source that has dimmed, and a dead pixel. A cone turns the other way.
    fn new(kind: Kind, tilt: f64) -> Self {
        let angles: Vec<f64> = (0..90).map(|view| 4.0 * f64::from(view)).collect();
        let turned: Vec<f64> =
            angles.iter().map(|angle| if kind == Kind::Cone { -angle } else { *angle }).collect();
        let scan =
            Scan::new(kind).grid(&[48, 48, 40]).bins(&BINS).angles(&turned).offset(&[2.3, 0.0]).tilt(tilt);
        let scan = if kind == Kind::Cone { scan.source_origin(150.0).source_detector(150.0) } else { scan };
        let truth = scan.build().unwrap();
        let b = project_ellipsoids::<f32>(&truth, &BALLS).unwrap();
        let noise = gaussian(b.len(), 1);
        let count = |i: usize| {
            if i % 1920 == 980 { 100.0 } else { 100.0 + 8000.0 * (-b[i]).exp() + 10.0 * noise[i] as f32 }
        };
        Self { truth, angles, counts: (0..b.len()).map(count).collect() }
    }

    fn options(&self) -> ScanOptions<'_> {
        given(|o| {
            o.white = Some(Reference::Level(10100.0));
            o.dark = Some(Reference::Level(100.0));
            o.angles = Some(Angles::Degrees(&self.angles));
            if self.truth.kind() == Kind::Cone {
                o.source_origin = Some(150.0);
                o.source_detector = Some(150.0);
                o.pitch = Some(&[1.0]);
            }
        })
    }

    fn run(&self, options: &Options) -> backray::Result<Volume> {
        reconstruct(&OpenScan::of_images(&self.counts, BINS, &self.options())?, options)
    }

    fn error(&self, volume: &Volume) -> f64 {
        let truth = sample_ellipsoids(&self.truth, &BALLS).unwrap();
        distance(&cast(&volume.x), &truth) / norm(&truth)
    }
}

fn asking<'a>(change: impl FnOnce(&mut Options<'a>)) -> Options<'a> {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// Column by column again.
fn written(path: &Path) -> Vec<f64> {
    cast(&read_images(path, &selecting(|s: &mut Selection| s.is_axis_horizontal = true)).unwrap().data)
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn an_imperfect_scan_comes_out_nearly_as_a_perfect_one() {
    for (kind, tilt) in [(Kind::Parallel3d, 0.0), (Kind::Cone, 2.0)] {
        let scan = Simulated::new(kind, tilt);
        let b = project_ellipsoids::<f32>(&scan.truth, &BALLS).unwrap();
        let mut volume = scan.run(&Options::default()).unwrap();
        let error = scan.error(&volume);
        assert!(
            volume.warnings.is_empty() && volume.summary.len() == 7,
            "{:?} {:?}",
            volume.warnings,
            volume.summary
        );
        assert_close(&cast(&volume.b), &cast(&b), 0.02, kind);
        volume.x = backray::analytic::fbp(&scan.truth, &b, Default::default()).unwrap();
        assert!(error < 1.1 * scan.error(&volume), "{error} {}", scan.error(&volume));

        let bare = scan
            .run(&asking(|o| {
                o.calibrate = Some(false);
                o.air = Some(0);
                o.stripes = Some(false);
            }))
            .unwrap();
        assert!(scan.error(&bare) > 2.0 * error && bare.calibration.is_none());
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn slabs_give_what_the_whole_gives() {
    let folder = folder();
    let path = folder.path().join("volume.tif");
    let mut plain = solver::Options::default();
    plain.margin = Some(solver::Margin::Pixels([0; 3]));
    let by = |method| Algorithm::Iterative { method, iterations: 20, options: &plain };
    for (kind, tilt, algorithm, memory, tolerance) in [
        (Kind::Cone, 0.0, Algorithm::default(), 5e5, 1e-5),
        (Kind::Cone, 2.0, Algorithm::default(), 5e5, 1e-5),
        (Kind::Parallel3d, 2.0, Algorithm::default(), 5e5, 1e-5),
        (Kind::Parallel3d, 0.0, by(Method::Sart), 2e6, 1e-5),
        (Kind::Parallel3d, 0.0, by(Method::OsSart), 2e6, 1e-5),
        (Kind::Parallel3d, 2.0, by(Method::Sart), 7e6, 1e-3),
        // These two take steps that depend on all the data that they have.
        (Kind::Parallel3d, 0.0, by(Method::Cgls), 2e6, 0.05),
        (Kind::Parallel3d, 0.0, by(Method::Tv), 7e6, 0.01),
    ] {
        let scan = Simulated::new(kind, tilt);
        let whole = scan
            .run(&asking(|o| {
                o.algorithm = algorithm;
                o.output = Some(&path);
            }))
            .unwrap();
        assert_eq!((written(&path), whole.slabs), (cast(&whole.x), 1));
        let slabs = scan
            .run(&asking(|o| {
                o.algorithm = algorithm;
                o.output = Some(&path);
                o.memory = Some(memory);
            }))
            .unwrap();
        assert!(slabs.x.is_empty() && slabs.slabs > 2, "{:?}", slabs.summary);
        assert_eq!(slabs.warnings, whole.warnings);
        assert_close(&written(&path), &cast(&whole.x), tolerance, &slabs.summary);
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn without_a_white_field_the_air_shows_what_the_data_is() {
    let scan = Simulated::new(Kind::Parallel3d, 0.0);
    let b = project_ellipsoids::<f32>(&scan.truth, &BALLS).unwrap();
    let options = given(|o| o.angles = Some(Angles::Degrees(&scan.angles)));
    let run = |data: &[f32]| {
        reconstruct(&OpenScan::of_images(data, BINS, &options)?, &asking(|o| o.stripes = Some(false)))
    };
    for change in [|b: f32| 700.0 * (-b).exp(), |b| b - 30.0] {
        let volume = run(&b.iter().copied().map(change).collect::<Vec<_>>()).unwrap();
        assert_close(&cast(&volume.b), &cast(&b), 0.01, &volume.summary);
    }
    assert_names(run(&cast(&gaussian(b.len(), 2))), "log");

    // An object that is wider than the view is no air.
    let wide = project_ellipsoids::<f32>(&scan.truth, &[[0.01, 1.6, 1.6, 9.0, 0.0, 0.0, 0.0, 0.0], BALLS[1]])
        .unwrap();
    assert_eq!(run(&wide).unwrap().b, wide);
}

#[test]
fn what_cannot_work_is_refused_before_the_work_and_nothing_is_lost() {
    let folder = folder();
    let path = nikon(folder.path());
    let scan = OpenScan::open(&path, &ScanOptions::default()).unwrap();
    let never = |_, _| panic!("the work began");
    let run = |options: Options| {
        reconstruct(
            &scan,
            &asking(|o| {
                *o = options;
                o.progress = Some(&never);
            }),
        )
    };
    let [view, nowhere, output] =
        ["nut_0002.tif", "nowhere/x.tif", "x.h5"].map(|name| folder.path().join(name));
    assert_names(run(asking(|o| o.output = Some(&view))), "output");
    assert_fails(run(asking(|o| o.output = Some(&nowhere))), &["folder does not exist"]);
    assert_fails(run(asking(|o| o.memory = Some(100.0))), &["memory: ", "'output'"]);
    let algorithm =
        Algorithm::Iterative { method: Method::Sart, iterations: 2, options: &Default::default() };
    assert_fails(
        run(asking(|o| {
            o.memory = Some(100.0);
            o.output = Some(&output);
            o.algorithm = algorithm;
        })),
        &["'fbp'"],
    );

    let mut bounded = solver::Options::default();
    bounded.lbound = Some(&[0.0]);
    let algorithm = Algorithm::Iterative { method: Method::Cgls, iterations: 2, options: &bounded };
    assert_names(run(asking(|o| o.algorithm = algorithm)), "lbound");

    let files = folder.path().read_dir().unwrap().count();
    let give_up =
        |step, share| if step == Step::Solving && share > 0.5 { Err(Error::Cancelled) } else { Ok(()) };
    let options = asking(|o| {
        o.memory = Some(4000.0);
        o.output = Some(&output);
        o.progress = Some(&give_up);
    });
    assert_eq!(reconstruct(&scan, &options).err(), Some(Error::Cancelled));
    assert_eq!(folder.path().read_dir().unwrap().count(), files);
}
