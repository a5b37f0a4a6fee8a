//! A slab of the oversampled spectrum: a few of its lines, which one task transforms and interpolates.

use super::gridding::Taps;
use super::spoke::Spoke;
use backray_core::Real;
use backray_core::runtime::vectorized;
use num_complex::Complex;
use std::ops::Range;

/// Some lines of the spectrum. Each has `length` cells followed by a copy of its first W, so that no point's taps wrap
/// around. W is the width of the gridding kernel.
pub struct Slab<'a, T, const W: usize> {
    pub cells: &'a mut [Complex<T>],
    pub length: usize,
    /// The [`Spoke::cell`] along axis 0 of the points whose taps start in the slab's first line.
    pub first: isize,
    pub taps: &'a Taps<T, W>,
}

/// The distance between the starts of lines, in cells: an odd number of cache lines, which spreads them over the
/// cache's sets.
pub fn stride(length: usize, width: usize) -> usize {
    ((length + width).div_ceil(8) | 1) * 8
}

/// The W×W taps of the gridding kernel at one point of a spoke: the index of their first cell, and their weights along
/// each axis.
struct Point<T, const W: usize> {
    start: usize,
    line_weights: [T; W],
    cell_weights: [[T; 2]; W],
}

impl<T: Real, const W: usize> Slab<'_, T, W> {
    #[inline(always)]
    fn point(&self, spoke: &Spoke, harmonic: usize) -> Point<T, W> {
        let (line, line_offset) = spoke.cell(0, harmonic as i64 as f64);
        let (cell, cell_offset) = spoke.cell(1, harmonic as i64 as f64);
        let first_cell = cell as isize - (W / 2 - 1) as isize;
        let first_cell = if first_cell < 0 { first_cell + self.length as isize } else { first_cell };
        Point {
            start: (line as isize - self.first) as usize * stride(self.length, W) + first_cell as usize,
            line_weights: self.taps.weights(T::of(line_offset)),
            cell_weights: self.taps.doubled_weights(T::of(cell_offset)),
        }
    }

    /// Sets `values` to the spectrum at the spoke's harmonics from `first` on.
    pub fn interpolate(&self, spoke: &Spoke, first: usize, values: &mut [Complex<T>]) {
        let stride = stride(self.length, W);
        vectorized(
            #[inline(always)]
            || {
                for (harmonic, value) in (first..).zip(values) {
                    let Point { start, line_weights, cell_weights } = self.point(spoke, harmonic);
                    let cells = &self.cells[start..][..(W - 1) * stride + W];
                    let mut sums = [[T::zero(); 2]; W];
                    for (line, weight) in line_weights.into_iter().enumerate() {
                        for (sum, cell) in sums.iter_mut().zip(&cells[line * stride..][..W]) {
                            *sum = [sum[0] + weight * cell.re, sum[1] + weight * cell.im];
                        }
                    }
                    for (sum, weight) in sums.iter_mut().zip(cell_weights) {
                        *sum = [sum[0] * weight[0], sum[1] * weight[1]];
                    }
                    let mut count = W;
                    while count > 1 {
                        count /= 2;
                        for tap in 0..count {
                            sums[tap] =
                                [sums[tap][0] + sums[count + tap][0], sums[tap][1] + sums[count + tap][1]];
                        }
                    }
                    *value = Complex::new(sums[0][0], sums[0][1]);
                }
            },
        );
    }

    /// The transpose of [`Self::interpolate`]: spreads some `harmonics` of the spoke's whole `spectrum` onto the cells.
    pub fn spread(&mut self, spoke: &Spoke, harmonics: Range<usize>, spectrum: &[Complex<T>]) {
        // Neighbouring harmonics write overlapping cells, and a load that overlaps a recent store must wait for it. So
        // each pass takes harmonics that lie this far apart.
        const INTERLEAVE: usize = 4;
        let stride = stride(self.length, W);
        vectorized(
            #[inline(always)]
            || {
                for turn in 0..INTERLEAVE {
                    for harmonic in (harmonics.start + turn..harmonics.end).step_by(INTERLEAVE) {
                        let Point { start, line_weights, cell_weights } = self.point(spoke, harmonic);
                        let value = spectrum[harmonic];
                        let mut shares = cell_weights;
                        for share in &mut shares {
                            *share = [share[0] * value.re, share[1] * value.im];
                        }
                        let cells = &mut self.cells[start..][..(W - 1) * stride + W];
                        for (line, weight) in line_weights.into_iter().enumerate() {
                            for (cell, share) in cells[line * stride..][..W].iter_mut().zip(shares) {
                                *cell =
                                    Complex::new(cell.re + weight * share[0], cell.im + weight * share[1]);
                            }
                        }
                    }
                }
            },
        );
    }
}
