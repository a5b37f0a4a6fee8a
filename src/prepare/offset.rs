//! Finding the detector's offset, which is where the rotation axis falls on it.
//!
//! The ray at the angle θ and the fan angle γ is measured again, from the other side, at θ + 180° + 2γ and −γ. The
//! offset is the one for which such pairs agree best. A parallel scan of just 180° has them only at its two ends,
//! by extrapolation.

use crate::error::require;
use crate::geometry::{Coverage, Geometry, Kind, Orbit};
use crate::runtime::{memory, parallel};
use crate::{Error, Real, Result, check};

/// The most views that are compared.
const VIEWS: usize = 48;

struct Sinogram<'a> {
    kind: Kind,
    orbit: &'a Orbit,
    bins: usize,
    coverage: Coverage,
    /// Smoothed, in the coverage's order. Interpolation would otherwise favour the places where it averages noise.
    values: Vec<f64>,
}

/// The offset across the detector, in the geometry's unit, sought within a quarter of the detector's width from
/// its middle. The geometry's own offset is ignored. In 3D the row level with the source is used.
pub fn find_offset<T: Real>(geometry: &Geometry, b: &[T]) -> Result<f64> {
    check::finite_vector("b", b, geometry.shape().0)?;
    let orbit = geometry
        .orbit()
        .filter(|orbit| orbit.z_shift == 0.0)
        .ok_or_else(|| Error::invalid("g", "find_offset needs a circular scan given by its angles"))?;
    let ([bins, rows], coverage) = (geometry.bins(), Coverage::new(&orbit.angles, 360.0)?);
    require!(bins >= 8 && coverage.views.len() >= 2, "g", "find_offset needs at least 8 bins and 2 views");
    let row = ((geometry.middle_bins()[1] - orbit.offset[1] / orbit.pitch[1]).round() as usize).min(rows - 1);
    let smoothed = |i: usize| {
        let (row, bin) = (&b[(coverage.views[i / bins].0 * rows + row) * bins..][..bins], i % bins);
        [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0]
            .iter()
            .zip(bin..)
            .map(|(weight, at)| weight * row[at.saturating_sub(3).min(bins - 1)].wide())
            .sum()
    };
    let values = memory::collect("the sinogram", (0..bins * coverage.views.len()).map(smoothed))?;
    let sinogram = Sinogram { kind: geometry.kind(), orbit, bins, coverage, values };
    let views = sinogram.views_to_compare();
    require!(
        !views.is_empty(),
        "g",
        "the views cover {:.1} degrees, but find_offset needs 180",
        sinogram.coverage.span()
    );

    let (mut best, mut step, mut reach) = (0.0, 1.0, bins / 4);
    for _ in 0..3 {
        let mut trials = memory::collect(
            "the trials",
            (0..2 * reach + 1).map(|i| (best + (i as f64 - reach as f64) * step, 0.0)),
        )?;
        parallel::for_each(trials.iter_mut(), 1e6, |(offset, mismatch)| {
            *mismatch = sinogram.mismatch(&views, *offset);
            Ok(())
        })?;
        let least = trials.iter().filter(|trial| trial.1.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1));
        (best, step, reach) = (
            least.ok_or_else(|| Error::invalid("b", "is constant, so it shows no offset"))?.0,
            step / 10.0,
            10,
        );
    }
    Ok(best * orbit.pitch[0])
}

impl Sinogram<'_> {
    /// Some of the views whose central ray is seen again.
    fn views_to_compare(&self) -> Vec<usize> {
        let is_seen_again = |view: &usize| self.between_views(self.coverage.views[*view].1 + 180.0).is_some();
        let views = (0..self.coverage.views.len()).filter(is_seen_again);
        views.clone().step_by(views.count().div_ceil(VIEWS).max(1)).collect()
    }

    /// Two views, and the second one's share in the angle (from the coverage's start).
    fn between_views(&self, angle: f64) -> Option<([usize; 2], f64)> {
        let Coverage { views, widest_gap, step, .. } = &self.coverage;
        let (last, span) = (views.len() - 1, self.coverage.span());
        let angle = (angle + 0.5 * widest_gap).rem_euclid(360.0) - 0.5 * widest_gap;
        let after = views.partition_point(|view| view.1 <= angle).clamp(1, last);
        let (from, to) = (views[after - 1].1, views[after].1);
        let share = if to > from { (angle - from) / (to - from) } else { 0.0 };
        (angle.min(span - angle) >= -(1.01 * step).min(10.0) && share.abs() < 3.0)
            .then_some(([after - 1, after], share))
    }

    /// The squared difference of the pairs over their variance, for an offset in bins.
    fn mismatch(&self, views: &[usize], offset: f64) -> f64 {
        let axis = 0.5 * (self.bins - 1) as f64 - offset;
        let [mut count, mut sum, mut squares, mut differences] = [0.0; 4];
        for bin in 0..self.bins {
            let (mirrored, ratio) = (
                2.0 * axis - bin as f64,
                (bin as f64 - axis) * self.orbit.pitch[0] / self.orbit.source_detector,
            );
            if !(0.0..(self.bins - 1) as f64).contains(&mirrored) {
                continue;
            }
            let fan_angle = if self.kind.is_parallel() {
                0.0
            } else if self.kind.is_curved() {
                ratio
            } else {
                ratio.atan()
            };
            let (below, past) = (mirrored as usize, mirrored.fract());
            for &view in views {
                let Some((pair, share)) =
                    self.between_views(self.coverage.views[view].1 + 180.0 + 2.0 * fan_angle.to_degrees())
                else {
                    continue;
                };
                let [first, second] = pair.map(|view| {
                    (1.0 - past) * self.values[view * self.bins + below]
                        + past * self.values[view * self.bins + below + 1]
                });
                let (here, again) = (self.values[view * self.bins + bin], first + share * (second - first));
                (count, sum) = (count + 2.0, sum + here + again);
                (squares, differences) =
                    (squares + here * here + again * again, differences + (here - again).powi(2));
            }
        }
        let variance = squares - sum * sum / count;
        if variance > 1e-12 * squares { differences / variance } else { f64::NAN }
    }
}
