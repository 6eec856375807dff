//! What is known at a place in a formula: signs of polynomials and values of Booleans, indexed so that premises that
//! cannot interact with a question are never looked at.

use super::tuning::*;
use crate::algebra::{Mono, Poly, Real, Var, roots_at};
use crate::budget::{Budget, Limited};
use crate::formula::{Bounds, Prim, Signs};
use crate::work::{self, Cost};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Facts {
    pub budget: Budget,
    pub bools: FxHashMap<Var, bool>,
    /// `ANY` marks a premise that is indexed but switched off.
    signs: FxHashMap<Prim, Signs>,
    by_mono: FxHashMap<Mono, Vec<Prim>>,
    by_factor: FxHashMap<Prim, Vec<Prim>>,
    /// The premises in one variable alone.
    by_var: FxHashMap<Var, Vec<Prim>>,
    /// What the linear premises in one variable alone say of it.
    pub bounds: Bounds,
    roots: FxHashMap<Prim, Vec<Real>>,
    /// For each change, what it replaced, or else the factors that it put into the index.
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

    pub fn given(&self, poly: &Prim) -> Signs {
        work::charge(Cost::Link, 1);
        self.signs.get(poly).copied().unwrap_or(Signs::ANY)
    }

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

    fn refresh(&mut self, poly: &Prim) {
        let ([var], 1) = (poly.vars(), poly.degree()) else { return };
        // Contradictory bounds leave no range, and are found by the deductions.
        let mut bounds = std::mem::take(&mut self.bounds);
        bounds.reset(*var, self.on_line(*var).filter(|(poly, _)| poly.degree() == 1));
        self.bounds = bounds;
    }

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

    fn active<'a>(&'a self, list: Option<&'a Vec<Prim>>) -> impl Iterator<Item = (&'a Prim, Signs)> {
        let latest = list.into_iter().flat_map(|list| list.iter().rev().take(MAX_NEIGHBOURS));
        latest.map(|poly| (poly, self.given(poly))).filter(|premise| premise.1 != Signs::ANY)
    }

    pub fn with_mono(&self, mono: &Mono) -> impl Iterator<Item = (&Prim, Signs)> {
        self.active(self.by_mono.get(mono))
    }

    /// The premises of which this is a proper factor.
    pub fn with_factor(&self, factor: &Prim) -> impl Iterator<Item = (&Prim, Signs)> {
        self.active(self.by_factor.get(factor))
    }

    pub fn on_line(&self, var: Var) -> impl Iterator<Item = (&Prim, Signs)> {
        self.active(self.by_var.get(&var))
    }

    /// The premises that share a monomial with the polynomial, each once.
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
        self.on_line(var).find(|premise| premise.0.as_var().is_some()).map_or(signs, |premise| signs & premise.1)
    }

    /// The real roots of a polynomial in one variable.
    pub fn roots(&mut self, poly: &Prim) -> Limited<Vec<Real>> {
        if !self.roots.contains_key(poly) {
            let roots = roots_at(poly, poly.vars()[0], &Default::default(), &self.budget)?;
            self.roots.insert(poly.clone(), roots.unwrap_or_default());
        }
        Ok(self.roots[poly].clone())
    }
}
