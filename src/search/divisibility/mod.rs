//! Lemmas on the products of integers, which incremental linearisation adds to its lemmas on the products of reals.
//!
//! A model of the linear abstraction gives each monomial a whole value of its own. The lemmas here exclude such a model
//! by divisibility. `multiples` finds the multiples of a polynomial in the atoms, `equations` rewrites the atoms so
//! that more multiples show, and `residues` refutes equations modulo a number.
//!
//! Every lemma holds at all integer points, so the choice of atoms and moduli cannot make an answer wrong.

mod equations;
mod multiples;
mod residues;
#[cfg(test)]
mod tests;

use super::lemmas::Lemma;
use super::proof_log::Justification;
use super::values::Values;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited, unless_given_up};
use crate::formula::{Atom, Formula, Signs};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// The most atoms that are looked at, and the most terms in one. The work is quadratic in the number of atoms.
const MAX_ATOMS: usize = 64;
const MAX_TERMS: usize = 32;
/// A polynomial whose bounds are at most so far apart is treated value by value, as the remainder by a small number.
const MAX_WIDTH: i64 = 256;

/// Given: `point` is a model of the linear abstraction that satisfies `cube`, and is whole on the `integers`.
///
/// Result: clauses that hold whenever those variables are integers, and that are false at `point`. Their
/// justifications are complete only with `is_proving`.
pub fn violated_at(
    cube: &[Formula],
    integers: &FxHashSet<Var>,
    point: &Values,
    is_proving: bool,
    budget: &Budget,
) -> Limited<Vec<(Formula, Justification)>> {
    let atoms = near_products(cube, integers);
    let mut polys: Vec<Poly> = atoms.iter().map(|atom| atom.poly.poly().clone()).collect();
    let (mut zeros, mut pinned) = (vec![], vec![]);
    let mut has_remainder = multiples::has_remainder(&atoms, budget)?;
    for (form, width) in widths(&atoms) {
        has_remainder |= form.degree() > 1 && !width.is_zero();
        let value = point.of(&form);
        if value.is_integer() && width <= Rat::from(MAX_WIDTH) {
            let zero = &form - &Poly::constant(value);
            zeros.extend(width.is_zero().then(|| zero.clone()));
            pinned.push(zero);
        }
    }
    let conflict = residues::conflict(pinned, budget)?;
    let mut lemmas = Vec::from_iter(conflict.map(|(clause, modulus)| (clause, Justification::Residues(modulus))));
    let products = |found: Vec<Lemma>| found.into_iter().map(|own| (own.formula, Justification::Product(own.factors)));
    // Without a remainder, the other lemmas seldom help, and they delay the search for a model.
    if !has_remainder {
        return Ok(lemmas);
    }
    lemmas.extend(products(multiples::in_atoms(&polys, point, budget)?));
    if lemmas.is_empty() && !zeros.is_empty() {
        let rewritten = unless_given_up(equations::rewritten(&zeros, &polys, point, is_proving, budget))?;
        if let Some((images, identities)) = rewritten.filter(|(images, _)| !images.is_empty()) {
            polys.extend(images);
            lemmas = identities;
            lemmas.extend(products(multiples::in_atoms(&polys, point, budget)?));
        }
    }
    if lemmas.is_empty() {
        lemmas.extend(products(multiples::in_products(&polys, point, budget)?));
    }
    debug_assert!(lemmas.iter().all(|lemma| lemma.0.as_const().is_none()));
    Ok(lemmas)
}

/// A clause that denies some equations of the cube, if they have no solution modulo a small number. It needs no point
/// that is whole on the integers.
pub fn against_equations(
    cube: &[Formula],
    integers: &FxHashSet<Var>,
    budget: &Budget,
) -> Limited<Option<(Formula, Justification)>> {
    let equations = near_products(cube, integers).into_iter().filter(|atom| atom.signs == Signs::EQ);
    let conflict = residues::conflict(equations.map(|atom| atom.poly.poly().clone()).collect(), budget)?;
    Ok(conflict.map(|(clause, modulus)| (clause, Justification::Residues(modulus))))
}

/// The atoms over the integers that are nonlinear, and then those that share a variable with a nonlinear one.
fn near_products<'a>(cube: &'a [Formula], integers: &FxHashSet<Var>) -> Vec<&'a Atom> {
    let is_whole =
        |atom: &&Atom| atom.poly.size() <= MAX_TERMS && atom.poly.vars().iter().all(|v| integers.contains(v));
    let (mut atoms, linear): (Vec<&Atom>, Vec<&Atom>) =
        cube.iter().filter_map(Formula::as_atom).filter(is_whole).partition(|atom| atom.poly.degree() > 1);
    atoms.truncate(MAX_ATOMS);
    let vars: FxHashSet<Var> = atoms.iter().flat_map(|atom| atom.poly.vars()).copied().collect();
    atoms.extend(linear.into_iter().filter(|atom| atom.poly.vars().iter().any(|var| vars.contains(var))));
    atoms.truncate(MAX_ATOMS);
    atoms
}

/// The polynomials without a constant term that the atoms bound on both sides, with the distance between the bounds.
fn widths(atoms: &[&Atom]) -> Vec<(Poly, Rat)> {
    let mut ranges: BTreeMap<Poly, (Option<Rat>, Option<Rat>)> = BTreeMap::new();
    for atom in atoms {
        let (low, high) = ranges.entry(atom.poly.without_constant()).or_default();
        let bound = -&atom.poly.constant_term();
        if atom.signs.implies(Signs::GE) {
            *low = low.take().max(Some(bound.clone()));
        }
        if atom.signs.implies(Signs::LE) {
            *high = high.take().into_iter().chain([bound]).min();
        }
    }
    ranges.into_iter().filter_map(|(form, (low, high))| Some((form, &high? - &low?))).collect()
}
