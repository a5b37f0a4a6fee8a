//! Measuring each iterate, for the stopping rule, the histories and the caller.

use super::probe::Probe;
use super::problem::Problem;
use super::progress::{Observers, Progress};
use super::rule::{Needs, Observation};
use super::step::Run;
use backray_core::operator::vector::sum_of;
use backray_core::runtime::memory;
use backray_core::{Real, Result};

pub struct Monitor<'p, T> {
    problem: Problem<'p, T>,
    observers: Observers<'p>,
    needs: Needs,
    /// ‖x_true‖, or 1 in place of 0.
    true_norm: f64,
    /// Work space for the residual, if the method does not keep one or keeps it without the ray weights.
    residual: Vec<T>,
}

impl<'p, T: Real> Monitor<'p, T> {
    pub fn new(problem: Problem<'p, T>, observers: Observers<'p>, needs: Needs) -> Result<Self> {
        let squares =
            |x_true| problem.space.sum(sum_of(x_true, x_true, |a, _| if a.is_nan() { 0.0 } else { a * a }));
        let squares = observers.x_true.map(squares).transpose()?;
        let true_norm = squares.filter(|&squares| squares > 0.0).map_or(1.0, f64::sqrt);
        Ok(Self { problem, observers, needs, true_norm, residual: Vec::new() })
    }

    pub fn observe<'o>(
        &'o mut self,
        k: usize,
        run: &'o Run<'_, T>,
        probe: Option<&Probe<'_, T>>,
    ) -> Result<Observation<'o, T>> {
        let space = self.problem.space;
        let trace = probe.map(|probe| probe.trace(&self.problem, &run.x)).transpose()?;
        let squared_error = |x_true| {
            space.sum(sum_of(&run.x, x_true, |a, b| if b.is_nan() { 0.0 } else { (a - b) * (a - b) }))
        };
        let error = self.observers.x_true.map(squared_error).transpose()?;
        let error = error.map(|squares| squares.sqrt() / self.true_norm);
        let residual = self.weighted_residual(k, run)?;
        Ok(Observation {
            k,
            residual: residual.unwrap_or_default(),
            resnorm: residual.map(|r| space.norm(r)).transpose()?,
            trace,
            error,
            gauge: run.step.twins().map(|twins| twins.gauge),
        })
    }

    /// The weighted residual W^½(b − Ax); None if it would cost a forward projection and nothing needs it.
    fn weighted_residual<'o>(&'o mut self, k: usize, run: &'o Run<'_, T>) -> Result<Option<&'o [T]>> {
        let Self { problem, observers, residual, .. } = self;
        let is_needed = self.needs >= Needs::Residual;
        let is_wanted = k > 0 && (observers.wants_resnorm || observers.progress.is_some());
        let must_weigh = problem.ray_weights().is_some();
        match run.step.residual() {
            Some(at_hand) if !must_weigh => return Ok(Some(at_hand)),
            Some(at_hand) => {
                memory::grow("a data vector", residual, at_hand.len())?;
                residual.copy_from_slice(at_hand);
            }
            None if !is_needed && !is_wanted => return Ok(None),
            None if k == 0 => *residual = problem.first_residual(&run.x)?,
            None => {
                memory::grow("a data vector", residual, problem.b.len())?;
                problem.residual(&run.x, residual)?;
            }
        }
        if must_weigh {
            problem.rays.weigh(residual);
        }
        Ok(Some(residual))
    }
}

/// Calls the caller's progress function and callback, and returns true if the callback asks to stop. `callback_x` is
/// work space for the iterate in double precision.
pub fn report<T: Real>(
    problem: &Problem<'_, T>,
    observers: &Observers<'_>,
    now: &Observation<'_, T>,
    run: &Run<'_, T>,
    callback_x: &mut Vec<f64>,
) -> Result<bool> {
    if let Some((progress, resnorm)) = observers.progress.zip(now.resnorm) {
        progress(Progress {
            iteration: now.k,
            limit: problem.limit,
            resnorm,
            relaxpar: run.step.relaxpar(),
        })?;
    }
    let Some(callback) = observers.callback else { return Ok(false) };
    memory::grow("the callback's iterate", callback_x, run.x.len())?;
    callback_x.iter_mut().zip(&run.x).for_each(|(to, from)| *to = from.wide());
    problem.space.any(callback(now.k, callback_x)?)
}
