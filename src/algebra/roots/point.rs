//! Signs, values and roots of polynomials at points with real algebraic coordinates.
//!
//! Invariant: a value is reported as zero only if it reduces to zero modulo the minimal polynomials, or if it is closer
//! to zero than Liouville's inequality allows for a nonzero value.

use super::norm::{eliminate, unused_var};
use crate::algebra::numbers::dyadic::ScaledInterval;
use crate::algebra::polynomials::meter::Meter;
use crate::algebra::{Int, MAX_BITS, Mono, Point, Poly, Rat, Real, UPoly, Var};
use crate::budget::{Budget, Limited, Stop};
use rustc_hash::FxHashMap;

/// The precision of the first attempt. The product of two mantissas of this length fits in a machine word.
const QUICK_BITS: usize = 30;

static ZERO: Rat = Rat::ZERO;

fn rational(point: &Point, var: Var) -> Option<&Rat> {
    point.get(&var).map_or(Some(&ZERO), Real::as_rational)
}

/// The exact sign of a polynomial at a point: -1, 0 or 1.
pub fn sign_at(p: &Poly, point: &Point, budget: &Budget) -> Limited<i32> {
    if let Some((num, _)) = fraction_at(p, point, budget)? {
        return Ok(num.sign());
    }
    if let Some(sign) = enclose(p, point, QUICK_BITS, budget)?.sign() {
        return Ok(sign);
    }
    let (p, flip) = reduce(p, None, point, budget)?.primitive();
    if let Some(value) = p.as_constant() {
        return Ok(flip * value.sign());
    }
    let (gap, mut bits) = (gap_bits(&p, point), 2 * QUICK_BITS);
    loop {
        let value = enclose(&p, point, bits, budget)?;
        let missing = value.log_bound().saturating_add(gap);
        match value.sign() {
            Some(sign) => return Ok(flip * sign),
            None if missing <= 0 => return Ok(0),
            None => bits += missing.saturating_add(8).min(2 * bits as i64) as usize,
        }
    }
}

/// The exact value of a polynomial at a point.
pub fn value_at(p: &Poly, point: &Point, budget: &Budget) -> Limited<Real> {
    if let Some((num, den)) = fraction_at(p, point, budget)? {
        return Ok(Rat::new(num, den).into());
    }
    if let Some(value) = p.as_var().and_then(|var| point.get(&var)) {
        return Ok(value.clone());
    }
    let value = unused_var(p);
    let roots = roots_at(&(&Poly::var(value) - p), value, point, budget)?;
    roots.and_then(|mut roots| roots.pop()).ok_or(Stop::Incomplete)
}

/// The value of `dividend / divisor` at a point, for use as the coordinate `var`. The value remembers its equation,
/// which keeps the degrees low in later computations at the extended point. The result is `Incomplete` if the divisor
/// is zero.
pub fn quotient_at(dividend: &Poly, divisor: &Poly, var: Var, point: &Point, budget: &Budget) -> Limited<Real> {
    debug_assert!(dividend.degree_in(var) == 0 && divisor.degree_in(var) == 0);
    if let Some((a, b)) = fraction_at(dividend, point, budget)?
        && let Some((c, d)) = fraction_at(divisor, point, budget)?
    {
        return if c.is_zero() { Err(Stop::Incomplete) } else { Ok(Rat::new(&a * &d, &b * &c).into()) };
    }
    let equation = &divisor.times_term(&Mono::power(var, 1), &Rat::ONE) - dividend;
    roots_at(&equation, var, point, budget)?.and_then(|mut roots| roots.pop()).ok_or(Stop::Incomplete)
}

/// The distinct real roots in `var`, in ascending order, when the other variables have their values at the point.
/// `None` means that the polynomial vanishes identically there.
pub fn roots_at(p: &Poly, var: Var, point: &Point, budget: &Budget) -> Limited<Option<Vec<Real>>> {
    let mut p = reduce(p, Some(var), point, budget)?;
    if let Some(f) = UPoly::from_poly(&p, var) {
        return if p.is_zero() { Ok(None) } else { f.real_roots(budget).map(Some) };
    }
    let mut coefficients = p.coefficients_in(var);
    let degree = loop {
        let Some(leading) = coefficients.pop() else { return Ok(None) };
        if sign_at(&leading, point, budget)? != 0 {
            break coefficients.len();
        }
    };
    if degree == 0 {
        return Ok(Some(vec![]));
    }
    p = Poly::from_terms(p.into_terms().into_iter().filter(|term| term.0.degree_in(var) as usize <= degree));
    let others: Vec<Var> = p.vars().into_iter().filter(|&other| other != var).collect();
    let candidates = eliminate(&p, var, &others, point, budget)?.real_roots(budget)?;
    let mut local: Point = others.iter().map(|other| (*other, point[other].clone())).collect();
    let mut roots = vec![];
    for (at, candidate) in candidates.iter().enumerate() {
        local.insert(var, candidate.clone());
        if enclose(&p, &local, QUICK_BITS, budget)?.sign().is_some_and(|sign| sign != 0) {
            continue;
        }
        // Every root is a candidate. So a sign change around this candidate proves that it is a root, and avoids the
        // costly exact test for zero.
        let before = Real::rational_between(candidates[..at].last(), Some(candidate), budget)?;
        let after = Real::rational_between(Some(candidate), candidates.get(at + 1), budget)?;
        let mut sign = |x: Real| {
            local.insert(var, x);
            sign_at(&p, &local, budget)
        };
        if sign(before.into())? != sign(after.into())? || sign(candidate.clone())? == 0 {
            roots.push(candidate.with_equation(&p, var, point));
        }
    }
    Ok(Some(roots))
}

/// The value as a numerator and a positive denominator, not necessarily in lowest terms. Returns `None` if a variable
/// of `p` is irrational.
fn fraction_at(p: &Poly, point: &Point, budget: &Budget) -> Limited<Option<(Int, Int)>> {
    let (mut sum, mut common) = (Int::ZERO, Int::ONE);
    for (at, (mono, coefficient)) in p.terms().iter().enumerate() {
        let (mut num, mut den) = (coefficient.num().clone(), coefficient.den().clone());
        for &(var, exponent) in mono.powers() {
            let Some(x) = rational(point, var) else { return Ok(None) };
            if num.bits().max(den.bits()) + (x.bits() - 1) * exponent as usize > 4 * MAX_BITS {
                return Err(Stop::TooLarge);
            }
            num = &num * &x.num().pow(exponent);
            if !x.is_integer() {
                den = &den * &x.den().pow(exponent);
            }
        }
        if at % 256 == 255 || num.bits() + common.bits() > 4096 {
            budget.check()?;
        }
        if den != common && !num.is_zero() {
            let shared = common.gcd(&den);
            let growth = &den / &shared;
            (sum, num, common) = (&sum * &growth, &num * &(&common / &shared), &common * &growth);
            if common.bits() > 4 * MAX_BITS {
                return Err(Stop::TooLarge);
            }
        }
        sum += &num;
    }
    Ok(Some((sum, common)))
}

/// Encloses the value, with an error of about `2^-bits` times the largest term.
fn enclose(p: &Poly, point: &Point, bits: usize, budget: &Budget) -> Limited<ScaledInterval> {
    if bits.saturating_mul(p.size()) > 1 << 30 {
        return Err(Stop::TooLarge);
    }
    let mut powers: FxHashMap<(Var, u32), ScaledInterval> = FxHashMap::default();
    let mut terms = Vec::with_capacity(p.size());
    'terms: for (at, (mono, coefficient)) in p.terms().iter().enumerate().rev() {
        if at % 256 == 255 || bits > 1024 {
            budget.check()?;
        }
        let (mut term, mut sign) = (ScaledInterval::magnitude(coefficient, bits), coefficient.sign());
        for &(var, exponent) in mono.powers() {
            let Some(x) = point.get(&var).filter(|x| x.sign() != 0) else { continue 'terms };
            sign *= if exponent % 2 == 1 { x.sign() } else { 1 };
            // Binary exponentiation, which starts from the highest cached power whose exponent is a prefix of this one.
            let known = (0..=exponent.ilog2()).find(|shift| powers.contains_key(&(var, exponent >> shift)));
            for step in (0..known.unwrap_or(exponent.ilog2() + 1)).rev().map(|shift| exponent >> shift) {
                let power = match powers.get(&(var, step / 2)) {
                    None => x.magnitude(bits, budget)?,
                    Some(half) if step % 2 == 0 => half.times(half, bits),
                    Some(half) => half.times(half, bits).times(&powers[&(var, 1)], bits),
                };
                powers.insert((var, step), power);
            }
            term = term.times(&powers[&(var, exponent)], bits);
        }
        terms.push(if sign < 0 { term.negated() } else { term });
    }
    Ok(ScaledInterval::sum(&terms, bits))
}

/// Substitutes the rational coordinates, and reduces modulo the minimal polynomials of the irrational ones. The
/// variable `kept` is left alone.
fn reduce(p: &Poly, kept: Option<Var>, point: &Point, budget: &Budget) -> Limited<Poly> {
    budget.check()?;
    let mut p = p.specialize(|var| if Some(var) == kept { None } else { rational(point, var) })?;
    for var in p.vars().into_iter().filter(|&var| Some(var) != kept) {
        let degree = point[&var].degree();
        if (p.degree_in(var) as usize) < degree {
            continue;
        }
        let (modulus, mut meter) = (point[&var].defining_poly(), Meter::new(budget));
        let mut coefficients = p.coefficients_in(var);
        for top in (degree..coefficients.len()).rev() {
            let leading = std::mem::take(&mut coefficients[top]);
            for (rest, c) in coefficients[top - degree..top].iter_mut().zip(modulus.coefficients()) {
                if !c.is_zero() && !leading.is_zero() {
                    meter.charge(leading.size() + rest.size(), leading.bits() + c.bits())?;
                    *rest = rest.add_scaled(&Rat::new(-c, modulus.leading().clone()), &leading);
                }
            }
        }
        let parts = coefficients.iter().zip(0..).map(|(c, power)| c.times_term(&Mono::power(var, power), &Rat::ONE));
        p = Poly::from_terms(parts.flat_map(Poly::into_terms));
    }
    Ok(p)
}

/// A root bound for the zero test. The value of the reduced integer polynomial `p` at the point is either zero or at
/// least `2^-gap` in magnitude.
///
/// By Liouville's inequality, `gap` can be the degree of the number field times the logarithmic height of the value.
/// That height is at most the logarithm of the sum of the coefficients' magnitudes, plus each variable's degree times
/// the height of its coordinate.
fn gap_bits(p: &Poly, point: &Point) -> i64 {
    let vars = p.vars();
    let coordinates: Vec<&Real> = vars.iter().map(|var| &point[var]).collect();
    let heights = (vars.iter().zip(&coordinates))
        .map(|(&var, x)| (p.degree_in(var) as usize * x.defining_poly().norm_bits()).div_ceil(x.degree()));
    let height = p.bits() + p.size().ilog2() as usize + 1 + heights.sum::<usize>();
    i64::try_from(height.saturating_mul(Real::joint_degree(&coordinates))).unwrap_or(i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::{parse_poly, random_poly, random_real};

    fn root(text: &str, index: usize) -> Real {
        UPoly::from_poly(&parse_poly(text), Var::real(0))
            .unwrap()
            .real_roots(&Budget::unlimited())
            .unwrap()
            .remove(index)
    }

    fn point<const N: usize>(coordinates: [Real; N]) -> Point {
        (0..).map(Var::real).zip(coordinates).collect()
    }

    fn roots(text: &str, point: &Point) -> Option<Vec<String>> {
        let roots = roots_at(&parse_poly(text), Var::real(3), point, &Budget::unlimited()).unwrap()?;
        Some(roots.iter().map(|root| format!("{:.4}", root.to_f64())).collect())
    }

    #[test]
    fn conjugates_neither_hide_nor_add_roots() {
        let point = point([root("x0^2 - 2", 1), root("x0^2 - 2", 1), root("x0^4 - 2", 1), Rat::from(7).into()]);
        assert_eq!(roots("x0*x3 + x1*x3 - x0 - x1", &point).unwrap(), ["1.0000"]);
        assert_eq!(roots("x0*x3^2 + x2^2*x3^2 - x0*x1 - x1*x2^2", &point).unwrap(), ["-1.1892", "1.1892"]);
        assert_eq!(roots("x0*x3^2 - x1*x3^2 + x3 - x2", &point).unwrap(), ["1.1892"]);
        assert_eq!(roots("x3^2 - 2*x2*x3 + x0", &point).unwrap(), ["1.1892"]);
        assert_eq!(roots("x0*x3 - x2^2*x3 + x4", &point), None);
        assert_eq!(roots("x0*x3 - x1*x3 + x2", &point), Some(vec![]));
        assert_eq!(roots("x3^2 + x0", &point), Some(vec![]));
    }

    #[test]
    fn an_equation_serves_only_while_its_coordinates_stay() {
        let mut point = point([root("x0^2 - 2", 1)]);
        let above = roots_at(&parse_poly("x1^2 - x0"), Var::real(1), &point, &Budget::unlimited());
        point.insert(Var::real(1), above.unwrap().unwrap().remove(1));
        assert_eq!(roots("x3 - x0 - x1", &point).unwrap(), ["2.6034"]);
        for (moved, sum) in [(point[&Var::real(0)].neg(), "-0.2250"), (root("x0^2 - 3", 1), "2.9213")] {
            point.insert(Var::real(0), moved);
            assert_eq!(roots("x3 - x0 - x1", &point).unwrap(), [sum]);
        }
    }

    #[test]
    fn a_tiny_value_is_not_zero() {
        let big = Int::from(10).pow(300);
        let near = root(&format!("{big}*x0^2 - {big} - {big} - 1"), 1);
        let point = point([root("x0^2 - 2", 1), near, root("x0^2 - 8", 1)]);
        let sign = |text| sign_at(&parse_poly(text), &point, &Budget::unlimited()).unwrap();
        assert_eq!(["x0 - x1", "x1*x2 - 4", "x0*x2 - 4", "2*x0 - x2"].map(sign), [-1, 1, 0, 0]);
    }

    #[test]
    fn roots_are_where_the_sign_is_zero() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(4), Budget::unlimited());
        for _ in 0..150 {
            let mut point = point([random_real(&mut rng)]);
            for var in [1, 2].map(Var::real) {
                let p = random_poly(&mut rng, var.index() + 1, 6, 3);
                let Some(roots) = roots_at(&p, var, &point, &budget).unwrap() else { break };
                let mut sign = |x: Real| {
                    point.insert(var, x);
                    sign_at(&p, &point, &budget).unwrap()
                };
                for at in 0..=roots.len() {
                    let (low, high) = (roots[..at].last(), roots.get(at));
                    let middle = Real::from(Real::rational_between(low, high, &budget).unwrap());
                    let lower = Real::from(Real::rational_between(low, Some(&middle), &budget).unwrap());
                    assert_eq!(sign(middle) * sign(lower), 1, "{p:?}");
                    assert!(low.is_none_or(|root| sign(root.clone()) == 0), "{p:?}");
                }
            }
        }
    }

    #[test]
    fn arithmetic_obeys_the_field_laws() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(5), &Budget::unlimited());
        for _ in 0..100 {
            let [a, b] = [(); 2].map(|()| random_real(&mut rng));
            let (sum, product) = (a.add(&b, budget).unwrap(), a.mul(&b, budget).unwrap());
            assert!((sum.to_f64() - a.to_f64() - b.to_f64()).abs() < 1e-9, "{a:?} and {b:?}");
            assert!(sum.add(&b.neg(), budget).unwrap().compare(&a, budget).unwrap().is_eq());
            if b.sign() != 0 {
                assert!(product.mul(&b.recip(budget).unwrap(), budget).unwrap().compare(&a, budget).unwrap().is_eq());
            }
            assert_eq!(a.add(&a.neg(), budget).unwrap().as_rational(), Some(&Rat::ZERO));
        }
    }
}
