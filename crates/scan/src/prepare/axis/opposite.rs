//! Comparing each ray with its opposite.
//!
//! The ray at the angle β and the fan angle γ is measured again, from the other side, at β + 180° + 2γ and −γ. In a
//! cone that holds for the plane of the source, and nearly so beside it. A parallel scan of just 180° has such pairs
//! only at its two ends, by extrapolation.

use super::stack::{Placed, Pose, Stack};
use backray_core::Result;
use backray_core::runtime::memory;

/// The most degrees by which the views are extrapolated.
const FARTHEST: f64 = 10.0;

/// An angle as a mixture of two stations.
#[derive(Clone, Copy)]
struct Mixture {
    stations: [usize; 2],
    /// The second one's share.
    share: f32,
}

/// Some views, with the opposite of each of their rays.
pub struct Pairs<'a> {
    stack: &'a Stack<'a>,
    /// The stations of those views.
    pub stations: Vec<usize>,
    /// The rays lie up to so many bins from the axis.
    reach: usize,
    opposites: Vec<Option<Mixture>>,
}

/// The images of all stations, for one pose.
pub struct Posed<'a>(Vec<Placed<'a>>);

#[derive(Clone, Copy)]
pub struct Pair {
    pub here: f64,
    pub again: f64,
    /// The variance of their difference, if a sample's is 1.
    pub noise_gain: f64,
}

impl<'a> Pairs<'a> {
    /// At most so many views. With `sense` −1 the scan is taken to turn the other way.
    pub fn new(stack: &'a Stack<'a>, views: usize, sense: f64) -> Result<Self> {
        let angle_of = |station: usize| stack.coverage.stations[station].angle;
        let all = 0..stack.coverage.stations.len();
        let seen_again = all.filter(|&station| mixture(stack, angle_of(station) + 180.0).is_some());
        let stride = seen_again.clone().count().div_ceil(views).max(1);
        let stations: Vec<usize> = seen_again.step_by(stride).collect();

        let reach = stack.bins[0] / 2;
        let opposite = |i: usize| {
            let u = ((i % (2 * reach + 1)) as f64 - reach as f64) * stack.pitch[0];
            let gamma = stack.kind.fan_angle(u, stack.orbit.source_detector);
            mixture(stack, angle_of(stations[i / (2 * reach + 1)]) + 180.0 + 2.0 * sense * gamma.to_degrees())
        };
        let opposites = memory::collect("the sinogram", (0..stations.len() * (2 * reach + 1)).map(opposite))?;
        Ok(Self { stack, stations, reach, opposites })
    }

    pub fn posed(&self, pose: Pose) -> Result<Posed<'a>> {
        let stations = 0..self.stack.coverage.stations.len();
        Ok(Posed(memory::collect("the views", stations.map(|station| self.stack.placed(station, pose)))?))
    }

    /// At most `count` distances from the axis, in bins, that lie on the detector on both sides.
    pub fn distances(&self, pose: Pose, count: usize) -> impl Iterator<Item = isize> + Clone + use<> {
        let overlap = (self.reach as f64 - pose.offset.abs() / self.stack.pitch[0]).max(0.0) as isize;
        (-overlap..=overlap).step_by((2 * overlap as usize + 1).div_ceil(count))
    }

    /// The ray of the `view`-th of these views that is so many bins from the axis, at the height v.
    #[inline]
    pub fn pair(&self, Posed(images): &Posed<'_>, view: usize, distance: isize, v: f64) -> Option<Pair> {
        let index = (view * (2 * self.reach + 1) + self.reach).wrapping_add_signed(distance);
        let Mixture { stations, share } = self.opposites[index]?;
        let u = distance as f64 * self.stack.pitch[0];
        let here = images[self.stations[view]].at(u, v);
        let [first, second] = stations.map(|station| images[station].at(-u, v));
        let again = first + share * (second - first);
        let noise_gain = f64::from(1.0 + share * share + (1.0 - share) * (1.0 - share));
        (!(here + again).is_nan()).then_some(Pair { here: here.into(), again: again.into(), noise_gain })
    }
}

/// For an angle from the coverage's start. None if it lies deep in a hole.
fn mixture(stack: &Stack<'_>, angle: f64) -> Option<Mixture> {
    let coverage = &stack.coverage;
    let stations = &coverage.stations;
    let angle = angle.rem_euclid(360.0);
    let before = stations.partition_point(|station| station.angle <= angle) - 1;
    let after = (before + 1) % stations.len();
    let gap = stations[before].gap;
    let past = angle - stations[before].angle;
    if gap <= coverage.step.max(FARTHEST) {
        return Some(Mixture { stations: [before, after], share: (past / gap) as f32 });
    }

    let is_past_an_end = past < 0.5 * gap;
    let (end, beyond) = if is_past_an_end { (before, past) } else { (after, gap - past) };
    if beyond > (1.01 * coverage.step.max(180.0 - coverage.span())).min(FARTHEST) {
        return None;
    }
    // A base as long as the extrapolation keeps the noise down.
    let inward = |station: usize| (stations[station].angle - stations[end].angle).abs();
    let is_base = |&station: &usize| inward(station) >= 0.99 * beyond;
    let base =
        if is_past_an_end { (0..end).rev().find(is_base) } else { (end + 1..stations.len()).find(is_base) }?;
    Some(Mixture { stations: [end, base], share: (-beyond / inward(base)) as f32 })
}
