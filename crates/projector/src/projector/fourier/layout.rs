//! The sizes of the spectra, and where each view's spoke lies in the image's spectrum. None of it depends on the
//! precision.

use super::gridding::Gridding;
use super::real_fft::fast_fft_length;
use super::spoke::{HIGHEST_FREQUENCY, Spoke, least_period};
use backray_core::Result;
use backray_core::require;
use backray_core::runtime::memory;
use backray_kernels::exact::plane::Plane;

/// The longest period of a view, in bins, which bounds the length of its FFT.
const MAX_PERIOD: f64 = (1 << 26) as f64;

/// What the value of a detector bin stands for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sampling {
    /// The integral along the bin's ray.
    Rays,
    /// A knot of a piecewise linear view, as filtered backprojection wants.
    Interpolated,
}

#[derive(Debug)]
pub struct Layout {
    pub size: [usize; 2],
    pub bins: usize,
    pub gridding: Gridding,
    pub sampling: Sampling,
    /// The number of cells of the oversampled spectrum along each axis.
    pub lengths: [usize; 2],
    /// The period L to which each view is padded, in bins.
    pub period: usize,
    pub spokes: Vec<Spoke>,
    /// The total number of harmonics of all the spokes.
    pub harmonics: usize,
}

impl Layout {
    pub fn new(plane: &Plane, tolerance: f64, sampling: Sampling) -> Result<Self> {
        let gridding = Gridding::new(tolerance);
        let length =
            |pixels: usize| ((gridding.oversampling * pixels as f64).ceil() as usize).max(2 * gridding.width);
        let lengths = plane.size.map(|pixels| fast_fft_length(length(pixels)));
        let period = plane.beams.iter().map(|beam| least_period(plane, beam)).fold(0.0, f64::max);
        require!(
            period <= MAX_PERIOD,
            "model",
            "the bins are too fine for 'fourier': the grid is {period:.0e} of them wide"
        );
        let period = fast_fft_length(period.round() as usize);
        let spokes = memory::collect(
            "the views",
            plane.beams.iter().map(|beam| Spoke::new(plane, beam, period, lengths)),
        )?;
        let harmonics = spokes.iter().fold(0, |sum: usize, spoke| sum.saturating_add(spoke.harmonics));
        Ok(Self {
            size: plane.size,
            bins: plane.bins,
            gridding,
            sampling,
            lengths,
            period,
            spokes,
            harmonics,
        })
    }

    /// The number of lines of the spectrum that some tap reaches; a *line* is the cells of one frequency along axis 0.
    /// An image is real, so every spoke can lie in the same half of the spectrum.
    pub fn lines(&self) -> usize {
        (HIGHEST_FREQUENCY * self.lengths[0] as f64) as usize + 2 + self.gridding.width
    }

    /// The frequency along axis 0 of the first line that is stored, in cells.
    pub fn first_line(&self) -> isize {
        -((self.gridding.width / 2) as isize)
    }

    /// The [`Spoke::cell`] along axis 0 of the points whose taps start in this line.
    pub fn cell_of_line(&self, line: usize) -> isize {
        line as isize - 1
    }

    /// The period L if the views are interpolated linearly between their bins; else None.
    pub fn interpolation_period(&self) -> Option<usize> {
        (self.sampling == Sampling::Interpolated).then_some(self.period)
    }

    /// The estimated time for all the cells and harmonics, if one of them takes `each` nanoseconds.
    pub fn nanoseconds(&self, each: f64) -> f64 {
        each * (self.lines() as f64 * self.lengths[1] as f64 + self.harmonics as f64)
    }

    /// Each spoke with its own part of `all`, which holds the harmonics of one spoke after another.
    pub fn spectra<'a, C>(&'a self, mut all: &'a mut [C]) -> impl Iterator<Item = (&'a Spoke, &'a mut [C])> {
        self.spokes
            .iter()
            .map(move |spoke| (spoke, all.split_off_mut(..spoke.harmonics).expect("they were counted")))
    }
}
