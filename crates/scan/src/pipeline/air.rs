//! Air normalisation: making the air read 0, if the detector's sides see air.

use super::options::Step;
use super::report::{Report, rounded};
use super::store::Store;
use crate::prepare::{air_warning, subtract_air};
use backray_core::runtime::memory;
use backray_core::{Result, statistics};

/// How many views are sampled to decide whether the sides see air.
const SAMPLED_VIEWS: usize = 16;
/// The most that air may change from the outer columns to the next ones inward, as a fraction of the object's contrast.
const MAX_RISE_FRACTION: f64 = 0.01;
/// The most that air may drift over the views, as a fraction of the object's contrast.
const MAX_DRIFT_FRACTION: f64 = 0.1;
/// The least air level that is subtracted, as a fraction of the object's contrast. Measuring a lower one would only add
/// noise.
const MIN_LEVEL_FRACTION: f64 = 0.002;

/// Subtracts the air level from every projection. `given` is the caller's width of the air at each side, in detector
/// columns; without it, the air is subtracted only if the sides look like air and do not read 0.
pub fn level(store: &mut Store, given: Option<usize>, is_counts: bool, report: &mut Report) -> Result<()> {
    let width = given.unwrap_or(store.bins / 40).max(usize::from(given.is_none()));
    if width == 0 || (given.is_none() && !needs_levelling(store, width, is_counts)?) {
        return Ok(());
    }
    let mut covered = 0.0;
    let mut taken = 0.0;
    for view in 0..store.views {
        let mut image = store.gather(view..view + 1, 0..store.rows)?;
        let sum = |image: &[f32]| image.iter().map(|&value| f64::from(value)).sum::<f64>();
        let before = sum(&image);
        covered += subtract_air(&mut image, [store.bins, store.rows], width)? / store.views as f64;
        taken += (before - sum(&image)) / (image.len() * store.views) as f64;
        store.write(view, 0, &image)?;
        report.reached(Step::Air, (view + 1) as f64 / store.views as f64)?;
    }
    report.say(format!("Took off the air, which read {} in the outer {width} bins.", rounded(taken)));
    report.warn(air_warning(covered).filter(|_| given.is_some()));
    Ok(())
}

/// What the outer columns of one projection read, beside its peak.
struct Sides {
    level: f64,
    /// How much the next columns inward differ from the outer ones, on the side where they differ more.
    rise: f64,
    peak: f64,
}

impl Sides {
    fn of(image: &[f32], bins: usize, width: usize) -> Result<Self> {
        let mean = |row: &[f32], first: usize| {
            row[first..first + width].iter().map(|&v| f64::from(v)).sum::<f64>() / width as f64
        };
        let over_rows =
            |value: &dyn Fn(&[f32]) -> f64| memory::collect("a view", image.chunks(bins).map(value));
        let mut ends = [over_rows(&|row| mean(row, 0))?, over_rows(&|row| mean(row, bins - width))?];
        let mut rises = [
            over_rows(&|row| mean(row, width) - mean(row, 0))?,
            over_rows(&|row| mean(row, bins - 2 * width) - mean(row, bins - width))?,
        ];
        let [left, right] = ends.each_mut().map(|ends| statistics::median(ends));
        let [left_rise, right_rise] = rises.each_mut().map(|rises| statistics::median(rises).abs());
        let peak = statistics::quantile(&mut memory::converted("a view", image)?, 0.995);
        // An object that covers one side evenly does not rise there, but it makes the two sides differ.
        let rise =
            left_rise.max(right_rise).max((left - right).abs() * MAX_RISE_FRACTION / MAX_DRIFT_FRACTION);
        Ok(Self { level: left.min(right), rise, peak })
    }
}

fn needs_levelling(store: &Store, width: usize, is_counts: bool) -> Result<bool> {
    if store.bins < 8 * width {
        return Ok(false);
    }
    let count = SAMPLED_VIEWS.min(store.views);
    let mut samples = Vec::new();
    for view in (0..count).map(|i| i * store.views / count) {
        samples.push(Sides::of(&store.gather(view..view + 1, 0..store.rows)?, store.bins, width)?);
    }
    let each = |value: fn(&Sides) -> f64| samples.iter().map(value).collect::<Vec<_>>();
    let contrast = statistics::median(&mut each(|sides| sides.peak - sides.level));
    let [lowest, highest] =
        [0.0, 1.0].map(|share| statistics::quantile(&mut each(|sides| sides.level), share));
    let is_flat = statistics::quantile(&mut each(|sides| sides.rise), 0.75) < MAX_RISE_FRACTION * contrast;
    let is_steady = highest - lowest < MAX_DRIFT_FRACTION * contrast;
    // Line integrals may come with any constant added, but a flat field is not off by more than the object absorbs.
    let is_bright = !is_counts || highest < contrast;
    Ok(is_flat && is_steady && is_bright && highest.max(-lowest) > MIN_LEVEL_FRACTION * contrast)
}
