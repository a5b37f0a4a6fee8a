//! Planes of numbers, laid out so that the four neighbours of any place are one short load or store.
//!
//! The table is made of pairs of entries, its *cells*. Cell (a, b) holds the entries (a, b) and (a, b + 1), so it and
//! the next cell hold all four. Two zeros lie on every side of a plane: a place outside is moved there, and no lane
//! needs a branch.

use crate::model::arithmetic::Rounding;
use crate::simd::{Element, Lanes, short_index};
use crate::work::aligned;
use backray_core::Result;
use std::ops::Range;

/// The most cells in a table. A cell's index has 16 bits, and so needs no bounds check.
const CELLS: usize = 1 << 16;
const NUMBERS: usize = 2 * CELLS + 2;
const BORDER: usize = 2;

pub struct Corners<'a, T> {
    numbers: &'a mut [T; NUMBERS],
    /// The numbers of entries in a plane, along a and b.
    size: [usize; 2],
}

/// The number of cells that this many planes of this size take.
pub const fn cells(planes: usize, size: [usize; 2]) -> usize {
    (size[0] + BORDER) * (planes * (size[1] + BORDER) + 1) + BORDER
}

pub const fn fit(planes: usize, size: [usize; 2]) -> bool {
    cells(planes, size) <= CELLS
}

impl<'a, T: Element> Corners<'a, T> {
    /// A table in `space`, whose old values are not cleared.
    #[inline(always)]
    pub fn new(space: &'a mut Vec<T>, size: [usize; 2]) -> Result<Self> {
        Ok(Self { numbers: aligned(space, NUMBERS)?.first_chunk_mut().expect("it has that length"), size })
    }

    #[inline(always)]
    fn cells_per_line(&self) -> usize {
        self.size[0] + BORDER
    }

    #[inline(always)]
    pub fn cells_per_plane(&self) -> usize {
        self.cells_per_line() * (self.size[1] + BORDER)
    }

    pub fn clear(&mut self, planes: usize) {
        self.numbers[..2 * cells(planes, self.size)].fill(T::zero());
    }

    /// The cells (a, `above` − 1) of a plane.
    #[inline(always)]
    fn line(&mut self, plane: usize, above: usize) -> &mut [[T; 2]] {
        let first = plane * self.cells_per_plane() + (above + BORDER - 1) * self.cells_per_line() + BORDER;
        &mut self.numbers.as_chunks_mut().0[first..][..self.size[0]]
    }

    /// Sets a plane of a cleared table. Entry (a, b) is at a + b·`stride`.
    #[inline(always)]
    pub fn set_plane(&mut self, plane: usize, values: &[T], stride: usize) {
        let lines = self.size[1];
        for (cell, &first) in self.line(plane, 0).iter_mut().zip(values) {
            cell[1] = first;
        }
        for b in 1..lines {
            let pairs = values[(b - 1) * stride..].iter().zip(&values[b * stride..]);
            for (cell, (&below, &above)) in self.line(plane, b).iter_mut().zip(pairs) {
                *cell = [below, above];
            }
        }
        for (cell, &last) in self.line(plane, lines).iter_mut().zip(&values[(lines - 1) * stride..]) {
            cell[0] = last;
        }
    }

    /// The transpose of [`set_plane`](Self::set_plane): adds both copies of each entry to `sums`.
    #[inline(always)]
    pub fn add_plane_to(&self, plane: usize, sums: &mut [T], stride: usize) {
        let per_line = self.cells_per_line();
        let cells = &self.numbers.as_chunks::<2>().0[plane * self.cells_per_plane() + per_line + BORDER..];
        for b in 0..self.size[1] {
            let pairs = cells[b * per_line..].iter().zip(&cells[(b + 1) * per_line..]);
            for (sum, (below, own)) in sums[b * stride..][..self.size[0]].iter_mut().zip(pairs) {
                *sum += below[1] + own[0];
            }
        }
    }

    /// A locator for places that each lane counts from its own entry of the first plane, whose indices are `whole`.
    #[inline(always)]
    pub fn locator<V: Lanes<Element = T>>(&self, whole: [V; 2]) -> Locator<V> {
        let border = V::constant(BORDER as f64);
        let per_line = V::constant(self.cells_per_line() as f64);
        Locator {
            low: [V::constant(0.0) - border - whole[0], V::constant(0.0) - border - whole[1]],
            high: [V::constant(self.size[0] as f64) - whole[0], V::constant(self.size[1] as f64) - whole[1]],
            origin: (whole[1] + border).times_plus(per_line, whole[0] + border),
            per_line,
        }
    }

    /// The corners of a vector of cells, in the order of `Footprint::corner_shares`.
    #[inline(always)]
    pub fn gather<V: Lanes<Element = T>>(&self, cells: &[T]) -> [V; 4] {
        let cells = &cells[..V::COUNT];
        V::from_quads(
            #[inline(always)]
            |lane| {
                self.numbers[2 * short_index(&cells[lane])..].first_chunk().expect("every cell has a next")
            },
        )
    }

    /// Adds the quads of some `batches`, of `size` samples each, to their cells. A load that overlaps a recent store
    /// must wait for it, so neighbouring samples of a batch are added far apart in time.
    #[inline(always)]
    pub fn scatter<V: Lanes<Element = T>, const N: usize>(
        &mut self,
        samples: &Samples<T, N>,
        batches: Range<usize>,
        size: usize,
    ) {
        let numbers = &mut *self.numbers;
        let cells = &samples.cells[batches.start * size..batches.end * size];
        let quads = &samples.quads[batches.start * size..batches.end * size];
        for turn in 0..size {
            let lane = 7 * turn % size;
            let slot = lane - lane % V::COUNT + V::quad_of(lane % V::COUNT);
            for (cells, quads) in cells.chunks_exact(size).zip(quads.chunks_exact(size)) {
                let quad = quads[slot];
                let sums: &mut [T; 4] = numbers[2 * short_index(&cells[lane])..]
                    .first_chunk_mut()
                    .expect("every cell has a next");
                *sums = [sums[0] + quad[0], sums[1] + quad[1], sums[2] + quad[2], sums[3] + quad[3]];
            }
        }
    }
}

/// Finds the cell of a [`Corners`] table that holds the four neighbours of a place.
#[derive(Clone, Copy)]
pub struct Locator<V> {
    low: [V; 2],
    high: [V; 2],
    /// The cell of the place (0, 0).
    pub origin: V,
    per_line: V,
}

pub struct Located<V> {
    /// MAGIC + the cell's index.
    pub cell: V,
    /// The place's offsets along a and b from the middle between its four neighbours, within ±½.
    pub offsets: [V; 2],
}

impl<V: Lanes> Locator<V> {
    /// Finds each lane's cell. Places are given less ½, so that the nearest integer is the lower neighbour.
    #[inline(always)]
    pub fn locate(&self, places: [V; 2]) -> Located<V> {
        let magic = V::constant(V::Element::MAGIC);
        let a = places[0].within(self.low[0], self.high[0]);
        let b = places[1].within(self.low[1], self.high[1]);
        let (rounded_a, whole_b) = (a + magic, b.nearest());
        Located {
            cell: whole_b.times_plus(self.per_line, self.origin) + rounded_a,
            offsets: [a - (rounded_a - magic), b - whole_b],
        }
    }
}

/// A batch of samples, between the loop that locates them and the one that uses them. As one loop, their chain of
/// operations would be too long for the processor to overlap.
#[repr(align(64))]
pub struct Samples<T, const N: usize> {
    pub cells: [T; N],
    pub shares: [[T; N]; 2],
    pub weights: [T; N],
    pub quads: [[T; 4]; N],
}

impl<T: Element, const N: usize> Samples<T, N> {
    #[inline(always)]
    pub fn new() -> Self {
        let zeros = [T::zero(); N];
        Self { cells: zeros, shares: [zeros; 2], weights: zeros, quads: [[T::zero(); 4]; N] }
    }

    /// Stores `value` times the `shares` of each corner, for the vector of samples from `at` on.
    #[inline(always)]
    pub fn set_quads<V: Lanes<Element = T>>(&mut self, at: usize, value: V, shares: [V; 4]) {
        let quads = [shares[0] * value, shares[1] * value, shares[2] * value, shares[3] * value];
        V::store_quads(quads, self.quads[at..].as_flattened_mut());
    }
}
