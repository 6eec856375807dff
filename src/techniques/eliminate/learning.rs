//! Constructs a short solution formula by counterexample-guided learning. The minimiser fits a formula to the sign
//! vectors of the sample points seen so far. A sweep (a cylindrical covering of the free variables) then finds points
//! at which that formula is wrong, and the loop ends when there is none.
//!
//! Only the polynomials that a proposed formula uses have to be projected. So any polynomial can be offered as a column
//! of the table at little cost.

use super::tuning::*;
use crate::algebra::{Point, Poly, Real, Var, discriminant, resultant, roots_at, sign_at};
use crate::budget::{Budget, Limited, Stop};
use crate::cad::{Region, Sample};
use crate::formula::{Formula, Model, Prim};
use crate::tables::{QUICK, Row, THOROUGH, Table};
use crate::techniques::Context;
use rustc_hash::FxHashMap;

fn factors(poly: Poly, budget: &Budget) -> Vec<Prim> {
    if poly.is_constant() {
        vec![]
    } else {
        Prim::new(poly).0.factors(budget).into_iter().map(|(own, _)| own).collect()
    }
}

/// For a univariate polynomial, one linear polynomial between each two consecutive real roots.
fn between_roots(poly: &Prim, budget: &Budget) -> Limited<Vec<Prim>> {
    let &[var] = poly.vars() else { return Ok(vec![]) };
    let roots = roots_at(poly, var, &Point::default(), budget)?.unwrap_or_default();
    let cut = |pair: &[Real]| {
        let value = Real::rational_between(Some(&pair[0]), Some(&pair[1]), budget)?;
        Ok(Prim::new(&Poly::var(var) - &Poly::constant(value)).0)
    };
    roots.windows(2).map(cut).collect()
}

/// The factors of the derivatives of all orders in each variable. By Thom's lemma, their signs distinguish the roots.
fn derivatives(poly: &Prim, budget: &Budget) -> Vec<Prim> {
    let in_var = |var: Var| {
        let next = move |poly: &Poly| Some(poly.derivative(var)).filter(|slope| !slope.is_constant());
        std::iter::successors(next(poly), next)
    };
    poly.vars().iter().flat_map(|&var| in_var(var)).flat_map(|slope| factors(slope, budget)).collect()
}

/// The factors of the discriminants and resultants in every variable. Their zeros pass through the points where the
/// boundary of a region turns or has a corner.
fn projections(polys: &[Prim], budget: &Budget) -> Limited<Vec<Prim>> {
    let mut found = vec![];
    for (at, poly) in polys.iter().enumerate() {
        for &var in poly.vars() {
            let degree = poly.degree_in(var);
            if degree > 1 && (2 * degree - 2) * poly.degree() <= MAX_PROJECTED_DEGREE {
                found.extend(factors(discriminant(poly, var, budget)?, budget));
            }
            for other in polys[..at].iter().filter(|other| other.has(var)) {
                if poly.degree() * other.degree() <= MAX_PROJECTED_DEGREE {
                    found.extend(factors(resultant(poly, other, var, budget)?, budget));
                }
            }
        }
    }
    Ok(found)
}

pub struct Learner<'a> {
    region: Region,
    table: Table,
    /// The point of each row.
    points: Vec<Point>,
    /// The samples with irrational coordinates. Signs are costly to compute there, so such a sample gets a row only
    /// after a formula has failed at it.
    reserve: Vec<Sample>,
    context: &'a Context,
}

impl<'a> Learner<'a> {
    /// `hints` are polynomials in the region's variables that may be useful in a formula.
    pub fn new(mut region: Region, hints: Vec<Prim>, context: &'a Context) -> Limited<Learner<'a>> {
        let is_rational = |sample: &Sample| sample.0.values().all(|value| value.as_rational().is_some());
        let (rational, reserve): (Vec<Sample>, _) =
            std::mem::take(&mut region.samples).into_iter().partition(is_rational);
        let bounds = region.bounds();
        let table = Table { columns: vec![], rows: vec![] };
        let mut learner = Learner { region, table, points: vec![], reserve, context };
        for poly in &bounds {
            learner.add_columns(between_roots(poly, &context.budget)?)?;
        }
        learner.add_columns(bounds.into_iter().chain(hints))?;
        rational.into_iter().try_for_each(|sample| learner.add_row(sample))?;
        Ok(learner)
    }

    fn sign(&self, poly: &Prim, point: &Point) -> Limited<i8> {
        self.context.budget.check()?;
        Ok(sign_at(poly, point, &self.context.budget)? as i8)
    }

    fn add_columns(&mut self, polys: impl IntoIterator<Item = Prim>) -> Limited<()> {
        for poly in polys {
            if !self.table.columns.contains(&poly) {
                let signs = self.points.iter().map(|point| self.sign(&poly, point)).collect::<Limited<Row>>()?;
                self.table.rows.iter_mut().zip(signs).for_each(|((row, _), sign)| row.push(sign));
                self.table.columns.push(poly);
            }
        }
        Ok(())
    }

    fn add_row(&mut self, (point, truth): Sample) -> Limited<()> {
        let row = self.table.columns.iter().map(|poly| self.sign(poly, &point)).collect::<Limited<Row>>()?;
        self.table.rows.push((row, truth));
        self.points.push(point);
        Ok(())
    }

    /// Finds a true and a false point that have the same sign vector.
    fn clash(&self) -> Option<[&Point; 2]> {
        let mut seen: FxHashMap<&Row, usize> = FxHashMap::default();
        self.table.rows.iter().enumerate().find_map(|(at, (row, truth))| {
            let first = *seen.entry(row).or_insert(at);
            (self.table.rows[first].1 != *truth).then(|| [&self.points[first], &self.points[at]])
        })
    }

    /// The simplest few candidates whose signs differ at the two points.
    fn separating(&self, mut candidates: Vec<Prim>, [a, b]: [&Point; 2]) -> Limited<Vec<Prim>> {
        candidates.sort_by_key(|poly| (poly.degree(), poly.size()));
        let mut found = vec![];
        for poly in candidates {
            if found.len() < SEPARATORS && !found.contains(&poly) && self.sign(&poly, a)? != self.sign(&poly, b)? {
                found.push(poly);
            }
        }
        Ok(found)
    }

    /// Adds columns until no true row has the same sign vector as a false row.
    fn separate(&mut self) -> Limited<()> {
        let budget = &self.context.budget;
        while let Some(pair) = self.clash() {
            let columns = &self.table.columns;
            let mut found =
                self.separating(columns.iter().flat_map(|poly| derivatives(poly, budget)).collect(), pair)?;
            if found.is_empty() {
                found = self.separating(projections(columns, budget)?, pair)?;
            }
            if found.is_empty() {
                return Err(Stop::Incomplete);
            }
            self.add_columns(found)?;
        }
        Ok(())
    }

    /// Returns some points at which the formula is wrong. If it returns none, the formula defines the region exactly.
    fn mistakes(&mut self, formula: &Formula) -> Limited<Vec<Sample>> {
        let budget = &self.context.budget;
        let mut found = vec![];
        let mut at = 0;
        while at < self.reserve.len() && found.len() < MISTAKES {
            let (point, truth) = &self.reserve[at];
            if (Model { reals: point.clone(), ..Model::default() }).satisfies(formula, budget)? == *truth {
                at += 1;
            } else {
                found.push(self.reserve.swap_remove(at));
            }
        }
        if found.is_empty() { self.region.mistakes(formula, MISTAKES, budget) } else { Ok(found) }
    }

    /// Returns a formula that defines the region and has fewer than `limit` atoms, or `Incomplete` if it finds none.
    pub fn learn(&mut self, limit: u64) -> Limited<Formula> {
        loop {
            self.separate()?;
            let mut formula = self.table.formula(QUICK, self.context.seed, &self.context.budget)?;
            if formula.size() >= limit {
                formula = self.table.formula(THOROUGH, self.context.seed, &self.context.budget)?;
            }
            if formula.size() >= limit {
                return Err(Stop::Incomplete);
            }
            let mistakes = self.mistakes(&formula)?;
            if mistakes.is_empty() {
                return Ok(formula);
            }
            mistakes.into_iter().try_for_each(|sample| self.add_row(sample))?;
        }
    }

    /// Adds columns for polynomials that might replace several atoms of the formula.
    fn widen(&mut self, formula: &Formula) -> Limited<()> {
        let budget = &self.context.budget;
        let polys = formula.polys();
        let mut more = projections(&polys, budget)?;
        more.extend(polys.iter().flat_map(|poly| derivatives(poly, budget)));
        for (at, &var) in self.region.order.iter().enumerate() {
            more.extend(self.region.order[..at].iter().map(|&other| Prim::new(&Poly::var(var) - &Poly::var(other)).0));
        }
        // A shorter formula is no gain if its atoms are longer.
        let longest = polys.iter().map(|poly| poly.size()).max().unwrap_or(0).max(2);
        more.retain(|poly| poly.size() <= longest && poly.degree() <= formula.degree());
        more.sort_by_key(|poly| (poly.degree(), poly.size()));
        more.dedup();
        self.add_columns(more.into_iter().take(MAX_MORE_COLUMNS))
    }

    /// Given a formula that defines the region, learns shorter ones for as long as that succeeds, and returns the last.
    pub fn shortest(&mut self, mut best: Formula) -> Formula {
        while let Ok(shorter) = self.widen(&best).and_then(|()| self.learn(best.size())) {
            best = shorter;
        }
        best
    }
}
