//! Completes the squares of a quadratic polynomial, which gives its minimum.

use crate::algebra::{Mono, Poly, Rat};

/// The polynomial `Σ weight·form² + minimum`. The weights are positive, and the forms are linear and independent.
pub struct CompletedSquares {
    pub squares: Vec<(Rat, Poly)>,
    pub minimum: Rat,
}

impl CompletedSquares {
    /// `None` means that the polynomial has a degree above two or is unbounded below, or that the computation exceeded
    /// a limit of size.
    pub fn of(poly: &Poly) -> Option<CompletedSquares> {
        let mut rest = (poly.degree() <= 2).then(|| poly.clone())?;
        let mut squares = vec![];
        while let Some(var) = rest.terms().first().and_then(|(mono, _)| mono.vars().next()) {
            // a·x² + b·x + c is least at x = -b/2a. If x² has no positive coefficient, it is unbounded below.
            let a = rest.coefficient(&Mono::power(var, 2)).filter(|a| a.sign() > 0)?.clone();
            let [c, b, _] = <[Poly; 3]>::try_from(rest.coefficients_in(var)).ok()?;
            rest = c.add_scaled(&(&a * &Rat::from(-4)).recip(), &b.checked_mul(&b).ok()?);
            let form = Poly::var(var).add_scaled(&(&a * &Rat::from(2)).recip(), &b);
            squares.push((a, form));
        }
        Some(CompletedSquares { squares, minimum: rest.as_constant()? })
    }
}

/// The minimum of a polynomial, if [`CompletedSquares::of`] applies to it.
pub fn quadratic_minimum(poly: &Poly) -> Option<Rat> {
    CompletedSquares::of(poly).map(|completed| completed.minimum)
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
            let terms = CompletedSquares::of(&squares).unwrap().squares;
            let sum =
                terms.iter().fold(Poly::constant(3), |sum, (weight, form)| sum.add_scaled(weight, &(form * form)));
            assert_eq!(sum, squares);
            let other = Poly::var(crate::algebra::Var::real(5));
            assert_eq!(quadratic_minimum(&(&squares - &(&other * &other))), None);
            assert_eq!(quadratic_minimum(&(&squares + &other)), None);
        }
    }
}
