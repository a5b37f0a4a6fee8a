//! A symmetric matrix whose entries lie near its diagonal.

use crate::Result;
use crate::runtime::memory;

/// A symmetric banded matrix. It starts as 0, and widens as entries are added.
#[derive(Debug, Clone)]
pub struct Banded {
    order: usize,
    /// One after another, from the main one on. Entry i of diagonal k is that in row i and column i + k.
    diagonals: Vec<f64>,
    /// For AAᵀ, the rows of A that only graze the grid, in rising order.
    grazing: Vec<usize>,
}

impl Banded {
    #[doc(hidden)]
    pub fn zero(order: usize) -> Result<Self> {
        Ok(Self { order, diagonals: memory::zeros("a banded matrix", order)?, grazing: Vec::new() })
    }

    /// Adds to the entry in row i and column i + k, and so to its mirror image.
    #[doc(hidden)]
    pub fn add(&mut self, i: usize, k: usize, value: f64) -> Result<()> {
        if value != 0.0 {
            memory::grow("a banded matrix", &mut self.diagonals, (k + 1) * self.order)?;
            self.diagonals[k * self.order + i] += value;
        }
        Ok(())
    }

    /// For AAᵀ: notes the rows of A whose norm is below `grazing`, and takes those up to `negligible` as 0.
    #[doc(hidden)]
    pub fn mark_faint_rows(&mut self, negligible: f64, grazing: f64) -> Result<()> {
        for (i, norm_squared) in self.diagonals[..self.order].iter_mut().enumerate() {
            if *norm_squared <= negligible * negligible {
                *norm_squared = 0.0;
            } else if *norm_squared < grazing * grazing {
                memory::push("a banded matrix", &mut self.grazing, i)?;
            }
        }
        Ok(())
    }

    /// The rows that [`mark_faint_rows`](Self::mark_faint_rows) found to graze the grid. Kaczmarz's step with such a
    /// row is long, and would magnify the rounding of the kernels' products.
    #[doc(hidden)]
    pub fn grazing_rows(&self) -> &[usize] {
        &self.grazing
    }

    /// G ← S·G·S, for the diagonal matrix S with the entries `s(i)`.
    pub(super) fn scale(&mut self, s: impl Fn(usize) -> f64) {
        for (k, diagonal) in self.diagonals.chunks_exact_mut(self.order).enumerate() {
            let inside = diagonal.iter_mut().take(self.order.saturating_sub(k));
            inside.enumerate().for_each(|(i, entry)| *entry *= s(i) * s(i + k));
        }
    }

    /// The main diagonal.
    pub fn diagonal(&self) -> &[f64] {
        &self.diagonals[..self.order]
    }

    /// The inner product of row i with `v`.
    #[inline]
    pub fn row_times(&self, i: usize, v: &[f64]) -> f64 {
        let mut sum = self.diagonals[i] * v[i];
        for (k, diagonal) in self.diagonals.chunks_exact(self.order).enumerate().skip(1) {
            if i + k < self.order {
                sum += diagonal[i] * v[i + k];
            }
            if k <= i {
                sum += diagonal[i - k] * v[i - k];
            }
        }
        sum
    }
}
