//! Interchangeable variables and points: renamings that map the formula to itself.
//!
//! Colour refinement proposes a renaming. It counts only if the renamed formula is the same up to order.

use super::tuning::*;
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Colours, Formula, FormulaGraph, Substitution, mix};

/// Pairs of variables that are exchanged at once.
pub type Swap = Vec<(Var, Var)>;

/// Variables that move at once, each with its image.
pub type Turn = Vec<(Var, Var)>;

#[derive(Default)]
pub struct Renamings {
    /// Variables that can be put in any order, with the swap of the first with each other one. No swap moves a third.
    pub chain: Vec<Var>,
    pub swaps: Vec<Swap>,
    /// Variables that products of the turns take the first to. It is empty unless they are more than the chain has
    /// orders.
    pub orbit: Vec<Var>,
    pub turns: Vec<Turn>,
}

struct Finder<'a> {
    formula: &'a Formula,
    vars: &'a [Var],
    shape: FormulaGraph,
    base: Colours,
    /// A colour of its own for each variable, and the formula in the order of those.
    distinct: Colours,
    sorted: Option<Formula>,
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

    /// A renaming that may take `x` to `y`. Where the colours leave a choice, the first is taken.
    fn propose_turn(&mut self, x: Var, y: Var) -> Option<Turn> {
        let mut marked: Turn = vec![(x, y)];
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

    /// Whether the pairs are a permutation that maps the formula to itself.
    fn holds(&mut self, pairs: &[(Var, Var)]) -> Limited<bool> {
        let reals = pairs.iter().map(|&(var, image)| (var, Poly::var(image))).collect();
        let renaming = Substitution { reals, ..Substitution::default() };
        let is_image = |var: &Var| pairs.iter().any(|pair| pair.1 == *var);
        if renaming.reals.len() != pairs.len() || !renaming.reals.keys().all(is_image) {
            return Ok(false);
        }
        let renamed = FormulaGraph::of(&renaming.apply(self.formula, self.budget)?).sorted(&self.distinct);
        Ok(renamed == *self.sorted.get_or_insert_with(|| self.shape.sorted(&self.distinct)))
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

    /// The orbit of the first variable that has more than `least` of its colour, and turns that generate it.
    fn orbit(&mut self, least: usize) -> Limited<(Vec<Var>, Vec<Turn>)> {
        let alike = |var: &Var| self.vars.iter().copied().filter(|own| self.base[own] == self.base[var]).collect();
        let class: Vec<Var> = self.vars.iter().map(alike).find(|all: &Vec<Var>| all.len() > least).unwrap_or_default();
        let mut orbit: Vec<Var> = class.first().copied().into_iter().collect();
        let mut turns: Vec<Turn> = vec![];
        for &next in &class {
            self.budget.check()?;
            if !orbit.contains(&next)
                && let Some(turn) = self.propose_turn(class[0], next)
                && self.holds(&turn)?
            {
                turns.push(turn);
                while let Some(pair) = turns.iter().flatten().find(|p| orbit.contains(&p.0) && !orbit.contains(&p.1)) {
                    orbit.push(pair.1);
                }
            }
        }
        Ok(if orbit.len() > least { (orbit, turns) } else { (vec![], vec![]) })
    }
}

/// Symmetries of the formula that rename only `vars`, which are real and free.
pub fn renamings(formula: &Formula, vars: &[Var], budget: &Budget) -> Limited<Renamings> {
    let shape = FormulaGraph::of(formula);
    if vars.len() < 2 || shape.weight > MAX_REFINED_TERMS / LEAST_REFINEMENTS {
        return Ok(Renamings::default());
    }
    let everyone = formula.vars().into_iter().chain(formula.bound_vars());
    let distinct: Colours = everyone.map(|var| (var, mix(var.index() as u64, 3))).collect();
    let mut base = distinct.clone();
    vars.iter().for_each(|&var| _ = base.insert(var, 0));
    let base = shape.refine(base, ROUNDS);
    let mut finder = Finder { formula, vars, shape, base, distinct, sorted: None, work: 0, budget };
    let found = finder.chain()?;
    let orders = (1..=found.chain.len()).fold(1, usize::saturating_mul);
    let (orbit, turns) = if vars.len() <= MAX_GROUPED { finder.orbit(orders.max(2))? } else { Default::default() };
    Ok(Renamings { orbit, turns, ..found })
}
