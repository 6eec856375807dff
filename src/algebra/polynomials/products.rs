//! Enumerates all products of given factors, and all monomials, up to a degree.

use crate::algebra::{Mono, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Limited, Stop};

/// A product, as the numbers of its factors in ascending order, each with its exponent.
pub type Powers = Vec<(usize, u32)>;

/// All products of total degree at most `degree`, of factors that have the positive `degrees`. No exponent is above
/// `exponent`, and the empty product comes first. The result is `TooLarge` if there are more than `most`.
pub fn products(degrees: &[u32], degree: u32, exponent: u32, most: usize) -> Limited<Vec<Powers>> {
    let mut found: Vec<(Powers, u32)> = vec![(vec![], degree)];
    for (factor, &own) in degrees.iter().enumerate() {
        debug_assert!(own > 0);
        work::charge(Cost::Term, found.len());
        for at in 0..found.len() {
            for power in 1..=exponent.min(found[at].1 / own) {
                work::charge(Cost::Monomial, 1);
                found.push(([&found[at].0[..], &[(factor, power)]].concat(), found[at].1 - power * own));
            }
            if found.len() > most {
                return Err(Stop::TooLarge);
            }
        }
    }
    Ok(found.into_iter().map(|product| product.0).collect())
}

/// All monomials up to a degree, in ascending order. The result is `TooLarge` if there are more than `most`.
pub fn monomials(vars: &[Var], degree: u32, most: usize) -> Limited<Vec<Mono>> {
    let monomial = |powers: Powers| powers.iter().fold(Mono::one(), |m, &(at, e)| m.times(&Mono::power(vars[at], e)));
    let mut found: Vec<Mono> =
        products(&vec![1; vars.len()], degree, degree, most)?.into_iter().map(monomial).collect();
    found.sort();
    Ok(found)
}
