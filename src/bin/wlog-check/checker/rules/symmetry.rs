//! Symmetry breaking: if a formula with a symmetry holds, it also holds at fresh variables that meet a condition.
//!
//! The arguments are the formula, and a row `(VARIABLE COPY ENTRY...)` for each variable that the symmetry moves. The
//! variable of the first row is the *pivot*, and the condition constrains its copy. Each rule verifies the symmetry.

use super::first_and_rest;
use crate::checker::facts::Facts;
use crate::checker::formula::{Formula, Formulas, Node, Sort};
use crate::checker::poly::{Poly, Values, Var};
use crate::checker::proof::Proof;
use crate::checker::sexp::Sexp;
use crate::checker::signs::Signs;
use crate::checker::work::{ITEM, charge};
use crate::checker::{Checked, require};
use std::collections::BTreeSet;

const NO_SYMMETRY: &str = "the generator is no symmetry of the formula";

struct Symmetry {
    formula: Formula,
    pivot: Var,
    copies: Values,
    /// The entries, by column.
    columns: Vec<Values>,
}

/// The Lie derivative `Σ field[x] · ∂poly/∂x` of a polynomial along a vector field.
fn along(field: &Values, poly: &Poly) -> Checked<Poly> {
    poly.visit()?;
    let vars: BTreeSet<Var> = poly.vars().filter(|var| field.contains_key(var)).collect();
    let parts = vars.iter().map(|var| poly.derivative(*var)?.times(&field[var]));
    Poly::sum(&parts.collect::<Checked<Vec<_>>>()?)
}

fn is_constant(column: &Values) -> bool {
    column.values().all(|entry| entry.as_constant().is_some())
}

impl Symmetry {
    fn read<'a>(proof: &mut Proof<'a>, args: &[Sexp<'a>]) -> Checked<Symmetry> {
        let (formula, rows) = first_and_rest(args)?;
        let formula = proof.terms.formula(formula)?;
        proof.mention(formula.node)?;
        let first = first_and_rest(rows)?.0.list()?;
        let pivot = proof.terms.variable(first_and_rest(&first)?.0)?;
        let mut copies = Values::new();
        let mut columns = vec![Values::new(); first.len().saturating_sub(2)];
        for row in rows {
            let items = row.list()?;
            require(items.len() == 2 + columns.len(), "the rows differ in length, or lack a copy")?;
            let var = proof.terms.variable(items[0])?;
            proof.mention(proof.terms.formulas.variables[var].1)?;
            require(
                copies.insert(var, Poly::var(proof.terms.variable(items[1])?)).is_none(),
                "a variable has two rows",
            )?;
            for (column, &entry) in columns.iter_mut().zip(&items[2..]) {
                column.insert(var, proof.terms.real(entry)?.power(1)?);
            }
        }
        copies.values().flat_map(Poly::vars).try_for_each(|copy| proof.take_fresh(copy, Sort::Real))?;
        Ok(Symmetry { formula, pivot, copies, columns })
    }

    /// Requires a single column of constants, in which the entry of the pivot is not zero, and returns it.
    fn numbers(&self) -> Checked<&Values> {
        match &self.columns[..] {
            [column] if is_constant(column) && !column[&self.pivot].is_zero() => Ok(column),
            _ => Err("expected one number in each row, of which the first is not zero".into()),
        }
    }

    /// Requires that the flow of the field preserves the sign of each polynomial `p` in the formula: the Lie derivative
    /// of `p` is zero or, with `may_grow`, a constant multiple of `p`.
    fn require_flow(&self, field: &Values, may_grow: bool, formulas: &Formulas) -> Checked<()> {
        let mut seen = BTreeSet::new();
        let mut stack = vec![self.formula.node];
        while let Some(node) = stack.pop() {
            charge(1, ITEM)?;
            match &*formulas.node(node) {
                _ if !seen.insert(node) => {}
                Node::And(parts) => stack.extend(parts.iter().map(|part| part.node)),
                Node::Forall(_, body) => stack.push(body.node),
                Node::Poly(poly) => {
                    let rate = along(field, poly)?;
                    require(rate.is_zero() || may_grow && rate.primitive()?.0 == *poly, NO_SYMMETRY)?;
                }
            }
        }
        Ok(())
    }

    fn require_map(&self, images: &Values, formulas: &mut Formulas) -> Checked<()> {
        require(formulas.substituted(self.formula, images)? == self.formula, NO_SYMMETRY)
    }

    /// Propagates `formula → (formula ∧ conditions)[copies]`. The conditions are given in the original variables.
    fn conclude(&self, conditions: &[Formula], formulas: &mut Formulas, facts: &mut Facts) -> Checked<()> {
        let fixed = formulas.and(&[conditions, &[self.formula]].concat())?;
        facts.propagate(&[!self.formula, formulas.substituted(fixed, &self.copies)?])
    }
}

/// The formula is invariant under translation in the direction of the entries. So the pivot can be made 0.
pub fn translation<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let symmetry = Symmetry::read(proof, args)?;
    let formulas = &mut proof.terms.formulas;
    symmetry.require_flow(symmetry.numbers()?, false, formulas)?;
    symmetry.conclude(&[formulas.atom(&Poly::var(symmetry.pivot), Signs::EQ)?], formulas, facts)
}

/// The formula is invariant under `x ↦ tʷx` for `t > 0`, with the entries as weights. So the pivot can be -1, 0 or 1.
pub fn scale<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let symmetry = Symmetry::read(proof, args)?;
    let formulas = &mut proof.terms.formulas;
    let field = symmetry.numbers()?.iter().map(|(&var, weight)| Ok((var, weight.times(&Poly::var(var))?)));
    symmetry.require_flow(&field.collect::<Checked<_>>()?, true, formulas)?;
    let is = |value: i32| formulas.atom(&Poly::var(symmetry.pivot).minus(&Poly::integer(value))?, Signs::EQ);
    let values = (-1..=1).map(is).collect::<Checked<Vec<_>>>()?;
    symmetry.conclude(&[formulas.or(&values)?], formulas, facts)
}

/// The first column is a centre, and each other column is the vector field of a rotation about it. An orbit is bounded,
/// so the pivot has a maximum on its closure. There, along each field, the first derivative of the pivot is zero and
/// the second is not positive.
pub fn rotation<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let symmetry = Symmetry::read(proof, args)?;
    let formulas = &mut proof.terms.formulas;
    let (centre, fields) = symmetry.columns.split_first().ok_or("expected a centre")?;
    require(is_constant(centre), "the centre is not constant")?;
    let squares = centre.iter().map(|(&var, at)| Poly::var(var).minus(at)?.power(2));
    let distance = Poly::sum(&squares.collect::<Checked<Vec<_>>>()?)?;
    let mut conditions = vec![];
    for field in fields {
        let is_linear = |speed: &Poly| speed.terms().keys().all(|mono| matches!(mono[..], [] | [(_, 1)]));
        require(field.values().all(is_linear), "a velocity is not linear")?;
        require(along(field, &distance)?.is_zero(), "a generator changes the distance from the centre")?;
        require(field.values().flat_map(Poly::vars).all(|var| centre.contains_key(&var)), "a variable has no row")?;
        symmetry.require_flow(field, false, formulas)?;
        let speed = &field[&symmetry.pivot];
        conditions.push(formulas.atom(speed, Signs::EQ)?);
        conditions.push(formulas.atom(&along(field, speed)?, Signs::LE)?);
    }
    symmetry.conclude(&conditions, formulas, facts)
}

/// The formula is invariant under negating all variables of the rows. So the pivot can be made nonnegative.
pub fn flip<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let symmetry = Symmetry::read(proof, args)?;
    let formulas = &mut proof.terms.formulas;
    require(symmetry.columns.is_empty(), "a flip has no entries")?;
    symmetry.require_map(&symmetry.copies.keys().map(|&var| (var, Poly::var(var).negated())).collect(), formulas)?;
    symmetry.conclude(&[formulas.atom(&Poly::var(symmetry.pivot), Signs::GE)?], formulas, facts)
}

/// Each column is a permutation that leaves the formula invariant. So the pivot can be made the least of its orbit.
pub fn permutation<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let symmetry = Symmetry::read(proof, args)?;
    let formulas = &mut proof.terms.formulas;
    for column in &symmetry.columns {
        let images: BTreeSet<Var> = column.values().filter_map(Poly::as_var).collect();
        require(images.iter().eq(column.keys()), "a column is no permutation of the rows")?;
        symmetry.require_map(column, formulas)?;
    }
    let mut orbit = BTreeSet::new();
    let mut open = vec![symmetry.pivot];
    while let Some(var) = open.pop() {
        if orbit.insert(var) {
            open.extend(symmetry.columns.iter().filter_map(|column| column[&var].as_var()));
        }
    }
    let is_least = |&var: &Var| formulas.atom(&Poly::var(symmetry.pivot).minus(&Poly::var(var))?, Signs::LE);
    symmetry.conclude(&orbit.iter().map(is_least).collect::<Checked<Vec<_>>>()?, formulas, facts)
}
