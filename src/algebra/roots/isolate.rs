//! Isolates the positive roots of a square-free polynomial without dyadic roots, by Descartes' rule of signs and
//! bisection, and refines the isolating intervals.
//!
//! An isolating interval is called a *bracket* here, and an interval from `2^e` to `2^(e+1)` an *octave*. Invariant: a
//! bracket contains exactly one root. The polynomial has no dyadic root, so an end of a bracket is never a root.

use crate::algebra::{Int, Rat, UPoly};
use crate::budget::{Budget, Limited, Stop};

/// The most bits in all the coefficients of the polynomials that wait for bisection.
const MAX_STORED_BITS: usize = 1 << 30;

/// The open interval from `mantissa · 2^exponent` to `(mantissa + 1) · 2^exponent`. The mantissa is positive.
#[derive(Clone, Debug)]
pub struct Bracket {
    pub mantissa: Int,
    pub exponent: i64,
}

impl Bracket {
    /// Divides the bracket into `2^bits` equal parts, and returns the part with this index.
    fn part(&self, bits: usize, index: &Int) -> Bracket {
        Bracket { mantissa: &(&self.mantissa << bits) + index, exponent: self.exponent - bits as i64 }
    }

    fn next(&self) -> Bracket {
        self.part(0, &Int::ONE)
    }

    /// The enclosing bracket whose mantissa has `bits` bits. The current mantissa must have at least that many.
    pub fn widened(&self, bits: usize) -> Bracket {
        let excess = self.mantissa.bits() - bits;
        Bracket { mantissa: &self.mantissa >> excess, exponent: self.exponent + excess as i64 }
    }

    pub fn ends(&self) -> (Rat, Rat) {
        (Rat::dyadic(self.mantissa.clone(), self.exponent), Rat::dyadic(self.next().mantissa, self.exponent))
    }

    /// The value of `f` at the lower end, with `accuracy` correct bits. It is returned as a mantissa and a number of
    /// binary places.
    fn value(&self, f: &UPoly, accuracy: usize, budget: &Budget) -> Limited<(Int, usize)> {
        let (n, point) = (f.degree(), (-self.exponent).max(0) as usize);
        // Each step of Horner's rule has an error below one unit, which the later steps multiply by the argument.
        let error = n * (self.mantissa.bits() as i64 + self.exponent).max(0) as usize + n.ilog2() as usize + 1;
        let mut places = point + accuracy + error + 4;
        loop {
            places = places.min(n * point);
            let mut sum = Int::ZERO;
            for c in f.coefficients().iter().rev() {
                if sum.bits() > 4096 {
                    budget.check()?;
                }
                sum = (&sum * &self.mantissa).shifted(self.exponent);
                sum += &(c << places);
            }
            if places == n * point || sum.bits() > error + accuracy {
                return Ok((sum, places));
            }
            places *= 2;
        }
    }

    pub fn sign(&self, f: &UPoly, budget: &Budget) -> Limited<i32> {
        Ok(self.value(f, 1, budget)?.0.sign())
    }

    /// Refines the bracket until its mantissa has `bits` bits. `below` is the sign of `f` at the lower end.
    ///
    /// This is Abbott's quadratic interval refinement. The secant predicts which of many equal parts has the root, and
    /// the number of parts is squared after each correct prediction.
    pub fn narrow(&mut self, f: &UPoly, below: i32, bits: usize, budget: &Budget) -> Limited<()> {
        let mut stride = self.mantissa.bits().saturating_sub(4);
        while self.mantissa.bits() < bits {
            if self.mantissa.bits() > 64 {
                budget.check()?;
            }
            stride = stride.min(bits - self.mantissa.bits());
            if stride > 2 {
                let (low, low_places) = self.value(f, stride + 4, budget)?;
                let (high, high_places) = self.next().value(f, stride + 4, budget)?;
                let places = low_places.max(high_places);
                let (low, high) = (&low << (places - low_places), &high << (places - high_places));
                let guess = self.part(stride, &(&(&low << stride) / &(&low - &high)));
                if guess.sign(f, budget)? == below && guess.next().sign(f, budget)? != below {
                    *self = guess;
                    stride = (2 * stride - 1).min(self.mantissa.bits());
                    continue;
                }
                stride /= 2;
            }
            let upper = self.part(1, &Int::ONE);
            *self = if upper.sign(f, budget)? == below { upper } else { self.part(1, &Int::ZERO) };
            stride += 1;
        }
        Ok(())
    }
}

/// One bracket for each positive root, in ascending order.
pub fn positive_roots(f: &UPoly, budget: &Budget) -> Limited<Vec<Bracket>> {
    let most = variations(f.coefficients());
    if most == 0 {
        return Ok(vec![]);
    }
    let mut octaves = vec![];
    for exponent in contested_octaves(f, budget)? {
        budget.check()?;
        let bracket = Bracket { mantissa: Int::ONE, exponent };
        octaves.push((bracket.sign(f, budget)? != bracket.next().sign(f, budget)?, bracket));
    }
    // The number of roots that may still be undiscovered: Descartes' bound, minus the roots that a sign change or a
    // bisection has shown.
    let mut hidden = most - octaves.iter().filter(|octave| octave.0).count();
    let mut brackets = vec![];
    for (changes, octave) in octaves {
        if hidden > 0 {
            let found = bisect(f, octave, budget)?;
            hidden -= found.len() - usize::from(changes);
            brackets.extend(found);
        } else if changes {
            brackets.push(octave);
        }
    }
    Ok(brackets)
}

fn variations(coefficients: &[Int]) -> usize {
    let signs = coefficients.iter().map(Int::sign).filter(|&sign| sign != 0);
    signs.clone().zip(signs.skip(1)).filter(|(a, b)| a != b).count()
}

/// The exponents `e` of the octaves that may contain a root. In every other octave, one term outweighs all terms of the
/// opposite sign.
///
/// These exponents lie near the slopes of the Newton polygon, so roots of very different magnitudes are separated
/// without bisection.
fn contested_octaves(f: &UPoly, budget: &Budget) -> Limited<Vec<i64>> {
    let terms = f.coefficients().iter().zip(0i64..).filter(|term| !term.0.is_zero());
    let terms: Vec<_> = terms.map(|(c, power)| (power, c.bits() as i64, c.sign())).collect();
    let dominant = |exponent: i64| {
        let size = |&(power, bits, _): &(i64, i64, i32)| bits + power * exponent;
        let top = terms.iter().max_by_key(|term| size(term))?;
        // Upper bounds on the other terms, in units where the largest is at least 2^31.
        let opposed = terms.iter().filter(|term| term.2 != top.2);
        (opposed.map(|term| 1u64 << (32 + size(term) - size(top)).max(0)).sum::<u64>() <= 1 << 31).then_some(top.0)
    };
    // Every root is below twice the largest `|c_i / c_n|^(1 / (n - i))`, and likewise for the reciprocals.
    let reach = |end: (i64, i64, i32)| {
        let others = terms.iter().filter(|term| term.0 != end.0);
        others.map(|term| (term.1 - end.1).div_euclid((term.0 - end.0).abs()) + 2).max().unwrap_or(0)
    };
    let (mut contested, mut pending) = (vec![], vec![(-reach(terms[0]), reach(terms[terms.len() - 1]))]);
    while let Some((low, high)) = pending.pop() {
        if terms.len() > 16 {
            budget.check()?;
        }
        // The ratio of the other terms to the dominant one is convex in the exponent. So a term that dominates at both
        // ends dominates on the whole range.
        if low >= high || dominant(low).is_some_and(|power| dominant(high) == Some(power)) {
            continue;
        }
        let middle = (low + high) >> 1;
        if middle == low { contested.push(low) } else { pending.extend([(middle, high), (low, middle)]) }
    }
    Ok(contested)
}

/// The Taylor shift that replaces `x` by `x + 1`.
fn translate(mut coefficients: Vec<Int>, budget: &Budget) -> Limited<Vec<Int>> {
    for start in 0..coefficients.len() {
        if coefficients.len() > 16 {
            budget.check()?;
        }
        for at in (start + 1..coefficients.len()).rev() {
            let (lower, upper) = coefficients.split_at_mut(at);
            lower[at - 1] += &upper[0];
        }
    }
    Ok(coefficients)
}

/// Replaces `x` by `2^exponent · x`, and scales the result to integer coefficients.
fn stretch(coefficients: &[Int], exponent: i64) -> Vec<Int> {
    let least = (exponent * (coefficients.len() as i64 - 1)).min(0);
    coefficients.iter().zip(0..).map(|(c, power)| c.shifted(exponent * power - least)).collect()
}

/// Isolates the roots in one octave by the Descartes method. Each pending bracket has a transformed polynomial, whose
/// roots in (0, 1) correspond to the roots of `f` in the bracket.
fn bisect(f: &UPoly, octave: Bracket, budget: &Budget) -> Limited<Vec<Bracket>> {
    let n = f.degree();
    let fits = |bracket: &Bracket, count: usize| {
        let bits = f.norm_bits() + n * (bracket.exponent.unsigned_abs() as usize + bracket.mantissa.bits());
        if bits.saturating_mul(n * count) <= MAX_STORED_BITS { budget.check() } else { Err(Stop::TooLarge) }
    };
    fits(&octave, 1)?;
    let mut pending = vec![(translate(stretch(f.coefficients(), octave.exponent), budget)?, octave)];
    let (mut brackets, mut open) = (vec![], vec![]);
    loop {
        for (local, bracket) in pending.drain(..) {
            match variations(&translate(local.iter().rev().cloned().collect(), budget)?) {
                0 => {}
                1 => brackets.push(bracket),
                _ => open.push((local, bracket)),
            }
        }
        let Some((local, bracket)) = open.pop() else { break };
        fits(&bracket, open.len() + 2)?;
        let lower = stretch(&local, -1);
        pending.push((translate(lower.clone(), budget)?, bracket.part(1, &Int::ONE)));
        pending.push((lower, bracket.part(1, &Int::ZERO)));
    }
    let finest = brackets.iter().map(|bracket| bracket.exponent).min().unwrap_or(0);
    brackets.sort_by_cached_key(|bracket| bracket.mantissa.shifted(bracket.exponent - finest));
    Ok(brackets)
}
