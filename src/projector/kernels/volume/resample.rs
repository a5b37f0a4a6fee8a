//! Linear interpolation along z, and its transpose: the inner loops for upright and leaning views.
//!
//! The lanes of a vector hold consecutive entries of a target column. Their places in a source column are close together,
//! so one window holds all that they need.

use super::transpose::Transposition;
use crate::projector::footprint::tent;
use crate::projector::kernels::simd::{Element, Lanes, MAX_LANES};

/// The terms that are set up together, each in a lane.
pub const TERMS: usize = 16;
/// The zeros between two columns' entries: a window that misses a column is moved onto them.
const GAP: usize = MAX_LANES;
/// The columns of zeros on either side of a wall.
const BORDER: usize = 3;

/// A length of an odd number of cache lines, which spreads columns over the cache's sets.
pub fn odd_stride(length: usize) -> usize {
    (length.div_ceil(MAX_LANES) | 1) * MAX_LANES
}

/// The layout of source columns, side by side in walls. A column holds its even entries and then its odd ones: of two
/// neighbours one is even and one odd, so each is one permute of its own half, and a window reaches twice as far.
#[derive(Clone, Copy)]
pub struct Walls {
    /// The columns of a wall, and the entries of a column.
    width: usize,
    height: usize,
    half_stride: usize,
}

impl Walls {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, half_stride: odd_stride(height.div_ceil(2) + GAP) }
    }

    #[inline(always)]
    fn per_column(&self) -> usize {
        2 * self.half_stride
    }

    #[inline(always)]
    pub fn per_wall(&self) -> usize {
        ((self.width + BORDER) | 1) * self.per_column()
    }

    pub fn length(&self, walls: usize) -> usize {
        walls * self.per_wall() + (BORDER + 1) * self.per_column()
    }

    /// Sets one column of each of `count` walls, or `count` columns of one wall, from `[wall, column]` on. Entry i of the
    /// j-th comes from i·`stride` + j.
    pub fn set<V: Lanes>(
        &self,
        numbers: &mut [V::Element],
        [wall, column]: [usize; 2],
        across_walls: bool,
        count: usize,
        from: &[V::Element],
        stride: usize,
    ) {
        let first = wall * self.per_wall() + (column + BORDER) * self.per_column() + GAP;
        let to_stride = if across_walls { self.per_wall() } else { self.per_column() };
        for parity in 0..self.height.min(2) {
            let length = (self.height + 1 - parity) / 2;
            Transposition { count, length, from_stride: 2 * stride, to_stride }
                .set::<V>(&from[parity * stride..], &mut numbers[first + parity * self.half_stride..]);
        }
    }
}

/// Lines through source columns, each in a wall of its own or all in one. At the parameter τ a line is at the column
/// `across` + τ·`lean`, and at the entry `height` + τ·`rise`.
#[repr(align(64))]
#[derive(Default)]
pub struct Terms<T> {
    /// Where the wall starts.
    pub wall: [T; TERMS],
    pub across: [T; TERMS],
    pub lean: [T; TERMS],
    pub height: [T; TERMS],
    pub rise: [T; TERMS],
}

/// The lanes of a vector that are in use: their τ is `first` + `offsets`, which grow from 0 to `span`.
#[derive(Clone, Copy)]
pub struct Stretch<V> {
    pub first: V,
    pub offsets: V,
    pub span: V,
}

/// Each term's windows for one stretch, and the place of its first lane in them.
#[repr(align(64))]
#[derive(Default)]
pub struct Windows<T> {
    /// MAGIC + where the first of them starts.
    start: [T; TERMS],
    across: [T; TERMS],
    /// In pairs of entries.
    height: [T; TERMS],
    rise: [T; TERMS],
}

/// The most lanes that a stretch may have, where no term's rise or lean per lane is greater than these.
#[inline(always)]
pub fn lanes_to_interpolate<V: Lanes>(rise: f64, lean: f64) -> usize {
    let steps = (((2 * V::WINDOW - 3) as f64 - 0.02) / rise).min(0.99 / lean);
    (steps as usize).min(V::COUNT - 1) + 1
}

/// Calls `visit(term, values)` with the first `count` terms' bilinear interpolations over a stretch. Unless `LEANS`, each
/// keeps its column.
#[inline(always)]
pub fn interpolate<T: Element, V: Lanes<Element = T>, const LEANS: bool>(
    (walls, source): (&Walls, &[T]),
    (terms, count): (&Terms<T>, usize),
    stretch: Stretch<V>,
    windows: &mut Windows<T>,
    mut visit: impl FnMut(usize, V),
) {
    let (zero, half, magic) = (V::constant(0.0), V::constant(0.5), V::constant(T::MAGIC));
    for at in (0..count.min(TERMS)).step_by(V::COUNT) {
        let rise = V::load(&terms.rise[at..]) * half;
        let height = stretch.first.times_plus(rise, V::load(&terms.height[at..]) * half);
        let lowest = rise.lesser(zero).times_plus(stretch.span, height);
        let window = (lowest - V::constant(0.501)).nearest();

        // The lower of two columns, or the middle one of three.
        let mut across = V::load(&terms.across[at..]);
        let mut middle = across - half;
        if LEANS {
            let lean = V::load(&terms.lean[at..]);
            across = stretch.first.times_plus(lean, across);
            middle = (stretch.span * half).times_plus(lean, across);
        }
        let column = middle.nearest();
        let kept_column =
            column.within(V::constant(-2.0), V::constant((walls.width + usize::from(LEANS)) as i32 as f64));
        let kept_window =
            window.within(V::constant(-(GAP as f64)), V::constant(walls.height.div_ceil(2) as i32 as f64));

        let first_column = kept_column + V::constant((BORDER - usize::from(LEANS)) as f64);
        let start = first_column
            .times_plus(V::constant(walls.per_column() as i32 as f64), V::load(&terms.wall[at..]));
        (start + kept_window + V::constant(T::MAGIC + GAP as f64)).store(&mut windows.start[at..]);
        (across - column).store(&mut windows.across[at..]);
        (height - window).store(&mut windows.height[at..]);
        rise.store(&mut windows.rise[at..]);
    }

    // Equal lengths leave one bounds check for all the windows of a term.
    let halves = if LEANS { 6 } else { 4 };
    let length = source.len() - (halves - 1) * walls.half_stride;
    let mut sources = [source; 6];
    for (k, part) in sources[..halves].iter_mut().enumerate() {
        *part = &source[k * walls.half_stride..][..length];
    }
    for term in 0..count.min(TERMS) {
        let start = windows.start[term].above_magic() as u32 as usize;
        let mut window = [source; 6];
        for k in 0..halves {
            window[k] = &sources[k][start..start + V::WINDOW];
        }
        let pair = stretch.offsets.times_plus(V::splat(windows.rise[term]), V::splat(windows.height[term]));
        let even = pair + magic;
        let odd = (pair - half) + magic;
        let from_even = (pair - (even - magic)).magnitude();
        let odd_share = from_even + from_even;
        let across = V::splat(windows.across[term]);
        let value = if LEANS {
            let across = stretch.offsets.times_plus(V::splat(terms.lean[term]), across);
            let left = V::pick(window[0], even).towards(V::pick(window[1], odd), odd_share);
            let middle = V::pick(window[2], even).towards(V::pick(window[3], odd), odd_share);
            let right = V::pick(window[4], even).towards(V::pick(window[5], odd), odd_share);
            across.lesser(zero).times_plus(middle - left, middle.towards(right, across.greater(zero)))
        } else {
            let at_even = V::pick_between(window[0], window[2], across, even);
            at_even.towards(V::pick_between(window[1], window[3], across, odd), odd_share)
        };
        visit(term, value);
    }
}

/// The zeros on either side of the source of [`spread`].
pub const PADDING: usize = 4 * MAX_LANES;

/// How [`spread`] goes about a sheet, where no term has more than `reach` source entries for each of the target's.
#[derive(Clone, Copy)]
pub struct Spreading {
    pub lanes: usize,
    pub taps: usize,
}

impl Spreading {
    #[inline(always)]
    pub fn new<V: Lanes>(reach: f64) -> Self {
        let taps = ((2.0 * reach + 0.02) as usize + 1).max(2);
        let room = match taps {
            2 => V::WINDOW - 1,
            3 => 2 * V::WINDOW - 3,
            _ => 2 * V::WINDOW - 1,
        };
        Self { lanes: (((room as f64 - 0.02) / reach) as usize).min(V::COUNT - 1) + 1, taps }
    }
}

/// The transpose of [`interpolate`] along z. The target's entry k lies at `height` + k·`rise` in the source, and gathers
/// every value that is less than a `rise` from there. Calls `visit(term, sums)` for the stretch of entries. `TAPS` is
/// `taps`, or 0 for any number.
#[inline(always)]
pub fn spread<T: Element, V: Lanes<Element = T>, const TAPS: usize>(
    (source, taps): (&[T], usize),
    (terms, count): (&Terms<T>, usize),
    stretch: Stretch<V>,
    windows: &mut Windows<T>,
    mut visit: impl FnMut(usize, V),
) {
    let (zero, half, one, magic) =
        (V::constant(0.0), V::constant(0.5), V::constant(1.0), V::constant(T::MAGIC));
    let taps = if TAPS == 0 { taps } else { TAPS };
    let entries = source.len() - 2 * PADDING;
    for at in (0..count.min(TERMS)).step_by(V::COUNT) {
        let rise = V::load(&terms.rise[at..]);
        // Rounding this gives the first tap.
        let height = stretch.first.times_plus(rise, V::load(&terms.height[at..]) + (half - rise.magnitude()));
        let window = (rise.lesser(zero).times_plus(stretch.span, height) - V::constant(1e-3)).nearest();
        let kept_window = window.within(V::constant(-(PADDING as f64)), V::constant(entries as i32 as f64));
        (kept_window + V::constant(T::MAGIC + PADDING as f64)).store(&mut windows.start[at..]);
        (height - window).store(&mut windows.height[at..]);
        rise.magnitude().reciprocal().store(&mut windows.rise[at..]);
    }
    for term in 0..count.min(TERMS) {
        let start = windows.start[term].above_magic() as u32 as usize;
        let window = &source[start..start + PADDING];
        let per_tap = V::splat(windows.rise[term]);
        let place = stretch.offsets.times_plus(V::splat(terms.rise[term]), V::splat(windows.height[term]));
        let mut rounded = place + magic;
        let mut distance = (place - (rounded - magic) - half).times_plus(per_tap, one);
        let mut sum = zero;
        for tap in 0..taps.min(PADDING / 2) {
            let values = match TAPS {
                2 => V::pick(&window[tap..], rounded),
                3 => V::pick_wide(window, rounded),
                _ => V::pick_wide(&window[tap..], rounded),
            };
            sum = if tap == 0 && TAPS > 0 {
                tent(distance) * values
            } else {
                tent(distance).times_plus(values, sum)
            };
            distance = distance - per_tap;
            if TAPS == 3 {
                rounded = rounded + one;
            }
        }
        visit(term, sum);
    }
}
