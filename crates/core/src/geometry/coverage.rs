//! The angular coverage of a scan: its distinct projection angles, and the gaps between them.

use crate::runtime::memory;
use crate::{Result, statistics};
use std::ops::Range;

/// Angles this close, in degrees, differ only by rounding.
const ANGLE_TOLERANCE: f64 = 1e-6;

/// A distinct projection angle, at which one frame or several were taken.
pub struct Station {
    /// The angle from the first station, in degrees.
    pub angle: f64,
    /// The angle to the next station, in degrees; from the last station, round to the first.
    pub gap: f64,
    /// The positions of this station's views in `Coverage::order`.
    frames: Range<usize>,
}

/// The views in order of their angles modulo a period, starting after the widest gap.
pub struct Coverage {
    /// The period of the angles, in degrees: 360, or 180 where opposite views measure the same lines.
    pub period: f64,
    /// The distinct angles, in rising order.
    pub stations: Vec<Station>,
    /// The widest gap, in degrees, that is just the angular step of the scan. Any wider gap is a *hole*: a range of
    /// missing angles.
    pub step: f64,
    /// The indices of the views, station by station.
    order: Vec<usize>,
}

impl Coverage {
    /// The coverage of `angles` modulo `period`, both in degrees. `angles` must not be empty.
    pub fn new(angles: &[f64], period: f64) -> Result<Self> {
        let within_period = |view: usize| angles[view].rem_euclid(period);
        let mut order = memory::collect("angles", 0..angles.len())?;
        order.sort_unstable_by(|&a, &b| within_period(a).total_cmp(&within_period(b)).then(a.cmp(&b)));
        let gap_after = |i: usize| match order.get(i + 1) {
            Some(&next) => within_period(next) - within_period(order[i]),
            None => within_period(order[0]) + period - within_period(order[i]),
        };
        let mut gaps = memory::collect("angles", (0..order.len()).map(gap_after))?;
        let widest = (0..gaps.len()).max_by(|&i, &j| gaps[i].total_cmp(&gaps[j])).unwrap_or(0);
        order.rotate_left(widest + 1);
        gaps.rotate_left(widest + 1);

        let stations = stations(&gaps)?;
        Ok(Self { period, step: step(&stations)?, stations, order })
    }

    /// The indices of the views that were taken at a station.
    pub fn views(&self, station: &Station) -> &[usize] {
        &self.order[station.frames.clone()]
    }

    /// The stations after which a hole follows.
    pub fn before_holes(&self) -> impl Iterator<Item = &Station> {
        self.stations.iter().filter(|station| station.gap > self.step)
    }

    /// The angle from the first station to the last, in degrees.
    pub fn span(&self) -> f64 {
        self.stations[self.stations.len() - 1].angle
    }

    /// The angular range that the views cover, in degrees: the period without its holes. A view beside a hole covers
    /// half a step of that hole.
    pub fn covered(&self) -> f64 {
        self.period - self.before_holes().map(|station| station.gap - self.step).sum::<f64>()
    }
}

/// Groups the sorted frames into stations, given the gap after each. Frames share a station if their angles are equal,
/// or if three or more lie within the jitter of a rotation encoder.
fn stations(gaps: &[f64]) -> Result<Vec<Station>> {
    let jitter = 0.01 * usual_gap(gaps)?.min(1.0);
    let mut stations = memory::with_capacity("angles", gaps.len())?;
    let mut first = 0;
    let mut angle = 0.0;
    while first < gaps.len() {
        let close = gaps[first..gaps.len() - 1].iter().take_while(|&&gap| gap <= jitter).count();
        let last = if close > 1 || gaps[first] <= ANGLE_TOLERANCE { first + close } else { first };
        let gap = gaps[first..=last].iter().sum();
        stations.push(Station { angle, gap, frames: first..last + 1 });
        first = last + 1;
        angle += gap;
    }
    Ok(stations)
}

/// The typical gap, in degrees: half of the angle from the first view to the last lies in narrower gaps. Unlike the
/// plain median, it is not changed by repeated frames.
fn usual_gap(gaps: &[f64]) -> Result<f64> {
    let mut inner = memory::converted::<f64, f64>("angles", &gaps[..gaps.len() - 1])?;
    inner.sort_unstable_by(f64::total_cmp);
    let mut left = 0.5 * inner.iter().sum::<f64>();
    let halfway = inner.iter().find(|&&gap| {
        left -= gap;
        left <= 0.0
    });
    Ok(halfway.map_or(1.0, |gap| gap.max(100.0 * ANGLE_TOLERANCE)))
}

/// The widest gap that is not a hole, in degrees: see [`Coverage::step`].
fn step(stations: &[Station]) -> Result<f64> {
    let mut inner = memory::collect("angles", stations[..stations.len() - 1].iter().map(|s| s.gap))?;
    let spacing = statistics::quantile(&mut inner, 0.9);
    // Among random angles some gaps are far wider than most.
    let unevenness = (spacing / statistics::median(&mut inner).max(ANGLE_TOLERANCE)).clamp(1.0, 2.0);
    let widest_step = (3.0 * unevenness * spacing).clamp(5.0, 60.0).max(1.5 * spacing);
    let steps = stations.iter().map(|station| station.gap).filter(|&gap| gap <= widest_step);
    Ok(steps.reduce(f64::max).unwrap_or(widest_step))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holes(angles: impl Iterator<Item = f64>) -> Vec<f64> {
        let coverage = Coverage::new(&angles.collect::<Vec<_>>(), 360.0).unwrap();
        coverage.before_holes().map(|station| station.gap.round()).collect()
    }

    #[test]
    fn every_wide_gap_is_a_hole_and_uneven_spacing_is_none() {
        assert_eq!(holes((0..=100).chain(170..=270).map(f64::from)), [70.0, 90.0]);
        assert_eq!(holes((0..360).filter(|i| !(50..57).contains(i)).map(f64::from)), [8.0]);
        assert_eq!(holes((0..50).map(|i| 137.507764 * f64::from(i))), []);
        assert_eq!(holes((0..4).map(|i| 90.0 * f64::from(i))), []);
    }

    #[test]
    fn frames_at_one_angle_share_a_station_past_a_turn_and_with_jitter() {
        let angles = (0..1080).map(|i| f64::from(i) * 10.0 / 3.0 + 1e-3 * f64::from(i).sin());
        let coverage = Coverage::new(&angles.collect::<Vec<_>>(), 360.0).unwrap();
        assert_eq!(coverage.stations.len(), 108);
        assert!(coverage.stations.iter().all(|station| coverage.views(station).len() == 10));
    }
}
