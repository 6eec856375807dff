//! Local search with critical moves and clause weighting. Each step moves one variable to a root of a false atom, or
//! just past that root. A conjunct that stays false gains weight, and a variable that has just moved is tabu for a few
//! steps.
//!
//! Values are kept to multiples of 1/8, because a model on the boundary of an atom has to hit that boundary exactly.
//! Variables that are given as integers take only whole values.

use super::numeric::{FloatFormula, FloatNode};
use super::tuning::*;
use crate::algebra::{Var, nearby};
use crate::budget::work::{self, Cost};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, Model, Signs};
use crate::techniques::{Context, Decision, Discoveries, Task};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::sync::Arc;

struct LocalSearchState {
    numeric: FloatFormula,
    /// For each variable, whether it takes only whole values.
    is_integer: Vec<bool>,
    /// For each variable, the leaves in which it occurs, each with the positions of the terms that have the variable.
    uses: Vec<Vec<(usize, Vec<usize>)>>,
    /// For each variable, the conjuncts in which it occurs.
    touched: Vec<Vec<usize>>,
    /// For each conjunct, its leaves.
    leaves: Vec<Vec<usize>>,
    point: Vec<f64>,
    /// The value of each leaf's polynomial at the point.
    values: Vec<f64>,
    /// Whether each conjunct is true at the point.
    holds: Vec<bool>,
    weights: Vec<f64>,
    /// For each variable, the step until which it is tabu.
    tabu_until: Vec<usize>,
    step: usize,
    /// The fewest false conjuncts since the last restart.
    fewest: usize,
    /// The step at which `fewest` was reached.
    improved: usize,
}

pub struct LocalSearch {
    formula: Formula,
    integers: Arc<FxHashSet<Var>>,
    state: Option<LocalSearchState>,
    rng: fastrand::Rng,
    restarts: usize,
}

fn allows(signs: Signs, value: f64) -> bool {
    signs.contains(if value.abs() < ZERO { 0 } else { value.signum() as i32 })
}

impl LocalSearchState {
    fn new(formula: &Formula, integers: &FxHashSet<Var>) -> LocalSearchState {
        let numeric = FloatFormula::new(formula);
        let (mut uses, mut touched) =
            (vec![Vec::<(usize, Vec<usize>)>::new(); numeric.vars.len()], vec![vec![]; numeric.vars.len()]);
        let mut leaves = vec![];
        for (at, leaf) in numeric.leaves.iter().enumerate() {
            for (which, var) in leaf
                .poly
                .terms
                .iter()
                .enumerate()
                .flat_map(|(which, term)| term.powers().map(move |power| (which, power.0)))
            {
                match uses[var].last_mut().filter(|last| last.0 == at) {
                    Some(last) => last.1.push(which),
                    None => uses[var].push((at, vec![which])),
                }
            }
        }
        for (at, (&root, conjunct)) in numeric.conjuncts.iter().zip(formula.conjuncts()).enumerate() {
            conjunct.vars().into_iter().for_each(|var| touched[numeric.place(var)].push(at));
            let mut own = vec![];
            let mut open = vec![root];
            while let Some(next) = open.pop() {
                match &numeric.nodes[next] {
                    FloatNode::Leaf(leaf) => own.push(*leaf),
                    FloatNode::Join(_, parts) => open.extend(parts),
                }
            }
            leaves.push(own);
        }
        let (point, values, holds, weights, tabu_until) = Default::default();
        LocalSearchState {
            is_integer: numeric.vars.iter().map(|var| integers.contains(var)).collect(),
            numeric,
            uses,
            touched,
            leaves,
            point,
            values,
            holds,
            weights,
            tabu_until,
            step: 0,
            fewest: 0,
            improved: 0,
        }
    }

    fn restart(&mut self, range: u8, rng: &mut fastrand::Rng) {
        self.point = self.numeric.vars.iter().map(|_| f64::from(rng.u8(0..=range))).collect();
        self.values = self.numeric.leaves.iter().map(|leaf| leaf.poly.value(&self.point)).collect();
        self.holds = self.numeric.conjuncts.iter().map(|&node| self.is_true(node)).collect();
        self.weights = vec![1.0; self.holds.len()];
        self.tabu_until = vec![0; self.point.len()];
        self.fewest = usize::MAX;
        self.improved = self.step;
    }

    fn is_true(&self, node: usize) -> bool {
        work::charge(Cost::Float, 1);
        match &self.numeric.nodes[node] {
            FloatNode::Leaf(leaf) => allows(self.numeric.leaves[*leaf].signs, self.values[*leaf]),
            FloatNode::Join(mode, parts) => {
                let is_settled = parts.iter().any(|&part| crate::budget::deeper(|| self.is_true(part)) != mode.unit());
                is_settled == (*mode == Mode::Any)
            }
        }
    }

    /// For each leaf in which the variable occurs, the coefficients of its polynomial as a function of that variable
    /// alone. The constant term comes first.
    fn restrictions(&self, var: usize) -> Vec<SmallVec<[f64; 3]>> {
        let restriction = |(leaf, terms): &(usize, Vec<usize>)| {
            let mut restriction: SmallVec<[f64; 3]> = smallvec::smallvec![self.values[*leaf], 0.0];
            for term in terms.iter().map(|&which| &self.numeric.leaves[*leaf].poly.terms[which]) {
                let exponent = term.powers().find(|power| power.0 == var).map_or(0, |power| power.1);
                let factor = term.without(var, &self.point);
                restriction.resize(restriction.len().max(exponent as usize + 1), 0.0);
                restriction[exponent as usize] += factor;
                restriction[0] -= factor * self.point[var].powi(exponent);
            }
            restriction
        };
        self.uses[var].iter().map(restriction).collect()
    }

    /// Updates the values of the leaves as if the variable were at `to`, and returns the score of that move: the weight
    /// of the conjuncts that become true, minus the weight of those that become false.
    fn gain(&mut self, var: usize, restrictions: &[SmallVec<[f64; 3]>], to: f64) -> f64 {
        work::charge(Cost::Float, 10 + restrictions.len());
        for ((leaf, _), restriction) in self.uses[var].iter().zip(restrictions) {
            self.values[*leaf] = restriction.iter().rev().fold(0.0, |sum, coefficient| sum * to + coefficient);
        }
        let change = |&at: &usize| {
            self.weights[at] * f64::from(i8::from(self.is_true(self.numeric.conjuncts[at])) - i8::from(self.holds[at]))
        };
        self.touched[var].iter().map(change).sum()
    }

    /// The critical moves for one leaf: short values near the roots of a univariate polynomial, at which it has one of
    /// the signs.
    fn targets(restriction: &[f64], signs: Signs) -> SmallVec<[f64; 8]> {
        let roots: SmallVec<[f64; 2]> = match *restriction {
            [c, b] | [c, b, 0.0] => smallvec::smallvec![-c / b],
            [c, b, a] => [-1.0, 1.0].map(|side| (side * (b * b - 4.0 * a * c).sqrt() - b) / (2.0 * a)).into(),
            _ => smallvec::smallvec![-1.0, 1.0],
        };
        let around = roots.into_iter().filter(|root| root.abs() < LARGEST).flat_map(|root| {
            let eighths = (root * 8.0).round() / 8.0;
            [
                (root - ZERO).ceil(),
                (root + ZERO).floor(),
                root.floor() + 1.0,
                root.ceil() - 1.0,
                eighths,
                eighths + 0.125,
                eighths - 0.125,
            ]
        });
        let at = |x: f64| restriction.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient);
        let mut targets: SmallVec<[f64; 8]> = around.chain([0.0]).filter(|&x| allows(signs, at(x))).collect();
        targets.dedup();
        targets
    }

    /// Samples some critical moves for the false conjuncts, and makes the best one if its score is acceptable.
    fn advance(&mut self, falses: &[usize], rng: &mut fastrand::Rng) {
        work::charge(Cost::Float, 4 * MAX_CANDIDATES + self.holds.len() / 4);
        let mut best: Option<(f64, usize, f64)> = None;
        for _ in 0..MAX_CANDIDATES {
            let own = &self.leaves[falses[rng.usize(..falses.len())]];
            let at = own[rng.usize(..own.len())];
            let leaf = &self.numeric.leaves[at];
            let powers = leaf.poly.terms[rng.usize(..leaf.poly.terms.len())].powers();
            let Some((var, _)) = rng
                .choice(powers)
                .filter(|power| self.tabu_until[power.0] <= self.step && !allows(leaf.signs, self.values[at]))
            else {
                continue;
            };
            let restrictions = self.restrictions(var);
            let mut targets = LocalSearchState::targets(
                &restrictions[self.uses[var].partition_point(|used| used.0 < at)],
                leaf.signs,
            );
            targets.retain(|to| !self.is_integer[var] || to.fract() == 0.0);
            if targets.is_empty() {
                // No value of this variable satisfies the leaf until another factor changes. Switching the variable
                // between 0 and 1 can make such a later move possible.
                targets.push(if self.point[var] == 0.0 { 1.0 } else { 0.0 });
            }
            for to in targets {
                let gain = self.gain(var, &restrictions, to) + NOISE * rng.f64()
                    - if to.fract() == 0.0 { 0.0 } else { FRACTION_PRICE }
                    - SIZE_PRICE * to.abs().ln_1p();
                best = best.filter(|best| best.0 > gain).or(Some((gain, var, to)));
            }
            self.gain(var, &restrictions, self.point[var]);
        }
        self.step += 1;
        if best.is_none_or(|best| best.0 < 0.5) {
            falses.iter().for_each(|&at| self.weights[at] += 1.0);
        }
        if self.step.is_multiple_of(SMOOTHING_STEPS) {
            self.weights.iter_mut().for_each(|weight| *weight = 1.0 + (*weight - 1.0) * SMOOTHING);
        }
        let Some((_, var, to)) = best.filter(|best| best.0 > -0.5 || rng.u8(..WALK_ODDS) == 0) else { return };
        self.point[var] = to;
        self.tabu_until[var] = self.step + rng.usize(1..4);
        for (leaf, _) in &self.uses[var] {
            self.values[*leaf] = self.numeric.leaves[*leaf].poly.value(&self.point);
        }
        for &at in &self.touched[var] {
            self.holds[at] = self.is_true(self.numeric.conjuncts[at]);
        }
    }

    fn model(&self) -> Model {
        let (bools, reals): (Vec<_>, Vec<_>) =
            self.numeric.vars.iter().copied().zip(&self.point).partition(|pair| pair.0.is_bool());
        Model {
            reals: reals.into_iter().map(|(var, &value)| (var, nearby(value, 1e-12).into())).collect(),
            bools: bools.into_iter().map(|(var, &value)| (var, value > 0.0)).collect(),
        }
    }
}

impl LocalSearch {
    pub fn new(formula: &Formula, seed: u64) -> LocalSearch {
        let rng = fastrand::Rng::with_seed(seed);
        LocalSearch { formula: formula.clone(), integers: Arc::default(), state: None, rng, restarts: 0 }
    }

    pub fn with_integers(self, integers: &Arc<FxHashSet<Var>>) -> LocalSearch {
        LocalSearch { integers: integers.clone(), state: None, ..self }
    }

    /// Adds quantifier-free lemmas, and restarts. `integers` covers their variables too.
    pub fn require(&mut self, lemmas: &Formula, integers: &Arc<FxHashSet<Var>>) {
        (self.formula, self.integers, self.state) = (self.formula.and(lemmas), integers.clone(), None);
    }
}

impl Task<Decision> for LocalSearch {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        // A formula that is too large for local search is still tested at the origin, where the search would start.
        if self.formula.size() > MAX_SIZE && Model::default().satisfies(&self.formula, &context.budget)? {
            return Ok(Decision::Sat(Model::default()));
        }
        let is_suitable = self.formula.size() <= MAX_SIZE && self.formula.as_const() != Some(false);
        while is_suitable && self.restarts < MAX_RESTARTS {
            context.budget.check()?;
            let state = self.state.get_or_insert_with(|| LocalSearchState::new(&self.formula, &self.integers));
            let falses: Vec<usize> = (0..state.holds.len()).filter(|&at| !state.holds[at]).collect();
            if falses.is_empty()
                && !state.holds.is_empty()
                && state.model().satisfies(&self.formula, &context.budget)?
            {
                return Ok(Decision::Sat(state.model()));
            }
            if falses.is_empty() || state.step > state.improved + PATIENCE.min(PATIENCE_PER_VAR * state.point.len()) {
                self.restarts += 1;
                state.restart([1, 0, 2][self.restarts % 3], &mut self.rng);
                continue;
            }
            if falses.len() < state.fewest {
                state.fewest = falses.len();
                state.improved = state.step;
            }
            state.advance(&falses, &mut self.rng);
        }
        Err(Stop::Incomplete)
    }

    fn export(&mut self) -> Discoveries {
        Discoveries { point: self.state.as_ref().map(|state| state.model().reals), ..Discoveries::default() }
    }
}
