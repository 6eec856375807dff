//! Shortens the polynomials of a result, by factoring them and by naming large ones that occur repeatedly.

use crate::algebra::{Mono, Poly, Rat};
use crate::budget::Budget;
use crate::formula::{Formula, Prim};
use rustc_hash::FxHashMap;

/// Nobody reads a formula with more atoms, so it is not worth factoring.
const MAX_ATOMS: u64 = 2000;
/// The fewest symbols in a polynomial that gets a name, about half a line. A shorter polynomial is easier to read again
/// than to look up.
const LEAST_NAMED: usize = 20;

/// Counts the variables, numbers and operators with which a polynomial is written.
fn symbols(poly: &Poly) -> usize {
    let of_term = |(mono, coefficient): &(Mono, Rat)| {
        let factors = mono.degree() as usize + usize::from(mono.is_one() || !coefficient.abs().is_one());
        factors + usize::from(factors > 1)
    };
    poly.terms().iter().map(of_term).sum::<usize>() + usize::from(poly.size() > 1)
}

#[derive(Default)]
pub struct Abbreviations {
    /// The polynomials of atoms that are written as a product, with their factors and multiplicities.
    pub factored: FxHashMap<Prim, Vec<(Prim, u32)>>,
    /// The polynomials that get a name, in the order of their first use. They have no bound variable.
    pub named: Vec<Prim>,
}

impl Abbreviations {
    pub fn of(formula: &Formula, budget: &Budget) -> Abbreviations {
        let mut abbreviations = Abbreviations::default();
        if formula.size() > MAX_ATOMS {
            return abbreviations;
        }
        for poly in formula.polys().into_iter().filter(|poly| poly.size() > 1) {
            let factors = poly.factors(budget);
            // The operator and the zero on the other side count too.
            let length = 2 + factors.iter().map(|(factor, power)| symbols(factor) * *power as usize).sum::<usize>();
            if length < symbols(&poly) {
                abbreviations.factored.insert(poly, factors);
            }
        }
        let bound = formula.bound_vars();
        let mut uses: FxHashMap<Prim, u32> = FxHashMap::default();
        let mut open = vec![formula];
        while let Some(next) = open.pop() {
            open.extend(next.children().iter().rev());
            let Some(atom) = next.as_atom() else { continue };
            let whole = [(atom.poly.clone(), 1)];
            for (factor, power) in abbreviations.factored.get(&atom.poly).map_or(&whole[..], Vec::as_slice) {
                if symbols(factor) >= LEAST_NAMED && !factor.vars().iter().any(|var| bound.contains(var)) {
                    let count = uses.entry(factor.clone()).or_default();
                    abbreviations.named.extend((*count == 0).then(|| factor.clone()));
                    *count += power;
                }
            }
        }
        abbreviations.named.retain(|poly| uses[poly] > 1);
        abbreviations
    }
}
