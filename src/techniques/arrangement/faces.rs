//! ARRANGE and ASSIGN: builds the faces of a formula's arrangement one hyperplane at a time, and keeps the true ones.
//!
//! A face is given by its signs on the hyperplanes that have been inserted so far, so an unbounded face needs no
//! special treatment. With merging, a face is not cut further once the formula is constant on it, and the points on a
//! hyperplane stay with the side on which the atom has the same value.

use crate::budget::{Limited, deeper};
use crate::formula::{Formula, LinearSystem, NodeKind, Prim, Signs};
use crate::search::Cube;
use crate::search::Values;
use crate::tables::Row;
use crate::techniques::Context;
use std::ops::ControlFlow;

/// A bound on the number of faces: n hyperplanes in d dimensions make at most Σ C(n, k)·2^k over k ≤ d.
pub fn face_bound(formula: &Formula) -> f64 {
    let (bools, reals): (Vec<_>, Vec<_>) =
        formula.vars().into_iter().chain(formula.bound_vars()).partition(|v| v.is_bool());
    let n = formula.polys().len();
    let mut term = 1.0;
    let mut sum = 1.0;
    for k in 1..=reals.len().min(n) {
        term *= 2.0 * (n + 1 - k) as f64 / k as f64;
        sum += term;
    }
    sum * (bools.len() as f64).exp2()
}

struct Builder<'a> {
    context: &'a Context,
    system: LinearSystem,
    face: Cube,
    /// The hyperplanes that cut every face. With merging, the list is empty.
    planes: Vec<Prim>,
    visit: &'a mut dyn FnMut(&Cube, &LinearSystem) -> Limited<ControlFlow<()>>,
}

impl Builder<'_> {
    /// Visits the true faces within the current face. `rest` is the formula simplified under the literals of that face.
    fn cut(&mut self, rest: &Formula, depth: usize) -> Limited<ControlFlow<()>> {
        let budget = &self.context.budget;
        let sides: Vec<Formula> = match (self.planes.get(depth), rest.nodes().find(|node| node.children().is_empty())) {
            _ if rest.as_const() == Some(false) => vec![],
            (Some(plane), _) => [Signs::LT, Signs::EQ, Signs::GT].map(|signs| plane.is(signs)).into(),
            (None, Some(leaf)) => match leaf.kind() {
                NodeKind::Const(true) => return (self.visit)(&self.face, &self.system),
                NodeKind::Atom(atom) => atom
                    .signs
                    .convex_pieces()
                    .chain((!atom.signs).convex_pieces())
                    .map(|signs| atom.poly.is(signs))
                    .collect(),
                NodeKind::Bool(..) => vec![leaf.clone(), leaf.negated()],
                _ => vec![],
            },
            (None, None) => vec![],
        };
        for side in sides {
            let height = self.system.simplex.height();
            side.as_atom().into_iter().for_each(|atom| self.system.push(atom));
            if self.system.simplex.check(budget)?.is_ok() {
                let rest = rest.assuming(&side, budget)?;
                self.face.push(side);
                if deeper(|| self.cut(&rest, depth + 1))?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                self.face.pop();
            }
            self.system.simplex.pop_to(height);
        }
        Ok(ControlFlow::Continue(()))
    }
}

fn arrange(
    formula: &Formula,
    context: &Context,
    visit: &mut dyn FnMut(&Cube, &LinearSystem) -> Limited<ControlFlow<()>>,
) -> Limited<()> {
    debug_assert!(!formula.is_quantified());
    let planes = if context.uses("merge") { vec![] } else { formula.polys() };
    Builder { context, system: LinearSystem::default(), face: vec![], planes, visit }.cut(formula, 0).map(drop)
}

/// Returns disjoint non-empty faces whose union is the set of models of a quantifier-free formula.
pub fn true_faces(formula: &Formula, context: &Context) -> Limited<Vec<Cube>> {
    let mut faces = vec![];
    arrange(formula, context, &mut |face, _| {
        faces.push(Formula::all(face.clone()).conjuncts());
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(faces)
}

/// The sign vector of every face of the arrangement of `planes`, with the formula's value on that face. The formula
/// must have no Boolean variable, and all its hyperplanes must be among `planes`.
pub fn sign_vectors(formula: &Formula, planes: &[Prim], context: &Context) -> Limited<Vec<(Row, bool)>> {
    let mut rows = vec![];
    for truth in [false, true] {
        let visit = &mut |face: &Cube, _: &LinearSystem| {
            let signs = face.iter().filter_map(Formula::as_atom).flat_map(|atom| atom.signs.members());
            rows.push((signs.map(|sign| sign as i8).collect(), truth));
            Ok(ControlFlow::Continue(()))
        };
        let side = if truth { formula.clone() } else { formula.negated() };
        _ = Builder { context, system: LinearSystem::default(), face: vec![], planes: planes.into(), visit }
            .cut(&side, 0)?;
    }
    Ok(rows)
}

/// A point on the first true face of a quantifier-free formula, or `None` if no face is true.
pub fn sample(formula: &Formula, context: &Context) -> Limited<Option<Values>> {
    let mut found = None;
    arrange(formula, context, &mut |face, system| {
        let bools = face
            .iter()
            .filter_map(|leaf| if let NodeKind::Bool(var, value) = leaf.kind() { Some((*var, *value)) } else { None });
        found = Some(Values { reals: system.point(&context.budget)?, bools: bools.collect() });
        Ok(ControlFlow::Break(()))
    })?;
    Ok(found)
}
