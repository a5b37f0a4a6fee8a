//! The number of nonzeros in each column of a 2D scan's matrix, for any model.

use super::between::{LinearShadows, RayCounter, Shadows, TIE_TOLERANCE, runs};
use crate::exact::plane::Plane;
use crate::exact::plane::beam::{Beam, LocalBeam};
use crate::model::footprint::{Footprint, NEGLIGIBLE_SHARE};
use crate::model::{Model, with_footprint};
use crate::product::Counting;
use crate::simd::{Lanes, MAX_LANES};
use backray_core::Result;
use backray_core::operator::LineBuffer;
use backray_core::operator::vector::add_scaled;
use backray_core::runtime::{memory, parallel};
use std::ops::Range;

/// The most pixels of an image column that are counted together.
const MAX_PIXELS: usize = 1024;
/// The most pixels that are counted together on a curved detector. They must subtend a small angle, because its
/// arctangent comes from a short series.
const MAX_PIXELS_ON_ARC: usize = 256;
/// Pixels that come nearer to the source than this, over the depth at their middle, have no useful bound on their
/// shadows.
const MIN_DEPTH: f64 = 0.01;

/// Neighbouring rays of a view for which a pixel's shadow ends at the same two points: the pixel's centre ±
/// `extreme_point`.
struct RayGroup {
    bins: Range<usize>,
    extreme_point: [f64; 2],
}

/// Counts with the exact code how many of a range of bins see a pixel.
type ExactCount = fn(&Plane, &Beam, [usize; 2], &Range<usize>) -> usize;

/// The rays of a scan, with what the counts need to know of its model.
struct ModelRays<'a> {
    plane: &'a Plane,
    /// The groups of rays in each view.
    groups: Vec<Vec<RayGroup>>,
    margin: f64,
    exact: ExactCount,
}

pub fn add_counts<V: Lanes<Element = f64>>(
    plane: &Plane,
    request: Counting<'_>,
    counts: &mut [f64],
) -> Result<()> {
    let rays = with_footprint!(request.model, M => ModelRays::new::<M>(plane, request, counts))?;
    let [rows, _] = plane.size;
    let longest = if plane.beams[0].arc == 0.0 { MAX_PIXELS } else { MAX_PIXELS_ON_ARC };
    let nanoseconds = 0.7 * counts.len() as f64 * plane.beams.len() as f64;
    parallel::for_each_part(counts, rows, nanoseconds, |at, part| {
        for (column, counts) in (at / rows..).zip(part.chunks_mut(rows)) {
            for (stretch, counts) in parallel::ranges(rows, longest).zip(counts.chunks_mut(longest)) {
                let mut sums = [0.0; MAX_PIXELS + MAX_LANES];
                for view in 0..plane.beams.len() {
                    rays.add_view::<V>(view, &stretch, column, &mut sums);
                }
                add_scaled(counts, 1.0, &sums);
            }
        }
        Ok(())
    })
}

/// The shadows of a column of pixels in a fan: `shift` + across/depth, or its arctangent on an arc.
#[derive(Clone, Copy)]
struct FanShadows<const ON_ARC: bool> {
    across: LinearShadows,
    depth: LinearShadows,
    shift: [f64; 2],
    arc: f64,
}

impl<const ON_ARC: bool> Shadows for FanShadows<ON_ARC> {
    #[inline(always)]
    fn ends<V: Lanes>(self, pixels: V) -> [V; 2] {
        let (mut ends, depths) = (self.across.ends(pixels), self.depth.ends(pixels));
        for (end, (depth, shift)) in ends.iter_mut().zip(depths.into_iter().zip(self.shift)) {
            let mut bins = *end * depth.reciprocal();
            if ON_ARC {
                let t = bins * bins * V::constant(self.arc * self.arc);
                let series = t.times_plus(V::constant(-1.0 / 7.0), V::constant(1.0 / 5.0));
                bins = bins * t.times_plus(t.times_plus(series, V::constant(-1.0 / 3.0)), V::constant(1.0));
            }
            *end = bins + V::constant(shift);
        }
        ends
    }
}

impl<'a> ModelRays<'a> {
    /// Sorts the rays into groups. A strip whose two edges have different extreme points is in no group: the nonzeros
    /// of its row are added to `counts` here.
    fn new<M: Footprint>(plane: &'a Plane, request: Counting<'_>, counts: &mut [f64]) -> Result<Self> {
        let mut groups = memory::with_capacity("the views", plane.beams.len())?;
        let mut row = LineBuffer::default();
        for (view, beam) in plane.beams.iter().enumerate() {
            let mut own = Vec::new();
            let extreme_point = |bin: usize| {
                request.takes(view * plane.bins + bin).then(|| extreme_point::<M>(plane, beam, bin))
            };
            for (bins, extreme_point) in runs(plane.bins, extreme_point) {
                if let Some(extreme_point) = extreme_point {
                    memory::push("the views", &mut own, RayGroup { bins, extreme_point })?;
                    continue;
                }
                for bin in bins {
                    row.clear();
                    plane.append_row::<M>(beam, bin, NEGLIGIBLE_SHARE, &mut row)?;
                    row.line().entries().for_each(|(j, entry)| counts[j] += f64::from(entry != 0.0));
                }
            }
            groups.push(own);
        }
        let exact: ExactCount = |plane, beam, pixel, bins| {
            plane
                .bins_seeing::<M>(beam, pixel, NEGLIGIBLE_SHARE)
                .filter(|(bin, _)| bins.contains(bin))
                .count()
        };
        Ok(Self { plane, groups, margin: M::MARGIN, exact })
    }

    fn add_view<V: Lanes<Element = f64>>(
        &self,
        view: usize,
        rows: &Range<usize>,
        column: usize,
        sums: &mut [f64],
    ) {
        let (plane, beam) = (self.plane, &self.plane.beams[view]);
        let half = 0.5 * (rows.len() - 1) as f64;
        let local =
            beam.around([rows.start as f64 + half - plane.middle(0), column as f64 - plane.middle(1)]);
        let LocalBeam { across, depth, .. } = local;
        let centre = local.u + plane.middle_bin();

        // With the source so near that there is no bound, every pixel goes to the exact code.
        let least_depth = 1.0 - depth.max_change([half + 1.0, 1.0]);
        let most_q = if least_depth > MIN_DEPTH {
            across.max_change([half + 1.0, 1.0]) / least_depth
        } else {
            f64::INFINITY
        };
        let left_out_of_series =
            if most_q.is_finite() { most_q * (most_q * beam.arc).powi(8) / 9.0 } else { 1.0 };
        let reach = most_q + self.margin + 1.0;
        let may_meet = |RayGroup { bins, .. }: &&RayGroup| {
            centre + reach > bins.start as f64 && centre - reach < bins.end as f64
        };

        for RayGroup { bins, extreme_point } in self.groups[view].iter().filter(may_meet) {
            let exact = |pixel: usize| (self.exact)(plane, beam, [rows.start + pixel, column], bins);
            let counter = RayCounter {
                rays: bins.clone(),
                pixels: rows.len(),
                tolerance: TIE_TOLERANCE + left_out_of_series,
                exact: &exact,
            };
            let first_ends =
                [[-half - extreme_point[0], -extreme_point[1]], [-half + extreme_point[0], extreme_point[1]]];
            let [across, depth] = [across, depth].map(|form| LinearShadows {
                first: first_ends.map(|point| form.at(point)),
                step: form.gradient[0],
            });
            let shift = [centre - self.margin - 0.5, centre + self.margin - 0.5];
            let arc = beam.arc;
            V::enable(
                #[inline(always)]
                || {
                    if plane.parallel {
                        let first = [across.first[0] + shift[0], across.first[1] + shift[1]];
                        counter.add_linear::<V, 1>(LinearShadows { first, ..across }, [sums]);
                    } else if arc == 0.0 {
                        counter
                            .add_to::<V, 1, true>(FanShadows::<false> { across, depth, shift, arc }, [sums]);
                    } else {
                        counter
                            .add_to::<V, 1, true>(FanShadows::<true> { across, depth, shift, arc }, [sums]);
                    }
                },
            );
        }
    }
}

/// The model's [`Footprint::extreme_point`] for the ray of one bin. None if the bin's two edges have different extreme
/// points.
fn extreme_point<M: Footprint>(plane: &Plane, beam: &Beam, bin: usize) -> Option<[f64; 2]> {
    if !M::BY_EDGES {
        return Some(M::extreme_point(beam.ray(plane.bin_direction(beam, bin)).gradient));
    }
    let u = bin as f64 - plane.middle_bin();
    let [lower, upper] =
        [u - M::MARGIN, u + M::MARGIN].map(|u| M::extreme_point(beam.ray(beam.bin_direction(u)).gradient));
    (lower == upper).then_some(lower)
}
