//! Every command on every kind of term. z3 is the oracle, by its verdicts or by exact evaluation at sampled points.

use crate::common::random::{Random, number};
use crate::common::*;
use crate::plot::assert_truth_on_grid;
use crate::questions::assert_optima;
use wlog::{Input, Options};

const DECLARATIONS: &str = "(declare-const x0 Real)(declare-const x1 Real)(declare-const m Int)(declare-const n Int)
(declare-fun f (Real) Real)";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Quotient,
    Root,
    Ite,
    Floor,
    DivMod,
    Integer,
    Function,
}

use Kind::*;

const KINDS: [Kind; 7] = [Quotient, Root, Ite, Floor, DivMod, Integer, Function];

fn options() -> Options {
    Options::default().jobs(1).effort(500_000)
}

/// Random formulas that are linear in the real variables and in two terms of one kind.
struct Generator {
    random: Random,
    kind: Kind,
    /// Each term, of sort Real, with the condition that it is defined.
    terms: Vec<(String, String)>,
    /// Whether each atom stands beside the condition of its term, so that no value outside a domain matters.
    is_guarded: bool,
}

impl Generator {
    fn new(kind: Kind, seed: u64, is_guarded: bool) -> Generator {
        let random = Random::new(100 * kind as u64 + seed, 2, 1);
        let mut generator = Generator { random, kind, terms: vec![], is_guarded };
        generator.terms = vec![generator.term(), generator.term()];
        generator
    }

    /// A multiple of one of these variables, plus a constant.
    fn affine(&mut self, vars: &[&str]) -> String {
        let offset = number(self.random.rng.i32(-1..3));
        format!("(+ (* {} {}) {offset})", self.random.coefficient(), self.random.pick(vars))
    }

    fn term(&mut self) -> (String, String) {
        let [a, b] = [(); 2].map(|()| self.affine(&["x0", "x1"]));
        let whole = self.affine(&["m", "n"]);
        let total = match self.kind {
            Quotient => return (format!("(/ {a} {b})"), format!("(distinct {b} 0)")),
            Root => return (format!("(^ {a} 0.5)"), format!("(>= {a} 0)")),
            Ite => format!("(ite {} {a} {b})", self.random.atom()),
            Floor => format!("(to_real (to_int {a}))"),
            DivMod => {
                let divisor = self.random.pick(&["2", "3", "(- 2)"]);
                format!("(to_real ({} {whole} {divisor}))", self.random.pick(&["div", "mod"]))
            }
            Integer => format!("(to_real {whole})"),
            Function => format!("(f {})", self.random.pick(&["x0", "x1", "x0", "x1", &a])),
        };
        (total, "true".into())
    }

    /// A sum with one of the terms in it, and the condition that it is defined.
    fn sum(&mut self, vars: &[&str]) -> (String, String) {
        let (term, domain) = self.random.pick(&self.terms);
        (format!("(+ (* {} {term}) {})", self.random.coefficient(), self.affine(vars)), domain)
    }

    fn atom(&mut self, vars: &[&str]) -> String {
        let (sum, domain) = self.sum(vars);
        let atom = self.random.relation(&sum);
        match self.random.rng.u8(..4) {
            _ if !self.is_guarded || domain == "true" => atom,
            0 => format!("(=> {domain} {atom})"),
            _ => format!("(and {domain} {atom})"),
        }
    }

    fn formula(&mut self) -> String {
        let [a, b] = [(); 2].map(|()| self.atom(&["x0", "x1"]));
        format!("({} {a} {b})", self.random.pick(&["and", "and", "or"]))
    }

    /// A formula with a quantifier. The terms stand under it, and do not contain its variable.
    fn quantified(&mut self) -> String {
        let [a, b] = [(); 2].map(|()| self.atom(&["t"]));
        let bound = self.affine(&["x0", "x1"]);
        match self.random.rng.bool() {
            true => format!("(exists ((t Real)) (and {a} {b} (< t {bound})))"),
            false => format!("(forall ((t Real)) (or {a} {b} (< t {bound})))"),
        }
    }

    /// A script that is unsatisfiable exactly when the formula and the result are equivalent after these commands. z3
    /// gives up on a root or a function under a quantifier, so the formula has constants in place of the terms.
    fn difference(&self, commands: &str, formula: &str, result: &str) -> String {
        let (mut script, mut formula) = (commands.to_string(), formula.to_string());
        for (name, (term, _)) in ["u", "v"].iter().zip(&self.terms) {
            script += &format!("(declare-const {name} Real)(assert (and (<= {name} {term}) (>= {name} {term})))");
            formula = formula.replace(term, name);
        }
        strict(format!("{script}(assert (distinct {formula} {result}))")) + "(check-sat-using (then qe default))"
    }

    /// Declarations, bounds on each constant, and so many random assertions. An equation makes congruence matter.
    fn problem(&mut self, formulas: usize) -> String {
        let bounds = "(<= (- 2) x0 2) (< (- 2) x1 2) (<= (- 3) m 3) (<= (- 3) n 3)";
        let equation = if self.kind == Function && self.random.rng.bool() { "(= x0 x1)" } else { "" };
        let assertions: String = (0..formulas).map(|_| format!("(assert {})\n", self.formula())).collect();
        format!("{DECLARATIONS}(assert (and {bounds} {equation}))\n{assertions}")
    }
}

/// So many generators of one kind, with different terms.
fn generators(kind: Kind, count: u64, is_guarded: bool) -> impl Iterator<Item = Generator> {
    (0..count).map(move |seed| Generator::new(kind, seed, is_guarded))
}

fn checks(kind: Kind) -> Vec<String> {
    generators(kind, 12, true).enumerate().map(|(at, mut own)| own.problem(1 + at % 4) + "(check-sat)").collect()
}

/// Whether a text has a root, or a quotient that is not a fraction of two numbers.
fn has_root_or_quotient(text: &str) -> bool {
    let is_fraction = |rest: &str| !rest.split(')').next().unwrap().contains(['(', 'x']);
    text.contains("(^ ") || !text.split("(/").skip(1).all(is_fraction)
}

#[test]
fn solve_agrees_with_z3() {
    let scripts: Vec<String> = KINDS.into_iter().flat_map(checks).collect();
    let (sat, unsat) = solve_all(&scripts, &options());
    assert!(sat >= 10 && unsat >= 10 && sat + unsat == scripts.len(), "{sat} sat and {unsat} unsat");
}

#[test]
fn reduce_keeps_the_verdict_and_the_models() {
    for kind in KINDS {
        // A technique that decides would leave nothing to compare.
        reduce_all(&checks(kind), &only(&["whitebox", "symmetry", "virtual"]));
    }
}

/// The cases for the commands that write an equivalent formula. An unguarded term must keep its meaning in SMT-LIB.
fn guarded_and_unguarded() -> impl Iterator<Item = Generator> {
    let guarded = KINDS.into_iter().flat_map(|kind| generators(kind, 6, true));
    guarded.chain([Quotient, Root].into_iter().flat_map(|kind| generators(kind, 6, false)))
}

#[test]
fn simplify_is_equivalent_and_removes_guarded_roots_and_quotients() {
    let mut differences = vec![];
    for (at, mut own) in guarded_and_unguarded().enumerate() {
        let formula = if at % 2 == 0 { own.formula() } else { own.quantified() };
        let script = format!("{DECLARATIONS}(assert {formula})");
        let result = simplify(&script, &options());
        assert!(!is_quantified(&result), "{result} for {formula}");
        assert!(!own.is_guarded || !has_root_or_quotient(&result), "{result} for {formula}");
        let start = format!("{DECLARATIONS}{}", commands(&result, &["define"]).concat());
        differences.push(own.difference(&start, &formula, &conjunction(&result)));
    }
    z3_never("sat", &differences);
}

#[test]
fn get_qe_is_equivalent_and_removes_roots_and_quotients_whose_domains_are_asserted() {
    let mut differences = vec![];
    for mut own in guarded_and_unguarded() {
        let has_domains = std::mem::take(&mut own.is_guarded);
        let domains = own.terms.iter().filter(|_| has_domains).map(|(_, domain)| format!("(assert {domain})"));
        let start = format!("{DECLARATIONS}{}", domains.collect::<String>());
        let question = own.quantified();
        let answer = solve(&format!("{start}(get-qe {question})"), &options());
        let is_eliminated = !is_quantified(&answer) && !answer.contains("error") && !answer.contains("unsupported");
        assert!(is_eliminated && !(has_domains && has_root_or_quotient(&answer)), "{answer} for {start} {question}");
        differences.push(own.difference(&start, &question, &answer));
    }
    z3_never("sat", &differences);
}

/// The domain of the power speaks of the quotient, which is multiplied out and so has no variable in the quantifier.
#[test]
fn the_search_within_domains_leaves_no_term_of_a_bound_variable_free() {
    let script = "(assert (forall ((x Real)) (distinct (^ (/ 1 x) 0) 0)))(check-sat)";
    assert_eq!(solve(script, &options()).trim(), "sat");
}

#[test]
fn maximize_agrees_with_z3() {
    let problem = |mut own: Generator| {
        let (objective, domain) = own.sum(&["x0", "x1"]);
        (format!("{}(assert {domain})", own.problem(1)), objective)
    };
    let problems: Vec<_> = KINDS.into_iter().flat_map(|kind| generators(kind, 6, true)).map(problem).collect();
    assert_optima(&problems, &options());
}

/// The other kinds need integers or a function, for which `plot` has no axis. Its own tests cover those refusals.
#[test]
fn plot_agrees_with_evaluation_on_a_grid() {
    for mut own in [Quotient, Root, Ite].into_iter().flat_map(|kind| generators(kind, 6, true)) {
        assert_truth_on_grid(&own.formula());
    }
}

fn infix(assertion: &str) -> String {
    let input = Input::text("test.smt2", format!("{DECLARATIONS}(assert {assertion})"));
    watched(&options().infix(true), |options| wlog::simplify(input, options)).infix.trim().into()
}

#[test]
fn simplify_removes_a_term_exactly_where_its_domain_follows() {
    for (assertion, expected) in [
        ("(and (> x0 0) (< (/ 1 x0) 2))", "2*x0 > 1"),
        ("(< (/ 1 x0) 2)", "1/x0 < 2"),
        ("(>= (/ 1 (+ 1 (* x0 x0))) 0.5)", "x0 <= 1 and x0 >= -1"),
        ("(and (>= x0 0) (< (sqrt x0) 2))", "x0 >= 0 and x0 < 4"),
        ("(< (sqrt x0) 2)", "sqrt(x0) < 2"),
        ("(and (> x0 0) (< (/ 1 x0) 2) (< (/ 1 x1) 2))", "1/x1 < 2 and 2*x0 > 1"),
    ] {
        assert_eq!(infix(assertion), expected, "{assertion}");
    }
}

#[test]
fn simplify_rounds_the_bounds_of_integers() {
    for (assertion, expected) in [
        ("(< 0 (* 2 n) 7)", "integer n\nn >= 1 and n <= 3"),
        ("(= (* 2 n) (+ (* 2 m) 1))", "false"),
        ("(>= (mod n 3) 0)", "true"),
        ("(exists ((t Real)) (< x0 t (to_int x1)))", "x0 < floor(x1)"),
    ] {
        assert_eq!(infix(assertion), expected, "{assertion}");
    }
}

#[test]
fn explain_shows_the_users_terms() {
    for (assertion, step) in [
        ("(and (> (+ (/ x0 x1) (/ x1 x0)) 3) (> (* x0 x1) 0))", "(x0/x1) <-> (x1/x0)"),
        ("(and (> x0 0) (> x1 0) (> (+ (sqrt x0) (sqrt x1)) 3))", "sqrt(x0) <-> sqrt(x1)"),
        ("(> (* (f x0) (f x1)) 3)", "f(x0) -> -f(x0)"),
    ] {
        let script = format!("{DECLARATIONS}(assert {assertion})(check-sat)");
        let explained = text(&run(WLOG, &["solve", "--only", "symmetry", "--explain"], &script).stderr);
        assert!(explained.contains(step) && !explained.contains("quotient"), "{explained}");
    }
}

#[test]
fn the_worked_cases_are_answered() {
    let printed = |command: &str, case: &str| {
        let path = format!("{}/tests/cases/language/{case}.smt2", env!("CARGO_MANIFEST_DIR"));
        // The effort leaves `optimum-by-elimination` little more than the elimination of its quantifier takes.
        let output = run(WLOG, &[command, "--jobs", "1", "--effort", "2000000", &path], "");
        assert!(output.status.success() && output.stderr.is_empty(), "{case}: {output:?}");
        flat(&text(&output.stdout))
    };
    for (case, end) in [
        ("whole-optimum", "((* n m) 36) )"),
        ("optimum-with-roots", " (root-obj (+ (^ x 2) (- 5)) 2)) )"),
        ("optimum-by-elimination", "(c 4.9187584200?) )"),
        ("soft-assertions", "( 1) )"),
    ] {
        let output = printed("solve", case);
        assert!(output.starts_with("sat (objectives ") && output.ends_with(end), "{case}: {output}");
    }
    assert_eq!(printed("solve", "recursive-definition"), "unsat");
    assert!(matches!(&*printed("solve", "endless-recursion"), "unsat" | "unknown"));
    let unbounded = printed("solve", "first-objective-unbounded");
    assert!(unbounded.contains("(objectives ((+ 0.0 (* 3.0 z) (* 2.0 y)) oo)"), "{unbounded}");
    assert!(printed("plot", "guarded-root-in-a-plot").contains("<svg"));
}
