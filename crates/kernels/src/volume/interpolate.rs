//! Bilinear interpolation along segments that are nearly along z: the inner loop of the forward product of `joseph`,
//! and of the back product of `pixel`.

use super::windows::{BORDER, Neighbours, PerSegment, SEGMENTS, Segments, Starts};
use crate::simd::{Element, Lanes, MAX_LANES};
use crate::transpose::{Transposition, split_even_odd};
use crate::work::odd_stride;

/// The least number of zeros between the entries of two half columns. A window that misses a column is moved onto them.
const GAP: usize = MAX_LANES;
/// The lanes of a tilted segment may spread over just under one column, so that three columns serve them all.
const MAX_COLUMNS: f64 = 0.99;

/// The layout of the planes that are interpolated, column by column. A column holds its even entries and then its odd
/// ones: of two neighbours one is even and one odd, so each is one permute of its own half, and a window reaches twice
/// as far.
#[derive(Clone, Copy)]
pub struct EvenOddLayout {
    /// A plane has `width` columns, each of `height` entries.
    width: usize,
    height: usize,
    per_half: usize,
}

impl EvenOddLayout {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, per_half: odd_stride(height.div_ceil(2) + GAP) }
    }

    #[inline(always)]
    pub fn per_column(&self) -> usize {
        2 * self.per_half
    }

    #[inline(always)]
    pub fn plane_stride(&self) -> usize {
        ((self.width + BORDER) | 1) * self.per_column()
    }

    pub fn length(&self, planes: usize) -> usize {
        planes * self.plane_stride() + (BORDER + 1) * self.per_column()
    }

    /// Sets `count` columns, which lie `to_stride` apart from the first of `numbers` on. Entry i of the j-th comes from
    /// i·`from_stride` + j.
    pub fn set<V: Lanes>(
        &self,
        count: usize,
        from: &[V::Element],
        from_stride: usize,
        numbers: &mut [V::Element],
        to_stride: usize,
    ) {
        let first = BORDER * self.per_column() + GAP;
        for parity in 0..self.height.min(2) {
            let length = (self.height + 1 - parity) / 2;
            Transposition { count, length, from_stride: 2 * from_stride, to_stride }
                .set::<V>(&from[parity * from_stride..], &mut numbers[first + parity * self.per_half..]);
        }
    }

    /// Sets the first column of the plane at the start of `numbers` to `entries`.
    #[inline(always)]
    pub fn set_column<V: Lanes>(&self, entries: &[V::Element], numbers: &mut [V::Element]) {
        let (evens, odds) = numbers[BORDER * self.per_column() + GAP..].split_at_mut(self.per_half);
        split_even_odd::<V>(entries, evens, odds);
    }
}

/// The values of τ in N vectors that share their windows: `first` + `offsets`. Over the lanes in use, the offsets grow
/// from 0 to `span`.
#[derive(Clone, Copy)]
pub struct TauRange<V, const N: usize> {
    pub first: V,
    pub offsets: [V; N],
    pub span: V,
}

/// The most lanes that a [`TauRange`] of this many vectors may use. From one lane to the next, no segment may move more
/// than `rise` entries along a column, or more than `tilt` columns sideways.
#[inline(always)]
pub fn most_lanes<V: Lanes>(vectors: usize, rise: f64, tilt: f64) -> usize {
    let room = (2 * V::WINDOW - 3) as f64 - 0.02;
    let steps = (room / rise.max(tilt * (room / MAX_COLUMNS))) as usize;
    steps.min(vectors * V::COUNT - 1) + 1
}

/// Interpolates planes in an [`EvenOddLayout`] along segments. Unless `TILTED`, each segment stays between the same two
/// columns. `SQUARED` squares the weights.
pub struct Interpolator<'a, T, const TILTED: bool, const SQUARED: bool = false> {
    layout: EvenOddLayout,
    /// The planes' numbers from the first half column on, from the second on, and so on.
    halves: [&'a [T]; 6],
    /// Each segment's windows for the current range of τ, and the place of its first lane in them. Heights count pairs
    /// of entries.
    starts: Starts<T>,
    height: PerSegment<T>,
    rise: PerSegment<T>,
    /// `across` is twice a segment's distance from its reference column, `tilt` is the change of that with τ, and
    /// `near` is 2 − `across`.
    across: PerSegment<T>,
    tilt: PerSegment<T>,
    near: PerSegment<T>,
}

impl<'a, T: Element, const TILTED: bool, const SQUARED: bool> Interpolator<'a, T, TILTED, SQUARED> {
    #[inline(always)]
    pub fn new<V: Lanes<Element = T>>(layout: EvenOddLayout, source: &'a [T]) -> Self {
        let count = if TILTED { 6 } else { 4 };
        let length = source.len() - (count - 1) * layout.per_half;
        let mut halves = [source; 6];
        for (k, half) in halves[..count].iter_mut().enumerate() {
            *half = &source[k * layout.per_half..][..length];
        }
        let zeros = PerSegment::default();
        Self {
            layout,
            halves,
            starts: Starts::new(length, V::WINDOW),
            across: zeros,
            tilt: zeros,
            near: zeros,
            height: zeros,
            rise: zeros,
        }
    }

    #[inline(always)]
    fn find_windows<V: Lanes<Element = T>, const N: usize>(
        &mut self,
        segments: &Segments<T>,
        tau_range: TauRange<V, N>,
    ) {
        let half = V::constant(0.5);
        for at in (0..SEGMENTS).step_by(V::COUNT) {
            let rise = segments.rise.load::<V>(at) * half;
            let height = tau_range.first.times_plus(rise, segments.height.load::<V>(at) * half);
            let lowest = rise.lesser(V::constant(0.0)).times_plus(tau_range.span, height);
            let window = (lowest - V::constant(0.501)).nearest();
            let last_window = V::constant(self.layout.height.div_ceil(2) as i32 as f64);
            let in_column = window.within(V::constant(-(GAP as f64)), last_window) + V::constant(GAP as f64);

            let mut across = segments.across.load::<V>(at);
            let mut middle = across;
            if TILTED {
                across = tau_range.first.times_plus(segments.tilt.load(at), across);
                middle = (tau_range.span * half).times_plus(segments.tilt.load(at), across);
            }
            let columns = Neighbours::new::<TILTED>(middle, self.layout.width);
            let column = columns.first.times_plus(
                V::constant(self.layout.per_column() as i32 as f64),
                segments.plane_start.load(at),
            );

            self.starts.store(at, column + in_column);
            let twice = V::constant(2.0);
            self.across.store(at, (across - columns.reference) * twice);
            if TILTED {
                self.tilt.store(at, segments.tilt.load::<V>(at) * twice);
            } else {
                self.near.store(at, twice - self.across.load(at));
            }
            self.height.store(at, height - window);
            self.rise.store(at, rise);
        }
    }

    /// Calls `visit(segment, vector, interpolation)` for each segment and each vector of the range of τ.
    #[inline(always)]
    pub fn each<V: Lanes<Element = T>, const N: usize>(
        &mut self,
        segments: &Segments<T>,
        tau_range: TauRange<V, N>,
        mut visit: impl FnMut(usize, usize, Interpolation<V>),
    ) {
        self.find_windows(segments, tau_range);
        for segment in 0..segments.count.min(SEGMENTS) {
            for (vector, offsets) in tau_range.offsets.into_iter().enumerate() {
                visit(segment, vector, self.at(segment, offsets));
            }
        }
    }

    #[inline(always)]
    fn at<V: Lanes<Element = T>>(&self, segment: usize, offsets: V) -> Interpolation<V> {
        let (zero, half, magic) = (V::constant(0.0), V::constant(0.5), V::constant(T::MAGIC));
        let mut windows = self.halves;
        for window in &mut windows[..if TILTED { 6 } else { 4 }] {
            *window = self.starts.run(segment, window);
        }
        let pair = offsets.times_plus(self.rise.splat(segment), self.height.splat(segment));
        let rounded = [pair + magic, (pair - half) + magic];
        let from_even = (pair - (rounded[0] - magic)).magnitude();
        let mut values = [zero; 2];
        for parity in 0..2 {
            let index = rounded[parity];
            values[parity] = if TILTED {
                let across = offsets.times_plus(self.tilt.splat(segment), self.across.splat(segment));
                let middle =
                    V::pick(windows[2 + parity], index) * Self::raised(V::constant(2.0) - across.magnitude());
                let less_left =
                    if SQUARED { zero - Self::raised(across.lesser(zero)) } else { across.lesser(zero) };
                let with_left = V::pick(windows[parity], index).taken_from(less_left, middle);
                V::pick(windows[4 + parity], index).times_plus(Self::raised(across.greater(zero)), with_left)
            } else {
                let weights =
                    [Self::raised(self.near.splat(segment)), Self::raised(self.across.splat(segment))];
                V::pick_blend([windows[parity], windows[2 + parity]], weights, index)
            };
        }
        Interpolation { values, shares: [Self::raised(half - from_even), Self::raised(from_even)] }
    }

    #[inline(always)]
    fn raised<V: Lanes>(weight: V) -> V {
        if SQUARED { weight * weight } else { weight }
    }
}

/// An interpolated value, as `values[0] * shares[0] + values[1] * shares[1]`. The values are the even and the odd
/// neighbour, doubled, and the shares are halved. A caller that keeps the two products apart has shorter chains of
/// operations.
pub struct Interpolation<V> {
    pub values: [V; 2],
    pub shares: [V; 2],
}
