//! A Krylov decomposition C·Vₖ = Vₖ₊₁·H, and the small least-squares problem that GMRES solves on one.

use super::basis::Basis;
use super::ritz::Ritz;
use super::square::Square;
use crate::operator::space::dot;
use crate::{Real, Result};
use faer::{Mat, MatRef};

pub struct Krylov<'s, 'a, T> {
    pub square: &'s mut Square<'a, T>,
    pub basis: Basis<'a, T>,
    /// H, in the top left corner.
    projection: Mat<f64>,
    size: usize,
    /// The subspace is invariant, so that it cannot grow.
    closed: bool,
    work: Vec<T>,
}

impl<'s, 'a, T: Real> Krylov<'s, 'a, T> {
    pub fn new(square: &'s mut Square<'a, T>, mut start: Vec<T>, largest: usize) -> Result<Self> {
        let mut basis = Basis::new(square.space, square.length, largest + 1)?;
        square.space.normalize(&mut start)?;
        basis.push(&start)?;
        Ok(Self {
            square,
            basis,
            projection: Mat::zeros(largest + 1, largest),
            size: 0,
            closed: false,
            work: start,
        })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    pub fn matrix(&self) -> MatRef<'_, f64> {
        self.projection.submatrix(0, 0, self.size, self.size)
    }

    /// Arnoldi steps, until the subspace has this size or closes.
    pub fn expand(&mut self, size: usize) -> Result<()> {
        while self.size < size && !self.closed {
            self.square.apply(self.basis.vector(self.size), &mut self.work)?;
            let column = self.basis.orthonormalize(&mut self.work)?;
            self.projection.col_as_slice_mut(self.size)[..column.len()].copy_from_slice(&column);
            self.size += 1;
            self.closed = column[self.size] == 0.0 || self.size == self.square.order();
            self.basis.push(&self.work)?;
        }
        Ok(())
    }

    /// The residual norm of a Ritz pair, as the decomposition gives it.
    pub fn residual(&self, ritz: &Ritz, which: usize) -> f64 {
        let last_row: Vec<f64> = self.projection.row(self.size).iter().take(self.size).copied().collect();
        ritz.vectors[which].iter().map(|part| dot(&last_row, part).powi(2)).sum::<f64>().sqrt()
    }

    /// Shrinks the subspace to the invariant subspace of H with these orthonormal columns.
    pub fn truncate(&mut self, kept: MatRef<'_, f64>) -> Result<()> {
        let size = kept.ncols();
        let image = self.projection.submatrix(0, 0, self.size + 1, self.size) * kept;
        self.projection.fill(0.0);
        self.projection
            .submatrix_mut(0, 0, size, size)
            .copy_from(kept.transpose() * image.subrows(0, self.size));
        self.projection.submatrix_mut(size, 0, 1, size).copy_from(image.subrows(self.size, 1));
        self.size = size;
        self.basis.rotate(kept)
    }
}

/// min ‖β·e₁ − H·y‖ for a Hessenberg matrix H that grows by columns, by Givens rotations.
pub struct LeastSquares {
    triangle: Vec<Vec<f64>>,
    rotations: Vec<(f64, f64)>,
    rotated: Vec<f64>,
}

impl LeastSquares {
    pub fn new(beta: f64) -> Self {
        Self { triangle: Vec::new(), rotations: Vec::new(), rotated: vec![beta] }
    }

    /// False, and nothing changes, if the column depends on the earlier ones.
    pub fn push(&mut self, mut column: Vec<f64>) -> bool {
        let last = self.triangle.len();
        for (i, &(cos, sin)) in self.rotations.iter().enumerate() {
            (column[i], column[i + 1]) =
                (cos * column[i] + sin * column[i + 1], cos * column[i + 1] - sin * column[i]);
        }
        let diagonal = column[last].hypot(column[last + 1]);
        if diagonal <= f64::EPSILON * dot(&column, &column).sqrt() {
            return false;
        }
        let (cos, sin) = (column[last] / diagonal, column[last + 1] / diagonal);
        column[last] = diagonal;
        self.rotated.push(-sin * self.rotated[last]);
        self.rotated[last] *= cos;
        self.rotations.push((cos, sin));
        self.triangle.push(column);
        true
    }

    pub fn solution(&self) -> Vec<f64> {
        let mut y = self.rotated[..self.triangle.len()].to_vec();
        for (j, column) in self.triangle.iter().enumerate().rev() {
            let value = y[j] / column[j];
            y[..j].iter_mut().zip(column).for_each(|(y, entry)| *y -= entry * value);
            y[j] = value;
        }
        y
    }

    /// β·e₁ − H·y.
    pub fn residual(&self) -> Vec<f64> {
        let mut residual = self.rotated.clone();
        for (i, &(cos, sin)) in self.rotations.iter().enumerate().rev() {
            (residual[i], residual[i + 1]) = (-sin * residual[i + 1], cos * residual[i + 1]);
        }
        residual
    }

    pub fn residual_norm(&self) -> f64 {
        self.rotated[self.triangle.len()].abs()
    }
}
