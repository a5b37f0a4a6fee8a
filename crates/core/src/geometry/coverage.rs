//! How a set of angles covers the circle.

use crate::runtime::memory;
use crate::{Result, statistics};
use std::ops::Range;

/// Angles this close, in degrees, differ only by rounding.
const ROUNDING: f64 = 1e-6;

/// An angle at which one frame or several were taken.
pub struct Station {
    /// In degrees from the first station.
    pub angle: f64,
    /// The angle to the next station; from the last, round to the first.
    pub gap: f64,
    frames: Range<usize>,
}

/// The views in order of their angles modulo a period, starting after the widest gap.
pub struct Coverage {
    /// In degrees: 360, or 180 where opposite views measure the same lines.
    pub period: f64,
    /// The distinct angles, in rising order.
    pub stations: Vec<Station>,
    /// The widest gap that is just the spacing of the views. Any wider one is a *hole*.
    pub step: f64,
    order: Vec<usize>,
}

impl Coverage {
    /// There must be an angle.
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

    /// The views of a station.
    pub fn views(&self, station: &Station) -> &[usize] {
        &self.order[station.frames.clone()]
    }

    /// The stations after which a hole follows.
    pub fn before_holes(&self) -> impl Iterator<Item = &Station> {
        self.stations.iter().filter(|station| station.gap > self.step)
    }

    /// The angle from the first station to the last.
    pub fn span(&self) -> f64 {
        self.stations[self.stations.len() - 1].angle
    }

    /// The angle that the views stand for, when each beside a hole gets half a step of it.
    pub fn covered(&self) -> f64 {
        self.period - self.before_holes().map(|station| station.gap - self.step).sum::<f64>()
    }
}

/// Frames share a station if their angles are equal, or if three or more lie within an encoder's jitter.
fn stations(gaps: &[f64]) -> Result<Vec<Station>> {
    let jitter = 0.01 * usual_gap(gaps)?.min(1.0);
    let mut stations = memory::with_capacity("angles", gaps.len())?;
    let mut first = 0;
    let mut angle = 0.0;
    while first < gaps.len() {
        let close = gaps[first..gaps.len() - 1].iter().take_while(|&&gap| gap <= jitter).count();
        let last = if close > 1 || gaps[first] <= ROUNDING { first + close } else { first };
        let gap = gaps[first..=last].iter().sum();
        stations.push(Station { angle, gap, frames: first..last + 1 });
        first = last + 1;
        angle += gap;
    }
    Ok(stations)
}

/// Half of the angle from the first view to the last lies in narrower gaps. Repeated frames do not change that.
fn usual_gap(gaps: &[f64]) -> Result<f64> {
    let mut inner = memory::converted::<f64, f64>("angles", &gaps[..gaps.len() - 1])?;
    inner.sort_unstable_by(f64::total_cmp);
    let mut left = 0.5 * inner.iter().sum::<f64>();
    let halfway = inner.iter().find(|&&gap| {
        left -= gap;
        left <= 0.0
    });
    Ok(halfway.map_or(1.0, |gap| gap.max(100.0 * ROUNDING)))
}

fn step(stations: &[Station]) -> Result<f64> {
    let mut inner = memory::collect("angles", stations[..stations.len() - 1].iter().map(|s| s.gap))?;
    let spacing = statistics::quantile(&mut inner, 0.9);
    // Among random angles some gaps are far wider than most.
    let unevenness = (spacing / statistics::median(&mut inner).max(ROUNDING)).clamp(1.0, 2.0);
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
