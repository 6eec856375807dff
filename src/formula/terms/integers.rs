//! Terms of sort Int, and the rounding of their bounds.

use super::functions::Function;
use super::sort::{Sort, Symbol};
use super::store::TermStore;
use super::term::{Term, Value};
use crate::algebra::{Poly, Rat};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Signs};

impl TermStore {
    /// Whether the form of a polynomial shows that its value is an integer.
    pub fn is_whole(&self, poly: &Poly) -> bool {
        let is_integer = |var| *self.sort(var) == Sort::Int;
        poly.terms().iter().all(|(mono, coefficient)| coefficient.is_integer() && mono.vars().all(is_integer))
    }

    pub fn is_whole_term(&self, term: &Term) -> bool {
        match term {
            Term::Poly(poly) => self.is_whole(poly),
            Term::Ite(ite) => self.is_whole_term(&ite.1) && self.is_whole_term(&ite.2),
        }
    }

    /// Int if the form of the term shows that its value is an integer, and otherwise Real.
    pub fn number_sort(&self, term: &Term) -> Sort {
        if self.is_whole_term(term) { Sort::Int } else { Sort::Real }
    }

    pub fn floor(&mut self, term: &Term) -> Limited<Term> {
        self.call_on(&Function::Floor, term)
    }

    /// SMT-LIB's `div`.
    pub fn integer_quotient(&mut self, dividend: Term, divisor: Term) -> Limited<Term> {
        self.combine(dividend, divisor, |store, a, b| {
            store.call(&Function::IntegerQuotient, vec![a.clone(), b.clone()])
        })
    }

    /// SMT-LIB's `mod`, which is never negative. By zero it is an unknown function of the dividend.
    pub fn remainder(&mut self, dividend: Term, divisor: Term) -> Limited<Term> {
        let is_zero = divisor.test(&|poly| Formula::sign(poly.clone(), Signs::EQ));
        let quotient = self.integer_quotient(dividend.clone(), divisor.clone())?;
        let multiple = self.product(quotient, divisor)?;
        let remainder = self.sum(vec![dividend.clone(), TermStore::negative(&multiple)?])?;
        if is_zero.as_const() == Some(false) {
            return Ok(remainder);
        }
        let Value::Real(at_zero) = self.apply(&Symbol::undefined_remainder(), vec![Value::Real(dividend)])? else {
            return Err(Stop::Incomplete);
        };
        self.ite(&is_zero, at_zero, remainder)
    }

    /// Tightens each bound on a polynomial in integer variables, so that `2x < 3` becomes `x <= 1`. The result is
    /// equivalent at integer values, and excludes most of the reals between them.
    pub fn rounded(&self, formula: &Formula, budget: &Budget) -> Limited<Formula> {
        self.map_integer_atoms(formula, round, budget)
    }

    /// Like [`TermStore::rounded`], but never with more atoms: `n ≠ 3` does not become `n ≤ 2 ∨ n ≥ 4`.
    pub fn tightened(&self, formula: &Formula, budget: &Budget) -> Limited<Formula> {
        let image = |atom: &Atom| if atom.signs == Signs::NE { round(&atom.negated()).negated() } else { round(atom) };
        self.map_integer_atoms(formula, image, budget)
    }

    fn map_integer_atoms(&self, formula: &Formula, image: fn(&Atom) -> Formula, budget: &Budget) -> Limited<Formula> {
        let mut integers = formula.vars();
        integers.retain(|&var| *self.sort(var) == Sort::Int);
        // A variable that the formula binds ranges over the reals, whatever it stands for.
        let is_whole = |atom: &&Atom| atom.poly.vars().iter().all(|var| integers.binary_search(var).is_ok());
        formula.map_leaves(integers.iter().fold(0, |mask, var| mask | var.mask()), budget, &mut |leaf| {
            Ok(leaf.as_atom().filter(is_whole).map_or_else(|| leaf.clone(), image))
        })
    }
}

fn round(atom: &Atom) -> Formula {
    let varying = atom.poly.without_constant();
    let scale = varying.content().abs().recip();
    let varying = varying.scaled(&scale);
    let bound = &-&atom.poly.constant_term() * &scale;
    let compare = |bound: Rat, signs| Formula::sign(&varying - &Poly::constant(bound), signs);
    let floor = Rat::from(bound.floor());
    let ceiling = Rat::from(bound.ceil());
    let below = || compare(&ceiling - &Rat::ONE, Signs::LE);
    let above = || compare(&floor + &Rat::ONE, Signs::GE);
    match atom.signs {
        Signs::LT => below(),
        Signs::GT => above(),
        Signs::NE => below().or(&above()),
        Signs::LE => compare(floor, Signs::LE),
        Signs::GE => compare(ceiling, Signs::GE),
        _ if bound.is_integer() => atom.clone().into(),
        _ => false.into(),
    }
}
