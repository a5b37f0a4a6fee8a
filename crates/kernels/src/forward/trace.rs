//! Traces packets of rays through an image, one [`Band`] of its lines after another.

use super::band::{BAND, Band, INTERLEAVED_BAND, SCRATCH, Scratch};
use super::packet::{self, Packet};
use super::padded_lines::{LayOutFn, Layout};
use crate::exact::plane::Plane;
use crate::fan::ArcSeries;
use crate::interleaved::INTERLEAVED_SLICES;
use crate::model::footprint::Footprint;
use crate::simd::{Element, Lanes};
use crate::work::aligned;
use backray_core::Result;
use backray_core::operator::vector::add_scaled;
use backray_core::runtime::memory::Spares;
use backray_core::runtime::{interrupt, parallel};
use std::ops::Range;

/// With more pixels than this, over all slices, the packets are sorted by their place. Packets of neighbouring views
/// that cross the same pixels then follow each other, and hit the cache.
const MAX_UNSORTED_PIXELS: usize = 1 << 14;

/// Where the image's padded lines come from.
#[derive(Clone, Copy)]
pub enum LayoutSource<'a, T> {
    /// The whole image has been laid out beforehand, for each axis that the rays need.
    Whole([Layout<'a, T>; 2]),
    /// The threads divide the bands among them. Each lays out a band just before tracing it, so that it stays in the
    /// cache.
    ByBands(&'a Spares<BandWork<T>>, LayOutFn<T>),
}

/// Work space for one band: its padded lines, and the numbers of a [`Scratch`].
#[derive(Default)]
pub struct BandWork<T> {
    lines: Vec<T>,
    scratch: Vec<T>,
}

/// Work space for [`Tracer::trace`].
#[derive(Default)]
pub struct TraceWork<T> {
    sums: Vec<T>,
    /// The numbers of a [`Scratch`]; or, if the threads divide the bands, the sums of each band.
    scratch: Vec<T>,
}

/// Traces packets through the images. Only `cross` depends on the model and the instruction set, so the rest is
/// compiled once for all of them.
#[derive(Clone, Copy)]
pub struct Tracer<'a, T> {
    pub plane: &'a Plane,
    pub images: &'a [T],
    pub is_squared: bool,
    pub is_interleaved: bool,
    pub layouts: LayoutSource<'a, T>,
    /// The most rays in a packet.
    pub lanes: usize,
    /// The length of one packet's fields, in numbers.
    pub fields_per_packet: usize,
    pub cross: Cross<T>,
}

/// [`cross`] for some model and instruction set.
type Cross<T> = fn(&Tracer<'_, T>, Group<'_, T>, Range<usize>, Layout<'_, T>, &mut [T], &mut Scratch<'_, T>);

/// The packets whose lines run along one axis, and the fields of every slot.
#[derive(Clone, Copy)]
pub struct Group<'a, T> {
    axis: usize,
    packets: &'a [Packet],
    fields: &'a [T],
}

fn scratch<T: Element>(work: &mut Vec<T>, lanes: usize) -> Result<Scratch<'_, T>> {
    Ok(Scratch {
        arc_series: ArcSeries::flat(),
        numbers: aligned(work, SCRATCH * lanes)?,
        per_line: [[T::zero(); _]; 2],
    })
}

impl<T: Element> Tracer<'_, T> {
    pub fn sums_per_ray(&self) -> usize {
        if self.is_interleaved { INTERLEAVED_SLICES } else { 1 }
    }

    /// Returns the weighted sums along the rays, not yet scaled, in the order of the packets' slots. It reorders
    /// `packets`.
    pub fn trace<'r>(
        &self,
        packets: &mut [Packet],
        fields: &[T],
        work: &'r mut TraceWork<T>,
    ) -> Result<&'r [T]> {
        let sums = aligned(&mut work.sums, packets.len() * self.sums_per_ray() * self.lanes)?;
        sums.fill(T::zero());
        packet::sort_by_axis(packets, self.images.len() > MAX_UNSORTED_PIXELS);
        for packets in packets.chunk_by(|a, b| a.axis == b.axis) {
            let group = Group { axis: packets[0].axis, packets, fields };
            match self.layouts {
                LayoutSource::Whole(layouts) => {
                    self.cross_bands(group, layouts[group.axis], &mut work.scratch, sums)?
                }
                LayoutSource::ByBands(band_work, lay_out) => {
                    self.distribute_bands(group, band_work, lay_out, &mut work.scratch, sums)?
                }
            }
        }
        Ok(sums)
    }

    fn cross_bands(
        &self,
        group: Group<'_, T>,
        whole: Layout<'_, T>,
        work: &mut Vec<T>,
        sums: &mut [T],
    ) -> Result<()> {
        let mut scratch = scratch(work, self.lanes)?;
        let height = if self.is_interleaved { INTERLEAVED_BAND } else { BAND };
        for band in parallel::ranges(self.plane.size[1 - group.axis], height) {
            interrupt::poll()?;
            let layout = Layout { numbers: &whole.numbers[band.start * whole.per_line..], ..whole };
            (self.cross)(self, group, band, layout, sums, &mut scratch);
        }
        Ok(())
    }

    fn distribute_bands(
        &self,
        group: Group<'_, T>,
        band_work: &Spares<BandWork<T>>,
        lay_out: LayOutFn<T>,
        work: &mut Vec<T>,
        sums: &mut [T],
    ) -> Result<()> {
        let Self { plane, images, .. } = *self;
        let lines = plane.size[1 - group.axis];
        let parts = aligned(work, lines.div_ceil(BAND) * sums.len())?;
        let samples = group.packets.len() * self.lanes * lines;
        let tasks = parallel::from_both_ends(parts.chunks_mut(sums.len()).enumerate());
        parallel::for_each(tasks, 0.5 * samples as f64, |(i, part)| {
            let band = i * BAND..lines.min((i + 1) * BAND);
            part.fill(T::zero());
            if group.packets.iter().all(|packet| crossed(packet, &band).is_empty()) {
                return Ok(());
            }
            band_work.with(|work| {
                let layout = lay_out(plane.size, group.axis, band.clone(), images, false, &mut work.lines)?;
                (self.cross)(self, group, band, layout, part, &mut scratch(&mut work.scratch, self.lanes)?);
                Ok(())
            })
        })?;
        parts.chunks(sums.len()).for_each(|part| add_scaled(sums, 1.0, part));
        Ok(())
    }
}

/// Adds one band of the image to the sums of the group's rays. `layout` must start with the band's first line.
pub fn cross<V: Lanes, M: Footprint>(
    tracer: &Tracer<'_, V::Element>,
    group: Group<'_, V::Element>,
    band: Range<usize>,
    layout: Layout<'_, V::Element>,
    sums: &mut [V::Element],
    scratch: &mut Scratch<'_, V::Element>,
) {
    let per_packet = tracer.sums_per_ray() * V::COUNT;
    for packet in group.packets {
        let lines = crossed(packet, &band);
        if lines.is_empty() {
            continue;
        }
        let part = Band {
            pixels: &layout.numbers[(lines.start - band.start) * layout.per_line..],
            stride: layout.stride,
            lines: lines.len(),
            first: lines.start as f64 - tracer.plane.middle(1 - group.axis),
            is_squared: tracer.is_squared,
        };
        let fields = &group.fields[packet.slot * packet::fields::<M>() * V::COUNT..];
        let sums = &mut sums[packet.slot * per_packet..][..per_packet];
        match (tracer.is_interleaved, tracer.plane.parallel) {
            (false, true) => part.add::<V, M, false, false>(packet, fields, sums, scratch),
            (false, false) => part.add::<V, M, false, true>(packet, fields, sums, scratch),
            (true, true) => part.add::<V, M, true, false>(packet, fields, sums, scratch),
            (true, false) => part.add::<V, M, true, true>(packet, fields, sums, scratch),
        }
    }
}

fn crossed(packet: &Packet, band: &Range<usize>) -> Range<usize> {
    band.start.max(packet.lines.start)..band.end.min(packet.lines.end)
}
