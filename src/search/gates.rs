//! The Tseitin encoding of conjunctions and if-then-else, with structural hashing: equal gates share a literal.

use super::sat::{Lit, Sat};
use crate::budget::work::{self, Cost};
use crate::formula::Mode;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The most inputs of a conjunction that is searched for the condition of an if-then-else.
const MAX_SEARCHED: usize = 32;

#[derive(Default)]
pub struct Gates {
    /// The literal of each conjunction, keyed by its sorted inputs, and the inverse map.
    conjunctions: FxHashMap<Arc<[Lit]>, Lit>,
    inputs: FxHashMap<Lit, Arc<[Lit]>>,
    ites: FxHashMap<[Lit; 3], Lit>,
}

/// The formula `if condition then ⋀ then else ⋀ otherwise`.
pub struct Ite {
    condition: Lit,
    then: Vec<Lit>,
    otherwise: Vec<Lit>,
}

impl Ite {
    pub fn assert(self, sat: &mut Sat) {
        self.then.into_iter().for_each(|lit| sat.add(&[!self.condition, lit]));
        self.otherwise.into_iter().for_each(|lit| sat.add(&[self.condition, lit]));
    }
}

impl Gates {
    /// A literal that is equivalent to the conjunction of the inputs.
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

    /// Looks for a literal `¬c` in `second` such that `first` contains `c`.
    fn split_on_condition(&self, first: &[Lit], second: &[Lit]) -> Option<Ite> {
        second.iter().find_map(|&negation| {
            let condition = !negation;
            // If the condition is itself a conjunction, it has been flattened into `first`.
            let merged = self.inputs.get(&condition).map(|inputs| &inputs[..]);
            let alone = [condition];
            let parts = [Some(&alone[..]), merged]
                .into_iter()
                .flatten()
                .find(|parts| parts.iter().all(|part| first.contains(part)))?;
            let then = first.iter().copied().filter(|lit| !parts.contains(lit)).collect();
            Some(Ite { condition, then, otherwise: second.iter().copied().filter(|&lit| lit != negation).collect() })
        })
    }

    /// Recognises `⋀ first ∨ ⋀ second` as an if-then-else. In negation normal form, `ite`, `xor` and `=` on Booleans
    /// have this shape, and an if-then-else takes one gate in place of three.
    pub fn as_ite(&self, first: &[Lit], second: &[Lit]) -> Option<Ite> {
        if first.len().max(second.len()) > MAX_SEARCHED {
            return None;
        }
        work::charge(Cost::Link, first.len() + second.len());
        self.split_on_condition(first, second).or_else(|| self.split_on_condition(second, first))
    }

    pub fn ite(&mut self, Ite { condition, then, otherwise }: Ite, sat: &mut Sat) -> Lit {
        let mut branches = [then, otherwise].map(|inputs| self.conjunction(inputs, sat));
        if !condition.is_positive() {
            branches.reverse();
        }
        let condition = Lit::new(condition.var(), true);
        let signed = |lit: Lit| lit.signed(branches[0].is_positive());
        let [then, otherwise] = branches.map(signed);
        signed(*self.ites.entry([condition, then, otherwise]).or_insert_with(|| {
            let gate = sat.fresh();
            for [gate, then, otherwise] in [[gate, then, otherwise], [!gate, !then, !otherwise]] {
                sat.add(&[!condition, !then, gate]);
                sat.add(&[condition, !otherwise, gate]);
                // This clause is redundant, but propagates the gate when both branches agree.
                sat.add(&[!then, !otherwise, gate]);
            }
            gate
        }))
    }
}
