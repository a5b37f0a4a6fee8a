//! Busy-waiting for another thread. Waking a sleeping thread takes longer than projecting one view.

use rayon::Yield;
use std::cell::Cell;
use std::time::{Duration, Instant};

/// The longest time that a thread busy-waits before it gives up, and may go to sleep.
const MAX_SPIN_TIME: Duration = Duration::from_micros(500);

thread_local! {
    static IS_STAYING_AWAKE: Cell<bool> = const { Cell::new(false) };
}

/// Busy-waits until the condition holds. Returns false if it still does not after [`MAX_SPIN_TIME`].
pub fn spin_until(condition: impl Fn() -> bool) -> bool {
    let started = Instant::now();
    while started.elapsed() < MAX_SPIN_TIME {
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

/// Keeps the pool thread that calls it from going to sleep after its job: it polls for more jobs for as long as they
/// keep coming.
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
