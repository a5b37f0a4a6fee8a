//! The inner loops of the 2D forward kernel: a [`Packet`] crosses a band of the image line by line, and in each line
//! one window holds all the pixels that it needs. Of two neighbouring pixels one is even and one odd, so each is one
//! permute of its own half of the line.

#![allow(unsafe_code)]

use super::packet::{self, Field, Packet};
use super::padded_lines::{PAD, PaddedLines};
use crate::fan::ArcSeries;
use crate::interleaved::{MAX_RUNS, TapRuns};
use crate::model::arithmetic::Rounding;
use crate::model::footprint::{Footprint, Slope};
use crate::simd::{Element, Lanes, MAX_LANES};

/// The most lines in a band. Places are counted from the band's start, which keeps single precision accurate.
pub const BAND: usize = 64;
/// The most lines in a band of interleaved slices, where each line takes one run of [`TapRuns`].
pub const INTERLEAVED_BAND: usize = MAX_RUNS;
/// The length of [`Scratch::numbers`], in vectors.
pub const SCRATCH: usize = 5 * BAND;

/// The lines of a band that one packet crosses.
pub struct Band<'a, T> {
    /// The image from the first of these lines on, as [`lay_out`](super::padded_lines::lay_out) leaves it.
    pub pixels: &'a [T],
    pub stride: usize,
    pub lines: usize,
    /// The index of the first line, counted from the image's middle line.
    pub first: f64,
    /// Whether the weights are squared. Interleaved slices do not support this.
    pub is_squared: bool,
}

/// Work space that a task reuses from one band to the next.
pub struct Scratch<'a, T> {
    pub arc_series: ArcSeries<T>,
    pub numbers: &'a mut [T],
    pub per_line: PerLine<T>,
}

/// The arrays that hold the starts and the remainders of [`Windows`], one of each for every line.
pub type PerLine<T> = [[T; BAND + MAX_LANES]; 2];

/// Where a packet's window starts in each line, which is at an even pixel, and where the rays lie in it.
pub struct Windows<'a, V: Lanes> {
    /// A line's window starts at `origin` + i, where its entry of `starts` is MAGIC + i. This counts pairs of pixels
    /// from the start of the padded line.
    origin: usize,
    starts: &'a [V::Element; BAND + MAX_LANES],
    remainders: &'a [V::Element; BAND + MAX_LANES],
    offsets: V,
    pub offset_rate: V,
}

impl<V: Lanes> Windows<'_, V> {
    #[inline(always)]
    fn start(&self, line: usize) -> usize {
        self.origin.wrapping_add(self.starts[line].above_magic() as u16 as usize)
    }

    #[inline(always)]
    pub fn places<const FAN: bool>(&self, line: usize) -> V {
        let offsets =
            if FAN { self.offset_rate.times_plus(V::whole(line), self.offsets) } else { self.offsets };
        offsets + V::splat(self.remainders[line])
    }

    /// Fetches two neighbouring pixels for each lane from a `line` of a single slice. They lie `pair` pairs of pixels
    /// beyond the lane's first tap i, where that lane of `rounded` is MAGIC + i.
    ///
    /// # Safety
    /// `pixels` must hold both halves of the line.
    #[inline(always)]
    pub unsafe fn pair(
        &self,
        pixels: PaddedLines<'_, V::Element>,
        line: usize,
        pair: usize,
        rounded: V,
    ) -> [V; 2] {
        let at = self.start(line).wrapping_add(pair);
        // SAFETY: the caller's promise.
        let (evens, odds) = unsafe { (pixels.window(2 * line, at), pixels.window(2 * line + 1, at)) };
        V::pick_pair(evens, odds, rounded)
    }
}

#[inline(always)]
pub fn field<V: Lanes>(fields: &[V::Element], field: Field) -> V {
    V::load(&fields[field as usize * V::COUNT..])
}

impl<T: Element> Band<'_, T> {
    /// Adds the band's weighted pixels to the sums of the packet's rays.
    #[inline(always)]
    pub fn add<V: Lanes<Element = T>, M: Footprint, const INTERLEAVED: bool, const FAN: bool>(
        &self,
        packet: &Packet,
        fields: &[T],
        sums: &mut [T],
        Scratch { arc_series, numbers: stored, per_line }: &mut Scratch<'_, T>,
    ) {
        V::enable(
            #[inline(always)]
            || {
                let fields = &fields[..packet::fields::<M>() * V::COUNT];
                let windows = &self.windows::<V, M, INTERLEAVED>(packet, fields, per_line);
                if const { M::BY_EDGES && !INTERLEAVED && !FAN }
                    && !self.is_squared
                    && let [taps @ (3 | 4), _, 1 | 2] = packet.taps(self.first, self.lines)
                {
                    self.add_strips(packet, taps, fields, windows, sums);
                } else if const { !M::BY_RAY } {
                    self.add_wide::<V, M, INTERLEAVED, FAN>(
                        packet, fields, windows, sums, arc_series, stored,
                    );
                } else if INTERLEAVED {
                    self.add_interleaved_rays::<V, M, FAN>(fields, windows, sums, stored);
                } else if self.is_squared {
                    self.add_rays::<V, M, FAN, true>(fields, windows, sums);
                } else {
                    self.add_rays::<V, M, FAN, false>(fields, windows, sums);
                }
            },
        );
    }

    /// Finds the packet's window in each line of the band. Rounding a lane's place in it gives the first tap. For a
    /// model based on rays, in a single slice, places count pairs of pixels, and rounding gives the even one of the two
    /// taps.
    #[inline(always)]
    fn windows<'a, V: Lanes<Element = T>, M: Footprint, const INTERLEAVED: bool>(
        &self,
        packet: &Packet,
        fields: &[T],
        [starts, remainders]: &'a mut PerLine<T>,
    ) -> Windows<'a, V> {
        let (half, magic) = (V::constant(0.5), V::constant(T::MAGIC));
        let (unit, lead) = if M::BY_RAY && !INTERLEAVED {
            (half, V::constant(0.25))
        } else {
            (V::constant(1.0), V::constant(0.0))
        };
        let lowest = packet.place + packet.drift * self.first + (0.5 - packet.reach);
        let origin = (0.5 * lowest).floor();
        for at in (0..self.lines.min(BAND)).step_by(V::COUNT) {
            let place = (V::lane_numbers() + V::whole(at))
                .times_plus(V::constant(packet.drift), V::constant(lowest - 2.0 * origin));
            let start = place.times_plus(half, V::constant(-0.251)) + magic;
            // Counted from further down, starts are never negative, which saves the loop a sign extension.
            (start + V::constant(2.0 * BAND as f64)).store(&mut starts[at..]);
            (start - magic)
                .taken_from(V::constant(2.0), place)
                .times_plus(unit, lead)
                .store(&mut remainders[at..]);
        }
        let (offset_rate, padding) =
            (field::<V>(fields, Field::OffsetRate), if INTERLEAVED { PAD / 2 } else { PAD });
        Windows {
            origin: (origin as i64 + padding as i64 - 2 * BAND as i64) as usize,
            starts,
            remainders,
            offsets: offset_rate.times_plus(V::constant(self.first), field(fields, Field::Offset)) * unit,
            offset_rate: offset_rate * unit,
        }
    }

    #[inline(always)]
    fn add_rays<V: Lanes<Element = T>, M: Footprint, const FAN: bool, const SQUARED: bool>(
        &self,
        fields: &[T],
        windows: &Windows<'_, V>,
        sums: &mut [T],
    ) {
        let (zero, half, one, magic) =
            (V::constant(0.0), V::constant(0.5), V::constant(1.0), V::constant(T::MAGIC));
        let slope = Slope { size: zero, inverse: field(fields, Field::InverseSlope) };
        let pixels = PaddedLines::new(self.pixels, self.stride, 2 * self.lines);
        macro_rules! locate {
            ($line:expr) => {{
                let place = windows.places::<FAN>($line);
                let even = place + magic;
                ([even, (place - half) + magic], (place - (even - magic)).magnitude())
            }};
        }
        let (mut totals, mut next) = ([zero; 2], locate!(0));
        for line in 0..self.lines.min(BAND) {
            let (rounded, from_even) = std::mem::replace(&mut next, locate!(line + 1));
            let odd = M::upper_share(from_even.times_plus(one + one, zero - half), slope);
            for (parity, weight) in [one - odd, odd].into_iter().enumerate() {
                let weight = if SQUARED { weight * weight } else { weight };
                // SAFETY: the line is below `self.lines`.
                let window = unsafe { pixels.window(2 * line + parity, windows.start(line)) };
                totals[parity] = weight.times_plus(V::pick(window, rounded[parity]), totals[parity]);
            }
        }
        (V::load(sums) + (totals[0] + totals[1])).store(sums);
    }

    #[inline(always)]
    fn add_interleaved_rays<V: Lanes<Element = T>, M: Footprint, const FAN: bool>(
        &self,
        fields: &[T],
        windows: &Windows<'_, V>,
        sums: &mut [T],
        stored: &mut [T],
    ) {
        let magic = V::constant(T::MAGIC);
        let slope = Slope { size: V::constant(0.0), inverse: field(fields, Field::InverseSlope) };
        let stored = &mut stored[..SCRATCH * V::COUNT];
        for line in 0..self.lines.min(INTERLEAVED_BAND) {
            let place = windows.places::<FAN>(line);
            let upper = M::upper_share(place - ((place + magic) - magic), slope);
            for (k, vector) in [place + magic, V::constant(1.0) - upper, upper].into_iter().enumerate() {
                vector.store(&mut stored[(3 * line + k) * V::COUNT..]);
            }
        }
        self.apply_runs(windows, 0, 2, stored, sums);
    }

    /// Adds the `stored` weights times the interleaved pixels to `sums`. Each line gives one run of one or two `taps`,
    /// which starts `pair` pairs of pixels into its window.
    #[inline(always)]
    pub fn apply_runs<V: Lanes<Element = T>>(
        &self,
        windows: &Windows<'_, V>,
        pair: usize,
        taps: usize,
        stored: &[T],
        sums: &mut [T],
    ) {
        let mut runs = TapRuns::new();
        for line in 0..self.lines.min(INTERLEAVED_BAND) {
            let at = windows.start(line).wrapping_add(pair).wrapping_mul(2);
            runs.push(line * self.stride + at.min(self.stride), taps);
        }
        runs.apply::<T, V>(self.pixels.as_chunks().0, stored, 0, sums);
    }
}
