//! Eigenvalues of BA, or of D·B·M·A, from products alone (Dong, Hansen, Hochstenbach and Riis, 2019).
//!
//! ```
//! use backray::operator::{DenseMatrix, Pair};
//! use backray::spectrum::{Options, leftmost_eig};
//! use std::sync::Arc;
//!
//! let a = DenseMatrix::new((2, 2), vec![1.0, 0.0, 0.0, 1.0])?;
//! let b = DenseMatrix::new((2, 2), vec![3.0, 0.0, 1.0, -0.5])?;
//! let estimate = leftmost_eig(&Pair::new(Arc::new(a), Arc::new(b))?, &Options::default())?;
//! assert!(estimate.converged && (estimate.lambda.re + 0.5).abs() < 1e-12);
//! # Ok::<(), backray::Error>(())
//! ```

pub(crate) mod basis;
mod estimate;
mod field_of_values;
mod jacobi_davidson;
mod krylov;
mod krylov_schur;
pub(crate) mod least_squares;
mod radius;
mod ritz;
pub(crate) mod rotation;
pub(crate) mod square;

pub use estimate::Estimate;
pub use num_complex::Complex64;
pub(crate) use radius::dominant;

use crate::error::require;
use crate::operator::factors::Factors;
use crate::operator::{Operator, Pairing, Weights, together};
use crate::{Precision, Real, Result, check};
use square::Square;

check::named_enum! {
    /// How the leftmost eigenvalue is found.
    #[derive(Default)]
    Method, "method" {
        /// Krylov–Schur (Stewart, 2002).
        #[default]
        KrylovSchur = "ks",
        /// The leftmost point of a projected field of values, after a fixed number of restarts.
        FieldOfValues = "fov",
        /// Jacobi–Davidson (Sleijpen and van der Vorst, 1996), without a preconditioner.
        JacobiDavidson = "jd",
    }
}

/// The settings of [`leftmost_eig`].
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The method.
    pub method: Method,
    /// The residual norm to reach. The default is 5e-7 times the spectral radius.
    pub tol: Option<f64>,
    /// The subspace's size after a restart; by default half of `maxdim`.
    pub mindim: Option<usize>,
    /// Its size before a restart; by default 60, or twice `mindim`. That many images are stored.
    pub maxdim: Option<usize>,
    /// The most restarts; by default 100, and 15 for the field of values.
    pub maxit: Option<usize>,
    /// Chooses the start vector.
    pub seed: u64,
    /// The precision of the products and of the stored vectors.
    pub precision: Precision,
    /// The matrix is D·B·M·A with these weights.
    pub weights: Weights<'a>,
}

/// [`Options`], checked and with the defaults filled in.
struct Settings {
    tol: Option<f64>,
    mindim: usize,
    maxdim: usize,
    maxit: usize,
    seed: u64,
}

impl Settings {
    /// The largest subspace whose dense eigenproblem is still quick.
    const LARGEST: usize = 500;

    fn new(options: &Options<'_>, order: usize) -> Result<Self> {
        require!(order > 0, "A", "is empty");
        let maxdim =
            options.maxdim.or(options.mindim.map(|mindim| mindim.saturating_mul(2).max(60))).unwrap_or(60);
        require!(
            maxdim >= 4 && maxdim.min(order) <= Self::LARGEST,
            "maxdim",
            "must be from 4 to {}",
            Self::LARGEST
        );
        let mindim = options.mindim.unwrap_or(maxdim / 2);
        require!(
            (1..=maxdim - 2).contains(&mindim),
            "mindim",
            "must be from 1 to maxdim - 2, which is {}",
            maxdim - 2
        );
        let maxit = options.maxit.unwrap_or(if options.method == Method::FieldOfValues { 15 } else { 100 });
        let tol = options.tol.map(|tol| check::positive("tol", tol)).transpose()?;
        let maxdim = maxdim.min(order);
        Ok(Self {
            tol,
            mindim: mindim.min(maxdim.saturating_sub(2)).max(1),
            maxdim,
            maxit,
            seed: options.seed,
        })
    }

    fn tolerance(&self, rho: f64) -> f64 {
        self.tol.unwrap_or(5e-7 * rho)
    }
}

/// The eigenvalue of BA with the least real part. Check [`Estimate::converged`]: on real scans the leftmost
/// eigenvalue can be too close to the cluster at 0 to be told apart.
pub fn leftmost_eig(operator: &dyn Operator, options: &Options<'_>) -> Result<Estimate> {
    fn run<T: Real>(operator: &dyn Operator, options: &Options<'_>) -> Result<Estimate> {
        let mut factors = Factors::<T>::new(operator, options.weights)?;
        let estimate = leftmost_of(&mut Square::weighted(operator, &mut factors)?, options)?;
        Ok(Estimate { matched: operator.pairing() == Pairing::Matched, ..estimate })
    }
    together(operator, || match options.precision {
        Precision::Single => run::<f32>(operator, options),
        Precision::Double => run::<f64>(operator, options),
    })
}

pub(crate) fn leftmost_of<T: Real>(square: &mut Square<'_, T>, options: &Options<'_>) -> Result<Estimate> {
    let settings = Settings::new(options, square.order())?;
    let mut estimate =
        Estimate { weights: options.weights.name().into(), unknowns: square.order(), ..Estimate::default() };
    match options.method {
        Method::KrylovSchur => krylov_schur::run(square, &settings, &mut estimate)?,
        Method::FieldOfValues => field_of_values::run(square, &settings, &mut estimate)?,
        Method::JacobiDavidson => jacobi_davidson::run(square, &settings, &mut estimate)?,
    }
    estimate.products = square.products();
    Ok(estimate)
}
