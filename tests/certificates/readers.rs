//! The readers of wlog and of the checker, held against z3 and cvc5.
//!
//! A stand-in must read a script as its own solver does. wlog alone and the checker must follow the standard, for which
//! cvc5 speaks if it reports no error. `WLOG_SCRIPTS=2000` runs the differential test for longer.

use crate::common::{WLOG, mock, random, run, text, verdicts};
use crate::scripts::Generator;
use crate::{certificate, judged};

const Z3: &str = env!("CARGO_BIN_EXE_z3-wlog");
const CVC5: &str = env!("CARGO_BIN_EXE_cvc5-wlog");
const CVC5_FLAGS: [&str; 3] = ["--lang=smt2", "--incremental", "--quiet"];
const SCRIPTS: usize = 40;

fn case(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/cases/clients/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn output(program: &str, arguments: &[&str], script: &str) -> String {
    text(&run(program, arguments, script).stdout)
}

/// A certificate that holds exactly if the checker reads some assertion of this check as `false`.
fn forged(check: usize) -> String {
    format!("(wlog-certificate 1) (check {check}) (step #1 () assertion) (end)")
}

/// A stand-in whose solver is late with each check, so that the verdict comes from wlog's own reading if it has one.
struct StandIn {
    _folder: tempfile::TempDir,
    command: Vec<String>,
}

impl StandIn {
    fn new(program: &str, solver: &str, flags: &[&str]) -> StandIn {
        let folder = tempfile::tempdir().unwrap();
        let late = mock(&folder, &format!("sed -u '/^(check-sat/e sleep 0.2' | {solver} \"$@\""));
        let start = [&format!("WLOG_{}={late}", solver.to_uppercase()), program].map(String::from);
        StandIn {
            _folder: folder,
            command: start.into_iter().chain(flags.iter().map(|flag| flag.to_string())).collect(),
        }
    }

    fn output(&self, script: &str) -> String {
        output("env", &self.command.iter().map(String::as_str).collect::<Vec<_>>(), script)
    }
}

/// Holds wlog alone and the checker to the verdicts. Returns how many checks the checker refutes by reading alone.
fn compare_with_the_standard(script: &str, expected: &[&str], is_well_formed: bool) -> Result<usize, String> {
    let options = wlog::Options::default().jobs(1).effort(100_000).certify(true);
    let summary = wlog::solve(wlog::Input::text("test.smt2", script), &options, &mut std::io::sink()).unwrap();
    let found: Vec<String> = summary.checks.iter().map(|check| check.verdict.to_string()).collect();
    if found.iter().zip(expected).any(|(found, expected)| found != expected && found != "unknown")
        || is_well_formed && !summary.errors.is_empty()
    {
        return Err(format!("wlog says {found:?} {:?}, not {expected:?}", summary.errors));
    }
    let own = summary.certificate.filter(|_| is_well_formed).map(|certificate| judged(script, &certificate, &[]));
    if let Some(rejection) = own.filter(|line| line.starts_with("rejected") && !line.contains("solvers differ")) {
        return Err(format!("wlog's certificate is {rejection}"));
    }
    let mut refuted = 0;
    for (check, verdict) in (1..).zip(expected) {
        match judged(script, &forged(check), &[]).starts_with("certified") {
            true if *verdict == "sat" => return Err(format!("the checker certifies check {check}, which is sat")),
            is_certified => refuted += usize::from(is_certified),
        }
    }
    Ok(refuted)
}

#[test]
fn both_readers_agree_with_the_solvers_on_tokens_names_and_scopes() {
    let count = std::env::var("WLOG_SCRIPTS").map_or(SCRIPTS, |count| count.parse().unwrap());
    let mut random = random::Random::new(27, 0, 0).rng;
    let (behind_z3, behind_cvc5) = (StandIn::new(Z3, "z3", &["-in"]), StandIn::new(CVC5, "cvc5", &CVC5_FLAGS));
    let (mut faults, mut well_formed, mut refuted) = (vec![], 0, 0);
    for _ in 0..count {
        let script = Generator::script(&mut random);
        let mut note = |fault: String| faults.push(format!("{fault}\n  for {script:?}"));
        let (z3, cvc5) = (output("z3", &["-in"], &script), output("cvc5", &CVC5_FLAGS, &script));
        // Where z3 lacks `implies` or `iff`, its stand-in mends them.
        if !z3.contains("unknown constant implies") && !z3.contains("unknown constant iff") {
            let found = behind_z3.output(&script);
            if verdicts(&found) != verdicts(&z3) {
                note(format!("z3-wlog says {found:?}, and z3 {z3:?}"));
            }
        }
        let is_well_formed = !cvc5.contains("(error");
        if is_well_formed {
            let found = behind_cvc5.output(&script);
            if found != cvc5 {
                note(format!("cvc5-wlog says {found:?}, and cvc5 {cvc5:?}"));
            }
        }
        let z3_may_depart =
            ["(error", "|-", "reset", "note\r", ";\r"].iter().any(|mark| (z3.clone() + &script).contains(mark));
        if is_well_formed || !z3_may_depart {
            let expected = verdicts(if is_well_formed { &cvc5 } else { &z3 });
            refuted += compare_with_the_standard(&script, &expected, is_well_formed).map_err(note).unwrap_or(0);
        }
        well_formed += usize::from(is_well_formed);
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
    assert!(3 * well_formed >= count && 10 * refuted >= count, "{well_formed} well formed, {refuted} refuted");
}

#[test]
fn no_misreading_lets_a_forged_certificate_pass() {
    let cases = ["colon-ends-a-word", "stale-name", "quoted-option-value"].map(|name| case(&format!("{name}.smt2")));
    let stale = "(define-fun a () Bool false) (reset-assertions)";
    let others = [
        "(declare-const |-1| Real) (assert (> -1 0)) (check-sat)".into(),
        "(set-option :global-declarations true) (push 1) (assert (> (! 1.0 :named -1) 0)) (pop 1) (assert (> -1 0))"
            .into(),
        format!("{stale} (check-sat-assuming ((= #b0 #b0) (! true :named a))) (assert a)"),
        format!("{stale} (check-sat) (get-value ((! true :named a))) (assert a)"),
        format!("{stale} (assert-soft (! true :named a)) (assert a)"),
        format!("{stale} (define-fun f ((p Bool)) Bool (! true :named a)) (assert a)"),
        "(push 1) (assert false) (pop-all)".into(),
        "(declare-const p Bool) (assert (! false :named p))".into(),
        "(set-option :global-declarations 1) (assert false)".into(),
        "(set-info :a ') (assert false)".into(),
    ];
    for script in cases.into_iter().chain(others.map(|script| script + "(check-sat)")) {
        let checks = script.matches("(check-sat").count();
        let line = judged(&script, &case("forged.cert").replace("check 1", &format!("check {checks}")), &[]);
        assert!(line.starts_with("rejected"), "{script:?}: {line}");
    }
}

#[test]
fn an_obligation_means_to_z3_what_the_script_means_by_the_standard() {
    let certificate = |check| format!("(wlog-certificate 1) (check {check}) (step #1 () script) (end)");
    for (script, check, expected) in [
        ("(declare-const |-1| Real) (assert (> -1 0)) (check-sat)", 1, "rejected"),
        ("(assert (or false ; note\rtrue\n)) (check-sat)", 1, "rejected"),
        ("(check-sat-assuming ((! false :named a))) (check-sat) (assert a) (check-sat)", 2, "rejected"),
        ("(check-sat-assuming ((! false :named a))) (check-sat) (assert a) (check-sat)", 3, "confirmed"),
    ] {
        let line = judged(script, &certificate(check), &["--solver", "z3"]);
        assert!(line.starts_with(expected), "{script:?}: {line}");
    }
}

#[test]
fn a_stand_in_follows_its_solver_and_wlog_follows_the_standard() {
    assert_eq!(output(Z3, &["-in"], &case("minus-one-in-z3.smt2")), "unsat\n");
    let declared = case("minus-one-declared.smt2");
    assert_eq!(output(CVC5, &[], &declared), "sat\n");
    for solver in [&[][..], &["--solver", "z3", "--only", "symmetry"], &["--solver", "cvc5", "--only", "symmetry"]] {
        assert_eq!(output(WLOG, &[&["solve"], solver].concat(), &declared), "sat\n");
    }
    let foreign =
        "(declare-const n Int) (assert (< (div n 2) -1 0)) (declare-const -1 Int) (assert (> -1 5)) (check-sat)";
    assert_eq!(output("z3", &["-in"], &output(WLOG, &["reduce"], foreign)), "sat\n");
}

#[test]
fn z3_takes_the_older_spellings_behind_its_stand_in() {
    assert_eq!(output(Z3, &["-in"], &case("older-spelling.smt2")), "unsat\n");
    let script =
        "(set-logic QF_BV) (declare-const v (_ BitVec 2)) (assert (iff (= v #b01) (distinct v #b01))) (check-sat)";
    assert_eq!(output(Z3, &["-in"], script), "unsat\n");
}

#[test]
fn labels_of_assumptions_and_sort_parameters_are_read() {
    let labelled = case("name-in-assumption.smt2");
    let parameter = case("sort-parameter.smt2") + "(assert (< x 0)) (check-sat)";
    for script in [&labelled, &parameter] {
        assert_eq!(judged(script, &certificate(script), &[]), "certified unsat at check 2 of 2\n");
    }
    // Each script is satisfiable, or else unsatisfiable only because a sort may have two elements.
    let start = "(declare-sort-parameter A) (declare-const a A) (declare-const b A) (declare-fun f (A) A)";
    for (assertion, wrong) in [
        ("(distinct (to_real (as a Int)) (as a Real))", "unsat"),
        ("(and (= (as a Bool) (as b Bool)) (distinct (as a Real) (as b Real)))", "unsat"),
        ("(and (f true) (> (f 1.5) (f 1)))", "unsat"),
        ("(forall ((u A) (v A)) (= u v))", "sat"),
    ] {
        let printed = output(WLOG, &["solve"], &format!("{start} (assert {assertion}) (check-sat)"));
        assert!(verdicts(&printed).len() == 1 && printed.trim() != wrong && !printed.contains("error"), "{printed}");
    }
}
