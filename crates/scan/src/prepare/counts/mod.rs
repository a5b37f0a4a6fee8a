//! From counts to line integrals: flat-field correction and the logarithm.

mod air;
mod field;
mod frames;
mod repair;

pub use air::subtract_air;
#[cfg(feature = "files")]
pub use air::warning as air_warning;
use backray_core::require;
use backray_core::runtime::{memory, parallel};
use backray_core::{Real, Result, Warning, check};
use field::Field;
use frames::Frames;
use repair::Fault;

/// A transmission below this, as from zero or negative counts, is raised to it.
pub const LEAST_TRANSMISSION: f64 = 1e-6;

/// The corrections of [`normalize_with`]. Start from `NormalizeOptions::default()` and set fields.
///
/// Both need to know the data's axes. The views run along the axis in which a field differs from the data, or else
/// along the last. The bins come first, unless the views do: then they come last.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct NormalizeOptions {
    /// Fills from their neighbours the bins that are dead, weak or stuck, and the values that are saturated, not
    /// finite, or no brighter than dark.
    pub repair: bool,
    /// So many bins at each side of the detector see only air, which is made to read 0 in every view and row.
    pub air: usize,
}

/// The result of [`normalize`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Normalized<T> {
    /// The line integrals, laid out like the counts.
    pub b: Vec<T>,
    /// Whether each line integral was measured, and not floored or filled in.
    pub valid: Vec<bool>,
    /// How many values had a transmission below [`LEAST_TRANSMISSION`].
    pub floored: usize,
    /// How many values belong to a dead bin, as where the white field is no brighter than the dark. Without repair they are 0.
    pub dead: usize,
    /// How many values were saturated. Only repair looks for those.
    pub saturated: usize,
    /// What was not mended, in words.
    pub warnings: Vec<Warning>,
}

/// A column-major array with its three sizes.
type Array<'a, T> = (&'a [T], [usize; 3]);

/// The line integrals −log((data − dark)/(white − dark)), from the counts, the flat field `white` and the dark field.
///
/// A field is one number, or has the data's sizes except along the axis of the views, where its frames are averaged.
/// If the data is a vector, it holds the views end to end, and the shorter field is one frame.
pub fn normalize<T: Real>(
    data: Array<'_, T>,
    white: Array<'_, T>,
    dark: Option<Array<'_, T>>,
) -> Result<Normalized<T>> {
    normalize_with(data, white, dark, &NormalizeOptions::default())
}

/// Flat-field correction and the logarithm as by [`normalize`], with repair of bad pixels and a correction for air.
#[inline(never)]
pub fn normalize_with<T: Real>(
    (counts, mut size): Array<'_, T>,
    white: Array<'_, T>,
    dark: Option<Array<'_, T>>,
    options: &NormalizeOptions,
) -> Result<Normalized<T>> {
    check::length("data", counts.len(), check::element_count("data", &size)?)?;
    if !options.repair {
        check::finite("data", counts)?;
    }
    require!(!counts.is_empty(), "data", "is empty");
    let zero = [T::zero()];
    let mut fields = [white, dark.filter(|(values, _)| !values.is_empty()).unwrap_or((&zero, [1; 3]))];
    if let Some(frame) = field::frame_in_vectors(size, fields)? {
        require!(options.air == 0, "air", "needs the detector's columns and rows, but data is a vector");
        size = [frame, counts.len() / frame, 1];
        fields = fields.map(|(values, _)| (values, field::as_frames(values.len(), frame)));
    }
    let white = Field::new("white", fields[0], size)?;
    let dark = Field::new("dark", fields[1], size)?;
    let frames = Frames::new(size, white.view_axis.or(dark.view_axis));
    require!(options.air <= frames.size[0] / 2, "air", "must be at most half of the {} bins", frames.size[0]);

    let mut b = memory::zeros("the line integrals", counts.len())?;
    let mut faults = memory::zeros("the line integrals", counts.len())?;
    let nanoseconds = 30.0 * counts.len() as f64;
    let part = parallel::task_size(counts.len(), nanoseconds);
    parallel::for_each(
        b.chunks_mut(part).zip(faults.chunks_mut(part)).enumerate(),
        nanoseconds,
        |(which, (b, faults))| {
            for ((i, b), fault) in (which * part..).zip(b).zip(faults) {
                let dark = dark.at(i);
                let response = white.at(i) - dark;
                let transmission = (counts[i].wide() - dark) / response;
                if response <= 0.0 || !counts[i].is_finite() {
                    *fault = Fault::Dead;
                    continue;
                }
                *fault = if transmission < LEAST_TRANSMISSION { Fault::Starved } else { Fault::None };
                *b = T::of(-transmission.max(LEAST_TRANSMISSION).ln());
            }
            Ok(())
        },
    )?;
    require!(
        (0..counts.len()).any(|i| white.at(i) > dark.at(i)),
        "white",
        "is nowhere brighter than dark; are the two exchanged?"
    );

    if options.repair {
        repair::find(frames, counts, &b, |i| white.at(i) - dark.at(i), &mut faults)?;
    }
    let covered = if options.air > 0 { air::subtract(frames, options.air, &faults, &mut b)? } else { 0.0 };
    let unfilled = options.repair.then(|| repair::fill(frames, &faults, &mut b)).transpose()?;
    let count = |kind: Fault| faults.iter().filter(|&&fault| fault == kind).count();
    let mut done = Normalized {
        b,
        valid: memory::collect("the line integrals", faults.iter().map(|&fault| fault == Fault::None))?,
        floored: count(Fault::Starved),
        dead: count(Fault::Dead),
        saturated: count(Fault::Saturated),
        warnings: Vec::new(),
    };
    done.warn(unfilled, covered);
    Ok(done)
}

impl<T> Normalized<T> {
    /// `unfilled` is None without repair, and `covered` is the share of the air that is not air.
    fn warn(&mut self, unfilled: Option<usize>, covered: f64) {
        let Self { floored, dead, saturated, .. } = *self;
        let mut warn =
            |holds: bool, id, message: String| self.warnings.extend(holds.then(|| Warning::new(id, message)));
        warn(
            unfilled.is_none() && floored > 0,
            "backray:normalize:floored",
            format!(
                "data: {floored} values at or below the dark field were given the transmission \
                 {LEAST_TRANSMISSION:e}; 'repair' would fill them"
            ),
        );
        warn(
            unfilled.is_none() && dead > 0,
            "backray:normalize:dead",
            format!(
                "white: is no brighter than dark for {dead} values, which were set to 0; 'repair' would fill them"
            ),
        );
        let bad = floored + dead + saturated;
        warn(
            unfilled.is_some_and(|unfilled| unfilled > 0 || 10 * bad > self.b.len()),
            "backray:normalize:repair",
            format!(
                "data: {bad} of {} pixels are dead, saturated or below the dark field, and {} lie too far from a good \
                 pixel to be filled. Give a solver info.valid as its ray_weights",
                self.b.len(),
                unfilled.unwrap_or(0)
            ),
        );
        self.warnings.extend(air::warning(covered));
    }
}

backray_core::compile_here!(T => normalize_with::<T>);

#[cfg(test)]
mod tests {
    use super::*;
    use backray_testing::ids;

    const SIZE: [usize; 3] = [20, 6, 10];

    /// Linear in the bin and the row inside the object, so that interpolation is exact there.
    fn truth([bin, row, view]: [usize; 3]) -> f64 {
        if (4..16).contains(&bin) {
            0.5 + 0.02 * bin as f64 + 0.03 * row as f64 + 0.01 * view as f64
        } else {
            0.0
        }
    }

    fn array(size: [usize; 3], value: impl Fn([usize; 3]) -> f64) -> Vec<f64> {
        ndarray::indices((size[2], size[1], size[0])).into_iter().map(|(k, j, i)| value([i, j, k])).collect()
    }

    fn assert_true_integrals(b: &[f64]) {
        assert!(b.iter().zip(array(SIZE, truth)).all(|(b, truth)| (b - truth).abs() < 1e-12), "{b:?}");
    }

    #[test]
    fn repair_fills_every_kind_of_fault_in_either_order_of_the_axes() {
        let white = |[bin, row, _]: [usize; 3]| match [bin, row] {
            [7, _] => 0.0,
            [13, 1] => 20.0,
            _ => 1e4,
        };
        let counts = |place: [usize; 3]| match place {
            [10, 2, _] => 9000.0,
            [12, 4, 3] => 65535.0,
            [5, 3, 5] => f64::NAN,
            [_, _, 8] => 0.0,
            _ => white(place) * (-truth(place)).exp(),
        };
        let options = NormalizeOptions { repair: true, air: 0 };
        let done = normalize_with(
            (&array(SIZE, counts), SIZE),
            (&array([20, 6, 1], white), [20, 6, 1]),
            None,
            &options,
        );
        let done = done.unwrap();
        let is_crossing = |i: usize| i / 120 == 8 && (i % 20 == 7 || [33, 50].contains(&(i % 120)));
        let mended = array(SIZE, truth)
            .into_iter()
            .enumerate()
            .map(|(i, b)| if is_crossing(i) { b } else { done.b[i] });
        assert_true_integrals(&mended.collect::<Vec<_>>());
        assert_eq!([done.dead, done.saturated, done.floored], [81, 1, 112]);
        assert_eq!(done.valid.iter().filter(|&&is_valid| !is_valid).count(), 194);
        assert_eq!(ids(&done.warnings), ["repair"]);

        let turned = array([10, 6, 20], |[view, row, bin]| counts([bin, row, view]));
        let white = array([1, 6, 20], |[_, row, bin]| white([bin, row, 0]));
        let other = normalize_with((&turned, [10, 6, 20]), (&white, [1, 6, 20]), None, &options).unwrap();
        assert_eq!(array(SIZE, |[bin, row, view]| other.b[view + 10 * row + 60 * bin]), done.b);
    }

    #[test]
    fn a_vector_of_views_takes_the_shorter_field_for_one_frame() {
        let column = |values: &'static [f64]| (values, [values.len(), 1, 1]);
        let row = |values: &'static [f64]| (values, [1, values.len(), 1]);
        // Each view has the transmissions 1/2 and 1/4.
        let (counts, white, dark) =
            (&[60.0, 120.0, 60.0, 120.0, 60.0, 120.0], &[110.0, 420.0], &[10.0, 20.0]);
        let two_whites = &[100.0, 400.0, 120.0, 440.0];
        for done in [
            normalize(column(counts), column(white), Some(column(dark))),
            normalize(row(counts), row(white), Some(row(dark))),
            normalize(column(counts), column(two_whites), Some(column(dark))),
            normalize(column(&[50.0, 100.0, 50.0, 100.0]), column(&[100.0, 400.0]), Some(column(&[]))),
            normalize(column(&[50.0, 25.0, 50.0, 25.0]), column(&[100.0; 3]), None),
        ] {
            let b = done.unwrap().b;
            assert!(
                b.iter().zip([2.0, 4.0].repeat(3)).all(|(b, ratio)| (b.exp() - ratio).abs() < 1e-12),
                "{b:?}"
            );
        }
        let refusal = normalize(column(counts), column(two_whites), None).unwrap_err().to_string();
        assert!(refusal.starts_with("white: has 4 values") && refusal.contains("sizes"), "{refusal}");
    }

    #[test]
    fn air_reads_0_under_a_drifting_and_uneven_source() {
        let source =
            |[bin, row, view]: [usize; 3]| 0.3 + 0.1 * (view as f64).sin() + 1e-3 * (bin + 2 * row) as f64;
        let counts = array(SIZE, |place| 100.0 * (-truth(place) - source(place)).exp());
        let with_air = |air| {
            normalize_with(
                (&counts, SIZE),
                (&[100.0], [1; 3]),
                None,
                &NormalizeOptions { repair: false, air },
            )
        };
        let done = with_air(4).unwrap();
        assert_true_integrals(&done.b);
        assert!(done.warnings.is_empty() && with_air(11).is_err());
    }

    #[test]
    fn air_that_the_object_covers_is_not_used() {
        let object =
            |[bin, row, view]: [usize; 3]| if bin < 4 && view < 5 { 1.0 } else { truth([bin, row, view]) };
        let counts = array(SIZE, |place| (-object(place) - 0.2).exp());
        let done = normalize_with(
            (&counts, SIZE),
            (&[1.0], [1; 3]),
            None,
            &NormalizeOptions { repair: false, air: 3 },
        )
        .unwrap();
        assert!(done.b.iter().zip(array(SIZE, object)).all(|(b, truth)| (b - truth).abs() < 1e-12));
        assert_eq!(ids(&done.warnings), ["air"]);
    }
}
