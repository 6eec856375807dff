//! Factorisation of multivariate polynomials over the rationals. A univariate image is factored, and its factors are
//! lifted.
//!
//! Every factor is confirmed by exact division. A factor is known to be irreducible because it is primitive in some
//! variable, and in that variable it is either linear or has an irreducible image of full degree.

mod finite;
mod hensel;
mod line;
pub(in crate::algebra) mod univariate;

use super::gcd::content_in;
use super::interpolate::ATTEMPTS;
use super::meter::Meter;
use crate::algebra::{Int, Poly, UPoly, Var, div_exact, gcd};
use crate::budget::{Budget, Limited, Stop, deeper};
use line::EvaluationPoint;

type Factors = Vec<(Poly, u32)>;

/// The irreducible factors and their multiplicities, sorted. Each factor is primitive with a positive leading
/// coefficient, and their product is `p` divided by its content. A constant has no factors.
pub fn factor(p: &Poly, budget: &Budget) -> Limited<Vec<(Poly, u32)>> {
    budget.check()?;
    let (mono, rest) = p.clone().primitive().0.split_monomial();
    let mut factors = split(rest, budget)?;
    factors.extend(mono.powers().iter().map(|&(var, exponent)| (Poly::var(var), exponent)));
    factors.sort_unstable();
    Ok(factors)
}

/// Factors a primitive polynomial that has no monomial factor.
fn split(p: Poly, budget: &Budget) -> Limited<Factors> {
    if p.degree() <= 1 {
        return Ok(if p.is_constant() { vec![] } else { vec![(p, 1)] });
    }
    let degrees = p.degrees();
    let (main, degree) = main_var(&p, &degrees).ok_or(Stop::Incomplete)?;
    if let Some(f) = UPoly::from_poly(&p, main) {
        return Ok(univariate::factor(&f, budget)?.into_iter().map(|(f, count)| (f.to_poly(main), count)).collect());
    }
    if let Some(factors) = split_by_content(&p, &[main], budget)? {
        return Ok(factors);
    }
    if degree == 1 {
        return Ok(vec![(p, 1)]);
    }
    split_by_images(p, main, degrees.iter().map(|power| power.0).filter(|&var| var != main).collect(), budget)
}

/// Factors `p` if it has a proper content in one of these variables, that is, a factor without that variable.
fn split_by_content(p: &Poly, vars: &[Var], budget: &Budget) -> Limited<Option<Factors>> {
    for (at, &var) in vars.iter().enumerate() {
        if at > 0 {
            budget.check()?;
        }
        let content = content_in(p, var, budget)?;
        if !content.is_constant() && content != *p {
            let rest = Meter::new(budget).quotient(p, &content)?;
            return deeper(|| Ok(Some([split(content, budget)?, split(rest, budget)?].concat())));
        }
    }
    Ok(None)
}

/// Chooses the main variable: one of least degree, and among the first few of those, the one whose leading coefficient
/// has the fewest terms.
fn main_var(p: &Poly, degrees: &[(Var, u32)]) -> Option<(Var, u32)> {
    let least = degrees.iter().map(|power| power.1).min()?;
    let leading_terms = |var: Var| p.terms().iter().filter(|term| term.0.degree_in(var) == least).count();
    degrees.iter().copied().filter(|power| power.1 == least).take(8).min_by_key(|power| leading_terms(power.0))
}

/// Factors a polynomial that is primitive in `main`. By Hilbert's irreducibility theorem, its factors stay irreducible
/// at most integer values of the other variables. Each attempt draws those values from a larger range.
fn split_by_images(mut p: Poly, main: Var, others: Vec<Var>, budget: &Budget) -> Limited<Factors> {
    let (mut rng, mut factors) = (fastrand::Rng::with_seed(2), vec![]);
    let mut base = EvaluationPoint { main, others, values: vec![] };
    for attempt in 0..ATTEMPTS {
        let mut value = || Int::from(rng.i64(2..32 << (3 * attempt)) * if rng.bool() { 1 } else { -1 });
        base.values = base.others.iter().map(|_| value()).collect();
        let Some(image) = image_at(&p, &base, budget)? else { continue };
        let mut images = univariate::factor(&image, budget)?;
        if images.iter().any(|image| image.1 > 1) {
            let repeated = gcd(&p, &p.derivative(main), budget)?;
            if repeated.is_constant() {
                continue;
            }
            return Ok([factors, split_repeated(&p, repeated, budget)?].concat());
        }
        // A gcd is far cheaper than lifting.
        if images.len() > 1
            && let Some(rest) = split_by_content(&p, &base.others, budget)?
        {
            return Ok([factors, rest].concat());
        }
        images.sort_by_key(|image| std::cmp::Reverse(image.0.degree()));
        while let [_, .., (image, _)] = &images[..]
            && let Some(factor) = line::lift(&p, &base, image, attempt, budget)?
            && image_at(&factor, &base, budget)?.is_some_and(|own| own.primitive() == *image)
            && let Some(rest) = div_exact(&p, &factor, budget)?
        {
            factors.push((factor, 1));
            images.pop();
            p = rest;
        }
        if images.len() == 1 {
            factors.push((p, 1));
            return Ok(factors);
        }
    }
    Err(Stop::Incomplete)
}

/// The univariate image at the evaluation point, or `None` if its degree drops there.
fn image_at(p: &Poly, base: &EvaluationPoint, budget: &Budget) -> Limited<Option<UPoly>> {
    let (mut sums, mut meter) = (vec![Int::ZERO; p.degree_in(base.main) as usize + 1], Meter::new(budget));
    for (mono, c) in p.terms() {
        let mut term = c.num().clone();
        for &(var, exponent) in mono.powers() {
            let Ok(at) = base.others.binary_search(&var) else { continue };
            meter.charge(1, term.bits() + base.values[at].bits() * exponent as usize)?;
            term = &term * &base.values[at].pow(exponent);
        }
        sums[mono.degree_in(base.main) as usize] += &term;
    }
    Ok(sums.last().is_some_and(|leading| !leading.is_zero()).then(|| UPoly::new(sums)))
}

/// Factors a polynomial that is not square-free. `repeated` is the gcd of `p` and its derivative, from which the
/// multiplicities follow.
fn split_repeated(p: &Poly, mut repeated: Poly, budget: &Budget) -> Limited<Factors> {
    let mut meter = Meter::new(budget);
    let mut factors = split(meter.quotient(p, &repeated)?, budget)?;
    for (factor, count) in &mut factors {
        while let Some(rest) = meter.div(&repeated, factor)? {
            (repeated, *count) = (rest, *count + 1);
        }
    }
    Ok(factors)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::{parse_poly, random_poly};
    use crate::algebra::{Real, value_at};

    fn product(factors: &Factors) -> Poly {
        factors.iter().fold(Poly::constant(1), |all, (p, count)| &all * &p.checked_pow(*count).unwrap())
    }

    #[test]
    fn the_factors_of_a_product_are_those_of_its_parts() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(6), Budget::unlimited());
        for _ in 0..400 {
            let vars = [1, 2, 3, 5, 30][rng.usize(..5)];
            let [a, b] = [(); 2].map(|()| random_poly(&mut rng, vars, 6, 5));
            if a.is_zero() || b.is_zero() {
                continue;
            }
            let [left, right, whole] = [&a, &b, &(&a * &b)].map(|p| factor(p, &budget).unwrap());
            assert_eq!(product(&whole), (&a * &b).primitive().0);
            let listed = |factors: Factors| {
                let mut all: Vec<_> = factors.into_iter().flat_map(|(p, count)| vec![p; count as usize]).collect();
                all.sort();
                all
            };
            assert_eq!(listed(whole), listed([left, right].concat()));
        }
    }

    #[test]
    fn hard_cases_have_the_known_number_of_factors() {
        let cases = [
            ("x0^120 - 1", 16),
            ("x0^4 + 4", 2),
            ("x0^4 + 1", 1),
            ("x0^5000 - 2", 1),
            ("8*x0^9 + 27", 2),
            ("x0^12 - x1^12", 6),
            ("x0^4 + 4*x1^4", 2),
            ("x0^3 + x1^3 + x2^3 - 3*x0*x1*x2", 2),
            ("2147483629*x0^2*x1^2 + 2147483630*x0*x1 + 1", 2),
            ("x0^2*x1^2 + 2147483629*x0*x1 + 2147483628", 2),
        ];
        for (text, count) in cases {
            let factors = factor(&parse_poly(text), &Budget::unlimited()).unwrap();
            assert_eq!((factors.len(), product(&factors)), (count, parse_poly(text)), "{text}");
        }
    }

    #[test]
    fn a_sum_of_square_roots_is_irreducible_though_it_splits_modulo_every_prime() {
        let budget = Budget::unlimited();
        let root = |n: i32| -> Real {
            UPoly::new(vec![(-n).into(), Int::ZERO, Int::ONE]).real_roots(&budget).unwrap().remove(1)
        };
        let point = (0..).map(Var::real).zip([2, 3, 5, 7, 11].map(root)).collect();
        let sum = value_at(&parse_poly("x0 + x1 + x2 + x3 + x4"), &point, &budget).unwrap();
        assert_eq!((sum.defining_poly().degree(), sum.root_index(&budget)), (32, Ok(32)));
    }

    #[test]
    fn oversize_input_is_refused() {
        for text in ["x0^9000 + x0 + 1", "x0^5000*x1^5000 + x0*x1 + 1"] {
            assert_eq!(factor(&parse_poly(text), &Budget::unlimited()), Err(Stop::TooLarge), "{text}");
        }
    }
}
