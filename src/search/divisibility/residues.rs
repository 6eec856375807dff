//! Equations that have no solution modulo some number have none in the integers. For example, `n² + n = 2q + 1` fails
//! for both residues of `n` modulo 2.
//!
//! A large modulus is not enumerated. Its small prime powers are, so `x² = 2³²·q + 3` is refuted modulo 4.

use crate::algebra::{Int, Poly, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Signs};
use std::collections::BTreeSet;

/// The moduli that are always tried. Squares and cubes have few residues modulo these.
const SMALL_MODULI: [u64; 8] = [2, 3, 4, 5, 7, 8, 9, 16];
/// The greatest prime power that is tried because it divides a coefficient.
const MAX_MODULUS: u64 = 256;
/// The most values that the search modulo one number tries.
const MAX_TRIALS: usize = 2000;

/// A clause that denies some of the equations `zero = 0`, if those have no common solution modulo a small number. The
/// coefficients are integers. That number is returned too.
pub fn conflict(mut zeros: Vec<Poly>, budget: &Budget) -> Limited<Option<(Formula, u64)>> {
    if zeros.iter().all(|zero| zero.degree() <= 1) {
        return Ok(None);
    }
    for modulus in moduli(&zeros) {
        budget.check()?;
        if is_refuted(&zeros, modulus) {
            for at in (0..zeros.len()).rev() {
                budget.check()?;
                let zero = zeros.remove(at);
                if !is_refuted(&zeros, modulus) {
                    zeros.push(zero);
                }
            }
            return Ok(Some((Formula::any(zeros.into_iter().map(|zero| Formula::sign(zero, Signs::NE))), modulus)));
        }
    }
    Ok(None)
}

fn residue(number: &Int, modulus: u64) -> u64 {
    let rest = (number % &Int::from(modulus as i64)).small().expect("a remainder is less than its divisor");
    rest.rem_euclid(modulus as i64) as u64
}

fn moduli(zeros: &[Poly]) -> BTreeSet<u64> {
    let terms = zeros.iter().flat_map(Poly::terms).filter(|term| !term.0.is_one());
    let mut moduli = BTreeSet::from(SMALL_MODULI);
    for mut rest in terms.map(|term| term.1.num().abs()).collect::<BTreeSet<Int>>() {
        for prime in 2..=MAX_MODULUS {
            if rest.is_one() {
                break;
            }
            let mut power = prime;
            while power <= MAX_MODULUS && residue(&rest, prime) == 0 {
                moduli.insert(power);
                rest = &rest / &Int::from(prime as i64);
                power *= prime;
            }
        }
    }
    moduli
}

/// A polynomial modulo a number. Each term has a nonzero coefficient, and powers of variables by their positions.
type Reduced = Vec<(u64, Vec<(usize, u32)>)>;

/// Whether a search through all residues ends without a solution.
fn is_refuted(zeros: &[Poly], modulus: u64) -> bool {
    let reduce = |zero: &Poly| {
        let terms = zero.terms().iter().map(|(mono, coefficient)| (residue(coefficient.num(), modulus), mono.clone()));
        terms.filter(|term| term.0 != 0).collect::<Vec<_>>()
    };
    let mut equations: Vec<_> = zeros.iter().map(reduce).collect();
    // Short equations come first, so that they are checked after few choices.
    equations.sort_by_key(Vec::len);
    let mut vars: Vec<Var> = vec![];
    let mut due: Vec<Vec<Reduced>> = vec![vec![]];
    for equation in equations {
        let mut position = |var| {
            vars.iter().position(|&known| known == var).unwrap_or_else(|| {
                vars.push(var);
                vars.len() - 1
            })
        };
        let mut reduced: Reduced = vec![];
        for (coefficient, mono) in equation {
            reduced.push((coefficient, mono.powers().iter().map(|&(var, power)| (position(var), power)).collect()));
        }
        let needed = reduced.iter().flat_map(|term| &term.1).map(|power| power.0 + 1).max().unwrap_or(0);
        due.resize(vars.len() + 1, vec![]);
        due[needed].push(reduced);
    }
    !ResidueSearch { modulus, due: &due, values: vec![], trials: 0 }.may_extend()
}

struct ResidueSearch<'a> {
    modulus: u64,
    /// For each number of variables, the equations that can first be evaluated when so many have values.
    due: &'a [Vec<Reduced>],
    values: Vec<u64>,
    trials: usize,
}

impl ResidueSearch<'_> {
    fn power(&self, base: u64, exponent: u32) -> u64 {
        if exponent <= 1 {
            return base.pow(exponent);
        }
        self.power(base, exponent / 2).pow(2) * base.pow(exponent % 2) % self.modulus
    }

    fn vanishes(&self, equation: &Reduced) -> bool {
        work::charge(Cost::Residue, 4 * equation.len());
        let times = |product, &(at, power): &(usize, u32)| product * self.power(self.values[at], power) % self.modulus;
        let sum: u64 = equation.iter().map(|(coefficient, powers)| powers.iter().fold(*coefficient, times)).sum();
        sum.is_multiple_of(self.modulus)
    }

    /// False only if no solution starts with the values so far.
    fn may_extend(&mut self) -> bool {
        self.trials += 1;
        if !self.due[self.values.len()].iter().all(|equation| self.vanishes(equation)) {
            return false;
        }
        if self.values.len() + 1 == self.due.len() || self.trials > MAX_TRIALS {
            return true;
        }
        (0..self.modulus).any(|value| {
            self.values.push(value);
            let extends = self.may_extend();
            self.values.pop();
            extends
        })
    }
}
