//! Turns a clausal proof into a natural deduction: facts that follow from earlier facts, and suppositions that are
//! refuted.
//!
//! The last propagation of the proof is replayed. A step with a rule of its own gives a fact when all other literals of
//! its clause are false. A learnt clause is not stated. Where it would give the literal `l`, the deduction supposes
//! `¬l`, and replays the propagation from which the clause was learnt.

use super::signs::{KnownSigns, minimal};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Atom, Formula, Prim, Signs};
use crate::proof::{Literals, Rule, Step};
use rustc_hash::{FxHashMap, FxHashSet};

/// A learnt clause is replayed at each of its uses, so a deduction can be exponentially longer than its proof. Nobody
/// would read one with more facts than this.
const MAX_FACTS: usize = 20_000;

/// The premises of identities are minimised only among so many first facts. A longer proof gets an outline anyway.
const MAX_MINIMISED: usize = 1000;

/// The sign of a polynomial with at most this many terms needs no sentence if it follows from the signs of the terms.
const EVIDENT_TERMS: usize = 8;

/// The index of a fact. The premises of a fact have smaller indices.
pub type FactId = usize;

#[derive(Clone, Copy)]
pub enum Reason {
    /// The step of the proof with this index.
    Step(usize),
    Supposed,
    /// The sign of a short polynomial follows from the signs of its terms, whatever the proof does to show it.
    Evident,
    /// The supposition, which is the negation of the fact, leads to the contradiction `end`.
    Refuted {
        supposition: FactId,
        end: FactId,
    },
}

pub struct Fact {
    /// It is false for a contradiction.
    pub formula: Formula,
    pub reason: Reason,
    /// For a refuted supposition, these are the facts from outside that its refutation uses.
    pub premises: Vec<FactId>,
    /// Bit `d` is set if the fact depends on the open supposition at depth `d`.
    suppositions: u128,
}

pub struct Deduction {
    pub facts: Vec<Fact>,
    /// The contradiction that depends on no supposition.
    pub end: FactId,
}

struct Replay<'a> {
    steps: &'a [Step],
    literals: Literals,
    facts: Vec<Fact>,
    /// The facts that hold under the open suppositions: atoms by their polynomial, and other formulas.
    atoms: FxHashMap<Prim, Vec<FactId>>,
    others: FxHashMap<Formula, FactId>,
    depth: u32,
    budget: &'a Budget,
}

impl Replay<'_> {
    /// The truth value of a representative formula, with the facts that decide it.
    fn truth(&self, formula: &Formula) -> Option<(bool, Vec<FactId>)> {
        let Some(atom) = formula.as_atom() else {
            let known = |formula: &Formula, value| Some((value, vec![*self.others.get(formula)?]));
            return known(formula, true).or_else(|| known(&formula.negated(), false));
        };
        let known = self.atoms.get(&atom.poly)?;
        let signs = |id: &FactId| self.facts[*id].formula.as_atom().map_or(Signs::ANY, |atom| atom.signs);
        let alone = known.iter().find_map(|id| Some((signs(id).decides(atom.signs)?, vec![*id])));
        let all = known.iter().fold(Signs::ANY, |all, id| all & signs(id));
        alone.or_else(|| Some((all.decides(atom.signs)?, known.clone())))
    }

    fn add(&mut self, formula: Formula, reason: Reason, premises: Vec<FactId>) -> Limited<FactId> {
        let id = self.facts.len();
        if id == MAX_FACTS {
            return Err(Stop::TooLarge);
        }
        let own = if matches!(reason, Reason::Supposed) { 1 << self.depth } else { 0 };
        let suppositions = premises.iter().fold(own, |all, &premise| all | self.facts[premise].suppositions);
        match formula.as_atom() {
            Some(atom) => self.atoms.entry(atom.poly.clone()).or_default().push(id),
            None if formula.as_const().is_none() => _ = self.others.insert(formula.clone(), id),
            None => {}
        }
        self.facts.push(Fact { formula, reason, premises, suppositions });
        Ok(id)
    }

    /// Makes the asserted atoms the first facts, so that a step can use them instead of later and stronger ones.
    fn recall_assertions(&mut self) -> Limited<()> {
        for (at, step) in self.steps.iter().enumerate() {
            let (Rule::Assertion, [formula]) = (&step.rule, &step.clause[..]) else { continue };
            for atom in formula.conjuncts().into_iter().filter(|own| own.as_atom().is_some()) {
                if self.facts.len() < MAX_MINIMISED && self.truth(&atom).is_none() {
                    self.add(atom, Reason::Step(at), vec![])?;
                }
            }
        }
        Ok(())
    }

    fn is_inner(&self, id: FactId) -> bool {
        self.facts[id].suppositions >> self.depth != 0
    }

    /// Forgets the facts that depend on the supposition that has just been closed. The others stay known.
    fn forget(&mut self, supposition: FactId) {
        for id in (supposition..self.facts.len()).filter(|&id| self.facts[id].suppositions >> self.depth != 0) {
            let formula = &self.facts[id].formula;
            match formula.as_atom() {
                Some(atom) => self.atoms.entry(atom.poly.clone()).or_default().retain(|&own| own != id),
                None if self.others.get(formula) == Some(&id) => _ = self.others.remove(formula),
                None => {}
            }
        }
    }

    /// The facts outside the supposition that has just been closed, from which its contradiction follows.
    fn outer_premises(&self, end: FactId) -> Vec<FactId> {
        let mut seen = FxHashSet::from_iter([end]);
        let (mut open, mut outer) = (vec![end], vec![]);
        while let Some(id) = open.pop() {
            match self.is_inner(id) {
                true => open.extend(self.facts[id].premises.iter().filter(|&&premise| seen.insert(premise))),
                false => outer.push(id),
            }
        }
        outer
    }

    /// Refutes an undecided formula, and makes its negation a fact. Returns the contradiction instead if that does not
    /// depend on the formula.
    fn refute(
        &mut self,
        formula: &Formula,
        argue: impl FnOnce(&mut Self) -> Limited<FactId>,
    ) -> Limited<Option<FactId>> {
        if self.depth == u128::BITS {
            return Err(Stop::TooLarge);
        }
        let supposition = self.add(formula.clone(), Reason::Supposed, vec![])?;
        self.depth += 1;
        let end = deeper(|| argue(self))?;
        self.depth -= 1;
        self.forget(supposition);
        if !self.is_inner(end) {
            return Ok(Some(end));
        }
        // If only the last step uses the supposition, that step gives the negation directly.
        let mut reason = Reason::Refuted { supposition, end };
        if let Reason::Step(step) = self.facts[end].reason
            && self.facts[end].premises.iter().all(|&premise| premise == supposition || !self.is_inner(premise))
        {
            if let Some(end) = self.apply(step)? {
                return Ok(Some(end));
            }
            if matches!(self.steps[step].rule, Rule::Identity(_)) && formula.as_atom().is_some() {
                reason = Reason::Step(step);
            }
        }
        if self.truth(formula).is_none() {
            self.add(formula.negated(), reason, self.outer_premises(end))?;
        }
        Ok(None)
    }

    fn propagate(&mut self, steps: &[usize]) -> Limited<FactId> {
        for &step in steps {
            if let Some(end) = deeper(|| self.apply(step))? {
                return Ok(end);
            }
        }
        Err(Stop::Incomplete)
    }

    /// The contradiction from a learnt clause whose literals are all false.
    fn replay(&mut self, step: usize) -> Limited<FactId> {
        let steps = self.steps;
        match &steps[step].rule {
            Rule::Propagation(premises) => self.propagate(premises),
            Rule::Cases(formula, [first, second]) => {
                let formula = self.literals.representative(formula);
                match self.truth(&formula) {
                    Some((holds, _)) => self.propagate(if holds { first } else { second }),
                    None => match self.refute(&formula, |replay| replay.propagate(first))? {
                        Some(end) => Ok(end),
                        None => self.propagate(second),
                    },
                }
            }
            _ => Err(Stop::Incomplete),
        }
    }

    /// All that is known of these polynomials, in ascending order.
    fn facts_on(&self, polys: impl Iterator<Item = Prim>) -> Vec<FactId> {
        let mut known: Vec<FactId> = polys.filter_map(|poly| self.atoms.get(&poly)).flatten().copied().collect();
        known.sort_unstable();
        known.dedup();
        known
    }

    /// The facts by which an atom is [`Reason::Evident`], if it is.
    fn evidence(&self, formula: &Formula) -> Option<Vec<FactId>> {
        let Atom { poly, signs } = formula.as_atom().filter(|_| self.facts.len() < MAX_MINIMISED)?;
        (poly.as_var().is_none() && poly.size() <= EVIDENT_TERMS).then_some(())?;
        let known = self.facts_on(poly.vars().iter().map(|&var| Prim::var(var)).chain([poly.clone()]));
        minimal(known, |ids| {
            let known = KnownSigns::of(ids.iter().map(|&id| &self.facts[id].formula));
            let seen = known.stated(poly) & known.termwise(poly);
            seen != Signs::NONE && seen.implies(*signs)
        })
    }

    /// The premises that an identity really needs. Its clause has all that the search knew, such as `a > 0` where the
    /// hypothesis `a >= 0` is enough, and the reader is spared the derivation of the rest.
    fn needed(&self, rule: &Rule, premises: Vec<FactId>, conclusion: &Formula) -> Vec<FactId> {
        let (Rule::Identity(expression), ..MAX_MINIMISED) = (rule, self.facts.len()) else { return premises };
        let known =
            self.facts_on(premises.iter().filter_map(|&id| Some(self.facts[id].formula.as_atom()?.poly.clone())));
        let denial = conclusion.negated();
        let suffices = |ids: &[FactId]| {
            KnownSigns::of(ids.iter().map(|&id| &self.facts[id].formula).chain([&denial])).contradict(expression)
        };
        minimal(known, suffices).unwrap_or(premises)
    }

    /// Uses a step if at most one literal of its clause is not false. Returns the contradiction if one is reached.
    fn apply(&mut self, step: usize) -> Limited<Option<FactId>> {
        self.budget.check()?;
        let Step { clause, rule } = &self.steps[step];
        let (mut open, mut premises) = (None, vec![]);
        for literal in clause.iter().filter(|literal| literal.as_const().is_none()) {
            let literal = self.literals.representative(literal);
            match self.truth(&literal) {
                Some((false, facts)) => premises.extend(facts),
                None if open.as_ref().is_none_or(|open| *open == literal) => open = Some(literal),
                _ => return Ok(None),
            }
        }
        if let Some((literal, premises)) = open.as_ref().and_then(|literal| Some((literal, self.evidence(literal)?))) {
            return self.add(literal.clone(), Reason::Evident, premises).map(|_| None);
        }
        match (open, matches!(rule, Rule::Propagation(_) | Rule::Cases(..))) {
            (Some(literal), true) => self.refute(&literal.negated(), |replay| replay.replay(step)),
            (None, true) => self.replay(step).map(Some),
            (open, false) => {
                let is_end = open.is_none();
                let conclusion = open.unwrap_or_else(|| false.into());
                let premises = self.needed(rule, premises, &conclusion);
                self.add(conclusion, Reason::Step(step), premises).map(|id| is_end.then_some(id))
            }
        }
    }
}

impl Deduction {
    /// The deduction for a trimmed proof. It is `TooLarge` if it would have too many facts or nested suppositions.
    pub fn of(steps: &[Step], budget: &Budget) -> Limited<Deduction> {
        let (literals, atoms, others) = Default::default();
        let mut replay = Replay { steps, literals, facts: vec![], atoms, others, depth: 0, budget };
        replay.recall_assertions()?;
        let end = replay.propagate(&[steps.len().checked_sub(1).ok_or(Stop::Incomplete)?])?;
        Ok(Deduction { facts: replay.facts, end })
    }

    /// These facts and all that they depend on, in ascending order. The walk goes on only from the facts that `enters`
    /// accepts, and does not go into the refutations of suppositions.
    pub fn closure(&self, start: &[FactId], enters: impl Fn(FactId) -> bool) -> Vec<FactId> {
        let mut seen: FxHashSet<FactId> = start.iter().copied().collect();
        let mut open = start.to_vec();
        while let Some(id) = open.pop() {
            if enters(id) {
                open.extend(self.facts[id].premises.iter().filter(|&&premise| seen.insert(premise)));
            }
        }
        let mut all: Vec<FactId> = seen.into_iter().collect();
        all.sort_unstable();
        all
    }

    /// The facts inside the refutation of a supposition, without those of nested refutations. Other facts have none.
    pub fn inside(&self, id: FactId) -> Vec<FactId> {
        let Fact { reason: Reason::Refuted { end, .. }, premises, .. } = &self.facts[id] else { return vec![] };
        let mut all = self.closure(&[*end], |own| !premises.contains(&own));
        all.retain(|own| !premises.contains(own));
        all
    }
}
