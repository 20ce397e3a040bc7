//! How much memory is in use. Small blocks are counted by whole slabs and lists, which keeps the
//! count off their path.

use std::sync::atomic::{AtomicUsize, Ordering};

static BYTES: AtomicUsize = AtomicUsize::new(0);

/// The bytes that the program holds, to within a few megabytes for each thread.
pub fn in_use() -> usize {
    BYTES.load(Ordering::Relaxed)
}

#[inline]
pub(crate) fn change(released: usize, taken: usize) {
    BYTES.fetch_add(taken.wrapping_sub(released), Ordering::Relaxed);
}
