//! Finding the views at which a partial stripe begins and ends. All its columns then jump at once from one view to the
//! next, which no object does.

use super::sinogram::Sinogram;
use backray_core::runtime::memory;
use backray_core::{Result, statistics};
use std::ops::Range;

/// The range of views that a stripe of this `height` in the columns `bins` lasts for, given that it is present in most
/// of the views `seen`. On a side with no jump, it lasts to the end of the scan.
pub fn duration(
    sinogram: &Sinogram,
    bins: Range<usize>,
    height: f64,
    seen: &Range<usize>,
) -> Result<Range<usize>> {
    let views = sinogram.views;
    let mean =
        |view: usize| bins.clone().map(|bin| sinogram.column(bin)[view]).sum::<f64>() / bins.len() as f64;
    let means = memory::collect("the views", (0..views).map(mean))?;
    let noise = statistics::noise(&mut memory::converted("the views", &means)?);
    let views_averaged = ((12.0 * noise / height).powi(2) as usize).clamp(1, seen.len().div_ceil(4));

    // The relative error of the jump just before a view, less the slope on both sides of it, against the expected one.
    let miss = |view: usize, expected: f64| {
        let level = |i: usize| {
            means[view + i * views_averaged - 2 * views_averaged..][..views_averaged].iter().sum::<f64>()
                / views_averaged as f64
        };
        let jump = level(2) - level(1) - 0.5 * (level(1) - level(0) + level(3) - level(2));
        (jump / expected - 1.0).abs()
    };
    let inner = 2 * views_averaged..(views + 1).saturating_sub(2 * views_averaged);
    let first_match = |outward: Vec<usize>, expected: f64| {
        let found = outward.into_iter().find(|view| inner.contains(view) && miss(*view, expected) < 0.35)?;
        let around = (found - views_averaged..=found + views_averaged).filter(|view| inner.contains(view));
        around.min_by(|&a, &b| miss(a, expected).total_cmp(&miss(b, expected)))
    };
    let slack = (seen.len() / 4).min(views / sinogram.blocks());
    let start = (seen.start > 0).then(|| first_match((0..=seen.start + slack).rev().collect(), height));
    let end = (seen.end < views).then(|| first_match((seen.end - slack..views).collect(), -height));
    Ok(start.flatten().unwrap_or(0)..end.flatten().unwrap_or(views))
}
