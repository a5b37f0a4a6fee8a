//! Decides whether brief work is worth sharing with the thread pool, from the time that doing so has saved and lost.
//! Where other programs compete for the cores, a helper thread is often descheduled in the middle of a task, and the
//! calling thread then waits for longer than all the work would have taken it.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// The most saved time that is kept as credit, to make up for later waits for the helper threads.
const MAX_CREDIT: Duration = Duration::from_millis(20);
/// When a wait exceeds the credit, the calling thread works alone for this many times the excess.
const BACKOFF_FACTOR: u32 = 10;
/// The longest time for which the calling thread works alone before it tries the helper threads again.
const MAX_BACKOFF: Duration = Duration::from_millis(300);

/// How the calling thread spent its time during some shared work.
pub struct Timing {
    /// The time that it spent on tasks. The helper threads are assumed to have saved it as much.
    pub worked: Duration,
    /// The time that it then waited for the helper threads to finish.
    pub waited: Duration,
}

thread_local! {
    static CREDIT: Cell<Duration> = const { Cell::new(MAX_CREDIT) };
    static ALONE_UNTIL: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Whether this thread should share brief work: false for a while after sharing has lost time.
pub fn sharing_pays() -> bool {
    ALONE_UNTIL.get().is_none_or(|until| Instant::now() >= until)
}

/// Adds the time saved to this thread's credit and subtracts the time lost. An overdraft suspends sharing.
pub fn record(Timing { worked, waited }: Timing) {
    let credit = CREDIT.get() + worked;
    CREDIT.set(credit.saturating_sub(waited).min(MAX_CREDIT));
    if waited > credit {
        ALONE_UNTIL.set(Some(Instant::now() + (BACKOFF_FACTOR * (waited - credit)).min(MAX_BACKOFF)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_long_wait_is_made_up_for_but_not_many() {
        let timing = |worked, waited| Timing {
            worked: Duration::from_millis(worked),
            waited: Duration::from_millis(waited),
        };
        for _ in 0..10 {
            record(timing(1, 15));
            record(timing(15, 1));
        }
        assert!(ALONE_UNTIL.get().is_none());
        (0..2).for_each(|_| record(timing(1, 15)));
        assert!(ALONE_UNTIL.get().is_some());
    }
}
