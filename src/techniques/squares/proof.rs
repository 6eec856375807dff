//! What a refutation consists of: cases, each a sequence of steps to a contradiction.

use super::identity::Identity;
use super::system::System;
use super::tuning::{MAX_SHOWN_STEPS, MAX_SHOWN_TEXT};
use crate::algebra::{Poly, Quotients, Var};
use crate::budget::deeper;
use crate::formula::{Atom, Formula, Prim};
use crate::proof;
use crate::techniques::Context;
use std::sync::Arc;

pub enum Step {
    /// One of some cases that cover everything.
    Assume(Formula),
    /// The polynomial takes the place of the variable.
    Replace(Var, Poly, Images),
    /// The solution of equations whose determinant is not zero is put in.
    Solve(Quotients),
    /// The other atoms are replaced by their remainders in the variable.
    Divide(Var, Prim),
    /// Every variable is divided by this new positive one.
    Homogenise(Var, Images),
    /// Both sides of the inequality are squared.
    Square(Atom),
    /// The atom loses its repeated factors, and those of known sign.
    Factor(Atom),
    /// The identity has been checked. It is a contradiction, or its terms give new equations.
    Identity(Identity),
    /// Only for a certificate: why the atoms that come next follow from those so far.
    Lemmas(Vec<proof::Step>),
    /// Only for a certificate: the cases that come next are that each of these variables is the first of the least.
    /// The formula holds and is symmetric in each class, so the first of a class is taken for its least.
    Sort { group: Vec<Var>, formula: Formula, classes: Vec<Vec<Var>> },
}

/// For a certificate, each atom that a step replaces, and what becomes of it.
pub type Images = Vec<[Formula; 2]>;

pub struct Link {
    pub step: Step,
    before: Trail,
}

impl Drop for Link {
    fn drop(&mut self) {
        deeper(|| self.before = Trail::default());
    }
}

/// The steps so far, which cases share.
#[derive(Clone, Default)]
pub struct Trail {
    last: Option<Arc<Link>>,
    /// Whether it is to have all that a certificate needs.
    pub is_certified: bool,
}

impl Trail {
    pub fn new(is_certified: bool) -> Trail {
        Trail { last: None, is_certified }
    }

    pub fn then(&self, step: Step) -> Trail {
        Trail { last: Some(Arc::new(Link { step, before: self.clone() })), ..*self }
    }

    /// The last first.
    pub fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.last.as_deref(), |link| link.before.last.as_deref())
    }
}

impl Step {
    /// The line that `--explain` prints for the step. A step that exists only for a certificate has none.
    fn show(&self, context: &Context) -> Option<String> {
        let name = |var| context.name(var);
        Some(match self {
            Step::Assume(case) => format!("in the case {}", context.show(case)),
            Step::Replace(var, value, _) => format!("with {} for {}", value.infix(&name), name(*var)),
            Step::Solve(Quotients { vars, numerators, denominator }) => {
                let value = |(var, numerator): (&Var, &Poly)| {
                    format!("{} = ({}) / ({})", name(*var), numerator.infix(&name), denominator.infix(&name))
                };
                format!("with {}", vars.iter().zip(numerators).map(value).collect::<Vec<_>>().join(", "))
            }
            Step::Divide(var, equation) => format!("modulo {} in {}", equation.infix(&name), name(*var)),
            Step::Homogenise(var, _) => format!("with each variable over {} > 0", name(*var)),
            Step::Square(atom) => format!("squaring {}", context.show(&atom.clone().into())),
            Step::Factor(atom) => format!("by the factors of {}", atom.poly.infix(&name)),
            Step::Identity(identity) => identity.show(&name),
            Step::Lemmas(_) | Step::Sort { .. } => return None,
        })
    }
}

/// The trails of cases that cover a system, and all end in a contradiction.
#[derive(Default)]
pub struct Refutation {
    pub cases: Vec<Trail>,
}

impl Refutation {
    /// That of a system which is absurd.
    pub fn of(system: &System) -> Option<Refutation> {
        system.is_absurd().then(|| Refutation { cases: vec![system.trail.clone()] })
    }

    pub fn absorb(&mut self, other: Refutation) {
        self.cases.extend(other.cases);
    }

    pub fn show(&self, context: &Context) -> String {
        let [trail] = &self.cases[..] else {
            return format!("each of {} cases contradicts the signs of its variables", self.cases.len());
        };
        let steps: Vec<(&Step, String)> =
            trail.links().filter_map(|link| Some((&link.step, link.step.show(context)?))).collect();
        let end = match steps.first() {
            Some((Step::Identity(identity), _)) => format!("an identity of {} terms", identity.terms.len()),
            _ => "the signs of the variables".into(),
        };
        if steps.len() > MAX_SHOWN_STEPS {
            return format!("refuted by {end}, after {} steps", steps.len());
        }
        let lines = steps.into_iter().rev().map(|(_, line)| line);
        let lines = lines.map(|line| if line.len() > MAX_SHOWN_TEXT { "(too long to read)".into() } else { line });
        lines.fold(format!("refuted by {end}"), |text, line| format!("{text}\n  {line}"))
    }
}
