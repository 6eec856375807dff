//! Polynomials, atoms and Boolean structure, and the two families that need no more.

use super::Generator;
use crate::term::{Head, Term, apply, ratio, whole};
use std::cmp::Ordering;

pub const RELATIONS: &[&str] = &["<", "<=", ">", ">=", "=", "distinct"];

impl Generator {
    /// A sum of products of the terms, without a constant.
    pub(super) fn polynomial(&mut self, terms: &[Term], degree: usize) -> Term {
        let product = |g: &mut Generator| apply("*", g.several(1, degree, |g| g.pick(terms))).times(g.number());
        apply("+", self.several(1, 3, product))
    }

    /// A polynomial that is often made from earlier ones, which gives parallel and concurrent boundaries.
    pub(super) fn related(&mut self, terms: &[Term], degree: usize) -> Term {
        let pool = self.pool.clone();
        if !pool.is_empty() && self.chance(30) {
            return self.polynomial(&pool, 1);
        }
        let new = if self.chance(20) { self.pick(terms) } else { self.polynomial(terms, degree) };
        self.pool.push(new.clone());
        new
    }

    /// Compares with zero, mostly in a way that holds at the point.
    pub(super) fn sign(&mut self, term: Term) -> Term {
        let relations: &[&str] = match self.value(&term).cmp(&ratio(0, 1)) {
            _ if self.chance(20) => RELATIONS,
            Ordering::Less => &["<", "<", "<=", "distinct"],
            Ordering::Equal => &["<=", ">=", "<=", ">=", "="],
            Ordering::Greater => &[">", ">", ">=", "distinct"],
        };
        apply(self.pick(relations), [term, whole(0)])
    }

    /// An atom whose boundary is on the point, or just beside it.
    pub(super) fn atom(&mut self, term: Term) -> Term {
        let (value, gap) = (self.value(&term), self.gap());
        let (relation, bound) = match self.rng.u8(..16) {
            0..9 => (self.pick(&["<=", ">=", "<=", ">=", "="]), value),
            9..11 => (self.pick(&["<", ">", "<", ">", "distinct"]), value),
            11 => ("<", value + gap),
            12 => (">", value - gap),
            13 => (self.pick(RELATIONS), value + gap),
            _ => return self.sign(term),
        };
        apply(relation, [term, Term::Number(bound)])
    }

    pub(super) fn formula(&mut self, depth: usize, leaf: &impl Fn(&mut Generator) -> Term) -> Term {
        if depth == 0 || self.chance(35) {
            return leaf(self);
        }
        let mut part = || self.formula(depth - 1, leaf);
        let (first, second) = (part(), part());
        match self.rng.u8(..14) {
            0..4 => apply("or", [first, second]),
            4..8 => apply("and", [first, second]),
            8 => apply(self.pick(&["and", "or"]), [first, second, leaf(self)]),
            9 | 10 => apply(self.pick(&["xor", "=", "=>"]), [first, second]),
            11 => apply("ite", [first, second, leaf(self)]),
            12 => apply("and", [first, second]).negated(),
            _ => {
                let shared = Term::Var("ps");
                let body = apply("or", [apply("and", [shared.clone(), second]), apply("xor", [shared, leaf(self)])]);
                Term::Apply(Head::Let("ps"), vec![first, body])
            }
        }
    }

    pub(super) fn literal(&mut self) -> Term {
        let var = Term::Var(self.pick(&["p", "p", "pq"]));
        if self.chance(40) { var.negated() } else { var }
    }

    /// A term that may have `ite` and division. Many divisors vanish at the point.
    fn rich(&mut self, vars: &[Term], degree: usize) -> Term {
        let plain = self.related(vars, degree);
        match self.rng.u8(..10) {
            0 | 1 => {
                let tested = self.related(vars, 1);
                let condition = if self.chance(30) { self.literal() } else { self.atom(tested) };
                apply("ite", [condition, plain, self.rich(vars, 1)])
            }
            2 => apply("ite", [apply("<", [plain.clone(), whole(0)]), apply("-", [plain.clone()]), plain]),
            3 | 4 => {
                let divisor = self.related(vars, 1);
                let divisors = [self.centred(divisor.clone()), divisor, self.pick(vars), whole(0), whole(2)];
                let dividend = if self.chance(60) { self.pick(vars) } else { plain };
                apply("/", [dividend, self.pick(&divisors)])
            }
            _ => plain,
        }
    }

    /// Booleans, `let`, `ite`, division and chained relations.
    pub(super) fn mixed(&mut self) -> Vec<Term> {
        let (vars, degree) = (self.variables(&[1, 2, 2, 3]), self.pick(&[1, 1, 2]));
        let leaf = |g: &mut Generator| {
            let term = g.rich(&vars, degree);
            match g.rng.u8(..10) {
                0 => g.literal(),
                1 => apply(g.pick(RELATIONS), [term, g.rich(&vars, 1), g.pick(&vars)]),
                _ => g.atom(term),
            }
        };
        let mut conjuncts = self.several(1, 3, |g| g.formula(1, &leaf));
        conjuncts.extend(self.several(0, 1, |g| g.formula(2, &leaf)));
        conjuncts.extend(self.pins(&vars, 40));
        conjuncts
    }

    /// Products with repeated factors that several atoms share.
    pub(super) fn factored(&mut self) -> Vec<Term> {
        let vars = self.variables(&[1, 2, 2, 3]);
        let factors = self.several(2, 4, |g| {
            let degree = g.pick(&[1, 1, 1, 2]);
            let factor = g.polynomial(&vars, degree);
            if g.chance(60) { g.centred(factor) } else { factor.minus(Term::Number(g.number())) }
        });
        let leaf = |g: &mut Generator| {
            let powers = g.several(1, 2, |g| vec![g.pick(&factors); g.pick(&[1, 1, 1, 2, 2, 3])]);
            g.sign(apply("*", powers.concat().into_iter().take(4)))
        };
        self.several(2, 4, |g| if g.chance(25) { g.formula(1, &leaf) } else { leaf(g) })
    }

    /// Atoms on so many of each 100 terms.
    pub(super) fn pins(&mut self, terms: &[Term], percent: u8) -> Vec<Term> {
        self.some(terms, percent).into_iter().map(|term| self.atom(term)).collect()
    }
}
