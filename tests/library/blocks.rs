//! Sweeps on a projector, whose kernels take a view or a few at a time, against the same sweeps on its stored matrices.

use crate::reference::{KINDS, Setup};
use crate::support::*;
use backray::geometry::{Geometry, Kind, Scan};
use backray::operator::Direction::{self, Back, Forward};
use backray::operator::{Axis, Line, LineBuffer, Operator, Pair, Pairing, SparseMatrix, Weighting, Weights};
use backray::projector::{Model, Projector};
use backray::solver::{Blocks, Method, Options, Order, Relaxation, solve};
use backray::{Buffers, Precision};
use std::sync::Arc;

fn stored(a: &Projector) -> Box<dyn Operator> {
    let [forward, back] = [Forward, Back].map(|direction| SparseMatrix::store(a, direction).unwrap());
    match a.model(Forward) == a.model(Back) {
        true => Box::new(forward),
        false => Box::new(Pair::new(Arc::new(forward), Arc::new(back)).unwrap()),
    }
}

/// In single precision a block leaves alone the pixels that it sees too faintly, which a stored matrix does not. This
/// has the projector's own limit, but none of its short cuts.
struct ByWholeProducts(Projector);

impl Operator for ByWholeProducts {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> backray::Result<()> {
        self.0.apply(direction, slices, buffers)
    }

    fn line<'a>(
        &'a self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'a mut LineBuffer,
    ) -> backray::Result<Line<'a>> {
        self.0.line(direction, axis, which, buffer)
    }

    fn pairing(&self) -> Pairing {
        self.0.pairing()
    }

    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.0.negligible_entry(precision)
    }

    fn is_thread_bound(&self) -> bool {
        true
    }
}

/// The projections of a positive image, so that no grazing ray has noise to magnify.
fn data(a: &dyn Operator) -> Vec<f64> {
    forward(a, &gaussian(a.shape().1, 1).iter().map(|v| v * v).collect::<Vec<_>>())
}

/// Runs each case in both precisions, with every instruction set.
fn assert_as_stored(
    make: impl Fn() -> Projector,
    cases: &[(Method, Options<'_>)],
    what: impl std::fmt::Debug,
) {
    let matrix = stored(&make());
    let b = data(&*matrix);
    for (case, &(method, mut options)) in cases.iter().enumerate() {
        options.views = make().geometry().map(|geometry| geometry.views().len());
        let want = solve(method, &*matrix, &b, &[2], None, &options).unwrap().x;
        let want_single =
            solve::<f32>(method, &ByWholeProducts(make()), &cast(&b), &[2], None, &options).unwrap().x;
        for simd in instruction_sets() {
            let a = make().with_simd(simd).unwrap();
            let what = (case, method, simd, &what);
            assert_close(&solve(method, &a, &b, &[2], None, &options).unwrap().x, &want, 1e-9, what);
            let single = solve::<f32>(method, &a, &cast(&b), &[2], None, &options).unwrap().x;
            assert_close(&cast(&single), &cast(&want_single), 2e-3, ("f32", what));
        }
    }
}

fn with<'a>(change: impl FnOnce(&mut Options<'a>)) -> Options<'a> {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// The block methods, with a view a block and with several; with bounds for each pixel, and with ray weights.
fn assert_blocks_as_stored(make: impl Fn() -> Projector, what: impl std::fmt::Debug) {
    let (m, n) = make().shape();
    let views = make().geometry().unwrap().views().len();
    let ubound: Vec<f64> = gaussian(n, 2).iter().map(|v| 0.5 + v.abs()).collect();
    let graded: Vec<f64> = gaussian(m, 3).iter().map(|v| (v + 2.0).max(0.0)).collect();
    let even: Vec<f64> = graded.iter().map(|&w| 3.0 * f64::from(w > 0.0)).collect();
    let on = |count: usize, ray_weights| {
        with(|options| (options.blocks, options.ray_weights) = (Some(Blocks::Count(count)), ray_weights))
    };
    let mut bounded = on(views, None);
    (bounded.lbound, bounded.ubound) = (Some(&[0.1][..]), Some(&ubound[..]));
    let mut by_drop = on(views, Some(&even));
    (by_drop.weights, by_drop.relaxpar) = (Some(Weights::Named(Weighting::Drop)), Relaxation::Fixed(0.3));
    let cases = [
        (Method::OsSart, bounded),
        (Method::OsSart, on(2, None)),
        (Method::OsSart, on(views, Some(&graded))),
        (Method::Twin, on(views, Some(&even))),
        (Method::BlockRow, by_drop),
        (Method::Mlem, on(views, Some(&even))),
        (Method::Mlem, on(views, Some(&graded))),
    ];
    assert_as_stored(make, &cases, what);
}

fn volume(kind: Kind, size: [usize; 3], tilt: f64) -> Geometry {
    let bins = [size[0].max(size[1]) + 3, size[2] + 2];
    let scan =
        Scan::new(kind).grid(&size).bins(&bins).angles(&[3.0, 44.0, 95.0, 137.0, 200.0, 290.0]).tilt(tilt);
    let distance = 2.5 * bins[0] as f64;
    if kind.is_parallel() { scan } else { scan.source_origin(distance).source_detector(1.2 * distance) }
        .build()
        .unwrap()
}

#[test]
fn block_methods_on_small_scans() {
    assert_blocks_as_stored(
        || Projector::new(Setup::typical(Kind::Fan, 9, 6).geometry(), Model::Joseph).unwrap(),
        "fan",
    );
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn block_methods_in_a_plane() {
    for kind in KINDS {
        for &model in Model::ALL {
            let angles = vec![0.0, 31.0, 45.0, 90.1, 117.0, 160.0];
            let setup = Setup { grid: [70, 45], offset: 0.3, angles, ..Setup::typical(kind, 70, 0) };
            assert_blocks_as_stored(|| Projector::new(setup.geometry(), model).unwrap(), (kind, model));
            if kind == Kind::Parallel {
                // A coarse detector that covers a part of the grid, from both sides.
                let angles = vec![-90.0, 180.0, 200.0, 271.0, 315.0];
                let setup = Setup { bins: 9, pitch: 2.7, offset: 11.0, angles, ..setup };
                assert_blocks_as_stored(
                    || Projector::new(setup.geometry(), model).unwrap(),
                    ("coarse", model),
                );
            }
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn block_methods_in_a_volume() {
    for (kind, size, tilt, models) in [
        (Kind::Cone, [47, 20, 13], 0.0, [Model::Joseph; 2]),
        (Kind::Cone, [9, 18, 140], 1.0, [Model::Joseph; 2]),
        (Kind::ConeCurved, [19, 35, 17], 0.0, [Model::Joseph, Model::Pixel]),
        (Kind::Cone, [12, 13, 9], 30.0, [Model::Line; 2]),
        (Kind::Parallel3d, [18, 21, 19], 0.0, [Model::Joseph; 2]),
        (Kind::Parallel3d, [9, 12, 75], 0.0, [Model::Joseph, Model::Pixel]),
        (Kind::Parallel3d, [11, 8, 32], 0.0, [Model::Line; 2]),
    ] {
        let make = || Projector::pair(volume(kind, size, tilt), models[0], models[1]).unwrap();
        assert_blocks_as_stored(make, (kind, size, tilt));
    }
}

#[test]
fn a_block_in_which_z_runs_fastest_is_the_usual_one_with_its_columns_moved() {
    assert_columns_are_moved(Kind::Cone, [5, 18, 9]);
    assert_columns_are_moved(Kind::Parallel3d, [4, 5, 35]);
}

fn assert_columns_are_moved(kind: Kind, size: [usize; 3]) {
    let a = Projector::pair(volume(kind, size, 0.0), Model::Joseph, Model::Pixel).unwrap();
    let rows: Vec<usize> = (0..2 * a.geometry().unwrap().bins().iter().product::<usize>()).collect();
    let usual = a.row_block(&rows).unwrap().unwrap();
    let z_first = a.z_first_row_block(&rows).unwrap().unwrap();
    let moved = |x: &[f64]| {
        (0..x.len()).map(|j| x[j / size[2] + j % size[2] * size[0] * size[1]]).collect::<Vec<_>>()
    };
    let (x, y) = (gaussian(a.shape().1, 1), gaussian(rows.len(), 2));
    assert_close(&forward(&*z_first, &moved(&x)), &forward(&*usual, &x), 1e-14, "A");
    assert_close(&back(&*z_first, &y), &moved(&back(&*usual, &y)), 1e-14, "B");
    assert_eq!(z_first.column_counts().unwrap(), moved(&usual.column_counts().unwrap()));

    let norms =
        |block: &dyn Operator, s: &[f64]| block.weighted_row_norms(Some(s), Precision::Double).unwrap();
    assert_close(&norms(&*z_first, &moved(&x)), &norms(&*usual, &x), 1e-14, "norms");

    let mut transposed = vec![0.0; rows.len()];
    z_first.apply_transposed(Back, 1, Buffers::F64(&moved(&x), &mut transposed)).unwrap();
    assert!((dot(&transposed, &y) / dot(&x, &back(&*usual, &y)) - 1.0).abs() < 1e-12);
    let mut buffer = LineBuffer::default();
    let ray = z_first.line(Forward, Axis::Row, 115, &mut buffer).unwrap().dot(&moved(&x));
    let voxel = z_first.line(Back, Axis::Column, 400, &mut buffer).unwrap().dot(&y);
    assert_close(&[ray, voxel], &[forward(&*usual, &x)[115], back(&*z_first, &y)[400]], 1e-12, "lines");
}

/// Few views are shared among the threads in another way than many.
#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn each_view_alone_gives_its_part_of_the_whole_product_on_any_threads() {
    let angles: Vec<f64> = (0..70).map(|view| 5.1 * f64::from(view)).collect();
    let cone = |tilt: f64| {
        Scan::new(Kind::Cone)
            .grid(&[50, 30, 20])
            .bins(&[60, 30])
            .source_origin(150.0)
            .source_detector(170.0)
            .tilt(tilt)
    };
    for scan in [cone(0.0), cone(25.0), Scan::new(Kind::Parallel).grid(&[200, 150]).bins(&[260])] {
        for model in [Model::Joseph, Model::Pixel] {
            let a = Projector::new(scan.angles(&angles).build().unwrap(), model).unwrap();
            let x = gaussian(a.shape().1, 1);
            let whole = forward(&a, &x);
            let each = a.geometry().unwrap().bins().iter().product::<usize>();
            for (view, want) in whole.chunks(each).enumerate().step_by(9) {
                let block =
                    a.row_block(&(view * each..(view + 1) * each).collect::<Vec<_>>()).unwrap().unwrap();
                let [alone, shared] = [1, 3].map(|threads| on_threads(threads, || forward(&*block, &x)));
                assert_close(&alone, want, 1e-13, (model, view));
                assert_eq!(alone, shared);
            }
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn row_action_by_views() {
    let omega = |j: usize| Ok(1.5 / (j as f64).powf(0.1));
    for kind in KINDS {
        for &model in Model::ALL {
            for (bins, ratio) in [(121, 1.0), (260, 0.4)] {
                let typical = Setup::typical(kind, 80, 0);
                let angles = vec![0.0, 31.0, 45.0, 90.0, 134.0, 179.9];
                let setup = Setup { grid: [80, 69], bins, pitch: ratio * typical.pitch, angles, ..typical };
                let w: Vec<f64> = (0..6 * bins).map(|i| f64::from(i % 11 != 3 && i / bins != 1)).collect();
                let listed: Vec<usize> = (0..5 * bins)
                    .rev()
                    .chain([7, 8, 7])
                    .chain((bins..2 * bins).flat_map(|i| [i, i]))
                    .collect();
                let cases = [
                    (Method::Kaczmarz, Options::default()),
                    (
                        Method::Kaczmarz,
                        with(|o| {
                            (o.order, o.relaxpar) = (Order::Listed(&listed), Relaxation::Function(&omega))
                        }),
                    ),
                    (Method::SymKaczmarz, with(|o| (o.order, o.damp) = (Order::Spread, 0.1))),
                    (Method::Twin, with(|o| o.ray_weights = Some(&w))),
                ];
                assert_as_stored(
                    || Projector::new(setup.geometry(), model).unwrap(),
                    &cases,
                    (kind, model, bins),
                );
            }
        }
    }
}
