//! Removing the faint stripes that every detector column has. A median across columns misses them on a slope, where it
//! returns the middle column itself. So the slope is subtracted first. That distorts the object's edges, but those move
//! from view to view, and a median over the views rejects them.

use super::sinogram::Sinogram;
use backray_core::runtime::{memory, parallel};
use backray_core::{Result, statistics};

/// The most views from which a stripe's height is estimated.
const MAX_VIEWS: usize = 128;

/// Subtracts from each column its median excess over the `width` columns around it.
pub fn remove(sinogram: &mut Sinogram, width: usize) -> Result<()> {
    let Sinogram { bins, views, .. } = *sinogram;
    let most = 4.0 * sinogram.scatter()?;
    let mut stripes = memory::zeros::<f64>("bins", bins)?;
    parallel::for_each(
        stripes.iter_mut().enumerate(),
        200.0 * (bins * MAX_VIEWS) as f64,
        |(bin, stripe)| {
            let reach = (width / 2).min(bin).min(bins - 1 - bin);
            let mut scratch = memory::zeros("width", 2 * reach + 1)?;
            let excess = |view: usize| {
                let at = |i: usize| sinogram.values[(bin - reach + i) * views + view];
                (0..reach).for_each(|i| scratch[i] = (at(i + reach + 1) - at(i)) / (reach + 1) as f64);
                let slope = statistics::median(&mut scratch[..reach]);
                (0..scratch.len()).for_each(|i| scratch[i] = at(i) - slope * (i as f64 - reach as f64));
                at(reach) - statistics::median(&mut scratch)
            };
            let mut excesses: Vec<f64> = (0..views).step_by(views.div_ceil(MAX_VIEWS)).map(excess).collect();
            // A higher stripe may be a feature of the object on the rotation axis, so it is left.
            *stripe =
                Some(statistics::median(&mut excesses)).filter(|stripe| stripe.abs() <= most).unwrap_or(0.0);
            Ok(())
        },
    )?;
    for (bin, stripe) in stripes.into_iter().enumerate() {
        sinogram.column_mut(bin).iter_mut().for_each(|value| *value -= stripe);
    }
    Ok(())
}
