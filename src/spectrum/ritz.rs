//! The eigenpairs of a small real matrix, and real bases of its invariant subspaces.

use super::Complex64;
use super::basis::Basis;
use crate::{Error, Real, Result};
use faer::{Mat, MatRef};

/// Eigenpairs in a chosen order. A conjugate pair is listed once, by its member above the real axis.
pub struct Ritz {
    pub values: Vec<Complex64>,
    /// For each value a unit eigenvector: its real part, and its imaginary part if it has one.
    pub vectors: Vec<Vec<Vec<f64>>>,
}

pub fn did_not_converge<E>(_: E) -> Error {
    Error::Numerical("a small dense eigenproblem did not converge".into())
}

impl Ritz {
    /// In order of increasing `key`.
    pub fn new(matrix: MatRef<'_, f64>, key: fn(Complex64) -> f64) -> Result<Self> {
        let scale = matrix.norm_max();
        if scale == 0.0 {
            let first_axis = (0..matrix.nrows()).map(|i| f64::from(u8::from(i == 0))).collect();
            return Ok(Self { values: vec![Complex64::ZERO], vectors: vec![vec![first_axis]] });
        }
        let eigen = (matrix * faer::Scale(1.0 / scale)).eigen().map_err(did_not_converge)?;
        let values = eigen.S().column_vector();
        let mut order: Vec<usize> = (0..matrix.nrows()).filter(|&i| values[i].im >= 0.0).collect();
        order.sort_by(|&i, &j| key(values[i]).total_cmp(&key(values[j])));
        let vector = |&i: &usize| {
            let (column, norm) = (eigen.U().col(i), eigen.U().col(i).norm_l2());
            let parts =
                [column.iter().map(|v| v.re / norm).collect(), column.iter().map(|v| v.im / norm).collect()];
            parts.into_iter().take(if values[i].im > 0.0 { 2 } else { 1 }).collect()
        };
        Ok(Self {
            values: order.iter().map(|&i| values[i] * scale).collect(),
            vectors: order.iter().map(vector).collect(),
        })
    }

    /// The parts of the first Ritz vector, in the basis whose projection the matrix is.
    pub fn first_vector<T: Real>(&self, basis: &Basis<'_, T>) -> Result<Vec<Vec<T>>> {
        self.vectors[0].iter().map(|part| basis.combination(part)).collect()
    }

    /// Schur vectors for the eigenvalues `chosen`, in that order, up to `size` of them or one more to keep a
    /// pair whole. They end early where nearly parallel eigenvectors would spoil the invariance.
    pub fn schur_vectors(
        &self,
        matrix: MatRef<'_, f64>,
        chosen: impl Iterator<Item = usize>,
        size: usize,
    ) -> Mat<f64> {
        let (mut columns, mut ends): (Vec<&Vec<f64>>, Vec<usize>) = Default::default();
        for parts in chosen.map(|which| &self.vectors[which]) {
            if columns.len() >= size {
                break;
            }
            columns.extend(parts);
            ends.push(columns.len());
        }
        let vectors = Mat::from_fn(matrix.nrows(), columns.len(), |i, j| columns[j][i]).qr().compute_thin_Q();
        let (image, allowed) = (matrix * &vectors, 1e-11 * matrix.norm_l2());
        let is_invariant = |&end: &usize| {
            let (vectors, image) = (vectors.subcols(0, end), image.subcols(0, end));
            (image - vectors * (vectors.transpose() * image)).norm_l2() <= allowed
        };
        vectors.subcols(0, ends.iter().copied().rfind(is_invariant).unwrap_or(ends[0])).to_owned()
    }
}
