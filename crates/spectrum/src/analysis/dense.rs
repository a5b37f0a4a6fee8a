//! Dense linear algebra for the analysis of small problems.

use backray_core::operator::{Axis, Direction, LineBuffer, Operator};
use backray_core::require;
use backray_core::runtime::{interrupt, memory};
use backray_core::{Error, Result};
use faer::{Col, ColRef, Mat, MatRef};

/// The most unknowns of a dense analysis. Factorisations cannot be interrupted, and at this size one takes minutes.
const MAX_UNKNOWNS: usize = 4096;

/// The dense matrix A (`Forward`) or B (`Back`). It first checks that there is memory for the factorisations too.
pub fn matrix(operator: &dyn Operator, direction: Direction) -> Result<Mat<f64>> {
    let (m, n) = operator.shape();
    require!(m > 0 && n > 0, "A", "is empty");
    require!(
        n <= MAX_UNKNOWNS && operator.collective().is_none(),
        "A",
        "has {n} unknowns, but dense analysis takes at most {MAX_UNKNOWNS}, in one process"
    );
    // faer aborts when memory runs out, so a trial allocation comes first.
    drop(memory::with_capacity::<f64>("dense analysis", (8 * n).saturating_mul(m + n))?);
    let (mut matrix, mut buffer) = (Mat::zeros(m, n), LineBuffer::default());
    let axis = if direction == Direction::Forward { Axis::Column } else { Axis::Row };
    for which in 0..axis.lengths((m, n)).0 {
        interrupt::poll()?;
        for (at, entry) in operator.line(direction, axis, which, &mut buffer)?.entries() {
            matrix[if axis == Axis::Column { (at, which) } else { (which, at) }] += entry;
        }
    }
    Ok(if direction == Direction::Forward { matrix } else { matrix.transpose().to_owned() })
}

fn failed<E>(_: E) -> Error {
    Error::Numerical("a singular value decomposition did not converge".into())
}

pub fn singular_values(matrix: MatRef<'_, f64>) -> Result<Vec<f64>> {
    interrupt::poll()?;
    matrix.singular_values().map_err(failed)
}

/// The 2-norm.
pub fn norm(matrix: MatRef<'_, f64>) -> Result<f64> {
    Ok(singular_values(matrix)?.first().copied().unwrap_or(0.0))
}

/// U, the singular values, and V.
pub fn singular_vectors(matrix: MatRef<'_, f64>) -> Result<(Mat<f64>, Vec<f64>, Mat<f64>)> {
    interrupt::poll()?;
    let svd = matrix.thin_svd().map_err(failed)?;
    Ok((svd.U().to_owned(), svd.S().column_vector().iter().copied().collect(), svd.V().to_owned()))
}

/// A singular value decomposition, cut to the numerical rank.
pub struct Svd {
    pub u: Mat<f64>,
    pub values: Vec<f64>,
    pub v: Mat<f64>,
}

impl Svd {
    pub fn new(matrix: MatRef<'_, f64>) -> Result<Self> {
        Self::relative_to(matrix, 0.0)
    }

    /// The SVD of a computed product. Its rounding errors, and so the rank threshold, are relative to `size`, the
    /// product of its factors' norms.
    pub fn relative_to(matrix: MatRef<'_, f64>, size: f64) -> Result<Self> {
        let (mut u, mut values, mut v) = singular_vectors(matrix)?;
        let floor = matrix.nrows().max(matrix.ncols()) as f64
            * f64::EPSILON
            * values.first().map_or(size, |largest| largest.max(size));
        values.retain(|&value| value > floor);
        u.truncate(u.nrows(), values.len());
        v.truncate(v.nrows(), values.len());
        Ok(Self { u, values, v })
    }

    pub fn largest(&self) -> f64 {
        self.values.first().copied().unwrap_or(0.0)
    }

    /// The smallest nonzero singular value.
    pub fn smallest(&self) -> f64 {
        self.values.last().copied().unwrap_or(f64::INFINITY)
    }

    /// The filtered SVD coefficients filter(Σ)·Uᵀb.
    pub fn coefficients(&self, b: ColRef<'_, f64>, filter: impl Fn(f64) -> f64) -> Col<f64> {
        let projected = self.u.transpose() * b;
        Col::from_fn(self.values.len(), |i| projected[i] * filter(self.values[i]))
    }

    /// The pseudoinverse times `other`.
    pub fn solve(&self, other: MatRef<'_, f64>) -> Mat<f64> {
        let projected = self.u.transpose() * other;
        &self.v
            * Mat::from_fn(projected.nrows(), projected.ncols(), |i, j| projected[(i, j)] / self.values[i])
    }
}
