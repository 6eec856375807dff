//! A quantifier-free formula in floating point. A Boolean variable is represented by a real one, and is true when that
//! is positive.

use crate::algebra::{FloatPoly, FloatTerm, Var};
use crate::budget::deeper;
use crate::budget::work::{self, Cost};
use crate::formula::{Formula, Mode, NodeKind, Signs};
use rustc_hash::FxHashMap;

/// An atom or a Boolean literal. Its polynomial is scaled so that the largest coefficient of a non-constant term has
/// magnitude 1.
pub struct FloatLeaf {
    pub poly: FloatPoly,
    pub signs: Signs,
    pub formula: Formula,
}

pub enum FloatNode {
    Leaf(usize),
    Join(Mode, Vec<usize>),
}

pub struct FloatFormula {
    /// The variables in ascending order. A point has one coordinate for each.
    pub vars: Vec<Var>,
    pub leaves: Vec<FloatLeaf>,
    /// Children come before their parents.
    pub nodes: Vec<FloatNode>,
    /// The nodes of the top-level conjuncts.
    pub conjuncts: Vec<usize>,
}

impl FloatFormula {
    pub fn new(formula: &Formula) -> FloatFormula {
        let mut numeric = FloatFormula { vars: formula.vars(), leaves: vec![], nodes: vec![], conjuncts: vec![] };
        let mut places = FxHashMap::default();
        numeric.conjuncts = formula.conjuncts().iter().map(|conjunct| numeric.add(conjunct, &mut places)).collect();
        numeric
    }

    /// The position of a variable's coordinate in a point.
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
                let term = FloatTerm::new(1.0, [(self.place(*var), 1)]);
                Ok((FloatPoly { terms: vec![term] }, if *value { Signs::GT } else { Signs::LE }))
            }
            NodeKind::Atom(atom) => Ok((FloatPoly::scaled(&atom.poly, |var| self.place(var)), atom.signs)),
            NodeKind::Join(mode, _) => Err(*mode),
            _ => Err(Mode::Any),
        };
        let node = match leaf {
            Ok((poly, signs)) => {
                self.leaves.push(FloatLeaf { poly, signs, formula: formula.clone() });
                FloatNode::Leaf(self.leaves.len() - 1)
            }
            Err(mode) => {
                FloatNode::Join(mode, formula.children().iter().map(|part| deeper(|| self.add(part, places))).collect())
            }
        };
        self.nodes.push(node);
        places.extend(key.map(|key| (key, self.nodes.len() - 1)));
        self.nodes.len() - 1
    }

    /// Given a cost for each leaf, selects all operands of each conjunction and the cheapest operand of each
    /// disjunction. Returns the total cost of the selected leaves, and those leaves.
    pub fn cheapest(&self, leaf_costs: &[f64]) -> (f64, Vec<usize>) {
        work::charge(Cost::Float, 10 + self.nodes.len());
        let mut costs: Vec<f64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            costs.push(match node {
                FloatNode::Leaf(leaf) => leaf_costs[*leaf],
                FloatNode::Join(Mode::All, parts) => parts.iter().map(|&part| costs[part]).sum(),
                FloatNode::Join(Mode::Any, parts) => {
                    parts.iter().map(|&part| costs[part]).fold(f64::INFINITY, f64::min)
                }
            });
        }
        let (mut counts, mut leaves) = (vec![false; self.nodes.len()], vec![]);
        self.conjuncts.iter().for_each(|&at| counts[at] = true);
        for (at, node) in self.nodes.iter().enumerate().rev() {
            match node {
                _ if !counts[at] => {}
                FloatNode::Leaf(leaf) => leaves.push(*leaf),
                FloatNode::Join(Mode::All, parts) => parts.iter().for_each(|&part| counts[part] = true),
                FloatNode::Join(Mode::Any, parts) => {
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
