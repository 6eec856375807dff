//! Simplification by sign deduction: Brown and Strzeboński's White-Box, as Kunihiro, Iwane, Wada and Terui extend it
//! to any formula. It is a rewrite, and never adds atoms.
//!
//! This file is Algorithms 8 to 11. The atoms of a junction simplify each other, and are then known, or known to be
//! false, in all its other parts, at every depth and under quantifiers. An atom is never tested with its own sign
//! assumed, as the printed Algorithm 9 does.

mod clauses;
mod combine;
mod conjunction;
mod deduce;
mod factors;
mod facts;
mod tuning;

use crate::budget::{Limited, deeper};
use crate::formula::{Atom, Formula, Mode, NodeKind};
use crate::techniques::Context;
use deduce::Methods;
use facts::Facts;
use rustc_hash::{FxHashMap, FxHashSet};
use tuning::*;

struct Simplifier<'a> {
    context: &'a Context,
    facts: Facts,
    methods: Methods,
    /// Nodes with several parents are simplified once and without facts, where copying them would blow up.
    shared: FxHashMap<Formula, Option<Formula>>,
}

fn shared_nodes(formula: &Formula) -> FxHashMap<Formula, Option<Formula>> {
    let edges = || formula.nodes().flat_map(Formula::children);
    if formula.size() <= MAX_COPIED || formula.size() <= 2 * edges().count() as u64 {
        return FxHashMap::default();
    }
    let mut seen = FxHashSet::default();
    edges().filter(|node| !node.children().is_empty() && !seen.insert(*node)).map(|node| (node.clone(), None)).collect()
}

impl Simplifier<'_> {
    fn visit(&mut self, formula: &Formula) -> Formula {
        match self.shared.get(formula) {
            _ if self.context.budget.check().is_err() => formula.clone(),
            Some(Some(done)) => done.clone(),
            Some(None) => {
                let outer = std::mem::replace(&mut self.facts, Facts::new(&self.context.budget));
                let result = deeper(|| self.simplify(formula));
                self.facts = outer;
                self.shared.insert(formula.clone(), Some(result.clone()));
                result
            }
            None => deeper(|| self.simplify(formula)),
        }
    }

    fn simplify(&mut self, formula: &Formula) -> Formula {
        let mode = match formula.kind() {
            NodeKind::Const(_) => return formula.clone(),
            NodeKind::Bind(mode, vars, body) => return Formula::bind(*mode, vars.clone(), self.visit(body)),
            NodeKind::Join(mode, _) => *mode,
            NodeKind::Atom(_) | NodeKind::Bool(..) => Mode::All,
        };
        let mut formula = formula.clone();
        loop {
            let mark = self.facts.mark();
            let mut set = vec![];
            let (result, has_new_leaves) = self.junction(&formula, mode, &mut set);
            self.facts.undo_to(mark);
            set.iter().for_each(|var| _ = self.facts.bools.remove(var));
            if !has_new_leaves || result.size() >= formula.size() || result.children().is_empty() {
                let tidy = self.context.thorough.then(|| clauses::tidy(&result, mode, &self.context.budget).ok());
                return tidy.flatten().unwrap_or(result);
            }
            formula = result;
        }
    }

    /// One pass, and whether a compound part turned into leaves of this junction. `set` gets the Booleans assumed.
    fn junction(&mut self, formula: &Formula, mode: Mode, set: &mut Vec<crate::algebra::Var>) -> (Formula, bool) {
        let settled = (Formula::from(!mode.unit()), false);
        let oriented = |atom: &Atom| if mode == Mode::All { atom.clone() } else { atom.negated() };
        let mut parts = formula.operands(mode);
        if parts.len() > 1 && parts != formula.children() {
            // Operands of nested junctions have not been merged with each other yet.
            parts = Formula::join(mode, parts).operands(mode);
        }
        let mut kept = vec![];
        let mut atoms = vec![];
        let mut compound = vec![];
        for part in parts {
            match part.kind() {
                NodeKind::Atom(atom) => atoms.push(oriented(atom)),
                NodeKind::Bool(var, value) => match self.facts.bools.get(var) {
                    Some(known) if (known == value) == mode.unit() => {}
                    Some(_) => return settled,
                    None => {
                        self.facts.bools.insert(*var, *value == mode.unit());
                        set.push(*var);
                        kept.push(part);
                    }
                },
                _ => compound.push(part),
            }
        }
        let Some(atoms) = self.facts.simplify_conjunction(&atoms, mode, self.methods) else { return settled };
        kept.extend(atoms.iter().map(|atom| Formula::from(oriented(atom))));
        let mut has_new_leaves = false;
        for part in compound {
            let part = self.visit(&part);
            if part.as_const() == Some(!mode.unit()) {
                return settled;
            }
            has_new_leaves |= part.operands(mode).iter().any(|operand| operand.children().is_empty());
            kept.push(part);
        }
        (Formula::join(mode, kept), has_new_leaves)
    }
}

/// When the budget ends, the parts not yet visited stay as they are.
pub fn rewrite(formula: &Formula, context: &Context) -> Limited<Formula> {
    let methods =
        if context.thorough || formula.size() <= MAX_COMBINED { Methods::Combinations } else { Methods::Factors };
    Ok(Simplifier { context, methods, facts: Facts::new(&context.budget), shared: shared_nodes(formula) }
        .visit(formula))
}
