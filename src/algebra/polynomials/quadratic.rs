//! The minimum of a quadratic polynomial, by completing the square.

use crate::algebra::{Mono, Poly, Rat};

/// The minimum of a polynomial of degree at most two. `None` means that it is unbounded below, or that the computation
/// exceeded a limit of size.
pub fn quadratic_minimum(poly: &Poly) -> Option<Rat> {
    let mut rest = poly.clone();
    while let Some(var) = rest.terms().first().and_then(|(mono, _)| mono.vars().next()) {
        // a·x² + b·x + c is least at x = -b/2a. If x² has no positive coefficient, the polynomial is unbounded below.
        let a = rest.coefficient(&Mono::power(var, 2)).filter(|a| a.sign() > 0)?.clone();
        let [c, b, _] = <[Poly; 3]>::try_from(rest.coefficients_in(var)).ok()?;
        rest = c.add_scaled(&(&a * &Rat::from(-4)).recip(), &b.checked_mul(&b).ok()?);
    }
    rest.as_constant()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_poly;

    #[test]
    fn a_sum_of_squares_has_a_minimum_and_a_difference_has_none() {
        let mut rng = fastrand::Rng::with_seed(7);
        for _ in 0..200 {
            let [p, q] = [(); 2].map(|()| random_poly(&mut rng, 3, 4, 1).without_constant());
            let squares = &(&(&p * &p) + &(&q * &q)) + &Poly::constant(3);
            assert_eq!(quadratic_minimum(&squares), Some(3.into()));
            let other = Poly::var(crate::algebra::Var::real(5));
            assert_eq!(quadratic_minimum(&(&squares - &(&other * &other))), None);
            assert_eq!(quadratic_minimum(&(&squares + &other)), None);
        }
    }
}
