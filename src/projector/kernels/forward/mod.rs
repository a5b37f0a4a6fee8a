//! The 2D forward kernel. A task owns a few views, whose rays it packs into [`Packet`]s and takes through the image
//! [`Band`] by band.

mod band;
mod packet;
mod padded_lines;
mod wide_bins;

use crate::operator::LineBuffer;
use crate::projector::footprint::Footprint;
use crate::projector::kernels::fan::Arc;
use crate::projector::kernels::simd::Lanes;
use crate::projector::kernels::stack::STACK;
use crate::projector::kernels::work::aligned;
use crate::projector::plane::Plane;
use crate::runtime::memory::Spares;
use crate::runtime::{interrupt, memory, parallel};
use crate::{Real, Result};
use band::{BAND, Band, SCRATCH, STACKED_BAND, Scratch};
use ndarray::{ArrayViewMut2, Axis};
use packet::{Field, Packet, fields};
use padded_lines::{Layout, lay_out};
use std::ops::Range;

/// The work space that a projector keeps for this kernel.
#[derive(Default)]
pub struct Work<T> {
    lines: Spares<[Vec<T>; 2]>,
    tasks: Spares<Task<T>>,
}

#[derive(Default)]
struct Task<T> {
    numbers: Vec<T>,
    packets: Vec<Packet>,
    row: LineBuffer,
}

/// Projects one slice, or up to a [`STACK`] of them.
pub fn forward<V: Lanes, M: Footprint>(
    plane: &Plane,
    work: &Work<V::Element>,
    slices: usize,
    images: &[V::Element],
    data: &mut [V::Element],
) -> Result<()> {
    let views = plane.beams.len();
    let nanoseconds = 0.25 * images.len() as f64 * views as f64;
    // A band of the image is read from memory once for all the views of a task.
    let views_per_task = views.div_ceil(4 * parallel::threads()).min(16);
    work.lines.with(|spares| {
        let mut lines = [Layout::default(), Layout::default()];
        for (axis, spare) in spares.iter_mut().enumerate().filter(|(axis, _)| plane.has_rays_across(*axis)) {
            lines[axis] = lay_out(plane.size, axis, images, spare)?;
        }
        let mut data =
            ArrayViewMut2::from_shape((slices, views * plane.bins), data).expect("the lengths were checked");
        let tasks = parallel::ranges(views, views_per_task)
            .zip(data.axis_chunks_iter_mut(Axis(1), views_per_task * plane.bins));
        parallel::for_each(tasks, nanoseconds, |(views, output)| {
            work.tasks.with(|task| Views::<V> { plane, images, lines, output }.project::<M>(views, task))
        })
    })
}

struct Views<'a, V: Lanes> {
    plane: &'a Plane,
    images: &'a [V::Element],
    lines: [Layout<'a, V::Element>; 2],
    output: ArrayViewMut2<'a, V::Element>,
}

impl<V: Lanes> Views<'_, V> {
    /// The sums of one ray.
    fn sums(&self) -> usize {
        if self.output.nrows() > 1 { STACK } else { 1 }
    }

    /// The numbers of one packet: its fields, then its sums.
    fn per_packet<M: Footprint>(&self) -> usize {
        (fields::<M>() + self.sums()) * V::COUNT
    }

    fn project<M: Footprint>(mut self, views: Range<usize>, task: &mut Task<V::Element>) -> Result<()> {
        let plane = self.plane;
        let each = self.per_packet::<M>();
        let rays = views.len() * plane.bins;
        let most_packets = (2 * rays.div_ceil(V::COUNT) + 8 * views.len()).min(1 << 13);
        memory::reserve("the rays", &mut task.packets, most_packets)?;
        let (packets, noted) = (&mut task.packets, SCRATCH * V::COUNT);
        let (noted, numbers) = aligned(&mut task.numbers, noted + most_packets * each)?.split_at_mut(noted);
        let mut scratch =
            Scratch { arc: Arc::flat(), numbers: noted, per_line: [[V::Element::default(); _]; 2] };
        packets.clear();
        for (view, beam) in plane.beams[views].iter().enumerate() {
            // The packets of a parallel beam differ only in their place, so one is the pattern for the rest.
            let (mut bin, mut pattern): (_, Option<Packet>) = (0, None);
            while bin < plane.bins {
                let exact_from = beam
                    .near_axis
                    .iter()
                    .filter(|near| M::JUMPS && near.end > bin.max(near.start))
                    .map(|near| near.start)
                    .min();
                let (bins, at) = (bin..exact_from.unwrap_or(plane.bins), packets.len() * each);
                let sums = at + fields::<M>() * V::COUNT;
                numbers[sums..at + each].fill(V::Element::default());
                let packet = match &pattern {
                    _ if bins.is_empty() => None,
                    Some(pattern) => {
                        // After a trace, the slot before the first is the last.
                        let before = at.checked_sub(each).unwrap_or((most_packets - 1) * each);
                        numbers.copy_within(before..before + sums - at, at);
                        Some(pattern.moved_to(plane, beam, bins))
                    }
                    None => {
                        let packet = V::enable(
                            #[inline(always)]
                            || Packet::pack::<V, M>(plane, beam, bins, &mut numbers[at..sums]),
                        );
                        pattern = packet.clone().filter(|_| plane.parallel);
                        packet
                    }
                };
                let first = view * plane.bins + bin;
                match packet {
                    Some(mut packet) => {
                        bin = packet.rays.end;
                        (packet.rays, packet.slot) = (first..first + packet.rays.len(), packets.len());
                        packets.push(packet);
                    }
                    None => {
                        task.row.clear();
                        plane.append_row::<M>(beam, bin, 0.0, &mut task.row)?;
                        for (slice, image) in
                            self.images.chunks_exact(plane.size[0] * plane.size[1]).enumerate()
                        {
                            self.output[[slice, first]] = V::Element::of(task.row.line().dot(image));
                        }
                        bin += 1;
                    }
                }
                if packets.len() == most_packets {
                    self.trace::<M>(packets, numbers, &mut scratch)?;
                }
            }
        }
        self.trace::<M>(packets, numbers, &mut scratch)
    }

    /// Takes the packets through the image, band by band, and writes their measurements.
    fn trace<M: Footprint>(
        &mut self,
        packets: &mut Vec<Packet>,
        numbers: &mut [V::Element],
        scratch: &mut Scratch<'_, V::Element>,
    ) -> Result<()> {
        let (plane, sums) = (self.plane, self.sums());
        let each = self.per_packet::<M>();
        // Packets of neighbouring views that cross the same pixels then follow each other, and hit the cache.
        let is_large = self.images.len() > 1 << 14;
        packets.sort_unstable_by_key(|packet| (packet.axis, if is_large { packet.place as i32 } else { 0 }));
        let (down, across) = packets.split_at(packets.partition_point(|packet| packet.axis == 0));
        for (axis, packets) in
            [down, across].into_iter().enumerate().filter(|(_, packets)| !packets.is_empty())
        {
            let Layout { numbers: pixels, stride, per_line } = self.lines[axis];
            let height = if sums > 1 { STACKED_BAND } else { BAND };
            for band in parallel::ranges(plane.size[1 - axis], height) {
                interrupt::poll()?;
                for packet in packets {
                    let crossed = band.start.max(packet.lines.start)..band.end.min(packet.lines.end);
                    if crossed.is_empty() {
                        continue;
                    }
                    let band = Band {
                        pixels: &pixels[crossed.start * per_line..],
                        stride,
                        lines: crossed.len(),
                        first: crossed.start as f64 - plane.middle(1 - axis),
                    };
                    let numbers = &mut numbers[packet.slot * each..][..each];
                    match (sums > 1, plane.parallel) {
                        (false, true) => band.add::<V, M, false, false>(packet, numbers, scratch),
                        (false, false) => band.add::<V, M, false, true>(packet, numbers, scratch),
                        (true, true) => band.add::<V, M, true, false>(packet, numbers, scratch),
                        (true, false) => band.add::<V, M, true, true>(packet, numbers, scratch),
                    }
                }
            }
        }
        // Slices often share a cache set, so each gets a stretch of neighbouring rays at a time.
        if sums > 1 {
            packets.sort_unstable_by_key(|packet| packet.slot);
        }
        for group in packets.chunks(16) {
            for (slice, mut output) in self.output.outer_iter_mut().enumerate() {
                let output = output.as_slice_mut().expect("the views of a slice are contiguous");
                for packet in group {
                    let numbers = &numbers[packet.slot * each..][..each];
                    let scales = &numbers[Field::Scale as usize * V::COUNT..];
                    let totals = &numbers[fields::<M>() * V::COUNT + slice..];
                    for (ray, output) in output[packet.rays.clone()].iter_mut().enumerate() {
                        *output = scales[ray] * totals[ray * sums];
                    }
                }
            }
        }
        packets.clear();
        Ok(())
    }
}
