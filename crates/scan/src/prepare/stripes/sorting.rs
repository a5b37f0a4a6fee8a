//! Removing narrow stripes by sorting, whatever the response of their pixels (Vo, Atwood and Drakopoulos, 2018).
//!
//! Sorted over the views, the values of neighbouring detector columns are nearly the same, unless a column responds
//! badly. So each column's values are sorted, a median is taken across columns, and the values go back to their views.

use super::centred;
use super::sinogram::Sinogram;
use backray_core::runtime::{memory, parallel};
use backray_core::{Result, statistics};

/// The least range of a working column's values, as a fraction of its neighbours' range. With less, it is dead.
const MIN_RANGE_FRACTION: f64 = 0.25;
/// The distance from the rotation axis, in columns, within which `limit` clips corrections more tightly.
const NEAR_AXIS: f64 = 8.0;

#[derive(Clone, Copy, Default)]
struct Ranked {
    value: f64,
    view: usize,
}

/// Removes stripes up to half as wide as `width`, which is odd.
pub fn remove(sinogram: &mut Sinogram, width: usize) -> Result<()> {
    let Sinogram { bins, views, .. } = *sinogram;
    let nanoseconds = 100.0 * sinogram.values.len() as f64;
    let mut sorted = memory::zeros::<Ranked>("the sorted data", bins * views)?;
    parallel::for_each(sorted.chunks_mut(views).enumerate(), nanoseconds, |(bin, ranked)| {
        for (view, (slot, &value)) in ranked.iter_mut().zip(sinogram.column(bin)).enumerate() {
            *slot = Ranked { value, view };
        }
        ranked.sort_unstable_by(|a, b| a.value.total_cmp(&b.value).then(a.view.cmp(&b.view)));
        Ok(())
    })?;
    let mut corrections = memory::zeros::<f64>("the sorted data", bins * views)?;
    parallel::for_each(corrections.chunks_mut(views).enumerate(), nanoseconds, |(bin, corrections)| {
        let reach = (width / 2).min(bin).min(bins - 1 - bin);
        let mut window = memory::zeros("width", 2 * reach + 1)?;
        for rank in 0..views {
            window
                .iter_mut()
                .zip(bin - reach..)
                .for_each(|(value, bin)| *value = sorted[bin * views + rank].value);
            let Ranked { value, view } = sorted[bin * views + rank];
            corrections[view] = value - statistics::median(&mut window);
        }
        let range = |bin: usize| sorted[(bin + 1) * views - 1].value - sorted[bin * views].value;
        let is_dead =
            [bin - reach, bin + reach].iter().all(|&other| range(bin) < MIN_RANGE_FRACTION * range(other));
        if is_dead { Ok(()) } else { limit(corrections, (bin as f64 - sinogram.axis).abs()) }
    })?;

    let totals =
        memory::collect("bins", corrections.chunks(views).map(|corrections| corrections.iter().sum()))?;
    let is_feature = centred::features(&totals, sinogram.axis)?;
    for (bin, corrections) in corrections.chunks(views).enumerate().filter(|&(bin, _)| !is_feature[bin]) {
        sinogram
            .column_mut(bin)
            .iter_mut()
            .zip(corrections)
            .for_each(|(value, correction)| *value -= correction);
    }
    Ok(())
}

/// Clips one column's corrections. The median also cuts the top off a dense feature, wherever its trace lingers in a
/// column. A bad column is bad in most views, so no correction may be much larger than the median one. Near the
/// rotation axis every trace lingers, so there a low quantile sets the limit.
fn limit(corrections: &mut [f64], from_axis: f64) -> Result<()> {
    let mut sizes =
        memory::collect("the sorted data", corrections.iter().map(|correction| correction.abs()))?;
    let most = 3.0 * statistics::quantile(&mut sizes, if from_axis < NEAR_AXIS { 0.15 } else { 0.5 });
    corrections.iter_mut().for_each(|correction| *correction = correction.min(most).max(-most));
    Ok(())
}
