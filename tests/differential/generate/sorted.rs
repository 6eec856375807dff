//! The families with terms beyond polynomials: integers, declared functions, axioms, roots and transcendental functions.

use super::Generator;
use super::terms::RELATIONS;
use crate::script::Command;
use crate::term::{Name, Term, apply, bind, ratio, sort, whole};
use num_rational::BigRational;
use std::f64::consts::{FRAC_PI_2, LN_2, PI};

const INTEGERS: [Name; 3] = ["i", "j", "k"];
const FUNCTIONS: [&str; 4] = [
    "(declare-fun f (Real) Real)",
    "(declare-fun g (Int) Int)",
    "(declare-fun h (Real Int) Real)",
    "(declare-fun q (Real) Bool)",
];
const COMMON: &[&str] = &["exp", "log", "sin", "cos", "tan", "atan"];
const RARE: &[&str] = &["asin", "acos", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "cot", "sec", "csc", "sqrt"];

/// The kinds of term that a script has beside polynomials over the reals.
#[derive(Clone, Copy, Default)]
struct Kinds {
    integers: bool,
    functions: bool,
    roots: bool,
    transcendental: bool,
}

impl Generator {
    /// Chooses how many reals and integers the script has.
    fn sorted_variables(&mut self, reals: &[usize], integers: &[usize]) -> Vec<Term> {
        self.variables(reals);
        for &name in &INTEGERS[..self.pick(integers)] {
            let value = if self.is_extreme { self.number().round() } else { ratio(self.rng.i64(-3..=4), 1) };
            self.point.insert(name, value);
            self.vars.push(name);
        }
        self.vars.iter().map(|name| Term::Var(name)).collect()
    }

    fn variable_of(&mut self, wanted: &str) -> Option<Term> {
        let names: Vec<Name> = self.vars.iter().copied().filter(|name| sort(name) == wanted).collect();
        self.rng.choice(names).map(Term::Var)
    }

    /// A term of the sort Int.
    fn integer_term(&mut self, kinds: Kinds, depth: usize) -> Term {
        let small = whole(self.pick(&[-3, -2, -1, 1, 2, 2, 3, 4, 6]));
        if depth == 0 {
            return self.variable_of("Int").filter(|_| self.chance(90)).unwrap_or(small);
        }
        let depths = [depth - 1, self.rng.usize(..depth)];
        let [first, second] = depths.map(|depth| self.integer_term(kinds, depth));
        match self.rng.u8(..14) {
            0..3 => apply(self.pick(&["+", "-"]), [apply("*", [small, first]), second]),
            3 | 4 => apply("*", [first, second]),
            5 | 6 => apply(self.pick(&["div", "mod"]), [first, small]),
            7 => apply(self.pick(&["div", "mod"]), [first, second]),
            8 => apply("to_int", [self.real_term(kinds, depth - 1)]),
            9 => apply("abs", [first]),
            10.. if kinds.functions => apply("g", [first]),
            _ => apply("+", [first, small]),
        }
    }

    /// A term of the sort Real. Terms recur, so that the lemmas on their relations are needed.
    fn real_term(&mut self, kinds: Kinds, depth: usize) -> Term {
        let var = self.variable_of("Real").filter(|_| !kinds.integers || self.chance(70));
        let Some(var) = var else { return apply("to_real", [self.integer_term(kinds, depth)]) };
        if depth == 0 {
            return var;
        }
        if let Some(known) = self.rng.choice(&self.pool).cloned().filter(|_| self.chance(25)) {
            return known;
        }
        let depths = [depth - 1, self.rng.usize(..depth)];
        let [first, second] = depths.map(|depth| self.real_term(kinds, depth));
        let new = match self.rng.u8(..20) {
            0..5 => self.polynomial(&[first, second], 2),
            5 => apply("/", [first, second]),
            6 => apply(self.pick(&["min", "max"]), [first, second]),
            7 => apply("abs", [first]),
            _ if kinds.functions && (!kinds.transcendental || self.chance(30)) => match self.chance(75) {
                true => apply("f", [first]),
                false => apply("h", [first, self.integer_term(kinds, 0)]),
            },
            _ if kinds.roots && (!kinds.transcendental || self.chance(15)) => self.root(first),
            _ if kinds.transcendental => self.transcendental(first, second),
            _ => self.polynomial(&[first, var], 1),
        };
        self.pool.push(new.clone());
        new
    }

    /// At the point, the radicand is often zero or a square.
    fn root(&mut self, term: Term) -> Term {
        let value = self.pick(&[(0, 1), (1, 1), (4, 1), (9, 4), (2, 1), (8, 1)]);
        let shifted = apply("+", [self.centred(term.clone()), Term::Number(ratio(value.0, value.1))]);
        let radicand = if self.chance(70) { shifted } else { term };
        match self.pick(&[None, None, None, None, Some((1, 3)), Some((3, 2)), Some((-1, 2))]) {
            Some((numerator, denominator)) => apply("^", [radicand, Term::Number(ratio(numerator, denominator))]),
            None => apply("sqrt", [radicand]),
        }
    }

    fn transcendental(&mut self, first: Term, second: Term) -> Term {
        let argument = match self.rng.u8(..10) {
            0 | 1 => self.centred(first),
            2 => apply("*", [apply("pi", []), first]),
            _ => first,
        };
        match self.rng.u8(..20) {
            0..12 => apply(self.pick(COMMON), [argument]),
            12..18 => apply(self.pick(RARE), [argument]),
            _ => apply(self.pick(&["^", "atan2"]), [argument, second]),
        }
    }

    /// Confines some variables to the point, to a range that ends there, or to one around it.
    fn ranges(&mut self, vars: &[Term], percent: u8) -> Vec<Term> {
        let range = |g: &mut Generator, var: Term| {
            let value = g.value(&var);
            let [below, above] = [(); 2].map(|()| ratio(g.pick(&[0, 0, 1, 1, 2, 7]), 1));
            apply("<=", [Term::Number(&value - below), var, Term::Number(value + above)])
        };
        self.some(vars, percent).into_iter().map(|var| range(self, var)).collect()
    }

    fn sorted_atom(&mut self, kinds: Kinds) -> Term {
        let depth = self.pick(&[1, 1, 2, 2, 3]);
        let term = |g: &mut Generator| match kinds.integers && g.chance(40) {
            true => g.integer_term(kinds, depth),
            false => g.real_term(kinds, depth),
        };
        let first = term(self);
        match self.rng.u8(..20) {
            0 if kinds.integers => apply("is_int", [self.real_term(kinds, 1)]),
            1 if kinds.functions => apply("q", [self.real_term(kinds, 1)]),
            2..8 => {
                let difference = first.minus(term(self));
                if self.chance(50) { self.sign(difference) } else { self.atom(difference) }
            }
            _ => self.atom(first),
        }
    }

    fn sorted_conjuncts(&mut self, kinds: Kinds, vars: &[Term], ranged: u8) -> Vec<Term> {
        if kinds.functions {
            self.symbols.extend(FUNCTIONS.map(|text| Command::Symbol(text.into())));
        }
        let leaf = |g: &mut Generator| g.sorted_atom(kinds);
        let conjuncts = self.several(1, 3, |g| if g.chance(30) { g.formula(1, &leaf) } else { leaf(g) });
        [conjuncts, self.ranges(vars, ranged)].concat()
    }

    pub(super) fn integers(&mut self) -> Vec<Term> {
        let vars = self.sorted_variables(&[0, 0, 1], &[1, 2, 2, 3]);
        self.sorted_conjuncts(Kinds { integers: true, ..Kinds::default() }, &vars, 50)
    }

    /// A family with a symmetry over the reals, in which some variables are integers. That takes most symmetries away.
    pub(super) fn symmetric_integers(&mut self) -> Vec<Term> {
        let families = [Generator::scaled, Generator::scaled, Generator::translated, Generator::rotated];
        let conjuncts = self.pick(&families)(self);
        let mut images = vec![];
        for (at, name) in INTEGERS.into_iter().enumerate().take(self.vars.len()) {
            if at == 0 || self.chance(60) {
                self.point.insert(name, self.point[self.vars[at]].round());
                images.push((std::mem::replace(&mut self.vars[at], name), name));
            }
        }
        let image = |name| match images.iter().find(|own| own.0 == name) {
            Some(own) => apply("to_real", [Term::Var(own.1)]),
            None => Term::Var(name),
        };
        conjuncts.iter().map(|conjunct| conjunct.replaced(&image)).collect()
    }

    pub(super) fn functions(&mut self) -> Vec<Term> {
        let vars = self.sorted_variables(&[1, 2, 3], &[0, 1, 2]);
        let kinds = Kinds { integers: self.chance(50), functions: true, ..Kinds::default() };
        let mut conjuncts = self.sorted_conjuncts(kinds, &vars, 50);
        // Two applications whose arguments may be equal, in some places or in all.
        let [first, second] = [(); 2].map(|()| self.real_term(kinds, 0));
        let indices = [(); 2].map(|()| self.integer_term(kinds, 0));
        conjuncts.push(apply(self.pick(&["=", "<=", ">="]), [first.clone(), second.clone()]));
        let [left, right] = indices;
        let applications = self.pick(&[
            [apply("f", [first.clone()]), apply("f", [second.clone()])],
            [apply("h", [first, left]), apply("h", [second, right])],
        ]);
        conjuncts.push(apply(self.pick(RELATIONS), applications));
        conjuncts
    }

    /// `f` has an axiom, which may define it, or `g` has a recursive definition.
    pub(super) fn axioms(&mut self) -> Vec<Term> {
        let vars = self.sorted_variables(&[1, 2], &[1, 2]);
        let kinds = Kinds { integers: true, functions: true, ..Kinds::default() };
        let mut conjuncts = self.sorted_conjuncts(kinds, &vars, 70);
        let (t, n) = (Term::Var("t"), Term::Var("n"));
        if self.chance(25) {
            let before = apply("g", [n.clone().minus(whole(self.pick(&[1, 1, 2])))]);
            let step = apply(self.pick(&["+", "-", "*"]), [self.pick(&[n.clone(), whole(2)]), before]);
            let body = apply("ite", [apply("<=", [n, whole(0)]), whole(self.rng.i64(-1..=2)), step]);
            self.symbols[1] = Command::Symbol(format!("(define-fun-rec g ((n Int)) Int {body})").into());
            return conjuncts;
        }
        let (name, function, bound) = self.pick(&[("t", "f", t.clone()), ("t", "f", t), ("n", "g", n)]);
        let planted = bound.clone().squared().minus(whole(1));
        let value = self.pick(&[planted.clone(), planted, bound.clone(), whole(0)]);
        let mut axiom = apply(self.pick(&["=", "=", "<=", ">=", ">"]), [apply(function, [bound.clone()]), value]);
        if self.chance(40) {
            axiom = apply("=>", [apply(self.pick(RELATIONS), [bound, self.pick(&vars)]), axiom]);
        }
        conjuncts.push(bind("forall", &[name], axiom));
        conjuncts
    }

    pub(super) fn roots(&mut self) -> Vec<Term> {
        let vars = self.sorted_variables(&[1, 1, 2], &[0]);
        self.sorted_conjuncts(Kinds { roots: true, ..Kinds::default() }, &vars, 50)
    }

    pub(super) fn transcendental_terms(&mut self) -> Vec<Term> {
        let vars = self.sorted_variables(&[1, 1, 1, 2, 2, 3], &[0]);
        self.sorted_conjuncts(Kinds { transcendental: true, ..Kinds::default() }, &vars, 75)
    }

    /// A quotient has a value that it takes only close to a pole, and its range reaches past that pole.
    pub(super) fn poles(&mut self) -> Vec<Term> {
        let x = self.variables(&[1]).remove(0);
        let over = |divisor: Term| apply("/", [whole(1), divisor]);
        let of_x = |function| apply(function, [x.clone()]);
        let (term, pole) = self.pick(&[
            (of_x("tan"), FRAC_PI_2),
            (of_x("sec"), -FRAC_PI_2),
            (of_x("cot"), PI),
            (of_x("csc"), 0.0),
            (over(of_x("log")), 1.0),
            (over(of_x("exp").minus(whole(2))), LN_2),
            (apply("+", [over(x.clone().minus(whole(1))), of_x("sin")]), 1.0),
        ]);
        let distance = ratio(10, 1).pow(self.pick(&[-1, -2, -4, -8])) * self.number();
        self.point.insert("x", BigRational::from_float(pole).expect("it is finite") + distance);
        let [below, above] = [(); 2].map(|()| Term::Number(self.positive() / ratio(4, 1)));
        let centre = Term::Number(self.value(&x));
        let range = apply("<=", [centre.clone().minus(below), x.clone(), apply("+", [centre, above])]);
        [vec![range], self.several(1, 2, |g| g.atom(term.clone()))].concat()
    }

    /// A function beside a part of its Taylor series, which is a bound for it on one side of zero or on both.
    pub(super) fn series(&mut self) -> Vec<Term> {
        let vars = self.variables(&[1, 1, 2]);
        let argument = if self.chance(60) { vars[0].clone() } else { self.polynomial(&vars, 1) };
        let (function, divisors) = self.pick(&[
            ("exp", [1, 1, 2, 6, 24]),
            ("sin", [0, 1, 0, -6, 0]),
            ("cos", [1, 0, -2, 0, 24]),
            ("atan", [0, 1, 0, -3, 0]),
        ]);
        let kept = divisors.into_iter().enumerate().take(self.rng.usize(2..=5)).filter(|own| own.1 != 0);
        let summand = |(power, divisor)| {
            apply("*", [vec![Term::Number(ratio(1, divisor))], vec![argument.clone(); power]].concat())
        };
        let remainder = apply(function, [argument.clone()]).minus(apply("+", kept.map(summand)));
        let atoms =
            self.several(1, 2, |g| if g.chance(50) { g.sign(remainder.clone()) } else { g.atom(remainder.clone()) });
        [atoms, self.ranges(&vars, 60), self.pins(&vars, 40)].concat()
    }

    pub(super) fn all_terms(&mut self) -> Vec<Term> {
        let vars = self.sorted_variables(&[1, 2], &[1, 2]);
        let kinds = Kinds { integers: true, functions: self.chance(50), roots: true, transcendental: true };
        self.sorted_conjuncts(kinds, &vars, 75)
    }

    /// A term to maximise, which is often one that the script has.
    pub fn objective(&mut self) -> Term {
        let vars: Vec<Term> = self.vars.iter().map(|name| Term::Var(name)).collect();
        let terms = [vars, self.pool.clone()].concat();
        if self.chance(50) { self.pick(&terms) } else { self.polynomial(&terms, 1) }
    }
}
