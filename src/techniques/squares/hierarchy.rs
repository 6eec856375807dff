//! The hierarchy of relaxations for one homogeneous system. The degree bound on the identity rises step by step, and at
//! each degree the LPs come before the SDPs.

use super::ansatz::{Level, Reducer, Usage};
use super::blocks::blocks;
use super::identity::{Identity, Summand};
use super::linear::IdentityLp;
use super::proof::Refutation;
use super::semidefinite::IdentitySdp;
use super::system::System;
use super::tuning::*;
use super::zeros::{Zero, Zeros};
use crate::algebra::Rat;
use crate::budget::{Limited, Stop, work};
use crate::techniques::{Context, Task};

#[derive(Clone, Copy, PartialEq)]
enum RelaxationKind {
    /// An LP over products of atoms and monomials.
    Products,
    /// An LP that may also use AM-GM inequalities, which are tight where all variables are 1.
    Means,
    /// The same LP with AM-GM inequalities that are tight at a zero of the system.
    MeansAtZero,
    /// An SDP for multipliers that are sums of squares.
    Squares,
}

#[derive(Clone, Copy)]
struct Relaxation {
    kind: RelaxationKind,
    level: Level,
}

/// The state of the work on the current relaxation.
enum Attempt {
    Linear(Box<IdentityLp>),
    Semidefinite(IdentitySdp),
    /// A program has proposed these summands, which are yet to be checked.
    Found(Vec<Summand>),
    /// An identity has given new equations, and this task tries to refute the system with them.
    Strengthened(Box<dyn Task<Refutation>>),
}

/// Starts the search for a refutation of a system, given the number of identities that have added equations to it.
pub type Restart = fn(System, usize) -> Box<dyn Task<Refutation>>;

pub struct Hierarchy {
    system: System,
    reducer: Reducer,
    zeros: Zeros,
    /// A stack of the remaining relaxations. The current relaxation is on top.
    relaxations: Vec<Relaxation>,
    attempt: Option<Attempt>,
    /// The number of identities that have added equations to this system.
    depth: usize,
    restart: Restart,
}

fn relaxations(system: &System, context: &Context) -> Vec<Relaxation> {
    let mut relaxations = vec![];
    for extra_degree in 0..=MAX_EXTRA_DEGREE {
        let level = |factors, has_linear| Level { extra_degree, factors, has_linear };
        let mut add = |kind, level: Level| relaxations.push(Relaxation { kind, level });
        let has_means = extra_degree == 0 && system.equations().next().is_none();
        if has_means {
            add(RelaxationKind::Means, level(1, false));
        }
        let most = (1..=MAX_FACTORS.min(2 + extra_degree)).map(|factors| level(factors, true));
        if extra_degree <= MAX_LINEAR_EXTRA_DEGREE {
            add(
                RelaxationKind::Products,
                most.rev().find(|own| own.is_new(system, Usage::Linear)).unwrap_or(level(1, true)),
            );
        }
        if has_means {
            add(RelaxationKind::MeansAtZero, level(1, false));
        }
        let levels = [level(1, false), level(1, true), level(2, true)];
        levels
            .into_iter()
            .filter(|own| own.is_new(system, Usage::Squares))
            .for_each(|own| add(RelaxationKind::Squares, own));
    }
    relaxations.retain(|relaxation| {
        context.uses(if relaxation.kind == RelaxationKind::Squares { "gram" } else { "products" })
    });
    relaxations.reverse();
    relaxations
}

impl Hierarchy {
    /// The system must be homogeneous. `restart` is called if an identity gives new equations but no contradiction.
    pub fn new(system: System, depth: usize, restart: Restart, context: &Context) -> Hierarchy {
        debug_assert!(work::holds(|| system.is_homogeneous()));
        Hierarchy {
            reducer: Reducer::new(&system),
            zeros: Zeros::new(&system, context.seed),
            relaxations: relaxations(&system, context),
            attempt: None,
            system,
            depth,
            restart,
        }
    }

    /// The absolute values of the coordinates of the first known zero for which none of them is 0 and not all are 1.
    fn centre(&self) -> Option<Zero> {
        let sizes = self.zeros.found.iter().map(|zero| zero.iter().map(|(var, x)| (*var, x.abs())).collect::<Zero>());
        sizes.into_iter().find(|sizes| !sizes.values().any(Rat::is_zero) && !sizes.values().all(Rat::is_one))
    }

    fn posed(&mut self, Relaxation { kind, level }: Relaxation, context: &Context) -> Limited<Attempt> {
        let budget = &context.budget;
        self.reducer.complete_to(level.degree(&self.system), budget)?;
        let centre = match kind {
            RelaxationKind::Products => None,
            RelaxationKind::Means => Some(Zero::new()),
            RelaxationKind::MeansAtZero => Some(self.centre().ok_or(Stop::Incomplete)?),
            RelaxationKind::Squares => {
                let limits = SdpLimits::grown(context);
                let blocks = blocks(&self.system, level, &self.zeros.found, &mut self.reducer, limits.entries, budget)?;
                return Ok(Attempt::Semidefinite(IdentitySdp::new(blocks, limits)));
            }
        };
        Ok(Attempt::Linear(Box::new(IdentityLp::new(&self.system, level, centre, &mut self.reducer, budget)?)))
    }

    /// Advances the attempt at a relaxation by one state. Returns a refutation if that completes one.
    fn advance(&mut self, relaxation: Relaxation, context: &Context) -> Limited<Option<Refutation>> {
        let budget = &context.budget;
        self.attempt = Some(match &mut self.attempt {
            None => self.posed(relaxation, context)?,
            Some(Attempt::Linear(program)) => Attempt::Found(program.solve(budget)?),
            Some(Attempt::Semidefinite(program)) => Attempt::Found(program.solve(&mut self.reducer, budget)?),
            Some(Attempt::Found(terms)) => {
                let identity = Identity::completed(terms.clone(), &self.system, &self.reducer.ideal, budget)?;
                let strengthened = identity.applied(&self.system, budget)?;
                match strengthened.refutation() {
                    None if self.depth >= MAX_IDENTITIES || strengthened.atoms() == self.system.atoms() => {
                        return Err(Stop::Incomplete);
                    }
                    None => Attempt::Strengthened((self.restart)(strengthened, self.depth + 1)),
                    refutation => return Ok(refutation),
                }
            }
            Some(Attempt::Strengthened(prover)) => return prover.run(context).map(Some),
        });
        Ok(None)
    }
}

impl Task<Refutation> for Hierarchy {
    fn slices(&self) -> u64 {
        match self.relaxations.last() {
            Some(Relaxation { kind: RelaxationKind::Squares | RelaxationKind::MeansAtZero, level })
                if level.extra_degree == 0 =>
            {
                FIRST_PROGRAM_SLICES
            }
            Some(Relaxation { kind: RelaxationKind::Squares, .. }) => LATER_PROGRAM_SLICES,
            _ => 1,
        }
    }

    fn run(&mut self, context: &Context) -> Limited<Refutation> {
        while let Some(&relaxation) = self.relaxations.last() {
            context.budget.check()?;
            if matches!(relaxation.kind, RelaxationKind::MeansAtZero | RelaxationKind::Squares) {
                self.zeros.search(&self.system, &context.budget)?;
            }
            match self.advance(relaxation, context) {
                Ok(Some(refutation)) => return Ok(refutation),
                Ok(None) => {}
                Err(Stop::Interrupted) => return Err(Stop::Interrupted),
                // The stronger system has failed at every relaxation, so this weaker system is given up too.
                Err(_) if matches!(self.attempt, Some(Attempt::Strengthened(_))) => break,
                Err(stop) => {
                    self.attempt = None;
                    self.relaxations.pop();
                    let is_larger =
                        |own: &Relaxation| own.kind == relaxation.kind && own.level.includes(relaxation.level);
                    self.relaxations.retain(|own| stop != Stop::TooLarge || !is_larger(own));
                }
            }
        }
        Err(Stop::Incomplete)
    }
}
