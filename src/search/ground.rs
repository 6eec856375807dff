//! The CDCL(T) solver for a formula: it encodes the formula as clauses, and runs [`Sat`] with a theory of arithmetic.
//!
//! The variables of an existential quantifier are treated as free. A universal subformula is abstracted by a SAT
//! variable, so a model of a formula that has one is only a candidate.

use super::gates::{Gates, Ite};
use super::proof_log::Extent;
use super::sat::{Lit, Policy, Sat, Theory, Trail};
use super::shared::Sharing;
use crate::algebra::Var;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Atom, Formula, Mode, NodeKind};
use crate::proof::Step;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The memory of a SAT variable with its watch lists. The variable of a deleted lemma is never used again.
const BYTES_PER_VARIABLE: usize = 150;

/// How the literal of a subformula relates to the subformula.
#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    /// Tseitin's encoding: the literal is equivalent to the subformula, and its negation stands for the negated one.
    Equivalence,
    /// Plaisted and Greenbaum's encoding: the literal implies the subformula, and a false literal says nothing. That is
    /// enough for a formula in negation normal form. A subformula and its negation have unrelated literals.
    Implication,
}

/// A theory of arithmetic that [`Ground`] can search over.
pub trait Arithmetic: Theory {
    /// How often the SAT solver restarts and deletes learnt clauses.
    const POLICY: Policy;
    const ENCODING: Encoding = Encoding::Equivalence;
    /// The number of nested universal quantifiers whose bodies are encoded. The literal of `∀x. φ` then implies `φ` for
    /// one value of `x`, which the search chooses. A deeper universal formula is an unconstrained SAT variable.
    const LOOKAHEAD: usize = 0;
    /// Whether `p = 0` is encoded by the literals of `p < 0` and `p > 0`.
    const SPLITS_EQUATIONS: bool = false;
    /// Whether a clause can be added without a restart.
    const TAKES_CLAUSES_MID_SEARCH: bool = false;

    /// The literal of an atom, which relates to the atom as `ENCODING` says. The same atom gets the same literal.
    fn literal(&mut self, atom: &Atom, gates: &mut Gates, sat: &mut Sat) -> Lit;

    /// Returns the bounds on single variables that the theory introduced in its lemmas, and that have been fixed at
    /// decision level 0 since the last call. Each follows from the required formulas.
    fn learnt_bounds(&mut self, _trail: &Trail) -> Vec<Atom> {
        vec![]
    }

    /// An estimate of the bytes that the atoms take.
    fn footprint(&self) -> usize {
        0
    }

    /// If a SAT variable stands for the choice of a real, a bound that splits the real's range at its last value.
    fn halving(&self, _var: usize) -> Option<Formula> {
        None
    }
}

/// An incremental solver for the conjunction of the required formulas, under assumptions.
pub struct Ground<T> {
    pub(super) sat: Sat,
    pub(super) theory: T,
    pub(super) gates: Gates,
    pub(super) lits: FxHashMap<Formula, Lit>,
    bools: FxHashMap<Var, Lit>,
    /// The required conjuncts that have not been encoded yet.
    pending: VecDeque<Formula>,
    /// Whether they are added in the middle of the search. Only a theory that takes new atoms at any time allows that.
    pub(super) keeps_trail: bool,
    /// The atoms and Boolean literals that [`Ground::units`] has not reported yet.
    pub(super) unreported: Vec<(Formula, Lit)>,
    pub(super) sharing: Sharing,
    /// The bytes of the atoms and SAT variables when the formula had first been encoded.
    input_bytes: Option<usize>,
}

/// With debug assertions, the proof log is checked when the search is dropped.
impl<T> Drop for Ground<T> {
    fn drop(&mut self) {
        debug_assert_eq!(self.sat.proof_log.first_invalid().filter(|_| !std::thread::panicking()), None);
    }
}

impl<T: Arithmetic> Ground<T> {
    /// A solver that requires `formula`, in which no two quantifiers may bind the same variable. A seed other than 0
    /// shuffles the first decisions.
    pub fn new(theory: T, formula: &Formula, seed: u64) -> Ground<T> {
        let mut ground = Ground {
            sat: Sat::new(seed, T::POLICY),
            theory,
            gates: Gates::default(),
            lits: FxHashMap::default(),
            bools: FxHashMap::default(),
            pending: VecDeque::new(),
            keeps_trail: false,
            unreported: vec![],
            sharing: Sharing::default(),
            input_bytes: None,
        };
        ground.sat.proof_log.extent = if cfg!(debug_assertions) { Extent::Start } else { Extent::Nothing };
        ground.require(formula);
        ground
    }

    /// Turns on proof logging. The search must not have started, and its formula must be quantifier-free.
    pub fn proving(mut self) -> Ground<T> {
        debug_assert!(self.lits.is_empty(), "the log must have every clause");
        self.sat.proof_log.extent = Extent::Whole;
        self
    }

    /// Takes the proof steps of a search that has answered unsat. With their clauses, unit propagation refutes the
    /// formula.
    pub fn steps(&mut self) -> Vec<Step> {
        self.sat.proof_log.steps()
    }

    /// Asserts a formula permanently.
    pub fn require(&mut self, formula: &Formula) {
        self.pending.extend(formula.conjuncts());
    }

    /// The literals of the parts, or their negations. `depth` is the number of universal quantifiers around the parts.
    pub(super) fn lits(
        &mut self,
        parts: &[Formula],
        is_positive: bool,
        depth: usize,
        budget: &Budget,
    ) -> Limited<Vec<Lit>> {
        parts.iter().map(|part| Ok(Lit::signed(deeper(|| self.encode(part, depth, budget))?, is_positive))).collect()
    }

    /// Recognises an if-then-else in a disjunction, or in the negation of a conjunction.
    fn as_ite(&mut self, mode: Mode, parts: &[Formula], depth: usize, budget: &Budget) -> Limited<Option<Ite>> {
        let is_dual = |part: &Formula| matches!(part.kind(), NodeKind::Join(own, _) if *own != mode);
        // The certificate format has no if-then-else gates.
        let is_allowed = T::ENCODING == Encoding::Equivalence && self.sat.proof_log.extent != Extent::Whole;
        let ([first, second], true) = (parts, is_allowed && parts.iter().all(is_dual)) else { return Ok(None) };
        let first = self.lits(first.children(), mode == Mode::Any, depth, budget)?;
        let second = self.lits(second.children(), mode == Mode::Any, depth, budget)?;
        Ok(self.gates.as_ite(&first, &second))
    }

    /// The literal of a conjunction or disjunction that has none yet.
    fn junction(&mut self, formula: &Formula, mode: Mode, depth: usize, budget: &Budget) -> Limited<Lit> {
        budget.check()?;
        if T::ENCODING == Encoding::Implication {
            let inputs = self.lits(&formula.operands(mode), true, depth, budget)?;
            return Ok(Gates::implying(mode, &inputs, &mut self.sat));
        }
        let is_all = mode == Mode::All;
        if let Some(ite) = self.as_ite(mode, formula.children(), depth, budget)? {
            return Ok(self.gates.ite(ite, &mut self.sat).signed(!is_all));
        }
        let inputs = self.lits(formula.children(), is_all, depth, budget)?;
        Ok(self.gates.conjunction(inputs, &mut self.sat).signed(is_all))
    }

    /// The literal of a formula under `depth` universal quantifiers. A new literal comes with its defining clauses.
    fn encode(&mut self, formula: &Formula, depth: usize, budget: &Budget) -> Limited<Lit> {
        work::charge(Cost::Literal, 2);
        if let Some(&lit) = self.lits.get(formula) {
            return Ok(lit);
        }
        let lit = match formula.kind() {
            NodeKind::Const(value) => Lit::signed(self.gates.conjunction(vec![], &mut self.sat), *value),
            NodeKind::Bool(var, value) => self.bool_lit(*var).signed(*value),
            NodeKind::Atom(atom) => self.theory.literal(atom, &mut self.gates, &mut self.sat),
            NodeKind::Join(mode, _) => self.junction(formula, *mode, depth, budget)?,
            NodeKind::Bind(Mode::Any, _, body) => deeper(|| self.encode(body, depth, budget))?,
            NodeKind::Bind(Mode::All, ..) => {
                let body = if depth < T::LOOKAHEAD { formula.children() } else { &[] };
                let body = self.lits(body, true, depth + 1, budget)?;
                Gates::implying(Mode::All, &body, &mut self.sat)
            }
        };
        if formula.children().is_empty() {
            // A lemma may have introduced the atom, and the literal must now outlast that lemma.
            self.sat.make_permanent(lit.var());
            self.unreported.push((formula.clone(), lit));
        }
        self.sat.proof_log.define(lit, || formula.clone());
        self.lits.insert(formula.clone(), lit);
        Ok(lit)
    }

    /// The literal that says that a Boolean variable is true.
    pub(super) fn bool_lit(&mut self, var: Var) -> Lit {
        *self.bools.entry(var).or_insert_with(|| self.sat.fresh())
    }

    fn assert(&mut self, conjunct: &Formula, budget: &Budget) -> Limited<()> {
        let options = conjunct.operands(Mode::Any);
        if let Some(ite) = self.as_ite(Mode::Any, &options, 0, budget)? {
            ite.assert(&mut self.sat);
        } else {
            let clause = self.lits(&options, true, 0, budget)?;
            self.sat.add(&clause);
        }
        Ok(())
    }

    /// Adds the clause `⋀ cube → ¬universal`. The caller must have shown that it is valid.
    pub(super) fn block(&mut self, universal: &Formula, cube: &[Formula], budget: &Budget) -> Limited<()> {
        debug_assert!(self.lits.contains_key(universal), "only a formula that the search relied on is blocked");
        self.sat.restart();
        debug_assert!(work::holds(|| !cube.iter().any(Formula::is_quantified)));
        let mut clause = match T::ENCODING {
            Encoding::Equivalence => self.lits(cube, false, 0, budget)?,
            Encoding::Implication => {
                self.lits(&cube.iter().map(Formula::negated).collect::<Vec<_>>(), true, 0, budget)?
            }
        };
        clause.push(!self.encode(universal, 0, budget)?);
        self.sat.add(&clause);
        Ok(())
    }

    /// Encodes the pending conjuncts as clauses. Resumable.
    pub(super) fn prepare(&mut self, budget: &Budget) -> Limited<()> {
        while let Some(conjunct) = self.pending.front().cloned() {
            budget.check()?;
            if !self.keeps_trail {
                self.sat.restart();
            }
            self.assert(&conjunct, budget)?;
            self.pending.pop_front();
        }
        Ok(())
    }

    /// Replaces the assumptions. If they are the same as before, an interrupted search keeps its trail.
    pub fn assume(&mut self, formulas: &[Formula], budget: &Budget) -> Limited<()> {
        self.prepare(budget)?;
        if !formulas.iter().all(|formula| self.lits.contains_key(formula)) {
            self.sat.restart();
        }
        let assumptions = self.lits(formulas, true, 0, budget)?;
        self.sat.assume(assumptions);
        Ok(())
    }

    pub(super) fn is_prepared(&self) -> bool {
        self.pending.is_empty()
    }

    fn bytes(&self) -> usize {
        self.theory.footprint() + BYTES_PER_VARIABLE * self.sat.trail.variables()
    }

    /// An estimate of the bytes that the atoms of lemmas take. As many bytes as the formula itself has do not count.
    pub fn lemma_bytes(&self) -> usize {
        self.input_bytes.map_or(0, |input| self.bytes().saturating_sub(2 * input))
    }

    /// The number of conflicts so far.
    pub fn conflicts(&self) -> u64 {
        self.sat.conflicts()
    }

    /// Whether the required formulas and the assumptions have a model in the theory. Resumable.
    pub fn solve(&mut self, budget: &Budget) -> Limited<bool> {
        self.prepare(budget)?;
        self.input_bytes = self.input_bytes.or(Some(self.bytes()));
        self.enter_cube(budget)?;
        loop {
            match self.sat.solve(&mut self.theory, budget)? {
                Err(core) if self.sharing.cube.is_some() && !core.is_empty() => self.leave_cube(core),
                outcome => return Ok(outcome.is_ok()),
            }
        }
    }

    /// Whether the required formulas have a model that satisfies `assumed`. The assumptions stay in force afterwards.
    pub fn admits(&mut self, assumed: &[Formula], budget: &Budget) -> Limited<bool> {
        self.assume(assumed, budget)?;
        self.solve(budget)
    }

    /// The values of the Boolean variables in the model that was just found.
    pub fn bools(&self) -> FxHashMap<Var, bool> {
        self.bools.iter().map(|(&var, &lit)| (var, self.sat.is_true(lit))).collect()
    }

    /// An implicant of a required formula, made of leaves whose literals are true in the model that was just found.
    pub fn implicant(&self, formula: &Formula) -> Limited<Vec<Formula>> {
        formula.implicant(|part| Ok(self.is_true(part)))
    }

    /// Whether the model that was just found asserts a subformula. The branches of an if-then-else gate and the
    /// outermost junctions have no literals, and are evaluated from their parts.
    pub(super) fn is_true(&self, part: &Formula) -> bool {
        part.evaluate(|node| self.lits.get(node).map(|&lit| self.sat.is_true(lit))) == Some(true)
    }
}
