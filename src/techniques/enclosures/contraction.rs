//! Contracts a box by forward and backward propagation over the graph of the terms (HC4, by Benhamou, Goualard,
//! Granvilliers and Puget).

use super::tuning::{MAX_CONTRACTIONS, SHRINKING};
use crate::algebra::{Enclosure, FloatInterval, Var};
use crate::analysis::{Calculus, FLOAT_BITS, NodeId, Operation, Shape, TermGraph, Values};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Elementary, Formula, Mode, NodeKind, Prim, Signs, Sort};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A box: the range of each input of a graph.
pub type Ranges = Vec<FloatInterval>;

/// A formula in normal form with the graph of its terms.
pub struct Constraints {
    pub formula: Formula,
    pub graph: Arc<TermGraph>,
    /// For each input, whether it takes only whole values.
    pub is_discrete: Vec<bool>,
    /// The signs of the conjuncts that are atoms.
    units: FxHashMap<Prim, Signs>,
    /// The partial operations whose operands are in their domains wherever the formula holds.
    in_domain: FxHashSet<NodeId>,
}

/// The closure of the numbers that have these signs.
pub fn range_of_signs(signs: Signs) -> FloatInterval {
    let end = |sign: i32| if signs.contains(sign) { f64::from(sign) * f64::INFINITY } else { 0.0 };
    FloatInterval::new(end(-1), end(1))
}

/// Encloses the `x` for which `x·y` lies in `product` for some `y` in `factor`.
pub fn other_factor(product: &FloatInterval, factor: &FloatInterval) -> FloatInterval {
    if product.contains(0.0) && factor.contains(0.0) { FloatInterval::ALL } else { product.div(factor) }
}

/// For each summand, the range that it must lie in if the whole sum lies in `total`.
pub fn summands(total: FloatInterval, terms: &[FloatInterval]) -> Vec<FloatInterval> {
    work::charge(Cost::Float, 3 * terms.len());
    let mut ranges = Vec::with_capacity(terms.len());
    terms.iter().fold(total, |left, term| {
        ranges.push(left);
        left.sub(term)
    });
    ranges.iter_mut().zip(terms).rev().fold(FloatInterval::ZERO, |later, (range, term)| {
        *range = range.sub(&later);
        later.add(term)
    });
    ranges
}

/// Encloses the members of `within` whose power lies in `power`.
fn bases(power: &FloatInterval, exponent: u32, within: &FloatInterval) -> Option<FloatInterval> {
    let roots = |range: FloatInterval| Some(range.meet(&range_of_signs(Signs::GE))?.root(exponent));
    let negative = roots(if exponent % 2 == 1 { power.neg() } else { *power }).map(|roots| roots.neg());
    [roots(*power), negative].into_iter().filter_map(|part| part?.meet(within)).reduce(|a, b| a.hull(&b))
}

/// Encloses the arguments at which the function has these values.
fn arguments(function: Elementary, values: &FloatInterval) -> Option<FloatInterval> {
    Some(match function {
        Elementary::Exp if values.high <= 0.0 => return None,
        Elementary::Exp => values.log(),
        Elementary::Log => values.exp(),
        Elementary::Asin => values.sin(),
        Elementary::Atan => {
            let tangent = |angle: f64, otherwise: f64| {
                let angle = FloatInterval::point(angle.clamp(-2.0, 2.0));
                let cosine = angle.cos();
                let value = angle.sin().div(&cosine);
                if cosine.low <= 0.0 {
                    otherwise
                } else if otherwise < 0.0 {
                    value.low
                } else {
                    value.high
                }
            };
            FloatInterval::new(tangent(values.low, f64::NEG_INFINITY), tangent(values.high, f64::INFINITY))
        }
        Elementary::Pi | Elementary::Sin | Elementary::Cos => FloatInterval::ALL,
    })
}

/// The ranges of the nodes at the points where the formula holds.
struct Narrowing {
    ranges: Vec<FloatInterval>,
    is_narrowed: Vec<bool>,
}

impl Narrowing {
    fn narrow(&mut self, node: NodeId, to: FloatInterval) -> Option<()> {
        let range = self.ranges[node].meet(&to)?;
        self.is_narrowed[node] |= range != self.ranges[node];
        self.ranges[node] = range;
        Some(())
    }

    /// Narrows the operands of an operation, which lie in its domain, to those that give it a value in `own`.
    fn narrow_operands(&mut self, operation: &Operation, own: FloatInterval) -> Option<()> {
        work::charge(Cost::Float, 4);
        match *operation {
            Operation::Input(_) | Operation::Pi | Operation::Algebraic(_) | Operation::Choice(..) => Some(()),
            Operation::Sum(ref constant, ref terms) => {
                let products: Vec<_> =
                    terms.iter().map(|(factor, node)| factor.floats.mul(&self.ranges[*node])).collect();
                let mut allowed = terms.iter().zip(summands(own.sub(&constant.floats), &products));
                allowed.try_for_each(|((factor, node), range)| self.narrow(*node, other_factor(&range, &factor.floats)))
            }
            Operation::Product(a, b) => {
                self.narrow(a, other_factor(&own, &self.ranges[b]))?;
                self.narrow(b, other_factor(&own, &self.ranges[a]))
            }
            Operation::Power(base, exponent) => self.narrow(base, bases(&own, exponent, &self.ranges[base])?),
            Operation::Quotient(a, b) => {
                self.narrow(a, own.mul(&self.ranges[b]))?;
                self.narrow(b, other_factor(&self.ranges[a], &own))
            }
            Operation::Root(radicand, degree) => self.narrow(radicand, own.pow(degree)),
            Operation::Elementary(function, argument) => self.narrow(argument, arguments(function, &own)?),
            Operation::Floor(argument) => self.narrow(argument, own.add(&FloatInterval::new(0.0, 1.0))),
        }
    }
}

impl Constraints {
    pub fn new(formula: &Formula, calculus: &Calculus, budget: &Budget) -> Limited<Constraints> {
        let mut graph = TermGraph::default();
        graph.add_leaves(formula, calculus, budget)?;
        let is_discrete =
            graph.inputs.iter().map(|input| input.0.is_bool() || *calculus.store.sort(input.0) == Sort::Int).collect();
        let conjuncts = formula.conjuncts();
        let units = conjuncts.iter().filter_map(Formula::as_atom).map(|atom| (atom.poly.clone(), atom.signs)).collect();
        let mut constraints = Constraints {
            formula: formula.clone(),
            graph: Arc::new(graph),
            is_discrete,
            units,
            in_domain: FxHashSet::default(),
        };
        for var in calculus.store.behind(|| formula.vars()) {
            if constraints.asserts(&calculus.store.domain(var)) && !matches!(calculus.shape(var), Shape::Choice(_)) {
                constraints.in_domain.extend(constraints.graph.node_of_var(var));
            }
        }
        Ok(constraints)
    }

    /// Whether the conjuncts that are atoms imply a formula, by their signs alone.
    pub fn asserts(&self, formula: &Formula) -> bool {
        formula.evaluate(|leaf| leaf.as_atom().and_then(|atom| self.units.get(&atom.poly)?.decides(atom.signs)))
            == Some(true)
    }

    pub fn whole_space(&self) -> Ranges {
        let range =
            |input: &(Var, NodeId)| if input.0.is_bool() { FloatInterval::new(0.0, 1.0) } else { FloatInterval::ALL };
        self.graph.inputs.iter().map(range).collect()
    }

    pub fn range_of(&self, var: Var, ranges: &Ranges) -> FloatInterval {
        self.graph.inputs.iter().position(|input| input.0 == var).map_or(FloatInterval::ALL, |at| ranges[at])
    }

    /// The nodes and signs of the undecided leaves that hold in every model within the box of the values. `None` if the
    /// formula is false on the box.
    pub fn required(&self, truth: &mut dyn FnMut(&Formula) -> Option<bool>) -> Option<Vec<(NodeId, Signs)>> {
        let (mut stack, mut seen, mut required) = (vec![&self.formula], FxHashSet::default(), vec![]);
        while let Some(next) = stack.pop() {
            match next.kind() {
                NodeKind::Join(..) if !seen.insert(next) => {}
                NodeKind::Join(Mode::All, parts) => stack.extend(parts),
                NodeKind::Join(Mode::Any, parts) => {
                    let mut possible = parts.iter().filter(|part| part.evaluate(&mut *truth) != Some(false));
                    let first = possible.next()?;
                    stack.extend(possible.next().is_none().then_some(first));
                }
                leaf => match (next.evaluate(&mut *truth), leaf) {
                    (Some(false), _) => return None,
                    (None, NodeKind::Atom(atom)) => {
                        required.extend(self.graph.node_of_atom(&atom.poly).map(|node| (node, atom.signs)))
                    }
                    _ => {}
                },
            }
        }
        Some(required)
    }

    /// Narrows the ranges once. `None` if no model is left.
    fn propagate(&self, ranges: &mut Ranges, values: &Values<FloatInterval>) -> Option<()> {
        let operations = &self.graph.operations;
        let mut narrowing = Narrowing { ranges: values.of.clone(), is_narrowed: vec![false; operations.len()] };
        for (node, signs) in self.required(&mut |leaf| values.truth_of_leaf(&self.graph, leaf))? {
            narrowing.narrow(node, range_of_signs(signs))?;
        }
        for (node, operation) in operations.iter().enumerate().rev() {
            let own = narrowing.ranges[node];
            if !narrowing.is_narrowed[node] {
                continue;
            }
            if let Some(branch) = values.branch(&self.graph, operation) {
                narrowing.narrow(branch, own)?;
            } else if values.is_inside_domain(operation) || self.in_domain.contains(&node) {
                narrowing.narrow_operands(operation, own)?;
            }
        }
        for ((range, input), &is_discrete) in ranges.iter_mut().zip(&self.graph.inputs).zip(&self.is_discrete) {
            let FloatInterval { low, high } = narrowing.ranges[input.1];
            let [low, high] = if is_discrete { [low.ceil(), high.floor()] } else { [low, high] };
            *range = (low <= high).then(|| FloatInterval::new(low, high))?;
        }
        Some(())
    }

    /// Narrows the ranges, and keeps every model that they had. Returns the values on the new box, or `None` if it has
    /// no model.
    pub fn contract(&self, ranges: &mut Ranges, budget: &Budget) -> Limited<Option<Values<FloatInterval>>> {
        let mut values = self.graph.evaluate(ranges, FLOAT_BITS, budget)?;
        for _ in 0..MAX_CONTRACTIONS {
            let before = ranges.clone();
            if self.propagate(ranges, &values).is_none() {
                return Ok(None);
            }
            if *ranges != before {
                values = self.graph.evaluate(ranges, FLOAT_BITS, budget)?;
            }
            if !has_shrunk(&before, ranges) {
                break;
            }
        }
        Ok(Some(values))
    }
}

/// Whether some range has lost an infinite end, or a good part of its width.
pub fn has_shrunk(before: &Ranges, after: &Ranges) -> bool {
    let finite_ends = |range: &FloatInterval| u8::from(range.low.is_finite()) + u8::from(range.high.is_finite());
    before
        .iter()
        .zip(after)
        .any(|(old, new)| finite_ends(new) > finite_ends(old) || new.width() < SHRINKING * old.width())
}
