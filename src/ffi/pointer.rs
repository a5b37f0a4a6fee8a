//! Converts the C caller's pointers to references. Each function refuses NULL and misalignment; that a pointer is
//! otherwise valid, for its length and for the call, is the caller's promise and these functions' safety condition.

use backray_core::require;
use backray_core::{Error, Result};
use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

fn check<T>(name: &str, pointer: *const T, length: usize) -> Result<()> {
    require!(!pointer.is_null(), name, "is NULL");
    require!(pointer.is_aligned(), name, "is not aligned");
    require!(
        length <= isize::MAX as usize / size_of::<T>().max(1),
        name,
        "has the impossible length {length}"
    );
    Ok(())
}

pub unsafe fn slice<'a, T>(name: &str, pointer: *const T, length: usize) -> Result<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    check(name, pointer, length)?;
    // SAFETY: checked above, or promised.
    Ok(unsafe { std::slice::from_raw_parts(pointer, length) })
}

/// An output array of the caller's. It is for numbers only, and must be written before it is read.
pub unsafe fn slice_mut<'a, T: Copy>(name: &str, pointer: *mut T, length: usize) -> Result<&'a mut [T]> {
    if length == 0 {
        return Ok(&mut []);
    }
    check(name, pointer, length)?;
    // SAFETY: checked above, or promised.
    Ok(unsafe { std::slice::from_raw_parts_mut(pointer, length) })
}

/// An array as C passes it, not yet checked.
pub struct Buffer<Pointer> {
    pub start: Pointer,
    pub length: usize,
}

/// The place to which one output value is written.
pub unsafe fn output<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut MaybeUninit<T>> {
    check(name, pointer, 1)?;
    // SAFETY: checked above, or promised; nothing is assumed of the contents.
    Ok(unsafe { &mut *pointer.cast() })
}

pub unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    check(name, pointer, 1)?;
    // SAFETY: not NULL, and promised to end in a zero.
    unsafe { CStr::from_ptr(pointer) }.to_str().map_err(|_| Error::invalid(name, "is not UTF-8"))
}

/// A type that C holds by an opaque handle. It is stored behind a tag, so that a handle of the wrong kind is noticed.
pub trait Opaque: Sized {
    const TAG: u64;
    const KIND: &'static str;
}

#[repr(C)]
struct Tagged<T> {
    tag: u64,
    value: T,
}

unsafe fn tagged<T: Opaque>(name: &str, handle: *const T) -> Result<*mut Tagged<T>> {
    let tag = handle.cast::<u64>();
    check(name, tag, 1)?;
    // SAFETY: every handle, of whatever kind, starts with its tag.
    require!(unsafe { *tag } == T::TAG, name, "is not a {}", T::KIND);
    Ok(handle.cast_mut().cast())
}

pub unsafe fn handle<'a, T: Opaque>(name: &str, handle: *const T) -> Result<&'a T> {
    // SAFETY: the tag shows that `give` made it.
    unsafe { tagged(name, handle).map(|tagged| &(*tagged).value) }
}

pub unsafe fn handle_mut<'a, T: Opaque>(name: &str, handle: *mut T) -> Result<&'a mut T> {
    // SAFETY: the tag shows that `give` made it, and the caller promises that no other call is using it.
    unsafe { tagged(name, handle).map(|tagged| &mut (*tagged).value) }
}

/// Makes a value, and writes a new handle to it to `place`. It checks `place` before it calls `make`.
pub unsafe fn give<T: Opaque>(
    name: &str,
    place: *mut *mut T,
    make: impl FnOnce() -> Result<T>,
) -> Result<()> {
    check(name, place, 1)?;
    let handle = Box::into_raw(Box::new(Tagged { tag: T::TAG, value: make()? }));
    // SAFETY: checked above, or promised.
    unsafe { place.write(handle.cast()) };
    Ok(())
}

/// Frees a handle. NULL is left alone; a handle of another kind is an error.
pub unsafe fn free<T: Opaque>(name: &str, handle: *mut T) -> Result<()> {
    if !handle.is_null() {
        // SAFETY: the tag shows that `give` made it, and the caller gives it up.
        drop(unsafe { Box::from_raw(tagged(name, handle)?) });
    }
    Ok(())
}

/// Implements [`Opaque`], with eight letters as the tag.
macro_rules! opaque {
    ($type:ident, $tag:literal) => {
        impl $crate::ffi::pointer::Opaque for $type {
            const TAG: u64 = u64::from_le_bytes(*$tag);
            const KIND: &'static str = stringify!($type);
        }
    };
}
pub(super) use opaque;
