//! Air normalisation: making the air beside the object read 0 in every projection, when the source drifts or the flat
//! field does not fit.

use super::frames::Frames;
use super::repair::Fault;
use backray_core::require;
use backray_core::runtime::{interrupt, memory};
use backray_core::{Real, Result, Warning, check, statistics};

/// How many detector rows on either side are included in a row's air level.
const AIR_ROW_RADIUS: usize = 2;
/// The end of a row is covered by the object if it exceeds the projection's air level by more than this fraction of the
/// object's peak, and also by more than `MAX_AIR_EXCESS`.
const MAX_AIR_EXCESS_FRACTION: f64 = 0.1;
/// The excess over the projection's air level, as a line integral, up to which the end of a row always counts as air.
const MAX_AIR_EXCESS: f64 = 0.05;

/// Makes the outer `width` detector columns at each side read 0, in line integrals of `bins` (columns, rows) × views,
/// as [`NormalizeOptions::air`](super::NormalizeOptions::air) does. Returns the fraction of the rows' ends that the
/// object covers. At such an end it uses the air level of the row's other end, or else of the whole projection.
#[inline(never)]
pub fn subtract_air<T: Real>(b: &mut [T], [bins, rows]: [usize; 2], width: usize) -> Result<f64> {
    let each = check::element_count("bins", &[bins, rows])?;
    require!(!b.is_empty() && b.len().is_multiple_of(each), "b", "is not whole views of {each} values");
    require!((1..=bins / 2).contains(&width), "air", "must be from 1 to half of the {bins} bins");
    check::finite("b", b)?;
    let faults = memory::zeros("air", b.len())?;
    subtract(Frames::new([bins, rows, b.len() / each], Some(2)), width, &faults, b)
}

/// A warning if `covered`, the fraction of the rows' ends that the object covers, is above 5%.
pub fn warning(covered: f64) -> Option<Warning> {
    let message = format!(
        "air: the object covers those bins at {:.0}% of the rows' ends, where the other air stood in",
        100.0 * covered
    );
    (covered > 0.05).then(|| Warning::new("backray:normalize:air", message))
}

/// Subtracts from each detector row the straight line through the air levels at its two ends, each a median over
/// `width` columns. Returns the fraction of those ends that the object covers.
pub fn subtract<T: Real>(frames: Frames, width: usize, faults: &[Fault], b: &mut [T]) -> Result<f64> {
    let [bins, rows, views] = frames.size;
    let mut covered = 0;
    let mut window = memory::with_capacity("air", width * (2 * AIR_ROW_RADIUS + 1))?;
    for view in 0..views {
        interrupt::poll()?;
        let sound = |bin: usize, row: usize| {
            Some(frames.index([bin, row, view])).filter(|&i| faults[i] == Fault::None).map(|i| b[i].wide())
        };
        let mut level = |row: usize, first: usize| {
            let reach = AIR_ROW_RADIUS.min(row).min(rows - 1 - row);
            window.clear();
            window.extend(
                (row - reach..=row + reach)
                    .flat_map(|row| (first..first + width).filter_map(move |bin| sound(bin, row))),
            );
            (!window.is_empty()).then(|| statistics::median(&mut window))
        };
        let ends = memory::collect("air", (0..rows).map(|row| [level(row, 0), level(row, bins - width)]))?;
        let mut levels = memory::with_capacity("air", 2 * rows)?;
        levels.extend(ends.iter().flatten().flatten());
        let usual = statistics::quantile(&mut levels, 0.25);
        let values = (0..rows).flat_map(|row| (0..bins).filter_map(move |bin| sound(bin, row)));
        let highest_air =
            usual + (MAX_AIR_EXCESS_FRACTION * (values.fold(usual, f64::max) - usual)).max(MAX_AIR_EXCESS);

        for (row, ends) in ends.iter().enumerate() {
            covered += ends.iter().flatten().filter(|&&level| level > highest_air).count();
            let [left, right] = ends.map(|level| level.filter(|&level| level <= highest_air));
            let [left, right] = [left.or(right), right.or(left)].map(|level| level.unwrap_or(usual));
            let slope = (right - left) / (bins - width) as f64;
            for bin in 0..bins {
                let i = frames.index([bin, row, view]);
                if faults[i] != Fault::Dead {
                    b[i] -= T::of(left + slope * (bin as f64 - 0.5 * (width - 1) as f64));
                }
            }
        }
    }
    Ok(covered as f64 / (2 * rows * views) as f64)
}

backray_core::compile_here!(T => subtract_air::<T>);
