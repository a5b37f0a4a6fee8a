//! Linear interpolation along z, and its transpose: the inner loops of the 3D kernels.
//!
//! Sources are padded columns (see [`PaddedLines`]). The lanes of a vector hold consecutive entries of the
//! target, whose places in a source are evenly spaced and so fit one window.

#![allow(unsafe_code)]

use super::lines::{PAD, PaddedLines};
use super::simd::{Element, Lanes};
use crate::projector::footprint::tent;

/// The most terms that are handled together; their columns stay in the first cache.
pub const TERMS: usize = 16;

/// Two columns with their weights, and where the target's entry i lies in a source: at `start` + i·`step`.
#[derive(Clone, Copy)]
pub struct Term {
    pub columns: [usize; 2],
    pub weights: [f64; 2],
    pub start: f64,
    pub step: f64,
    /// The weights of entry i grow by √(1 + (`tilt`[0] + i·`tilt`[1])²).
    pub tilt: [f64; 2],
}

/// A batch of terms, field by field.
#[derive(Default)]
pub struct Terms<T> {
    count: usize,
    columns: [[usize; TERMS]; 2],
    last_column: usize,
    weights: [[T; TERMS]; 2],
    /// The start's whole part is kept apart, so that single precision spends its digits on the rest.
    origin: [T; TERMS],
    start: [T; TERMS],
    step: [T; TERMS],
    tilt: [[T; TERMS]; 2],
    /// The largest step, by size.
    widest: f64,
}

impl<T: Element> Terms<T> {
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count == TERMS
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        (self.count, self.widest, self.last_column) = (0, 0.0, 0);
    }

    #[inline(always)]
    pub fn push(&mut self, term: Term) {
        let (at, origin) = (self.count, term.start.floor());
        for side in 0..2 {
            (self.columns[side][at], self.weights[side][at]) =
                (term.columns[side], T::of(term.weights[side]));
            (self.tilt[side][at], self.last_column) =
                (T::of(term.tilt[side]), self.last_column.max(term.columns[side]));
        }
        (self.origin[at], self.start[at], self.step[at]) =
            (T::of(origin), T::of(term.start - origin), T::of(term.step));
        (self.count, self.widest) =
            (at + 1, if term.step.abs() > self.widest { term.step.abs() } else { self.widest });
    }

    /// How many lanes fit a window that leaves room for `taps`.
    #[inline(always)]
    fn lanes<V: Lanes>(&self, taps: usize) -> usize {
        ((((2 * V::WINDOW - taps) as f64 - 0.01) / self.widest) as i32 as usize).min(V::COUNT - 1) + 1
    }

    /// A bit for each term whose `lanes` entries have their first taps within a single window.
    #[inline(always)]
    fn narrow<V: Lanes>(&self, lanes: usize) -> u32 {
        let limit = T::of(((V::WINDOW - 1) as f64 - 0.01) / (lanes as i32 - 1) as f64);
        let mut bits = 0;
        for (term, step) in self.step.iter().enumerate() {
            bits |= u32::from(step.abs() < limit) << term;
        }
        bits
    }

    /// For the `lanes` entries from `first` on: each term's window, and its first entry's place in that. Places
    /// are moved by ½ less the reach, which is a step or 1, so that rounding gives the first tap.
    #[inline(always)]
    fn windows<V: Lanes<Element = T>, const BY_STEP: bool>(
        &self,
        first: usize,
        lanes: usize,
        windows: &mut [[T; TERMS]; 2],
    ) {
        let magic = V::constant(T::MAGIC);
        for at in (0..TERMS).step_by(V::COUNT) {
            let step = V::load(&self.step[at..]);
            let lead = V::constant(0.5) - if BY_STEP { step.magnitude() } else { V::constant(1.0) };
            let place = step.times_plus(V::constant(first as i32 as f64), V::load(&self.start[at..]) + lead);
            let lowest = step
                .lesser(V::constant(0.0))
                .times_plus(V::constant((lanes - 1) as i32 as f64), place - V::constant(1e-3));
            let window = (lowest + magic) - magic;
            (window + V::load(&self.origin[at..]) + V::constant(T::MAGIC + PAD as f64))
                .store(&mut windows[0][at..]);
            (place - window).store(&mut windows[1][at..]);
        }
    }

    /// Adds each term's two columns of `source`, interpolated, to the first `entries` of `target`, which is followed by
    /// a vector's worth of entries that it may read and write back.
    #[inline(always)]
    pub fn interpolate<V: Lanes<Element = T>, const TILTED: bool>(
        &self,
        source: &[T],
        stride: usize,
        entries: usize,
        target: &mut [T],
    ) {
        V::enable(
            #[inline(always)]
            || {
                let source = PaddedLines::new(source, stride, self.last_column + 1);
                let (zero, one, magic) = (V::constant(0.0), V::constant(1.0), V::constant(T::MAGIC));
                let (lanes, index) = (self.lanes::<V>(2), V::counting());
                let (mut windows, narrow) = ([[T::zero(); TERMS]; 2], self.narrow::<V>(lanes));
                for first in (0..entries).step_by(lanes) {
                    self.windows::<V, false>(first, lanes, &mut windows);
                    let (entry, mut sum) = (index + V::constant(first as i32 as f64), zero);
                    for (term, window) in windows[0][..self.count.min(TERMS)].iter().enumerate() {
                        let at = window.above_magic() as usize;
                        // SAFETY: no column is beyond `last_column`.
                        let (near, far) = unsafe {
                            (
                                source.window(self.columns[0][term], at),
                                source.window(self.columns[1][term], at),
                            )
                        };
                        let (lower, upper) =
                            (V::splat(self.weights[0][term]), V::splat(self.weights[1][term]));
                        let place = index.times_plus(V::splat(self.step[term]), V::splat(windows[1][term]));
                        let (rounded, is_narrow) = (place + magic, narrow & 1 << term != 0);
                        // Where one window holds every lane's first entry, a second one further holds their next.
                        let (mut window, second) = ([T::zero(); PAD], if is_narrow { 1 } else { V::WINDOW });
                        for part in (0..V::WINDOW).step_by(V::COUNT) {
                            for (from, to) in [(part, part), (second + part, V::WINDOW + part)] {
                                lower
                                    .times_plus(V::load(&near[from..]), upper * V::load(&far[from..]))
                                    .store(&mut window[to..]);
                            }
                        }
                        let (below, above) = if is_narrow {
                            (V::pick_held(&window, rounded), V::pick_held(&window[V::WINDOW..], rounded))
                        } else {
                            (V::pick_wide(&window, rounded), V::pick_wide(&window, rounded + one))
                        };
                        let value =
                            (place - (rounded - magic) + V::constant(0.5)).times_plus(above - below, below);
                        sum = if TILTED {
                            let tilt =
                                entry.times_plus(V::splat(self.tilt[1][term]), V::splat(self.tilt[0][term]));
                            tilt.times_plus(tilt, one).square_root().times_plus(value, sum)
                        } else {
                            sum + value
                        };
                    }
                    sum.times_plus(first_lanes(index, lanes.min(entries - first)), V::load(&target[first..]))
                        .store(&mut target[first..]);
                }
            },
        );
    }

    /// The transpose of [`interpolate`](Self::interpolate), with the roles of the terms' two sides exchanged: entry
    /// i gathers from the one column `source` every value within a step of its place, and goes to the term's two
    /// columns of `target`, whose entries start at [`PAD`].
    #[inline(always)]
    pub fn spread<V: Lanes<Element = T>>(
        &self,
        source: &[T],
        entries: usize,
        target: &mut [T],
        stride: usize,
    ) {
        V::enable(
            #[inline(always)]
            || {
                let source = PaddedLines::new(source, source.len() - PAD, 1);
                let (zero, half, magic) = (V::constant(0.0), V::constant(0.5), V::constant(T::MAGIC));
                let (lanes, index) = (self.lanes::<V>(1), V::counting());
                let (taps, mut windows, mut inverse) = (
                    ((2.0 - 2e-15) * self.widest).ceil() as i32 as usize,
                    [[T::zero(); TERMS]; 2],
                    [T::zero(); TERMS],
                );
                for at in (0..TERMS).step_by(V::COUNT) {
                    V::load(&self.step[at..]).magnitude().reciprocal().store(&mut inverse[at..]);
                }
                for first in (0..entries).step_by(lanes) {
                    self.windows::<V, true>(first, lanes, &mut windows);
                    let kept = first_lanes(index, lanes.min(entries - first));
                    for term in 0..self.count.min(TERMS) {
                        let (at, inverse) =
                            (windows[0][term].above_magic() as usize, V::splat(inverse[term]));
                        let place = index.times_plus(V::splat(self.step[term]), V::splat(windows[1][term]));
                        let rounded = place + magic;
                        let mut distance =
                            (place - (rounded - magic) - half).times_plus(inverse, V::constant(1.0));
                        let mut sum = zero;
                        for tap in 0..taps {
                            // SAFETY: the source is one line.
                            sum = tent(distance).times_plus(
                                V::pick_wide(unsafe { source.window(0, at.wrapping_add(tap)) }, rounded),
                                sum,
                            );
                            distance = distance - inverse;
                        }
                        for side in 0..2 {
                            let column = &mut target[self.columns[side][term] * stride + PAD + first..];
                            (sum * kept)
                                .times_plus(V::splat(self.weights[side][term]), V::load(column))
                                .store(column);
                        }
                    }
                }
            },
        );
    }
}

/// 1 in the first `count` lanes, and 0 in the rest.
#[inline(always)]
fn first_lanes<V: Lanes>(index: V, count: usize) -> V {
    (V::constant(count as i32 as f64) - index).within(V::constant(0.0), V::constant(1.0))
}
