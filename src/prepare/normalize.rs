//! Flat-field correction and the logarithm.

use crate::error::require;
use crate::runtime::{memory, parallel};
use crate::{Real, Result, Warning, check};

/// A transmission below this, as from zero or negative counts, is raised to it.
pub const LEAST_TRANSMISSION: f64 = 1e-6;

/// The result of [`normalize`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Normalized<T> {
    /// The line integrals, laid out like the counts.
    pub b: Vec<T>,
    /// How many were limited by [`LEAST_TRANSMISSION`].
    pub floored: usize,
    /// How many are 0 because the white field is no brighter than the dark there.
    pub dead: usize,
    /// The same in words.
    pub warnings: Vec<Warning>,
}

/// A column-major array with its three sizes.
type Array<'a, T> = (&'a [T], [usize; 3]);

/// −log((data − dark)/(white − dark)).
///
/// A field is one number, or has the data's sizes except along the axis of the views, where its frames are averaged.
pub fn normalize<T: Real>(
    data: Array<'_, T>,
    white: Array<'_, T>,
    dark: Option<Array<'_, T>>,
) -> Result<Normalized<T>> {
    let ((counts, size), zero) = (data, [T::zero()]);
    check::finite_vector("data", counts, check::element_count("data", &size)?)?;
    require!(!counts.is_empty(), "data", "is empty");
    let (white, dark) =
        (Field::new("white", white, size)?, Field::new("dark", dark.unwrap_or((&zero, [1; 3])), size)?);
    let (mut b, tally) = (memory::zeros("the line integrals", counts.len())?, std::sync::Mutex::new((0, 0)));
    parallel::for_each_part(&mut b, 1, 30.0 * counts.len() as f64, |first, part| {
        let (mut floored, mut dead) = (0, 0);
        for (i, result) in (first..).zip(part) {
            let index = [i % size[0], i / size[0] % size[1], i / (size[0] * size[1])];
            let (white, dark) = (white.at(index), dark.at(index));
            let transmission = if white > dark { (counts[i].wide() - dark) / (white - dark) } else { 1.0 };
            (floored, dead) =
                (floored + usize::from(transmission < LEAST_TRANSMISSION), dead + usize::from(white <= dark));
            *result = T::of(-transmission.max(LEAST_TRANSMISSION).ln());
        }
        let mut tally = memory::lock(&tally);
        *tally = (tally.0 + floored, tally.1 + dead);
        Ok(())
    })?;
    let (floored, dead) = *memory::lock(&tally);
    require!(dead < counts.len(), "white", "is nowhere brighter than dark; are the two exchanged?");
    let warnings = [
        (
            floored,
            "backray:normalize:floored",
            format!(
                "data: {floored} values at or below the dark field were given the transmission {LEAST_TRANSMISSION:e}"
            ),
        ),
        (
            dead,
            "backray:normalize:dead",
            format!("white: is no brighter than dark for {dead} values, which were set to 0"),
        ),
    ];
    Ok(Normalized {
        b,
        floored,
        dead,
        warnings: warnings
            .into_iter()
            .filter(|w| w.0 > 0)
            .map(|(_, id, text)| Warning::new(id, text))
            .collect(),
    })
}

/// The mean of a field's frames.
struct Field {
    mean: Vec<f64>,
    strides: [usize; 3],
}

impl Field {
    fn new<T: Real>(name: &str, (values, size): Array<'_, T>, data_size: [usize; 3]) -> Result<Self> {
        check::finite_vector(name, values, check::element_count(name, &size)?)?;
        let differing = (0..3).filter(|&axis| size[axis] != data_size[axis]).count();
        require!(
            values.len() == 1 || (differing <= 1 && !values.is_empty()),
            name,
            "is {size:?}, but must match the data's {data_size:?} along every axis but that of the views"
        );
        let kept: [usize; 3] =
            std::array::from_fn(|axis| if size[axis] == data_size[axis] { size[axis] } else { 1 });
        let strides =
            std::array::from_fn(|axis| if kept[axis] > 1 { kept[..axis].iter().product() } else { 0 });
        let mut field = Self { mean: memory::zeros(name, kept.iter().product())?, strides };
        let frames = (values.len() / field.mean.len()) as f64;
        for ((k, j, i), value) in ndarray::indices((size[2], size[1], size[0])).into_iter().zip(values) {
            let at = field.position([i, j, k]);
            field.mean[at] += value.wide();
        }
        field.mean.iter_mut().for_each(|sum| *sum /= frames);
        Ok(field)
    }

    fn position(&self, index: [usize; 3]) -> usize {
        (0..3).map(|axis| index[axis] * self.strides[axis]).sum()
    }

    fn at(&self, index: [usize; 3]) -> f64 {
        self.mean[self.position(index)]
    }
}
