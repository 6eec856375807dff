//! Refutes a strict inequality between radicals in two dimensions, by Yang's dimension-decreasing algorithm. It gives
//! no certificate.
//!
//! The system is read as a tower of quotients and roots over a few *base* variables (`tower.rs`). The norm of an atom
//! is the product of its conjugates, which is a polynomial in the base variables alone. The norms of the atoms,
//! denominators and radicands are the *border* (`border.rs`). On each connected region that the border does not meet,
//! every atom has one sign. If the system has a model, it has one in such a region. So it suffices to evaluate the atoms
//! at one rational point of each open cell of a cylindrical decomposition (`samples.rs`, `symmetric.rs`).
//!
//! No algebraic number is computed, and it does not matter where or how often the inequality is tight.

mod border;
mod samples;
mod symmetric;
mod tower;

use super::proof::{Inference, Refutation};
use super::system::System;
use super::tuning::{MAX_TIGHT_CASES, RADICAL_SLICES};
use crate::budget::{Limited, Stop};
use crate::formula::Formula;
use crate::techniques::{Context, Decider, Decision, Task};
use border::Norms;
use samples::Samples;
use tower::{Place, Tower};

enum RadicalPhase {
    Reading,
    Multiplying(Tower, Norms),
    Sampling(Tower, Box<Samples>),
}

pub struct Radicals {
    system: System,
    phase: RadicalPhase,
    /// The number of sample points so far that strictly satisfy the weak inequalities.
    inside: usize,
    /// The cases of a lower dimension that have been split off, in which a weak inequality is tight.
    tight: Vec<Formula>,
    decider: Decider,
}

impl Radicals {
    pub fn new(system: System, decider: Decider) -> Radicals {
        debug_assert!(!system.trail.is_certified);
        Radicals { system, phase: RadicalPhase::Reading, inside: 0, tight: vec![], decider }
    }

    fn refuted(&mut self, context: &Context) -> Limited<Refutation> {
        let budget = &context.budget;
        loop {
            budget.check()?;
            match &mut self.phase {
                RadicalPhase::Reading => {
                    let tower = Tower::of(&self.system, context)?;
                    let border = Norms::new(&tower, budget);
                    self.phase = RadicalPhase::Multiplying(tower, border);
                }
                RadicalPhase::Multiplying(tower, border) => {
                    let samples = Samples::new(tower, border.completed(tower, budget)?, budget)?;
                    self.phase = RadicalPhase::Sampling(tower.clone(), Box::new(samples));
                }
                RadicalPhase::Sampling(tower, samples) => {
                    let Some(point) = samples.current(budget)? else { break };
                    match tower.place_of(point, budget)? {
                        Place::Outside => {}
                        Place::Excluded => self.inside += 1,
                        Place::Beyond(poly) if self.tight.len() < MAX_TIGHT_CASES => {
                            let (tower, tight) = tower.split(&poly, budget)?;
                            let border = Norms::new(&tower, budget);
                            self.phase = RadicalPhase::Multiplying(tower, border);
                            self.tight.push(tight);
                            self.inside = 0;
                            continue;
                        }
                        Place::Beyond(_) | Place::Open => return Err(Stop::Incomplete),
                    }
                    samples.advance();
                }
            }
        }
        // A polyhedron without an interior point can have models although no open cell has one.
        if self.inside == 0 {
            return Err(Stop::Incomplete);
        }
        while let Some(case) = self.tight.last() {
            let Decision::Unsat = (self.decider)(case, context)? else { return Err(Stop::Incomplete) };
            self.tight.pop();
        }
        Ok(Refutation { cases: vec![self.system.trail.then(Inference::Samples(self.inside))] })
    }
}

impl Task<Refutation> for Radicals {
    fn slices(&self) -> u64 {
        if matches!(self.phase, RadicalPhase::Reading) { 1 } else { RADICAL_SLICES }
    }

    fn run(&mut self, context: &Context) -> Limited<Refutation> {
        // Factorisation is cut short when the budget ends, so a failure then counts as an interruption.
        let result = self.system.refutation().map_or_else(|| self.refuted(context), Ok);
        result.map_err(|stop| context.budget.check().err().unwrap_or(stop))
    }
}
