//! Every capability through every wrapper.

use super::kinds::*;
use super::spy::Spy;
use backray::Precision;
use backray::geometry::{Kind, Scan};
use backray::operator::Direction::{Back, Forward};
use backray::operator::capability::{EntrySigns, LineCost};
use backray::operator::{Axis, Callbacks, LineBuffer, Operator, Pairing, Products, Update};
use backray::projector::{Model, Projector, Simd};
use backray::{Buffers, Result};
use backray_core::operator::StoredRows;
use std::sync::Arc;

type Wrap<'a> = &'a dyn Fn(Part) -> Part;

/// What each wrapper cannot pass on. The reasons stand where it lists its capabilities.
fn lacks(wrapper: &str) -> Vec<&'static str> {
    let of_any_formula = ["hint", "gradient", "geometry", "on_grid"];
    let own: &[&str] = match wrapper {
        "double transpose" => return vec![],
        "pair" | "transposed pair of transposes" => return vec!["gradient"],
        "sum" => &["norms", "gram", "update", "separation"],
        "product" => &["norms", "z_first", "gram", "update", "separation", "grid", "negligible"],
        "stack" | "transposed row of transposes" => &["negligible"],
        "stack with a matrix" => &["separation", "negligible"],
        "side by side" => &["z_first", "gram", "update", "grid", "negligible"],
        "selected columns" => &["z_first", "gram", "update", "grid"],
        _ => &[],
    };
    [&of_any_formula, own].concat()
}

fn first_view(a: &dyn Operator) -> Vec<usize> {
    a.views().unwrap().first().cloned().into_iter().flatten().collect()
}

fn updates(block: &dyn Operator) -> bool {
    let (m, n) = block.shape();
    [Forward, Back].into_iter().all(|matrix| {
        let buffers = Buffers::F64(&vec![1.0; m], &mut vec![0.0; n]);
        block.update(Update::new(matrix, None, &|_, _| {}), buffers).unwrap()
    })
}

/// The capabilities of projectors, through `wrap` and through `implement`, which gives them in one way or the other.
fn of_projectors(wrap: Wrap<'_>, implement: fn(Projector) -> Part) -> Vec<(&'static str, bool)> {
    let a = wrap(implement(fan(80, Model::Joseph)));
    let block = a.row_block(&first_view(&*a)).unwrap();
    let block = block.as_deref();
    let volume = wrap(implement(cone(Model::Joseph)));
    let scan = Scan::new(Kind::Parallel).grid(&[8, 8]).bins(&[12]).angles(&[0.0, 40.0, 80.0, 120.0]);
    let fourier =
        wrap(implement(Projector::new(scan.build().unwrap(), Model::Fourier).unwrap())).properties();
    let grid = *fan(90, Model::Joseph).geometry().unwrap().grid();
    // The portable kernels offer no Gram matrix.
    let has_gram = Simd::preferred() == Simd::Portable
        || block.is_some_and(|block| block.banded_gram().unwrap().is_some());
    vec![
        ("blocks", block.is_some()),
        ("z_first", volume.z_first_row_block(&first_view(&*volume)).unwrap().is_some()),
        ("gram", has_gram),
        ("update", block.is_some_and(|block| updates(block) && block.properties().updates_in_place)),
        ("views", first_view(&*a).len() == 120),
        ("separation", a.row_separation().is_some()),
        ("grid", a.grid().is_some()),
        ("geometry", a.geometry().is_some()),
        ("on_grid", a.on_grid(&grid).unwrap().is_some()),
        ("negligible", a.negligible_entry(Precision::Single) > 0.0),
        ("tolerance", fourier.fourier_tolerance == Some(1e-3)),
        ("signs", fourier.signs == EntrySigns::Oscillating),
        ("line_cost", fourier.line_cost == LineCost::Product && a.has_cheap_lines()),
    ]
}

/// The capabilities that show in which of the part's methods are called.
fn by_calls(wrap: Wrap<'_>) -> Vec<(&'static str, bool)> {
    let spy = Spy::on(fan(6, Model::Joseph));
    let a = wrap(spy.clone());
    let (m, n) = a.shape();
    let (x, y) = (vec![1.0; n], vec![1.0; m]);
    let calls = |work: &dyn Fn() -> Result<()>| spy.during(|| work().unwrap());
    let lines = calls(&|| a.line(Forward, Axis::Row, 1, &mut LineBuffer::default()).map(drop));
    let norms = calls(&|| a.weighted_row_norms(None, Precision::Double).and(a.column_counts()).map(drop));
    let magnitudes = calls(&|| a.apply_magnitudes(Forward, Buffers::F64(&x, &mut y.clone())));
    let gradient = calls(&|| a.residual_and_back(&x, &y, &|_| 1.0, &mut y.clone(), &mut x.clone()).map(drop));
    let slices = calls(&|| a.times(Back, &y.repeat(7)).map(drop));
    vec![
        ("entries", lines.contains(&"line") && !lines.contains(&"product")),
        ("hint", spy.during(|| a.expect_row(1)) == ["hint"]),
        ("norms", norms.is_empty()),
        ("magnitudes", !magnitudes.contains(&"line")),
        ("gradient", gradient == ["gradient"]),
        ("slices", !slices.contains(&"product")),
    ]
}

fn functions() -> Callbacks<'static, f32> {
    Callbacks::new((8, 6), |_, _| Ok(())).with_back(Pairing::Matched, |_, _| Ok(()))
}

fn of_functions(a: &dyn Operator) -> [(&'static str, bool); 2] {
    [("is_thread_bound", a.is_thread_bound()), ("precision", a.precision() == Precision::Single)]
}

#[test]
fn each_wrapper_passes_on_each_capability_that_it_can() {
    let mut wrong = Vec::new();
    for (name, wrap) in WRAPPERS {
        let mut found = of_projectors(&wrap, |a| Arc::new(a));
        // Implementations of the released trait get the same.
        assert_eq!(found, of_projectors(&wrap, |a| Spy::on(a)), "{name}");
        found.extend(by_calls(&wrap));
        found.extend(of_functions(&*wrap(Arc::new(functions()))));
        found.extend(of_functions(&*wrap(Spy::on(functions()))));
        for (capability, is_passed) in found {
            let is_unknown = capability == "gram" && Simd::preferred() == Simd::Portable;
            if !is_unknown && is_passed == lacks(name).contains(&capability) {
                wrong.push(format!("{name}: {capability} is {is_passed}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_transpose_a_pairs_back_part_and_stored_rows_keep_the_limits_of_functions() {
    let matrix: Part = Arc::new(backray::operator::DenseMatrix::new((8, 6), vec![1.0; 48]).unwrap());
    let rowless = pair(Arc::new(Callbacks::<f32>::new((8, 6), |_, _| Ok(()))), matrix.clone());
    let stored = StoredRows::if_needed(&*rowless).unwrap();
    assert!(stored.has_rows() && !rowless.has_rows());
    for a in [&*transposed(Arc::new(functions())), &*pair(matrix, Arc::new(functions())), &stored] {
        assert_eq!(of_functions(a).map(|(_, is_kept)| is_kept), [true; 2]);
    }
}

#[test]
fn a_pair_has_blocks_with_z_first_if_each_model_is_quick_in_its_own_direction() {
    let [joseph, pixel] = [Model::Joseph, Model::Pixel].map(|model| Arc::new(cone(model)) as Part);
    let rows = first_view(&*joseph);
    assert!(pair(joseph.clone(), pixel.clone()).z_first_row_block(&rows).unwrap().is_some());
    assert!(pair(pixel, joseph).z_first_row_block(&rows).unwrap().is_none());
}

#[test]
fn transposing_again_and_again_nests_nothing() {
    let a: Part = Arc::new(fan(6, Model::Line));
    let again = (0..1000).fold(a, |a, _| transposed(a));
    assert!(again.depth() <= 2 && again.geometry().is_some());
}
