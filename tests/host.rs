//! The library inside a program that does not ignore SIGPIPE. This is a test binary of its own, since the handler is
//! that of the whole process.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use wlog::{Input, Options};

static SIGNALS: AtomicUsize = AtomicUsize::new(0);

extern "C" fn count(_: libc::c_int) {
    SIGNALS.fetch_add(1, Relaxed);
}

#[test]
fn a_solver_that_stops_reading_raises_no_sigpipe() {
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
