//! The record of a refutation. It is a set of cases, each of which is a trail of inferences that ends in a
//! contradiction.

use super::identity::Identity;
use super::tuning::{MAX_SHOWN_STEPS, MAX_SHOWN_TEXT};
use crate::algebra::{Poly, Quotients, Var};
use crate::budget::deeper;
use crate::formula::{Atom, Formula, Prim};
use crate::proof;
use crate::techniques::Context;
use std::sync::Arc;

/// One step from a system to the next.
pub enum Inference {
    /// Assumes one case of an exhaustive case split.
    Assume(Formula),
    /// Substitutes the polynomial for the variable.
    Replace(Var, Poly, Images),
    /// Substitutes the solution of some equations that are linear in its variables, and whose determinant is not zero.
    Solve(Quotients),
    /// Replaces the other atoms by their pseudo-remainders modulo the equation, with respect to the variable.
    Divide(Var, Prim),
    /// Homogenises the system. Each variable is divided by this new positive variable.
    Homogenise(Var, Images),
    /// Squares both sides of the inequality.
    Square(Atom),
    /// Removes repeated factors, and factors of known sign, from the atom.
    Factor(Atom),
    /// Applies an identity that has been checked. It gives either a contradiction or new equations.
    Identity(Identity),
    /// No model lies at any of so many sample points, which is one for each open cell. A certificate never has this.
    Samples(usize),
    /// Only for a certificate: the lemmas that derive the next atoms from the atoms so far.
    Lemmas(Vec<proof::Step>),
    /// Only for a certificate: announces a case split on which variable of `group` is the least, where a tie goes to
    /// the earlier variable. `formula` holds and is symmetric in the variables of each class. The split breaks that
    /// symmetry, and has a case only for the first variable of each class.
    Sort { group: Vec<Var>, formula: Formula, classes: Vec<Vec<Var>> },
}

/// For a certificate, each atom that an inference replaces, with its replacement.
pub type Images = Vec<[Formula; 2]>;

pub struct Link {
    pub step: Inference,
    before: Trail,
}

impl Drop for Link {
    fn drop(&mut self) {
        deeper(|| self.before = Trail::default());
    }
}

/// The inferences that have led to a system. It is a persistent list, so cases share their common prefix.
#[derive(Clone, Default)]
pub struct Trail {
    last: Option<Arc<Link>>,
    /// Whether the trail also records the lemmas and images that a certificate needs.
    pub is_certified: bool,
    /// Whether the proof is meant to be read, so that no [`SHORTCUTS`] are taken.
    pub is_for_reader: bool,
}

/// The name under which the search for a readable proof leaves out two things that only help a machine. It does not
/// derive `x ≠ 0` from an inequality, and it eliminates the variable for `1/x` rather than `x`.
pub const SHORTCUTS: &str = "shortcuts";

impl Trail {
    pub fn new(is_certified: bool) -> Trail {
        Trail { last: None, is_certified, is_for_reader: false }
    }

    pub fn then(&self, step: Inference) -> Trail {
        Trail { last: Some(Arc::new(Link { step, before: self.clone() })), ..*self }
    }

    /// The links, from the most recent to the oldest.
    pub fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.last.as_deref(), |link| link.before.last.as_deref())
    }
}

impl Inference {
    /// The line that `--explain` prints for the step. A step that exists only for a certificate has none.
    fn show(&self, context: &Context) -> Option<String> {
        let name = |var| context.name(var);
        Some(match self {
            Inference::Assume(case) => format!("in the case {}", context.show(case)),
            Inference::Replace(var, value, _) => format!("with {} for {}", value.infix(&name), name(*var)),
            Inference::Solve(Quotients { vars, numerators, denominator }) => {
                let value = |(var, numerator): (&Var, &Poly)| {
                    format!("{} = ({}) / ({})", name(*var), numerator.infix(&name), denominator.infix(&name))
                };
                format!("with {}", vars.iter().zip(numerators).map(value).collect::<Vec<_>>().join(", "))
            }
            Inference::Divide(var, equation) => format!("modulo {} in {}", equation.infix(&name), name(*var)),
            Inference::Homogenise(var, _) => format!("with each variable over {} > 0", name(*var)),
            Inference::Square(atom) => format!("squaring {}", context.show(&atom.clone().into())),
            Inference::Factor(atom) => format!("by the factors of {}", atom.poly.infix(&name)),
            Inference::Identity(identity) => identity.show(&name),
            Inference::Samples(count) => format!("at {count} points, between the zeros of the norms"),
            Inference::Lemmas(_) | Inference::Sort { .. } => return None,
        })
    }
}

/// The trails of cases that together cover a system. Each trail ends in a contradiction.
#[derive(Default)]
pub struct Refutation {
    pub cases: Vec<Trail>,
}

impl Refutation {
    pub fn absorb(&mut self, other: Refutation) {
        self.cases.extend(other.cases);
    }

    pub fn show(&self, context: &Context) -> String {
        let [trail] = &self.cases[..] else {
            return format!("each of {} cases contradicts the signs of its variables", self.cases.len());
        };
        let steps: Vec<(&Inference, String)> =
            trail.links().filter_map(|link| Some((&link.step, link.step.show(context)?))).collect();
        let end = match steps.first() {
            Some((Inference::Identity(identity), _)) => format!("an identity of {} terms", identity.terms.len()),
            Some((Inference::Samples(_), _)) => "the signs on each open cell".into(),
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
