//! Random polynomials for the property tests.

use super::{Mono, Poly, Rat, Var};

/// Up to `terms` terms of total degree up to `degree`, over the first `vars` variables, with small coefficients.
pub fn random_poly(rng: &mut fastrand::Rng, vars: usize, terms: usize, degree: u32) -> Poly {
    Poly::from_terms((0..rng.usize(1..=terms)).map(|_| {
        let factors = 0..rng.u32(0..=degree);
        let mono = factors.fold(Mono::one(), |mono, _| mono.times(&Mono::power(Var::real(rng.usize(..vars)), 1)));
        (mono, Rat::from(rng.i32(1..4) * if rng.bool() { 1 } else { -1 }))
    }))
}
