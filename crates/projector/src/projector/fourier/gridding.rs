//! The gridding kernel, which interpolates an oversampled spectrum: the exponential of a semicircle, φ(z) = exp(β(√(1 −
//! z²) − 1)) on [−1, 1] (Barnett, Magland and af Klinteberg, 2019).

use backray_core::runtime::memory;
use backray_core::{Real, Result};
use std::f64::consts::PI;

/// The relative error is about this many times exp(−πw√(1 − 1/σ)), as measured on random images.
const ERROR_FACTOR: f64 = 6.0;
/// With less oversampling, the deapodisation would magnify the rounding errors at the image's rim.
const MIN_OVERSAMPLING: f64 = 1.5;
const MAX_OVERSAMPLING: f64 = 2.0;
/// The kernel widths to choose from, in cells. Each fills whole SIMD vectors.
const WIDTHS: [usize; 3] = [4, 8, 16];

#[derive(Debug, Clone, Copy)]
pub struct Gridding {
    /// The kernel's width w, in cells of the oversampled spectrum.
    pub width: usize,
    /// The oversampling factor σ.
    pub oversampling: f64,
    beta: f64,
}

impl Gridding {
    /// The narrowest kernel, and then the least oversampling, that meet the tolerance.
    pub fn new(tolerance: f64) -> Self {
        let exponent = (ERROR_FACTOR / tolerance).ln();
        let needed = |width: usize| 1.0 / (1.0 - (exponent / (PI * width as f64)).powi(2)).max(0.0);
        let width = WIDTHS.into_iter().find(|&width| needed(width) <= MAX_OVERSAMPLING).unwrap_or(WIDTHS[2]);
        let oversampling = needed(width).clamp(MIN_OVERSAMPLING, MAX_OVERSAMPLING);
        Self { width, oversampling, beta: 0.97 * PI * width as f64 * (1.0 - 0.5 / oversampling) }
    }

    /// The kernel φ at a distance in cells.
    fn at(&self, distance: f64) -> f64 {
        let z = 2.0 * distance / self.width as f64;
        (self.beta * ((1.0 - z * z).max(0.0).sqrt() - 1.0)).exp()
    }

    /// The deapodisation factor of each of `pixels` pixels along an axis: 1 over φ's Fourier transform, for a spectrum
    /// of `length` cells. Pixel `pixels`/2 is the origin.
    pub fn corrections<T: Real>(&self, pixels: usize, length: usize) -> Result<Vec<T>> {
        // With z = sin θ the integrand is smooth, and the midpoint rule converges quickly.
        let count = 2 * self.width + 8;
        let step = 0.5 * PI / count as f64;
        let half_width = 0.5 * self.width as f64;
        let nodes: Vec<_> = (0..count).map(|node| ((node as f64 + 0.5) * step).sin_cos()).collect();
        let weights: Vec<_> = nodes
            .iter()
            .map(|&(sin, cos)| 2.0 * half_width * step * cos * self.at(half_width * sin))
            .collect();
        let correction = |distance: usize| {
            let omega = 2.0 * PI * distance as f64 / length as f64 * half_width;
            let terms = nodes.iter().zip(&weights).map(|((sin, _), weight)| weight * (omega * sin).cos());
            T::of(1.0 / terms.sum::<f64>())
        };
        let by_distance = memory::collect("the grid", (0..pixels / 2 + 1).map(correction))?;
        memory::collect("the grid", (0..pixels).map(|pixel| by_distance[pixel.abs_diff(pixels / 2)]))
    }

    /// The weight of each of the kernel's W taps as a polynomial, which interpolates φ at the Chebyshev points.
    pub fn taps<T: Real, const W: usize>(&self) -> Taps<T, W> {
        let nodes: Vec<f64> =
            (0..W + 2).map(|k| 0.5 * (PI * (k as f64 + 0.5) / (W + 2) as f64).cos()).collect();
        let mut powers = vec![[T::zero(); W]; W + 2];
        for tap in 0..W {
            let weight = |offset: f64| self.at(tap as f64 - 0.5 * (W - 1) as f64 - offset);
            let coefficients = polynomial_through(&nodes, nodes.iter().map(|&node| weight(node)).collect());
            for (power, coefficient) in powers.iter_mut().zip(coefficients) {
                power[tap] = T::of(coefficient);
            }
        }
        let doubled = powers.iter().map(|power| power.map(|coefficient| [coefficient; 2])).collect();
        Taps { powers, doubled }
    }
}

/// The coefficients, lowest power first, of the polynomial that has these values at the nodes, by Newton's divided
/// differences.
fn polynomial_through(nodes: &[f64], mut values: Vec<f64>) -> Vec<f64> {
    let count = nodes.len();
    for order in 1..count {
        for i in (order..count).rev() {
            values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - order]);
        }
    }
    for order in (0..count - 1).rev() {
        for i in order..count - 1 {
            values[i] -= nodes[order] * values[i + 1];
        }
    }
    values
}

/// The weights of W cells, as polynomials in a point's offset from the middle of those cells.
pub struct Taps<T, const W: usize> {
    /// For each power of the offset, lowest first, its coefficient in each tap's weight.
    powers: Vec<[T; W]>,
    /// `powers` with each coefficient twice: once for the real part and once for the imaginary.
    doubled: Vec<[[T; 2]; W]>,
}

impl<T: Real, const W: usize> Taps<T, W> {
    #[inline(always)]
    pub fn weights(&self, offset: T) -> [T; W] {
        let powers = &self.powers[..W + 2];
        let mut weights = powers[W + 1];
        for power in powers[..=W].iter().rev() {
            for tap in 0..W {
                weights[tap] = weights[tap] * offset + power[tap];
            }
        }
        weights
    }

    #[inline(always)]
    pub fn doubled_weights(&self, offset: T) -> [[T; 2]; W] {
        let powers = &self.doubled[..W + 2];
        let mut weights = powers[W + 1];
        for power in powers[..=W].iter().rev() {
            for (weight, &coefficient) in weights.as_flattened_mut().iter_mut().zip(power.as_flattened()) {
                *weight = *weight * offset + coefficient;
            }
        }
        weights
    }
}
