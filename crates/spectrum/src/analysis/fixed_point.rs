//! The limit of a BA iteration that starts from 0, if it converges (Dong et al., 2019, Theorems 2.2 and 3.2).

use super::dense::{self, Svd};
use backray_core::operator::{Direction, Operator};
use backray_core::{Result, check};
use faer::{ColRef, Mat};

/// The solution of (BA + αI)x = Bb within the range of B.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FixedPoint {
    /// The solution. If there is not exactly one, it is the least-squares solution of minimum norm.
    pub x: Vec<f64>,
    /// Whether there is exactly one solution for every b. Without a shift the condition is rank(BAB) = rank(B).
    pub unique: bool,
    /// Noise e in b moves the solution by at most this times ‖e‖. Without a shift it is the bound of Dong et al. (2019,
    /// Corollary 2.3), and with a shift the norm of (BA + αI)⁻¹B.
    pub noise_gain: f64,
}

/// The fixed point of the BA iteration for the data `b` and the shift α ≥ 0.
pub fn fixed_point(operator: &dyn Operator, b: &[f64], shift: f64) -> Result<FixedPoint> {
    check::finite_vector("b", b, operator.shape().0)?;
    check::non_negative("shift", shift)?;
    let (forward, back) =
        (dense::matrix(operator, Direction::Forward)?, dense::matrix(operator, Direction::Back)?);
    let n = forward.ncols();
    let range = Svd::new(back.as_ref())?;
    if range.values.is_empty() {
        return Ok(FixedPoint { x: vec![0.0; n], unique: true, noise_gain: 0.0 });
    }
    let (product, size) = (
        &back * &forward + Mat::<f64>::identity(n, n) * faer::Scale(shift),
        range.largest() * dense::norm(forward.as_ref())?,
    );
    // On an orthonormal basis of B's range, the rank test needs no third factor as in BAB.
    let restricted = Svd::relative_to((&product * &range.u).as_ref(), size)?;
    let (solver, unique) =
        (&range.u * restricted.solve(back.as_ref()), restricted.values.len() == range.values.len());
    let noise_gain = if shift == 0.0 && unique {
        let whole = Svd::relative_to(product.as_ref(), size)?;
        dense::norm(whole.solve(back.as_ref()).as_ref())?
            / Svd::new((whole.v.transpose() * &range.u).as_ref())?.smallest()
    } else {
        dense::norm(solver.as_ref())?
    };
    Ok(FixedPoint { x: (solver * ColRef::from_slice(b)).iter().copied().collect(), unique, noise_gain })
}
