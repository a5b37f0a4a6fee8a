//! The estimate of a spectrum, and the shift and relaxation parameter that follow from it.

use super::options::Settings;
use super::ritz::Ritz;
use backray_core::Real;
use num_complex::Complex64;

/// An estimate of the leftmost eigenvalue and the spectral radius of BA, or with weights of D·B·M·A. It can be given to
/// a solver, for any data on the same operator.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The leftmost eigenvalue λ. Of a conjugate pair, it is the one above the real axis.
    pub lambda: Complex64,
    /// Whether `residual` met the tolerance.
    pub converged: bool,
    /// The residual norm ‖BAv − λv‖ of the approximate unit eigenvector v.
    pub residual: f64,
    /// Whether B was found to be Aᵀ. No eigenvalue is then negative, however uncertain `lambda` is.
    pub matched: bool,
    /// The spectral radius ρ.
    pub rho: f64,
    /// The Ritz values: approximations to other eigenvalues, from both ends of the spectrum.
    pub ritz: Vec<Complex64>,
    /// The number of products with A or B that the estimate took.
    pub products: usize,
    /// The name of the weights that the estimate is for.
    pub weights: String,
    /// The number of unknowns of the operator that the estimate is for.
    pub unknowns: usize,
}

impl Estimate {
    /// The shift α: twice the distance by which the spectrum reaches, or may reach, into the left half-plane.
    pub fn shift(&self) -> f64 {
        let doubt = if self.converged { 0.0 } else { self.residual };
        if self.matched { 0.0 } else { 2.0 * (doubt - self.lambda.re).max(0.0) }
    }

    /// The relaxation parameter ω from which the iteration with the shift α diverges: the minimum of 2(Re
    /// λ + α)/|λ + α|² over the known eigenvalues λ. Eigenvalues that the shift leaves in the left half-plane are
    /// ignored, as no ω helps them.
    pub fn relaxation_bound(&self, shift: f64) -> f64 {
        let shifted = self.ritz.iter().map(|value| value + shift).filter(|value| value.re > 1e-7 * self.rho);
        shifted
            .map(|value| 2.0 * value.re / value.norm_sqr())
            .reduce(f64::min)
            .unwrap_or(2.0 / (self.rho + shift))
    }

    /// The recommended relaxation parameter ω for this shift: 0.95 of [`relaxation_bound`](Self::relaxation_bound).
    pub fn relaxpar(&self, shift: f64) -> f64 {
        if self.rho + shift > 0.0 { 0.95 * self.relaxation_bound(shift) } else { 1.0 }
    }

    /// Updates λ, ρ and the Ritz values. The first Ritz values are kept beside the newest, since they approximate the
    /// right end of the spectrum best.
    pub(super) fn record(&mut self, ritz: &Ritz, settings: &Settings) {
        self.ritz.truncate(settings.maxdim);
        self.ritz.extend(&ritz.values);
        self.rho = self.ritz.iter().map(|value| value.norm()).fold(self.rho, f64::max);
        self.lambda = ritz.theta();
    }

    /// The residual at which a search on a matrix of order `n` may stop, after `restarts` restarts.
    ///
    /// A null space can hide a negative eigenvalue −δ. Its eigenvector is about 1/√n of the start vector, so until the
    /// two are told apart the Ritz value is near 0, with a residual of only δ/√n. A Ritz value near 0 is therefore held
    /// to a smaller residual, as long as the precision and the restarts allow.
    pub(super) fn goal<T: Real>(&self, settings: &Settings, n: usize, restarts: usize) -> f64 {
        let tolerance = settings.tolerance(self.rho);
        if settings.tol.is_some() || self.lambda.norm() > tolerance || restarts == settings.maxit {
            return tolerance;
        }
        let rounding = 4.0 * T::epsilon().wide() * self.rho;
        (tolerance / (n as f64).sqrt()).max(rounding).min(tolerance)
    }

    /// Takes a residual that was measured with fresh products, and compares it with the one that the recurrences
    /// estimated. Returns true if the search should stop: it has converged, or rounding prevents further progress.
    pub(super) fn settle(&mut self, measured: f64, settings: &Settings) -> bool {
        // A residual far above its estimate means that the products are too inaccurate for more progress, as when a
        // callback computes in single precision.
        let at_noise_floor = measured > 4.0 * self.residual;
        let may_settle_for_noise = settings.tol.is_none() && measured <= 1e-5 * self.rho;
        self.residual = measured;
        self.converged = measured <= settings.tolerance(self.rho) || (at_noise_floor && may_settle_for_noise);
        self.converged || at_noise_floor
    }
}
