//! Waiting for another thread without going to sleep. To wake one takes longer than a product of one view.

use rayon::Yield;
use std::cell::Cell;
use std::time::{Duration, Instant};

const LONGEST: Duration = Duration::from_micros(500);

thread_local! {
    static IS_STAYING_AWAKE: Cell<bool> = const { Cell::new(false) };
}

/// False if the condition has not come to hold in a short while.
pub fn spin_until(condition: impl Fn() -> bool) -> bool {
    let started = Instant::now();
    while started.elapsed() < LONGEST {
        for _ in 0..32 {
            if condition() {
                return true;
            }
            (0..4).for_each(|_| std::hint::spin_loop());
        }
        // Another thread may be waiting for this core.
        std::thread::yield_now();
    }
    false
}

/// For one of the pool's threads: when its job is done, it looks for the next for as long as they keep coming.
pub fn stay_awake() {
    if IS_STAYING_AWAKE.get() {
        return;
    }
    rayon::spawn(|| {
        if !IS_STAYING_AWAKE.replace(true) {
            while spin_until(|| rayon::yield_now() == Some(Yield::Executed)) {}
            IS_STAYING_AWAKE.set(false);
        }
    });
}
