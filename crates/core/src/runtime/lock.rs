//! Taking a mutex.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A poisoned lock is no concern here: the panic that poisoned it reaches the caller anyway.
///
/// A mutex that outlives a call is taken inside [`fork::postponed`](super::fork::postponed).
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
