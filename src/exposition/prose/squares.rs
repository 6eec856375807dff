//! Writes a nonnegative polynomial with few squares and small coefficients.
//!
//! The Gram matrix of a proof comes from an interior-point method. So it has the greatest rank that is possible, and its
//! `LDLᵀ` decomposition has long fractions. An exact linear program over a list of simple squares often finds a much
//! shorter sum for the same polynomial.

use super::addends::{Addend, Base, collected, expanded, length};
use super::signs::KnownSigns;
use crate::algebra::{LinearProgram, Mono, Poly, Rat, Side, Vector, integral_scale};
use crate::budget::work::{Work, units};
use crate::budget::{Budget, Limited};
use crate::formula::{Prim, Signs};
use std::collections::BTreeMap;

/// The work for one linear program, which either ends soon or stalls, and the most squares that it chooses from.
const PROGRAM_WORK: Work = units(60_000);
const MAX_CANDIDATES: usize = 900;
/// The most terms of a polynomial that is factored or decomposed anew.
const MAX_TERMS: usize = 80;
/// Up to this order, the roots of the candidates are combinations of three elements of a Gram basis, and not only two.
const MAX_ORDER_FOR_TRIPLES: usize = 7;

/// The basis of a Gram matrix, and the monomial by which its quadratic form is multiplied.
pub type WeightedBasis = (Mono, Vec<Poly>);

/// A nonzero polynomial as a product of its factors.
fn factored(poly: &Poly, hypotheses: &KnownSigns, budget: &Budget) -> Addend {
    if poly.size() == 1 || poly.size() > MAX_TERMS || hypotheses.stated(poly) != Signs::ANY {
        return hypotheses.leaf(poly);
    }
    let factors = Prim::new(poly.clone()).0.factors(budget);
    let leading = factors.iter().fold(Rat::ONE, |all, (own, exponent)| &all * &own.terms()[0].1.pow(*exponent));
    let scale = Addend::number(&poly.terms()[0].1 / &leading);
    factors.iter().fold(scale, |product, (own, exponent)| product.times(&hypotheses.leaf(own).power(*exponent)))
}

/// The square of a nonzero polynomial, with the root in factors if that is shorter.
fn square(root: &Poly, hypotheses: &KnownSigns, budget: &Budget) -> Addend {
    let [whole, parts] = [hypotheses.leaf(root), factored(root, hypotheses, budget)].map(|own| own.power(2));
    if length(std::slice::from_ref(&parts)) <= length(std::slice::from_ref(&whole)) { parts } else { whole }
}

/// The `LDLᵀ` decomposition of the quadratic form of a positive semidefinite matrix, which is given by its lower
/// triangle. Each pivot is the one that gives the shortest square.
pub fn decomposed(
    basis: &[Poly],
    lower: &[Vec<Rat>],
    hypotheses: &KnownSigns,
    budget: &Budget,
) -> Limited<Vec<Addend>> {
    let order = basis.len();
    let mut matrix: Vec<Vec<Rat>> =
        (0..order).map(|i| (0..order).map(|j| lower[i.max(j)][i.min(j)].clone()).collect()).collect();
    let mut squares = vec![];
    loop {
        budget.check()?;
        let root =
            |row: &[Rat]| row.iter().zip(basis).fold(Poly::zero(), |sum, (entry, own)| sum.add_scaled(entry, own));
        let cost = |&at: &usize| {
            let root = root(&matrix[at]).primitive().0;
            root.terms().iter().map(|term| 4 + term.1.bits()).sum::<usize>()
        };
        let Some(at) = (0..order).filter(|&at| !matrix[at][at].is_zero()).min_by_key(cost) else { return Ok(squares) };
        let row = matrix[at].clone();
        let root = root(&row);
        if !root.is_zero() {
            squares.push(square(&root, hypotheses, budget).scaled(&row[at].recip()));
        }
        for (own, factor) in matrix.iter_mut().zip(&row) {
            let factor = factor / &row[at];
            own.iter_mut().zip(&row).for_each(|(entry, other)| *entry = &*entry - &(&factor * other));
        }
    }
}

/// The products `m·(x ± y)²` of monomials whose three terms all occur in the polynomial, as `m` and the root.
fn binomials(poly: &Poly, hypotheses: &KnownSigns) -> Vec<(Mono, Poly)> {
    let mut found = vec![];
    for (at, (first, _)) in poly.terms().iter().enumerate() {
        for (second, _) in &poly.terms()[..at] {
            let common = first.gcd(second);
            let half = |mono: &Mono| {
                let rest = mono.over(&common).filter(|rest| rest.powers().iter().all(|own| own.1 % 2 == 0))?;
                Some(rest.map_exponents(|_, exponent| exponent / 2))
            };
            let (Some(x), Some(y)) = (half(first), half(second)) else { continue };
            let middle = common.times(&x).times(&y);
            if hypotheses.of_mono(&common).implies(Signs::GE) && poly.coefficient(&middle).is_some() {
                let signs = if hypotheses.of_mono(&middle).implies(Signs::GE) { &[-1][..] } else { &[-1, 1] };
                let root = |&sign: &i32| Poly::from_terms([(x.clone(), Rat::ONE), (y.clone(), sign.into())]);
                found.extend(signs.iter().map(|sign| (common.clone(), root(sign))));
            }
        }
    }
    found
}

/// The elements of the bases, and their sums and differences of up to `most` elements, each with its weight.
fn combinations(bases: &[WeightedBasis], most: usize) -> Vec<(Mono, Poly)> {
    let mut found = vec![];
    for (weight, basis) in bases {
        let most = if basis.len() > MAX_ORDER_FOR_TRIPLES { most.min(2) } else { most };
        let mut sums: Vec<(usize, Poly)> = vec![];
        for element in basis {
            let short = sums.iter().filter(|own| own.0 < most);
            let longer: Vec<_> =
                short.flat_map(|(count, sum)| [(count + 1, sum + element), (count + 1, sum - element)]).collect();
            sums.push((1, element.clone()));
            sums.extend(longer);
        }
        found.extend(sums.into_iter().filter(|own| !own.1.is_zero()).map(|own| (weight.clone(), own.1)));
    }
    found
}

/// Writes the polynomial as a nonnegative combination of the weighted squares and of nonnegative monomials.
fn combined(poly: &Poly, candidates: &[(Mono, Poly)], hypotheses: &KnownSigns, budget: &Budget) -> Option<Vec<Addend>> {
    if candidates.is_empty() || candidates.len() > MAX_CANDIDATES {
        return None;
    }
    let mut rows: BTreeMap<Mono, Vector> = poly.terms().iter().map(|term| (term.0.clone(), vec![])).collect();
    for (unknown, (weight, root)) in candidates.iter().enumerate() {
        for (mono, coefficient) in root.checked_pow(2).ok()?.times_term(weight, &Rat::ONE).into_terms() {
            rows.entry(mono).or_default().push((unknown, coefficient));
        }
    }
    let mut program = LinearProgram::new(candidates.len());
    for (mono, row) in rows {
        let has_slack = hypotheses.of_mono(&mono).implies(Signs::GE);
        let sides = if has_slack { &[Side::Upper][..] } else { &[Side::Lower, Side::Upper] };
        program.require(row, sides, poly.coefficient(&mono).unwrap_or(&Rat::ZERO));
    }
    let values = program.solve(&budget.with_work(PROGRAM_WORK)).ok()??;
    let used = candidates.iter().zip(values).filter(|own| !own.1.is_zero());
    let addend = |((weight, root), value): (&(Mono, Poly), Rat)| {
        square(root, hypotheses, budget).times(&Addend::term(weight.clone(), value))
    };
    let mut sum: Vec<Addend> = used.map(addend).collect();
    let rest = poly - &expanded(&sum).ok()?;
    sum.extend(rest.into_terms().into_iter().map(|(mono, scale)| Addend::term(mono, scale)));
    Some(sum)
}

/// The factors of a polynomial, each as a sum of squares of binomials if its sign is not evident and it is such a sum.
fn factored_with_squares(poly: &Poly, hypotheses: &KnownSigns, budget: &Budget) -> Addend {
    let mut product = factored(poly, hypotheses, budget);
    for (base, _) in product.factors.iter_mut().filter(|own| own.1 == 1) {
        if let Base::Poly(factor) = base
            && factor.degree() < poly.degree()
            && !hypotheses.termwise(factor).implies(Signs::GE)
            && let Some(sum) = combined(factor, &binomials(factor, hypotheses), hypotheses, budget)
        {
            let scale = integral_scale(sum.iter().map(|own| &own.scale)).abs();
            product.scale = &product.scale / &scale;
            *base = Base::Sum(collected(sum.iter().map(|own| own.scaled(&scale)).collect()));
        }
    }
    product
}

/// The shortest sum that is found for the same polynomial as `sum`, among those whose signs are at least as narrow.
/// `sum` must not be negative, and the only hypotheses in it must be the signs of variables.
pub fn shortened(
    sum: Vec<Addend>,
    bases: &[WeightedBasis],
    hypotheses: &KnownSigns,
    budget: &Budget,
) -> Limited<Vec<Addend>> {
    let (poly, signs) = (expanded(&sum)?, hypotheses.of_sum(&sum));
    let is_plain = |own: &Addend| own.leaves().iter().all(|base| matches!(base, Base::Poly(poly) if poly.size() <= 2));
    if poly.is_zero() || poly.size() > MAX_TERMS || (sum.len() <= 1 && sum.iter().all(is_plain)) {
        return Ok(collected(sum));
    }
    let binomials = binomials(&poly, hypotheses);
    let mut lists = vec![binomials.clone()];
    if !bases.is_empty() {
        lists.extend((1..=3).map(|most| combinations(bases, most)));
        lists.push([binomials, combinations(bases, 2)].concat());
    }
    let mut found = vec![vec![factored_with_squares(&poly, hypotheses, budget)]];
    // A vertex of the program may have no constant term left, which a positive sum needs. So half of it is kept back.
    let margin = &poly.constant_term() / &Rat::from(2);
    let reduced = (signs == Signs::GT && margin.sign() > 0).then(|| &poly - &Poly::constant(margin.clone()));
    for list in &mut lists {
        let with_margin = reduced.as_ref().and_then(|reduced| combined(reduced, list, hypotheses, budget));
        found.extend(with_margin.map(|sum| [sum, vec![Addend::number(margin.clone())]].concat()));
        found.extend(combined(&poly, list, hypotheses, budget));
        // The simplex method ends at another vertex if the unknowns come in another order.
        list.reverse();
        found.extend(combined(&poly, list, hypotheses, budget));
    }
    found.retain(|own| hypotheses.of_sum(own).implies(signs));
    Ok(found.into_iter().chain([sum]).map(collected).min_by_key(|own| length(own)).unwrap_or_default())
}
