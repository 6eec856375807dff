//! Projection of a linear cube along a block of variables: exactly by Fourier–Motzkin elimination, or around a point by
//! model-based projection.

use super::values::Values;
use crate::algebra::{Mono, Rat, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, LinearSystem, NodeKind, Signs};
use rustc_hash::FxHashMap;

/// A conjunction of atoms and Boolean literals. In this module the atoms must be linear, and none a disequation.
pub type Cube = Vec<Formula>;

fn slope(atom: &Atom, var: Var) -> Rat {
    atom.poly.coefficient(&Mono::power(var, 1)).cloned().unwrap_or(Rat::ZERO)
}

/// The atom `sign(root(a) - root(b)) ∈ signs`, where `root` solves the polynomial of an atom for the variable.
fn compare_roots(a: &Atom, b: &Atom, var: Var, signs: Signs) -> Formula {
    let (p, q) = (slope(a, var), slope(b, var));
    Formula::sign(b.poly.scaled(&p).add_scaled(&-&q, &a.poly), signs.times(p.sign() * q.sign()))
}

/// An equation in the variable, or else its lower and upper bounds.
struct Constraints {
    equation: Option<Atom>,
    lower: Vec<Atom>,
    upper: Vec<Atom>,
}

impl Constraints {
    fn of(cube: &[Formula], var: Var) -> Constraints {
        let mut bounds = Constraints { equation: None, lower: vec![], upper: vec![] };
        for atom in cube.iter().filter_map(Formula::as_atom).filter(|atom| atom.poly.has(var)) {
            match atom.signs.times(slope(atom, var).sign()) {
                Signs::EQ => bounds.equation = Some(atom.clone()),
                Signs::GE | Signs::GT => bounds.lower.push(atom.clone()),
                _ => bounds.upper.push(atom.clone()),
            }
        }
        bounds
    }

    fn between(lower: &Atom, upper: &Atom, var: Var) -> Formula {
        compare_roots(
            lower,
            upper,
            var,
            if lower.signs.contains(0) && upper.signs.contains(0) { Signs::LE } else { Signs::LT },
        )
    }

    /// Fourier–Motzkin elimination: every lower bound is below every upper bound.
    fn all_pairs(&self, var: Var) -> Cube {
        self.lower
            .iter()
            .flat_map(|lower| self.upper.iter().map(move |upper| Constraints::between(lower, upper, var)))
            .collect()
    }

    /// Model-based projection. On the side with fewer bounds, it takes the bound that is tightest at the point. The
    /// result says that this bound is the tightest on its side, and is compatible with each bound on the other side.
    fn model_based(&self, var: Var, point: &Values) -> Cube {
        let from_below = self.lower.len() <= self.upper.len();
        let (side, others) = if from_below { (&self.lower, &self.upper) } else { (&self.upper, &self.lower) };
        let slack = |atom: &&Atom| ((&point.of(&atom.poly) / &slope(atom, var)).abs(), atom.signs.contains(0));
        let Some(best) = side.iter().min_by_key(slack) else { return vec![] };
        let same_side = side.iter().filter(|other| *other != best).map(|other| {
            let signs = if best.signs.contains(0) && !other.signs.contains(0) { Signs::GT } else { Signs::GE };
            compare_roots(best, other, var, if from_below { signs } else { -signs })
        });
        let across = others.iter().map(|other| match from_below {
            true => Constraints::between(best, other, var),
            false => Constraints::between(other, best, var),
        });
        same_side.chain(across).collect()
    }
}

/// The first variable of the block whose exact elimination adds the fewest atoms, and the number that it adds.
fn cheapest(cube: &[Formula], block: &[Var]) -> Option<(Var, isize)> {
    // For each variable, the numbers of its upper bounds, equations and lower bounds.
    let mut counts: FxHashMap<Var, [isize; 3]> = FxHashMap::default();
    for Atom { poly, signs } in cube.iter().filter_map(Formula::as_atom) {
        work::charge(Cost::Link, poly.size());
        for (var, slope) in poly.terms().iter().filter_map(|term| Some((term.0.as_var()?, &term.1))) {
            let side: i32 = signs.times(slope.sign()).members().sum();
            counts.entry(var).or_default()[(side + 1) as usize] += 1;
        }
    }
    let growth = |&[upper, equations, lower]: &[isize; 3]| match equations {
        0 => lower * upper - lower - upper,
        _ => isize::MIN,
    };
    block.iter().filter_map(|var| Some((*var, growth(counts.get(var)?)))).min_by_key(|choice| choice.1)
}

/// An equivalent cube in which no atom is implied by the other atoms.
pub fn irredundant(cube: Cube, budget: &Budget) -> Limited<Cube> {
    let mut system = LinearSystem::default();
    let mut kept = vec![];
    let mut open = cube;
    while let Some(next) = open.pop() {
        let Some(atom) = next.as_atom() else {
            kept.push(next);
            continue;
        };
        system.simplex.pop_to(0);
        kept.iter().chain(&open).filter_map(Formula::as_atom).for_each(|other| system.push(other));
        if system.allows(&atom.poly, !atom.signs, budget)? {
            kept.push(next);
        }
    }
    kept.reverse();
    Ok(kept)
}

/// Eliminates the variables of `block` from a satisfiable cube.
///
/// - Without a point, the result is equivalent to `∃ block. cube`.
/// - With a point, which must satisfy the cube, the result holds at the point, implies `∃ block. cube`, and has no more
///   atoms than the cube. Only finitely many results are possible for one cube, whatever the point is.
pub fn project(mut cube: Cube, block: &[Var], point: Option<&Values>, budget: &Budget) -> Limited<Cube> {
    cube.retain(|leaf| !matches!(leaf.kind(), NodeKind::Bool(var, _) if block.contains(var)));
    while let Some((var, growth)) = cheapest(&cube, block) {
        budget.check()?;
        let bounds = Constraints::of(&cube, var);
        let (with, mut rest): (Cube, Cube) = cube.into_iter().partition(|leaf| leaf.has(var));
        rest.extend(match (&bounds.equation, point) {
            (Some(equation), _) => {
                let solved =
                    |atom: &Atom| compare_roots(equation, atom, var, atom.signs.times(slope(atom, var).sign()));
                with.iter().filter_map(Formula::as_atom).map(solved).collect()
            }
            (None, Some(point)) if growth > 0 => bounds.model_based(var, point),
            (None, _) => bounds.all_pairs(var),
        });
        cube = Formula::all(rest).conjuncts();
        debug_assert!(work::holds(|| cube.iter().all(|leaf| !leaf.has(var) && point.is_none_or(|at| at.holds(leaf)))));
        if point.is_none() && growth > 0 {
            cube = irredundant(cube, budget)?;
        }
    }
    Ok(cube)
}
