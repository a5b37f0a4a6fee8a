//! Small dense systems, and the algebra that the solvers' tests compare with.

pub use super::*;
pub use backray_core::operator::{Operator, Pairing};
pub use backray_spectrum::{Weight, Weighting, Weights};
pub use faer::{Col, Mat, Scale, mat};

use backray_core::geometry::{Kind, Scan};
use backray_core::operator::{Axis, Callbacks, DenseMatrix, Direction, LineBuffer, Pair, Products};
use backray_core::runtime::random::fill_normal;
use backray_core::{Error, Result};
use backray_projector::projector::{Model, Projector};
use faer::linalg::solvers::{Solve, SolveLstsq};
use std::fmt::Debug;
use std::sync::Arc;

pub fn column(values: &[f64]) -> Col<f64> {
    Col::from_fn(values.len(), |i| values[i])
}

pub fn slice(v: &Col<f64>) -> &[f64] {
    v.try_as_col_major().unwrap().as_slice()
}

pub fn gaussian(length: usize, seed: u64) -> Col<f64> {
    let mut values = vec![0.0; length];
    fill_normal(&mut values, 1000 + seed, 0);
    column(&values)
}

pub fn random(rows: usize, columns: usize, seed: u64) -> Mat<f64> {
    let values = gaussian(rows * columns, 1000 + seed);
    Mat::from_fn(rows, columns, |i, j| values[i + rows * j])
}

pub fn identity(n: usize) -> Mat<f64> {
    Mat::identity(n, n)
}

pub fn diagonal(values: &[f64]) -> Mat<f64> {
    Mat::from_fn(values.len(), values.len(), |i, j| if i == j { values[i] } else { 0.0 })
}

pub fn positive_definite(n: usize) -> Mat<f64> {
    let root = random(n, n, n as u64);
    &root * root.transpose() * Scale(1.0 / n as f64) + identity(n)
}

/// Unequal weights from 0.5 to 3.5.
pub fn graded_weights(m: usize) -> Vec<f64> {
    (0..m).map(|i| 0.5 + (i * i % 7) as f64 * 0.75).collect()
}

pub fn non_negative(x: Col<f64>) -> Col<f64> {
    Col::from_fn(x.nrows(), |j| x[j].max(0.0))
}

pub fn solved(a: &Mat<f64>, b: &Col<f64>) -> Col<f64> {
    a.partial_piv_lu().solve(b)
}

/// The x with the least ‖Ax − b‖.
pub fn minimiser(a: &Mat<f64>, b: &Col<f64>) -> Col<f64> {
    a.qr().solve_lstsq(b)
}

pub fn spectral_radius(c: &Mat<f64>) -> f64 {
    c.eigenvalues().unwrap().iter().map(|value| value.norm()).fold(0.0, f64::max)
}

/// The lower triangle of `c`, with its diagonal divided by ω, and 1 in place of a 0 on the diagonal.
pub fn relaxed_lower_triangle(c: &Mat<f64>, omega: f64) -> Mat<f64> {
    Mat::from_fn(c.nrows(), c.ncols(), |i, j| match c[(i, j)] {
        0.0 if i == j => 1.0,
        entry if i == j => entry / omega,
        entry if i > j => entry,
        _ => 0.0,
    })
}

/// An orthonormal basis of span{r, Cr, ..., Cᵏ⁻¹r}.
pub fn krylov_basis(c: &Mat<f64>, r: &Col<f64>, k: usize) -> Mat<f64> {
    let mut basis = Mat::<f64>::zeros(r.nrows(), 0);
    let mut next = r.clone();
    for size in 1..=k {
        let longer = Mat::from_fn(r.nrows(), size, |i, j| if j + 1 < size { basis[(i, j)] } else { next[i] });
        basis = longer.qr().compute_thin_Q();
        next = c * basis.col(size - 1);
    }
    basis
}

pub fn dense(a: &Mat<f64>) -> DenseMatrix<'static> {
    let values: Vec<f64> = a.col_iter().flat_map(|column| column.iter().copied()).collect();
    DenseMatrix::new(a.shape(), values).unwrap()
}

/// A parallel scan over half a turn.
pub fn projector(side: usize, views: usize, bins: usize) -> Projector {
    let angles: Vec<f64> = (0..views).map(|view| 3.0 + 180.0 * view as f64 / views as f64).collect();
    let geometry = Scan::new(Kind::Parallel).grid(&[side, side]).angles(&angles).bins(&[bins]).build();
    Projector::new(geometry.unwrap(), Model::Joseph).unwrap()
}

/// M and D, from their definitions.
pub struct DenseWeights {
    pub m: Mat<f64>,
    pub d: Mat<f64>,
}

impl DenseWeights {
    pub fn of(a: &Mat<f64>, weighting: Weighting) -> Self {
        let (m, n) = a.shape();
        let inverse = |count: usize, value: &dyn Fn(usize) -> f64| {
            diagonal(&(0..count).map(value).map(|v| if v == 0.0 { 0.0 } else { 1.0 / v }).collect::<Vec<_>>())
        };
        let s = |j: usize| a.col(j).iter().filter(|&&entry| entry != 0.0).count() as f64;
        let m_weight = match weighting {
            Weighting::Landweber => identity(m),
            Weighting::Cimmino => inverse(m, &|i| m as f64 * a.row(i).squared_norm_l2()),
            Weighting::Cav => inverse(m, &|i| (0..n).map(|j| s(j) * a[(i, j)].powi(2)).sum()),
            Weighting::Drop => inverse(m, &|i| a.row(i).squared_norm_l2()),
            Weighting::Sart => inverse(m, &|i| a.row(i).norm_l1()),
            Weighting::Kaczmarz => (a * a.transpose()).thin_svd().unwrap().pseudoinverse(),
            other => panic!("{other:?} has no definition here"),
        };
        let d = match weighting {
            Weighting::Drop => inverse(n, &s),
            Weighting::Sart => inverse(n, &|j| a.col(j).norm_l1()),
            _ => identity(n),
        };
        Self { m: m_weight, d }
    }
}

pub struct System {
    pub a: Mat<f64>,
    pub b: Col<f64>,
    /// B, if it is not Aᵀ.
    pub back: Option<Mat<f64>>,
}

impl System {
    const SIDE: usize = 8;
    pub const VIEWS: usize = 12;
    pub const BINS: usize = 12;
    /// The noise of one measurement of the scan.
    pub const SIGMA: f64 = 0.15;

    pub fn new(a: Mat<f64>, b: Col<f64>) -> Self {
        Self { a, b, back: None }
    }

    pub fn random(m: usize, n: usize) -> Self {
        Self::new(random(m, n, 1), gaussian(m, 2))
    }

    /// A random system in which a third of the entries of A are 0, as is all of row 1.
    pub fn sparse(m: usize, n: usize) -> Self {
        let Self { a, b, .. } = Self::random(m, n);
        Self::new(
            Mat::from_fn(m, n, |i, j| if i == 1 || (i * i + j + i * j) % 3 == 0 { 0.0 } else { a[(i, j)] }),
            b,
        )
    }

    pub fn scanner() -> Projector {
        projector(Self::SIDE, Self::VIEWS, Self::BINS)
    }

    pub fn phantom() -> Col<f64> {
        let bump = |index: usize, centre: f64| (-(index as f64 - centre).powi(2) / 6.0).exp();
        Col::from_fn(Self::SIDE.pow(2), |j| bump(j % Self::SIDE, 3.0) * bump(j / Self::SIDE, 4.5))
    }

    pub fn noisy_scan() -> Self {
        let scanner = Self::scanner();
        let (m, n) = scanner.shape();
        let mut a = Mat::zeros(m, n);
        let mut buffer = LineBuffer::default();
        for i in 0..m {
            let row = scanner.line(Direction::Forward, Axis::Row, i, &mut buffer).unwrap();
            row.entries().for_each(|(j, entry)| a[(i, j)] += entry);
        }
        let b = &a * Self::phantom() + gaussian(m, 3) * Scale(Self::SIGMA);
        Self::new(a, b)
    }

    /// This system with an unmatched B, whose entries have relative errors of about `share`.
    pub fn unmatched(self, share: f64) -> Self {
        let (m, n) = self.a.shape();
        let errors = random(n, m, 4);
        Self {
            back: Some(Mat::from_fn(n, m, |j, i| self.a[(i, j)] * (1.0 + share * errors[(j, i)]))),
            ..self
        }
    }

    /// This system with the absolute values of A and b.
    pub fn absolute(self) -> Self {
        let (m, n) = self.a.shape();
        Self::new(Mat::from_fn(m, n, |i, j| self.a[(i, j)].abs()), Col::from_fn(m, |i| self.b[i].abs()))
    }

    pub fn rows(&self, rows: &[usize]) -> Self {
        let n = self.a.ncols();
        Self {
            a: Mat::from_fn(rows.len(), n, |i, j| self.a[(rows[i], j)]),
            b: Col::from_fn(rows.len(), |i| self.b[rows[i]]),
            back: self.back.as_ref().map(|back| Mat::from_fn(n, rows.len(), |j, i| back[(j, rows[i])])),
        }
    }

    pub fn back(&self) -> Mat<f64> {
        self.back.clone().unwrap_or_else(|| self.a.transpose().to_owned())
    }

    pub fn operator(&self) -> Box<dyn Operator> {
        match &self.back {
            Some(back) => Box::new(Pair::new(Arc::new(dense(&self.a)), Arc::new(dense(back))).unwrap()),
            None => Box::new(dense(&self.a)),
        }
    }

    /// The system's operator as callbacks, which give products but no entries.
    pub fn functions(&self, pairing: Pairing) -> Callbacks<'static, f64> {
        let (a, back) = (dense(&self.a), dense(&self.back()));
        Callbacks::new(self.a.shape(), move |x, y| a.forward(x, y))
            .with_back(pairing, move |y, x| back.forward(y, x))
    }

    pub fn try_solve(&self, method: Method, limit: usize, options: &Options<'_>) -> Result<Solution<f64>> {
        solve(method, &*self.operator(), slice(&self.b), &[limit], None, options)
    }

    pub fn solve(&self, method: Method, limit: usize, options: &Options<'_>) -> Solution<f64> {
        self.try_solve(method, limit, options).unwrap()
    }

    /// b − Axₖ for k from 0 to `limit`.
    pub fn residuals(&self, method: Method, limit: usize) -> Vec<Col<f64>> {
        let every: Vec<usize> = (1..=limit).collect();
        let run =
            solve(method, &*self.operator(), slice(&self.b), &every, None, &Options::default()).unwrap();
        [self.b.clone()]
            .into_iter()
            .chain(run.iterates().map(|(_, x)| &self.b - &self.a * column(x)))
            .collect()
    }

    /// The x with the least (b − Ax)ᵀM(b − Ax) + λ²‖x‖².
    pub fn least_squares(&self, m: &Mat<f64>, lambda: f64) -> Col<f64> {
        let normal = self.a.transpose() * m * &self.a + identity(self.a.ncols()) * Scale(lambda * lambda);
        solved(&normal, &(self.a.transpose() * m * &self.b))
    }

    /// A Kaczmarz sweep down the rows is x + AᵀL⁻¹(b − Ax), for the relaxed lower triangle L of AAᵀ.
    pub fn swept_down(&self, x: &Col<f64>, omega: f64) -> Col<f64> {
        let mut r = &self.b - &self.a * x;
        relaxed_lower_triangle(&(&self.a * self.a.transpose()), omega)
            .solve_lower_triangular_in_place(r.as_mat_mut());
        x + self.a.transpose() * r
    }

    pub fn swept_up(&self, x: &Col<f64>, omega: f64) -> Col<f64> {
        self.rows(&(0..self.b.nrows()).rev().collect::<Vec<_>>()).swept_down(x, omega)
    }
}

pub fn last(solution: &Solution<f64>) -> Col<f64> {
    column(solution.last())
}

/// The last word of each warning's identifier.
pub fn warnings<T>(solution: &Solution<T>) -> Vec<&'static str> {
    solution.warnings.iter().filter_map(|warning| warning.id.rsplit(':').next()).collect()
}

#[track_caller]
pub fn assert_near(got: &Col<f64>, want: &Col<f64>, tolerance: f64, what: impl Debug) {
    let error = (got - want).norm_l2() / want.norm_l2();
    assert!(error <= tolerance, "the relative error {error:.2e} exceeds {tolerance:.0e}: {what:?}");
}

#[track_caller]
pub fn assert_refuses<T: Debug>(result: Result<T>, name: &str) {
    assert!(
        matches!(&result, Err(Error::InvalidArgument { argument, .. }) if argument == name),
        "{result:?}"
    );
}

/// Asserts that the run went past its final iterate, and returned the one whose index in the histories minimises
/// `value`.
#[track_caller]
pub fn assert_at_minimum(run: &Solution<f64>, stop: Stop, value: impl Fn(usize) -> f64) {
    let iterations = run.resnorm.len();
    let best = (0..iterations).min_by(|&i, &j| value(i).total_cmp(&value(j))).unwrap() + 1;
    assert_eq!((run.finaliter, run.stop), (best, stop));
    assert!(1 < best && best < iterations, "{best} of {iterations}");
}

/// What a least-squares method minimises in each Krylov space.
pub enum Measure {
    Residual,
    Gradient,
}

/// With diagonal weights M and D and a damping λ, the method is the plain one on [M^½A; λI]·D^½.
pub fn assert_minimises_over_krylov_spaces(method: Method, measure: Measure) {
    let system = System::random(20, 12);
    let (m, d) = (graded_weights(20), graded_weights(12));
    let weights = Some(Weights::Given(Weight::Diagonal(&m), Weight::Diagonal(&d)));
    let (m_ones, d_ones) = ([1.0; 20], [1.0; 12]);
    let weighted = Options { weights, damp: 1.5, ..Options::default() };
    for (options, m, d) in [(Options::default(), &m_ones[..], &d_ones[..]), (weighted, &m, &d)] {
        let stacked = |i: usize, j: usize| match i {
            0..20 => m[i].sqrt() * system.a[(i, j)],
            _ => options.damp * f64::from(u8::from(i - 20 == j)),
        };
        let a = Mat::from_fn(32, 12, |i, j| stacked(i, j) * d[j].sqrt());
        let b = Col::from_fn(32, |i| if i < 20 { m[i].sqrt() * system.b[i] } else { 0.0 });
        let normal = a.transpose() * &a;
        for k in 1..7 {
            let v = krylov_basis(&normal, &(a.transpose() * &b), k);
            let z = match measure {
                Measure::Residual => &v * minimiser(&(&a * &v), &b),
                Measure::Gradient => &v * minimiser(&(&normal * &v), &(a.transpose() * &b)),
            };
            let want = Col::from_fn(12, |j| d[j].sqrt() * z[j]);
            assert_near(&last(&system.solve(method, k, &options)), &want, 1e-10, (k, options.damp));
        }
    }
}
