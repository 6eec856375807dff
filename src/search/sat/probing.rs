//! Probing: a literal is false for good if a few splits on the clauses that it shortens all end in a conflict.

use super::tuning::{MAX_PROBE_DEPTH, PROBING};
use super::{Lit, Sat, Theory};
use crate::budget::{Budget, Limited};
use crate::search::journal::Reason;
use crate::work::{self, Cost, Work};

pub struct Probing {
    probes: Vec<Lit>,
    /// The clauses that were not learnt and have three literals or more, and by literal the numbers of those with it.
    clauses: Vec<Vec<Lit>>,
    occurrences: Vec<Vec<u32>>,
    allowance: Work,
}

impl Sat {
    fn plan_probing(&self, probes: Vec<Lit>) -> Probing {
        let given = self.clauses.given().filter(|_| !probes.is_empty());
        let clauses: Vec<Vec<Lit>> = given.map(<[Lit]>::to_vec).collect();
        let mut occurrences = vec![vec![]; 2 * self.trail.variables()];
        for (at, clause) in clauses.iter().enumerate() {
            work::charge(Cost::Literal, clause.len());
            clause.iter().for_each(|lit| occurrences[lit.index()].push(at as u32));
        }
        Probing { probes, clauses, occurrences, allowance: PROBING }
    }

    /// An open literal of the first clause that has lost one since this place on the trail, and is not true.
    fn split_since(&self, start: usize, probing: &Probing) -> Option<Lit> {
        let lost = self.trail.literals[start..].iter().filter_map(|&lit| probing.occurrences.get((!lit).index()));
        let mut clauses = lost.flatten().map(|&at| &probing.clauses[at as usize]);
        let open = clauses.find(|clause| {
            work::charge(Cost::Watch, clause.len());
            !clause.iter().any(|&lit| self.trail.is_true(lit))
        });
        open?.iter().copied().find(|&lit| self.trail.is_open(lit))
    }

    /// Whether the last of the decisions, which is still to be made, fails after the others.
    fn fails(&mut self, decisions: &mut Vec<Lit>, start: usize, probing: &Probing) -> bool {
        self.decide(decisions[decisions.len() - 1]);
        let mut fails = self.trail.propagate(&mut self.clauses, &mut vec![]);
        if !fails
            && decisions.len() < MAX_PROBE_DEPTH
            && let Some(split) = self.split_since(start, probing)
        {
            fails = [split, !split].into_iter().all(|lit| {
                decisions.push(lit);
                let fails = self.fails(decisions, start, probing);
                decisions.pop();
                fails
            });
        }
        // The theory has not seen these values, and they are no phases worth saving.
        self.trail.cut(self.trail.level() - 1, |_| {});
        if fails {
            self.journal.note(|| (decisions.iter().map(|&lit| !lit).collect(), Reason::Propagation));
        }
        fails
    }

    /// Tries the theory's probes, the first time that it is called. After a stop it can go on.
    pub(super) fn probe(&mut self, theory: &impl Theory, budget: &Budget) -> Limited<()> {
        if self.probing.as_ref().is_some_and(|probing| probing.probes.is_empty()) {
            return Ok(());
        }
        let mut probing = self.probing.take().unwrap_or_else(|| self.plan_probing(theory.probes()));
        let mut outcome = Ok(());
        while let Some(lit) = probing.probes.pop().filter(|_| probing.allowance > 0 && !self.is_refuted) {
            let spent = work::spent();
            self.backtrack(0);
            self.is_refuted = self.trail.propagate(&mut self.clauses, &mut vec![]);
            let start = self.trail.literals.len();
            if !self.is_refuted && self.trail.is_open(lit) && self.fails(&mut vec![lit], start, &probing) {
                self.add_because(&[!lit], || Reason::Propagation);
            } else {
                probing.allowance = probing.allowance.saturating_sub(work::spent() - spent);
            }
            outcome = budget.check();
            if outcome.is_err() {
                break;
            }
        }
        if outcome.is_ok() {
            probing = Probing { probes: vec![], clauses: vec![], occurrences: vec![], allowance: 0 };
        }
        self.probing = Some(probing);
        outcome
    }
}
