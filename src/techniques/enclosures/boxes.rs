//! Branch and prune. Each box is contracted, tested by tighter enclosures, sampled for a solution, and then bisected.

use super::anchors::{Anchors, Examination};
use super::contraction::{Constraints, Ranges, has_shrunk};
use super::forms::{BoxValues, MeanValueForm};
use super::relaxation::GuardedFormula;
use super::tuning::*;
use super::{Query, Solution};
use crate::algebra::{Enclosure, FloatInterval, Poly, Rat, exact_rat};
use crate::analysis::{FLOAT_BITS, Images, NodeId, Values, signs_of};
use crate::budget::work::{self, Work};
use crate::budget::{Budget, Limited, Stop, unless_given_up};
use crate::formula::{Formula, Signs};
use crate::techniques::{Context, Task};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::sync::Arc;

#[derive(Clone)]
struct OpenBox {
    ranges: Ranges,
    /// The number of bisections that led to it.
    depth: usize,
}

/// What became of a box.
enum Fate {
    Refuted,
    Solved(Solution),
    Replaced(Vec<OpenBox>),
    /// It can be neither refuted nor bisected.
    Unresolved,
}

pub struct BoxSearch {
    query: Arc<Query>,
    pruner: Option<Pruner>,
    /// Invariant: unless a box was left unresolved, every model of the relaxation lies in one of these boxes.
    open: VecDeque<OpenBox>,
    /// The boxes that have been examined since one was left unresolved.
    since_unresolved: Option<usize>,
}

struct Pruner {
    relaxation: GuardedFormula,
    constraints: Constraints,
    cones: FxHashMap<NodeId, Vec<NodeId>>,
    anchors: Anchors,
    /// The work of all boxes, and the part of it that went into failed attempts with derivatives.
    work: Work,
    failed_symbolic_work: Work,
}

/// The atoms that a box leaves undecided.
#[derive(Default)]
struct Undecided {
    /// Their nodes, if they are not just bounds on a variable.
    nodes: Vec<NodeId>,
    /// For each input, how much it adds to the widths of their enclosures.
    weights: Vec<f64>,
}

/// The point at which a range is bisected, if it is worth that.
pub(super) fn cut(range: FloatInterval, is_discrete: bool) -> Option<f64> {
    let FloatInterval { low, high } = range;
    if high <= 0.0 && low < 0.0 && !is_discrete {
        return cut(range.neg(), false).map(|cut| -cut);
    }
    let base = low.max(1.0);
    let point = match () {
        _ if range.is_bounded() && range.magnitude() <= GEOMETRIC_RATIO * base => range.middle(),
        _ if low < 0.0 && high > 0.0 => 0.0,
        _ if high <= 0.0 => {
            if low.is_finite() {
                range.middle()
            } else {
                2.0 * high - 2.0
            }
        }
        _ if high.is_finite() => (base * high).sqrt(),
        _ if low < 1.0 => 1.0,
        _ => low * (low / GEOMETRIC_RATIO).max(2.0),
    };
    let is_wide = range.width() > NARROWEST * point.abs() && range.magnitude() > SMALLEST && point.abs() < LARGEST;
    is_wide.then_some(if is_discrete { point.floor() } else { point })
}

/// A short rational in the range, whose distance from `centre` is at most this part of the range's width.
fn sample(range: FloatInterval, centre: f64, part: f64, is_discrete: bool) -> Rat {
    let distance = part * range.width().min(centre.abs().max(1.0) / part.sqrt());
    let [low, high] = [(centre - distance).max(range.low), (centre + distance).min(range.high)];
    match is_discrete || low >= high || !(low.is_finite() && high.is_finite()) {
        true => exact_rat(centre),
        false => Rat::simplest_between(Some(&exact_rat(low)), Some(&exact_rat(high))),
    }
}

impl Pruner {
    fn new(query: &Query, budget: &Budget) -> Limited<Pruner> {
        let mut relaxation = GuardedFormula::of(query, budget)?;
        let constraints = Constraints::new(&relaxation.formula, &relaxation.calculus, budget)?;
        let anchors = Anchors::of(&constraints, &mut relaxation.calculus, budget)?;
        Ok(Pruner { relaxation, constraints, cones: FxHashMap::default(), anchors, work: 0, failed_symbolic_work: 0 })
    }

    /// Applies the forms of higher order to the atoms that matter, and narrows the ranges by them. `None` if that
    /// refutes the box.
    fn refine(&mut self, values: &BoxValues, narrowed: &mut Ranges, budget: &Budget) -> Limited<Option<Undecided>> {
        let graph = values.graph;
        let mut undecided = Undecided { nodes: vec![], weights: vec![0.0; narrowed.len()] };
        let mut refined: FxHashMap<NodeId, (Signs, Option<MeanValueForm>)> = FxHashMap::default();
        let truth = self.constraints.formula.try_evaluate(|leaf| {
            let natural = values.on_box.truth_of_leaf(graph, leaf);
            let Some(atom) = leaf.as_atom().filter(|_| natural.is_none()) else { return Ok(natural) };
            let Some(node) = graph.node_of_atom(&atom.poly) else { return Ok(None) };
            let cone = self.cones.entry(node).or_insert_with(|| graph.cone(node));
            if graph.is_bound(cone) {
                return Ok(None);
            }
            if let Entry::Vacant(place) = refined.entry(node) {
                let (signs, form) = match values.on_box.is_smooth[node] {
                    true => values.signs(cone, atom.signs, budget).map(|(signs, form)| (signs, Some(form)))?,
                    false => (signs_of(&values.on_box.of[node]), None),
                };
                if signs.decides(atom.signs).is_none() {
                    undecided.add(node, cone, form.as_ref(), values);
                }
                place.insert((signs, form));
            }
            Ok(refined[&node].0.decides(atom.signs))
        })?;
        let mut known = |leaf: &Formula| {
            let sharper =
                leaf.as_atom().and_then(|atom| refined.get(&graph.node_of_atom(&atom.poly)?)?.0.decides(atom.signs));
            sharper.or_else(|| values.on_box.truth_of_leaf(graph, leaf))
        };
        let Some(required) = self.constraints.required(&mut known).filter(|_| truth != Some(false)) else {
            return Ok(None);
        };
        let narrow = |(node, signs): (NodeId, Signs)| match refined.get(&node) {
            Some((_, Some(form))) => form.narrow(signs, narrowed, values.centre),
            _ => Some(()),
        };
        Ok(required.into_iter().try_for_each(narrow).map(|()| undecided))
    }

    fn solution_near(
        &mut self,
        ranges: &Ranges,
        centre: &Ranges,
        query: &Query,
        budget: &Budget,
    ) -> Limited<Option<Solution>> {
        let Constraints { graph, is_discrete, formula, .. } = &self.constraints;
        for part in SAMPLE_DISTANCES.into_iter().chain([0.0]) {
            let point: Vec<Rat> =
                (0..ranges.len()).map(|at| sample(ranges[at], centre[at].low, part, is_discrete[at])).collect();
            let floats: Ranges = point.iter().map(|value| FloatInterval::from_rat(value, FLOAT_BITS)).collect();
            if graph.evaluate(&floats, FLOAT_BITS, budget)?.truth(graph, formula) != Some(false) {
                let point: Images =
                    graph.inputs.iter().zip(point).map(|(input, value)| (input.0, Poly::constant(value))).collect();
                return Ok(unless_given_up(self.relaxation.solution_at(point, query, budget))?.flatten());
            }
        }
        Ok(None)
    }

    /// Tries the signs of derivatives on a box, as far as their share of the work allows.
    fn by_derivatives(
        &mut self,
        open: &OpenBox,
        undecided: &Undecided,
        is_last: bool,
        query: &Query,
        context: &Context,
    ) -> Limited<Option<Fate>> {
        let dimension = open.ranges.iter().filter(|range| range.width() > 0.0).count();
        let has_share = dimension <= 1 || is_last || 2 * self.failed_symbolic_work <= self.work + SYMBOLIC_ALLOWANCE;
        if dimension > MAX_SYMBOLIC_DIMENSION || !has_share || !context.uses("derivatives") {
            return Ok(None);
        }
        let start = work::spent();
        let budget = context
            .budget
            .with_work(SYMBOLIC_WORK * if dimension == 0 { POINT_FACTOR } else { open.depth as Work + 1 });
        let found = self.anchors.examine(
            &mut self.relaxation.calculus,
            &self.constraints,
            &open.ranges,
            &undecided.nodes,
            is_last,
            &budget,
        );
        context.budget.check()?;
        let fate = match found {
            Ok(Examination::Refuted) => Some(Fate::Refuted),
            Ok(Examination::HoldsAt(point)) => {
                unless_given_up(self.relaxation.solution_at(point, query, &context.budget))?.flatten().map(Fate::Solved)
            }
            Ok(Examination::Undecided) | Err(_) => None,
        };
        self.failed_symbolic_work += if fate.is_none() { work::spent() - start } else { 0 };
        Ok(fate)
    }

    fn halves(&self, open: &OpenBox, undecided: &Undecided) -> Option<Vec<OpenBox>> {
        let OpenBox { ranges, depth } = open;
        let is_discrete = &self.constraints.is_discrete;
        let cuts: Vec<(usize, f64)> =
            (0..ranges.len()).filter_map(|at| Some((at, cut(ranges[at], is_discrete[at])?))).collect();
        let &(at, cut) = match depth % FAIR_LEVELS == FAIR_LEVELS - 1 || undecided.nodes.is_empty() {
            true => {
                cuts.get(if undecided.nodes.is_empty() { *depth } else { depth / FAIR_LEVELS } % cuts.len().max(1))?
            }
            false => {
                let in_turn = cuts.iter().cycle().skip(depth % cuts.len().max(1)).take(cuts.len());
                in_turn.max_by(|a, b| undecided.weights[a.0].total_cmp(&undecided.weights[b.0]))?
            }
        };
        let FloatInterval { low, high } = ranges[at];
        // Beyond 2^53 the next whole number is no float, and rounding it up would lose it.
        let has_successor = is_discrete[at] && cut.abs() < 1.0 / f64::EPSILON;
        let halves = [(low, cut), (if has_successor { cut + 1.0 } else { cut }, high)]
            .into_iter()
            .filter(|ends| ends.0 <= ends.1);
        let with_range = |(low, high)| {
            let mut ranges = ranges.clone();
            ranges[at] = FloatInterval::new(low, high);
            OpenBox { ranges, depth: depth + 1 }
        };
        Some(halves.map(with_range).collect())
    }

    fn examine(&mut self, mut open: OpenBox, query: &Query, context: &Context) -> Limited<Fate> {
        let budget = &context.budget;
        let Some(on_box) = self.constraints.contract(&mut open.ranges, budget)? else { return Ok(Fate::Refuted) };
        let middle = |(range, &is_discrete): (&FloatInterval, &bool)| {
            FloatInterval::point(if is_discrete { range.middle().floor().max(range.low) } else { range.middle() })
        };
        let centre: Ranges = open.ranges.iter().zip(&self.constraints.is_discrete).map(middle).collect();
        let graph = self.constraints.graph.clone();
        let at_centre: Values<FloatInterval> = graph.evaluate(&centre, FLOAT_BITS, budget)?;
        let holds_at_centre = at_centre.truth(&graph, &self.constraints.formula);
        // Rounding may be all that leaves the centre undecided. The exact test of that is costly, and so it is rare.
        if (holds_at_centre == Some(true) || holds_at_centre.is_none() && (open.depth + 1).is_power_of_two())
            && let Some(solution) = self.solution_near(&open.ranges, &centre, query, budget)?
        {
            return Ok(Fate::Solved(solution));
        }
        if on_box.truth(&graph, &self.constraints.formula) == Some(true) {
            return Ok(Fate::Unresolved);
        }
        let values =
            BoxValues { graph: &graph, ranges: &open.ranges, on_box: &on_box, centre: &centre, at_centre: &at_centre };
        let mut narrowed = open.ranges.clone();
        let Some(undecided) = self.refine(&values, &mut narrowed, budget)? else { return Ok(Fate::Refuted) };
        let is_worth_another_look = has_shrunk(&open.ranges, &narrowed);
        open.ranges = narrowed;
        let halves = self.halves(&open, &undecided);
        if let Some(fate) = self.by_derivatives(&open, &undecided, halves.is_none(), query, context)? {
            return Ok(fate);
        }
        Ok(match halves {
            Some(_) if is_worth_another_look => Fate::Replaced(vec![OpenBox { depth: open.depth + 1, ..open }]),
            Some(halves) => Fate::Replaced(halves),
            None => Fate::Unresolved,
        })
    }
}

impl Undecided {
    /// Adds an atom. Its inputs share one unit of weight, in proportion to their terms in the mean-value form.
    fn add(&mut self, node: NodeId, cone: &[NodeId], form: Option<&MeanValueForm>, values: &BoxValues) {
        self.nodes.push(node);
        let own = values.graph.inputs.iter().enumerate().filter(|(_, input)| cone.binary_search(&input.1).is_ok());
        let width = |at: usize| values.ranges[at].width().min(LARGEST);
        let smears: Vec<(usize, f64)> = match form.filter(|form| form.gradient.iter().all(|entry| entry.1.is_bounded()))
        {
            Some(form) => {
                form.gradient.iter().map(|(at, slope)| (*at, slope.magnitude().min(LARGEST) * width(*at))).collect()
            }
            None => own.map(|(at, _)| (at, width(at) / values.centre[at].magnitude().max(1.0))).collect(),
        };
        let total: f64 = smears.iter().map(|smear| smear.1).sum();
        smears.into_iter().filter(|_| total > 0.0).for_each(|(at, smear)| self.weights[at] += smear / total);
    }
}

impl BoxSearch {
    pub fn new(query: &Arc<Query>) -> BoxSearch {
        BoxSearch { query: query.clone(), pruner: None, open: VecDeque::new(), since_unresolved: None }
    }
}

impl Task<Option<Solution>> for BoxSearch {
    fn run(&mut self, context: &Context) -> Limited<Option<Solution>> {
        let pruner = match &mut self.pruner {
            Some(pruner) => pruner,
            empty => {
                let pruner = empty.insert(Pruner::new(&self.query, &context.budget)?);
                self.open.push_back(OpenBox { ranges: pruner.constraints.whole_space(), depth: 0 });
                pruner
            }
        };
        while !self.open.is_empty() && self.since_unresolved.is_none_or(|count| count < BOXES_AFTER_FAILURE) {
            // The box is removed only when its fate is known, so an interruption loses none.
            let at = if self.open.len() > MAX_OPEN_BOXES { self.open.len() - 1 } else { 0 };
            let start = work::spent();
            let fate = pruner.examine(self.open[at].clone(), &self.query, context)?;
            pruner.work += work::spent() - start;
            self.open.remove(at);
            self.since_unresolved.iter_mut().for_each(|count| *count += 1);
            match fate {
                Fate::Refuted => {}
                Fate::Replaced(boxes) => self.open.extend(boxes),
                Fate::Unresolved => _ = self.since_unresolved.get_or_insert(0),
                Fate::Solved(solution) => {
                    self.since_unresolved.get_or_insert(0);
                    return Ok(Some(solution));
                }
            }
        }
        if self.since_unresolved.is_some() { Err(Stop::Incomplete) } else { Ok(None) }
    }
}
