//! A symmetric matrix whose entries lie near its diagonal.

use crate::Result;
use crate::runtime::memory;

/// It starts as 0, and widens as entries are added.
#[derive(Debug, Clone)]
pub struct Banded {
    order: usize,
    /// One after another, from the main one on. Entry i of diagonal k is that in row i and column i + k.
    diagonals: Vec<f64>,
}

impl Banded {
    #[doc(hidden)]
    pub fn zero(order: usize) -> Result<Self> {
        Ok(Self { order, diagonals: memory::zeros("a banded matrix", order)? })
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
