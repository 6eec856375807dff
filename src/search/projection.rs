//! PROJECT: the shadow of a convex face along a whole block of variables.
//!
//! A face is a list of Boolean literals and linear atoms other than disequations.

use super::values::Values;
use crate::algebra::{Mono, Rat, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Atom, Formula, LinearSystem, NodeKind, Signs};
use rustc_hash::FxHashMap;

pub type Face = Vec<Formula>;

fn slope(atom: &Atom, var: Var) -> Rat {
    atom.poly.coefficient(&Mono::power(var, 1)).cloned().unwrap_or(Rat::ZERO)
}

/// The formula that gives `root(a) - root(b)` one of the signs, where each atom is solved for the variable.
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
    fn of(face: &[Formula], var: Var) -> Constraints {
        let mut bounds = Constraints { equation: None, lower: vec![], upper: vec![] };
        for atom in face.iter().filter_map(Formula::as_atom).filter(|atom| atom.poly.has(var)) {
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

    /// Fourier and Motzkin: every lower bound is below every upper one.
    fn all_pairs(&self, var: Var) -> Face {
        self.lower
            .iter()
            .flat_map(|lower| self.upper.iter().map(move |upper| Constraints::between(lower, upper, var)))
            .collect()
    }

    /// The part of the shadow in which the bound that is tightest at the point stays the tightest on its side.
    fn near(&self, var: Var, point: &Values) -> Face {
        let from_below = self.lower.len() <= self.upper.len();
        let (side, others) = if from_below { (&self.lower, &self.upper) } else { (&self.upper, &self.lower) };
        let slack = |atom: &&Atom| ((&point.of(&atom.poly) / &slope(atom, var)).abs(), atom.signs.contains(0));
        let Some(best) = side.iter().min_by_key(slack) else { return vec![] };
        let rivals = side.iter().filter(|rival| *rival != best).map(|rival| {
            let signs = if best.signs.contains(0) && !rival.signs.contains(0) { Signs::GT } else { Signs::GE };
            compare_roots(best, rival, var, if from_below { signs } else { -signs })
        });
        let across = others.iter().map(|other| match from_below {
            true => Constraints::between(best, other, var),
            false => Constraints::between(other, best, var),
        });
        rivals.chain(across).collect()
    }
}

/// The variable of the block whose exact shadow gains the fewest atoms, and how many. Of equals it is the first.
fn cheapest(face: &[Formula], block: &[Var]) -> Option<(Var, isize)> {
    // By variable, its upper bounds, equations and lower bounds.
    let mut counts: FxHashMap<Var, [isize; 3]> = FxHashMap::default();
    for Atom { poly, signs } in face.iter().filter_map(Formula::as_atom) {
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

/// The face without the atoms that its others imply.
pub fn irredundant(face: Face, budget: &Budget) -> Limited<Face> {
    let mut system = LinearSystem::default();
    let mut kept = vec![];
    let mut open = face;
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

/// The exact shadow of a face that is not empty. Given a point of the face, it may be a part of the shadow that has
/// the point's own, and no more atoms than the face; there are finitely many such parts.
pub fn project(mut face: Face, block: &[Var], point: Option<&Values>, budget: &Budget) -> Limited<Face> {
    face.retain(|leaf| !matches!(leaf.kind(), NodeKind::Bool(var, _) if block.contains(var)));
    while let Some((var, growth)) = cheapest(&face, block) {
        budget.check()?;
        let bounds = Constraints::of(&face, var);
        let (with, mut rest): (Face, Face) = face.into_iter().partition(|leaf| leaf.has(var));
        rest.extend(match (&bounds.equation, point) {
            (Some(equation), _) => {
                let solved =
                    |atom: &Atom| compare_roots(equation, atom, var, atom.signs.times(slope(atom, var).sign()));
                with.iter().filter_map(Formula::as_atom).map(solved).collect()
            }
            (None, Some(point)) if growth > 0 => bounds.near(var, point),
            (None, _) => bounds.all_pairs(var),
        });
        face = Formula::all(rest).conjuncts();
        debug_assert!(work::holds(|| face.iter().all(|leaf| !leaf.has(var) && point.is_none_or(|at| at.holds(leaf)))));
        if point.is_none() && growth > 0 {
            face = irredundant(face, budget)?;
        }
    }
    Ok(face)
}
