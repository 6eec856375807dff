//! Colour refinement (the one-dimensional Weisfeiler-Leman algorithm) on the graph of a formula. It gives variables and
//! subformulas fingerprints that depend neither on names nor on the order of operands.
//!
//! A permutation of the variables that maps the formula to itself preserves every colour. The converse does not hold,
//! so equal colours only suggest a symmetry.

use super::{Formula, NodeKind};
use crate::algebra::Var;
use crate::budget::work::{self, Cost};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

pub type Colours = FxHashMap<Var, u64>;

/// Combines two hash values. The order of the arguments matters.
pub fn mix(a: u64, b: u64) -> u64 {
    let x = (a.rotate_left(23) ^ b).wrapping_add(a).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (x ^ (x >> 31)).wrapping_mul(0xD6E8_FEB8_6659_FD93).rotate_left(29) ^ 1
}

/// The nodes of a formula, with children before their parents. Each node has the positions of its operands.
pub struct FormulaGraph {
    nodes: Vec<(Formula, Vec<usize>)>,
    /// The number of terms and edges, which is the cost of one round of refinement.
    pub weight: usize,
}

impl FormulaGraph {
    pub fn of(formula: &Formula) -> FormulaGraph {
        let operands = |node: &Formula| match node.kind() {
            NodeKind::Join(mode, _) => node.operands(*mode),
            _ => node.children().to_vec(),
        };
        let (mut shape, mut places) =
            (FormulaGraph { nodes: vec![], weight: 0 }, FxHashMap::<Formula, usize>::default());
        let mut stack = vec![(formula.clone(), None::<Vec<Formula>>)];
        while let Some((node, parts)) = stack.pop() {
            match parts {
                _ if places.contains_key(&node) => {}
                None => {
                    let parts = operands(&node);
                    stack.push((node, Some(parts.clone())));
                    stack.extend(parts.into_iter().map(|part| (part, None)));
                }
                Some(parts) => {
                    shape.weight += parts.len() + node.as_atom().map_or(1, |atom| atom.poly.size());
                    places.insert(node.clone(), shape.nodes.len());
                    shape.nodes.push((node, parts.iter().map(|part| places[part]).collect()));
                }
            }
        }
        shape
    }

    /// If the node is an atom, calls `visit` with the fingerprints of its terms and of the whole atom. It does so once
    /// for `p` and once for `-p`, because which of the two is stored depends on the order of the variables.
    fn orientations(node: &Formula, colours: &Colours, mut visit: impl FnMut(&[u64], u64)) {
        let Some(atom) = node.as_atom() else { return };
        let colour = |var| colours.get(var).copied().unwrap_or(0);
        let unsigned = atom.poly.terms().iter().map(|(mono, coefficient)| {
            let powers =
                mono.powers().iter().fold(0u64, |sum, (var, e)| sum.wrapping_add(mix(colour(var), (*e).into())));
            (mix(powers, FxBuildHasher.hash_one(coefficient.abs())), coefficient.sign())
        });
        let unsigned: smallvec::SmallVec<[_; 16]> = unsigned.collect();
        for side in [1, -1] {
            let terms: smallvec::SmallVec<[u64; 16]> =
                unsigned.iter().map(|&(t, s)| mix(t, (s * side + 1) as u64)).collect();
            let sum = terms.iter().fold(0u64, |sum, term| sum.wrapping_add(*term));
            visit(&terms, mix(sum, FxBuildHasher.hash_one(atom.signs.times(side))));
        }
    }

    /// The fingerprint of each node, given the colours of the variables.
    fn fingerprints(&self, colours: &Colours) -> Vec<u64> {
        work::charge(Cost::Colour, self.weight);
        let mut fingerprints: Vec<u64> = Vec::with_capacity(self.nodes.len());
        for (node, parts) in &self.nodes {
            let mut sum = parts.iter().fold(0u64, |sum, &part| sum.wrapping_add(fingerprints[part]));
            FormulaGraph::orientations(node, colours, |_, fingerprint| sum = sum.wrapping_add(fingerprint));
            let tag = match node.kind() {
                NodeKind::Bool(var, value) => mix(colours.get(var).copied().unwrap_or(0), (*value).into()),
                NodeKind::Join(mode, _) => 1 + u64::from(mode.unit()),
                NodeKind::Bind(mode, ..) => 3 + u64::from(mode.unit()),
                _ => 0,
            };
            fingerprints.push(mix(sum, tag));
        }
        fingerprints
    }

    /// Refines the colours by the contexts in which each variable occurs, until no colour class splits or `rounds`
    /// rounds are done.
    pub fn refine(&self, mut colours: Colours, rounds: usize) -> Colours {
        let mut classes = 0;
        for _ in 0..rounds {
            let (fingerprints, mut above) = (self.fingerprints(&colours), vec![0u64; self.nodes.len()]);
            let mut next = colours.clone();
            let mut note = |var: Var, fingerprint: u64| {
                let colour = next.entry(var).or_insert(0);
                *colour = colour.wrapping_add(fingerprint);
            };
            for (at, (node, parts)) in self.nodes.iter().enumerate().rev() {
                let place = mix(above[at], fingerprints[at]);
                parts.iter().for_each(|&part| above[part] = above[part].wrapping_add(place));
                match node.kind() {
                    NodeKind::Bool(var, _) => note(*var, place),
                    NodeKind::Bind(_, vars, _) => vars.iter().for_each(|&var| note(var, place)),
                    NodeKind::Atom(atom) => FormulaGraph::orientations(node, &colours, |terms, fingerprint| {
                        for ((mono, _), term) in atom.poly.terms().iter().zip(terms) {
                            let context = mix(mix(place, fingerprint), *term);
                            mono.powers().iter().for_each(|&(var, exponent)| note(var, mix(context, exponent.into())));
                        }
                    }),
                    _ => {}
                }
            }
            colours = next;
            let count = colours.values().collect::<FxHashSet<_>>().len();
            if std::mem::replace(&mut classes, count) == count || count == colours.len() {
                break;
            }
        }
        colours
    }

    /// The formula with the operands of each conjunction and disjunction sorted by their fingerprints.
    pub fn sorted(&self, colours: &Colours) -> Formula {
        self.sorted_by(&self.fingerprints(colours))
    }

    /// The formula with the operands of each conjunction and disjunction sorted by the least rank among their leaves.
    pub fn sorted_by_leaves(&self, rank: impl Fn(&Formula) -> u64) -> Formula {
        let mut ranks: Vec<u64> = Vec::with_capacity(self.nodes.len());
        for (node, parts) in &self.nodes {
            ranks.push(parts.iter().map(|&part| ranks[part]).min().unwrap_or_else(|| rank(node)));
        }
        self.sorted_by(&ranks)
    }

    fn sorted_by(&self, keys: &[u64]) -> Formula {
        let mut built: Vec<Formula> = Vec::with_capacity(self.nodes.len());
        for (node, parts) in &self.nodes {
            let mut parts = parts.clone();
            parts.sort_by_key(|&part| keys[part]);
            built.push(match node.kind() {
                NodeKind::Join(mode, _) => Formula::join(*mode, parts.iter().map(|&part| built[part].clone())),
                NodeKind::Bind(mode, vars, _) => Formula::bind(*mode, vars.clone(), built[parts[0]].clone()),
                _ => node.clone(),
            });
        }
        built.swap_remove(self.nodes.len() - 1)
    }
}
