//! What is known within one step: the signs that are left to each node.

use super::Checked;
use super::formula::{Formula, Formulas, NodeId, TRUE};
use super::poly::Poly;
use super::signs::Signs;
use super::work::{ITEM, charge};
use std::collections::BTreeMap;

pub struct Facts {
    signs: BTreeMap<NodeId, Signs>,
    is_absurd: bool,
}

impl Facts {
    /// Those that hold where the clause does not.
    pub fn denying(clause: &[Formula]) -> Facts {
        let mut facts = Facts { signs: [(TRUE.node, TRUE.signs)].into(), is_absurd: false };
        clause.iter().for_each(|&literal| facts.add(!literal));
        facts
    }

    pub fn is_absurd(&self) -> bool {
        self.is_absurd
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

    pub fn add(&mut self, formula: Formula) {
        let signs = self.of(formula.node) & formula.signs;
        self.is_absurd |= signs == Signs::NONE;
        self.signs.insert(formula.node, signs);
    }

    /// Adds what a clause says if the facts deny all its literals but those of one node. Any other adds nothing.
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

    /// The signs of a polynomial, by the facts on it and by those on the variables of its terms.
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
