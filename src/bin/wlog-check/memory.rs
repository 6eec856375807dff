//! The limit on memory. Past it the certificate is rejected.

use crate::checker::STEP;
use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static USED: AtomicUsize = AtomicUsize::new(0);
static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);

struct Limited;

#[global_allocator]
static ALLOCATOR: Limited = Limited;

pub fn limit(bytes: usize) {
    // Standard output gets its buffer now, so that `give_up` needs no memory.
    _ = std::io::stdout().flush();
    LIMIT.store(bytes, Relaxed);
}

fn give_up() -> ! {
    LIMIT.store(usize::MAX, Relaxed);
    _ = writeln!(std::io::stdout(), "rejected at step #{}: out of memory, which --memory limits", STEP.load(Relaxed));
    std::process::exit(1)
}

// SAFETY: every block comes from the system's allocator, and goes back to it with the same layout.
unsafe impl GlobalAlloc for Limited {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if USED.fetch_add(layout.size(), Relaxed).saturating_add(layout.size()) > LIMIT.load(Relaxed) {
            give_up();
        }
        let block = unsafe { System.alloc(layout) };
        if block.is_null() { give_up() } else { block }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        USED.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}
