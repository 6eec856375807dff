//! What `simplify` and `reduce` print in notation reads back as the same formula. z3 compares the two at sampled points.

use crate::common::random::number;
use crate::common::*;
use wlog::{Bool, Input, Int, Options, Real, Rewritten};

/// The real variables of the random formulas in notation. Only the first is a plain name, and `p1` is the name of an
/// abbreviation.
const REALS: [&str; 5] = ["x", "`k-1`", "`and`", "`a``b|`", "p1"];

fn options(effort: u64) -> Options {
    Options::default().jobs(1).effort(effort)
}

fn read(text: &str) -> Input<'static> {
    Input::notation("test.math", text).unwrap_or_else(|error| panic!("{error}\nin\n{text}"))
}

fn simplified(text: &str, effort: u64) -> Rewritten {
    watched(&options(effort).latex(true), |options| wlog::simplify(read(text), options))
}

fn of_script(script: &str, effort: u64) -> Rewritten {
    watched(&options(effort).infix(true), |options| wlog::simplify(Input::text("test.smt2", script), options))
}

struct Texts {
    rng: fastrand::Rng,
    is_transcendental: bool,
}

impl Texts {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.rng.usize(..options.len())]
    }

    fn term(&mut self, depth: usize) -> String {
        if depth == 0 {
            let numbers = ["n", "n", "2", "(-3)", "(1/2)", "root(t^3 - t - 1, t, 1)"];
            return if self.rng.u8(..3) > 0 { self.pick(&REALS) } else { self.pick(&numbers) }.into();
        }
        let (a, b) = (self.term(depth - 1), self.term(depth / 2));
        match self.rng.u8(..if self.is_transcendental { 14 } else { 11 }) {
            0 | 1 => format!("({a} - {b})"),
            2 => format!("({a}*{b} + 1)"),
            3 | 4 => format!("({a}/{b})"),
            5 => format!("{}({a})", self.pick(&["sqrt", "abs", "floor"])),
            6 => format!("({a}^({}))", self.pick(&["2", "-1", "1/2"])),
            7 => format!("{}(n + 1, {})", self.pick(&["div", "mod"]), self.pick(&["3", "-2", "n - 1"])),
            8 => format!("(if {} then {a} else {b})", self.relation(depth - 1)),
            9 => format!("max({a}, {b})"),
            10 => format!("(-{a})"),
            _ => format!("{}({a})", self.pick(&["exp", "log", "sin", "tan", "asin"])),
        }
    }

    fn relation(&mut self, depth: usize) -> String {
        format!("{} {} {}", self.term(depth), self.pick(&["<", "<=", "=", "!=", ">", ">="]), self.term(depth / 2))
    }

    fn formula(&mut self, depth: usize) -> String {
        match self.rng.u8(..8) {
            0 if depth == 0 => "`b 1`".into(),
            kind if depth == 0 => self.relation(1 + usize::from(kind % 2)),
            0 | 1 => format!("not ({})", self.formula(depth - 1)),
            2 => format!("({} x: {})", self.pick(&["forall", "exists"]), self.formula(0)),
            _ => {
                let connective = self.pick(&["and", "or", "=>", "<=>"]);
                format!("({}) {connective} ({})", self.formula(depth - 1), self.formula(depth - 1))
            }
        }
    }
}

/// Scripts that are satisfiable if the two scripts differ at one of a few points. Small values often leave a domain. The
/// transcendental functions become uninterpreted, since z3 only approximates them.
fn comparisons(before: &str, after: &str, rng: &mut fastrand::Rng) -> Vec<String> {
    let lines = || before.lines().chain(after.lines());
    let mut declarations: Vec<&str> = lines().filter(|line| line.starts_with("(declare-const")).collect();
    declarations.sort_unstable();
    declarations.dedup();
    let all = |script: &str| {
        let terms = script.lines().filter_map(|line| line.strip_prefix("(assert ")?.strip_suffix(')'));
        format!("(and true {})", terms.collect::<Vec<_>>().join(" "))
    };
    let (mut functions, mut claim) = (String::new(), format!("(assert (distinct {} {}))", all(before), all(after)));
    for name in ["exp", "log", "sin", "cos", "tan", "asin"] {
        // The printer may use that `exp` has no zero.
        let value = if name == "exp" { "(+ 1 (abs (any-exp x)))".into() } else { format!("(any-{name} x)") };
        functions += &format!("(declare-fun any-{name} (Real) Real)(define-fun own-{name} ((x Real)) Real {value})");
        claim = claim.replace(&format!("({name} "), &format!("(own-{name} "));
    }
    let mut at_point = || {
        let definition = |declaration: &&str| {
            let (name, sort) = declaration["(declare-const ".len()..declaration.len() - 1].rsplit_once(' ').unwrap();
            let value = if sort == "Bool" { rng.bool().to_string() } else { number(rng.i32(-2..3)) };
            let value = if sort == "Real" { format!("(to_real {value})") } else { value };
            format!("(define-fun {name} () {sort} {value})")
        };
        format!("{functions}{}{claim}(check-sat)", declarations.iter().map(definition).collect::<String>())
    };
    (0..3).map(|_| at_point()).collect()
}

#[test]
fn printing_and_then_reading_changes_nothing() {
    let mut checks = vec![];
    for seed in 0..60 {
        // With the least effort nothing is known of a transcendental function, so z3 need not know it either.
        let effort = if seed % 3 == 0 { 20_000 } else { 1 };
        let mut texts = Texts { rng: fastrand::Rng::with_seed(seed), is_transcendental: seed % 3 == 1 };
        let text = format!("integer n\n{}", texts.formula(2));
        let printed = simplified(&text, effort).infix;
        let [before, after] = [&text, &printed].map(|text| read(text).translation().unwrap());
        let comment = format!("; {}\n", format!("{text}\nis printed as\n{printed}").replace('\n', "\n; "));
        checks.extend(comparisons(&before, &after, &mut texts.rng).into_iter().map(|check| comment.clone() + &check));
    }
    z3_never("sat", &checks);
}

#[test]
fn a_script_reads_back_or_gets_a_note() {
    let declarations =
        "(declare-const |k-1| Real)\n(declare-const y Real)\n(declare-const n Int)\n(declare-const p Bool)";
    for (assertion, expected, note) in [
        ("(=> p (> |k-1| 0))", "not p or `k-1` > 0", ""),
        ("(= (mod n 3) 1)", "integer n\nmod(n, 3) = 1", ""),
        ("(exists ((i Int)) (= n (* i i)))", "integer n\nexists integer i: i^2 = n", ""),
        ("(> y (root-obj (+ (^ x 2) (- x) (- 1)) 2))", "y > (1 + sqrt(5))/2", ""),
        ("(and (> y 1) (< (log y) |k-1|))", "y > 1 and `k-1` > log(y)", ""),
        ("(not (> (/ 1 y) 1))", "1/y <= 1", "1/0"),
        ("(< (log y) 1)", "log(y) < 1", "1/0"),
    ] {
        let result = of_script(&format!("{declarations}\n(assert {assertion})"), 1);
        assert_eq!(result.infix.trim(), expected);
        assert_eq!(result.notes.iter().any(|own| own.contains("1/0")), !note.is_empty(), "{result:?}");
        read(&result.infix);
    }
    let result = of_script("(declare-fun f (Real) Real) (assert (> (f 1) 0))", 1);
    assert!(result.notes.iter().any(|note| note.contains("the function f")), "{result:?}");
}

#[test]
fn a_case_whose_term_is_defined_nowhere_is_left_out() {
    let text = simplified("integer m, n; mod(n, if m > 0 then m else 0) = 2", 50_000).infix;
    assert!(text.contains("mod(n, m) = 2") && !text.contains("(n, 0)"), "{text}");
}

#[test]
fn a_relation_implies_its_own_guard_but_its_negation_does_not() {
    for (text, expected) in [
        ("log(x) < y", "y > log(x)"),
        ("tan(x) > 2", "tan(x) > 2"),
        ("not (log(x) < 2)", "x <= 0 or log(x) >= 2"),
        ("not (1/x > 1)", "x <= 0 or x >= 1"),
    ] {
        assert_eq!(simplified(text, 300_000).infix.trim(), expected);
    }
}

#[test]
fn a_deep_or_much_shared_formula_gets_names_and_reads_back() {
    let mut rng = fastrand::Rng::with_seed(1);
    let deep = (0..700).map(|at| format!("(let ((p ({} p (> (+ x (* {at} y)) 1)))) ", ["and", "or"][at % 2]));
    let shared = (0..40).map(|at| format!("(let ((p (xor p (> (+ x (* {at} y)) 1)))) "));
    for steps in [deep.collect::<Vec<_>>(), shared.collect()] {
        let body = format!("(let ((p (> x 0))) {}p{})", steps.concat(), ")".repeat(steps.len()));
        let script = format!("(declare-const x Real)\n(declare-const y Real)\n(assert {body})");
        let printed = of_script(&script, 1).infix;
        assert!(printed.contains("where c1 = ") && printed.len() < 8 * script.len(), "{printed}");
        z3_never("sat", &comparisons(&script, &read(&printed).translation().unwrap(), &mut rng));
    }
}

#[test]
fn a_reduction_defines_the_constants_that_it_removes() {
    let mut checks = vec![];
    for text in [
        "`k-1` = 2*y + z and `k-1`^3*y + z^5*y^2 > 1 and y^4 + z^4 < 3*y*z",
        "y = 1/x and sqrt(y) + z^3 = 3 and w = z - 1",
        "integer n\nx = y + n and x*y > n^2 + 1 and (p or x < 0)",
        "x^2 = 2 and y = 3",
    ] {
        for effort in [300, 100_000] {
            let reduced = watched(&options(effort), |options| wlog::reduce(read(text), options)).infix;
            assert!(effort == 300 || reduced.contains("where "), "{reduced}");
            let (declaration, formula) = text.split_once('\n').unwrap_or(("", text));
            checks.push(read(&format!("{declaration}\nnot ({formula})\n{reduced}")).translation().unwrap());
        }
    }
    checks.iter_mut().for_each(|check| *check = check.lines().skip(1).collect::<Vec<_>>().join("\n"));
    z3_never("sat", &checks);
}

#[test]
fn a_result_is_written_as_latex() {
    for (text, expected) in [
        ("k1^2 <= 2*alpha", "k_{1}^{2} \\le 2 \\alpha"),
        ("`k-1`*rate_max != 1", "\\mathit{k\\text{-}1} \\, \\mathit{rate}_{\\mathit{max}} \\ne 1"),
        ("sin(x/2) > 1/3", "3 \\sin\\left(\\frac{x}{2}\\right) > 1"),
        ("integer n\nn > 0", "\\begin{aligned}\n& n \\in \\mathbb{Z} \\\\\n& n \\ge 1\n\\end{aligned}"),
    ] {
        assert_eq!(simplified(text, 100_000).latex.trim(), expected);
    }
}

#[test]
fn a_result_says_whether_it_is_finished() {
    let text = "forall x: x^4 + a*x + b > 0";
    assert!(simplified(text, AMPLE).finished);
    assert!(!simplified(text, 1).finished);
    assert!(!simplified("exists integer i: n = i^3 + i", 100_000).finished);
}

#[test]
fn a_term_of_the_library_is_displayed_in_notation() {
    let (x, n) = (Real::new("k-1"), Int::new("n"));
    let formula = Bool::exists([&n], n.gt(0).iff(x.gt(0))).unwrap();
    assert_eq!(formula.to_string(), "exists integer n: n > 0 <=> `k-1` > 0");
    let doubled = (0..12).fold(x.clone(), |term, _| &term + &term);
    let text = Bool::forall([&x], doubled.eq(&x * 4096)).unwrap().to_string();
    assert!(text.contains(" where t1(`k-1`) = "), "{text}");
    assert_eq!(simplified(&text, 100_000).infix, "true\n");
}
