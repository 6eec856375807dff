//! `reduce`, `simplify` and `get-qe` on transcendental terms.

use crate::common::*;
use wlog::{Dialect, Input, Options, Verdict};

const START: &str = "(declare-const x Real)(declare-const y Real)";

fn options() -> Options {
    Options::default().jobs(1).effort(500_000)
}

fn script(formula: &str) -> String {
    format!("{START}(assert {formula})(check-sat)")
}

#[test]
fn signs_and_ranges_decide_atoms() {
    for atom in ["(> (exp x) 0)", "(<= (sin x) 1)", "(> (cosh x) 0)", "(< (arctan x) 2)", "(> pi 3)"] {
        let input = script(&format!("(and {atom} (> (* x y) (cos y)))"));
        for output in [simplify(&input, &options()), reduce(&input, &options()).script] {
            assert_eq!(atoms(&output), 1, "{output}");
        }
        let output = simplify(&script(&format!("(not {atom})")), &options());
        assert!(output.contains("(assert false)"), "{output}");
    }
}

#[test]
fn nothing_is_assumed_outside_a_domain() {
    for (atom, name) in [("(< (log x) x)", "(log "), ("(< (asin x) 2)", "(asin ")] {
        assert!(simplify(&script(atom), &options()).contains(name), "{atom}");
    }
}

#[test]
fn the_spelling_stays_and_no_expansion_is_written() {
    let long = format!("(+ {})", (1..30).map(|power| format!("(^ x {power}) ")).collect::<String>());
    for name in ["tan", "arccos", "tanh", "acosh", "ln"] {
        for argument in ["x", &long] {
            let input = script(&format!("(> (/ 1 ({name} {argument})) (* y y y))"));
            let infix = wlog::simplify(Input::text("", input.as_str()), &options().infix(true)).unwrap().infix;
            for output in [simplify(&input, &options()), reduce(&input, &options()).script, infix] {
                let words: Vec<&str> = output.split(|c: char| !c.is_ascii_alphabetic()).collect();
                let is_hidden = |word: &&str| ["sin", "cos", "exp", "log", "asin", "pi", "sqrt"].contains(word);
                assert!(words.contains(&name) && !words.iter().any(is_hidden), "{output}");
            }
        }
    }
}

#[test]
fn a_variable_inside_a_term_is_not_moved() {
    // Without its sine the formula would be invariant under scaling and under a change of sign.
    let input = script("(and (> (* x y) 0) (< (sin x) (- 0.9)) (< (sin y) (- 0.99)))");
    let output = reduce(&input, &options()).script;
    assert!(!output.contains("define-fun") && atoms(&output) == 3, "{output}");
    assert_eq!(solve(&output, &options()), "sat\n");
}

#[test]
fn the_logic_stays_and_other_variables_are_eliminated() {
    for logic in ["QF_NRAT", "QF_NTA", "ALL"] {
        let input = format!("(set-logic {logic}){}", script("(and (> (cosh x) y) (= y (* 2 x)))"));
        let output = reduce(&input, &options()).script;
        assert!(output.contains(&format!("(set-logic {logic})")) && output.contains("(define-fun y"), "{output}");
    }
}

#[test]
fn a_quantifier_is_eliminated_only_outside_the_terms() {
    let reply = |formula: &str| solve(&format!("{START}(get-qe {formula})"), &options());
    assert_eq!(reply("(exists ((t Real)) (< (tan x) t y))"), "(> y (tan x))\n");
    assert_eq!(reply("(exists ((t Real)) (= (exp t) x))"), "unsupported\n");
}

#[test]
fn a_kept_model_is_never_only_enclosed() {
    for dialect in [Dialect::Z3, Dialect::Competition] {
        let input = Input::text("", script("(= (cos x) x)"));
        let summary = wlog::solve(input, &options().keep_models(dialect), &mut vec![]).unwrap();
        assert_eq!(summary.checks[0].verdict, Verdict::Unknown);
    }
}
