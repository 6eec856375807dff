//! Arranges the expression of an identity step as an equation to read.
//!
//! The expression expands to a number. The addends with one hypothesis, the *pivot*, go to the left side, and the others
//! go to the right side, which then is usually a sum of squares.

use super::addends::{Addend, Base, collected, expanded, length};
use super::names::Names;
use super::signs::{KnownSigns, mean_poly};
use super::squares::{WeightedBasis, decomposed, shortened};
use crate::algebra::{Mono, Poly, Rat, integral_scale};
use crate::budget::{Budget, Limited, Stop, work};
use crate::formula::{Prim, Signs};
use crate::proof::Expression;

/// A Gram matrix of a higher order is not decomposed. Its squares would fill pages.
const MAX_ORDER: usize = 21;
/// A fraction before an addend counts as so many further characters.
const COST_OF_FRACTION: usize = 8;

/// The identity `Σ left = Σ right`. Under the hypotheses, the sides cannot have the same sign.
pub struct Equation {
    pub left: Vec<Addend>,
    pub right: Vec<Addend>,
    pub pivot: Option<Prim>,
}

struct Flattener<'a> {
    names: &'a Names<'a>,
    hypotheses: &'a KnownSigns,
    bases: Vec<WeightedBasis>,
    budget: &'a Budget,
}

fn as_factor(mut sum: Vec<Addend>) -> Addend {
    if sum.len() == 1 { sum.remove(0) } else { Addend::of(Base::Sum(sum)) }
}

/// The basis of a Gram matrix, which may come after a square that has been split off to show that the sum is positive.
fn gram_basis(expression: &Expression) -> Option<&[Poly]> {
    match expression {
        Expression::Gram(basis, _) => Some(basis),
        Expression::Sum(parts) => gram_basis(parts.last()?),
        _ => None,
    }
}

impl Flattener<'_> {
    fn product(&mut self, parts: &[Expression]) -> Limited<Vec<Addend>> {
        let sums: Vec<Vec<Addend>> = parts.iter().map(|part| self.sum(part)).collect::<Limited<_>>()?;
        if sums.iter().any(Vec::is_empty) {
            return Ok(vec![]);
        }
        let is_term = |sum: &Vec<Addend>| matches!(&sum[..], [only] if only.factors.is_empty());
        let (terms, mut others): (Vec<_>, Vec<_>) = sums.into_iter().partition(is_term);
        let weight = terms.iter().fold(Addend::number(Rat::ONE), |all, own| all.times(&own[0]));
        if let [Expression::Poly(first), squares] = parts
            && let Some(basis) = gram_basis(squares)
            && let [(mono, _)] = first.terms()
        {
            self.bases.push((mono.clone(), basis.to_vec()));
        }
        if others.len() == 1 {
            return Ok(others.remove(0).into_iter().map(|own| own.times(&weight)).collect());
        }
        // A multiplier is written before the hypothesis that it multiplies.
        others.sort_by_key(|sum| sum.len() == 1);
        Ok(vec![others.into_iter().fold(weight, |all, own| all.times(&as_factor(own)))])
    }

    /// The addends of an expression whose variables all appear.
    fn sum(&mut self, expression: &Expression) -> Limited<Vec<Addend>> {
        self.budget.check()?;
        Ok(match expression {
            Expression::Poly(poly) if poly.is_zero() => vec![],
            Expression::Poly(poly) => vec![self.hypotheses.leaf(poly).in_written_form(self.names)],
            Expression::Sum(parts) => parts.iter().map(|part| self.sum(part)).collect::<Limited<Vec<_>>>()?.concat(),
            Expression::Product(parts) => self.product(parts)?,
            Expression::Power(_, 0) => vec![Addend::number(Rat::ONE)],
            Expression::Power(base, exponent) => match self.sum(base)? {
                base if base.is_empty() => base,
                base => vec![as_factor(base).power(*exponent)],
            },
            Expression::Gram(basis, _) if basis.len() > MAX_ORDER => return Err(Stop::TooLarge),
            Expression::Gram(basis, gram) => decomposed(basis, gram, self.hypotheses, self.budget)?,
            Expression::Mean(mean) => match mean_poly(mean).ok_or(Stop::TooLarge)? {
                poly if poly.size() <= 1 => self.sum(&poly.into())?,
                poly => {
                    let scale = poly.content().abs();
                    vec![Addend::of(Base::Mean(poly.scaled(&scale.recip()))).scaled(&scale)]
                }
            },
        })
    }
}

impl Equation {
    /// Arranges an expression whose variables all appear. `wanted` becomes the pivot if it is a factor of some addend.
    /// Otherwise the longest inequality does.
    pub fn of(
        expression: &Expression,
        wanted: Option<&Prim>,
        hypotheses: &KnownSigns,
        names: &Names,
        budget: &Budget,
    ) -> Limited<Equation> {
        let mut flattener = Flattener { names, hypotheses, bases: vec![], budget };
        let all = flattener.sum(expression)?;
        let value = expanded(&all)?.as_constant().ok_or(Stop::Incomplete)?;
        let occurs = |poly: &Prim| all.iter().any(|addend| addend.has(poly));
        let atoms = hypotheses.0.iter().filter(|atom| atom.poly.as_var().is_none() && occurs(&atom.poly));
        let longest = atoms.max_by_key(|atom| (atom.signs != Signs::EQ, atom.poly.size())).map(|atom| &atom.poly);
        let is_alone = |poly: &Prim| poly.as_var().is_none() || all.iter().filter(|own| own.has(poly)).count() == 1;
        let pivot = wanted.filter(|poly| occurs(poly) && is_alone(poly)).or(longest).cloned();
        let (left, rest): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|own| pivot.as_ref().is_some_and(|poly| own.has(poly)));
        let mut right: Vec<Addend> = rest.iter().map(|own| own.scaled(&(-1).into())).collect();
        right.extend((!value.is_zero()).then(|| Addend::number(value)));
        let mut equation = Equation { left, right, pivot };
        equation.orient(hypotheses);
        let is_free = |own: &Addend| {
            hypotheses.of_addend(own).implies(Signs::GE)
                && own
                    .leaves()
                    .iter()
                    .all(|base| !matches!(base, Base::Poly(poly) if hypotheses.stated(poly) != Signs::ANY))
        };
        let (free, multiples): (Vec<_>, Vec<_>) = equation.right.into_iter().partition(is_free);
        equation.right = [shortened(free, &flattener.bases, hypotheses, budget)?, collected(multiples)].concat();
        equation.left = collected(equation.left);
        equation.rescale();
        debug_assert!(work::holds(|| expanded(&equation.left) == expanded(&equation.right)));
        Ok(equation)
    }

    fn scale(&mut self, factor: &Rat) {
        self.left.iter_mut().chain(&mut self.right).for_each(|own| *own = own.scaled(factor));
    }

    /// Makes the right side nonnegative if it has one sign. The minus sign that this may leave on the left side goes
    /// into the pivot.
    fn orient(&mut self, hypotheses: &KnownSigns) {
        let signs = hypotheses.of_sum(&self.right);
        let has_one_sign = signs != Signs::EQ && (signs.implies(Signs::GE) || signs.implies(Signs::LE));
        let is_negative = |own: &Addend| own.scale.sign() < 0;
        if if has_one_sign { signs.implies(Signs::LE) } else { self.left.iter().all(is_negative) } {
            self.scale(&(-1).into());
        }
        let Some(pivot) = &self.pivot else { return };
        for Addend { scale, factors, .. } in self.left.iter_mut().filter(|own| is_negative(own)) {
            for (base, _) in factors.iter_mut().filter(|own| own.1 % 2 == 1) {
                if let Base::Poly(poly) = base
                    && Prim::new(poly.clone()).0 == *pivot
                {
                    (*poly, *scale) = (-&*poly, -&*scale);
                }
            }
        }
    }

    /// Multiplies both sides so that the first number is 1, or so that all numbers are whole, whichever is shorter.
    fn rescale(&mut self) {
        let all = || self.left.iter().chain(&self.right);
        let Some(first) = all().next() else { return };
        let factors = [first.scale.abs().recip(), integral_scale(all().map(|own| &own.scale))];
        let cost = |factor: &Rat| {
            let scaled: Vec<Addend> = all().map(|own| own.scaled(factor)).collect();
            length(&scaled) + COST_OF_FRACTION * scaled.iter().filter(|own| !own.scale.is_integer()).count()
        };
        let best = factors.into_iter().min_by_key(cost).unwrap_or(Rat::ONE);
        self.scale(&best);
    }

    /// Whether the left side is a number times the pivot.
    pub fn is_solved(&self) -> bool {
        let is_pivot =
            |mono: &Mono, factors: &[(Base, u32)]| matches!((mono.degree(), factors), (0, [(_, 1)]) | (1, []));
        matches!(&self.left[..], [only] if is_pivot(&only.mono, &only.factors))
    }

    /// Whether the hypotheses give the two sides different signs.
    pub fn is_impossible(&self, hypotheses: &KnownSigns) -> bool {
        hypotheses.of_sum(&self.left) & hypotheses.of_sum(&self.right) == Signs::NONE
    }

    /// Whether the signs of the sides make each addend on the right zero, although the factors that must then vanish
    /// have a linear combination that is not zero under the hypotheses. An example is `0 >= (x - 1)^2 + (x - 2)^2`.
    pub fn has_no_common_zero(&self, hypotheses: &KnownSigns) -> Limited<bool> {
        let is_nonnegative = |own: &Addend| hypotheses.of_addend(own).implies(Signs::GE);
        if !hypotheses.of_sum(&self.left).implies(Signs::LE) || !self.right.iter().all(is_nonnegative) {
            return Ok(false);
        }
        let is_nonzero = |poly: &Poly| !(hypotheses.stated(poly) & hypotheses.termwise(poly)).contains(0);
        // Gaussian elimination: no row has the first monomial of an earlier row.
        let mut rows: Vec<Poly> = vec![];
        let reduced = |rows: &[Poly], poly: Poly| {
            rows.iter().fold(poly, |rest, row| {
                let (mono, leading) = &row.terms()[0];
                let factor = rest.terms().iter().find(|term| term.0 == *mono).map(|term| -&(&term.1 / leading));
                factor.map_or_else(|| rest.clone(), |factor| rest.add_scaled(&factor, row))
            })
        };
        for Addend { mono, factors, .. } in &self.right {
            let mut powers: Vec<(Poly, u32)> = mono.powers().iter().map(|own| (Poly::var(own.0), own.1)).collect();
            for (base, exponent) in factors {
                powers.push((expanded(&[Addend::of(base.clone())])?, *exponent));
            }
            powers.retain(|own| !is_nonzero(&own.0));
            // A product of powers vanishes together with its square root, and with the product of its bases.
            for most in [u32::MAX, 1] {
                let product = powers.iter().try_fold(Poly::constant(1), |all, (base, exponent)| {
                    all.checked_mul(&base.checked_pow(exponent.div_ceil(2).min(most))?)
                })?;
                let row = reduced(&rows, product);
                rows.extend((!row.is_zero()).then_some(row));
            }
        }
        let stated = hypotheses.0.iter().map(|atom| atom.poly.poly().clone());
        let monomials = rows.iter().flat_map(|row| row.terms()).map(|term| Poly::term(term.0.clone(), Rat::ONE));
        let mut candidates = stated.chain(monomials).chain(rows.iter().cloned());
        Ok(candidates.any(|own| is_nonzero(&own) && reduced(&rows, own).is_zero()))
    }

    pub fn length(&self) -> usize {
        length(&self.left) + length(&self.right)
    }
}
