//! The one cell around a point, as sign conditions (after Nalbach and others, "Levelwise construction of a single
//! cylindrical algebraic cell").
//!
//! A cell's ends are roots, and an atom can name no root. But by Thom's lemma, the signs of a polynomial and of all its
//! derivatives mark out an interval. So the derivatives of an end join the polynomials whose signs the cell keeps.

use super::conditions::Conditions;
use super::line::{CellInterval, Line, Reason};
use super::projection::Projection;
use crate::algebra::{Poly, Real, Var};
use crate::budget::Limited;
use crate::formula::{Formula, Model, Prim, Signs};
use rustc_hash::FxHashSet;

/// The derivatives in the variable that are not free of it.
fn derivatives(poly: &Prim, var: Var) -> impl Iterator<Item = Poly> {
    let all = std::iter::successors(Some(poly.derivative(var)), move |last| Some(last.derivative(var)));
    all.take(poly.degree_in(var) as usize - 1)
}

fn ends(interval: &CellInterval) -> Vec<Prim> {
    let mut ends: Vec<Prim> = [&interval.low, &interval.high].into_iter().flatten().map(|end| end.1.clone()).collect();
    ends.dedup();
    ends
}

/// The roots of a parabola are told apart by its vertex, and those in one variable by rationals.
fn needs_derivatives(end: &Prim, var: Var) -> bool {
    end.degree_in(var) > 2 && end.vars().len() > 1
}

impl Conditions<'_> {
    /// Keeps the variable among the same roots of an irreducible polynomial in it alone. Its sign changes at each, so
    /// it is enough to stay clear of the next piece of the line that has the same sign.
    fn keep_among_roots(&mut self, roots: &[Real], var: Var) -> Limited<()> {
        let value = &self.point[&var];
        let sides = roots.iter().map(|root| root.compare(value, self.budget)).collect::<Limited<Vec<_>>>()?;
        let below = sides.partition_point(|side| side.is_lt());
        let above = sides.partition_point(|side| side.is_le());
        // The pairs of neighbouring roots between which a rational is put.
        let pairs =
            if below < above { [below.checked_sub(1), Some(below)] } else { [below.checked_sub(2), Some(below)] };
        for pair in pairs.into_iter().flatten().filter_map(|first| roots.get(first..first + 2)) {
            let separator = Real::rational_between(Some(&pair[0]), Some(&pair[1]), self.budget)?;
            self.fix(&(&Poly::var(var) - &Poly::constant(separator)))?;
        }
        Ok(())
    }

    /// Keeps the variable on its side of an end of its interval.
    fn keep_beside(&mut self, end: &Prim, line: &mut Line) -> Limited<()> {
        let var = line.var;
        let sign = self.sign(end)?;
        self.push(end.clone(), Signs::of(sign));
        if end.vars().len() == 1 {
            let roots = line.sections(end, self.point, self.budget)?.roots.clone();
            return self.keep_among_roots(&roots, var);
        }
        if let [_, _, leading] = &end.coefficients_in(var)[..]
            && sign * self.sign(leading)? < 0
        {
            return Ok(());
        }
        derivatives(end, var).try_for_each(|derivative| self.fix(&derivative).map(drop))
    }

    fn pin(&mut self, vars: &[Var]) {
        let reals = vars.iter().map(|&var| (var, self.point[&var].clone())).collect();
        let model = Model { reals, ..Model::default() };
        for atom in Formula::all(vars.iter().map(|&var| model.isolate(var))).atoms() {
            self.push(atom.poly.clone(), atom.signs);
        }
    }

    /// Keeps the point in a cell on which the irreducible polynomials keep their valuations. `order` has their
    /// variables as they are lifted, and the conditions are on the first `kept` of them: on that cell's shadow.
    pub fn keep_cell(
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
                let interval = line.interval(Reason { polys: polys.clone(), bools: vec![] }, point, budget)?;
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
                // No sign tells where the valuation of a nullified polynomial changes. The point itself is a cell.
                if line.sections(end, point, budget)?.is_nullified {
                    self.pin(&order[..=level]);
                    return Ok(());
                }
                self.keep_beside(end, &mut line)?;
            }
            polys = line.project(&[interval], projection, point, budget)?.polys;
        }
        Ok(())
    }
}
