//! The stages of an abstraction: the formulas of real arithmetic that are tried for it, the smallest first.

use super::assertions::{Abstraction, is_axiom};
use crate::budget::{Budget, Limited};
use crate::formula::{Definition, Formula, NodeKind, Side, Signs};

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Stage {
    /// The arithmetic that remains after so many rounds of instantiation from the goal. It has no functions.
    Arithmetic(usize),
    /// All that is relevant to the goal after so many rounds of instantiation from it.
    Relevant(usize),
    /// The last assertion, with the hypotheses that are about its terms alone.
    Closest,
    /// The last assertion, with the hypotheses that share a term with it.
    Near,
    /// Everything but the axioms that are unrelated.
    Ground,
    /// The ground stage with instances of axioms, after so many rounds that bring new applications of functions.
    Instances(usize),
    /// Only the models in which roots stay in their domains, and in which other theories do not matter.
    Inside,
    /// Everything, and what real arithmetic can say of each abstracted axiom.
    Whole,
    /// Only the models without a zero divisor. It is tried after a model with a zero divisor has been found.
    NonzeroDivisors,
}

/// The stages of every abstraction with foreign terms.
///
/// The instances end after four rounds, since an axiom such as `∀x. f(x) < f(x + 1)` brings new function values for
/// ever, and each stage has all the lemmas of the one before.
const STAGES: [Stage; 9] = [
    Stage::Closest,
    Stage::Ground,
    Stage::Instances(0),
    Stage::Near,
    Stage::Inside,
    Stage::Instances(1),
    Stage::Whole,
    Stage::Instances(2),
    Stage::Instances(3),
];

/// From so many axioms on, a script has a *prelude*: most of its axioms have nothing to do with the goal.
const AXIOMS_OF_PRELUDE: usize = 8;
/// From so many axioms with patterns on, every stage keeps to the patterns.
const AXIOMS_WITH_PATTERNS: usize = 100;

impl Stage {
    /// The stage in which a lemma is usually free of its encoding.
    pub const LEMMA: Stage = Stage::Arithmetic(2);

    pub fn starts_from_goal(self) -> bool {
        matches!(self, Stage::Arithmetic(_) | Stage::Relevant(_))
    }

    /// Whether its formula follows from the script, so that its `unsat` holds.
    pub fn is_weaker(self) -> bool {
        !matches!(self, Stage::Inside | Stage::NonzeroDivisors)
    }

    /// Whether it leaves out so much that its models are of no use.
    pub fn is_fragment(self) -> bool {
        self.starts_from_goal() || matches!(self, Stage::Closest | Stage::Near)
    }

    pub fn words(self) -> String {
        match self {
            Stage::Arithmetic(rounds) => format!("the arithmetic of the goal after {rounds} rounds of instances"),
            Stage::Relevant(rounds) => format!("the goal after {rounds} rounds of instances"),
            Stage::Closest => "the goal with its closest hypotheses".into(),
            Stage::Near => "the goal with its near hypotheses".into(),
            Stage::Ground => "the real part".into(),
            Stage::Instances(round) => format!("the real part with instances, round {}", round + 1),
            Stage::Inside => "the real part within its domains".into(),
            Stage::Whole => "the real part with all axioms".into(),
            Stage::NonzeroDivisors => "the search for a model without zero divisors".into(),
        }
    }
}

impl Abstraction {
    pub fn has_prelude(&self) -> bool {
        self.axioms >= AXIOMS_OF_PRELUDE
    }

    /// Whether the script has a prelude that is written for E-matching. Other matches would be far too many there.
    pub fn has_prelude_with_patterns(&self) -> bool {
        self.axioms_with_patterns >= AXIOMS_WITH_PATTERNS
    }

    /// The stage that is worth passing to a second solver.
    pub fn stage_for_solver(&self) -> Stage {
        if self.has_prelude_with_patterns() { Stage::LEMMA } else { Stage::Instances(0) }
    }

    /// The stages in the order in which they start.
    pub fn stages(&self) -> Vec<Stage> {
        let from_goal = [Stage::LEMMA, Stage::Relevant(2), Stage::Arithmetic(4), Stage::Relevant(4)];
        let mut stages = match self.axioms {
            _ if !self.has_foreign_terms => vec![Stage::Ground],
            0 => STAGES.into(),
            _ if self.has_prelude() => [&from_goal[..], &STAGES].concat(),
            _ => [&STAGES[..3], &from_goal[..1], &STAGES[3..], &from_goal[1..]].concat(),
        };
        // A proof needs no model, and has no step for the approximation of an axiom.
        stages.retain(|stage| self.log.is_none() || !matches!(stage, Stage::Inside | Stage::Whole));
        stages
    }

    /// The parts and lemmas of a stage.
    pub fn stage(&mut self, stage: Stage, budget: &Budget) -> Limited<Vec<Formula>> {
        let mut parts = vec![];
        for (at, part) in self.parts.iter().enumerate().filter(|_| !stage.starts_from_goal()) {
            budget.check()?;
            parts.extend((!self.is_unrelated(at)).then(|| part.clone()));
        }
        match stage {
            Stage::Arithmetic(rounds) => self.relevant(rounds, false, budget),
            Stage::Relevant(rounds) => self.relevant(rounds, true, budget),
            Stage::Ground => self.add_expansions(&mut parts, budget).map(|()| parts),
            Stage::Closest | Stage::Near => {
                let goal = self.ground(&self.parts[self.goal..]);
                parts.retain(|part| {
                    let mut own = if budget.check().is_ok() { part.vars() } else { vec![] };
                    own.retain(|&var| !is_axiom(&self.store, var));
                    let shared = own.iter().filter(|var| goal.binary_search(var).is_ok()).count();
                    shared == own.len() || (stage == Stage::Near && shared > 0)
                });
                budget.check()?;
                self.with_instances(parts, usize::from(stage == Stage::Near), budget)
            }
            Stage::Instances(rounds) => self.with_instances(parts, rounds, budget),
            Stage::Inside => parts.iter().map(|part| self.inside(part, budget)).collect(),
            Stage::Whole => {
                let mut parts = self.with_instances(self.parts.clone(), 0, budget)?;
                for var in self.ground(&parts) {
                    if is_axiom(&self.store, var) {
                        let axiom = Formula::literal(var, true);
                        let weaker = self.store.bounded(&axiom, &|_| true, Side::Weaker, budget)?;
                        parts.push(axiom.negated().or(&weaker));
                    }
                }
                Ok(parts)
            }
            Stage::NonzeroDivisors => {
                for var in self.ground(&parts) {
                    if let Some((_, divisor)) = self.store.definition(var).and_then(Definition::as_quotient)
                        && !divisor.is_zero()
                    {
                        parts.push(Formula::sign(divisor.clone(), Signs::NE));
                    }
                }
                Ok(parts)
            }
        }
    }

    fn with_instances(&mut self, mut parts: Vec<Formula>, rounds: usize, budget: &Budget) -> Limited<Vec<Formula>> {
        self.add_expansions(&mut parts, budget)?;
        for round in 0..=rounds {
            let lemmas = self.instances(&parts, round < rounds, budget)?;
            if lemmas.is_empty() {
                break;
            }
            parts.extend(lemmas);
            self.add_expansions(&mut parts, budget)?;
        }
        Ok(parts)
    }

    /// A formula that implies the part, whatever the terms without a known value are.
    fn inside(&mut self, part: &Formula, budget: &Budget) -> Limited<Formula> {
        let store = &self.store;
        // An axiom about a free function is left to the check of the model, which has a table for it.
        let is_applied = |var| matches!(store.definition(var), Some(Definition::Apply(symbol, _)) if symbol.is_free());
        let mut axioms = part.vars();
        axioms.retain(|&var| is_axiom(store, var) && !store.closure(vec![var]).into_iter().any(is_applied));
        let part = self.store.bounded(part, &|var| axioms.contains(&var), Side::Stronger, budget)?;
        part.map_leaves(u64::MAX, budget, &mut |leaf| {
            if matches!(leaf.kind(), NodeKind::Const(_)) {
                return Ok(leaf.clone());
            }
            let conditions =
                self.ground(std::slice::from_ref(leaf)).into_iter().map(|var| match self.store.definition(var) {
                    // A quantifier guards its own terms, and their domains may have terms that it does not bind.
                    Some(Definition::Call(..)) if !self.store.binders(var).is_empty() => true.into(),
                    Some(Definition::Call(..)) if self.store.may_be_unspecified(var) => self.store.domain(var),
                    Some(Definition::Apply(symbol, _)) => (symbol.is_free() || symbol.is_recursive()).into(),
                    Some(_) => true.into(),
                    None => self.store.sort(var).has_values().into(),
                });
            Ok(leaf.and(&Formula::all(conditions)))
        })
    }
}
