//! Small pieces of a large conjunction. The reason for unsat often lies among a few variables, where the complete
//! deciders reach it at once, although the whole is far beyond them.

use super::tuning::SMALLEST_FRAGMENT;
use crate::algebra::Var;
use crate::budget::{Budget, Limited};
use crate::formula::Formula;
use crate::work::{self, Cost};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;

/// Hands out fragments, small ones first. Those of one size cover the nonlinear conjuncts that fit, and each later
/// size is half as large again.
pub struct Fragments {
    /// Each with its variables, those with the fewest first.
    conjuncts: Vec<(Formula, Vec<Var>)>,
    uses: FxHashMap<Var, Vec<usize>>,
    size: usize,
    /// The conjuncts that are in a fragment of the current size, and the next one to grow a fragment from.
    covered: FxHashSet<usize>,
    next: usize,
    seen: FxHashSet<Formula>,
}

impl Fragments {
    /// Whether a formula is large and loose enough to have fragments.
    pub fn exist(formula: &Formula) -> bool {
        formula.degree() > 1
            && formula.conjuncts().len() > SMALLEST_FRAGMENT
            && formula.vars().len() >= 2 * SMALLEST_FRAGMENT
    }

    pub fn of(formula: &Formula, budget: &Budget) -> Limited<Fragments> {
        let with_vars = |part: Formula| budget.check().map(|()| (part.clone(), part.vars()));
        let mut conjuncts = formula.conjuncts().into_iter().map(with_vars).collect::<Limited<Vec<_>>>()?;
        conjuncts.sort_by_key(|conjunct| conjunct.1.len());
        let mut uses: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
        for (at, (_, vars)) in conjuncts.iter().enumerate() {
            vars.iter().for_each(|&var| uses.entry(var).or_default().push(at));
        }
        let (covered, seen) = Default::default();
        Ok(Fragments { conjuncts, uses, size: SMALLEST_FRAGMENT, covered, next: 0, seen })
    }

    /// From one conjunct, takes the neighbour that needs the fewest new variables for as long as one fits. Returns all
    /// conjuncts over the variables taken.
    fn grown(&self, seed: usize) -> Vec<usize> {
        let (mut taken, mut shared) = (FxHashSet::default(), FxHashMap::<usize, usize>::default());
        let missing = |at: usize, shared: usize| self.conjuncts[at].1.len() - shared;
        let mut chosen = Some(seed);
        while let Some(at) = chosen {
            for var in self.conjuncts[at].1.iter().filter(|&&var| taken.insert(var)) {
                self.uses[var].iter().for_each(|&user| *shared.entry(user).or_default() += 1);
            }
            work::charge(Cost::Term, shared.len());
            let open = shared.iter().map(|(&at, &count)| (missing(at, count), Reverse(count), at));
            chosen = open.filter(|next| next.0 > 0 && taken.len() + next.0 <= self.size).min().map(|next| next.2);
        }
        let mut inside: Vec<usize> =
            shared.iter().filter(|&(&at, &count)| missing(at, count) == 0).map(|(&at, _)| at).collect();
        inside.sort_unstable();
        inside
    }

    /// A conjunction that the formula implies, with at most half of its variables.
    pub fn next(&mut self, budget: &Budget) -> Limited<Option<Formula>> {
        while 2 * self.size <= self.uses.len() {
            budget.check()?;
            let seed = self.next;
            self.next += 1;
            match self.conjuncts.get(seed).filter(|conjunct| conjunct.1.len() <= self.size) {
                None => {
                    self.size += self.size / 2;
                    self.next = 0;
                    self.covered.clear();
                }
                Some((part, _)) if part.degree() <= 1 || self.covered.contains(&seed) => {}
                Some(_) => {
                    let inside = self.grown(seed);
                    let fragment = Formula::all(inside.iter().map(|&at| self.conjuncts[at].0.clone()));
                    self.covered.extend(inside);
                    if self.seen.insert(fragment.clone()) {
                        return Ok(Some(fragment));
                    }
                }
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Poly;
    use crate::formula::Signs;

    #[test]
    fn fragments_are_parts_of_the_whole_and_cover_it() {
        let link = |at| Formula::sign(&Poly::var(Var::real(at)) * &Poly::var(Var::real(at + 1)), Signs::GT);
        let (chain, budget) = (Formula::all((0..39).map(link)), Budget::unlimited());
        let mut fragments = Fragments::of(&chain, &budget).unwrap();
        let all: Vec<Formula> = std::iter::from_fn(|| fragments.next(&budget).unwrap()).collect();
        assert!(all.is_sorted_by_key(Formula::size) && all.iter().all(|fragment| fragment.vars().len() <= 20));
        let small =
            all.iter().filter(|fragment| fragment.vars().len() == SMALLEST_FRAGMENT).flat_map(Formula::conjuncts);
        assert_eq!(small.collect::<FxHashSet<_>>(), chain.conjuncts().into_iter().collect());
    }
}
