//! DIVIDE: turns overlapping projections into a few maximal convex faces with the same union.
//!
//! Each face is extended across every hyperplane that does not bound the union there, as a cube is expanded to a prime
//! implicant. Such hyperplanes drop out of the arrangement. Then each face that the others cover is removed.

use super::partition::Partition;
use crate::budget::{Budget, Limited};
use crate::formula::{Bounds, Formula, LinearSystem, Mode, Prim, Signs};
use crate::search::{Cube, DenseSimplex, Ground, Values};
use crate::techniques::Context;

/// A bounding box of a face. Faces with disjoint boxes need no exact test for overlap.
fn box_around(face: &[Formula], context: &Context) -> Limited<Bounds> {
    let mut bounds = Bounds::default();
    if context.uses("boxes") {
        bounds.contract(&Formula::all(face.iter().cloned()), &context.budget)?;
    }
    Ok(bounds)
}

pub fn union(faces: &[Cube]) -> Formula {
    Formula::any(faces.iter().map(|face| Formula::all(face.clone())))
}

fn is_covered<'a>(
    face: &Cube,
    near: impl Iterator<Item = &'a Cube>,
    search: &mut Ground<DenseSimplex>,
    budget: &Budget,
) -> Limited<bool> {
    let outside = near.map(|other| Formula::all(other.clone()).negated());
    let assumed: Vec<Formula> = face.iter().cloned().chain(outside).collect();
    Ok(assumed.len() > face.len() && !search.admits(&assumed, budget)?)
}

/// The Boolean literals of the face, and every half-space of the arrangement that contains it, ordered by the distance
/// of its hyperplane from a point of the face. Returns `None` if the face is empty.
fn enclosing(face: &Cube, planes: &[Prim], budget: &Budget) -> Limited<Option<Cube>> {
    let mut system = LinearSystem::default();
    face.iter().filter_map(Formula::as_atom).for_each(|atom| system.push(atom));
    if system.simplex.check(budget)?.is_err() {
        return Ok(None);
    }
    let inside = Values { reals: system.point(budget)?, ..Values::default() };
    let mut halves: Vec<(f64, Formula)> =
        face.iter().filter(|leaf| leaf.as_atom().is_none()).map(|leaf| (0.0, leaf.clone())).collect();
    for plane in planes {
        let value = inside.of(plane);
        let length: f64 = plane.without_constant().terms().iter().map(|term| term.1.to_f64().powi(2)).sum();
        for signs in [Signs::GT, Signs::LT, Signs::GE, Signs::LE] {
            if signs.contains(value.sign()) && !system.allows(plane, !signs, budget)? {
                halves.push((value.to_f64().abs() / length.sqrt(), plane.is(signs)));
            }
        }
    }
    halves.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(Some(halves.into_iter().map(|half| half.1).collect()))
}

/// Returns maximal convex faces with the same union. None of them is covered by the others.
pub fn merge(mut faces: Vec<Cube>, context: &Context) -> Limited<Vec<Cube>> {
    let whole = union(&faces);
    let budget = &context.budget;
    let planes =
        Formula::all(faces.iter().flatten().filter_map(|leaf| Some(leaf.as_atom()?.poly.is(Signs::EQ)))).polys();
    let mut outside = Ground::dense(&whole.negated(), context.seed);
    let mut anywhere = Ground::dense(&true.into(), context.seed);
    let mut grown: Vec<Cube> = vec![];
    let mut boxes = Partition::new(whole.vars());
    faces.sort_by_key(Vec::len);
    for face in faces {
        let near = boxes.meeting(&box_around(&face, context)?).into_iter().map(|other| &grown[other]);
        if is_covered(&face, near, &mut anywhere, budget)? {
            continue;
        }
        let Some(mut face) = enclosing(&face, &planes, budget)? else { continue };
        let mut at = 0;
        while at < face.len() {
            let dropped = face.remove(at);
            if outside.admits(&face, budget)? {
                face.insert(at, dropped);
                at += 1;
            }
        }
        boxes.insert(box_around(&face, context)?);
        grown.push(face);
    }
    let mut is_kept = vec![true; grown.len()];
    for at in (0..grown.len()).rev() {
        let near = boxes.meeting(boxes.get(at)).into_iter().filter(|&other| other != at && is_kept[other]);
        is_kept[at] = !is_covered(&grown[at], near.map(|other| &grown[other]), &mut anywhere, budget)?;
    }
    let kept = grown.into_iter().zip(is_kept).filter(|(_, is_kept)| *is_kept);
    Ok(kept.map(|(face, _)| Formula::all(face).conjuncts()).collect())
}

/// Returns an equivalent formula without the atoms whose value follows from the rest, treating each monomial as an
/// unknown. In a linear result, no atom can be replaced by `true` or `false` without changing its meaning.
pub fn prune(formula: &Formula, seed: u64, budget: &Budget) -> Limited<Formula> {
    fn visit(
        formula: &Formula,
        search: &mut Ground<DenseSimplex>,
        known: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Limited<Formula> {
        let crate::formula::NodeKind::Join(mode, _) = formula.kind() else {
            for value in [false, true] {
                known.push(if value { formula.negated() } else { formula.clone() });
                let possible = search.admits(known, budget)?;
                known.pop();
                if !possible {
                    return Ok(value.into());
                }
            }
            return Ok(formula.clone());
        };
        let mut parts = formula.operands(*mode);
        let outer = known.len();
        let mut order: Vec<usize> = (0..parts.len()).collect();
        order.sort_by_key(|&at| std::cmp::Reverse((parts[at].size(), parts[at].degree())));
        for at in order {
            let others = parts[..at].iter().chain(&parts[at + 1..]);
            known.extend(others.map(|other| if *mode == Mode::All { other.clone() } else { other.negated() }));
            parts[at] = crate::budget::deeper(|| visit(&parts[at], search, known, budget))?;
            known.truncate(outer);
            if parts[at].as_const() == Some(!mode.unit()) {
                break;
            }
        }
        Ok(Formula::join(*mode, parts))
    }
    let mut search = Ground::dense(&true.into(), seed);
    let mut formula = formula.clone();
    loop {
        let pruned = visit(&formula, &mut search, &mut vec![], budget)?;
        if pruned.size() >= formula.size() {
            return Ok(formula);
        }
        formula = pruned;
    }
}
