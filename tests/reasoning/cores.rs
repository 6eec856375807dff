//! Several jobs on one problem: shared clauses and cubes keep the verdict, shorten the critical path, and repeat.

use crate::common::*;
use wlog::{Input, Options, Statistics, Verdict};

/// Seven points in `[0, width]` at a distance of at least 1. They fit exactly if the width is at least 6.
fn spread_points(width: &str) -> String {
    let apart = |i: usize, j: usize| format!("(assert (or (>= x{i} (+ x{j} 1)) (>= x{j} (+ x{i} 1))))");
    let point = |i: usize| {
        let others: String = (0..i).map(|j| apart(i, j)).collect();
        format!("(declare-const x{i} Real)(assert (<= 0 x{i} {width})){others}")
    };
    (0..7).map(point).collect::<String>() + "(check-sat)"
}

fn run_on(jobs: usize, script: &str) -> (Verdict, Statistics) {
    let options = Options::default().jobs(jobs).effort(AMPLE);
    let summary = wlog::solve(Input::text("points", script), &options, &mut vec![]).unwrap();
    (summary.checks[0].verdict, summary.statistics)
}

#[test]
fn more_jobs_shorten_the_critical_path_and_every_run_is_the_same() {
    let script = spread_points("5.9");
    let [alone, many, again] = [1, 6, 6].map(|jobs| run_on(jobs, &script));
    assert_eq!([alone.0, many.0, again.0], [Verdict::Unsat; 3]);
    assert_eq!(alone.1.critical_path, alone.1.work);
    assert!(many.1.critical_path < alone.1.work, "{many:?} against {alone:?}");
    assert_eq!((many.1.work, many.1.critical_path), (again.1.work, again.1.critical_path));
    assert_eq!(run_on(6, &spread_points("6")).0, Verdict::Sat);
}
