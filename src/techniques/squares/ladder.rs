//! The programs for one system of forms, in rising degrees: at each, the linear ones first.

use super::ansatz::{Level, Reducer, Usage};
use super::blocks::blocks;
use super::identity::{Identity, Term};
use super::linear::Linear;
use super::proof::Refutation;
use super::prover::Prover;
use super::semidefinite::Semidefinite;
use super::system::System;
use super::tuning::*;
use super::zeros::{Zero, Zeros};
use crate::algebra::Rat;
use crate::budget::{Budget, Limited, Stop};
use crate::techniques::{Context, Task};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Products,
    /// Means that are tight where all variables are 1, or at a zero.
    Means,
    MeansAtZero,
    Squares,
}

#[derive(Clone, Copy)]
struct Rung {
    kind: Kind,
    level: Level,
}

enum Attempt {
    Linear(Box<Linear>),
    Semidefinite(Semidefinite),
    /// Terms that are yet to be checked.
    Found(Vec<Term>),
    /// An identity has given new equations.
    Narrowed(Box<Prover>),
}

pub struct Ladder {
    system: System,
    reducer: Reducer,
    zeros: Zeros,
    /// The next one last.
    rungs: Vec<Rung>,
    attempt: Option<Attempt>,
    /// The number of identities that have given this system its equations.
    depth: usize,
}

fn rungs(system: &System, context: &Context) -> Vec<Rung> {
    let mut rungs = vec![];
    for raise in 0..=MAX_RAISE {
        let level = |factors, has_linear| Level { raise, factors, has_linear };
        let mut add = |kind, level: Level| rungs.push(Rung { kind, level });
        let has_means = raise == 0 && system.equations().next().is_none();
        if has_means {
            add(Kind::Means, level(1, false));
        }
        let most = (1..=MAX_FACTORS.min(2 + raise)).map(|factors| level(factors, true));
        if raise <= MAX_LINEAR_RAISE {
            add(Kind::Products, most.rev().find(|own| own.is_new(system, Usage::Linear)).unwrap_or(level(1, true)));
        }
        if has_means {
            add(Kind::MeansAtZero, level(1, false));
        }
        let levels = [level(1, false), level(1, true), level(2, true)];
        levels.into_iter().filter(|own| own.is_new(system, Usage::Squares)).for_each(|own| add(Kind::Squares, own));
    }
    rungs.retain(|rung| context.uses(if rung.kind == Kind::Squares { "gram" } else { "products" }));
    rungs.reverse();
    rungs
}

impl Ladder {
    pub fn new(system: System, depth: usize, context: &Context) -> Ladder {
        Ladder {
            reducer: Reducer::new(&system),
            zeros: Zeros::new(&system, context.seed),
            rungs: rungs(&system, context),
            attempt: None,
            system,
            depth,
        }
    }

    /// The sizes of the coordinates of a zero, if none is 0 and not all are 1.
    fn centre(&self) -> Option<Zero> {
        let sizes = self.zeros.found.iter().map(|zero| zero.iter().map(|(var, x)| (*var, x.abs())).collect::<Zero>());
        sizes.into_iter().find(|sizes| !sizes.values().any(Rat::is_zero) && !sizes.values().all(Rat::is_one))
    }

    fn posed(&mut self, Rung { kind, level }: Rung, budget: &Budget) -> Limited<Attempt> {
        self.reducer.complete_to(level.degree(&self.system), budget)?;
        let centre = match kind {
            Kind::Products => None,
            Kind::Means => Some(Zero::new()),
            Kind::MeansAtZero => Some(self.centre().ok_or(Stop::Incomplete)?),
            Kind::Squares => {
                let blocks = blocks(&self.system, level, &self.zeros.found, &mut self.reducer, budget)?;
                return Ok(Attempt::Semidefinite(Semidefinite::new(blocks)));
            }
        };
        Ok(Attempt::Linear(Box::new(Linear::new(&self.system, level, centre, &mut self.reducer, budget)?)))
    }

    /// Takes the attempt at a rung one stage further.
    fn advance(&mut self, rung: Rung, context: &Context) -> Limited<Option<Refutation>> {
        let budget = &context.budget;
        self.attempt = Some(match &mut self.attempt {
            None => self.posed(rung, budget)?,
            Some(Attempt::Linear(program)) => Attempt::Found(program.solve(budget)?),
            Some(Attempt::Semidefinite(program)) => Attempt::Found(program.solve(&mut self.reducer, budget)?),
            Some(Attempt::Found(terms)) => {
                let identity = Identity::completed(terms.clone(), &self.system, &self.reducer.ideal, budget)?;
                let narrowed = identity.applied(&self.system, budget)?;
                match Refutation::of(&narrowed) {
                    None if self.depth >= MAX_IDENTITIES || narrowed.atoms() == self.system.atoms() => {
                        return Err(Stop::Incomplete);
                    }
                    None => Attempt::Narrowed(Box::new(Prover::new(narrowed, self.depth + 1))),
                    refutation => return Ok(refutation),
                }
            }
            Some(Attempt::Narrowed(prover)) => return prover.run(context).map(Some),
        });
        Ok(None)
    }
}

impl Task<Refutation> for Ladder {
    fn slices(&self) -> u64 {
        match self.rungs.last() {
            Some(Rung { kind: Kind::Squares | Kind::MeansAtZero, level }) if level.raise == 0 => FIRST_PROGRAM_SLICES,
            Some(Rung { kind: Kind::Squares, .. }) => LATER_PROGRAM_SLICES,
            _ => 1,
        }
    }

    fn run(&mut self, context: &Context) -> Limited<Refutation> {
        while let Some(&rung) = self.rungs.last() {
            context.budget.check()?;
            if matches!(rung.kind, Kind::MeansAtZero | Kind::Squares) {
                self.zeros.search(&self.system, &context.budget)?;
            }
            match self.advance(rung, context) {
                Ok(Some(refutation)) => return Ok(refutation),
                Ok(None) => {}
                Err(Stop::Interrupted) => return Err(Stop::Interrupted),
                // The system with its new equations has had all the rungs.
                Err(_) if matches!(self.attempt, Some(Attempt::Narrowed(_))) => break,
                Err(stop) => {
                    self.attempt = None;
                    self.rungs.pop();
                    let is_larger = |own: &Rung| own.kind == rung.kind && own.level.includes(rung.level);
                    self.rungs.retain(|own| stop != Stop::TooLarge || !is_larger(own));
                }
            }
        }
        Err(Stop::Incomplete)
    }
}
