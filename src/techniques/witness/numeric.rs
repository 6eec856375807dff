//! A formula without quantifiers in floats. A Boolean variable is a real one that is true when positive.

use crate::algebra::{FloatPoly, FloatTerm, Var};
use crate::budget::deeper;
use crate::formula::{Formula, Mode, NodeKind, Signs};
use crate::work::{self, Cost};
use rustc_hash::FxHashMap;

/// An atom or literal, scaled so that its largest coefficient is 1.
pub struct Leaf {
    pub poly: FloatPoly,
    pub signs: Signs,
    pub formula: Formula,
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
            NodeKind::Bool(var, value) => {
                let term = FloatTerm { coefficient: 1.0, powers: [(self.place(*var), 1)].into_iter().collect() };
                Ok((FloatPoly { terms: vec![term] }, if *value { Signs::GT } else { Signs::LE }))
            }
            NodeKind::Atom(atom) => Ok((FloatPoly::scaled(&atom.poly, |var| self.place(var)), atom.signs)),
            NodeKind::Join(mode, _) => Err(*mode),
            _ => Err(Mode::Any),
        };
        let node = match leaf {
            Ok((poly, signs)) => {
                self.leaves.push(Leaf { poly, signs, formula: formula.clone() });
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
        work::charge(Cost::Float, 10 + self.nodes.len());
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
