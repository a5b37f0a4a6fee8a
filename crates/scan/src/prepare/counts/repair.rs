//! Finding the pixels that are dead, saturated or below the dark field, and interpolating them from their neighbours.

use super::frames::Frames;
use backray_core::runtime::{interrupt, memory, parallel};
use backray_core::{Real, Result, statistics};

/// The least response (flat field minus dark field) of a working pixel, as a fraction of its neighbours'. A weaker
/// pixel gives only noise.
const MIN_RESPONSE_FRACTION: f64 = 0.1;
/// The greatest distance, in pixels or views, of a neighbour from which a bad value is interpolated.
const MAX_FILL_DISTANCE: usize = 64;
/// The greatest distance, in pixels, of a neighbour from which a saturated value is interpolated. Wide saturation is in
/// the air, where the clipped value is the better guess.
const MAX_SATURATED_FILL_DISTANCE: usize = 4;

/// What is wrong with a value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Fault {
    #[default]
    None,
    /// The detector pixel does not respond.
    Dead,
    /// Photon starvation: the count is no higher, or barely higher, than the dark field.
    Starved,
    /// The count is at the top of the detector's range.
    Saturated,
}

/// Marks the faults that show only by comparison with other values: stuck and weak pixels as dead, and saturated
/// counts. `response(i)` is the flat field minus the dark field.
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
            // Noise-free data is constant in the air too, so a pixel is stuck only if pixels on both sides of it vary.
            let is_flanked = varies[bin.saturating_sub(4)..bin].contains(&true)
                && varies[bin..(bin + 5).min(bins)].contains(&true);
            let is_stuck = views >= 8 && !varies[bin] && is_flanked;
            if is_stuck
                || responses[bin] < MIN_RESPONSE_FRACTION * statistics::median_around::<7>(&responses, bin)
            {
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

/// A valid value, and its distance in pixels or views from the one being filled.
#[derive(Clone, Copy)]
struct Neighbour {
    value: f64,
    distance: f64,
}

/// Replaces the faulty line integrals by interpolation. Returns how many had no neighbour to be filled from.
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

/// Interpolates the faulty value at index `i`: between valid pixels on both sides, along the detector's row and column,
/// the narrower gap counting more. Failing that, and unless it is saturated, between the views before and after; or
/// else it copies the nearest valid value.
fn estimate<T: Real>(frames: Frames, faults: &[Fault], b: &[T], i: usize) -> Option<f64> {
    let place = frames.place(i);
    let reach = if faults[i] == Fault::Saturated { MAX_SATURATED_FILL_DISTANCE } else { MAX_FILL_DISTANCE };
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
