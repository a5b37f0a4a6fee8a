//! The iteration loop: measure an iterate, apply the stopping rule, save the iterate, and take a step.

use super::growth::Growth;
use super::minimum::Minimum;
use super::monitor::{Monitor, report};
use super::probe::Probe;
use super::problem::Problem;
use super::progress::Observers;
use super::rule::{Observation, Patience, Rule, Verdict};
use super::snapshot::Snapshot;
use super::solution::{Solution, Stop};
use super::step::{Run, Tuning};
use backray_core::runtime::{interrupt, memory};
use backray_core::{Real, Result};

pub const DIVERGING: &str = "backray:solver:diverging";

/// How a run is to be watched and ended.
pub struct Plan<'p, T> {
    /// The iterations to save; the last is the limit.
    pub saved: &'p [usize],
    /// The iterations that one step counts as.
    pub stride: usize,
    pub rule: Box<dyn Rule<T> + 'p>,
    /// How long the rule waits for a lower value; None unless it looks for a minimum.
    pub patience: Option<Patience>,
    pub observers: Observers<'p>,
    /// If the numbers overflow, the last iterate stands in for those that are still to be saved.
    pub saves_all: bool,
}

/// Runs a method to its end. `solution` must have memory reserved for the saved iterates.
pub fn iterate<'p, T: Real>(
    problem: Problem<'p, T>,
    plan: Plan<'p, T>,
    mut run: Run<'_, T>,
    mut probe: Option<Probe<'_, T>>,
    solution: &mut Solution<T>,
) -> Result<()> {
    let Plan { saved, stride, mut rule, patience, observers, saves_all } = plan;
    let guard = run.step.guard();
    let mut monitor = Monitor::new(problem, observers, rule.needs())?;
    let mut minimum = patience.map(Minimum::new);
    let mut growth = Growth::new(guard.fatal_growth);
    let mut to_save = saved.iter().peekable();
    let mut callback_x = Vec::new();
    let mut previous = rule.looks_ahead().then(Snapshot::default);
    let mut k = 0;
    let mut stop = loop {
        let now = monitor.observe(k, &run, probe.as_ref())?;
        let mut is_asked_to_stop = false;
        if k > 0 {
            record(&now, run.step.tuning(), stride, solution)?;
            is_asked_to_stop = report(&problem, &observers, &now, &run, &mut callback_x)?;
        }

        if growth.is_fatal(k, &run, now.resnorm)? {
            break Stop::Diverged;
        }
        let rule_holds = match (rule.judge(&now)?, &mut minimum) {
            (Verdict::Stop, _) => true,
            (Verdict::Minimise(value), Some(minimum)) if k > 0 => minimum.has_stood(k, &run, value)?,
            _ => false,
        };
        if rule_holds {
            break rule.reason();
        }
        if is_asked_to_stop {
            break Stop::Callback;
        }
        if k == problem.limit {
            break Stop::Limit;
        }

        if to_save.next_if_eq(&&k).is_some() {
            solution.x.extend_from_slice(&run.x);
        }
        if let Some(previous) = &mut previous {
            previous.take(k, &run)?;
        }
        interrupt::poll()?;
        if let Some(stop) = run.step.advance(k, &mut run.x)? {
            break stop;
        }
        if let Some(probe) = &mut probe {
            probe.advance(k, run.step.tuning())?;
        }
        k += stride;
    };

    // If no residual was computed, nothing has yet checked that the iterate is finite.
    if problem.space.any(run.x.iter().any(|value| !value.is_finite()))? {
        stop = Stop::Diverged;
    }
    let cause = (stop == Stop::Diverged || growth.is_suspicious()).then_some(guard.cause);
    let before_growth = growth.into_best().filter(|_| stop == Stop::Diverged);
    let at_minimum = minimum.and_then(Minimum::into_best).filter(|best| best.k < k);
    // An earlier iterate is returned, so report the rule that chose it, and not why the loop ended.
    if at_minimum.is_some() && !matches!(stop, Stop::Diverged | Stop::Callback) {
        stop = rule.reason();
    }
    let before_rule = previous.filter(|_| stop == rule.reason());
    let has_overflowed = stop == Stop::Diverged && before_growth.is_none();
    let last = match before_growth.or(at_minimum).or(before_rule) {
        Some(best) => best,
        None => Snapshot::of_last(k, &mut run)?,
    };
    solution.relaxpar = run.step.relaxpar();
    run.step.finish(solution);
    keep(last, saved, solution)?;
    if saves_all && has_overflowed {
        repeat_last(saved.len(), solution)?;
    }
    explain(problem.name, stop, cause, solution);
    Ok(())
}

fn record<T>(
    now: &Observation<'_, T>,
    tuning: Option<Tuning>,
    stride: usize,
    solution: &mut Solution<T>,
) -> Result<()> {
    let append = |history: &mut Vec<f64>, value: Option<f64>| match value {
        Some(value) => (0..stride).try_for_each(|_| memory::push("the history", history, value)),
        None => Ok(()),
    };
    append(&mut solution.resnorm, now.resnorm)?;
    append(&mut solution.error, now.error)?;
    append(&mut solution.gauge, now.gauge)?;
    append(&mut solution.shift_history, tuning.map(|tuning| tuning.alpha))?;
    append(&mut solution.trace, now.trace)
}

/// Stores the final iterate in `solution`, after the saved iterates that precede it.
fn keep<T: Real>(last: Snapshot<T>, saved: &[usize], solution: &mut Solution<T>) -> Result<()> {
    let before = saved.partition_point(|&k| k < last.k);
    solution.itersaved = memory::collect("K", saved[..=before].iter().map(|&k| k.min(last.k)))?;
    if before == 0 {
        solution.x = last.x;
    } else {
        solution.x.truncate(before * last.x.len());
        solution.x.extend_from_slice(&last.x);
    }
    solution.finaliter = last.k;
    solution.pair = last.pair;
    Ok(())
}

fn repeat_last<T: Real>(count: usize, solution: &mut Solution<T>) -> Result<()> {
    let n = solution.last().len();
    memory::reserve("K (the saved iterates)", &mut solution.x, n * (count - solution.itersaved.len()))?;
    while solution.itersaved.len() < count {
        solution.x.extend_from_within(solution.x.len() - n..);
        memory::push("K", &mut solution.itersaved, solution.finaliter)?;
    }
    Ok(())
}

/// Records why the run stopped, and warns if it diverged or stalled. `cause` is the likely cause of any divergence.
fn explain<T>(method: &str, stop: Stop, cause: Option<String>, solution: &mut Solution<T>) {
    solution.stop = stop;
    solution.reason = stop.words().into();
    if let Some(cause) = cause {
        let diverges = format!("{}: {cause}", Stop::Diverged.words());
        solution.reason = match stop {
            Stop::Diverged => format!("{diverges}. Iterate {} is returned", solution.finaliter),
            _ => format!("{}, but {diverges}", stop.words()),
        };
        solution.warn(DIVERGING, format!("{method}: {}", solution.reason));
    } else if stop == Stop::Stalled {
        solution.warn("backray:solver:stalled", format!("{method}: {}", solution.reason));
    }
}
