//! Removing the stripes of a sinogram, which become ring artefacts in the reconstruction.

mod centred;
mod duration;
mod fading;
mod faint;
mod jumps;
mod sinogram;
mod sorting;
mod steps;

use super::axis::estimate_offset;
use backray_core::geometry::{Kind, Scan};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Error, Real, Result, check};
use sinogram::Sinogram;

/// The options of [`remove_stripes_with`]. Start from `StripeOptions::default()` and set fields.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct StripeOptions {
    /// The width of the median filter, in detector columns; it must be odd (default 11). Stripes of any shape are
    /// removed if they are up to half as wide. Stripes with sharp edges are removed up to 64 columns wide, even if they
    /// last for only an eighth of the scan.
    pub width: usize,
    /// The detector's offset from the centre of rotation, in columns. Features that are symmetric about the axis belong
    /// to the object, and are kept. By default the offset is found from the data, as if the views were evenly spread
    /// over 180° or 360°.
    pub offset: Option<f64>,
}

impl Default for StripeOptions {
    fn default() -> Self {
        Self { width: 11, offset: None }
    }
}

/// Removes the stripes that cause ring artefacts: [`remove_stripes_with`], with only [`StripeOptions::width`] set.
pub fn remove_stripes<T: Real>(b: &[T], bins: [usize; 2], width: usize) -> Result<Vec<T>> {
    remove_stripes_with(b, bins, &StripeOptions { width, offset: None })
}

/// Returns the line integrals `b`, of `bins` (columns, rows) × views, without the stripes that cause ring artefacts.
#[inline(never)]
pub fn remove_stripes_with<T: Real>(
    b: &[T],
    [bins, rows]: [usize; 2],
    options: &StripeOptions,
) -> Result<Vec<T>> {
    let each = check::element_count("bins", &[bins, rows])?;
    require!(
        !b.is_empty() && b.len().is_multiple_of(each),
        "b",
        "has {} values, which are no whole views of {each}",
        b.len()
    );
    require!(options.width % 2 == 1, "width", "must be odd, but is {}", options.width);
    check::finite("b", b)?;
    check::finite("offset", options.offset.as_slice())?;
    let offset = options.offset.map_or_else(|| guess_offset(b, [bins, rows]), Ok)?;

    let views = b.len() / each;
    let mut cleaned = memory::zeros("the cleaned data", b.len())?;
    let values = memory::zeros("the sinogram", bins * views)?;
    let mut sinogram = Sinogram { values, bins, views, axis: 0.5 * (bins - 1) as f64 - offset };
    for row in 0..rows {
        let index = |i: usize| i % views * each + row * bins + i / views;
        sinogram.values.iter_mut().enumerate().for_each(|(i, value)| *value = b[index(i)].wide());
        // A scintillator blurs a step over a few columns. Removing its steepest part can leave two sharp steps, so a
        // second pass follows.
        if steps::remove(&mut sinogram, 1)? {
            steps::remove(&mut sinogram, 1)?;
        }
        steps::remove(&mut sinogram, 3)?;
        fading::remove(&mut sinogram)?;
        faint::remove(&mut sinogram, options.width)?;
        sorting::remove(&mut sinogram, options.width)?;
        sinogram.values.iter().enumerate().for_each(|(i, &value)| cleaned[index(i)] = T::of(value));
    }
    Ok(cleaned)
}

/// Estimates the detector's offset in columns, trying scans over 180° and 360°; 0 if the data does not show it.
fn guess_offset<T: Real>(b: &[T], bins: [usize; 2]) -> Result<f64> {
    let views = b.len() / (bins[0] * bins[1]);
    let mut estimates = Vec::new();
    for range in [180.0, 360.0] {
        let angles = memory::collect("the views", (0..views).map(|view| range * view as f64 / views as f64))?;
        let geometry = Scan::new(Kind::Parallel3d).grid(&[1; 3]).bins(&bins).angles(&angles).build();
        match geometry.and_then(|geometry| estimate_offset(&geometry, b)) {
            Ok(estimate) => estimates.push(estimate),
            Err(Error::InvalidArgument { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    let best = estimates.iter().min_by(|a, b| a.mismatch.total_cmp(&b.mismatch));
    Ok(best.filter(|best| best.mismatch < 0.5).map_or(0.0, |best| best.offset))
}

backray_core::compile_here!(T => remove_stripes_with::<T>);

#[cfg(test)]
mod tests {
    use super::*;
    use backray_projector::problem::project_ellipsoids;
    use backray_testing::{Setup, add_noise, arc, distance};

    const BINS: usize = 128;
    const VIEWS: usize = 96;

    fn setup() -> Setup {
        Setup { bins: BINS, pitch: 0.3, offset: 1.0, ..Setup::new(Kind::Parallel, arc(0.0, 1.875, VIEWS)) }
    }

    /// The fraction of `extra` that is left when it is added to a sinogram whose stripes are then removed.
    fn left(extra: &[f64]) -> f64 {
        let mut b = setup().data();
        add_noise(&mut b, 0.02);
        let both: Vec<f64> = b.iter().zip(extra).map(|(b, extra)| b + extra).collect();
        let cleaned = remove_stripes_with(
            &both,
            [BINS, 1],
            &StripeOptions { offset: Some(1.0 / 0.3), ..StripeOptions::default() },
        );
        distance(&cleaned.unwrap(), &b) / distance(extra, &vec![0.0; b.len()])
    }

    #[test]
    fn wide_partial_and_fading_stripes_go() {
        let stripe = |bins: std::ops::Range<usize>, height: &dyn Fn(usize) -> f64| -> Vec<f64> {
            (0..BINS * VIEWS)
                .map(|i| if bins.contains(&(i % BINS)) { height(i / BINS) } else { 0.0 })
                .collect()
        };
        let during = |view: usize| f64::from((30..60).contains(&view));
        for (which, stripe) in [
            stripe(70..80, &|_| 1.0),
            stripe(25..55, &|_| -1.0),
            stripe(72..92, &|view| 1.5 * during(view)),
            stripe(40..42, &|view| 3.0 * during(view)),
            stripe(2..3, &|_| 3.0),
            stripe(85..86, &|view| 4.0 * during(view) * (0.105 * (view as f64 - 30.0)).sin()),
        ]
        .iter()
        .enumerate()
        {
            let left = left(stripe);
            assert!(left < 1.0 / 3.0, "stripe {which} {left}");
        }
    }

    #[test]
    fn a_wire_and_a_tube_on_the_axis_stay() {
        let disc = |value: f64, radius: f64| [value, radius, radius, 1.0, 0.0, 0.0, 0.0, 0.0];
        for feature in [&[disc(20.0, 0.02)][..], &[disc(4.0, 0.5), disc(-4.0, 0.47)]] {
            let b = project_ellipsoids(&setup().geometry(), feature).unwrap();
            let both: Vec<f64> = setup().data().iter().zip(&b).map(|(a, b)| a + b).collect();
            let lost = distance(&remove_stripes(&both, [BINS, 1], 11).unwrap(), &both);
            assert!(lost < 0.05 * distance(&b, &vec![0.0; b.len()]), "{lost}");
        }
    }
}
