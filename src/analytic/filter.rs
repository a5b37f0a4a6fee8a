//! The ramp filter and its windows.

use crate::runtime::{memory, parallel};
use crate::{Error, Real, Result};
use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

crate::check::named_enum! {
    /// The window on the ramp; each gives a smoother picture than the one before.
    #[derive(Default)]
    Filter, "filter" {
        /// No window.
        #[default]
        RamLak = "Ram-Lak",
        /// sin(w/2)/(w/2).
        SheppLogan = "Shepp-Logan",
        /// cos(w/2).
        Cosine = "cosine",
        /// 0.54 + 0.46·cos w.
        Hamming = "Hamming",
        /// (1 + cos w)/2.
        Hann = "Hann",
        /// No ramp either: plain backprojection.
        None = "none",
    }
}

/// A zero-padded convolution of each detector row.
pub struct Convolution {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    response: Vec<f64>,
}

fn failed(error: realfft::FftError) -> Error {
    Error::Numerical(error.to_string())
}

impl Convolution {
    /// From the ramp's value at each frequency up to half the `length`.
    pub fn new(length: usize, ramp: impl Fn(usize) -> f64, filter: Filter) -> Result<Self> {
        let window = |w: f64| match filter {
            Filter::SheppLogan if w > 0.0 => (0.5 * w).sin() / (0.5 * w),
            Filter::Cosine => (0.5 * w).cos(),
            Filter::Hamming => 0.54 + 0.46 * w.cos(),
            Filter::Hann => 0.5 + 0.5 * w.cos(),
            _ => 1.0,
        };
        let gain = |k: usize| {
            if filter == Filter::None { 1.0 } else { ramp(k) * window(TAU * k as f64 / length as f64) }
        };
        let (response, mut planner) = (
            memory::collect("the filter", (0..length / 2 + 1).map(|k| gain(k) / length as f64))?,
            RealFftPlanner::new(),
        );
        Ok(Self {
            forward: planner.plan_fft_forward(length),
            inverse: planner.plan_fft_inverse(length),
            response,
        })
    }

    /// The band-limited ramp for rows of `bins` at unit spacing, sampled in space so that its mean is right (Kak
    /// and Slaney, 1988). `arc` is the angle of a bin on a curved detector, else 0.
    pub fn ramp(bins: usize, arc: f64, filter: Filter) -> Result<Self> {
        let length = (2 * bins).next_power_of_two();
        let tap = |i: usize| match i.min(length - i) {
            0 => 0.25,
            k if k % 2 == 0 || k >= bins => 0.0,
            k => -(PI * if arc > 0.0 { (k as f64 * arc).sin().max(0.5 * arc) / arc } else { k as f64 })
                .powi(-2),
        };
        let (mut taps, mut spectrum) = (
            memory::collect("the filter", (0..length).map(tap))?,
            memory::zeros::<Complex64>("the filter", length / 2 + 1)?,
        );
        RealFftPlanner::new().plan_fft_forward(length).process(&mut taps, &mut spectrum).map_err(failed)?;
        Self::new(length, |k| spectrum[k].re, filter)
    }

    /// Filters each row of `bins` values in place. `weights(row, bin)` gives the factors before and after.
    pub fn apply<T: Real>(
        &self,
        data: &mut [T],
        bins: usize,
        weights: impl Fn(usize, usize) -> (f64, f64) + Sync,
    ) -> Result<()> {
        parallel::for_each_part(data, bins, 50.0 * data.len() as f64, |first, rows| {
            let (mut signal, mut after) =
                (memory::zeros("the filter", self.forward.len())?, memory::zeros("the filter", bins)?);
            let mut spectrum = memory::zeros::<Complex64>("the filter", self.response.len())?;
            for (row, values) in (first / bins..).zip(rows.chunks_mut(bins)) {
                signal.fill(0.0);
                for (bin, value) in values.iter().enumerate() {
                    let factors = weights(row, bin);
                    (signal[bin], after[bin]) = (factors.0 * value.wide(), factors.1);
                }
                self.forward.process(&mut signal, &mut spectrum).map_err(failed)?;
                spectrum.iter_mut().zip(&self.response).for_each(|(value, gain)| *value *= gain);
                self.inverse.process(&mut spectrum, &mut signal).map_err(failed)?;
                values
                    .iter_mut()
                    .zip(signal.iter().zip(&after))
                    .for_each(|(value, (filtered, factor))| *value = T::of(filtered * factor));
            }
            Ok(())
        })
    }
}
