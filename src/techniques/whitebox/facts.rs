//! The facts that are known at one place in a formula: the signs of polynomials (the *premises*) and the values of
//! Boolean variables.
//!
//! Premises are indexed by monomial, factor and variable, so that a deduction looks only at those that can matter to
//! it. A trail undoes changes when the simplifier leaves a subformula.

use super::tuning::*;
use crate::algebra::{Mono, Poly, Real, Var, roots_at};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Bounds, Prim, Signs};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Facts {
    pub budget: Budget,
    pub bools: FxHashMap<Var, bool>,
    /// The known signs of each premise. `ANY` marks a premise that is in the indexes but is not assumed at present.
    signs: FxHashMap<Prim, Signs>,
    by_mono: FxHashMap<Mono, Vec<Prim>>,
    by_factor: FxHashMap<Prim, Vec<Prim>>,
    /// The univariate premises, by their variable.
    by_var: FxHashMap<Var, Vec<Prim>>,
    /// The box that the linear univariate premises describe.
    pub bounds: Bounds,
    roots: FxHashMap<Prim, Vec<Real>>,
    /// One entry for each change. `Ok` has the signs that the change replaced. `Err` means that the polynomial was new,
    /// and has the factors under which it was indexed.
    trail: Vec<(Prim, Result<Signs, Vec<Prim>>)>,
}

impl Facts {
    pub fn new(budget: &Budget) -> Facts {
        Facts {
            budget: budget.clone(),
            bools: FxHashMap::default(),
            signs: FxHashMap::default(),
            by_mono: FxHashMap::default(),
            by_factor: FxHashMap::default(),
            by_var: FxHashMap::default(),
            bounds: Bounds::default(),
            roots: FxHashMap::default(),
            trail: vec![],
        }
    }

    /// The signs that have been assumed for this very polynomial. Nothing is deduced.
    pub fn given(&self, poly: &Prim) -> Signs {
        work::charge(Cost::Link, 1);
        self.signs.get(poly).copied().unwrap_or(Signs::ANY)
    }

    /// Replaces the assumed signs of a polynomial.
    pub fn set(&mut self, poly: &Prim, signs: Signs) {
        work::charge(Cost::Link, 4);
        let change = self.signs.insert(poly.clone(), signs).ok_or_else(|| {
            work::charge(Cost::Monomial, 5 * poly.size());
            for (mono, _) in poly.terms().iter().filter(|term| !term.0.is_one()) {
                self.by_mono.entry(mono.clone()).or_default().push(poly.clone());
            }
            if let [var] = poly.vars() {
                self.by_var.entry(*var).or_default().push(poly.clone());
            }
            let factors: Vec<Prim> =
                poly.factors(&self.budget).into_iter().map(|f| f.0).filter(|f| f != poly).collect();
            factors.iter().for_each(|factor| self.by_factor.entry(factor.clone()).or_default().push(poly.clone()));
            factors
        });
        self.trail.push((poly.clone(), change));
        self.refresh(poly);
    }

    /// Recomputes the bounds of a variable, if the polynomial is a linear premise in that variable alone.
    fn refresh(&mut self, poly: &Prim) {
        let ([var], 1) = (poly.vars(), poly.degree()) else { return };
        // Contradictory bounds leave the variable unbounded here. The deductions find the contradiction.
        let mut bounds = std::mem::take(&mut self.bounds);
        bounds.reset(*var, self.univariate_in(*var).filter(|(poly, _)| poly.degree() == 1));
        self.bounds = bounds;
    }

    /// The current position in the trail, to which [`Facts::undo_to`] can return.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for (poly, change) in self.trail.split_off(mark).into_iter().rev() {
            match change {
                Ok(signs) => drop(self.signs.insert(poly.clone(), signs)),
                Err(factors) => {
                    self.signs.remove(&poly);
                    poly.terms().iter().for_each(|(mono, _)| drop(self.by_mono.get_mut(mono).and_then(Vec::pop)));
                    factors.iter().for_each(|factor| drop(self.by_factor.get_mut(factor).and_then(Vec::pop)));
                    if let [var] = poly.vars() {
                        self.by_var.get_mut(var).and_then(Vec::pop);
                    }
                }
            }
            self.refresh(&poly);
        }
    }

    /// The most recent premises of one list of an index, without those that are not assumed at present.
    fn active<'a>(&'a self, list: Option<&'a Vec<Prim>>) -> impl Iterator<Item = (&'a Prim, Signs)> {
        let latest = list.into_iter().flat_map(|list| list.iter().rev().take(MAX_NEIGHBOURS));
        latest.map(|poly| (poly, self.given(poly))).filter(|premise| premise.1 != Signs::ANY)
    }

    pub fn with_mono(&self, mono: &Mono) -> impl Iterator<Item = (&Prim, Signs)> {
        self.active(self.by_mono.get(mono))
    }

    /// The premises that have this polynomial as a proper factor.
    pub fn with_factor(&self, factor: &Prim) -> impl Iterator<Item = (&Prim, Signs)> {
        self.active(self.by_factor.get(factor))
    }

    /// The premises that have no other variable than this one.
    pub fn univariate_in(&self, var: Var) -> impl Iterator<Item = (&Prim, Signs)> {
        self.active(self.by_var.get(&var))
    }

    /// The premises that share a monomial with the polynomial, without duplicates.
    pub fn neighbours(&self, poly: &Poly) -> Vec<(&Prim, Signs)> {
        let mut seen = FxHashSet::default();
        let all = poly.terms().iter().take(MAX_NEIGHBOURS).flat_map(|term| self.with_mono(&term.0));
        all.filter(|premise| seen.insert(premise.0)).take(MAX_NEIGHBOURS).collect()
    }

    pub fn var_signs(&self, var: Var) -> Signs {
        work::charge(Cost::Link, 1);
        let Some(range) = self.bounds.known(var) else { return Signs::ANY };
        let signs = Signs::within(range);
        if !signs.contains(0) {
            return signs;
        }
        self.univariate_in(var).find(|premise| premise.0.as_var().is_some()).map_or(signs, |premise| signs & premise.1)
    }

    /// The real roots of a univariate polynomial, which are cached.
    pub fn roots(&mut self, poly: &Prim) -> Limited<Vec<Real>> {
        if !self.roots.contains_key(poly) {
            let roots = roots_at(poly, poly.vars()[0], &Default::default(), &self.budget)?;
            self.roots.insert(poly.clone(), roots.unwrap_or_default());
        }
        Ok(self.roots[poly].clone())
    }
}
