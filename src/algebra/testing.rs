//! Random polynomials for the property tests.

use super::{Mono, Poly, Rat, Real, UPoly, Var};
use crate::budget::Budget;

/// A polynomial in the first `vars` variables, with small coefficients and up to `terms` terms of total degree up to
/// `degree`.
pub fn random_poly(rng: &mut fastrand::Rng, vars: usize, terms: usize, degree: u32) -> Poly {
    Poly::from_terms((0..rng.usize(1..=terms)).map(|_| {
        let factors = 0..rng.u32(0..=degree);
        let mono = factors.fold(Mono::one(), |mono, _| mono.times(&Mono::power(Var::real(rng.usize(..vars)), 1)));
        (mono, Rat::from(rng.i32(1..4) * if rng.bool() { 1 } else { -1 }))
    }))
}

/// A real root of a polynomial of degree up to three.
pub fn random_real(rng: &mut fastrand::Rng) -> Real {
    loop {
        let f = UPoly::new((0..rng.usize(3..=4)).map(|_| rng.i32(-4..=4).into()).collect());
        if let Some(root) = rng.choice(f.real_roots(&Budget::unlimited()).unwrap()) {
            return root;
        }
    }
}

/// Reads a polynomial as `Debug` writes it, such as `2*x0^2 - x1 + 1`.
pub fn parse_poly(text: &str) -> Poly {
    let text = text.replace(' ', "").replace('-', "+-1*");
    let factor = |text: &str| match text.strip_prefix('x').map(|power| power.split_once('^').unwrap_or((power, "1"))) {
        Some((var, exponent)) => (Mono::power(Var::real(var.parse().unwrap()), exponent.parse().unwrap()), Rat::ONE),
        None => (Mono::one(), text.split('/').map(|n| Rat::parse_decimal(n).unwrap()).reduce(|a, b| &a / &b).unwrap()),
    };
    let term = |text: &str| text.split('*').map(factor).reduce(|a, b| (a.0.times(&b.0), &a.1 * &b.1));
    Poly::from_terms(text.split('+').filter(|text| !text.is_empty()).filter_map(term))
}
