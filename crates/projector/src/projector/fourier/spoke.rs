//! The Fourier slice theorem for one view: the projection's spectrum is the image's spectrum X along a *spoke*, a
//! radial line from the origin.
//!
//! If the pixel at p falls on the bin u₀ + g·p, and the view is made periodic over L bins, then its m-th harmonic is
//! X(m·g/L)·exp(−2πi·m·u₀/L)·H/L, times a pixel's area over the gap between rays. H is the frequency response of the
//! image's basis functions.

use backray_core::Real;
use backray_kernels::exact::plane::Plane;
use backray_kernels::exact::plane::beam::{Beam, indices_between};
use backray_kernels::model::arithmetic::Rounding;
use num_complex::Complex;
use std::f64::consts::{PI, TAU};
use std::ops::Range;

/// H falls from 1 to 0 within this many cycles per pixel on either side of ½. A sharp edge would make each pixel ring
/// across the whole detector. Since H(f) + H(1 − f) = 1, a ray along a line of pixel centres sums just those pixels.
const ROLL_OFF: f64 = 1.0 / 16.0;
/// The frequency at which H reaches 0, in cycles per pixel.
pub const HIGHEST_FREQUENCY: f64 = 0.5 + ROLL_OFF;
/// The gap between the grid's projection and its periodic copy, in pixels. A pixel's weight at that distance is below
/// 1e-4.
const GUARD_PIXELS: f64 = 24.0;

#[derive(Debug)]
pub struct Spoke {
    /// The bins whose rays meet the grid; the others are 0.
    pub bins: Range<usize>,
    /// The number of the view's harmonics that lie below [`HIGHEST_FREQUENCY`].
    pub harmonics: usize,
    /// The step from one harmonic to the next, in cells of the oversampled spectrum. Its first component is not
    /// negative.
    pub step: [f64; 2],
    /// Whether `step` is opposite to g, so that X is conjugated.
    is_reversed: bool,
    /// The larger component of g/L in magnitude, in cycles per pixel.
    cycles_per_harmonic: f64,
    /// The phase shift per harmonic in cycles, u₀/L, with u₀ counted from the first of `bins`.
    delay: f64,
    /// A pixel's area over the gap between rays, divided by L.
    scale: f64,
}

/// The shortest period L, in bins, that keeps the grid's projection clear of its periodic copies. It does not depend on
/// the view's angle, so a block of views has the same matrix rows as the whole scan.
pub fn least_period(plane: &Plane, beam: &Beam) -> f64 {
    let bins_per_length =
        (beam.across.gradient[0] / plane.pixel[0]).hypot(beam.across.gradient[1] / plane.pixel[1]);
    let diagonal = (plane.size[0] as f64 * plane.pixel[0]).hypot(plane.size[1] as f64 * plane.pixel[1]);
    bins_per_length * (diagonal + GUARD_PIXELS * plane.pixel[0].max(plane.pixel[1])) + 2.0
}

impl Spoke {
    /// The spoke of one view, in an oversampled spectrum of these `lengths` for which pixel `size`/2 is the origin.
    pub fn new(plane: &Plane, beam: &Beam, period: usize, lengths: [usize; 2]) -> Self {
        let g = beam.across.gradient;
        let period = period as f64;
        let bins_per_pixel = g[0].abs().max(g[1].abs());
        let centre = beam.across.at_centre + plane.middle_bin();
        // A ray that only clips a corner is left out: its weights would be mostly ringing.
        let reach = beam.across.max_change([plane.middle(0), plane.middle(1)]) + 0.500_001 * bins_per_pixel;
        let bins = indices_between(centre - reach, centre + reach, plane.bins);
        let origin = [0, 1].map(|axis| (plane.size[axis] / 2) as f64 - plane.middle(axis));
        let u_0 = beam.across.at(origin) + plane.middle_bin() - bins.start as f64;
        let sign = 1.0_f64.copysign(g[0]);
        let cycles_per_harmonic = bins_per_pixel / period;
        Self {
            harmonics: if bins.is_empty() {
                0
            } else {
                (HIGHEST_FREQUENCY / cycles_per_harmonic).ceil() as usize
            },
            bins,
            step: [0, 1].map(|axis| sign * g[axis] / period * lengths[axis] as f64),
            is_reversed: sign < 0.0,
            cycles_per_harmonic,
            delay: u_0 / period,
            scale: plane.area_over_gap(beam.across) / period,
        }
    }

    /// The cell of the spectrum just below a harmonic along one axis, and the harmonic's offset from the midpoint
    /// between that cell and the next.
    #[inline(always)]
    pub fn cell(&self, axis: usize, harmonic: f64) -> (i32, f64) {
        let between = harmonic * self.step[axis] - 0.5;
        let rounded = between + f64::MAGIC;
        (rounded.above_magic(), between - (rounded - f64::MAGIC))
    }

    /// The first harmonic whose cell along axis 0 is `line` or beyond.
    pub fn first_from(&self, line: isize) -> usize {
        let is_before = |harmonic: usize| (self.cell(0, harmonic as i64 as f64).0 as isize) < line;
        let mut first = ((line as f64 / self.step[0]) as usize).min(self.harmonics);
        while first > 0 && !is_before(first - 1) {
            first -= 1;
        }
        while first < self.harmonics && is_before(first) {
            first += 1;
        }
        first
    }

    /// Turns the image's spectrum along the spoke into the view's spectrum, with harmonic 0 halved; or applies the
    /// transpose. With `interpolation_period`, which is L, H also includes the response of linear interpolation between
    /// bins.
    pub fn apply_response<T: Real>(
        &self,
        spectrum: &mut [Complex<T>],
        is_transposed: bool,
        interpolation_period: Option<usize>,
    ) {
        // conj(X)·f is conj(X·conj(f)), and its transpose is conj(Y)·f.
        let turn = if is_transposed && !self.is_reversed { TAU } else { -TAU };
        let rotation = Complex::cis(turn * self.delay);
        let mut phase = Complex::new(self.scale, 0.0);
        for (m, value) in spectrum.iter_mut().enumerate() {
            let past_half =
                ((m as i64 as f64 * self.cycles_per_harmonic - 0.5) * (1.0 / ROLL_OFF)).clamp(-1.0, 1.0);
            let mut response = 0.5 - 0.25 * past_half * (3.0 - past_half * past_half);
            if m == 0 {
                response = 0.5;
            } else if let Some(period) = interpolation_period {
                let angle = PI * m as f64 / period as f64;
                response *= (angle.sin() / angle).powi(2);
            }
            let factor = Complex::new(T::of(phase.re * response), T::of(phase.im * response));
            *value = factor * if self.is_reversed { value.conj() } else { *value };
            phase *= rotation;
        }
    }
}
