//! Rows, columns and single entries of a 2D projector's matrix, in double precision. The kernels also fall back
//! on these wherever their own assumptions do not hold.

use super::beam::{Affine, Beam, half_line, indices_between};
use super::{Plane, axis_across};
use crate::model::arithmetic::{Arithmetic, Rounding};
use crate::model::footprint::{
    Basis, Footprint, NEGLIGIBLE_DRIFT, NEGLIGIBLE_SHARE, NEGLIGIBLE_WEIGHT, Slope,
};
use crate::model::line::owner;
use backray_core::Result;
use backray_core::operator::LineBuffer;
use backray_core::runtime::vectorized;
use std::ops::Range;

/// A pixel's reach is widened by this fraction, so that rounding loses no bin at the ends of its shadow.
const REACH_TOLERANCE: f64 = 1e-8;

/// A ray as it steps from one line of pixels to the next, for the models whose basis is the ray.
#[derive(Clone, Copy)]
pub struct Track {
    /// The grid axis that runs along the lines. The ray steps along the other.
    pub axis: usize,
    /// Where the ray crosses the middle line, as an index along it.
    pub position: f64,
    middle_line: f64,
    /// The change of `position` from one line to the next.
    pub drift: f64,
    pub slope: Slope<f64>,
    /// The ray's length from one line to the next.
    pub step_length: f64,
}

impl Track {
    #[inline]
    pub fn new<M: Footprint>(plane: &Plane, ray: Affine) -> Self {
        let axis = axis_across(ray);
        let mut drift = -ray.gradient[1 - axis] / ray.gradient[axis];
        let mut position = plane.middle(axis) - ray.at_centre / ray.gradient[axis];
        if M::JUMPS && drift.abs() < NEGLIGIBLE_DRIFT {
            (drift, position) = (0.0, owner(position, axis));
        }
        let (slope, step_length) = (Slope::new(drift.abs()), plane.step_length(axis, drift));
        Self { axis, position, middle_line: plane.middle(1 - axis), drift, slope, step_length }
    }

    /// The lines in which the ray can touch one of `cells`, among `lines`.
    #[inline]
    pub fn lines_touching(&self, cells: Range<usize>, lines: Range<usize>) -> Range<usize> {
        let [low, high] = [cells.start as f64 - 1.0, cells.end as f64].map(|limit| limit - self.position);
        if self.drift == 0.0 {
            return if low < 0.0 && high > 0.0 { lines } else { 0..0 };
        }
        let [a, b] = [low, high].map(|limit| self.middle_line + limit / self.drift);
        indices_between(a.min(b).max(lines.start as f64), a.max(b), lines.end)
    }

    /// Where the ray crosses a line, less ½: the nearest integer is the first of the two pixels that it passes between.
    #[inline(always)]
    pub fn place<A: Arithmetic>(&self, line: A) -> A {
        A::constant(self.position - 0.5) + A::constant(self.drift) * (line - A::constant(self.middle_line))
    }

    /// The first of the two pixels that the ray passes between in this line, and the matrix entries of both. A share up
    /// to `negligible` gives the entry 0.
    #[inline(always)]
    pub fn crossing<M: Footprint>(&self, line: i32, negligible: f64) -> (i32, [f64; 2]) {
        let between = self.place(f64::from(line));
        let rounded = between + f64::MAGIC;
        let upper = M::upper_share(between - (rounded - f64::MAGIC), self.slope);
        let entry = |share: f64| (if share > negligible { share } else { 0.0 }) * self.step_length;
        (rounded.above_magic(), [entry(1.0 - upper), entry(upper)])
    }

    #[inline]
    pub fn append_row<M: Footprint>(
        self,
        plane: &Plane,
        negligible: f64,
        row: &mut LineBuffer,
    ) -> Result<()> {
        let (cells, lines) = (plane.size[self.axis], plane.size[1 - self.axis]);
        let lines = self.lines_touching(0..cells, 0..lines);
        let (rows, last_cell, first_line) = (plane.size[0] as u32, cells as i32 - 1, lines.start as i32);
        let (per_cell, per_line) = if self.axis == 0 { (1, rows) } else { (rows, 1) };
        row.append(2 * lines.len(), |indices, values| {
            // Without branches this vectorises; a pixel outside the grid becomes a zero at the grid's edge.
            vectorized(
                #[inline(always)]
                move || {
                    let (indices, values) = (indices.as_chunks_mut::<2>().0, values.as_chunks_mut::<2>().0);
                    for step in 0..indices.len().min(values.len()) {
                        let line = first_line + step as i32;
                        let (first, entries) = self.crossing::<M>(line, negligible);
                        for (side, entry) in entries.into_iter().enumerate() {
                            let cell = first.wrapping_add(side as i32);
                            let inside = cell.max(0).min(last_cell);
                            indices[step][side] = inside as u32 * per_cell + line as u32 * per_line;
                            values[step][side] = if cell == inside { entry } else { 0.0 };
                        }
                    }
                },
            );
            2 * lines.len()
        })
    }
}

/// One detector bin, for the models whose basis is not the ray: it gives the entry of any pixel.
struct Bin<'a> {
    plane: &'a Plane,
    beam: &'a Beam,
    u: f64,
    /// The rays that bound what the bin sees, scaled to give distances in pixels.
    edges: [(Affine, Slope<f64>); 2],
}

impl<'a> Bin<'a> {
    fn new<M: Footprint>(plane: &'a Plane, beam: &'a Beam, bin: usize) -> Self {
        let u = bin as f64 - plane.middle_bin();
        let edges = [-M::MARGIN, M::MARGIN].map(|side| {
            let ray = beam.ray(beam.bin_direction(u + side));
            let axis = axis_across(ray);
            let ray = ray.combined(1.0 / ray.gradient[axis].abs(), ray, 0.0);
            (ray, Slope::new(ray.gradient[1 - axis].abs()))
        });
        Self { plane, beam, u, edges }
    }

    fn entry<M: Footprint>(&self, point: [f64; 2], negligible: f64) -> f64 {
        let local = self.beam.around(point);
        let [lower, upper] = self.edges.map(|(edge, slope)| M::weight(edge.at(point), slope));
        let weight = if M::BY_EDGES { lower - upper } else { M::weight(local.u - self.u, Slope::new(0.0)) };
        // A strip's weight is an area, which in a corner is the square of a depth. Rounding moves the depth.
        let overlap = if M::BY_EDGES { self.depth_in_strip::<M>(point) } else { weight };
        // Even for the kernels, which keep every share, a difference of two weights must not be negative by rounding.
        if overlap > negligible && weight > NEGLIGIBLE_WEIGHT {
            weight * self.plane.area_over_gap(local.across)
        } else {
            0.0
        }
    }

    /// How far the pixel at `point` reaches past the nearer edge into the bin's strip, in pixels.
    fn depth_in_strip<M: Footprint>(&self, point: [f64; 2]) -> f64 {
        let [lower, upper] = self.edges.map(|(edge, _)| edge);
        let past_lower = M::reach(lower.gradient) + lower.at(point);
        let past_upper = M::reach(upper.gradient) - upper.at(point);
        past_lower.min(past_upper)
    }

    fn append_row<M: Footprint>(&self, negligible: f64, row: &mut LineBuffer) -> Result<()> {
        let plane = self.plane;
        for column in 0..plane.size[1] {
            let across = column as f64 - plane.middle(1);
            let [above, below] = [(self.edges[0].0, 1.0), (self.edges[1].0, -1.0)].map(|(edge, sign)| {
                half_line((sign * edge.at([0.0, across]) + M::reach(edge.gradient), sign * edge.gradient[0]))
            });
            let (low, high) = (above[0].max(below[0]), above[1].min(below[1]));
            for index in indices_between(low + plane.middle(0), high + plane.middle(0), plane.size[0]) {
                row.push(
                    column * plane.size[0] + index,
                    self.entry::<M>([index as f64 - plane.middle(0), across], negligible),
                )?;
            }
        }
        Ok(())
    }
}

impl Plane {
    pub fn track<M: Footprint>(&self, beam: &Beam, bin: usize) -> Track {
        Track::new::<M>(self, beam.ray(self.bin_direction(beam, bin)))
    }

    /// Appends the row of one bin, without the shares up to `negligible`.
    pub fn append_row<M: Footprint>(
        &self,
        beam: &Beam,
        bin: usize,
        negligible: f64,
        row: &mut LineBuffer,
    ) -> Result<()> {
        match M::BASIS {
            Basis::Ray => self.track::<M>(beam, bin).append_row::<M>(self, negligible, row),
            _ => Bin::new::<M>(self, beam, bin).append_row::<M>(negligible, row),
        }
    }

    /// The bins of one view that see `pixel`, each with its entry.
    pub fn bins_seeing<M: Footprint>(
        &self,
        beam: &Beam,
        pixel: [usize; 2],
        negligible: f64,
    ) -> impl Iterator<Item = (usize, f64)> {
        let point = [0, 1].map(|axis| pixel[axis] as f64 - self.middle(axis));
        let (local, middle) = (beam.around(point), self.middle_bin());
        let reach = local
            .bounds([1.0; 2])
            .map_or(f64::INFINITY, |(_, gradient)| M::reach(gradient) * (1.0 + REACH_TOLERANCE) + M::MARGIN);
        let entry = move |bin: usize| {
            if !M::BY_RAY {
                return Bin::new::<M>(self, beam, bin).entry::<M>(point, negligible);
            }
            let track = self.track::<M>(beam, bin);
            let (first, entries) = track.crossing::<M>(pixel[1 - track.axis] as i32, negligible);
            entries.get((pixel[track.axis] as i64 - i64::from(first)) as usize).copied().unwrap_or(0.0)
        };
        let bins = indices_between(middle + local.u - reach, middle + local.u + reach, self.bins);
        bins.map(move |bin| (bin, entry(bin))).filter(|&(_, entry)| entry != 0.0)
    }

    /// Appends the column of one pixel.
    pub fn append_column<M: Footprint>(&self, pixel: usize, column: &mut LineBuffer) -> Result<()> {
        let pixel = [pixel % self.size[0], pixel / self.size[0]];
        for (view, beam) in self.beams.iter().enumerate() {
            self.bins_seeing::<M>(beam, pixel, NEGLIGIBLE_SHARE)
                .try_for_each(|(bin, entry)| column.push(view * self.bins + bin, entry))?;
        }
        Ok(())
    }
}
