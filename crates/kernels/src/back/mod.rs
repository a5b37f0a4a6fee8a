//! The 2D back kernel. A task owns a [`Tile`] of the image, and adds one view after another to it.

mod one_view;
mod pixel_blocks;
mod shadow;
mod tile;

use crate::exact::plane::Plane;
use crate::interleaved::{INTERLEAVED_SLICES, Interleaved, interleave};
use crate::model::footprint::Footprint;
use crate::simd::{Element, Lanes};
use crate::work::{CACHE_LINE, aligned, split};
use backray_core::operator::Update;
use backray_core::runtime::memory::Spares;
use backray_core::runtime::{interrupt, parallel, prefetch};
use backray_core::{Real, Result};
use ndarray::{ArrayViewMut3, Axis};
use one_view::OneView;
use tile::{Tile, tile_side};

/// [`update`] narrows its bands of columns to get about this many. Narrower bands waste more of their tables, and wider
/// ones leave threads waiting.
const MIN_BANDS: usize = 16;
/// The number of views that a tile adds between two checks for an interrupt.
const VIEWS_PER_POLL: usize = 1024;

/// The work space that a projector keeps for this kernel.
#[derive(Default)]
pub struct Work<T> {
    interleaved: Spares<Vec<T>>,
    tiles: Spares<Vec<T>>,
    bands: Spares<BandWork<T>>,
}

/// Work space of one task of [`update`]: the back product in its band of columns, and the numbers of a [`Tile`].
#[derive(Default)]
struct BandWork<T> {
    values: Vec<T>,
    tile: Vec<T>,
}

/// Backprojects one slice, or up to [`INTERLEAVED_SLICES`] of them.
pub fn back<V: Lanes, M: Footprint>(
    plane: &Plane,
    work: &Work<V::Element>,
    slices: usize,
    data: &[V::Element],
    images: &mut [V::Element],
) -> Result<()> {
    distribute_tiles(plane, work, slices, data, images, &|corner, interleaved, output, numbers| {
        let (_, width, height) = output.dim();
        let mut tile = Tile::<V>::new(plane, corner, [height, width], (data, interleaved), numbers)?;
        tile.add_views::<M>()?;
        tile.finish(output);
        Ok(())
    })
}

/// Backprojects into one tile. The arguments are the tile's first row and column, the interleaved data (empty for a
/// single slice), the tile's part of the images, and work space.
type SetTile<'a, T> =
    dyn Fn([usize; 2], &[Interleaved<T>], ArrayViewMut3<'_, T>, &mut Vec<T>) -> Result<()> + Sync + 'a;

/// Makes the tasks of [`back`]. It is compiled once for all models and instruction sets.
#[inline(never)]
fn distribute_tiles<T: Element>(
    plane: &Plane,
    work: &Work<T>,
    slices: usize,
    data: &[T],
    images: &mut [T],
    set_tile: &SetTile<'_, T>,
) -> Result<()> {
    let [rows, columns] = plane.size;
    let side = tile_side::<T>(plane, slices > 1);
    let mut images =
        ArrayViewMut3::from_shape((slices, columns, rows), images).expect("the lengths were checked");
    let bands = images.axis_chunks_iter_mut(Axis(1), side[1]).enumerate();
    let tiles = bands.flat_map(|(j, band)| {
        split(band, Axis(2), side[0]).enumerate().map(move |(i, tile)| ([i * side[0], j * side[1]], tile))
    });
    let nanoseconds = 0.25 * (slices * rows * columns) as f64 * plane.beams.len() as f64;
    work.interleaved.with(|spare| {
        let m = data.len() / slices;
        let interleaved =
            aligned(spare, if slices > 1 { m * INTERLEAVED_SLICES } else { 0 })?.as_chunks_mut().0;
        parallel::for_each_part(
            interleaved,
            INTERLEAVED_SLICES,
            (interleaved.len() * INTERLEAVED_SLICES) as f64,
            |at, part| {
                interleave(&data[at..], m, part.iter_mut());
                Ok(())
            },
        )?;
        parallel::for_each(tiles, nanoseconds, |(corner, output)| {
            work.tiles.with(|numbers| set_tile(corner, interleaved, output, numbers))
        })
    })
}

/// Updates an image with the back product of `data`. A task owns a band of whole columns.
pub fn update<V: Lanes, M: Footprint>(
    plane: &Plane,
    work: &Work<V::Element>,
    update: Update<'_>,
    data: &[V::Element],
    image: &mut [V::Element],
) -> Result<()> {
    if let Some(view) = OneView::new::<M>(plane) {
        return view.update::<_, V>(&work.tiles, update, data, image);
    }
    distribute_bands(plane, work, update, data, image, &|corner, size, columns, stride, numbers| {
        let mut tile = Tile::<V>::new(plane, corner, size, (data, &[]), numbers)?;
        tile.add_views::<M>()?;
        tile.finish_in_columns(update.quotient, columns, stride);
        Ok(())
    })
}

/// Backprojects into one tile of a single slice. The arguments are the tile's first row and column, its size, the
/// output's columns, their stride, and work space.
type SetColumns<'a, T> =
    dyn Fn([usize; 2], [usize; 2], &mut [T], usize, &mut Vec<T>) -> Result<()> + Sync + 'a;

/// Makes the tasks of [`update`]. It is compiled once for all models and instruction sets.
#[inline(never)]
fn distribute_bands<T: Element>(
    plane: &Plane,
    work: &Work<T>,
    Update { rule, .. }: Update<'_>,
    data: &[T],
    image: &mut [T],
    set_tile: &SetColumns<'_, T>,
) -> Result<()> {
    let [rows, columns] = plane.size;
    let [height, widest] = tile_side::<T>(plane, false);
    let width = widest.min((columns / MIN_BANDS).max(1).next_multiple_of(16));
    // Tiles write whole blocks.
    let stride = rows.next_multiple_of(4);
    let nanoseconds = 0.5 * image.len() as f64 * (data.len() / plane.bins) as f64;
    let bands = parallel::from_both_ends(image.chunks_mut(width * rows).enumerate());
    parallel::for_each(bands, nanoseconds, |(j, x)| {
        work.bands.with(|BandWork { values, tile: numbers }| {
            let values = aligned(values, width * stride)?;
            for own in parallel::ranges(rows, height) {
                let size = [own.len(), x.len() / rows];
                set_tile([own.start, j * width], size, &mut values[own.start..], stride, numbers)?;
            }
            let [run, step] = if stride == rows { [parallel::RUN; 2] } else { [rows, stride] };
            let runs = values.chunks(step).zip(x.chunks_mut(run));
            for (first, (values, x)) in (j * width * rows..).step_by(run).zip(runs) {
                rule(first, Real::buffers(&values[..x.len()], x));
            }
            Ok(())
        })
    })
}

impl<V: Lanes> Tile<'_, V> {
    #[inline(never)]
    fn add_views<M: Footprint>(&mut self) -> Result<()> {
        for views in parallel::ranges(self.plane.beams.len(), VIEWS_PER_POLL) {
            interrupt::poll()?;
            V::enable(
                #[inline(always)]
                || {
                    for view in views {
                        self.add_view::<M>(view);
                    }
                },
            );
        }
        Ok(())
    }

    #[inline(always)]
    fn add_view<M: Footprint>(&mut self, view: usize) {
        let (plane, beam) = (self.plane, &self.plane.beams[view]);
        let Some(shadow) = self.shadow::<M>(beam) else { return self.add_exactly::<M>(view) };
        if shadow.first_bin >= plane.bins as i64 || shadow.first_bin + shadow.bins as i64 <= 0 {
            return;
        }
        self.fill_tables::<M>(&shadow, view);
        if M::JUMPS && self.add_rays_near_axes::<M>(view, &shadow) {
            return;
        }
        // The next view's shadow is usually close to this one's.
        let (entry, source) = if self.is_interleaved() {
            (INTERLEAVED_SLICES, self.interleaved.as_flattened())
        } else {
            (1, self.measured)
        };
        let next = (((view + 1) * plane.bins) as isize + shadow.first_bin as isize) * entry as isize;
        for at in (0..(shadow.bins + 8) * entry).step_by(CACHE_LINE / size_of::<V::Element>()) {
            prefetch(source.as_ptr().wrapping_offset(next).wrapping_add(at));
        }
        if self.is_interleaved() {
            self.start_run(view, shadow.first_bin, shadow.bins, shadow.taps);
        }
        match plane.parallel {
            true => self.add_shadow::<M, false>(&shadow),
            false => self.add_shadow::<M, true>(&shadow),
        }
    }
}

/// Whether the scan's slices may be interleaved. With bins far finer than the pixels, the taps of one view would not
/// fit a tile's batch.
pub fn suits_interleaving(plane: &Plane) -> bool {
    plane.separation() < tile::BATCH * 3 / 2
}
