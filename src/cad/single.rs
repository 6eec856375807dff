//! Single-cell construction, with the cell described by sign conditions (after Nalbach and others, "Levelwise
//! construction of a single cylindrical algebraic cell").
//!
//! The bounds of a cell are roots of polynomials, and atoms have no indexed root expressions. But by Thom's lemma, the
//! signs of a polynomial and of all its derivatives define an interval. So the derivatives of each bounding polynomial
//! are added to the polynomials that are sign-invariant on the cell.

use super::conditions::Conditions;
use super::line::{CellInterval, Characterisation, Line};
use super::projection::Projection;
use crate::algebra::{Poly, Real, Var};
use crate::budget::Limited;
use crate::formula::{Formula, Model, Prim, Signs};
use rustc_hash::FxHashSet;

/// The derivatives with respect to `var` that still contain `var`.
fn derivatives(poly: &Prim, var: Var) -> impl Iterator<Item = Poly> {
    let all = std::iter::successors(Some(poly.derivative(var)), move |last| Some(last.derivative(var)));
    all.take(poly.degree_in(var) as usize - 1)
}

fn ends(interval: &CellInterval) -> Vec<Prim> {
    let mut ends: Vec<Prim> = [&interval.low, &interval.high].into_iter().flatten().map(|end| end.1.clone()).collect();
    ends.dedup();
    ends
}

/// Whether the derivatives of a bounding polynomial must be projected. The roots of a quadratic are separated by its
/// vertex, and the roots of a univariate polynomial by rational numbers.
fn needs_derivatives(end: &Prim, var: Var) -> bool {
    end.degree_in(var) > 2 && end.vars().len() > 1
}

impl Conditions<'_> {
    /// Ensures that `var` stays between the same roots of an irreducible univariate polynomial whose sign is fixed. The
    /// sign changes at each root, so rational bounds that exclude the nearest cells of the same sign are enough.
    fn ensure_among_roots(&mut self, roots: &[Real], var: Var) -> Limited<()> {
        let value = &self.point[&var];
        let sides = roots.iter().map(|root| root.compare(value, self.budget)).collect::<Limited<Vec<_>>>()?;
        let below = sides.partition_point(|side| side.is_lt());
        let above = sides.partition_point(|side| side.is_le());
        // The pairs of neighbouring roots between which a rational is put.
        let pairs =
            if below < above { [below.checked_sub(1), Some(below)] } else { [below.checked_sub(2), Some(below)] };
        for pair in pairs.into_iter().flatten().filter_map(|first| roots.get(first..first + 2)) {
            let separator = Real::rational_between(Some(&pair[0]), Some(&pair[1]), self.budget)?;
            self.ensure_sign(&(&Poly::var(var) - &Poly::constant(separator)))?;
        }
        Ok(())
    }

    /// Ensures that the variable stays in the same position relative to the roots of the bounding polynomial `end`.
    fn ensure_beside(&mut self, end: &Prim, line: &mut Line) -> Limited<()> {
        let var = line.var;
        let sign = self.sign(end)?;
        self.push(end.clone(), Signs::of(sign));
        if end.vars().len() == 1 {
            let roots = line.sections(end, self.point, self.budget)?.roots.clone();
            return self.ensure_among_roots(&roots, var);
        }
        if let [_, _, leading] = &end.coefficients_in(var)[..]
            && sign * self.sign(leading)? < 0
        {
            return Ok(());
        }
        derivatives(end, var).try_for_each(|derivative| self.ensure_sign(&derivative).map(drop))
    }

    /// Ensures that the variables have exactly their values at the point.
    fn ensure_point(&mut self, vars: &[Var]) {
        let reals = vars.iter().map(|&var| (var, self.point[&var].clone())).collect();
        let model = Model { reals, ..Model::default() };
        for atom in Formula::all(vars.iter().map(|&var| model.isolate(var))).atoms() {
            self.push(atom.poly.clone(), atom.signs);
        }
    }

    /// Adds conditions that describe a cell around the point on which the irreducible `polys` are valuation-invariant.
    /// `order` has their variables in lifting order. The conditions describe only the projection of the cell onto the
    /// first `kept` variables.
    pub fn ensure_cell(
        &mut self,
        mut polys: FxHashSet<Prim>,
        order: &[Var],
        kept: usize,
        projection: &mut Projection,
    ) -> Limited<()> {
        let (point, budget) = (self.point, self.budget);
        for (level, &var) in order.iter().enumerate().rev() {
            if !polys.iter().any(|poly| poly.has(var)) {
                continue;
            }
            let mut line = Line::new(order[..=level].to_vec());
            let interval = loop {
                let known = polys.len();
                let interval =
                    line.interval(Characterisation { polys: polys.clone(), bools: vec![] }, point, budget)?;
                for end in ends(&interval).iter().filter(|end| level < kept && needs_derivatives(end, var)) {
                    for derivative in derivatives(end, var) {
                        polys.extend(projection.factors(&derivative, budget)?);
                    }
                }
                if polys.len() == known {
                    break interval;
                }
            };
            for end in ends(&interval).iter().filter(|_| level < kept) {
                // Sign conditions cannot describe the sections of a nullified polynomial, so the cell is the point.
                if line.sections(end, point, budget)?.is_nullified {
                    self.ensure_point(&order[..=level]);
                    return Ok(());
                }
                self.ensure_beside(end, &mut line)?;
            }
            polys = line.project(&[interval], projection, point, budget)?.polys;
        }
        Ok(())
    }
}
