//! Cube and conquer, with cubes that are split on demand.
//!
//! Each search of a group works on one cube. A search that has no cube takes half of the largest cube, which is split on
//! the formula that its owner finds most active. Refuted cubes reach all searches as clauses, so the answer `unsat`
//! comes from a search, and never from this bookkeeping.

use crate::scheduler::Discoveries;
use crate::search::SignedFormula;

/// The cube of a search, or `None` if it has none.
pub type Allotment = Option<Vec<SignedFormula>>;

/// Given the allotment of each search and what it exported in this round, returns the new allotments.
pub fn reallotted(searches: &[(&Allotment, &Discoveries)]) -> Vec<Allotment> {
    let is_refuted = |cube: &Vec<SignedFormula>| {
        let mut refuted = searches.iter().flat_map(|(_, discoveries)| &discoveries.refuted_cubes);
        refuted.any(|core| core.iter().all(|literal| cube.contains(literal)))
    };
    let mut cubes: Vec<Allotment> =
        searches.iter().map(|(cube, _)| cube.as_ref().filter(|cube| !is_refuted(cube)).cloned()).collect();
    let mut owners: Vec<usize> = (0..cubes.len()).filter(|&at| cubes[at].is_some()).collect();
    if owners.is_empty() {
        cubes.iter_mut().take(1).for_each(|first| *first = Some(vec![]));
        return cubes;
    }
    owners.sort_by_key(|&at| cubes[at].as_ref().map(Vec::len));
    for owner in owners {
        let Some(idle) = cubes.iter().position(Option::is_none) else { break };
        let (Some(cube), Some(split)) = (&mut cubes[owner], &searches[owner].1.split) else { continue };
        if cube.iter().all(|(formula, _)| formula != split) {
            let other_half = cube.iter().cloned().chain([(split.clone(), false)]).collect();
            cube.push((split.clone(), true));
            cubes[idle] = Some(other_half);
        }
    }
    cubes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Poly, Var};
    use crate::formula::{Formula, Signs};

    #[test]
    fn a_search_whose_cube_is_refuted_takes_half_of_the_largest_cube() {
        let [a, b, c] = [0, 1, 2].map(|at| Formula::sign(Poly::var(Var::real(at)), Signs::GT));
        let cube = |literals: &[(&Formula, bool)]| -> Vec<_> {
            literals.iter().map(|&(formula, truth)| (formula.clone(), truth)).collect()
        };
        let cubes = [&[(&a, true), (&b, true)][..], &[(&a, true), (&b, false)], &[(&a, false)]].map(cube).map(Some);
        let splitting = || Discoveries { split: Some(c.clone()), ..Discoveries::default() };
        let refuting = Discoveries { refuted_cubes: vec![cube(&[(&b, true)])], ..Discoveries::default() };
        let exported = [refuting, splitting(), splitting()];
        let halves = [false, true].map(|truth| Some(cube(&[(&a, false), (&c, truth)])));
        assert_eq!(
            reallotted(&cubes.iter().zip(&exported).collect::<Vec<_>>()),
            [halves[0].clone(), cubes[1].clone(), halves[1].clone()]
        );
    }
}
