//! Scripts that go beyond real arithmetic: functions, integers, axioms, roots, and division under quantifiers.

use crate::common::random::{Random, number};
use crate::common::*;
use wlog::{Dialect, Input, Options};

const DECLARATIONS: &str = "(declare-sort U 0)
(declare-fun x () Real) (declare-fun y () Real) (declare-fun m () Int) (declare-fun n () Int)
(declare-fun u () U) (declare-fun v () U)
(declare-fun f (Real) Real) (declare-fun g (Real Int) Real) (declare-fun k (Int) Int)
(declare-fun p (Real) Bool) (declare-fun w (U) Real) (declare-fun c (Real Bool) U)
";

fn options() -> Options {
    Options::default().jobs(1).effort(100_000)
}

fn patient() -> Options {
    Options::default().jobs(1).effort(60_000_000)
}

/// Random terms over `DECLARATIONS`.
struct Mixed {
    random: Random,
    reals: Vec<String>,
    integers: Vec<String>,
    elements: Vec<String>,
    has_functions: bool,
    has_integers: bool,
    has_quotients: bool,
    has_roots: bool,
}

impl Mixed {
    fn new(seed: u64) -> Mixed {
        let names = |names: &[&str]| names.iter().map(|name| name.to_string()).collect();
        Mixed {
            random: Random::new(seed, 0, 1),
            reals: names(&["x", "y"]),
            integers: names(&["m", "n"]),
            elements: names(&["u", "v"]),
            has_functions: false,
            has_integers: false,
            has_quotients: false,
            has_roots: false,
        }
    }

    fn die(&mut self, sides: u8) -> u8 {
        self.random.rng.u8(..sides)
    }

    fn integer(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.die(if depth == 0 { 3 } else { 10 }) {
            2 => number(self.random.rng.i32(-2..3)),
            3 | 4 => format!("(+ (* {} {}) {})", self.random.coefficient(), self.integer(inner), self.integer(inner)),
            5 if self.has_functions => format!("(k {})", self.integer(inner)),
            6 => format!("(to_int {})", self.real(inner)),
            7 => {
                let divisor = self.random.pick(&["2", "3", "(- 2)", "m"]);
                format!("({} {} {divisor})", self.random.pick(&["div", "mod"]), self.integer(inner))
            }
            _ => self.random.pick(&self.integers),
        }
    }

    fn element(&mut self, depth: usize) -> String {
        match self.die(4) {
            0 if depth > 0 => format!("(c {} {})", self.real(depth - 1), self.atom(0)),
            _ => self.random.pick(&self.elements),
        }
    }

    fn real(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.die(if depth == 0 { 4 } else { 16 }) {
            3 => self.random.pick(&["0.0", "1.0", "0.5", "(- 1.0)", "2.0"]).into(),
            4 | 5 => format!("({} {} {})", self.random.pick(&["+", "-"]), self.real(inner), self.real(inner)),
            6 => format!("(* {} {})", self.real(0), self.real(inner)),
            7..=9 if self.has_functions => format!("(f {})", self.real(inner)),
            10 if self.has_functions => format!("(w {})", self.element(inner)),
            11 if self.has_functions => format!("(g {} {})", self.real(inner), self.integer(0)),
            12 | 7 | 8 if self.has_integers => format!("(to_real {})", self.integer(depth)),
            13 | 7..=9 if self.has_quotients => format!("(/ {} {})", self.real(inner), self.real(inner)),
            14 | 7..=9 if self.has_roots => {
                let exponent = self.random.pick(&["0.5", "0.5", "(- 1.0)", "(- 2.0)", "1.5", "(/ 1.0 3.0)"]);
                format!("(^ {} {exponent})", self.real(inner))
            }
            15 => format!("(ite {} {} {})", self.atom(0), self.real(inner), self.real(0)),
            _ => self.random.pick(&self.reals),
        }
    }

    fn atom(&mut self, depth: usize) -> String {
        let relation = self.random.pick(&["<", "<=", "=", "=", "distinct", ">"]);
        match self.die(10) {
            0 if self.has_functions => format!("(p {})", self.real(depth)),
            1 if self.has_functions => format!("(= {} {})", self.element(depth), self.element(0)),
            2..=4 if self.has_integers => format!("({relation} {} {})", self.integer(depth), self.integer(0)),
            _ => format!("({relation} {} {})", self.real(depth), self.real(depth.saturating_sub(1))),
        }
    }

    fn formula(&mut self, depth: usize, quantifiers: usize) -> String {
        if quantifiers > 0 && self.die(3) > 0 {
            return self.quantified(depth, quantifiers);
        }
        match self.die(if depth == 0 { 2 } else { 6 }) {
            0 => self.atom(2),
            1 => format!("(not {})", self.atom(2)),
            _ => {
                let connective = self.random.pick(&["and", "or", "=>", "=>", "="]);
                format!("({connective} {} {})", self.formula(depth - 1, 0), self.formula(depth - 1, quantifiers))
            }
        }
    }

    fn quantified(&mut self, depth: usize, quantifiers: usize) -> String {
        let outer = [self.reals.clone(), self.integers.clone(), self.elements.clone()];
        let name = format!("t{quantifiers}");
        let (sort, scope) = match self.die(6) {
            0 | 1 if self.has_integers => ("Int", &mut self.integers),
            2 if self.has_functions => ("U", &mut self.elements),
            _ => ("Real", &mut self.reals),
        };
        scope.extend(vec![name.clone(); 4]);
        let body = self.formula(depth, quantifiers - 1);
        [self.reals, self.integers, self.elements] = outer;
        format!("({} (({name} {sort})) {body})", self.random.pick(&["forall", "forall", "exists"]))
    }

    /// An axiom that defines a function, or looks as if it did.
    fn definition(&mut self) -> String {
        self.reals.extend(vec!["s".to_string(); 4]);
        let (a, b, condition) = (self.real(1), self.real(1), self.atom(0));
        self.reals.truncate(2);
        let body = match self.die(6) {
            0 => format!("(= (f s) {a})"),
            1 => format!("(ite {condition} (= (f s) {a}) (= {b} (f s)))"),
            2 => format!("(= (p s) {condition})"),
            3 => format!("(=> {condition} (= (f s) {a}))"),
            4 => format!("(forall ((i Int)) (= (g s i) (+ (to_real i) {a})))"),
            _ => return format!("(forall ((i Int)) (= (* {} (k i)) (+ i m)))", self.random.pick(&[1, 2])),
        };
        format!("(forall ((s Real)) {body})")
    }

    /// Lists of assertions. Some have up to so many quantifiers on each path.
    fn problems(&mut self, count: usize, quantifiers: usize) -> Vec<Vec<String>> {
        let one = |_| {
            let has_definition = self.has_functions && quantifiers > 0 && self.die(2) == 0;
            let mut assertions: Vec<String> = has_definition.then(|| self.definition()).into_iter().collect();
            assertions.push(self.formula(1, quantifiers));
            assertions.extend((0..self.die(5)).map(|at| self.formula(usize::from(at == 0), 0)));
            assertions
        };
        (0..count).map(one).collect()
    }
}

fn script(assertions: &[String]) -> String {
    let assertions: String = assertions.iter().map(|assertion| format!("(assert {assertion})\n")).collect();
    format!("{DECLARATIONS}{assertions}(check-sat)\n")
}

/// A script that is satisfiable exactly when an assertion is false in the model, which must define everything.
fn denied_in(model: &str, assertions: &[String]) -> String {
    let model = model[model.find('(').unwrap() + 1..model.rfind(')').unwrap()].replace("/0", "at-zero");
    let elements: Vec<&str> =
        model.lines().filter_map(|line| line.trim().strip_prefix("(declare-fun ")?.split(' ').next()).collect();
    let definitions: Vec<&str> = model.lines().filter(|line| !line.contains("(declare-fun ")).collect();
    let division = if model.contains("at-zero") { "(ite (= b 0.0) (at-zero a b) (/ a b))" } else { "(/ a b)" };
    format!(
        "(declare-datatypes ((U 0)) ((({}))))\n{}\n(define-fun over ((a Real) (b Real)) Real {division})
        (assert (not (and {})))\n(check-sat)",
        elements.join(") ("),
        definitions.join("\n"),
        assertions.join("\n").replace("(/ 1.0 3.0)", "third").replace("(/ ", "(over ").replace("third", "(/ 1.0 3.0)")
    )
}

/// z3 must agree with each verdict and accept each model. Returns how many were found sat and unsat.
fn agrees(problems: &[Vec<String>]) -> (usize, usize) {
    let (mut models, mut refuted) = (vec![], vec![]);
    for assertions in problems {
        let script = script(assertions);
        let output = solve(&format!("{script}(get-model)"), &options());
        match verdicts(&output)[..] {
            ["sat"] if output.contains("define-fun") => models.push(denied_in(&output, assertions)),
            ["unsat"] => refuted.push(script),
            _ => assert!(!output.contains("(error") || output.contains("model"), "{output} for\n{script}"),
        }
    }
    z3_never("sat", &models);
    z3_never("sat", &refuted);
    (models.len(), refuted.len())
}

fn decides(mut mixed: Mixed, count: usize, quantifiers: usize) {
    let (sat, unsat) = agrees(&mixed.problems(count, quantifiers));
    assert!(sat >= count / 5 && unsat >= count / 20, "{sat} sat and {unsat} unsat of {count}");
}

#[test]
fn z3_agrees_on_functions() {
    decides(Mixed { has_functions: true, ..Mixed::new(1) }, 200, 0);
}

#[test]
fn z3_agrees_on_integers() {
    decides(Mixed { has_integers: true, ..Mixed::new(2) }, 150, 0);
    decides(Mixed { has_integers: true, ..Mixed::new(3) }, 100, 2);
}

#[test]
fn z3_agrees_on_axioms() {
    decides(Mixed { has_functions: true, ..Mixed::new(4) }, 100, 1);
    decides(Mixed { has_functions: true, has_integers: true, has_quotients: true, ..Mixed::new(5) }, 100, 2);
}

#[test]
fn z3_agrees_on_division_under_quantifiers() {
    decides(Mixed { has_quotients: true, ..Mixed::new(6) }, 200, 2);
}

#[test]
fn z3_agrees_on_roots() {
    decides(Mixed { has_roots: true, ..Mixed::new(7) }, 100, 0);
    decides(Mixed { has_roots: true, ..Mixed::new(8) }, 60, 1);
}

#[test]
fn reduce_keeps_the_verdict_and_simplify_the_meaning() {
    let mut problems = Mixed { has_functions: true, has_integers: true, ..Mixed::new(9) }.problems(25, 1);
    problems.extend(Mixed { has_functions: true, has_quotients: true, ..Mixed::new(10) }.problems(30, 0));
    problems.extend(Mixed { has_quotients: true, ..Mixed::new(11) }.problems(20, 1));
    let scripts: Vec<String> = problems.iter().map(|assertions| script(assertions)).collect();
    // A technique that decides would leave nothing to compare.
    for options in [only(&["whitebox", "symmetry", "virtual"]), options()] {
        let reduced: Vec<String> = scripts.iter().map(|script| reduce(script, &options).script).collect();
        for (at, (before, after)) in z3(&scripts).iter().zip(z3(&reduced)).enumerate() {
            let is_same = *before == after || before == "unknown" || after == "unknown";
            assert!(is_same, "{before}:\n{}\n{after}:\n{}", scripts[at], reduced[at]);
        }
    }
    let differences: Vec<String> = scripts.iter().map(|script| differ(script, &simplify(script, &options()))).collect();
    z3_never("sat", &differences);
}

fn answers(script: &str) -> String {
    flat(&solve(script, &patient()))
}

fn verdict(assertions: &str) -> String {
    answers(&format!("{DECLARATIONS}{assertions}(check-sat)"))
}

#[test]
fn what_follows_from_the_script_is_found() {
    for assertions in [
        "(assert (= (* x x x) (* y y y))) (assert (> (f x) (f y)))",
        "(assert (< m n (+ m 1)))",
        "(assert (= (* 2 m) (+ (* 4 n) 1)))",
        "(assert (= (mod m 3) 3))",
        "(assert (is_int x)) (assert (< 7.0 x 7.5))",
        "(assert (forall ((a Real)) (= (f a) (* a a)))) (assert (< (f (f x)) 0.0))",
        "(assert (forall ((a Real) (b Real)) (=> (< a b) (< (f a) (f b))))) (assert (> (f x) (f (+ x 1.0))))",
        "(assert (= (k 0) 1)) (assert (forall ((i Int)) (= (k (+ i 1)) (* 2 (k i))))) (assert (distinct (k 3) 8))",
        "(assert (forall ((i Int) (j Int)) (or (= j 0) (distinct (* 4 i) (* 3 j)))))",
        "(assert (forall ((a Real) (b Real)) (=> (= b 0.0) (= (/ a b) 0.0)))) (assert (> (/ x y) 0.0 (* x y)))",
        "(declare-const a (Array Int Real)) (assert (= m n)) (assert (< (* (select a m) (select a n)) 0.0))",
        "(declare-const a (Array Int Real)) (assert (< (select (store a m (* x x)) m) 0.0))",
        "(declare-const s String) (assert (or (= s \"a\") (> (* x x) 1.0))) (assert (distinct s \"a\")) (assert (< 0 x 1))",
        "(assert (< (* (sin x) (sin x)) 0.0))",
        "(assert (distinct (_ real_algebraic_number <1*x^2 + (-2), (5/4, 3/2)>) (^ 2.0 0.5)))",
        "(assert (> (min x y) (max x y 0.0)))",
        "(assert (>= x 0.0)) (assert (distinct (* (sqrt x) (sqrt x)) x))",
        "(assert (= x y)) (assert (distinct (sqrt x) (sqrt y)))",
        "(assert (distinct (root-of-with-interval (coeffs (- 2) 0 1) 1.0 2.0) (root-obj (+ (^ x 2) (- 2)) 2)))",
    ] {
        assert_eq!(verdict(assertions), "unsat", "{assertions}");
    }
}

#[test]
fn a_hole_is_never_taken_for_more_than_it_is() {
    for (assertions, wrong) in [
        ("(assert (forall ((a Real)) (= (f a) a)))", "unsat"),
        ("(assert (forall ((i Int)) (or (<= i 0) (>= i 1))))", "unsat"),
        ("(assert (forall ((e U)) (= e u)))", "unsat"),
        ("(assert (forall ((i Int)) (= (f (to_real i)) 0.0))) (assert (> (f 0.5) 0.0))", "unsat"),
        ("(assert (forall ((i Int)) (= (* 2 (k i)) i)))", "sat"),
        ("(assert (forall ((a Real)) (= (f a) (+ (f a) (f 0.0) 1.0)))) (assert (= (f 0.0) 0.0))", "sat"),
        ("(assert (forall ((a Real)) (= (f a) (+ (f 0.0) 1.0))))", "sat"),
        ("(assert (forall ((a Real)) (exists ((i Int)) (= (to_real i) a))))", "sat"),
        ("(assert (> (sin x) 2.0))", "sat"),
        ("(declare-const a (_ BitVec 1)) (declare-const b (_ BitVec 1)) (assert (distinct a b (bvnot a)))", "sat"),
        ("(assert (< x 0.0)) (assert (= (sqrt x) (- 1.0)))", "sat"),
        ("(assert (< x 0.0)) (assert (= (sqrt x) (- 1.0)))", "unsat"),
        ("(assert (= n 2)) (assert (= (^ n (- 1)) 0))", "unsat"),
        ("(define-fun-rec max ((a Real) (b Real)) Real 0.0) (assert (= (max 1.0 2.0) 0.0))", "unsat"),
        ("(declare-datatype R ((r (abs Real)))) (assert (< (abs (r (- 1.0))) 0.0))", "unsat"),
    ] {
        let found = flat(&solve(&format!("{DECLARATIONS}{assertions}(check-sat)"), &options()));
        assert!(verdicts(&found).len() == 1 && found != wrong, "{found} for {assertions}");
    }
}

#[test]
fn the_worked_cases_are_answered_alone_and_before_z3() {
    for (file, expected) in [
        ("beside/all-integers", "sat"),
        ("beside/function-is-consistent", "unsat"),
        ("beside/function-of-bound-variable", "sat"),
        ("beside/function-values", "unsat"),
        ("beside/independent-parts", "sat ((items 7))"),
        ("beside/product-of-function-values", "unsat"),
        ("terms/algebraic-constant", "sat ((w (root-obj (+ (^ x 2) (- 7)) 2)))"),
        ("terms/decimals", "sat ((long 3.605551?) ((/ leg1 leg2) 0.666666?))"),
        ("terms/half-power", "sat ((north 12.0))"),
        ("terms/limit-of-quotient", "sat ((lim (/ 6.0 5.0)))"),
        ("terms/negative-power", "unsat"),
        ("terms/quotient-in-closed-lemma", "unsat"),
        ("terms/root-outside-domain", "unsat"),
        ("terms/triangle-with-roots", "unsat"),
    ] {
        let path = format!("{}/tests/cases/{file}.smt2", env!("CARGO_MANIFEST_DIR"));
        let script = std::fs::read_to_string(path).unwrap();
        // Only z3 knows what z3 takes for the root of a negative number.
        assert_eq!(answers(&script), if file.ends_with("outside-domain") { "unknown" } else { expected }, "{file}");
        assert_eq!(flat(&solve(&script, &patient().solver("z3").unwrap())), expected, "{file}");
    }
}

#[test]
fn a_solver_completes_the_values_of_a_hard_real_part() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/beside/independent-parts.smt2");
    let bits = "(declare-const bits (_ BitVec 4)) (assert (= (bvadd bits #x1) #x3))";
    let script = format!("{bits}{}(get-value (bits))", std::fs::read_to_string(path).unwrap());
    assert_eq!(flat(&solve(&script, &patient().solver("z3").unwrap())), "sat ((items 7)) ((bits #x2))");
}

#[test]
fn values_have_their_sorts() {
    let script = "(declare-const n Int) (declare-const b Bool) (declare-fun f (Int) Real)
        (assert (and b (< 20 (* 3 n) 23) (= (f n) 0.5))) (check-sat)
        (get-value (n (ite b 1 0) (to_real n) (f 7) (div n (- 2)) (/ n 2) (^ 2.0 0.5)))";
    let values = "(n 7) ((ite b 1 0) 1) ((to_real n) 7.0) ((f 7) (/ 1.0 2.0)) ((div n (- 2)) (- 3)) \
        ((/ n 2) (/ 7.0 2.0)) ((^ 2.0 0.5) (root-obj (+ (^ x 2) (- 2)) 2))";
    assert_eq!(answers(script), format!("sat ({values})"));
    let unused = "(declare-datatype R ((r))) (declare-const a R) (declare-const s String) (check-sat) (get-model)";
    assert_eq!(answers(unused), "sat ( (define-fun s () String \"\") )");
    assert_eq!(answers("(set-logic QF_NRA) (check-sat) (get-value ((+ 1 2)))"), "sat (((+ 1 2) 3.0))");
}

#[test]
fn values_are_spelt_as_yices_spells_them() {
    let script = "(set-option :produce-models true) (set-logic QF_LRA)
        (declare-const b Bool) (declare-const x Real) (declare-const y Real)
        (assert (and b (= x 2) (= (* 3 y) (- 1)))) (check-sat) (get-value (x y (* 3 y) 2 (ite b 1 0)))";
    for flags in [&[][..], &["--smt2-model-format"]] {
        let options = patient().solver(&format!("yices-smt2 {}", flags.concat())).unwrap();
        assert_eq!(solve(script, &options), text(&run("yices-smt2", flags, script).stdout));
    }
}

#[test]
fn a_model_avoids_a_zero_divisor_or_defines_the_quotient() {
    let script = |more: &str| {
        format!("(declare-const x Real) (declare-const y Real) (assert (> (/ x y) 1)) {more} (check-sat) (get-model)")
    };
    let free = answers(&script(""));
    assert!(free.starts_with("sat") && !free.contains("y () Real 0.0") && !free.contains("/0"), "{free}");
    let forced = script("(assert (= x 2)) (assert (= y 0)) (assert (= (/ x y) 5))");
    assert!(answers(&forced).contains("(define-fun /0 ((x!0 Real) (x!1 Real)) Real (ite (= x!0 2.0) 5.0 0.0))"));
    let defined = "(declare-fun f (Real) Real) (assert (forall ((s Real)) (= (f s) (/ s s)))) (check-sat) (get-model)";
    assert!(answers(defined).contains("(define-fun /0 "));
    let model = solve(&forced, &patient().dialect(Dialect::Competition));
    let division =
        "(define-fun / ((x!0 Real) (x!1 Real)) Real (ite (= x!1 0.0) (ite (= x!0 2.0) 5.0 0.0) (/ x!0 x!1)))";
    assert!(model.contains(division), "{model}");
}

#[test]
fn large_scripts_with_holes_are_decided() {
    let nested = format!("(assert (< {}x{} x)) (assert (< (* x x) 0.0))", "(div x ".repeat(20_000), ")".repeat(20_000));
    assert_eq!(verdict(&nested), "unsat");
    let values: String =
        (0..1000).map(|at| format!("(declare-const a{at} Real) (assert (= (f a{at}) {at}.0))")).collect();
    assert_eq!(verdict(&values), "sat");
    let doubling = |at: usize| {
        let body = format!("(+ (h{0} (+ s 1.0)) (h{0} (* s s)))", at - 1);
        format!("(declare-fun h{at} (Real) Real) (assert (forall ((s Real)) (= (h{at} s) {body})))")
    };
    let definitions: String = (1..40).map(doubling).collect();
    assert_eq!(
        verdict(&format!("(declare-fun h0 (Real) Real) {definitions} (assert (< (* (h39 x) (h39 x)) 0.0))")),
        "unsat"
    );
}

#[test]
fn a_popped_scope_leaves_no_trace() {
    let popped = "(push) (declare-datatype R ((r (max Real)))) (pop) (declare-const x Real)";
    assert_eq!(answers(&format!("{popped} (assert (< (max x 1.0) 1.0)) (check-sat)")), "unsat");
    assert!(answers(&format!("{popped} (assert (> z 0))")).contains("z is not declared"));
}

#[test]
fn a_division_under_a_quantifier_is_eliminated() {
    for (assertion, expected) in [
        ("(forall ((t Real)) (=> (> t 1) (< (/ a t) 1)))", "a <= 1\n"),
        ("(exists ((t Real)) (= (/ 1 (+ (* t t) 1)) (+ (* a a) 1)))", "a = 0\n"),
        ("(forall ((t Real)) (=> (> t 4) (> (^ t 0.5) a)))", "a <= 2\n"),
    ] {
        let script = format!("(declare-const a Real) (assert {assertion})");
        let result = watched(&patient().infix(true), |options| {
            wlog::simplify(Input::text("test.smt2", script.clone()), options)
        });
        assert!(!is_quantified(&result.script) && result.notes.is_empty(), "{result:?}");
        assert_eq!(result.infix, expected);
    }
}

#[test]
fn a_rewriting_keeps_the_rest_in_place() {
    let script = "(declare-fun f (Real) Real) (declare-const n Int) (declare-const x Real)
        (assert (> n 0))
        (assert (exists ((i Int)) (= n (* 2 i))))
        (assert (exists ((t Real)) (< (f x) t x)))";
    let result = watched(&patient().infix(true), |options| wlog::simplify(Input::text("test.smt2", script), options));
    assert_eq!(result.infix, "integer n\nn >= 1 and x > f(x) and (exists integer i: n = 2*i)\n");
    let goal = "(declare-fun f (Real) Real) (assert (not (forall ((a Real)) (> (f a) a)))) (check-sat)";
    let reduced = reduce(goal, &patient()).script;
    assert!(!is_quantified(&reduced) && reduced.contains("(declare-fun a () Real)"), "{reduced}");
}

#[test]
fn what_is_not_understood_is_named() {
    let script = "(declare-const x Real)\n(assert (> x 0))\n(assert (> (real.erf x)\n 2))\n(check-sat)";
    let inspection = watched(&patient(), |options| wlog::inspect(Input::text("test.smt2", script), options));
    assert!(!inspection.understood);
    assert_eq!(inspection.not_understood, ["line 3: (real.erf x) is of another theory"]);
    let reason = answers(&format!("{script} (get-info :reason-unknown)"));
    assert!(reason.starts_with("unknown") && reason.contains("line 3: (real.erf x)"), "{reason}");
    let explained = text(&run(WLOG, &["solve", "--explain"], script).stderr);
    assert!(explained.contains("line 3: (real.erf x) is of another theory"), "{explained}");
    let mut verdicts = explained.lines().filter(|line| line.contains(": sat"));
    assert!(verdicts.all(|line| line.starts_with("in the ")), "{explained}");
    let skipped = watched(&patient().infix(true), |options| {
        wlog::simplify(Input::text("test.smt2", "(assert (> (real.erf 1.0) 2))"), options)
    });
    assert_eq!(skipped.infix, "as written:\n  (assert (> (real.erf 1.0) 2))\n");
    assert!(skipped.notes[0].contains("line 1: (real.erf 1.0)"), "{:?}", skipped.notes);
}

#[test]
fn the_users_own_connectives_stay() {
    let script = "(declare-fun implies (Bool Bool) Bool) (assert (not (implies false false))) (check-sat)";
    for script in [script.to_string(), format!("{script} (get-proof)")] {
        let written = reduce(&script, &patient()).script;
        assert!(!written.contains("=>") && written.contains("(implies false false)"), "{written}");
    }
}

/// z3 resolves the application to the tester, by the sort of its argument.
#[test]
fn a_definition_with_the_name_of_a_tester_is_not_expanded() {
    let [datatype, definition] = ["(declare-datatype D ((a) (b)))", "(define-fun is-a ((x U)) Bool false)"];
    for declarations in [[datatype, definition].concat(), [definition, datatype].concat()] {
        let script = format!("(declare-sort U 0){declarations}(assert (is-a a))(check-sat)");
        assert_ne!(solve(&script, &wlog::Options::default()), "unsat\n");
    }
}
