//! Short formulas from truth tables ("Short formulas for CGS-QE", section 4).
//!
//! The columns are polynomials, and the sign vectors that are not listed are the don't-cares.

mod minimiser;

pub use minimiser::{Cube, Objective, Row, factored, minimise};

use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Mode, NodeKind, Prim};
use crate::work::{self, Cost};
use rustc_hash::FxHashMap;

/// How hard the minimiser tries: rounds of dropping and expanding for a result, and for a table that will get more rows.
pub const THOROUGH: usize = 40;
pub const QUICK: usize = 6;
/// The nodes of exhaustive search for each round. It ends within that many on the small tables, where it matters.
const NODES_PER_ROUND: usize = 10;

pub type Factors = FxHashMap<Prim, Vec<(Prim, u32)>>;

/// Sign vectors of the columns, each with a truth value.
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
        work::charge(Cost::Link, 1);
        match formula.kind() {
            NodeKind::Atom(atom) => atom.signs.contains(row[self.places[&atom.poly]].into()),
            NodeKind::Join(Mode::All, parts) => parts.iter().all(|part| self.holds(part, row)),
            NodeKind::Join(Mode::Any, parts) => parts.iter().any(|part| self.holds(part, row)),
            _ => formula.as_const() == Some(true),
        }
    }

    /// The shorter of a disjunctive and a conjunctive form.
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

    /// Minimises the compound parts of a junction again, on the rows that its atoms leave open.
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
    /// Adds a column for each product of columns that the formula has, since it may stand for several atoms.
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

    /// A short formula with these truth values, after so many rounds of the minimiser.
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
