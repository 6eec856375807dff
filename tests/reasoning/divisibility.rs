//! Lemmas on `div`, `mod` and congruences: true ones, and bent ones whose counterexamples are found by enumeration.

use crate::common::random::Random;
use crate::common::*;
use wlog::Options;

/// Hypotheses and a conclusion. The capitals stand for polynomials.
const LEMMAS: [(&str, &str); 14] = [
    ("(distinct M 0)", "(= (mod (* X M) M) 0)"),
    ("(< M 0)", "(= (mod (+ (* M X) Y) M) (mod Y M))"),
    ("(> M 0)", "(= (mod (+ (mod X M) (mod Y M)) M) (mod (+ X Y) M))"),
    ("(> M 0)", "(= (mod (* (mod X M) Y) M) (mod (* X Y) M))"),
    ("(> M 0) (= (mod X M) (mod Y M))", "(= (mod (- X Y) M) 0)"),
    ("(> M 0)", "(= (+ (div X M) Y) (div (+ X (* Y M)) M))"),
    ("(> M 0) (<= X Y)", "(<= (div X M) (div Y M))"),
    ("(> M 0) (> n 0)", "(= (mod (mod X (* M n)) M) (mod X M))"),
    ("(> M 0) (> n 0) (= (mod n M) 0) (= (mod X n) 0)", "(= (mod X M) 0)"),
    ("(> M 0) (> n 0)", "(= (div (div X M) n) (div X (* M n)))"),
    ("true", "(= (mod (* X (+ X 1)) 2) 0)"),
    ("true", "(= (mod (- (* X X X) X) 3) 0)"),
    ("(= (mod X 2) 1)", "(= (mod (* X X) 8) 1)"),
    ("true", "(distinct (mod (* X X) 4294967296) 3)"),
];
const NAMES: [&str; 4] = ["x", "y", "m", "n"];

fn verdict(assertion: &str, effort: u64) -> String {
    let declarations = NAMES.map(|name| format!("(declare-const {name} Int)")).concat();
    solve(&format!("{declarations}(assert {assertion})(check-sat)"), &Options::default().jobs(1).effort(effort))
}

fn instance(text: &str, random: &mut Random) -> String {
    let x = random.pick(&["x", "(+ x 3)", "(- x y)", "(* 3 x)", "(* x y)"]);
    let y = random.pick(&["y", "(- 1 y)", "(+ y m)", "(* 2 y)"]);
    let m = random.pick(&["m", "(+ m 1)", "(* 2 m)", "(- m)"]);
    text.replace('X', x).replace('Y', y).replace('M', m)
}

/// The value of the next term, with 1 for true and 0 for false. It is `None` if a divisor is zero.
fn value<'a>(tokens: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>, point: [i64; 4]) -> Option<i64> {
    match tokens.next()? {
        "(" => {}
        "true" => return Some(1),
        word => return NAMES.iter().position(|&name| name == word).map(|at| point[at]).or(word.parse().ok()),
    }
    let (operator, mut arguments) = (tokens.next()?, vec![]);
    while tokens.next_if_eq(&")").is_none() {
        arguments.push(value(tokens, point)?);
    }
    Some(match (operator, &arguments[..]) {
        ("+", all) => all.iter().sum(),
        ("*" | "and", all) => all.iter().product(),
        ("-", [a]) => -a,
        ("-", [a, b]) => a - b,
        ("not", [a]) => 1 - a,
        ("div", [a, b]) => a.checked_div_euclid(*b)?,
        ("mod", [a, b]) => a.checked_rem_euclid(*b)?,
        ("=", [a, b]) => (a == b).into(),
        ("distinct", [a, b]) => (a != b).into(),
        ("<", [a, b]) => (a < b).into(),
        ("<=", [a, b]) => (a <= b).into(),
        (">", [a, b]) => (a > b).into(),
        _ => panic!("{operator}"),
    })
}

fn has_small_model(assertion: &str) -> bool {
    let spaced = assertion.replace('(', " ( ").replace(')', " ) ");
    let tokens: Vec<&str> = spaced.split_whitespace().collect();
    let point = |code: i64| [code % 7 - 3, code / 7 % 7 - 3, code / 49 % 7 - 3, code / 343 + 1];
    (0..3 * 343).any(|code| value(&mut tokens.iter().copied().peekable(), point(code)) == Some(1))
}

#[test]
fn the_plain_lemmas_are_proved() {
    for (hypotheses, conclusion) in LEMMAS {
        let denial = format!("(and true {hypotheses} (not {conclusion}))").to_lowercase();
        assert_eq!(verdict(&denial, 1_000_000), "unsat\n", "{denial}");
    }
    let index = "(and (<= 0 x) (< x m) (<= 0 y) (< y m) (= (+ (* n m) x) y) (distinct x y))";
    assert_eq!(verdict(index, 1_000_000), "unsat\n");
}

#[test]
fn random_instances_of_the_lemmas_are_proved() {
    let (mut random, mut proved) = (Random::new(31, 0, 0), 0);
    for (hypotheses, conclusion) in [LEMMAS, LEMMAS].concat() {
        let denial = instance(&format!("(and true {hypotheses} (not {conclusion}))"), &mut random);
        assert!(!has_small_model(&denial), "{denial}");
        let found = verdict(&denial, 150_000);
        assert_ne!(found, "sat\n", "{denial}");
        proved += usize::from(found == "unsat\n");
    }
    assert!(proved >= 23, "{proved}");
}

#[test]
fn a_bent_lemma_with_a_counterexample_is_never_proved() {
    let (mut random, mut refuted) = (Random::new(32, 0, 0), 0);
    for (hypotheses, conclusion) in [LEMMAS; 4].concat() {
        let places: Vec<usize> = conclusion.match_indices(['X', 'Y', 'M']).map(|(at, _)| at).collect();
        let at = random.pick(&places);
        let other = random.pick(&["(+ @ 1)", "(- @)", "(* 2 @)", "(+ @ n)"]).replace('@', &conclusion[at..=at]);
        let bent = format!("{}{other}{}", &conclusion[..at], &conclusion[at + 1..]);
        let denial = instance(&format!("(and true {hypotheses} (not {bent}))"), &mut random);
        if has_small_model(&denial) {
            let found = verdict(&denial, 50_000);
            assert_ne!(found, "unsat\n", "{denial}");
            refuted += usize::from(found == "sat\n");
        }
    }
    assert!(refuted >= 20, "{refuted}");
}
