//! The typed interface: its behaviour, and its agreement with the same problems as SMT-LIB text.

use crate::common::random::{Random, number};
use crate::common::{AMPLE, solve, verdicts, watched};
use std::time::Duration;
use wlog::{Answer, Bool, Cancellation, Error, Int, Model, Objective, Optimum, Options, Real, Reason};
use wlog::{Solver, Term, Value, Verdict};

fn options() -> Options {
    Options::default().effort(AMPLE).jobs(1)
}

/// Runs a test on a new solver. The library must not panic or warn meanwhile.
fn with_solver(test: impl FnOnce(&mut Solver) -> Result<(), Error>) {
    watched(&options(), |options| test(&mut Solver::with_options(options)));
}

fn ratio(answer: &Answer, term: impl Into<Real>) -> Option<(i64, i64)> {
    answer.model()?.value(term)?.as_ratio()
}

fn is_valid(solver: &mut Solver, formula: Bool) -> bool {
    solver.check_assuming([!formula]).verdict() == Verdict::Unsat
}

#[test]
fn every_type_can_be_shared_between_threads() {
    fn shared<T: Send + Sync + std::fmt::Debug>() {}
    shared::<(Real, Int, Bool, Term, Solver, Answer, Model, Value, Objective, Optimum, Reason)>();
    let formula = std::thread::spawn(|| Real::new("x").gt(0)).join().unwrap();
    assert_eq!(formula, Real::new("x").gt(0));
    assert_ne!(formula, Int::new("x").gt(0));
}

#[test]
fn a_scope_takes_its_assertions_with_it_and_an_answer_outlives_it() {
    with_solver(|solver| {
        let (x, y, n) = (Real::new("x"), Real::new("y"), Int::new("n"));
        solver.assert(x.gt(0));
        solver.push();
        solver.assert(x.eq(n.to_real() / 2) & n.eq(3));
        let inner = solver.check();
        solver.push();
        solver.assert(x.lt(1));
        assert_eq!(solver.check().verdict(), Verdict::Unsat);
        solver.pop()?;
        solver.pop()?;
        // `y` gets the variable that the integer had.
        solver.assert((3 * &y).eq(1) & x.eq(&y));
        assert!(matches!(solver.pop(), Err(Error::Usage(_))));
        assert_eq!(ratio(&solver.check(), &x), Some((1, 3)));
        assert_eq!((ratio(&inner, &x), ratio(&inner, &y)), (Some((3, 2)), Some((0, 1))));
        Ok(())
    });
}

#[test]
fn values_are_exact_and_can_be_asserted_again() {
    with_solver(|solver| {
        let x = Real::new("x");
        let answer = solver.check_assuming([x.pow(2).eq(2), x.lt(0)]);
        let model = answer.model().unwrap();
        let root = model.value(&x).unwrap();
        assert_eq!((root.as_ratio::<i64>(), root.as_algebraic()), (None, Some((vec![-2, 0, 1], 1))));
        assert_eq!(format!("{root} {root:.2} {root:?}"), "-1.4142135623? -1.41? root(x^2 - 2, 1)");
        assert!((root.to_f64() + std::f64::consts::SQRT_2).abs() < 1e-12);
        assert_eq!(model.value(x.floor()).unwrap().as_integer(), Some(-2));
        assert!(model.value(x.sqrt()).is_none());

        let third = model.value(Real::from(-1) / 3).unwrap();
        assert_eq!(format!("{third} {third:.3} {third:>6}"), "-1/3 -0.333?   -1/3");
        assert_eq!((third.as_integer::<i64>(), third.as_algebraic()), (None, Some((vec![1, 3], 1))));
        let large = model.value(Int::from(2).pow(100)).unwrap();
        assert_eq!((large.as_integer::<i64>(), large.as_integer::<u128>()), (None, Some(1 << 100)));

        solver.assert(x.eq(root.to_real().unwrap()));
        assert!(is_valid(solver, x.pow(2).eq(2) & x.lt(0)));
        Ok(())
    });
}

#[test]
fn misuse_is_an_error() {
    let read = |text: &str| text.parse::<Real>().ok().map(|number| number.to_string());
    assert_eq!(["-0.50", "6/4", "007"].map(|text| read(text).unwrap()), ["-1/2", "3/2", "7"]);
    for text in ["", "-", "1/0", "1/-2", ".5", "1.2.3", "1.5/2", "1e3", "1_000", "+1", " 1", "x"] {
        assert_eq!(read(text), None, "{text}");
    }
    assert!("1.5".parse::<Int>().is_err() && "1/1".parse::<Int>().is_err() && "-15".parse::<Int>().is_ok());
    for variable in [Real::new("x") + 1, Real::from(1), Int::new("n").to_real()] {
        assert!(matches!(Bool::forall([variable], true), Err(Error::Usage(_))));
    }
}

#[test]
fn terms_are_displayed_with_the_brackets_that_they_need() {
    let ([x, y, z], [p, q]) = (["x", "y", "z"].map(Real::new), ["p", "q"].map(Bool::new));
    assert_eq!((&x - (&y - &z) * -2).to_string(), "x - (y - z)*(-2)");
    assert_eq!((&x / (&y * &z) - (&y + 1)).to_string(), "x/(y*z) - (y + 1)");
    assert_eq!(((-&x).pow(2) + (&x + 1).sqrt().floor()).to_string(), "(-x)^2 + floor(sqrt(x + 1))");
    assert_eq!((Real::ite(&p, &x, 0) + 1).to_string(), "(if p then x else 0) + 1");
    assert_eq!((!(&p & &q) | Bool::exists([&x], x.ne(&y)).unwrap()).to_string(), "not (p and q) or (exists x: x != y)");
}

#[test]
fn a_core_has_only_the_assumptions_that_are_needed() {
    with_solver(|solver| {
        let ([x, y, z], p) = (["x", "y", "z"].map(Real::new), Bool::new("p"));
        solver.assert(p.implies((&x * &y).gt(1)));
        let disc = (x.pow(2) + y.pow(2)).lt(1);
        let answer = solver.check_assuming([&z.gt(0), &p, &z.lt(5), &disc]);
        assert_eq!(answer.core().unwrap(), [p, disc]);
        assert!(is_valid(solver, x.gt(0).eq(!x.le(0)) & x.gt(0).ne(x.le(0))));
        assert!(answer.model().is_none() && solver.check().core().is_none());
        solver.assert(false);
        assert_eq!(solver.check_assuming([z.gt(0)]).core(), Some(&[][..]));
        Ok(())
    });
}

#[test]
fn a_quantifier_binds_its_constant_in_its_body_only() {
    with_solver(|solver| {
        let x = Real::new("x");
        let is_large = x.gt(5);
        // The same subterm is free, bound by an outer quantifier, and bound by an inner one.
        let inner = Bool::exists([&x], !&is_large)?;
        solver.assert(!&is_large & Bool::exists([&x], &is_large & inner & x.lt(6))?);
        assert_eq!(solver.check().model().unwrap().holds(&is_large), Some(false));
        assert_eq!(solver.check_assuming([Bool::forall([&x], !&is_large)?]).verdict(), Verdict::Unsat);
        let (n, p) = (Int::new("n"), Bool::new("p"));
        assert!(is_valid(solver, Bool::forall([Term::from(&n), Term::from(&p)], p.implies(n.le(0) | n.ge(1)))?));
        Ok(())
    });
}

#[test]
fn functions_are_congruent_and_have_values() {
    with_solver(|solver| {
        let [x, y] = ["x", "y"].map(Real::new);
        let f = |argument: &Real| Real::apply("f", [argument]);
        solver.assert(f(&x).eq(1) & f(&y).eq(2));
        assert!(is_valid(solver, x.ne(&y)));
        let answer = solver.check_assuming([x.eq(7)]);
        assert_eq!(ratio(&answer, f(&Real::from(7))), Some((1, 1)));
        Ok(())
    });
}

#[test]
fn an_elimination_gives_a_formula_like_any_other() {
    with_solver(|solver| {
        let ([b, c, x], n) = (["b", "c", "x"].map(Real::new), Int::new("n"));
        let has_root = solver.eliminate(Bool::exists([&x], (x.pow(2) + &b * &x + &c).eq(0))?).unwrap();
        assert!(!has_root.to_string().contains('x'), "{has_root}");
        assert!(is_valid(solver, has_root.iff(b.pow(2).ge(4 * &c))));
        assert_eq!(solver.check_assuming([b.eq(1), c.eq(1)]).model().unwrap().holds(&has_root), Some(false));

        // Terms beyond polynomials come back as they went in.
        let (low, high) = (Real::apply("f", [&b]) + n.rem_euclid(3), (&c / &b).floor().to_real());
        let is_below = solver.eliminate(Bool::exists([&x], low.lt(&x) & x.lt(&high))?).unwrap();
        assert!(is_valid(solver, is_below.iff(low.lt(&high))), "{is_below}");

        assert_eq!(solver.eliminate(Bool::forall([&x], Real::apply("f", [&x]).gt(&b))?), Err(Reason::Incomplete));
        solver.assert(c.gt(0));
        assert_eq!(solver.eliminate(Bool::exists([&x], x.pow(2).eq(&c))?), Ok(true.into()));
        Ok(())
    });
}

#[test]
fn optima_have_the_sign_of_their_objectives() {
    with_solver(|solver| {
        let ([x, y], n) = (["x", "y"].map(Real::new), Int::new("n"));
        solver.assert(x.gt(1) & y.pow(2).le(2) & (2 * &n).le(7));
        let mut optima = |objectives: &[Objective]| {
            let answer = solver.optimize(objectives);
            assert_eq!(answer.verdict(), Verdict::Sat, "{objectives:?}");
            format!("{:?}", answer.optima())
        };
        assert_eq!(optima(&[Objective::minimize(&x)]), "[Approached(1)]");
        assert_eq!(optima(&[Objective::maximize(&x)]), "[PlusInfinity]");
        assert_eq!(optima(&[Objective::minimize(-&x)]), "[MinusInfinity]");
        let both = [Objective::maximize(&n), Objective::minimize(&y)];
        assert_eq!(optima(&both), "[Attained(3), Attained(root(x^2 - 2, 1))]");
        assert_eq!(solver.optimize(&both).model().unwrap().holds(n.eq(3) & y.pow(2).eq(2) & y.lt(0)), Some(true));
        solver.assert(x.lt(0));
        let answer = solver.optimize(both);
        assert_eq!((answer.verdict(), answer.optima().len()), (Verdict::Unsat, 0));
        Ok(())
    });
}

#[test]
fn each_limit_is_named_and_the_solver_goes_on_after_it() {
    with_solver(|solver| {
        let [x, y, z] = ["x", "y", "z"].map(Real::new);
        solver.assert((x.pow(2) + y.pow(2) + z.pow(2)).lt(1) & (&x * &y * &z).gt(1));
        let cancellation = Cancellation::default();
        cancellation.cancel();
        for (limited, reason) in [
            (options().timeout(Duration::ZERO), Reason::Timeout),
            (options().total_timeout(Duration::ZERO), Reason::Timeout),
            (options().cancellation(&cancellation), Reason::Cancelled),
            (options().effort(0), Reason::Effort),
        ] {
            solver.set_options(&limited);
            let answer = solver.check();
            assert_eq!((answer.verdict(), answer.reason()), (Verdict::Unknown, Some(reason)));
            assert_eq!(answer.statistics().was_cut, reason != Reason::Effort);
        }
        solver.set_options(&options().timeout(Duration::ZERO));
        assert_eq!(solver.eliminate(Bool::exists([&x], x.pow(2).eq(&y))?), Err(Reason::Timeout));
        let answer = solver.optimize([Objective::maximize(&x)]);
        assert!(matches!(answer.optima(), [Optimum::Between { lower: None, upper: None, .. }]));
        solver.set_options(&options().jobs(2));
        assert_eq!(solver.check().verdict(), Verdict::Unsat);
        Ok(())
    });
}

#[test]
fn a_deep_term_needs_no_large_stack() {
    const DEPTH: i64 = 100_000;
    let test = || {
        with_solver(|solver| {
            let x = Real::new("x");
            let (mut sum, mut nested) = (x.clone(), x.clone());
            for _ in 0..DEPTH {
                sum += 1;
                nested = -(nested * 1);
            }
            assert!(sum.to_string().ends_with("1 + 1") && nested.to_string().contains('x'));
            solver.assert(sum.eq(0));
            assert_eq!(ratio(&solver.check(), nested), Some((-DEPTH, 1)));
            Ok(())
        })
    };
    std::thread::Builder::new().name("small".into()).stack_size(512 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn shared_subterms_stay_shared_also_under_quantifiers() {
    with_solver(|solver| {
        let [x, y] = ["x", "y"].map(Real::new);
        let doubled = (0..100).fold(x.clone(), |term, _| &term + &term);
        assert!(doubled.to_string().len() < 20_000);
        solver.assert(Bool::exists([&x], doubled.eq(&y) & x.eq(1))? & doubled.eq(0));
        let answer = solver.check();
        assert_eq!(answer.model().unwrap().value(&y).unwrap().as_integer::<u128>(), Some(1 << 100));
        assert_eq!(ratio(&answer, &x), Some((0, 1)));

        let mut nested = y.gt(0);
        for _ in 0..100 {
            nested = Bool::exists([&x], &nested)? & Bool::forall([&x], &nested)?;
        }
        assert!(is_valid(solver, nested));
        Ok(())
    });
}

/// Builds each random term twice: with the typed interface, and as SMT-LIB text.
struct Pairs(Random);

impl Pairs {
    fn int(&mut self, depth: u32) -> (Int, String) {
        if depth == 0 {
            let (name, value) = (self.0.pick(&["m", "n", ""]), self.0.rng.i32(-3..4));
            return if name.is_empty() { (value.into(), number(value)) } else { (Int::new(name), name.into()) };
        }
        let ((a, s), (b, t), divisor) = (self.int(depth - 1), self.int(0), self.0.pick(&[-3, 2, 3]));
        match self.0.rng.u8(..6) {
            0 => (a - b, format!("(- {s} {t})")),
            1 => (a.div_euclid(divisor), format!("(div {s} {})", number(divisor))),
            2 => (a.rem_euclid(divisor), format!("(mod {s} {})", number(divisor))),
            3 => (a.max(b), format!("(max {s} {t})")),
            4 => ((a.to_real() / 2).floor(), format!("(to_int (/ (to_real {s}) 2.0))")),
            _ => (a + b, format!("(+ {s} {t})")),
        }
    }

    fn real(&mut self, depth: u32) -> (Real, String) {
        if depth == 0 {
            let name = self.0.pick(&["x", "y", "x", "y", "0.5", "2.0"]);
            return (name.parse().unwrap_or_else(|_| Real::new(name)), name.into());
        }
        let ((a, s), (b, t)) = (self.real(depth - 1), self.real(0));
        match self.0.rng.u8(..14) {
            0 | 1 => (a * b, format!("(* {s} {t})")),
            2 | 3 => (b - a, format!("(- {t} {s})")),
            4 => (a / b, format!("(/ {s} {t})")),
            5 => (a.pow(2), format!("(^ {s} 2)")),
            6 => (a.abs(), format!("(abs {s})")),
            7 => (a.min(b), format!("(min {s} {t})")),
            8 => (b.abs().sqrt(), format!("(sqrt (abs {t}))")),
            9 => (Real::apply("f", [a]), format!("(f {s})")),
            10 => (Real::ite(Bool::new("p"), a, b), format!("(ite p {s} {t})")),
            11 => {
                let (n, text) = self.int(1);
                (a + n, format!("(+ {s} (to_real {text}))"))
            }
            _ => ([a, b].iter().sum(), format!("(+ {s} {t})")),
        }
    }

    fn atom(&mut self) -> (Bool, String) {
        let ((a, s), (b, t)) = (self.real(2), self.real(0));
        match self.0.rng.u8(..8) {
            0 => (a.eq(b), format!("(= {s} {t})")),
            1 => (a.ne(b), format!("(distinct {s} {t})")),
            2 => (a.lt(b), format!("(< {s} {t})")),
            3 => (a.le(b), format!("(<= {s} {t})")),
            4 => (a.gt(b), format!("(> {s} {t})")),
            5 => (a.ge(b), format!("(>= {s} {t})")),
            _ => {
                let ((m, s), (n, t)) = (self.int(2), self.int(0));
                (m.eq(n), format!("(= {s} {t})"))
            }
        }
    }

    fn formula(&mut self) -> (Bool, String) {
        let ((a, s), (b, t)) = (self.atom(), self.atom());
        match self.0.rng.u8(..12) {
            0 => (a | b, format!("(or {s} {t})")),
            1 => (a ^ b, format!("(xor {s} {t})")),
            2 => (a.implies(b), format!("(=> {s} {t})")),
            3 => (a.iff(b), format!("(= {s} {t})")),
            4 => (Bool::ite(Bool::new("p"), a, b), format!("(ite p {s} {t})")),
            5 => (Bool::exists([Real::new("x")], a).unwrap(), format!("(exists ((x Real)) {s})")),
            6 => (Bool::forall([Real::new("y")], a).unwrap(), format!("(forall ((y Real)) {s})")),
            _ => (a & !b, format!("(and {s} (not {t}))")),
        }
    }
}

/// Assertions that fix each constant at its value in the model.
fn at_model(model: &Model) -> String {
    let signed = |digits: &String| digits.strip_prefix('-').map_or(digits.clone(), |size| format!("(- {size})"));
    let mut text = format!("(assert (= p {}))", model.holds(Bool::new("p")).unwrap());
    for name in ["m", "n"] {
        text += &format!("(assert (= {name} {}))", signed(&model.value(Int::new(name)).unwrap().as_integer().unwrap()));
    }
    for name in ["x", "y"] {
        let (coefficients, index) = model.value(Real::new(name)).unwrap().as_algebraic::<String>().unwrap();
        let coefficients = coefficients.iter().map(signed).collect::<Vec<_>>().join(" ");
        text += &format!("(assert (= {name} (root-of-with-ordering (coeffs {coefficients}) {})))", index - 1);
    }
    text
}

#[test]
fn random_problems_have_the_same_verdict_as_their_text() {
    const DECLARATIONS: &str = "(declare-const x Real) (declare-const y Real) (declare-const m Int) \
        (declare-const n Int) (declare-const p Bool) (declare-fun f (Real) Real)";
    let options = Options::default().effort(200_000).jobs(1);
    let (mut sat, mut unsat) = (0, 0);
    for seed in 0..100 {
        let mut pairs = Pairs(Random::new(seed, 0, 0));
        let problem: Vec<(Bool, String)> = (0..2 + seed % 4).map(|_| pairs.formula()).collect();
        let verdict_of_text = |is_kept: &dyn Fn(usize) -> bool, more: &str| {
            let kept = problem.iter().enumerate().filter(|(at, _)| is_kept(*at));
            let assertions: String = kept.map(|(_, (_, text))| format!("(assert {text})\n")).collect();
            let script = format!("{DECLARATIONS}\n{assertions}{more}(check-sat)");
            let output = solve(&script, &options);
            assert_eq!(verdicts(&output).len(), 1, "{output} for\n{script}");
            (verdicts(&output)[0].to_string(), script)
        };
        let answer = watched(&options, |options| {
            let mut solver = Solver::with_options(options);
            solver.assert(&problem[0].0);
            let answer = solver.check_assuming(problem[1..].iter().map(|(formula, _)| formula));
            _ = answer.core();
            Ok(answer)
        });
        let (verdict, script) = verdict_of_text(&|_| true, "");
        if let Some(model) = answer.model() {
            for (formula, text) in &problem {
                let is_quantified = text.contains("forall") || text.contains("exists");
                assert!(model.holds(formula).unwrap_or(is_quantified), "{formula} in\n{script}");
            }
            assert_ne!(verdict, "unsat", "{script}");
            let (fixed, script) = verdict_of_text(&|_| true, &at_model(model));
            assert_ne!(fixed, "unsat", "{script}");
            sat += usize::from(verdict == "sat" && fixed == "sat");
        } else if let Some(core) = answer.core() {
            assert_ne!(verdict, "sat", "{script}");
            let (of_core, script) = verdict_of_text(&|at| at == 0 || core.contains(&problem[at].0), "");
            assert_ne!(of_core, "sat", "{script}");
            unsat += usize::from(verdict == "unsat" && of_core == "unsat");
        }
    }
    assert!(sat >= 25 && unsat >= 10 && sat + unsat >= 70, "{sat} sat and {unsat} unsat");
}
