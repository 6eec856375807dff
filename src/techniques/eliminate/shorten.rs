//! Short formulas from truth tables ("Short formulas for CGS-QE", section 4).
//!
//! The columns are polynomials, and the sign vectors that no point has are the don't-cares. A decomposition into cells
//! finds all of those; with many variables, the simplifier finds some.

use super::Eliminator;
use super::minimiser::{Objective, Row, factored, minimise};
use super::tuning::*;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::cells::{Cell, Decomposition};
use crate::formula::{Formula, Kind, Prim, Signs, groups};
use crate::techniques::Context;
use crate::work::Work;
use rustc_hash::FxHashMap;

type Factors = FxHashMap<Prim, Vec<(Prim, u32)>>;

/// Sign vectors of the columns, each with a truth value.
struct Table {
    columns: Vec<Prim>,
    rows: Vec<(Row, bool)>,
}

impl Table {
    /// Adds a column for each product of columns that the formula has, since it may stand for several atoms.
    fn with_products(mut self, formula: &Formula, factors: &Factors) -> Table {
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

    /// The shorter of a disjunctive and a conjunctive form.
    fn formula(mut self, context: &Context) -> Limited<Formula> {
        self.rows.sort_unstable();
        self.rows.dedup();
        let [off, on] = [false, true].map(|truth| -> Vec<Row> {
            self.rows.iter().filter(|row| row.1 == truth).map(|row| row.0.clone()).collect()
        });
        let cost =
            |poly: &Prim| 100 + (poly.size() as u64 + 2 * u64::from(poly.degree()) + poly.bits() as u64 / 4).min(90);
        let literal_costs: Vec<u64> = self.columns.iter().map(cost).collect();
        let objective = Objective {
            literal_costs: &literal_costs,
            cube_cost: 1,
            rounds: MINIMISER_ROUNDS,
            nodes: MINIMISER_NODES,
            seed: context.seed,
        };
        let form = |on, off| -> Limited<Formula> {
            let cubes = minimise(on, off, &objective, &context.budget)?;
            Ok(factored(&cubes, &|column, signs| self.columns[column].is(signs)))
        };
        let disjunctive = form(&on, &off)?;
        let conjunctive = form(&off, &on).ok().filter(|negation| negation.size() < disjunctive.size());
        Ok(conjunctive.map_or(disjunctive, |negation| negation.negated()))
    }
}

/// `var - value`.
fn cut(var: Var, value: &Rat) -> Poly {
    &Poly::var(var) - &Poly::constant(value.clone())
}

/// The place and value of the simplest rational sample of the first variable in a run of cells.
fn simplest(cells: &[Cell]) -> Option<(usize, &Rat)> {
    let intervals = cells.iter().map(|cell| &cell.path[0]).filter(|(place, _)| place % 2 == 0);
    intervals.filter_map(|(place, x)| Some((*place, x.as_rational()?))).min_by_key(|(_, x)| (x.den(), x.num().abs()))
}

/// The table of a union of intervals: the polynomials of their ends, and a rational between irrational roots of those.
fn line_table(polys: &[Prim], var: Var, cells: &[Cell]) -> Table {
    let is_end = |around: &&[Cell]| around.iter().any(|cell| cell.truth != around[1].truth);
    let ends: Vec<&[Cell]> = cells.windows(3).step_by(2).filter(is_end).collect();
    let kept: Vec<usize> = (0..polys.len()).filter(|&at| ends.iter().any(|end| end[1].signs[at] == 0)).collect();
    let roots: Vec<usize> =
        (0..cells.len()).filter(|&place| kept.iter().any(|&at| cells[place].signs[at] == 0)).collect();
    let is_linear = |&place: &usize| kept.iter().any(|&at| cells[place].signs[at] == 0 && polys[at].degree() == 1);
    let gaps = roots.windows(2).filter(|pair| !pair.iter().any(is_linear));
    let cuts: Vec<(usize, &Rat)> = gaps.filter_map(|pair| simplest(&cells[pair[0]..pair[1]])).collect();
    let mut rows = vec![];
    for (place, cell) in cells.iter().enumerate() {
        for side in -1..=1 {
            let beside = cuts.iter().map(|cut| if place == cut.0 { side } else { place.cmp(&cut.0) as i8 });
            rows.push((kept.iter().map(|&at| cell.signs[at]).chain(beside).collect(), cell.truth));
        }
    }
    let columns = kept.iter().map(|&at| polys[at].clone());
    Table { columns: columns.chain(cuts.iter().map(|(_, value)| Prim::new(cut(var, value)).0)).collect(), rows }
}

/// Polynomials that help to tell apart the true and false cells with equal signs: by Thom's lemma, derivatives do.
fn separators(decomposition: &Decomposition, cells: &[Cell], budget: &Budget) -> Limited<Vec<Poly>> {
    let (mut last, mut found): (FxHashMap<&Row, usize>, Vec<Poly>) = Default::default();
    for (at, cell) in cells.iter().enumerate() {
        let Some(other) = last.insert(&cell.signs, at).filter(|&other| cells[other].truth != cell.truth) else {
            continue;
        };
        budget.check()?;
        let differs = |&level: &usize| cell.path[level].0 != cells[other].path[level].0;
        let level = (0..cell.path.len()).find(differs).ok_or(Stop::Incomplete)?;
        let var = decomposition.order[level];
        let between = &cells[other..=at];
        if level == 0 {
            let is_inside = |inner: &Cell| ![cell.path[0].0, cells[other].path[0].0].contains(&inner.path[0].0);
            let start = between.iter().position(is_inside).unwrap_or(0);
            let end = between.iter().rposition(is_inside).unwrap_or(0);
            found.extend(simplest(&between[start..=end]).map(|(_, value)| cut(var, value)));
            continue;
        }
        let first: usize = decomposition.levels[..level].iter().map(Vec::len).sum();
        let crossed = decomposition.levels[level]
            .iter()
            .zip(first..)
            .filter(|(_, column)| between.iter().any(|inner| inner.signs[*column] != cell.signs[*column]));
        let derivatives = crossed.map(|(poly, _)| poly.derivative(var)).filter(|poly| poly.degree_in(var) > 0);
        found.extend(derivatives.min_by_key(|poly| (poly.degree_in(var), poly.size())));
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

/// An equivalent of any formula over real variables, without quantifiers, from its truth on each cell.
pub fn by_cells(formula: &Formula, eliminator: &Eliminator) -> Limited<Formula> {
    let budget = &eliminator.context.budget;
    let formula = formula.with_distinct_binders(&eliminator.context.symbols, budget)?;
    let mut decomposition = Decomposition::new(&formula, budget)?;
    for _ in 0..MAX_REFINEMENTS {
        let cells = decomposition.cells()?;
        if cells.iter().all(|cell| cell.truth == cells[0].truth) {
            return Ok(cells[0].truth.into());
        }
        let columns = decomposition.levels[..decomposition.free].concat();
        if decomposition.free == 1 {
            return line_table(&columns, decomposition.order[0], &cells).formula(&eliminator.context);
        }
        let separators = separators(&decomposition, &cells, budget)?;
        if separators.is_empty() {
            let table = Table { columns, rows: cells.into_iter().map(|cell| (cell.signs, cell.truth)).collect() };
            return table.with_products(&formula, &decomposition.factors).formula(&eliminator.context);
        }
        decomposition.refine(separators)?;
    }
    Err(Stop::Incomplete)
}

/// An equivalent of a formula without quantifiers, from the sign vectors that the simplifier does not refute.
fn by_signs(formula: &Formula, eliminator: &Eliminator) -> Limited<Formula> {
    let budget = &eliminator.context.budget;
    let polys = formula.polys();
    if polys.len() > 4 * MAX_TABLE_FACTORS || formula.vars().iter().any(|var| var.is_bool()) {
        return Err(Stop::Incomplete);
    }
    let factors: Factors = polys.iter().map(|poly| (poly.clone(), poly.factors(budget))).collect();
    let mut columns: Vec<Prim> = factors.values().flatten().map(|factor| factor.0.clone()).collect();
    columns.sort_by(|a, b| (a.size(), a.poly()).cmp(&(b.size(), b.poly())));
    columns.dedup();
    if columns.len() > MAX_TABLE_FACTORS {
        return Err(Stop::TooLarge);
    }
    let mut vectors: Vec<Row> = vec![vec![]];
    for _ in &columns {
        let longer = vectors.iter().flat_map(|row| (-1..=1).map(move |sign| [&row[..], &[sign]].concat()));
        let mut possible = vec![];
        for row in longer {
            budget.check()?;
            let atoms = columns.iter().zip(&row).map(|(poly, &sign)| poly.is(Signs::of(sign.into())));
            if eliminator.simplified(&Formula::all(atoms)).as_const() != Some(false) {
                possible.push(row);
            }
        }
        vectors = possible;
    }
    let mut rows = vec![];
    for row in vectors {
        let signs: FxHashMap<&Prim, i8> = columns.iter().zip(row.iter().copied()).collect();
        let value = formula.map_leaves(u64::MAX, budget, &mut |leaf| {
            let atom = leaf.as_atom().ok_or(Stop::Incomplete)?;
            let sign: i8 = factors[&atom.poly].iter().map(|(factor, power)| signs[factor].pow(*power)).product();
            Ok(atom.signs.contains(sign.into()).into())
        })?;
        rows.push((row, value.as_const().ok_or(Stop::Incomplete)?));
    }
    Table { columns, rows }.with_products(formula, &factors).formula(&eliminator.context)
}

/// An equivalent of a formula without quantifiers that is no longer. If there is no table of the whole within `work`,
/// its parts get less each.
pub fn shortened(formula: &Formula, work: Work, eliminator: &Eliminator) -> Formula {
    let vars = formula.vars().len();
    if formula.as_const().is_some() || eliminator.context.budget.check().is_err() || (formula.size() == 1 && vars > 1) {
        return formula.clone();
    }
    let whole =
        if vars <= MAX_TABLE_VARS { by_cells(formula, &eliminator.share(2, work)) } else { Err(Stop::TooLarge) };
    let weight = |formula: &Formula| (formula.size(), formula.degree());
    let whole = whole.or_else(|_| {
        let (Kind::Join(mode, _), true) = (formula.kind(), formula.size() <= MAX_SHORTENED) else {
            return Err(Stop::TooLarge);
        };
        let eliminator = eliminator.share(1, work);
        let operands = formula.operands(*mode);
        let apart = groups(&operands, |_| true, &eliminator.context.budget)?;
        let parts =
            if apart.len() > 1 { apart.into_iter().map(|g| Formula::join(*mode, g)).collect() } else { operands };
        let each = work / (2 * parts.iter().filter(|part| part.size() > 2).count().max(1) as u64);
        let short = |part: Formula, context: &Context| {
            if part.size() > 2 { deeper(|| shortened(&part, each, &eliminator.within(context))) } else { part }
        };
        let joined = eliminator.simplified(&Formula::join(*mode, eliminator.context.improve(parts, short)));
        Ok(by_signs(&joined, &eliminator).ok().filter(|table| table.size() < joined.size()).unwrap_or(joined))
    });
    whole.ok().filter(|whole| weight(whole) < weight(formula)).unwrap_or_else(|| formula.clone())
}
