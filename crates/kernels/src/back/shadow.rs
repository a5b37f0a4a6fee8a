//! The shadow of a tile in one view: which bins it covers, and the tables from which the back kernel fetches them.

use super::tile::{BATCH, SPAN, Tile};
use crate::exact::plane::beam::{Beam, LocalBeam};
use crate::fan::{LocalRay, gradient_at};
use crate::model::arithmetic::Arithmetic;
use crate::model::footprint::Footprint;
use crate::simd::Lanes;
use crate::simd::splat_pair;
use backray_core::Real;

/// The least width of a pixel's shadow, in bins, that the vector code takes. With smaller pixels, a distance in pixels
/// would magnify the rounding of one in bins.
const MIN_PIXEL_WIDTH: f64 = 1.0 / 512.0;
/// The furthest that a tile's centre may project from the detector, in bins, so that the indices of its bins are exact
/// as `f64` and fit an `i64`.
const MAX_BIN_COORDINATE: f64 = 1e15;
/// The data are divided by a ray's ramp, which is 0 for a `line` ray along an axis. It counts as at least this.
const MIN_RAMP: f64 = 1e-12;

/// What a tile needs to know about one view.
pub struct Shadow {
    pub local: LocalBeam,
    /// A pixel reaches the bins within this distance.
    pub reach: f64,
    pub taps: usize,
    /// The bin of a table's first entry, and the entries in use.
    pub first_bin: i64,
    pub bins: usize,
    /// The tile's centre in the tables, moved so that rounding gives a pixel's first tap.
    pub start: f64,
    /// The most that a pixel lies from its block's centre, in bins.
    pub block_reach: f64,
    /// The model's reach and ramp as linear functions of q: each is its value at q = 0 and its slope. They are set only
    /// for a fan beam and a model based on rays, and only if neither function has a kink in the shadow.
    pub linear: Option<[[f64; 2]; 2]>,
}

impl<V: Lanes> Tile<'_, V> {
    /// The tile's shadow in one view. None if the vector code does not apply, and the exact code must add the view.
    #[inline(always)]
    pub fn shadow<M: Footprint>(&mut self, beam: &Beam) -> Option<Shadow> {
        let local = beam.around(self.centre);
        let half = |axis: usize| 0.5 * (self.blocks[axis] * Self::BLOCK[axis] + 1) as i32 as f64;
        let (most, gradient) = local.bounds([half(0), half(1)])?;
        let block = Self::BLOCK.map(|count| 0.5 * (count - 1) as f64);
        let block_reach = gradient[0] * block[0] + gradient[1] * block[1];
        // A block's window is placed by q, not by its bins.
        let bend = most * (most * beam.arc).powi(2) / 3.0;
        // For a model based on rays the taps are placed by q too, since the weight does not depend on the place on the
        // detector. q is then also taken as linear within a block, so the taps must reach a little further.
        let linearisation_error = if M::BY_RAY && !self.plane.parallel {
            1e-4 + block_reach * local.depth.max_change(block)
                / (1.0 - local.depth.max_change([half(0), half(1)]))
        } else {
            0.0
        };
        let reach =
            (M::reach(gradient) + M::MARGIN + if M::BY_RAY { linearisation_error + bend } else { 0.0 })
                .greater(1.0);
        let block_reach = block_reach + 1e-3 + if M::BY_RAY { linearisation_error } else { bend };
        let extent = most + reach + block_reach + 2.0;
        let centre = local.u + self.plane.middle_bin();
        let usable = extent < 0.5 * (SPAN - 2) as f64
            && gradient[0] + gradient[1] > MIN_PIXEL_WIDTH
            && centre.abs() < MAX_BIN_COORDINATE
            && (!self.is_interleaved() || 2.0 * reach < (BATCH - 1) as f64);
        if !usable || !self.arc_series.prepare(beam.arc, extent) {
            return None;
        }
        let linear = if M::BY_RAY && !self.plane.parallel {
            linear_reach_and_ramp::<M>(&local, 1.1 * extent)
        } else {
            None
        };
        let first_bin = (centre - extent).floor();
        let taps = ((2.0 - 2e-15) * reach).ceil() as i32 as usize;
        let (bins, start) = ((2.0 * extent) as i32 as usize + 2, centre - first_bin + (0.5 - reach));
        Some(Shadow { local, reach, taps, first_bin: first_bin as i64, bins, start, block_reach, linear })
    }

    #[inline(always)]
    pub fn fill_tables<M: Footprint>(&mut self, shadow: &Shadow, view: usize) {
        let (plane, LocalBeam { across, depth, .. }) = (self.plane, shadow.local);
        let per_ray = !plane.parallel && !M::BY_DETECTOR;
        let bins = shadow.bins.next_multiple_of(V::COUNT).min(SPAN);
        if per_ray {
            // A bin's entry is its ray, or its lower edge.
            let lanes = V::lane_numbers() + V::constant(0.5 - shadow.reach - shadow.start - M::MARGIN);
            let larger_side = plane.pixel[0].max(plane.pixel[1]);
            let [across, depth] = [splat_pair::<V>(across.gradient), splat_pair::<V>(depth.gradient)];
            for at in (0..bins).step_by(V::COUNT) {
                let q = self.arc_series.q(lanes + V::constant(at as i32 as f64));
                let gradient = gradient_at(q, across, depth);
                if M::BY_EDGES {
                    let ray = LocalRay::new(q, gradient);
                    ray.per_across.store(&mut self.rays[0][at..]);
                    ray.per_depth.store(&mut self.rays[1][at..]);
                    ray.slope.size.store(&mut self.rays[2][at..]);
                    ray.slope.inverse.store(&mut self.rays[3][at..]);
                    continue;
                }
                // The data are scaled by the length per step, which is |step|·larger_side over the larger gradient,
                // and divided by the ramp.
                let step = [
                    gradient[1] * V::constant(plane.pixel[0] / larger_side),
                    gradient[0] * V::constant(plane.pixel[1] / larger_side),
                ];
                let square = step[0].times_plus(step[0], step[1] * step[1]);
                let divisor =
                    gradient[0].greater(gradient[1]) * M::ramp(gradient).greater(V::constant(MIN_RAMP));
                q.store(&mut self.rays[0][at..]);
                (square.square_root() * (divisor.reciprocal() * V::constant(larger_side)))
                    .store(&mut self.rays[1][at..]);
            }
        }
        let steepest = across.gradient[0].abs().max(across.gradient[1].abs());
        let scale = V::constant(plane.area_over_gap(across) / if M::BY_RAY { steepest } else { 1.0 });
        let is_interleaved = self.is_interleaved();
        let per_set = plane.beams.len() * plane.bins;
        for set in 0..1 + usize::from(self.has_divisors()) {
            let measured = &self.measured[set * per_set + view * plane.bins..][..plane.bins];
            let table = if set == 0 { &mut *self.data } else { &mut *self.divisor_data };
            let inside =
                usize::try_from(shadow.first_bin).ok().and_then(|first| measured.get(first..first + bins));
            if inside.is_none() && !is_interleaved {
                copy_with_zeros(measured, shadow.first_bin, &mut table[..bins]);
            }
            for at in (0..bins).step_by(V::COUNT) {
                let scale = if per_ray && M::BY_RAY { V::load(&self.rays[1][at..]) } else { scale };
                (if is_interleaved { scale } else { scale * V::load(&inside.unwrap_or(table)[at..]) })
                    .store(&mut table[at..]);
            }
        }
    }

    /// Takes the rays near an axis out of the tables and adds them exactly. True if no others are left.
    #[inline(always)]
    pub fn add_rays_near_axes<M: Footprint>(&mut self, view: usize, shadow: &Shadow) -> bool {
        let near_axis = &self.plane.beams[view].near_axis;
        let seen = shadow.first_bin.max(0) as usize..(shadow.first_bin + shadow.bins as i64) as usize;
        for near in near_axis {
            for bin in near.start.max(seen.start)..near.end.min(seen.end) {
                let entry = (bin as i64 - shadow.first_bin) as usize;
                self.data[entry] = V::Element::default();
                self.divisor_data[entry] = V::Element::default();
                self.add_ray::<M>(view, bin);
            }
        }
        near_axis.contains(&(0..self.plane.bins))
    }
}

/// The model's reach and ramp as linear functions of q, for |q| up to `most`. None if they have a kink there: where a
/// ray runs along a diagonal or, for a weight that jumps, along an axis.
#[inline(always)]
fn linear_reach_and_ramp<M: Footprint>(local: &LocalBeam, most: f64) -> Option<[[f64; 2]; 2]> {
    let (across, depth) = (local.across.gradient, local.depth.gradient);
    let keeps_sign =
        |a: f64, b: f64| (a * across[0] + b * across[1]).abs() > most * (a * depth[0] + b * depth[1]).abs();
    let at = |q: f64| [M::reach, M::ramp].map(|of| of(gradient_at(q, across, depth)));
    let (middle, end) = (at(0.0), at(most));
    let is_linear = keeps_sign(1.0, 1.0)
        && keeps_sign(1.0, -1.0)
        && (!M::JUMPS || keeps_sign(1.0, 0.0) && keeps_sign(0.0, 1.0));
    is_linear.then_some([[middle[0], (end[0] - middle[0]) / most], [middle[1], (end[1] - middle[1]) / most]])
}

/// Copies `values[first..]` to `table`, with zeros for what lies outside.
fn copy_with_zeros<T: Real>(values: &[T], first: i64, table: &mut [T]) {
    table.fill(T::zero());
    let from = values.get(first.max(0) as usize..).unwrap_or_default();
    let to = table.get_mut((-first).max(0) as usize..).unwrap_or_default();
    let count = from.len().min(to.len());
    to[..count].copy_from_slice(&from[..count]);
}
