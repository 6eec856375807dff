//! Boxes whose edges are constant terms, and the enclosures of terms on them.
//!
//! The checker evaluates the same expressions at a higher precision, so its enclosures lie within these.

use super::normal::{Fixed, Head, Normaliser};
use crate::algebra::{Enclosure, FloatInterval, Poly, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::Elementary;
use crate::techniques::enclosures::tuning::{CERTIFIED_BITS, MAX_SYMBOLIC_TERMS};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// An end of the range of an input.
#[derive(Clone)]
pub struct Border {
    pub point: Poly,
    pub range: FloatInterval,
    pub is_open: bool,
}

/// A box. An input is fixed, or else lies between its lower and upper border, where it has them.
#[derive(Clone, Default)]
pub struct CheckedBox {
    pub borders: BTreeMap<Var, [Option<Border>; 2]>,
    pub fixed: Fixed,
}

/// Enclosures of terms in normal form, from enclosures of their inputs.
pub struct Evaluator<E>(FxHashMap<Var, E>);

/// The evaluators of a Taylor form.
pub struct TaylorForm<E> {
    at_centre: Evaluator<E>,
    on_box: Evaluator<E>,
    offsets: Vec<(Var, E)>,
}

impl CheckedBox {
    pub fn border(&self, input: Var, is_upper: bool) -> Option<&Border> {
        self.borders.get(&input)?[usize::from(is_upper)].as_ref()
    }

    /// Encloses the range of an input.
    pub fn range(&self, input: Var) -> FloatInterval {
        let end = |is_upper| self.border(input, is_upper).map_or(FloatInterval::ALL, |border| border.range);
        FloatInterval::new(end(false).low, end(true).high)
    }

    /// Whether the enclosure lies strictly between the borders of the input.
    pub fn surrounds(&self, input: Var, point: FloatInterval) -> bool {
        point.is_bounded()
            && self.border(input, false).is_none_or(|border| border.range.high < point.low)
            && self.border(input, true).is_none_or(|border| point.high < border.range.low)
    }

    /// The parts of a [`Split`](crate::proof::BoxTree::Split), in their order.
    pub fn parts(&self, input: Var, cut: &Border) -> Vec<CheckedBox> {
        let mut parts = vec![self.clone(); if cut.is_open { 3 } else { 2 }];
        parts[0].borders.entry(input).or_default()[1] = Some(cut.clone());
        parts[1].borders.entry(input).or_default()[0] = Some(cut.clone());
        if let Some(face) = parts.get_mut(2) {
            face.borders.remove(&input);
            face.fixed.insert(input, cut.point.clone());
        }
        parts
    }

    pub fn on_box(&self) -> Evaluator<FloatInterval> {
        Evaluator::new(self.borders.keys().map(|&input| (input, self.range(input))))
    }

    /// The evaluator at one point of the box, which serves only to guide the search.
    pub fn at_sample(&self, inputs: &BTreeSet<Var>) -> Evaluator<FloatInterval> {
        Evaluator::new(inputs.iter().map(|&input| (input, FloatInterval::point(self.range(input).middle()))))
    }
}

impl<E: Enclosure> Evaluator<E> {
    pub fn new(ranges: impl IntoIterator<Item = (Var, E)>) -> Evaluator<E> {
        Evaluator(ranges.into_iter().collect())
    }

    pub fn enclosure(&mut self, term: &Poly, terms: &Normaliser) -> E {
        let mut sum = E::from_floats(FloatInterval::ZERO, CERTIFIED_BITS);
        for (mono, coefficient) in term.terms() {
            work::charge(Cost::Float, 10 + 10 * mono.powers().len());
            let mut product = E::from_rat(coefficient, CERTIFIED_BITS);
            for &(var, exponent) in mono.powers() {
                if !self.0.contains_key(&var) {
                    let value = deeper(|| self.of_function(var, terms));
                    self.0.insert(var, value);
                }
                product = product.mul(&self.0[&var].pow(exponent));
            }
            sum = sum.add(&product);
        }
        sum
    }

    fn of_function(&mut self, var: Var, terms: &Normaliser) -> E {
        let Some((head, argument)) = terms.head(var) else { return E::all() };
        let Some(x) = argument.map(|own| self.enclosure(own, terms)) else { return E::pi(CERTIFIED_BITS) };
        match head {
            Head::Reciprocal => E::from_floats(FloatInterval::ONE, CERTIFIED_BITS).div(&x),
            Head::Root(degree) => x.root(degree),
            Head::Elementary(Elementary::Exp) => x.exp(),
            Head::Elementary(Elementary::Log) => x.log(),
            Head::Elementary(Elementary::Atan) => x.atan(),
            // The checker does not reduce a huge argument.
            Head::Elementary(_) if x.to_floats().magnitude() > 1e15 => E::all().sin(),
            Head::Elementary(Elementary::Sin) => x.sin(),
            Head::Elementary(_) => x.cos(),
        }
    }
}

impl<E: Enclosure> TaylorForm<E> {
    /// `None` if an input is unbounded.
    pub fn new(region: &CheckedBox, inputs: &BTreeSet<Var>, terms: &Normaliser) -> Option<TaylorForm<E>> {
        let mut form = TaylorForm { at_centre: Evaluator::new([]), on_box: Evaluator::new([]), offsets: vec![] };
        for &input in inputs {
            let ends = [region.border(input, false)?, region.border(input, true)?];
            let [low, high] = ends.map(|end| Evaluator::<E>::new([]).enclosure(&end.point, terms));
            let radius = high.sub(&low).scaled(1, 2);
            form.at_centre.0.insert(input, low.add(&high).scaled(1, 2));
            form.on_box.0.insert(input, low.hull(&high));
            form.offsets.push((input, radius.hull(&radius.neg())));
        }
        Some(form)
    }

    pub fn at_centre(&mut self, term: &Poly, terms: &Normaliser) -> E {
        self.at_centre.enclosure(term, terms)
    }

    /// The form of an order in Horner's scheme, where `term` is a derivative of the order `done`.
    pub fn range(
        &mut self,
        term: &Poly,
        [done, order]: [usize; 2],
        terms: &mut Normaliser,
        budget: &Budget,
    ) -> Limited<E> {
        budget.check()?;
        if done == order || term.is_constant() {
            return Ok(self.on_box.enclosure(term, terms));
        }
        if term.size() > MAX_SYMBOLIC_TERMS {
            return Err(Stop::TooLarge);
        }
        let mut sum = self.at_centre(term, terms);
        for at in 0..self.offsets.len() {
            let derivative = terms.derivative(term, self.offsets[at].0, budget)?;
            let rest = self.range(&derivative, [done + 1, order], terms, budget)?;
            sum = sum.add(&rest.mul(&self.offsets[at].1).scaled(1, done as i64 + 1));
        }
        Ok(sum)
    }
}
