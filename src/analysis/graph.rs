//! Terms in normal form as a directed acyclic graph of operations, in which equal subterms share a node.

use super::calculus::{Calculus, Shape};
use crate::algebra::{Enclosure, FloatInterval, Mono, Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{Elementary, Formula, NodeKind, Prim, Term};
use rustc_hash::FxHashMap;

/// The precision of a float. It is the working precision that goes with [`FloatInterval`].
pub const FLOAT_BITS: usize = 53;

/// The index of a node. The operands of a node have smaller indices.
pub type NodeId = usize;

/// A rational, with its enclosure in floats at hand.
#[derive(Clone)]
pub struct Coefficient {
    exact: Rat,
    pub floats: FloatInterval,
}

impl Coefficient {
    fn new(exact: &Rat) -> Coefficient {
        Coefficient { exact: exact.clone(), floats: FloatInterval::from_rat(exact, FLOAT_BITS) }
    }

    pub fn enclosure<E: Enclosure>(&self, bits: usize) -> E {
        if bits <= FLOAT_BITS { E::from_floats(self.floats, bits) } else { E::from_rat(&self.exact, bits) }
    }
}

#[derive(Clone)]
pub enum Operation {
    /// The input with this index.
    Input(usize),
    Pi,
    Algebraic(Real),
    /// A constant plus a linear combination.
    Sum(Coefficient, Vec<(Coefficient, NodeId)>),
    Product(NodeId, NodeId),
    Power(NodeId, u32),
    Quotient(NodeId, NodeId),
    Root(NodeId, u32),
    Elementary(Elementary, NodeId),
    Floor(NodeId),
    /// An `ite`. The last list has the nodes that the condition is about.
    Choice(Formula, NodeId, NodeId, Vec<NodeId>),
}

impl Operation {
    pub fn for_each_operand(&self, mut visit: impl FnMut(NodeId)) {
        match self {
            Operation::Input(_) | Operation::Pi | Operation::Algebraic(_) => {}
            Operation::Sum(_, terms) => terms.iter().for_each(|term| visit(term.1)),
            Operation::Product(a, b) | Operation::Quotient(a, b) => [*a, *b].into_iter().for_each(visit),
            Operation::Power(a, _) | Operation::Root(a, _) | Operation::Elementary(_, a) | Operation::Floor(a) => {
                visit(*a)
            }
            Operation::Choice(_, a, b, tested) => [a, b].into_iter().chain(tested).copied().for_each(visit),
        }
    }
}

#[derive(Clone, Default)]
pub struct TermGraph {
    /// The variable and the node of each input. A Boolean variable is an input with the values 0 and 1.
    pub inputs: Vec<(Var, NodeId)>,
    pub operations: Vec<Operation>,
    of_var: FxHashMap<Var, NodeId>,
    of_mono: FxHashMap<Mono, NodeId>,
    of_poly: FxHashMap<Poly, NodeId>,
    of_atom: FxHashMap<Prim, NodeId>,
}

impl TermGraph {
    fn push(&mut self, operation: Operation) -> NodeId {
        self.operations.push(operation);
        self.operations.len() - 1
    }

    /// Returns the node of a polynomial in normal form.
    pub fn add(&mut self, poly: &Poly, calculus: &Calculus, budget: &Budget) -> Limited<NodeId> {
        if let Some(&node) = self.of_poly.get(poly) {
            return Ok(node);
        }
        let mut terms = vec![];
        for (mono, coefficient) in poly.terms().iter().filter(|term| !term.0.is_one()) {
            budget.check()?;
            terms.push((Coefficient::new(coefficient), self.add_mono(mono, calculus, budget)?));
        }
        let node = match poly.terms() {
            [(mono, coefficient)] if !mono.is_one() && coefficient.is_one() => terms[0].1,
            _ => self.push(Operation::Sum(Coefficient::new(&poly.constant_term()), terms)),
        };
        self.of_poly.insert(poly.clone(), node);
        Ok(node)
    }

    fn add_mono(&mut self, mono: &Mono, calculus: &Calculus, budget: &Budget) -> Limited<NodeId> {
        if let Some(&node) = self.of_mono.get(mono) {
            return Ok(node);
        }
        let node = match *mono.powers() {
            [(var, 1)] => self.add_var(var, calculus, budget)?,
            [(var, exponent)] => {
                let base = self.add_var(var, calculus, budget)?;
                self.push(Operation::Power(base, exponent))
            }
            _ => {
                let (var, exponent) = mono.powers()[0];
                let first = self.add_mono(&Mono::power(var, exponent), calculus, budget)?;
                let others = deeper(|| self.add_mono(&mono.without(var), calculus, budget))?;
                self.push(Operation::Product(first, others))
            }
        };
        self.of_mono.insert(mono.clone(), node);
        Ok(node)
    }

    fn add_var(&mut self, var: Var, calculus: &Calculus, budget: &Budget) -> Limited<NodeId> {
        if let Some(&node) = self.of_var.get(&var) {
            return Ok(node);
        }
        let mut add = |poly: &Poly| deeper(|| self.add(poly, calculus, budget));
        let operation = match calculus.shape(var) {
            Shape::Pi => Operation::Pi,
            Shape::Algebraic(number) => Operation::Algebraic(number),
            Shape::Quotient(dividend, divisor) => Operation::Quotient(add(&dividend)?, add(&divisor)?),
            Shape::Root(radicand, degree) => Operation::Root(add(&radicand)?, degree),
            Shape::Elementary(function, argument) => Operation::Elementary(function, add(&argument)?),
            Shape::Floor(argument) => Operation::Floor(add(&argument)?),
            Shape::Choice(term) => {
                let node = deeper(|| self.add_term(&term, calculus, budget))?;
                self.of_var.insert(var, node);
                return Ok(node);
            }
            Shape::Input => {
                self.inputs.push((var, self.operations.len()));
                Operation::Input(self.inputs.len() - 1)
            }
        };
        let node = self.push(operation);
        self.of_var.insert(var, node);
        Ok(node)
    }

    fn add_term(&mut self, term: &Term, calculus: &Calculus, budget: &Budget) -> Limited<NodeId> {
        match term {
            Term::Poly(poly) => self.add(poly, calculus, budget),
            Term::Ite(ite) => {
                let tested = self.add_leaves(&ite.0, calculus, budget)?;
                let [then, otherwise] = [&ite.1, &ite.2].map(|branch| self.add_term(branch, calculus, budget));
                Ok(self.push(Operation::Choice(ite.0.clone(), then?, otherwise?, tested)))
            }
        }
    }

    /// Adds the atoms and Boolean variables of a formula in normal form, and returns their nodes. A quantified
    /// subformula is left out, and so never has a truth value.
    pub fn add_leaves(&mut self, formula: &Formula, calculus: &Calculus, budget: &Budget) -> Limited<Vec<NodeId>> {
        let without_binders = &mut |node: &Formula| {
            Ok(if matches!(node.kind(), NodeKind::Bind(..)) { true.into() } else { node.clone() })
        };
        let mut nodes = vec![];
        for leaf in formula.transform(budget, &Formula::is_quantified, without_binders)?.nodes() {
            match leaf.kind() {
                NodeKind::Bool(var, _) => nodes.push(self.add_var(*var, calculus, budget)?),
                NodeKind::Atom(atom) => nodes.push(self.add_atom(&atom.poly, atom.poly.poly(), calculus, budget)?),
                _ => {}
            }
        }
        Ok(nodes)
    }

    /// Lets the atoms on `poly` be evaluated by its normal form.
    pub fn add_atom(&mut self, poly: &Prim, normal: &Poly, calculus: &Calculus, budget: &Budget) -> Limited<NodeId> {
        let node = self.add(normal, calculus, budget)?;
        self.of_atom.insert(poly.clone(), node);
        Ok(node)
    }

    pub fn node_of_atom(&self, poly: &Prim) -> Option<NodeId> {
        self.of_atom.get(poly).copied()
    }

    pub fn node_of_var(&self, var: Var) -> Option<NodeId> {
        self.of_var.get(&var).copied()
    }

    /// Whether the last node of a cone is linear in one input, so that an atom on it is a bound.
    pub fn is_bound(&self, cone: &[NodeId]) -> bool {
        let count = |kind: fn(&Operation) -> bool| cone.iter().filter(|&&node| kind(&self.operations[node])).count();
        count(|own| matches!(own, Operation::Input(_))) == 1
            && count(|own| matches!(own, Operation::Input(_) | Operation::Pi | Operation::Sum(..))) == cone.len()
    }

    /// The nodes on which a node depends, ascending. The node itself is the last.
    pub fn cone(&self, node: NodeId) -> Vec<NodeId> {
        let (mut stack, mut found) = (vec![node], std::collections::BTreeSet::new());
        while let Some(next) = stack.pop() {
            if found.insert(next) {
                self.operations[next].for_each_operand(|operand| stack.push(operand));
            }
        }
        found.into_iter().collect()
    }
}
