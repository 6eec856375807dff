//! Refutes the univariate facts on one variable by a sign table, which is verified with Sturm sequences.

use super::first_and_rest;
use crate::checker::facts::Facts;
use crate::checker::formula::{Node, TRUE};
use crate::checker::poly::{Poly, gcd, words};
use crate::checker::proof::Proof;
use crate::checker::sexp::Sexp;
use crate::checker::signs::Signs;
use crate::checker::work::{ITEM, charge};
use crate::checker::{Checked, require};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// Integer coefficients, the constant first. The last is not zero.
type Dense = Vec<BigInt>;

/// A polynomial that is not zero, with its Sturm sequence.
struct Sequence(Vec<Dense>);

fn dense(poly: &Poly) -> Checked<Dense> {
    let mut coefficients = vec![];
    for (mono, coefficient) in poly.terms() {
        let exponent = mono.first().map_or(0, |power| power.1 as usize);
        charge(exponent, ITEM)?;
        coefficients.resize(coefficients.len().max(exponent + 1), BigInt::zero());
        coefficients[exponent] = coefficient.clone();
    }
    Ok(coefficients)
}

/// A positive multiple of the remainder.
fn remainder(dividend: &Dense, divisor: &Dense) -> Checked<Dense> {
    let mut rest = dividend.clone();
    let Some((leading, tail)) = divisor.split_last() else { return Ok(rest) };
    while let Some(top) = rest.last().filter(|top| rest.len() > tail.len() || top.is_zero()).cloned() {
        rest.pop();
        if !top.is_zero() {
            charge(rest.iter().chain(divisor).map(words).sum(), words(leading) + words(&top) + ITEM)?;
            let top = top * leading.signum();
            rest.iter_mut().for_each(|own| *own *= leading.abs());
            rest.iter_mut().rev().zip(tail.iter().rev()).for_each(|(own, other)| *own -= &top * other);
        }
    }
    let common = gcd(&rest)?;
    Ok(rest.iter().map(|own| own / &common).collect())
}

/// The signed remainder sequence of two polynomials. Its last member is their greatest common divisor.
fn remainders(mut first: Dense, mut second: Dense) -> Checked<Vec<Dense>> {
    let mut all = vec![];
    while !second.is_empty() {
        let next = remainder(&first, &second)?.iter().map(|own| -own).collect();
        all.push(first);
        first = std::mem::replace(&mut second, next);
    }
    all.push(first);
    Ok(all)
}

fn sign_at(poly: &Dense, point: &BigRational) -> Checked<Signs> {
    let mut value = BigInt::zero();
    let mut power = BigInt::one();
    for coefficient in poly.iter().rev() {
        charge(words(&value) + words(&power), words(point.numer()) + words(point.denom()) + words(coefficient) + ITEM)?;
        value = value * point.numer() + coefficient * &power;
        power *= point.denom();
    }
    Ok(Signs::of(&value))
}

fn changes(signs: impl Iterator<Item = Signs>) -> usize {
    let strict: Vec<Signs> = signs.filter(|&sign| sign != Signs::EQ).collect();
    strict.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

impl Sequence {
    fn of(poly: Dense) -> Checked<Sequence> {
        debug_assert!(poly.last().is_some_and(|leading| !leading.is_zero()));
        let derivative = poly.iter().enumerate().skip(1).map(|(exponent, own)| own * exponent).collect();
        remainders(poly, derivative).map(Sequence)
    }

    fn changes_at(&self, point: &BigRational) -> Checked<usize> {
        Ok(changes(self.0.iter().map(|poly| sign_at(poly, point)).collect::<Checked<Vec<_>>>()?.into_iter()))
    }

    /// The number of distinct roots between two points that are no roots.
    fn roots(&self, [low, high]: [&BigRational; 2]) -> Checked<usize> {
        Ok(self.changes_at(low)? - self.changes_at(high)?)
    }

    fn all_roots(&self) -> usize {
        let far = |side: Signs| {
            let leading = |poly: &Dense| Signs::of(&poly[poly.len() - 1]).times(side.power(poly.len() as u32 - 1));
            changes(self.0.iter().map(leading))
        };
        far(Signs::LT) - far(Signs::GT)
    }
}

/// Requires that the polynomials together have at most one distinct root between two points, and returns whether some
/// fact is false at that root. Without a root, it returns whether some fact is false on the whole interval.
fn is_root_excluded(rows: &[(Sequence, Signs)], ends: [&BigRational; 2]) -> Checked<bool> {
    let mut common: Dense = vec![];
    let mut is_excluded = false;
    for (sequence, allowed) in rows {
        let poly = &sequence.0[0];
        let roots = sequence.roots(ends)?;
        require(roots <= 1, "two roots lie between neighbouring points")?;
        if roots == 1 {
            common = remainders(poly.clone(), common)?.pop().unwrap_or_default();
            require(Sequence::of(common.clone())?.roots(ends)? == 1, "two roots lie between neighbouring points")?;
        }
        is_excluded |= !allowed.meets(if roots == 1 { Signs::EQ } else { sign_at(poly, ends[0])? });
    }
    Ok(is_excluded)
}

/// `table VARIABLE NUMBER...`: the numbers ascend, and each open interval that the roots delimit contains one of them.
/// Some fact must be false at each number and at each root.
pub fn table<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let (var, points) = first_and_rest(args)?;
    let var = proof.terms.variable(var)?;
    let points = points.iter().map(|&point| proof.terms.constant(point)).collect::<Checked<Vec<_>>>()?;
    let mut rows = vec![];
    for fact in facts.all() {
        if let Node::Poly(poly) = &*proof.terms.formulas.node(fact.node)
            && poly.vars().all(|own| own == var)
        {
            rows.push((Sequence::of(dense(poly)?)?, fact.signs));
        }
    }
    for point in &points {
        let signs = rows.iter().map(|row| sign_at(&row.0.0[0], point)).collect::<Checked<Vec<_>>>()?;
        require(!signs.contains(&Signs::EQ), "a point is a root")?;
        require(signs.iter().zip(&rows).any(|(sign, row)| !sign.meets(row.1)), "all atoms hold at a point")?;
    }
    for pair in points.windows(2) {
        require(pair[0].numer() * pair[1].denom() < pair[1].numer() * pair[0].denom(), "the points do not ascend")?;
        require(is_root_excluded(&rows, [&pair[0], &pair[1]])?, "all atoms hold at a root")?;
    }
    let (first, last) = points.first().zip(points.last()).ok_or("expected a point")?;
    for (sequence, _) in &rows {
        require(sequence.roots([first, last])? == sequence.all_roots(), "a root lies beyond the points")?;
    }
    facts.add(!TRUE);
    Ok(())
}
