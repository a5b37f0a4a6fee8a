//! The 2D back kernel. A task owns a [`Tile`] of the image, and adds one view after another to it.

mod pixel_blocks;
mod shadow;
mod tile;

use crate::Result;
use crate::projector::footprint::Footprint;
use crate::projector::kernels::simd::Lanes;
use crate::projector::kernels::stack::{STACK, interleave};
use crate::projector::kernels::work::{aligned, split};
use crate::projector::plane::Plane;
use crate::runtime::memory::Spares;
use crate::runtime::{interrupt, parallel, prefetch};
use ndarray::{ArrayViewMut3, Axis};
use tile::{Tile, tile_side};

/// The work space that a projector keeps for this kernel.
#[derive(Default)]
pub struct Work<T> {
    stacks: Spares<Vec<T>>,
    tiles: Spares<Vec<T>>,
}

/// Back-projects one slice, or up to a [`STACK`] of them.
pub fn back<V: Lanes, M: Footprint>(
    plane: &Plane,
    work: &Work<V::Element>,
    slices: usize,
    data: &[V::Element],
    images: &mut [V::Element],
) -> Result<()> {
    let [rows, columns] = plane.size;
    let side = tile_side::<V::Element>(plane, slices > 1);
    let mut images =
        ArrayViewMut3::from_shape((slices, columns, rows), images).expect("the lengths were checked");
    let bands = images.axis_chunks_iter_mut(Axis(1), side[1]).enumerate();
    let tiles = bands.flat_map(|(j, band)| {
        split(band, Axis(2), side[0]).enumerate().map(move |(i, tile)| ([i * side[0], j * side[1]], tile))
    });
    let nanoseconds = 0.25 * (slices * rows * columns) as f64 * plane.beams.len() as f64;
    work.stacks.with(|spare| {
        let m = data.len() / slices;
        let stacks = aligned(spare, if slices > 1 { m * STACK } else { 0 })?.as_chunks_mut().0;
        parallel::for_each_part(stacks, STACK, (stacks.len() * STACK) as f64, |at, part| {
            interleave(&data[at..], m, part.iter_mut());
            Ok(())
        })?;
        parallel::for_each(tiles, nanoseconds, |(corner, mut output)| {
            work.tiles.with(|numbers| {
                output.fill(V::Element::default());
                let mut tile = Tile::<V>::new(plane, corner, (data, stacks), output, numbers)?;
                for views in parallel::ranges(plane.beams.len(), 1024) {
                    interrupt::poll()?;
                    V::enable(
                        #[inline(always)]
                        || {
                            for view in views {
                                tile.add_view::<M>(view);
                            }
                        },
                    );
                }
                tile.finish();
                Ok(())
            })
        })
    })
}

impl<V: Lanes> Tile<'_, V> {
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
        let (entry, source) =
            if self.is_stacked() { (STACK, self.stacks.as_flattened()) } else { (1, self.measured) };
        let next = (((view + 1) * plane.bins) as isize + shadow.first_bin as isize) * entry as isize;
        for at in (0..(shadow.bins + 8) * entry).step_by(64 / size_of::<V::Element>()) {
            prefetch(source.as_ptr().wrapping_offset(next).wrapping_add(at));
        }
        if self.is_stacked() {
            self.start_run(view, shadow.first_bin, shadow.bins, shadow.taps);
        }
        match plane.parallel {
            true => self.add_shadow::<M, false>(&shadow),
            false => self.add_shadow::<M, true>(&shadow),
        }
    }
}

/// With bins far finer than the pixels, a view's taps would not fit a stack's batch.
pub fn suits_stacks(plane: &Plane) -> bool {
    plane.separation() < tile::BATCH * 3 / 2
}
