//! The words for a symmetry under permutations of the variables.

use super::document::{Phrase, listed, phrase};
use crate::formula::Signs;
use crate::notation::Syntax;
use crate::proof::Symmetry;
use std::collections::BTreeSet;

/// The image of each row of a symmetry, as the index of a row.
type RowImages = Vec<usize>;

/// The items that can be reached from the first ones by repeated steps.
fn reachable<T: Copy + Ord>(mut open: Vec<T>, steps: impl Fn(T) -> Vec<T>) -> BTreeSet<T> {
    let mut seen = BTreeSet::new();
    while let Some(next) = open.pop() {
        if seen.insert(next) {
            open.extend(steps(next));
        }
    }
    seen
}

fn moved(images: &RowImages) -> Vec<usize> {
    (0..images.len()).filter(|&at| images[at] != at).collect()
}

/// Whether the generators are known to give every permutation of the orbit, and to move nothing else. That is so if
/// the transpositions among them and the conjugates of those transpositions connect the orbit.
fn is_symmetric(generators: &[RowImages], orbit: &BTreeSet<usize>) -> bool {
    let swaps = generators.iter().filter_map(|own| <[usize; 2]>::try_from(moved(own)).ok());
    let swaps = reachable(swaps.collect(), |pair| generators.iter().map(|own| pair.map(|at| own[at])).collect());
    let connected =
        reachable(vec![0], |at| swaps.iter().filter(|pair| pair.contains(&at)).flatten().copied().collect());
    connected == *orbit && generators.iter().flat_map(moved).all(|at| orbit.contains(&at))
}

/// What completes "The problem …", and the assumption that the pivot is the least of its orbit. `vars` has the name
/// of each row. The result is `None` if an image is not the variable of a row.
pub fn by_permutations(symmetry: &Symmetry, vars: &[Syntax]) -> Option<(Phrase, Phrase)> {
    let rows = &symmetry.rows;
    let generator = |column: usize| {
        rows.iter().map(|row| rows.iter().position(|own| Some(own.0) == row.2[column].as_var())).collect()
    };
    let mut generators: Vec<RowImages> = (0..rows.first()?.2.len()).map(generator).collect::<Option<_>>()?;
    let orbit = reachable(vec![0], |at| generators.iter().map(|own| own[at]).collect());
    generators.retain(|own| orbit.iter().any(|&at| own[at] != at));
    let sorted = |mut all: Vec<usize>| {
        all.sort_by_key(|&at| vars[at].to_string());
        all
    };
    let named = |all: &[usize]| listed(all.iter().map(|&at| vars[at].clone()));
    let invariance = if is_symmetric(&generators, &orbit) {
        phrase("is symmetric in @", [named(&sorted(orbit.iter().copied().collect()))])
    } else {
        let replacement = |(place, images): (usize, &RowImages)| {
            let before = sorted(moved(images));
            let after: Vec<usize> = before.iter().map(|&at| images[at]).collect();
            let start = if place == 0 { "does not change if" } else { ", or if" };
            phrase("@ we replace @ by @", [start.into(), named(&before), named(&after)]).0
        };
        Phrase(generators.iter().enumerate().flat_map(replacement).collect())
    };
    let bounds = orbit.iter().skip(1).map(|&at| Syntax::relation(vars[0].clone(), Signs::LE, vars[at].clone()));
    Some((invariance, listed(bounds)))
}
