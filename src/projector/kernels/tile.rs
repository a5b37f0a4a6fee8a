//! A tile of the image under the back kernel: its work space, and the exact code for what the vectors cannot do.

use super::aligned;
use super::fan::Arc;
use super::simd::{GATHER_SPAN, Lanes, MAX_LANES};
use crate::projector::footprint::Footprint;
use crate::projector::plane::Plane;
use crate::projector::plane::beam::Beam;
use crate::{Real, Result};
use ndarray::ArrayViewMut3;

/// The most bins that a tile's shadow may cover.
pub const SPAN: usize = GATHER_SPAN;
/// A table leaves room for a gather from its last bin, and is staggered against the cache's sets.
const TABLE: usize = 2 * SPAN + 3 * MAX_LANES;
type Table<T> = [T; TABLE];

/// Tiles whose sums stay in the first cache, that look small from every source, and whose shadows fit a table.
pub fn tile_side<T, const S: usize>(plane: &Plane) -> [usize; 2] {
    let half = plane.size.map(|count| 0.45 * count as f64);
    let mut longest: f64 =
        if plane.parallel && plane.size[0].min(plane.size[1]) >= 192 { 64.0 } else { 32.0 };
    for beam in &plane.beams {
        let widening = beam.depth.spread([1.0; 2]) / (1.0 - beam.depth.spread(half));
        longest = longest.min(0.5 / widening).min(0.8 * SPAN as f64 / beam.most_bins_per_pixel(half));
    }
    let side = (longest as usize / 4 * 4).max(4);
    let most_pixels = 16384 / (size_of::<T>() * S.min(4));
    let rows = if side * side > 2 * most_pixels { side.min(32) } else { side };
    [rows, side.min(most_pixels / rows / 4 * 4)]
}

pub struct Tile<'a, V: Lanes, const S: usize> {
    pub plane: &'a Plane,
    corner: [usize; 2],
    output: ArrayViewMut3<'a, V::Element>,
    /// Blocks down and across.
    pub blocks: [usize; 2],
    pub centre: [f64; 2],
    pub arc: Arc<V::Element>,
    /// For each block: its centre's row and column in the tile; and for the current view its across, its depth,
    /// and MAGIC less and plus the start of its window.
    pub per_block: [&'a mut [V::Element]; 6],
    /// For each bin of a fan: the fields of its [`Ray`], and its length per step.
    pub rays: &'a mut [Table<V::Element>; 5],
    pub data: &'a mut [Table<V::Element>; S],
    pub sums: &'a mut [V::Element],
}

impl<'a, V: Lanes, const S: usize> Tile<'a, V, S> {
    /// The rows and columns of a block.
    pub const BLOCK: [usize; 2] = match V::COUNT {
        16 => [4, 4],
        8 => [4, 2],
        _ => [2, 2],
    };

    pub fn new(
        plane: &'a Plane,
        corner: [usize; 2],
        output: ArrayViewMut3<'a, V::Element>,
        numbers: &'a mut Vec<V::Element>,
    ) -> Result<Self> {
        let size = [output.dim().2, output.dim().1];
        let blocks = [0, 1].map(|axis| size[axis].div_ceil(Self::BLOCK[axis]));
        let (count, padded) = (blocks[0] * blocks[1], (blocks[0] * blocks[1]).next_multiple_of(MAX_LANES));
        let numbers = aligned(numbers, (5 + S) * TABLE + 6 * padded + count * S * V::COUNT)?;
        let (tables, rest) = numbers.split_at_mut((5 + S) * TABLE);
        rest.fill(V::Element::default());
        let (rays, data) = tables.as_chunks_mut().0.split_first_chunk_mut().expect("there are 5 + S tables");
        let (per_block, sums) = rest.split_at_mut(6 * padded);
        let mut per_block = per_block.chunks_exact_mut(padded);
        let per_block: [_; 6] = std::array::from_fn(|_| per_block.next().unwrap_or_default());
        for (block, (column, row)) in ndarray::indices((blocks[1], blocks[0])).into_iter().enumerate() {
            for (axis, index) in [row, column].into_iter().enumerate() {
                per_block[axis][block] = V::Element::of(
                    (index as f64 - 0.5 * (blocks[axis] - 1) as f64) * Self::BLOCK[axis] as f64,
                );
            }
        }
        let centre = [0, 1].map(|axis| {
            corner[axis] as f64 + 0.5 * (blocks[axis] * Self::BLOCK[axis] - 1) as f64 - plane.middle(axis)
        });
        let data = data.first_chunk_mut().expect("there are 5 + S tables");
        Ok(Self { plane, corner, output, blocks, centre, arc: Arc::flat(), per_block, rays, data, sums })
    }

    /// Adds the sums, which lie block by block, to the output.
    pub fn finish(mut self) {
        let [height, width] = Self::BLOCK;
        for (slice, mut image) in self.output.outer_iter_mut().enumerate() {
            for (column, mut pixels) in image.outer_iter_mut().enumerate() {
                let blocks =
                    self.sums[column / width * self.blocks[0] * S * V::COUNT..].chunks_exact(S * V::COUNT);
                let pixels = pixels.as_slice_mut().expect("a column is contiguous");
                for (pixels, block) in pixels.chunks_mut(height).zip(blocks) {
                    let sums = &block[slice * V::COUNT + column % width * height..][..height];
                    pixels.iter_mut().zip(sums).for_each(|(pixel, &sum)| *pixel += sum);
                }
            }
        }
    }

    #[inline(never)]
    pub fn add_ray<M: Footprint>(&mut self, beam: &Beam, bin: usize, measured: &[&[V::Element]; S]) {
        let track = self.plane.track::<M>(beam, bin);
        let size = [self.output.dim().2, self.output.dim().1];
        let [cells, lines] =
            [track.axis, 1 - track.axis].map(|axis| self.corner[axis]..self.corner[axis] + size[axis]);
        for line in track.lines_touching(cells.clone(), lines.clone()) {
            let (first, entries) = track.crossing::<M>(line as i32, 0.0);
            for (cell, entry) in (i64::from(first) - cells.start as i64..).zip(entries) {
                if entry != 0.0 && (0..cells.len() as i64).contains(&cell) {
                    let (cell, line) = (cell as usize, line - lines.start);
                    self.add_entry(
                        if track.axis == 0 { [cell, line] } else { [line, cell] },
                        bin,
                        entry,
                        measured,
                    );
                }
            }
        }
    }

    #[inline(never)]
    pub fn add_exactly<M: Footprint>(&mut self, beam: &Beam, measured: &[&[V::Element]; S]) {
        let (plane, (_, columns, rows)) = (self.plane, self.output.dim());
        for (column, row) in ndarray::indices((columns, rows)) {
            for (bin, entry) in
                plane.bins_seeing::<M>(beam, [self.corner[0] + row, self.corner[1] + column], 0.0)
            {
                self.add_entry([row, column], bin, entry, measured);
            }
        }
    }

    #[inline(always)]
    fn add_entry(
        &mut self,
        [row, column]: [usize; 2],
        bin: usize,
        entry: f64,
        measured: &[&[V::Element]; S],
    ) {
        for (slice, measured) in measured.iter().enumerate() {
            self.output[[slice, column, row]] += V::Element::of(entry) * measured[bin];
        }
    }
}
