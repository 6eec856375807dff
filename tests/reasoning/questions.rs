//! The commands that ask for more than a verdict: `get-qe`, `apply`, and the optima of objectives.

use crate::common::random::Random;
use crate::common::*;
use wlog::Options;

const XY: &str = "(declare-const x Real)(declare-const y Real)";
/// z3 and cvc5 both leave a quantifier in it, or never end.
const QUARTIC: &str = "(exists ((t Real)) (< x (* t t t t) y))";

fn with_effort(units: u64) -> Options {
    Options::default().jobs(1).effort(units)
}

fn reply(commands: &str) -> String {
    solve(&format!("{XY}{commands}"), &with_effort(1_000_000))
}

#[test]
fn get_qe_is_equivalent_under_the_assertions() {
    let mut differences = vec![];
    for seed in 0..40 {
        let mut random = Random::new(seed, 2, 1 + seed as usize % 2);
        let start = format!("(declare-const x0 Real)(declare-const x1 Real)(assert {})", random.formula(1, 0));
        let question = random.formula(1, 1);
        let answer = solve(&format!("{start}(get-qe {question})"), &with_effort(100_000));
        if !answer.contains("the effort is spent") {
            assert!(!is_quantified(&answer), "{answer}");
            differences.push(strict(format!("{start}(assert (distinct {question} {answer}))(check-sat)")));
        }
    }
    assert!(differences.len() > 30);
    z3_never("sat", &differences);
}

#[test]
fn get_qe_leaves_out_what_is_known_and_changes_nothing() {
    assert_eq!(reply(&format!("(assert (> x 0))(get-qe {QUARTIC})(check-sat)")), "(< x y)\nsat\n");
    let with_hole = "(declare-fun f (Real) Real)(get-qe-disjunct (exists ((t Real)) (< x t (f y))))";
    assert_eq!(reply(with_hole), "(< x (f y))\n");
}

#[test]
fn apply_gives_a_goal_as_z3_does() {
    let goal = |lines: &str, depth| format!("(goals\n(goal\n{lines}  :precision precise :depth {depth})\n)\n");
    assert_eq!(reply(&format!("(assert {QUARTIC})(apply (then simplify qe))")), goal("  (< x y)\n  (> y 0.0)\n", 2));
    for assertion in ["(assert (exists ((t Real)) (< x t)))", "(assert (exists ((t Real)) (< x t x)))"] {
        let commands = format!("{assertion}(apply qe)");
        assert_eq!(reply(&commands), text(&run("z3", &["-in"], &format!("{XY}{commands}")).stdout));
    }
    let bits = "(declare-const v (_ BitVec 4))(assert (bvult v #x3))(assert (exists ((t Real)) (< x t y)))(apply qe)";
    assert_eq!(reply(bits), goal("  (< x y)\n  (bvult v #x3)\n", 1));
    assert_eq!(reply("(apply (then qe split-clause))"), "unsupported\n");
    assert_eq!(reply("(assert-not (> x 0))(apply qe)"), "unsupported\nunsupported\n");
}

#[test]
fn an_unfinished_elimination_is_an_error_or_the_solvers_turn() {
    let starved = solve(&format!("{XY}(get-qe {QUARTIC})(check-sat)"), &with_effort(1));
    assert!(starved.starts_with("(error \"test.smt2:1:45: quantifiers remain, because the effort is spent\")\n"));
    let script = format!("{XY}(assert (exists ((t Real)) (< x t y)))(apply qe)");
    assert_eq!(solve(&script, &with_effort(1).solver("z3").unwrap()), text(&run("z3", &["-in"], &script).stdout));
}

#[test]
fn wlog_eliminates_in_front_of_a_solver_and_a_stand_in_has_only_its_solvers_command() {
    let printed = |program: &str, arguments: &[&str], commands: &str| {
        flat(&text(&run(program, arguments, &format!("(set-logic NRA){XY}{commands}")).stdout))
    };
    let get_qe = format!("(get-qe {QUARTIC})");
    let apply = format!("(assert {QUARTIC})(apply qe)");
    let term = "(and (< x y) (> y 0.0))";
    let goal = "(goals (goal (< x y) (> y 0.0) :precision precise :depth 1) )";
    for solver in ["z3", "cvc5", "yices-smt2"] {
        assert_eq!(
            printed(WLOG, &["solve", "--solver", solver], &format!("{get_qe}{apply}")),
            format!("{term} {goal}")
        );
    }
    assert_eq!(printed(env!("CARGO_BIN_EXE_cvc5-wlog"), &[], &get_qe), term);
    assert_eq!(printed(env!("CARGO_BIN_EXE_z3-wlog"), &["-in"], &apply), goal);
    assert_eq!(printed(env!("CARGO_BIN_EXE_z3-wlog"), &["-in"], &get_qe), "unsupported");
    for other in
        ["(define-fun one () Real 1.0)", "(define-sort R () Real)", "(set-info :id 7)(assert (= (- x x) (- 0)))"]
    {
        assert_eq!(printed(env!("CARGO_BIN_EXE_cvc5-wlog"), &[], &format!("{other}{get_qe}")), term, "{other}");
        assert_eq!(printed(env!("CARGO_BIN_EXE_z3-wlog"), &["-in"], &format!("{other}{apply}")), goal, "{other}");
    }
}

#[test]
fn linear_optima_are_printed_as_z3_prints_them() {
    for commands in [
        "(assert (<= (- 4) x 3))(assert (>= (* 2 y) (- 5)))(minimize x)(minimize   (+ y  0.0))",
        "(assert (and (< x 3) (> y 0.5)))(maximize x)(minimize y)",
        "(assert (and (< x 0) (> y 0)))(maximize x)(minimize y)",
        "(set-option :opt.priority box)(assert (<= x y))(maximize x)(minimize y)",
        "(assert (and (<= (+ x y) 5) (<= x 2) (<= y 4)))(maximize x)(maximize y)",
        "(set-option :opt.priority box)(assert (and (<= (+ x y) 5) (<= x 2) (<= y 4)))(maximize x)(maximize y)",
        "(set-option :pp.decimal true)(assert (<= (* 3 x) 1))(maximize x)",
        "(assert (<= x 1))(push)(minimize x)(pop)(maximize (ite (> x 0.0) x (- 2.0)))",
        "(maximize x)(reset-assertions)",
    ] {
        let commands = format!("{commands}(check-sat)(get-objectives)");
        assert_eq!(reply(&commands), text(&run("z3", &["-in"], &format!("{XY}{commands}")).stdout), "{commands}");
    }
}

#[test]
fn nonlinear_optima_are_exact() {
    let root = "(root-obj (+ (^ x 2) (- 2)) 2)";
    for (commands, expected) in [
        ("(assert (and (> x 0) (<= (+ (* x x) (* y y)) 18)))(maximize (* x y))", "((* x y) 9)".into()),
        ("(assert (< (+ (* x x) (* y y)) 1))(maximize (+ x y))", format!("((+ x y) (+ {root} (* (- 1.0) epsilon)))")),
        ("(assert (> x 0))(minimize (/ 1 x))", "((/ 1 x) epsilon)".into()),
        ("(assert (= (* x y) 1))(minimize x)", "(x (* (- 1) oo))".into()),
        ("(assert (and (<= (* x x) 2) (<= y (* x x))))(maximize x)(maximize y)", format!("(x {root}) (y 2)")),
        ("(assert (and (<= (* x x) 2) (<= y 1)))(maximize x)(maximize y)", format!("(x {root}) (y 1)")),
        ("(assert (and (> x 0) (= (* x y) 1)))(minimize x)(minimize y)", "(x epsilon) (y oo)".into()),
        ("(assert (forall ((t Real)) (>= (+ (* t t t t) (* 4 t) x) 0)))(minimize x)", "(x 3)".into()),
    ] {
        let found = reply(&format!("{commands}(check-sat)(get-objectives)"));
        assert_eq!(flat(&found), format!("sat (objectives {expected} )"));
    }
}

/// Maximises each term after its commands. z3 must find no better model, and one that is as good.
pub fn assert_optima(problems: &[(String, String)], options: &Options) {
    let mut possible = vec![];
    let mut impossible = vec![];
    for (start, term) in problems {
        let output = solve(&format!("{start}(maximize {term})(check-sat)(get-objectives)(get-model)"), options);
        let with = |claim: String| format!("{start}(assert {claim})(check-sat)");
        if verdicts(&output) == ["unsat"] {
            impossible.push(with("true".into()));
            continue;
        }
        assert_eq!(verdicts(&output), ["sat"], "{start} {term}");
        let (objectives, model) = output.split_once("\n)\n").unwrap();
        let value = objectives.split_once(&format!("({term} ")).unwrap().1.strip_suffix(')').unwrap();
        if value == "oo" {
            possible.push(with(format!("(> {term} 1000000)")));
        } else if value.contains("epsilon") {
            impossible.push(with(format!("(>= {term} {})", value.replace("epsilon", "0.0"))));
            possible.push(with(format!("(> {term} {})", value.replace("epsilon", "0.0001"))));
        } else {
            impossible.push(with(format!("(> {term} {value})")));
            possible.push(format!(
                "{}(assert (= {term} {value}))(check-sat)",
                at_model(start, model).replace("(check-sat)", "")
            ));
        }
    }
    z3_never("unsat", &possible);
    z3_never("sat", &impossible);
}

#[test]
fn z3_finds_no_better_model_and_one_that_is_as_good() {
    let problem = |seed: u64| {
        let degree = 1 + seed as usize % 2;
        let mut random = Random::new(seed, 2, degree);
        let bounded = if seed % 4 < 2 { "(assert (<= (- 3) x0 3))(assert (< (- 2) x1 2))" } else { "" };
        let start = format!("(declare-const x0 Real)(declare-const x1 Real){bounded}(assert {})", random.formula(2, 0));
        (start, random.poly_over(&random.vars.clone(), degree))
    };
    assert_optima(&(0..80).map(problem).collect::<Vec<_>>(), &with_effort(300_000));
}

#[test]
fn at_a_limit_the_best_model_and_the_proved_bounds_are_given() {
    let script = "(declare-const a Real)(declare-const b Real)(declare-const c Real)(declare-const d Real)
        (assert (and (<= 0 a 1) (<= 0 b 1) (<= 0 c 1) (<= 0 d 1) (<= (+ (* a a a) (* b b b) (* c c c) (* d d d a)) 1)))
        (define-fun gain () Real (+ (* 2 a b) (* 3 b c) (* 5 c d) (* 7 a c d) (* a a)))
        (maximize gain)(check-sat)(get-objectives)(get-value ((> gain 1)))";
    let output = flat(&solve(script, &with_effort(400_000)));
    assert!(output.starts_with("unknown (objectives (gain (interval ") && !output.contains("oo"), "{output}");
    assert!(output.ends_with("(((> gain 1) true))"), "{output}");
}

#[test]
fn no_check_says_sat_without_the_optimum() {
    let with_function = "(declare-fun f (Real) Real)(assert (< x (f y)))(maximize x)";
    assert_eq!(flat(&reply(&format!("{with_function}(check-sat)(get-objectives)"))), "sat (objectives (x oo) )");
    let with_axiom = format!("{with_function}(assert (forall ((t Real)) (< (f t) 1)))(check-sat)");
    assert_eq!(reply(&with_axiom), "unknown\n");
    assert_eq!(verdicts(&reply("(assert (< x x))(maximize x)(check-sat)")), ["unsat"]);
    assert!(reply("(maximize x)(get-objectives)").contains("no check has found a model"));
    assert!(reply("(maximize (> x 0))").contains("1:55: expected a number"));
}

#[test]
fn wlog_optimises_in_front_of_a_slow_z3() {
    let folder = tempfile::tempdir().unwrap();
    let never = format!("WLOG_Z3={}", mock(&folder, "sed -u '/^(check-sat/Q' | z3 \"$@\"; sleep 60"));
    let script = format!("{XY}(assert (< (* x x) 4))(maximize x)(check-sat)(get-objectives)");
    let printed = run("env", &[&never, env!("CARGO_BIN_EXE_z3-wlog"), "-in"], &script);
    assert_eq!(flat(&text(&printed.stdout)), "sat (objectives (x (+ 2.0 (* (- 1.0) epsilon))) )");
}

#[test]
fn a_result_that_keeps_a_quantifier_stays_short_in_ordinary_notation() {
    let shared: String = (0..8).map(|at| format!("(let ((p (xor p (> (* t t x) (+ y {at})))))")).collect();
    for body in
        ["(> (^ (+ t x y 1) 12) (* t x))".to_string(), format!("(let ((p (> t 0))) {shared} p{}", ")".repeat(9))]
    {
        let script = format!("{XY}(assert (forall ((t Real)) {body}))");
        for effort in [1, 3000] {
            let result = wlog::simplify(wlog::Input::text("", &*script), &with_effort(effort).infix(true)).unwrap();
            assert!(result.infix.contains("forall") && result.infix.len() <= 2 * script.len(), "{}", result.infix);
        }
    }
}
