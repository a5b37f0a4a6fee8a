//! The transpose of interpolation along segments that are nearly along z: the inner loop of the back product of
//! `joseph`.
//!
//! Like the interpolation, it gathers and does not scatter. The lanes hold slices, and each takes the few detector rows
//! whose rays pass within a slice of it.

use super::windows::{BORDER, Neighbours, PerSegment, SEGMENTS, Segments, Starts};
use crate::model::footprint::tent;
use crate::simd::{Element, Lanes, MAX_LANES};
use crate::work::odd_stride;
use std::ops::Range;

/// The number of zeros on either side of the values of a detector column.
pub const PADDING: usize = 4 * MAX_LANES;
/// The most detector rows that one slice takes. A window and its taps must fit in the padding.
const MAX_TAPS: usize = PADDING / 2;
/// The detector rows that a vector of slices takes may spread over just under one column of voxels, so that three
/// columns serve them all.
const MAX_COLUMNS: f64 = 0.98;

/// The layout of a brick of sums: z runs fastest, then the columns of a plane, then the planes.
#[derive(Clone, Copy)]
pub struct SumLayout {
    width: usize,
    pub per_column: usize,
    pub plane_stride: usize,
}

impl SumLayout {
    pub fn new(width: usize, height: usize) -> Self {
        let per_column = odd_stride(height + MAX_LANES);
        Self { width, per_column, plane_stride: ((width + BORDER) | 1) * per_column }
    }

    /// Where the first plane's first column starts.
    pub fn first(&self) -> usize {
        BORDER * self.per_column
    }

    pub fn length(&self, planes: usize) -> usize {
        planes * self.plane_stride + self.first()
    }
}

/// The detector rows of one sheet of rays.
pub struct SheetRows<'a, T> {
    /// The rows' values and their τ, both padded. Unless the view is tilted, τ is the row's number w, and `taus` is not
    /// read.
    pub values: &'a [T],
    pub taus: &'a [T],
    /// The γ in τ = w/(1 + γw).
    pub gamma: f64,
    /// The most detector rows, and the most columns of voxels, that a segment passes in the height of one slice.
    pub per_slice: f64,
    pub columns_per_slice: f64,
}

/// Backprojects a sheet's rows along its segments, and adds the result to these `slices` of `sums`.
#[inline(always)]
pub fn spread<T: Element, V: Lanes<Element = T>, const TILTED: bool>(
    rows: &SheetRows<T>,
    segments: &Segments<T>,
    layout: SumLayout,
    slices: Range<usize>,
    sums: &mut [T],
) {
    // Within a vector, a slice's row is taken to be linear in the slice.
    let curvature = 2.0 * rows.gamma.abs() * (0.5 * V::COUNT as f64 * rows.per_slice).powi(2);
    let taps = ((2.0 * (rows.per_slice + curvature) + 0.02) as i32 as usize + 1).clamp(2, MAX_TAPS);
    let mut lanes = V::COUNT;
    if taps > 3 {
        lanes = lanes.min((((2 * V::WINDOW - 1) as f64 - 0.02) / rows.per_slice) as usize + 1);
    }
    if TILTED && rows.columns_per_slice * (lanes + 1) as f64 > MAX_COLUMNS {
        lanes = ((MAX_COLUMNS / rows.columns_per_slice) as usize).max(2) - 1;
    }
    let slices = slices.start - slices.start % V::COUNT..slices.end;
    let spreader = Spreader { rows, segments, layout, slices, taps, lanes };
    match taps {
        2 if lanes == V::COUNT => spreader.add_to::<V, TILTED, 2>(sums),
        3 if lanes == V::COUNT => spreader.add_to::<V, TILTED, 3>(sums),
        _ => spreader.add_to::<V, TILTED, 0>(sums),
    }
}

struct Spreader<'a, T> {
    rows: &'a SheetRows<'a, T>,
    segments: &'a Segments<T>,
    layout: SumLayout,
    slices: Range<usize>,
    taps: usize,
    lanes: usize,
}

/// Each segment's window of detector rows, and its columns of sums, for the current vector of slices.
struct Windows<T> {
    sources: Starts<T>,
    targets: Starts<T>,
    /// Rounding `place` + lane·`step` gives a lane's first tap in the window.
    place: PerSegment<T>,
    step: PerSegment<T>,
    /// The segment's distance from its reference column, at τ = 0.
    across: PerSegment<T>,
    /// The next three fields are set only for upright views. They are 1 − `across`; the slices from one tap to the
    /// next; and the outer taps' weight at offset 0.
    near_share: PerSegment<T>,
    per_tap: PerSegment<T>,
    outer: PerSegment<T>,
}

impl<T: Element> Spreader<'_, T> {
    /// Adds the sheet to `sums`. `TAPS` is the number of taps, or 0 to take it from `self.taps`.
    fn add_to<V: Lanes<Element = T>, const TILTED: bool, const TAPS: usize>(&self, sums: &mut [T]) {
        V::enable(
            #[inline(always)]
            || {
                let (values, per_column) = (self.rows.values, self.layout.per_column);
                let taus = if TILTED { &self.rows.taus[..values.len()] } else { values };
                let taps = if TAPS == 0 { self.taps.min(MAX_TAPS) } else { TAPS };
                let zeros = PerSegment::default();
                let mut windows = Windows {
                    sources: Starts::new(values.len(), PADDING),
                    targets: Starts::new(sums.len(), (1 + usize::from(TILTED)) * per_column + V::COUNT),
                    place: zeros,
                    step: zeros,
                    across: zeros,
                    near_share: zeros,
                    per_tap: zeros,
                    outer: zeros,
                };
                let lanes = if TAPS == 0 { self.lanes } else { V::COUNT };
                let kept = V::first_lanes(lanes);
                for first in self.slices.clone().step_by(lanes) {
                    self.find_windows::<V, TILTED>(first, [taps, lanes], &mut windows);
                    let slice = V::whole(first) + V::lane_numbers();
                    for segment in 0..self.segments.count.min(SEGMENTS) {
                        let place = V::lane_numbers()
                            .times_plus(windows.step.splat(segment), windows.place.splat(segment));
                        let window = windows.sources.run(segment, values);
                        let shares = if TILTED {
                            let sources = [window, windows.sources.run(segment, taus)];
                            self.tilted_shares::<V, TAPS>(&windows, segment, sources, [place, slice], taps)
                        } else {
                            [upright_sum::<T, V, TAPS>(&windows, segment, window, place, taps); 3]
                        };
                        let factors = if TILTED {
                            [V::constant(-0.5), V::constant(1.0), V::constant(0.5)]
                        } else {
                            [windows.near_share.splat(segment), windows.across.splat(segment), kept]
                        };
                        let columns = windows.targets.run_mut(segment, sums);
                        for k in 0..2 + usize::from(TILTED) {
                            let share = if TAPS == 0 { shares[k] * kept } else { shares[k] };
                            let column = &mut columns[k * per_column..];
                            share.times_plus(factors[k], V::load(column)).store(column);
                        }
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn find_windows<V: Lanes<Element = T>, const TILTED: bool>(
        &self,
        first: usize,
        [taps, lanes]: [usize; 2],
        windows: &mut Windows<T>,
    ) {
        let (segments, one) = (self.segments, V::constant(1.0));
        let half_span = V::whole(lanes - 1) * V::constant(0.5);
        // The taps are centred on a slice's place.
        let half_taps = V::whole(taps - 1) * V::constant(0.5);
        for at in (0..SEGMENTS).step_by(V::COUNT) {
            let rise = segments.rise.load::<V>(at);
            let mut step = rise.reciprocal();
            let tau = (V::whole(first) + half_span - segments.height.load(at)) * step;
            let (mut row, mut middle) = (tau, segments.across.load::<V>(at));
            if TILTED {
                let stretch =
                    tau.taken_from(V::constant(self.rows.gamma), one).greater(V::constant(0.5)).reciprocal();
                row = tau * stretch;
                step = step * stretch * stretch;
                middle = tau.times_plus(segments.tilt.load(at), middle);
            }
            let first_tap = row - half_taps;
            let window = (half_span.taken_from(step.magnitude(), first_tap) - V::constant(1e-3)).nearest();
            windows.sources.store(at, window + V::constant(PADDING as f64));
            windows.place.store(at, half_span.taken_from(step, first_tap - window));
            windows.step.store(at, step);

            let columns = Neighbours::new::<TILTED>(middle, self.layout.width);
            let per_column = V::constant(self.layout.per_column as i32 as f64);
            windows.targets.store(
                at,
                columns.first.times_plus(per_column, segments.plane_start.load::<V>(at) + V::whole(first)),
            );
            let across = segments.across.load::<V>(at) - columns.reference;
            windows.across.store(at, across);
            if !TILTED {
                windows.near_share.store(at, one - across);
                windows.per_tap.store(at, rise.magnitude());
                windows.outer.store(at, half_taps.taken_from(rise.magnitude(), one));
            }
        }
    }

    /// What a tilted segment adds to three neighbouring columns: −2 times the left one's part, the middle one's, and 2
    /// times the right one's.
    #[inline(always)]
    fn tilted_shares<V: Lanes<Element = T>, const TAPS: usize>(
        &self,
        windows: &Windows<T>,
        segment: usize,
        [values, taus]: [&[T]; 2],
        [place, slice]: [V; 2],
        taps: usize,
    ) -> [V; 3] {
        let rounded = place + V::constant(T::MAGIC);
        let height = self.segments.height.splat::<V>(segment) - slice;
        let [mut total, mut signed, mut unsigned] = [V::constant(0.0); 3];
        for tap in 0..taps {
            let tau = pick_tap::<V, TAPS>(taus, rounded, tap);
            let share = tent(tau.times_plus(self.segments.rise.splat(segment), height))
                * pick_tap::<V, TAPS>(values, rounded, tap);
            let across = tau.times_plus(self.segments.tilt.splat(segment), windows.across.splat(segment));
            total = if TAPS > 0 && tap == 0 { share } else { total + share };
            signed = share.times_plus(across, signed);
            unsigned = share.times_plus(across.magnitude(), unsigned);
        }
        [signed - unsigned, total - unsigned, signed + unsigned]
    }
}

/// Fetches one tap for each lane. With two taps a single window holds every lane's first, and with three a wide one
/// holds them all.
#[inline(always)]
fn pick_tap<V: Lanes, const TAPS: usize>(window: &[V::Element], rounded: V, tap: usize) -> V {
    match TAPS {
        2 => V::pick(&window[tap..], rounded),
        3 if tap > 0 => V::pick_wide(window, rounded + V::constant(tap as f64)),
        _ => V::pick_wide(&window[tap..], rounded),
    }
}

/// The weighted sum of the detector rows near each lane's slice, in an upright view, where the rows are evenly spaced.
#[inline(always)]
fn upright_sum<T: Element, V: Lanes<Element = T>, const TAPS: usize>(
    windows: &Windows<T>,
    segment: usize,
    values: &[T],
    place: V,
    taps: usize,
) -> V {
    let (zero, one, magic) = (V::constant(0.0), V::constant(1.0), V::constant(T::MAGIC));
    let rounded = place + magic;
    let offset = place - (rounded - magic);
    let (per_tap, outer) = (windows.per_tap.splat::<V>(segment), windows.outer.splat::<V>(segment));
    if TAPS == 0 {
        let mut distance = offset.times_plus(per_tap, one - outer);
        let mut sum = zero;
        for tap in 0..taps {
            sum = tent(distance).times_plus(pick_tap::<V, TAPS>(values, rounded, tap), sum);
            distance = distance - per_tap;
        }
        return sum;
    }
    let lower = offset.taken_from(per_tap, outer).greater(zero);
    let upper = offset.times_plus(per_tap, outer).greater(zero);
    let mut sum = lower * pick_tap::<V, TAPS>(values, rounded, 0);
    if TAPS == 3 {
        sum = offset
            .magnitude()
            .taken_from(per_tap, one)
            .times_plus(pick_tap::<V, TAPS>(values, rounded, 1), sum);
    }
    upper.times_plus(pick_tap::<V, TAPS>(values, rounded, taps - 1), sum)
}
