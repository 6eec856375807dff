//! Factorisation modulo a prime: distinct-degree factorisation, followed by Cantor and Zassenhaus's equal-degree
//! splitting.
//!
//! The polynomial must be monic and square-free.

use crate::algebra::polynomials::modular::{Field, trimmed};
use crate::budget::{Budget, Limited};

/// A distinct-degree factorisation. For each degree, it has the product of the irreducible factors of that degree.
pub struct DistinctDegreeFactors {
    pub field: Field,
    /// The matrix of the Frobenius map: row `i` is `x^(i·prime)` modulo the polynomial.
    frobenius: Vec<Vec<u64>>,
    parts: Vec<(usize, Vec<u64>)>,
}

fn power(field: Field, base: &[u64], exponent: u64, modulus: &[u64], budget: &Budget) -> Limited<Vec<u64>> {
    let mut power = base.to_vec();
    for bit in (0..exponent.ilog2()).rev() {
        poll(modulus, budget)?;
        power = field.rem(field.product(&power, &power), modulus);
        if exponent >> bit & 1 == 1 {
            power = field.rem(field.product(base, &power), modulus);
        }
    }
    Ok(power)
}

/// Polls the budget only for long polynomials, since a poll costs more than a step on a short one.
fn poll(modulus: &[u64], budget: &Budget) -> Limited<()> {
    if modulus.len() > 16 { budget.check() } else { Ok(()) }
}

impl DistinctDegreeFactors {
    pub fn new(field: Field, f: Vec<u64>, budget: &Budget) -> Limited<DistinctDegreeFactors> {
        let mut frobenius = vec![vec![1], power(field, &[0, 1], field.prime, &f, budget)?];
        for row in 2..f.len() - 1 {
            poll(&f, budget)?;
            frobenius.push(field.rem(field.product(&frobenius[1], &frobenius[row - 1]), &f));
        }
        let mut split = DistinctDegreeFactors { field, frobenius, parts: vec![] };
        let (mut rest, mut conjugate, mut degree) = (f, vec![0, 1], 1);
        while 2 * degree < rest.len() {
            poll(&rest, budget)?;
            conjugate = split.conjugate(&conjugate);
            let part = field.gcd(field.difference(conjugate.clone(), &[0, 1]), rest.clone());
            if part.len() > 1 {
                rest = field.div_rem(rest, &part).0;
                split.parts.push((degree, part));
            }
            degree += 1;
        }
        if rest.len() > 1 {
            split.parts.push((rest.len() - 1, rest));
        }
        Ok(split)
    }

    /// The Frobenius map: `a^prime` modulo the polynomial.
    fn conjugate(&self, a: &[u64]) -> Vec<u64> {
        let mut sums = vec![0; self.frobenius.len()];
        a.iter().zip(&self.frobenius).for_each(|(&factor, row)| self.field.accumulate(&mut sums, factor, row));
        self.field.reduced(sums)
    }

    /// The degree of each irreducible factor.
    pub fn degrees(&self) -> impl Iterator<Item = usize> + '_ {
        self.parts.iter().flat_map(|(degree, part)| std::iter::repeat_n(*degree, (part.len() - 1) / degree))
    }

    pub fn irreducibles(&self, budget: &Budget) -> Limited<Vec<Vec<u64>>> {
        let (field, mut rng) = (self.field, fastrand::Rng::with_seed(1));
        let (mut pending, mut factors) = (self.parts.clone(), vec![]);
        while let Some((degree, part)) = pending.pop() {
            if part.len() == degree + 1 {
                factors.push(part);
                continue;
            }
            // Modulo each factor, the trace of a random element is a random element of the prime field. Half of those
            // are squares, so the quadratic character separates the factors.
            let mut conjugate = trimmed((1..part.len()).map(|_| rng.u64(..field.prime)).collect());
            let mut negated_trace = vec![];
            for _ in 0..degree {
                budget.check()?;
                conjugate = field.rem(self.conjugate(&conjugate), &part);
                negated_trace = field.difference(negated_trace, &conjugate);
            }
            let character = power(field, &negated_trace, field.prime / 2, &part, budget)?;
            let half = field.gcd(field.difference(character, &[1]), part.clone());
            let halves = [field.div_rem(part, &half).0, half];
            pending.extend(halves.into_iter().filter(|half| half.len() > 1).map(|half| (degree, half)));
        }
        Ok(factors)
    }
}
