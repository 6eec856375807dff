//! Factorisation of univariate polynomials over the integers, by Zassenhaus's algorithm: factor modulo a prime, lift by
//! Hensel's lemma, and recombine.
//!
//! Invariant: every factor is primitive with a positive leading coefficient, and has been confirmed by exact division.

use super::finite::DistinctDegreeFactors;
use super::hensel::{HenselLifter, Ring};
use crate::algebra::polynomials::modular::Field;
use crate::algebra::{Int, MAX_BITS, UPoly};
use crate::budget::{Budget, Limited, Stop};

/// The highest degree that is factored modulo a prime, which takes cubic time.
const MAX_MODULAR_DEGREE: usize = 1024;
/// The most subsets of modular factors that are tried in recombination. Their number doubles with each modular factor,
/// and an irreducible polynomial can need all of them, so a limit is needed even when the budget has none. A subset
/// that passes the trace test counts as many, since its other tests cost more.
const MAX_SUBSETS: usize = 1 << 26;

/// The irreducible factors with their multiplicities. A constant has none.
pub fn factor(f: &UPoly, budget: &Budget) -> Limited<Vec<(UPoly, u32)>> {
    if f.norm_bits() > 2 * MAX_BITS && f.degree() > 1 {
        return Err(Stop::TooLarge);
    }
    let zeros = f.coefficients().iter().take_while(|c| c.is_zero()).count();
    let f = UPoly::new(f.coefficients()[zeros..].to_vec()).primitive();
    let mut factors = match f.degree() {
        0 => vec![],
        1 => vec![(f, 1)],
        2 => quadratic(f),
        _ if is_irreducible_binomial(&f) => vec![(f, 1)],
        degree if degree > 2 * MAX_MODULAR_DEGREE => return Err(Stop::TooLarge),
        _ => {
            let mut factors = vec![];
            for (part, multiplicity) in square_free(&f, budget)? {
                factors.extend(irreducibles(part, budget)?.into_iter().map(|factor| (factor, multiplicity)));
            }
            factors
        }
    };
    if zeros > 0 {
        factors.push((UPoly::new(vec![Int::ZERO, Int::ONE]), zeros as u32));
    }
    Ok(factors)
}

fn is_power(n: &Int, exponent: u32) -> bool {
    n.root(exponent).pow(exponent) == n.abs()
}

fn quadratic(f: UPoly) -> Vec<(UPoly, u32)> {
    let [c, b, a] = [0, 1, 2].map(|power| &f.coefficients()[power]);
    let discriminant = &(b * b) - &(&(a * c) << 2);
    if discriminant.sign() < 0 || !is_power(&discriminant, 2) {
        return vec![(f, 1)];
    }
    let root = discriminant.root(2);
    let linear = |constant| UPoly::new(vec![constant, a << 1]).primitive();
    if root.is_zero() { vec![(linear(b.clone()), 2)] } else { vec![(linear(b - &root), 1), (linear(b + &root), 1)] }
}

/// By Capelli's theorem, `x^n - c` splits only if `c` is a power whose exponent divides `n`, or if 4 divides `n` and
/// `-4c` is a fourth power.
fn is_irreducible_binomial(f: &UPoly) -> bool {
    let (n, constant) = (f.degree(), &f.coefficients()[0]);
    f.coefficients()[1..n].iter().all(Int::is_zero)
        && (!n.is_multiple_of(4) || constant.sign() < 0)
        && !(2..=n).any(|k| n.is_multiple_of(k) && is_power(constant, k as u32) && is_power(f.leading(), k as u32))
}

/// The square-free decomposition: for each multiplicity, the product of the factors that have it.
pub fn square_free(f: &UPoly, budget: &Budget) -> Limited<Vec<(UPoly, u32)>> {
    let [mut repeated, mut distinct, _] = f.gcd(&f.derivative(), budget)?;
    let (mut parts, mut multiplicity) = (vec![], 1);
    while repeated.degree() > 0 {
        let part;
        [distinct, part, repeated] = distinct.gcd(&repeated, budget)?;
        if part.degree() > 0 {
            parts.push((part, multiplicity));
        }
        multiplicity += 1;
    }
    parts.push((distinct, multiplicity));
    Ok(parts)
}

/// Factors a square-free polynomial whose constant term is not zero.
fn irreducibles(f: UPoly, budget: &Budget) -> Limited<Vec<UPoly>> {
    let n = f.degree();
    match n {
        1 => return Ok(vec![f]),
        2 => return Ok(quadratic(f).into_iter().map(|factor| factor.0).collect()),
        _ if n > MAX_MODULAR_DEGREE => return Err(Stop::TooLarge),
        _ => {}
    }
    // The degree of a true factor is a sum of the degrees of modular factors, for every prime.
    let mut possible = vec![true; n + 1];
    let mut splits: Vec<DistinctDegreeFactors> = vec![];
    for field in Field::at_least((n * n / 2 + 10) as u64) {
        budget.check()?;
        let image = field.image(f.coefficients());
        if image.len() <= n || field.gcd(image.clone(), field.derivative(&image)).len() > 1 {
            continue;
        }
        let split = DistinctDegreeFactors::new(field, field.monic(image), budget)?;
        let mut sums = vec![false; n + 1];
        sums[0] = true;
        split.degrees().for_each(|degree| (degree..=n).rev().for_each(|sum| sums[sum] |= sums[sum - degree]));
        possible.iter_mut().zip(sums).for_each(|(possible, sum)| *possible &= sum);
        if !possible[1..n].contains(&true) {
            return Ok(vec![f]);
        }
        splits.push(split);
        if splits.len() >= 4 {
            break;
        }
    }
    let best = splits.iter().min_by_key(|split| split.degrees().count()).ok_or(Stop::TooLarge)?;
    let images = best.irreducibles(budget)?;
    // The precision is Mignotte's bound. With many modular factors, extra digits make the trace test more selective.
    let bits = f.norm_bits() + if images.len() > 8 { n.max(48) } else { n } + 1;
    let lifter = HenselLifter::new(best.field, bits, budget);
    let lifted = lifter.lift(f.coefficients(), &images)?;
    Recombination::new(f, lifted, possible, lifter.top(), budget).run()
}

/// The search for the subsets of modular factors whose products are true factors. Smaller subsets are tried first.
struct Recombination<'a> {
    rest: UPoly,
    /// Each modular factor, with its trace (its second coefficient) times the leading coefficient of the original
    /// polynomial. That product is stored as a fraction of the modulus, in units of 2^-64.
    pool: Vec<(Vec<Int>, i64)>,
    /// The trace test: for a true factor, the sum of the stored traces is at most this in magnitude.
    tolerance: u64,
    possible: Vec<bool>,
    tried: usize,
    ring: &'a Ring<'a>,
    budget: &'a Budget,
}

impl<'a> Recombination<'a> {
    fn new(f: UPoly, lifted: Vec<Vec<Int>>, possible: Vec<bool>, ring: &'a Ring<'a>, budget: &'a Budget) -> Self {
        let fraction = |n: &Int| (&(n << 64) / &ring.modulus).small();
        let trace = |g: &[Int]| fraction(&ring.reduce(&(&g[g.len() - 2] * f.leading()))).unwrap_or(i64::MAX);
        let pool: Vec<_> = lifted.into_iter().map(|g| (trace(&g), g)).map(|(trace, g)| (g, trace)).collect();
        let bound = fraction(&(&Int::from(f.degree() as i64) << f.norm_bits()));
        let tolerance = bound.map_or(u64::MAX, |bound| bound as u64 + pool.len() as u64 + 1);
        Recombination { rest: f, pool, tolerance, possible, tried: 0, ring, budget }
    }

    fn run(mut self) -> Limited<Vec<UPoly>> {
        let (mut factors, mut size) = (vec![], 1);
        while 2 * size <= self.pool.len() {
            match self.extend(&mut vec![], size, 0)? {
                Some(factor) => factors.push(factor),
                None => size += 1,
            }
        }
        factors.push(self.rest);
        Ok(factors)
    }

    /// Looks for a true factor that consists of the `chosen` modular factors and `missing` later ones, and splits it
    /// off.
    fn extend(&mut self, chosen: &mut Vec<usize>, missing: usize, trace: i64) -> Limited<Option<UPoly>> {
        for next in chosen.last().map_or(0, |last| last + 1)..=self.pool.len() - missing {
            self.charge(1)?;
            let trace = trace.wrapping_add(self.pool[next].1);
            if missing == 1 && trace.unsigned_abs() > self.tolerance {
                continue;
            }
            chosen.push(next);
            let found = if missing == 1 { self.split_off(chosen)? } else { self.extend(chosen, missing - 1, trace)? };
            if found.is_some() {
                return Ok(found);
            }
            chosen.pop();
        }
        Ok(None)
    }

    fn charge(&mut self, subsets: usize) -> Limited<()> {
        self.tried += subsets;
        if self.tried > MAX_SUBSETS {
            return Err(Stop::TooLarge);
        }
        if self.tried % 4096 < subsets { self.budget.check() } else { Ok(()) }
    }

    fn split_off(&mut self, chosen: &[usize]) -> Limited<Option<UPoly>> {
        self.charge(64 + self.ring.modulus.bits() / 4)?;
        let (parts, leading) = (chosen.iter().map(|&at| &self.pool[at].0), self.rest.leading());
        if !self.possible[parts.clone().map(|g| g.len() - 1).sum::<usize>()] {
            return Ok(None);
        }
        let constant = parts.clone().fold(leading.clone(), |all, g| self.ring.reduce(&(&all * &g[0])));
        if constant.is_zero() || !(&(leading * &self.rest.coefficients()[0]) % &constant).is_zero() {
            return Ok(None);
        }
        let product = parts.clone().try_fold(vec![leading.clone()], |all, g| self.ring.product(&all, g))?;
        let factor = UPoly::new(product).primitive();
        self.charge(4096)?;
        let Some(rest) = self.rest.over(&factor, self.budget)? else { return Ok(None) };
        self.rest = rest;
        for &at in chosen.iter().rev() {
            self.pool.remove(at);
        }
        Ok(Some(factor))
    }
}
