//! What the fast paths of a wrapper compute, against its stored matrices.

use super::kinds::*;
use crate::support::*;
use backray::Precision;
use backray::geometry::{Kind, Scan};
use backray::operator::Direction::{Back, Forward};
use backray::operator::capability::VoxelOrder;
use backray::operator::{Axis, Combination, Operator, Pair, Products, SparseMatrix};
use backray::projector::{Model, Projector};
use backray::solver::{Blocks, Method, Options, Relaxation, solve};
use std::sync::Arc;

fn stored(a: &dyn Operator) -> Pair<'static> {
    let [forward, back] =
        [Forward, Back].map(|direction| Arc::new(SparseMatrix::store(a, direction).unwrap()));
    Pair::new(forward, back).unwrap()
}

/// Block and row methods give on `a` what they give on its stored matrices.
fn assert_solves_as_stored(a: &dyn Operator, what: &str) {
    let matrix = stored(a);
    let (m, n) = a.shape();
    let b = forward(a, &gaussian(n, 1).iter().map(|v| v * v).collect::<Vec<_>>());
    let graded: Vec<f64> = gaussian(m, 3).iter().map(|v| (v + 2.0).max(0.0)).collect();
    let views = a.views().unwrap();
    let mut by_view: Vec<Vec<usize>> = views.iter().map(|view| view.clone().collect()).collect();
    // One block reaches across parts, and takes any rows that lie in no view.
    by_view[1].extend(views[views.len() - 1].start..m);
    let mut options = Options::default();
    options.relaxpar = Relaxation::Fixed(0.7);
    let mut on_blocks = options;
    on_blocks.blocks = Some(Blocks::Listed(&by_view));
    let mut weighted = on_blocks;
    weighted.ray_weights = Some(&graded);
    for (method, options) in [
        (Method::Kaczmarz, options),
        (Method::BlockRow, on_blocks),
        (Method::BlockRow, weighted),
        (Method::Twin, on_blocks),
    ] {
        let [got, want] = [a, &matrix].map(|a| solve(method, a, &b, &[2], None, &options).unwrap().x);
        assert_close(&got, &want, 1e-9, (what, method));
    }
    let w: Vec<f64> = gaussian(n, 2).iter().map(|v| v.abs()).collect();
    let [got, want] = [a, &matrix].map(|a| a.weighted_row_norms(Some(&w), Precision::Double).unwrap());
    assert_close(&got, &want, 1e-12, (what, "norms"));
    assert_eq!(
        a.column_counts_where(&graded).unwrap(),
        matrix.column_counts_where(&graded).unwrap(),
        "{what}"
    );
    for (direction, length) in [(Forward, n), (Back, m)] {
        let [got, want] = [a, &matrix].map(|a| a.times(direction, &gaussian(7 * length, 4)).unwrap());
        assert_close(&got, &want, 1e-12, (what, "slices"));
    }
}

#[test]
fn each_wrapper_solves_as_its_stored_matrices_do() {
    for (name, wrap) in WRAPPERS {
        assert_solves_as_stored(&*wrap(Arc::new(fan(76, Model::Joseph))), name);
        assert_solves_as_stored(&*wrap(Arc::new(cone(Model::Joseph))), name);
    }
}

#[test]
fn so_do_unmatched_pairs_and_negative_multiples() {
    let of_plane = [Model::Joseph, Model::Pixel].map(|model| Arc::new(fan(76, model)) as Part);
    let of_volume = [Model::Joseph, Model::Pixel].map(|model| Arc::new(cone(model)) as Part);
    for [a, b] in [of_plane, of_volume] {
        assert_solves_as_stored(&*pair(a.clone(), b.clone()), "two models");
        let matrix: Part = Arc::new(SparseMatrix::store(&*b, Forward).unwrap());
        assert_solves_as_stored(&*pair(a.clone(), matrix), "a projector and a matrix");
        let negative = Combination::multiple(pair(a, b), -0.3).unwrap();
        assert_solves_as_stored(&negative, "a negative multiple");
    }
}

#[test]
fn a_selection_counts_a_row_as_often_as_it_lists_it() {
    let a: Part = Arc::new(fan(12, Model::Line));
    let rows: Vec<usize> = (0..60).map(|i| i * i % 50).collect();
    let selection = Combination::selection(a, Axis::Row, &rows).unwrap();
    assert_eq!(selection.column_counts().unwrap(), stored(&selection).column_counts().unwrap());
}

#[test]
fn rows_that_cut_the_views_of_a_large_scan_are_those_of_the_whole() {
    let angles: Vec<f64> = (0..500).map(|view| 0.3 * f64::from(view)).collect();
    let scan = Scan::new(Kind::Parallel).grid(&[300, 2]).bins(&[30]).angles(&angles);
    let a = Projector::new(scan.build().unwrap(), Model::Joseph).unwrap();
    let (m, n) = a.shape();
    let rows: Vec<usize> = (40..95).chain([m - 9]).collect();
    let block = backray_core::operator::quick_block(&a, &rows, VoxelOrder::Usual).unwrap().unwrap();
    let x = gaussian(n, 1);
    let ax = forward(&a, &x);
    assert_close(&forward(&*block, &x), &rows.iter().map(|&i| ax[i]).collect::<Vec<_>>(), 1e-12, "forward");
    let y: Vec<f64> = (0..m).map(|i| if rows.contains(&i) { ax[i] } else { 0.0 }).collect();
    let own: Vec<f64> = rows.iter().map(|&i| y[i]).collect();
    assert_close(&block.times(Back, &own).unwrap(), &a.times(Back, &y).unwrap(), 1e-12, "back");
    assert!(backray_core::operator::quick_block(&a, &[0, m - 1], VoxelOrder::Usual).unwrap().is_none());
}
