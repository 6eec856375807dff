//! Interchangeable variables and points: renamings that map the formula to itself.
//!
//! Colour refinement proposes a renaming. It counts only if the renamed formula is the same up to order.

use super::tuning::*;
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Colours, Formula, Shape, Substitution, mix};

/// Pairs of variables that are exchanged at once.
pub type Swap = Vec<(Var, Var)>;

struct Finder<'a> {
    formula: &'a Formula,
    vars: &'a [Var],
    shape: Shape,
    base: Colours,
    work: usize,
    budget: &'a Budget,
}

impl Finder<'_> {
    fn refined(&mut self, mut colours: Colours, marks: impl Iterator<Item = (Var, u64)>) -> Colours {
        marks.for_each(|(var, mark)| _ = colours.insert(var, mix(mark, 7)));
        self.work += self.shape.weight;
        self.shape.refine(colours, ROUNDS)
    }

    /// Marks `x` and `y` one way round and then the other. A variable that tells the two apart has to move, to the
    /// variable that takes over its colour.
    fn propose(&mut self, x: Var, y: Var) -> Option<Swap> {
        let (mut swap, mut still): (Swap, Vec<Var>) = (vec![(x, y)], vec![]);
        loop {
            let [one, other] = [false, true].map(|turned| {
                let pairs = swap.iter().flat_map(|&(a, b)| if turned { [(a, b), (b, a)] } else { [(a, a), (b, b)] });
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

    fn holds(&self, swap: &Swap, sorted: &Formula, distinct: &Colours) -> Limited<bool> {
        let both_ways = swap.iter().flat_map(|&(a, b)| [(a, Poly::var(b)), (b, Poly::var(a))]);
        let renaming = Substitution { reals: both_ways.collect(), ..Substitution::default() };
        let is_involution = renaming.reals.len() == 2 * swap.len();
        Ok(is_involution && Shape::of(&renaming.apply(self.formula, self.budget)?).sorted(distinct) == *sorted)
    }
}

/// Variables that the formula's symmetries can put in any order, with the swap of the first with each other one. No
/// swap moves a third of them. Only `vars` are renamed, which are real and free.
pub fn interchangeable(formula: &Formula, vars: &[Var], budget: &Budget) -> Limited<(Vec<Var>, Vec<Swap>)> {
    let shape = Shape::of(formula);
    if vars.len() < 2 || shape.weight > MAX_REFINED_TERMS / LEAST_REFINEMENTS {
        return Ok((vec![], vec![]));
    }
    let everyone = formula.vars().into_iter().chain(formula.bound_vars());
    let distinct: Colours = everyone.map(|var| (var, mix(var.index() as u64, 3))).collect();
    let mut base = distinct.clone();
    vars.iter().for_each(|&var| _ = base.insert(var, 0));
    let base = shape.refine(base, ROUNDS);
    let mut finder = Finder { formula, vars, shape, base, work: 0, budget };
    let mut sorted = None;
    for (at, &first) in vars.iter().enumerate() {
        let (mut chain, mut swaps): (Vec<Var>, Vec<Swap>) = (vec![first], vec![]);
        budget.check()?;
        for &next in &vars[at + 1..] {
            let moves = |swap: &Swap, var: Var| swap.iter().any(|pair| pair.0 == var || pair.1 == var);
            if finder.base[&next] != finder.base[&first]
                || finder.work > MAX_REFINED_TERMS
                || swaps.iter().any(|swap| moves(swap, next))
            {
                continue;
            }
            budget.check()?;
            let Some(swap) = finder.propose(first, next).filter(|swap| chain[1..].iter().all(|&var| !moves(swap, var)))
            else {
                continue;
            };
            let sorted = sorted.get_or_insert_with(|| finder.shape.sorted(&distinct));
            if finder.holds(&swap, sorted, &distinct)? {
                chain.push(next);
                swaps.push(swap);
            }
        }
        if chain.len() > 1 {
            return Ok((chain, swaps));
        }
    }
    Ok((vec![], vec![]))
}
