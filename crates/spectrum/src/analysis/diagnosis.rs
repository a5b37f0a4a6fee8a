//! Whether the iteration on a projector pair (A, B) converges, and what to do if it does not.

use crate::eigenvalues::{self, Estimate};
use backray_core::operator::space::Space;
use backray_core::operator::{Axis, Direction, Operator, Products, mismatch, together};
use backray_core::runtime::memory;
use backray_core::{Precision, Real, Result};

/// The number of random probe vectors for each estimated norm, which is then accurate to a few percent.
const PROBES: usize = 24;
/// A pair counts as matched up to this relative mismatch, which single-precision rounding alone can cause.
const MAX_MATCHED_MISMATCH: f64 = 1e-5;
/// An error that has grown by this factor has blown up.
const BLOWUP_GROWTH: f64 = 100.0;

/// The result of [`diagnose`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// The relative mismatch ‖B − Aᵀ‖/‖A‖, in the Frobenius norm.
    pub mismatch: f64,
    /// The nonsymmetry ‖(C − Cᵀ)/2‖/‖C‖ of C = BA. None unless the operator can apply both Aᵀ and Bᵀ.
    pub nonsymmetry: Option<f64>,
    /// The nonnormality ‖CCᵀ − CᵀC‖/‖C‖² of C = BA. None unless the operator can apply both Aᵀ and Bᵀ.
    pub nonnormality: Option<f64>,
    /// The spectral radius and the leftmost eigenvalue of BA. A solver takes this as `Shift::Estimated`.
    pub estimate: Estimate,
    /// The recommended shift α.
    pub shift: f64,
    /// The recommended relaxation parameter ω for that shift.
    pub relaxpar: f64,
    /// The number of iterations in which the unshifted iteration multiplies an error by 100; infinite unless it is
    /// known to diverge.
    pub blowup: f64,
    /// The findings in plain words.
    pub verdict: String,
}

/// Finds out whether the iteration on a pair (A, B) converges, and which shift and relaxation parameter to use. The
/// leftmost eigenvalue of BA is computed by [`leftmost_eig`](eigenvalues::leftmost_eig).
pub fn diagnose(operator: &dyn Operator, options: &eigenvalues::Options<'_>) -> Result<Report> {
    together(operator, || examine(operator, options))
}

fn examine(operator: &dyn Operator, options: &eigenvalues::Options<'_>) -> Result<Report> {
    let mut estimate = eigenvalues::leftmost_eig(
        operator,
        &eigenvalues::Options { maxit: options.maxit.or(Some(40)), ..*options },
    )?;
    let (mismatch, departures) = match options.precision {
        Precision::Single => {
            (mismatch::<f32>(operator, PROBES, options.seed)?, departures::<f32>(operator, options.seed)?)
        }
        _ => (mismatch::<f64>(operator, PROBES, options.seed)?, departures::<f64>(operator, options.seed)?),
    };
    estimate.matched |= mismatch <= MAX_MATCHED_MISMATCH;
    let (lambda, shift) = (estimate.lambda, estimate.shift());
    let relaxpar = estimate.relaxpar(shift);
    let is_negative = !estimate.matched && lambda.re < -estimate.residual.max(1e-12 * estimate.rho);
    let blowup = if is_negative {
        (BLOWUP_GROWTH.ln() / (1.0 - lambda * (1.9 / estimate.rho)).norm().ln()).ceil()
    } else {
        f64::INFINITY
    };

    let value = if lambda.im == 0.0 {
        format!("{:.4e}", lambda.re)
    } else {
        format!("{:.4e} +/- {:.4e}i", lambda.re, lambda.im)
    };
    let doubt = if estimate.converged {
        String::new()
    } else {
        format!(" (not converged: its residual is {:.1e})", estimate.residual)
    };
    let unmatched = format!(
        "B differs from the transpose of A by {:.3}%. The leftmost eigenvalue is {value}{doubt}, and the spectral radius {:.4e}.",
        100.0 * mismatch,
        estimate.rho
    );
    let advice = format!("Use the shift {shift:.4e} with relaxpar {relaxpar:.4e}.");
    let verdict = if estimate.matched {
        format!(
            "B is the transpose of A. The iteration converges with relaxpar {relaxpar:.4e}, and needs no shift."
        )
    } else if is_negative {
        format!(
            "{unmatched}\nThe plain iteration diverges: it blows up after roughly {blowup} iterations.\n{advice}"
        )
    } else if shift == 0.0 {
        format!(
            "{unmatched}\nThe plain iteration converges with relaxpar {relaxpar:.4e}, and needs no shift."
        )
    } else {
        let safe = (BLOWUP_GROWTH.ln() * estimate.rho / (1.9 * estimate.residual.max(shift))).floor();
        format!(
            "{unmatched}\nThat is too close to 0 to tell its sign. If the plain iteration diverges, it takes more than about {safe} iterations.\n{advice}"
        )
    };
    let (nonsymmetry, nonnormality) = departures.unzip();
    Ok(Report { mismatch, nonsymmetry, nonnormality, estimate, shift, relaxpar, blowup, verdict })
}

/// The nonsymmetry and the nonnormality of BA, from random probes. They are exact if there are so few unknowns that
/// every unit vector can be a probe.
fn departures<T: Real>(operator: &dyn Operator, seed: u64) -> Result<Option<(f64, f64)>> {
    if !operator.has_transpose(Direction::Forward) || !operator.has_transpose(Direction::Back) {
        return Ok(None);
    }
    let ((m, n), space) = (operator.shape(), Space::of(operator));
    let plain = |x: &[T]| operator.times(Direction::Back, &operator.times(Direction::Forward, x)?);
    let transposed = |x: &[T]| {
        let (mut data, mut image) = (memory::zeros("a data vector", m)?, memory::zeros("an image", n)?);
        operator.apply_transposed(Direction::Back, 1, T::buffers(x, &mut data))?;
        operator.apply_transposed(Direction::Forward, 1, T::buffers(&data, &mut image)).map(|()| image)
    };
    let is_exact = n <= 4 * PROBES && operator.collective().is_none();
    let (mut size, mut skew, mut commutator) = (0.0, 0.0, 0.0);
    for which in 0..if is_exact { n } else { PROBES } {
        let z = if is_exact {
            (0..n).map(|j| T::of(f64::from(u8::from(j == which)))).collect()
        } else {
            space.gaussian(Axis::Column, n, seed.wrapping_add(100 + which as u64))?
        };
        let (cz, ctz) = (plain(&z)?, transposed(&z)?);
        size += space.dot(&cz, &cz)?;
        skew += space.distance(&cz, &ctz)?.powi(2) / 4.0;
        commutator += space.distance(&plain(&ctz)?, &transposed(&cz)?)?.powi(2);
    }
    let probes = if is_exact { 1.0 } else { PROBES as f64 };
    Ok(Some(if size > 0.0 {
        ((skew / size).sqrt(), (commutator * probes).sqrt() / size)
    } else {
        (0.0, 0.0)
    }))
}
