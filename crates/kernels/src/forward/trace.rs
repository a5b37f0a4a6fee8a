//! Taking packets of rays through an image, one [`Band`] of its lines after another.

use super::band::{BAND, Band, SCRATCH, STACKED_BAND, Scratch};
use super::packet::{self, Packet};
use super::padded_lines::{Layout, lay_out};
use crate::exact::plane::Plane;
use crate::fan::Arc;
use crate::model::footprint::Footprint;
use crate::simd::{Element, Lanes};
use crate::stack::STACK;
use crate::work::aligned;
use backray_core::Result;
use backray_core::operator::vector::add_scaled;
use backray_core::runtime::memory::Spares;
use backray_core::runtime::{interrupt, parallel};
use std::ops::Range;

/// Where the image's padded lines come from.
#[derive(Clone, Copy)]
pub enum Lines<'a, T> {
    /// They are all there, for each axis.
    Whole([Layout<'a, T>; 2]),
    /// The threads share the bands, and each lays out its own while that stays in the cache.
    ByBands(&'a Spares<BandRoom<T>>),
}

#[derive(Default)]
pub struct BandRoom<T> {
    lines: Vec<T>,
    scratch: Vec<T>,
}

#[derive(Default)]
pub struct Room<T> {
    sums: Vec<T>,
    /// A [`Scratch`], or the sums of each band.
    scratch: Vec<T>,
}

#[derive(Clone, Copy)]
pub struct Tracer<'a, V: Lanes> {
    pub plane: &'a Plane,
    pub images: &'a [V::Element],
    pub is_squared: bool,
    pub is_stacked: bool,
    pub lines: Lines<'a, V::Element>,
}

/// The packets whose lines run along one axis, and the fields of every slot.
#[derive(Clone, Copy)]
struct Group<'a, T> {
    axis: usize,
    packets: &'a [Packet],
    fields: &'a [T],
}

fn scratch<T: Element, V: Lanes<Element = T>>(room: &mut Vec<T>) -> Result<Scratch<'_, T>> {
    Ok(Scratch {
        arc: Arc::flat(),
        numbers: aligned(room, SCRATCH * V::COUNT)?,
        per_line: [[T::zero(); _]; 2],
    })
}

impl<T: Element, V: Lanes<Element = T>> Tracer<'_, V> {
    pub fn sums_per_ray(&self) -> usize {
        if self.is_stacked { STACK } else { 1 }
    }

    /// The sums of each slot's rays, not yet scaled. The packets are reordered.
    pub fn trace<'r, M: Footprint>(
        &self,
        packets: &mut [Packet],
        fields: &[T],
        room: &'r mut Room<T>,
    ) -> Result<&'r [T]> {
        let sums = aligned(&mut room.sums, packets.len() * self.sums_per_ray() * V::COUNT)?;
        sums.fill(T::zero());
        // Packets of neighbouring views that cross the same pixels then follow each other, and hit the cache.
        let is_large = self.images.len() > 1 << 14;
        packets.sort_unstable_by_key(|packet| (packet.axis, if is_large { packet.place as i32 } else { 0 }));
        for packets in packets.chunk_by(|a, b| a.axis == b.axis) {
            let group = Group { axis: packets[0].axis, packets, fields };
            match self.lines {
                Lines::Whole(layouts) => {
                    self.cross_bands::<M>(group, layouts[group.axis], &mut room.scratch, sums)?
                }
                Lines::ByBands(rooms) => self.share_bands::<M>(group, rooms, &mut room.scratch, sums)?,
            }
        }
        Ok(sums)
    }

    fn cross_bands<M: Footprint>(
        &self,
        group: Group<'_, T>,
        whole: Layout<'_, T>,
        room: &mut Vec<T>,
        sums: &mut [T],
    ) -> Result<()> {
        let mut scratch = scratch::<T, V>(room)?;
        let height = if self.is_stacked { STACKED_BAND } else { BAND };
        for band in parallel::ranges(self.plane.size[1 - group.axis], height) {
            interrupt::poll()?;
            let layout = Layout { numbers: &whole.numbers[band.start * whole.per_line..], ..whole };
            self.cross::<M>(group, band, layout, sums, &mut scratch);
        }
        Ok(())
    }

    fn share_bands<M: Footprint>(
        &self,
        group: Group<'_, T>,
        rooms: &Spares<BandRoom<T>>,
        room: &mut Vec<T>,
        sums: &mut [T],
    ) -> Result<()> {
        let Self { plane, images, .. } = *self;
        let lines = plane.size[1 - group.axis];
        let parts = aligned(room, lines.div_ceil(BAND) * sums.len())?;
        let samples = group.packets.len() * V::COUNT * lines;
        let tasks = parallel::from_both_ends(parts.chunks_mut(sums.len()).enumerate());
        parallel::for_each(tasks, 0.5 * samples as f64, |(i, part)| {
            let band = i * BAND..lines.min((i + 1) * BAND);
            part.fill(T::zero());
            if group.packets.iter().all(|packet| crossed(packet, &band).is_empty()) {
                return Ok(());
            }
            rooms.with(|room| {
                let layout =
                    lay_out::<T, V>(plane.size, group.axis, band.clone(), images, false, &mut room.lines)?;
                self.cross::<M>(group, band, layout, part, &mut scratch::<T, V>(&mut room.scratch)?);
                Ok(())
            })
        })?;
        parts.chunks(sums.len()).for_each(|part| add_scaled(sums, 1.0, part));
        Ok(())
    }

    /// Adds a band, with whose first line the layout starts, to the sums.
    #[inline(never)]
    fn cross<M: Footprint>(
        &self,
        group: Group<'_, T>,
        band: Range<usize>,
        layout: Layout<'_, T>,
        sums: &mut [T],
        scratch: &mut Scratch<'_, T>,
    ) {
        let per_packet = self.sums_per_ray() * V::COUNT;
        for packet in group.packets {
            let lines = crossed(packet, &band);
            if lines.is_empty() {
                continue;
            }
            let part = Band {
                pixels: &layout.numbers[(lines.start - band.start) * layout.per_line..],
                stride: layout.stride,
                lines: lines.len(),
                first: lines.start as f64 - self.plane.middle(1 - group.axis),
                is_squared: self.is_squared,
            };
            let fields = &group.fields[packet.slot * packet::fields::<M>() * V::COUNT..];
            let sums = &mut sums[packet.slot * per_packet..][..per_packet];
            match (self.is_stacked, self.plane.parallel) {
                (false, true) => part.add::<V, M, false, false>(packet, fields, sums, scratch),
                (false, false) => part.add::<V, M, false, true>(packet, fields, sums, scratch),
                (true, true) => part.add::<V, M, true, false>(packet, fields, sums, scratch),
                (true, false) => part.add::<V, M, true, true>(packet, fields, sums, scratch),
            }
        }
    }
}

fn crossed(packet: &Packet, band: &Range<usize>) -> Range<usize> {
    band.start.max(packet.lines.start)..band.end.min(packet.lines.end)
}
