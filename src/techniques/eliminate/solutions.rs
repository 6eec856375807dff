//! Counts the solutions of a formula with parameters, in a decomposition or by the signatures of Hermite's forms.
//!
//! For the signatures, the formula is split into disjoint conjunctions of equations, strict inequalities and disequations, whose counts add
//! up. A count is a list of formulas, in which the formula at position `n` says that there are at least `n` solutions.

use super::Eliminator;
use super::counting::weights;
use super::groebner::{self, GroebnerBranch};
use super::hermite::QuotientRing;
use super::signature::{Sequence, reaches};
use super::tuning::*;
use crate::algebra::{Poly, Var};
use crate::budget::{Limited, Stop, deeper};
use crate::cad::order::brown;
use crate::cad::{Cell, Decomposition, separators};
use crate::formula::{Atom, Formula, Mode, Signs, Substitution};
use crate::tables::{THOROUGH, Table};

/// The condition that a body without quantifiers has at least `least` solutions in the unknowns. Above a cell of the
/// parameters, a true cell is one solution if it is a section in each unknown, and otherwise infinitely many.
pub fn by_counting_cells(body: &Formula, unknowns: &[Var], least: usize, eliminator: &Eliminator) -> Limited<Formula> {
    let budget = &eliminator.context.budget;
    let weights = brown(&body.polys());
    let mut order = body.vars();
    order.sort_by_key(|var| (unknowns.contains(var), std::cmp::Reverse(weights.get(var))));
    order.extend(unknowns.iter().filter(|&&var| !body.has(var)));
    let parameters = order.len() - unknowns.len();
    let mut decomposition = Decomposition::over(body, order, budget)?;
    for _ in 0..MAX_REFINEMENTS {
        let columns = decomposition.levels[..parameters].concat();
        let solutions = |cell: &Cell| if cell.path[parameters..].iter().all(|own| own.0 % 2 == 1) { 1 } else { least };
        let has_same_base = |a: &Cell, b: &Cell| (0..parameters).all(|level| a.path[level].0 == b.path[level].0);
        let base = |above: &[Cell]| Cell {
            path: above[0].path[..parameters].to_vec(),
            signs: above[0].signs[..columns.len()].to_vec(),
            truth: above.iter().filter(|cell| cell.truth).map(solutions).sum::<usize>() >= least,
        };
        let cells: Vec<Cell> = decomposition.cells()?.chunk_by(has_same_base).map(base).collect();
        let missing = separators(&decomposition, &cells, &|at| Some(cells[at].truth), budget)?;
        if missing.is_empty() {
            let table = Table { columns, rows: cells.into_iter().map(|cell| (cell.signs, cell.truth)).collect() };
            return table.formula(THOROUGH, eliminator.context.seed, budget);
        }
        decomposition.refine(missing)?;
    }
    Err(Stop::Incomplete)
}

pub struct SolutionCounter<'a> {
    pub unknowns: &'a [Var],
    /// The greatest number of solutions that is asked about.
    pub most: usize,
    pub eliminator: &'a Eliminator,
}

impl SolutionCounter<'_> {
    fn has_unknown(&self, formula: &Formula) -> bool {
        self.unknowns.iter().any(|&var| formula.has(var))
    }

    fn count_from(&self, mut at_least: impl FnMut(usize) -> Limited<Formula>) -> Limited<Vec<Formula>> {
        (0..=self.most).map(|n| if n == 0 { Ok(true.into()) } else { at_least(n) }).collect()
    }

    /// The count for the union of two disjoint sets.
    fn sum(&self, [first, second]: [Formula; 2]) -> Limited<Vec<Formula>> {
        let (first, second) = (deeper(|| self.counts(&first))?, deeper(|| self.counts(&second))?);
        self.count_from(|n| Ok(Formula::any((0..=n).map(|part| first[part].and(&second[n - part])))))
    }

    pub fn counts(&self, body: &Formula) -> Limited<Vec<Formula>> {
        let budget = &self.eliminator.context.budget;
        budget.check()?;
        let (own, guard): (Vec<Formula>, Vec<Formula>) =
            body.conjuncts().into_iter().partition(|part| self.has_unknown(part));
        let guard = Formula::all(guard);
        if guard.as_const() == Some(false) {
            return self.count_from(|_| Ok(false.into()));
        }
        if let Some(compound) = own.iter().find(|part| part.as_atom().is_none()) {
            let atom = compound.nodes().find(|node| node.as_atom().is_some() && self.has_unknown(node));
            let atom = atom.ok_or(Stop::Incomplete)?;
            let case = |literal: &Formula| Ok(body.assuming(literal, budget)?.and(literal));
            return self.sum([case(atom)?, case(&atom.negated())?]);
        }
        let (equations, others): (Vec<&Atom>, Vec<&Atom>) =
            own.iter().filter_map(Formula::as_atom).partition(|atom| atom.signs == Signs::EQ);
        if let Some(weak) = others.iter().find(|atom| atom.signs.contains(0)) {
            return self.sum([Signs::EQ, Signs::NE].map(|signs| body.and(&weak.poly.is(signs))));
        }
        let equations = equations.iter().map(|atom| atom.poly.poly().clone()).collect();
        let mut branches = vec![];
        for branch in groebner::system(equations, self.unknowns, &guard, self.eliminator)? {
            branches.push((self.on_branch(&branch, &others)?, branch.condition));
        }
        self.count_from(|n| Ok(guard.and(&Formula::any(branches.iter().map(|(count, when)| when.and(&count[n]))))))
    }

    /// The count of the roots of one branch of a Gröbner system that satisfy strict inequalities and disequations.
    fn on_branch(&self, branch: &GroebnerBranch, atoms: &[&Atom]) -> Limited<Vec<Formula>> {
        let context = &self.eliminator.context;
        let Some(monomials) = branch.standard_monomials(self.unknowns, MAX_ROOTS)? else {
            if !branch.basis.is_empty() {
                return Err(Stop::Incomplete);
            }
            // Without equations the solutions form an open set, which is empty or infinite.
            let mut renaming = Substitution::default();
            let copies = renaming.rename(self.unknowns, &context.symbols);
            let open = renaming.apply(&Formula::all(atoms.iter().map(|&atom| atom.clone().into())), &context.budget)?;
            let is_occupied = Formula::bind(Mode::Any, copies, open);
            return self.count_from(|_| Ok(is_occupied.clone()));
        };
        let roots = monomials.len();
        if roots == 0 {
            return self.count_from(|_| Ok(false.into()));
        }
        let ring = QuotientRing::new(branch, self.unknowns, &monomials, &context.budget)?;
        let has_minors = self.unknowns.len() == 1 && roots <= MAX_MINOR;
        let sequence = if has_minors { Sequence::Minors } else { Sequence::Characteristic };
        let sequences = |weights: Vec<Poly>| -> Limited<Vec<Vec<Poly>>> {
            weights
                .iter()
                .map(|weight| if has_minors { ring.minors(weight) } else { ring.characteristic(weight) })
                .collect()
        };
        let all = sequences(weights(atoms, roots)?)?;
        self.count_from(|n| match n.cmp(&roots) {
            std::cmp::Ordering::Less => reaches((n * all.len()) as i32, sequence, &all, &context.budget),
            std::cmp::Ordering::Greater => Ok(false.into()),
            // All roots count exactly if the matrix of each atom alone is positive definite, which is much shorter.
            std::cmp::Ordering::Equal => {
                let mut own = vec![];
                for atom in atoms {
                    own.extend(weights(&[atom], roots)?.pop());
                }
                let own = sequences(if own.is_empty() { vec![Poly::constant(1)] } else { own })?;
                reaches((n * own.len()) as i32, sequence, &own, &context.budget)
            }
        })
    }
}
