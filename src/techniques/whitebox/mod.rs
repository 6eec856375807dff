//! Simplification by sign deduction: Brown and Strzeboński's White-Box algorithm, as Kunihiro, Iwane, Wada and Terui
//! extend it to arbitrary formulas. The numbers of the algorithms in this folder are those of the second paper.
//!
//! This file has the recursion over the formula (Algorithms 8 to 11), which is a contextual simplification. The atoms
//! of a conjunction simplify each other, and are then assumed in its other operands, at every depth and under
//! quantifiers. The atoms of a disjunction are assumed to be false in the same way. An atom is never tested while its
//! own sign is assumed, which corrects the printed Algorithm 9.

mod blackbox;
mod combine;
mod conjunction;
mod deduce;
mod facts;
mod subsumption;
mod tuning;

use crate::budget::{Limited, deeper};
use crate::formula::{Atom, Formula, Mode, NodeKind};
use crate::techniques::Context;
use deduce::DeductionLevel;
use facts::Facts;
use rustc_hash::{FxHashMap, FxHashSet};
use tuning::*;

struct WhiteBox<'a> {
    context: &'a Context,
    facts: Facts,
    methods: DeductionLevel,
    /// The subformulas with several parents, and their results once they are known. They are simplified only once and
    /// without any facts, because simplifying them in each context could take exponential time.
    shared: FxHashMap<Formula, Option<Formula>>,
}

/// The compound nodes with several parents, or none if the formula is small enough to be treated as a tree.
fn shared_nodes(formula: &Formula) -> FxHashMap<Formula, Option<Formula>> {
    let edges = || formula.nodes().flat_map(Formula::children);
    if formula.size() <= MAX_COPIED || formula.size() <= 2 * edges().count() as u64 {
        return FxHashMap::default();
    }
    let mut seen = FxHashSet::default();
    edges().filter(|node| !node.children().is_empty() && !seen.insert(*node)).map(|node| (node.clone(), None)).collect()
}

impl WhiteBox<'_> {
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
                let tidy = self.context.thorough.then(|| subsumption::tidy(&result, mode, &self.context.budget).ok());
                return tidy.flatten().unwrap_or(result);
            }
            formula = result;
        }
    }

    /// Makes one pass over a conjunction or disjunction. Also returns whether a compound operand has produced new atoms
    /// or literals at this level, which makes another pass worthwhile. The Boolean variables that get assumed are
    /// appended to `set`.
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

/// Returns an equivalent formula that has no more atoms. If the budget ends, the subformulas that have not been visited
/// yet are left unchanged.
pub fn rewrite(formula: &Formula, context: &Context) -> Limited<Formula> {
    let methods = if context.thorough || formula.size() <= MAX_COMBINED {
        DeductionLevel::Combinations
    } else {
        DeductionLevel::Factors
    };
    let mut simplifier =
        WhiteBox { context, methods, facts: Facts::new(&context.budget), shared: shared_nodes(formula) };
    let result = simplifier.visit(formula);
    debug_assert!(result.size() <= formula.size());
    Ok(result)
}
