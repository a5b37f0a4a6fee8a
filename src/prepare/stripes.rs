//! Removing the stripes of a sinogram, which become rings in the image (Vo, Atwood and Drakopoulos, 2018).
//!
//! Sorted over the views, the values of neighbouring bins are nearly the same, unless a bin responds badly. So
//! each bin's values are sorted, a median is taken across bins, and the values go back to their views.

use crate::error::require;
use crate::runtime::{memory, parallel};
use crate::{Real, Result, check};

/// `b`, of `bins` (across, rows) × views, without stripes up to half as wide as `width`, which is odd.
pub fn remove_stripes<T: Real>(b: &[T], [bins, rows]: [usize; 2], width: usize) -> Result<Vec<T>> {
    let each = check::element_count("bins", &[bins, rows])?;
    require!(
        !b.is_empty() && b.len().is_multiple_of(each),
        "b",
        "has {} values, which are no whole views of {each}",
        b.len()
    );
    require!(width % 2 == 1, "width", "must be odd, but is {width}");
    check::finite("b", b)?;
    let (views, mut cleaned) = (b.len() / each, memory::zeros("the cleaned data", b.len())?);
    let (mut sorted, mut medians) = (
        memory::zeros::<(T, usize)>("the sorted data", bins * views)?,
        memory::zeros::<T>("the sorted data", bins * views)?,
    );
    let (nanoseconds, ascending) =
        (100.0 * sorted.len() as f64, |a: &T, b: &T| a.wide().total_cmp(&b.wide()));
    for row in 0..rows {
        parallel::for_each(sorted.chunks_mut(views).enumerate(), nanoseconds, |(bin, values)| {
            values
                .iter_mut()
                .enumerate()
                .for_each(|(view, value)| *value = (b[view * each + row * bins + bin], view));
            values.sort_unstable_by(|a, b| ascending(&a.0, &b.0).then(a.1.cmp(&b.1)));
            Ok(())
        })?;
        parallel::for_each(medians.chunks_mut(views).enumerate(), nanoseconds, |(bin, medians)| {
            let reach = (width / 2).min(bin).min(bins - 1 - bin);
            let mut window = memory::zeros::<T>("width", 2 * reach + 1)?;
            for (rank, median) in medians.iter_mut().enumerate() {
                window
                    .iter_mut()
                    .zip(bin - reach..)
                    .for_each(|(value, bin)| *value = sorted[bin * views + rank].0);
                *median = *window.select_nth_unstable_by(reach, ascending).1;
            }
            Ok(())
        })?;
        sorted
            .iter()
            .zip(&medians)
            .enumerate()
            .for_each(|(i, (&(_, view), &median))| cleaned[view * each + row * bins + i / views] = median);
    }
    Ok(cleaned)
}
