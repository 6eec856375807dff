//! Evaluates terms and formulas with transcendental functions at one point.
//!
//! The sign of a value that is not zero shows at some precision. A zero never does, so it is only recognised by algebra
//! on the normal form, or if it is one of the equations that define the point.

use super::calculus::Calculus;
use super::graph::{FLOAT_BITS, TermGraph};
use super::values::signs_of;
use crate::algebra::{DyadicInterval, Enclosure, FloatInterval, Interval, Poly, Real, Var};
use crate::budget::{Budget, Limited, Stop, deeper, unless_given_up};
use crate::formula::{Definition, Enclosed, Formula, NodeKind, Signs, Term, TermStore};
use rustc_hash::FxHashMap;

/// The precisions at which a sign is tried after floats have failed.
const PRECISIONS: [usize; 4] = [128, 512, 2048, 8192];

impl Calculus {
    /// Encloses a polynomial in normal form, with these ranges for its inputs.
    pub fn enclose<E: Enclosure>(
        &self,
        poly: &Poly,
        range: &dyn Fn(Var) -> E,
        bits: usize,
        budget: &Budget,
    ) -> Limited<E> {
        let mut graph = TermGraph::default();
        let node = graph.add(poly, self, budget)?;
        let inputs: Vec<E> = graph.inputs.iter().map(|input| range(input.0)).collect();
        Ok(graph.evaluate(&inputs, bits, budget)?.of.swap_remove(node))
    }

    /// Whether a polynomial in normal form has no input, and all its terms are well inside their domains.
    pub fn is_smooth_constant(&self, poly: &Poly, budget: &Budget) -> Limited<bool> {
        let mut graph = TermGraph::default();
        let node = graph.add(poly, self, budget)?;
        Ok(graph.inputs.is_empty() && graph.evaluate::<FloatInterval>(&[], FLOAT_BITS, budget)?.is_smooth[node])
    }

    /// The possible signs of a polynomial in normal form, where each input has a narrow range or none. The precision
    /// is raised until one sign is left, or `max_bits` are reached.
    pub fn signs_at_point(
        &mut self,
        poly: &Poly,
        ranges: &FxHashMap<Var, Interval>,
        max_bits: usize,
        budget: &Budget,
    ) -> Limited<Signs> {
        fn signs<E: Enclosure>(
            own: &Calculus,
            poly: &Poly,
            ranges: &FxHashMap<Var, Interval>,
            bits: usize,
            budget: &Budget,
        ) -> Limited<Signs> {
            let range = |var| ranges.get(&var).map_or_else(E::all, |range| E::from_interval(range, bits));
            Ok(signs_of(&own.enclose(poly, &range, bits, budget)?))
        }
        if let Some(value) = poly.as_constant() {
            return Ok(Signs::of(value.sign()));
        }
        let mut found = signs::<FloatInterval>(self, poly, ranges, FLOAT_BITS, budget)?;
        if found.contains(0) && unless_given_up(self.is_zero(poly, budget))? == Some(true) {
            return Ok(Signs::EQ);
        }
        for bits in PRECISIONS.into_iter().filter(|&bits| bits <= max_bits) {
            if found.members().count() > 1 {
                found = found & signs::<DyadicInterval>(self, poly, ranges, bits, budget)?;
            }
        }
        Ok(found)
    }
}

/// A point, at which some variables have exact values and some only enclosures.
pub struct PointEvaluator<'a> {
    calculus: Calculus,
    /// The exact value of a constant or a term, if it is known. A truth value is 0 or 1.
    exact: &'a dyn Fn(Var) -> Option<Real>,
    enclosed: &'a Enclosed,
    budget: &'a Budget,
    /// Each variable in normal form. It is `None` unless the variable is known to be defined at the point.
    images: FxHashMap<Var, Option<Poly>>,
}

impl<'a> PointEvaluator<'a> {
    /// An evaluator for terms and formulas in these variables of the store.
    pub fn new(
        store: &TermStore,
        vars: Vec<Var>,
        exact: &'a dyn Fn(Var) -> Option<Real>,
        enclosed: &'a Enclosed,
        budget: &'a Budget,
    ) -> PointEvaluator<'a> {
        PointEvaluator { calculus: Calculus::new(store, vars), exact, enclosed, budget, images: FxHashMap::default() }
    }

    /// The truth value, if it is proved and does not depend on any term that is undefined at the point.
    pub fn truth(&mut self, formula: &Formula) -> Limited<Option<bool>> {
        formula.try_evaluate(|leaf| match leaf.kind() {
            NodeKind::Bool(var, value) => Ok((self.exact)(*var).map(|own| (own.sign() != 0) == *value)),
            NodeKind::Atom(atom) => Ok(match self.poly(&atom.poly)? {
                Some(_) if self.enclosed.zeros.contains(&atom.poly) => Some(atom.signs.contains(0)),
                Some(value) => self.signs(&value)?.decides(atom.signs),
                None => None,
            }),
            _ => Ok(None),
        })
    }

    /// Whether all terms of the polynomial are known to be defined at the point.
    pub fn is_defined(&mut self, poly: &Poly) -> Limited<bool> {
        Ok(self.poly(poly)?.is_some())
    }

    /// An enclosure of the term at a precision of `bits`, if the term is known to be defined.
    pub fn enclose(&mut self, term: &Term, bits: usize) -> Limited<Option<Interval>> {
        let Some(value) = self.term(term)? else { return Ok(None) };
        if unless_given_up(self.calculus.is_zero(&value, self.budget))? == Some(true) {
            return Ok(Some(Interval::point(0.into())));
        }
        if let Some(rational) = value.as_constant() {
            return Ok(Some(Interval::point(rational)));
        }
        let ranges = &self.enclosed.ranges;
        let range =
            |var| ranges.get(&var).map_or_else(DyadicInterval::all, |own| DyadicInterval::from_interval(own, bits));
        Ok(Some(self.calculus.enclose(&value, &range, bits, self.budget)?.to_interval()))
    }

    fn signs(&mut self, value: &Poly) -> Limited<Signs> {
        // More precision cannot make up for the width of an enclosed constant.
        let has_ranges = !self.calculus.inputs(value).is_empty();
        let max_bits = if has_ranges { PRECISIONS[0] } else { usize::MAX };
        let signs = self.calculus.signs_at_point(value, &self.enclosed.ranges, max_bits, self.budget);
        Ok(unless_given_up(signs)?.unwrap_or(Signs::ANY))
    }

    fn term(&mut self, term: &Term) -> Limited<Option<Poly>> {
        match term {
            Term::Poly(poly) => self.poly(poly),
            Term::Ite(ite) => match self.truth(&ite.0)? {
                Some(holds) => self.term(if holds { &ite.1 } else { &ite.2 }),
                None => Ok(None),
            },
        }
    }

    fn poly(&mut self, poly: &Poly) -> Limited<Option<Poly>> {
        for var in poly.vars() {
            if !self.images.contains_key(&var) {
                self.budget.check()?;
                let image = unless_given_up(deeper(|| self.image(var)))?.flatten();
                self.images.insert(var, image);
            }
            if self.images[&var].is_none() {
                return Ok(None);
            }
        }
        unless_given_up(poly.substitute(|var| self.images[&var].as_ref()))
    }

    fn image(&mut self, var: Var) -> Limited<Option<Poly>> {
        if self.enclosed.ranges.contains_key(&var) {
            return Ok(Some(Poly::var(var)));
        }
        if let Some(value) = (self.exact)(var) {
            return self.calculus.store.number(value, self.budget).map(Some);
        }
        match self.calculus.store.definition(var).cloned().ok_or(Stop::Incomplete)? {
            Definition::Algebraic(_) => Ok(Some(Poly::var(var))),
            Definition::Term(term) => self.term(&term),
            Definition::Call(function, arguments) => {
                let values: Option<Vec<Poly>> = arguments.iter().map(|own| self.poly(own)).collect::<Limited<_>>()?;
                let Some(values) = values else { return Ok(None) };
                let (poly, signs) = function.domain(&values);
                let is_defined = self.signs(&poly)?.implies(signs);
                is_defined.then(|| self.calculus.applied(&function, &values)).transpose()
            }
            _ => Ok(None),
        }
    }
}
