//! The library inside a program that does not ignore SIGPIPE, and that counts its memory. This is a test binary of its
//! own, since the handler and the allocator are those of the whole process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use wlog::{Input, Options};

static SIGNALS: AtomicUsize = AtomicUsize::new(0);
static ALLOCATED: AtomicUsize = AtomicUsize::new(0);
/// The tests hold this lock, so that one does not count the memory of another.
static ALONE: Mutex<()> = Mutex::new(());

struct Counting;

// SAFETY: each call is passed on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.fetch_add(layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        ALLOCATED.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// An output that notes the bytes in use at each verdict.
struct Samples(Vec<usize>);

impl Write for Samples {
    fn write(&mut self, reply: &[u8]) -> std::io::Result<usize> {
        if reply.ends_with(b"sat\n") {
            self.0.push(ALLOCATED.load(Relaxed));
        }
        Ok(reply.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_long_conversation_does_not_grow() {
    const CHECKS: usize = 600;
    const STRETCH: usize = 100;
    /// Less than the name of one variable takes.
    const MAX_BYTES_PER_CHECK: usize = 16;
    let _alone = ALONE.lock();
    let start = "(declare-const x Real)(declare-fun f (Real) Real)(define-fun g ((t Real)) Real (f (+ t 1.0)))";
    let global = format!("(set-option :global-declarations true){start}");
    for (start, round) in [
        (start, "(push)(declare-const n Int)(assert (< x (div n 2) (g 3.0)))(check-sat)(get-value ((g x)))(pop)"),
        (start, "(push)(define-fun h ((t Int)) Int (+ t 1))(assert (forall ((k Int)) (> k (h k))))(check-sat)(pop)"),
        (start, "(push)(set-option :timeout 100000)(set-info :id a)(assert (> (/ 1.0 x) x))(check-sat)(pop)"),
        (start, "(check-sat-assuming ((not (forall ((k Int)) (> (f (to_real k)) x)))))"),
        (&global, "(push)(assert (> (f x) x))(check-sat)(pop)"),
        (&global, "(assert (exists ((t Real)) (> t x)))(check-sat)(reset-assertions)"),
    ] {
        let alone = Options::default().jobs(1).keep_history(false);
        for (name, options) in [("alone", alone.clone()), ("in front of z3", alone.solver("z3").unwrap())] {
            // Outside a scope, variables are forgotten in batches. Beside a quick solver one batch outlasts this test.
            if name != "alone" && !round.contains("(pop)") && !round.contains("(reset") {
                continue;
            }
            let script = format!("{start}{}", round.repeat(CHECKS));
            let mut samples = Samples(Vec::with_capacity(CHECKS));
            wlog::solve(Input::stream("", script.as_bytes()), &options, &mut samples).unwrap();
            assert_eq!(samples.0.len(), CHECKS, "{name}: {round}");
            // A search that has lost may still hold memory, so each stretch counts with its least value. A table may
            // grow once, whereas a leak shows in every step from one stretch to the next.
            let least: Vec<usize> = samples.0.chunks(STRETCH).map(|part| *part.iter().min().unwrap()).collect();
            let mut steps: Vec<usize> = least.windows(2).map(|pair| pair[1].saturating_sub(pair[0])).collect();
            steps.sort_unstable();
            let growth = steps[1] / STRETCH;
            assert!(growth < MAX_BYTES_PER_CHECK, "{name}, each check leaves {growth} bytes behind: {round}");
        }
    }
}

extern "C" fn count(_: libc::c_int) {
    SIGNALS.fetch_add(1, Relaxed);
}

#[test]
fn a_solver_that_stops_reading_raises_no_sigpipe() {
    let _alone = ALONE.lock();
    // SAFETY: the handler only adds to an atomic.
    unsafe { libc::signal(libc::SIGPIPE, count as extern "C" fn(libc::c_int) as libc::sighandler_t) };

    // More than a pipe holds, and wlog has no decider for it.
    let declarations: String = (0..5000).map(|at| format!("(declare-const x{at} Real)")).collect();
    let script = format!("{declarations} (assert (> (* x0 x1) (+ x0 x1))) (check-sat)");
    let passive = Options::default().techniques(&["minimise"], &[]).unwrap().timeout(Duration::from_millis(500));
    let options = passive.solver("sh -c 'exec <&-; sleep 5'").unwrap();
    let mut output = vec![];
    wlog::solve(Input::text("test.smt2", script), &options, &mut output).unwrap();
    assert_eq!(output, b"unknown\n");
    assert_eq!(SIGNALS.load(Relaxed), 0);
}
