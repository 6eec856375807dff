//! Variable orders for CAD. The first variable is assigned first, and the last is projected first.

use crate::algebra::Var;
use crate::budget::deeper;
use crate::formula::{Formula, Mode, NodeKind, Prim, Signs};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each variable with its quantifier.
pub type Order = Vec<(Var, Mode)>;

/// Collects the quantifier blocks in post-order, so inner blocks come first.
fn binders<'a>(formula: &'a Formula, seen: &mut FxHashSet<&'a Formula>, found: &mut Vec<(Mode, Vec<Var>)>) {
    if formula.is_quantified() && seen.insert(formula) {
        formula.children().iter().for_each(|child| deeper(|| binders(child, seen, found)));
        if let NodeKind::Bind(mode, vars, _) = formula.kind() {
            found.push((*mode, vars.clone()));
        }
    }
}

/// The weights of Brown's heuristic, which projects the variable of least weight first. The weight of a variable is its
/// degree, then the highest total degree of a term that contains it, then the number of such terms.
pub fn brown(polys: &[Prim]) -> FxHashMap<Var, (u32, u32, usize)> {
    let mut weights: FxHashMap<Var, (u32, u32, usize)> = FxHashMap::default();
    for (mono, _) in polys.iter().flat_map(|poly| poly.terms()) {
        for &(var, exponent) in mono.powers() {
            let (degree, total_degree, terms) = weights.entry(var).or_default();
            *degree = exponent.max(*degree);
            *total_degree = mono.degree().max(*total_degree);
            *terms += 1;
        }
    }
    weights
}

/// One or two distinct prenex orders with the free variables first. The first is Brown's. The second puts first the
/// variables that occur in the most multivariate equations. A seed other than 0 breaks ties at random.
pub fn orders(formula: &Formula, free: &[Var], seed: u64) -> Vec<Order> {
    let degrees = brown(&formula.polys());
    let mut solved: FxHashMap<Var, u32> = FxHashMap::default();
    let mut shared: FxHashMap<Var, usize> = FxHashMap::default();
    for atom in formula.atoms().filter(|atom| atom.poly.vars().len() > 1) {
        for &var in atom.poly.vars() {
            *shared.entry(var).or_default() += 1;
            if atom.signs == Signs::EQ {
                *solved.entry(var).or_default() += 1;
            }
        }
    }
    let mut blocks = vec![];
    binders(formula, &mut FxHashSet::default(), &mut blocks);
    blocks.push((Mode::Any, free.to_vec()));
    blocks.reverse();
    let degree = |var: &Var| degrees.get(var).copied().unwrap_or_default();
    let by_degree = |var: &Var| (0, 0, degree(var));
    let by_links = |var: &Var| {
        (solved.get(var).copied().unwrap_or(0), shared.get(var).copied().unwrap_or(0), (u32::MAX - degree(var).0, 0, 0))
    };
    let keys: [&dyn Fn(&Var) -> _; 2] = [&by_degree, &by_links];
    let mut orders: Vec<Order> = vec![];
    for key in keys {
        let sorted = blocks.iter().flat_map(|(mode, vars)| {
            let mut vars = vars.clone();
            if seed != 0 {
                fastrand::Rng::with_seed(seed).shuffle(&mut vars);
            }
            vars.sort_by_key(|var| std::cmp::Reverse((var.is_bool(), key(var))));
            vars.into_iter().map(|var| (var, *mode))
        });
        orders.push(sorted.collect());
    }
    orders.dedup();
    orders
}

/// The permutation with this number of Brown's order, or `None` if it is among [`orders`] or the number is too large.
/// Only adjacent real variables with the same quantifier change places, and free variables stay first.
pub fn another(formula: &Formula, free: &[Var], seed: u64, mut number: u64) -> Option<Order> {
    let known = orders(formula, free, seed);
    let mut order = known[0].clone();
    let kind = |&(var, mode): &(Var, Mode)| (var.is_bool(), mode, free.contains(&var));
    for run in order.chunk_by_mut(|a, b| kind(a) == kind(b)).filter(|run| !run[0].0.is_bool()) {
        // The last variable matters most, so it changes first.
        for count in (2..=run.len()).rev() {
            run[count - 1 - (number % count as u64) as usize..count].rotate_left(1);
            number /= count as u64;
        }
    }
    (number == 0 && !known.contains(&order)).then_some(order)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Poly;

    #[test]
    fn the_numbers_give_each_order_that_keeps_the_meaning_once() {
        let vars: Vec<Var> = (0..6).map(Var::real).collect();
        let product = vars.iter().fold(Poly::constant(1), |product, &var| &product * &Poly::var(var));
        let inner = Formula::bind(Mode::All, vars[4..].to_vec(), Formula::sign(product, Signs::GT));
        let formula = Formula::bind(Mode::Any, vars[3..4].to_vec(), inner);
        let mut all = orders(&formula, &vars[..3], 0);
        all.extend((1..100).filter_map(|number| another(&formula, &vars[..3], 0, number)));
        assert_eq!((all.len(), all.iter().collect::<FxHashSet<_>>().len()), (12, 12));
        assert!(all.iter().all(|order| order[3].0 == vars[3] && order[4..].iter().all(|level| level.1 == Mode::All)));
    }
}
