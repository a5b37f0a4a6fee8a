//! Comparing each ray with its opposite.
//!
//! The ray at the angle β and the fan angle γ is measured again, from the other side, at β + 180° + 2γ and −γ. In a
//! cone that holds for the plane of the source, and nearly so beside it. A parallel scan of just 180° has such pairs
//! only at its two ends, by extrapolation.

use super::stack::{Placed, Pose, Stack};
use backray_core::Result;
use backray_core::runtime::memory;

/// The largest angle, in degrees, by which projections are extrapolated beyond those that were measured.
const MAX_EXTRAPOLATION_DEGREES: f64 = 10.0;

/// A projection angle as a linear interpolation, or extrapolation, of two *stations*: the distinct angles that were
/// measured.
#[derive(Clone, Copy)]
struct Interpolation {
    stations: [usize; 2],
    /// The weight of the second station; negative when extrapolating.
    share: f32,
}

/// A subset of the views, with the angle at which each of their rays is measured again from the other side.
pub struct Pairs<'a> {
    stack: &'a Stack<'a>,
    /// The chosen views, as indices into the distinct angles (stations) of the scan.
    pub stations: Vec<usize>,
    /// The greatest distance of a ray from the rotation axis, in binned columns.
    reach: usize,
    opposites: Vec<Option<Interpolation>>,
}

/// The projections at all the distinct angles, for one pose of the detector.
pub struct Posed<'a>(Vec<Placed<'a>>);

/// The line integrals of a ray and of its opposite.
#[derive(Clone, Copy)]
pub struct Pair {
    pub direct: f64,
    pub conjugate: f64,
    /// The noise variance of their difference, as a multiple of one sample's.
    pub noise_gain: f64,
}

impl<'a> Pairs<'a> {
    /// Chooses at most `views` views that have another 180° away. With `sense` −1 the scan is taken to turn the other
    /// way.
    pub fn new(stack: &'a Stack<'a>, views: usize, sense: f64) -> Result<Self> {
        let angle_of = |station: usize| stack.coverage.stations[station].angle;
        let all = 0..stack.coverage.stations.len();
        let seen_again = all.filter(|&station| interpolation(stack, angle_of(station) + 180.0).is_some());
        let stride = seen_again.clone().count().div_ceil(views).max(1);
        let stations: Vec<usize> = seen_again.step_by(stride).collect();

        let reach = stack.bins[0] / 2;
        let opposite = |i: usize| {
            let u = ((i % (2 * reach + 1)) as f64 - reach as f64) * stack.pitch[0];
            let gamma = stack.kind.fan_angle(u, stack.orbit.source_detector);
            interpolation(
                stack,
                angle_of(stations[i / (2 * reach + 1)]) + 180.0 + 2.0 * sense * gamma.to_degrees(),
            )
        };
        let opposites = memory::collect("the sinogram", (0..stations.len() * (2 * reach + 1)).map(opposite))?;
        Ok(Self { stack, stations, reach, opposites })
    }

    pub fn posed(&self, pose: Pose) -> Result<Posed<'a>> {
        let stations = 0..self.stack.coverage.stations.len();
        Ok(Posed(memory::collect("the views", stations.map(|station| self.stack.placed(station, pose)))?))
    }

    /// At most `count` signed distances from the rotation axis, in binned columns, at which both a ray and its opposite
    /// hit the detector.
    pub fn distances(&self, pose: Pose, count: usize) -> impl Iterator<Item = isize> + Clone + use<> {
        let overlap = (self.reach as f64 - pose.offset.abs() / self.stack.pitch[0]).max(0.0) as isize;
        (-overlap..=overlap).step_by((2 * overlap as usize + 1).div_ceil(count))
    }

    /// The ray at `distance` binned columns from the axis and at the height v, in the `view`-th chosen view, with its
    /// opposite. None if either was not measured or is masked.
    #[inline]
    pub fn pair(&self, Posed(images): &Posed<'_>, view: usize, distance: isize, v: f64) -> Option<Pair> {
        let index = (view * (2 * self.reach + 1) + self.reach).wrapping_add_signed(distance);
        let Interpolation { stations, share } = self.opposites[index]?;
        let u = distance as f64 * self.stack.pitch[0];
        let direct = images[self.stations[view]].at(u, v);
        let [first, second] = stations.map(|station| images[station].at(-u, v));
        let conjugate = first + share * (second - first);
        let noise_gain = f64::from(1.0 + share * share + (1.0 - share) * (1.0 - share));
        (!(direct + conjugate).is_nan()).then_some(Pair {
            direct: direct.into(),
            conjugate: conjugate.into(),
            noise_gain,
        })
    }
}

/// How to interpolate the projection at `angle`, in degrees from the first station. None if it lies too far into a gap
/// between the measured angles.
fn interpolation(stack: &Stack<'_>, angle: f64) -> Option<Interpolation> {
    let coverage = &stack.coverage;
    let stations = &coverage.stations;
    let angle = angle.rem_euclid(360.0);
    let before = stations.partition_point(|station| station.angle <= angle) - 1;
    let after = (before + 1) % stations.len();
    let gap = stations[before].gap;
    let past = angle - stations[before].angle;
    if gap <= coverage.step.max(MAX_EXTRAPOLATION_DEGREES) {
        return Some(Interpolation { stations: [before, after], share: (past / gap) as f32 });
    }

    let is_past_an_end = past < 0.5 * gap;
    let (end, beyond) = if is_past_an_end { (before, past) } else { (after, gap - past) };
    if beyond > (1.01 * coverage.step.max(180.0 - coverage.span())).min(MAX_EXTRAPOLATION_DEGREES) {
        return None;
    }
    // Extrapolating from two views at least as far apart as the extrapolation is long keeps the noise down.
    let inward = |station: usize| (stations[station].angle - stations[end].angle).abs();
    let is_base = |&station: &usize| inward(station) >= 0.99 * beyond;
    let base =
        if is_past_an_end { (0..end).rev().find(is_base) } else { (end + 1..stations.len()).find(is_base) }?;
    Some(Interpolation { stations: [end, base], share: (-beyond / inward(base)) as f32 })
}
