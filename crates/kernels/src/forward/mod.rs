//! The 2D forward kernel. It packs neighbouring rays into [`Packet`]s, and traces those through the image, one band of
//! rows or columns after another. A task owns a few views; or, if the whole product has only a few views, one band.

mod band;
mod packet;
mod padded_lines;
mod trace;
mod wide_bins;

use crate::exact::plane::Plane;
use crate::model::footprint::Footprint;
use crate::simd::{Element, Lanes};
use crate::work::aligned;
use backray_core::Result;
use backray_core::operator::{Line, LineBuffer};
use backray_core::runtime::memory::Spares;
use backray_core::runtime::{memory, parallel};
use ndarray::{ArrayViewMut2, Axis};
use packet::{Field, Packet, fields};
use padded_lines::{LayOutFn, Layout, lay_out};
use std::ops::Range;
use trace::{LayoutSource, Tracer};

/// Up to this many views of a single slice, one thread packs all the rays, and the threads divide the bands among them.
const FEW_VIEWS: usize = 6;
/// The most views in a task. A band of the image is read from memory once for all of them.
const MAX_VIEWS_PER_TASK: usize = 16;
/// The most packets that a task gathers before it traces them, which bounds its work space.
const MAX_PACKETS: usize = 1 << 13;

/// The work space that a projector keeps for this kernel.
#[derive(Default)]
pub struct Work<T> {
    lines: Spares<[Vec<T>; 2]>,
    tasks: Spares<TaskWork<T>>,
    bands: Spares<trace::BandWork<T>>,
}

#[derive(Default)]
struct TaskWork<T> {
    packets: Vec<Packet>,
    fields: Vec<T>,
    row: LineBuffer,
    trace: trace::TraceWork<T>,
}

/// Projects one slice, or up to `INTERLEAVED_SLICES` of them. `is_squared` squares the matrix's entries, and is only
/// for one slice.
pub fn forward<V: Lanes, M: Footprint>(
    plane: &Plane,
    work: &Work<V::Element>,
    slices: usize,
    is_squared: bool,
    images: &[V::Element],
    data: &mut [V::Element],
) -> Result<()> {
    let project = |views: Range<usize>,
                   layouts: LayoutSource<'_, V::Element>,
                   output: ArrayViewMut2<'_, V::Element>| {
        let tracer = Tracer {
            plane,
            images,
            is_squared,
            is_interleaved: slices > 1,
            layouts,
            lanes: V::COUNT,
            fields_per_packet: fields::<M>() * V::COUNT,
            cross: trace::cross::<V, M>,
        };
        work.tasks.with(|task| Views { tracer, output: output.reborrow() }.project::<V, M>(views, task))
    };
    distribute_views(plane, work, slices, images, data, lay_out::<_, V>, &project)
}

/// Projects some views into their part of the data, which is indexed by slice and ray.
type Project<'a, T> =
    dyn Fn(Range<usize>, LayoutSource<'_, T>, ArrayViewMut2<'_, T>) -> Result<()> + Sync + 'a;

/// Makes the tasks of [`forward`]. It is compiled once for all models and instruction sets.
#[inline(never)]
fn distribute_views<T: Element>(
    plane: &Plane,
    work: &Work<T>,
    slices: usize,
    images: &[T],
    data: &mut [T],
    lay_out: LayOutFn<T>,
    project: &Project<'_, T>,
) -> Result<()> {
    let views = plane.beams.len();
    let mut data =
        ArrayViewMut2::from_shape((slices, views * plane.bins), data).expect("the lengths were checked");
    if slices == 1 && views <= FEW_VIEWS {
        return project(0..views, LayoutSource::ByBands(&work.bands, lay_out), data);
    }

    let nanoseconds = 0.25 * images.len() as f64 * views as f64;
    let views_per_task = views.div_ceil(4 * parallel::threads()).min(MAX_VIEWS_PER_TASK);
    work.lines.with(|spares| {
        let mut layouts = [Layout::default(), Layout::default()];
        for (axis, spare) in spares.iter_mut().enumerate().filter(|(axis, _)| plane.has_rays_across(*axis)) {
            layouts[axis] = lay_out(plane.size, axis, 0..plane.size[1 - axis], images, true, spare)?;
        }
        let tasks = parallel::ranges(views, views_per_task)
            .zip(data.axis_chunks_iter_mut(Axis(1), views_per_task * plane.bins));
        parallel::for_each(tasks, nanoseconds, |(views, output)| {
            project(views, LayoutSource::Whole(layouts), output)
        })
    })
}

struct Views<'a, T> {
    tracer: Tracer<'a, T>,
    output: ArrayViewMut2<'a, T>,
}

impl<T: Element> Views<'_, T> {
    fn project<V: Lanes<Element = T>, M: Footprint>(
        mut self,
        views: Range<usize>,
        task: &mut TaskWork<T>,
    ) -> Result<()> {
        let plane = self.tracer.plane;
        let each = fields::<M>() * V::COUNT;
        let rays = views.len() * plane.bins;
        let most_packets = (2 * rays.div_ceil(V::COUNT) + 8 * views.len()).min(MAX_PACKETS);
        memory::reserve("the rays", &mut task.packets, most_packets)?;
        let packets = &mut task.packets;
        let numbers = aligned(&mut task.fields, most_packets * each)?;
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
                let packet = match &pattern {
                    _ if bins.is_empty() => None,
                    Some(pattern) => {
                        // Copy the previous packet's fields. If the list has just been emptied, they are in the last
                        // slot.
                        let before = at.checked_sub(each).unwrap_or((most_packets - 1) * each);
                        numbers.copy_within(before..before + each, at);
                        Some(pattern.moved_to(plane, beam, bins))
                    }
                    None => {
                        let packet = V::enable(
                            #[inline(always)]
                            || Packet::pack::<V, M>(plane, beam, bins, &mut numbers[at..][..each]),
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
                        self.project_exactly(first, task.row.line());
                        bin += 1;
                    }
                }
                if packets.len() == most_packets {
                    self.project_packets(packets, numbers, &mut task.trace)?;
                }
            }
        }
        self.project_packets(packets, numbers, &mut task.trace)
    }

    /// Writes the measurements of one ray, from its exact row.
    #[inline(never)]
    fn project_exactly(&mut self, ray: usize, row: Line<'_>) {
        let Tracer { plane, images, is_squared, .. } = self.tracer;
        for (slice, image) in images.chunks_exact(plane.size[0] * plane.size[1]).enumerate() {
            self.output[[slice, ray]] =
                T::of(if is_squared { row.squares_dot(image) } else { row.dot(image) });
        }
    }

    /// Traces the packets through the image, writes their measurements, and empties the list.
    #[inline(never)]
    fn project_packets(
        &mut self,
        packets: &mut Vec<Packet>,
        fields: &[T],
        work: &mut trace::TraceWork<T>,
    ) -> Result<()> {
        let Tracer { lanes, fields_per_packet, is_interleaved, is_squared, .. } = self.tracer;
        let sums = self.tracer.trace(packets, fields, work)?;
        let per_ray = self.tracer.sums_per_ray();
        // Slices often share a cache set, so each gets a stretch of neighbouring rays at a time.
        if is_interleaved {
            packet::sort_by_slot(packets);
        }
        for group in packets.chunks(16) {
            for (slice, mut output) in self.output.outer_iter_mut().enumerate() {
                let output = output.as_slice_mut().expect("the views of a slice are contiguous");
                for packet in group {
                    let scales = &fields[packet.slot * fields_per_packet + Field::Scale as usize * lanes..];
                    let totals = &sums[packet.slot * per_ray * lanes + slice..];
                    for (ray, output) in output[packet.rays.clone()].iter_mut().enumerate() {
                        let scale = if is_squared { scales[ray] * scales[ray] } else { scales[ray] };
                        *output = scale * totals[ray * per_ray];
                    }
                }
            }
        }
        packets.clear();
        Ok(())
    }
}
