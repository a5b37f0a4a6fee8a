//! How far a solution moves when A, its transpose and b are each perturbed.

use super::dense::{self, Svd};
use backray_core::operator::{Direction, Operator, Products, vector};
use backray_core::require;
use backray_core::{Result, check};
use faer::{Col, ColRef};

backray_core::named_enum! {
    /// The problem whose sensitivity [`perturbation_bound`] bounds.
    Perturbed, "kind" {
        /// The least-squares problem AᵀAx = Aᵀb (Elfving and Hansen, 2018, Proposition 1).
        LeastSquares = "least_squares",
        /// The minimum-norm problem AAᵀy = b with x = Aᵀy (Elfving and Hansen, 2018, Proposition 2).
        MinimumNorm = "minimum_norm",
        /// The Tikhonov problem (AᵀA + αI)x = Aᵀb (Dong et al., 2019, Theorem 3.3).
        Tikhonov = "tikhonov",
    }
}

/// The perturbations of b, A and Aᵀ. A field that is None is no perturbation.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Perturbation<'a> {
    /// The perturbation δb, which is added to the data b.
    pub db: Option<&'a [f64]>,
    /// The m×n perturbation E₁, which is added to A.
    pub e1: Option<&'a dyn Operator>,
    /// The n×m perturbation E₂, which is added to Aᵀ.
    pub e2: Option<&'a dyn Operator>,
}

/// A first-order bound on the change of the solution, as three terms to be summed: for δb, for E₁ and for E₂. `shift`
/// is the α of [`Perturbed::Tikhonov`].
pub fn perturbation_bound(
    problem: Perturbed,
    a: &dyn Operator,
    b: &[f64],
    perturbation: &Perturbation<'_>,
    shift: Option<f64>,
) -> Result<[f64; 3]> {
    let (m, n) = a.shape();
    check::finite_vector("b", b, m)?;
    perturbation.db.map(|db| check::finite_vector("db", db, m)).transpose()?;
    for (name, matrix, shape) in [("E1", perturbation.e1, (m, n)), ("E2", perturbation.e2, (n, m))] {
        require!(
            matrix.is_none_or(|matrix| matrix.shape() == shape),
            name,
            "must be {} x {}",
            shape.0,
            shape.1
        );
    }
    let alpha = if problem == Perturbed::Tikhonov {
        check::positive("shift", check::given("shift", shift, "the Tikhonov problem")?)?
    } else {
        0.0
    };
    let matrix = dense::matrix(a, Direction::Forward)?;
    let (svd, b) = (Svd::new(matrix.as_ref())?, ColRef::from_slice(b));
    let x = &svd.v * svd.coefficients(b, |sigma| sigma / (sigma * sigma + alpha));
    let norm_of = |matrix: Option<&dyn Operator>, vector: &Col<f64>| {
        let product = matrix
            .map(|matrix| matrix.times(Direction::Forward, &vector.iter().copied().collect::<Vec<_>>()))
            .transpose()?
            .unwrap_or_default();
        Ok::<_, backray_core::Error>(vector::dot(&product, &product).sqrt())
    };
    let (db, residual, smallest) =
        (perturbation.db.map(ColRef::from_slice), b - &matrix * &x, svd.smallest());
    let (noise, forward) = (db.map_or(0.0, |db| db.norm_l2()), norm_of(perturbation.e1, &x)?);
    Ok(match problem {
        Perturbed::LeastSquares => {
            let in_range = db.map_or(0.0, |db| svd.coefficients(db, |_| 1.0).norm_l2());
            [
                in_range / smallest,
                forward / smallest,
                norm_of(perturbation.e2, &residual)? / (smallest * smallest),
            ]
        }
        Perturbed::MinimumNorm => [
            noise / smallest,
            forward / smallest,
            norm_of(perturbation.e2, &(&svd.u * svd.coefficients(b, |sigma| sigma.powi(-2))))?,
        ],
        Perturbed::Tikhonov => [
            0.5 * noise / alpha.sqrt(),
            0.5 * forward / alpha.sqrt(),
            norm_of(perturbation.e2, &residual)? / alpha,
        ],
    })
}

/// A bound on the relative error that the shift α causes, when the exact data have the SVD coefficients uᵢᵀb = σᵢ^ν
/// (Dong et al., 2019, Theorem 3.4).
pub fn regularization_bound(a: &dyn Operator, shift: f64, nu: f64) -> Result<f64> {
    let (shift, nu) = (check::positive("shift", shift)?, check::non_negative("nu", nu)?);
    let ratio = shift.sqrt() / dense::norm(dense::matrix(a, Direction::Forward)?.as_ref())?;
    Ok((a.shape().1 as f64).sqrt() * ratio.powf((nu - 1.0).clamp(0.0, 2.0)))
}
