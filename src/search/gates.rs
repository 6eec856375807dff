//! Tseitin's clauses. Each gate is equivalent to its definition, and gates with the same inputs are one.

use super::sat::{Lit, Sat};
use crate::budget::work::{self, Cost};
use crate::formula::Mode;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The most inputs of a conjunction in which the condition of a choice is looked for.
const MAX_SEARCHED: usize = 32;

#[derive(Default)]
pub struct Gates {
    /// The conjunctions by their sorted inputs, and the reverse.
    conjunctions: FxHashMap<Arc<[Lit]>, Lit>,
    inputs: FxHashMap<Lit, Arc<[Lit]>>,
    choices: FxHashMap<[Lit; 3], Lit>,
}

/// If the condition holds then all of `then`, and else all of `otherwise`.
pub struct Choice {
    condition: Lit,
    then: Vec<Lit>,
    otherwise: Vec<Lit>,
}

impl Choice {
    pub fn assert(self, sat: &mut Sat) {
        self.then.into_iter().for_each(|lit| sat.add(&[!self.condition, lit]));
        self.otherwise.into_iter().for_each(|lit| sat.add(&[self.condition, lit]));
    }
}

impl Gates {
    pub fn conjunction(&mut self, mut inputs: Vec<Lit>, sat: &mut Sat) -> Lit {
        work::charge(Cost::Literal, 4 + inputs.len());
        inputs.sort_unstable();
        inputs.dedup();
        if let (&[lit], _) | (_, Some(&lit)) = (&inputs[..], self.conjunctions.get(&inputs[..])) {
            return lit;
        }
        let gate = sat.fresh();
        inputs.iter().for_each(|&input| sat.add(&[!gate, input]));
        sat.add(&inputs.iter().map(|&input| !input).chain([gate]).collect::<Vec<_>>());
        let inputs: Arc<[Lit]> = inputs.into();
        self.inputs.insert(gate, inputs.clone());
        self.conjunctions.insert(inputs, gate);
        gate
    }

    /// A new literal that implies the conjunction or disjunction of the inputs, and is not implied by it.
    pub fn implying(mode: Mode, inputs: &[Lit], sat: &mut Sat) -> Lit {
        let gate = sat.fresh();
        match mode {
            Mode::All => inputs.iter().for_each(|&input| sat.add(&[!gate, input])),
            Mode::Any => sat.add(&[&[!gate], inputs].concat()),
        }
        gate
    }

    fn choice_against(&self, first: &[Lit], second: &[Lit]) -> Option<Choice> {
        second.iter().find_map(|&negation| {
            let condition = !negation;
            // A condition that is a conjunction has been merged into the first.
            let merged = self.inputs.get(&condition).map(|inputs| &inputs[..]);
            let alone = [condition];
            let parts = [Some(&alone[..]), merged]
                .into_iter()
                .flatten()
                .find(|parts| parts.iter().all(|part| first.contains(part)))?;
            let then = first.iter().copied().filter(|lit| !parts.contains(lit)).collect();
            Some(Choice { condition, then, otherwise: second.iter().copied().filter(|&lit| lit != negation).collect() })
        })
    }

    /// The disjunction of two conjunctions as a choice, if it is one. That is what `ite`, `xor` and `=` on Booleans are
    /// in negation normal form, and as a choice they take one gate in place of three.
    pub fn as_choice(&self, first: &[Lit], second: &[Lit]) -> Option<Choice> {
        if first.len().max(second.len()) > MAX_SEARCHED {
            return None;
        }
        work::charge(Cost::Link, first.len() + second.len());
        self.choice_against(first, second).or_else(|| self.choice_against(second, first))
    }

    pub fn choice(&mut self, Choice { condition, then, otherwise }: Choice, sat: &mut Sat) -> Lit {
        let mut branches = [then, otherwise].map(|inputs| self.conjunction(inputs, sat));
        if !condition.is_positive() {
            branches.reverse();
        }
        let condition = Lit::new(condition.var(), true);
        let signed = |lit: Lit| lit.signed(branches[0].is_positive());
        let [then, otherwise] = branches.map(signed);
        signed(*self.choices.entry([condition, then, otherwise]).or_insert_with(|| {
            let gate = sat.fresh();
            for [gate, then, otherwise] in [[gate, then, otherwise], [!gate, !then, !otherwise]] {
                sat.add(&[!condition, !then, gate]);
                sat.add(&[condition, !otherwise, gate]);
                // This one is implied, but lets the gate follow from its branches alone.
                sat.add(&[!then, !otherwise, gate]);
            }
            gate
        }))
    }
}
