//! Large blocks come from the system's allocator. With glibc it is told to keep one heap, to keep
//! what is freed, and to put all but the heap's start on huge pages, which cost a third as much
//! to fault in and spare the search most misses in address translation.

use crate::usage;

/// Calls `allocate`, which gets a block of `size` bytes from the system's allocator in place of one
/// of `replaced` bytes.
#[inline]
pub(crate) fn obtain(replaced: usize, size: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    let allocate = || glibc::obtain(size, allocate);
    let block = allocate();
    if !block.is_null() {
        usage::change(replaced, size);
    }
    block
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::sync::atomic::{AtomicUsize, Ordering};

    const HUGE_PAGE: usize = 2 << 20;
    /// A run that needs no more heap than this is better off with small pages.
    const SMALL_RUN: usize = 1 << 20;
    /// The heap grows in steps of this size, and shrinks once four are unused.
    const GROWTH: i32 = 16 << 20;
    /// A block of this size gets a mapping of its own, so that it can grow without a copy.
    const OWN_MAPPING: usize = 8 << 20;

    /// The end of the heap when it was last advised; 0 before the first allocation.
    static ADVISED: AtomicUsize = AtomicUsize::new(0);

    /// Calls `allocate`, which gets a block of `size` bytes from the system's allocator.
    #[inline]
    pub(crate) fn obtain(size: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
        if ADVISED.load(Ordering::Relaxed) == 0 {
            configure();
        }
        let block = allocate();
        if size >= OWN_MAPPING && !block.is_null() {
            // SAFETY: the block is one of glibc's.
            let usable = unsafe { libc::malloc_usable_size(block.cast()) };
            advise(block.addr(), block.addr() + usable);
        }
        let (advised, end) = (ADVISED.load(Ordering::Relaxed), heap_end());
        if end > advised {
            ADVISED.store(end, Ordering::Relaxed);
            advise(advised, end);
        }
        block
    }

    #[cold]
    fn configure() {
        // SAFETY: these set thresholds of the allocator, under its lock.
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, 1);
            libc::mallopt(libc::M_TOP_PAD, GROWTH);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 4 * GROWTH);
            libc::mallopt(libc::M_MMAP_THRESHOLD, OWN_MAPPING as i32);
        }
        let start = heap_end().saturating_add(SMALL_RUN) / HUGE_PAGE * HUGE_PAGE;
        ADVISED.store(start.saturating_add(HUGE_PAGE), Ordering::Relaxed);
    }

    fn heap_end() -> usize {
        // SAFETY: with 0 this only reads glibc's record of the end. A stale value costs advice.
        unsafe { libc::sbrk(0) }.addr()
    }

    /// Asks for huge pages. A kernel without them refuses, and nothing is lost.
    #[cold]
    fn advise(start: usize, end: usize) {
        // SAFETY: neither call changes the contents or the validity of any memory.
        unsafe {
            let start = start & !(libc::sysconf(libc::_SC_PAGESIZE) as usize - 1);
            libc::madvise(
                std::ptr::without_provenance_mut(start),
                end - start,
                libc::MADV_HUGEPAGE,
            );
        }
    }
}
