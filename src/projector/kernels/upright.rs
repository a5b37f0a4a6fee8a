//! The 3D kernels for upright views (see [`Height`]). Seen from above such a view is a 2D one, which pairs columns
//! of the detector with columns of voxels; between two columns the model is an interpolation along z. The volume
//! is handled in slabs, laid out with z running fastest.

use super::lines::{PAD, stride};
use super::resample::{TERMS, Term, Terms};
use super::simd::{Element, Lanes, MAX_LANES};
use super::{Work, aligned};
use crate::geometry::Geometry;
use crate::projector::joseph::Joseph;
use crate::projector::plane::beam::indices_between;
use crate::projector::plane::entries::Track;
use crate::projector::volume::{Height, Volume};
use crate::runtime::{interrupt, parallel, vectorized};
use crate::{Real, Result};
use std::marker::PhantomData;
use std::ops::Range;

/// The most slices in a slab. It bounds the work space, and the rounding of places in single precision.
const SLAB: usize = 128;
/// The columns of the grid in one task of a back kernel.
const BAND: usize = 8;

pub struct Upright<'a, V: Lanes> {
    geometry: &'a Geometry,
    volume: &'a Volume,
    work: &'a Work<V::Element>,
    lanes: PhantomData<fn() -> V>,
}

/// The rays of one detector column. In the `line`-th line of voxel columns, the ray of row v is at the height of
/// slice `first`(line) + v·`per_row`(line); both are linear, and given at line 0 and by their change.
struct Sheet {
    track: Track,
    first: [f64; 2],
    per_row: [f64; 2],
}

impl Sheet {
    #[inline(always)]
    fn heights(&self, line: usize) -> (f64, f64) {
        let line = line as i32 as f64;
        (self.first[0] + line * self.first[1], self.per_row[0] + line * self.per_row[1])
    }
}

impl<'a, T: Element, V: Lanes<Element = T>> Upright<'a, V> {
    pub fn new(geometry: &'a Geometry, volume: &'a Volume, work: &'a Work<T>) -> Self {
        Self { geometry, volume, work, lanes: PhantomData }
    }

    fn nanoseconds(&self, slices: &Range<usize>, views: usize) -> f64 {
        0.4 * (self.volume.plane.size.iter().product::<usize>() * slices.len().max(32) * views) as f64
    }

    #[inline(always)]
    fn sheet(&self, view: usize, height: &Height, bin: usize) -> Sheet {
        let (plane, beam) = (&self.volume.plane, &self.volume.plane.beams[view]);
        let (track, depth) = (plane.track::<Joseph>(beam, bin), beam.facing(plane.turn(beam, bin)).1);
        let (axis, to_middle) = (track.axis, plane.middle(1 - track.axis));
        let [depth, level] = [depth, height.level].map(|form| {
            let rate = form.gradient[1 - axis] + track.drift * form.gradient[axis];
            [
                form.at_centre + (track.position - plane.middle(axis)) * form.gradient[axis]
                    - to_middle * rate,
                rate,
            ]
            .map(|v| v / height.per_slice)
        });
        let first_row = height.rise - self.geometry.middle_bins()[1];
        Sheet {
            track,
            first: [
                first_row * depth[0] - level[0] + self.geometry.grid().middle()[2],
                first_row * depth[1] - level[1],
            ],
            per_row: depth,
        }
    }

    /// Multiplies each row of a detector column by its ray's length per step.
    fn scale_by_lengths(&self, sheet: &Sheet, column: &mut [T]) {
        let (level, depth) = (
            self.volume.plane.step_length(sheet.track.axis, sheet.track.drift),
            self.geometry.grid().pixel[2],
        );
        let rise = [sheet.first[1] * depth, sheet.per_row[1] * depth];
        vectorized(
            #[inline(always)]
            || {
                for (row, value) in column.iter_mut().enumerate() {
                    let rise = rise[0] + f64::from(row as i32) * rise[1];
                    *value *= T::of((level * level + rise * rise).sqrt());
                }
            },
        );
    }

    /// The two columns of voxels between which a sheet passes in `line`, counted from `band`'s start, with their
    /// shares. One outside the band becomes its neighbour, with the share 0.
    #[inline(always)]
    fn neighbours(&self, track: &Track, line: usize, band: &Range<usize>) -> ([usize; 2], [f64; 2]) {
        let (rows, (first, shares)) = (self.volume.plane.size[0], track.shares::<Joseph>(line as i32));
        let cells = if track.axis == 0 { 0..rows as i32 } else { band.start as i32..band.end as i32 };
        let inside = [first, first + 1].map(|cell| cell.max(cells.start).min(cells.end - 1));
        let column = |cell: i32| {
            if track.axis == 0 {
                (line - band.start) * rows + cell as usize
            } else {
                (cell as usize - band.start) * rows + line
            }
        };
        (
            inside.map(column),
            [0, 1].map(|side| if inside[side] == first + side as i32 { shares[side] } else { 0.0 }),
        )
    }

    pub fn joseph_forward(&self, voxels: &[T], data: &mut [T]) -> Result<()> {
        let (plane, [bins, rows]) = (&self.volume.plane, self.geometry.bins());
        let views = (0..plane.beams.len()).filter(|&view| self.volume.suits_joseph(view)).count();
        self.each_slab(views, |slices, slab, _| {
            let (area, stride) = (plane.size[0] * plane.size[1], column_stride(slices.len()));
            let nanoseconds = 2.0 * (area * slices.len()) as f64;
            parallel::for_each_part(&mut slab[..area * stride], stride, nanoseconds, |at, columns| {
                transpose(
                    &voxels[slices.start * area + at / stride..],
                    area,
                    &mut columns[PAD..],
                    stride,
                    slices.len(),
                );
                Ok(())
            })?;
            let tasks =
                data.chunks_mut(bins * rows).enumerate().filter(|&(view, _)| self.volume.suits_joseph(view));
            parallel::for_each(tasks, self.nanoseconds(&slices, views), |(view, output)| {
                self.work.tasks.with(|task| {
                    let length = rows.next_multiple_of(MAX_LANES) + MAX_LANES;
                    let sums = aligned(&mut task.numbers, TERMS * length)?;
                    for group in parallel::ranges(bins, TERMS) {
                        interrupt::poll()?;
                        sums.fill(T::zero());
                        V::enable(
                            #[inline(always)]
                            || self.project_sheets(view, group.clone(), &slices, slab, sums),
                        );
                        for (row, output) in output.chunks_mut(bins).enumerate() {
                            output[group.clone()]
                                .iter_mut()
                                .zip(sums[row..].iter().step_by(length))
                                .for_each(|(to, &sum)| *to += sum);
                        }
                    }
                    Ok(())
                })
            })
        })
    }

    /// Neighbouring sheets go through the same few lines together, since they share most of their columns.
    #[inline(always)]
    fn project_sheets(
        &self,
        view: usize,
        bins: Range<usize>,
        slices: &Range<usize>,
        slab: &[T],
        sums: &mut [T],
    ) {
        let (plane, rows, length) = (&self.volume.plane, self.geometry.bins()[1], sums.len() / TERMS);
        let Some(height) = &self.volume.heights[view] else { return };
        let sheets: [_; TERMS] = std::array::from_fn(|k| {
            let sheet = self.sheet(view, height, (bins.start + k).min(bins.end - 1));
            (
                sheet
                    .track
                    .lines_touching(0..plane.size[sheet.track.axis], 0..plane.size[1 - sheet.track.axis]),
                sheet,
            )
        });
        let mut terms = Terms::default();
        for band in parallel::ranges(plane.size[0].max(plane.size[1]), TERMS) {
            for ((lines, sheet), sums) in sheets[..bins.len()].iter().zip(sums.chunks_mut(length)) {
                let lines = lines.start.max(band.start)..lines.end.min(band.end);
                if lines.is_empty() {
                    continue;
                }
                // The rows that come within a slice of the slab, at either end of these lines.
                let [(a, a_step), (b, b_step)] = [sheet.heights(lines.start), sheet.heights(lines.end - 1)];
                let (below, above) = (slices.start as f64 - 1.0, slices.end as f64);
                let limits =
                    [(below - a) / a_step, (above - a) / a_step, (below - b) / b_step, (above - b) / b_step];
                let (low, high) = (
                    limits.into_iter().fold(f64::INFINITY, f64::min),
                    limits.into_iter().fold(f64::NEG_INFINITY, f64::max),
                );
                let seen = if a_step * b_step > 0.0 { indices_between(low, high, rows) } else { 0..rows };
                terms.clear();
                for line in lines {
                    let ((columns, weights), (first, step)) =
                        (self.neighbours(&sheet.track, line, &(0..plane.size[1])), sheet.heights(line));
                    terms.push(Term {
                        columns,
                        weights,
                        start: first - slices.start as i32 as f64 + seen.start as i32 as f64 * step,
                        step,
                        tilt: [0.0; 2],
                    });
                }
                terms.interpolate::<V, false>(
                    slab,
                    column_stride(slices.len()),
                    seen.len(),
                    &mut sums[seen.start..],
                );
            }
        }
        for ((_, sheet), sums) in sheets.iter().zip(sums.chunks_mut(length)) {
            self.scale_by_lengths(sheet, &mut sums[..rows]);
        }
    }

    pub fn joseph_back(&self, data: &[T], voxels: &mut [T]) -> Result<()> {
        let (plane, [bins, rows]) = (&self.volume.plane, self.geometry.bins());
        let prepare = |view: usize, height: &Height, bin: usize, column: &mut [T]| {
            self.scale_by_lengths(&self.sheet(view, height, bin), column)
        };
        self.back(
            data,
            voxels,
            |view| self.volume.suits_joseph(view),
            prepare,
            |views, columns, slices, band, slab| {
                V::enable(
                    #[inline(always)]
                    || {
                        let mut terms = Terms::default();
                        for (slot, (view, height)) in views.iter().enumerate() {
                            for bin in 0..bins {
                                let sheet = self.sheet(*view, height, bin);
                                let lines = match sheet.track.axis {
                                    0 => sheet.track.lines_touching(0..plane.size[0], band.clone()),
                                    _ => sheet.track.lines_touching(band.clone(), 0..plane.size[0]),
                                };
                                for line in lines.clone() {
                                    let ((columns_of_voxels, weights), (first, step)) =
                                        (self.neighbours(&sheet.track, line, &band), sheet.heights(line));
                                    let step = 1.0 / step;
                                    terms.push(Term {
                                        columns: columns_of_voxels,
                                        weights,
                                        start: (slices.start as i32 as f64 - first) * step,
                                        step,
                                        tilt: [0.0; 2],
                                    });
                                    if terms.is_full() || line + 1 == lines.end {
                                        terms.spread::<V>(
                                            &columns[(slot * bins + bin) * stride(rows)..]
                                                [..stride(rows) + PAD],
                                            slices.len(),
                                            slab,
                                            column_stride(slices.len()),
                                        );
                                        terms.clear();
                                    }
                                }
                            }
                        }
                    },
                );
            },
        )
    }

    pub fn pixel_back(&self, data: &[T], voxels: &mut [T]) -> Result<()> {
        let (plane, grid, [bins, rows]) = (&self.volume.plane, self.geometry.grid(), self.geometry.bins());
        self.back(
            data,
            voxels,
            |view| self.volume.heights[view].is_some(),
            |_, _, _, _| {},
            |views, columns, slices, band, slab| {
                V::enable(
                    #[inline(always)]
                    || {
                        let (mut terms, stride_of_slab) = (Terms::default(), column_stride(slices.len()));
                        let (first_slice, middle) =
                            (slices.start as f64 - grid.middle()[2], self.geometry.middle_bins());
                        for (row, column) in ndarray::indices((plane.size[0], band.len())) {
                            let point = [
                                row as f64 - plane.middle(0),
                                (band.start + column) as f64 - plane.middle(1),
                            ];
                            terms.clear();
                            for (slot, (view, height)) in views.iter().enumerate() {
                                let frame = plane.beams[*view].frame(point);
                                let (u, below) = (frame.u + middle[0], (frame.u + middle[0]).floor());
                                if !(u > -1.0 && u < bins as i32 as f64) {
                                    continue;
                                }
                                let (step, level) = (
                                    height.per_slice * frame.scale,
                                    (height.level.at(point) + height.per_slice * first_slice) * frame.scale,
                                );
                                // How v changes along the level direction of the ray, in which u is constant, gives its tilt.
                                let (across, density) =
                                    (frame.across.gradient, plane.area_over_gap(frame.across));
                                let along_ray =
                                    |gradient: [f64; 2]| across[0] * gradient[1] - across[1] * gradient[0];
                                let (scale, outward) =
                                    (grid.pixel[2] / (density * step), along_ray(frame.depth.gradient));
                                let tilt = [
                                    (along_ray(height.level.gradient) * frame.scale - level * outward)
                                        * scale,
                                    -step * outward * scale,
                                ];
                                let (bin, weight) = (below as i32, density * step.abs());
                                let (lower, upper) = (bin.max(0), (bin + 1).min(bins as i32 - 1));
                                let weights = [
                                    if lower == bin { (below + 1.0 - u) * weight } else { 0.0 },
                                    if upper > bin { (u - below) * weight } else { 0.0 },
                                ];
                                let columns = [slot * bins + lower as usize, slot * bins + upper as usize];
                                terms.push(Term {
                                    columns,
                                    weights,
                                    start: level - height.rise + middle[1],
                                    step,
                                    tilt,
                                });
                            }
                            let target = &mut slab[(column * plane.size[0] + row) * stride_of_slab + PAD..];
                            terms.interpolate::<V, true>(columns, stride(rows), slices.len(), target);
                        }
                    },
                );
            },
        )
    }

    /// Calls `work(slices, slab, spare)` for each slab, with zeros in `slab`; never if there are no views.
    fn each_slab(
        &self,
        views: usize,
        mut work: impl FnMut(Range<usize>, &mut [T], &mut Vec<T>) -> Result<()>,
    ) -> Result<()> {
        let [rows, columns, slices] = self.geometry.grid().size;
        let thickness = slices.div_ceil(slices.div_ceil(SLAB)).next_multiple_of(MAX_LANES);
        self.work.lines.with(|[slab, spare]| {
            parallel::ranges(if views > 0 { slices } else { 0 }, thickness).try_for_each(|slices| {
                let slab = aligned(slab, rows * columns * column_stride(slices.len()) + PAD)?;
                parallel::for_each_part(slab, 1024, 0.2 * slab.len() as f64, |_, part| {
                    part.fill(T::zero());
                    Ok(())
                })?;
                work(slices, slab, spare)
            })
        })
    }

    /// The frame of a back kernel. For each slab and batch of `chosen` views it lays out the detector's columns,
    /// each passed through `prepare`, and has `add(views, columns, slices, band, slab)` fill each band of the slab.
    fn back(
        &self,
        data: &[T],
        voxels: &mut [T],
        chosen: impl Fn(usize) -> bool,
        prepare: impl Fn(usize, &Height, usize, &mut [T]) + Sync,
        add: impl Fn(&[(usize, Height)], &[T], &Range<usize>, Range<usize>, &mut [T]) + Sync,
    ) -> Result<()> {
        let (size, [bins, rows]) = (self.volume.plane.size, self.geometry.bins());
        let heights = self.volume.heights.iter().enumerate().filter(|&(view, _)| chosen(view));
        let views: Vec<_> = heights.filter_map(|(view, height)| Some((view, (*height)?))).collect();
        self.each_slab(views.len(), |slices, slab, spare| {
            let (area, stride_of_slab) = (size[0] * size[1], column_stride(slices.len()));
            let columns = aligned(spare, views.len().min(TERMS) * bins * stride(rows) + PAD)?;
            columns.fill(T::zero());
            for views in views.chunks(TERMS) {
                parallel::for_each(
                    columns.chunks_mut(bins * stride(rows)).zip(views),
                    (2 * views.len() * bins * rows) as f64,
                    |(columns, (view, height))| {
                        transpose(&data[view * bins * rows..], bins, &mut columns[PAD..], stride(rows), rows);
                        columns.chunks_mut(stride(rows)).enumerate().for_each(|(bin, column)| {
                            prepare(*view, height, bin, &mut column[PAD..][..rows])
                        });
                        Ok(())
                    },
                )?;
                let bands = parallel::ranges(size[1], BAND)
                    .zip(slab[..area * stride_of_slab].chunks_mut(BAND * size[0] * stride_of_slab));
                parallel::for_each(bands, self.nanoseconds(&slices, views.len()), |(band, slab)| {
                    add(views, columns, &slices, band, slab);
                    Ok(())
                })?;
            }
            let output = &mut voxels[slices.start * area..slices.end * area];
            parallel::for_each_part(output, MAX_LANES * area, 2.0 * output.len() as f64, |at, images| {
                transpose(&slab[PAD + at / area..], stride_of_slab, images, area, area);
                Ok(())
            })
        })
    }
}

/// The stride of a slab's columns. A vector that starts at any entry stays within its column.
fn column_stride(slices: usize) -> usize {
    stride(slices + MAX_LANES - 1)
}

/// Sets entry i < `length` of each line of `to`, say the k-th, to `from`[i·`from_stride` + k].
fn transpose<T: Real>(from: &[T], from_stride: usize, to: &mut [T], to_stride: usize, length: usize) {
    // Strides are often powers of two, and a cache set holds only eight lines.
    const BLOCK: usize = 8;
    for (group, lines) in to.chunks_mut(2 * BLOCK * to_stride).enumerate() {
        for entries in parallel::ranges(length, BLOCK) {
            let from = &from[entries.start * from_stride + 2 * BLOCK * group..];
            for (k, line) in lines.chunks_mut(to_stride).enumerate() {
                line[entries.clone()]
                    .iter_mut()
                    .enumerate()
                    .for_each(|(i, to)| *to = from[i * from_stride + k]);
            }
        }
    }
}
