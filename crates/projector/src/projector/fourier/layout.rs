//! The sizes of the spectra, and where each view lies in the image's. None of it depends on the precision.

use super::gridding::Gridding;
use super::real_fft::quick_length;
use super::spoke::{HIGHEST_FREQUENCY, Spoke, least_period};
use backray_core::Result;
use backray_core::require;
use backray_core::runtime::memory;
use backray_kernels::exact::plane::Plane;

const LONGEST_PERIOD: f64 = (1 << 26) as f64;

/// What a datum stands for.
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
    /// The cells of the oversampled spectrum.
    pub lengths: [usize; 2],
    /// L, in bins.
    pub period: usize,
    pub spokes: Vec<Spoke>,
    /// Of all the spokes.
    pub harmonics: usize,
}

impl Layout {
    pub fn new(plane: &Plane, tolerance: f64, sampling: Sampling) -> Result<Self> {
        let gridding = Gridding::new(tolerance);
        let length =
            |pixels: usize| ((gridding.oversampling * pixels as f64).ceil() as usize).max(2 * gridding.width);
        let lengths = plane.size.map(|pixels| quick_length(length(pixels)));
        let period = plane.beams.iter().map(|beam| least_period(plane, beam)).fold(0.0, f64::max);
        require!(
            period <= LONGEST_PERIOD,
            "model",
            "the bins are too fine for 'fourier': the grid is {period:.0e} of them wide"
        );
        let period = quick_length(period.round() as usize);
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

    /// The lines of the spectrum that some tap reaches. An image is real, so every spoke can lie on the same side.
    pub fn lines(&self) -> usize {
        (HIGHEST_FREQUENCY * self.lengths[0] as f64) as usize + 2 + self.gridding.width
    }

    /// The frequency of the first of them.
    pub fn first_line(&self) -> isize {
        -((self.gridding.width / 2) as isize)
    }

    /// The cell below the points whose taps start in this line.
    pub fn cell_of_line(&self, line: usize) -> isize {
        line as isize - 1
    }

    pub fn between_bins(&self) -> Option<usize> {
        (self.sampling == Sampling::Interpolated).then_some(self.period)
    }

    /// For all the cells and harmonics, if one takes so long.
    pub fn nanoseconds(&self, each: f64) -> f64 {
        each * (self.lines() as f64 * self.lengths[1] as f64 + self.harmonics as f64)
    }

    /// Each spoke with its part of all the harmonics.
    pub fn spectra<'a, C>(&'a self, mut all: &'a mut [C]) -> impl Iterator<Item = (&'a Spoke, &'a mut [C])> {
        self.spokes
            .iter()
            .map(move |spoke| (spoke, all.split_off_mut(..spoke.harmonics).expect("they were counted")))
    }
}
