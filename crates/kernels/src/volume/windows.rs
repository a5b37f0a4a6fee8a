//! What the inner loops for upright and tilted views share. They interpolate along *segments*: straight lines, nearly
//! along z, through a plane of voxels or over the detector. The lanes of a vector hold consecutive entries of an output
//! column. Their places in an input column are close together, so one window holds all that they need.

#![allow(unsafe_code)]

use crate::simd::{Element, Lanes};

/// The number of segments that are set up together, each in a lane.
pub const SEGMENTS: usize = 16;
/// An array must be shorter than this, so that MAGIC + an index is exact in single precision.
pub const MAX_ARRAY_LENGTH: usize = 1 << 22;

/// One number for each segment.
#[repr(align(64))]
#[derive(Default, Clone, Copy)]
pub struct PerSegment<T>([T; SEGMENTS]);

impl<T: Element> PerSegment<T> {
    #[inline(always)]
    pub fn load<V: Lanes<Element = T>>(&self, first: usize) -> V {
        V::load(&self.0[first..])
    }

    #[inline(always)]
    pub fn store<V: Lanes<Element = T>>(&mut self, first: usize, values: V) {
        values.store(&mut self.0[first..]);
    }

    #[inline(always)]
    pub fn splat<V: Lanes<Element = T>>(&self, segment: usize) -> V {
        V::splat(self.0[segment])
    }
}

/// The start, for each segment, of a run of `span` numbers in an array. The starts are kept inside the array when they
/// are stored, a vector at a time: a bounds check for each would be a fifth of the inner loops.
pub struct Starts<T> {
    /// MAGIC + each start.
    starts: PerSegment<T>,
    last: T,
    length: usize,
    span: usize,
}

impl<T: Element> Starts<T> {
    #[inline(always)]
    pub fn new(length: usize, span: usize) -> Self {
        assert!(span <= length && length < MAX_ARRAY_LENGTH);
        let last = T::of((length - span) as i32 as f64);
        Self { starts: PerSegment([T::of(T::MAGIC); SEGMENTS]), last, length, span }
    }

    #[inline(always)]
    pub fn store<V: Lanes<Element = T>>(&mut self, first: usize, starts: V) {
        self.starts
            .store(first, starts.within(V::constant(0.0), V::splat(self.last)) + V::constant(T::MAGIC));
    }

    #[inline(always)]
    fn start(&self, segment: usize, length: usize) -> usize {
        assert!(length == self.length);
        self.starts.0[segment].above_magic() as u32 as usize
    }

    #[inline(always)]
    pub fn run<'a>(&self, segment: usize, array: &'a [T]) -> &'a [T] {
        let start = self.start(segment, array.len());
        // SAFETY: `store` has put the start in 0..=length − span, and `within` turns NaN into its lower limit.
        unsafe { array.get_unchecked(start..start + self.span) }
    }

    #[inline(always)]
    pub fn run_mut<'a>(&self, segment: usize, array: &'a mut [T]) -> &'a mut [T] {
        let start = self.start(segment, array.len());
        // SAFETY: as in `run`.
        unsafe { array.get_unchecked_mut(start..start + self.span) }
    }
}

/// Straight segments, each through a plane that is stored column by column. At the parameter τ a segment is at the
/// column `across` + τ·`tilt` of its plane, and at the entry `height` + τ·`rise` of that column.
#[derive(Default)]
pub struct Segments<T> {
    pub count: usize,
    /// Where each segment's plane starts in the array.
    pub plane_start: PerSegment<T>,
    pub across: PerSegment<T>,
    pub tilt: PerSegment<T>,
    pub height: PerSegment<T>,
    pub rise: PerSegment<T>,
}

/// The number of padding columns on either side of a plane. They hold zeros, or sums that are dropped.
pub const BORDER: usize = 3;

/// The columns that a segment touches near the place `middle`: two, or three if it is tilted.
pub struct Neighbours<V> {
    /// The first of the columns, counted from the start of the plane's border. Columns that all miss the plane are
    /// moved into the border.
    pub first: V,
    /// The lower of two columns, or the middle one of three, counted from the plane's first column.
    pub reference: V,
}

impl<V: Lanes> Neighbours<V> {
    #[inline(always)]
    pub fn new<const TILTED: bool>(middle: V, width: usize) -> Self {
        let reference = if TILTED { middle } else { middle - V::constant(0.5) }.nearest();
        let kept =
            reference.within(V::constant(-2.0), V::constant((width + usize::from(TILTED)) as i32 as f64));
        Self { first: kept + V::constant((BORDER - usize::from(TILTED)) as f64), reference }
    }
}
