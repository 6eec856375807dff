//! Enclosures of the nodes of a [`TermGraph`] on a box, and of their gradients.

use super::graph::{FLOAT_BITS, NodeId, Operation, TermGraph};
use crate::algebra::{Enclosure, FloatInterval, Rat};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Elementary, Formula, NodeKind, Signs};

/// The signs of the members of an enclosure.
pub fn signs_of(range: &impl Enclosure) -> Signs {
    [-1, 0, 1].into_iter().filter(|&sign| range.may_have_sign(sign)).map(Signs::of).fold(Signs::NONE, |a, b| a | b)
}

/// The natural interval extension of each node. It encloses the node's values at those points of the box where the node
/// is defined.
#[derive(Clone)]
pub struct Values<E> {
    pub of: Vec<E>,
    /// Whether the node is defined, and differentiable any number of times, on the whole box.
    pub is_smooth: Vec<bool>,
    pub bits: usize,
}

pub(super) fn elementary<E: Enclosure>(function: Elementary, argument: &E, bits: usize) -> E {
    match function {
        Elementary::Pi => E::pi(bits),
        Elementary::Exp => argument.exp(),
        Elementary::Log => argument.log(),
        Elementary::Sin => argument.sin(),
        Elementary::Cos => argument.cos(),
        Elementary::Atan => argument.atan(),
        Elementary::Asin => argument.asin(),
    }
}

impl<E: Enclosure> Values<E> {
    pub(super) fn one(&self) -> E {
        E::from_floats(FloatInterval::ONE, self.bits)
    }

    /// The truth value of an atom or literal, if it is the same at all points of the box where it is defined.
    pub fn truth_of_leaf(&self, graph: &TermGraph, leaf: &Formula) -> Option<bool> {
        let (node, wanted) = match leaf.kind() {
            NodeKind::Atom(atom) => (graph.node_of_atom(&atom.poly)?, atom.signs),
            NodeKind::Bool(var, value) => (graph.node_of_var(*var)?, if *value { Signs::NE } else { Signs::EQ }),
            _ => return None,
        };
        signs_of(self.of.get(node)?).decides(wanted)
    }

    pub fn truth(&self, graph: &TermGraph, formula: &Formula) -> Option<bool> {
        formula.evaluate(|leaf| self.truth_of_leaf(graph, leaf))
    }

    /// The branch that an `ite` takes on the whole box.
    pub fn branch(&self, graph: &TermGraph, choice: &Operation) -> Option<NodeId> {
        let Operation::Choice(condition, then, otherwise, _) = choice else { return None };
        Some(if self.truth(graph, condition)? { *then } else { *otherwise })
    }

    /// Whether the operands lie in the interior of the operation's domain.
    pub fn is_inside_domain(&self, operation: &Operation) -> bool {
        match *operation {
            Operation::Quotient(_, divisor) => !self.of[divisor].may_have_sign(0),
            Operation::Root(a, _) | Operation::Elementary(Elementary::Log, a) => signs_of(&self.of[a]) == Signs::GT,
            Operation::Elementary(Elementary::Asin, a) => signs_of(&self.one().sub(&self.of[a].pow(2))) == Signs::GT,
            _ => true,
        }
    }

    fn is_smooth_operation(&self, graph: &TermGraph, operation: &Operation) -> bool {
        match operation {
            Operation::Floor(_) => false,
            Operation::Choice(.., tested) => {
                self.branch(graph, operation).is_some_and(|branch| self.is_smooth[branch])
                    && tested.iter().all(|&node| self.is_smooth[node])
            }
            _ => {
                let mut is_smooth = self.is_inside_domain(operation);
                operation.for_each_operand(|operand| is_smooth &= self.is_smooth[operand]);
                is_smooth
            }
        }
    }

    fn value(&self, graph: &TermGraph, operation: &Operation, inputs: &[E], budget: &Budget) -> Limited<E> {
        let (of, bits) = (&self.of, self.bits);
        Ok(match operation {
            Operation::Input(at) => inputs[*at].clone(),
            Operation::Pi => E::pi(bits),
            Operation::Algebraic(number) => {
                let (low, high): (Rat, Rat) = number.bounds_to(bits, budget)?;
                E::from_rat(&low, bits).hull(&E::from_rat(&high, bits))
            }
            Operation::Sum(constant, terms) => {
                work::charge(Cost::Float, terms.len());
                let products = terms.iter().map(|(factor, node)| factor.enclosure::<E>(bits).mul(&of[*node]));
                products.fold(constant.enclosure(bits), |sum: E, product| sum.add(&product))
            }
            Operation::Product(a, b) => of[*a].mul(&of[*b]),
            Operation::Power(base, exponent) => of[*base].pow(*exponent),
            Operation::Quotient(a, b) => of[*a].div(&of[*b]),
            Operation::Root(radicand, degree) => of[*radicand].root(*degree),
            Operation::Elementary(function, argument) => elementary(*function, &of[*argument], bits),
            Operation::Floor(argument) => of[*argument].floor(),
            Operation::Choice(_, then, otherwise, _) => match self.branch(graph, operation) {
                Some(branch) => of[branch].clone(),
                None => of[*then].hull(&of[*otherwise]),
            },
        })
    }
}

impl TermGraph {
    /// Evaluates all nodes on the box that has these ranges for the inputs, at a precision of `bits`.
    pub fn evaluate<E: Enclosure>(&self, inputs: &[E], bits: usize, budget: &Budget) -> Limited<Values<E>> {
        debug_assert_eq!(inputs.len(), self.inputs.len());
        budget.check()?;
        let count = self.operations.len();
        work::charge(Cost::Float, 3 * count);
        let mut values = Values { of: Vec::with_capacity(count), is_smooth: Vec::with_capacity(count), bits };
        for operation in &self.operations {
            if bits > FLOAT_BITS {
                budget.check()?;
            }
            let value = values.value(self, operation, inputs, budget)?;
            values.is_smooth.push(values.is_smooth_operation(self, operation));
            values.of.push(value);
        }
        Ok(values)
    }

    /// Encloses the gradient of the last node of a [cone](TermGraph::cone), by reverse-mode automatic differentiation.
    /// It has an entry for each input in the cone, with the input's index. It is rigorous only if the node is smooth.
    pub fn gradient(&self, cone: &[NodeId], values: &Values<FloatInterval>) -> Vec<(usize, FloatInterval)> {
        work::charge(Cost::Float, 6 * cone.len());
        let (of, one) = (&values.of, FloatInterval::ONE);
        let mut adjoints = vec![FloatInterval::ZERO; cone.len()];
        adjoints[cone.len() - 1] = one;
        let mut gradient = vec![];
        for (at, &node) in cone.iter().enumerate().rev() {
            let adjoint = adjoints[at];
            let mut pass = |operand: NodeId, slope: FloatInterval| {
                let place = cone[..at].partition_point(|&other| other < operand);
                adjoints[place] = adjoints[place].add(&adjoint.mul(&slope));
            };
            match &self.operations[node] {
                Operation::Input(index) => gradient.push((*index, adjoint)),
                Operation::Pi | Operation::Algebraic(_) | Operation::Floor(_) => {}
                Operation::Sum(_, terms) => terms.iter().for_each(|(factor, operand)| pass(*operand, factor.floats)),
                &Operation::Product(a, b) => {
                    pass(a, of[b]);
                    pass(b, of[a]);
                }
                &Operation::Power(a, exponent) => pass(a, of[a].pow(exponent - 1).scaled(exponent.into(), 1)),
                &Operation::Quotient(a, b) => {
                    pass(a, one.div(&of[b]));
                    pass(b, of[node].div(&of[b]).neg());
                }
                &Operation::Root(a, degree) => pass(a, one.div(&of[node].pow(degree - 1)).scaled(1, degree.into())),
                &Operation::Elementary(function, a) => pass(a, slope(function, &of[a], &of[node])),
                choice @ Operation::Choice(_, then, ..) => pass(values.branch(self, choice).unwrap_or(*then), one),
            }
        }
        gradient
    }
}

/// The derivative of an elementary function, from enclosures of its argument and its value.
fn slope(function: Elementary, argument: &FloatInterval, value: &FloatInterval) -> FloatInterval {
    let one = FloatInterval::ONE;
    match function {
        Elementary::Pi => FloatInterval::ZERO,
        Elementary::Exp => *value,
        Elementary::Log => one.div(argument),
        Elementary::Sin => argument.cos(),
        Elementary::Cos => argument.sin().neg(),
        Elementary::Atan => one.div(&one.add(&argument.pow(2))),
        Elementary::Asin => one.div(&one.sub(&argument.pow(2)).root(2)),
    }
}
