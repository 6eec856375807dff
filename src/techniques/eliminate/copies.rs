//! Finds the statement that a formula has at least `n` solutions, and eliminates it by counting.
//!
//! With ordinary quantifiers that statement is `∃x1 … xn. x1 < … < xn ∧ f(x1) ∧ … ∧ f(xn)`. If a solution has several
//! variables, the order is lexicographic. Eliminating the copies one by one costs far more than counting.

use super::Eliminator;
use super::solutions::{SolutionCounter, by_counting_cells};
use super::tuning::{CELLS_FOR_COUNT, SIGNATURE_SHARE};
use crate::algebra::{Poly, Var};
use crate::budget::work::Work;
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Formula, Mode, NodeKind, Signs, Substitution};

/// The variables of one copy.
type Tuple = Vec<Var>;

/// The two tuples, if the formula says that the first is lexicographically less than the second.
fn as_order(formula: &Formula) -> Option<[Tuple; 2]> {
    let difference = |a: Var, b: Var| &Poly::var(a) - &Poly::var(b);
    if let Some(atom) = formula.as_atom() {
        let [a, b] = *atom.poly.vars() else { return None };
        let is_less = |&(a, b): &(Var, Var)| Formula::sign(difference(a, b), Signs::LT) == *formula;
        return [(a, b), (b, a)].into_iter().find(is_less).map(|(a, b)| [vec![a], vec![b]]);
    }
    let NodeKind::Join(Mode::Any, cases) = formula.kind() else { return None };
    let [first, second] = &cases[..] else { return None };
    let (less, tie) = if first.as_atom().is_some() { (first, second) } else { (second, first) };
    let [mut left, mut right] = less.as_atom().and_then(|_| as_order(less))?;
    let equal = Formula::sign(difference(left[0], right[0]), Signs::EQ);
    let later = match tie.kind() {
        NodeKind::Join(Mode::All, parts) if parts.len() == 2 && parts.contains(&equal) => {
            deeper(|| as_order(&parts[usize::from(parts[0] == equal)]))?
        }
        _ => return None,
    };
    left.extend(&later[0]);
    right.extend(&later[1]);
    Some([left, right])
}

fn renamed(formula: &Formula, from: &[Var], to: &[Var], budget: &Budget) -> Option<Formula> {
    let is_real = from.len() == to.len() && !from.iter().chain(to).any(|var| var.is_bool());
    let reals = is_real.then(|| from.iter().zip(to).map(|(&old, &new)| (old, Poly::var(new))).collect())?;
    Substitution { reals, ..Substitution::default() }.apply(formula, budget).ok()
}

/// Whether the formulas differ only in the order of operands and in the names of bound variables.
fn is_same(a: &Formula, b: &Formula, budget: &Budget) -> bool {
    let is_within = |some: &[Formula], others: &[Formula]| {
        some.iter().all(|part| others.contains(part) || others.iter().any(|own| deeper(|| is_same(part, own, budget))))
    };
    match (a.kind(), b.kind()) {
        _ if a == b => true,
        _ if a.size() != b.size() || budget.check().is_err() => false,
        (NodeKind::Join(mode, left), NodeKind::Join(other, right)) => {
            mode == other && is_within(left, right) && is_within(right, left)
        }
        (NodeKind::Bind(mode, left, first), NodeKind::Bind(other, right, second)) if mode == other => {
            let inner = second.bound_vars();
            let is_captured = |var: &Var| inner.contains(var) || second.has(*var) && !right.contains(var);
            !left.iter().any(is_captured)
                && !right.iter().any(|var| inner.contains(var))
                && renamed(second, right, left, budget).is_some_and(|second| deeper(|| is_same(first, &second, budget)))
        }
        _ => false,
    }
}

/// The tuples in ascending order, if the orders form one chain in which no variable is repeated.
fn chain(orders: &[[Tuple; 2]]) -> Option<Vec<Tuple>> {
    let start = orders.iter().find(|[left, _]| orders.iter().all(|[_, right]| right != left))?;
    let mut tuples = vec![start[0].clone()];
    for _ in orders {
        tuples.push(orders.iter().find(|[left, _]| Some(left) == tuples.last())?[1].clone());
    }
    let mut vars = tuples.concat();
    vars.sort_unstable();
    vars.windows(2).all(|pair| pair[0] != pair[1]).then_some(tuples)
}

/// The formula `∃outer. rest ∧ (matrix has at least `count` solutions in the unknowns)`.
pub(super) struct OrderedCopies {
    outer: Vec<Var>,
    rest: Formula,
    matrix: Formula,
    unknowns: Tuple,
    count: usize,
}

impl OrderedCopies {
    /// The parts of `∃block. body`, if it has this form. A copy may have further variables of its own, such as those
    /// that stand for its square roots.
    pub fn of(block: &[Var], body: &Formula, budget: &Budget) -> Option<OrderedCopies> {
        let mut rest = body.conjuncts();
        let order_of =
            |part: &Formula| as_order(part).filter(|own| own.iter().flatten().all(|var| block.contains(var)));
        let width = rest.iter().filter_map(order_of).map(|[left, _]| left.len()).max()?;
        let is_order = |part: &mut Formula| order_of(part).is_some_and(|[left, _]| left.len() == width);
        let orders: Vec<[Tuple; 2]> = rest.extract_if(.., is_order).filter_map(|part| order_of(&part)).collect();
        let tuples = chain(&orders)?;
        let mentions = |part: &Formula, vars: &[Var]| vars.iter().any(|&var| part.has(var));
        let near: Vec<Formula> =
            tuples.iter().map(|own| Formula::all(rest.iter().filter(|part| mentions(part, own)).cloned())).collect();
        let (mut outer, mut owned) = (vec![], tuples.clone());
        for &var in block.iter().filter(|var| !tuples.iter().any(|tuple| tuple.contains(var))) {
            budget.check().ok()?;
            match (0..tuples.len()).filter(|&at| near[at].has(var)).collect::<Vec<_>>()[..] {
                [only] => owned[only].push(var),
                _ => outer.push(var),
            }
        }
        let mut matrices = vec![];
        for (at, vars) in owned.iter().enumerate() {
            let own = Formula::all(rest.extract_if(.., |part| mentions(part, vars)).collect::<Vec<_>>());
            let inner = own.bound_vars();
            let is_linked = owned.iter().enumerate().any(|(other, vars)| other != at && mentions(&own, vars));
            if is_linked || tuples[0].iter().chain(&tuples[at]).any(|var| inner.contains(var)) {
                return None;
            }
            let own = renamed(&own, &tuples[at], &tuples[0], budget)?;
            matrices.push(Formula::bind(Mode::Any, vars[width..].to_vec(), own));
        }
        let (matrix, unknowns) = (matrices[0].clone(), tuples[0].clone());
        let is_uniform = matrices[1..].iter().all(|other| is_same(&matrix, other, budget));
        is_uniform.then(|| OrderedCopies { outer, rest: Formula::all(rest), matrix, unknowns, count: tuples.len() })
    }

    /// An equivalent formula without the copies. A decomposition gives the shortest, but only signatures can take
    /// many parameters.
    pub fn counted(self, eliminator: &Eliminator) -> Limited<Formula> {
        let (unknowns, most) = (&self.unknowns[..], self.count);
        let eliminator = &eliminator.share(SIGNATURE_SHARE, Work::MAX);
        let matrix = eliminator.simplified(&eliminator.eliminated(&self.matrix));
        if matrix.is_quantified() {
            return Err(Stop::Incomplete);
        }
        let by_cells = match eliminator.context.uses("cells") && matrix.vars().len() <= CELLS_FOR_COUNT.vars {
            true => by_counting_cells(
                &matrix,
                unknowns,
                most,
                &eliminator.share(CELLS_FOR_COUNT.share, CELLS_FOR_COUNT.work),
            ),
            false => Err(Stop::TooLarge),
        };
        let by_signatures = |_| Ok(SolutionCounter { unknowns, most, eliminator }.counts(&matrix)?.swap_remove(most));
        let condition = by_cells.or_else(by_signatures)?;
        let context = &eliminator.context;
        context.explain(|| format!("eliminate: at least {most} solutions where {}", context.show(&condition)));
        Ok(Formula::bind(Mode::Any, self.outer, self.rest.and(&condition)))
    }
}
