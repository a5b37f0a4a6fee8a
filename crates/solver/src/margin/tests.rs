use crate::{Margin, Method, Options, Solution, solve};
use backray_core::geometry::{Geometry, Kind, Scan};
use backray_core::operator::{Direction, Pair, Products, Transposed};
use backray_projector::problem::{project_ellipsoids, sample_ellipsoids};
use backray_projector::projector::{Model, Projector};
use backray_testing::{OBJECT, Setup, add_noise, arc, distance, ids};
use std::cell::Cell;
use std::sync::Arc;

fn projector(geometry: Geometry) -> Projector {
    Projector::new(geometry, Model::Joseph).unwrap()
}

fn cgls(geometry: Geometry, b: &[f64], margin: Option<Margin>) -> Solution<f64> {
    solve(Method::Cgls, &projector(geometry), b, &[10], None, &Options { margin, ..Options::default() })
        .unwrap()
}

#[test]
fn every_method_gives_the_part_of_the_larger_grid() {
    let setup = Setup { bins: 14, pitch: 1.2, ..Setup::new(Kind::Fan, arc(0.0, 30.0, 12)) };
    let b = setup.data();
    for &method in Method::ALL {
        let solve = |size: &[usize], margin| {
            let options = Options { margin: Some(margin), ..Options::default() };
            solve(method, &projector(setup.on(size, &[1.0, 0.0])), &b, &[2], None, &options).unwrap()
        };
        let whole = solve(&[7, 8], Margin::NONE).x;
        let part: Vec<f64> = (2..6).flat_map(|column| &whole[7 * column + 1..][..5]).copied().collect();
        let framed = solve(&[5, 4], Margin::Pixels([1, 2, 9]));
        assert_eq!(framed.x, part, "{method:?}");
        assert_eq!(framed.margin, Some([[1, 2, 0]; 2]));
    }
}

#[test]
fn starts_bounds_errors_and_callbacks_are_on_the_grid_that_was_asked_for() {
    let setup = Setup::new(Kind::Parallel, arc(0.0, 20.0, 9));
    let a = || Arc::new(projector(setup.on(&[4, 3], &[0.0; 2])));
    let pair = Pair::new(a(), Arc::new(Transposed::new(a()).unwrap())).unwrap();
    let mut ubound = [9.0; 12];
    ubound[4] = 0.25;
    let seen = Cell::new(0.0);
    let callback = |_, x: &[f64]| {
        seen.set(x[4] + x.len() as f64);
        Ok(false)
    };
    let options = Options {
        margin: Some(Margin::Auto),
        ubound: Some(&ubound),
        x_true: Some(&[1.0; 12]),
        callback: Some(&callback),
        ..Options::default()
    };
    let run = solve(Method::Sart, &pair, &setup.data(), &[1, 3], Some(&[0.5; 12]), &options).unwrap();
    assert!(run.x.len() == 24 && seen.get() == 12.25 && run.warnings.is_empty());
    assert!((run.error[2] - distance(run.last(), &[1.0; 12]) / 12f64.sqrt()).abs() < 1e-14);
    let with_rho = Options { rho: Some(1.0), ..options };
    assert!(
        solve(Method::Sart, &pair, &setup.data(), &[1], None, &with_rho)
            .unwrap_err()
            .to_string()
            .starts_with("rho")
    );
}

#[test]
fn an_object_wider_than_the_grid_or_the_view_is_noticed_and_held() {
    for (bins, size, centre) in [(48, 12, [-2.0, 0.0]), (20, 20, [0.0; 2])] {
        let setup = Setup { bins, ..Setup::new(Kind::Parallel, arc(0.0, 5.0, 36)) };
        let geometry = || setup.on(&[size; 2], &centre);
        let run = |margin| cgls(geometry(), &setup.data(), margin);
        let left_rim = |run: &Solution<f64>| run.x[size / 2 - 2..][..4].iter().sum::<f64>() / 4.0;
        let [without, with] = [run(None), run(Some(Margin::Auto))];
        assert!(ids(&without.warnings) == ["margin"] && left_rim(&without) > 1.4, "{}", left_rim(&without));
        assert!(
            with.warnings.is_empty() && (left_rim(&with) - 1.0).abs() < 0.2 * (left_rim(&without) - 1.0),
            "{}",
            left_rim(&with)
        );
        assert!(run(Some(Margin::NONE)).warnings.is_empty());
        let sart =
            solve(Method::Sart, &projector(geometry()), &setup.data(), &[1], None, &Options::default());
        assert!(sart.unwrap().warnings.is_empty());
    }
}

#[test]
fn an_object_that_fits_needs_none_with_noise_or_a_narrow_detector() {
    let setup = Setup::new(Kind::Fan, arc(0.0, 15.0, 24));
    let mut b = setup.data();
    add_noise(&mut b, 3.0);
    assert!(cgls(setup.geometry(), &b, None).warnings.is_empty());
    assert_eq!(cgls(setup.geometry(), &b, Some(Margin::Auto)).margin, Some([[0; 3]; 2]));

    let narrow = Setup { bins: 30, ..setup }.geometry();
    let filled: Vec<f64> =
        sample_ellipsoids::<f64>(&narrow, &OBJECT).unwrap().iter().map(|x| x + 1.0).collect();
    let b = projector(narrow.clone()).times(Direction::Forward, &filled).unwrap();
    assert!(cgls(narrow, &b, None).warnings.is_empty());
}

#[test]
fn an_object_longer_than_the_grid_gets_slices() {
    let angles = arc(0.0, 30.0, 12);
    let scan = Scan::new(Kind::Cone).grid(&[10, 10, 4]).bins(&[16, 8]).angles(&angles);
    let geometry = scan.source_origin(30.0).source_detector(30.0).build().unwrap();
    let b = project_ellipsoids(&geometry, &[[1.0, 0.8, 0.8, 1e3, 0.0, 0.0, 0.0, 0.0]]).unwrap();
    let highest = |run: &Solution<f64>| run.x.iter().copied().fold(0.0, f64::max);
    let without = cgls(geometry.clone(), &b, None);
    let with = cgls(geometry, &b, Some(Margin::Auto));
    assert!(
        ids(&without.warnings) == ["margin"] && highest(&without) > highest(&with) + 0.2,
        "{}",
        highest(&without)
    );
    assert!(matches!(with.margin, Some([[0, 0, 3..5], [0, 0, 3..5]])) && highest(&with) < 1.3, "{with:?}");
}
