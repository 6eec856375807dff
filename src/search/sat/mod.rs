//! Conflict-driven clause learning, with a theory that checks, propagates and advises.
//!
//! All assumptions share the first decision level, so a theory can add one in the middle of a search. A variable may
//! stand for a choice of the theory's own, such as the value of a real. The literals that such a choice settles are
//! *evaluations*: they have no reason, and belong to its level wherever they are on the trail.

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
pub use tuning::Pace;

use super::journal::{self, Journal};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use analysis::Analysis;
use clauses::Clauses;
use order::Order;
use trail::Reason;
use tuning::*;
use upkeep::{Life, Schedule};

/// What a theory makes of the trail.
pub enum Finding {
    /// It can hold. The theory may have added literals that follow.
    Consistent,
    /// A clause that is valid in the theory, and false. The theory has noted its reason.
    Conflict(Vec<Lit>),
}

pub trait Theory {
    /// Takes in the literals that are new on the trail. After a stop it is called again.
    fn check(&mut self, sat: &mut Sat, budget: &Budget) -> Limited<Finding>;

    /// Forgets all but the first so many literals of the trail.
    fn backtrack(&mut self, length: usize);

    /// The value for a decision that would cost it the least work.
    fn advice(&self, var: usize) -> Option<bool>;

    /// The variables that take part in each conflict in which this one does, with their weights.
    fn companions(&self, _var: usize) -> &[(u32, f32)] {
        &[]
    }
}

pub struct Sat {
    pub trail: Trail,
    pub journal: Journal,
    clauses: Clauses,
    order: Order,
    analysis: Analysis,
    /// The value that each variable had last.
    phases: Vec<bool>,
    lives: Vec<Life>,
    /// Shuffles the first decisions.
    rng: Option<fastrand::Rng>,
    assumptions: Vec<Lit>,
    is_refuted: bool,
    /// The least length of the trail since the theory was last told of it.
    untold: Option<usize>,
    decisions: u64,
    schedule: Schedule,
}

impl Sat {
    /// A seed other than 0 shuffles the first decisions.
    pub fn new(seed: u64, pace: Pace) -> Sat {
        Sat {
            trail: Trail::default(),
            journal: Journal::default(),
            clauses: Clauses::default(),
            order: Order::new(),
            analysis: Analysis::default(),
            phases: vec![],
            lives: vec![],
            rng: (seed != 0).then(|| fastrand::Rng::with_seed(seed)),
            assumptions: vec![],
            is_refuted: false,
            untold: None,
            decisions: 0,
            schedule: Schedule::new(pace),
        }
    }

    /// A new variable, which a decision first takes to be false.
    pub fn fresh(&mut self) -> Lit {
        work::charge(Cost::Literal, 2);
        self.trail.add_variable();
        self.clauses.watches.extend([vec![], vec![]]);
        self.order.add(self.rng.as_mut().map_or(0.0, |rng| rng.f64() * 1e-5));
        self.phases.push(false);
        self.lives.push(Life::Lasting);
        Lit::new(self.phases.len() - 1, true)
    }

    /// Whether the literal is true in the model that was just found.
    pub fn is_true(&self, lit: Lit) -> bool {
        self.trail.is_true(lit)
    }

    /// Moves a variable ahead in the order of decisions, as so many conflicts would.
    pub fn bump(&mut self, var: usize, conflicts: f64) {
        self.order.bump(var, conflicts);
    }

    fn backtrack(&mut self, level: u32) {
        if level < self.trail.level() {
            let length = self.trail.cut(level, |lit| {
                self.phases[lit.var()] = lit.is_positive();
                self.order.insert(lit.var());
            });
            self.untold = Some(self.untold.unwrap_or(usize::MAX).min(length));
        }
    }

    /// Starts a search under these assumptions. With the same as before, a search that was stopped goes on.
    pub fn assume(&mut self, assumptions: Vec<Lit>) {
        if assumptions != self.assumptions {
            self.backtrack(0);
            self.assumptions = assumptions;
        }
    }

    /// Assumes an open literal too, in the middle of a search that has assumptions or is back at its start.
    pub fn assume_also(&mut self, lit: Lit) {
        debug_assert!(self.base() == 1 || self.trail.level() == 0);
        self.assumptions.push(lit);
        if self.trail.level() > 0 {
            self.trail.evaluate(lit, 1);
        }
    }

    /// Takes back all decisions and assumptions, as a theory must have it if it is to change.
    pub fn restart(&mut self) {
        self.backtrack(0);
    }

    /// The level of the assumptions.
    fn base(&self) -> u32 {
        u32::from(!self.assumptions.is_empty())
    }

    /// Puts the assumptions on the trail. Fails with those that contradict the clauses or each other at once.
    fn lay_assumptions(&mut self) -> Result<(), Vec<Lit>> {
        self.trail.open_level();
        for &lit in &self.assumptions {
            if self.trail.is_false(lit) {
                return Err([lit, !lit][..1 + self.trail.level_of(lit) as usize].to_vec());
            }
            if self.trail.is_open(lit) {
                self.trail.assign(lit, Reason::None);
            }
        }
        Ok(())
    }

    /// Learns from a false clause, and jumps back. Fails with the assumptions to blame if there is no way out.
    fn resolve(&mut self, clause: &mut Vec<Lit>, is_from_theory: bool, theory: &impl Theory) -> Result<(), Vec<Lit>> {
        let level = clause.iter().map(|&lit| self.trail.level_of(lit)).max().unwrap_or(0);
        if level <= self.base() {
            self.is_refuted |= level == 0;
            let blamed = self.analysis.blame(clause, &self.trail, &self.clauses);
            self.journal.note(|| (blamed.iter().map(|&lit| !lit).collect(), journal::Reason::Propagation));
            return Err(blamed);
        }
        self.backtrack(level);
        if is_from_theory {
            // The two halves of an equation may have one literal.
            clause.sort_unstable_by_key(|&lit| (std::cmp::Reverse(self.trail.level_of(lit)), lit));
            clause.dedup();
        }
        if is_from_theory && (2..=MAX_CACHED).contains(&clause.len()) {
            // With one literal of this level, the clause is the one that is about to be learnt.
            if self.trail.level_of(clause[1]) == level {
                self.keep(clause, clause.len() as u32);
            }
        }
        let glue = self.analysis.learn(clause, &self.trail, &mut self.clauses, |var| {
            self.order.bump(var, 1.0);
            theory.companions(var).iter().for_each(|&(other, weight)| self.order.bump(other as usize, weight.into()));
        });
        self.journal.note(|| (clause.clone(), journal::Reason::Propagation));
        let second = clause.get(1).map_or(0, |&lit| self.trail.level_of(lit));
        self.backtrack(second.min(level - 1));
        let reason = self.keep(clause, glue);
        // Of several evaluations none is implied. Deciding one keeps the theory from making the same choice again.
        if second == level {
            self.decide(clause[0])
        } else {
            self.trail.assign(clause[0], reason)
        }
        self.order.decay();
        self.schedule.conflicts += 1;
        Ok(())
    }

    /// Opens a level with an open literal.
    pub fn decide(&mut self, lit: Lit) {
        self.trail.open_level();
        self.trail.assign(lit, Reason::None);
        self.decisions += 1;
    }

    fn next_decision(&mut self, theory: &impl Theory) -> Option<Lit> {
        loop {
            let var = self.order.pop()?;
            work::charge(Cost::Literal, 1);
            if self.trail.is_open(Lit::new(var, true)) && self.lives[var] != Life::Retired {
                return Some(Lit::new(var, theory.advice(var).unwrap_or(self.phases[var])));
            }
        }
    }

    /// Finds a model, or else fails with assumptions under which there is none. After a stop it can go on.
    pub fn solve(&mut self, theory: &mut impl Theory, budget: &Budget) -> Limited<Result<(), Vec<Lit>>> {
        let mut conflict = vec![];
        self.tidy();
        while !self.is_refuted {
            conflict.clear();
            let mut is_from_theory = false;
            if !self.trail.propagate(&mut self.clauses, &mut conflict) {
                if self.trail.level() < self.base() {
                    if let Err(blamed) = self.lay_assumptions() {
                        self.backtrack(0);
                        return Ok(Err(blamed));
                    }
                    continue;
                }
                self.untold.take().into_iter().for_each(|length| theory.backtrack(length));
                match theory.check(self, budget)? {
                    Finding::Conflict(clause) => (conflict, is_from_theory) = (clause, true),
                    Finding::Consistent if self.is_refuted || self.untold.is_some() => continue,
                    Finding::Consistent if !self.trail.has_propagated() || self.trail.level() < self.base() => continue,
                    Finding::Consistent => {
                        if self.decisions.is_multiple_of(DECISIONS_PER_POLL) {
                            budget.check()?;
                        }
                        let Some(decision) = self.next_decision(theory) else { return Ok(Ok(())) };
                        self.decide(decision);
                        continue;
                    }
                }
            }
            if let Err(blamed) = self.resolve(&mut conflict, is_from_theory, theory) {
                self.backtrack(0);
                return Ok(Err(blamed));
            }
            self.tidy();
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
        fn check(&mut self, _: &mut Sat, _: &Budget) -> Limited<Finding> {
            Ok(Finding::Consistent)
        }

        fn backtrack(&mut self, _: usize) {}

        fn advice(&self, _: usize) -> Option<bool> {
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
    fn models_and_blamed_assumptions_agree_with_a_truth_table() {
        let mut rng = fastrand::Rng::with_seed(8);
        for seed in 0..100 {
            let mut sat = Sat::new(seed, Pace::LINEAR);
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
                    Err(blamed) => {
                        assert!(blamed.iter().all(|lit| assumed.contains(lit)) && !has_model(&clauses, &blamed))
                    }
                }
            }
        }
    }

    /// Nine pigeons take enough conflicts for clauses to be thinned out, and the search is stopped many times.
    #[test]
    fn pigeons_fit_exactly_if_there_are_enough_holes() {
        for (pigeons, holes) in [(9, 8), (9, 9)] {
            let mut sat = Sat::new(0, Pace::LINEAR);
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
