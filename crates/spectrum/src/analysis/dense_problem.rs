//! The small dense pair of Dong et al. (2019, §5.1).

use crate::analysis::dense::{norm, singular_vectors};
use backray_core::require;
use backray_core::runtime::random;
use backray_core::{Result, check};
use faer::Mat;
use std::f64::consts::PI;

/// An unmatched pair of square matrices A and B, with a known solution. The matrices are column-major.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct DenseProblem {
    /// The forward matrix A, with ‖A‖₂ = 1.
    pub a: Vec<f64>,
    /// The back matrix B, which is Aᵀ plus Gaussian noise.
    pub back: Vec<f64>,
    /// The exact solution: the two humps of Shaw's test problem (1972).
    pub x: Vec<f64>,
}

/// A test problem with a random n×n matrix A whose singular values fall geometrically from 1 to `smallest`, and whose
/// k-th singular vectors change sign k − 1 times (Hansen, 1995). `mismatch` is ‖B − Aᵀ‖₂.
pub fn dense_problem(n: usize, smallest: f64, mismatch: f64, seed: u64) -> Result<DenseProblem> {
    require!((2..=1024).contains(&n), "n", "must be from 2 to 1024, but is {n}");
    require!(
        smallest > 0.0 && smallest <= 1.0,
        "smallest",
        "must be above 0 and at most 1, but is {smallest}"
    );
    check::non_negative("mismatch", mismatch)?;
    let mut generator = random::generator(seed);
    // The singular vectors of a positive bidiagonal matrix have these sign changes. Its entries must vary little, or
    // else each vector is concentrated on a few entries, and a smooth solution has large coefficients on all of them.
    let spread = 4.0 * (n as f64).powf(-1.5);
    let bidiagonal = Mat::from_fn(n, n, |i, j| {
        if j == i || j == i + 1 { (spread * random::normal(&mut generator)).exp() } else { 0.0 }
    });
    let (u, _, v) = singular_vectors(bidiagonal.as_ref())?;
    let a = Mat::from_fn(n, n, |i, j| u[(i, j)] * smallest.powf(j as f64 / (n - 1) as f64)) * v.transpose();
    let noise = Mat::from_fn(n, n, |_, _| random::normal(&mut generator));
    let back = a.transpose() + &noise * faer::Scale(mismatch / norm(noise.as_ref())?);
    let humps = |t: f64| 2.0 * (-6.0 * (t - 0.8).powi(2)).exp() + (-2.0 * (t + 0.5).powi(2)).exp();
    let flat = |matrix: &Mat<f64>| (0..n).flat_map(|j| matrix.col_as_slice(j)).copied().collect();
    Ok(DenseProblem {
        a: flat(&a),
        back: flat(&back),
        x: (0..n).map(|i| humps((i as f64 + 0.5) * PI / n as f64 - 0.5 * PI)).collect(),
    })
}
