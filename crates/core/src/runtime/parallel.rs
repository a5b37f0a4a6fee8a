//! The thread pool. The calling thread works too, which saves a wake-up and lets it poll for interrupts.

use super::ledger::{self, Timing};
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

/// The length of a *run*: a piece of an array that stays in the L1 cache while several loops go over it.
pub const RUN: usize = 2048;

/// Shorter work stays on the calling thread: it is finished before a sleeping thread could join in.
const MIN_PARALLEL_NANOSECONDS: f64 = 4e4;

/// Shorter work is *brief*: it is finished before a descheduled thread gets its next time slice. It is shared only
/// while [`ledger`] finds that this pays.
const MAX_BRIEF_NANOSECONDS: f64 = 1e6;

thread_local! {
    static IS_ALONE: Cell<bool> = const { Cell::new(false) };
}

/// The thread count, and the helper threads that work beside the calling thread.
struct Pool {
    /// The number of threads, including the calling one; 0 until it is set or first needed.
    threads: usize,
    helpers: Option<Arc<ThreadPool>>,
    /// The [`fork::generation`] of the process in which the helper threads run.
    generation: usize,
}

fn with_pool<R>(work: impl FnOnce(&mut Pool) -> R) -> R {
    static POOL: Mutex<Pool> = Mutex::new(Pool { threads: 0, helpers: None, generation: 0 });
    fork::postponed(|| {
        let mut pool = lock(&POOL);
        if pool.generation != fork::generation() {
            // The pool's threads stayed in the parent. Dropping it would take locks that they may have held.
            std::mem::forget(pool.helpers.take());
            pool.generation = fork::generation();
        }
        work(&mut pool)
    })
}

impl Pool {
    fn threads(&mut self) -> usize {
        if self.threads == 0 {
            let chosen = threads_from_environment(|name| std::env::var(name).ok());
            let cores = || std::thread::available_parallelism().map_or(1, usize::from);
            self.threads = chosen.unwrap_or_else(cores).min(MAX_THREADS);
        }
        self.threads
    }

    /// The helper threads, started on first use. None if the thread count is 1, or if the system refuses more threads:
    /// the calling thread then works alone.
    fn helpers(&mut self) -> Option<Arc<ThreadPool>> {
        if self.helpers.is_none() && self.threads() > 1 {
            let builder = ThreadPoolBuilder::new().thread_name(|i| format!("backray-{i}"));
            self.helpers = builder.num_threads(self.threads - 1).build().ok().map(Arc::new);
        }
        self.helpers.clone()
    }
}

/// The thread count that the environment variables ask for. Batch schedulers tell a job its cores in `OMP_NUM_THREADS`,
/// which may list a count for each level of nesting.
fn threads_from_environment(variable: impl Fn(&str) -> Option<String>) -> Option<usize> {
    let count = |name| variable(name)?.split(',').next()?.trim().parse().ok().filter(|&count| count > 0);
    count("BACKRAY_NUM_THREADS").or_else(|| count("OMP_NUM_THREADS"))
}

/// The number of threads that a call uses. Unless set, it is `BACKRAY_NUM_THREADS`, or `OMP_NUM_THREADS`, or the number
/// of cores.
pub fn threads() -> usize {
    with_pool(Pool::threads)
}

/// Sets the number of threads for all later calls.
pub fn set_threads(threads: usize) -> Result<()> {
    require!((1..=MAX_THREADS).contains(&threads), "threads", "must be from 1 to {MAX_THREADS}");
    with_pool(|pool| {
        if pool.threads != threads {
            pool.threads = threads;
            pool.helpers = None;
        }
    });
    Ok(())
}

/// Does `work` on every task, in parallel and in any order, and stops at the first error or interrupt. `nanoseconds` is
/// a rough estimate of the time that one thread would take for all tasks; 0 keeps the work on the calling thread.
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

/// The non-generic part of [`for_each`], kept apart so that it is not compiled again for each of hundreds of callers.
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
    let is_brief = nanoseconds < MAX_BRIEF_NANOSECONDS;
    if nanoseconds < MIN_PARALLEL_NANOSECONDS || (is_brief && !ledger::sharing_pays()) {
        drain();
    } else if let Some(timing) = run_on_threads(most_tasks, &drain).filter(|_| is_brief) {
        ledger::record(timing);
    }
    failure.into_inner().map_or(Ok(()), Err)
}

/// Does `work` with all its parallel loops on this thread alone. It is for a task of an outer parallel loop, which
/// keeps the helper threads busy already.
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

/// Does `work` on every task in parallel, like [`for_each`], but cannot be interrupted. It is for work that must not be
/// left half done.
pub fn for_each_to_the_end<I: ExactSizeIterator + Send>(
    tasks: I,
    nanoseconds: f64,
    work: impl Fn(I::Item) + Sync,
) {
    let most_threads = if nanoseconds < MIN_PARALLEL_NANOSECONDS { 1 } else { tasks.len() };
    let queue = Mutex::new(tasks);
    run_on_threads(most_threads, &|| std::iter::from_fn(|| next_of(&queue)).for_each(&work));
}

/// Runs `drain` on this thread and on helper threads, at most `most_threads` in all. Returns how this thread spent its
/// time, or None if it had no helpers.
fn run_on_threads(most_threads: usize, drain: &(dyn Fn() + Sync)) -> Option<Timing> {
    let pool = if most_threads > 1 && !IS_ALONE.get() { with_pool(Pool::helpers) } else { None };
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
    Some(Timing { worked, waited: started.elapsed() - worked })
}

/// Hands out the tasks from the front to the calling thread, and from the back to the helper threads. In successive
/// calls each thread then mostly finds its data in its own core's cache.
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

/// Cuts `0..length` into ranges of `size` indices; the last may be shorter.
pub fn ranges(length: usize, size: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Send + Clone {
    let size = size.max(1);
    (0..length.div_ceil(size)).map(move |i| i * size..length.min((i * size).saturating_add(size)))
}

/// The number of items per task that gives each thread several tasks, each short enough for an interrupt to be noticed
/// soon. `nanoseconds` is the time that one thread would take for all items.
pub fn task_size(items: usize, nanoseconds: f64) -> usize {
    let tasks = if nanoseconds < MIN_PARALLEL_NANOSECONDS {
        1
    } else {
        (8 * threads()).max((nanoseconds / 1e7) as usize)
    };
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

/// Does `work(first index, a, b)` in parallel on matching runs of two arrays. Each run is a whole number of `unit`s,
/// and about [`RUN`] values long. `work` is compiled as by [`vectorized`], so it must be marked `#[inline(always)]`.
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
            threads_from_environment(|name| {
                Some(if name == "OMP_NUM_THREADS" { theirs } else { ours }.into())
            })
        };
        assert_eq!([count("3", "8"), count("", " 8,2"), count("0", "many")], [Some(3), Some(8), None]);
    }
}
