//! Cancelling a long call. The interrupt check runs only on the thread that made the call, as MATLAB and Octave
//! require.

use crate::{Error, Result};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

/// The least time between two calls of the interrupt check.
const POLL_INTERVAL: Duration = Duration::from_millis(25);

type Check = Rc<dyn Fn() -> bool>;

thread_local! {
    static CHECK: RefCell<Option<Check>> = const { RefCell::new(None) };
    static LAST_ASKED: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Sets the function that long calls made from this thread ask, on this thread and about 40 times a
/// second, whether to give up with [`Error::Cancelled`]. Returns the function it replaces.
pub fn set_interrupt_check(check: Option<Rc<dyn Fn() -> bool>>) -> Option<Rc<dyn Fn() -> bool>> {
    LAST_ASKED.set(Some(Instant::now()));
    CHECK.replace(check)
}

/// Fails with [`Error::Cancelled`] if this thread's interrupt check asks to stop. It is cheap enough to call every few
/// microseconds.
pub fn poll() -> Result<()> {
    let Some(check) = CHECK.with_borrow(Clone::clone) else { return Ok(()) };
    if LAST_ASKED.get().is_some_and(|asked| asked.elapsed() < POLL_INTERVAL) {
        return Ok(());
    }
    LAST_ASKED.set(Some(Instant::now()));
    if check() { Err(Error::Cancelled) } else { Ok(()) }
}

/// Calls [`poll`] once per fixed amount of work, for loops whose steps are too short to read the clock in each.
#[derive(Default)]
pub struct Pacer(usize);

impl Pacer {
    /// Counts one step that handled `entries` values, and polls if enough work has added up.
    #[inline]
    pub fn did(&mut self, entries: usize) -> Result<()> {
        self.0 += entries + 64;
        if self.0 < 1 << 16 {
            return Ok(());
        }
        self.0 = 0;
        poll()
    }
}
