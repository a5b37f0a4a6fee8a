//! The options of all solvers under one cover. A method *takes* its settings out of it, and what is then left draws
//! a warning: so an option cannot be dropped in silence by forgetting it.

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

/// Start from `Options::default()` and set fields. One warning names those that the method has no use for, except
/// bounds, a shift and the rule ME, which it refuses.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// A lower bound: one value, or one for each unknown.
    pub lbound: Option<&'a [f64]>,
    /// An upper bound, likewise.
    pub ubound: Option<&'a [f64]>,
    /// A weight w ≥ 0 on each ray's squared residual. Where it is 0 the ray is as if its row were absent, and b may
    /// hold NaN. The updates of row action heed only the zeros.
    pub ray_weights: Option<&'a [f64]>,
    /// For a projector: solves on a larger grid, and returns the part that was asked for.
    pub margin: Option<Margin>,
    /// The relaxation parameter.
    pub relaxpar: Relaxation<'a>,
    /// The stopping rule.
    pub stoprule: StopRule,
    /// How many iterations a minimum must stand. By default 7 for twin; for UPRE and GCV 7 or half the
    /// iterations so far; and for the oracle all that are left.
    pub slack: Option<usize>,
    /// The true solution, which gives [`Solution::error`](super::Solution::error).
    pub x_true: Option<&'a [f64]>,
    /// Called after each iteration with its number and the iterate; returns true to stop.
    pub callback: Option<&'a Callback<'a>>,
    /// Called after each iteration.
    pub progress: Option<&'a dyn Fn(Progress) -> Result<()>>,
    /// Leaves out the residual history where it would cost a product.
    pub skip_history: bool,
    /// Seeds every random choice.
    pub seed: u64,
    /// Simultaneous methods: the spectral radius of D·B·M·A, if it is known.
    pub rho: Option<f64>,
    /// By default `Auto` for shifted BA, and 0 for the rest.
    pub shift: Option<Shift<'a>>,
    /// The automatic shift's search. Its `maxit` is by default 23, which is about 1500 products.
    pub spectrum: eigenvalues::Options<'a>,
    /// The weights of `sirt`, shifted BA, CGLS, LSQR, LSMR and the block methods. Total variation takes a
    /// diagonal M.
    pub weights: Option<Weights<'a>>,
    /// Row and column action: this share of the largest squared norm is added to each. CGLS, LSQR and LSMR: the
    /// λ of the penalty λ²‖x‖².
    pub damp: f64,
    /// The order of rows, columns or blocks.
    pub order: Order<'a>,
    /// The number of views, for an operator that does not know it.
    pub views: Option<usize>,
    /// Kaczmarz on a projector: reorder each view so that rays which share no pixel run at once.
    pub parallel: bool,
    /// Twin: sweep down and up in each iteration.
    pub symmetric: bool,
    /// Column action: columns may rest from this iteration on (default 10).
    pub kbegin: Option<usize>,
    /// Column action: a column rests when its step is below this share of max|x| (default 1e-4).
    pub thr: Option<f64>,
    /// Column action: the most visits that a rest lasts (default a quarter of the limit).
    pub nunflag: Option<usize>,
    /// GMRES: restart after this many iterations (by default never).
    pub restart: Option<usize>,
    /// Mutual step: the tolerance of both its tests (default 1e-4).
    pub tol: Option<f64>,
    /// The blocks, or the number of ordered subsets. Twin, mutual step and total variation use none by default.
    pub blocks: Option<Blocks<'a>>,
    /// Block methods: the outer relaxation, by which a whole sweep is scaled (default 1).
    pub mu: Option<f64>,
    /// Total variation: the penalty's weight, as a share of max|Aᵀb| (default 3e-4).
    pub weight: Option<f64>,
    /// Total variation: chooses the weight that best predicts some rays from the others.
    pub auto_weight: bool,
    /// Total variation: rows, columns and perhaps slices, for an operator that does not know them.
    pub grid: Option<&'a [usize]>,
    /// As `views`, from a binding that passes it to every method, so that it draws no warning.
    #[doc(hidden)]
    pub known_views: Option<usize>,
    /// ME and NCP are those of version 1.
    #[doc(hidden)]
    pub looks_ahead: bool,
    /// The names of options that a binding found no place for.
    #[doc(hidden)]
    pub unplaced: &'a [&'a str],
}

impl Options<'_> {
    /// A shift of 0 asks for what a method without one does.
    pub(super) fn is_shifted(&self) -> bool {
        !matches!(self.shift, None | Some(Shift::Fixed(0.0)))
    }

    /// The names of those that are set. Those that are never named here serve every method.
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
        // An endless wait asks for what a method without one does.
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
