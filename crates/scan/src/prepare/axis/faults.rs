//! Masking the defects that would mislead the search for the centre of rotation, because the opposite ray does not show
//! them: saturation, blank views, stuck pixels, stripes and spikes. A value that cannot be trusted becomes NaN.

use crate::prepare::counts::LEAST_TRANSMISSION;
use backray_core::runtime::{memory, parallel};
use backray_core::{Real, Result, statistics};

/// The line integral of clipped pixels, or ∞ if there are none. The largest value counts as clipped if it stands well
/// above all others, or is what normalisation gives for its least transmission.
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

/// The root mean square of the differences between pixels four columns apart.
fn contrast(image: &[f32], bins: usize) -> f64 {
    let steps = image.chunks(bins).flat_map(|row| row.iter().zip(&row[4..]).map(|(a, b)| f64::from(b - a)));
    (steps.filter(|step| !step.is_nan()).map(|step| step * step).sum::<f64>() / image.len() as f64).sqrt()
}

/// For each projection, in the order of the angles: whether it is usable, which is so if its contrast is neither far
/// below the usual (a blank view) nor far above its neighbours'.
pub fn usable_views(images: &[f32], [bins, rows]: [usize; 2]) -> Result<Vec<bool>> {
    let contrasts =
        memory::collect("the views", images.chunks(bins * rows).map(|image| contrast(image, bins)))?;
    let usual = statistics::median(&mut memory::converted("the views", &contrasts)?);
    let is_usable = |(view, &contrast): (usize, &f64)| {
        contrast >= 0.25 * usual
            && contrast <= 3.0 * statistics::median_around::<7>(&contrasts, view).max(usual)
    };
    memory::collect("the views", contrasts.iter().enumerate().map(is_usable))
}

/// Masks stuck pixels and spikes, and subtracts narrow stripes, each of which is symmetric about itself and so could
/// pass for the axis. Returns the subtracted stripe pattern, one value per detector pixel.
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

/// Fills `stripes` with how far each column's mean over the views exceeds the median of its neighbours'; NaN for a
/// stuck column.
fn find_stripes<'a>(sinogram: impl Iterator<Item = &'a [f32]> + Clone, stripes: &mut [f32]) -> Result<()> {
    let bins = stripes.len();
    let column =
        |bin: usize| sinogram.clone().map(move |row| f64::from(row[bin])).filter(|value| !value.is_nan());
    let mean = |bin: usize| column(bin).sum::<f64>() / column(bin).count() as f64;
    let means = memory::collect("bins", (0..bins).map(mean))?;
    let varies = |bin: usize| column(bin).zip(column(bin).skip(1)).any(|(a, b)| a != b);
    let varies = memory::collect("bins", (0..bins).map(varies))?;

    // Noise-free data is constant too: in the air, and through anything rotationally symmetric about the axis.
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

/// Masks the spikes (zingers) in one detector row: values that lie outside the range of their neighbours by more than
/// twice that range. `rows` are the indices where the row starts in the previous view, in its own, and in the next.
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
pub fn fill_single_nans(row: &mut [f32]) {
    for i in 1..row.len() - 1 {
        if row[i].is_nan() {
            row[i] = 0.5 * (row[i - 1] + row[i + 1]);
        }
    }
}
