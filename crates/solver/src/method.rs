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
    /// Row action, in [`Options::order`](super::Options::order).
    Kaczmarz = "kaczmarz" => kaczmarz::Kaczmarz,
    /// Row action down and then up; a sweep counts as two iterations.
    SymKaczmarz = "symkaczmarz" => symmetric_sweeps::SymKaczmarz,
    /// Row action in random order.
    RandKaczmarz = "randkaczmarz" => random_rows::RandKaczmarz,
    /// Column action, in [`Options::order`](super::Options::order).
    ColumnAction = "columnaction" => column_action::ColumnAction,
    /// The simultaneous iteration with [`Options::weights`](super::Options::weights), by default SART's.
    Sirt = "sirt" => sirt::Sirt::AnyWeights,
    /// Simultaneous, with [`Weighting::Landweber`].
    Landweber = "landweber" => sirt::Sirt::Named(Weighting::Landweber),
    /// Simultaneous, with [`Weighting::Cimmino`].
    Cimmino = "cimmino" => sirt::Sirt::Named(Weighting::Cimmino),
    /// Simultaneous, with [`Weighting::Cav`].
    Cav = "cav" => sirt::Sirt::Named(Weighting::Cav),
    /// Simultaneous, with [`Weighting::Drop`].
    Drop = "drop" => sirt::Sirt::Named(Weighting::Drop),
    /// Simultaneous, with [`Weighting::Sart`].
    Sart = "sart" => sirt::Sirt::Named(Weighting::Sart),
    /// Landweber's iteration with the automatic shift, which converges for an unmatched pair.
    ShiftedBa = "shifted_ba" => shifted_ba::ShiftedBa,
    /// Conjugate gradients for least squares, with weights and Tikhonov damping.
    Cgls = "cgls" => cgls::Cgls,
    /// LSQR, likewise.
    Lsqr = "lsqr" => lsqr::Lsqr,
    /// LSMR, likewise.
    Lsmr = "lsmr" => lsmr::Lsmr,
    /// GMRES on (AB + αI)y = b, with x = By.
    AbGmres = "ab_gmres" => ab_gmres::AbGmres,
    /// GMRES on (BA + αI)x = Bb.
    BaGmres = "ba_gmres" => ba_gmres::BaGmres,
    /// Kaczmarz down and up side by side, stopped where the two are closest.
    Twin = "twin" => twin::Twin,
    /// The same two, with the step lengths that bring them closest.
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
