//! The 2D forward kernel. A task owns a few views, whose rays it packs into [`Bundle`]s and takes through the image
//! [`Band`] by band.

use super::band::{BAND, Band, SCRATCH, STACKED_BAND, Scratch};
use super::bundle::{Bundle, Field, fields};
use super::fan::Arc;
use super::lines::{Layout, lay_out};
use super::simd::Lanes;
use super::stack::STACK;
use super::{Task, Work, aligned};
use crate::projector::footprint::Footprint;
use crate::projector::plane::Plane;
use crate::runtime::{interrupt, memory, parallel};
use crate::{Real, Result};
use ndarray::{ArrayViewMut2, Axis};
use std::ops::Range;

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

    /// The numbers of one bundle: its fields, then its sums.
    fn per_bundle<M: Footprint>(&self) -> usize {
        (fields::<M>() + self.sums()) * V::COUNT
    }

    fn project<M: Footprint>(mut self, views: Range<usize>, task: &mut Task<V::Element>) -> Result<()> {
        let plane = self.plane;
        let each = self.per_bundle::<M>();
        let rays = views.len() * plane.bins;
        let most_bundles = (2 * rays.div_ceil(V::COUNT) + 8 * views.len()).min(1 << 13);
        memory::reserve("the rays", &mut task.bundles, most_bundles)?;
        let (bundles, noted) = (&mut task.bundles, SCRATCH * V::COUNT);
        let (noted, numbers) = aligned(&mut task.numbers, noted + most_bundles * each)?.split_at_mut(noted);
        let mut scratch =
            Scratch { arc: Arc::flat(), numbers: noted, per_line: [[V::Element::default(); _]; 2] };
        bundles.clear();
        for (view, beam) in plane.beams[views].iter().enumerate() {
            // The bundles of a parallel beam differ only in their place, so one is the pattern for the rest.
            let (mut bin, mut pattern): (_, Option<Bundle>) = (0, None);
            while bin < plane.bins {
                let exact_from = beam
                    .near_axis
                    .iter()
                    .filter(|near| M::JUMPS && near.end > bin.max(near.start))
                    .map(|near| near.start)
                    .min();
                let (bins, at) = (bin..exact_from.unwrap_or(plane.bins), bundles.len() * each);
                let sums = at + fields::<M>() * V::COUNT;
                numbers[sums..at + each].fill(V::Element::default());
                let bundle = match &pattern {
                    _ if bins.is_empty() => None,
                    Some(pattern) => {
                        // After a trace, the slot before the first is the last.
                        let before = at.checked_sub(each).unwrap_or((most_bundles - 1) * each);
                        numbers.copy_within(before..before + sums - at, at);
                        Some(pattern.moved_to(plane, beam, bins))
                    }
                    None => {
                        let bundle = V::enable(
                            #[inline(always)]
                            || Bundle::pack::<V, M>(plane, beam, bins, &mut numbers[at..sums]),
                        );
                        pattern = bundle.clone().filter(|_| plane.parallel);
                        bundle
                    }
                };
                let first = view * plane.bins + bin;
                match bundle {
                    Some(mut bundle) => {
                        bin = bundle.rays.end;
                        (bundle.rays, bundle.slot) = (first..first + bundle.rays.len(), bundles.len());
                        bundles.push(bundle);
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
                if bundles.len() == most_bundles {
                    self.trace::<M>(bundles, numbers, &mut scratch)?;
                }
            }
        }
        self.trace::<M>(bundles, numbers, &mut scratch)
    }

    /// Takes the bundles through the image, band by band, and writes their measurements.
    fn trace<M: Footprint>(
        &mut self,
        bundles: &mut Vec<Bundle>,
        numbers: &mut [V::Element],
        scratch: &mut Scratch<'_, V::Element>,
    ) -> Result<()> {
        let (plane, sums) = (self.plane, self.sums());
        let each = self.per_bundle::<M>();
        // Bundles of neighbouring views that cross the same pixels then follow each other, and hit the cache.
        let is_large = self.images.len() > 1 << 14;
        bundles.sort_unstable_by_key(|bundle| (bundle.axis, if is_large { bundle.place as i32 } else { 0 }));
        let (down, across) = bundles.split_at(bundles.partition_point(|bundle| bundle.axis == 0));
        for (axis, bundles) in
            [down, across].into_iter().enumerate().filter(|(_, bundles)| !bundles.is_empty())
        {
            let Layout { numbers: pixels, stride, per_line } = self.lines[axis];
            let height = if sums > 1 { STACKED_BAND } else { BAND };
            for band in parallel::ranges(plane.size[1 - axis], height) {
                interrupt::poll()?;
                for bundle in bundles {
                    let crossed = band.start.max(bundle.lines.start)..band.end.min(bundle.lines.end);
                    if crossed.is_empty() {
                        continue;
                    }
                    let band = Band {
                        pixels: &pixels[crossed.start * per_line..],
                        stride,
                        lines: crossed.len(),
                        first: crossed.start as f64 - plane.middle(1 - axis),
                    };
                    let numbers = &mut numbers[bundle.slot * each..][..each];
                    match (sums > 1, plane.parallel) {
                        (false, true) => band.add::<V, M, false, false>(bundle, numbers, scratch),
                        (false, false) => band.add::<V, M, false, true>(bundle, numbers, scratch),
                        (true, true) => band.add::<V, M, true, false>(bundle, numbers, scratch),
                        (true, false) => band.add::<V, M, true, true>(bundle, numbers, scratch),
                    }
                }
            }
        }
        // Slices often share a cache set, so each gets a stretch of neighbouring rays at a time.
        if sums > 1 {
            bundles.sort_unstable_by_key(|bundle| bundle.slot);
        }
        for group in bundles.chunks(16) {
            for (slice, mut output) in self.output.outer_iter_mut().enumerate() {
                let output = output.as_slice_mut().expect("the views of a slice are contiguous");
                for bundle in group {
                    let numbers = &numbers[bundle.slot * each..][..each];
                    let scales = &numbers[Field::Scale as usize * V::COUNT..];
                    let totals = &numbers[fields::<M>() * V::COUNT + slice..];
                    for (ray, output) in output[bundle.rays.clone()].iter_mut().enumerate() {
                        *output = scales[ray] * totals[ray * sums];
                    }
                }
            }
        }
        bundles.clear();
        Ok(())
    }
}
