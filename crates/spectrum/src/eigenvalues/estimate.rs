//! What is known about a spectrum, and the shift and relaxation that follow from it.

use super::options::Settings;
use super::ritz::Ritz;
use backray_core::Real;
use num_complex::Complex64;

/// An estimate of the leftmost eigenvalue. It can be given to a solver, for any data on the same operator.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The eigenvalue; of a conjugate pair, the one above the real axis.
    pub lambda: Complex64,
    /// Whether `residual` met the tolerance.
    pub converged: bool,
    /// ‖BAv − λv‖ for the unit vector v that goes with `lambda`.
    pub residual: f64,
    /// The pair was found to be matched, so that no eigenvalue is negative, whatever the doubt about `lambda`.
    pub matched: bool,
    /// The spectral radius.
    pub rho: f64,
    /// Approximations to other eigenvalues, from both ends of the spectrum.
    pub ritz: Vec<Complex64>,
    /// The applications of A or B that were spent.
    pub products: usize,
    /// The name of the weights that the estimate is for.
    pub weights: String,
    /// The number of unknowns of the operator that it is for.
    pub unknowns: usize,
}

impl Estimate {
    /// The shift α: twice the distance by which the spectrum reaches, or may reach, into the left half-plane.
    pub fn shift(&self) -> f64 {
        let doubt = if self.converged { 0.0 } else { self.residual };
        if self.matched { 0.0 } else { 2.0 * (doubt - self.lambda.re).max(0.0) }
    }

    /// The least of 2(Re λ + α)/|λ + α|² over the known eigenvalues: the iteration diverges from this ω on.
    /// Eigenvalues that the shift leaves in the left half-plane are passed over, as no ω helps them.
    pub fn relaxation_bound(&self, shift: f64) -> f64 {
        let shifted = self.ritz.iter().map(|value| value + shift).filter(|value| value.re > 1e-7 * self.rho);
        shifted
            .map(|value| 2.0 * value.re / value.norm_sqr())
            .reduce(f64::min)
            .unwrap_or(2.0 / (self.rho + shift))
    }

    /// The ω to use with this shift: 0.95 of its bound.
    pub fn relaxpar(&self, shift: f64) -> f64 {
        if self.rho + shift > 0.0 { 0.95 * self.relaxation_bound(shift) } else { 1.0 }
    }

    /// Keeps the first Ritz values, which know the far end of the spectrum best, and the newest.
    pub(super) fn record(&mut self, ritz: &Ritz, settings: &Settings) {
        self.ritz.truncate(settings.maxdim);
        self.ritz.extend(&ritz.values);
        self.rho = self.ritz.iter().map(|value| value.norm()).fold(self.rho, f64::max);
        self.lambda = ritz.theta();
    }

    /// The residual at which a search on a matrix of order `n` may stop, after so many restarts.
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

    /// Judges a residual that was measured with fresh products, against the one that the recurrences promised.
    /// True if it is time to stop.
    pub(super) fn settle(&mut self, measured: f64, settings: &Settings) -> bool {
        // The products themselves are then too coarse for more, as when a callback computes in single precision.
        let at_noise_floor = measured > 4.0 * self.residual;
        let may_settle_for_noise = settings.tol.is_none() && measured <= 1e-5 * self.rho;
        self.residual = measured;
        self.converged = measured <= settings.tolerance(self.rho) || (at_noise_floor && may_settle_for_noise);
        self.converged || at_noise_floor
    }
}
