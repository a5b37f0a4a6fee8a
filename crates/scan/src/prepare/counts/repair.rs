//! Finding the values that measure nothing, and filling them from their neighbours.

use super::frames::Frames;
use backray_core::runtime::{interrupt, memory, parallel};
use backray_core::{Real, Result, statistics};

/// A bin with less than this share of its neighbours' response gives only noise.
const WEAK: f64 = 0.1;
/// The farthest neighbour that fills a value.
const REACH: usize = 64;
/// The same for a saturated one. Wide saturation is in the air, where the clipped value is the better guess.
const SATURATED_REACH: usize = 4;

/// What is wrong with a value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Fault {
    #[default]
    None,
    /// The bin does not respond.
    Dead,
    /// No photon arrived.
    Starved,
    /// The count is at the top of the detector's range.
    Saturated,
}

/// Adds the faults that only a comparison shows. `response(i)` is white less dark.
pub fn find<T: Real>(
    frames: Frames,
    counts: &[T],
    b: &[T],
    response: impl Fn(usize) -> f64,
    faults: &mut [Fault],
) -> Result<()> {
    let [bins, rows, views] = frames.size;
    for row in 0..rows {
        interrupt::poll()?;
        let index = |bin: usize, view: usize| frames.index([bin, row, view]);
        let responses = memory::collect("bins", (0..bins).map(|bin| response(index(bin, 0))))?;
        let varies = |bin: usize| (1..views).any(|view| counts[index(bin, view)] != counts[index(bin, 0)]);
        let varies = memory::collect("bins", (0..bins).map(varies))?;
        for bin in 0..bins {
            // Data without noise is constant in the air too, but not between bins that vary.
            let is_flanked = varies[bin.saturating_sub(4)..bin].contains(&true)
                && varies[bin..(bin + 5).min(bins)].contains(&true);
            let is_stuck = views >= 8 && !varies[bin] && is_flanked;
            if is_stuck || responses[bin] < WEAK * statistics::median_around::<7>(&responses, bin) {
                (0..views).for_each(|view| faults[index(bin, view)] = Fault::Dead);
            }
        }
    }

    let largest =
        counts.iter().map(|count| count.wide()).filter(|count| count.is_finite()).fold(0.0, f64::max);
    let is_full_scale = [8, 10, 12, 14, 16].iter().any(|bits| largest == f64::from((1 << bits) - 1));
    for ((fault, count), b) in faults.iter_mut().zip(counts).zip(b) {
        let is_twice_white = b.wide() < -std::f64::consts::LN_2;
        if *fault == Fault::None && count.wide() == largest && (is_full_scale || is_twice_white) {
            *fault = Fault::Saturated;
        }
    }
    Ok(())
}

/// A sound value, so many steps away.
#[derive(Clone, Copy)]
struct Neighbour {
    value: f64,
    distance: f64,
}

/// Returns how many values had no neighbour to be filled from.
pub fn fill<T: Real>(frames: Frames, faults: &[Fault], b: &mut [T]) -> Result<usize> {
    let faulty = || (0..faults.len()).filter(|&i| faults[i] != Fault::None);
    let mut indices = memory::with_capacity("the repairs", faulty().count())?;
    indices.extend(faulty());
    let mut values = memory::zeros::<Option<f64>>("the repairs", indices.len())?;
    parallel::for_each_part(&mut values, 1, 200.0 * indices.len() as f64, |first, part| {
        part.iter_mut()
            .zip(&indices[first..])
            .for_each(|(value, &i)| *value = estimate(frames, faults, b, i));
        Ok(())
    })?;
    for (&i, value) in indices.iter().zip(&values) {
        b[i] = value.map_or(b[i], T::of);
    }
    Ok(values.iter().filter(|value| value.is_none()).count())
}

/// From both sides on the detector, the narrower gap counting more; else from the views around; else from one side.
fn estimate<T: Real>(frames: Frames, faults: &[Fault], b: &[T], i: usize) -> Option<f64> {
    let place = frames.place(i);
    let reach = if faults[i] == Fault::Saturated { SATURATED_REACH } else { REACH };
    let sides = |axis: usize| {
        let stride = frames.stride[axis] as isize;
        [(-stride, place[axis]), (stride, frames.size[axis] - 1 - place[axis])].map(|(stride, room)| {
            let at = |step: usize| i.wrapping_add_signed(stride * step as isize);
            let step = (1..=room.min(reach)).find(|&step| faults[at(step)] == Fault::None)?;
            Some(Neighbour { value: b[at(step)].wide(), distance: step as f64 })
        })
    };
    let between = |[before, after]: [Option<Neighbour>; 2]| {
        let (before, after) = before.zip(after)?;
        let gap = before.distance + after.distance;
        Some(Neighbour {
            value: (after.distance * before.value + before.distance * after.value) / gap,
            distance: gap,
        })
    };
    let on_detector = [sides(0), sides(1)];
    let mut sum = 0.0;
    let mut weights = 0.0;
    for line in on_detector.into_iter().filter_map(between) {
        sum += line.value / line.distance.powi(4);
        weights += line.distance.powi(-4);
    }
    if weights > 0.0 || faults[i] == Fault::Saturated {
        return (weights > 0.0).then(|| sum / weights);
    }
    let in_time = sides(2);
    let one_sided = on_detector.into_iter().chain([in_time]).flatten().flatten();
    between(in_time).or(one_sided.min_by(|a, b| a.distance.total_cmp(&b.distance))).map(|found| found.value)
}
