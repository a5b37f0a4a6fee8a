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

/// Registers handlers that run at every `fork`: one before it, and one after it in each process. Returns false if the
/// system refuses.
#[cfg(unix)]
pub fn at_fork(before: extern "C" fn(), in_parent: extern "C" fn(), in_child: extern "C" fn()) -> bool {
    // SAFETY: the handlers are safe functions, and the system forgets them if the library is unloaded.
    unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) == 0 }
}

#[cfg(not(unix))]
pub fn at_fork(_before: extern "C" fn(), _in_parent: extern "C" fn(), _in_child: extern "C" fn()) -> bool {
    true
}

/// The bytes that the system would still give the process, where a system call reports that. Linux reports it in files.
#[cfg(windows)]
pub fn memory_left() -> Option<f64> {
    use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
    let mut status = MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: the call only fills the struct, whose `dwLength` is set as it requires.
    let is_known = unsafe { GlobalMemoryStatusEx(&mut status) } != 0;
    // Windows' "page file" figure is memory and swap together, within the limit of the process's job.
    is_known.then(|| status.ullAvailPageFile.min(status.ullAvailVirtual) as f64)
}

/// The machine's physical memory in bytes, taken as the limit because macOS grants any request, and swaps until the
/// disk is full.
#[cfg(target_os = "macos")]
pub fn memory_left() -> Option<f64> {
    // SAFETY: `sysconf` takes and returns plain numbers.
    let [pages, page] = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    (pages > 0 && page > 0).then_some(pages as f64 * page as f64)
}

#[cfg(not(any(windows, target_os = "macos")))]
pub fn memory_left() -> Option<f64> {
    None
}
