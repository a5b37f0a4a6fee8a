//! The ramp filter and its windows.

use backray_core::fft::{ComplexToReal, RealPlanner, RealToComplex};
use backray_core::runtime::{memory, parallel};
use backray_core::{Error, Real, Result};
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

backray_core::named_enum! {
    /// The window on the ramp filter, as a function of the frequency w from 0 to π. From Ram-Lak to Hann, each gives a
    /// smoother image than the one before.
    #[derive(Default)]
    Filter, "filter" {
        /// The plain ramp filter, without a window.
        #[default]
        RamLak = "Ram-Lak",
        /// The window sin(w/2)/(w/2).
        SheppLogan = "Shepp-Logan",
        /// The window cos(w/2).
        Cosine = "cosine",
        /// The window 0.54 + 0.46·cos w.
        Hamming = "Hamming",
        /// The window (1 + cos w)/2.
        Hann = "Hann",
        /// No filter at all: plain backprojection.
        None = "none",
    }
}

/// A zero-padded convolution of each detector row, by FFT.
pub struct Convolution {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    response: Vec<f64>,
}

fn failed(error: backray_core::fft::FftError) -> Error {
    Error::Numerical(error.to_string())
}

/// The band-limited ramp filter for bins at unit spacing, sampled in space so that its zero-frequency term is right
/// (Kak and Slaney, 1988).
#[derive(Clone, Copy)]
pub struct Ramp {
    /// The farthest that an output lies from an input, in bins.
    pub reach: usize,
    /// The angle of a bin on a curved detector, in radians; else 0.
    pub arc: f64,
    /// The highest frequency that passes, as a fraction of the detector's Nyquist frequency.
    pub cutoff: f64,
}

impl Ramp {
    /// The frequency response: the DFT of the ramp's taps, wrapped to the period `length`, at the frequencies from 0 to
    /// `length`/2.
    pub fn spectrum(&self, length: usize) -> Result<Vec<Complex64>> {
        let mut taps = memory::collect("the filter", (0..length).map(|i| self.tap(i.min(length - i))))?;
        let mut spectrum = memory::zeros::<Complex64>("the filter", length / 2 + 1)?;
        RealPlanner::new().forward(length).process(&mut taps, &mut spectrum).map_err(failed)?;
        Ok(spectrum)
    }

    /// The ramp's impulse response at a distance of `k` bins.
    fn tap(&self, k: usize) -> f64 {
        let angle = k as f64 * self.arc;
        let distance = if self.arc > 0.0 { angle.sin().max(0.5 * self.arc) / self.arc } else { k as f64 };
        match k {
            0 => 0.25,
            _ if k.is_multiple_of(2) || (k > self.reach && angle > FRAC_PI_2) => 0.0,
            _ => -(PI * distance).powi(-2),
        }
    }
}

impl Filter {
    /// The window's gain at a frequency w from 0 to π.
    fn window(self, w: f64) -> f64 {
        match self {
            Self::SheppLogan if w > 0.0 => (0.5 * w).sin() / (0.5 * w),
            Self::Cosine => (0.5 * w).cos(),
            Self::Hamming => 0.54 + 0.46 * w.cos(),
            Self::Hann => 0.5 + 0.5 * w.cos(),
            _ => 1.0,
        }
    }
}

/// The buffers with which one thread filters rows.
pub struct Workspace {
    /// A row with its padding, which [`Convolution::convolve`] filters in place.
    pub signal: Vec<f64>,
    spectrum: Vec<Complex64>,
}

impl Convolution {
    /// The filter for rows that are padded to `length`. `ramp(k)` is the ramp's gain at the frequency k, up to
    /// `length`/2. The window ends at `cutoff`, a fraction of the Nyquist frequency.
    pub fn new(length: usize, ramp: impl Fn(usize) -> f64, filter: Filter, cutoff: f64) -> Result<Self> {
        let highest = cutoff * 0.5 * length as f64;
        let gain = |k: usize| {
            let passing = (highest + 1.0 - k as f64).clamp(0.0, 1.0);
            let ramp = if filter == Filter::None { 1.0 } else { ramp(k) };
            passing * ramp * filter.window(PI * (k as f64 / highest).min(1.0)) / length as f64
        };
        let response = memory::collect("the filter", (0..length / 2 + 1).map(gain))?;
        let mut planner = RealPlanner::new();
        Ok(Self { forward: planner.forward(length), inverse: planner.inverse(length), response })
    }

    /// The windowed ramp filter, with enough padding that the circular convolution does not wrap around.
    pub fn ramp(ramp: Ramp, filter: Filter) -> Result<Self> {
        let least = 2 * ramp.reach + 4;
        let length = least.next_power_of_two().min(3 * least.div_ceil(3).next_power_of_two());
        let spectrum = ramp.spectrum(length)?;
        Self::new(length, |k| spectrum[k].re, filter, ramp.cutoff)
    }

    pub fn workspace(&self) -> Result<Workspace> {
        Ok(Workspace {
            signal: memory::zeros("the filter", self.forward.len())?,
            spectrum: memory::zeros("the filter", self.response.len())?,
        })
    }

    pub fn convolve(&self, Workspace { signal, spectrum }: &mut Workspace) -> Result<()> {
        self.forward.process(signal, spectrum).map_err(failed)?;
        spectrum.iter_mut().zip(&self.response).for_each(|(value, gain)| *value *= gain);
        self.inverse.process(spectrum, signal).map_err(failed)
    }

    /// Filters each row of `bins` values in place.
    pub fn apply<T: Real>(&self, data: &mut [T], bins: usize) -> Result<()> {
        parallel::for_each_part(data, bins, 50.0 * data.len() as f64, |_, rows| {
            let mut work = self.workspace()?;
            for row in rows.chunks_mut(bins) {
                work.signal.fill(0.0);
                work.signal.iter_mut().zip(&*row).for_each(|(to, value)| *to = value.wide());
                self.convolve(&mut work)?;
                row.iter_mut().zip(&work.signal).for_each(|(value, &filtered)| *value = T::of(filtered));
            }
            Ok(())
        })
    }
}
