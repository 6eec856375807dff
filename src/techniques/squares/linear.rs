//! Finds identities by an exact LP. Their summands are non-negative multiples of products of atoms (Handelman), of such
//! products times monomials (Pólya), and of weighted AM-GM inequalities.

use super::ansatz::{Level, Reducer, Usage};
use super::identity::{Multiplier, Summand, Weight, value_at};
use super::system::System;
use super::tuning::*;
use super::zeros::Zero;
use crate::algebra::{LinearProgram, Mono, Poly, Rat, Side, Var, Vector, integral_scale};
use crate::budget::work::{self, Cost, Work};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Signs;
use std::collections::BTreeMap;

/// An AM-GM inequality with unknown weights. It bounds the term `sign · middle` by the monomials in `around`, each of
/// which comes with the index of the unknown for its weight.
struct Mean {
    middle: Mono,
    sign: Rat,
    around: Vec<(usize, Mono)>,
}

pub struct IdentityLp {
    program: LinearProgram,
    /// The work that the LP may still use.
    allowance: Work,
    /// The first unknowns of the LP are the coefficients of these products.
    weights: Vec<Weight>,
    means: Vec<Mean>,
    centre: Zero,
    /// The coefficient of each monomial in the sum, as a linear form in the unknowns.
    rows: BTreeMap<Mono, Vector>,
}

/// The AM-GM inequalities that could cancel a term of the columns. Their unknowns are numbered after those of the
/// columns.
fn means(columns: &[Poly], system: &System) -> Limited<Vec<Mean>> {
    let mut outer = vec![];
    let mut middles = vec![];
    for (mono, coefficient) in columns.iter().flat_map(Poly::terms) {
        match system.signs_of_mono(mono).implies(Signs::GE) && coefficient.sign() < 0 {
            true => outer.push(mono),
            false => middles.push((mono, coefficient.sign())),
        }
    }
    outer.sort();
    outer.dedup();
    middles.sort();
    middles.dedup();
    if outer.len() * middles.len() > MAX_MEAN_PAIRS {
        return Err(Stop::TooLarge);
    }
    let mut unknowns = columns.len()..;
    let mut mean = |(middle, sign): (&Mono, i32)| {
        let within = outer.iter().filter(|&&mono| mono != middle && mono.vars().all(|var| middle.degree_in(var) > 0));
        let around = within.zip(&mut unknowns).map(|(&mono, unknown)| (unknown, mono.clone())).collect();
        Mean { middle: middle.clone(), sign: (-sign).into(), around }
    };
    Ok(middles.into_iter().map(&mut mean).collect())
}

impl IdentityLp {
    /// Sets up the LP of one level. If a centre is given, the LP may use AM-GM inequalities that are tight at that
    /// point.
    pub fn new(
        system: &System,
        level: Level,
        centre: Option<Zero>,
        reducer: &mut Reducer,
        budget: &Budget,
    ) -> Limited<IdentityLp> {
        let mut weights = vec![];
        let mut columns = vec![];
        let mut size = 0;
        for product in level.products(system, Usage::Linear, &reducer.ideal, budget)? {
            // A monomial that is its own normal form needs no unknown, since its row is an inequality.
            let is_slack = |monomial: &Mono| product.weight.atoms.is_empty() && reducer.ideal.is_standard(monomial);
            for mono in product.monomials.iter().filter(|monomial| !is_slack(monomial)).collect::<Vec<_>>() {
                let column = reducer.reduced(product.poly.times_term(mono, &Rat::ONE), budget)?;
                size += column.size();
                if size > MAX_LINEAR_ENTRIES || columns.len() > MAX_LINEAR_UNKNOWNS {
                    return Err(Stop::TooLarge);
                }
                columns.push(column);
                weights.push(Weight { mono: mono.clone(), ..product.weight.clone() });
            }
        }
        let means = if centre.is_some() { means(&columns, system)? } else { vec![] };
        let unknowns = columns.len() + means.iter().map(|mean| mean.around.len()).sum::<usize>();
        if unknowns > MAX_LINEAR_UNKNOWNS {
            return Err(Stop::TooLarge);
        }
        let mut entries: BTreeMap<Mono, BTreeMap<usize, Rat>> = BTreeMap::new();
        let mut enter = |mono: &Mono, unknown: usize, value: Rat| {
            work::charge(Cost::Monomial, 2);
            entries.entry(mono.clone()).or_default().insert(unknown, value);
        };
        for (unknown, column) in columns.iter().enumerate() {
            column.terms().iter().for_each(|(mono, coefficient)| enter(mono, unknown, coefficient.clone()));
        }
        let centre = centre.unwrap_or_default();
        let mut program = LinearProgram::new(unknowns);
        for Mean { middle, sign, around } in &means {
            for (unknown, mono) in around {
                enter(mono, *unknown, value_at(mono, &centre).recip());
                enter(middle, *unknown, sign / &value_at(middle, &centre));
            }
            for &(var, exponent) in middle.powers() {
                let offset = |mono: &Mono, var: Var| Rat::from(i64::from(mono.degree_in(var)) - i64::from(exponent));
                let form = around.iter().map(|(unknown, mono)| (*unknown, offset(mono, var)));
                program.equate(form.filter(|entry| !entry.1.is_zero()).collect(), &Rat::ZERO);
            }
        }
        let rows: BTreeMap<Mono, Vector> = entries.into_iter().map(|(m, row)| (m, row.into_iter().collect())).collect();
        // The coefficients of the strictly positive summands must add up to at least 1, so that the identity is a
        // contradiction.
        let mut strict: Vec<Rat> = weights.iter().map(|own| i32::from(own.signs(system) == Signs::GT).into()).collect();
        strict.resize(unknowns, Rat::ZERO);
        for (mono, row) in &rows {
            let signs = system.signs_of_mono(mono);
            let sides = if signs.implies(Signs::GE) { &[Side::Upper][..] } else { &[Side::Lower, Side::Upper] };
            program.require(row.clone(), sides, &Rat::ZERO);
            for (unknown, entry) in row.iter().filter(|_| signs == Signs::GT) {
                strict[*unknown] = &strict[*unknown] - entry;
            }
        }
        let strict = strict.into_iter().enumerate().filter(|entry| !entry.1.is_zero()).collect();
        program.require(strict, &[Side::Lower], &Rat::ONE);
        Ok(IdentityLp { program, allowance: LINEAR_WORK, weights, means, centre, rows })
    }

    /// Proposes the summands of an identity, which the caller has to check. The result is `Incomplete` if the LP is
    /// infeasible. The call can be resumed after `Interrupted`.
    pub fn solve(&mut self, budget: &Budget) -> Limited<Vec<Summand>> {
        let start = work::spent();
        let solution = self.program.solve(&budget.with_work(self.allowance));
        self.allowance = self.allowance.saturating_sub(work::spent() - start);
        if solution.is_err() && self.allowance == 0 {
            return Err(Stop::TooLarge);
        }
        let mut values = solution?.ok_or(Stop::Incomplete)?;
        let scale = integral_scale(&values);
        values.iter_mut().for_each(|value| *value = &*value * &scale);
        let multiples = self
            .weights
            .iter()
            .zip(&values)
            .map(|(weight, value)| Weight { scale: &weight.scale * value, ..weight.clone() });
        let slacks = self.rows.iter().map(|(mono, row)| {
            Weight::of(mono.clone(), row.iter().fold(Rat::ZERO, |sum, (at, entry)| &sum - &(entry * &values[*at])))
        });
        let plain = multiples.chain(slacks).filter(|weight| !weight.scale.is_zero());
        let mut terms: Vec<Summand> = plain.map(|weight| Summand { weight, multiplier: Multiplier::One }).collect();
        for Mean { middle, sign, around } in &self.means {
            let total = around.iter().fold(Rat::ZERO, |sum, (at, _)| &sum + &values[*at]);
            let term = |mono: &Mono, weight: &Rat| (mono.clone(), weight / &value_at(mono, &self.centre));
            if !total.is_zero() {
                let multiplier = Multiplier::Mean {
                    terms: Poly::from_terms(around.iter().map(|(at, mono)| term(mono, &values[*at]))),
                    middle: term(middle, &(sign * &total)),
                    centre: self.centre.clone(),
                };
                terms.push(Summand { weight: Weight::of(Mono::one(), Rat::ONE), multiplier });
            }
        }
        Ok(terms)
    }
}
