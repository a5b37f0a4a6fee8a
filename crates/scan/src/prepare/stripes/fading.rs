//! Removing stripes of one or two columns that fade in and out slowly. A thin wire looks the same at the turning point
//! of its trace, but it has also passed through the columns beside it.

use super::sinogram::Sinogram;
use backray_core::runtime::{memory, parallel};
use backray_core::{Result, statistics};

/// The least ratio of a fading stripe's height to anything that the columns beside it, or its mirror image about the
/// axis, ever show.
const MIN_HEIGHT_RATIO: f64 = 2.5;
/// The least distance of a fading stripe from the rotation axis, in columns. Any nearer, a wire need pass through no
/// other column.
const MIN_AXIS_DISTANCE: f64 = 4.0;

/// For each view: how far a column exceeds the median of the five around it, median-filtered over five views.
fn pulses(sinogram: &Sinogram, bin: usize) -> Result<Vec<f64>> {
    let pulse = |view: usize| {
        let mut around = [0, 1, 2, 3, 4].map(|i| sinogram.values[(bin + i - 2) * sinogram.views + view]);
        sinogram.column(bin)[view] - statistics::median(&mut around)
    };
    let pulses = memory::collect("the views", (0..sinogram.views).map(pulse))?;
    memory::collect(
        "the views",
        (0..sinogram.views).map(|view| statistics::median_around::<5>(&pulses, view)),
    )
}

/// How far a column lies off the line through the columns two to each side, as a median over each block of views.
fn levels(sinogram: &Sinogram, bin: usize) -> Result<Vec<f64>> {
    let [before, here, after] = [bin - 2, bin, bin + 2].map(|bin| sinogram.column(bin));
    let mut excess = memory::collect(
        "the views",
        (0..sinogram.views).map(|view| here[view] - 0.5 * (before[view] + after[view])),
    )?;
    Ok(excess.chunks_mut(block_length(sinogram)).map(statistics::median).collect())
}

fn block_length(sinogram: &Sinogram) -> usize {
    sinogram.views.div_ceil(2 * sinogram.blocks()).max(3)
}

/// The quantile `share` of the absolute values.
fn abs_quantile(values: &[f64], share: f64) -> Result<f64> {
    Ok(statistics::quantile(
        &mut memory::collect("the views", values.iter().map(|value| value.abs()))?,
        share,
    ))
}

/// The [`levels`] of a column that has a fading stripe higher than `faint`; empty for any other column.
fn find(sinogram: &Sinogram, bin: usize, faint: f64) -> Result<Vec<f64>> {
    let levels = levels(sinogram, bin)?;
    let height = abs_quantile(&levels, 0.9)?;
    let is_steady = abs_quantile(&levels, 0.25)? > 0.5 * height;
    if height <= faint || is_steady || (bin as f64 - sinogram.axis).abs() < MIN_AXIS_DISTANCE {
        return Ok(Vec::new());
    }
    let own = abs_quantile(&pulses(sinogram, bin)?, 0.9)?;
    let image = 2.0 * sinogram.axis - bin as f64;
    let is_beside_or_mirror =
        |&other: &usize| (2..=3).contains(&other.abs_diff(bin)) || (other as f64 - image).abs() <= 1.5;
    let mut others = 0.0f64;
    for other in (2..sinogram.bins - 2).filter(is_beside_or_mirror) {
        others = others.max(abs_quantile(&pulses(sinogram, other)?, 1.0)?);
    }
    Ok(if own > faint.max(MIN_HEIGHT_RATIO * others) { levels } else { Vec::new() })
}

pub fn remove(sinogram: &mut Sinogram) -> Result<()> {
    let faint = sinogram.faint(1.0)?;
    let bins = 5..sinogram.bins.saturating_sub(5);
    let mut found = memory::zeros::<Vec<f64>>("bins", bins.len())?;
    let nanoseconds = 20.0 * sinogram.values.len() as f64;
    parallel::for_each(found.iter_mut().zip(bins.clone()), nanoseconds, |(levels, bin)| {
        *levels = find(sinogram, bin, faint)?;
        Ok(())
    })?;

    let length = block_length(sinogram) as f64;
    for (bin, levels) in bins.zip(&found).filter(|(_, levels)| !levels.is_empty()) {
        for (view, value) in sinogram.column_mut(bin).iter_mut().enumerate() {
            let place = ((view as f64 + 0.5) / length - 0.5).clamp(0.0, (levels.len() - 1) as f64);
            let [before, after] = [place.floor(), place.ceil()].map(|block| levels[block as usize]);
            *value -= before + place.fract() * (after - before);
        }
    }
    Ok(())
}
