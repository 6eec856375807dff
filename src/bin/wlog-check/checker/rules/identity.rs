//! Positivstellensatz refutations: an expression expands to a constant whose sign the signs of its parts exclude.

use super::{exactly, first_and_rest};
use crate::checker::facts::Facts;
use crate::checker::formula::{MAX_DEPTH, TRUE};
use crate::checker::poly::{Poly, gcd, words};
use crate::checker::proof::Proof;
use crate::checker::sexp::Sexp;
use crate::checker::signs::Signs;
use crate::checker::terms::Terms;
use crate::checker::work::{ITEM, charge};
use crate::checker::{Checked, require};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// An expanded subexpression. Wherever the facts hold, the sign of the polynomial is one of `signs`.
struct Part {
    poly: Poly,
    signs: Signs,
}

impl Part {
    fn one() -> Part {
        Part { poly: Poly::integer(1), signs: Signs::GT }
    }

    fn times(&self, other: &Part) -> Checked<Part> {
        Ok(Part { poly: self.poly.times(&other.poly)?, signs: self.signs.times(other.signs) })
    }

    fn power(&self, exponent: u32) -> Checked<Part> {
        Ok(Part { poly: self.poly.power(exponent)?, signs: self.signs.power(exponent) })
    }
}

/// Clears denominators. Returns the numbers times their least common denominator, and that denominator.
fn whole(numbers: &[BigRational]) -> Checked<(Vec<BigInt>, BigInt)> {
    let mut scale = BigInt::one();
    for number in numbers {
        scale *= number.denom() / gcd([number.denom(), &scale])?;
    }
    numbers.iter().try_for_each(|number| charge(words(number.numer()) + words(number.denom()), words(&scale)))?;
    Ok((numbers.iter().map(|number| number.numer() * (&scale / number.denom())).collect(), scale))
}

/// The rank of a symmetric matrix, by Bareiss elimination on its lower triangle. It fails unless the matrix is positive
/// semidefinite.
fn semidefinite_rank(mut rows: Vec<Vec<BigInt>>) -> Checked<usize> {
    debug_assert!(rows.iter().enumerate().all(|(at, row)| row.len() == at + 1));
    let mut rank = 0;
    let mut previous = BigInt::one();
    while let Some(mut last) = rows.pop() {
        let pivot = last.pop().unwrap_or_default();
        if pivot.is_zero() && last.iter().all(BigInt::is_zero) {
            continue;
        }
        require(pivot.is_positive(), "a Gram matrix is not positive semidefinite")?;
        for (row, factor) in rows.iter_mut().zip(&last) {
            for (entry, other) in row.iter_mut().zip(&last) {
                charge(words(entry) + words(factor) + 8, words(&pivot) + words(other) + words(&previous) + 8)?;
                *entry = (&*entry * &pivot - factor * other) / &previous;
            }
        }
        previous = pivot;
        rank += 1;
    }
    Ok(rank)
}

struct Evaluator<'p, 'a> {
    terms: &'p mut Terms<'a>,
    facts: &'p Facts,
}

impl<'a> Evaluator<'_, 'a> {
    fn all(&mut self, expressions: &[Sexp<'a>], depth: usize) -> Checked<Vec<Part>> {
        expressions.iter().map(|&expression| self.part(expression, depth + 1)).collect()
    }

    fn part(&mut self, expression: Sexp<'a>, depth: usize) -> Checked<Part> {
        require(depth < MAX_DEPTH / 100, "an identity is too deep")?;
        let args: Vec<Sexp> = expression.items().skip(1).collect();
        match (expression.head(), &args[..]) {
            (Some(b"+"), _) => {
                let parts = self.all(&args, depth)?;
                let signs = parts.iter().fold(Signs::EQ, |signs, part| signs.plus(part.signs));
                Ok(Part { poly: Poly::sum(parts.iter().map(|part| &part.poly))?, signs })
            }
            (Some(b"*"), _) => {
                self.all(&args, depth)?.iter().try_fold(Part::one(), |product, next| product.times(next))
            }
            (Some(b"^"), &[base, exponent]) => self.part(base, depth + 1)?.power(exponent.count()? as u32),
            (Some(b"gram"), [roots, rows @ ..]) => {
                self.all(&roots.list()?, depth).and_then(|all| self.gram(&all, rows))
            }
            (Some(b"mean"), [bases, rest @ ..]) => {
                self.all(&bases.list()?, depth).and_then(|all| self.mean(&all, rest))
            }
            _ => {
                let poly = self.terms.real(expression)?.power(1)?;
                Ok(Part { signs: self.facts.of_poly(&poly, &mut self.terms.formulas)?, poly })
            }
        }
    }

    /// `(gram (ROOT...) ROW...)` is the quadratic form of a symmetric matrix, whose rows are given up to the diagonal.
    fn gram(&mut self, roots: &[Part], rows: &[Sexp<'a>]) -> Checked<Part> {
        require(rows.len() == roots.len(), "a Gram matrix needs a row for each root")?;
        let mut entries = vec![];
        for (at, row) in rows.iter().enumerate() {
            require(row.items().count() == at + 1, "a row of a Gram matrix does not end at the diagonal")?;
            row.items().try_for_each(|entry| self.terms.constant(entry).map(|entry| entries.push(entry)))?;
        }
        let (entries, scale) = whole(&entries)?;
        let mut entries = entries.into_iter();
        let rows: Vec<Vec<BigInt>> = (1..=roots.len()).map(|length| entries.by_ref().take(length).collect()).collect();
        let mut products = vec![];
        for (i, root) in roots.iter().enumerate() {
            let term = |j: usize| roots[j].poly.times(&Poly::integer(&rows[i][j] * if i == j { 1 } else { 2 }));
            products.push(Poly::sum(&(0..=i).map(term).collect::<Checked<Vec<_>>>()?)?.times(&root.poly)?);
        }
        let is_definite = semidefinite_rank(rows)? == roots.len();
        let is_positive = is_definite && roots.iter().any(|root| !root.signs.meets(Signs::EQ));
        let signs = if is_positive { Signs::GT } else { Signs::GE };
        Ok(Part { poly: Poly::sum(&products)?.over(&scale.into())?, signs })
    }

    /// `(mean (BASE...) C (WEIGHT EXPONENT...)...)` is a weighted sum of nonnegative power products, plus `C` times
    /// their weighted geometric mean. By the AM-GM inequality it is nonnegative if the weights sum to at least |C|.
    fn mean(&mut self, bases: &[Part], rest: &[Sexp<'a>]) -> Checked<Part> {
        let (middle, rows) = first_and_rest(rest)?;
        let mut numbers = vec![self.terms.constant(middle)?];
        let mut exponents = vec![];
        for row in rows {
            let items = row.list()?;
            let (weight, own) = first_and_rest(&items)?;
            require(own.len() == bases.len(), "a term of a mean needs an exponent for each base")?;
            numbers.push(self.terms.constant(weight)?);
            exponents.push(own.iter().map(|exponent| Ok(exponent.count()? as u32)).collect::<Checked<Vec<_>>>()?);
        }
        let (numbers, scale) = whole(&numbers)?;
        let [middle, weights @ ..] = &numbers[..] else { return Err("expected a number".into()) };
        let total: BigInt = weights.iter().sum();
        require(!weights.is_empty() && weights.iter().all(BigInt::is_positive), "the weights are not positive")?;
        require(middle.abs() <= total, "the weights of a mean are too small")?;
        charge(bases.len() * weights.len(), ITEM + words(&total))?;
        let average = |at: usize| {
            let sum: BigInt = weights.iter().zip(&exponents).map(|(weight, own)| weight * own[at]).sum();
            (&sum / &total).to_u32().filter(|_| (&sum % &total).is_zero()).ok_or("the geometric mean is no polynomial")
        };
        let term = |weight: &BigInt, exponents: &[u32]| {
            let first = Part { poly: Poly::integer(weight.clone()), signs: Signs::of(weight) };
            bases.iter().zip(exponents).try_fold(first, |product, (base, &own)| product.times(&base.power(own)?))
        };
        let mut parts = weights.iter().zip(&exponents).map(|(w, own)| term(w, own)).collect::<Checked<Vec<_>>>()?;
        require(parts.iter().all(|part| part.signs.implies(Signs::GE)), "a term of a mean may be negative")?;
        parts.push(term(middle, &(0..bases.len()).map(average).collect::<Result<Vec<_>, _>>()?)?);
        Ok(Part { poly: Poly::sum(parts.iter().map(|part| &part.poly))?.over(&scale.into())?, signs: Signs::GE })
    }
}

/// `identity EXPRESSION`: for example, `(+ (^ x 2) (* (- 1) p))` with `p = x² + 1` expands to -1, which refutes
/// `p ≤ 0`.
pub fn identity<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [expression] = exactly(args)?;
    let Part { poly, signs } = Evaluator { terms: &mut proof.terms, facts }.part(expression, 0)?;
    let value = poly.as_constant().ok_or("the identity does not multiply out to a number")?;
    require(!signs.meets(Signs::of(value.numer())), "the signs in the identity allow its value")?;
    facts.add(!TRUE);
    Ok(())
}
