//! The FFT of a real signal. Only half of its spectrum is stored, but any range of frequencies can be read or written,
//! by conjugate symmetry and periodicity.

use backray_core::fft::{ComplexToReal, FftNum, RealPlanner, RealToComplex};
use backray_core::runtime::memory;
use backray_core::{Error, Real, Result};
use num_complex::Complex;
use std::sync::Arc;

pub trait Number: Real + FftNum {}
impl<T: Real + FftNum> Number for T {}

/// The smallest length of at least `least` for which the FFT is fast.
pub fn fast_fft_length(least: usize) -> usize {
    [1, 3, 5, 9, 15, 27]
        .map(|odd| odd * least.div_ceil(odd).next_power_of_two().max(4))
        .into_iter()
        .fold(usize::MAX, usize::min)
}

pub struct RealFft<T> {
    forward: Arc<dyn RealToComplex<T>>,
    inverse: Arc<dyn ComplexToReal<T>>,
}

/// The buffers for a signal and its spectrum. A transform overwrites its input.
pub struct Signal<'a, T> {
    fft: &'a RealFft<T>,
    pub values: Vec<T>,
    half: Vec<Complex<T>>,
    scratch: Vec<Complex<T>>,
}

impl<T: Number> RealFft<T> {
    /// Plans the forward and the inverse FFT for a `length`, which must be even.
    pub fn new(length: usize) -> Self {
        let mut planner = RealPlanner::new();
        Self { forward: planner.forward(length), inverse: planner.inverse(length) }
    }

    pub fn signal(&self) -> Result<Signal<'_, T>> {
        let length = self.forward.len();
        Ok(Signal {
            fft: self,
            values: memory::zeros("a spectrum", length)?,
            half: memory::zeros("a spectrum", length / 2 + 1)?,
            scratch: memory::zeros(
                "a spectrum",
                self.forward.get_scratch_len().max(self.inverse.get_scratch_len()),
            )?,
        })
    }
}

fn failed(error: backray_core::fft::FftError) -> Error {
    Error::Numerical(error.to_string())
}

impl<T: Number> Signal<'_, T> {
    /// Sets `spectrum` to the transform of the values, at the frequencies from `first` on.
    pub fn transform(&mut self, first: isize, spectrum: &mut [Complex<T>]) -> Result<()> {
        let length = self.values.len();
        self.fft
            .forward
            .process_with_scratch(&mut self.values, &mut self.half, &mut self.scratch)
            .map_err(failed)?;
        let mut rest = spectrum;
        let mut frequency = first.rem_euclid(length as isize) as usize;
        while !rest.is_empty() {
            let run;
            (run, rest) = rest.split_at_mut((length / 2 - frequency % (length / 2)).min(rest.len()));
            if frequency < length / 2 {
                run.copy_from_slice(&self.half[frequency..][..run.len()]);
            } else {
                let mirrored = self.half[..=length - frequency].iter().rev();
                run.iter_mut().zip(mirrored).for_each(|(entry, mirror)| *entry = mirror.conj());
            }
            frequency = (frequency + run.len()) % length;
        }
        Ok(())
    }

    /// Twice the transpose of [`transform`](Self::transform): sets value j to 2·Re Σₖ spectrumₖ·exp(2πijk/length).
    pub fn synthesize(&mut self, first: isize, spectrum: &[Complex<T>]) -> Result<()> {
        let length = self.values.len();
        self.half.fill(Complex::default());
        let mut rest = spectrum;
        let mut frequency = first.rem_euclid(length as isize) as usize;
        while !rest.is_empty() {
            let run;
            (run, rest) = rest.split_at((length / 2 - frequency % (length / 2)).min(rest.len()));
            if frequency < length / 2 {
                self.half[frequency..].iter_mut().zip(run).for_each(|(sum, entry)| *sum += entry);
            } else {
                let mirrored = self.half[..=length - frequency].iter_mut().rev();
                mirrored.zip(run).for_each(|(sum, entry)| *sum += entry.conj());
            }
            frequency = (frequency + run.len()) % length;
        }
        // The zero frequency and the Nyquist frequency are their own mirror images.
        for frequency in [0, length / 2] {
            let real = self.half[frequency].re;
            self.half[frequency] = Complex::new(real + real, T::zero());
        }
        self.fft
            .inverse
            .process_with_scratch(&mut self.half, &mut self.values, &mut self.scratch)
            .map_err(failed)
    }
}
