//! Splits the space into boxes until an atom is refuted on each of them.

use super::claims::{ClaimFinder, in_order};
use super::normal::{Head, Normal, Normaliser};
use super::region::{Border, CheckedBox, Evaluator};
use crate::algebra::{Enclosure, FloatInterval, Poly, Rat, Var, exact_rat};
use crate::analysis::signs_of;
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop, deeper, unless_given_up};
use crate::formula::{Atom, Elementary, Signs};
use crate::proof::BoxTree;
use crate::techniques::enclosures::boxes::cut;
use crate::techniques::enclosures::tuning::*;
use std::collections::BTreeSet;
use std::rc::Rc;

/// An atom, with its normal form on the current box.
#[derive(Clone)]
struct Hypothesis<'h> {
    atom: &'h Atom,
    normal: Rc<Normal>,
}

/// The atoms that may still be refuted on a box, and the points at which it is worth splitting.
#[derive(Clone)]
struct Pending<'h> {
    hypotheses: Vec<Hypothesis<'h>>,
    anchors: Rc<Vec<(Var, Border)>>,
}

pub struct TreeSearch<'a, 'h> {
    terms: Normaliser<'a>,
    atoms: &'h [Atom],
    budget: &'h Budget,
    boxes: usize,
    /// The counter of work at the start, and the work of the failed attempts with derivatives.
    start: Work,
    failed_symbolic_work: Work,
}

/// The simplest rational strictly inside a range, if it is short.
fn short_member(range: FloatInterval) -> Option<Rat> {
    let margin = range.width().min(1.0) * 1e-6;
    let [low, high] = [range.low + margin, range.high - margin].map(|end| end.is_finite().then(|| exact_rat(end)));
    let is_wide = range.width() > 1e-9 && range.low < 1e6 && range.high > -1e6;
    is_wide.then(|| Rat::simplest_between(low.as_ref(), high.as_ref())).filter(|own| own.bits() <= ANCHOR_BITS)
}

/// A short rational near the point at which a range is bisected.
fn bisector(range: FloatInterval) -> Option<Rat> {
    let point = cut(range, false)?;
    let distance = (point - range.low).min(range.high - point).min(point.abs().max(1.0)) / 8.0;
    let [low, high] = [point - distance, point + distance].map(exact_rat);
    (low < high).then(|| Rat::simplest_between(Some(&low), Some(&high)))
}

impl<'a, 'h> TreeSearch<'a, 'h> {
    pub fn refutation(terms: Normaliser<'a>, atoms: &'h [Atom], budget: &'h Budget) -> Limited<BoxTree> {
        let mut search = TreeSearch { terms, atoms, budget, boxes: 0, start: work::spent(), failed_symbolic_work: 0 };
        let space = CheckedBox::default();
        let pending = search.pending(atoms.iter(), &space)?;
        search.tree(&space, pending, 0)
    }

    fn border(&self, point: Poly, is_open: bool) -> Border {
        Border { range: Evaluator::new([]).enclosure(&point, &self.terms), point, is_open }
    }

    /// The zeros of a term `a·x + b` or `a·x² + b` in one input, whose coefficients are constant terms.
    fn zeros(&mut self, term: &Poly, region: &CheckedBox) -> Limited<Vec<(Var, Poly)>> {
        let inputs = &self.terms.normal(term, &region.fixed, self.budget)?.inputs;
        let Some(&input) = inputs.first().filter(|_| inputs.len() == 1) else { return Ok(vec![]) };
        let coefficients = term.coefficients_in(input);
        for part in &coefficients {
            if !self.terms.normal(part, &region.fixed, self.budget)?.inputs.is_empty() {
                return Ok(vec![]);
            }
        }
        Ok(match &coefficients[..] {
            [b, a] => vec![(input, -&b.checked_mul(&self.terms.reciprocal(a)?)?)],
            [b, middle, a] if middle.is_zero() => {
                let square = -&b.checked_mul(&self.terms.reciprocal(a)?)?;
                let root = self.terms.power(&square, &Rat::ratio(1, 2))?;
                vec![(input, -&root), (input, root)]
            }
            _ => vec![],
        })
    }

    /// The normal forms of the atoms on a box, and as anchors the zeros of the atoms and of their conditions, and 0.
    fn pending(&mut self, atoms: impl Iterator<Item = &'h Atom>, region: &CheckedBox) -> Limited<Pending<'h>> {
        let normal = |atom: &'h Atom| {
            Ok(Hypothesis { atom, normal: self.terms.normal(&atom.poly, &region.fixed, self.budget)? })
        };
        let mut hypotheses = atoms.map(normal).collect::<Limited<Vec<_>>>()?;
        hypotheses.sort_by_key(|own| (own.normal.poly.size(), own.atom.signs != Signs::EQ));
        let conditions = hypotheses.iter().flat_map(|own| &own.normal.conditions).map(|own| own.0.clone());
        let inputs = hypotheses.iter().flat_map(|own| &own.normal.inputs).map(|&input| Poly::var(input));
        let mut anchors = vec![];
        for term in hypotheses.iter().map(|own| own.normal.poly.clone()).chain(conditions).chain(inputs) {
            for (input, point) in self.zeros(&term, region)? {
                let conditions = &self.terms.normal(&point, &region.fixed, self.budget)?.conditions;
                let is_clear = |(poly, signs): &(Poly, Signs)| {
                    signs_of(&self.border(poly.clone(), true).range).implies(*signs & Signs::NE)
                };
                if conditions.iter().all(is_clear) {
                    anchors.push((input, self.border(point, true)));
                }
            }
        }
        Ok(Pending { hypotheses, anchors: anchors.into() })
    }

    /// Tries to refute the atoms, with at most `order` applications of the mean value theorem in a row.
    fn leaf(
        &mut self,
        region: &CheckedBox,
        suspects: &[&Hypothesis],
        order: usize,
        budget: &Budget,
    ) -> Limited<Option<BoxTree>> {
        let is_given = |(poly, signs): &(Poly, Signs)| {
            let (primitive, sign) = poly.clone().primitive();
            self.atoms.iter().any(|atom| *atom.poly == primitive && atom.signs.times(sign).implies(*signs))
        };
        let mut finder = ClaimFinder::new(&mut self.terms, region, order, budget);
        for Hypothesis { atom, normal } in suspects {
            let Some(refuted) = finder.within(&normal.poly, !atom.signs)? else { continue };
            let conditions: Vec<_> = normal.conditions.iter().filter(|own| !is_given(own)).cloned().collect();
            if let Some(defined) = finder.conditions(&conditions, Signs::ANY)? {
                return Ok(Some(BoxTree::Refute(atom.poly.poly().clone(), in_order(&[defined, refuted].concat()))));
            }
        }
        Ok(None)
    }

    /// Uses the signs of derivatives on a box that is unbounded or touches an anchor, as far as their share allows.
    fn symbolic_leaf(
        &mut self,
        region: &CheckedBox,
        suspects: &[&Hypothesis],
        inputs: &BTreeSet<Var>,
        depth: usize,
    ) -> Limited<Option<BoxTree>> {
        let is_special =
            |&input: &Var| [false, true].iter().any(|&side| region.border(input, side).is_none_or(|own| own.is_open));
        let start = work::spent();
        let has_share = inputs.len() == 1 || 3 * self.failed_symbolic_work <= start - self.start + SYMBOLIC_ALLOWANCE;
        if !has_share || !inputs.iter().any(is_special) {
            return Ok(None);
        }
        let budget = self.budget.with_work(SYMBOLIC_WORK * (depth as Work + 1));
        let found = self.leaf(region, suspects, MAX_DERIVATIVES, &budget).ok().flatten();
        self.failed_symbolic_work += if found.is_none() { work::spent() - start } else { 0 };
        self.budget.check().map(|()| found)
    }

    /// A simple point of a range in one dimension at which an atom may be tight or singular.
    fn tight_point(&mut self, region: &CheckedBox, input: Var, hypotheses: &[Hypothesis]) -> Limited<Option<Border>> {
        let range = region.range(input);
        let mut points: Vec<Poly> =
            [short_member(range), bisector(range)].into_iter().flatten().map(Poly::constant).collect();
        let pi = self.terms.pi()?;
        points.extend(short_member(range.div(&FloatInterval::pi(0))).map(|factor| pi.scaled(&factor)));
        let has_log = |own: &Hypothesis| {
            own.normal
                .poly
                .vars()
                .iter()
                .any(|&var| matches!(self.terms.head(var), Some((Head::Elementary(Elementary::Log), _))))
        };
        if hypotheses.iter().any(has_log) {
            for power in (-POWERS_OF_E..=POWERS_OF_E).map(Poly::constant) {
                points.push(self.terms.elementary(Elementary::Exp, &power)?);
            }
        }
        let is_tight = |border: &Border| {
            let mut at_point = Evaluator::new([(input, border.range)]);
            let polys = hypotheses
                .iter()
                .flat_map(|own| own.normal.conditions.iter().map(|own| &own.0).chain([&own.normal.poly]));
            region.surrounds(input, border.range)
                && polys.into_iter().any(|poly| at_point.enclosure(poly, &self.terms).contains(0.0))
        };
        Ok(points.into_iter().map(|point| self.border(point, true)).find(is_tight))
    }

    /// The input that adds most to the widths of the suspects' mean value forms. On an unbounded box, and at every few
    /// levels, the inputs take turns instead.
    fn widest_input(
        &mut self,
        region: &CheckedBox,
        suspects: &[&Hypothesis],
        inputs: &[Var],
        depth: usize,
    ) -> Limited<Var> {
        if inputs.len() == 1 || inputs.iter().any(|&input| !region.range(input).is_bounded()) {
            return Ok(inputs[depth % inputs.len()]);
        }
        let (mut on_box, mut weights) = (region.on_box(), vec![0.0; inputs.len()]);
        for Hypothesis { normal, .. } in suspects {
            let mut smears = vec![];
            for &input in inputs {
                let derivative = self.terms.derivative(&normal.poly, input, self.budget)?;
                smears.push(
                    on_box.enclosure(&derivative, &self.terms).magnitude().min(LARGEST) * region.range(input).width(),
                );
            }
            let total = smears.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            weights.iter_mut().zip(smears).for_each(|(weight, smear)| *weight += smear / total);
        }
        let widest = (0..inputs.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);
        Ok(inputs[if (depth + 1).is_multiple_of(2 * FAIR_LEVELS) {
            depth / (2 * FAIR_LEVELS) % inputs.len()
        } else {
            widest
        }])
    }

    /// Where to split a box that has no anchor.
    fn bisection(
        &mut self,
        region: &CheckedBox,
        pending: &Pending,
        suspects: &[&Hypothesis],
        inputs: &BTreeSet<Var>,
        depth: usize,
    ) -> Limited<(Var, Border)> {
        if let (Some(&input), 1) = (inputs.first(), inputs.len())
            && let Some(border) = self.tight_point(region, input, &pending.hypotheses)?
        {
            return Ok((input, border));
        }
        let mut cuts: Vec<(Var, Border)> = inputs
            .iter()
            .filter_map(|&input| Some((input, self.border(Poly::constant(bisector(region.range(input))?), false))))
            .collect();
        cuts.retain(|(input, border)| region.surrounds(*input, border.range));
        if cuts.is_empty() {
            return Err(Stop::Incomplete);
        }
        let inputs: Vec<Var> = cuts.iter().map(|own| own.0).collect();
        let input = self.widest_input(region, suspects, &inputs, depth)?;
        cuts.into_iter().find(|own| own.0 == input).ok_or(Stop::Incomplete)
    }

    fn tree(&mut self, region: &CheckedBox, mut pending: Pending<'h>, depth: usize) -> Limited<BoxTree> {
        self.budget.check()?;
        self.boxes += 1;
        if depth > MAX_CERTIFIED_DEPTH || self.boxes > MAX_CERTIFIED_BOXES {
            return Err(Stop::TooLarge);
        }
        let holds = |own: &Hypothesis, at: &mut Evaluator<FloatInterval>| {
            signs_of(&at.enclosure(&own.normal.poly, &self.terms)).implies(own.atom.signs)
        };
        let mut on_box = region.on_box();
        pending.hypotheses.retain(|own| !holds(own, &mut on_box));
        let inputs: BTreeSet<Var> = pending.hypotheses.iter().flat_map(|own| &own.normal.inputs).copied().collect();
        // An atom that holds at a point of the box cannot be refuted on it.
        let mut at_sample = region.at_sample(&inputs);
        let suspects: Vec<&Hypothesis> = pending.hypotheses.iter().filter(|own| !holds(own, &mut at_sample)).collect();
        if suspects.is_empty() {
            return Err(Stop::Incomplete);
        }
        if let Some(leaf) = unless_given_up(self.leaf(region, &suspects, 0, self.budget))?.flatten() {
            return Ok(leaf);
        }
        let anchor =
            pending.anchors.iter().find(|(input, at)| inputs.contains(input) && region.surrounds(*input, at.range));
        let (input, border) = match anchor {
            Some(anchor) => anchor.clone(),
            None => match self.symbolic_leaf(region, &suspects, &inputs, depth)? {
                Some(leaf) => return Ok(leaf),
                None => self.bisection(region, &pending, &suspects, &inputs, depth)?,
            },
        };
        let mut parts = vec![];
        for part in region.parts(input, &border) {
            let own = match part.fixed.contains_key(&input) {
                true => self.pending(pending.hypotheses.iter().map(|own| own.atom), &part)?,
                false => pending.clone(),
            };
            parts.push(deeper(|| self.tree(&part, own, depth + 1))?);
        }
        Ok(BoxTree::Split(input, border.point, parts))
    }
}
