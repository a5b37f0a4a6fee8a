//! Whether it pays to share brief work. Where other programs take the cores, a helper often loses its own in the
//! middle of a task, and the caller then waits for longer than all the work would have taken it.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// What sharing has saved before can make up for so much waiting.
const MOST_CREDIT: Duration = Duration::from_millis(20);
/// After a loss, the caller works alone for so many times as long, up to a limit.
const PENALTY: u32 = 10;
const LONGEST_ALONE: Duration = Duration::from_millis(300);

/// The calling thread's part in some shared work.
pub struct Turn {
    /// A helper is taken to have saved it as much.
    pub worked: Duration,
    pub waited: Duration,
}

thread_local! {
    static CREDIT: Cell<Duration> = const { Cell::new(MOST_CREDIT) };
    static ALONE_UNTIL: Cell<Option<Instant>> = const { Cell::new(None) };
}

pub fn sharing_pays() -> bool {
    ALONE_UNTIL.get().is_none_or(|until| Instant::now() >= until)
}

pub fn enter(Turn { worked, waited }: Turn) {
    let credit = CREDIT.get() + worked;
    CREDIT.set(credit.saturating_sub(waited).min(MOST_CREDIT));
    if waited > credit {
        ALONE_UNTIL.set(Some(Instant::now() + (PENALTY * (waited - credit)).min(LONGEST_ALONE)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_long_wait_is_made_up_for_but_not_many() {
        let turn = |worked, waited| Turn {
            worked: Duration::from_millis(worked),
            waited: Duration::from_millis(waited),
        };
        for _ in 0..10 {
            enter(turn(1, 15));
            enter(turn(15, 1));
        }
        assert!(ALONE_UNTIL.get().is_none());
        (0..2).for_each(|_| enter(turn(1, 15)));
        assert!(ALONE_UNTIL.get().is_some());
    }
}
