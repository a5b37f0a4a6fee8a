//! The coarse search for the centre of rotation: trying every detector offset, in steps of one binned column.

use super::opposite::{Pair, Pairs};
use super::stack::{Pose, Stack};
use backray_core::Result;
use backray_core::runtime::{memory, parallel};

/// The most rays of a detector row that are compared with their opposites.
const MAX_RAYS_PER_ROW: usize = 96;
/// The contrast below which a match counts for nothing, as a fraction of the data's standard deviation. Without it, a
/// faint blemish in the air could win.
const MIN_CONTRAST_FRACTION: f64 = 0.003;

/// The number of neighbouring columns that the blur correlates, and that so count as one independent sample.
const CORRELATION_LENGTH: f64 = 5.0;
/// The largest accepted probability that opposite rays match by chance.
const MAX_CHANCE_PROBABILITY: f64 = 1e-4;

/// Running sums over pairs of opposite rays.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    direct: f64,
    conjugate: f64,
    squares: f64,
    differences: f64,
}

impl Sums {
    fn add(&mut self, Pair { direct, conjugate, .. }: Pair) {
        self.count += 1.0;
        self.direct += direct;
        self.conjugate += conjugate;
        self.squares += direct * direct + conjugate * conjugate;
        self.differences += (direct - conjugate) * (direct - conjugate);
    }
}

/// How much opposite rays differ, and how much contrast there is to compare that with. Both are sums of squares.
#[derive(Clone, Copy, Default)]
struct Match {
    difference: f64,
    contrast: f64,
}

/// How well opposite rays agree at one pose of the detector.
#[derive(Clone, Copy, Default)]
pub struct Comparison {
    pub offset: f64,
    /// The match of the profiles across the detector, with the contrast taken about each row's mean.
    across: Match,
    /// The match of the changes from view to view, taken about each column's mean over the views.
    over_views: Match,
    /// What noise alone would add to the squared difference.
    noise: f64,
    /// The sum of squares that `MIN_CONTRAST_FRACTION` stands for. It is added to both the difference and the contrast.
    contrast_floor: f64,
    /// How many independent values one view has.
    samples: f64,
    views: usize,
}

impl Comparison {
    pub fn at(stack: &Stack<'_>, pairs: &Pairs<'_>, heights: &[f64], pose: Pose) -> Result<Self> {
        let posed = pairs.posed(pose)?;
        let distances = pairs.distances(pose, MAX_RAYS_PER_ROW);
        let mut total = Self { offset: pose.offset, views: pairs.stations.len(), ..Self::default() };
        for &v in heights {
            let mut bins = [Sums::default(); MAX_RAYS_PER_ROW];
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
                    total.across.contrast +=
                        row.squares - (row.direct + row.conjugate).powi(2) / (2.0 * row.count);
                    total.contrast_floor +=
                        2.0 * row.count * MIN_CONTRAST_FRACTION * MIN_CONTRAST_FRACTION * stack.variance;
                }
            }
            for bin in bins.iter().filter(|bin| bin.count > 0.0) {
                total.over_views.difference +=
                    bin.differences - (bin.direct - bin.conjugate).powi(2) / bin.count;
                total.over_views.contrast +=
                    bin.squares - (bin.direct * bin.direct + bin.conjugate * bin.conjugate) / bin.count;
            }
        }
        let overlap = 2.0 * distances.map(isize::unsigned_abs).max().unwrap_or(0) as f64;
        total.samples = overlap / CORRELATION_LENGTH * (heights.len() as f64).sqrt();
        Ok(total)
    }

    /// The squared difference of opposite rays over their contrast: 0 where they agree, and about 1 where they have
    /// nothing in common. NaN if there are no rays to compare.
    pub fn mismatch(&self) -> f64 {
        (self.across.difference + self.contrast_floor) / (self.across.contrast + self.contrast_floor)
    }

    /// The part of the [mismatch](Self::mismatch) that noise does not explain.
    pub fn misfit(&self) -> f64 {
        self.mismatch() - 2.0 * self.noise / (self.across.contrast + self.contrast_floor)
    }

    /// Whether the match may be a coincidence: a few columns of a projection are always nearly symmetric somewhere. It
    /// is none if opposite rays also change alike from view to view.
    pub fn may_be_chance(&self) -> bool {
        let change_alike = self.views >= 8
            && self.over_views.difference + self.contrast_floor < 0.7 * self.over_views.contrast;
        !change_alike && self.mismatch().powf(0.5 * self.samples) > MAX_CHANCE_PROBABILITY
    }
}

/// The heights v of at most `count` detector rows, spread evenly over the rows with the most contrast.
pub fn contrast_row_heights(stack: &Stack<'_>, count: usize) -> Vec<f64> {
    let variances = &stack.row_variances;
    let most = variances.iter().copied().fold(0.0, f64::max);
    let rows: Vec<usize> = (0..stack.bins[1]).filter(|&row| variances[row] >= 0.02 * most).collect();
    let stride = rows.len().div_ceil(count).max(1);
    rows.iter().skip(stride / 2).step_by(stride).map(|&row| stack.height_of(row)).collect()
}

/// The offsets at which the mismatch has a local minimum, the best first.
pub fn candidates(
    stack: &Stack<'_>,
    pairs: &Pairs<'_>,
    heights: &[f64],
    tilt: f64,
) -> Result<Vec<Comparison>> {
    let bins = stack.bins[0];
    let mut trials = memory::zeros::<Comparison>("the trials", bins)?;
    let nanoseconds = 40.0 * (bins * MAX_RAYS_PER_ROW * pairs.stations.len() * heights.len()) as f64;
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
