//! What would mislead the search for the axis, because its opposite ray does not show it. A value that cannot be
//! trusted becomes NaN.

use crate::prepare::counts::LEAST_TRANSMISSION;
use backray_core::runtime::{memory, parallel};
use backray_core::{Real, Result, statistics};

/// The value of the saturated bins, which is the largest and stands apart or is normalisation's floor; else ∞.
pub fn ceiling<T: Real>(b: &[T]) -> f64 {
    let values = || b.iter().map(|value| value.wide());
    let largest = values().fold(f64::MIN, f64::max);
    let next = values().fold(f64::MIN, |next, value| if value < largest { next.max(value) } else { next });
    let is_floor = (largest + LEAST_TRANSMISSION.ln()).abs() < 0.02;
    let leaves_something = values().any(|value| value < next);
    if leaves_something && (is_floor || (next > 0.0 && largest > 1.5 * next)) {
        largest
    } else {
        f64::INFINITY
    }
}

/// The root mean square of an image's steps over four bins.
fn contrast(image: &[f32], bins: usize) -> f64 {
    let steps = image.chunks(bins).flat_map(|row| row.iter().zip(&row[4..]).map(|(a, b)| f64::from(b - a)));
    (steps.filter(|step| !step.is_nan()).map(|step| step * step).sum::<f64>() / image.len() as f64).sqrt()
}

/// For each image, in the order of the angles: whether it is neither blank nor wild.
pub fn sound_views(images: &[f32], [bins, rows]: [usize; 2]) -> Result<Vec<bool>> {
    let contrasts =
        memory::collect("the views", images.chunks(bins * rows).map(|image| contrast(image, bins)))?;
    let usual = statistics::median(&mut memory::converted("the views", &contrasts)?);
    let is_sound = |(view, &contrast): (usize, &f64)| {
        contrast >= 0.25 * usual
            && contrast <= 3.0 * statistics::median_around::<7>(&contrasts, view).max(usual)
    };
    memory::collect("the views", contrasts.iter().enumerate().map(is_sound))
}

/// Masks stuck bins and spikes, and takes off narrow stripes, each of which is symmetric about itself.
/// Returns what it took off.
pub fn clean(images: &mut [f32], [bins, rows]: [usize; 2]) -> Result<Vec<f32>> {
    let each = bins * rows;
    let views = images.len() / each;
    let mut stripes = memory::zeros::<f32>("the sinogram", each)?;
    let nanoseconds = 10.0 * images.len() as f64;
    parallel::for_each(stripes.chunks_mut(bins).enumerate(), nanoseconds, |(row, stripes)| {
        find_stripes(images.chunks(each).map(|image| &image[row * bins..][..bins]), stripes)
    })?;
    for image in images.chunks_mut(each) {
        image.iter_mut().zip(&stripes).for_each(|(value, stripe)| *value -= stripe);
    }
    for view in 0..views {
        let neighbours = [view.saturating_sub(1), view, (view + 1).min(views - 1)];
        for row in 0..rows {
            mask_spikes(images, neighbours.map(|view| view * each + row * bins), bins);
        }
    }
    stripes.iter_mut().filter(|stripe| stripe.is_nan()).for_each(|stripe| *stripe = 0.0);
    Ok(stripes)
}

/// What each bin of a sinogram has above its neighbours in all views; NaN for a stuck one.
fn find_stripes<'a>(sinogram: impl Iterator<Item = &'a [f32]> + Clone, stripes: &mut [f32]) -> Result<()> {
    let bins = stripes.len();
    let column =
        |bin: usize| sinogram.clone().map(move |row| f64::from(row[bin])).filter(|value| !value.is_nan());
    let mean = |bin: usize| column(bin).sum::<f64>() / column(bin).count() as f64;
    let means = memory::collect("bins", (0..bins).map(mean))?;
    let varies = |bin: usize| column(bin).zip(column(bin).skip(1)).any(|(a, b)| a != b);
    let varies = memory::collect("bins", (0..bins).map(varies))?;

    // Data without noise is constant too: in the air, and through anything round on the axis.
    let first = varies.iter().position(|&varies| varies).unwrap_or(bins);
    let last = varies.iter().rposition(|&varies| varies).unwrap_or(0);
    let is_mostly_varying = 2 * varies.iter().filter(|&&varies| varies).count() > bins;
    let is_stuck = |bin: usize| {
        !varies[bin] && ((first..last).contains(&bin) || (is_mostly_varying && means[bin] != 0.0))
    };
    for (bin, stripe) in stripes.iter_mut().enumerate() {
        let reach = bin.min(bins - 1 - bin).min(3);
        let mut around: Vec<f64> =
            (bin - reach..=bin + reach).filter(|&i| !is_stuck(i)).map(|i| means[i]).collect();
        let is_whole = around.len() == 2 * reach + 1 && !around.iter().any(|mean| mean.is_nan());
        *stripe = match () {
            _ if is_stuck(bin) => f32::NAN,
            _ if is_whole => (means[bin] - statistics::median(&mut around)) as f32,
            _ => 0.0,
        };
    }
    Ok(())
}

/// A spike stands further out of the range of its neighbours than that range is wide. `rows` are where the row
/// starts in the view before, in its own, and in the one after.
fn mask_spikes(images: &mut [f32], rows: [usize; 3], bins: usize) {
    for bin in 0..bins {
        let here = rows[1] + bin;
        let mut low = f32::INFINITY;
        let mut high = f32::NEG_INFINITY;
        for row in rows {
            for i in (row + bin.saturating_sub(1)..row + (bin + 2).min(bins)).filter(|&i| i != here) {
                low = low.min(images[i]);
                high = high.max(images[i]);
            }
        }
        if (images[here] - high).max(low - images[here]) > 2.0 * (high - low) {
            images[here] = f32::NAN;
        }
    }
}

/// Fills a single NaN between two values, so that it does not spread when the image is blurred.
pub fn bridge(row: &mut [f32]) {
    for i in 1..row.len() - 1 {
        if row[i].is_nan() {
            row[i] = 0.5 * (row[i - 1] + row[i + 1]);
        }
    }
}
