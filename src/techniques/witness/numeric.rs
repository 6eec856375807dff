//! A formula without quantifiers in floats. A Boolean variable is a real one that is true when positive.

use crate::algebra::{Rat, Var};
use crate::budget::deeper;
use crate::formula::{Formula, Kind, Mode, Signs};
use crate::work::{self, Cost};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub struct Term {
    pub coefficient: f64,
    pub powers: SmallVec<[(usize, i32); 4]>,
}

impl Term {
    /// The value without one variable's power.
    pub fn without(&self, skipped: usize, point: &[f64]) -> f64 {
        work::charge(Cost::Float, 1 + self.powers.len() / 2);
        let others = self.powers.iter().filter(|power| power.0 != skipped);
        others.fold(self.coefficient, |product, &(at, exponent)| {
            product * if exponent == 1 { point[at] } else { point[at].powi(exponent) }
        })
    }
}

/// An atom or literal, scaled so that its largest coefficient is 1.
pub struct Leaf {
    pub terms: Vec<Term>,
    pub signs: Signs,
    pub formula: Formula,
}

impl Leaf {
    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|term| term.without(usize::MAX, point)).sum()
    }
}

pub enum Node {
    Leaf(usize),
    Join(Mode, Vec<usize>),
}

pub struct Numeric {
    /// Ascending. A point has a coordinate for each.
    pub vars: Vec<Var>,
    pub leaves: Vec<Leaf>,
    /// Children come before their parents.
    pub nodes: Vec<Node>,
    pub conjuncts: Vec<usize>,
}

impl Numeric {
    pub fn new(formula: &Formula) -> Numeric {
        let mut numeric = Numeric { vars: formula.vars(), leaves: vec![], nodes: vec![], conjuncts: vec![] };
        let mut places = FxHashMap::default();
        numeric.conjuncts = formula.conjuncts().iter().map(|conjunct| numeric.add(conjunct, &mut places)).collect();
        numeric
    }

    pub fn place(&self, var: Var) -> usize {
        self.vars.partition_point(|&other| other < var)
    }

    fn add(&mut self, formula: &Formula, places: &mut FxHashMap<usize, usize>) -> usize {
        let key = formula.shared_key();
        if let Some(&known) = key.and_then(|key| places.get(&key)) {
            return known;
        }
        let leaf = match formula.kind() {
            Kind::Bool(var, value) => {
                let term = Term { coefficient: 1.0, powers: [(self.place(*var), 1)].into_iter().collect() };
                Ok((vec![term], if *value { Signs::GT } else { Signs::LE }))
            }
            Kind::Atom(atom) => {
                let varying = atom.poly.terms().iter().filter(|term| !term.0.is_one());
                let scale = varying.map(|term| term.1.abs()).max().unwrap_or(Rat::ONE).recip();
                let terms = atom.poly.terms().iter().map(|(mono, coefficient)| Term {
                    coefficient: (coefficient * &scale).to_f64(),
                    powers: mono.powers().iter().map(|&(var, exponent)| (self.place(var), exponent as i32)).collect(),
                });
                Ok((terms.collect(), atom.signs))
            }
            Kind::Join(mode, _) => Err(*mode),
            _ => Err(Mode::Any),
        };
        let node = match leaf {
            Ok((terms, signs)) => {
                self.leaves.push(Leaf { terms, signs, formula: formula.clone() });
                Node::Leaf(self.leaves.len() - 1)
            }
            Err(mode) => {
                Node::Join(mode, formula.children().iter().map(|part| deeper(|| self.add(part, places))).collect())
            }
        };
        self.nodes.push(node);
        places.extend(key.map(|key| (key, self.nodes.len() - 1)));
        self.nodes.len() - 1
    }

    /// Given each leaf's cost, the total and the leaves that count: a conjunction takes all its parts, and a
    /// disjunction its cheapest.
    pub fn cheapest(&self, leaf_costs: &[f64]) -> (f64, Vec<usize>) {
        work::charge(Cost::Link, self.nodes.len());
        let mut costs: Vec<f64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            costs.push(match node {
                Node::Leaf(leaf) => leaf_costs[*leaf],
                Node::Join(Mode::All, parts) => parts.iter().map(|&part| costs[part]).sum(),
                Node::Join(Mode::Any, parts) => parts.iter().map(|&part| costs[part]).fold(f64::INFINITY, f64::min),
            });
        }
        let (mut counts, mut leaves) = (vec![false; self.nodes.len()], vec![]);
        self.conjuncts.iter().for_each(|&at| counts[at] = true);
        for (at, node) in self.nodes.iter().enumerate().rev() {
            match node {
                _ if !counts[at] => {}
                Node::Leaf(leaf) => leaves.push(*leaf),
                Node::Join(Mode::All, parts) => parts.iter().for_each(|&part| counts[part] = true),
                Node::Join(Mode::Any, parts) => {
                    parts
                        .iter()
                        .min_by(|&&a, &&b| costs[a].total_cmp(&costs[b]))
                        .into_iter()
                        .for_each(|&part| counts[part] = true);
                }
            }
        }
        (leaves.iter().map(|&leaf| leaf_costs[leaf]).sum(), leaves)
    }
}

/// The simplest rational within the tolerance of a float, relative to its size if that is above 1.
pub fn nearby(value: f64, tolerance: f64) -> Rat {
    let margin = tolerance * value.abs().max(1.0);
    let [low, high] =
        [value - margin, value + margin].map(|end| Rat::dyadic(((end * 2f64.powi(50)) as i128).into(), -50));
    if low < high { Rat::simplest_between(Some(&low), Some(&high)) } else { low }
}
