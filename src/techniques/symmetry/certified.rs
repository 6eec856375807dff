//! Translations, rotations, flips and scalings as steps of a proof, which name each generator.

use super::kernels::Axes;
use super::rotation::rows;
use super::tuning::MAX_CERTIFIED;
use crate::algebra::{Poly, Rat, Var, Vector};
use crate::budget::Limited;
use crate::formula::{Formula, Prim, Signs};
use crate::proof::{Step, Symmetry, by_table};
use crate::techniques::Context;

/// The name of a rule, each variable that moves with its entries, and what may be assumed of the first.
struct Found {
    kind: &'static str,
    rows: Vec<(Var, Vec<Poly>)>,
    conditions: Vec<Formula>,
}

struct Finder<'a> {
    formula: &'a Formula,
    polys: Vec<Prim>,
    axes: Axes,
    context: &'a Context,
}

fn has_value(var: Var, value: i32) -> Formula {
    Formula::sign(&Poly::var(var) - &Poly::constant(value), Signs::EQ)
}

impl Finder<'_> {
    fn with_numbers(&self, kind: &'static str, vector: &Vector, condition: impl Fn(Var) -> Formula) -> Found {
        let rows = vector.iter().map(|(at, number)| (self.axes.vars[*at], vec![Poly::constant(number.clone())]));
        Found { kind, rows: rows.collect(), conditions: vec![condition(self.axes.vars[vector[0].0])] }
    }

    fn translation(&self) -> Limited<Option<Found>> {
        let found = self.axes.translations(&self.polys, &self.context.budget)?;
        Ok(found.first().map(|direction| self.with_numbers("translation", direction, |pivot| has_value(pivot, 0))))
    }

    fn rotation(&self) -> Limited<Option<Found>> {
        let axes = &self.axes;
        let found = axes.rotations(&self.polys, &|_, _| true, true, &self.context.budget)?;
        let Some((pivot, ..)) = found.slice(axes.vars.len(), &self.context.budget)? else { return Ok(None) };
        let turns: Vec<_> = found.turns.iter().map(rows).filter(|turn| turn.contains_key(&pivot)).collect();
        let speed =
            |turn: usize, at: usize| axes.centred(turns[turn].get(&at).map_or(&[], Vec::as_slice), &found.centre);
        let others = (0..axes.vars.len()).filter(|at| *at != pivot && turns.iter().any(|turn| turn.contains_key(at)));
        let row = |at: usize| {
            let centre = Poly::constant(found.centre.get(&at).cloned().unwrap_or(Rat::ZERO));
            (axes.vars[at], [centre].into_iter().chain((0..turns.len()).map(|turn| speed(turn, at))).collect())
        };
        let conditions = (0..turns.len()).flat_map(|turn| {
            let acceleration =
                turns[turn][&pivot].iter().fold(Poly::zero(), |sum, (at, a)| sum.add_scaled(a, &speed(turn, *at)));
            [Formula::sign(speed(turn, pivot), Signs::EQ), Formula::sign(acceleration, Signs::LE)]
        });
        let rows = [pivot].into_iter().chain(others).map(row).collect();
        Ok(Some(Found { kind: "rotation", rows, conditions: conditions.collect() }))
    }

    fn flip(&self) -> Limited<Option<Found>> {
        let found = self.axes.flips(self.formula.atoms(), &self.context.budget)?;
        Ok(found.first().map(|places| Found {
            kind: "flip",
            rows: places.iter().map(|&at| (self.axes.vars[at], vec![])).collect(),
            conditions: vec![Prim::var(self.axes.vars[places[0]]).is(Signs::GE)],
        }))
    }

    fn scale(&self) -> Limited<Option<Found>> {
        let found = self.axes.scalings(&self.polys, &self.context.budget)?;
        let is_unit = |pivot| Formula::any((-1..=1).map(|value| has_value(pivot, value)));
        Ok(found.first().map(|weights| self.with_numbers("scale", weights, is_unit)))
    }
}

/// Keeps of a scale pivot's three values those that its sign allows.
fn narrowed(formula: Formula, pivot: Var, steps: &mut Vec<Step>, context: &Context) -> Limited<Formula> {
    let conjuncts = formula.conjuncts();
    let known: Vec<_> = conjuncts.iter().filter_map(Formula::as_atom).cloned().collect();
    let mut values = vec![];
    for value in (-1..=1).map(|value| has_value(pivot, value)) {
        match by_table(&[&known[..], &Vec::from_iter(value.as_atom().cloned())].concat(), pivot, &context.budget)? {
            Some(step) => steps.push(step),
            None => values.push(value),
        }
    }
    let left = Formula::any(values);
    let result = formula.and(&left);
    steps.extend([left, result.clone()].map(|known| Step::by_propagation(vec![known])));
    Ok(result)
}

/// Spends one symmetry of a formula without quantifiers. Adds the steps that lead from the formula to the result.
pub fn break_certified(formula: &Formula, steps: &mut Vec<Step>, context: &Context) -> Limited<Option<Formula>> {
    if formula.degree() <= 1 || formula.size() > MAX_CERTIFIED {
        return Ok(None);
    }
    let axes = Axes::new(formula.vars().into_iter().filter(|var| !var.is_bool()).collect());
    let finder = Finder { formula, polys: formula.polys(), axes, context };
    let kinds = [Finder::translation, Finder::rotation, Finder::flip, Finder::scale];
    let Some(Found { kind, rows, conditions }) = kinds.iter().find_map(|kind| kind(&finder).ok()?) else {
        return context.budget.check().map(|()| None);
    };
    let rows: Vec<_> = rows.into_iter().map(|(var, entries)| (var, context.symbols.copy(var), entries)).collect();
    let pivot = rows[0].1;
    let (step, fixed) = Symmetry { kind, formula: formula.clone(), rows }.step(conditions, &context.budget)?;
    steps.push(step);
    if kind == "scale" { narrowed(fixed, pivot, steps, context).map(Some) } else { Ok(Some(fixed)) }
}
