//! The loop that all methods share: saved iterates, histories, stopping, progress and cancelling.

use super::growth::Growth;
use super::problem::{Problem, Step};
use super::stopping::{Criterion, Minimum, Snapshot, Verdict};
use super::{Method, Options, Progress, Shift, Solution, Stop};
use crate::operator::{Axis, space};
use crate::runtime::{interrupt, memory};
use crate::{Real, Result};
use std::time::Instant;

pub fn run<T: Real>(problem: &Problem<'_, T>) -> Result<Solution<T>> {
    let started = Instant::now();
    let mut criterion = Criterion::new(problem)?;
    let mut solution = Solution::default();
    let mut x = start_vector(problem)?;
    if problem.k.len() > 1 {
        solution.x =
            memory::with_capacity("K (the saved iterates)", x.len().saturating_mul(problem.k.len()))?;
    }
    let step = problem.method.start(problem, &mut x, &mut solution)?;
    if !criterion.needs_trace() {
        iterate(problem, &mut criterion, Run { step, x }, None, &mut solution)?;
    } else {
        // The same method on data moved by ε·Aξ, for a Gaussian ξ. Its iterate moves by ε·A♯Aξ, whose inner
        // product with ξ has the trace of the influence matrix as its mean (van Lith et al., 2021).
        let mut direction = problem.space.gaussian::<T>(Axis::Column, x.len(), !problem.options.seed)?;
        let mut moved = problem.data()?;
        problem.forward(&direction, &mut moved)?;
        let ratio = problem.space.norm(problem.b)? / problem.space.norm(&moved)?;
        let epsilon = if ratio.is_normal() { T::epsilon().wide().cbrt() * ratio } else { 1.0 };
        space::blend(&mut moved, epsilon, 1.0, problem.b);
        direction.iter_mut().for_each(|v| *v /= T::of(epsilon));
        let estimate = solution.estimate.clone();
        let options = Options {
            shift: estimate.as_ref().map(Shift::Estimated).or(problem.options.shift),
            ..*problem.options
        };
        let other = Problem::new(problem.method, problem.operator, &moved, problem.k, problem.x0, &options)?;
        let mut other_x = start_vector(&other)?;
        let other_step = other.method.start(&other, &mut other_x, &mut Solution::default())?;
        let probe = Probe { run: Run { step: other_step, x: other_x }, direction };
        iterate(problem, &mut criterion, Run { step, x }, Some(probe), &mut solution)?;
        problem.count_products(other.products());
    }
    solution.products = problem.products();
    solution.timetaken = started.elapsed().as_secs_f64();
    Ok(solution)
}

fn start_vector<T: Real>(problem: &Problem<'_, T>) -> Result<Vec<T>> {
    let mut x = problem.image()?;
    x.iter_mut().zip(problem.x0.unwrap_or_default()).for_each(|(x, &x0)| *x = x0);
    Ok(x)
}

struct Run<'p, T> {
    step: Box<dyn Step<T> + 'p>,
    x: Vec<T>,
}

/// A second run, from which the trace of the influence matrix is estimated.
struct Probe<'p, T> {
    run: Run<'p, T>,
    direction: Vec<T>,
}

fn iterate<T: Real>(
    problem: &Problem<'_, T>,
    criterion: &mut Criterion<'_, T>,
    run: Run<'_, T>,
    mut probe: Option<Probe<'_, T>>,
    solution: &mut Solution<T>,
) -> Result<()> {
    let (Run { mut step, mut x }, options, space) = (run, problem.options, problem.space);
    let stride = if problem.method == Method::SymKaczmarz { 2 } else { 1 };
    let wants_residual = !options.skip_history || criterion.needs_residual() || options.progress.is_some();
    let mut own_residual = match step.residual() {
        None if criterion.needs_residual() => Some(problem.first_residual(&x)?),
        None if wants_residual => Some(problem.data()?),
        _ => None,
    };
    let true_norm = options.x_true.map(|x_true| space.norm(x_true)).transpose()?;
    let (mut minimum, mut growth) = (Minimum::new(problem), Growth::new(problem));
    let (mut k, mut saved, mut wide) = (0, 0, Vec::new());
    let mut stop = loop {
        let residual = step.residual().or(own_residual.as_deref());
        let resnorm = residual.map(|r| space.norm(r)).transpose()?;
        let trace = probe
            .as_ref()
            .map(|probe| {
                space.sum(
                    space::sum_of(&probe.run.x, &probe.direction, |a, b| a * b)
                        - space::dot(&x, &probe.direction),
                )
            })
            .transpose()?;
        let error = match options.x_true.zip(true_norm) {
            Some((x_true, norm)) => Some(
                space.sum(space::sum_of(&x, x_true, |a, b| (a - b) * (a - b)))?.sqrt()
                    / if norm > 0.0 { norm } else { 1.0 },
            ),
            None => None,
        };
        let gauge = step.pair().map(|(gauge, _)| gauge);
        let mut asked_to_stop = false;
        if k > 0 {
            for (history, value) in [
                (&mut solution.resnorm, resnorm),
                (&mut solution.error, error),
                (&mut solution.gauge, gauge),
                (&mut solution.trace, trace),
            ] {
                value
                    .into_iter()
                    .cycle()
                    .take(stride)
                    .try_for_each(|value| memory::push("the history", history, value))?;
            }
            if let Some((progress, resnorm)) = options.progress.zip(resnorm) {
                progress(Progress {
                    iteration: k,
                    limit: problem.limit,
                    resnorm,
                    relaxpar: step.relaxpar(),
                })?;
            }
            if let Some(callback) = options.callback {
                memory::grow("the callback's iterate", &mut wide, x.len())?;
                wide.iter_mut().zip(&x).for_each(|(to, from)| *to = from.wide());
                asked_to_stop = space.any(callback(k, &wide)?)?;
            }
        }

        let state = (k, &x[..], step.pair().map_or(&[][..], |(_, pair)| pair));
        if growth.is_fatal(state, step.change(), resnorm)? {
            break Stop::Diverged;
        }
        match criterion.judge(k, residual.zip(resnorm), trace, error, gauge)? {
            Verdict::Stop(stop) => break stop,
            Verdict::Minimise(stop, value) if k > 0 && minimum.has_stood(state, value)? => break stop,
            _ if asked_to_stop => break Stop::Callback,
            _ if k == problem.limit => break Stop::Limit,
            _ => {}
        }
        if problem.k[saved] == k {
            solution.x.extend_from_slice(&x);
            saved += 1;
        }

        interrupt::poll()?;
        if let Some(stop) = step.advance(k, &mut x)? {
            break stop;
        }
        if let Some(probe) = &mut probe {
            probe.run.step.advance(k, &mut probe.run.x)?;
        }
        k += stride;
        if let Some(residual) = &mut own_residual {
            problem.residual(&x, residual)?;
        }
    };

    let cause = growth.cause(stop, solution);
    let best = if stop == Stop::Diverged { growth.into_best() } else { None };
    let last = match best.or(minimum.into_best().filter(|best| best.k < k)) {
        Some(best) => {
            stop = if stop == Stop::Limit { criterion.minimum_reason() } else { stop };
            best
        }
        None => Snapshot {
            k,
            pair: memory::converted("the pair", step.pair().map_or(&[][..], |(_, pair)| pair))?,
            x,
        },
    };
    solution.relaxpar = step.relaxpar();
    step.finish(solution);
    conclude(problem, last, stop, cause, solution)
}

/// Puts the final iterate behind the saved ones that come before it.
fn conclude<T: Real>(
    problem: &Problem<'_, T>,
    last: Snapshot<T>,
    stop: Stop,
    cause: Option<String>,
    solution: &mut Solution<T>,
) -> Result<()> {
    let before = problem.k.partition_point(|&k| k < last.k);
    solution.itersaved = memory::collect("K", problem.k[..=before].iter().map(|&k| k.min(last.k)))?;
    if before == 0 {
        solution.x = last.x;
    } else {
        solution.x.truncate(before * last.x.len());
        solution.x.extend_from_slice(&last.x);
    }
    (solution.finaliter, solution.pair, solution.stop) = (last.k, last.pair, stop);
    solution.reason = stop.words().into();
    if let Some(cause) = cause {
        let diverges = format!("{}: {cause}", Stop::Diverged.words());
        solution.reason = if stop == Stop::Diverged {
            format!("{diverges}. Iterate {} is returned", last.k)
        } else {
            format!("{}, but {diverges}", stop.words())
        };
        solution.warn("backray:solver:diverging", format!("{}: {}", problem.method.name(), solution.reason));
    }
    Ok(())
}
