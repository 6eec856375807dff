//! Detects permutations of the variables that map the formula to itself, such as the exchange of two variables or of
//! two points.
//!
//! Colour refinement with individualisation proposes a permutation, as in graph automorphism tools, but without
//! backtracking. The permutation is accepted only if the renamed formula equals the original up to the order of
//! operands.

use super::tuning::*;
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Colours, Formula, FormulaGraph, Substitution, mix};

/// A permutation that exchanges the two variables of each pair.
pub type Swap = Vec<(Var, Var)>;

/// A permutation, as the variables that it moves and their images.
pub type Permutation = Vec<(Var, Var)>;

#[derive(Default)]
pub struct Renamings {
    /// Variables that can be put in any order.
    pub chain: Vec<Var>,
    /// For each variable of `chain` after the first, a symmetry that exchanges it with the first and moves no other
    /// variable of `chain`.
    pub swaps: Vec<Swap>,
    /// The orbit of one variable, which comes first. It is empty unless its length exceeds the number of orderings of
    /// `chain`, so that breaking it removes more.
    pub orbit: Vec<Var>,
    /// Symmetries that generate `orbit`.
    pub permutations: Vec<Permutation>,
}

struct PermutationFinder<'a> {
    formula: &'a Formula,
    vars: &'a [Var],
    graph: FormulaGraph,
    base: Colours,
    /// A different colour for each variable.
    distinct: Colours,
    /// The formula in the canonical order that the colours in `distinct` give.
    sorted: Option<Formula>,
    work: usize,
    budget: &'a Budget,
}

impl PermutationFinder<'_> {
    fn refined(&mut self, mut colours: Colours, marks: impl Iterator<Item = (Var, u64)>) -> Colours {
        marks.for_each(|(var, mark)| _ = colours.insert(var, mix(mark, 7)));
        self.work += self.graph.weight;
        self.graph.refine(colours, ROUNDS)
    }

    /// Proposes a swap that exchanges `x` and `y`. The two are individualised, once in each order, and the colours are
    /// refined. A variable whose colour differs between the two runs must move to the variable that takes over its
    /// colour.
    fn propose(&mut self, x: Var, y: Var) -> Option<Swap> {
        let (mut swap, mut still): (Swap, Vec<Var>) = (vec![(x, y)], vec![]);
        loop {
            let [one, other] = [false, true].map(|exchanged| {
                let pairs = swap.iter().flat_map(|&(a, b)| if exchanged { [(a, b), (b, a)] } else { [(a, a), (b, b)] });
                let marks =
                    pairs.chain(still.iter().map(|&var| (var, var))).map(|(var, like)| (var, like.index() as u64));
                self.refined(self.base.clone(), marks)
            });
            let is_placed = |var: &Var| swap.iter().any(|pair| pair.0 == *var || pair.1 == *var);
            let (same, moving): (Vec<Var>, Vec<Var>) =
                self.vars.iter().filter(|v| !is_placed(v)).partition(|v| one[v] == other[v]);
            let images =
                |var: Var| moving.iter().copied().filter(|image| other[image] == one[&var]).collect::<Vec<_>>();
            let choices: Vec<(Var, Vec<Var>)> = moving.iter().map(|&var| (var, images(var))).collect();
            if one[&x] != other[&y] || self.work > MAX_REFINED_TERMS || choices.iter().any(|choice| choice.1.is_empty())
            {
                return None;
            }
            match choices.iter().find(|choice| choice.1.len() > 1) {
                None => {
                    swap.extend(choices.iter().map(|(var, images)| (*var, images[0])).filter(|pair| pair.0 < pair.1));
                    return Some(swap);
                }
                Some(_) if still.len() < same.len() => still = same,
                Some((var, images)) => swap.push((*var, images[0])),
            }
        }
    }

    /// Proposes a permutation that maps `x` to `y`. Where the colours leave a choice of image, the first is taken.
    fn propose_permutation(&mut self, x: Var, y: Var) -> Option<Permutation> {
        let mut marked: Permutation = vec![(x, y)];
        while self.work <= MAX_REFINED_TERMS {
            let one = self.refined(self.base.clone(), marked.iter().map(|pair| pair.0).zip(0..));
            let other = self.refined(self.base.clone(), marked.iter().map(|pair| pair.1).zip(0..));
            let images = |var: Var| self.vars.iter().copied().filter(|image| other[image] == one[&var]).collect();
            let choices: Vec<(Var, Vec<Var>)> = self.vars.iter().map(|&var| (var, images(var))).collect();
            if choices.iter().any(|choice| choice.1.is_empty()) {
                break;
            }
            match choices.iter().find(|choice| choice.1.len() > 1) {
                Some((var, images)) => marked.push((*var, images[0])),
                None => {
                    return Some(choices.iter().map(|own| (own.0, own.1[0])).filter(|own| own.0 != own.1).collect());
                }
            }
        }
        None
    }

    /// Whether the pairs form a permutation that maps the formula to itself.
    fn holds(&mut self, pairs: &[(Var, Var)]) -> Limited<bool> {
        let reals = pairs.iter().map(|&(var, image)| (var, Poly::var(image))).collect();
        let renaming = Substitution { reals, ..Substitution::default() };
        let is_image = |var: &Var| pairs.iter().any(|pair| pair.1 == *var);
        if renaming.reals.len() != pairs.len() || !renaming.reals.keys().all(is_image) {
            return Ok(false);
        }
        let renamed = FormulaGraph::of(&renaming.apply(self.formula, self.budget)?).sorted(&self.distinct);
        Ok(renamed == *self.sorted.get_or_insert_with(|| self.graph.sorted(&self.distinct)))
    }

    fn chain(&mut self) -> Limited<Renamings> {
        for (at, &first) in self.vars.iter().enumerate() {
            let mut chain = vec![first];
            let mut swaps: Vec<Swap> = vec![];
            self.budget.check()?;
            for &next in &self.vars[at + 1..] {
                let moves = |swap: &Swap, var: Var| swap.iter().any(|pair| pair.0 == var || pair.1 == var);
                if self.base[&next] != self.base[&first]
                    || self.work > MAX_REFINED_TERMS
                    || swaps.iter().any(|swap| moves(swap, next))
                {
                    continue;
                }
                self.budget.check()?;
                let spares_chain = |swap: &Swap| chain[1..].iter().all(|&var| !moves(swap, var));
                let Some(swap) = self.propose(first, next).filter(spares_chain) else { continue };
                if self.holds(&swap.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect::<Vec<_>>())? {
                    chain.push(next);
                    swaps.push(swap);
                }
            }
            if chain.len() > 1 {
                return Ok(Renamings { chain, swaps, ..Renamings::default() });
            }
        }
        Ok(Renamings::default())
    }

    /// Finds the first colour class with more than `least` variables. Returns the orbit of its first variable and
    /// permutations that generate the orbit, or nothing if the orbit is no longer than `least`.
    fn orbit(&mut self, least: usize) -> Limited<(Vec<Var>, Vec<Permutation>)> {
        let alike = |var: &Var| self.vars.iter().copied().filter(|own| self.base[own] == self.base[var]).collect();
        let class: Vec<Var> = self.vars.iter().map(alike).find(|all: &Vec<Var>| all.len() > least).unwrap_or_default();
        let mut orbit: Vec<Var> = class.first().copied().into_iter().collect();
        let mut permutations: Vec<Permutation> = vec![];
        for &next in &class {
            self.budget.check()?;
            if !orbit.contains(&next)
                && let Some(permutation) = self.propose_permutation(class[0], next)
                && self.holds(&permutation)?
            {
                permutations.push(permutation);
                while let Some(pair) =
                    permutations.iter().flatten().find(|p| orbit.contains(&p.0) && !orbit.contains(&p.1))
                {
                    orbit.push(pair.1);
                }
            }
        }
        Ok(if orbit.len() > least { (orbit, permutations) } else { (vec![], vec![]) })
    }
}

/// Finds symmetries of the formula that permute only `vars`, which must be real and free.
pub fn renamings(formula: &Formula, vars: &[Var], budget: &Budget) -> Limited<Renamings> {
    let graph = FormulaGraph::of(formula);
    if vars.len() < 2 || graph.weight > MAX_REFINED_TERMS / LEAST_REFINEMENTS {
        return Ok(Renamings::default());
    }
    let everyone = formula.vars().into_iter().chain(formula.bound_vars());
    let distinct: Colours = everyone.map(|var| (var, mix(var.index() as u64, 3))).collect();
    let mut base = distinct.clone();
    vars.iter().for_each(|&var| _ = base.insert(var, 0));
    let base = graph.refine(base, ROUNDS);
    let mut finder = PermutationFinder { formula, vars, graph, base, distinct, sorted: None, work: 0, budget };
    let found = finder.chain()?;
    let orders = (1..=found.chain.len()).fold(1, usize::saturating_mul);
    let (orbit, permutations) =
        if vars.len() <= MAX_GROUPED { finder.orbit(orders.max(2))? } else { Default::default() };
    Ok(Renamings { orbit, permutations, ..found })
}
