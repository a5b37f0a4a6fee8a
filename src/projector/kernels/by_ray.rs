//! The 2D forward kernel. A task owns a few views. The lanes of a vector hold a [`Bundle`] of rays, which
//! crosses the image line by line; in each line one window holds all the pixels that it needs.

#![allow(unsafe_code)]

use super::bundle::{Bundle, Field, edge_q, fields};
use super::fan::{Arc, Crowding, Ray};
use super::lines::{PAD, PaddedLines, lay_out, stride};
use super::simd::{Element, Lanes};
use super::{Task, Work, aligned};
use crate::projector::footprint::{Basis, Footprint, Slope};
use crate::projector::plane::Plane;
use crate::runtime::{interrupt, memory, parallel};
use crate::{Real, Result};
use ndarray::{ArrayViewMut2, Axis};
use std::ops::Range;

/// The most lines in a band. Places are counted from the band's start, which keeps single precision accurate.
const BAND: usize = 64;

/// Projects `S` slices.
pub fn forward<V: Lanes, M: Footprint, const S: usize>(
    plane: &Plane,
    work: &Work<V::Element>,
    images: &[V::Element],
    data: &mut [V::Element],
) -> Result<()> {
    let views = plane.beams.len();
    let nanoseconds = 0.25 * images.len() as f64 * views as f64;
    // A band of the image is read from memory once for all the views of a task.
    let views_per_task = views.div_ceil(4 * parallel::threads()).min(16);
    work.lines.with(|lines| {
        for (axis, lines) in lines.iter_mut().enumerate().filter(|(axis, _)| plane.has_rays_across(*axis)) {
            lay_out(plane.size, axis, images, lines)?;
        }
        let mut data =
            ArrayViewMut2::from_shape((S, views * plane.bins), data).expect("the lengths were checked");
        let tasks = parallel::ranges(views, views_per_task)
            .zip(data.axis_chunks_iter_mut(Axis(1), views_per_task * plane.bins));
        parallel::for_each(tasks, nanoseconds, |(views, output)| {
            work.tasks.with(|task| Views::<V, S> { plane, images, lines, output }.project::<M>(views, task))
        })
    })
}

struct Views<'a, V: Lanes, const S: usize> {
    plane: &'a Plane,
    images: &'a [V::Element],
    lines: &'a [Vec<V::Element>; 2],
    output: ArrayViewMut2<'a, V::Element>,
}

impl<V: Lanes, const S: usize> Views<'_, V, S> {
    fn project<M: Footprint>(mut self, views: Range<usize>, task: &mut Task<V::Element>) -> Result<()> {
        let plane = self.plane;
        // Each bundle has its fields, then its sums.
        let each = (fields::<M>() + S) * V::COUNT;
        let rays = views.len() * plane.bins;
        let most_bundles = (2 * rays.div_ceil(V::COUNT) + 8 * views.len()).min(1 << 13);
        memory::reserve("the rays", &mut task.bundles, most_bundles)?;
        let (bundles, numbers) = (&mut task.bundles, aligned(&mut task.numbers, most_bundles * each)?);
        bundles.clear();
        for (view, beam) in plane.beams[views].iter().enumerate() {
            let mut bin = 0;
            while bin < plane.bins {
                let exact_from = beam
                    .near_axis
                    .iter()
                    .filter(|near| M::JUMPS && near.end > bin.max(near.start))
                    .map(|near| near.start)
                    .min();
                let (bins, slot) =
                    (bin..exact_from.unwrap_or(plane.bins), &mut numbers[bundles.len() * each..][..each]);
                let bundle = if bins.is_empty() {
                    None
                } else {
                    V::enable(
                        #[inline(always)]
                        || Bundle::pack::<V, M>(plane, beam, bins, slot),
                    )
                };
                let first = view * plane.bins + bin;
                match bundle {
                    Some(bundle) => {
                        bin = bundle.rays.end;
                        slot[fields::<M>() * V::COUNT..].fill(V::Element::default());
                        bundles.push(Bundle {
                            rays: first..first + bundle.rays.len(),
                            slot: bundles.len(),
                            ..bundle
                        });
                    }
                    None => {
                        task.row.clear();
                        plane.append_row::<M>(beam, bin, 0.0, &mut task.row)?;
                        for (slice, image) in self.images.chunks_exact(self.images.len() / S).enumerate() {
                            self.output[[slice, first]] = V::Element::of(task.row.line().dot(image));
                        }
                        bin += 1;
                    }
                }
                if bundles.len() == most_bundles {
                    self.trace::<M>(bundles, numbers)?;
                }
            }
        }
        self.trace::<M>(bundles, numbers)
    }

    /// Takes the bundles through the image, band by band, and writes their measurements.
    fn trace<M: Footprint>(&mut self, bundles: &mut Vec<Bundle>, numbers: &mut [V::Element]) -> Result<()> {
        let (plane, each) = (self.plane, (fields::<M>() + S) * V::COUNT);
        let mut arc = Arc::flat();
        // Bundles of neighbouring views that cross the same pixels then follow each other, and hit the cache.
        bundles.sort_unstable_by_key(|bundle| (bundle.axis, bundle.place as i32));
        for (axis, lines) in self.lines.iter().enumerate() {
            let stride = stride(plane.size[axis]);
            let height = ((256 << 10) / (stride * S * size_of::<V::Element>())).clamp(16, BAND) / 4 * 4;
            for band in parallel::ranges(plane.size[1 - axis], height) {
                interrupt::poll()?;
                for bundle in bundles.iter() {
                    let crossed = band.start.max(bundle.lines.start)..band.end.min(bundle.lines.end);
                    if bundle.axis != axis || crossed.is_empty() {
                        continue;
                    }
                    let band = Band {
                        pixels: &lines[crossed.start * S * stride..],
                        stride,
                        lines: crossed.len(),
                        first: crossed.start as f64 - plane.middle(1 - axis),
                    };
                    let numbers = &mut numbers[bundle.slot * each..][..each];
                    match plane.parallel {
                        true => band.add::<V, M, S, false>(bundle, &mut arc, numbers),
                        false => band.add::<V, M, S, true>(bundle, &mut arc, numbers),
                    }
                }
            }
        }
        for (slice, mut output) in self.output.outer_iter_mut().enumerate() {
            let output = output.as_slice_mut().expect("the views of a slice are contiguous");
            for bundle in bundles.iter() {
                let numbers = &numbers[bundle.slot * each..];
                let (scales, sums) = (
                    &numbers[Field::Scale as usize * V::COUNT..],
                    &numbers[(fields::<M>() + slice) * V::COUNT..],
                );
                for ((output, &scale), &sum) in output[bundle.rays.clone()].iter_mut().zip(scales).zip(sums) {
                    *output = scale * sum;
                }
            }
        }
        bundles.clear();
        Ok(())
    }
}

/// The lines of a band that one bundle crosses.
struct Band<'a, T> {
    pixels: &'a [T],
    stride: usize,
    lines: usize,
    /// The first line, counted from the middle one.
    first: f64,
}

impl<T: Element> Band<'_, T> {
    #[inline(always)]
    fn add<V: Lanes<Element = T>, M: Footprint, const S: usize, const FAN: bool>(
        &self,
        bundle: &Bundle,
        arc: &mut Arc<T>,
        numbers: &mut [T],
    ) {
        V::enable(
            #[inline(always)]
            || {
                let (zero, one, magic) = (V::constant(0.0), V::constant(1.0), V::constant(T::MAGIC));
                let (fields, sums) = numbers.split_at_mut(fields::<M>() * V::COUNT);
                macro_rules! field {
                    ($name:ident) => {
                        if (Field::$name as usize) < self::fields::<M>() {
                            V::load(&fields[Field::$name as usize * V::COUNT..])
                        } else {
                            zero
                        }
                    };
                }

                // Rounding a place, moved by ½ − reach, gives the first tap. Each line's window starts at the lowest.
                let lowest = bundle.place + bundle.drift * self.first + (0.5 - bundle.reach);
                let origin = lowest.floor();
                let (mut windows, mut remainders) = ([T::zero(); BAND], [T::zero(); BAND]);
                for at in (0..self.lines.min(BAND)).step_by(V::COUNT) {
                    let line = V::from_fn(
                        #[inline(always)]
                        |lane| lane as f64,
                    ) + V::splat(T::whole(at));
                    let place = line.times_plus(V::constant(bundle.drift), V::constant(lowest - origin));
                    let window = place - V::constant(1e-3) + magic;
                    // Counted from further down, windows are never negative, which saves the loop a sign extension.
                    (window + V::constant(2.0 * BAND as f64)).store(&mut windows[at..]);
                    (place - (window - magic)).store(&mut remainders[at..]);
                }
                let (origin, first) =
                    ((origin as i64 + PAD as i64 - 2 * BAND as i64) as usize, V::constant(self.first));
                let tilt = field!(Tilt);
                let offsets = tilt.times_plus(first, field!(Offset));

                let slope = Slope { size: zero, inverse: field!(InverseSlope) };
                let across = [field!(AcrossPerCell), field!(AcrossPerLine)];
                let depth = [field!(DepthPerCell), field!(DepthPerLine)];
                let (depth_rate, edge) =
                    (field!(DepthRate), if M::BY_RAY { 0.0 } else { edge_q::<M>(bundle.arc) });
                let first_depth = depth_rate.times_plus(first, field!(Depth));
                let crowding =
                    Crowding { linear: field!(CrowdingLinear), quadratic: field!(CrowdingQuadratic) };
                let edges = [
                    Ray::at(V::constant(-edge), across, depth).0,
                    Ray::at(V::constant(edge), across, depth).0,
                ];
                // Beyond this q a weight is zero, or too far from the ray to matter.
                let most_q = if M::BY_DETECTOR { 1.01 * edge } else { 1e6 };
                if FAN && !M::BY_RAY {
                    arc.cover(bundle.arc, if M::BY_DETECTOR { most_q } else { 0.0 });
                }

                let (mut totals, mut second_total) = ([zero; S], zero);
                let (pixels, taps) =
                    (PaddedLines::new(self.pixels, self.stride, self.lines * S), bundle.taps);
                for line in 0..self.lines.min(BAND) {
                    let (window, remainder) =
                        (origin.wrapping_add(windows[line].above_magic() as u16 as usize), remainders[line]);
                    let first_slice = line * S;
                    let line = V::splat(T::whole(line));
                    let place =
                        (if FAN { tilt.times_plus(line, offsets) } else { offsets }) + V::splat(remainder);
                    let rounded = place + magic;
                    let offset = place - (rounded - magic);
                    macro_rules! window {
                        ($slice:expr, $tap:expr) => {
                            // SAFETY: the line is below `self.lines`, and the slice below S.
                            unsafe { pixels.window(first_slice + $slice, window.wrapping_add($tap)) }
                        };
                    }
                    if M::BY_RAY {
                        let (upper, next) = (M::upper_share(offset, slope), rounded + one);
                        let lower = one - upper;
                        for (slice, total) in totals.iter_mut().enumerate() {
                            let window = window!(slice, 0);
                            *total = lower.times_plus(V::pick_wide(window, rounded), *total);
                            // With one slice, a second sum hides the first one's latency.
                            let total = if S == 1 { &mut second_total } else { total };
                            *total = upper.times_plus(V::pick_wide(window, next), *total);
                        }
                        continue;
                    }
                    let on_ray = depth_rate.times_plus(line, first_depth);
                    let mut cells = V::constant(0.5 - bundle.reach) - offset;
                    for tap in 0..taps {
                        let from_ray = cells * across[0];
                        let depth = if FAN {
                            cells.times_plus(depth[0], on_ray).greater(V::constant(1e-12))
                        } else {
                            one
                        };
                        let inverse_depth = depth.reciprocal();
                        let q = if FAN {
                            (from_ray * inverse_depth).within(V::constant(-most_q), V::constant(most_q))
                        } else {
                            from_ray
                        };
                        let weight = match M::BASIS {
                            Basis::Edges => {
                                M::weight(edges[0].distance(from_ray, depth), edges[0].slope)
                                    - M::weight(edges[1].distance(from_ray, depth), edges[1].slope)
                            }
                            _ => M::weight(if FAN { arc.bins(q) } else { q }, slope),
                        };
                        let weight = if FAN {
                            weight * crowding.at(q, inverse_depth, arc.is_curved())
                        } else {
                            weight
                        };
                        for (slice, total) in totals.iter_mut().enumerate() {
                            *total = weight.times_plus(V::pick_wide(window!(slice, tap), rounded), *total);
                        }
                        cells = cells + one;
                    }
                }
                for (slice, sums) in sums.chunks_exact_mut(V::COUNT).enumerate().take(S) {
                    (V::load(sums) + (totals[slice] + second_total)).store(sums);
                }
            },
        );
    }
}
