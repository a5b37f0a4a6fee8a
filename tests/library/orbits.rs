//! What the tilt, the shifts and the centre of a circular scan mean, judged by its projections.

use backray::geometry::{Geometry, Kind, Scan};
use backray::operator::{Direction, Products};
use backray::projector::{Model, Projector};

const ANGLES: [f64; 3] = [0.0, 50.0, 200.0];

fn scan(kind: Kind) -> Scan<'static> {
    let dimensions = kind.dimensions();
    let scan = Scan::new(kind).grid(&[6, 4, 4][..dimensions]).bins(&[9, 7][..dimensions - 1]);
    let scan = scan.angles(&ANGLES).pitch(&[1.3]);
    if kind.is_parallel() { scan } else { scan.source_origin(20.0).source_detector(30.0) }
}

fn projections(geometry: Geometry, model: Model, x: &[f64]) -> Option<Vec<f64>> {
    Some(Projector::new(geometry, model).ok()?.times(Direction::Forward, x).unwrap())
}

fn assert_same(got: &[f64], want: &[f64]) {
    assert!(got.len() == want.len() && want.iter().any(|&value| value != 0.0));
    assert!(got.iter().zip(want).all(|(a, b)| (a - b).abs() < 1e-11), "{got:?}\n{want:?}");
}

#[test]
fn a_tilt_turns_the_across_axis_toward_z_about_the_middle() {
    for kind in [Kind::Parallel3d, Kind::Cone, Kind::ConeCurved] {
        let upright = scan(kind).build().unwrap().views()[0];
        let view = scan(kind).tilt(30.0).build().unwrap().views()[0];
        assert_same(&view.across, &[1.3 * 0.75f64.sqrt(), 0.0, 0.65]);
        assert_same(&view.along, &[-0.65, 0.0, 1.3 * 0.75f64.sqrt()]);
        assert_eq!(view.source, upright.source);

        let displaced = scan(kind).offset(&[2.0, -3.0]);
        let middle = |scan: Scan<'_>| scan.build().unwrap().views()[1].detector;
        assert_eq!(middle(displaced.tilt(30.0)), middle(displaced));
    }
}

#[test]
fn a_shift_is_an_offset_of_one_view() {
    for &kind in Kind::ALL {
        let axes = kind.dimensions() - 1;
        let shifts = [&[0.0; 2][..axes], &[0.5, -1.0][..axes], &[0.0; 2][..axes]].concat();
        let shifted = scan(kind).offset(&[1.0, 2.0][..axes]).shifts(&shifts).build().unwrap();
        let displaced = scan(kind).offset(&[1.5, 1.0][..axes]).build().unwrap();
        assert_eq!(shifted.views()[1], displaced.views()[1]);
        assert_ne!(shifted.views()[2], displaced.views()[2]);
    }
}

#[test]
fn an_off_centre_grid_is_part_of_a_larger_one_in_every_model() {
    for &kind in Kind::ALL {
        let dimensions = kind.dimensions();
        let whole = scan(kind).build().unwrap();
        // Rows 0 to 2, columns 2 and 3, and slices 1 to 3.
        let part = scan(kind).grid(&[3, 2, 3][..dimensions]).centre(&[1.0, 1.5, 0.5][..dimensions]);
        let part = part.build().unwrap();
        let values: Vec<f64> = (0..part.grid().count()).map(|i| (i as f64).cos()).collect();
        let mut padded = vec![0.0; whole.grid().count()];
        for (i, value) in values.iter().enumerate() {
            let [row, column, slice] = part.grid().indices(i);
            padded[row + 6 * (column + 2) + 24 * (slice + dimensions - 2)] = *value;
        }
        for &model in Model::ALL {
            let Some(want) = projections(whole.clone(), model, &padded) else { continue };
            assert_same(&projections(part.clone(), model, &values).unwrap(), &want);
        }
    }
}

#[test]
fn what_has_no_meaning_is_refused_by_name() {
    let vectors = [0.0, 1.0, 0.0, 0.0, 1.0, 0.0];
    let listed = Scan::new(Kind::Parallel).grid(&[2, 2]).bins(&[2]).vectors(&vectors);
    for (scan, name) in [
        (scan(Kind::Fan).tilt(1.0), "tilt"),
        (scan(Kind::Cone).tilt(f64::NAN), "tilt"),
        (scan(Kind::Cone).shifts(&[1.0; 3]), "shifts"),
        (scan(Kind::Cone).centre(&[1.0; 2]), "centre"),
        (scan(Kind::Fan).centre(&[0.0, 19.0]), "centre"),
        (listed.shifts(&[1.0]), "shifts"),
    ] {
        assert!(scan.build().unwrap_err().to_string().starts_with(name), "{name}");
    }
}
