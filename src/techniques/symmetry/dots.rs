//! Rewrites polynomials that are invariant under rotations and reflections in terms of the dot products of their
//! vectors. By the first fundamental theorem of invariant theory for the orthogonal group, that is always possible.
//!
//! It halves the degree, and the number of variables no longer depends on the dimension. A matrix is the Gram matrix of
//! some vectors exactly when it is positive semidefinite and its rank is at most the dimension. The Cholesky
//! decomposition recovers the vectors from it.
//!
//! That decomposition takes square roots. So `solve` breaks rotations in the usual way, which gives coordinates in
//! triangular form and often rational models, and runs a search on the dot products as a separate task.

use super::kernels::Axes;
use super::rotation::{RotationMatrix, rows};
use super::tuning::*;
use crate::algebra::{Columns, Mono, Poly, Rat, Var, collected, determinant, monomials};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, ReconstructionStep, Signs};
use crate::techniques::{Context, Decider, Decision, Reduced, Search, Setup, Task};
use rustc_hash::{FxHashMap, FxHashSet};

/// The coordinates of a vector. Each is a multiple of one variable.
type Coordinates = Vec<Poly>;

/// Guesses the vectors on which the rotations act. The rotations that move the first variable show which coordinates
/// belong to the same vector.
fn vectors(axes: &Axes, matrices: &[RotationMatrix]) -> Option<Vec<Coordinates>> {
    // A rotation in one coordinate plane has one entry for each vector. A rotation with more entries may mix different
    // vectors, and is ignored.
    let shortest = matrices.iter().min_by_key(|matrix| matrix.len())?;
    let first = shortest.first()?.0;
    let around: Vec<_> = matrices
        .iter()
        .filter(|matrix| matrix.len() == shortest.len())
        .map(rows)
        .filter(|rows| rows.contains_key(&first))
        .collect();
    let sense = |at: usize| around[0].get(&at).map(|row| row[0].1.sign());
    let vector = |&at: &usize| {
        let speeds = around.iter().map(|rows| Some(axes.centred(rows.get(&at)?, &FxHashMap::default())));
        let coordinates = [Some(Poly::var(axes.vars[at]))].into_iter().chain(speeds).collect::<Option<Coordinates>>();
        coordinates.filter(|_| around.len() > 1 || sense(at) == sense(first))
    };
    Some(around[0].keys().filter_map(vector).collect())
}

fn dot(a: &[Poly], b: &[Poly]) -> Poly {
    a.iter().zip(b).fold(Poly::zero(), |sum, (a, b)| &sum + &(a * b))
}

/// Vectors of the same dimension, and a fresh variable for each of their dot products. No two coordinates share a
/// variable.
struct Gram {
    vectors: Vec<Coordinates>,
    /// The lower triangle of the Gram matrix: row `i` has the products of vector `i` with the vectors 0 to `i`.
    entries: Vec<Vec<Var>>,
}

impl Gram {
    /// Finds the vectors from the rotation symmetries of the formula. The result is `Incomplete` if they show no such
    /// vectors.
    fn of(formula: &Formula, context: &Context) -> Limited<Gram> {
        let axes = Axes::new(context.movable(formula).into_iter().filter(|var| !var.is_bool()).collect());
        let matrices = axes.rotations(&formula.polys(), &|_, _| true, false, &context.budget)?.matrices;
        let vectors = vectors(&axes, &matrices).unwrap_or_default();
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

    /// Writes the formula in the entries of the Gram matrix instead of the coordinates. The result is `Incomplete` if
    /// some polynomial has no such form.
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

    /// The conditions for being a Gram matrix: no principal minor is negative, and the minors that have more rows than
    /// the dimension are zero.
    fn conditions(&self) -> Limited<Vec<Formula>> {
        let condition = |subset: usize| {
            let chosen = || (0..self.vectors.len()).filter(|at| subset >> at & 1 == 1);
            let minor: Vec<Vec<Poly>> = chosen().map(|i| chosen().map(|j| self.entry(i, j)).collect()).collect();
            let signs = if minor.len() > self.dimension() { Signs::EQ } else { Signs::GE };
            Ok(Formula::sign(determinant(&minor)?, signs))
        };
        (1..1 << self.vectors.len()).map(condition).collect()
    }

    /// The steps that recover the vectors by Cholesky decomposition. Coordinate `j` of vector `i` follows from the
    /// entry `(i, j)` and the earlier coordinates.
    ///
    /// A zero pivot has only zeros below it, so the decomposition cannot fail unless there are more vectors than
    /// dimensions. In that case a zero pivot wastes a dimension that a later vector may need.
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

/// The reduction to dot products for a formula that is written out for a solver. It is made only if it lowers the
/// degree and adds no terms. The triangular form removes just as many variables, and more if there are more vectors
/// than dimensions.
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

/// The search that decides the formula in its dot products.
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
        // The reduced formula is not searched for dot products again.
        let skipped = [&context.skipped[..], &["dots"]].concat().into();
        let decision = match (self.decider)(&reduced.formula, &Context { skipped, ..context.clone() })? {
            Decision::Unsat => Decision::Unsat,
            Decision::Sat(mut model) => {
                model.rebuild(&reduced.steps, budget)?;
                // With more vectors than dimensions, the decomposition may have given wrong coordinates.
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
