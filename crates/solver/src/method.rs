//! The table of methods.

use super::action::{column_action, kaczmarz, mutual_step, random_rows, symmetric_sweeps, twin};
use super::algorithm::Algorithm;
use super::block::{block_column, block_row, mlem, os_sart};
use super::krylov::{ab_gmres, ba_gmres, cgls, lsmr, lsqr};
use super::simultaneous::{shifted_ba, sirt};
use super::variational::tv;
use backray_core::Real;
use backray_spectrum::Weighting;

macro_rules! methods {
    ($($(#[$doc:meta])* $variant:ident = $name:literal => $algorithm:expr,)+) => {
        backray_core::named_enum! {
            /// An iterative method.
            Method, "method" { $($(#[$doc])* $variant = $name,)+ }
        }

        impl Method {
            pub(super) fn algorithm<T: Real>(self) -> &'static dyn Algorithm<T> {
                match self { $(Self::$variant => &$algorithm,)+ }
            }
        }
    };
}

methods! {
    /// Kaczmarz's method (ART), which visits the rows in [`Options::order`](super::Options::order).
    Kaczmarz = "kaczmarz" => kaczmarz::Kaczmarz,
    /// Symmetric Kaczmarz: a sweep down the rows and then up them, which counts as two iterations.
    SymKaczmarz = "symkaczmarz" => symmetric_sweeps::SymKaczmarz,
    /// Randomised Kaczmarz, which draws the rows with probabilities proportional to their squared norms.
    RandKaczmarz = "randkaczmarz" => random_rows::RandKaczmarz,
    /// Column action (coordinate descent), which visits the columns in [`Options::order`](super::Options::order).
    ColumnAction = "columnaction" => column_action::ColumnAction,
    /// The simultaneous iteration (SIRT) with [`Options::weights`](super::Options::weights), by default SART's.
    Sirt = "sirt" => sirt::Sirt::AnyWeights,
    /// Landweber's method: the simultaneous iteration with [`Weighting::Landweber`].
    Landweber = "landweber" => sirt::Sirt::Named(Weighting::Landweber),
    /// Cimmino's method: the simultaneous iteration with [`Weighting::Cimmino`].
    Cimmino = "cimmino" => sirt::Sirt::Named(Weighting::Cimmino),
    /// Component averaging: the simultaneous iteration with [`Weighting::Cav`].
    Cav = "cav" => sirt::Sirt::Named(Weighting::Cav),
    /// Diagonally relaxed orthogonal projections: the simultaneous iteration with [`Weighting::Drop`].
    Drop = "drop" => sirt::Sirt::Named(Weighting::Drop),
    /// SART on all rays at once: the simultaneous iteration with [`Weighting::Sart`].
    Sart = "sart" => sirt::Sirt::Named(Weighting::Sart),
    /// The shifted BA iteration: Landweber's iteration with the automatic shift, which converges for an unmatched pair.
    ShiftedBa = "shifted_ba" => shifted_ba::ShiftedBa,
    /// Conjugate gradients for least squares, with weights and Tikhonov damping.
    Cgls = "cgls" => cgls::Cgls,
    /// LSQR (Paige and Saunders, 1982) for least squares, with weights and Tikhonov damping.
    Lsqr = "lsqr" => lsqr::Lsqr,
    /// LSMR (Fong and Saunders, 2011) for least squares, with weights and Tikhonov damping.
    Lsmr = "lsmr" => lsmr::Lsmr,
    /// GMRES on (AB + αI)y = b, with x = By.
    AbGmres = "ab_gmres" => ab_gmres::AbGmres,
    /// GMRES on (BA + αI)x = Bb.
    BaGmres = "ba_gmres" => ba_gmres::BaGmres,
    /// The twin method: two Kaczmarz iterations, one down the rows and one up them, stopped where they are closest.
    Twin = "twin" => twin::Twin,
    /// The mutual-step method: Kaczmarz iterations down and up the rows, with the step lengths that bring them closest.
    MutualStep = "mutual_step" => mutual_step::MutualStep,
    /// A simultaneous step for each block of rows in turn.
    BlockRow = "block_row" => block_row::BlockRow,
    /// A simultaneous step for each block of columns in turn.
    BlockColumn = "block_column" => block_column::BlockColumn,
    /// SART on ordered subsets of the views.
    OsSart = "os_sart" => os_sart::OsSart,
    /// Expectation maximisation for Poisson data, optionally on ordered subsets.
    Mlem = "mlem" => mlem::Mlem,
    /// Least squares with a total-variation penalty.
    Tv = "tv" => tv::Tv,
}

impl Method {
    /// The iterations that one step counts as.
    #[doc(hidden)]
    pub fn stride(self) -> usize {
        self.algorithm::<f64>().stride()
    }
}
