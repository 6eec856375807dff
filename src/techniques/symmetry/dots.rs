//! Polynomials that rotations and reflections leave alone, written in the dot products of their vectors.
//!
//! That halves their degree, and the number of variables no longer depends on the dimension. The Gram matrices of
//! vectors are just the positive semidefinite ones whose rank is at most the dimension, and Cholesky's decomposition
//! leads back from such a matrix to vectors. It takes square roots, so `solve` keeps to the triangular form, whose
//! models are often rational, and has the dot products as a racer beside it.

use super::kernels::Axes;
use super::rotation::{Turn, rows};
use super::tuning::*;
use crate::algebra::{Columns, Mono, Poly, Rat, Var, collected, determinant, monomials};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, ReconstructionStep, Signs};
use crate::techniques::{Context, Decider, Decision, Reduced, Search, Setup, Task};
use rustc_hash::{FxHashMap, FxHashSet};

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

fn dot(a: &[Poly], b: &[Poly]) -> Poly {
    a.iter().zip(b).fold(Poly::zero(), |sum, (a, b)| &sum + &(a * b))
}

/// Vectors of one dimension, no two of whose coordinates share a variable, and a variable for each dot product.
struct Gram {
    vectors: Vec<Vector>,
    /// Row `i` has the products of vector `i` with those up to itself.
    entries: Vec<Vec<Var>>,
}

impl Gram {
    /// `Incomplete` if the rotations of the formula show no such vectors.
    fn of(formula: &Formula, context: &Context) -> Limited<Gram> {
        let axes = Axes::new(context.movable(formula).into_iter().filter(|var| !var.is_bool()).collect());
        let turns = axes.rotations(&formula.polys(), &|_, _| true, false, &context.budget)?.turns;
        let vectors = vectors(&axes, &turns).unwrap_or_default();
        let mut seen = FxHashSet::default();
        let is_own = |coordinate: &Poly| matches!(coordinate.vars()[..], [var] if seen.insert(var));
        if !(2..=MAX_VECTORS).contains(&vectors.len()) || !vectors.iter().flatten().all(is_own) {
            return Err(Stop::Incomplete);
        }
        let row = |i: usize| (0..=i).map(|j| context.symbols.fresh(format!("dot_{j}_{i}"), false)).collect();
        Ok(Gram { entries: (0..vectors.len()).map(row).collect(), vectors })
    }

    fn dimension(&self) -> usize {
        self.vectors[0].len()
    }

    fn entry(&self, i: usize, j: usize) -> Poly {
        Poly::var(self.entries[i.max(j)][i.min(j)])
    }

    /// The formula with the entries in place of the coordinates. It is `Incomplete` if there is no such form.
    fn express(&self, formula: &Formula, budget: &Budget) -> Limited<Formula> {
        let mut values: FxHashMap<Var, Poly> = FxHashMap::default();
        for (row, vector) in self.entries.iter().zip(&self.vectors) {
            values.extend(row.iter().zip(&self.vectors).map(|(&entry, other)| (entry, dot(other, vector))));
        }
        let products = monomials(&self.entries.concat(), formula.degree() / 2, MAX_DOT_PRODUCTS)?;
        let expanded = |product: &Mono| {
            budget.check()?;
            Poly::term(product.clone(), Rat::ONE).substitute(|var| values.get(&var))
        };
        let mut columns = Columns::new(products.iter().map(expanded).collect::<Limited<_>>()?);
        let moved: Vec<Var> = self.vectors.iter().flatten().flat_map(Poly::vars).collect();
        let others: Vec<Var> = formula.vars().into_iter().filter(|var| !moved.contains(var)).collect();
        formula.map_leaves(u64::MAX, budget, &mut |leaf| {
            let Some(atom) = leaf.as_atom() else { return Ok(leaf.clone()) };
            let mut terms = vec![];
            for (rest, invariant) in collected(&atom.poly, &others) {
                let multiples = columns.express(invariant, budget)?.ok_or(Stop::Incomplete)?;
                terms.extend(multiples.into_iter().map(|(at, multiple)| (products[at].times(&rest), multiple)));
            }
            Ok(Formula::sign(Poly::from_terms(terms), atom.signs))
        })
    }

    /// No principal minor is negative, and those of more rows than the dimension are zero.
    fn conditions(&self) -> Limited<Vec<Formula>> {
        let condition = |subset: usize| {
            let chosen = || (0..self.vectors.len()).filter(|at| subset >> at & 1 == 1);
            let minor: Vec<Vec<Poly>> = chosen().map(|i| chosen().map(|j| self.entry(i, j)).collect()).collect();
            let signs = if minor.len() > self.dimension() { Signs::EQ } else { Signs::GE };
            Ok(Formula::sign(determinant(&minor)?, signs))
        };
        (1..1 << self.vectors.len()).map(condition).collect()
    }

    /// Cholesky's decomposition: coordinate `j` of vector `i` follows from their entry and the coordinates before it.
    ///
    /// A zero pivot has only zeros below it, so this cannot fail unless there are more vectors than dimensions. Then
    /// such a pivot wastes a dimension that a later vector may need.
    fn steps(&self) -> Vec<ReconstructionStep> {
        let mut steps = vec![];
        for (i, vector) in self.vectors.iter().enumerate() {
            for (j, coordinate) in vector.iter().enumerate() {
                let var = coordinate.vars()[0];
                steps.push(match j <= i {
                    true => ReconstructionStep::Root(var, &dot(&vector[..=j], &self.vectors[j]) - &self.entry(i, j)),
                    false => ReconstructionStep::define(var, Poly::zero()),
                });
            }
        }
        // Steps are replayed from the last.
        steps.reverse();
        steps
    }

    fn reduced(&self, formula: &Formula, budget: &Budget) -> Limited<Reduced> {
        let parts = [self.express(formula, budget)?].into_iter().chain(self.conditions()?);
        Ok(Reduced { formula: Formula::all(parts), steps: self.steps() })
    }
}

/// Whether a formula is nonlinear, has no quantifiers, and is of a size at which vectors are looked for.
pub fn may_have_vectors(formula: &Formula) -> bool {
    !formula.is_quantified()
        && formula.degree() > 1
        && formula.size() <= MAX_SWAPPED
        && formula.mask().count_ones() >= LEAST_COORDINATES
}

/// The reduction for a solver, where it lowers the degree and adds no terms. The triangular form saves as many
/// variables, and more if the vectors outnumber the dimensions.
pub fn reduce(formula: &Formula, context: &Context) -> Option<Reduced> {
    let context = &context.with(context.budget.with_work(MAX_DOTS_WORK));
    let gram = Gram::of(formula, context).ok().filter(|gram| gram.vectors.len() <= gram.dimension())?;
    let pays = |result: &Formula| result.degree() < formula.degree() && result.terms() <= formula.terms();
    let reduced = gram.reduced(formula, &context.budget).ok().filter(|reduced| pays(&reduced.formula))?;
    explain(&reduced, context);
    Some(reduced)
}

fn explain(reduced: &Reduced, context: &Context) {
    context.explain(|| format!("in dot products: {}", context.show(&reduced.formula)));
}

struct DotProducts {
    formula: Formula,
    reduced: Option<Reduced>,
    decider: Decider,
}

impl Task<Decision> for DotProducts {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let budget = &context.budget;
        let reduced = match &mut self.reduced {
            Some(reduced) => reduced,
            empty => empty.insert(Gram::of(&self.formula, context)?.reduced(&self.formula, budget)?),
        };
        // The dot products of dot products are not looked for.
        let skipped = [&context.skipped[..], &["dots"]].concat().into();
        let decision = match (self.decider)(&reduced.formula, &Context { skipped, ..context.clone() })? {
            Decision::Unsat => Decision::Unsat,
            Decision::Sat(mut model) => {
                model.rebuild(&reduced.steps, budget)?;
                // With more vectors than dimensions, the steps may have gone astray.
                if !model.satisfies(&self.formula, budget)? {
                    return Err(Stop::Incomplete);
                }
                Decision::Sat(model.restricted_to(&self.formula))
            }
        };
        explain(reduced, context);
        Ok(decision)
    }
}

/// The search that decides the formula in the dot products of its vectors.
pub fn dot_products(setup: &Setup) -> Vec<Search> {
    vec![Box::new(DotProducts { formula: setup.formula.clone(), reduced: None, decider: setup.decider })]
}
