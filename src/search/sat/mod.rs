//! The CDCL(T) solver: watched literals, VSIDS, phase saving, Luby restarts and clause deletion by LBD.
//!
//! All assumptions share decision level 1, so a theory can add an assumption in the middle of a search.
//!
//! For MCSAT, a SAT variable may stand for a decision of the theory, such as the value of a real variable. The literals
//! whose truth values that decision determines are *evaluations* (semantic propagations). An evaluation has no reason
//! clause, and belongs to the level of the decision even if it comes later on the trail.

mod adding;
mod analysis;
mod clauses;
mod literal;
mod order;
mod trail;
mod tuning;
mod upkeep;

pub use literal::Lit;
pub use trail::Trail;
pub use tuning::Policy;
pub use upkeep::luby;

use super::proof_log::{Justification, ProofLog};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use analysis::Analysis;
use clauses::Clauses;
use order::Order;
use trail::Reason;
use tuning::*;
use upkeep::{Lifetime, Schedule};

/// The result of a theory check.
pub enum CheckResult {
    /// The theory found no conflict. It may have propagated literals, added clauses, made a decision or restarted.
    Consistent,
    /// A clause that is valid in the theory, and whose literals are all false. The theory has logged its justification.
    Conflict(Vec<Lit>),
}

/// A theory solver, which follows the trail of [`Sat`].
pub trait Theory {
    /// Processes the literals that are new on the trail. It is called when unit propagation has ended without a
    /// conflict and the assumptions are assigned, and it must be resumable.
    ///
    /// If it returns `Consistent` without changing the trail when no variable is left to decide, the solver answers
    /// sat. The check must therefore be complete at that point.
    fn check(&mut self, sat: &mut Sat, budget: &Budget) -> Limited<CheckResult>;

    /// Undoes the effects of all but the first `length` literals of the trail. The solver calls this before the next
    /// `check`, and not at each backjump.
    fn backtrack(&mut self, length: usize);

    /// The phase in which to decide a variable, or `None` for its saved phase.
    fn preferred_phase(&self, var: usize) -> Option<bool>;

    /// The variables whose activity is bumped whenever conflict analysis bumps this variable, with their weights.
    fn also_bumped(&self, _var: usize) -> &[(u32, f32)] {
        &[]
    }
}

pub struct Sat {
    pub trail: Trail,
    pub proof_log: ProofLog,
    clauses: Clauses,
    order: Order,
    analysis: Analysis,
    /// The saved phase of each variable.
    phases: Vec<bool>,
    lifetimes: Vec<Lifetime>,
    /// Shuffles the first decisions.
    rng: Option<fastrand::Rng>,
    assumptions: Vec<Lit>,
    is_refuted: bool,
    /// The shortest length that the trail has had since the theory was last backtracked, if it has shrunk.
    pending_backtrack: Option<usize>,
    decisions: u64,
    schedule: Schedule,
    /// The clauses for [`Sat::take_exported`].
    exported: Option<Vec<(Vec<Lit>, u32)>>,
}

impl Sat {
    /// A seed other than 0 shuffles the first decisions.
    pub fn new(seed: u64, policy: Policy) -> Sat {
        Sat {
            trail: Trail::default(),
            proof_log: ProofLog::default(),
            clauses: Clauses::default(),
            order: Order::new(),
            analysis: Analysis::default(),
            phases: vec![],
            lifetimes: vec![],
            rng: (seed != 0).then(|| fastrand::Rng::with_seed(seed)),
            assumptions: vec![],
            is_refuted: false,
            pending_backtrack: None,
            decisions: 0,
            schedule: Schedule::new(policy),
            exported: None,
        }
    }

    /// The positive literal of a new variable, whose initial phase is false.
    pub fn fresh(&mut self) -> Lit {
        work::charge(Cost::Literal, 2);
        self.trail.add_variable();
        self.clauses.watches.extend([vec![], vec![]]);
        self.order.add(self.rng.as_mut().map_or(0.0, |rng| rng.f64() * 1e-5));
        self.phases.push(false);
        self.lifetimes.push(Lifetime::Permanent);
        Lit::new(self.phases.len() - 1, true)
    }

    /// Whether the literal is true in the model that was just found.
    pub fn is_true(&self, lit: Lit) -> bool {
        self.trail.is_true(lit)
    }

    /// Raises the VSIDS activity of a variable by as much as this number of conflicts would.
    pub fn bump(&mut self, var: usize, conflicts: f64) {
        self.order.bump(var, conflicts);
    }

    pub fn conflicts(&self) -> u64 {
        self.schedule.conflicts
    }

    /// Whether the clauses and the assumptions have fixed a literal's variable without any decision.
    pub fn is_settled(&self, lit: Lit) -> bool {
        !self.trail.is_unassigned(lit) && self.trail.level_of(lit) <= self.base()
    }

    /// The most active variables that are neither settled nor temporary.
    pub fn most_active(&self) -> Vec<usize> {
        work::charge(Cost::Lane, 4 * self.phases.len());
        let is_open =
            |&var: &usize| self.lifetimes[var] == Lifetime::Permanent && !self.is_settled(Lit::new(var, true));
        self.order.most_active((0..self.phases.len()).filter(is_open).collect(), SPLIT_CANDIDATES)
    }

    fn backtrack(&mut self, level: u32) {
        if level < self.trail.level() {
            let length = self.trail.cut(level, |lit| {
                self.phases[lit.var()] = lit.is_positive();
                self.order.insert(lit.var());
            });
            self.pending_backtrack = Some(self.pending_backtrack.unwrap_or(usize::MAX).min(length));
        }
    }

    /// Replaces the assumptions. If they are the same as before, an interrupted search keeps its trail.
    pub fn assume(&mut self, assumptions: Vec<Lit>) {
        if assumptions != self.assumptions {
            self.backtrack(0);
            self.assumptions = assumptions;
        }
    }

    /// Adds an unassigned literal to the assumptions. The search must already have assumptions, or be at level 0.
    pub fn assume_also(&mut self, lit: Lit) {
        debug_assert!(self.base() == 1 || self.trail.level() == 0);
        self.assumptions.push(lit);
        if self.trail.level() > 0 {
            self.trail.evaluate(lit, 1);
        }
    }

    /// Backtracks to level 0. The assumptions are assigned again when the search continues.
    pub fn restart(&mut self) {
        self.backtrack(0);
    }

    /// The decision level of the assumptions: 1, or 0 if there are none.
    fn base(&self) -> u32 {
        u32::from(!self.assumptions.is_empty())
    }

    /// Puts the assumptions on the trail. If one is already false, fails with an unsat core of one or two assumptions.
    fn assign_assumptions(&mut self) -> Result<(), Vec<Lit>> {
        self.trail.open_level();
        for &lit in &self.assumptions {
            if self.trail.is_false(lit) {
                return Err([lit, !lit][..1 + self.trail.level_of(lit) as usize].to_vec());
            }
            if self.trail.is_unassigned(lit) {
                self.trail.assign(lit, Reason::None);
            }
        }
        Ok(())
    }

    /// Learns from a conflict clause and backjumps. Fails with an unsat core if the conflict depends on no decision.
    fn resolve(&mut self, clause: &mut Vec<Lit>, is_from_theory: bool, theory: &impl Theory) -> Result<(), Vec<Lit>> {
        debug_assert!(clause.iter().all(|&lit| self.trail.is_false(lit)), "a conflict clause is false");
        let level = clause.iter().map(|&lit| self.trail.level_of(lit)).max().unwrap_or(0);
        if level <= self.base() {
            self.is_refuted |= level == 0;
            let core = self.analysis.unsat_core(clause, &self.trail, &self.clauses);
            self.proof_log.record(|| (core.iter().map(|&lit| !lit).collect(), Justification::Propagation));
            return Err(core);
        }
        self.backtrack(level);
        if is_from_theory {
            // The two constraints of an equation may share a literal.
            clause.sort_unstable_by_key(|&lit| (std::cmp::Reverse(self.trail.level_of(lit)), lit));
            clause.dedup();
        }
        if is_from_theory && (2..=MAX_CACHED).contains(&clause.len()) {
            // A clause with only one literal of this level is about to be learnt anyway.
            if self.trail.level_of(clause[1]) == level {
                self.keep(clause, clause.len() as u32);
            }
        }
        let lbd = self.analysis.learn(clause, &self.trail, &mut self.clauses, |var| {
            self.order.bump(var, 1.0);
            theory.also_bumped(var).iter().for_each(|&(other, weight)| self.order.bump(other as usize, weight.into()));
        });
        self.proof_log.record(|| (clause.clone(), Justification::Propagation));
        self.export(clause, lbd);
        let second = clause.get(1).map_or(0, |&lit| self.trail.level_of(lit));
        self.backtrack(second.min(level - 1));
        let reason = self.keep(clause, lbd);
        // A clause with several evaluations of one level is not asserting. Deciding one of its literals (a semantic
        // split) keeps the theory from choosing the same value again.
        if second == level {
            self.decide(clause[0])
        } else {
            self.trail.assign(clause[0], reason)
        }
        self.order.decay();
        self.schedule.conflicts += 1;
        Ok(())
    }

    /// Opens a decision level with an unassigned literal.
    pub fn decide(&mut self, lit: Lit) {
        self.trail.open_level();
        self.trail.assign(lit, Reason::None);
        self.decisions += 1;
    }

    fn next_decision(&mut self, theory: &impl Theory) -> Option<Lit> {
        loop {
            let var = self.order.pop()?;
            work::charge(Cost::Literal, 1);
            if self.trail.is_unassigned(Lit::new(var, true)) && self.lifetimes[var] != Lifetime::Retired {
                return Some(Lit::new(var, theory.preferred_phase(var).unwrap_or(self.phases[var])));
            }
        }
    }

    /// Searches for a model of the clauses, the assumptions and the theory. Resumable.
    ///
    /// - After `Ok(())`, the trail is such a model. It assigns every variable that is not retired.
    /// - `Err(core)` is a subset of the assumptions under which there is no model. It need not be minimal.
    pub fn solve(&mut self, theory: &mut impl Theory, budget: &Budget) -> Limited<Result<(), Vec<Lit>>> {
        let mut conflict = vec![];
        self.restart_or_reduce();
        while !self.is_refuted {
            conflict.clear();
            let mut is_from_theory = false;
            if !self.trail.propagate(&mut self.clauses, &mut conflict) {
                if self.trail.level() < self.base() {
                    if let Err(core) = self.assign_assumptions() {
                        self.backtrack(0);
                        return Ok(Err(core));
                    }
                    continue;
                }
                self.pending_backtrack.take().into_iter().for_each(|length| theory.backtrack(length));
                match theory.check(self, budget)? {
                    CheckResult::Conflict(clause) => (conflict, is_from_theory) = (clause, true),
                    CheckResult::Consistent if self.is_refuted || self.pending_backtrack.is_some() => continue,
                    CheckResult::Consistent if !self.trail.has_propagated() || self.trail.level() < self.base() => {
                        continue;
                    }
                    CheckResult::Consistent => {
                        if self.decisions.is_multiple_of(DECISIONS_PER_POLL) {
                            budget.check()?;
                        }
                        let Some(decision) = self.next_decision(theory) else {
                            debug_assert!(self.assumptions.iter().all(|&lit| self.is_true(lit)));
                            return Ok(Ok(()));
                        };
                        self.decide(decision);
                        continue;
                    }
                }
            }
            if let Err(core) = self.resolve(&mut conflict, is_from_theory, theory) {
                self.backtrack(0);
                return Ok(Err(core));
            }
            self.restart_or_reduce();
            budget.check()?;
        }
        Ok(Err(vec![]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Nothing;

    impl Theory for Nothing {
        fn check(&mut self, _: &mut Sat, _: &Budget) -> Limited<CheckResult> {
            Ok(CheckResult::Consistent)
        }

        fn backtrack(&mut self, _: usize) {}

        fn preferred_phase(&self, _: usize) -> Option<bool> {
            None
        }
    }

    fn has_model(clauses: &[Vec<Lit>], units: &[Lit]) -> bool {
        (0..1u32 << 10).any(|bits| {
            let holds = |lit: &Lit| (bits >> lit.var() & 1 == 1) == lit.is_positive();
            units.iter().all(holds) && clauses.iter().all(|clause| clause.iter().any(holds))
        })
    }

    #[test]
    fn models_and_unsat_cores_agree_with_a_truth_table() {
        let mut rng = fastrand::Rng::with_seed(8);
        for seed in 0..100 {
            let mut sat = Sat::new(seed, Policy::LINEAR);
            (0..10).for_each(|_| _ = sat.fresh());
            let mut clauses = vec![];
            for _ in 0..60 {
                let [long, short] = [rng.usize(2..5), rng.usize(..4)];
                let mut random = |count| (0..count).map(|_| Lit::new(rng.usize(..10), rng.bool())).collect::<Vec<_>>();
                clauses.push(random(long));
                sat.add(&clauses[clauses.len() - 1]);
                let assumed = random(short);
                sat.assume(assumed.clone());
                match sat.solve(&mut Nothing, &Budget::unlimited()).unwrap() {
                    Ok(()) => {
                        assert!(assumed.iter().all(|&lit| sat.is_true(lit)));
                        assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| sat.is_true(lit))));
                    }
                    Err(core) => {
                        assert!(core.iter().all(|lit| assumed.contains(lit)) && !has_model(&clauses, &core))
                    }
                }
            }
        }
    }

    /// Nine pigeons take enough conflicts to reach clause deletion, and the search is interrupted many times.
    #[test]
    fn pigeons_fit_exactly_if_there_are_enough_holes() {
        for (pigeons, holes) in [(9, 8), (9, 9)] {
            let mut sat = Sat::new(0, Policy::LINEAR);
            let sits: Vec<Vec<Lit>> = (0..pigeons).map(|_| (0..holes).map(|_| sat.fresh()).collect()).collect();
            for (at, own) in sits.iter().enumerate() {
                sat.add(own);
                sits[..at].iter().flat_map(|other| own.iter().zip(other)).for_each(|(&a, &b)| sat.add(&[!a, !b]));
            }
            let turn = |_| sat.solve(&mut Nothing, &Budget::unlimited().with_work(work::units(1000))).ok();
            assert_eq!((0..).find_map(turn).map(|outcome| outcome.is_ok()), Some(pigeons <= holes));
            assert!(pigeons <= holes || sat.reductions() > 0);
        }
    }
}
