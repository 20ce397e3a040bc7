//! Small blocks: per thread and size, a list of free ones, with full lists shared through a depot
//! (Bonwick and Adams, "Magazines and Vmem", 2001). The depot keeps memory flat when one thread
//! frees what another allocates. Small blocks never go back to the system.
//!
//! Invariant: a free block is in exactly one list, and nothing else points to it.

use crate::{large, usage};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

/// Sizes are multiples of this, and it is the alignment of every block.
const GRAIN: usize = 16;
const CLASSES: usize = 32;
/// The blocks in a full list.
const FULL: usize = 256;
/// New blocks are cut from slabs of this layout.
const SLAB: Layout = Layout::new::<Slab>();

#[repr(align(16))]
struct Slab(#[expect(dead_code, reason = "only the size counts")] [u8; 32 << 10]);

/// Blocks of `(n + 1) * GRAIN` bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Class(usize);

impl Class {
    #[inline]
    pub fn of(layout: Layout) -> Option<Class> {
        let number = layout.size().wrapping_sub(1) / GRAIN;
        (number < CLASSES && layout.align() <= GRAIN).then_some(Class(number))
    }

    fn bytes(self) -> usize {
        (self.0 + 1) * GRAIN
    }
}

/// The contents of a free block.
struct Free {
    next: *mut Free,
    /// In the first block of a list in the depot: the next such list.
    next_list: *mut Free,
}

struct Shelf {
    first: Cell<*mut Free>,
    length: Cell<usize>,
    /// A full list or null, so that work at the edge of a list does not go to the depot each time.
    spare: Cell<*mut Free>,
}

struct Cache {
    shelves: [Shelf; CLASSES],
    /// The unused end of the newest slab.
    rest: Cell<*mut u8>,
    rest_bytes: Cell<usize>,
}

thread_local! {
    // Without a destructor it is usable throughout a thread's life. What it holds at the end is
    // lost, which is at most two lists per class and one slab.
    static CACHE: Cache = const {
        Cache {
            shelves: [const {
                Shelf { first: Cell::new(null_mut()), length: Cell::new(0), spare: Cell::new(null_mut()) }
            }; CLASSES],
            rest: Cell::new(null_mut()),
            rest_bytes: Cell::new(0),
        }
    };
}

/// By class: the first of the full lists.
struct Depot([*mut Free; CLASSES]);

// SAFETY: free blocks belong to no thread.
unsafe impl Send for Depot {}

static DEPOT: Mutex<Depot> = Mutex::new(Depot([null_mut(); CLASSES]));
/// By class: whether the depot may have a list. It spares the lock while memory only grows.
static STOCKED: [AtomicBool; CLASSES] = [const { AtomicBool::new(false) }; CLASSES];

/// A block of this class, or null if memory has run out.
#[inline]
pub(crate) fn take(class: Class) -> *mut u8 {
    CACHE.with(|cache| cache.shelves[class.0].pop().unwrap_or_else(|| cache.refill(class)))
}

/// # Safety
/// `block` came from [`take`] with this class, and its owner is done with it.
#[inline]
pub(crate) unsafe fn give(class: Class, block: *mut u8) {
    CACHE.with(|cache| {
        let shelf = &cache.shelves[class.0];
        if shelf.length.get() == FULL {
            shelf.set_aside(class);
        }
        let block = block.cast::<Free>();
        // SAFETY: the block is ours now, and has the size and alignment of `Free` at least.
        unsafe { (&raw mut (*block).next).write(shelf.first.replace(block)) };
        shelf.length.set(shelf.length.get() + 1);
    });
}

impl Shelf {
    #[inline]
    fn pop(&self) -> Option<*mut u8> {
        let block = self.first.get();
        if block.is_null() {
            return None;
        }
        // SAFETY: a block in a list is ours, and `give` has written its link.
        self.first.set(unsafe { (*block).next });
        self.length.set(self.length.get() - 1);
        Some(block.cast())
    }

    /// Makes the list, which is full, the spare one. An earlier spare goes to the depot.
    #[cold]
    fn set_aside(&self, class: Class) {
        let earlier = self.spare.replace(self.first.replace(null_mut()));
        self.length.set(0);
        if !earlier.is_null() {
            let lists = &mut DEPOT.lock().unwrap_or_else(PoisonError::into_inner).0[class.0];
            // SAFETY: `earlier` is a free block, and ours until the lock is released.
            unsafe { (&raw mut (*earlier).next_list).write(std::mem::replace(lists, earlier)) };
            STOCKED[class.0].store(true, Ordering::Relaxed);
            usage::change(FULL * class.bytes(), 0);
        }
    }
}

/// A full list, or null.
fn from_depot(class: Class) -> *mut Free {
    if !STOCKED[class.0].load(Ordering::Relaxed) {
        return null_mut();
    }
    let lists = &mut DEPOT.lock().unwrap_or_else(PoisonError::into_inner).0[class.0];
    let list = *lists;
    if !list.is_null() {
        // SAFETY: we hold the lock, and `set_aside` has written this link.
        *lists = unsafe { (*list).next_list };
        usage::change(0, FULL * class.bytes());
    }
    STOCKED[class.0].store(!lists.is_null(), Ordering::Relaxed);
    list
}

impl Cache {
    /// A block for a class whose list is empty.
    #[inline(never)]
    fn refill(&self, class: Class) -> *mut u8 {
        let shelf = &self.shelves[class.0];
        let spare = shelf.spare.replace(null_mut());
        let list = if spare.is_null() { from_depot(class) } else { spare };
        if !list.is_null() {
            shelf.first.set(list);
            shelf.length.set(FULL);
        }
        shelf.pop().unwrap_or_else(|| self.cut(class.bytes()))
    }

    fn cut(&self, bytes: usize) -> *mut u8 {
        if self.rest_bytes.get() < bytes {
            // SAFETY: the layout's size is not zero.
            let slab = large::obtain(0, SLAB.size(), || unsafe { System.alloc(SLAB) });
            if slab.is_null() {
                return slab;
            }
            self.rest.set(slab);
            self.rest_bytes.set(SLAB.size());
        }
        self.rest_bytes.set(self.rest_bytes.get() - bytes);
        self.rest.replace(self.rest.get().wrapping_add(bytes))
    }
}
