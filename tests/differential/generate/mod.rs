//! Random scripts. Each has a planted point with many zero coordinates, and most atoms have their boundary on it. So a
//! script tends to hold only there, or to fail by one strict inequality: that is where a slip changes a verdict.

mod large;
mod quantified;
mod session;
mod sorted;
mod symmetric;
mod terms;
mod touching;

pub use large::LARGE_FAMILIES;

use crate::script::Command;
use crate::term::{Name, Point, Term, ratio};
use fastrand::Rng;
use num_rational::BigRational;

const NAMES: [Name; 6] = ["x", "y", "z", "u", "v", "w"];

/// A kind of script.
pub struct Family {
    pub name: &'static str,
    weight: usize,
    /// The techniques that it is meant to exercise.
    pub aims: &'static [&'static str],
    /// How many of 100 scripts get quantifiers around the conjuncts.
    bound: u8,
    conjuncts: fn(&mut Generator) -> Vec<Term>,
}

const fn family(
    name: &'static str,
    weight: usize,
    aims: &'static [&'static str],
    bound: u8,
    conjuncts: fn(&mut Generator) -> Vec<Term>,
) -> Family {
    Family { name, weight, aims, bound, conjuncts }
}

const DECIDERS: &[&str] = &["whitebox", "intervals", "covering", "arrangement", "eliminate", "witness", "squares"];
const METHODS: &[&str] = &["virtual", "virtual", "virtual", "disequations", "roots", "roots", "cells", "covering"];

const INTEGRAL: &[&str] = &["arrangement", "arrangement", "mcsat", "covering", "intervals", "whitebox"];
const ENCLOSING: &[&str] = &["enclosures", "enclosures", "enclosures", "arrangement", "mcsat"];

const FAMILIES: &[Family] = &[
    family("mixed", 10, DECIDERS, 20, Generator::mixed),
    family("touching", 14, DECIDERS, 15, Generator::touching),
    family("box", 8, &["intervals", "intervals", "whitebox"], 5, Generator::boxed),
    family("factors", 8, &["whitebox", "covering", "eliminate"], 20, Generator::factored),
    family("scale", 8, &["scale", "symmetry"], 35, Generator::scaled),
    family("translation", 4, &["translation", "symmetry"], 35, Generator::translated),
    family("rotation", 5, &["rotation", "symmetry"], 25, Generator::rotated),
    family("flip", 4, &["flip", "symmetry"], 30, Generator::flipped),
    family("swap", 4, &["swap", "symmetry"], 25, Generator::swapped),
    family("block", 20, METHODS, 0, Generator::block),
    family("alternation", 9, &["arrangement", "arrangement", "faces", "walk"], 0, Generator::alternation),
    family("integers", 16, INTEGRAL, 8, Generator::integers),
    family("symmetric integers", 8, &["symmetry"], 8, Generator::symmetric_integers),
    family("functions", 12, INTEGRAL, 5, Generator::functions),
    family("axioms", 8, INTEGRAL, 0, Generator::axioms),
    family("roots", 10, &["radicals", "covering", "mcsat", "intervals", "eliminate"], 12, Generator::roots),
    family("transcendental", 26, ENCLOSING, 5, Generator::transcendental_terms),
    family("poles", 6, ENCLOSING, 0, Generator::poles),
    family("series", 6, &["arrangement", "mcsat", "covering", "enclosures"], 0, Generator::series),
    family("all terms", 14, ENCLOSING, 5, Generator::all_terms),
];

pub struct Generator {
    pub rng: Rng,
    /// The variables in use, other than Booleans.
    vars: Vec<Name>,
    pub point: Point,
    /// Whether some numbers are huge or tiny.
    is_extreme: bool,
    /// Terms to use again, so that atoms interact.
    pool: Vec<Term>,
    /// The declarations and definitions of functions.
    symbols: Vec<Command>,
}

impl Generator {
    pub fn new(mut rng: Rng) -> Generator {
        let is_extreme = rng.u8(..100) < 15;
        let mut new = Generator { rng, vars: vec![], point: Point::new(), is_extreme, pool: vec![], symbols: vec![] };
        new.point = NAMES.iter().map(|&name| (name, if new.chance(35) { ratio(0, 1) } else { new.number() })).collect();
        new
    }

    /// A script, which has just one check unless it `may_have_scopes`.
    pub fn script(&mut self, may_have_scopes: bool) -> (&'static Family, Vec<Command>) {
        let weighted = FAMILIES.iter().flat_map(|family| std::iter::repeat_n(family, family.weight));
        let family = self.pick(&weighted.collect::<Vec<_>>());
        let mut conjuncts = (family.conjuncts)(self);
        self.rng.shuffle(&mut conjuncts);
        if self.chance(family.bound) {
            conjuncts = self.quantified(conjuncts);
        }
        let is_incremental = may_have_scopes && self.chance(20);
        (family, [self.symbols.clone(), self.spread(conjuncts, is_incremental)].concat())
    }

    pub fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    pub fn several<T>(&mut self, least: usize, most: usize, mut one: impl FnMut(&mut Generator) -> T) -> Vec<T> {
        (0..self.rng.usize(least..=most)).map(|_| one(self)).collect()
    }

    /// So many of each 100 terms.
    fn some(&mut self, terms: &[Term], percent: u8) -> Vec<Term> {
        terms.iter().filter(|_| self.chance(percent)).cloned().collect()
    }

    /// Chooses how many variables the script has.
    fn variables(&mut self, counts: &[usize]) -> Vec<Term> {
        self.vars = NAMES[..self.pick(counts)].to_vec();
        self.vars.iter().map(|name| Term::Var(name)).collect()
    }

    /// A number other than zero. The extreme ones lie at the edges of machine words and floats, or far beyond.
    fn number(&mut self) -> BigRational {
        let size = if self.is_extreme && self.chance(30) {
            let (base, exponent) = self.pick(&[(2, 31), (2, 32), (2, 53), (2, 63), (2, 64), (2, 127), (10, 30)]);
            let huge = ratio(base, 1).pow(exponent) + ratio(self.rng.i64(-1..=1), 1);
            self.pick(&[huge.clone(), huge.recip(), huge.recip() + ratio(1, 1)])
        } else {
            ratio(self.pick(&[1, 1, 1, 1, 2, 2, 3]), self.pick(&[1, 1, 1, 1, 1, 1, 2, 3]))
        };
        if self.chance(40) { -size } else { size }
    }

    fn positive(&mut self) -> BigRational {
        let number = self.number();
        (-&number).max(number)
    }

    /// A distance by which a boundary misses the point.
    fn gap(&mut self) -> BigRational {
        let exponents: &[i32] = if self.is_extreme { &[0, -17, -40] } else { &[0, 0, -1, -3] };
        ratio(10, 1).pow(self.pick(exponents))
    }

    /// The value at the point, or any number if there is none.
    fn value(&mut self, term: &Term) -> BigRational {
        term.value(&self.point).unwrap_or_else(|| ratio(self.rng.i64(-1..=1), 1))
    }

    /// The term, shifted so that it vanishes at the point.
    fn centred(&mut self, term: Term) -> Term {
        let value = self.value(&term);
        term.minus(Term::Number(value))
    }
}
