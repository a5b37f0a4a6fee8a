//! Where the rays of one detector column cross the planes of a brick.
//!
//! In each plane the crossings lie on a straight segment. Their places are linear in τ = w/(1 + γw), where w counts the
//! detector's rows. γ is 0 unless the view is tilted.

use super::bricks::Shadow;
use super::interpolate::TauRange;
use super::windows::{SEGMENTS, Segments};
use crate::exact::plane::beam::indices_between;
use crate::exact::volume::rays::{AXES, CLEAR_STEP_RATIO, Ray, Rays};
use crate::model::arithmetic::Arithmetic;
use crate::simd::Lanes;
use backray_core::geometry::Geometry;
use num_traits::Zero;
use std::ops::Range;

/// Added to a drift before dividing by it, so that a ray without drift gives a finite quotient.
const TINY_DRIFT: f64 = 1e-100;
/// The range of detector rows that meet a brick is widened by this at each end, so that rounding loses none.
const ROW_TOLERANCE: f64 = 1e-6;

/// A linear function of the plane, counted from the brick's first.
#[derive(Clone, Copy)]
struct Linear {
    first: f64,
    per_plane: f64,
}

impl Linear {
    #[inline(always)]
    fn at<A: Arithmetic>(&self, plane: A) -> A {
        plane.times_plus(A::constant(self.per_plane), A::constant(self.first))
    }

    /// self + count·other.
    #[inline(always)]
    fn plus(&self, count: f64, other: &Self) -> Self {
        Self { first: self.first + count * other.first, per_plane: self.per_plane + count * other.per_plane }
    }

    #[inline(always)]
    fn times(&self, factor: f64) -> Self {
        Self { first: self.first * factor, per_plane: self.per_plane * factor }
    }
}

/// An index in the brick: `place` + τ·`per_tau`.
#[derive(Clone, Copy)]
pub struct Coordinate {
    place: Linear,
    per_tau: Linear,
}

/// The rays of a detector column that meet a brick, and step along the axis of its planes. The first has w = 0.
pub struct Sheet {
    pub rows: Range<usize>,
    planes: Range<usize>,
    /// Where the rays cross a plane: `across` is the column in it, and `height` the slice.
    pub across: Coordinate,
    pub height: Coordinate,
    pub gamma: f64,
    /// A voxel's sides along the steps, across them and along z.
    sides: [f64; 3],
    /// Set if some of the rows may step along another axis.
    mixed: Option<MixedAxes>,
}

struct MixedAxes {
    middle: Ray,
    per_row: Ray,
    first_row: f64,
    axis: usize,
}

/// The least and the greatest of two numbers.
#[inline(always)]
fn sorted(a: f64, b: f64) -> [f64; 2] {
    [a.lesser(b), a.greater(b)]
}

impl Sheet {
    #[inline(always)]
    pub fn new(geometry: &Geometry, rays: &Rays, shadow: &Shadow, axis: usize, bin: usize) -> Option<Self> {
        let (grid, axes) = (geometry.grid(), AXES[axis]);
        let [middle_bin, middle_row] = geometry.middle_bins();
        let middle = rays.of_column(bin as i64 as f64 - middle_bin);
        let per_row = rays.per_row.reordered(axes);
        let first_row = shadow.rows.start as i64 as f64 - middle_row;
        let last_w = (shadow.rows.len() - 1) as i64 as f64;
        let first = middle.reordered(axes).moved(&per_row, first_row);
        let last = first.moved(&per_row, last_w);

        // The rays between two that clearly step along one axis do so too.
        let leads = |ray: &Ray, own: usize, other: usize| {
            ray.direction[own].abs() > CLEAR_STEP_RATIO * ray.direction[other].abs()
        };
        if leads(&first, 1, 0) && leads(&last, 1, 0) {
            return None;
        }
        let is_pure = leads(&first, 0, 1) && leads(&last, 0, 1) && leads(&first, 0, 2) && leads(&last, 0, 2);

        let per_plane = 1.0 / first.direction[0];
        let gamma = per_row.direction[0] * per_plane;
        let corner = |side: usize| shadow.brick[axes[side]].start as i64 as f64 - grid.middle()[axes[side]];
        let to_brick = corner(0) - first.point[0];
        let coordinate = |side: usize| {
            let drift = first.direction[side] * per_plane;
            let spreading = (per_row.direction[side] - drift * per_row.direction[0]) * per_plane;
            let shift = per_row.point[side] - drift * per_row.point[0];
            Coordinate {
                place: Linear {
                    first: first.point[side] + drift * to_brick - corner(side),
                    per_plane: drift,
                },
                per_tau: Linear { first: spreading * to_brick + shift, per_plane: spreading },
            }
        };
        let (across, height) = (coordinate(1), coordinate(2));

        // The planes in which the lowest or the highest ray is within a column of the brick, or they lie on either
        // side.
        let last_tau = last_w / (1.0 + gamma * last_w);
        let lowest = across.place;
        let highest = across.place.plus(last_tau, &across.per_tau);
        let count = shadow.brick[axis].len();
        let stray = (highest.first - lowest.first).abs()
            + (highest.per_plane - lowest.per_plane).abs() * count as i64 as f64;
        let per_column = 1.0 / (lowest.per_plane + TINY_DRIFT);
        let width = shadow.brick[axes[1]].len() as i64 as f64;
        let [entry, exit] =
            sorted((-1.0 - stray - lowest.first) * per_column, (width + stray - lowest.first) * per_column);
        let planes = indices_between(entry, exit, count);
        if planes.is_empty() {
            return None;
        }

        // The rows that are within a slice of the brick, in the first or the last of those planes.
        let slices = shadow.brick[2].len() as i64 as f64;
        let (mut low, mut high) = (last_tau, 0.0);
        for plane in [planes.start as i64 as f64, (planes.end - 1) as i64 as f64] {
            let (place, per_slice) = (height.place.at(plane), 1.0 / height.per_tau.at(plane));
            let [from, to] = sorted((-1.0 - place) * per_slice, (slices - place) * per_slice);
            low = low.lesser(from.greater(0.0));
            high = high.greater(to.lesser(last_tau));
        }
        let w_of = |tau: f64| if gamma == 0.0 { tau } else { tau / (1.0 - gamma * tau) };
        let rows = indices_between(w_of(low) - ROW_TOLERANCE, w_of(high) + ROW_TOLERANCE, shadow.rows.len());
        if rows.is_empty() {
            return None;
        }

        // Count w, and τ, from the first of those rows.
        let skipped = rows.start as i64 as f64;
        let slowing = if gamma == 0.0 { 1.0 } else { 1.0 / (1.0 + gamma * skipped) };
        let from_there = |Coordinate { place, per_tau }| Coordinate {
            place: place.plus(skipped * slowing, &per_tau),
            per_tau: per_tau.times(slowing * slowing),
        };
        Some(Self {
            rows: shadow.rows.start + rows.start..shadow.rows.start + rows.end,
            planes,
            across: from_there(across),
            height: from_there(height),
            gamma: gamma * slowing,
            sides: [grid.pixel[axes[0]], grid.pixel[axes[1]], grid.pixel[2]],
            mixed: (!is_pure).then_some(MixedAxes {
                middle,
                per_row: rays.per_row,
                first_row: first_row + skipped,
                axis,
            }),
        })
    }

    #[inline(always)]
    fn end_planes(&self) -> [f64; 2] {
        [self.planes.start as i64 as f64, (self.planes.end - 1) as i64 as f64]
    }

    /// The most that a coordinate changes from one row to the next.
    #[inline(always)]
    pub fn most_per_row(&self, coordinate: &Coordinate) -> f64 {
        let [first, last] = self.end_planes();
        let per_tau = coordinate.per_tau.at(first).abs().greater(coordinate.per_tau.at(last).abs());
        // The lanes of the last vector go past the last row.
        let nearest = (1.0 + self.gamma * (self.rows.len() + 32) as i64 as f64).within(0.01, 1.0);
        if self.gamma == 0.0 { per_tau } else { per_tau / (nearest * nearest) }
    }

    #[inline(always)]
    pub fn most_rows_per_slice(&self) -> f64 {
        let [first, last] = self.end_planes();
        let per_tau = self.height.per_tau.at(first).abs().lesser(self.height.per_tau.at(last).abs());
        // A vector's lanes go past the first row and the last.
        let widest = 1.0 + self.gamma.abs() * (self.rows.len() + 128) as i64 as f64;
        widest * widest / per_tau
    }

    /// The range of the brick's slices that some ray comes near.
    #[inline(always)]
    pub fn slices_met(&self, slices: usize) -> Range<usize> {
        let last_w = (self.rows.len() - 1) as i64 as f64;
        let top = self.height.place.plus(last_w / (1.0 + self.gamma * last_w), &self.height.per_tau);
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for plane in self.end_planes() {
            let [from, to] = sorted(self.height.place.at(plane), top.at(plane));
            low = low.lesser(from);
            high = high.greater(to);
        }
        indices_between(low - 1.0, high + 1.0, slices)
    }

    /// Sets one segment for each plane that the sheet meets. The planes lie `plane_stride` apart in memory.
    #[inline(always)]
    pub fn set_segments<V: Lanes>(&self, plane_stride: usize, segments: &mut Segments<V::Element>) {
        segments.count = self.planes.len();
        for at in (0..SEGMENTS).step_by(V::COUNT) {
            let plane = V::lane_numbers() + V::whole(self.planes.start + at);
            segments.plane_start.store(at, plane * V::constant(plane_stride as i32 as f64));
            segments.across.store(at, self.across.place.at(plane));
            segments.tilt.store(at, self.across.per_tau.at(plane));
            segments.height.store(at, self.height.place.at(plane));
            segments.rise.store(at, self.height.per_tau.at(plane));
        }
    }

    /// The τ of a vector of rows, from w = `first` on.
    #[inline(always)]
    pub fn taus<V: Lanes, const TILTED: bool>(&self, first: usize) -> V {
        let w = V::lane_numbers() + V::constant(first as i32 as f64);
        if TILTED { w * w.times_plus(V::constant(self.gamma), V::constant(1.0)).reciprocal() } else { w }
    }

    /// The τ of `lanes` detector rows, from w = `first` on.
    #[inline(always)]
    pub fn tau_range<V: Lanes, const TILTED: bool, const N: usize>(
        &self,
        first: usize,
        lanes: usize,
    ) -> TauRange<V, N> {
        let w = V::constant(first as i32 as f64);
        let gamma = V::constant(self.gamma);
        let divisor = gamma.times_plus(w, V::constant(1.0));
        let mut tau_range = TauRange { first: w, offsets: [V::lane_numbers(); N], span: V::whole(lanes - 1) };
        for vector in 1..N {
            tau_range.offsets[vector] = V::lane_numbers() + V::whole(vector * V::COUNT);
        }
        if TILTED {
            tau_range.first = w * divisor.reciprocal();
            for rows in tau_range.offsets.iter_mut().chain([&mut tau_range.span]) {
                *rows = *rows * (divisor * rows.times_plus(gamma, divisor)).reciprocal();
            }
        }
        tau_range
    }

    /// Multiplies each row's value by its ray's length from one plane to the next, or by 0 if the ray steps along
    /// another axis. Two vectors' worth of values after the last row become 0.
    #[inline(always)]
    pub fn scale_rows<V: Lanes, const TILTED: bool>(&self, values: &mut [V::Element]) {
        let count = self.rows.len();
        let ratios = [self.sides[1] / self.sides[0], self.sides[2] / self.sides[0]];
        for first in (0..count).step_by(V::COUNT) {
            let tau = self.taus::<V, TILTED>(first);
            let mut square = V::constant(1.0);
            for (coordinate, ratio) in [(&self.across, ratios[0]), (&self.height, ratios[1])] {
                let per_tau = V::constant(ratio * coordinate.per_tau.per_plane);
                let drift = tau.times_plus(per_tau, V::constant(ratio * coordinate.place.per_plane));
                square = drift.times_plus(drift, square);
            }
            let length = square.square_root() * V::constant(self.sides[0]);
            (V::load(&values[first..]) * length).store(&mut values[first..]);
        }
        values[count..][..2 * V::COUNT].fill(V::Element::zero());
        let Some(MixedAxes { middle, per_row, first_row, axis }) = &self.mixed else { return };
        for (w, value) in values[..count].iter_mut().enumerate() {
            if middle.moved(per_row, first_row + w as i64 as f64).step_axis() != *axis {
                value.set_zero();
            }
        }
    }
}
