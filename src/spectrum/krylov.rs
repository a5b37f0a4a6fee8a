//! A Krylov decomposition C·Vₖ = Vₖ₊₁·H.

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
