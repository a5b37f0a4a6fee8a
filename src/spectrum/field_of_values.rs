//! The leftmost point of a projected field of values (Dong et al., 2019, Algorithm 2).
//!
//! After `maxit` Krylov–Schur cycles it is the least eigenvalue of the symmetric part of the truncated matrix.
//! For a nearly normal matrix that lies close to the leftmost eigenvalue, and is found sooner.

use super::krylov::Krylov;
use super::ritz::{Ritz, did_not_converge};
use super::square::Square;
use super::{Estimate, Settings};
use crate::{Real, Result};

pub(super) fn run<T: Real>(
    square: &mut Square<'_, T>,
    settings: &Settings,
    estimate: &mut Estimate,
) -> Result<()> {
    let start = square.gaussian(settings.seed)?;
    let mut krylov = Krylov::new(square, start, settings.maxdim)?;
    for _ in 0..settings.maxit.max(1) {
        krylov.expand(settings.maxdim)?;
        let ritz = Ritz::new(krylov.matrix(), |value| value.re)?;
        estimate.record(&ritz, settings);
        krylov
            .truncate(ritz.schur_vectors(krylov.matrix(), 0..ritz.values.len(), settings.mindim).as_ref())?;
        if krylov.is_closed() {
            break;
        }
    }
    let matrix = krylov.matrix();
    let eigen =
        (matrix + matrix.transpose()).self_adjoint_eigen(faer::Side::Lower).map_err(did_not_converge)?;
    let (point, vector) = (0.5 * eigen.S()[0], eigen.U().col(0));
    // The point has converged only if it is an eigenvalue, with the vector that attains it.
    let pair = Ritz { values: vec![point.into()], vectors: vec![vec![vector.iter().copied().collect()]] };
    let promised = (matrix * vector - vector * faer::Scale(point)).norm_l2().hypot(krylov.residual(&pair, 0));
    (estimate.lambda, estimate.residual) = (point.into(), promised);
    if promised <= settings.tolerance(estimate.rho) {
        let measured = krylov.square.residual(estimate.lambda, &pair.first_vector(&krylov.basis)?)?;
        estimate.settle(measured, promised, settings);
    }
    Ok(())
}
