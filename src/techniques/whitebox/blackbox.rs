//! Brown and Strzeboński's Black-Box simplification. Each premise is read as a constraint on the product of the signs
//! of its factors. For example, `x·y > 0` and `y·z < 0` imply `x·z < 0`.

use super::deduce::DeductionLevel;
use super::facts::Facts;
use super::tuning::*;
use crate::algebra::Poly;
use crate::formula::{Atom, Formula, Prim, Signs};

/// The positions and exponents of some factors, and the signs that their product may have.
type SignedProduct = (Vec<(usize, u32)>, Signs);

fn signs_of(product: &[(usize, u32)], factors: &[Signs]) -> Signs {
    product.iter().fold(Signs::GT, |signs, &(at, exponent)| signs * factors[at].pow(exponent))
}

/// Whether each factor from position `next` on can be given one sign such that every product has an allowed sign.
fn is_consistent(products: &[SignedProduct], factors: &mut [Signs], next: usize) -> bool {
    if products.iter().any(|(product, allowed)| signs_of(product, factors) & *allowed == Signs::NONE) {
        return false;
    }
    let Some(&open) = factors.get(next) else { return true };
    let found = open.members().any(|sign| {
        factors[next] = Signs::of(sign);
        is_consistent(products, factors, next + 1)
    });
    factors[next] = open;
    found
}

impl Facts {
    /// The signs that the polynomial can have, given the premises that are connected to it through shared factors.
    pub fn factor_signs(&mut self, poly: &Prim) -> Signs {
        let own = poly.factors(&self.budget);
        let mut factors: Vec<Prim> = own.iter().map(|factor| factor.0.clone()).collect();
        let target = own.iter().enumerate().map(|(at, factor)| (at, factor.1)).collect();
        let (mut products, mut seen): (Vec<SignedProduct>, Vec<&Prim>) = (vec![(target, Signs::ANY)], vec![]);
        let mut next = 0;
        while let Some(factor) = factors.get(next).cloned() {
            for (premise, given) in self.with_factor(&factor) {
                let parts = premise.factors(&self.budget);
                let new = parts.iter().filter(|part| !factors.contains(&part.0)).count();
                if seen.contains(&premise) || factors.len() + new > MAX_FACTORS {
                    continue;
                }
                seen.push(premise);
                let mut place = |part: Prim| {
                    factors.iter().position(|known| *known == part).unwrap_or_else(|| {
                        factors.push(part);
                        factors.len() - 1
                    })
                };
                products.push((parts.into_iter().map(|(part, exponent)| (place(part), exponent)).collect(), given));
            }
            next += 1;
        }
        if products.len() == 1 && factors[0] == *poly {
            return Signs::ANY;
        }
        let mut signs: Vec<Signs> =
            factors.iter().map(|factor| self.deduce(factor, Signs::EQ | Signs::GT, DeductionLevel::Single)).collect();
        if products.len() == 1 {
            return signs_of(&products[0].0, &signs);
        }
        (-1..=1).map(Signs::of).fold(Signs::NONE, |possible, sign| {
            products[0].1 = sign;
            if is_consistent(&products, &mut signs, 0) { possible | sign } else { possible }
        })
    }

    /// Returns an atom that is equivalent under the facts. Factors of known sign are divided out, and exponents are
    /// lowered to 1 or 2. Under `x > 0`, for example, `x·y³ < 0` becomes `y < 0`.
    pub fn without_known_factors(&mut self, atom: &Atom) -> Formula {
        let factors = atom.poly.factors(&self.budget);
        if factors[0].0 == atom.poly {
            return atom.clone().into();
        }
        let mut signs = atom.signs;
        let mut kept = vec![];
        let is_even = signs == -signs;
        for (factor, exponent) in factors {
            match self.deduce(&factor, Signs::GT, DeductionLevel::Single).pow(exponent) {
                Signs::GT => {}
                Signs::LT => signs = -signs,
                Signs::NE if is_even => {}
                _ => kept.push((factor, if is_even { 1 } else { 2 - exponent % 2 })),
            }
        }
        if let [(factor, 2)] = &kept[..] {
            return factor
                .is((-1..=1).filter(|s| signs.contains(s * s)).fold(Signs::NONE, |set, s| set | Signs::of(s)));
        }
        let product =
            kept.iter().try_fold(Poly::constant(1), |p, (f, exponent)| p.checked_mul(&f.checked_pow(*exponent)?));
        match product {
            Ok(product) if product.size() <= 2 * atom.poly.size() => Formula::sign(product, signs),
            _ => atom.clone().into(),
        }
    }
}
