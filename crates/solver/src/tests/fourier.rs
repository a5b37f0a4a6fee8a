//! The methods on the model `fourier`, which has products but no entries.

use crate::testing::*;
use backray_core::geometry::{Kind, Scan};
use backray_core::operator::{Direction, Products};
use backray_projector::problem::sample_ellipsoids;
use backray_projector::projector::{Model, Projector};
use backray_testing::{OBJECT, arc};

#[test]
fn methods_that_need_only_products_converge_and_the_rest_refuse() {
    let angles = arc(0.3, 6.0, 30);
    let geometry =
        Scan::new(Kind::Parallel).grid(&[24; 2]).bins(&[34]).angles(&angles).offset(&[0.3]).build().unwrap();
    let x = column(&sample_ellipsoids(&geometry, &OBJECT).unwrap());
    let a = Projector::new(geometry, Model::Fourier).unwrap();
    let b = a.times(Direction::Forward, slice(&x)).unwrap();
    for method in [Method::Cgls, Method::Sart, Method::Landweber] {
        let solution = solve(method, &a, &b, &[40], None, &Options::default()).unwrap();
        assert!((column(&solution.x) - &x).norm_l2() < 0.2 * x.norm_l2(), "{method:?}");
    }
    for method in [Method::Kaczmarz, Method::Cimmino, Method::Drop, Method::Mlem] {
        let error = solve(method, &a, &b, &[1], None, &Options::default()).err().unwrap();
        assert!(error.to_string().contains("'fourier'"), "{method:?}: {error}");
    }
}
