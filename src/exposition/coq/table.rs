//! Refutes atoms in one variable, without Sturm sequences.
//!
//! The line is cut at rational numbers. On a piece `(low, high]`, a polynomial has a constant sign if its coefficients
//! in powers of `x - low` and `high - x` do, which is its Bernstein form. On a short enough piece that holds for all
//! irreducible factors of the atoms but one, and each of the three signs of that factor contradicts some atom.

use super::development::{Claim, ClaimNode, Development};
use super::hypotheses::Hypotheses;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Limited, Stop, deeper};
use crate::formula::{Atom, Prim, Signs};
use crate::proof::Expression;
use rustc_hash::FxHashMap;

/// The most cuts that lead to one piece. The cuts only fail to end if a polynomial was too hard to factor.
const MAX_CUTS: usize = 200;

/// An atom, and the factors of its polynomial with their multiplicities.
type FactoredAtom = (Atom, Vec<(Prim, u32)>);

/// The interval `(low, high]`. An end that is `None` is infinite.
#[derive(Clone, Copy)]
struct LinePiece<'a> {
    var: Var,
    low: Option<&'a Rat>,
    high: Option<&'a Rat>,
    cuts: usize,
}

impl LinePiece<'_> {
    /// The strict sign of a polynomial on the piece, with a positive multiple of it that shows this sign.
    fn sign_of(&self, poly: &Poly) -> Limited<Option<(Signs, Expression)>> {
        let (x, one) = (Poly::var(self.var), Poly::constant(1));
        let [low, high] = [self.low, self.high].map(|end| end.cloned().map(Poly::constant));
        // The piece is the image of the positive numbers under `above / below`. At the index `strict` is the
        // coefficient whose term vanishes nowhere on the piece.
        let degree = poly.degree();
        let (above, below, bases, strict) = match (&low, &high) {
            (Some(low), Some(high)) => (&(high * &x) + low, &x + &one, [&x - low, high - &x], Some(degree)),
            (Some(low), None) => (&x + low, one.clone(), [&x - low, one], None),
            (None, Some(high)) => (high - &x, one.clone(), [high - &x, one], Some(0)),
            (None, None) => return Ok(None),
        };
        let mut image = Poly::zero();
        for (mono, coefficient) in poly.terms() {
            let term = above.checked_pow(mono.degree())?.checked_mul(&below.checked_pow(degree - mono.degree())?)?;
            image = image.add_scaled(coefficient, &term);
        }
        let sign = image.content().sign();
        let has_strict = strict.is_none_or(|at| image.terms().iter().any(|(mono, _)| mono.degree() == at));
        let is_definite = has_strict && image.terms().iter().all(|(_, coefficient)| coefficient.sign() == sign);
        let terms = image.into_terms().into_iter().map(|(mono, coefficient)| {
            let [first, second] = bases.clone().map(Expression::from);
            Expression::number(coefficient)
                .times(first.power(mono.degree()))
                .times(second.power(degree - mono.degree()))
        });
        Ok(is_definite.then(|| (Signs::of(sign), Expression::Sum(terms.collect()))))
    }

    /// A number inside the piece: the median of the samples there, or else a simple number in its middle half.
    fn cut(&self, samples: &[Rat]) -> Rat {
        let is_inside =
            |point: &&Rat| self.low.is_none_or(|low| low < *point) && self.high.is_none_or(|high| *point < high);
        let inside: Vec<&Rat> = samples.iter().filter(is_inside).collect();
        match (inside.get(inside.len() / 2), self.low, self.high) {
            (Some(&sample), ..) => sample.clone(),
            (_, Some(low), Some(high)) => {
                let quarter = &(high - low) / &Rat::from(4);
                Rat::simplest_between(Some(&(low + &quarter)), Some(&(high - &quarter)))
            }
            (_, Some(low), None) => &(low + &low.abs()) + &Rat::ONE,
            (_, None, Some(high)) => &(high - &high.abs()) - &Rat::ONE,
            (_, None, None) => Rat::ZERO,
        }
    }
}

/// An atom that is false where the factors have these signs.
fn violated<'a>(atoms: &'a [FactoredAtom], signs: &dyn Fn(&Prim) -> Signs) -> Option<&'a FactoredAtom> {
    atoms.iter().find(|(atom, factors)| {
        factors
            .iter()
            .fold(Signs::GT, |product, (factor, power)| product * signs(factor).pow(*power))
            .implies(!atom.signs)
    })
}

impl Development<'_> {
    /// Refutes the facts whose only variable is `var`. The samples ascend, and separate the roots.
    pub fn table(&mut self, facts: &mut Hypotheses, var: Var, samples: &[Rat]) -> Limited<()> {
        let atom = |fact: Claim| match self.node(fact.node) {
            ClaimNode::Poly(poly) if poly.vars() == [var] => {
                Some((Atom { poly: poly.clone(), signs: fact.signs }, poly.factors(self.budget)))
            }
            _ => None,
        };
        let atoms: Vec<FactoredAtom> = facts.all().into_iter().filter_map(atom).collect();
        self.refute_on(facts, LinePiece { var, low: None, high: None, cuts: 0 }, &atoms, samples)
    }

    /// The facts must say that the variable lies in the piece.
    fn refute_on(
        &mut self,
        facts: &mut Hypotheses,
        piece: LinePiece,
        atoms: &[FactoredAtom],
        samples: &[Rat],
    ) -> Limited<()> {
        self.check("")?;
        if facts.is_contradictory() || self.refute_by_factors(facts, piece, atoms)? {
            return Ok(());
        }
        if piece.cuts == MAX_CUTS {
            return Err(Stop::TooLarge);
        }
        let (cut, piece) = (piece.cut(samples), LinePiece { cuts: piece.cuts + 1, ..piece });
        let is_below = self.atom(&(&Poly::var(piece.var) - &Poly::constant(cut.clone())), Signs::LE);
        self.deny(facts, is_below, |this, facts| {
            deeper(|| this.refute_on(facts, LinePiece { high: Some(&cut), ..piece }, atoms, samples))
        })?;
        deeper(|| self.refute_on(facts, LinePiece { low: Some(&cut), ..piece }, atoms, samples))
    }

    /// Refutes the atoms if the signs of their factors on the piece suffice, with cases on at most one factor.
    fn refute_by_factors(&mut self, facts: &mut Hypotheses, piece: LinePiece, atoms: &[FactoredAtom]) -> Limited<bool> {
        let mut definite = FxHashMap::default();
        let mut open = vec![None];
        for (factor, _) in atoms.iter().flat_map(|(_, factors)| factors) {
            match piece.sign_of(factor)? {
                Some(found) => _ = definite.insert(factor, found),
                None => open.push(Some(factor)),
            }
        }
        let cases_on = |split: Option<&'_ Prim>| {
            let sides = if split.is_some() { &[Signs::LT, Signs::EQ, Signs::GT][..] } else { &[Signs::ANY] };
            let elsewhere = |factor: &Prim| definite.get(factor).map_or(Signs::ANY, |found| found.0);
            let case = |side| violated(atoms, &|factor| if Some(factor) == split { side } else { elsewhere(factor) });
            sides.iter().map(|&side| Some((side, case(side)?))).collect::<Option<Vec<_>>>()
        };
        let Some((split, cases)) = open.into_iter().find_map(|split| Some((split, cases_on(split)?))) else {
            return Ok(false);
        };
        for (factor, _) in cases.iter().flat_map(|(_, (_, factors))| factors) {
            if let Some((_, expression)) = definite.remove(factor) {
                let term = self.signed(facts, &expression)?;
                self.learn_sign(facts, term);
            }
        }
        for (side, (atom, factors)) in cases {
            let refute = |this: &mut Self, facts: &mut Hypotheses| {
                let term = this.signed(facts, &Expression::factored(&atom.poly, factors))?;
                this.learn_sign(facts, term);
                Ok(())
            };
            match split.map(|factor| self.atom(factor, side)) {
                Some(case) => self.deny(facts, case, refute)?,
                None => refute(self, facts)?,
            }
        }
        Ok(true)
    }
}
