//! The settings of a search for the leftmost eigenvalue.

use crate::weights::Weights;
use backray_core::require;
use backray_core::{Precision, Result, check};

const DEFAULT_MAXDIM: usize = 60;
/// The largest subspace dimension whose dense eigenproblem is still quick.
const LARGEST_MAXDIM: usize = 500;

backray_core::named_enum! {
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

/// The settings of [`leftmost_eig`](crate::eigenvalues::leftmost_eig).
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The eigenvalue method; by default Krylov–Schur.
    pub method: Method,
    /// The residual norm ‖BAv − λv‖ to reach. The default is 5e-7 times the spectral radius.
    pub tol: Option<f64>,
    /// The dimension of the subspace after a restart; by default half of `maxdim`.
    pub mindim: Option<usize>,
    /// The dimension of the subspace before a restart; by default 60, or twice `mindim` if that is more. That many
    /// images are stored.
    pub maxdim: Option<usize>,
    /// The maximum number of restarts; by default 100, and 15 for the field of values.
    pub maxit: Option<usize>,
    /// The seed of the random start vector.
    pub seed: u64,
    /// The precision of the products and of the stored vectors.
    pub precision: Precision,
    /// The weights M and D of the matrix D·B·M·A whose eigenvalue is sought; by default identities.
    pub weights: Weights<'a>,
}

/// [`Options`], checked and with the defaults filled in.
pub struct Settings {
    pub tol: Option<f64>,
    pub mindim: usize,
    pub maxdim: usize,
    pub maxit: usize,
    pub seed: u64,
}

impl Settings {
    /// Checks the options for a matrix of order `n`.
    pub fn new(options: &Options<'_>, n: usize) -> Result<Self> {
        require!(n > 0, "A", "is empty");

        let twice_mindim = options.mindim.unwrap_or(0).saturating_mul(2);
        let maxdim = options.maxdim.unwrap_or(twice_mindim.max(DEFAULT_MAXDIM));
        require!(
            maxdim >= 4 && maxdim.min(n) <= LARGEST_MAXDIM,
            "maxdim",
            "must be from 4 to {LARGEST_MAXDIM}"
        );

        let mindim = options.mindim.unwrap_or(maxdim / 2);
        let most = maxdim - 2;
        require!((1..=most).contains(&mindim), "mindim", "must be from 1 to maxdim - 2, which is {most}");

        Ok(Self {
            tol: options.tol.map(|tol| check::positive("tol", tol)).transpose()?,
            mindim: mindim.min(n.saturating_sub(2)).max(1),
            maxdim: maxdim.min(n),
            maxit: options.maxit.unwrap_or(if options.method == Method::FieldOfValues { 15 } else { 100 }),
            seed: options.seed,
        })
    }

    pub fn tolerance(&self, rho: f64) -> f64 {
        self.tol.unwrap_or(5e-7 * rho)
    }
}
