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

/// When to stop before the limit. A rule that looks for a minimum returns the iterate at the minimum.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub enum StopRule {
    /// Never.
    #[default]
    None,
    /// DP: when ‖r‖ ≤ `taudelta`.
    Discrepancy {
        /// The noise's norm, times a safety factor.
        taudelta: f64,
    },
    /// ME, for simultaneous methods.
    MonotoneError {
        /// The noise's norm, times a safety factor.
        taudelta: f64,
    },
    /// NCP: when the residual stops becoming more like white noise.
    Ncp {
        /// The residual as a matrix, whose columns are analysed.
        res_dims: [usize; 2],
        /// The distance from white noise must exceed this many values before it; usually 2.
        smooth: usize,
    },
    /// The minimum of ‖r‖² + 2σ²t − σ²m, where t estimates the trace of the influence matrix.
    Upre {
        /// The standard deviation of one measurement.
        sigma: f64,
    },
    /// The minimum of ‖r‖²/(m − t)².
    Gcv,
    /// When ‖r‖² ≤ σ²(m − t).
    Cdp {
        /// The standard deviation of one measurement.
        sigma: f64,
    },
    /// The least error against [`Options::x_true`](crate::Options::x_true), for studies.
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
                // The iterate that it returns is before the limit, even where it holds at the limit.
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
