//! MCSAT explanations and model-based projection for polynomial constraints.
//!
//! Both try the cheap methods first: substitution of a linear equation, then sign conditions as in virtual substitution
//! for degrees up to two, and only then single-cell CAD projection.

use super::conditions::Conditions;
use super::projection::{Base, Projection};
use super::radicals::{Coefficients, SimpleRoots};
use super::spans::{Cut, SignTable};
use crate::algebra::{Point, Var, roots_at};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Atom, Prim, Signs};
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::sync::Arc;

/// An atom, with the signs of its polynomial along the line of one variable.
#[derive(Clone)]
pub struct Constraint {
    pub atom: Atom,
    pub table: Arc<SignTable>,
}

/// An interval of the line: the index of a constraint, and two cuts of its sign table.
struct Span {
    owner: usize,
    cuts: Range<usize>,
}

/// The lemma `⋀ conditions → ¬∃ var. ⋀ core`, where `core` lists indices of constraints.
pub struct Explanation {
    pub core: Vec<usize>,
    pub conditions: Vec<Atom>,
}

pub struct Explainer<'a> {
    pub point: &'a Point,
    /// The position of each variable in the lifting order.
    pub rank: &'a dyn Fn(Var) -> usize,
    pub projection: &'a mut Projection,
    pub budget: &'a Budget,
}

/// The signs of `a - b` for which the cut `first`, at a root `a`, comes before the cut `second`, at a root `b`. With
/// `may_touch`, the cuts may also be equal.
fn before(first: usize, second: usize, may_touch: bool) -> Signs {
    let [first_is_below, second_is_below] = [first, second].map(|cut| cut % 2 == 1);
    let allows_equal = if may_touch { first_is_below || !second_is_below } else { first_is_below && !second_is_below };
    if allows_equal { Signs::LE } else { Signs::LT }
}

/// Covers the line greedily from left to right with intervals that the constraints exclude. Fails if there is a gap.
fn covering(constraints: &[Constraint], budget: &Budget) -> Limited<Vec<Span>> {
    let mut chain = vec![];
    let mut reached = Cut::Start;
    while !matches!(reached, Cut::End) {
        work::charge(Cost::Link, 4 * constraints.len());
        let mut best = None;
        let mut farthest = reached.clone();
        for (owner, Constraint { atom, table }) in constraints.iter().enumerate() {
            for cuts in table.spans(!atom.signs) {
                let end = table.cut(cuts.end);
                if end.compare(&farthest, budget)?.is_gt() && table.cut(cuts.start).compare(&reached, budget)?.is_le() {
                    best = Some(Span { owner, cuts });
                    farthest = end;
                }
            }
        }
        chain.push(best.ok_or(Stop::Incomplete)?);
        reached = farthest;
    }
    Ok(chain)
}

fn span_around(constraint: &Constraint, signs: Signs, at: &Cut, budget: &Budget) -> Limited<Option<Range<usize>>> {
    let table = &constraint.table;
    for cuts in table.spans(signs) {
        if table.cut(cuts.start).compare(at, budget)?.is_le() && at.compare(&table.cut(cuts.end), budget)?.is_lt() {
            return Ok(Some(cuts));
        }
    }
    Ok(None)
}

/// The first constraint that is a linear equation with one root.
fn linear_equation(constraints: &[Constraint], var: Var) -> Option<usize> {
    let is_linear = |Constraint { atom, table }: &Constraint| table.roots.len() == 1 && atom.poly.degree_in(var) == 1;
    constraints.iter().position(|constraint| constraint.atom.signs == Signs::EQ && is_linear(constraint))
}

impl Explainer<'_> {
    fn conditions(&self) -> Conditions<'_> {
        Conditions::new(self.point, self.budget)
    }

    /// Explains a conflict by a linear equation and one constraint that is false at its root, if there is such a pair.
    fn by_equation(&self, constraints: &[Constraint], var: Var) -> Limited<Option<Explanation>> {
        let Some(equation) = linear_equation(constraints, var) else { return Ok(None) };
        let root = constraints[equation].table.cut(1);
        for (other, constraint) in constraints.iter().enumerate() {
            if span_around(constraint, !constraint.atom.signs, &root, self.budget)?.is_none() {
                continue;
            }
            let mut conditions = self.conditions();
            let [line, poly] = [equation, other].map(|at| constraints[at].atom.poly.coefficients_in(var));
            if poly.len() != 2 || !conditions.resolve([&line, &poly], [Signs::EQ, constraint.atom.signs])? {
                conditions.ensure_at_root(&line, &poly, !constraint.atom.signs)?;
            }
            return Ok(Some(Explanation { core: vec![equation, other], conditions: conditions.atoms }));
        }
        Ok(None)
    }

    /// Conditions under which the intervals of the chain still cover the line, or `None` if a degree is above two.
    fn by_radicals(&self, constraints: &[Constraint], chain: &[Span], var: Var) -> Limited<Option<Vec<Atom>>> {
        let mut conditions = self.conditions();
        let atom = |span: &Span| &constraints[span.owner].atom;
        let polys = chain.iter().map(|span| conditions.truncated(&atom(span).poly, var));
        let polys = polys.collect::<Limited<Vec<Coefficients>>>()?;
        if polys.iter().any(|poly| poly.len() > 3) {
            return Ok(None);
        }
        match (chain, &polys[..]) {
            ([span], [poly]) => conditions.ensure_everywhere(poly, !atom(span).signs)?,
            ([first, second], [p, q])
                if [p.len(), q.len()] == [2, 2]
                    && conditions.resolve([p, q], [first, second].map(|s| atom(s).signs))? => {}
            _ => {
                let roots = polys
                    .into_iter()
                    .map(|poly| conditions.simple_roots(poly))
                    .collect::<Limited<Vec<SimpleRoots>>>()?;
                for (spans, roots) in chain.windows(2).zip(roots.windows(2)) {
                    if atom(&spans[0]).poly != atom(&spans[1]).poly {
                        let signs = before(spans[1].cuts.start, spans[0].cuts.end, true);
                        conditions.ensure_order(&roots[1], &roots[0], signs)?;
                    }
                }
            }
        }
        Ok(Some(conditions.atoms))
    }

    /// Conditions for a cell around the point on which the polynomials are valuation-invariant, projected along the
    /// variables for which `is_dropped` holds. Those variables are lifted last.
    fn cell(&mut self, polys: FxHashSet<Prim>, is_dropped: impl Fn(Var) -> bool) -> Limited<Vec<Atom>> {
        let mut order: Vec<Var> = polys.iter().flat_map(|poly| poly.vars()).copied().collect();
        order.sort_by_key(|&var| (is_dropped(var), (self.rank)(var), var));
        order.dedup();
        let kept = order.partition_point(|&var| !is_dropped(var));
        let mut conditions = Conditions::new(self.point, self.budget);
        conditions.ensure_cell(polys, &order, kept, self.projection)?;
        Ok(conditions.atoms)
    }

    /// Conditions for a cell over which the polynomials are delineable in `var`: their roots keep their number and
    /// order.
    fn by_projection<'p>(&mut self, polys: impl Iterator<Item = &'p Prim>, var: Var) -> Limited<Vec<Atom>> {
        let mut factors = FxHashSet::default();
        for poly in polys {
            factors.extend(self.projection.factors(poly, self.budget)?);
        }
        let (along, mut below): (FxHashSet<Prim>, FxHashSet<Prim>) = factors.into_iter().partition(|p| p.has(var));
        let mut with_roots: Vec<&Prim> = vec![];
        for poly in &along {
            below.extend(self.projection.of_one(poly, var, Base::Around(self.point), self.budget)?);
            if roots_at(poly, var, self.point, self.budget)?.is_some_and(|roots| !roots.is_empty()) {
                for other in &with_roots {
                    below.extend(self.projection.of_pair(poly, other, var, self.budget)?);
                }
                with_roots.push(poly);
            }
        }
        self.cell(below, |_| false)
    }

    /// Explains why constraints have no common solution for `var`, with the other variables at the point. The sign
    /// table of each constraint must be the table for `var` at that point. Of the result:
    ///
    /// - `⋀ conditions → ¬∃ var. ⋀ core` is valid.
    /// - The conditions hold at the point, and do not contain `var`.
    pub fn conflict(&mut self, constraints: &[Constraint], var: Var) -> Limited<Explanation> {
        let chain = covering(constraints, self.budget)?;
        let mut core: Vec<usize> = chain.iter().map(|span| span.owner).collect();
        core.sort_unstable();
        core.dedup();
        let polys = || core.iter().map(|&at| &constraints[at].atom.poly);
        if polys().all(|poly| poly.vars() == [var]) {
            return Ok(Explanation { core, conditions: vec![] });
        }
        if core.len() > 1
            && let Some(explanation) = self.by_equation(constraints, var)?
        {
            return Ok(explanation);
        }
        let conditions = match self.by_radicals(constraints, &chain, var)? {
            Some(conditions) => conditions,
            None => self.by_projection(polys(), var)?,
        };
        Ok(Explanation { core, conditions })
    }

    /// Model-based projection of one variable from atoms that hold at the point. Returns `None` unless an equation is
    /// linear in the variable or no degree is above two.
    ///
    /// Without an equation, each atom contributes its interval around the value of the variable. The conditions say
    /// that the greatest lower end lies within all the other intervals.
    fn project_variable(&self, atoms: &[Atom], var: Var) -> Limited<Option<Vec<Atom>>> {
        let mut conditions = self.conditions();
        let constraint = |atom: &Atom| {
            Ok(Constraint {
                atom: atom.clone(),
                table: SignTable::at(&atom.poly, var, self.point, self.budget)?.into(),
            })
        };
        let constraints = atoms.iter().map(constraint).collect::<Limited<Vec<_>>>()?;
        if let Some(equation) = linear_equation(&constraints, var) {
            let line = atoms[equation].poly.coefficients_in(var);
            for atom in atoms {
                conditions.ensure_at_root(&line, &atom.poly.coefficients_in(var), atom.signs)?;
            }
            return Ok(Some(conditions.atoms));
        }
        let value = Cut::Below(self.point[&var].clone());
        let mut spans: Vec<(Span, SimpleRoots)> = vec![];
        for (owner, constraint) in constraints.iter().enumerate() {
            let Constraint { atom, table } = constraint;
            let cuts = span_around(constraint, atom.signs, &value, self.budget)?.ok_or(Stop::Incomplete)?;
            match conditions.truncated(&atom.poly, var)? {
                poly if poly.len() > 3 => return Ok(None),
                poly if table.root_at(cuts.start).or(table.root_at(cuts.end)).is_none() => {
                    conditions.ensure_everywhere(&poly, atom.signs)?;
                }
                poly => spans.push((Span { owner, cuts }, conditions.simple_roots(poly)?)),
            }
        }
        let table = |span: &Span| &constraints[span.owner].table;
        let start = |span: &Span| table(span).cut(span.cuts.start);
        let has_end = |span: &Span| table(span).root_at(span.cuts.end).is_some();
        let mut last: Option<&(Span, SimpleRoots)> = None;
        for next in spans.iter().filter(|_| spans.iter().any(|(span, _)| has_end(span))) {
            if start(&next.0).compare(&last.map_or(Cut::Start, |last| start(&last.0)), self.budget)?.is_gt() {
                last = Some(next);
            }
        }
        let Some((last, last_curve)) = last else { return Ok(Some(conditions.atoms)) };
        for (span, simple_roots) in spans.iter().filter(|(span, _)| span.owner != last.owner) {
            if span.cuts.start > 0 {
                conditions.ensure_order(simple_roots, last_curve, before(span.cuts.start, last.cuts.start, true))?;
            }
            if has_end(span) {
                conditions.ensure_order(last_curve, simple_roots, before(last.cuts.start, span.cuts.end, false))?;
            }
        }
        Ok(Some(conditions.atoms))
    }

    /// Model-based projection of atoms that hold at the point. Of the result:
    ///
    /// - `⋀ result → ∃ block. ⋀ atoms` is valid.
    /// - It holds at the point, and contains no variable of `block`.
    pub fn project(&mut self, mut atoms: Vec<Atom>, block: &[Var]) -> Limited<Vec<Atom>> {
        let mut open = block.to_vec();
        loop {
            self.budget.check()?;
            let cost = |var: Var| {
                let with = || atoms.iter().filter(|atom| atom.poly.has(var));
                let is_solved = with().any(|atom| atom.signs == Signs::EQ && atom.poly.degree_in(var) == 1);
                (!is_solved, with().map(|atom| atom.poly.degree_in(var)).max(), with().count())
            };
            let Some(at) = (0..open.len()).min_by_key(|&at| cost(open[at])) else {
                debug_assert!(atoms.iter().all(|atom| block.iter().all(|&var| !atom.poly.has(var))));
                return Ok(atoms);
            };
            let var = open.swap_remove(at);
            let with: Vec<Atom> = atoms.extract_if(.., |atom| atom.poly.has(var)).collect();
            let found = match with.is_empty() {
                true => Some(vec![]),
                false => self.project_variable(&with, var)?,
            };
            let found = match found {
                Some(found) => found,
                None => {
                    let mut polys = FxHashSet::default();
                    let has_block = |atom: &mut Atom| open.iter().any(|&var| atom.poly.has(var));
                    for atom in with.into_iter().chain(atoms.extract_if(.., has_block)) {
                        polys.extend(self.projection.factors(&atom.poly, self.budget)?);
                    }
                    self.cell(polys, |var| block.contains(&var))?
                }
            };
            let mut merged = Conditions { atoms, ..self.conditions() };
            found.into_iter().for_each(|atom| merged.push(atom.poly, atom.signs));
            atoms = merged.atoms;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::{random_poly, random_real};
    use crate::algebra::{Rat, sign_at};
    use crate::cad::Covering;
    use crate::formula::{Formula, Mode};

    const RELATIONS: [Signs; 6] = [Signs::LT, Signs::LE, Signs::EQ, Signs::NE, Signs::GE, Signs::GT];

    /// Small integers are often roots, and so make many degenerate cases.
    fn random_point(rng: &mut fastrand::Rng) -> Point {
        let mut value = || if rng.u8(..8) == 0 { random_real(rng) } else { Rat::from(rng.i32(-2..3)).into() };
        (0..3).map(|at| (Var::real(at), value())).collect()
    }

    fn random_polys(rng: &mut fastrand::Rng) -> Vec<Prim> {
        let degree = rng.u32(2..5);
        let polys = std::iter::repeat_with(|| random_poly(rng, 3, 4, degree));
        polys.filter(|poly| poly.degree_in(Var::real(2)) > 0).take(3).map(|poly| Prim::new(poly).0).collect()
    }

    fn all<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> Formula {
        Formula::all(atoms.into_iter().cloned().map(Formula::from))
    }

    /// Whether the covering shows in time that there is no model, where the last variable has this quantifier.
    fn is_refuted(formula: Formula, last: Mode) -> bool {
        let levels = vec![(Var::real(0), Mode::Any), (Var::real(1), Mode::Any), (Var::real(2), last)];
        let found =
            Covering::new(formula.clone(), levels, 2).solve(&Budget::unlimited().with_work(work::units(20_000)));
        assert!(!matches!(found, Ok(Some(_))), "{formula:?} at {found:?}");
        found.is_ok()
    }

    fn explainer<'a>(point: &'a Point, projection: &'a mut Projection, budget: &'a Budget) -> Explainer<'a> {
        Explainer { point, rank: &Var::index, projection, budget }
    }

    fn holds(atoms: &[Atom], point: &Point) -> bool {
        atoms.iter().all(|atom| atom.signs.contains(sign_at(&atom.poly, point, &Budget::unlimited()).unwrap()))
    }

    #[test]
    fn a_core_has_no_value_under_its_conditions() {
        let mut rng = fastrand::Rng::with_seed(31);
        let budget = Budget::unlimited();
        let var = Var::real(2);
        let mut confirmed = 0;
        for _ in 0..1200 {
            let point = random_point(&mut rng);
            let constraints = random_polys(&mut rng).into_iter().map(|poly| {
                let table = SignTable::at(&poly, var, &point, &budget).unwrap().into();
                Constraint { atom: Atom { poly, signs: RELATIONS[rng.usize(..6)] }, table }
            });
            let constraints: Vec<Constraint> = constraints.collect();
            let found = explainer(&point, &mut Projection::default(), &budget).conflict(&constraints, var);
            let Ok(Explanation { core, conditions }) = found else { continue };
            assert!(holds(&conditions, &point) && conditions.iter().all(|atom| !atom.poly.has(var)));
            let core = all(core.iter().map(|&at| &constraints[at].atom));
            confirmed += usize::from(is_refuted(all(&conditions).and(&core), Mode::Any));
        }
        assert!(confirmed > 500, "{confirmed}");
    }

    #[test]
    fn a_model_based_projection_implies_the_exact_projection() {
        let mut rng = fastrand::Rng::with_seed(32);
        let budget = Budget::unlimited();
        let mut confirmed = 0;
        for _ in 0..600 {
            let point = random_point(&mut rng);
            let cube = random_polys(&mut rng).into_iter().map(|poly| {
                let sign = Signs::of(sign_at(&poly, &point, &budget).unwrap());
                let signs = Some(sign | RELATIONS[rng.usize(..6)]).filter(|&signs| signs != Signs::ANY);
                Atom { poly, signs: signs.unwrap_or(sign) }
            });
            let cube: Vec<Atom> = cube.collect();
            let limited = budget.with_work(work::units(20_000));
            let found = explainer(&point, &mut Projection::default(), &limited).project(cube.clone(), &[Var::real(2)]);
            let Ok(projected) = found else { continue };
            assert!(holds(&projected, &point) && projected.iter().all(|atom| !atom.poly.has(Var::real(2))));
            confirmed += usize::from(is_refuted(all(&projected).and(&all(&cube).negated()), Mode::All));
        }
        assert!(confirmed > 450, "{confirmed}");
    }
}
