//! The faint stripes that every bin has. A median across bins misses them on a slope, where it is the middle bin
//! itself. So the slope is taken off first. That bends edges, but those move, and a median over the views drops them.

use super::sinogram::Sinogram;
use backray_core::runtime::{memory, parallel};
use backray_core::{Result, statistics};

/// At most so many views are read.
const VIEWS: usize = 128;

/// Compares each bin with the `width` around it.
pub fn remove(sinogram: &mut Sinogram, width: usize) -> Result<()> {
    let Sinogram { bins, views, .. } = *sinogram;
    let most = 4.0 * sinogram.scatter()?;
    let mut stripes = memory::zeros::<f64>("bins", bins)?;
    parallel::for_each(stripes.iter_mut().enumerate(), 200.0 * (bins * VIEWS) as f64, |(bin, stripe)| {
        let reach = (width / 2).min(bin).min(bins - 1 - bin);
        let mut room = memory::zeros("width", 2 * reach + 1)?;
        let excess = |view: usize| {
            let at = |i: usize| sinogram.values[(bin - reach + i) * views + view];
            (0..reach).for_each(|i| room[i] = (at(i + reach + 1) - at(i)) / (reach + 1) as f64);
            let slope = statistics::median(&mut room[..reach]);
            (0..room.len()).for_each(|i| room[i] = at(i) - slope * (i as f64 - reach as f64));
            at(reach) - statistics::median(&mut room)
        };
        let mut excesses: Vec<f64> = (0..views).step_by(views.div_ceil(VIEWS)).map(excess).collect();
        // A higher one may be a feature on the axis.
        *stripe =
            Some(statistics::median(&mut excesses)).filter(|stripe| stripe.abs() <= most).unwrap_or(0.0);
        Ok(())
    })?;
    for (bin, stripe) in stripes.into_iter().enumerate() {
        sinogram.column_mut(bin).iter_mut().for_each(|value| *value -= stripe);
    }
    Ok(())
}
