//! The solution set of a formula as a cylindrical tree of intervals, computed by a covering of the free variables
//! (Kremer and Nalbach, "Cylindrical algebraic coverings for quantifiers").
//!
//! A full CAD projects every pair of polynomials. This sweep projects only the pairs that each truth value depends on,
//! so an equation or a bound in the formula saves most of the work.

use super::covering::Covering;
use super::lifting::sections;
use super::line::{CellInterval, Characterisation, Coverage, Line};
use super::order::orders;
use super::projection::Projection;
use crate::algebra::{Point, Real, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Mode, Prim};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A point with a value for each free variable, and the truth there.
pub type Sample = (Point, bool);

/// Gives the truth value at a point, with its characterisation. The second argument is the first level whose value
/// differs from the last call.
type Oracle<'a> = dyn FnMut(&Point, usize) -> Limited<(bool, Characterisation)> + 'a;

/// An indexed root expression: root number `index` of `poly`, which has `roots` roots over the cell of the earlier
/// levels.
struct IndexedRoot {
    poly: Prim,
    index: usize,
    roots: usize,
    is_included: bool,
}

/// An interval of a stack, with the tree for the later variables. It begins where the previous band ends, and the last
/// band has no upper bound.
struct Band {
    upper: Option<IndexedRoot>,
    above: Tree,
}

enum Tree {
    Leaf(bool),
    /// The bands in ascending order. A stack has a single band only if a later level is divided.
    Stack(Vec<Band>),
}

impl Tree {
    fn as_leaf(&self) -> Option<bool> {
        if let Tree::Leaf(truth) = self { Some(*truth) } else { None }
    }

    fn bounds(&self, found: &mut Vec<Prim>) {
        let Tree::Stack(bands) = self else { return };
        for band in bands {
            found.extend(band.upper.as_ref().map(|upper| upper.poly.clone()).filter(|poly| !found.contains(poly)));
            band.above.bounds(found);
        }
    }
}

struct Sweep<'a> {
    order: &'a [Var],
    projection: &'a mut Projection,
    oracle: &'a mut Oracle<'a>,
    point: Point,
    /// The first level whose value has changed since the last call of the oracle.
    changed: usize,
    budget: &'a Budget,
}

impl Sweep<'_> {
    fn upper(&self, interval: &CellInterval, level: usize) -> Limited<Option<IndexedRoot>> {
        let Some((end, poly)) = &interval.high else { return Ok(None) };
        let roots = sections(poly, &self.order[..=level], &self.point, self.budget)?.roots;
        for (index, root) in roots.iter().enumerate() {
            if root.compare(end, self.budget)?.is_eq() {
                return Ok(Some(IndexedRoot {
                    poly: poly.clone(),
                    index,
                    roots: roots.len(),
                    is_included: interval.is_root,
                }));
            }
        }
        Err(Stop::Incomplete)
    }

    /// The tree above the first `level` coordinates of the point, and the characterisation of the cell where it is
    /// valid.
    fn above(&mut self, level: usize) -> Limited<(Tree, Characterisation)> {
        let budget = self.budget;
        if level == self.order.len() {
            let changed = std::mem::replace(&mut self.changed, level);
            return (self.oracle)(&self.point, changed).map(|(truth, reason)| (Tree::Leaf(truth), reason));
        }
        let mut line = Line::new(self.order[..=level].to_vec());
        let mut trees = vec![];
        let chain = loop {
            budget.check()?;
            match line.sample_outside(budget)? {
                Coverage::Sample(value) => self.point.insert(line.var, value),
                Coverage::Covered(chain) => break chain,
            };
            self.changed = self.changed.min(level);
            let (tree, reason) = self.above(level + 1)?;
            let interval = line.interval(reason, &self.point, budget)?;
            trees.push(Some(tree));
            line.intervals.push(interval);
        };
        let mut links: Vec<(&CellInterval, Tree)> = vec![];
        for interval in &chain {
            let place = line.intervals.iter().position(|own| Arc::ptr_eq(&own.reason, &interval.reason));
            let tree = place.and_then(|place| trees[place].take()).ok_or(Stop::Incomplete)?;
            links.pop_if(|(_, before)| before.as_leaf().is_some() && before.as_leaf() == tree.as_leaf());
            links.push((interval, tree));
        }
        let reason = line.project(&chain, self.projection, &self.point, budget)?;
        if let [(_, Tree::Leaf(truth))] = links[..] {
            return Ok((Tree::Leaf(truth), reason));
        }
        let bands = links.into_iter().map(|(interval, above)| Ok(Band { upper: self.upper(interval, level)?, above }));
        Ok((Tree::Stack(bands.collect::<Limited<_>>()?), reason))
    }
}

fn sweep<'a>(
    order: &'a [Var],
    projection: &'a mut Projection,
    oracle: &'a mut Oracle<'a>,
    budget: &'a Budget,
) -> Limited<Tree> {
    Ok(Sweep { order, projection, oracle, point: Point::default(), changed: 0, budget }.above(0)?.0)
}

/// Finds points in a tree.
struct Locator<'a> {
    tree: &'a Tree,
    order: &'a [Var],
    /// For each level, the sections above the last point.
    roots: Vec<FxHashMap<Prim, Vec<Real>>>,
}

impl<'a> Locator<'a> {
    fn new(tree: &'a Tree, order: &'a [Var]) -> Locator<'a> {
        Locator { tree, order, roots: vec![FxHashMap::default(); order.len()] }
    }

    fn is_under(&mut self, upper: &IndexedRoot, level: usize, point: &Point, budget: &Budget) -> Limited<bool> {
        if !self.roots[level].contains_key(&upper.poly) {
            let found = sections(&upper.poly, &self.order[..=level], point, budget)?;
            self.roots[level].insert(upper.poly.clone(), found.roots);
        }
        let roots = &self.roots[level][&upper.poly];
        debug_assert_eq!(roots.len(), upper.roots, "{:?} is not delineable", upper.poly);
        let root = roots.get(upper.index).filter(|_| roots.len() == upper.roots).ok_or(Stop::Incomplete)?;
        let order = point[&self.order[level]].compare(root, budget)?;
        Ok(order.is_lt() || order.is_eq() && upper.is_included)
    }

    fn at(&mut self, point: &Point, changed: usize, budget: &Budget) -> Limited<(bool, Characterisation)> {
        self.roots.iter_mut().skip(changed + 1).for_each(FxHashMap::clear);
        let mut reason = Characterisation::default();
        let mut tree = self.tree;
        for level in 0.. {
            let Tree::Stack(bands) = tree else { break };
            let mut lower = None;
            for band in bands {
                match &band.upper {
                    Some(upper) if !self.is_under(upper, level, point, budget)? => lower = Some(upper),
                    upper => {
                        reason.polys.extend(lower.into_iter().chain(upper).map(|end| end.poly.clone()));
                        tree = &band.above;
                        break;
                    }
                }
            }
        }
        Ok((tree.as_leaf().ok_or(Stop::Incomplete)?, reason))
    }
}

/// The values of the free variables at which a formula holds.
pub struct Region {
    pub order: Vec<Var>,
    /// The points at which the formula was evaluated.
    pub samples: Vec<Sample>,
    tree: Tree,
    projection: Projection,
}

impl Region {
    /// For a formula in which no two binders share a variable.
    pub fn of(formula: &Formula, budget: &Budget) -> Limited<Region> {
        let free = formula.vars();
        let levels = orders(formula, &free, 0).swap_remove(0);
        if levels.iter().any(|(var, _)| var.is_bool()) {
            return Err(Stop::Incomplete);
        }
        let order: Vec<Var> = levels[..free.len()].iter().map(|(var, _)| *var).collect();
        let mut covering = Covering::new(formula.clone(), levels, 0);
        let mut projection = Projection::default();
        let mut samples = vec![];
        let mut oracle = |point: &Point, changed: usize| {
            let outcome = covering.value_at(point, changed, budget)?;
            samples.push((point.clone(), outcome.0));
            Ok(outcome)
        };
        let tree = sweep(&order, &mut projection, &mut oracle, budget)?;
        Ok(Region { order, samples, tree, projection })
    }

    pub fn as_const(&self) -> Option<bool> {
        self.tree.as_leaf()
    }

    /// The irreducible polynomials whose roots bound the bands.
    pub fn bounds(&self) -> Vec<Prim> {
        let mut found = vec![];
        self.tree.bounds(&mut found);
        found
    }

    pub fn contains(&self, point: &Point, budget: &Budget) -> Limited<bool> {
        Ok(Locator::new(&self.tree, &self.order).at(point, 0, budget)?.0)
    }

    /// Up to `most` points at which a quantifier-free formula disagrees with the region, each with the region's truth
    /// value. If there is no such point, the formula defines the region.
    pub fn mistakes(&mut self, formula: &Formula, most: usize, budget: &Budget) -> Limited<Vec<Sample>> {
        let mut covering = Covering::new(formula.clone(), self.order.iter().map(|&var| (var, Mode::Any)).collect(), 0);
        let mut locator = Locator::new(&self.tree, &self.order);
        let mut found = vec![];
        let mut oracle = |point: &Point, changed: usize| {
            let (truth, mut reason) = locator.at(point, changed, budget)?;
            let (claim, own) = covering.value_at(point, changed, budget)?;
            reason.merge(&own);
            found.extend((truth != claim).then(|| (point.clone(), truth)));
            if found.len() < most { Ok((truth == claim, reason)) } else { Err(Stop::TooLarge) }
        };
        let ended = sweep(&self.order, &mut self.projection, &mut oracle, budget);
        if found.is_empty() { ended.map(|_| found) } else { Ok(found) }
    }
}
