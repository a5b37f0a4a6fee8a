//! Several slices through a 2D kernel at once. The slices are interleaved in memory, so that one pixel or bin of all of
//! them fills a few whole vectors. A kernel works out its weights once and records them as [`TapRuns`], which are then
//! applied to all slices without permutes.

#![allow(unsafe_code)]

use super::simd::{Element, GATHER_SPAN, Lanes};
use backray_core::Real;

/// The number of slices that go through a 2D kernel together.
pub const INTERLEAVED_SLICES: usize = 16;
/// The values of one pixel or bin in all of the interleaved slices.
pub type Interleaved<T> = [T; INTERLEAVED_SLICES];
/// The spare entries that must follow the last one in use in a table of [`Interleaved`] values.
pub const TABLE_PADDING: usize = 2 * GATHER_SPAN;
/// The number of runs that [`TapRuns`] can hold.
pub const MAX_RUNS: usize = 16;

/// A list of weighted sums that wait to be applied to a table of [`Interleaved`] values. Each is a *run* of
/// neighbouring taps. The caller keeps the runs' numbers: for each vector of outputs, a run has a vector MAGIC + i,
/// where i is each lane's first tap from the run's start, and then a vector of weights for each tap.
pub struct TapRuns {
    /// Each run's start in the table, and its number of taps.
    runs: [(usize, usize); MAX_RUNS],
    count: usize,
    /// The number of vectors that the indices and weights of all runs fill.
    vectors: usize,
    /// The end of the taps that reach furthest into the table.
    furthest: usize,
}

impl TapRuns {
    #[inline(always)]
    pub fn new() -> Self {
        Self { runs: [(0, 0); MAX_RUNS], count: 0, vectors: 0, furthest: 0 }
    }

    #[inline(always)]
    pub fn vectors(&self) -> usize {
        self.vectors
    }

    #[inline(always)]
    pub fn push(&mut self, start: usize, taps: usize) {
        self.runs[self.count] = (start, taps);
        (self.count, self.vectors) = (self.count + 1, self.vectors + 1 + taps);
        self.furthest = self.furthest.max(start + taps);
    }

    /// Adds the weighted taps of every run to `sums`, and empties the list. `numbers` holds the indices and weights;
    /// those for successive vectors of outputs start `each` apart.
    #[inline(always)]
    pub fn apply<T: Element, V: Lanes<Element = T>>(
        &mut self,
        table: &[Interleaved<T>],
        numbers: &[T],
        each: usize,
        sums: &mut [T],
    ) {
        // Half of the lanes at a time make eight sums, which fit the registers and hide the latency.
        const SUMS: usize = 8;
        let (runs, vectors) = (&self.runs[..self.count], self.vectors);
        let table = &table[..self.furthest + GATHER_SPAN];
        V::enable(
            #[inline(always)]
            move || {
                let (lanes, parts) = (V::COUNT / 2, INTERLEAVED_SLICES / V::COUNT);
                for (half, sums) in sums.chunks_exact_mut(SUMS * V::COUNT).enumerate() {
                    let numbers = &numbers[half / 2 * each..][..vectors * V::COUNT];
                    let mut at = half % 2 * lanes;
                    let mut totals = [V::constant(0.0); SUMS];
                    for (k, total) in totals.iter_mut().enumerate() {
                        *total = V::load(&sums[k * V::COUNT..]);
                    }
                    for &(start, taps) in runs {
                        // SAFETY: `push` has counted every run's vectors, and `numbers` was cut to that many.
                        let number = |vector: usize, lane: usize| unsafe {
                            *numbers.get_unchecked(at + vector * V::COUNT + lane)
                        };
                        let mut firsts = [0; SUMS];
                        for (lane, first) in firsts[..lanes].iter_mut().enumerate() {
                            *first = start + number(0, lane).above_magic() as usize % GATHER_SPAN;
                        }
                        macro_rules! add {
                            ($taps:expr) => {
                                for tap in 0..$taps {
                                    for (k, total) in totals.iter_mut().enumerate() {
                                        let (lane, part) = (k / parts, k % parts);
                                        // SAFETY: start + tap is below `furthest`, and GATHER_SPAN more entries follow.
                                        let slices = unsafe { table.get_unchecked(firsts[lane] + tap) };
                                        let values = V::load(&slices[part * V::COUNT..]);
                                        *total = V::splat(number(1 + tap, lane)).times_plus(values, *total);
                                    }
                                }
                            };
                        }
                        match taps {
                            2 => add!(2),
                            3 => add!(3),
                            _ => add!(taps),
                        }
                        at += (1 + taps) * V::COUNT;
                    }
                    for (k, total) in totals.iter().enumerate() {
                        total.store(&mut sums[k * V::COUNT..]);
                    }
                }
            },
        );
        (self.count, self.vectors, self.furthest) = (0, 0, 0);
    }
}

/// Fills `interleaved` so that its k-th item holds entry k of every slice. The slices of `values` start `length` apart.
pub fn interleave<'a, T: Real>(
    values: &[T],
    length: usize,
    interleaved: impl Iterator<Item = &'a mut Interleaved<T>>,
) {
    // Slices often lie a power of two apart and share a cache set, so each is read a whole cache line at a time.
    let (mut interleaved, mut block) =
        (interleaved.peekable(), [[T::zero(); INTERLEAVED_SLICES]; INTERLEAVED_SLICES]);
    let mut first = 0;
    while interleaved.peek().is_some() {
        for (row, start) in block.iter_mut().zip((first..values.len()).step_by(length)) {
            match values[start..].first_chunk() {
                Some(entries) => *row = *entries,
                None => row[..values.len() - start].copy_from_slice(&values[start..]),
            }
        }
        for (entry, slices) in (0..INTERLEAVED_SLICES).zip(&mut interleaved) {
            *slices = std::array::from_fn(|slice| block[slice][entry]);
        }
        first += INTERLEAVED_SLICES;
    }
}
