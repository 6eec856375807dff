//! Proofs for formulas with transcendental functions, by the rule `boxes` of `docs/certificates.md`.
//!
//! The disjunctions and the conditions of `ite`s are split into cases. The atoms of each case are then refuted by a
//! tree of boxes.

mod claims;
mod normal;
mod products;
mod region;
mod tree;

use super::tuning::{EARLY_BOXES_WORK, MAX_CERTIFIED_CASES};
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Atom, Definition, Formula, Mode, NodeKind, Term, TermStore};
use crate::proof::{BoxTree, Rule, Step};
use normal::Normaliser;
use rustc_hash::{FxHashMap, FxHashSet};
use tree::TreeSearch;

/// What follows from some formulas by unit propagation.
#[derive(Default)]
struct Consequences {
    known: FxHashSet<Formula>,
    atoms: Vec<Atom>,
    /// An operand of a disjunction that is not yet decided.
    undecided: Option<Formula>,
}

/// `None` if propagation finds a conflict.
fn consequences(mut open: Vec<Formula>, budget: &Budget) -> Limited<Option<Consequences>> {
    let (mut found, mut disjunctions) = (Consequences::default(), vec![]);
    while !open.is_empty() {
        while let Some(formula) = open.pop() {
            match formula.kind() {
                _ if formula.as_const() == Some(false) || found.known.contains(&formula.negated()) => return Ok(None),
                _ if !found.known.insert(formula.clone()) => {}
                NodeKind::Atom(atom) => found.atoms.push(atom.clone()),
                NodeKind::Join(Mode::All, parts) => open.extend(parts.iter().cloned()),
                NodeKind::Join(Mode::Any, _) => disjunctions.push(formula),
                _ => {}
            }
        }
        found.undecided = None;
        for parts in disjunctions.iter().map(Formula::children) {
            budget.check()?;
            let left: Vec<&Formula> = parts.iter().filter(|part| !found.known.contains(&part.negated())).collect();
            match left[..] {
                _ if parts.iter().any(|part| found.known.contains(part)) => {}
                [] => return Ok(None),
                [only] => open.push(only.clone()),
                [first, ..] => _ = found.undecided.get_or_insert(first.clone()),
            }
        }
    }
    Ok(Some(found))
}

/// The branch that each `ite` in some atoms takes, and the conditions that select them.
#[derive(Default)]
struct TakenBranches {
    taken: FxHashMap<Var, Poly>,
    conditions: Vec<Formula>,
}

/// The branches, or else a condition that is not known.
fn branches(atoms: &[Atom], known: &FxHashSet<Formula>, store: &TermStore) -> Result<TakenBranches, Formula> {
    let (mut found, mut seen) = (TakenBranches::default(), FxHashSet::default());
    let mut open: Vec<Var> = atoms.iter().flat_map(|atom| atom.poly.vars()).copied().collect();
    while let Some(var) = open.pop() {
        match store.definition(var).filter(|_| seen.insert(var)) {
            Some(Definition::Term(Term::Ite(ite))) => {
                let (test, Term::Poly(then), Term::Poly(otherwise)) = &**ite else { continue };
                let cases = [(test.clone(), then), (test.negated(), otherwise)];
                let (condition, value) = cases.into_iter().find(|case| known.contains(&case.0)).ok_or(test.clone())?;
                open.extend(value.vars());
                found.conditions.push(condition);
                found.taken.insert(var, value.clone());
            }
            Some(Definition::Call(function, own)) => open.extend(function.written(own).iter().flat_map(Poly::vars)),
            _ => {}
        }
    }
    Ok(found)
}

/// The atoms that share variables, directly or through others, with a transcendental term. Those on one polynomial are
/// merged, as the checker merges them.
fn relevant(atoms: &[Atom], store: &TermStore) -> Vec<Atom> {
    let vars: Vec<Vec<Var>> = atoms.iter().map(|atom| store.closure(atom.poly.vars().to_vec())).collect();
    let mut reached: FxHashSet<Var> =
        vars.iter().flatten().copied().filter(|&var| store.is_transcendental(var)).collect();
    let mut rest: Vec<usize> = (0..atoms.len()).collect();
    let mut found: Vec<Atom> = vec![];
    while let Some(place) = rest.iter().position(|&at| vars[at].iter().any(|var| reached.contains(var))) {
        let at = rest.remove(place);
        reached.extend(&vars[at]);
        match found.iter_mut().find(|own| own.poly == atoms[at].poly) {
            Some(own) => own.signs = own.signs & atoms[at].signs,
            None => found.push(atoms[at].clone()),
        }
    }
    found
}

struct CaseSearch<'a> {
    formula: &'a Formula,
    store: &'a mut TermStore,
    budget: &'a Budget,
    steps: Vec<Step>,
}

impl CaseSearch<'_> {
    /// Refutes the consequences by one tree of boxes, or else returns the formula on which to split them.
    fn without_cases(&mut self, found: Consequences) -> Limited<Option<Formula>> {
        let atoms = relevant(&found.atoms, self.store);
        let TakenBranches { taken, conditions } = match branches(&atoms, &found.known, self.store) {
            Ok(branches) => branches,
            Err(condition) => return Ok(Some(condition)),
        };
        let brief = found.undecided.as_ref().map(|_| self.budget.with_work(EARLY_BOXES_WORK));
        let tree = match atoms.iter().find(|atom| atom.signs.members().count() == 0) {
            Some(atom) => Ok(BoxTree::Refute(atom.poly.poly().clone(), vec![])),
            None => TreeSearch::refutation(
                Normaliser::new(self.store, taken),
                &atoms,
                brief.as_ref().unwrap_or(self.budget),
            ),
        };
        match tree {
            Ok(tree) => {
                let used = found.atoms.into_iter().filter(|own| atoms.iter().any(|atom| atom.poly == own.poly));
                let mut hypotheses: Vec<Formula> = used.map(Formula::from).collect();
                hypotheses.extend(
                    conditions.into_iter().filter(|own| {
                        own.as_atom().is_none_or(|atom| atoms.iter().all(|other| other.poly != atom.poly))
                    }),
                );
                self.steps.push(Step::against(hypotheses, Rule::Boxes(tree.into())));
                Ok(None)
            }
            Err(stop) => found.undecided.map(Some).ok_or(stop),
        }
    }

    /// Adds the steps that refute the formula under some decisions.
    fn refute(&mut self, decisions: &[Formula]) -> Limited<()> {
        self.budget.check()?;
        if decisions.len() > MAX_CERTIFIED_CASES {
            return Err(Stop::TooLarge);
        }
        if let Some(found) = consequences([decisions, std::slice::from_ref(self.formula)].concat(), self.budget)?
            && let Some(case) = self.without_cases(found)?
        {
            for decision in [case.negated(), case] {
                deeper(|| self.refute(&[decisions, &[decision]].concat()))?;
            }
        }
        self.steps.push(Step::by_propagation(decisions.iter().map(Formula::negated).collect()));
        Ok(())
    }
}

/// Given: a formula without quantifiers, whose terms are read as the checker reads them. Result: steps that refute it.
/// The terms that they introduce are added to the store.
pub fn refutation_by_boxes(formula: &Formula, store: &mut TermStore, budget: &Budget) -> Limited<Vec<Step>> {
    let mut search = CaseSearch { formula, store, budget, steps: vec![] };
    search.refute(&[]).map(|()| search.steps)
}
