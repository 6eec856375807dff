//! The signs of factors across atoms, as in Brown and Strzeboński's Black-Box: every premise is a product of signs.

use super::deduce::Methods;
use super::facts::Facts;
use super::tuning::*;
use crate::algebra::Poly;
use crate::formula::{Atom, Formula, Prim, Signs};

/// Factors by their position, with exponents, and the signs that their product may have.
type Product = (Vec<(usize, u32)>, Signs);

fn signs_of(product: &[(usize, u32)], factors: &[Signs]) -> Signs {
    product.iter().fold(Signs::GT, |signs, &(at, exponent)| signs * factors[at].pow(exponent))
}

/// Whether the factors from `next` on can each take one sign so that all products fit.
fn is_consistent(products: &[Product], factors: &mut [Signs], next: usize) -> bool {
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
    pub fn factor_signs(&mut self, poly: &Prim) -> Signs {
        let own = poly.factors(&self.budget);
        let mut factors: Vec<Prim> = own.iter().map(|factor| factor.0.clone()).collect();
        let target = own.iter().enumerate().map(|(at, factor)| (at, factor.1)).collect();
        let (mut products, mut seen): (Vec<Product>, Vec<&Prim>) = (vec![(target, Signs::ANY)], vec![]);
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
            factors.iter().map(|factor| self.deduce(factor, Signs::EQ | Signs::GT, Methods::Single)).collect();
        if products.len() == 1 {
            return signs_of(&products[0].0, &signs);
        }
        (-1..=1).map(Signs::of).fold(Signs::NONE, |possible, sign| {
            products[0].1 = sign;
            if is_consistent(&products, &mut signs, 0) { possible | sign } else { possible }
        })
    }

    /// The same atom without the factors whose sign is known, and without needless exponents.
    pub fn without_known_factors(&mut self, atom: &Atom) -> Formula {
        let factors = atom.poly.factors(&self.budget);
        if factors[0].0 == atom.poly {
            return atom.clone().into();
        }
        let mut signs = atom.signs;
        let mut kept = vec![];
        let is_even = signs == -signs;
        for (factor, exponent) in factors {
            match self.deduce(&factor, Signs::GT, Methods::Single).pow(exponent) {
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
