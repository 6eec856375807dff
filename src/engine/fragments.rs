//! Looks for a small unsatisfiable subset of a large conjunction, called a fragment. The reason for unsat often
//! involves only a few variables, and a complete method refutes such a fragment quickly even if the whole formula is
//! far too hard.

use super::subgoal::{Answer, Recursion, Subgoal};
use super::tuning::*;
use crate::algebra::Var;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::Formula;
use crate::scheduler::{Context, Portfolio, Slices, Task};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;

/// Whether a formula is nonlinear, and has enough conjuncts and variables for fragments.
pub fn exist(formula: &Formula) -> bool {
    formula.degree() > 1
        && formula.conjuncts().len() > SMALLEST_FRAGMENT
        && formula.vars().len() >= 2 * SMALLEST_FRAGMENT
}

/// The task that looks for an unsatisfiable fragment. A formula below a case split gets none.
pub fn search(formula: &Formula, recursion: Recursion) -> Option<Subgoal> {
    let search = FragmentSearch { whole: formula.clone(), recursion, fragments: None, open: Portfolio::sequential([]) };
    (recursion.splits == 0).then(|| Box::new(search) as Subgoal)
}

struct FragmentSearch {
    whole: Formula,
    recursion: Recursion,
    /// The generator of fragments, which is built in the first turn.
    fragments: Option<Fragments>,
    open: Portfolio<Fragment>,
}

struct Fragment {
    formula: Formula,
    goal: Subgoal,
}

impl Task<Answer> for Fragment {
    fn is_nested(&self) -> bool {
        true
    }

    fn run(&mut self, context: &Context) -> Limited<Answer> {
        self.goal.run(context)
    }
}

impl Task<Answer> for FragmentSearch {
    fn is_nested(&self) -> bool {
        true
    }

    /// Shares one slice among the open fragments. A satisfiable fragment is replaced by a new fragment.
    fn run(&mut self, context: &Context) -> Limited<Answer> {
        let fragments = match &mut self.fragments {
            Some(fragments) => fragments,
            empty => empty.insert(Fragments::of(&self.whole, &context.budget)?),
        };
        let slices = Slices::DoublingUpTo(LEAST_FRAGMENT_SLICE.max(context.slice / TASKS_PER_FRAGMENT));
        let quiet = Context { explain: None, threads: 0, threads_to_fill: 1, ..context.clone() };
        let turn = quiet.with(quiet.budget.with_work(context.slice));
        loop {
            turn.budget.check()?;
            while self.open.len() < MAX_FRAGMENTS
                && let Some(formula) = fragments.next(&turn.budget)?
            {
                let goal = self.recursion.subgoal(formula.clone(), MAX_SPLITS - 1, &quiet);
                self.open.push_next(Fragment { formula, goal }, FIRST_SLICE);
            }
            if self.open.is_empty() {
                return Err(Stop::Incomplete);
            }
            if let Some((fragment, answer)) =
                self.open.next_result(slices, &turn).filter(|(_, answer)| !answer.is_sat())
            {
                context.explain(|| format!("fragment without a model: {}", context.show(&fragment.formula)));
                return Ok(answer);
            }
        }
    }
}

/// Generates fragments in order of their number of variables. The fragments of one size cover all nonlinear conjuncts
/// that fit into that size, and then the size grows by half.
struct Fragments {
    /// The conjuncts with their variables, in ascending order of the number of variables.
    conjuncts: Vec<(Formula, Vec<Var>)>,
    uses: FxHashMap<Var, Vec<usize>>,
    size: usize,
    /// The conjuncts that are in a fragment of the current size. `next` is the next conjunct to grow a fragment from.
    covered: FxHashSet<usize>,
    next: usize,
    seen: FxHashSet<Formula>,
}

impl Fragments {
    fn of(formula: &Formula, budget: &Budget) -> Limited<Fragments> {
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

    /// Starts with the variables of the conjunct `seed`, and keeps adding the neighbouring conjunct that needs the
    /// fewest new variables, up to the current size. Returns all conjuncts over the chosen variables.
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
    fn next(&mut self, budget: &Budget) -> Limited<Option<Formula>> {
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
