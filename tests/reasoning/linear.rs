//! Long linear problems: difference constraints, wide rows, linear programs, and scripts that grow between checks.

use crate::common::random::{Random, number, script};
use crate::common::*;
use wlog::{Input, Options};

fn options() -> Options {
    Options::default().jobs(1).effort(AMPLE)
}

/// A difference constraint that holds at the hidden point, or misses it by at most `slack`.
fn difference(random: &mut Random, hidden: &[i32], slack: i32) -> String {
    let [a, b] = [(); 2].map(|()| random.rng.usize(..hidden.len()));
    let (term, value) = match random.rng.u8(..8) {
        0 => (format!("x{a}"), hidden[a]),
        1 => (format!("(- x{a})"), -hidden[a]),
        _ if a == b => return "true".into(),
        _ => (format!("(- x{a} x{b})"), hidden[a] - hidden[b]),
    };
    format!("({} {term} {})", random.pick(&["<", "<="]), number(value + random.rng.i32(-slack..12)))
}

#[test]
fn difference_constraints_agree_with_z3() {
    let mut random = Random::new(1, 70, 1);
    let scripts = (0..40).map(|round| {
        let hidden: Vec<i32> = (0..70).map(|_| random.rng.i32(-50..50)).collect();
        let mut assertions: Vec<String> = (0..260).map(|_| difference(&mut random, &hidden, 1 + round % 2)).collect();
        for _ in 0..round {
            assertions.push(format!(
                "(or {} {})",
                difference(&mut random, &hidden, 20),
                difference(&mut random, &hidden, 6)
            ));
        }
        assertions.extend((round % 4 == 0).then(|| format!("(= (+ x0 x1 x2) {})", number(hidden[..3].iter().sum()))));
        script(&random.vars, &assertions)
    });
    let (sat, unsat) = solve_all(&scripts.collect::<Vec<_>>(), &options());
    assert!(sat + unsat == 40 && sat.min(unsat) >= 4, "{sat} sat, {unsat} unsat");
}

fn weighted_sum(random: &mut Random) -> String {
    let terms = (0..random.vars.len()).map(|at| format!("(* {} x{at})", number(random.rng.i32(-3..9))));
    format!("(+ {})", terms.collect::<Vec<_>>().join(" "))
}

/// Each optimum is checked by z3: the objective can reach it, and cannot exceed it.
#[test]
fn optima_over_wide_rows_agree_with_z3() {
    let (mut reached, mut exceeded) = (vec![], vec![]);
    for round in 0..16 {
        let mut random = Random::new(round, if round % 2 == 0 { 80 } else { 6 }, 1);
        let size = random.vars.len() as i32;
        let mut assertions: Vec<String> =
            (0..size).map(|at| format!("(<= 0 x{at} {})", random.rng.i32(1..5))).collect();
        for _ in 0..1 + round % 3 {
            let relation = random.pick(&["<=", ">=", "="]);
            assertions.push(format!("({relation} {} {})", weighted_sum(&mut random), 2 * size));
        }
        let objective = weighted_sum(&mut random);
        let with = |last: &str| script(&random.vars, &assertions).replace("(check-sat)", &format!("{last}(check-sat)"));
        let asked = with(&format!("(define-fun goal () Real {objective})(maximize goal)")) + "(get-value (goal))";
        let output = flat(&solve(&asked, &options()));
        match output.strip_prefix("sat ((goal ").and_then(|rest| rest.strip_suffix("))")) {
            Some(value) => {
                reached.push(with(&format!("(assert (= {objective} {value}))")));
                exceeded.push(with(&format!("(assert (> {objective} {value}))")));
            }
            None => exceeded.push(with("")),
        }
    }
    assert!(reached.len() >= 10, "{}", reached.len());
    z3_never("unsat", &reached);
    z3_never("sat", &exceeded);
}

#[test]
fn a_script_that_grows_between_checks_agrees_with_z3() {
    let mut random = Random::new(3, 0, 1);
    let mut text = String::from("(declare-const x0 Real)");
    for at in 1..160 {
        let [a, b] = [(); 2].map(|()| random.rng.usize(..at));
        let relation = random.pick(&["<", ">=", "="]);
        text += &format!("(declare-const x{at} Real)(assert ({relation} x{at} (+ x{a} {})))", random.coefficient());
        text += &match random.rng.u8(..8) {
            _ if at < 55 => String::new(),
            0 => format!("(push 1)(assert (< x{a} x{b}))(check-sat)(assert (= x{at} x{b} 3))(check-sat)(pop 1)"),
            1 => format!("(define-fun p{at} () Bool (> x{a} x{at}))(check-sat-assuming (p{at}))(check-sat)"),
            _ => "(check-sat)".into(),
        };
    }
    let (output, expected) = (solve(&text, &options()), self::text(&run("z3", &["-in"], &text).stdout));
    assert_eq!(output, expected);
    assert!(verdicts(&output).contains(&"unsat"));
    let permanent = commands(&text, &["declare"]).concat() + "(declare-const last Real)(assert (> last x159))";
    let grown = format!("{text}(check-sat)(declare-const last Real)(assert (> last x159))(check-sat)(get-model)");
    let model = solve(&grown, &options());
    z3_never("unsat", &[at_model(&permanent, &model)]);
}

/// Ten times the size takes at most fifteen times the work.
#[test]
fn the_work_on_chains_and_wide_sums_is_about_linear() {
    let each = |size: usize, line: &dyn Fn(usize) -> String| (1..size).map(line).collect::<String>();
    let shapes = |size: usize| {
        let declared = format!("(declare-const x0 Real){}", each(size, &|at| format!("(declare-const x{at} Real)")));
        let link = |at: usize| format!("(assert (< x{} x{at}))", at - 1);
        let boxed = each(size, &|at| format!("(assert (<= 0 x{at} {}))", 1 + at % 7));
        let sum = format!("(+ {})", each(size, &|at| format!("(* {} x{at})", 1 + at % 5)));
        let count = format!("(+ {})", each(size, &|at| format!("x{at} ")));
        [
            format!("{declared}{}(check-sat)", each(size, &link)),
            format!("{declared}{}", each(size, &|at| link(at) + if at > 60 { "(check-sat)" } else { "" })),
            format!("{declared}{boxed}(assert (>= {sum} {}))(check-sat)", 6 * size),
            format!("{declared}{boxed}(assert (<= {count} {size}))(maximize {sum})(check-sat)"),
        ]
    };
    let work = |script: String| {
        let summary = wlog::solve(Input::text("long", script), &options(), &mut vec![]).unwrap();
        assert!(summary.checks.iter().all(|check| check.verdict == wlog::Verdict::Sat));
        summary.statistics.work
    };
    for (short, long) in shapes(300).map(work).into_iter().zip(shapes(3000).map(work)) {
        assert!(long <= 15 * short, "{short} and {long} units");
    }
}
