//! Satisfies the difference constraints `x - y ≤ c` by shortest paths instead of pivots.
//!
//! Pivots along a chain of n such constraints fill the tableau with n²/2 entries. So, as long as no pivot has been made,
//! they are treated as a graph: `x - y ≤ c` is an edge from `y` to `x` of length `c`, and a bound on an unknown is an edge
//! to or from a node for zero. The Bellman-Ford algorithm lowers the current values until they satisfy all edges, or finds
//! a negative cycle, which is a conflict. Any other violated bound is then left to the simplex method.
//!
//! The algorithm uses Tarjan's subtree disassembly (Cherkassky and Goldberg, "Negative-cycle detection algorithms"). When
//! a node is lowered, the nodes that were lowered through it leave the queue, since they will be lowered again.

use super::{BoundId, Delta, Farkas, Side, Tableau};
use crate::algebra::Fraction;
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The node that stands for the number zero. Every other node is an unknown of the tableau.
const ZERO: u32 = u32::MAX;

/// The unknowns `[x, y]` if the form is `x - y`.
pub fn as_difference(form: &[(u32, Fraction)]) -> Option<[u32; 2]> {
    let [(first, a), (second, b)] = form else { return None };
    let is_difference = a.abs() == Fraction::ONE && a.negated() == *b;
    is_difference.then(|| if a.sign() > 0 { [*first, *second] } else { [*second, *first] })
}

/// What the search knows of a node that it has reached.
struct Label {
    value: Delta,
    /// The node and the bound through which this node was last lowered.
    parent: Option<(u32, BoundId)>,
    /// A superset of the nodes whose parent this node is.
    children: Vec<u32>,
    /// False if an ancestor has been lowered since this node was.
    is_current: bool,
    is_queued: bool,
}

/// A search for shortest paths. It leaves the values of the tableau as they are until it has succeeded.
#[derive(Default)]
pub struct ShortestPaths {
    labels: FxHashMap<u32, Label>,
    queue: VecDeque<u32>,
}

impl ShortestPaths {
    fn value<'a>(&'a self, node: u32, tableau: &'a Tableau) -> &'a Delta {
        match self.labels.get(&node) {
            Some(label) => &label.value,
            None if node == ZERO => const { &Delta::ZERO },
            None => &tableau.variable(node).value,
        }
    }

    fn label(&mut self, node: u32, tableau: &Tableau) -> &mut Label {
        self.labels.entry(node).or_insert_with(|| {
            let value = if node == ZERO { Delta::ZERO } else { tableau.variable(node).value.clone() };
            Label { value, parent: None, children: vec![], is_current: true, is_queued: false }
        })
    }

    fn enqueue(&mut self, node: u32, tableau: &Tableau) {
        if !std::mem::replace(&mut self.label(node, tableau).is_queued, true) {
            self.queue.push_back(node);
        }
    }

    /// Marks the descendants of `root` as out of date. Returns whether `sought` is among them.
    fn disassemble(&mut self, root: u32, sought: u32) -> bool {
        let mut open = vec![root];
        while let Some(node) = open.pop() {
            let children = self.labels.get_mut(&node).map(|label| std::mem::take(&mut label.children));
            for child in children.unwrap_or_default() {
                work::charge(Cost::Entry, 2);
                let label = self.labels.get_mut(&child).expect("a child has been lowered");
                if label.is_current && label.parent.is_some_and(|(parent, _)| parent == node) {
                    if child == sought {
                        return true;
                    }
                    label.is_current = false;
                    open.push(child);
                }
            }
        }
        false
    }

    /// The bounds of the path from `head` down to `tail` in the tree of parents, and the bound that closes the cycle.
    fn cycle(&self, head: u32, mut tail: u32, closing: BoundId) -> Farkas {
        let mut conflict = vec![(closing, Fraction::ONE)];
        while tail != head {
            let (parent, id) = self.labels[&tail].parent.expect("the head is an ancestor of the tail");
            conflict.push((id, Fraction::ONE));
            tail = parent;
        }
        conflict
    }

    /// Lowers the head of an edge as far as the edge requires.
    fn relax(&mut self, tail: u32, head: u32, id: BoundId, tableau: &Tableau) -> Result<(), Farkas> {
        work::charge(Cost::Entry, 4);
        let value = tableau.highest_head(self.value(tail, tableau), id);
        if value >= *self.value(head, tableau) {
            return Ok(());
        }
        if self.disassemble(head, tail) {
            return Err(self.cycle(head, tail, id));
        }
        work::charge(Cost::Entry, 8);
        let label = self.label(head, tableau);
        (label.value, label.parent, label.is_current) = (value, Some((tail, id)), true);
        self.label(tail, tableau).children.push(head);
        self.enqueue(head, tableau);
        Ok(())
    }

    /// Relaxes the edges that leave a node.
    fn scan(&mut self, tail: u32, tableau: &Tableau) -> Result<(), Farkas> {
        let mut follow = |variable: u32| {
            let Some([plus, minus]) = tableau.ends(variable) else { return Ok(()) };
            let (side, head) = if minus == tail { (Side::Upper, plus) } else { (Side::Lower, minus) };
            tableau.active(variable, side).map_or(Ok(()), |id| self.relax(tail, head, id, tableau))
        };
        if tail == ZERO {
            work::charge(Cost::Entry, tableau.variables.len());
            return tableau.unknowns().try_for_each(follow);
        }
        work::charge(Cost::Entry, 1 + tableau.differences[tail as usize].len());
        tableau.differences[tail as usize].iter().copied().chain([tail]).try_for_each(&mut follow)
    }

    fn run(&mut self, tableau: &Tableau, budget: &Budget) -> Limited<Result<(), Farkas>> {
        while let Some(&node) = self.queue.front() {
            budget.check()?;
            self.queue.pop_front();
            let label = self.label(node, tableau);
            label.is_queued = false;
            if label.is_current
                && let Err(conflict) = self.scan(node, tableau)
            {
                return Ok(Err(conflict));
            }
        }
        Ok(Ok(()))
    }
}

impl Tableau {
    fn unknowns(&self) -> impl Iterator<Item = u32> {
        (0..self.variables.len() as u32).filter(|&variable| self.definition(variable).is_empty())
    }

    /// The nodes `[x, y]` if the variable is `x - y`. An unknown is its difference to zero.
    fn ends(&self, variable: u32) -> Option<[u32; 2]> {
        let form = self.definition(variable);
        if form.is_empty() { Some([variable, ZERO]) } else { as_difference(form) }
    }

    /// The highest value that the edge of a bound allows for its head, if its tail has the given value.
    fn highest_head(&self, tail: &Delta, id: BoundId) -> Delta {
        let bound = self.bound(id);
        let mut value = tail.clone();
        value.add_product(if bound.side == Side::Upper { &Fraction::ONE } else { &Fraction::MINUS_ONE }, &bound.value);
        value
    }

    /// A search that starts from the tails of the violated edges.
    fn shortest_paths(&self) -> ShortestPaths {
        let mut paths = ShortestPaths::default();
        for &form in &self.suspects {
            let Some([plus, minus]) = self.ends(form) else { continue };
            for (side, tail) in [(Side::Upper, minus), (Side::Lower, plus)] {
                if self.active(form, side).is_some_and(|id| !self.satisfies(id)) {
                    paths.enqueue(tail, self);
                }
            }
        }
        paths
    }

    /// Given: no pivot has been made, so the nonbasic variables are the unknowns.
    ///
    /// Result: the values satisfy all active bounds on unknowns and differences, or those bounds have this conflict. It
    /// can be resumed after an interruption.
    pub(super) fn satisfy_differences(&mut self, budget: &Budget) -> Limited<Result<(), Farkas>> {
        debug_assert!(!self.has_pivoted);
        let mut paths = self.progress.paths.take().unwrap_or_else(|| self.shortest_paths());
        match paths.run(self, budget) {
            Ok(Ok(())) => {}
            Ok(Err(conflict)) => {
                debug_assert!(work::holds(|| self.is_contradiction(&conflict)));
                return Ok(Err(conflict));
            }
            Err(stop) => {
                self.progress.paths = Some(paths);
                return Err(stop);
            }
        }
        // Only differences of labels matter, so all are measured from the label of zero.
        let origin = paths.value(ZERO, self).clone();
        let moved: Vec<u32> = match origin == Delta::ZERO {
            true => paths.labels.keys().copied().filter(|&node| node != ZERO).collect(),
            false => self.unknowns().collect(),
        };
        for unknown in moved {
            let step = paths.value(unknown, self).minus(&origin).minus(&self.variable(unknown).value);
            self.shift(unknown, &step);
        }
        Ok(Ok(()))
    }
}
