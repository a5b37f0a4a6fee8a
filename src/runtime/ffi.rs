//! The one call to the operating system that the standard library lacks.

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
