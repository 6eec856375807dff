//! The partial assignment within one step: for each node, the signs that it can still have.

use super::Checked;
use super::formula::{Formula, Formulas, NodeId, TRUE};
use super::poly::Poly;
use super::signs::Signs;
use super::work::{ITEM, charge};
use std::collections::BTreeMap;

pub struct Facts {
    signs: BTreeMap<NodeId, Signs>,
    is_contradictory: bool,
}

impl Facts {
    /// The facts that follow from the negation of the clause.
    pub fn negating(clause: &[Formula]) -> Facts {
        let mut facts = Facts { signs: [(TRUE.node, TRUE.signs)].into(), is_contradictory: false };
        clause.iter().for_each(|&literal| facts.add(!literal));
        facts
    }

    pub fn is_contradictory(&self) -> bool {
        self.is_contradictory
    }

    pub fn all(&self) -> Vec<Formula> {
        self.signs.iter().map(|(&node, &signs)| Formula { node, signs }).collect()
    }

    pub fn of(&self, node: NodeId) -> Signs {
        self.signs.get(&node).copied().unwrap_or(Signs::ANY)
    }

    pub fn holds(&self, formula: Formula) -> bool {
        self.of(formula.node).implies(formula.signs)
    }

    /// Assumes a formula. If no sign is left for its node, the facts are contradictory from then on.
    pub fn add(&mut self, formula: Formula) {
        let signs = self.of(formula.node) & formula.signs;
        self.is_contradictory |= signs == Signs::NONE;
        self.signs.insert(formula.node, signs);
    }

    /// Unit propagation on one clause. If all literals that are not false are on the same node, their disjunction
    /// becomes a fact. If all literals are false, the facts become contradictory. Otherwise nothing changes.
    pub fn propagate(&mut self, clause: &[Formula]) -> Checked<()> {
        charge(clause.len(), ITEM / 2)?;
        let open: Vec<Formula> = clause.iter().copied().filter(|&literal| !self.holds(!literal)).collect();
        match open.first() {
            None => self.add(!TRUE),
            Some(first) if open.iter().all(|literal| literal.node == first.node) => {
                self.add(Formula { signs: open.iter().fold(Signs::NONE, |all, own| all | own.signs), ..*first });
            }
            Some(_) => {}
        }
        Ok(())
    }

    /// A superset of the signs that a polynomial can have, from the facts on it and on its variables.
    pub fn of_poly(&self, poly: &Poly, formulas: &mut Formulas) -> Checked<Signs> {
        poly.visit()?;
        let mut by_terms = Signs::EQ;
        for (mono, coefficient) in poly.terms() {
            let powers = mono.iter().map(|&(var, exponent)| self.of(formulas.variables[var].1).power(exponent));
            by_terms = by_terms.plus(powers.fold(Signs::of(coefficient), Signs::times));
        }
        if poly.as_constant().is_some() {
            return Ok(by_terms);
        }
        let positive = formulas.atom(poly, Signs::GT)?;
        Ok(by_terms & self.of(positive.node).times(positive.signs))
    }
}
