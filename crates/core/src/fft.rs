//! Plans for fast Fourier transforms. The FFT crates are generic and large, so every plan is made here, and they are
//! compiled once.

pub use realfft::{ComplexToReal, FftError, FftNum, RealToComplex};
pub use rustfft::{Fft, FftDirection};
use std::sync::Arc;

/// Makes plans for real signals, and keeps them for the next request of the same length.
pub struct RealPlanner<T: FftNum>(realfft::RealFftPlanner<T>);

impl<T: FftNum> RealPlanner<T> {
    #[inline(never)]
    #[expect(clippy::new_without_default)]
    pub fn new() -> Self {
        Self(realfft::RealFftPlanner::new())
    }

    /// From a real signal to the first half of its spectrum.
    #[inline(never)]
    pub fn forward(&mut self, length: usize) -> Arc<dyn RealToComplex<T>> {
        self.0.plan_fft_forward(length)
    }

    /// From the first half of a spectrum to the real signal, times its length.
    #[inline(never)]
    pub fn inverse(&mut self, length: usize) -> Arc<dyn ComplexToReal<T>> {
        self.0.plan_fft_inverse(length)
    }
}

/// The plan of a complex transform.
#[inline(never)]
pub fn complex<T: FftNum>(length: usize, direction: FftDirection) -> Arc<dyn Fft<T>> {
    rustfft::FftPlanner::new().plan_fft(length, direction)
}

crate::compile_here!(T: FftNum => RealPlanner::<T>::new, RealPlanner::<T>::forward, RealPlanner::<T>::inverse, complex::<T>);
