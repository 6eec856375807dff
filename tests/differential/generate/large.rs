//! Formulas that outlast the first rounds of the race, each family in the shape that some later racer waits for.
//!
//! Many hold at the planted point, which then refutes a wrong `unsat` even where z3 could not find a model itself.

use super::Generator;
use super::symmetric::dot;
use super::terms::RELATIONS;
use crate::script::Command;
use crate::term::{Name, Term, apply, bind, ratio, whole};
use std::ops::RangeInclusive;
use std::sync::LazyLock;

const MOST_NAMES: usize = 44;
static REALS: LazyLock<Vec<String>> = LazyLock::new(|| (0..MOST_NAMES).map(|at| format!("x{at}")).collect());
static BOOLS: LazyLock<Vec<String>> = LazyLock::new(|| (0..MOST_NAMES).map(|at| format!("p{at}")).collect());

/// A kind of large script.
pub struct LargeFamily {
    pub name: &'static str,
    /// With only these techniques, the racer that it is meant for starts, and has few rivals.
    pub aims: &'static [&'static str],
    /// So many of its conjuncts are spread over scopes and checks.
    scoped: usize,
    conjuncts: fn(&mut Generator) -> Vec<Term>,
}

const fn family(
    name: &'static str,
    aims: &'static [&'static str],
    scoped: usize,
    conjuncts: fn(&mut Generator) -> Vec<Term>,
) -> LargeFamily {
    LargeFamily { name, aims, scoped, conjuncts }
}

pub const LARGE_FAMILIES: &[LargeFamily] = &[
    family("large: linear clauses", &["arrangement"], 0, Generator::linear_clauses),
    family("large: linear checks", &["arrangement"], 14, Generator::linear_clauses),
    family("large: nonlinear clauses", &["whitebox", "arrangement", "mcsat", "witness"], 0, Generator::curved_clauses),
    family("large: chain", &["covering", "witness"], 0, Generator::chain),
    family("large: cases", &["eliminate", "covering", "witness"], 0, Generator::cases),
    family("large: switches", &["covering"], 0, Generator::switches),
    family("large: identity", &["squares"], 0, Generator::identity),
    family("large: vectors", &["rotation", "arrangement", "witness"], 0, Generator::vectors),
    family("large: template", &["synthesis", "arrangement", "witness", "squares"], 0, Generator::template),
    family("large: game", &["arrangement"], 0, Generator::game),
];

impl Generator {
    pub fn large_script(&mut self, family: &LargeFamily) -> Vec<Command> {
        let mut conjuncts = (family.conjuncts)(self);
        self.rng.shuffle(&mut conjuncts);
        let scoped = conjuncts.split_off(conjuncts.len() - family.scoped);
        conjuncts.into_iter().map(Command::Assert).chain(self.spread(scoped, true)).collect()
    }

    /// Chooses how many variables the script has, and plants their values.
    fn many_variables(&mut self, counts: RangeInclusive<usize>) -> Vec<Term> {
        self.vars = REALS[..self.rng.usize(counts)].iter().map(String::as_str).collect();
        for name in self.vars.clone() {
            let value = if self.chance(15) { ratio(0, 1) } else { self.number() };
            self.point.insert(name, value);
        }
        self.vars.iter().map(|name| Term::Var(name)).collect()
    }

    /// A polynomial of several terms that vanishes at the point.
    fn vanishing(&mut self, terms: &[Term], degree: usize) -> Term {
        let sum = apply("+", [self.polynomial(terms, degree), self.polynomial(terms, degree)]);
        self.centred(sum)
    }

    /// An atom that holds at the point, mostly with nothing to spare.
    fn holding(&mut self, term: Term) -> Term {
        let value = self.value(&term);
        let (relation, bound) = match self.rng.u8(..10) {
            0 => ("<", value + self.gap()),
            1 => (">", value - self.gap()),
            2 => ("=", value),
            _ => (self.pick(&["<=", ">="]), value),
        };
        apply(relation, [term, Term::Number(bound)])
    }

    /// An atom whose boundary is on the point or near it, and that may hold there or not.
    fn nearby(&mut self, term: Term) -> Term {
        let shift = if self.chance(30) { ratio(0, 1) } else { self.number() };
        let bound = self.value(&term) + shift;
        let relations = if self.chance(85) { &RELATIONS[..4] } else { RELATIONS };
        apply(self.pick(relations), [term, Term::Number(bound)])
    }

    /// Clauses that compare the terms with numbers. In half of the scripts they all hold at the point.
    fn clauses(&mut self, terms: &[Term], count: usize) -> Vec<Term> {
        let planted_percent = self.pick(&[100, 100, 85, 50]);
        let clause = |g: &mut Generator| {
            let first = g.pick(terms);
            let mut literals = vec![if g.chance(planted_percent) { g.holding(first) } else { g.nearby(first) }];
            for term in g.several(1, 2, |g| g.pick(terms)) {
                literals.push(g.nearby(term));
            }
            g.rng.shuffle(&mut literals);
            apply("or", literals)
        };
        self.several(count, count, clause)
    }

    /// Enough atoms for the linear search on the input, at about the density where models become scarce.
    fn linear_clauses(&mut self) -> Vec<Term> {
        let vars = self.many_variables(10..=40);
        let terms = self.several(2 * vars.len(), 3 * vars.len(), |g| g.polynomial(&vars, 1));
        let count = vars.len() * self.rng.usize(6..=12);
        self.clauses(&terms, count)
    }

    /// So many atoms that the searches on the input stay in the race.
    fn curved_clauses(&mut self) -> Vec<Term> {
        let vars = self.many_variables(5..=12);
        let terms = self.several(2 * vars.len(), 4 * vars.len(), |g| g.polynomial(&vars, 2));
        let count = self.rng.usize(60..=140);
        self.clauses(&terms, count)
    }

    /// A sum of squares of quadrics that vanish at the point.
    fn squares(&mut self, vars: &[Term], least: usize, most: usize) -> Term {
        apply("+", self.several(least, most, |g| g.vanishing(vars, 2).squared()))
    }

    /// Says that a term that vanishes at the point is not positive, or is negative, each in about half of the scripts.
    fn closing(&mut self, term: Term) -> Term {
        match self.rng.u8(..6) {
            0 | 1 => apply("<=", [term, whole(0)]),
            2 => apply("<", [term, Term::Number(self.gap())]),
            3 | 4 => apply("<", [term, whole(0)]),
            _ => apply("<=", [term, Term::Number(-self.gap())]),
        }
    }

    /// Quadrics on neighbours in a row that is too long for a covering. Only a few neighbours can be to blame for
    /// `unsat`.
    fn chain(&mut self) -> Vec<Term> {
        let vars = self.many_variables(34..=MOST_NAMES);
        let mut conjuncts = vec![];
        for window in vars.windows(3) {
            let link = apply("*", [window[0].clone(), window[2].clone()]);
            let quadric = apply("+", [link, window[1].clone().squared(), self.polynomial(window, 2)]);
            conjuncts.push(self.holding(quadric));
        }
        let start = self.rng.usize(..vars.len() - 1);
        let core = self.squares(&vars[start..start + 2], 2, 3);
        conjuncts.push(self.closing(core));
        conjuncts
    }

    /// A few disjunctions of equations, each case of which loses a variable.
    fn cases(&mut self) -> Vec<Term> {
        let vars = self.many_variables(4..=5);
        let disjunction = |g: &mut Generator| {
            let mut sides = vec![g.vanishing(&vars, 1)];
            sides.extend(g.several(1, 2, |g| g.polynomial(&vars, 1).minus(Term::Number(g.number()))));
            g.rng.shuffle(&mut sides);
            apply("or", sides.into_iter().map(|side| apply("=", [side, whole(0)])))
        };
        let mut conjuncts = self.several(2, 3, disjunction);
        let core = self.squares(&vars, 2, 4);
        conjuncts.push(self.closing(core));
        conjuncts
    }

    /// More Booleans than a covering takes on, unless it is the last resort, and too many disjunctions for cases.
    fn switches(&mut self) -> Vec<Term> {
        let vars = self.many_variables(2..=2);
        let mut terms = self.several(1, 3, |g| g.polynomial(&vars, 2));
        terms.push(apply("*", vars));
        let switches: Vec<Term> = BOOLS[..self.rng.usize(13..=15)].iter().map(|name| Term::Var(name)).collect();
        let mut conjuncts = vec![];
        for (at, switch) in switches.iter().enumerate() {
            let on = self.pick(&terms);
            let off = self.pick(&terms);
            let next = switches[(at + 1) % switches.len()].clone();
            conjuncts.push(apply("=>", [switch.clone(), self.nearby(on)]));
            conjuncts.push(apply("or", [switch.clone(), self.holding(off)]));
            conjuncts.extend(self.chance(30).then(|| apply(self.pick(&["or", "=>"]), [switch.clone(), next])));
        }
        conjuncts
    }

    /// Premises, and a combination of them with squares that is not positive: a Positivstellensatz identity.
    fn identity(&mut self) -> Vec<Term> {
        let vars = self.many_variables(3..=5);
        let mut summands = vec![self.squares(&vars, 2, 4)];
        let mut conjuncts = vec![];
        for premise in self.several(0, 3, |g| g.vanishing(&vars, 2)) {
            let (relation, multiplier) = match self.rng.u8(..3) {
                0 => ("=", self.polynomial(&vars, 2)),
                1 => (">=", self.polynomial(&vars, 1).squared()),
                _ => (">=", Term::Number(self.positive())),
            };
            summands.push(apply("*", [multiplier, premise.clone()]));
            conjuncts.push(apply(relation, [premise, whole(0)]));
        }
        conjuncts.push(self.closing(apply("+", summands)));
        conjuncts
    }

    /// Bounds on the dot products of vectors whose sum is zero at the point. They add up to one on its squared length.
    fn vectors(&mut self) -> Vec<Term> {
        let (dimension, count) = self.pick(&[(2, 3), (3, 2), (3, 3), (4, 2), (4, 3), (3, 4)]);
        let vars = self.many_variables(dimension * count..=dimension * count);
        let vectors: Vec<&[Term]> = vars.chunks(dimension).collect();
        for axis in 0..dimension {
            let others = self.value(&apply("+", vectors[1..].iter().map(|vector| vector[axis].clone())));
            self.point.insert(self.vars[axis], -others);
        }
        let pairs = (0..count).flat_map(|j| (0..=j).map(move |i| (i, j)));
        let mut dots: Vec<Term> = pairs.map(|(i, j)| dot(vectors[i], vectors[j])).collect();
        self.rng.shuffle(&mut dots);
        let quadric = self.polynomial(&dots, 2);
        let mut conjuncts = vec![self.holding(quadric)];
        let last = self.centred(dots.remove(0));
        conjuncts.push(self.closing(last));
        conjuncts.extend(dots.into_iter().map(|dot| apply("<=", [self.centred(dot), whole(0)])));
        conjuncts
    }

    /// Parameters for which some implications hold everywhere. Their planted values do, unless an atom rules them out.
    fn template(&mut self) -> Vec<Term> {
        let all = self.many_variables(6..=9);
        let (vars, parameters) = all.split_at(self.rng.usize(2..=3));
        let block: Vec<Name> = self.vars[..vars.len()].to_vec();
        let implication = |g: &mut Generator| {
            let degree = g.pick(&[1, 1, 2]);
            let premises = g.several(1, 3, |g| g.vanishing(vars, degree));
            let mut summands: Vec<Term> = premises.iter().map(|premise| premise.clone().times(g.positive())).collect();
            summands.extend(g.chance(40).then(|| g.vanishing(vars, 1).squared()));
            summands.extend(g.several(2, 3, |g| apply("*", [g.vanishing(parameters, 1), g.polynomial(vars, degree)])));
            let given = apply("and", premises.into_iter().map(|premise| apply(">=", [premise, whole(0)])));
            let conclusion = apply(g.pick(&[">=", ">=", ">=", ">"]), [apply("+", summands), whole(0)]);
            bind("forall", &block, apply("=>", [given, conclusion]))
        };
        [self.several(1, 3, implication), self.pins(parameters, 50)].concat()
    }

    /// Linear clauses under up to four alternating blocks.
    fn game(&mut self) -> Vec<Term> {
        let vars = self.many_variables(6..=9);
        let terms = self.several(8, 16, |g| g.polynomial(&vars, 1));
        let count = self.rng.usize(6..=16);
        let mut formula = apply("and", self.clauses(&terms, count));
        let mut names = self.vars.clone();
        let blocks = [("exists", 3), ("forall", 1), ("exists", 1), ("forall", 1)];
        for (quantifier, size) in &blocks[..self.rng.usize(2..=blocks.len())] {
            formula = bind(quantifier, &names.split_off(names.len() - size), formula);
        }
        vec![formula]
    }
}
