//! Going over all the rows or all the columns of a matrix.

use super::line::{Line, LineBuffer};
use crate::either_precision;
use crate::runtime::interrupt::Pacer;
use crate::runtime::memory::{self, Spares};
use crate::runtime::parallel;
use crate::{Buffers, Real, Result};

const WHAT: &str = "the weights";

/// The rows, or the columns, of a matrix.
pub trait Lines: Sync {
    fn count(&self) -> usize;
    fn length(&self) -> usize;
    fn is_thread_bound(&self) -> bool;
    fn line<'a>(&'a self, which: usize, buffer: &'a mut LineBuffer) -> Result<Line<'a>>;
}

/// What one thread works with.
#[derive(Default)]
struct Worker<S> {
    buffer: LineBuffer,
    state: S,
}

/// Calls `visit(which, line, &mut results[which], state)` for every line, on several threads if the matrix
/// allows it. A state is used by one thread at a time; all that were needed are returned.
pub fn for_each_line<R: Send, S: Default + Send>(
    lines: &dyn Lines,
    results: &mut [R],
    visit: impl Fn(usize, Line<'_>, &mut R, &mut S) -> Result<()> + Sync,
) -> Result<Vec<S>> {
    let per_line = if lines.is_thread_bound() { 0.0 } else { 4.0 * (lines.length() as f64).sqrt() };
    let nanoseconds = per_line * lines.count() as f64;
    let workers = Spares::<Worker<S>>::default();
    if nanoseconds > 0.0 {
        // A matrix that lays out its lines on first use does so now, with all threads free.
        workers.with(|worker| lines.line(0, &mut worker.buffer).map(drop))?;
    }
    parallel::for_each_part(results, 1, nanoseconds, |first, part| {
        workers.with(|Worker { buffer, state }| {
            let mut pacer = Pacer::default();
            for (which, result) in (first..).zip(part) {
                let line = lines.line(which, buffer)?;
                visit(which, line, result, state)?;
                pacer.did(line.value.len())?;
            }
            Ok(())
        })
    })?;
    Ok(workers.into_items().map(|worker| worker.state).collect())
}

/// `measure` of each line.
pub fn of_each_line(lines: &dyn Lines, measure: impl Fn(Line<'_>) -> f64 + Sync) -> Result<Vec<f64>> {
    let mut results = memory::zeros(WHAT, lines.count())?;
    for_each_line(lines, &mut results, |_, line, result, ()| {
        *result = measure(line);
        Ok(())
    })?;
    Ok(results)
}

/// Σⱼ wⱼ·aⱼ² for each line a (w = 1 if not given), or 0 for a line whose norm is at most `negligible`.
pub fn weighted_norms(lines: &dyn Lines, weights: Option<&[f64]>, negligible: f64) -> Result<Vec<f64>> {
    of_each_line(lines, |line| {
        let norm_squared = line.norm_squared();
        match weights {
            _ if norm_squared <= negligible * negligible => 0.0,
            None => norm_squared,
            Some(w) => line.squares_dot(w),
        }
    })
}

/// For each position, how many of the lines whose weight is not 0 have a nonzero there.
pub fn count_nonzeros(lines: &dyn Lines, ray_weights: Option<&[f64]>) -> Result<Vec<f64>> {
    let tallies =
        for_each_line(lines, &mut vec![(); lines.count()], |which, line, (), tally: &mut Vec<u32>| {
            memory::grow(WHAT, tally, lines.length())?;
            if ray_weights.is_none_or(|w| w[which] != 0.0) {
                line.entries().for_each(|(j, a)| tally[j] += u32::from(a != 0.0));
            }
            Ok(())
        })?;
    let mut counts = memory::zeros::<f64>(WHAT, lines.length())?;
    for tally in tallies {
        counts.iter_mut().zip(tally).for_each(|(count, part)| *count += f64::from(part));
    }
    Ok(counts)
}

/// The inner product of the input with the magnitudes of each line.
pub fn multiply_magnitudes(lines: &dyn Lines, buffers: Buffers<'_>) -> Result<()> {
    either_precision!(buffers, |input, output| {
        for_each_line(lines, output, |_, line, result, ()| {
            *result = Real::of(line.magnitudes_dot(input));
            Ok(())
        })
        .map(drop)
    })
}

/// Some of a matrix's lines.
pub struct Chosen<'a> {
    pub of: &'a dyn Lines,
    pub which: &'a [usize],
}

impl Lines for Chosen<'_> {
    fn count(&self) -> usize {
        self.which.len()
    }

    fn length(&self) -> usize {
        self.of.length()
    }

    fn is_thread_bound(&self) -> bool {
        self.of.is_thread_bound()
    }

    fn line<'a>(&'a self, which: usize, buffer: &'a mut LineBuffer) -> Result<Line<'a>> {
        self.of.line(self.which[which], buffer)
    }
}
