//! Iterative methods. Each is one *step*; a shared driver saves iterates, stops, and keeps the history.
//!
//! ```
//! use backray::operator::DenseMatrix;
//! use backray::solver::{Method, Options, solve};
//!
//! let a = DenseMatrix::new((2, 2), vec![2.0, 1.0, 1.0, 3.0])?;
//! let mut options = Options::default();
//! options.lbound = Some(&[0.0]);
//! let solution = solve(Method::Kaczmarz, &a, &[4.0_f64, 7.0], &[60], None, &options)?;
//! assert!((solution.last()[1] - 2.0).abs() < 1e-9);
//! # Ok::<(), backray::Error>(())
//! ```

mod art;
mod bidiagonal;
mod block_column;
mod block_row;
mod block_weights;
mod blocks;
mod bounds;
mod cart;
mod cgls;
mod differences;
mod driver;
mod gmres;
mod growth;
mod lsmr;
mod lsqr;
mod mlem;
mod mutual_step;
mod ncp;
mod options;
mod order;
mod part;
mod partition;
mod problem;
pub(crate) mod relaxation;
mod shift;
mod sirt;
mod solution;
mod stopping;
mod sweep;
mod training;
mod tv;
mod twin;

pub use options::{Blocks, Options, Order, Progress, Relaxation, Shift, StopRule};
pub use solution::{Solution, Stop};
pub use training::{TrainedRule, train_dpme, train_relaxpar};

use crate::error::require;
use crate::operator::{Operator, Weighting, Weights, together};
use crate::{Real, Result};
use problem::{Problem, Step};

crate::check::named_enum! {
    /// An iterative method.
    Method, "method" {
        /// Row action, in [`Options::order`].
        Kaczmarz = "kaczmarz",
        /// Row action down and then up; a sweep counts as two iterations.
        SymKaczmarz = "symkaczmarz",
        /// Row action in random order.
        RandKaczmarz = "randkaczmarz",
        /// Column action, in [`Options::order`].
        ColumnAction = "columnaction",
        /// The simultaneous iteration with [`Options::weights`], by default SART's.
        Sirt = "sirt",
        /// Simultaneous, with [`Weighting::Landweber`].
        Landweber = "landweber",
        /// Simultaneous, with [`Weighting::Cimmino`].
        Cimmino = "cimmino",
        /// Simultaneous, with [`Weighting::Cav`].
        Cav = "cav",
        /// Simultaneous, with [`Weighting::Drop`].
        Drop = "drop",
        /// Simultaneous, with [`Weighting::Sart`].
        Sart = "sart",
        /// Landweber's iteration with the automatic shift, which converges for an unmatched pair.
        ShiftedBa = "shifted_ba",
        /// Conjugate gradients for least squares, optionally weighted.
        Cgls = "cgls",
        /// LSQR, with Tikhonov damping.
        Lsqr = "lsqr",
        /// LSMR, with Tikhonov damping.
        Lsmr = "lsmr",
        /// GMRES on (AB + αI)y = b, with x = By.
        AbGmres = "ab_gmres",
        /// GMRES on (BA + αI)x = Bb.
        BaGmres = "ba_gmres",
        /// Kaczmarz down and up side by side, stopped where the two are closest.
        Twin = "twin",
        /// The same two, with the step lengths that bring them closest.
        MutualStep = "mutual_step",
        /// A simultaneous step for each block of rows in turn.
        BlockRow = "block_row",
        /// A simultaneous step for each block of columns in turn.
        BlockColumn = "block_column",
        /// SART on ordered subsets of the views.
        OsSart = "os_sart",
        /// Expectation maximisation for Poisson data, optionally on ordered subsets.
        Mlem = "mlem",
        /// Least squares with a total-variation penalty.
        Tv = "tv",
    }
}

impl Method {
    /// The weights, if this is a simultaneous method.
    fn simultaneous<'a>(self, options: &Options<'a>) -> Option<Weights<'a>> {
        let named = |weighting| Some(Weights::Named(weighting));
        match self {
            Self::Sirt => options.weights.or(named(Weighting::Sart)),
            Self::ShiftedBa => options.weights.or(named(Weighting::Landweber)),
            Self::Landweber => named(Weighting::Landweber),
            Self::Cimmino => named(Weighting::Cimmino),
            Self::Cav => named(Weighting::Cav),
            Self::Drop => named(Weighting::Drop),
            Self::Sart => named(Weighting::Sart),
            _ => None,
        }
    }

    /// Refuses the settings that the method could only ignore, where that would change the problem.
    fn check(self, operator: &dyn Operator, options: &Options<'_>) -> Result<()> {
        let (name, simultaneous) = (self.name(), self.simultaneous(options).is_some());
        let gmres = matches!(self, Self::AbGmres | Self::BaGmres);
        let krylov = gmres || matches!(self, Self::Cgls | Self::Lsqr | Self::Lsmr);
        for (bound, given) in [("lbound", options.lbound), ("ubound", options.ubound)] {
            let takes_bounds = !(krylov || matches!(self, Self::MutualStep | Self::Mlem));
            require!(takes_bounds || given.is_none(), bound, "{name} does not take bounds");
        }
        let takes_shift = simultaneous || gmres || matches!(self, Self::BlockRow | Self::OsSart);
        require!(
            takes_shift || matches!(options.shift, None | Some(Shift::Fixed(0.0))),
            "shift",
            "has no meaning for {name}"
        );
        require!(
            simultaneous || !matches!(options.stoprule, StopRule::MonotoneError { .. }),
            "stoprule.type",
            "ME is for the simultaneous methods only, not for {name}"
        );
        require!(
            simultaneous || krylov || operator.collective().is_none(),
            "method",
            "{name} cannot run on a distributed operator"
        );
        Ok(())
    }

    /// Prepares the method, which may move `x` and note what it found in `solution`.
    fn start<'p, T: Real>(
        self,
        problem: &'p Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Result<Box<dyn Step<T> + 'p>> {
        Ok(match self {
            Self::Kaczmarz | Self::SymKaczmarz | Self::RandKaczmarz => {
                Box::new(art::Art::new(problem, solution)?)
            }
            Self::ColumnAction => Box::new(cart::Cart::new(problem, x, solution)?),
            Self::Sirt
            | Self::ShiftedBa
            | Self::Landweber
            | Self::Cimmino
            | Self::Cav
            | Self::Drop
            | Self::Sart => Box::new(sirt::Sirt::new(problem, x, solution)?),
            Self::Cgls => Box::new(cgls::Cgls::new(problem, x, solution)?),
            Self::Lsqr => Box::new(lsqr::Lsqr::new(problem, x, solution)?),
            Self::Lsmr => Box::new(lsmr::Lsmr::new(problem, x, solution)?),
            Self::AbGmres | Self::BaGmres => Box::new(gmres::Gmres::new(problem, x, solution)?),
            Self::Twin => Box::new(twin::Twin::new(problem, x, solution)?),
            Self::MutualStep => Box::new(mutual_step::MutualStep::new(problem, x, solution)?),
            Self::BlockRow | Self::OsSart => Box::new(block_row::BlockRow::new(problem, solution)?),
            Self::BlockColumn => Box::new(block_column::BlockColumn::new(problem, x, solution)?),
            Self::Mlem => Box::new(mlem::Mlem::new(problem, x, solution)?),
            Self::Tv => Box::new(tv::Tv::new(problem, x, solution)?),
        })
    }
}

/// Runs `method` on A·x ≈ b from `x0` (by default 0), in the precision of `b`.
///
/// `k` lists, in increasing order, the iterations to save; its last entry is the iteration limit. The twin and
/// mutual-step methods also accept a [`Solution::pair`] as `x0`.
pub fn solve<T: Real>(
    method: Method,
    a: &dyn Operator,
    b: &[T],
    k: &[usize],
    x0: Option<&[T]>,
    options: &Options<'_>,
) -> Result<Solution<T>> {
    together(a, || driver::run(&Problem::new(method, a, b, k, x0, options)?))
}
