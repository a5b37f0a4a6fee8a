//! The detector offset and tilt that fit best for one sense of rotation, and whether to trust them.

use super::opposite::Pairs;
use super::refine::{Refined, refine};
use super::search::{Comparison, candidates, contrast_row_heights};
use super::stack::{Pose, Stack};
use backray_core::Result;

/// The largest mismatch of opposite rays, as a fraction of their contrast, at which they still count as matching.
const MAX_MISMATCH: f64 = 0.6;
/// The largest misfit (the mismatch that noise does not explain) at which opposite rays still count as matching.
const MAX_MISFIT: f64 = 0.3;
/// The least ratio of the second-best offset's mismatch to the best one's. Below it the two may fit equally well.
const MIN_RIVAL_MISMATCH_RATIO: f64 = 2.0;
/// The largest standard error of the offset, in detector columns, that draws no warning.
const MAX_OFFSET_ERROR: f64 = 0.5;

pub struct Fit {
    /// The sense of rotation: 1, or −1 if the scan turns against its angles.
    sense: f64,
    pub pose: Pose,
    /// The standard errors of the offset and the tilt.
    pub uncertainty: Pose,
    pub mismatch: f64,
    /// Why the offset cannot be trusted; None if it can.
    pub doubt: Option<String>,
    /// The second-best offset, among those more than two binned columns from the best.
    rival: Option<Comparison>,
}

impl Fit {
    /// Finds the offset at which opposite rays agree best, keeping the orbit's tilt. None if no view has another 180°
    /// away.
    pub fn search(stack: &Stack<'_>, sense: f64) -> Result<Option<Self>> {
        let heights = contrast_row_heights(stack, 6);
        let pairs = Pairs::new(stack, if heights.len() > 2 { 16 } else { 48 }, sense)?;
        if pairs.stations.is_empty() {
            return Ok(None);
        }
        let tilt = stack.orbit.tilt;
        // A sharp minimum between two columns can lose to a broad one on a column, so the best few are all refined.
        let mut best = Vec::new();
        for candidate in candidates(stack, &pairs, &heights, tilt)?.iter().take(4) {
            let pose = Pose { offset: candidate.offset, tilt };
            let refined = refine(stack, &pairs, &heights, pose, false)?.pose;
            let is_near = (refined.offset - pose.offset).abs() < 1.5 * stack.pitch[0];
            let there = Comparison::at(stack, &pairs, &heights, refined)?;
            best.push(if is_near && there.mismatch().is_finite() { there } else { *candidate });
        }
        best.sort_by(|a, b| a.mismatch().total_cmp(&b.mismatch()));
        let pose = Pose { offset: best.first().map_or(0.0, |best| best.offset), tilt };
        let rival =
            best.iter().find(|other| (other.offset - pose.offset).abs() > 2.0 * stack.pitch[0]).copied();
        Self::refined(stack, sense, pose, rival, false).map(Some)
    }

    /// Refines this fit with the tilt free as well as the offset.
    pub fn with_tilt(&self, stack: &Stack<'_>) -> Result<Self> {
        Self::refined(stack, self.sense, self.pose, self.rival, true)
    }

    fn refined(
        stack: &Stack<'_>,
        sense: f64,
        start: Pose,
        rival: Option<Comparison>,
        is_tilt_free: bool,
    ) -> Result<Self> {
        let heights = contrast_row_heights(stack, 32);
        let views = match heights.len() {
            ..=2 => 360,
            _ if is_tilt_free => 60,
            _ => 30,
        };
        let pairs = Pairs::new(stack, views, sense)?;
        let mut found = refine(stack, &pairs, &heights, start, is_tilt_free)?;
        if found.uncertainty.offset.is_infinite() {
            found.pose = start;
        } else if is_tilt_free && !stack.kind.is_parallel() {
            found = correct_cone_bias(stack, &pairs, heights.clone(), found)?;
        }
        let Refined { pose, mut uncertainty } = found;

        let best = Comparison::at(stack, &pairs, &heights, pose)?;
        let mismatch = if best.mismatch().is_finite() { best.mismatch() } else { 1.0 };
        let doubt = match rival {
            _ if mismatch > MAX_MISMATCH || best.misfit() > MAX_MISFIT => Some(
                "opposite rays agree nowhere. The axis may lie beside the detector, the angles may be wrong, or the \
                 sample may have moved"
                    .into(),
            ),
            _ if best.may_be_chance() => Some("so few opposite rays agree that it may be chance".into()),
            Some(rival) if rival.mismatch() < (MIN_RIVAL_MISMATCH_RATIO * mismatch).min(mismatch + 0.2) => {
                Some(format!("{:.4} and {:.4} fit about equally well", pose.offset, rival.offset))
            }
            _ if uncertainty.offset.is_infinite() => Some("nothing in the views marks the axis".into()),
            _ => None,
        };
        if doubt.is_some() {
            uncertainty.offset = f64::INFINITY;
        }
        let error_in_bins = uncertainty.offset / stack.orbit.pitch[0];
        let doubt = doubt
            .or((error_in_bins > MAX_OFFSET_ERROR)
                .then(|| format!("it is uncertain by {error_in_bins:.1} bins")));
        Ok(Self { sense, pose, uncertainty, mismatch, doubt, rival })
    }
}

/// Corrects a cone beam's tilt. Off the source's plane, opposite rays only cross and do not coincide, which can bias
/// the tilt by a degree. So `first` is blended with a second estimate that is free of that bias, but rests on less
/// data: the mean projection of a full turn, or else the rows nearest to that plane.
fn correct_cone_bias(
    stack: &Stack<'_>,
    pairs: &Pairs<'_>,
    mut heights: Vec<f64>,
    first: Refined,
) -> Result<Refined> {
    let averaged = stack.averaged()?;
    let second = if let Some(mean) = &averaged {
        refine(
            mean,
            &Pairs::new(mean, 1, 1.0)?,
            &contrast_row_heights(mean, stack.bins[1]),
            first.pose,
            true,
        )?
    } else {
        heights.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        refine(stack, pairs, &heights[..heights.len().div_ceil(3)], first.pose, true)?
    };
    let gap = (first.pose.tilt - second.pose.tilt).abs();
    if second.uncertainty.tilt.is_infinite() {
        return Ok(first);
    }

    // Weight the estimates by their inverse variances. What they differ by beyond those is the first one's bias.
    let second_variance = second.uncertainty.tilt.powi(2);
    let first_variance = first.uncertainty.tilt.powi(2).max(gap * gap - second_variance);
    let share = first_variance / (first_variance + second_variance).max(f64::MIN_POSITIVE);
    let between = |a: Pose, b: Pose| Pose {
        offset: a.offset + share * (b.offset - a.offset),
        tilt: a.tilt + share * (b.tilt - a.tilt),
    };
    let mut uncertainty = between(first.uncertainty, second.uncertainty);
    if averaged.is_none() {
        uncertainty.tilt = uncertainty.tilt.hypot(gap);
    }
    Ok(Refined { pose: between(first.pose, second.pose), uncertainty })
}
