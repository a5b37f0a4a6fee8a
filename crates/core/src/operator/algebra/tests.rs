//! Random expressions, against the same expressions of dense matrices.

use super::Combination;
use crate::operator::{
    Axis, Callbacks, DenseMatrix, Direction, LineBuffer, Operator, Pair, Pairing, Products, Transposed,
    magnitudes,
};
use crate::runtime::random::{self, Generator};
use crate::{Buffers, Precision};
use faer::{Col, Mat, Scale};
use rand::RngExt;
use std::sync::Arc;

/// An operator with its A and its Bᵀ.
struct Known {
    operator: Arc<dyn Operator>,
    matrices: [Mat<f64>; 2],
}

fn dense(a: &Mat<f64>) -> Arc<dyn Operator> {
    let values: Vec<f64> = a.col_iter().flat_map(|column| column.iter().copied()).collect();
    Arc::new(DenseMatrix::new(a.shape(), values).unwrap())
}

struct Maker(Generator);

impl Maker {
    fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    fn matrix(&mut self, m: usize, n: usize) -> Mat<f64> {
        let least = [0.0, -1.0][self.below(2)];
        Mat::from_fn(m, n, |_, _| if self.below(3) == 0 { 0.0 } else { self.0.random_range(least..1.0) })
    }

    fn leaf(&mut self, m: usize, n: usize) -> Known {
        let (a, other) = (self.matrix(m, n), self.matrix(m, n));
        if self.below(3) > 0 {
            return Known { operator: dense(&a), matrices: [a.clone(), a] };
        }
        let pair = Pair::new(dense(&a), dense(&other.transpose().to_owned())).unwrap();
        Known { operator: Arc::new(pair), matrices: [a, other] }
    }

    fn expression(&mut self, depth: usize, m: usize, n: usize) -> Known {
        if depth == 0 {
            return self.leaf(m, n);
        }
        let depth = self.below(depth).max(depth / 2);
        let k = [1 + self.below(6), 40][usize::from(self.below(8) == 0)];
        let known = |operator: crate::Result<Combination<'static>>, matrix: &dyn Fn(usize) -> Mat<f64>| {
            Known { operator: Arc::new(operator.unwrap()), matrices: [matrix(0), matrix(1)] }
        };
        match self.below(9) {
            0 => {
                let (p, c) = (self.expression(depth, m, n), self.0.random_range(-2.0..2.0));
                known(Combination::multiple(p.operator, c), &|i| &p.matrices[i] * Scale(c))
            }
            1 => {
                let [p, q] = [0; 2].map(|_| self.expression(depth, m, n));
                known(Combination::sum(vec![p.operator, q.operator]), &|i| &p.matrices[i] + &q.matrices[i])
            }
            2 => {
                let (p, q) = (self.expression(depth, m, k), self.expression(depth, k, n));
                known(Combination::product(p.operator, q.operator), &|i| &p.matrices[i] * &q.matrices[i])
            }
            3 if m > 1 => {
                let top = 1 + self.below(m - 1);
                let (p, q) = (self.expression(depth, top, n), self.expression(depth, m - top, n));
                let stack = Combination::stack(Axis::Row, vec![p.operator, q.operator]);
                known(stack, &|i| faer::concat![[p.matrices[i]], [q.matrices[i]]])
            }
            4 if n > 1 => {
                let left = 1 + self.below(n - 1);
                let (p, q) = (self.expression(depth, m, left), self.expression(depth, m, n - left));
                let stack = Combination::stack(Axis::Column, vec![p.operator, q.operator]);
                known(stack, &|i| faer::concat![[p.matrices[i], q.matrices[i]]])
            }
            5 => {
                let p = self.expression(depth, k, n);
                let rows: Vec<usize> = (0..m).map(|_| self.below(k)).collect();
                let selection = Combination::selection(p.operator, Axis::Row, &rows);
                known(selection, &|i| Mat::from_fn(m, n, |r, c| p.matrices[i][(rows[r], c)]))
            }
            6 => {
                let p = self.expression(depth, m, k);
                let columns: Vec<usize> = (0..n).map(|_| self.below(k)).collect();
                let selection = Combination::selection(p.operator, Axis::Column, &columns);
                known(selection, &|i| Mat::from_fn(m, n, |r, c| p.matrices[i][(r, columns[c])]))
            }
            7 => {
                let p = self.expression(depth, m, n);
                known(Combination::matched(p.operator), &|_| p.matrices[0].clone())
            }
            _ => {
                let Known { operator, matrices: [a, other] } = self.expression(depth, n, m);
                let matrices = [other, a].map(|matrix| matrix.transpose().to_owned());
                Known { operator: Arc::new(Transposed::new(operator).unwrap()), matrices }
            }
        }
    }
}

#[track_caller]
fn assert_near(got: &[f64], want: Col<f64>, tolerance: f64) {
    let gap = (Col::from_fn(got.len(), |i| got[i]) - &want).norm_l2();
    assert!(gap <= tolerance * (1.0 + want.norm_l2()), "{got:?} is not {want:?}");
}

fn wave(length: usize) -> Vec<f64> {
    (0..length).map(|i| 1.5 + (i as f64).sin()).collect()
}

fn times(a: &Mat<f64>, v: &[f64]) -> Col<f64> {
    a * Col::from_fn(v.len(), |i| v[i])
}

/// `want` is the matrix of the product in this direction.
fn assert_is(operator: &dyn Operator, direction: Direction, want: &Mat<f64>) {
    let (v, w) = (wave(want.ncols()), wave(want.nrows()));
    let twice = operator.times(direction, &[vec![0.0; v.len()], v.clone()].concat()).unwrap();
    assert_near(&twice[w.len()..], times(want, &v), 1e-12);
    let single = operator.times(direction, &v.iter().map(|&v| v as f32).collect::<Vec<_>>()).unwrap();
    assert_near(&single.into_iter().map(f64::from).collect::<Vec<_>>(), times(want, &v), 1e-4);

    let mut transposed = vec![f64::NAN; v.len()];
    operator.apply_transposed(direction, 1, Buffers::F64(&w, &mut transposed)).unwrap();
    assert_near(&transposed, times(&want.transpose().to_owned(), &w), 1e-12);

    let absolute = Mat::from_fn(want.nrows(), want.ncols(), |i, j| want[(i, j)].abs());
    assert_near(&magnitudes::times(operator, direction, &v).unwrap(), times(&absolute, &v), 1e-12);

    let mut buffer = LineBuffer::default();
    for (axis, lines) in [(direction.axis(), want.as_ref()), (direction.axis().other(), want.transpose())] {
        for which in 0..lines.nrows() {
            let mut got = vec![0.0; lines.ncols()];
            let line = operator.line(direction, axis, which, &mut buffer).unwrap();
            line.entries().filter(|&(_, entry)| entry != 0.0).for_each(|(j, entry)| got[j] = entry);
            assert_near(&got, lines.row(which).transpose().to_owned(), 1e-12);
        }
    }
}

#[test]
fn random_expressions_are_their_matrices() {
    for seed in 0..300 {
        let mut maker = Maker(random::generator(seed));
        let (m, n) = (1 + maker.below(8), 1 + maker.below(8));
        let Known { operator, matrices: [a, other] } = maker.expression(4, m, n);
        assert_eq!(operator.shape(), (m, n));
        assert_is(&*operator, Direction::Forward, &a);
        assert_is(&*operator, Direction::Back, &other.transpose().to_owned());
        assert!(operator.pairing() == Pairing::Unmatched || a == other, "{seed}");
        let squares = Mat::from_fn(m, n, |i, j| a[(i, j)].powi(2));
        let norms = operator.weighted_row_norms(Some(&wave(n)), Precision::Double).unwrap();
        assert_near(&norms, times(&squares, &wave(n)), 1e-12);
    }
}

#[test]
fn a_part_that_is_known_by_its_products_keeps_its_limits() {
    let a = Maker(random::generator(1)).matrix(3, 3);
    let (forward, back) = (dense(&a), dense(&a));
    let functions = Callbacks::<f64>::new((3, 3), move |x, y| forward.forward(x, y))
        .with_back(Pairing::Unknown, move |y, x| back.back(y, x));
    let square = Combination::product(dense(&a), Arc::new(functions)).unwrap();
    assert!(square.is_thread_bound() && square.pairing() == Pairing::Unknown);
    let mut buffer = LineBuffer::default();
    let row = square.line(Direction::Forward, Axis::Row, 1, &mut buffer).unwrap();
    assert_near(&[row.dot(&wave(3))], times(&(&a * &a), &wave(3)).subrows(1, 1).to_owned(), 1e-12);
    assert!(Combination::matched(Arc::new(square)).is_err());
}

#[test]
fn what_does_not_fit_is_refused() {
    let ones = |m, n| dense(&Mat::ones(m, n));
    let blamed = |made: crate::Result<Combination<'_>>| made.err().unwrap().to_string();
    assert!(blamed(Combination::multiple(ones(1, 1), f64::NAN)).starts_with("c: "));
    assert!(blamed(Combination::sum(vec![ones(2, 3), ones(3, 2)])).contains("3 x 2"));
    assert!(blamed(Combination::product(ones(2, 3), ones(2, 3))).starts_with("right: has 2 rows"));
    assert!(
        blamed(Combination::stack(Axis::Row, vec![ones(2, 3), ones(2, 2)])).contains("part 2 has 2 columns")
    );
    assert!(blamed(Combination::stack(Axis::Row, Vec::new())).starts_with("parts: "));
    assert!(blamed(Combination::selection(ones(2, 3), Axis::Row, &[1, 2])).starts_with("lines: entry 2"));
    let doubled = |a, _| Combination::multiple(a, 2.0).map(|twice| Arc::new(twice) as Arc<dyn Operator>);
    assert!((0..100_000).try_fold(ones(1, 1), doubled).err().unwrap().to_string().contains("deep"));
}
