//! The options of all solvers, in one struct. A method *takes* its settings out of it, and any option that is left
//! draws a warning, so that none can be ignored silently.

use super::driver::{Callback, Progress};
use super::parameters::extent::Margin;
use super::parameters::order::Order;
use super::parameters::partition::Blocks;
use super::parameters::relaxation::Relaxation;
use super::parameters::shift::{self, Shift};
use super::stopping::StopRule;
use backray_core::{Precision, Result};
use backray_spectrum::eigenvalues;
use backray_spectrum::{Weight, Weighting, Weights};

/// The options of all solvers. Start from `Options::default()` and set fields.
///
/// One warning names the options that the method does not use. Bounds, a shift and the monotone error rule are errors
/// instead, for a method that does not support them.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// A lower bound on x: one value for all unknowns, or one for each.
    pub lbound: Option<&'a [f64]>,
    /// An upper bound on x: one value for all unknowns, or one for each.
    pub ubound: Option<&'a [f64]>,
    /// A weight w ≥ 0 on each ray's squared residual. A ray of weight 0 is left out, as if A had no such row, and its
    /// entry of b may be NaN. The updates of the row-action methods depend only on which weights are 0.
    pub ray_weights: Option<&'a [f64]>,
    /// For a projector: reconstructs on a grid that is larger by this margin, and crops the result to the projector's
    /// own grid. It is for objects that extend beyond the grid.
    pub margin: Option<Margin>,
    /// The relaxation parameter ω, or the rule that chooses it.
    pub relaxpar: Relaxation<'a>,
    /// The stopping rule.
    pub stoprule: StopRule,
    /// For a stopping rule that seeks a minimum: the number of further iterations without a lower value after which the
    /// run stops. The default is 7 for twin; for UPRE and GCV, 7 or half the iterations up to the minimum if that is
    /// more; and the oracle runs to the iteration limit.
    pub slack: Option<usize>,
    /// The true solution, which gives [`Solution::error`](super::Solution::error).
    pub x_true: Option<&'a [f64]>,
    /// Called after each iteration with its number and the iterate; returns true to stop.
    pub callback: Option<&'a Callback<'a>>,
    /// Called after each iteration with its number, the residual norm and the relaxation parameter.
    pub progress: Option<&'a dyn Fn(Progress) -> Result<()>>,
    /// Leaves out the history of the residual norm if it would cost an extra forward projection in each iteration.
    pub skip_history: bool,
    /// Seeds every random choice.
    pub seed: u64,
    /// Simultaneous methods: the spectral radius of D·B·M·A, if it is known.
    pub rho: Option<f64>,
    /// The shift α that is added to BA to make an unmatched iteration converge; by default `Auto` for shifted BA, and 0
    /// for the other methods.
    pub shift: Option<Shift<'a>>,
    /// The settings of the eigenvalue search behind [`Shift::Auto`]. Here `maxit` is by default 23, which is about 1500
    /// products.
    pub spectrum: eigenvalues::Options<'a>,
    /// The weights M and D of `sirt`, shifted BA, CGLS, LSQR, LSMR and the block methods. Total variation takes a
    /// diagonal M.
    pub weights: Option<Weights<'a>>,
    /// Row and column action: this fraction of the largest squared row or column norm is added to the denominator of
    /// each update. CGLS, LSQR and LSMR: the λ of the penalty λ²‖x‖².
    pub damp: f64,
    /// The order in which rows, columns or blocks are visited.
    pub order: Order<'a>,
    /// The number of views, for an operator that does not know it.
    pub views: Option<usize>,
    /// Kaczmarz on a projector: reorder each view so that rays which share no pixel are updated in parallel.
    pub parallel: bool,
    /// Twin: sweep down and up in each iteration.
    pub symmetric: bool,
    /// Column action: from this iteration on, a column may be flagged to rest, so that sweeps skip it (default 10).
    pub kbegin: Option<usize>,
    /// Column action: a column is flagged to rest when its step is below this fraction of max|x| (default 1e-4).
    pub thr: Option<f64>,
    /// Column action: the most visits for which a flagged column is skipped (default a quarter of the iteration limit).
    pub nunflag: Option<usize>,
    /// GMRES: restart after this many iterations (by default never).
    pub restart: Option<usize>,
    /// Mutual step: the tolerance of its two stopping tests, on the steps' angles to the difference of the two iterates
    /// and on their relative lengths (default 1e-4).
    pub tol: Option<f64>,
    /// The blocks, or the number of ordered subsets. Twin, mutual step and total variation use none by default.
    pub blocks: Option<Blocks<'a>>,
    /// Block methods: the outer relaxation parameter μ, by which the update of a whole sweep is scaled (default 1).
    pub mu: Option<f64>,
    /// Total variation: the regularisation parameter λ, as a fraction of max|Aᵀb| (default 3e-4).
    pub weight: Option<f64>,
    /// Total variation: chooses `weight` by cross-validation, as the value that best predicts held-out rays.
    pub auto_weight: bool,
    /// Total variation: the image's rows, columns and perhaps slices, for an operator that does not know them.
    pub grid: Option<&'a [usize]>,
    /// The number of views, from a binding that passes it to every method. Unlike `views`, it draws no warning if
    /// unused.
    #[doc(hidden)]
    pub known_views: Option<usize>,
    /// The rules ME and NCP look one iteration ahead, as in version 1 of AIR Tools.
    #[doc(hidden)]
    pub looks_ahead: bool,
    /// The names of options that a binding was given but has no field for. They are reported as ignored.
    #[doc(hidden)]
    pub unplaced: &'a [&'a str],
}

impl Options<'_> {
    /// Whether a shift other than 0 is asked for. A shift of 0 is what a method without shifts does anyway.
    pub(super) fn is_shifted(&self) -> bool {
        !matches!(self.shift, None | Some(Shift::Fixed(0.0)))
    }

    /// The names of the options that are set. Options that every method uses are never listed.
    pub(super) fn names(&self) -> Vec<&str> {
        let Self {
            lbound,
            ubound,
            ray_weights: _,
            margin,
            relaxpar,
            stoprule: _,
            slack,
            x_true: _,
            callback: _,
            progress: _,
            skip_history: _,
            seed: _,
            rho,
            shift: _,
            spectrum,
            weights,
            damp,
            order,
            views,
            parallel,
            symmetric,
            kbegin,
            thr,
            nunflag,
            restart,
            tol,
            blocks,
            mu,
            weight,
            auto_weight,
            grid,
            known_views: _,
            looks_ahead: _,
            unplaced,
        } = *self;
        let mut names = Vec::new();
        let mut note = |name, is_set: bool| names.extend(is_set.then_some(name));
        note("lbound", lbound.is_some());
        note("ubound", ubound.is_some());
        note("margin", margin.is_some_and(|margin| margin != Margin::NONE));
        note("relaxpar", !matches!(relaxpar, Relaxation::Default));
        // An unlimited slack is what a run that seeks no minimum does anyway.
        note("slack", slack.is_some_and(|slack| slack != usize::MAX));
        note("shift", self.is_shifted());
        note("rho", rho.is_some());
        note("eig", shift::is_search_set(&spectrum));
        note("eig.precision", spectrum.precision != Precision::default());
        note("eig.weights", !matches!(spectrum.weights, Weights::Named(Weighting::Landweber)));
        match weights {
            Some(Weights::Given(m, d)) => {
                note("M", !matches!(m, Weight::Identity));
                note("D", !matches!(d, Weight::Identity));
            }
            _ => note("weights", weights.is_some()),
        }
        note("damp", damp != 0.0);
        note("order", !matches!(order, Order::Natural));
        note("views", views.is_some());
        note("parallel", parallel);
        note("symmetric", symmetric);
        note("Kbegin", kbegin.is_some());
        note("THR", thr.is_some());
        note("Nunflag", nunflag.is_some());
        note("restart", restart.is_some());
        note("tol", tol.is_some());
        note("blocks", blocks.is_some());
        note("mu", mu.is_some());
        note("weight", weight.is_some() || auto_weight);
        note("grid", grid.is_some());
        names.extend(unplaced);
        names
    }
}
