//! The settings of the solvers. Each has one name and one meaning in every method that uses it.

use crate::Result;
use crate::operator::Weights;
use crate::spectrum::{self, Estimate};

/// The relaxation parameter ω.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum Relaxation<'a> {
    /// 1 for row action, 0.25 for column action, 0.7 for twin and mutual step, and 0.95 of the bound for the
    /// simultaneous methods.
    #[default]
    Default,
    /// This value.
    Fixed(f64),
    /// Simultaneous: line search.
    Line,
    /// Simultaneous: the diminishing rule Ψ₁ (Elfving, Nikazad and Hansen, 2010).
    Psi1,
    /// Ψ₁ times 2.
    Psi1Modified,
    /// The rule Ψ₂.
    Psi2,
    /// Ψ₂ times 1.5.
    Psi2Modified,
    /// The rule Ψ₃ (Nikazad and Karimpour, 2016), with its exponent r from 1 to 2.
    Psi3(f64),
    /// Row action: a function of (sweep − 1)·m + i, where sweeps and the row number i count from 1.
    Function(&'a dyn Fn(usize) -> Result<f64>),
}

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
    /// The least error against [`Options::x_true`], for studies.
    Oracle,
}

/// The shift α that is added to BA.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Shift<'a> {
    /// Estimate the leftmost eigenvalue, with [`Options::spectrum`]. For a matched operator this is 0.
    Auto,
    /// This value.
    Fixed(f64),
    /// As `Auto`, from an estimate made before.
    Estimated(&'a Estimate),
}

/// The order in which rows, columns or blocks are visited.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub enum Order<'a> {
    /// As they are numbered.
    #[default]
    Natural,
    /// Each view (or block) far from the last few, which converges much faster than consecutive angles.
    Spread,
    /// These, counted from 0; repeats and omissions are allowed.
    Listed(&'a [usize]),
}

/// A partition of the rows or columns.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Blocks<'a> {
    /// This many: consecutive and of nearly equal size, or for ordered subsets interleaved views.
    Count(usize),
    /// These, each a list of lines counted from 0.
    Listed(&'a [Vec<usize>]),
}

/// How far a solver has come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress {
    /// The iterations done.
    pub iteration: usize,
    /// The iteration limit.
    pub limit: usize,
    /// The residual's norm.
    pub resnorm: f64,
    /// The last ω, if the method has one.
    pub relaxpar: Option<f64>,
}

/// Sees each iterate, and returns true to stop.
type Callback<'a> = dyn Fn(usize, &[f64]) -> Result<bool> + 'a;

/// Start from `Options::default()` and set fields. A method ignores those that it has no use for, except
/// bounds and a shift, which it refuses.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// A lower bound: one value, or one for each unknown.
    pub lbound: Option<&'a [f64]>,
    /// An upper bound, likewise.
    pub ubound: Option<&'a [f64]>,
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
    pub spectrum: spectrum::Options<'a>,
    /// The weights of `sirt`, shifted BA, CGLS and the block methods.
    pub weights: Option<Weights<'a>>,
    /// Row and column action: this share of the largest squared norm is added to each. LSQR and LSMR: the λ of
    /// the penalty λ²‖x‖².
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
    /// The blocks, or the number of ordered subsets.
    pub blocks: Option<Blocks<'a>>,
    /// Block methods: the outer relaxation, by which a whole sweep is scaled (default 1).
    pub mu: Option<f64>,
    /// Total variation: the penalty's weight, as a share of max|Aᵀb| (default 3e-4).
    pub weight: Option<f64>,
    /// Total variation: rows, columns and perhaps slices, for an operator that does not know them.
    pub grid: Option<&'a [usize]>,
}
