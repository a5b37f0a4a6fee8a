//! The Gram matrix RRᵀ, where R holds the matrix's rows for one 2D view. Only neighbouring rays share pixels, so it has
//! a narrow band.

use super::simd::{Job, Lanes, MAX_LANES};
use crate::exact::plane::Plane;
use crate::exact::plane::beam::Beam;
use crate::exact::plane::entries::Track;
use crate::model::footprint::{Footprint, NEGLIGIBLE_SHARE, Slope};
use crate::model::{Model, with_footprint};
use backray_core::Result;
use backray_core::operator::Banded;
use backray_core::runtime::{interrupt, memory};
use std::ops::Range;

pub struct Gram<'a> {
    pub plane: &'a Plane,
    pub beam: &'a Beam,
    pub model: Model,
}

impl Job<f64> for Gram<'_> {
    type Output = Result<Banded>;

    fn run<V: Lanes<Element = f64>>(self) -> Result<Banded> {
        with_footprint!(self.model, M => match const { M::BY_RAY } {
            true => self.by_rays::<V, M>(),
            false => self.by_pixels::<M>(),
        })
    }
}

impl Gram<'_> {
    fn by_rays<V: Lanes<Element = f64>, M: Footprint>(&self) -> Result<Banded> {
        let plane = self.plane;
        let separation = plane.separation();
        let rays = memory::collect(
            "a view",
            (0..plane.bins).map(|bin| MatrixRow::new(plane, plane.track::<M>(self.beam, bin))),
        )?;
        let mut shares = memory::zeros("a row", 3 * (plane.size[0].max(plane.size[1]) + MAX_LANES))?;
        let mut gram = Banded::zero(plane.bins)?;
        for (bin, ray) in rays.iter().enumerate().filter(|(_, ray)| !ray.lines.is_empty()) {
            let shares = &mut shares[..3 * ray.lines.len().next_multiple_of(V::COUNT)];
            gram.add(bin, 0, ray.trace::<V, M>(plane, shares))?;
            for (k, other) in rays[bin..].iter().enumerate().take(separation).skip(1) {
                if other.track.axis != ray.track.axis {
                    gram.add(bin, k, ray.dot_across::<M>(plane, other))?;
                } else if ray.may_meet::<M>(other) {
                    gram.add(bin, k, ray.dot::<V, M>(shares, &other.track))?;
                }
            }
        }
        Ok(gram)
    }

    fn by_pixels<M: Footprint>(&self) -> Result<Banded> {
        let plane = self.plane;
        let mut gram = Banded::zero(plane.bins)?;
        let mut entries = Vec::new();
        for column in 0..plane.size[1] {
            interrupt::poll()?;
            for row in 0..plane.size[0] {
                entries.clear();
                entries.extend(plane.bins_seeing::<M>(self.beam, [row, column], NEGLIGIBLE_SHARE));
                for (at, &(bin, entry)) in entries.iter().enumerate() {
                    entries[at..]
                        .iter()
                        .try_for_each(|&(later, other)| gram.add(bin, later - bin, entry * other))?;
                }
            }
        }
        Ok(gram)
    }
}

/// One row of the matrix, as the track of its ray.
struct MatrixRow {
    track: Track,
    /// The lines of pixels in which the ray meets the grid.
    lines: Range<usize>,
}

#[inline(always)]
fn total<V: Lanes<Element = f64>>(vector: V) -> f64 {
    let mut lanes = [0.0; MAX_LANES];
    vector.store(&mut lanes);
    lanes[..V::COUNT].iter().sum()
}

#[inline(always)]
fn slope<V: Lanes>(track: &Track) -> Slope<V> {
    Slope { size: V::constant(track.slope.size), inverse: V::constant(track.slope.inverse) }
}

impl MatrixRow {
    fn new(plane: &Plane, track: Track) -> Self {
        Self { track, lines: track.lines_touching(0..plane.size[track.axis], 0..plane.size[1 - track.axis]) }
    }

    /// Returns the row's squared norm. For each vector of lines it stores three vectors in `shares`: the first of the
    /// two pixels that the ray passes between, and the shares of both, which are 0 outside the grid.
    fn trace<V: Lanes<Element = f64>, M: Footprint>(&self, plane: &Plane, shares: &mut [f64]) -> f64 {
        let Self { track, ref lines } = *self;
        let (first_line, count, cells) = (lines.start as f64, lines.len(), plane.size[track.axis] as f64);
        let squares = V::enable(
            #[inline(always)]
            move || {
                let (zero, one) = (V::constant(0.0), V::constant(1.0));
                let (mut line, mut squares) = (V::lane_numbers() + V::constant(first_line), zero);
                for (done, stored) in (0..).step_by(V::COUNT).zip(shares.chunks_exact_mut(3 * V::COUNT)) {
                    let place = track.place(line);
                    let first = place.nearest();
                    let mut upper = M::upper_share(place - first, slope(&track));
                    let mut lower = one - upper;
                    // Whole numbers, which are 1 or more inside the grid.
                    let from_ends = [first + one, V::constant(cells) - first];
                    lower = lower.lesser(from_ends[0].lesser(from_ends[1])).greater(zero);
                    upper = upper.lesser((from_ends[0] + one).lesser(from_ends[1] - one)).greater(zero);
                    if done + V::COUNT > count {
                        lower = lower * V::first_lanes(count - done);
                        upper = upper * V::first_lanes(count - done);
                    }
                    first.store(stored);
                    lower.store(&mut stored[V::COUNT..]);
                    upper.store(&mut stored[2 * V::COUNT..]);
                    squares = squares + lower.times_plus(lower, upper * upper);
                    line = line + V::whole(V::COUNT);
                }
                total(squares)
            },
        );
        squares * track.step_length * track.step_length
    }

    /// Whether this row may share a pixel with `other`, whose ray must step along the same axis.
    fn may_meet<M: Footprint>(&self, other: &Self) -> bool {
        let lines = self.lines.start.max(other.lines.start)..self.lines.end.min(other.lines.end);
        let gap = |line: usize| self.track.place(line as f64) - other.track.place(line as f64);
        let reach = M::reach([1.0, self.track.drift]) + M::reach([1.0, other.track.drift]);
        !lines.is_empty() && {
            let gaps = [gap(lines.start), gap(lines.end - 1)];
            gaps[0].min(gaps[1]) < reach && gaps[0].max(gaps[1]) > -reach
        }
    }

    /// The inner product of this row with the row of `other`, a ray that steps along the same axis. `shares` is as
    /// [`trace`](Self::trace) left it.
    fn dot<V: Lanes<Element = f64>, M: Footprint>(&self, shares: &[f64], other: &Track) -> f64 {
        let (first_line, other) = (self.lines.start as f64, *other);
        let sum = V::enable(
            #[inline(always)]
            move || {
                let half = V::constant(0.5);
                let (mut line, mut sum) = (V::lane_numbers() + V::constant(first_line), V::constant(0.0));
                for stored in shares.chunks_exact(3 * V::COUNT) {
                    let offset = other.place(line) - V::load(stored);
                    let on_lower = M::weight(offset + half, slope(&other)) * V::load(&stored[V::COUNT..]);
                    let on_both = M::weight(offset - half, slope(&other))
                        .times_plus(V::load(&stored[2 * V::COUNT..]), on_lower);
                    sum = sum + on_both;
                    line = line + V::whole(V::COUNT);
                }
                total(sum)
            },
        );
        sum * self.track.step_length * other.step_length
    }

    /// The inner product of this row with `other`, whose ray steps along the other grid axis.
    fn dot_across<M: Footprint>(&self, plane: &Plane, other: &Self) -> f64 {
        let cells = 0..plane.size[self.track.axis] as i32;
        let mut sum = 0.0;
        for line in self.lines.clone() {
            let (first, entries) = self.track.crossing::<M>(line as i32, NEGLIGIBLE_SHARE);
            for (cell, entry) in (first..).zip(entries).filter(|(cell, _)| cells.contains(cell)) {
                let (other_first, other_entries) = other.track.crossing::<M>(cell, NEGLIGIBLE_SHARE);
                let side = (line as i64 - i64::from(other_first)) as usize;
                sum += entry * other_entries.get(side).unwrap_or(&0.0);
            }
        }
        sum
    }
}
