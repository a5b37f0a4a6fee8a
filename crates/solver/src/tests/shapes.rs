//! Shaped arrays in and out.

use crate::testing::*;
use backray_core::geometry::{Kind, Scan};
use backray_core::operator::{Arrays, Direction};
use backray_projector::projector::{Model, Projector};
use ndarray::{Array3, s};

#[test]
fn a_volume_comes_back_under_the_same_indices_from_any_layout() {
    let angles: Vec<f64> = (0..9).map(|view| 20.0 * f64::from(view)).collect();
    let geometry =
        Scan::new(Kind::Parallel3d).grid(&[3, 4, 2]).bins(&[6, 2]).angles(&angles).build().unwrap();
    let a = Projector::new(geometry, Model::Joseph).unwrap();
    let volume = Array3::from_shape_fn((3, 4, 2), |(i, j, k)| (i * i + 10 * j + 100 * k) as f64);
    let b = a.times_array(Direction::Forward, &volume).unwrap();
    assert_eq!(b.shape(), [6, 2, 9]);
    // The first view sums each column of each slice.
    assert_eq!(b[[2, 1, 0]], volume.slice(s![.., 1, 1]).sum());

    let start = volume.map(|_| 1.0).into_dyn();
    for b in [b.view(), b.as_standard_layout().view()] {
        let solution =
            solve_array(Method::Cgls, &a, b, &[1, 200], Some(start.view()), &Options::default()).unwrap();
        assert!((&solution.image() - &volume).iter().all(|error| error.abs() < 1e-9));
        assert!(solution.images().all(|(_, image)| image.shape() == [3, 4, 2]));
    }
    let error = solve_array(Method::Cgls, &a, b.t(), &[1], None, &Options::default()).unwrap_err();
    assert_eq!(error.to_string(), "b: is [9, 2, 6], but must be [6, 2, 9]; it looks transposed");
    assert_refuses(a.times_array(Direction::Forward, &[0.0; 48]), "x");
}
