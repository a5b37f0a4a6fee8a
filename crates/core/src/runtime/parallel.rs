//! The thread pool. The calling thread works too, which saves a wake-up and lets it poll for interrupts.

use super::ledger::{self, Turn};
use super::lock::lock;
use super::spinning::{spin_until, stay_awake};
use super::{fork, interrupt, vectorized};
use crate::Result;
use crate::require;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

/// The largest thread count that [`set_threads`] accepts.
pub const MAX_THREADS: usize = 1024;

/// So many numbers stay in the first cache while several loops go over them.
pub const RUN: usize = 2048;

/// Work of fewer nanoseconds than this is done before a sleeping thread could join in.
const WORTH_SHARING: f64 = 4e4;

/// Work of fewer than this is done before the system gives a thread its next turn.
const BRIEF: f64 = 1e6;

thread_local! {
    static IS_ALONE: Cell<bool> = const { Cell::new(false) };
}

struct Team {
    threads: usize,
    helpers: Option<Arc<ThreadPool>>,
    /// That of the process in which the helpers run.
    generation: usize,
}

fn with_team<R>(work: impl FnOnce(&mut Team) -> R) -> R {
    static TEAM: Mutex<Team> = Mutex::new(Team { threads: 0, helpers: None, generation: 0 });
    fork::postponed(|| {
        let mut team = lock(&TEAM);
        if team.generation != fork::generation() {
            // The pool's threads stayed in the parent. Dropping it would take locks that they may have held.
            std::mem::forget(team.helpers.take());
            team.generation = fork::generation();
        }
        work(&mut team)
    })
}

impl Team {
    fn threads(&mut self) -> usize {
        if self.threads == 0 {
            let chosen = chosen_count(|name| std::env::var(name).ok());
            let cores = || std::thread::available_parallelism().map_or(1, usize::from);
            self.threads = chosen.unwrap_or_else(cores).min(MAX_THREADS);
        }
        self.threads
    }

    /// None with one thread, or when the system refuses more: the caller then works alone.
    fn helpers(&mut self) -> Option<Arc<ThreadPool>> {
        if self.helpers.is_none() && self.threads() > 1 {
            let builder = ThreadPoolBuilder::new().thread_name(|i| format!("backray-{i}"));
            self.helpers = builder.num_threads(self.threads - 1).build().ok().map(Arc::new);
        }
        self.helpers.clone()
    }
}

/// Schedulers tell a job its cores in OpenMP's variable, which may list a count for each level of nesting.
fn chosen_count(variable: impl Fn(&str) -> Option<String>) -> Option<usize> {
    let count = |name| variable(name)?.split(',').next()?.trim().parse().ok().filter(|&count| count > 0);
    count("BACKRAY_NUM_THREADS").or_else(|| count("OMP_NUM_THREADS"))
}

/// The number of threads that a call uses. Unless set, it is `BACKRAY_NUM_THREADS`, or `OMP_NUM_THREADS`, or the number
/// of cores.
pub fn threads() -> usize {
    with_team(Team::threads)
}

/// Sets the number of threads for all later calls.
pub fn set_threads(threads: usize) -> Result<()> {
    require!((1..=MAX_THREADS).contains(&threads), "threads", "must be from 1 to {MAX_THREADS}");
    with_team(|team| {
        if team.threads != threads {
            team.threads = threads;
            team.helpers = None;
        }
    });
    Ok(())
}

/// Does `work` on every task, in any order, and stops at the first error or interrupt. `nanoseconds` is a
/// rough total for one thread; 0 keeps the work on the calling thread.
pub fn for_each<I: Iterator + Send>(
    tasks: I,
    nanoseconds: f64,
    work: impl Fn(I::Item) -> Result<()> + Sync,
) -> Result<()> {
    let most_tasks = tasks.size_hint().1.unwrap_or(usize::MAX);
    let queue = Mutex::new(tasks);
    until_done(most_tasks, nanoseconds, &|| {
        next_of(&queue).map(|task| interrupt::poll().and_then(|()| work(task)))
    })
}

fn next_of<I: Iterator>(queue: &Mutex<I>) -> Option<I::Item> {
    lock(queue).next()
}

/// All of [`for_each`] that need not be compiled again for each of its hundreds of callers.
#[inline(never)]
fn until_done(
    most_tasks: usize,
    nanoseconds: f64,
    do_next_task: &(dyn Fn() -> Option<Result<()>> + Sync),
) -> Result<()> {
    let failure = OnceLock::new();
    let drain = || {
        while failure.get().is_none() {
            match do_next_task() {
                None => return,
                Some(Ok(())) => {}
                Some(Err(error)) => drop(failure.set(error)),
            }
        }
    };
    let is_brief = nanoseconds < BRIEF;
    if nanoseconds < WORTH_SHARING || (is_brief && !ledger::sharing_pays()) {
        drain();
    } else if let Some(turn) = share(most_tasks, &drain).filter(|_| is_brief) {
        ledger::enter(turn);
    }
    failure.into_inner().map_or(Ok(()), Err)
}

/// Does `work` without sharing any of it, for a task whose fellows keep the helpers busy already.
pub fn alone<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_ALONE.set(self.0);
        }
    }
    let _restore = Restore(IS_ALONE.replace(true));
    work()
}

/// Like [`for_each`], for work that must not be left half done.
pub fn for_each_to_the_end<I: ExactSizeIterator + Send>(
    tasks: I,
    nanoseconds: f64,
    work: impl Fn(I::Item) + Sync,
) {
    let most_threads = if nanoseconds < WORTH_SHARING { 1 } else { tasks.len() };
    let queue = Mutex::new(tasks);
    share(most_threads, &|| std::iter::from_fn(|| next_of(&queue)).for_each(&work));
}

/// Runs `drain` on this thread and on helpers, `most_threads` in all. None if there were no helpers.
fn share(most_threads: usize, drain: &(dyn Fn() + Sync)) -> Option<Turn> {
    let pool = if most_threads > 1 && !IS_ALONE.get() { with_team(Team::helpers) } else { None };
    let Some(pool) = pool.filter(|pool| pool.current_thread_index().is_none()) else {
        drain();
        return None;
    };
    let helpers = pool.current_num_threads().min(most_threads - 1);
    let busy = AtomicUsize::new(helpers);
    let started = Instant::now();
    let worked = pool.in_place_scope(|scope| {
        for _ in 0..helpers {
            scope.spawn(|_| {
                drain();
                stay_awake();
                busy.fetch_sub(1, Ordering::Release);
            });
        }
        drain();
        let worked = started.elapsed();
        // Going to sleep at the scope's end costs more than the helpers' last task usually does.
        spin_until(|| busy.load(Ordering::Acquire) == 0);
        worked
    });
    Some(Turn { worked, waited: started.elapsed() - worked })
}

/// The calling thread takes the tasks from the front, and the helpers from the back. Calls that follow each other then
/// mostly find their data in their own core's cache.
pub fn from_both_ends<I: DoubleEndedIterator + ExactSizeIterator>(
    mut tasks: I,
) -> impl Iterator<Item = I::Item> {
    let count = tasks.len();
    let caller = std::thread::current().id();
    std::iter::from_fn(
        move || if std::thread::current().id() == caller { tasks.next() } else { tasks.next_back() },
    )
    .take(count)
}

/// Cuts `0..length` into ranges of `size`.
pub fn ranges(length: usize, size: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Send + Clone {
    let size = size.max(1);
    (0..length.div_ceil(size)).map(move |i| i * size..length.min((i * size).saturating_add(size)))
}

/// A task size that gives each thread several tasks, each short enough to let an interrupt through.
pub fn task_size(items: usize, nanoseconds: f64) -> usize {
    let tasks =
        if nanoseconds < WORTH_SHARING { 1 } else { (8 * threads()).max((nanoseconds / 1e7) as usize) };
    items.div_ceil(tasks).max(1)
}

/// Does `work(first index, part)` on the parts of `output`, each a whole number of `unit`s long.
pub fn for_each_part<T: Send>(
    output: &mut [T],
    unit: usize,
    nanoseconds: f64,
    work: impl Fn(usize, &mut [T]) -> Result<()> + Sync,
) -> Result<()> {
    let size = unit * task_size(output.len().div_ceil(unit), nanoseconds);
    for_each(output.chunks_mut(size).enumerate(), nanoseconds, |(i, part)| work(i * size, part))
}

/// Does `work(first index, a, b)` on runs of two arrays that are each a whole number of `unit`s, and about [`RUN`]
/// long. It is compiled as by [`vectorized`], and must be marked likewise.
#[inline(always)]
pub fn for_each_run<T: Send>(
    [a, b]: [&mut [T]; 2],
    unit: usize,
    nanoseconds: f64,
    work: impl Fn(usize, &mut [T], &mut [T]) + Sync,
) -> Result<()> {
    let run = unit * RUN.div_ceil(unit);
    let size = run * task_size(a.len().div_ceil(run), nanoseconds);
    for_each(
        from_both_ends(a.chunks_mut(size).zip(b.chunks_mut(size)).enumerate()),
        nanoseconds,
        |(i, (a, b))| {
            for (first, (a, b)) in (i * size..).step_by(run).zip(a.chunks_mut(run).zip(b.chunks_mut(run))) {
                vectorized(
                    #[inline(always)]
                    || work(first, a, b),
                );
            }
            Ok(())
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn our_variable_comes_before_openmps() {
        let count = |ours: &str, theirs: &str| {
            chosen_count(|name| Some(if name == "OMP_NUM_THREADS" { theirs } else { ours }.into()))
        };
        assert_eq!([count("3", "8"), count("", " 8,2"), count("0", "many")], [Some(3), Some(8), None]);
    }
}
