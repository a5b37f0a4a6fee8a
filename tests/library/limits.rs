//! Bad input, great sizes, memory and interrupts, through the Rust interface.

use crate::reference::Setup;
use crate::support::*;
use backray::geometry::{Kind, Scan};
use backray::operator::{Axis, Callbacks, Direction, Operator, Pairing, Products, SparseMatrix};
use backray::projector::{Model, Projector};
use backray::solver::{Method, Options, solve};
use backray::{Error, runtime};
use std::rc::Rc;

#[test]
fn a_bad_scan_is_refused_by_name() {
    let good = Scan::new(Kind::Fan)
        .grid(&[8, 8])
        .bins(&[9])
        .angles(&[0.0, 45.0])
        .source_origin(20.0)
        .source_detector(30.0);
    good.build().unwrap();
    for (scan, name) in [
        (good.grid(&[8]), "grid"),
        (good.grid(&[8, 0]), "grid"),
        (good.grid(&[1 << 24, 1 << 24]), "grid"),
        (good.pixel(&[-1.0]), "pixel"),
        (good.pixel(&[1.0, f64::NAN]), "pixel"),
        (good.bins(&[usize::MAX]), "bins"),
        (good.angles(&[]), "angles"),
        (good.angles(&[f64::INFINITY]), "angles"),
        (good.pitch(&[0.0]), "pitch"),
        (good.offset(&[1.0, 2.0]), "offset"),
        (good.source_origin(3.0), "source_origin"),
        (good.source_origin(5.0), "source_origin"),
        (good.source_detector(0.0), "source_detector"),
        (good.z_shift(1.0), "z_shift"),
        (good.vectors(&[0.0; 6]), "angles"),
        (Scan::new(Kind::Fan).grid(&[8, 8]).bins(&[9]).angles(&[0.0]), "source_origin"),
        (
            Scan::new(Kind::Fan).grid(&[8, 8]).bins(&[9]).vectors(&[0.0, 20.0, 0.0, -20.0, 0.0, 1.0]),
            "vectors",
        ),
        (Scan::new(Kind::Cone).grid(&[1 << 24; 3]).bins(&[9, 9]).angles(&[0.0]), "grid"),
    ] {
        assert_names(scan.build(), name);
    }
    let cone = Scan::new(Kind::Cone).grid(&[8; 3]).bins(&[9, 9]).angles(&[0.0]).source_detector(30.0);
    assert_names(cone.source_origin(3.0).build(), "source_origin");
    assert_names(Setup { pitch: 20.0, ..Setup::typical(Kind::FanCurved, 8, 3) }.try_geometry(), "pitch");
}

#[test]
fn a_sparse_matrix_goes_to_and_from_sprs() {
    let projector =
        Projector::pair(Setup::typical(Kind::Fan, 9, 5).geometry(), Model::Strip, Model::Pixel).unwrap();
    for direction in [Direction::Forward, Direction::Back] {
        let by_columns = SparseMatrix::store(&projector, direction).unwrap().to_sprs().unwrap();
        let input = gaussian(by_columns.cols(), 1);
        for matrix in [by_columns.to_csr(), by_columns] {
            assert_close(
                &forward(&SparseMatrix::from_sprs(&matrix).unwrap(), &input),
                &product::<f64>(&projector, direction, &input),
                1e-12,
                direction,
            );
        }
    }
    assert_names(SparseMatrix::new((2, 1), Axis::Column, &[0, 2], &[1, 0], vec![1.0, 1.0]), "indices");
    assert_names(projector.forward(&[0.0; 80], &mut [0.0; 70]), "x");
}

#[test]
fn what_cannot_fit_is_refused_at_once_with_its_size() {
    let huge = Scan::new(Kind::Parallel3d).grid(&[1 << 16; 3]).bins(&[2, 2]).angles(&[0.0]).build().unwrap();
    let error = Projector::new(huge, Model::Joseph).unwrap().times(Direction::Back, &[0.0; 4]).unwrap_err();
    assert!(matches!(error, Error::OutOfMemory { bytes, .. } if bytes == 2f64.powi(51)), "{error}");

    let large = Projector::new(
        Setup { angles: (0..2000).map(f64::from).collect(), ..Setup::typical(Kind::Parallel, 30_000, 0) }
            .geometry(),
        Model::Line,
    )
    .unwrap();
    assert!(matches!(SparseMatrix::store(&large, Direction::Forward), Err(Error::OutOfMemory { .. })));

    let (a, every): (_, Vec<usize>) = (
        Projector::new(Setup::typical(Kind::Parallel, 1000, 1).geometry(), Model::Line).unwrap(),
        (1..=10_000_000).collect(),
    );
    let error = solve(Method::Sart, &a, &[0.0; 1501], &every, None, &Options::default()).unwrap_err();
    assert!(error.to_string().starts_with("K (the saved iterates): needs 80000.000 GB"), "{error}");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn norms_of_1e8_singles_are_right() {
    const M: usize = 100_000_000;
    let nothing = |_: &[f32], _: &mut [f32]| Ok(());
    let mut options = Options::default();
    options.rho = Some(1.0);
    let solution = solve(
        Method::Landweber,
        &Callbacks::new((M, 1), nothing).with_back(Pairing::Matched, nothing),
        &vec![0.1f32; M],
        &[1],
        None,
        &options,
    )
    .unwrap();
    assert!((solution.resnorm[0] / (1e4 * f64::from(0.1f32)) - 1.0).abs() < 1e-9);
}

#[test]
fn every_method_can_be_interrupted() {
    let a = Projector::new(Setup::typical(Kind::Parallel, 64, 60).geometry(), Model::Joseph).unwrap();
    let (b, mut options): (Vec<f64>, _) =
        (gaussian(a.shape().0, 1).iter().map(|v| v.abs()).collect(), Options::default());
    (options.slack, options.tol) = (Some(usize::MAX), Some(0.0));
    // Slow iterations leave time for the check to be asked before any method converges.
    let slow = |_: usize, _: &[f64]| {
        std::thread::sleep(std::time::Duration::from_millis(15));
        Ok(false)
    };
    options.callback = Some(&slow);
    for &method in Method::ALL {
        runtime::set_interrupt_check(Some(Rc::new(|| true)));
        assert_eq!(
            solve(method, &a, &b, &[1 << 40], None, &options).unwrap_err(),
            Error::Cancelled,
            "{method:?}"
        );
    }
}
