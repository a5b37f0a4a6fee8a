//! The entry point of all solvers. It checks the arguments once, and builds the problem, the plan and the run.

use super::algorithm::{Accepts, Algorithm};
use super::driver::{
    Bounds, DIVERGING, Needs, Observers, Patience, Perturbation, Plan, Probe, Problem, Rays, Run, Solution,
    iterate,
};
use super::margin::{Framed, Signs};
use super::method::Method;
use super::options::Options;
use super::parameters::shift::Shift;
use super::stopping::StopRule;
use backray_core::operator::space::Space;
use backray_core::operator::{
    Arrays, Axis, Combination, Operator, StoredRows, flatten, rays_per_view, together,
};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Real, Result, check};
use ndarray::{ArrayViewD, AsArray, Dimension};
use std::borrow::Cow;
use std::cell::Cell;
use std::time::Instant;

/// Runs `method` on A·x ≈ b from `x0` (by default 0), in the precision of `b`.
///
/// `k` lists, in increasing order, the iterations to save, of which 0 is the start; its last entry is the iteration
/// limit. The twin and mutual-step methods also accept a [`Solution::pair`] as `x0`.
#[inline(never)]
pub fn solve<T: Real>(
    method: Method,
    a: &dyn Operator,
    b: &[T],
    k: &[usize],
    x0: Option<&[T]>,
    options: &Options<'_>,
) -> Result<Solution<T>> {
    together(a, || {
        let started = Instant::now();
        let solution = check_and_run(method, a, b, k, x0, *options)?;
        let timetaken = started.elapsed().as_secs_f64();
        Ok(Solution { sizes: a.sizes(Axis::Column), timetaken, ..solution })
    })
}

/// Runs `method` like [`solve`], on `ndarray` arrays that are indexed as in [`Arrays`]. [`Solution::image`] gives the
/// result as such an array.
pub fn solve_array<'b, T: Real, D: Dimension>(
    method: Method,
    a: &dyn Operator,
    b: impl AsArray<'b, T, D>,
    k: &[usize],
    x0: Option<ArrayViewD<'_, T>>,
    options: &Options<'_>,
) -> Result<Solution<T>> {
    together(a, || {
        let b = flatten("b", b.into().into_dyn(), &a.sizes(Axis::Row))?;
        let x0 = x0.map(|x0| flatten("x0", x0, &a.sizes(Axis::Column))).transpose()?;
        solve(method, a, &b, k, x0.as_deref(), options)
    })
}

fn check_and_run<T: Real>(
    method: Method,
    a: &dyn Operator,
    b: &[T],
    k: &[usize],
    x0: Option<&[T]>,
    mut options: Options<'_>,
) -> Result<Solution<T>> {
    let algorithm = method.algorithm::<T>();
    let accepts = algorithm.accepts();
    let (m, n) = a.shape();
    let space = Space::of(a);
    require!(
        space.whole_length(Axis::Row, m) > 0 && space.whole_length(Axis::Column, n) > 0,
        "A",
        "is empty"
    );
    refuse_the_unaccepted(method.name(), accepts, a, &options)?;
    let rays = Rays::new(a, options.ray_weights)?;
    let b = if algorithm.is_drop_in() { rays.cleaned_where_unseen(a, b)? } else { rays.cleaned("b", b, m)? };
    let limit = iteration_limit(k, algorithm.stride())?;
    if let Some(x0) = x0 {
        let is_pair = accepts.two_starts && x0.len() == 2 * n;
        check::finite_vector("x0", x0, if is_pair { 2 * n } else { n })?;
    }
    if let Some(x_true) = options.x_true {
        check::finite_vector("x_true", x_true, n)?;
    }
    let framed = Framed::take(a, &b, &mut options)?;
    let wants_advice = framed.is_none() && options.margin.is_none() && !algorithm.is_drop_in();
    let signs = a.geometry().filter(|_| wants_advice).map(|geometry| Signs::of(geometry, &b)).transpose()?;
    let call = Call { method, b, rays: &rays, k, limit };
    if let Some(framed) = framed {
        let solve =
            |x0: Option<&[T]>, options: Options<'_>| call.pose_and_run(&*framed.operator, x0, options);
        return framed.solve(x0, options, accepts.lists_unknowns, solve);
    }
    let mut solution = call.pose_and_run(a, x0, options)?;
    // No advice about a margin after divergence, which also makes the image's rim bright.
    let diverges = solution.warnings.iter().any(|warning| warning.id == DIVERGING);
    let signs = signs.filter(|_| !diverges);
    let warning = signs.and_then(|signs| signs.warning(solution.last()));
    solution.warnings.extend(warning);
    Ok(solution)
}

/// The checked arguments that do not depend on the grid.
struct Call<'a, T: Real> {
    method: Method,
    b: Cow<'a, [T]>,
    rays: &'a Rays<'a>,
    k: &'a [usize],
    limit: usize,
}

impl<T: Real> Call<'_, T> {
    fn pose_and_run(
        self,
        a: &dyn Operator,
        x0: Option<&[T]>,
        mut options: Options<'_>,
    ) -> Result<Solution<T>> {
        let Self { method, mut b, rays, k, limit } = self;
        let algorithm = method.algorithm::<T>();
        let bounds = Bounds::new(options.lbound.take(), options.ubound.take(), a.shape().1)?;
        let view_rows = a.views()?;
        // A column of selected views is cut out of the whole scan's. As a block, they are a projector of their own.
        let wants_block =
            algorithm.accepts().lists_unknowns && a.geometry().is_none() && !view_rows.is_empty();
        let block = if wants_block { a.row_block(&memory::collect("A", 0..b.len())?)? } else { None };
        let with_rows = StoredRows::if_needed(a);
        let unscaled = with_rows.as_ref().map_or(block.as_deref().unwrap_or(a), |with_rows| with_rows);
        let is_scaled = rays.w().is_some() && !algorithm.accepts().ray_weights;
        let scaled = is_scaled.then(|| Combination::scaled_rows(unscaled, &rays.roots));
        let operator = scaled.as_ref().map_or(unscaled, |scaled| scaled);
        if is_scaled {
            rays.weigh(b.to_mut());
        }
        let even_views = rays_per_view(&view_rows, b.len()).map(|_| view_rows.len());
        let problem = Problem {
            name: method.name(),
            operator,
            space: Space::of(a),
            b: &b,
            rays,
            is_scaled,
            views: options.known_views.or(even_views),
            view_rows: &view_rows,
            x0,
            bounds: bounds.as_ref(),
            limit,
            seed: options.seed,
            products: &Cell::new(0),
        };
        run(algorithm, problem, k, options)
    }
}

/// Checks, without any data, that the method supports the operator, the options and the iterations `k`.
pub fn check_call(method: Method, a: &dyn Operator, k: &[usize], options: &Options<'_>) -> Result<()> {
    let algorithm = method.algorithm::<f32>();
    refuse_the_unaccepted(method.name(), algorithm.accepts(), a, options)?;
    iteration_limit(k, algorithm.stride()).map(drop)
}

/// Fails for unsupported options that must not just be ignored, since that would solve a different problem.
fn refuse_the_unaccepted(
    name: &str,
    accepts: Accepts,
    a: &dyn Operator,
    options: &Options<'_>,
) -> Result<()> {
    let is_monotone_error = matches!(options.stoprule, StopRule::MonotoneError { .. });
    require!(accepts.bounds || options.lbound.is_none(), "lbound", "{name} does not take bounds");
    require!(accepts.bounds || options.ubound.is_none(), "ubound", "{name} does not take bounds");
    require!(accepts.shift || !options.is_shifted(), "shift", "has no meaning for {name}");
    require!(
        accepts.monotone_error || !is_monotone_error,
        "stoprule.type",
        "ME is for the simultaneous methods only, not for {name}"
    );
    require!(
        accepts.distributed || a.collective().is_none(),
        "method",
        "{name} cannot run on a distributed operator"
    );
    Ok(())
}

fn iteration_limit(k: &[usize], stride: usize) -> Result<usize> {
    let limit = *check::given("K", k.last(), "the iteration limit")?;
    require!(limit >= 1 && k.is_sorted_by(|a, b| a < b), "K", "must be strictly increasing, and end above 0");
    require!(
        k.iter().all(|k| k.is_multiple_of(stride)),
        "K",
        "must hold multiples of {stride}, since a sweep counts as {stride} iterations"
    );
    Ok(limit)
}

fn run<'p, T: Real>(
    algorithm: &dyn Algorithm<T>,
    problem: Problem<'p, T>,
    saved: &'p [usize],
    mut options: Options<'p>,
) -> Result<Solution<T>> {
    let plan = plan(algorithm, problem, saved, &mut options)?;
    let mut solution = Solution::default();
    if saved.len() > 1 {
        solution.x =
            memory::with_capacity("K (the saved iterates)", problem.n().saturating_mul(saved.len()))?;
    }
    let mut left_over = options;
    let first_run = start(algorithm, problem, &mut left_over, &mut solution)?;
    let ignored = left_over.names().join(", ");
    if !ignored.is_empty() {
        solution.warn("backray:solver:options", format!("options: {} ignores {ignored}", problem.name));
    }

    let perturbation =
        (plan.rule.needs() == Needs::Trace).then(|| Perturbation::new(&problem)).transpose()?;
    let estimate = solution.estimate.clone();
    let mut probe = None;
    if let Some(Perturbation { b, direction }) = &perturbation {
        let mut same = Options {
            shift: estimate.as_ref().map(Shift::Estimated).or(options.shift),
            weight: solution.weight.or(options.weight),
            auto_weight: false,
            ..options
        };
        let second_run = start(algorithm, Problem { b, ..problem }, &mut same, &mut Solution::default())?;
        probe = Some(Probe::new(second_run, direction));
    }
    iterate(problem, plan, first_run, probe, &mut solution)?;
    solution.products = problem.products.get();
    Ok(solution)
}

fn plan<'p, T: Real>(
    algorithm: &dyn Algorithm<T>,
    problem: Problem<'p, T>,
    saved: &'p [usize],
    options: &mut Options<'p>,
) -> Result<Plan<'p, T>> {
    let named = options.stoprule.start(problem, options.x_true, options.looks_ahead)?;
    let rule = named.unwrap_or_else(|| algorithm.own_rule());
    let mut patience = rule.patience();
    if let Some(slack) = options.slack.take_if(|_| patience.is_some()) {
        patience = Some(Patience::Fixed(check::at_least_one("slack", slack)?));
    }
    let observers = Observers {
        callback: options.callback,
        progress: options.progress,
        x_true: options.x_true,
        wants_resnorm: !options.skip_history,
    };
    // A script that tries many relaxation parameters expects a column for each entry of K.
    let saves_all = algorithm.is_drop_in();
    Ok(Plan { saved, stride: algorithm.stride(), rule, patience, observers, saves_all })
}

fn start<'p, T: Real>(
    algorithm: &dyn Algorithm<T>,
    problem: Problem<'p, T>,
    options: &mut Options<'p>,
    solution: &mut Solution<T>,
) -> Result<Run<'p, T>> {
    let mut x = problem.image()?;
    x.iter_mut().zip(problem.x0.unwrap_or_default()).for_each(|(x, &x0)| *x = x0);
    let step = algorithm.start(options, problem, &mut x, solution)?;
    Ok(Run { step, x })
}

backray_core::compile_here!(T => solve::<T>);
