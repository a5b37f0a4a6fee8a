//! The leftmost point of a projected field of values (Dong et al., 2019, Algorithm 2).
//!
//! After `maxit` Krylov–Schur cycles it is the least eigenvalue of the symmetric part of the truncated matrix.
//! For a nearly normal matrix that lies close to the leftmost eigenvalue, and is found sooner.

use super::complex_vector::ComplexVector;
use super::estimate::Estimate;
use super::krylov::Krylov;
use super::options::Settings;
use super::ritz::{Ritz, Wanted};
use super::schur::did_not_converge;
use super::square::Square;
use backray_core::{Real, Result};
use faer::{Scale, Side};

pub fn run<T: Real>(c: &mut Square<'_, T>, settings: &Settings) -> Result<Estimate> {
    let start = c.gaussian(settings.seed)?;
    let mut krylov = Krylov::new(c, start, settings.maxdim)?;
    let mut estimate = Estimate::default();
    for _ in 0..settings.maxit.max(1) {
        krylov.expand(settings.maxdim)?;
        let mut ritz = Ritz::new(krylov.h(), Wanted::Leftmost)?;
        estimate.record(&ritz, settings);
        krylov.truncate(ritz.schur_vectors(settings.mindim)?)?;
        if krylov.is_invariant() {
            break;
        }
    }

    // ν is the least eigenvalue of (H + Hᵀ)/2, and y its vector.
    let h = krylov.h();
    let eigen = (h + h.transpose()).self_adjoint_eigen(Side::Lower).map_err(|_| did_not_converge())?;
    let nu = 0.5 * eigen.S()[0];
    let y = eigen.U().col(0);

    // It has converged only if (ν, Vy) is an eigenpair.
    let within_subspace = (h * y - y * Scale(nu)).norm_l2();
    let y = ComplexVector { re: y.iter().copied().collect(), im: None };
    estimate.lambda = nu.into();
    estimate.residual = within_subspace.hypot(krylov.estimated_residual(&y));
    if estimate.residual <= settings.tolerance(estimate.rho) {
        let measured = krylov.measured_residual(estimate.lambda, &y)?;
        estimate.settle(measured, settings);
    }
    Ok(estimate)
}
