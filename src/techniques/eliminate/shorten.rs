//! Solution formula construction: builds a truth table of sign vectors for a formula, and minimises it. The table comes
//! from one of three sources.
//!
//! - A full cylindrical algebraic decomposition (CAD) lists every sign vector that some point has.
//! - A sweep, which is a cylindrical covering of the free variables, lists only the sign vectors that matter.
//! - With many variables, all sign vectors are enumerated, and the simplifier rules out some that no point has.

use super::Eliminator;
use super::learning::Learner;
use super::tuning::*;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::work::Work;
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::cad::{Cell, Decomposition, Region, cut, separators, simplest};
use crate::formula::{Formula, NodeKind, Prim, Signs, Substitution, groups};
use crate::tables::{Factors, Row, THOROUGH, Table};
use crate::techniques::Context;
use rustc_hash::{FxHashMap, FxHashSet};

/// The table of a union of intervals. Its columns are the polynomials that vanish at the ends of the intervals, and
/// linear polynomials that separate their irrational roots.
fn line_table(polys: &[Prim], var: Var, cells: &[Cell]) -> Table {
    let is_end = |around: &&[Cell]| around.iter().any(|cell| cell.truth != around[1].truth);
    let ends: Vec<&[Cell]> = cells.windows(3).step_by(2).filter(is_end).collect();
    let kept: Vec<usize> = (0..polys.len()).filter(|&at| ends.iter().any(|end| end[1].signs[at] == 0)).collect();
    let roots: Vec<usize> =
        (0..cells.len()).filter(|&place| kept.iter().any(|&at| cells[place].signs[at] == 0)).collect();
    let is_linear = |&place: &usize| kept.iter().any(|&at| cells[place].signs[at] == 0 && polys[at].degree() == 1);
    let gaps = roots.windows(2).filter(|pair| !pair.iter().any(is_linear));
    let cuts: Vec<(usize, &Rat)> = gaps.filter_map(|pair| simplest(&cells[pair[0]..pair[1]])).collect();
    let mut rows: Vec<(Row, bool)> = vec![];
    for (place, cell) in cells.iter().enumerate() {
        for side in -1..=1 {
            let beside = cuts.iter().map(|cut| if place == cut.0 { side } else { place.cmp(&cut.0) as i8 });
            rows.push((kept.iter().map(|&at| cell.signs[at]).chain(beside).collect(), cell.truth));
        }
    }
    let columns = kept.iter().map(|&at| polys[at].clone());
    let mut columns: Vec<Prim> = columns.chain(cuts.iter().map(|(_, value)| Prim::new(cut(var, value)).0)).collect();
    // Two separators at `-c` and `c` can be replaced by one bound on the square of the variable.
    for (low, (_, value)) in cuts.iter().enumerate().filter(|(_, (_, value))| value.sign() < 0) {
        let Some(high) = cuts.iter().position(|(_, other)| **other == -*value) else { continue };
        let [low, high] = [low, high].map(|at| kept.len() + at);
        rows.iter_mut().for_each(|(row, _)| row.push(row[low] * row[high]));
        columns.push(Prim::new(columns[low].poly() * columns[high].poly()).0);
    }
    Table { columns, rows }
}

/// Eliminates all quantifiers by a full CAD, and returns an equivalent formula. The formula must have only real
/// variables.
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
            return line_table(&columns, decomposition.order[0], &cells).formula(
                THOROUGH,
                eliminator.context.seed,
                budget,
            );
        }
        let separators = separators(&decomposition, &cells, &|at| Some(cells[at].truth), budget)?;
        if separators.is_empty() {
            let table = Table { columns, rows: cells.into_iter().map(|cell| (cell.signs, cell.truth)).collect() };
            return table.with_products(&formula, &decomposition.factors).formula(
                THOROUGH,
                eliminator.context.seed,
                budget,
            );
        }
        decomposition.refine(separators)?;
    }
    Err(Stop::Incomplete)
}

/// Merges `(∀x. f(x)) ∧ (∀y. g(y))` into `∀x. f(x) ∧ g(x)`, and likewise `∃` over `∨`. A sweep treats sibling
/// quantifiers as nested, and would cover the inner variable again for each interval of the outer one. Nothing is
/// merged if a quantified subformula occurs twice, since it must keep its variables.
fn with_fewer_binders(formula: &Formula, budget: &Budget) -> Limited<Formula> {
    let nodes = || formula.nodes().flat_map(Formula::children).filter(|part| part.is_quantified());
    if nodes().count() > nodes().collect::<FxHashSet<_>>().len() {
        return Ok(formula.clone());
    }
    formula.transform(budget, &Formula::is_quantified, &mut |node| {
        let NodeKind::Join(mode, _) = *node.kind() else { return Ok(node.clone()) };
        let mut block: Vec<Var> = vec![];
        let mut bodies = vec![];
        let mut others = vec![];
        for part in node.operands(mode) {
            match part.kind() {
                NodeKind::Bind(own, vars, body) if *own == mode && vars.iter().all(|var| !var.is_bool()) => {
                    let reals = vars.iter().zip(&block).map(|(&old, &new)| (old, Poly::var(new))).collect();
                    bodies.push(Substitution { reals, ..Substitution::default() }.apply(body, budget)?);
                    block.extend(vars.iter().skip(block.len()));
                }
                _ => others.push(part),
            }
        }
        others.push(Formula::bind(mode, block, Formula::join(mode, bodies)));
        Ok(Formula::join(mode, others))
    })
}

/// The polynomials of the formula and their factors, as far as they have no variables other than `vars`.
fn hints(formula: &Formula, vars: &[Var], budget: &Budget) -> Vec<Prim> {
    let with_factors = |poly: Prim| poly.factors(budget).into_iter().map(|(factor, _)| factor).chain([poly]);
    let polys = formula.polys().into_iter().flat_map(with_factors);
    polys.filter(|poly| poly.vars().iter().all(|var| vars.contains(var))).collect()
}

/// Eliminates all quantifiers by a sweep, and returns an equivalent formula. The formula must have only real variables.
/// With several free variables, the search gives up unless it finds a result with fewer than `limit` atoms.
pub fn by_sweep(formula: &Formula, limit: u64, context: &Context) -> Limited<Formula> {
    let budget = &context.budget;
    let formula = with_fewer_binders(&formula.with_distinct_binders(&context.symbols, budget)?, budget)?;
    let region = Region::of(&formula, budget)?;
    if let Some(truth) = region.as_const() {
        return Ok(truth.into());
    }
    let &[var] = &region.order[..] else {
        let hints = hints(&formula, &region.order, budget);
        return Learner::new(region, hints, context)?.learn(limit);
    };
    let ends = Decomposition::new(&Formula::all(region.bounds().iter().map(|poly| poly.is(Signs::NE))), budget)?;
    let mut cells = ends.cells()?;
    for cell in &mut cells {
        cell.truth = region.contains(&[(var, cell.path[0].1.clone())].into_iter().collect(), budget)?;
    }
    line_table(&ends.levels[0], var, &cells).formula(THOROUGH, context.seed, budget)
}

/// The final minimisation of a quantifier-free result. It may introduce polynomials that no step of the elimination
/// produced.
pub fn shortest(formula: &Formula, eliminator: &Eliminator) -> Formula {
    let short = shortened(formula, FINAL_TABLE, eliminator);
    if short.size() < LEAST_LEARNT || !(2..=MAX_TABLE_VARS).contains(&short.vars().len()) {
        return short;
    }
    let context = &eliminator.share(1, FINAL_LEARNING).context;
    let learner = Region::of(&short, &context.budget).and_then(|region| {
        let hints = hints(&short, &region.order, &context.budget);
        Learner::new(region, hints, context)
    });
    learner.map_or_else(|_| short.clone(), |mut learner| learner.shortest(short.clone()))
}

/// Returns an equivalent of a quantifier-free formula, from the table of all sign vectors that the simplifier does not
/// refute.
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
    Table { columns, rows }.with_products(formula, &factors).formula(THOROUGH, eliminator.context.seed, budget)
}

/// Returns an equivalent of a quantifier-free formula that has no more atoms. If no table of the whole formula can be
/// built within `work`, its operands are shortened separately, with less work each.
pub fn shortened(formula: &Formula, work: Work, eliminator: &Eliminator) -> Formula {
    let vars = formula.vars().len();
    if formula.as_const().is_some() || eliminator.context.budget.check().is_err() || (formula.size() == 1 && vars > 1) {
        return formula.clone();
    }
    let whole = if vars <= MAX_TABLE_VARS {
        let by_sweep = |_| by_sweep(formula, formula.size(), &eliminator.share(2, work).context);
        by_cells(formula, &eliminator.share(FULL_SHARE, work.min(FULL_TABLE))).or_else(by_sweep)
    } else {
        Err(Stop::TooLarge)
    };
    let weight = |formula: &Formula| (formula.size(), formula.degree());
    let whole = whole.or_else(|_| {
        let (NodeKind::Join(mode, _), true) = (formula.kind(), formula.size() <= MAX_SHORTENED) else {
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
