//! Keeps the library usable after `fork`. The child process has only the thread that forked, so a lock that another
//! thread held would stay locked for ever, and the thread pool has no threads.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

// Atomics, since a read-write lock may keep a queue of waiting threads, which the child would try to wake.
static OPEN_SECTIONS: AtomicUsize = AtomicUsize::new(0);
static PENDING_FORKS: AtomicUsize = AtomicUsize::new(0);
static GENERATION: AtomicUsize = AtomicUsize::new(0);

/// A number that differs between a process and its ancestors, from the first [`postponed`] section on.
pub fn generation() -> usize {
    GENERATION.load(SeqCst)
}

/// Runs `section` while no thread can fork. It must be brief, and must not open another section.
pub fn postponed<R>(section: impl FnOnce() -> R) -> R {
    let _open = Section::open();
    section()
}

/// A guard: while one exists, a `fork` waits.
struct Section;

impl Section {
    #[inline(never)]
    fn open() -> Self {
        watch_for_forks();
        loop {
            wait_for_zero(&PENDING_FORKS);
            OPEN_SECTIONS.fetch_add(1, SeqCst);
            let section = Self;
            if PENDING_FORKS.load(SeqCst) == 0 {
                return section;
            }
        }
    }
}

impl Drop for Section {
    fn drop(&mut self) {
        OPEN_SECTIONS.fetch_sub(1, SeqCst);
    }
}

fn wait_for_zero(count: &AtomicUsize) {
    while count.load(SeqCst) > 0 {
        std::thread::yield_now();
    }
}

/// Registers the fork handlers on first use. Threads that race may each register them, which is harmless, since they
/// can run twice. A `Once` would itself be a lock.
fn watch_for_forks() {
    static WATCHING: AtomicBool = AtomicBool::new(false);
    if !WATCHING.load(SeqCst) && super::ffi::at_fork(before_fork, in_parent, in_child) {
        WATCHING.store(true, SeqCst);
    }
}

extern "C" fn before_fork() {
    PENDING_FORKS.fetch_add(1, SeqCst);
    wait_for_zero(&OPEN_SECTIONS);
}

extern "C" fn in_parent() {
    PENDING_FORKS.fetch_sub(1, SeqCst);
}

extern "C" fn in_child() {
    // Any sections and forks that are still counted belong to threads that the child does not have.
    OPEN_SECTIONS.store(0, SeqCst);
    PENDING_FORKS.store(0, SeqCst);
    GENERATION.fetch_add(1, SeqCst);
}
