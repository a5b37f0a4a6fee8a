//! Stripes of one or two bins that come and go slowly. So does a thin wire where it turns, but that has passed
//! through the bins beside it.

use super::sinogram::Sinogram;
use backray_core::runtime::{memory, parallel};
use backray_core::{Result, statistics};

/// Such a stripe is this many times as high as anything that the bins beside it, or its mirror image, ever show.
const ALONE: f64 = 2.5;
/// Within so many bins of the axis a wire need pass through no other bin.
const NEAR_AXIS: f64 = 4.0;

/// For each view: how far a bin stands out of the five around it, steadied over five views.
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

/// How far a bin lies off the line through the bins two to each side, as a median over each block of views.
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

fn size(values: &[f64], share: f64) -> Result<f64> {
    Ok(statistics::quantile(
        &mut memory::collect("the views", values.iter().map(|value| value.abs()))?,
        share,
    ))
}

/// The [`levels`] of a bin that has such a stripe; else none.
fn find(sinogram: &Sinogram, bin: usize, faint: f64) -> Result<Vec<f64>> {
    let levels = levels(sinogram, bin)?;
    let height = size(&levels, 0.9)?;
    let is_steady = size(&levels, 0.25)? > 0.5 * height;
    if height <= faint || is_steady || (bin as f64 - sinogram.axis).abs() < NEAR_AXIS {
        return Ok(Vec::new());
    }
    let own = size(&pulses(sinogram, bin)?, 0.9)?;
    let image = 2.0 * sinogram.axis - bin as f64;
    let is_telling =
        |&other: &usize| (2..=3).contains(&other.abs_diff(bin)) || (other as f64 - image).abs() <= 1.5;
    let mut others = 0.0f64;
    for other in (2..sinogram.bins - 2).filter(is_telling) {
        others = others.max(size(&pulses(sinogram, other)?, 1.0)?);
    }
    Ok(if own > faint.max(ALONE * others) { levels } else { Vec::new() })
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
