//! The search on a formula of one block: [`Gates`] over a theory that has a literal for each atom.
//!
//! Each literal is equivalent to its formula. A disjunction is a negated conjunction, so a subformula and its negation
//! share a variable. An existential quantifier is looked through, and a universal one is a bare SAT variable.

use super::gates::{Choice, Gates};
use super::journal::Extent;
use super::sat::{Lit, Pace, Sat, Theory, Trail};
use crate::algebra::Var;
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Atom, Formula, Mode, NodeKind};
use crate::proof::Step;
use crate::work::{self, Cost};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

pub trait Arithmetic: Theory {
    fn pace() -> Pace;

    /// A literal that is equivalent to the atom.
    fn literal(&mut self, atom: &Atom, gates: &mut Gates, sat: &mut Sat) -> Lit;

    /// The bounds on single reals that lemmas have brought and that hold for good, since the last call.
    fn learnt_bounds(&mut self, _trail: &Trail) -> Vec<Atom> {
        vec![]
    }
}

pub struct Ground<T> {
    pub(super) sat: Sat,
    pub(super) theory: T,
    pub(super) gates: Gates,
    lits: FxHashMap<Formula, Lit>,
    bools: FxHashMap<Var, Lit>,
    /// The conjuncts that have yet to become clauses.
    pending: VecDeque<Formula>,
    /// The atoms and literals that are not known to be true or false, or not yet reported to be.
    unreported: Vec<(Formula, Lit)>,
}

/// A search that keeps a journal has it audited in the end.
impl<T> Drop for Ground<T> {
    fn drop(&mut self) {
        debug_assert_eq!(self.sat.journal.fault().filter(|_| !std::thread::panicking()), None);
    }
}

impl<T: Arithmetic> Ground<T> {
    /// Binders must be distinct. A seed other than 0 shuffles the first decisions.
    pub fn new(theory: T, formula: &Formula, seed: u64) -> Ground<T> {
        let mut ground = Ground {
            sat: Sat::new(seed, T::pace()),
            theory,
            gates: Gates::default(),
            lits: FxHashMap::default(),
            bools: FxHashMap::default(),
            pending: VecDeque::new(),
            unreported: vec![],
        };
        ground.sat.journal.extent = if cfg!(debug_assertions) { Extent::Start } else { Extent::Nothing };
        ground.require(formula);
        ground
    }

    /// The same search, which keeps its steps. It must not have begun, and its formula has no quantifier.
    pub fn proving(mut self) -> Ground<T> {
        self.sat.journal.extent = Extent::Whole;
        self
    }

    /// Once there is no model: steps after which propagation refutes the formula.
    pub fn steps(&mut self) -> Vec<Step> {
        self.sat.journal.steps()
    }

    /// Adds a formula for good.
    pub fn require(&mut self, formula: &Formula) {
        self.pending.extend(formula.conjuncts());
    }

    /// The literals of the parts, or of their negations.
    fn lits(&mut self, parts: &[Formula], is_positive: bool, budget: &Budget) -> Limited<Vec<Lit>> {
        parts.iter().map(|part| Ok(Lit::signed(deeper(|| self.lit(part, budget))?, is_positive))).collect()
    }

    /// A disjunction, or the negation of a conjunction, as a choice.
    fn as_choice(&mut self, mode: Mode, parts: &[Formula], budget: &Budget) -> Limited<Option<Choice>> {
        let is_dual = |part: &Formula| matches!(part.kind(), NodeKind::Join(own, _) if *own != mode);
        // A proof knows no gates but conjunctions.
        let is_allowed = self.sat.journal.extent != Extent::Whole;
        let ([first, second], true) = (parts, is_allowed && parts.iter().all(is_dual)) else { return Ok(None) };
        let first = self.lits(first.children(), mode == Mode::Any, budget)?;
        let second = self.lits(second.children(), mode == Mode::Any, budget)?;
        Ok(self.gates.as_choice(&first, &second))
    }

    pub(super) fn lit(&mut self, formula: &Formula, budget: &Budget) -> Limited<Lit> {
        work::charge(Cost::Literal, 2);
        if let Some(&lit) = self.lits.get(formula) {
            return Ok(lit);
        }
        let lit = match formula.kind() {
            NodeKind::Const(value) => Lit::signed(self.gates.conjunction(vec![], &mut self.sat), *value),
            NodeKind::Bool(var, value) => {
                Lit::signed(*self.bools.entry(*var).or_insert_with(|| self.sat.fresh()), *value)
            }
            NodeKind::Atom(atom) => self.theory.literal(atom, &mut self.gates, &mut self.sat),
            NodeKind::Join(mode, parts) => {
                budget.check()?;
                let is_all = *mode == Mode::All;
                if let Some(choice) = self.as_choice(*mode, parts, budget)? {
                    Lit::signed(self.gates.choice(choice, &mut self.sat), !is_all)
                } else {
                    let inputs = self.lits(parts, is_all, budget)?;
                    Lit::signed(self.gates.conjunction(inputs, &mut self.sat), is_all)
                }
            }
            NodeKind::Bind(Mode::Any, _, body) => deeper(|| self.lit(body, budget))?,
            NodeKind::Bind(Mode::All, ..) => self.sat.fresh(),
        };
        if formula.children().is_empty() {
            self.unreported.push((formula.clone(), lit));
        }
        self.sat.journal.define(lit, || formula.clone());
        self.lits.insert(formula.clone(), lit);
        Ok(lit)
    }

    fn assert(&mut self, conjunct: &Formula, budget: &Budget) -> Limited<()> {
        let options = conjunct.operands(Mode::Any);
        if let Some(choice) = self.as_choice(Mode::Any, &options, budget)? {
            choice.assert(&mut self.sat);
        } else {
            let clause = self.lits(&options, true, budget)?;
            self.sat.add(&clause);
        }
        Ok(())
    }

    /// Turns what was required into clauses. After a stop it can go on.
    pub(super) fn prepare(&mut self, budget: &Budget) -> Limited<()> {
        while let Some(conjunct) = self.pending.front().cloned() {
            budget.check()?;
            self.sat.restart();
            self.assert(&conjunct, budget)?;
            self.pending.pop_front();
        }
        Ok(())
    }

    /// Searches under these formulas from now on. With the same as before, a search that was stopped goes on.
    pub fn assume(&mut self, formulas: &[Formula], budget: &Budget) -> Limited<()> {
        self.prepare(budget)?;
        if !formulas.iter().all(|formula| self.lits.contains_key(formula)) {
            self.sat.restart();
        }
        let assumptions = self.lits(formulas, true, budget)?;
        self.sat.assume(assumptions);
        Ok(())
    }

    /// The atoms and literals that have turned out to follow from what is required, since the last call.
    pub fn units(&mut self) -> Vec<Formula> {
        work::charge(Cost::Watch, self.unreported.len());
        let trail = &self.sat.trail;
        let known = self.unreported.extract_if(.., |(_, lit)| trail.is_unit(*lit) || trail.is_unit(!*lit));
        let mut units: Vec<Formula> =
            known.map(|(leaf, lit)| if trail.is_true(lit) { leaf } else { leaf.negated() }).collect();
        units.extend(self.theory.learnt_bounds(trail).into_iter().map(Formula::from));
        units
    }

    /// Takes in atoms and literals that follow from what is required.
    pub fn learn(&mut self, units: &[Formula]) {
        work::charge(Cost::Link, 2 * units.len());
        let is_known = |unit: &&Formula| self.lits.get(unit).is_some_and(|&lit| self.sat.trail.is_unit(lit));
        self.pending.extend(units.iter().filter(|unit| !is_known(unit)).cloned());
    }

    /// Whether there is a model. After a stop it can go on.
    pub fn solve(&mut self, budget: &Budget) -> Limited<bool> {
        self.prepare(budget)?;
        Ok(self.sat.solve(&mut self.theory, budget)?.is_ok())
    }

    /// After a model is found, the values of the Boolean variables.
    pub fn bools(&self) -> FxHashMap<Var, bool> {
        self.bools.iter().map(|(&var, &lit)| (var, self.sat.is_true(lit))).collect()
    }

    /// The face of the model just found, as [`face`] has it.
    pub fn face(&self, formula: &Formula) -> Vec<Formula> {
        face(formula, &|part| self.is_chosen(part))
    }

    fn is_chosen(&self, part: &Formula) -> bool {
        match (self.lits.get(part), part.kind()) {
            (Some(&lit), _) => self.sat.is_true(lit),
            // The branches of a choice and the conjuncts of the whole have no literals.
            (None, NodeKind::Join(Mode::All, parts)) => parts.iter().all(|part| deeper(|| self.is_chosen(part))),
            (None, NodeKind::Join(Mode::Any, parts)) => parts.iter().any(|part| deeper(|| self.is_chosen(part))),
            (None, _) => false,
        }
    }
}

/// Atoms, literals and universal formulas that are chosen, and together imply a formula that is.
pub fn face(formula: &Formula, is_chosen: &dyn Fn(&Formula) -> bool) -> Vec<Formula> {
    let mut face = vec![];
    let mut seen = FxHashSet::default();
    let mut stack = vec![formula.clone()];
    while let Some(next) = stack.pop() {
        work::charge(Cost::Link, 2 + next.children().len());
        match next.kind() {
            _ if !seen.insert(next.clone()) => {}
            NodeKind::Join(Mode::All, parts) => stack.extend(parts.iter().cloned()),
            NodeKind::Join(Mode::Any, _) => {
                let options = next.operands(Mode::Any).into_iter().filter(is_chosen);
                let best = options.min_by_key(|part| (!seen.contains(part), part.is_quantified(), part.size()));
                stack.push(best.expect("a chosen disjunction has a chosen part"));
            }
            NodeKind::Bind(Mode::Any, _, body) => stack.push(body.clone()),
            NodeKind::Const(_) => {}
            _ => face.push(next),
        }
    }
    face
}
