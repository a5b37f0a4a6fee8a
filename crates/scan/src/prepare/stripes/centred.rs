//! Telling a round feature centred on the rotation axis from a stripe. Both are straight lines in the sinogram, but the
//! feature is its own mirror image about the axis, or has one.

use backray_core::runtime::memory;
use backray_core::{Result, statistics};
use std::ops::Range;

/// The greatest distance of a central feature's middle from the rotation axis, in columns.
const MAX_AXIS_DISTANCE: f64 = 0.75;
/// The greatest distance of a feature's mirror image from where symmetry puts it, in columns.
const MAX_MIRROR_ERROR: f64 = 1.5;
/// The least ratio of a feature's strength to the usual stripe's. Among many stripes, some are mirrored by chance.
const MIN_STRENGTH_RATIO: f64 = 4.0;

/// Neighbouring columns whose corrections have the same sign.
struct Run {
    bins: Range<usize>,
    area: f64,
    middle: f64,
}

/// For each column, whether its mean correction would erase a feature of the object.
pub fn features(corrections: &[f64], axis: f64) -> Result<Vec<bool>> {
    let usual = statistics::scatter(&mut memory::converted("bins", corrections)?);
    let runs = runs(corrections, MIN_STRENGTH_RATIO * usual)?;
    let mut is_feature = memory::zeros("bins", corrections.len())?;
    for run in &runs {
        // The sharp wall of a tube is sampled differently on its two sides.
        let is_its_image = |other: &Run| {
            let tolerance = if other.bins == run.bins { 2.0 * MAX_AXIS_DISTANCE } else { MAX_MIRROR_ERROR };
            (0.1..10.0).contains(&(other.area / run.area))
                && (run.middle + other.middle - 2.0 * axis).abs() <= tolerance
        };
        if runs.iter().any(is_its_image) {
            // The column on either side belongs to the feature too, unless it holds a stronger stripe.
            let with_fringe = run.bins.start.saturating_sub(1)..(run.bins.end + 1).min(corrections.len());
            with_fringe.for_each(|bin| is_feature[bin] |= corrections[bin].abs() <= run.area.abs());
        }
    }
    Ok(is_feature)
}

/// The runs whose peak correction exceeds `least` in size. A run ends where the correction falls to a tenth of its
/// peak.
fn runs(corrections: &[f64], least: f64) -> Result<Vec<Run>> {
    let mut strongest_first = memory::collect("bins", 0..corrections.len())?;
    strongest_first
        .sort_unstable_by(|&a, &b| corrections[b].abs().total_cmp(&corrections[a].abs()).then(a.cmp(&b)));
    let mut is_taken = memory::zeros::<bool>("bins", corrections.len())?;
    let mut runs = Vec::new();
    for peak in strongest_first.into_iter().take_while(|&bin| corrections[bin].abs() > least) {
        let belongs = |&bin: &usize| !is_taken[bin] && corrections[bin] / corrections[peak] > 0.1;
        let Some(first) = (0..=peak).rev().take_while(belongs).last() else { continue };
        let bins = first..peak + (peak..corrections.len()).take_while(belongs).count();
        is_taken[bins.clone()].fill(true);
        let area: f64 = corrections[bins.clone()].iter().sum();
        let middle = bins.clone().map(|bin| bin as f64 * corrections[bin]).sum::<f64>() / area;
        memory::push("bins", &mut runs, Run { bins, area, middle })?;
    }
    Ok(runs)
}
