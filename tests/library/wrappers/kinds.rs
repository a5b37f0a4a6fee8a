//! Every way to wrap an operator, and the projectors to try them on.

use backray::geometry::{Kind, Scan};
use backray::operator::{Axis, Combination, Operator, Pair, SparseMatrix, Transposed};
use backray::projector::{Model, Projector};
use std::sync::Arc;

pub type Part = Arc<dyn Operator>;

const ANGLES: [f64; 4] = [3.0, 50.0, 95.0, 200.0];

pub fn fan(side: usize, model: Model) -> Projector {
    let (grid, bins) = ([side; 2], [side + side / 2]);
    let scan = Scan::new(Kind::Fan).grid(&grid).bins(&bins).angles(&ANGLES);
    Projector::new(
        scan.source_origin(3.0 * side as f64).source_detector(3.0 * side as f64).build().unwrap(),
        model,
    )
    .unwrap()
}

pub fn cone(model: Model) -> Projector {
    let scan = Scan::new(Kind::Cone).grid(&[5, 4, 18]).bins(&[7, 20]).angles(&ANGLES);
    Projector::new(scan.source_origin(60.0).source_detector(70.0).build().unwrap(), model).unwrap()
}

fn shared(made: backray::Result<impl Operator + 'static>) -> Part {
    Arc::new(made.unwrap())
}

pub fn transposed(a: Part) -> Part {
    shared(Transposed::new(a))
}

pub fn pair(a: Part, b_transposed: Part) -> Part {
    shared(Pair::new(a, transposed(b_transposed)))
}

fn multiple(a: Part) -> Part {
    shared(Combination::multiple(a, 2.5))
}

/// A square matrix with one entry in each row, `shift` columns to the right of the diagonal.
pub fn band(order: usize, shift: usize) -> Part {
    let starts: Vec<usize> = (0..=order).collect();
    let columns: Vec<usize> = (0..order).map(|i| (i + shift) % order).collect();
    let entries: Vec<f64> = (0..order).map(|i| 1.0 + (i % 3) as f64).collect();
    shared(SparseMatrix::new((order, order), Axis::Row, &starts, &columns, entries))
}

type Wrapper = fn(Part) -> Part;

/// Each has the views of its part, first of all the part's first view.
pub const WRAPPERS: [(&str, Wrapper); 17] = [
    ("pair", |a| pair(a.clone(), a)),
    ("double transpose", |a| transposed(transposed(a))),
    ("transposed pair of transposes", |a| transposed(shared(Pair::new(transposed(a.clone()), a)))),
    ("matched", |a| shared(Combination::matched(pair(a.clone(), multiple(a))))),
    ("multiple", multiple),
    ("transposed multiple of a transpose", |a| transposed(multiple(transposed(a)))),
    ("pair of multiples", |a| shared(Pair::new(multiple(a.clone()), multiple(transposed(a))))),
    ("scaled rows", |a| shared(Combination::product(band(a.shape().0, 0), a))),
    ("sum", |a| shared(Combination::sum(vec![a.clone(), multiple(a)]))),
    ("product", |a| shared(Combination::product(a.clone(), band(a.shape().1, 1)))),
    ("stack", |a| shared(Combination::stack(Axis::Row, vec![a.clone(), multiple(a)]))),
    ("transposed row of transposes", |a| {
        transposed(shared(Combination::stack(Axis::Column, vec![transposed(a.clone()), transposed(a)])))
    }),
    ("stack with a matrix", |a| shared(Combination::stack(Axis::Row, vec![a.clone(), band(a.shape().1, 1)]))),
    ("side by side", |a| shared(Combination::stack(Axis::Column, vec![a.clone(), multiple(a)]))),
    ("selected views", |a| {
        let each = a.shape().0 / ANGLES.len();
        let rows: Vec<usize> = [0, 3, 1].iter().flat_map(|view| view * each..(view + 1) * each).collect();
        shared(Combination::selection(a, Axis::Row, &rows))
    }),
    ("selected columns", |a| {
        let columns: Vec<usize> = (0..a.shape().1).filter(|j| j % 5 != 0).rev().collect();
        shared(Combination::selection(a, Axis::Column, &columns))
    }),
    // The solvers make this one for ray weights, and for it borrow their operator.
    ("a solver's scaled rows", |a| {
        let scales = (0..a.shape().0).map(|i| (i % 4) as f64).collect::<Vec<_>>().leak();
        Arc::new(Combination::scaled_rows(&**Box::leak(Box::new(a)), scales))
    }),
];
