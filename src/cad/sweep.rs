//! The solution set of a formula as a tree of bands, by a covering of the free variables (Kremer and Nalbach,
//! "Cylindrical algebraic coverings for quantifiers").
//!
//! A full decomposition projects every pair of polynomials. A sweep projects only those that each outcome rests on, so
//! an equation or a bound spares it most of the work.

use super::covering::Covering;
use super::lifting::sections;
use super::line::{CellInterval, Line, Reason, Rest};
use super::order::orders;
use super::projection::Projection;
use crate::algebra::{Point, Real, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Mode, Prim};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A point with a value for each free variable, and the truth there.
pub type Sample = (Point, bool);

/// The truth at a point, with its reason. The number is the first level whose value differs from that of the last call.
type Oracle<'a> = dyn FnMut(&Point, usize) -> Limited<(bool, Reason)> + 'a;

/// A root that is a continuous function on the band below: the one with this index, of so many.
struct Ceiling {
    poly: Prim,
    index: usize,
    roots: usize,
    is_included: bool,
}

/// It begins where the band before it ends. The last has no ceiling.
struct Band {
    ceiling: Option<Ceiling>,
    above: Tree,
}

enum Tree {
    Leaf(bool),
    /// Ascending, and at least two unless a later level is divided.
    Stack(Vec<Band>),
}

impl Tree {
    fn as_leaf(&self) -> Option<bool> {
        if let Tree::Leaf(truth) = self { Some(*truth) } else { None }
    }

    fn bounds(&self, found: &mut Vec<Prim>) {
        let Tree::Stack(bands) = self else { return };
        for band in bands {
            found
                .extend(band.ceiling.as_ref().map(|ceiling| ceiling.poly.clone()).filter(|poly| !found.contains(poly)));
            band.above.bounds(found);
        }
    }
}

struct Sweep<'a> {
    order: &'a [Var],
    projection: &'a mut Projection,
    oracle: &'a mut Oracle<'a>,
    point: Point,
    /// The first level that has changed since the oracle was asked.
    changed: usize,
    budget: &'a Budget,
}

impl Sweep<'_> {
    fn ceiling(&self, interval: &CellInterval, level: usize) -> Limited<Option<Ceiling>> {
        let Some((end, poly)) = &interval.high else { return Ok(None) };
        let roots = sections(poly, &self.order[..=level], &self.point, self.budget)?.roots;
        for (index, root) in roots.iter().enumerate() {
            if root.compare(end, self.budget)?.is_eq() {
                return Ok(Some(Ceiling {
                    poly: poly.clone(),
                    index,
                    roots: roots.len(),
                    is_included: interval.is_root,
                }));
            }
        }
        Err(Stop::Incomplete)
    }

    /// The tree above the point's first so many levels, and the reason with which it stays that.
    fn above(&mut self, level: usize) -> Limited<(Tree, Reason)> {
        let budget = self.budget;
        if level == self.order.len() {
            let changed = std::mem::replace(&mut self.changed, level);
            return (self.oracle)(&self.point, changed).map(|(truth, reason)| (Tree::Leaf(truth), reason));
        }
        let mut line = Line::new(self.order[..=level].to_vec());
        let mut trees = vec![];
        let chain = loop {
            budget.check()?;
            match line.rest(budget)? {
                Rest::Sample(value) => self.point.insert(line.var, value),
                Rest::Covered(chain) => break chain,
            };
            self.changed = self.changed.min(level);
            let (tree, reason) = self.above(level + 1)?;
            let interval = line.interval(reason, &self.point, budget)?;
            trees.push(Some(tree));
            line.done.push(interval);
        };
        let mut links: Vec<(&CellInterval, Tree)> = vec![];
        for interval in &chain {
            let place = line.done.iter().position(|own| Arc::ptr_eq(&own.reason, &interval.reason));
            let tree = place.and_then(|place| trees[place].take()).ok_or(Stop::Incomplete)?;
            links.pop_if(|(_, before)| before.as_leaf().is_some() && before.as_leaf() == tree.as_leaf());
            links.push((interval, tree));
        }
        let reason = line.project(&chain, self.projection, &self.point, budget)?;
        if let [(_, Tree::Leaf(truth))] = links[..] {
            return Ok((Tree::Leaf(truth), reason));
        }
        let bands =
            links.into_iter().map(|(interval, above)| Ok(Band { ceiling: self.ceiling(interval, level)?, above }));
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

    fn is_under(&mut self, ceiling: &Ceiling, level: usize, point: &Point, budget: &Budget) -> Limited<bool> {
        if !self.roots[level].contains_key(&ceiling.poly) {
            let found = sections(&ceiling.poly, &self.order[..=level], point, budget)?;
            self.roots[level].insert(ceiling.poly.clone(), found.roots);
        }
        let roots = &self.roots[level][&ceiling.poly];
        debug_assert_eq!(roots.len(), ceiling.roots, "{:?} is not delineable", ceiling.poly);
        let root = roots.get(ceiling.index).filter(|_| roots.len() == ceiling.roots).ok_or(Stop::Incomplete)?;
        let order = point[&self.order[level]].compare(root, budget)?;
        Ok(order.is_lt() || order.is_eq() && ceiling.is_included)
    }

    fn at(&mut self, point: &Point, changed: usize, budget: &Budget) -> Limited<(bool, Reason)> {
        self.roots.iter_mut().skip(changed + 1).for_each(FxHashMap::clear);
        let mut reason = Reason::default();
        let mut tree = self.tree;
        for level in 0.. {
            let Tree::Stack(bands) = tree else { break };
            let mut floor = None;
            for band in bands {
                match &band.ceiling {
                    Some(ceiling) if !self.is_under(ceiling, level, point, budget)? => floor = Some(ceiling),
                    ceiling => {
                        reason.polys.extend(floor.into_iter().chain(ceiling).map(|end| end.poly.clone()));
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

    /// The irreducible polynomials on whose zeros the bands end.
    pub fn bounds(&self) -> Vec<Prim> {
        let mut found = vec![];
        self.tree.bounds(&mut found);
        found
    }

    pub fn contains(&self, point: &Point, budget: &Budget) -> Limited<bool> {
        Ok(Locator::new(&self.tree, &self.order).at(point, 0, budget)?.0)
    }

    /// Up to `most` points at which a formula without quantifiers is wrong. If there is none, it defines the region.
    pub fn mistakes(&mut self, formula: &Formula, most: usize, budget: &Budget) -> Limited<Vec<Sample>> {
        let mut covering = Covering::new(formula.clone(), self.order.iter().map(|&var| (var, Mode::Any)).collect(), 0);
        let mut locator = Locator::new(&self.tree, &self.order);
        let mut found = vec![];
        let mut oracle = |point: &Point, changed: usize| {
            let (truth, mut reason) = locator.at(point, changed, budget)?;
            let (claim, own) = covering.value_at(point, changed, budget)?;
            reason.absorb(&own);
            found.extend((truth != claim).then(|| (point.clone(), truth)));
            if found.len() < most { Ok((truth == claim, reason)) } else { Err(Stop::TooLarge) }
        };
        let ended = sweep(&self.order, &mut self.projection, &mut oracle, budget);
        if found.is_empty() { ended.map(|_| found) } else { Ok(found) }
    }
}
