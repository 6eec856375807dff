//! A model of a linear abstraction: rational values for monomials, which need not be the products of their factors.

use crate::algebra::{Int, Mono, Poly, Rat, Var};
use crate::budget::work::{self, Cost};
use crate::formula::{Formula, Model, NodeKind, Signs};
use rustc_hash::FxHashMap;

/// A missing monomial has the value 0, and a missing Boolean variable is false.
#[derive(Clone, Default)]
pub struct Values {
    pub reals: FxHashMap<Mono, Rat>,
    pub bools: FxHashMap<Var, bool>,
}

impl Values {
    pub fn of_var(&self, var: Var) -> Rat {
        self.reals.get(&Mono::power(var, 1)).cloned().unwrap_or(Rat::ZERO)
    }

    /// The value of a polynomial with integer coefficients.
    pub fn of(&self, poly: &Poly) -> Rat {
        work::charge(Cost::Link, poly.size());
        let mut num = poly.constant_term().num().clone();
        let mut den = Int::ONE;
        for (mono, coefficient) in poly.terms() {
            let Some(value) = self.reals.get(mono) else { continue };
            let gcd = den.gcd(value.den());
            let own = value.den() / &gcd;
            num = &(&num * &own) + &(&(coefficient.num() * value.num()) * &(&den / &gcd));
            den = &den * &own;
        }
        Rat::new(num, den)
    }

    /// The truth value of an atom, a Boolean literal or a constant.
    pub fn holds(&self, leaf: &Formula) -> bool {
        match leaf.kind() {
            NodeKind::Atom(atom) => atom.signs.contains(self.of(&atom.poly).sign()),
            NodeKind::Bool(var, value) => self.bools.get(var).is_some_and(|&own| own) == *value,
            _ => leaf.as_const() == Some(true),
        }
    }

    /// Strengthens a disequation `p ≠ 0` that holds at this point to `p < 0` or `p > 0`, whichever holds.
    pub fn convex(&self, formula: Formula) -> Formula {
        match formula.as_atom() {
            Some(atom) if atom.signs == Signs::NE => atom.poly.is(Signs::of(self.of(&atom.poly).sign())),
            _ => formula,
        }
    }

    pub fn model(&self) -> Model {
        let reals = self.reals.iter().filter_map(|(mono, value)| Some((mono.as_var()?, value.clone().into())));
        Model { reals: reals.collect(), bools: self.bools.clone() }
    }
}
