//! Identities whose multipliers are numbers, by an exact linear program: Handelman's products, Pólya's multiples, and
//! weighted means.

use super::ansatz::{Level, Reducer, Usage};
use super::identity::{Multiplier, Term, Weight, value_at};
use super::system::System;
use super::tuning::*;
use super::zeros::Zero;
use crate::algebra::{LinearProgram, Mono, Poly, Rat, Side, Var, Vector, integral_scale};
use crate::budget::work::{self, Cost, Work};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Signs;
use std::collections::BTreeMap;

/// A monomial that is to be outweighed, with its sign, and the unknown weight of each monomial around it.
struct Mean {
    middle: Mono,
    sign: Rat,
    around: Vec<(usize, Mono)>,
}

pub struct Linear {
    program: LinearProgram,
    /// The work that is left for it.
    allowance: Work,
    /// The first unknowns are the multiples of these.
    weights: Vec<Weight>,
    means: Vec<Mean>,
    centre: Zero,
    /// The coefficient of each monomial in the sum.
    rows: BTreeMap<Mono, Vector>,
}

/// The means that could cancel a term of the columns. Their unknowns are numbered after those.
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

impl Linear {
    /// With a centre, means that are tight there take part.
    pub fn new(
        system: &System,
        level: Level,
        centre: Option<Zero>,
        reducer: &mut Reducer,
        budget: &Budget,
    ) -> Limited<Linear> {
        let mut weights = vec![];
        let mut columns = vec![];
        let mut size = 0;
        for product in level.products(system, Usage::Linear, &reducer.ideal, budget)? {
            // A monomial that is its own normal form needs no unknown, since its row is an inequality.
            let is_slack = |filler: &Mono| product.weight.atoms.is_empty() && reducer.ideal.is_standard(filler);
            for mono in product.fillers.iter().filter(|filler| !is_slack(filler)).collect::<Vec<_>>() {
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
        // The sum of the multiples of all that is positive.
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
        Ok(Linear { program, allowance: LINEAR_WORK, weights, means, centre, rows })
    }

    /// The terms of an identity, or `Incomplete` if there is none. It can go on after a stop.
    pub fn solve(&mut self, budget: &Budget) -> Limited<Vec<Term>> {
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
        let mut terms: Vec<Term> = plain.map(|weight| Term { weight, multiplier: Multiplier::One }).collect();
        for Mean { middle, sign, around } in &self.means {
            let total = around.iter().fold(Rat::ZERO, |sum, (at, _)| &sum + &values[*at]);
            let term = |mono: &Mono, weight: &Rat| (mono.clone(), weight / &value_at(mono, &self.centre));
            if !total.is_zero() {
                let multiplier = Multiplier::Mean {
                    terms: Poly::from_terms(around.iter().map(|(at, mono)| term(mono, &values[*at]))),
                    middle: term(middle, &(sign * &total)),
                    centre: self.centre.clone(),
                };
                terms.push(Term { weight: Weight::of(Mono::one(), Rat::ONE), multiplier });
            }
        }
        Ok(terms)
    }
}
