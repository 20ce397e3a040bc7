//! The allocator of the `probant` command: free lists for small blocks, in front of the system's
//! allocator on huge pages.
//!
//! Most runs take milliseconds, so every page that is touched counts. General-purpose allocators
//! give each size its own pages and touch several times as many; this one packs all sizes together.
//!
//! Invariant: a block's layout alone tells whether it is small, so blocks need no header.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

mod large;
mod small;
mod usage;

pub use usage::in_use;

use small::Class;
use std::alloc::{GlobalAlloc, Layout, System};

pub struct Heap;

// SAFETY: small blocks come from `small`, which gives each to one owner at a time, with at least
// the size and alignment of its class. All others are the system allocator's, and go back to it.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match Class::of(layout) {
            Some(class) => small::take(class),
            // SAFETY: the caller's promise about `layout` is the one that `System` asks for.
            None => large::obtain(0, layout.size(), || unsafe { System.alloc(layout) }),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let Some(class) = Class::of(layout) else {
            // SAFETY: as in `alloc`.
            return large::obtain(0, layout.size(), || unsafe { System.alloc_zeroed(layout) });
        };
        let block = small::take(class);
        if !block.is_null() {
            // SAFETY: the block is ours, and at least this long.
            unsafe { block.write_bytes(0, layout.size()) };
        }
        block
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Class::of(layout) {
            // SAFETY: the block was allocated with this layout, so it is of this class.
            Some(class) => unsafe { small::give(class, block) },
            None => {
                usage::change(layout.size(), 0);
                // SAFETY: the block was allocated with this layout, so it is the system's.
                unsafe { System.dealloc(block, layout) }
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that `size` makes a valid layout with this alignment.
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        match (Class::of(layout), Class::of(wanted)) {
            // SAFETY: the block is the system's, and the caller's promises are passed on.
            (None, None) => large::obtain(layout.size(), size, || unsafe {
                System.realloc(block, layout, size)
            }),
            (old, new) if old == new => block,
            // SAFETY: both blocks are ours, distinct, and at least as long as what is copied.
            _ => unsafe {
                let moved = self.alloc(wanted);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}
