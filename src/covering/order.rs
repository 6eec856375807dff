//! Orders in which to give the variables their values. The last is projected first.

use crate::algebra::Var;
use crate::budget::deeper;
use crate::formula::{Formula, Kind, Mode, Signs};
use rustc_hash::{FxHashMap, FxHashSet};

/// The binders, each before those inside it.
fn binders<'a>(formula: &'a Formula, seen: &mut FxHashSet<&'a Formula>, found: &mut Vec<(Mode, Vec<Var>)>) {
    if formula.is_quantified() && seen.insert(formula) {
        formula.children().iter().for_each(|child| deeper(|| binders(child, seen, found)));
        if let Kind::Bind(mode, vars, _) = formula.kind() {
            found.insert(0, (*mode, vars.clone()));
        }
    }
}

/// Distinct prenex orders with the free variables first. In the first, as in Brown's heuristic, variables of high
/// degree come early. In the second, those that an equation determines from the others come late.
pub fn orders(formula: &Formula, free: &[Var]) -> Vec<Vec<(Var, Mode)>> {
    let mut degrees: FxHashMap<Var, (u32, u32, usize)> = FxHashMap::default();
    for (mono, _) in formula.polys().iter().flat_map(|poly| poly.terms()) {
        for &(var, exponent) in mono.powers() {
            let known = degrees.entry(var).or_default();
            *known = (known.0.max(exponent), known.1.max(mono.degree()), known.2 + 1);
        }
    }
    let (mut solved, mut shared): (FxHashMap<Var, u32>, FxHashMap<Var, usize>) = Default::default();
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
    blocks.insert(0, (Mode::Any, free.to_vec()));
    let degree = |var: &Var| degrees.get(var).copied().unwrap_or_default();
    let by_degree = |var: &Var| (0, 0, degree(var));
    let by_links = |var: &Var| {
        (solved.get(var).copied().unwrap_or(0), shared.get(var).copied().unwrap_or(0), (u32::MAX - degree(var).0, 0, 0))
    };
    let keys: [&dyn Fn(&Var) -> _; 2] = [&by_degree, &by_links];
    let mut orders: Vec<Vec<(Var, Mode)>> = vec![];
    for key in keys {
        let sorted = blocks.iter().flat_map(|(mode, vars)| {
            let mut vars = vars.clone();
            vars.sort_by_key(|var| std::cmp::Reverse((var.is_bool(), key(var))));
            vars.into_iter().map(|var| (var, *mode))
        });
        orders.push(sorted.collect());
    }
    orders.dedup();
    orders
}
