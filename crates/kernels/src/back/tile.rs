//! A tile of the image under the back kernel: its work space, and the exact code for what the vectors cannot do.

use crate::exact::plane::Plane;
use crate::fan::ArcSeries;
use crate::interleaved::{INTERLEAVED_SLICES, Interleaved, TABLE_PADDING, TapRuns};
use crate::model::footprint::Footprint;
use crate::quotient::divide;
use crate::simd::{GATHER_SPAN, Lanes, MAX_LANES};
use crate::work::aligned;
use backray_core::operator::Quotient;
use backray_core::{Real, Result};
use ndarray::ArrayViewMut3;

/// The most bins that a tile's shadow may cover.
pub const SPAN: usize = GATHER_SPAN;
/// The length of a table with an entry for each bin of a shadow. It leaves room for a gather from the last bin, and
/// staggers the tables against the cache's sets.
const TABLE: usize = 2 * SPAN + 3 * MAX_LANES;
type Table<T> = [T; TABLE];
/// The number of arrays in [`Tile::per_block`].
pub const PER_BLOCK: usize = 8;
/// With interleaved slices, a *batch* of several views shares one pass over the sums. Each block has this many vectors
/// for the indices and weights of a batch.
pub const BATCH: usize = 34;
/// The most bins, over all its views, that a batch of interleaved data may hold.
const BATCH_BINS: usize = 2 * SPAN;
/// The most bytes that a tile's sums take for one slice, so that they stay in the L1 cache.
const MAX_TILE_BYTES: usize = 16384;
/// The most that the depth should change across a tile, relative to its least value. A tile that is large against its
/// distance from the source is left to the exact code.
const MAX_DEPTH_CHANGE: f64 = 0.5;

/// The rows and columns of a tile. Its sums should stay in the L1 cache (for interleaved slices, L2), it should be
/// small against its distance from every source, and its shadow should fit a table.
pub fn tile_side<T>(plane: &Plane, is_interleaved: bool) -> [usize; 2] {
    let half = plane.size.map(|count| 0.45 * count as f64);
    let is_large = plane.parallel && !is_interleaved && plane.size[0].min(plane.size[1]) >= 192;
    let mut longest: f64 = if is_large { 64.0 } else { 32.0 };
    for beam in &plane.beams {
        let widening = beam.depth.max_change([1.0; 2]) / (1.0 - beam.depth.max_change(half));
        longest =
            longest.min(MAX_DEPTH_CHANGE / widening).min(0.8 * SPAN as f64 / beam.most_bins_per_pixel(half));
    }
    let side = (longest as usize / 4 * 4).max(4);
    [side, side.min(MAX_TILE_BYTES / size_of::<T>() / side / 4 * 4)]
}

/// A rectangle of the image, with the sums of its back product. It is cut into *blocks* of one pixel for each lane.
pub struct Tile<'a, V: Lanes> {
    pub plane: &'a Plane,
    corner: [usize; 2],
    size: [usize; 2],
    /// The data, slice after slice. With a single slice, a second set of data may follow, whose back product gives the
    /// divisors.
    pub measured: &'a [V::Element],
    /// The data of several slices, interleaved. It is empty for a single slice.
    pub interleaved: &'a [Interleaved<V::Element>],
    /// The numbers of blocks down and across.
    pub blocks: [usize; 2],
    pub centre: [f64; 2],
    pub arc_series: ArcSeries<V::Element>,
    /// [`PER_BLOCK`] arrays with an entry for each block. Two hold the row and the column of its centre in the tile.
    /// The rest are for the current view: the centre's across, depth, 1/depth and q, its place in its window, and MAGIC
    /// plus the window's start.
    pub per_block: &'a mut [V::Element],
    /// Tables with an entry for each bin of a fan beam. For `strip` they hold the four numbers of the `LocalRay` along
    /// the bin's lower edge. For a model based on rays, the first two hold the ray's q and the scale of its
    /// measurement.
    pub rays: &'a mut [Table<V::Element>; 4],
    /// The scaled measurement of each bin of the shadow. With interleaved slices it is only the scale.
    pub data: &'a mut Table<V::Element>,
    pub divisor_data: &'a mut Table<V::Element>,
    /// The back product so far, block by block. Each pixel has one number, or one for each interleaved slice.
    pub sums: &'a mut [V::Element],
    pub divisors: &'a mut [V::Element],
    /// The batch of interleaved views that are not yet in the sums: a run for each view, its indices and weights for
    /// each block (`stored`), and its scaled data (`batch`).
    pub runs: TapRuns,
    pub stored: &'a mut [V::Element],
    batch: &'a mut [Interleaved<V::Element>],
    batch_bins: usize,
}

impl<'a, V: Lanes> Tile<'a, V> {
    /// The rows and columns of a block.
    pub const BLOCK: [usize; 2] = match V::COUNT {
        16 => [4, 4],
        8 => [4, 2],
        _ => [2, 2],
    };

    #[inline(never)]
    pub fn new(
        plane: &'a Plane,
        corner: [usize; 2],
        size: [usize; 2],
        (measured, interleaved): (&'a [V::Element], &'a [Interleaved<V::Element>]),
        numbers: &'a mut Vec<V::Element>,
    ) -> Result<Self> {
        let blocks = [0, 1].map(|axis| size[axis].div_ceil(Self::BLOCK[axis]));
        let (count, padded) =
            (blocks[0] * blocks[1], (blocks[0] * blocks[1] + 2).next_multiple_of(MAX_LANES));
        let (batch, stored, sums) = match interleaved.is_empty() {
            true => (0, 0, count * V::COUNT),
            false => (
                (BATCH_BINS + TABLE_PADDING) * INTERLEAVED_SLICES,
                count * BATCH * V::COUNT,
                count * INTERLEAVED_SLICES * V::COUNT,
            ),
        };
        let divisors =
            if interleaved.is_empty() && measured.len() > plane.beams.len() * plane.bins { sums } else { 0 };
        let numbers = aligned(numbers, 6 * TABLE + batch + stored + divisors + PER_BLOCK * padded + sums)?;
        let (tables, rest) = numbers.split_at_mut(6 * TABLE);
        let (batch, rest) = rest.split_at_mut(batch);
        let (stored, rest) = rest.split_at_mut(stored);
        rest.fill(V::Element::default());
        let (divisors, rest) = rest.split_at_mut(divisors);
        let [rays @ .., data, divisor_data] =
            tables.as_chunks_mut().0.first_chunk_mut::<6>().expect("there are six tables");
        let (per_block, sums) = rest.split_at_mut(PER_BLOCK * padded);
        let (rows, columns) = per_block.split_at_mut(padded);
        let place = |axis: usize, index: usize| {
            V::Element::of((index as i32 as f64 - 0.5 * (blocks[axis] - 1) as f64) * Self::BLOCK[axis] as f64)
        };
        rows[..blocks[0]].iter_mut().enumerate().for_each(|(index, row)| *row = place(0, index));
        for (index, columns) in columns[..count].chunks_mut(blocks[0]).enumerate() {
            columns.fill(place(1, index));
            rows.copy_within(..blocks[0], index * blocks[0]);
        }
        let centre = [0, 1].map(|axis| {
            corner[axis] as f64 + 0.5 * (blocks[axis] * Self::BLOCK[axis] - 1) as f64 - plane.middle(axis)
        });
        let (arc_series, runs, batch) = (ArcSeries::flat(), TapRuns::new(), batch.as_chunks_mut().0);
        Ok(Self {
            plane,
            corner,
            size,
            measured,
            interleaved,
            blocks,
            centre,
            arc_series,
            per_block,
            rays,
            data,
            divisor_data,
            sums,
            divisors,
            runs,
            stored,
            batch,
            batch_bins: 0,
        })
    }

    #[inline(always)]
    pub fn is_interleaved(&self) -> bool {
        !self.interleaved.is_empty()
    }

    /// Adds a view to the batch, with its interleaved data in `bins` bins from `first_bin` on. A batch that is too full
    /// is first added to the sums.
    #[inline(always)]
    pub fn start_run(&mut self, view: usize, first_bin: i64, bins: usize, taps: usize) {
        if self.runs.vectors() + 1 + taps > BATCH || self.batch_bins + bins > BATCH_BINS {
            self.apply_batch();
        }
        let measured = &self.interleaved[view * self.plane.bins..][..self.plane.bins];
        for (bin, slices) in self.batch[self.batch_bins..][..bins].iter_mut().enumerate() {
            let Some(values) = measured.get((first_bin + bin as i64) as usize) else {
                *slices = Interleaved::default();
                continue;
            };
            for part in (0..INTERLEAVED_SLICES).step_by(V::COUNT) {
                (V::load(&values[part..]) * V::splat(self.data[bin])).store(&mut slices[part..]);
            }
        }
        self.runs.push(self.batch_bins, taps);
        self.batch_bins += bins;
    }

    fn apply_batch(&mut self) {
        self.runs.apply::<_, V>(self.batch, self.stored, BATCH * V::COUNT, self.sums);
        self.batch_bins = 0;
    }

    /// Whether a second set of data gives the divisors.
    #[inline(always)]
    pub fn has_divisors(&self) -> bool {
        !self.divisors.is_empty()
    }

    /// Exchanges the tables and the sums of the two sets of data.
    #[inline(always)]
    pub fn swap_sets(&mut self) {
        std::mem::swap(&mut self.data, &mut self.divisor_data);
        std::mem::swap(&mut self.sums, &mut self.divisors);
    }

    /// Overwrites the tile's part of the images, which is indexed by slice, column and row.
    #[inline(never)]
    pub fn finish(mut self, mut output: ArrayViewMut3<V::Element>) {
        let [height, width] = Self::BLOCK;
        let each = self.per_pixel();
        if self.is_interleaved() {
            self.apply_batch();
        }
        for (column, mut slices) in output.axis_iter_mut(ndarray::Axis(1)).enumerate() {
            let blocks = &self.sums[column / width * self.blocks[0] * each * V::COUNT..];
            for (slice, mut pixels) in slices.outer_iter_mut().enumerate() {
                let pixels = pixels.as_slice_mut().expect("a column is contiguous");
                for (pixels, block) in pixels.chunks_mut(height).zip(blocks.chunks_exact(each * V::COUNT)) {
                    let sums = &block[column % width * height * each + slice..];
                    pixels.iter_mut().enumerate().for_each(|(row, pixel)| *pixel = sums[row * each]);
                }
            }
        }
    }

    /// Writes the tile of a single slice into `columns`, which lie `stride` apart and must have room for whole blocks.
    /// With a `quotient`, the sums are first divided by the divisors.
    pub fn finish_in_columns(self, quotient: Option<Quotient>, columns: &mut [V::Element], stride: usize) {
        V::enable(
            #[inline(always)]
            || {
                let [height, width] = Self::BLOCK;
                let per_block_column = self.blocks[0] * V::COUNT;
                for (block_column, sums) in self.sums.chunks_exact_mut(per_block_column).enumerate() {
                    if let Some(quotient) = quotient {
                        divide::<V>(quotient, sums, &self.divisors[block_column * per_block_column..]);
                    }
                    for column in 0..width {
                        let pixels = &mut columns[(block_column * width + column) * stride..]
                            [..self.blocks[0] * height];
                        // A few blocks at a time get straight code.
                        let mut runs = pixels.chunks_exact_mut(4 * height);
                        let mut blocks = sums.chunks_exact(4 * V::COUNT);
                        for (run, blocks) in runs.by_ref().zip(blocks.by_ref()) {
                            for k in 0..4 {
                                run[k * height..][..height]
                                    .copy_from_slice(&blocks[k * V::COUNT + column * height..][..height]);
                            }
                        }
                        let rest = runs.into_remainder().chunks_exact_mut(height);
                        for (pixels, block) in rest.zip(blocks.remainder().chunks_exact(V::COUNT)) {
                            pixels.copy_from_slice(&block[column * height..][..height]);
                        }
                    }
                }
            },
        );
    }

    fn per_pixel(&self) -> usize {
        if self.is_interleaved() { INTERLEAVED_SLICES } else { 1 }
    }

    #[inline(never)]
    pub fn add_ray<M: Footprint>(&mut self, view: usize, bin: usize) {
        let track = self.plane.track::<M>(&self.plane.beams[view], bin);
        let [cells, lines] =
            [track.axis, 1 - track.axis].map(|axis| self.corner[axis]..self.corner[axis] + self.size[axis]);
        for line in track.lines_touching(cells.clone(), lines.clone()) {
            let (first, entries) = track.crossing::<M>(line as i32, 0.0);
            for (cell, entry) in (i64::from(first) - cells.start as i64..).zip(entries) {
                if entry != 0.0 && (0..cells.len() as i64).contains(&cell) {
                    let (cell, line) = (cell as usize, line - lines.start);
                    self.add_entry(
                        if track.axis == 0 { [cell, line] } else { [line, cell] },
                        view,
                        bin,
                        entry,
                    );
                }
            }
        }
    }

    #[inline(never)]
    pub fn add_exactly<M: Footprint>(&mut self, view: usize) {
        for_each_entry::<M>(self.plane, view, self.corner, self.size, &mut |pixel, bin, entry| {
            self.add_entry(pixel, view, bin, entry);
        });
    }

    #[inline(always)]
    fn add_entry(&mut self, [row, column]: [usize; 2], view: usize, bin: usize, entry: f64) {
        let [height, width] = Self::BLOCK;
        let block = column / width * self.blocks[0] + row / height;
        let lane = column % width * height + row % height;
        let first = (block * V::COUNT + lane) * self.per_pixel();
        let slices = self.measured.chunks_exact(self.plane.beams.len() * self.plane.bins);
        let each = self.per_pixel();
        let sums = self.sums[first..][..each].iter_mut().chain(self.divisors.get_mut(first));
        for (sum, data) in sums.zip(slices) {
            *sum += V::Element::of(entry) * data[view * self.plane.bins + bin];
        }
    }
}

/// Calls `visit(pixel in the tile, bin, entry)` for the exact entries of one view on a tile.
#[inline(never)]
fn for_each_entry<M: Footprint>(
    plane: &Plane,
    view: usize,
    corner: [usize; 2],
    [rows, columns]: [usize; 2],
    visit: &mut dyn FnMut([usize; 2], usize, f64),
) {
    for column in 0..columns {
        for row in 0..rows {
            let pixel = [corner[0] + row, corner[1] + column];
            for (bin, entry) in plane.bins_seeing::<M>(&plane.beams[view], pixel, 0.0) {
                visit([row, column], bin, entry);
            }
        }
    }
}
