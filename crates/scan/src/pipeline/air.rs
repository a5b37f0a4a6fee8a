//! Making the air read 0, where the detector's sides show air.

use super::options::Step;
use super::report::{Report, rounded};
use super::store::Store;
use crate::prepare::{air_warning, subtract_air};
use backray_core::runtime::memory;
use backray_core::{Result, statistics};

/// So many views are looked at.
const SAMPLES: usize = 16;
/// These three are shares of the object's contrast. Air rises inward by less than the first, and drifts by less than
/// the second. It is left alone if it is nearer to 0 than the third, since measuring it would only add noise.
const FLAT: f64 = 0.01;
const STEADY: f64 = 0.1;
const NEGLIGIBLE: f64 = 0.002;

/// `given` is the width of the air in bins, if the caller says so.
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

/// The sides of one view.
struct Sides {
    level: f64,
    /// How much more the next bins inward read, on the side where that is more.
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
        let rise = left_rise.max(right_rise).max((left - right).abs() * FLAT / STEADY);
        Ok(Self { level: left.min(right), rise, peak })
    }
}

fn needs_levelling(store: &Store, width: usize, is_counts: bool) -> Result<bool> {
    if store.bins < 8 * width {
        return Ok(false);
    }
    let count = SAMPLES.min(store.views);
    let mut samples = Vec::new();
    for view in (0..count).map(|i| i * store.views / count) {
        samples.push(Sides::of(&store.gather(view..view + 1, 0..store.rows)?, store.bins, width)?);
    }
    let each = |value: fn(&Sides) -> f64| samples.iter().map(value).collect::<Vec<_>>();
    let contrast = statistics::median(&mut each(|sides| sides.peak - sides.level));
    let [lowest, highest] =
        [0.0, 1.0].map(|share| statistics::quantile(&mut each(|sides| sides.level), share));
    let is_flat = statistics::quantile(&mut each(|sides| sides.rise), 0.75) < FLAT * contrast;
    let is_steady = highest - lowest < STEADY * contrast;
    // Line integrals may come with any constant, but a white field is not off by more than the object absorbs.
    let is_bright = !is_counts || highest < contrast;
    Ok(is_flat && is_steady && is_bright && highest.max(-lowest) > NEGLIGIBLE * contrast)
}
