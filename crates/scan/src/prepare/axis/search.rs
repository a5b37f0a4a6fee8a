//! Trying every offset, to the nearest bin.

use super::opposite::{Pair, Pairs};
use super::stack::{Pose, Stack};
use backray_core::Result;
use backray_core::runtime::{memory, parallel};

/// The most rays of a row that are compared.
const DISTANCES: usize = 96;
/// Contrast below this share of the data's counts for nothing, or a faint blemish in the air could win.
const FAINT: f64 = 0.003;

/// The blur makes so many neighbouring bins alike.
const ALIKE: f64 = 5.0;
/// The greatest probability of a match by chance.
const CHANCE: f64 = 1e-4;

/// Sums over some pairs of rays.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    here: f64,
    again: f64,
    squares: f64,
    differences: f64,
}

impl Sums {
    fn add(&mut self, Pair { here, again, .. }: Pair) {
        self.count += 1.0;
        self.here += here;
        self.again += again;
        self.squares += here * here + again * again;
        self.differences += (here - again) * (here - again);
    }
}

/// How much pairs differ, and how much there is to compare. Both are sums of squares.
#[derive(Clone, Copy, Default)]
struct Match {
    difference: f64,
    contrast: f64,
}

/// How opposite rays compare at one pose.
#[derive(Clone, Copy, Default)]
pub struct Comparison {
    pub offset: f64,
    /// About the mean of each row.
    across: Match,
    /// About the mean of each bin over the views.
    in_time: Match,
    /// What noise alone would add to the difference.
    noise: f64,
    faint: f64,
    /// How many independent values one view has.
    samples: f64,
    views: usize,
}

impl Comparison {
    pub fn at(stack: &Stack<'_>, pairs: &Pairs<'_>, heights: &[f64], pose: Pose) -> Result<Self> {
        let posed = pairs.posed(pose)?;
        let distances = pairs.distances(pose, DISTANCES);
        let mut total = Self { offset: pose.offset, views: pairs.stations.len(), ..Self::default() };
        for &v in heights {
            let mut bins = [Sums::default(); DISTANCES];
            for view in 0..total.views {
                let mut row = Sums::default();
                for (t, bin) in distances.clone().zip(&mut bins) {
                    let Some(pair) = pairs.pair(&posed, view, t, v) else { continue };
                    row.add(pair);
                    bin.add(pair);
                    total.noise += pair.noise_gain * stack.noise;
                }
                if row.count >= 3.0 {
                    total.across.difference += row.differences;
                    total.across.contrast += row.squares - (row.here + row.again).powi(2) / (2.0 * row.count);
                    total.faint += 2.0 * row.count * FAINT * FAINT * stack.variance;
                }
            }
            for bin in bins.iter().filter(|bin| bin.count > 0.0) {
                total.in_time.difference += bin.differences - (bin.here - bin.again).powi(2) / bin.count;
                total.in_time.contrast +=
                    bin.squares - (bin.here * bin.here + bin.again * bin.again) / bin.count;
            }
        }
        let overlap = 2.0 * distances.map(isize::unsigned_abs).max().unwrap_or(0) as f64;
        total.samples = overlap / ALIKE * (heights.len() as f64).sqrt();
        Ok(total)
    }

    /// 0 where the rays agree, and about 1 where they have nothing in common. NaN without rays.
    pub fn mismatch(&self) -> f64 {
        (self.across.difference + self.faint) / (self.across.contrast + self.faint)
    }

    /// The part of it that noise does not explain.
    pub fn misfit(&self) -> f64 {
        self.mismatch() - 2.0 * self.noise / (self.across.contrast + self.faint)
    }

    /// Some few bins of a view are always nearly symmetric somewhere. It is no chance if they also change alike.
    pub fn may_be_chance(&self) -> bool {
        let change_alike =
            self.views >= 8 && self.in_time.difference + self.faint < 0.7 * self.in_time.contrast;
        !change_alike && self.mismatch().powf(0.5 * self.samples) > CHANCE
    }
}

/// The heights of at most `count` rows, spread over those that show the most.
pub fn telling_heights(stack: &Stack<'_>, count: usize) -> Vec<f64> {
    let variances = &stack.row_variances;
    let most = variances.iter().copied().fold(0.0, f64::max);
    let rows: Vec<usize> = (0..stack.bins[1]).filter(|&row| variances[row] >= 0.02 * most).collect();
    let stride = rows.len().div_ceil(count).max(1);
    rows.iter().skip(stride / 2).step_by(stride).map(|&row| stack.height_of(row)).collect()
}

/// The local minima of the mismatch, the least first.
pub fn candidates(
    stack: &Stack<'_>,
    pairs: &Pairs<'_>,
    heights: &[f64],
    tilt: f64,
) -> Result<Vec<Comparison>> {
    let bins = stack.bins[0];
    let mut trials = memory::zeros::<Comparison>("the trials", bins)?;
    let nanoseconds = 40.0 * (bins * DISTANCES * pairs.stations.len() * heights.len()) as f64;
    parallel::for_each(trials.iter_mut().enumerate(), nanoseconds, |(i, trial)| {
        let offset = (i as f64 - 0.5 * (bins - 1) as f64) * stack.pitch[0];
        *trial = Comparison::at(stack, pairs, heights, Pose { offset, tilt })?;
        Ok(())
    })?;
    trials.retain(|trial| trial.mismatch().is_finite());
    let is_least = |&i: &usize| {
        let around = &trials[i.saturating_sub(2)..(i + 3).min(trials.len())];
        around.iter().all(|other| trials[i].mismatch() <= other.mismatch())
    };
    let mut minima: Vec<Comparison> = (0..trials.len()).filter(is_least).map(|i| trials[i]).collect();
    minima.sort_by(|a, b| a.mismatch().total_cmp(&b.mismatch()));
    Ok(minima)
}
