//! Allocation that fails with an error instead of aborting the host program. The argument `what` names the array in
//! that error.

pub use super::lock::lock;
use super::{fork, headroom, parallel};
use crate::{Error, Real, Result};
use std::mem::MaybeUninit;
use std::sync::{Mutex, OnceLock, PoisonError};

/// Requests of at least this many bytes are also compared with the available memory: where the system overcommits, they
/// would succeed and get the process killed on first use.
const MIN_CHECKED_BYTES: f64 = 2.5e8;

fn too_large(what: &str, bytes: f64) -> Error {
    Error::OutOfMemory { what: what.into(), bytes }
}

/// Fails if `bytes` will not fit, so that work which ends in a large array can be refused before it starts.
pub fn expect_room(what: &str, bytes: f64) -> Result<()> {
    if bytes >= MIN_CHECKED_BYTES && bytes > headroom::bytes().min(isize::MAX as f64) {
        return Err(too_large(what, bytes));
    }
    Ok(())
}

/// The available memory: the bytes that the process can still allocate, or None on a system that does not report it.
pub fn at_hand() -> Option<f64> {
    Some(headroom::bytes()).filter(|bytes| bytes.is_finite())
}

/// Makes room for `more` elements, growing geometrically.
pub fn reserve<T>(what: &str, values: &mut Vec<T>, more: usize) -> Result<()> {
    if values.capacity() - values.len() >= more {
        return Ok(());
    }
    let bytes = (values.len() as f64 + more as f64) * size_of::<T>() as f64;
    expect_room(what, bytes)?;
    values.try_reserve(more).map_err(|_| too_large(what, bytes))?;
    super::ffi::prefer_huge_pages(values);
    Ok(())
}

pub fn with_capacity<T>(what: &str, capacity: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    reserve(what, &mut values, capacity)?;
    Ok(values)
}

pub fn push<T>(what: &str, values: &mut Vec<T>, value: T) -> Result<()> {
    reserve(what, values, 1)?;
    values.push(value);
    Ok(())
}

/// Writes to each page of a large array that is about to be filled, on all threads, since the first write to a page is
/// slow.
fn touch_pages<T: Send>(spare: &mut [MaybeUninit<T>]) {
    const BYTES_PER_TASK: usize = 2 << 20;
    if size_of_val(spare) >= 2 * BYTES_PER_TASK {
        parallel::for_each_to_the_end(
            spare.chunks_mut(BYTES_PER_TASK.div_ceil(size_of::<T>())),
            f64::INFINITY,
            |part| {
                part.iter_mut()
                    .step_by(4096_usize.div_ceil(size_of::<T>()))
                    .for_each(|slot| *slot = MaybeUninit::zeroed());
            },
        );
    }
}

/// Lengthens `values` to at least `length`.
#[inline(never)]
pub fn grow<T: Clone + Default + Send>(what: &str, values: &mut Vec<T>, length: usize) -> Result<()> {
    if values.len() < length {
        let more = length - values.len();
        reserve(what, values, more)?;
        touch_pages(&mut values.spare_capacity_mut()[..more]);
        values.resize(length, T::default());
    }
    Ok(())
}

#[inline(never)]
fn about_to_be_filled<T: Send>(what: &str, length: usize) -> Result<Vec<T>> {
    let mut values = with_capacity(what, length)?;
    touch_pages(values.spare_capacity_mut());
    Ok(values)
}

#[inline(never)]
pub fn filled<T: Clone + Send>(what: &str, length: usize, value: T) -> Result<Vec<T>> {
    let mut values = about_to_be_filled(what, length)?;
    values.resize(length, value);
    Ok(values)
}

pub fn zeros<T: Clone + Default + Send>(what: &str, length: usize) -> Result<Vec<T>> {
    filled(what, length, T::default())
}

/// A vector of zeros whose pages the system provides only when they are first written, by whichever thread does that.
pub fn untouched<T: bytemuck::Zeroable>(what: &str, length: usize) -> Result<Vec<T>> {
    let bytes = length as f64 * size_of::<T>() as f64;
    expect_room(what, bytes)?;
    let mut values = bytemuck::try_zeroed_vec(length).map_err(|()| too_large(what, bytes))?;
    super::ffi::prefer_huge_pages(&mut values);
    Ok(values)
}

pub fn collect<T: Send>(what: &str, items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut values = about_to_be_filled(what, items.len())?;
    values.extend(items);
    Ok(values)
}

/// A copy of `values` in the precision `T`.
#[inline(never)]
pub fn converted<S: Real, T: Real>(what: &str, values: &[S]) -> Result<Vec<T>> {
    collect(what, values.iter().map(|v| T::of(v.wide())))
}

/// A pool of workspaces that are kept between calls, so that an iteration allocates nothing. Each concurrent user
/// borrows one of its own.
#[derive(Debug, Default)]
pub struct Spares<T>(Mutex<Vec<T>>);

impl<T: Default> Spares<T> {
    /// Runs `work` on a spare workspace, or on a new one if all are in use.
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let mut item = self.borrow();
        let result = work(&mut item);
        self.give_back(item);
        result
    }

    #[inline(never)]
    fn borrow(&self) -> T {
        fork::postponed(|| lock(&self.0).pop()).unwrap_or_default()
    }

    #[inline(never)]
    fn give_back(&self, item: T) {
        fork::postponed(|| lock(&self.0).push(item));
    }

    pub fn into_items(self) -> impl Iterator<Item = T> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter()
    }
}

/// The value in `cell`, which `make` computes on first use. Threads that race each make one: waiting for another thread
/// could deadlock, since that thread may itself be waiting for the thread pool.
#[inline]
pub fn lazily<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    let value = make()?;
    Ok(fork::postponed(|| cell.get_or_init(|| value)))
}

crate::compile_here!(T => grow::<T>, filled::<T>, converted::<f32, T>, converted::<f64, T>);
