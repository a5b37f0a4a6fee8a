//! The calls to the operating system that the standard library lacks.

#![allow(unsafe_code)]

/// Asks for huge pages behind an allocation. They are several times quicker to touch first, and to stride through.
pub fn prefer_huge_pages<T>(_values: &mut Vec<T>) {
    #[cfg(target_os = "linux")]
    {
        const HUGE: usize = 2 << 20;
        let (start, bytes) = (_values.as_mut_ptr().cast::<u8>(), _values.capacity() * size_of::<T>());
        let skipped = start.align_offset(HUGE);
        if bytes >= HUGE.saturating_add(skipped) {
            // SAFETY: the range lies within the allocation, and this advice changes no contents. It may be refused.
            unsafe {
                libc::madvise(start.add(skipped).cast(), (bytes - skipped) / HUGE * HUGE, libc::MADV_HUGEPAGE)
            };
        }
    }
}

/// Has these run at every `fork`: before it, and after it in each process. False if the system refuses.
#[cfg(unix)]
pub fn at_fork(before: extern "C" fn(), in_parent: extern "C" fn(), in_child: extern "C" fn()) -> bool {
    // SAFETY: the handlers are safe functions, and the system forgets them if the library is unloaded.
    unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) == 0 }
}

#[cfg(not(unix))]
pub fn at_fork(_before: extern "C" fn(), _in_parent: extern "C" fn(), _in_child: extern "C" fn()) -> bool {
    true
}
