//! Integers as reals: their operators in terms of the floor, and the rounding of bounds.

use super::sort::{Origin, Sort, Symbol};
use super::store::TermStore;
use super::term::{Definition, Term, Value};
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Formula, Model, Signs};
use std::sync::Arc;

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

    pub fn floor(&mut self, term: &Term) -> Limited<Term> {
        term.map(&mut |poly| {
            Ok(Term::Poly(match poly.as_constant() {
                Some(value) => Poly::constant(value.floor()),
                None if self.is_whole(poly) => poly.clone(),
                None => self.defined_poly(Definition::Floor(poly.clone()))?,
            }))
        })
    }

    /// `div` or `mod`, whose remainder is never negative. By zero each is a function of the dividend.
    pub fn divide_whole(&mut self, name: &str, dividend: Term, divisor: Term) -> Limited<Term> {
        let sign = |signs| divisor.test(&|poly| Formula::sign(poly.clone(), signs));
        let ratio = self.quotient(dividend.clone(), divisor.clone())?;
        let down = self.floor(&ratio)?;
        let up = TermStore::negative(&self.floor(&TermStore::negative(&ratio)?)?)?;
        let mut result = self.ite(&sign(Signs::GT), down, up)?;
        if name == "mod" {
            let multiple = self.product(result, divisor.clone())?;
            result = self.sum(vec![dividend.clone(), TermStore::negative(&multiple)?])?;
        }
        let name = format!("{name} by zero").into();
        let by_zero = Arc::new(Symbol { name, parameters: vec![Sort::Int], sort: Sort::Int, origin: Origin::Theory });
        let Value::Real(at_zero) = self.apply(&by_zero, vec![Value::Real(dividend)])? else {
            return Err(Stop::Incomplete);
        };
        self.ite(&sign(Signs::EQ), at_zero, result)
    }

    /// Branch and bound: the lemma `x <= floor(v) or x >= floor(v) + 1` for each integer variable `x` whose value `v`
    /// in the model is not an integer.
    pub fn branches(&self, vars: &[Var], model: &Model, budget: &Budget) -> Limited<Vec<Formula>> {
        let mut lemmas = vec![];
        for &var in vars.iter().filter(|&&var| *self.sort(var) == Sort::Int) {
            let value = model.value(var);
            if !value.as_rational().is_some_and(Rat::is_integer) {
                let floor = Rat::from(value.scaled_floor(&Rat::ONE, budget)?);
                let beyond = |bound: Rat, signs| Formula::sign(&Poly::var(var) - &Poly::constant(bound), signs);
                lemmas.push(beyond(&floor + &Rat::ONE, Signs::GE).or(&beyond(floor, Signs::LE)));
            }
        }
        Ok(lemmas)
    }

    /// Tightens each bound on a polynomial in integer variables, so that `2x < 3` becomes `x <= 1`. The result is
    /// equivalent at integer values, and excludes most of the reals between them.
    pub fn rounded(&self, formula: &Formula, budget: &Budget) -> Limited<Formula> {
        let mut integers = formula.vars();
        integers.retain(|&var| *self.sort(var) == Sort::Int);
        // A variable that the formula binds ranges over the reals, whatever it stands for.
        let is_whole = |atom: &&Atom| atom.poly.vars().iter().all(|var| integers.binary_search(var).is_ok());
        formula.map_leaves(integers.iter().fold(0, |mask, var| mask | var.mask()), budget, &mut |leaf| {
            Ok(leaf.as_atom().filter(is_whole).map_or_else(|| leaf.clone(), round))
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
