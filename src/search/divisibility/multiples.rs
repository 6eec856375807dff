//! A multiple of `m` that lies strictly between `−m` and `m` is zero.
//!
//! Each atom is divided by each *modulus* `m`, as `k·m + rest`. If the rests of two atoms cancel, their sum or
//! difference bounds a multiple `(k₁ ± k₂)·m`. For example, the remainders `x − q·m` and `x + a·m − r·m` differ by
//! `(r − q − a)·m`.
//!
//! For such a *cofactor* `k`, the lemmas are the rule of signs for `(k − 1)·m`, `k·m` and `(k + 1)·m`, as in
//! `k ≥ 1 ∧ m ≥ 0 ⇒ k·m ≥ m`. They hold over the reals, whatever the sign of `m` is. The linear search knows that `k`
//! is an integer, and so concludes `k = 0` from `−m < k·m < m`.

use super::MAX_TERMS;
use crate::algebra::{Mono, Poly, Rat};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Signs};
use crate::search::lemmas::{Lemma, wrong_sign};
use crate::search::values::Values;
use std::collections::{BTreeMap, BTreeSet};

/// The most moduli, and the most terms in one.
const MAX_MODULI: usize = 12;
const MAX_MODULUS_TERMS: usize = 4;
/// The most cofactors of which all pairs are tried.
const MAX_PAIRED: usize = 10;
/// The most products of an atom and a modulus that are treated as atoms.
const MAX_PRODUCTS: usize = 48;
/// The most lemmas against one model. Each makes the linear programs larger.
const MAX_LEMMAS: usize = 12;

/// Whether two atoms confine a polynomial to an interval as long as a modulus, as `0 ≤ r` and `r < m` do.
pub fn has_remainder(atoms: &[&Atom], budget: &Budget) -> Limited<bool> {
    let polys: Vec<Poly> = atoms.iter().map(|atom| atom.poly.poly().clone()).collect();
    let lengths: BTreeSet<Poly> = moduli(&polys).iter().map(|own| own.without_constant().primitive().0).collect();
    let side = |signs: Signs| atoms.iter().filter(move |atom| atom.signs.implies(signs));
    let nonnegative = side(Signs::GE).map(|atom| atom.poly.without_constant());
    let nonnegative: Vec<Poly> =
        nonnegative.chain(side(Signs::LE).map(|atom| -&atom.poly.without_constant())).collect();
    for (first, second) in pairs(&nonnegative) {
        budget.check()?;
        let sum = first + second;
        if sum.size() <= MAX_MODULUS_TERMS && lengths.contains(&sum.primitive().0) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The lemmas for the multiples in single polynomials, and in pairs whose rests cancel.
pub fn in_atoms(polys: &[Poly], point: &Values, budget: &Budget) -> Limited<Vec<Lemma>> {
    let mut candidates = vec![];
    for modulus in moduli(polys) {
        let cofactors = cancelling(polys, &modulus, budget)?;
        candidates.extend(cofactors.into_iter().map(|cofactor| (cofactor, modulus.clone())));
    }
    violated(candidates, point, budget)
}

/// The lemmas that need more than two atoms.
///
/// The atoms are first multiplied by the moduli. For `(x div c) div d = x div (c·d)`, the bounds on `q₁ − q₂·d` times
/// `c` make `x − q₂·c·d` a remainder. Last come pairs whose rests do not cancel, since other atoms may bound those rests.
pub fn in_products(polys: &[Poly], point: &Values, budget: &Budget) -> Limited<Vec<Lemma>> {
    let moduli = moduli(polys);
    let known: BTreeSet<&Mono> = polys.iter().flat_map(Poly::terms).map(|term| &term.0).collect();
    let mut products = vec![];
    for modulus in &moduli {
        for poly in polys.iter().filter(|poly| poly.size() * modulus.size() <= MAX_TERMS) {
            budget.check()?;
            let product = poly.checked_mul(modulus)?;
            let nonlinear = || product.terms().iter().filter(|term| term.0.degree() > 1);
            let new = nonlinear().filter(|term| !known.contains(&term.0)).count();
            if new < nonlinear().count() {
                products.push((new, product, poly, modulus));
            }
        }
    }
    products.sort_by_key(|(new, product, ..)| (*new, product.size()));
    products.truncate(MAX_PRODUCTS);
    let signs = products.iter().filter_map(|(_, _, poly, modulus)| wrong_sign(poly, modulus, point));
    let mut lemmas: Vec<Lemma> = signs.take(MAX_LEMMAS).collect();
    let mut candidates = vec![];
    for modulus in &moduli {
        let cofactors = polys.iter().map(|poly| divided(poly, modulus).0.without_constant());
        let cofactors = shortest(cofactors.filter(|cofactor| !cofactor.is_zero()).map(positive));
        candidates.extend(combinations(&cofactors).map(|cofactor| (cofactor, modulus.clone())));
    }
    let all: Vec<Poly> = polys.iter().cloned().chain(products.into_iter().map(|own| own.1)).collect();
    let mut close = vec![];
    for modulus in &moduli {
        close.extend(cancelling(&all, modulus, budget)?.into_iter().map(|cofactor| (cofactor, modulus.clone())));
    }
    lemmas.extend(violated(close, point, budget)?);
    if lemmas.is_empty() { violated(candidates, point, budget) } else { Ok(lemmas) }
}

/// The polynomials that multiply a variable in some atom, as a divisor multiplies its quotient. Those that do so most
/// often come first.
fn moduli(polys: &[Poly]) -> Vec<Poly> {
    let mut counts: BTreeMap<Poly, usize> = BTreeMap::new();
    for poly in polys.iter().filter(|poly| poly.degree() > 1) {
        for (var, _) in poly.degrees().into_iter().filter(|&(_, degree)| degree == 1) {
            let slope = poly.derivative(var);
            if !slope.is_constant() && slope.size() <= MAX_MODULUS_TERMS {
                *counts.entry(positive(slope)).or_default() += 1;
            }
        }
    }
    let mut moduli: Vec<(Poly, usize)> = counts.into_iter().collect();
    moduli.sort_by_key(|(modulus, count)| (std::cmp::Reverse(*count), modulus.size()));
    moduli.into_iter().take(MAX_MODULI).map(|(modulus, _)| modulus).collect()
}

fn is_negative(poly: &Poly) -> bool {
    poly.terms().first().is_some_and(|term| term.1.sign() < 0)
}

/// The polynomial or its negative, whichever has a positive leading coefficient.
fn positive(poly: Poly) -> Poly {
    if is_negative(&poly) { -&poly } else { poly }
}

/// A cofactor with integer coefficients and a rest, such that `poly = cofactor·modulus + rest`.
fn divided(poly: &Poly, modulus: &Poly) -> (Poly, Poly) {
    let (head, leading) = &modulus.terms()[0];
    let (mut cofactor, mut rest) = (vec![], poly.clone());
    let over = |(mono, coefficient): &(Mono, Rat)| Some((mono.over(head)?, coefficient / leading));
    while cofactor.len() < MAX_TERMS
        && let Some((mono, factor)) = rest.terms().iter().filter_map(over).find(|term| term.1.is_integer())
    {
        rest = &rest - &modulus.times_term(&mono, &factor);
        cofactor.push((mono, factor));
    }
    (Poly::from_terms(cofactor), rest)
}

/// The cofactors of the polynomials whose rest is constant, and of the differences of two with the same rest up to a
/// constant.
fn cancelling(polys: &[Poly], modulus: &Poly, budget: &Budget) -> Limited<BTreeSet<Poly>> {
    let mut by_rest: BTreeMap<Poly, Vec<Poly>> = BTreeMap::new();
    for poly in polys {
        budget.check()?;
        let (cofactor, rest) = divided(poly, modulus);
        let rest = rest.without_constant();
        let (cofactor, rest) = if is_negative(&rest) { (-&cofactor, -&rest) } else { (cofactor, rest) };
        by_rest.entry(rest).or_default().push(cofactor);
    }
    let mut found = BTreeSet::new();
    for (rest, cofactors) in by_rest {
        if rest.is_zero() {
            found.extend(cofactors.iter().cloned().map(positive));
        } else {
            let cofactors = shortest(cofactors.into_iter());
            found.extend(pairs(&cofactors).map(|(first, second)| positive(first - second)));
        }
    }
    found.retain(|cofactor| !cofactor.is_constant());
    Ok(found)
}

fn shortest(cofactors: impl Iterator<Item = Poly>) -> Vec<Poly> {
    let mut cofactors: Vec<Poly> = cofactors.collect::<BTreeSet<_>>().into_iter().collect();
    cofactors.sort_by_key(|cofactor| cofactor.size() - usize::from(!cofactor.constant_term().is_zero()));
    cofactors.truncate(MAX_PAIRED);
    cofactors
}

fn pairs(polys: &[Poly]) -> impl Iterator<Item = (&Poly, &Poly)> {
    polys.iter().enumerate().flat_map(|(at, first)| polys[..at].iter().map(move |second| (first, second)))
}

/// The polynomials, and their sums and differences.
fn combinations(polys: &[Poly]) -> impl Iterator<Item = Poly> {
    polys.iter().cloned().chain(pairs(polys).flat_map(|(first, second)| [first - second, first + second]))
}

/// The lemmas that are false at the point, for the smallest pairs of a cofactor and a modulus.
fn violated(mut candidates: Vec<(Poly, Poly)>, point: &Values, budget: &Budget) -> Limited<Vec<Lemma>> {
    candidates.sort_by_key(|(cofactor, modulus)| cofactor.size() * modulus.size());
    let mut lemmas: Vec<Lemma> = vec![];
    for (cofactor, modulus) in candidates {
        budget.check()?;
        // The lemma for the nearest of −1, 0 and 1 implies the other two.
        let nearest = Poly::constant(point.of(&cofactor).sign());
        let lemma = wrong_sign(&(&cofactor - &nearest), &modulus, point);
        lemmas.extend(lemma.filter(|lemma| lemmas.iter().all(|known| known.formula != lemma.formula)));
        if lemmas.len() == MAX_LEMMAS {
            break;
        }
    }
    Ok(lemmas)
}
