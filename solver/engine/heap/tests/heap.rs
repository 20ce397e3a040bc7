//! This test program runs on the allocator.

use std::collections::HashSet;
use std::sync::mpsc;

#[global_allocator]
static HEAP: probant_heap::Heap = probant_heap::Heap;

#[test]
fn blocks_keep_their_contents_as_they_grow_and_shrink() {
    let pattern = |owner: usize, length: usize| (0..length).map(move |at| (at * 7 + owner) as u8);
    let mut blocks = vec![Vec::new(); 600];
    for length in [1, 16, 17, 500, 512, 513, 3000, 513, 512, 40, 33, 1] {
        for (owner, block) in blocks.iter_mut().enumerate() {
            block.truncate(length);
            block.reserve_exact(length - block.len());
            block.extend(pattern(owner, length).skip(block.len()));
            block.shrink_to_fit();
        }
        for (owner, block) in blocks.iter().enumerate() {
            assert!(block.iter().copied().eq(pattern(owner, length)));
        }
    }
}

#[test]
fn used_blocks_are_zeroed_when_that_is_asked_for() {
    for length in [1, 16, 100, 512, 513, 20 << 20] {
        drop(std::hint::black_box(vec![0xffu8; length]));
        assert!(std::hint::black_box(vec![0u8; length]).iter().all(|&byte| byte == 0));
    }
}

#[test]
fn a_strict_alignment_is_kept() {
    #[repr(align(128))]
    struct Aligned(#[expect(dead_code)] u8);
    let blocks: Vec<(Box<u8>, Box<Aligned>)> =
        (0..50).map(|n| (Box::new(n), Box::new(Aligned(n)))).collect();
    for (_, block) in &blocks {
        assert_eq!(std::hint::black_box(&raw const **block).addr() % 128, 0);
    }
}

#[test]
fn blocks_that_another_thread_frees_are_used_again() {
    let (sender, receiver) = mpsc::sync_channel::<Box<[u64; 37]>>(64);
    let consumer = std::thread::spawn(move || {
        receiver.iter().zip(0..).for_each(|(block, number)| assert_eq!(*block, [number; 37]));
    });
    let mut addresses = HashSet::new();
    for number in 0..50_000 {
        let block = Box::new([number; 37]);
        addresses.insert(block.as_ptr().addr());
        sender.send(block).unwrap();
    }
    drop(sender);
    consumer.join().unwrap();
    assert!(addresses.len() < 5000, "{}", addresses.len());
}
