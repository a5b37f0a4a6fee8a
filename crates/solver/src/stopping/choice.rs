//! The rules that a caller can name.

use super::ahead::Ahead;
use super::cdp::Cdp;
use super::discrepancy::Discrepancy;
use super::gcv::Gcv;
use super::monotone_error::MonotoneError;
use super::ncp::Ncp;
use super::oracle::Oracle;
use super::upre::Upre;
use crate::driver::{Problem, Rule};
use backray_core::{Real, Result};

/// The rule that stops a run before the iteration limit. A rule that seeks a minimum returns the iterate at the
/// minimum.
///
/// Below, r is the residual with its ray weights, m is the number of rays whose weight is not 0, and t is an estimate
/// of the trace of the influence matrix, which takes a second run on perturbed data.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub enum StopRule {
    /// No rule: the run goes on to the iteration limit, unless the method stops by itself.
    #[default]
    None,
    /// The discrepancy principle (DP): stop when ‖r‖ ≤ `taudelta`.
    Discrepancy {
        /// τδ: the norm δ of the noise, times a safety factor τ.
        taudelta: f64,
    },
    /// The monotone error rule (ME), for simultaneous methods: stop when rₖ₋₁ᵀ(rₖ₋₁ + rₖ)/(2‖rₖ₋₁‖) ≤ `taudelta`.
    MonotoneError {
        /// τδ: the norm δ of the noise, times a safety factor τ.
        taudelta: f64,
    },
    /// The normalised cumulative periodogram (NCP): stop when the residual no longer gets closer to white noise.
    Ncp {
        /// The shape of the residual as a matrix, usually bins × views. Each column has its own periodogram.
        res_dims: [usize; 2],
        /// The run stops when the distance from white noise exceeds each of the last `smooth` distances; usually 2.
        smooth: usize,
    },
    /// The unbiased predictive risk estimate (UPRE): stop at the minimum of ‖r‖² + 2σ²t − σ²m.
    Upre {
        /// The standard deviation σ of the noise in one measurement.
        sigma: f64,
    },
    /// Generalised cross-validation (GCV): stop at the minimum of ‖r‖²/(m − t)².
    Gcv,
    /// The compensated discrepancy principle (CDP): stop when ‖r‖² ≤ σ²(m − t).
    Cdp {
        /// The standard deviation σ of the noise in one measurement.
        sigma: f64,
    },
    /// Stop at the least error against [`Options::x_true`](crate::Options::x_true), for studies.
    Oracle,
}

impl StopRule {
    /// The rule, checked and ready for a run; None if the caller names none.
    pub(crate) fn start<'p, T: Real>(
        self,
        problem: Problem<'p, T>,
        x_true: Option<&[f64]>,
        looks_ahead: bool,
    ) -> Result<Option<Box<dyn Rule<T> + 'p>>> {
        let m = problem.rays.live;
        Ok(Some(match self {
            Self::None => return Ok(None),
            Self::Discrepancy { taudelta } => Box::new(Discrepancy::new(taudelta, problem.limit)?),
            Self::MonotoneError { taudelta } if looks_ahead => {
                Box::new(Ahead { rule: MonotoneError::new(taudelta, &problem)?, first: 0 })
            }
            Self::Ncp { res_dims, .. } if looks_ahead => {
                // The rule returns the previous iterate, so it may also hold at the iteration limit.
                let endless = Problem { limit: usize::MAX, ..problem };
                Box::new(Ahead { rule: Ncp::new(res_dims, 1, &endless)?, first: 1 })
            }
            Self::MonotoneError { taudelta } => Box::new(MonotoneError::new(taudelta, &problem)?),
            Self::Ncp { res_dims, smooth } => Box::new(Ncp::new(res_dims, smooth, &problem)?),
            Self::Upre { sigma } => Box::new(Upre::new(sigma, m)?),
            Self::Gcv => Box::new(Gcv { m }),
            Self::Cdp { sigma } => Box::new(Cdp::new(sigma, m)?),
            Self::Oracle => Box::new(Oracle::new(x_true)?),
        }))
    }
}
