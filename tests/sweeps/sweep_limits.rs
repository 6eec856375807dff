//! What a sweep does with runs that hang, crash, flood, grow or leave processes behind.
#![cfg(target_os = "linux")]

use crate::support::{Place, SAT};

/// Holds 200 MiB, uses 0.3 s of CPU time, makes the file that it is given, and then waits.
const HEAVY: &str = "import sys, time
held = b'x' * (200 << 20)
while time.process_time() < 0.3: pass
open(sys.argv[1], 'w').close()
time.sleep(600)";

#[test]
fn each_failure_costs_one_row() {
    let place = Place::with(&[("a.smt2", SAT)]);
    place.solver("crash", "kill -SEGV $$");
    place.solver("reject", "echo '(error \"no\")'; echo unsat");
    place.solver("mute", "echo why >&2; exit 3");
    place.solver("shrug", "printf unknown");
    place.solver("flood", "head -c 20000000 /dev/zero; echo; echo sat");
    let configs =
        ["crash", "reject", "mute", "shrug", "flood"].map(|name| format!("--config '{name}=sh {name}'")).join(" ");
    place.wlog(&format!("sweep a.smt2 --out r --timeout 60 {configs}")).exits(0).tells("exit status 3: why");
    let answers: Vec<_> = place.rows("r").iter().map(|row| row["answer"].clone()).collect();
    assert_eq!(answers, ["crash", "error", "error", "unknown", "sat"]);
}

#[test]
fn a_malformed_file_is_an_error_row_with_its_line() {
    let place = Place::with(&[("a.smt2", "(set-info :source |\n\n|)\n(assert y)(check-sat)")]);
    place.wlog("sweep a.smt2 --out r").exits(0).tells("a.smt2:4:");
    assert_eq!(place.answers("r"), ["a.smt2 wlog error"]);
}

#[test]
fn a_hanging_run_ends_at_the_limit() {
    let place = Place::with(&[("a.smt2", SAT)]);
    place.solver("hang", "exec >&- 2>&-; sleep 600");
    place.wlog("sweep a.smt2 --out r --timeout 0.2 --config 'hang=sh hang'").exits(0);
    assert_eq!(place.answers("r"), ["a.smt2 hang timeout"]);
}

#[test]
fn the_memory_limit_is_for_all_processes_together() {
    let place = Place::with(&[("a.smt2", SAT), ("heavy.py", HEAVY)]);
    place.solver("pair", "python3 heavy.py one & python3 heavy.py two");
    place.wlog("sweep a.smt2 --out r --timeout 100 --memory 300 --config 'pair=sh pair'").exits(0);
    assert_eq!(place.answers("r"), ["a.smt2 pair memout"]);
}

#[test]
fn a_process_that_leaves_its_group_is_counted_and_killed() {
    let place = Place::with(&[("a.smt2", SAT), ("heavy.py", HEAVY)]);
    place.solver(
        "stray",
        "setsid python3 heavy.py ready & echo $! >pid; until [ -e ready ]; do sleep 0.1; done; echo sat",
    );
    place.wlog("sweep a.smt2 --out r --timeout 100 --config 'sh stray'").exits(0);
    let row = &place.rows("r")[0];
    assert!(row["answer"] == "sat" && row["cpu_seconds"].as_f64() >= Some(0.29), "{row}");
    assert!(row["peak_memory_kib"].as_u64() > Some(200 << 10), "{row}");
    assert!(!std::path::Path::new("/proc").join(place.read("pid").trim()).exists());
}

#[test]
fn the_solver_behind_wlog_is_counted() {
    let bits = "(set-logic QF_BV)(declare-const v (_ BitVec 8))(assert (= (bvmul v v) #x31))(check-sat)";
    let place = Place::with(&[("a.smt2", bits), ("heavy.py", HEAVY)]);
    place.write(
        "behind",
        "[ \"$1\" = --version ] && exit\npython3 heavy.py ready &\nuntil [ -e ready ]; do sleep 0.1; done\nexec z3 -in",
    );
    place.wlog("sweep a.smt2 --out r --timeout 100 --config \"wlog --solver 'sh behind'\"").exits(0);
    let row = &place.rows("r")[0];
    assert!(row["answer"] == "sat" && row["by"] == "solver" && row["cpu_seconds"].as_f64() >= Some(0.29), "{row}");
    assert!(row["peak_memory_kib"].as_u64() > Some(200 << 10), "{row}");
}

#[test]
fn each_supervisor_keeps_its_runs_on_a_core_of_its_own() {
    let place = Place::with(&[]);
    (0..16).for_each(|n| place.write(&format!("set/{n}.smt2"), SAT));
    place.solver("s", "echo $PPID $(grep Cpus_allowed_list /proc/$$/status | cut -f 2) >>seen; echo sat");
    place.wlog("sweep set --out r --jobs 2 --config 'sh s'").exits(0);
    let seen = place.read("seen");
    let runs: Vec<(&str, usize)> = seen
        .lines()
        .map(|line| line.split_once(' ').map(|(parent, cpus)| (parent, cpus.parse().expect("one core"))).unwrap())
        .collect();
    assert_eq!(runs.len(), 16);
    assert!(runs.iter().all(|a| runs.iter().all(|b| (a.0 == b.0) == (a.1 == b.1))), "{seen}");
}
