//! Builds a short formula from a truth table over signs, by logic minimisation ("Short formulas for CGS-QE", section
//! 4).
//!
//! Each column of a table is a polynomial, and each row is a sign vector with a truth value. The sign vectors that are
//! not listed are don't-cares.

mod minimiser;

pub use minimiser::{Cube, Objective, Row, factored, minimise};

use crate::budget::work;
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, NodeKind, Prim};
use rustc_hash::FxHashMap;

/// The rounds of the minimiser for a final result.
pub const THOROUGH: usize = 40;
/// The rounds of the minimiser for a table that will still get more rows.
pub const QUICK: usize = 6;
/// The nodes that the exact search may visit for each round. That is enough to finish on small tables, where a minimal
/// result matters most.
const NODES_PER_ROUND: usize = 10;

/// The factors of each polynomial, with their multiplicities.
pub type Factors = FxHashMap<Prim, Vec<(Prim, u32)>>;

/// Sign vectors of the polynomials in `columns`, each with a truth value.
pub struct Table {
    pub columns: Vec<Prim>,
    pub rows: Vec<(Row, bool)>,
}

/// The search for a short formula over the columns of a table.
struct Shortener<'a> {
    columns: &'a [Prim],
    places: FxHashMap<&'a Prim, usize>,
    objective: Objective<'a>,
    budget: &'a Budget,
}

impl Shortener<'_> {
    fn holds(&self, formula: &Formula, row: &Row) -> bool {
        let in_row =
            |node: &Formula| node.as_atom().map(|atom| atom.signs.contains(row[self.places[&atom.poly]].into()));
        formula.evaluate(in_row) == Some(true)
    }

    /// Minimises the rows in both disjunctive and conjunctive normal form, and returns the shorter result.
    fn two_level(&self, rows: &[&(Row, bool)]) -> Limited<Formula> {
        let [off, on] = [false, true]
            .map(|truth| -> Vec<Row> { rows.iter().filter(|row| row.1 == truth).map(|row| row.0.clone()).collect() });
        let form = |on, off| -> Limited<Formula> {
            let cubes = minimise(on, off, &self.objective, self.budget)?;
            Ok(factored(&cubes, &|column, signs| self.columns[column].is(signs)))
        };
        let disjunctive = form(&on, &off)?;
        let conjunctive = form(&off, &on).ok().filter(|negation| negation.size() < disjunctive.size());
        Ok(conjunctive.map_or(disjunctive, |negation| negation.negated()))
    }

    /// Multi-level minimisation. The atoms at the top of a conjunction or disjunction decide some rows. Those rows are
    /// don't-cares for the other operands, which are therefore minimised again on the remaining rows.
    fn nested(&self, formula: Formula, rows: &[&(Row, bool)]) -> Formula {
        let NodeKind::Join(mode, _) = *formula.kind() else { return formula };
        let (atoms, compound): (Vec<Formula>, Vec<Formula>) =
            formula.operands(mode).into_iter().partition(|part| part.children().is_empty());
        let atoms = Formula::join(mode, atoms);
        let inner = Formula::join(mode, compound);
        let open: Vec<&(Row, bool)> =
            rows.iter().copied().filter(|row| self.holds(&atoms, &row.0) == mode.unit()).collect();
        if inner.size() <= 2 || open.len() == rows.len() {
            return formula;
        }
        let again = self.two_level(&open).ok().filter(|again| again.size() < inner.size());
        Formula::join(mode, [atoms, self.nested(again.unwrap_or(inner), &open)])
    }
}

impl Table {
    /// Adds a column for each polynomial of the formula that is a product of existing columns. One atom on a product
    /// can replace several atoms on its factors.
    pub fn with_products(mut self, formula: &Formula, factors: &Factors) -> Table {
        for poly in formula.polys() {
            let place = |(factor, power): &(Prim, u32)| Some((self.columns.iter().position(|c| c == factor)?, *power));
            let places: Option<Vec<(usize, u32)>> = factors[&poly].iter().map(place).collect();
            if let Some(places) = places.filter(|places| places.len() > 1) {
                for (row, _) in &mut self.rows {
                    row.push(places.iter().map(|&(at, power)| row[at].pow(power)).product());
                }
                self.columns.push(poly);
            }
        }
        self
    }

    /// Returns a short formula over the columns that has the listed truth value at every row. More `rounds` may give a
    /// shorter formula. The result is `Incomplete` if a sign vector is listed as both true and false.
    pub fn formula(&self, rounds: usize, seed: u64, budget: &Budget) -> Limited<Formula> {
        let mut rows: Vec<&(Row, bool)> = self.rows.iter().collect();
        rows.sort_unstable();
        rows.dedup();
        let cost =
            |poly: &Prim| 100 + (poly.size() as u64 + 2 * u64::from(poly.degree()) + poly.bits() as u64 / 4).min(90);
        let literal_costs: Vec<u64> = self.columns.iter().map(cost).collect();
        let nodes = NODES_PER_ROUND * rounds;
        let shortener = Shortener {
            columns: &self.columns,
            places: self.columns.iter().zip(0..).collect(),
            objective: Objective { literal_costs: &literal_costs, cube_cost: 1, rounds, nodes, seed },
            budget,
        };
        let formula = shortener.nested(shortener.two_level(&rows)?, &rows);
        debug_assert!(work::holds(|| rows.iter().all(|(row, truth)| shortener.holds(&formula, row) == *truth)));
        Ok(formula)
    }
}
