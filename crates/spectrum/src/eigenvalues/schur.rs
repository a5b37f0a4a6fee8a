//! The real Schur form of a small matrix, by Francis's QR algorithm (Golub and Van Loan, 2013, §7.5), and the
//! exchange of its blocks (Bai and Demmel, 1993). faer has both, but keeps them private.

use super::rotation::Rotation;
use backray_core::runtime::interrupt;
use backray_core::{Error, Result};
use faer::{Mat, MatRef, unzip, zip};
use num_complex::Complex64;
use std::ops::Range;

/// The most QR steps for splitting off one block. It is large since a defective eigenvalue converges only linearly.
const MAX_STEPS_PER_BLOCK: usize = 500;

/// H = `scale`·QTQᵀ with an orthogonal Q. T is block upper triangular, with a 1×1 block for each real eigenvalue and a
/// 2×2 block for each conjugate pair. A block is named by the range of its rows.
pub struct Schur {
    t: Mat<f64>,
    q: Mat<f64>,
    /// The largest magnitude in H. Dividing by it keeps products of entries from overflowing.
    scale: f64,
    /// Entries of T up to this size are rounding errors.
    negligible: f64,
}

/// A rotation of the coordinates `i` and `i + 1`.
struct PlaneRotation {
    i: usize,
    rotation: Rotation,
}

/// The matrix [a b; c d], whose eigenvalues are d + p ± √(p² + bc) with p = (a − d)/2.
struct TwoByTwo {
    c: f64,
    d: f64,
    p: f64,
    bc: f64,
}

pub fn did_not_converge() -> Error {
    Error::Numerical("a small dense eigenproblem did not converge".into())
}

impl Schur {
    pub fn new(h: MatRef<'_, f64>) -> Result<Self> {
        if !h.is_all_finite() {
            return Err(did_not_converge());
        }
        let n = h.nrows();
        let scale = h.norm_max().max(f64::MIN_POSITIVE);
        let t = Mat::from_fn(n, n, |i, j| h[(i, j)] / scale);
        let negligible = f64::EPSILON * t.norm_l2();
        let mut schur = Self { t, q: Mat::identity(n, n), scale, negligible };

        // Reduce to Hessenberg form.
        for j in 0..n {
            interrupt::poll()?;
            schur.clear_column(j, n, n);
        }
        // Split off blocks from the bottom up.
        let mut end = n;
        while end > 0 {
            let block = schur.converge_to_block(end)?;
            end = block.start;
            schur.split_if_real(block);
        }
        Ok(schur)
    }

    pub fn q(&self) -> MatRef<'_, f64> {
        self.q.as_ref()
    }

    /// The blocks from row `start` on.
    pub fn blocks(&self, start: usize) -> impl Iterator<Item = Range<usize>> {
        let n = self.t.nrows();
        let block_at = move |i: usize| {
            let is_pair = i + 1 < n && self.t[(i + 1, i)] != 0.0;
            (i < n).then_some(i..i + 1 + usize::from(is_pair))
        };
        std::iter::successors(block_at(start), move |block| block_at(block.end))
    }

    /// The eigenvalue of a block. Of a conjugate pair, it is the one above the real axis.
    pub fn eigenvalue(&self, block: &Range<usize>) -> Complex64 {
        let i = block.start;
        self.scale * if block.len() == 1 { self.t[(i, i)].into() } else { self.two_by_two(i).eigenvalue() }
    }

    /// The unit eigenvector of T for the first block's eigenvalue, without its trailing zeros.
    pub fn first_eigenvector(&self) -> Vec<Complex64> {
        if self.blocks(0).next() != Some(0..2) {
            return vec![Complex64::ONE];
        }
        let block = self.two_by_two(0);
        let z = block.offset();
        let norm = z.norm().hypot(block.c);
        vec![z / norm, (block.c / norm).into()]
    }

    /// Moves the block at row `from` up to the one at row `to`. If it meets a block whose eigenvalues rounding cannot
    /// tell from its own, that one goes on in its place.
    pub fn move_up(&mut self, mut from: usize, to: usize) {
        while from > to {
            let Some(lower) = self.blocks(from).next() else { return };
            let is_pair_above = from >= 2 && self.t[(from - 1, from - 2)] != 0.0;
            let upper = from - 1 - usize::from(is_pair_above)..from;
            from = upper.start;
            self.swap(upper, lower);
        }
    }

    fn two_by_two(&self, i: usize) -> TwoByTwo {
        let c = self.t[(i + 1, i)];
        let d = self.t[(i + 1, i + 1)];
        TwoByTwo { c, d, p: 0.5 * (self.t[(i, i)] - d), bc: self.t[(i, i + 1)] * c }
    }

    /// T ← GTGᵀ and Q ← QGᵀ. The two rows of T are zero left of `reach.start`, and the two columns from row `reach.end`
    /// on.
    fn rotate(&mut self, g: &PlaneRotation, reach: Range<usize>) {
        g.mix_rows(&mut self.t, reach.start);
        g.mix_columns(&mut self.t, reach.end);
        let n = self.q.nrows();
        g.mix_columns(&mut self.q, n);
    }

    /// Zeroes column `j` from below the subdiagonal up to row `end`. The columns that this mixes end at `reach`.
    fn clear_column(&mut self, j: usize, end: usize, reach: usize) {
        for i in (j + 2..end).rev() {
            if self.t[(i, j)] != 0.0 {
                self.rotate(&PlaneRotation::zeroing(&self.t, i, j), j..reach);
                self.t[(i, j)] = 0.0;
            }
        }
    }

    /// Takes QR steps until one or two rows that end at `end` have decoupled from those above.
    fn converge_to_block(&mut self, end: usize) -> Result<Range<usize>> {
        for step in 1..=MAX_STEPS_PER_BLOCK {
            interrupt::poll()?;
            let start = (1..end).rfind(|&i| self.t[(i, i - 1)].abs() <= self.negligible).unwrap_or(0);
            if start > 0 {
                self.t[(start, start - 1)] = 0.0;
            }
            if end - start <= 2 {
                return Ok(start..end);
            }
            let corner = self.two_by_two(end - 2);
            let sigma = if step % 10 == 0 {
                // An arbitrary shift breaks the symmetry on which the usual ones stall, as for a permutation.
                let size = corner.c.abs() + self.t[(end - 2, end - 3)].abs();
                corner.d + Complex64::from_polar(size, step as f64)
            } else {
                corner.eigenvalue()
            };
            self.francis_step(start..end, sigma);
        }
        Err(did_not_converge())
    }

    /// One implicit QR step on these rows, with the shifts σ and σ̄.
    fn francis_step(&mut self, rows: Range<usize>, sigma: Complex64) {
        let Range { start, end } = rows;
        let h = self.t.submatrix(start, start, 3, 2);
        // The first column of (H − σI)(H − σ̄I). Subtracting first keeps it accurate within a cluster.
        let x = (h[(0, 0)] - sigma).norm_sqr() + h[(0, 1)] * h[(1, 0)];
        let y = h[(1, 0)] * ((h[(0, 0)] - sigma.re) + (h[(1, 1)] - sigma.re));
        let z = h[(1, 0)] * h[(2, 1)];
        let lower = PlaneRotation { i: start + 1, rotation: Rotation::of(y, z) };
        let upper = PlaneRotation { i: start, rotation: Rotation::of(x, lower.rotation.r) };
        for g in [lower, upper] {
            self.rotate(&g, start..end.min(start + 4));
        }
        // Chase the bulge down and out.
        for j in start..end - 2 {
            self.clear_column(j, end.min(j + 4), end.min(j + 5));
        }
    }

    /// Makes a 2×2 block triangular if its eigenvalues are real.
    fn split_if_real(&mut self, block: Range<usize>) {
        if block.len() == 1 {
            return;
        }
        let i = block.start;
        let entries = self.two_by_two(i);
        if entries.c.abs() > self.negligible {
            let z = entries.offset();
            if z.im != 0.0 {
                return;
            }
            self.rotate(&PlaneRotation { i, rotation: Rotation::of(z.re, entries.c) }, block);
        }
        self.t[(i + 1, i)] = 0.0;
    }

    /// Exchanges two neighbouring blocks, unless that would change T by more than rounding.
    fn swap(&mut self, upper: Range<usize>, lower: Range<usize>) {
        let start = upper.start;
        let p = upper.len();
        let q = lower.len();
        let mut trial = self.t.submatrix(start, start, p + q, p + q).to_owned();

        // With T₁₁X − XT₂₂ = T₁₂, the columns of [−X; I] span the invariant subspace of T₂₂.
        let x = solve_sylvester(trial.as_ref(), p);
        let mut subspace =
            Mat::from_fn(p + q, q, |i, j| if i < p { -x[i + p * j] } else { f64::from(i - p == j) });
        let rotations = triangularize(&mut subspace);

        for g in &rotations {
            g.mix_rows(&mut trial, 0);
            g.mix_columns(&mut trial, p + q);
        }
        // Equal eigenvalues make X infinite.
        if !trial.is_all_finite() || trial.submatrix(q, 0, p, q).norm_max() > 10.0 * self.negligible {
            return;
        }
        for g in rotations {
            self.rotate(&PlaneRotation { i: start + g.i, ..g }, start..lower.end);
        }
        self.t.submatrix_mut(start + q, start, p, q).fill(0.0);
        self.split_if_real(start..start + q);
        self.split_if_real(start + q..lower.end);
    }
}

impl PlaneRotation {
    /// The rotation that zeroes the entry (i, j) against the entry above it.
    fn zeroing(matrix: &Mat<f64>, i: usize, j: usize) -> Self {
        Self { i: i - 1, rotation: Rotation::of(matrix[(i - 1, j)], matrix[(i, j)]) }
    }

    fn mix_rows(&self, matrix: &mut Mat<f64>, first_column: usize) {
        let (upper, lower) = matrix.get_mut(.., first_column..).two_rows_mut(self.i, self.i + 1);
        zip!(upper, lower).for_each(|unzip!(x, y)| [*x, *y] = self.rotation.apply([*x, *y]));
    }

    fn mix_columns(&self, matrix: &mut Mat<f64>, rows: usize) {
        let (left, right) = matrix.get_mut(..rows, ..).two_cols_mut(self.i, self.i + 1);
        zip!(left, right).for_each(|unzip!(x, y)| [*x, *y] = self.rotation.apply([*x, *y]));
    }
}

impl TwoByTwo {
    /// z = λ − d, for the λ above the real axis, or else the one further from d. Its eigenvector is (z, c).
    fn offset(&self) -> Complex64 {
        let discriminant = self.p * self.p + self.bc;
        if discriminant < 0.0 {
            Complex64::new(self.p, (-discriminant).sqrt())
        } else {
            (self.p + discriminant.sqrt().copysign(self.p)).into()
        }
    }

    /// The eigenvalue above the real axis, or if both are real the one nearer to d.
    fn eigenvalue(&self) -> Complex64 {
        let z = self.offset();
        if z.im != 0.0 || z.re == 0.0 { self.d + z } else { (self.d - self.bc / z.re).into() }
    }
}

/// Makes a matrix upper triangular by rotating its rows. Returns the rotations, in order.
fn triangularize(matrix: &mut Mat<f64>) -> Vec<PlaneRotation> {
    let mut rotations = Vec::new();
    for j in 0..matrix.ncols() {
        for i in (j + 1..matrix.nrows()).rev() {
            let g = PlaneRotation::zeroing(matrix, i, j);
            g.mix_rows(matrix, j);
            rotations.push(g);
        }
    }
    rotations
}

/// The solution X, by columns, of the Sylvester equation T₁₁X − XT₂₂ = T₁₂, where T₁₁ is the leading p×p part of `t`.
fn solve_sylvester(t: MatRef<'_, f64>, p: usize) -> Vec<f64> {
    let q = t.nrows() - p;
    let n = p * q;
    // One equation for each entry (i, j), with the right-hand side in the last column.
    let mut system = Mat::zeros(n, n + 1);
    for j in 0..q {
        for i in 0..p {
            let equation = i + p * j;
            for k in 0..p {
                system[(equation, k + p * j)] += t[(i, k)];
            }
            for k in 0..q {
                system[(equation, i + p * k)] -= t[(p + k, p + j)];
            }
            system[(equation, n)] = t[(i, p + j)];
        }
    }
    triangularize(&mut system);
    let mut x = vec![0.0; n];
    for i in (0..n).rev() {
        let known: f64 = (i + 1..n).map(|k| system[(i, k)] * x[k]).sum();
        x[i] = (system[(i, n)] - known) / system[(i, i)];
    }
    x
}
