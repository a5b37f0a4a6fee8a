//! A Krylov decomposition C·V = V·H + v·bᵀ, where [V v] is orthonormal and V has k columns (Stewart, 2002).

use super::basis::Basis;
use super::complex_vector::ComplexVector;
use super::square::Square;
use backray_core::{Real, Result};
use faer::{ColRef, Mat, MatRef, RowRef};
use num_complex::Complex64;

pub struct Krylov<'s, 'a, T> {
    c: &'s mut Square<'a, T>,
    /// The orthonormal basis [V v].
    basis: Basis<'a, T>,
    /// The projected matrix [H; bᵀ], in the top left corner.
    projection: Mat<f64>,
    k: usize,
    /// Whether the subspace is invariant, so that it cannot grow.
    is_invariant: bool,
    work: Vec<T>,
}

impl<'s, 'a, T: Real> Krylov<'s, 'a, T> {
    pub fn new(c: &'s mut Square<'a, T>, mut start: Vec<T>, largest: usize) -> Result<Self> {
        let mut basis = Basis::new(c.space, c.length, largest + 1)?;
        c.space.normalize(&mut start)?;
        basis.push(&start)?;
        Ok(Self {
            c,
            basis,
            projection: Mat::zeros(largest + 1, largest),
            k: 0,
            is_invariant: false,
            work: start,
        })
    }

    pub fn size(&self) -> usize {
        self.k
    }

    pub fn is_invariant(&self) -> bool {
        self.is_invariant
    }

    pub fn h(&self) -> MatRef<'_, f64> {
        self.projection.submatrix(0, 0, self.k, self.k)
    }

    pub fn b(&self) -> RowRef<'_, f64> {
        self.projection.row(self.k).subcols(0, self.k)
    }

    /// Takes Arnoldi steps until the subspace has the dimension `size` or is invariant.
    pub fn expand(&mut self, size: usize) -> Result<()> {
        while self.k < size && !self.is_invariant {
            self.c.apply(self.basis.vector(self.k), &mut self.work)?;
            let column = self.basis.orthonormalize(&mut self.work)?;
            self.projection.col_as_slice_mut(self.k)[..column.len()].copy_from_slice(&column);
            self.k += 1;
            self.is_invariant = column[self.k] == 0.0 || self.k == self.c.order();
            self.basis.push(&self.work)?;
        }
        Ok(())
    }

    /// The residual estimate |bᵀy|, which takes no product. It equals ‖CVy − θVy‖ if Hy = θy.
    pub fn estimated_residual(&self, y: &ComplexVector<f64>) -> f64 {
        y.parts().map(|part| self.b() * ColRef::from_slice(part)).fold(0.0, f64::hypot)
    }

    /// The residual norm ‖CVy − θVy‖, computed with fresh products.
    pub fn measured_residual(&mut self, theta: Complex64, y: &ComplexVector<f64>) -> Result<f64> {
        let v_y = y.map(|part| self.basis.combination(part))?;
        self.c.residual(theta, &v_y)
    }

    /// V ← VQ, for orthonormal columns Q that span an invariant subspace of H.
    pub fn truncate(&mut self, q: MatRef<'_, f64>) -> Result<()> {
        let h = q.transpose() * self.h() * q;
        let b = self.b() * q;
        self.k = q.ncols();
        self.projection.fill(0.0);
        self.projection.submatrix_mut(0, 0, self.k, self.k).copy_from(h);
        self.projection.submatrix_mut(self.k, 0, 1, self.k).copy_from(b.as_mat());
        self.basis.rotate(q)
    }
}
