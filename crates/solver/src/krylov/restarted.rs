//! GMRES in cycles, for the two methods of Hansen, Hayami and Morikuni (2022).
//!
//! A cycle ends when the caller asks for a restart, when memory runs out, or when it can gain no more. Only at the
//! start of the next is convergence judged, on the system itself: BA squares the singular values of A, so the projected
//! problem is solved long before the full one. A new cycle then refines the solution.

use super::convergence::Convergence;
use super::cycle::Cycle;
use super::refinement::Refinement;
use crate::algorithm::{Accepts, Started, settings};
use crate::driver::{Problem, Solution, Step, Stop};
use crate::options::Options;
use crate::parameters::shift;
use backray_core::require;
use backray_core::{Real, Result, check};
use backray_spectrum::Weights;
use backray_spectrum::eigenvalues::square::Square;

/// A cycle has made progress if the residual norm, or the gradient norm, is below this fraction of its least so far.
const MAX_RESIDUAL_RATIO: f64 = 0.9;
const MAX_GRADIENT_RATIO: f64 = 0.5;

pub fn accepts() -> Accepts {
    Accepts { shift: true, distributed: true, ..Accepts::default() }
}

settings! {
    struct Settings<'a> from options {
        /// The most iterations of a cycle.
        restart: usize = check::at_least_one("restart", options.restart.take().unwrap_or(usize::MAX))?,
        /// α, by default 0.
        shift: shift::Request<'a> = shift::Request::new(options.shift.take(), &mut options.spectrum),
    }
}

/// The state that AB-GMRES and BA-GMRES share.
pub struct Common<'p, T> {
    pub problem: Problem<'p, T>,
    pub alpha: f64,
    /// b − Ax.
    pub r: Vec<T>,
    pub cycle: Cycle<'p, T>,
    /// The convergence test, whose `matrix_norm` bounds ‖B‖ from below.
    pub convergence: Convergence,
    /// Work space for a basis vector v.
    pub vector: Vec<T>,
    /// Work space for the intermediate product: Bv in AB-GMRES, and Av in BA-GMRES.
    pub half: Vec<T>,
}

/// The norms that tell how far the system is from solved.
#[derive(Clone, Copy)]
pub struct ResidualNorms {
    /// The norm of the residual: r = b − Ax in BA-GMRES, and r − αz in AB-GMRES.
    pub residual: f64,
    /// The norm of the backprojected residual: B(r − αz) in AB-GMRES, and Br − αx in BA-GMRES.
    pub gradient: f64,
    pub is_solved: bool,
}

/// One of the two square systems that GMRES can solve: with the matrix AB, or with BA.
pub trait Form<T>: Sized {
    fn new(problem: &Problem<'_, T>, alpha: f64, r: &[T]) -> Result<Self>;

    /// Allocates [`Common::vector`] and [`Common::half`].
    fn work_vectors(problem: &Problem<'_, T>) -> Result<[Vec<T>; 2]>;

    /// Begins a cycle at `x`.
    fn begin(&mut self, common: &mut Common<'_, T>, x: &[T]) -> Result<ResidualNorms>;

    /// Takes a step of the cycle. False, leaving `x` as it is, if the cycle can gain no more.
    fn step(&mut self, common: &mut Common<'_, T>, x: &mut [T]) -> Result<bool>;

    /// Whether x is a solution after all, although a whole cycle has not reduced the residual norms.
    fn is_optimal(&mut self, common: &mut Common<'_, T>, norms: ResidualNorms) -> Result<bool>;
}

struct State<'p, T, F> {
    common: Common<'p, T>,
    form: F,
    restart: usize,
    /// The least of each norm at the start of any cycle; None before the first.
    best: Option<ResidualNorms>,
    /// The number of steps in the shortest cycle that lack of memory has ended.
    cut_off_at: Option<usize>,
    /// It takes over if the cycles stall on equations that nearly hold.
    refinement: Option<Refinement<'p, T>>,
}

pub fn start<'p, T: Real, F: Form<T> + 'p>(
    options: &mut Options<'p>,
    problem: Problem<'p, T>,
    x: &[T],
    solution: &mut Solution<T>,
) -> Started<'p, T> {
    let Settings { restart, shift } = Settings::take(options)?;
    require!(
        !shift.is_adaptive(),
        "shift",
        "'adaptive' is for stationary steps, which {} has not; it converges without a shift, or takes 'auto'",
        problem.name
    );
    let mut identities = problem.factors(Weights::default())?;
    let name = Weights::default().name();
    let alpha =
        shift.choose(&problem, name, solution, || Square::weighted(problem.operator, &mut identities))?;

    let r = problem.first_residual(x)?;
    let convergence = Convergence::new(&problem, problem.space.norm(problem.b)?.max(problem.space.norm(&r)?));
    let [vector, half] = F::work_vectors(&problem)?;
    // Reserve the whole basis if restarts will fill it, so that lack of memory is an error at once. Otherwise it grows
    // as needed.
    let expected = if restart < problem.limit { restart } else { 1 };
    let cycle = Cycle::new(problem.space, &vector, &half, expected, alpha, convergence.epsilon)?;
    Ok(Box::new(State {
        form: F::new(&problem, alpha, &r)?,
        common: Common { problem, alpha, r, cycle, convergence, vector, half },
        restart,
        best: None,
        cut_off_at: None,
        refinement: None,
    }))
}

impl<T: Real, F: Form<T>> State<'_, T, F> {
    /// Begins a cycle, unless there is a reason to stop. `is_spent` says that the previous cycle could gain no more.
    fn begin_cycle(&mut self, x: &[T], is_spent: bool) -> Result<Option<Stop>> {
        let now = self.form.begin(&mut self.common, x)?;
        if now.is_solved {
            return Ok(Some(Stop::Converged));
        }
        let best = self.best.get_or_insert(now);
        let has_improved = now.residual < MAX_RESIDUAL_RATIO * best.residual
            || now.gradient < MAX_GRADIENT_RATIO * best.gradient;
        best.residual = best.residual.min(now.residual);
        best.gradient = best.gradient.min(now.gradient);
        if is_spent && !has_improved {
            let is_optimal = self.form.is_optimal(&mut self.common, now)?;
            return Ok(Some(if is_optimal { Stop::Converged } else { Stop::Stalled }));
        }
        Ok(None)
    }

    /// Takes a step, in a new cycle if need be, or says why there is none to take.
    fn take_gmres_step(&mut self, x: &mut [T]) -> Result<Option<Stop>> {
        if self.must_restart()?
            && let Some(stop) = self.begin_cycle(x, false)?
        {
            return Ok(Some(stop));
        }
        while !self.form.step(&mut self.common, x)? {
            if let Some(stop) = self.begin_cycle(x, true)? {
                return Ok(Some(stop));
            }
        }
        Ok(None)
    }

    fn must_restart(&mut self) -> Result<bool> {
        let steps = self.common.cycle.steps();
        if self.best.is_none() || steps == self.restart {
            return Ok(true);
        }
        // Running out of memory is a reason to restart, not to lose the work so far.
        let is_full = self.common.problem.space.any(!self.common.cycle.try_reserve_step())?;
        if is_full {
            self.cut_off_at = Some(self.cut_off_at.map_or(steps, |before| before.min(steps)));
        }
        Ok(is_full)
    }
}

impl<T: Real, F: Form<T>> Step<T> for State<'_, T, F> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let refinement = match &mut self.refinement {
            Some(refinement) => refinement,
            None => {
                let stop = self.take_gmres_step(x)?;
                let Common { problem, alpha, r, convergence, .. } = &self.common;
                let is_stalled = stop == Some(Stop::Stalled) && *alpha == 0.0;
                if !is_stalled || !convergence.is_below_squared_precision(problem.space.norm(r)?) {
                    return Ok(stop);
                }
                self.refinement.insert(Refinement::new(*problem, self.restart)?)
            }
        };
        refinement.advance(&self.common.convergence, &mut self.common.r, x)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.common.r)
    }

    fn finish(self: Box<Self>, solution: &mut Solution<T>) {
        if let Some(steps) = self.cut_off_at {
            let message = format!(
                "{}: restarted after {steps} iterations for lack of memory, and so converges more slowly; restart = {steps} gives this on any machine",
                self.common.problem.name
            );
            solution.warn("backray:solver:restarted", message);
        }
    }
}
