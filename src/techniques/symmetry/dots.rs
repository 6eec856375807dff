//! Polynomials that rotations and reflections leave alone, written in the dot products of their vectors.
//!
//! That halves their degree, and the number of variables no longer depends on the dimension. A Gram matrix is positive
//! semidefinite, so if the formula has no model with such a matrix it has none at all. A model would need square roots,
//! and is left to the triangular form.

use super::kernels::Axes;
use super::rotation::{Turn, rows};
use super::tuning::*;
use crate::algebra::{Columns, Mono, Poly, Rat, Var, collected, determinant, monomials};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Signs};
use crate::techniques::{Context, Decider, Decision, Search};
use rustc_hash::FxHashMap;

/// Coordinates, each a multiple of a variable.
type Vector = Vec<Poly>;

/// The vectors that the turns seem to move: those that turn the first variable show which coordinates go together.
fn vectors(axes: &Axes, turns: &[Turn]) -> Option<Vec<Vector>> {
    // A turn has an entry for each vector. Longer ones may turn the vectors into each other.
    let shortest = turns.iter().min_by_key(|turn| turn.len())?;
    let first = shortest.first()?.0;
    let around: Vec<_> = turns
        .iter()
        .filter(|turn| turn.len() == shortest.len())
        .map(rows)
        .filter(|rows| rows.contains_key(&first))
        .collect();
    let sense = |at: usize| around[0].get(&at).map(|row| row[0].1.sign());
    let vector = |&at: &usize| {
        let speeds = around.iter().map(|rows| Some(axes.centred(rows.get(&at)?, &FxHashMap::default())));
        let coordinates = [Some(Poly::var(axes.vars[at]))].into_iter().chain(speeds).collect::<Option<Vector>>();
        coordinates.filter(|_| around.len() > 1 || sense(at) == sense(first))
    };
    Some(around[0].keys().filter_map(vector).collect())
}

/// The formula in dot products, with the conditions on their matrix. It is `Incomplete` if there is no such form.
fn in_dot_products(formula: &Formula, context: &Context) -> Limited<Formula> {
    let budget = &context.budget;
    let axes = Axes::new(context.movable(formula).into_iter().filter(|var| !var.is_bool()).collect());
    let turns = axes.rotations(&formula.polys(), &|_, _| true, false, budget)?.turns;
    let vectors =
        vectors(&axes, &turns).filter(|all| (2..=MAX_VECTORS).contains(&all.len())).ok_or(Stop::Incomplete)?;
    let moved: Vec<Var> = vectors.iter().flatten().flat_map(Poly::vars).collect();
    let mut gram = vec![vec![Poly::zero(); vectors.len()]; vectors.len()];
    let mut values: FxHashMap<Var, Poly> = FxHashMap::default();
    let mut dots = vec![];
    for (i, j) in (0..vectors.len()).flat_map(|j| (0..=j).map(move |i| (i, j))) {
        let dot = context.symbols.fresh(format!("dot_{i}_{j}"), false);
        values.insert(dot, vectors[i].iter().zip(&vectors[j]).fold(Poly::zero(), |sum, (a, b)| &sum + &(a * b)));
        gram[i][j] = Poly::var(dot);
        gram[j][i] = Poly::var(dot);
        dots.push(dot);
    }
    let products = monomials(&dots, formula.degree() / 2, MAX_DOT_PRODUCTS)?;
    let expanded = |product: &Mono| {
        budget.check()?;
        Poly::term(product.clone(), Rat::ONE).substitute(|var| values.get(&var))
    };
    let mut columns = Columns::new(products.iter().map(expanded).collect::<Limited<_>>()?);
    let others: Vec<Var> = formula.vars().into_iter().filter(|var| !moved.contains(var)).collect();
    let rewritten = formula.map_leaves(u64::MAX, budget, &mut |leaf| {
        let Some(atom) = leaf.as_atom() else { return Ok(leaf.clone()) };
        let mut terms = vec![];
        for (rest, invariant) in collected(&atom.poly, &others) {
            let multiples = columns.express(invariant, budget)?.ok_or(Stop::Incomplete)?;
            terms.extend(multiples.into_iter().map(|(at, multiple)| (products[at].times(&rest), multiple)));
        }
        Ok(Formula::sign(Poly::from_terms(terms), atom.signs))
    })?;
    let mut parts = vec![rewritten];
    for subset in 1usize..1 << vectors.len() {
        let chosen = || (0..vectors.len()).filter(|at| subset >> at & 1 == 1);
        let minor: Vec<Vec<Poly>> = chosen().map(|i| chosen().map(|j| gram[i][j].clone()).collect()).collect();
        let signs = if minor.len() > vectors[0].len() { Signs::EQ } else { Signs::GE };
        parts.push(Formula::sign(determinant(&minor)?, signs));
    }
    Ok(Formula::all(parts))
}

struct DotProducts {
    formula: Formula,
    rewritten: Option<Formula>,
    decider: Decider,
}

impl Search for DotProducts {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        if context.budget.work_left() < LEAST_SLICE {
            return Err(Stop::Interrupted);
        }
        let rewritten = match &mut self.rewritten {
            Some(rewritten) => rewritten,
            empty => empty.insert(in_dot_products(&self.formula, context)?),
        };
        // The dot products of dot products are not looked for.
        let skipped = [&context.skipped[..], &["dots"]].concat().into();
        let Decision::Unsat = (self.decider)(rewritten, &Context { skipped, ..context.clone() })? else {
            return Err(Stop::Incomplete);
        };
        context.explain(|| format!("in dot products: {}", context.show(rewritten)));
        Ok(Decision::Unsat)
    }
}

pub fn searches(formula: &Formula, context: &Context, decider: Decider) -> Vec<Box<dyn Search>> {
    let is_promising = context.uses("dots")
        && !formula.is_quantified()
        && formula.degree() > 1
        && formula.size() <= MAX_SWAPPED
        && formula.mask().count_ones() >= LEAST_COORDINATES;
    if is_promising {
        vec![Box::new(DotProducts { formula: formula.clone(), rewritten: None, decider })]
    } else {
        vec![]
    }
}
