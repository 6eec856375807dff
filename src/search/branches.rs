//! Branches for the linear search while it writes a proof over the integers.
//!
//! The tableau then runs over the reals, so that each of its conflicts has Farkas multipliers. Rounded bounds and cuts
//! are replaced by branches `form ≤ k ∨ form ≥ k + 1`, from which they follow.

use super::values::Values;
use crate::algebra::{Diophantine, Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Prim, Signs};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The most bounds that are rounded against one point.
const MAX_ROUNDED: usize = 16;
/// The most bits of a coefficient in a form that comes from equations. Longer ones slow down every later pivot.
const MAX_FORM_BITS: usize = 48;

pub struct Branching {
    pub integers: Arc<FxHashSet<Var>>,
    /// The polynomials of the atoms so far, in the order of their arrival and as a set.
    polys: Vec<Prim>,
    known: FxHashSet<Prim>,
    rounds: usize,
}

impl Branching {
    pub fn new(integers: Arc<FxHashSet<Var>>) -> Branching {
        Branching { integers, polys: vec![], known: FxHashSet::default(), rounds: 0 }
    }

    /// Takes note of the atoms of a formula that the search has got.
    pub fn watch(&mut self, formula: &Formula) {
        self.polys.extend(formula.polys().into_iter().filter(|poly| self.known.insert(poly.clone())));
    }

    fn is_whole(&self, mono: &Mono) -> bool {
        mono.vars().all(|var| self.integers.contains(&var))
    }

    /// The form of an atom over the integers, if its value is fractional and rounding the atom's bound excludes it.
    fn unrounded(&self, poly: &Prim, point: &Values) -> Option<Poly> {
        poly.vars().iter().all(|var| self.integers.contains(var)).then_some(())?;
        let scale = poly.without_constant().content().abs();
        let form = poly.without_constant().scaled(&scale.recip());
        (point.of(poly).abs() < scale && !point.of(&form).is_integer()).then_some(form)
    }

    /// A form whose value is fractional wherever the polynomials vanish, if they have no common zero in the integers
    /// (Dillig, Dillig and Aiken, "Cuts from proofs").
    fn by_equations<'a>(
        &self,
        zeros: impl Iterator<Item = &'a Prim>,
        monos: &[&Mono],
        budget: &Budget,
    ) -> Limited<Option<Poly>> {
        let is_integer = |var: Var| self.is_whole(monos[var.index()]);
        let mut system = Diophantine::new(monos.len(), &is_integer);
        let unknown = |mono: &Mono| monos.binary_search(&mono).map_or(Mono::one(), |at| Mono::power(Var::real(at), 1));
        for zero in zeros {
            let linear = Poly::from_terms(zero.terms().iter().map(|(mono, factor)| (unknown(mono), factor.clone())));
            if let Err(proof) = system.add(linear, 0, budget)? {
                let term = |(mono, factor): &(Mono, Rat)| Some((monos[mono.as_var()?.index()].clone(), factor.clone()));
                let form = Poly::from_terms(proof.poly.terms().iter().filter_map(term));
                return Ok(Some(form).filter(|form| form.bits() <= MAX_FORM_BITS));
            }
        }
        Ok(None)
    }

    /// Given: `point` is a model of the linear abstraction over the reals that satisfies `cube`.
    ///
    /// Result: forms with integer values that are fractional at the point. There are none exactly if every product of
    /// integers is whole there.
    pub fn fractional_forms(&mut self, cube: &[Formula], point: &Values, budget: &Budget) -> Limited<Vec<Poly>> {
        let mut monos: Vec<&Mono> = point.reals.keys().collect();
        monos.sort_unstable();
        let is_fractional = |mono: &&Mono| self.is_whole(mono) && !point.reals[*mono].is_integer();
        let mut fractional: Vec<&Mono> = monos.iter().copied().filter(is_fractional).collect();
        if fractional.is_empty() {
            return Ok(vec![]);
        }
        let forms: Vec<Poly> =
            self.polys.iter().filter_map(|poly| self.unrounded(poly, point)).take(MAX_ROUNDED).collect();
        if !forms.is_empty() {
            return Ok(forms);
        }
        // Branching on variables need not end, and branching at vertices alone makes the coefficients grow. So the
        // inequalities that are tight count as equations in every second round.
        self.rounds += 1;
        let equations = cube.iter().filter_map(Formula::as_atom).filter(|atom| atom.signs == Signs::EQ);
        let tight = self.polys.iter().filter(|poly| self.rounds % 2 == 1 && point.of(poly).is_zero());
        let form = self.by_equations(equations.map(|atom| &atom.poly).chain(tight), &monos, budget)?;
        fractional.sort_by_key(|mono| mono.degree());
        let lowest = fractional.partition_point(|mono| mono.degree() == fractional[0].degree());
        let single = || Poly::term(fractional[self.rounds / 2 % lowest].clone(), Rat::ONE);
        Ok(vec![form.filter(|form| !point.of(form).is_integer()).unwrap_or_else(single)])
    }
}
