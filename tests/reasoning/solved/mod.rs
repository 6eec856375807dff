//! Solved forms, assumptions, parametric optima and counting. z3 compares each result with its input at small and so
//! often degenerate parameters, for all values of the unknowns, which includes the boundaries.

mod oracle;

use crate::common::random::Random;
use crate::common::{self, watched};
use fastrand::Rng;
use oracle::smtlib;
use wlog::{Input, Options, Rewritten};

const RELATIONS: [&str; 6] = ["<", "<=", "=", "!=", ">=", ">"];
const VALUES: [&str; 9] = ["0.0", "0.0", "0.0", "1.0", "1.0", "(- 1.0)", "2.0", "(- 2.0)", "0.25"];

fn options(unknowns: &str) -> Options {
    Options::default().jobs(1).effort(common::AMPLE).solve_for(unknowns.split(',').filter(|name| !name.is_empty()))
}

fn simplified(text: &str, options: &Options) -> Rewritten {
    watched(options, |options| wlog::simplify(Input::notation("test", text)?, options))
}

/// The result, which must come without a note, but for one on a variable that only the assumption has.
fn solved(text: &str, options: &Options) -> String {
    let result = simplified(text, options);
    assert!(result.notes.iter().all(|note| note.starts_with("the assumption has")), "{:?} for {text}", result.notes);
    result.infix
}

fn pick<'a>(random: &mut Rng, options: &[&'a str]) -> &'a str {
    options[random.usize(..options.len())]
}

fn poly(random: &mut Rng, monomials: &[&str], coefficients: &[&str]) -> String {
    let terms = monomials.iter().map(|monomial| format!("({})*{monomial}", pick(random, coefficients)));
    terms.collect::<Vec<_>>().join(" + ")
}

fn atom(random: &mut Rng, monomials: &[&str], coefficients: &[&str]) -> String {
    format!("{} {} 0", poly(random, monomials, coefficients), pick(random, &RELATIONS))
}

/// Scripts that are satisfiable if the claim fails for some `x`, `y` and value of an objective, at random parameters.
fn refutations(claim: &str, points: usize, random: &mut Rng) -> Vec<String> {
    let script = |_| {
        let fixed = ["a", "b", "c"].map(|name| format!("(define-fun {name} () Real {})", pick(random, &VALUES)));
        let free = ["x", "y", "v"].map(|name| format!("(declare-const {name} Real)"));
        format!("{} {} (assert (not {claim})) (check-sat-using (then simplify nlqsat))", fixed.concat(), free.concat())
    };
    (0..points).map(script).collect()
}

/// Solves random formulas, every third one under an assumption.
fn check(unknowns: &str, count: u64, assumptions: &[&str], formula: impl Fn(&mut Rng) -> String) {
    let mut scripts = vec![];
    for seed in 0..count {
        let random = &mut Random::new(seed, 0, 0).rng;
        let formula = formula(random);
        let known = if seed % 3 == 2 { pick(random, assumptions) } else { "true" };
        let result = solved(&formula, &options(unknowns).assume(known));
        let claim = format!("(=> {} (= {} {}))", smtlib(known), smtlib(&formula), smtlib(&result));
        scripts.extend(refutations(&claim, 4, random));
    }
    common::z3_never("sat", &scripts);
}

#[test]
fn one_unknown_with_coefficients_that_vanish() {
    check("x", 18, &["a > 0", "x >= 0 and b != 0", "a < b", "x > a"], |random| {
        let coefficients = ["0", "1", "-1", "2", "a", "b", "c", "a - b"];
        let [p, q] = [&["x^2", "x", "1"][..], &["x", "1"]].map(|own| atom(random, own, &coefficients));
        format!("{p} {} {q}", pick(random, &["and", "or"]))
    });
}

#[test]
fn two_unknowns() {
    check("x,y", 15, &["a > 0", "y >= 0", "x < y"], |random| {
        let coefficients = ["0", "0", "1", "1", "-1", "-2", "a"];
        let [p, q] = [&["y^2", "x*y", "x^2", "1"][..], &["y", "x", "1"]].map(|own| atom(random, own, &coefficients));
        format!("{p} {} {q}", pick(random, &["and", "and", "or"]))
    });
}

#[test]
fn numbered_roots() {
    check("x", 9, &["a > 0", "x > 0"], |random| atom(random, &["x^3", "x^2", "x", "1"], &["0", "1", "-3", "a", "b"]));
}

#[test]
fn a_boundary_that_comes_from_a_nullified_polynomial() {
    let random = &mut Rng::with_seed(0);
    let mut scripts = vec![];
    for formula in ["y^2 < a*x + b", "(a*x + b)*y = 1", "y^2 + a*x + b <= 0 and y > c*x", "a*x*y + b*y + x > 0"] {
        let claim = format!("(= {} {})", smtlib(formula), smtlib(&solved(formula, &options("x,y"))));
        scripts.extend(refutations(&claim, 8, random));
    }
    common::z3_never("sat", &scripts);
}

#[test]
fn optima_are_least_upper_bounds() {
    let mut scripts = vec![];
    for seed in 0..12 {
        let random = &mut Random::new(seed, 0, 0).rng;
        let objective = poly(random, &["x^2", "x"], &["0", "1", "-1", "a", "b"]);
        let constraint =
            format!("{} and x {} 2", atom(random, &["x", "1"], &["1", "-1", "a"]), pick(random, &["<", "<=", "!="]));
        let [verb, best, limit, worse] = if seed % 2 == 0 {
            ["maximize", "maximum", "supremum", "<"]
        } else {
            ["minimize", "minimum", "infimum", ">"]
        };
        let result = smtlib(&solved(&format!("{verb} {objective} subject to {constraint}"), &options("x")));
        // The result with one of its four outcomes chosen. A relation on the value of another outcome is false.
        let outcome = |chosen: &str| {
            let relation = |name: &str| if name == chosen { "(= v ".into() } else { "(distinct v v ".to_string() };
            let text = [best, limit]
                .iter()
                .fold(result.clone(), |text, name| text.replace(&format!("(= {name} "), &relation(name)));
            let truths = ["unbounded", "infeasible"].map(|name| format!("({name} {})", name == chosen));
            format!("(let (({best} v) {}) {text})", truths.concat())
        };
        let [objective, feasible] = [objective, constraint].map(|text| smtlib(&text));
        let is_bound = |value: &str| format!("(forall ((x Real)) (=> {feasible} ({worse}= {objective} {value})))");
        let is_attained = format!("(and {feasible} (= {objective} v))");
        let is_least = format!("(forall ((w Real)) (=> ({worse} w v) (not {})))", is_bound("w"));
        let expected = [
            (best, format!("(and {is_attained} {})", is_bound("v"))),
            (limit, format!("(and {} {is_least} (not (exists ((x Real)) {is_attained})))", is_bound("v"))),
            ("unbounded", format!("(forall ((w Real)) (not {}))", is_bound("w"))),
            ("infeasible", format!("(forall ((x Real)) (not {feasible}))")),
        ];
        let claims: String =
            expected.iter().map(|(name, meaning)| format!("(= {} {meaning})", outcome(name))).collect();
        scripts.extend(refutations(&format!("(and {claims})"), 3, random));
    }
    common::z3_never("sat", &scripts);
}

#[test]
fn counts_agree_with_a_copy_of_the_variable_for_each_solution() {
    let mut scripts = vec![];
    for seed in 0..16 {
        let random = &mut Random::new(seed, 0, 0).rng;
        // So many parameters are counted by signatures, and fewer are counted in a decomposition.
        let is_wide = seed % 2 == 0;
        let monomials = [&["x^3", "x", "1"][..], &["x^2", "x", "1"]][usize::from(seed % 4 < 2)];
        let equation = poly(random, monomials, &["1", "-1", "a", "b"]);
        let zero = if is_wide { "d*e*f*g" } else { "0" };
        let body =
            format!("{equation} = {zero} and {}", pick(random, &["true", "x > 0", "x <= 1", "(x < 0 or x > 1)"]));
        let (words, number) = (pick(random, &["exactly", "at least", "at most"]), random.usize(1..=3));
        let known = "d = 0 and e = 0 and f = 0 and g = 0";
        let result = solved(&format!("exists {words} {number} x: {body}"), &options("").assume(known));
        let at_least = |count: usize| {
            let copies: String = (0..count).map(|at| format!("(x{at} Real)")).collect();
            let each: String = (0..count).map(|at| format!("(let ((x x{at})) {})", smtlib(&body))).collect();
            let order: String = (1..count).map(|at| format!("(< x{} x{at})", at - 1)).collect();
            format!("(exists ({copies}) (and {each} {order}))")
        };
        let expected = match words {
            "at least" => at_least(number),
            "at most" => format!("(not {})", at_least(number + 1)),
            _ => format!("(and {} (not {}))", at_least(number), at_least(number + 1)),
        };
        let claim = format!("(let ((d 0.0) (e 0.0) (f 0.0) (g 0.0)) (= {expected} {}))", smtlib(&result));
        scripts.extend(refutations(&claim, 5, random));
    }
    common::z3_never("sat", &scripts);
}

#[test]
fn a_solved_form_reads_back_as_itself() {
    for formula in ["x^3 - 3*x < a", "x^4 + a*x + b < 0", "x^5 - a*x + 1 < 0 and x > 0", "a*x^2 < 1", "x^3 > 2"] {
        let result = solved(formula, &options("x"));
        assert_eq!(solved(&format!("({formula}) <=> ({result}\n)"), &options("")), "true\n", "for {result}");
    }
}

#[test]
fn answers_are_written_as_on_paper() {
    for (formula, unknowns, expected) in [
        ("x^2 > 0", "x", "x != 0"),
        ("x > 0 and (x - 1)^2 > 0", "x", "x > 0 and x != 1"),
        ("1/x > 1", "x", "0 < x < 1"),
        ("k^2 > 42*k - 81 and -2 < k <= 3", "k", "-2 < k < 21 - 6*sqrt(10)  # 2.0263340389"),
        ("y^2 < 2*x^2", "x,y", "x != 0 and -sqrt(2)*abs(x) < y < sqrt(2)*abs(x)"),
        ("abs(x - a) < b", "x", "b > 0 and a - b < x < a + b"),
        ("x^2 < pi", "x", "-sqrt(pi) < x < sqrt(pi)"),
        ("exp(a)*x > 1", "x", "x > 1/exp(a)"),
        ("integer n; n^2 = 2 or 3*n > 7 and n < 4", "n", "integer n\nn = 3"),
        ("(p or q) and x^2 < 1", "x", "(p or q) and -1 < x < 1"),
        ("maximize maximum - x^2", "x", "maximum' = maximum and x = 0"),
        ("exists exactly 3 x, y > 0: x*(1 + y^2) = a and y*(1 + x^2) = a", "a", "a > 2"),
        ("exists at least 2 x: x >= 0 and sqrt(x) = x - a", "a", "-1/4 < a <= 0"),
        ("9*y < (1 + x)*(8 - x)", "y", "y < (8 + 7*x - x^2)/9"),
        ("maximize (a - c)*x - x^2", "x", "maximum = (a - c)^2/4 and x = (a - c)/2"),
        ("y >= 0 and y^2 = 3*(12 - k)^3", "y", "k <= 12 and y = sqrt(3*(12 - k)^3)"),
        ("x >= 0 and x^2 = a and y = b - 2*x", "x,y", "a >= 0 and x = sqrt(a) and y = b - 2*sqrt(a)"),
    ] {
        assert_eq!(solved(formula, &options(unknowns)), format!("{expected}\n"));
    }
}

#[test]
fn an_assumed_equation_is_used_and_not_repeated() {
    for (formula, unknowns, known, expected) in [
        ("x^2 < a", "x", "a = 4", "-2 < x < 2"),
        ("x < a*b", "x", "a = 3", "x < 3*b"),
        ("x < a", "x", "a^2 = 2 and a > 0", "x < a"),
        ("y > 0 and x < 9", "x,y", "x + y = 1", "x < 1"),
        ("x^2 = a and y = x^3", "x,y", "a = 4", "(x = -2 and y = -8) or (x = 2 and y = 8)"),
    ] {
        assert_eq!(solved(formula, &options(unknowns).assume(known)), format!("{expected}\n"));
    }
}

#[test]
fn a_sum_of_squares_that_vanishes_is_written_as_equations() {
    let result = solved("(a^2 + b^2)*x = 0", &options("x"));
    assert!(result.contains("(a = 0 and b = 0)"), "{result}");
}

#[test]
fn a_radical_is_substituted_into_later_bounds() {
    let mut scripts = vec![];
    for seed in 0..8 {
        let random = &mut Random::new(seed, 0, 0).rng;
        let equation = pick(random, &["a*x^2 = b", "x^2 + a*x = b", "a*x^2 + x = 1"]);
        let line = poly(random, &["x", "a"], &["0", "-1", "2", "-3/2"]);
        let formula = format!("{equation} and x {} 0 and y < {line}", pick(random, &["<", ">"]));
        let claim = format!("(= {} {})", smtlib(&formula), smtlib(&solved(&formula, &options("x,y"))));
        scripts.extend(refutations(&claim, 6, random));
    }
    common::z3_never("sat", &scripts);
}

#[test]
fn each_check_of_a_script_is_solved_with_its_own_objective() {
    let script = "(set-logic QF_NRA) (declare-const |k-1| Real) (declare-const a Real) (assert (< (/ 1 |k-1|) a))
                  (push) (assert (<= |k-1| 1)) (maximize |k-1|) (check-sat) (pop) (check-sat)";
    let options = options("k-1").assume("`k-1` > 0").assume("a > 1");
    let result = watched(&options, |options| wlog::simplify(Input::text("test", script), options));
    assert_eq!((result.infix.as_str(), result.finished), ("maximum = 1 and `k-1` = 1\n\n`k-1` > 1/a\n", true));
}

#[test]
fn what_cannot_be_solved_is_simplified_and_unfinished() {
    let division = "(declare-const x Real) (assert (> (/ 1 x) 1))";
    let notation = |text| Input::notation("test", text).unwrap();
    for (input, effort, reason, kept) in [
        (notation("exp(x) < 2"), common::AMPLE, "is not algebraic", "exp(x) < 2"),
        (Input::text("test", division), common::AMPLE, "may be undefined", "1/x > 1"),
        (notation("integer x; maximize a*x - x^2"), common::AMPLE, "needs real variables", "maximize"),
        (notation("x^5 + a*x^3 + b*x^2 + c*x + d < 0"), 1000, "the effort is spent", "x^5"),
    ] {
        let result = wlog::simplify(input, &options("x").effort(effort)).unwrap();
        assert!(
            !result.finished && result.notes.concat().contains(reason) && result.infix.contains(kept),
            "{result:?}"
        );
    }
}

#[test]
fn a_request_that_makes_no_sense_is_an_error() {
    for (text, options, expected) in [
        ("x > a", options("y"), "the free variables are: x, a"),
        ("x > a", options("x,x"), "twice"),
        ("x > a", options("x").assume("a > 1 and a < 0"), "never holds"),
        ("x > a", options("").assume("a >"), "--assume"),
        ("maximize x; minimize a*x", options("x"), "only one objective"),
    ] {
        let error = wlog::simplify(Input::notation("test", text).unwrap(), &options).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
