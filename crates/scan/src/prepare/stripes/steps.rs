//! Removing stripes with sharp edges, even wide ones and those that last for only part of the scan. Across the
//! detector, each begins with a step, and ends with a step that undoes it.

use super::duration::duration;
use super::jumps::{Jumps, Step};
use super::sinogram::Sinogram;
use backray_core::Result;
use backray_core::runtime::{memory, parallel};
use std::ops::Range;

/// The width of the widest stripe that is removed, in columns.
const MAX_WIDTH: usize = 64;
/// The factor by which the tolerances of `Jumps::is_step` are relaxed once one step of a stripe is found, since an
/// object's edges may hide a step for a while.
const LEEWAY: f64 = 2.5;

struct Stripe {
    /// The last column before the stripe's first step, and the last before its second.
    ends: [usize; 2],
    heights: [f64; 2],
    views: Range<usize>,
}

/// Removes the stripes whose edges are `span` columns wide. Returns whether there were any.
pub fn remove(sinogram: &mut Sinogram, span: usize) -> Result<bool> {
    let bins = Jumps::bins(sinogram, span);
    // A jump's scatter is made of that of two columns and that of the slopes beside them.
    let faint = sinogram.faint(1.0 + 0.7 * span as f64)?;
    let mut found = memory::zeros::<Vec<Step>>("bins", bins.len())?;
    parallel::for_each(found.iter_mut().zip(bins), 60.0 * sinogram.values.len() as f64, |(steps, bin)| {
        *steps = Jumps::after(sinogram, bin, span)?.steps(sinogram, faint);
        Ok(())
    })?;
    let mut stripes = Vec::new();
    for stripe in pair_up(sinogram, span, found.into_iter().flatten().collect())? {
        // Blurred steps look like an object's edges, so their stripe must be wide and last for most of the scan.
        let is_wide = stripe.ends[1] - stripe.ends[0] > 4 * (span - 1);
        let lasts = span == 1 || 10 * stripe.views.len() > 8 * sinogram.views;
        // A wire that is nearly on the rotation axis is left to the sorting filter, which spares it.
        let is_near_axis = stripe.heights[0] > 0.0
            && stripe.ends.iter().all(|&end| (end as f64 - sinogram.axis).abs() < 4.0);
        if is_wide && lasts && !is_near_axis && !is_mirrored(sinogram, span, &stripe)? {
            stripes.push(stripe);
        }
    }
    for stripe in &stripes {
        let [first, second] = stripe.ends.map(|end| end as f64);
        for bin in stripe.ends[0] + 1..stripe.ends[1] + span {
            let past = |end: f64| ((bin as f64 - end) / span as f64).clamp(0.0, 1.0);
            let share = (bin as f64 - first - 0.5 * span as f64) / (second - first);
            let height = stripe.heights[0] + share.clamp(0.0, 1.0) * (stripe.heights[1] - stripe.heights[0]);
            let excess = height * (past(first) - past(second));
            sinogram.column_mut(bin)[stripe.views.clone()].iter_mut().for_each(|value| *value -= excess);
        }
    }
    Ok(!stripes.is_empty())
}

/// Whether both of the stripe's steps also show mirrored about the rotation axis, as those of a round feature centred
/// on it do.
fn is_mirrored(sinogram: &Sinogram, span: usize, stripe: &Stripe) -> Result<bool> {
    for (end, height) in stripe.ends.into_iter().zip([-stripe.heights[0], stripe.heights[1]]) {
        let image = 2.0 * sinogram.axis - (end + span) as f64;
        let mut strongest = 0.0f64;
        for bin in Jumps::bins(sinogram, span).filter(|&bin| (bin as f64 - image).abs() <= 1.2) {
            strongest =
                strongest.max(Jumps::after(sinogram, bin, span)?.height(stripe.views.clone()) / height);
        }
        if strongest < 0.25 {
            return Ok(false);
        }
    }
    Ok(true)
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    2 * (a.start.max(b.start)..a.end.min(b.end)).len() > a.len().min(b.len())
}

/// Pairs steps into stripes. Narrow stripes come first, or a wide one might take a step that belongs to them; within
/// each width, the clearest steps come first.
fn pair_up(sinogram: &Sinogram, span: usize, mut steps: Vec<Step>) -> Result<Vec<Stripe>> {
    let size = |step: &Step| step.height.abs() * (step.views.len() as f64).sqrt();
    steps.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let mut used: Vec<Step> = Vec::new();
    let mut stripes = Vec::new();
    for widest in [MAX_WIDTH / 16, MAX_WIDTH / 4, MAX_WIDTH] {
        for step in &steps {
            // A step that is several columns wide is found at each of them.
            let is_used = |bin: usize| {
                used.iter().any(|other| other.bin.abs_diff(bin) < span && overlap(&other.views, &step.views))
            };
            if is_used(step.bin) {
                continue;
            }
            let Some(other) = partner(sinogram, span, step, widest, is_used)? else { continue };
            let Some(stripe) = between(sinogram, span, step, &other)? else { continue };
            used.extend([step, &other].map(|step| Step { views: stripe.views.clone(), ..*step }));
            stripes.push(stripe);
        }
    }
    Ok(stripes)
}

/// The stripe between two steps; None unless both are present for as long as it lasts.
fn between(sinogram: &Sinogram, span: usize, step: &Step, other: &Step) -> Result<Option<Stripe>> {
    let [first, second] = if step.bin < other.bin { [step, other] } else { [other, step] };
    let views = duration(
        sinogram,
        first.bin + span..second.bin + 1,
        0.5 * (first.height - second.height),
        &step.views,
    )?;
    let mut heights = [0.0; 2];
    for (end, height) in [first, second].into_iter().zip(&mut heights) {
        let mut jumps = Jumps::after(sinogram, end.bin, span)?;
        *height = jumps.height(views.clone());
        if *height / end.height < 0.7 || !jumps.is_step(*height, &views, LEEWAY) {
            return Ok(None);
        }
    }
    Ok(Some(Stripe { ends: [first.bin, second.bin], heights: [heights[0], -heights[1]], views }))
}

/// The nearest step of about the opposite height, at most `widest` columns from `step`.
fn partner(
    sinogram: &Sinogram,
    span: usize,
    step: &Step,
    widest: usize,
    is_used: impl Fn(usize) -> bool,
) -> Result<Option<Step>> {
    let distances = span..=widest.min(sinogram.bins / 3);
    let bins = distances.flat_map(|distance| [step.bin.wrapping_sub(distance), step.bin + distance]);
    let mut best: Option<Step> = None;
    for bin in bins.filter(|&bin| Jumps::bins(sinogram, span).contains(&bin) && !is_used(bin)) {
        if best.as_ref().is_some_and(|best| bin.abs_diff(step.bin) >= best.bin.abs_diff(step.bin) + span) {
            break;
        }
        let mut jumps = Jumps::after(sinogram, bin, span)?;
        let height = jumps.height(step.views.clone());
        let is_better =
            best.as_ref().is_none_or(|best| (height + step.height).abs() < (best.height + step.height).abs());
        let undoes = (0.65..1.5).contains(&(-height / step.height));
        if is_better && undoes && jumps.is_step(height, &step.views, LEEWAY) {
            best = Some(Step { bin, height, views: step.views.clone() });
        }
    }
    Ok(best)
}
