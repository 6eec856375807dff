//! Symmetry breaking with a proof. Translations, rotations, sign flips, scalings and permutations become steps of a
//! certificate, and each step states the generator of its symmetry so that the checker can verify it.

use super::kernels::Axes;
use super::permutations::{Permutation, renamings};
use super::rotation::rows;
use super::tuning::MAX_CERTIFIED;
use crate::algebra::{Poly, Rat, Var, Vector};
use crate::budget::Limited;
use crate::formula::{Formula, Prim, Signs};
use crate::proof::{Step, Symmetry, by_table};
use crate::techniques::Context;

/// A symmetry in the form that a proof step needs.
struct CertifiedSymmetry {
    /// The name of the certificate's rule.
    kind: &'static str,
    /// Each variable that moves, with its entries in the generator. The pivot comes first.
    rows: Vec<(Var, Vec<Poly>)>,
    /// What may be assumed without loss of generality.
    conditions: Vec<Formula>,
}

struct CertifiedFinder<'a> {
    formula: &'a Formula,
    polys: Vec<Prim>,
    axes: Axes,
    context: &'a Context,
}

fn has_value(var: Var, value: i32) -> Formula {
    Formula::sign(&Poly::var(var) - &Poly::constant(value), Signs::EQ)
}

impl CertifiedFinder<'_> {
    fn with_numbers(
        &self,
        kind: &'static str,
        vector: &Vector,
        condition: impl Fn(Var) -> Formula,
    ) -> CertifiedSymmetry {
        let rows = vector.iter().map(|(at, number)| (self.axes.vars[*at], vec![Poly::constant(number.clone())]));
        CertifiedSymmetry { kind, rows: rows.collect(), conditions: vec![condition(self.axes.vars[vector[0].0])] }
    }

    fn translation(&self) -> Limited<Option<CertifiedSymmetry>> {
        let found = self.axes.translations(&self.polys, &self.context.budget)?;
        Ok(found.first().map(|direction| self.with_numbers("translation", direction, |pivot| has_value(pivot, 0))))
    }

    fn rotation(&self) -> Limited<Option<CertifiedSymmetry>> {
        let axes = &self.axes;
        let found = axes.rotations(&self.polys, &|_, _| true, true, &self.context.budget)?;
        let Some((pivot, ..)) = found.slice(axes.vars.len(), &self.context.budget)? else { return Ok(None) };
        let matrices: Vec<_> = found.matrices.iter().map(rows).filter(|matrix| matrix.contains_key(&pivot)).collect();
        let speed = |matrix: usize, at: usize| {
            axes.centred(matrices[matrix].get(&at).map_or(&[], Vec::as_slice), &found.centre)
        };
        let others =
            (0..axes.vars.len()).filter(|at| *at != pivot && matrices.iter().any(|matrix| matrix.contains_key(at)));
        let row = |at: usize| {
            let centre = Poly::constant(found.centre.get(&at).cloned().unwrap_or(Rat::ZERO));
            (axes.vars[at], [centre].into_iter().chain((0..matrices.len()).map(|matrix| speed(matrix, at))).collect())
        };
        let conditions = (0..matrices.len()).flat_map(|matrix| {
            let acceleration = matrices[matrix][&pivot]
                .iter()
                .fold(Poly::zero(), |sum, (at, a)| sum.add_scaled(a, &speed(matrix, *at)));
            [Formula::sign(speed(matrix, pivot), Signs::EQ), Formula::sign(acceleration, Signs::LE)]
        });
        let rows = [pivot].into_iter().chain(others).map(row).collect();
        Ok(Some(CertifiedSymmetry { kind: "rotation", rows, conditions: conditions.collect() }))
    }

    fn flip(&self) -> Limited<Option<CertifiedSymmetry>> {
        let found = self.axes.flips(self.formula.atoms(), &self.context.budget)?;
        Ok(found.first().map(|places| CertifiedSymmetry {
            kind: "flip",
            rows: places.iter().map(|&at| (self.axes.vars[at], vec![])).collect(),
            conditions: vec![Prim::var(self.axes.vars[places[0]]).is(Signs::GE)],
        }))
    }

    fn scale(&self) -> Limited<Option<CertifiedSymmetry>> {
        let found = self.axes.scalings(&self.polys, &self.context.budget)?;
        let is_unit = |pivot| Formula::any((-1..=1).map(|value| has_value(pivot, value)));
        Ok(found.first().map(|weights| self.with_numbers("scale", weights, is_unit)))
    }
}

/// After a scaling, the pivot is -1, 0 or 1. This removes the values that the atoms of the formula rule out.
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

/// Breaks one symmetry of a quantifier-free formula, and appends the proof steps that derive the result from the
/// formula. Returns `None` if it finds no symmetry.
pub fn break_certified(formula: &Formula, steps: &mut Vec<Step>, context: &Context) -> Limited<Option<Formula>> {
    if formula.degree() <= 1 || formula.size() > MAX_CERTIFIED {
        return Ok(None);
    }
    let axes = Axes::new(formula.vars().into_iter().filter(|var| !var.is_bool()).collect());
    let finder = CertifiedFinder { formula, polys: formula.polys(), axes, context };
    let kinds =
        [CertifiedFinder::translation, CertifiedFinder::rotation, CertifiedFinder::flip, CertifiedFinder::scale];
    let Some(CertifiedSymmetry { kind, rows, conditions }) = kinds.iter().find_map(|kind| kind(&finder).ok()?) else {
        return context.budget.check().map(|()| None);
    };
    let rows: Vec<_> = rows.into_iter().map(|(var, entries)| (var, context.symbols.copy(var), entries)).collect();
    let pivot = rows[0].1;
    let (step, fixed) = Symmetry { kind, formula: formula.clone(), rows }.step(conditions, &context.budget)?;
    steps.push(step);
    if kind == "scale" { narrowed(fixed, pivot, steps, context).map(Some) } else { Ok(Some(fixed)) }
}

/// Like [`break_certified`], for a group of permutations: one variable becomes the least of its orbit. Repeating the
/// step sorts variables that can be put in any order.
pub fn order_certified(formula: &Formula, steps: &mut Vec<Step>, context: &Context) -> Limited<Option<Formula>> {
    if formula.degree() <= 1 || formula.size() > MAX_CERTIFIED {
        return Ok(None);
    }
    let vars: Vec<Var> = formula.vars().into_iter().filter(|var| !var.is_bool()).collect();
    let found = renamings(formula, &vars, &context.budget)?;
    let (first, generators): (_, Vec<Permutation>) = match found.orbit.first() {
        Some(first) => (Some(first), found.permutations),
        None => {
            let both_ways = |swap: &Vec<(Var, Var)>| swap.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
            (found.chain.first(), found.swaps.iter().map(both_ways).collect())
        }
    };
    let Some(&pivot) = first else { return Ok(None) };
    let image = |generator: &Permutation, var| generator.iter().find(|pair| pair.0 == var).map_or(var, |pair| pair.1);
    let mut orbit = vec![pivot];
    while let Some(pair) = generators.iter().flatten().find(|pair| orbit.contains(&pair.0) && !orbit.contains(&pair.1))
    {
        orbit.push(pair.1);
    }
    let is_moved = |var: &Var| *var != pivot && generators.iter().any(|generator| image(generator, *var) != *var);
    let row = |var: Var| {
        (var, context.symbols.copy(var), generators.iter().map(|generator| Poly::var(image(generator, var))).collect())
    };
    let rows = [pivot].into_iter().chain(vars.iter().copied().filter(is_moved)).map(row).collect();
    let conditions = orbit.iter().map(|&var| Formula::sign(&Poly::var(var) - &Poly::var(pivot), Signs::GE)).collect();
    let symmetry = Symmetry { kind: "permutation", formula: formula.clone(), rows };
    let (step, ordered) = symmetry.step(conditions, &context.budget)?;
    steps.push(step);
    Ok(Some(ordered))
}
