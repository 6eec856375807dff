//! Divides the space of the parameters into cases, each with a polynomial condition and one description.

use super::description::{Describer, Description};
use super::tree::Fibre;
use crate::algebra::Rat;
use crate::budget::{Limited, Stop};
use crate::cad::{Cell, separators};
use crate::formula::Formula;
use crate::tables::{THOROUGH, Table};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

/// The cells of the parameters in lexicographic order, with the fibre above each.
#[derive(Default)]
struct ParameterCells<'a> {
    cells: Vec<Cell>,
    fibres: Vec<&'a Fibre>,
}

impl<'a> ParameterCells<'a> {
    /// `current` has the path and the signs of the levels below the fibre. `width` is the number of all signs.
    fn collect(&mut self, fibre: &'a Fibre, current: &mut Cell, parameters: usize, width: usize) {
        if current.path.len() == parameters || fibre.cells.is_empty() {
            let mut cell = Cell { path: current.path.clone(), signs: current.signs.clone(), truth: false };
            // An excluded cell was not lifted. It takes the missing signs of its neighbour, so that it shows no change.
            debug_assert!(cell.path.len() == parameters || fibre.is_excluded());
            cell.path.resize(parameters, (0, Rat::ZERO.into()));
            let neighbour = |column: usize| self.cells.last().map_or(0, |last| last.signs[column]);
            cell.signs.extend((current.signs.len()..width).map(neighbour));
            self.cells.push(cell);
            self.fibres.push(fibre);
            return;
        }
        for (position, cell) in fibre.cells.iter().enumerate() {
            current.path.push((position, cell.sample.clone()));
            current.signs.extend(&cell.signs);
            self.collect(&cell.above, current, parameters, width);
            current.signs.truncate(current.signs.len() - cell.signs.len());
            current.path.pop();
        }
    }

    fn codimension(&self, at: usize) -> usize {
        self.cells[at].path.iter().filter(|(position, _)| position % 2 == 1).count()
    }
}

/// A description, and for each cell whether the condition of its case must hold there, if that matters.
type Case = (Description, Vec<Option<bool>>);

/// Covers the occupied cells greedily with their own descriptions. The cases of the highest dimension come first.
fn cover(space: &ParameterCells, parameters: usize, describer: &mut Describer) -> Limited<Vec<Case>> {
    let mut open: Vec<usize> = (0..space.cells.len()).filter(|&at| space.fibres[at].is_occupied()).collect();
    // Positive values of the parameters come before negative ones.
    open.sort_by_key(|&at| (space.codimension(at), Reverse(at)));
    let mut seen = FxHashSet::default();
    let mut proposals: Vec<(Description, FxHashSet<usize>)> = vec![];
    for &at in &open {
        describer.budget.check()?;
        let own = describer.describe(space.fibres[at], parameters)?;
        if seen.insert(own.clone()) {
            let fitted = open.iter().copied().filter(|&other| own.fits(space.fibres[other])).collect();
            proposals.push((own, fitted));
        }
    }
    let mut cases = vec![];
    while let Some(&first) = open.first().filter(|_| describer.missing.is_empty()) {
        describer.budget.check()?;
        let gain = |fitted: &FxHashSet<usize>| open.iter().filter(|at| fitted.contains(at)).count();
        let usable = proposals.iter().filter(|(_, fitted)| fitted.contains(&first));
        let best = usable.min_by_key(|(_, fitted)| Reverse(gain(fitted)));
        let (description, fitted) = best.ok_or(Stop::Incomplete)?;
        // Cases may overlap where both descriptions are right.
        let is_wrong = |at: usize| !space.fibres[at].is_excluded() && !fitted.contains(&at);
        let mut truths: Vec<Option<bool>> = (0..space.cells.len()).map(|at| is_wrong(at).then_some(false)).collect();
        open.extract_if(.., |at| fitted.contains(at)).for_each(|at| truths[at] = Some(true));
        cases.push((description.clone(), truths));
    }
    Ok(cases)
}

/// The cases for a tree whose first levels are those of the parameters, and are fully lifted. If the signs of the
/// polynomials do not tell the cases apart, the describer is told which polynomials are missing.
pub fn cases(
    tree: &Fibre,
    parameters: usize,
    describer: &mut Describer,
    seed: u64,
) -> Limited<Vec<(Formula, Description)>> {
    let (decomposition, budget) = (describer.decomposition, describer.budget);
    let columns = decomposition.levels[..parameters].concat();
    let mut space = ParameterCells::default();
    space.collect(tree, &mut Cell { path: vec![], signs: vec![], truth: false }, parameters, columns.len());
    let cases = cover(&space, parameters, describer)?;
    for (_, truths) in &cases {
        describer.missing.extend(separators(decomposition, &space.cells, &|at| truths[at], budget)?);
    }
    if !describer.missing.is_empty() {
        return Ok(vec![]);
    }
    let with_condition = |(description, truths): Case| {
        let rows = space.cells.iter().zip(truths).filter_map(|(cell, truth)| Some((cell.signs.clone(), truth?)));
        let table = Table { columns: columns.clone(), rows: rows.collect() };
        Ok((table.formula(THOROUGH, seed, budget)?, description))
    };
    cases.into_iter().map(with_condition).collect()
}
