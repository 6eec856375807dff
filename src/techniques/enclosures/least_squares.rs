//! Looks for a solution in floats, by the method of Levenberg and Marquardt from random points. What it finds is only a
//! proposal, which `krawczyk.rs` tries to prove.

use super::contraction::{Constraints, Ranges};
use super::krawczyk::{AtomSystem, Row};
use super::tuning::*;
use super::{Query, Solution};
use crate::algebra::{FloatInterval, Matrix, Var};
use crate::analysis::{Calculus, Images, NodeId, TermGraph, Values};
use crate::budget::{Budget, Limited, Stop, deeper, unless_given_up};
use crate::formula::{Definition, Formula, Mode, NodeKind, Side, Signs, guarded};
use crate::techniques::{Context, Task};
use std::sync::Arc;

pub struct NewtonSearch {
    query: Arc<Query>,
    system: Option<AtomSystem>,
    rng: fastrand::Rng,
    starts: usize,
    /// The start that is under way.
    descent: Option<Iteration>,
}

struct Iteration {
    point: Vec<f64>,
    /// Atoms whose conjunction implies the formula.
    rows: Vec<Row>,
    margin: f64,
    damping: f64,
    /// The steps that are still taken even if they raise the error. Such plain Newton steps leave a local minimum.
    bold_steps: usize,
    steps: usize,
    slow_steps: usize,
}

impl AtomSystem {
    fn of(query: &Query, budget: &Budget) -> Limited<AtomSystem> {
        let formula = guarded(&query.formula, &|var| query.store.is_defined(var), Side::Stronger, budget)?;
        if formula.size() > MAX_NEWTON_ATOMS || formula.is_quantified() {
            return Err(Stop::TooLarge);
        }
        let mut calculus = Calculus::new(&query.store, formula.vars());
        let (mut graph, mut images) = (TermGraph::default(), Images::default());
        for poly in formula.polys() {
            graph.add_atom(&poly, &calculus.poly(&poly, &mut images, budget)?, &calculus, budget)?;
        }
        let constraints = Constraints::new(&calculus.formula(&formula, &mut images, budget)?, &calculus, budget)?;
        let mut ranges = constraints.whole_space();
        // An integer quotient is an input of the graph, but no model can choose its value.
        let is_free = |input: &(Var, NodeId)| !matches!(calculus.store.definition(input.0), Some(Definition::Call(..)));
        if graph.inputs.len() > MAX_NEWTON_DIMENSION
            || !graph.inputs.iter().all(is_free)
            || constraints.contract(&mut ranges, budget)?.is_none()
        {
            return Err(Stop::Incomplete);
        }
        let bounds: Ranges = graph.inputs.iter().map(|input| constraints.range_of(input.0, &ranges)).collect();
        Ok(AtomSystem { formula, graph, bounds })
    }

    /// The leaves that come nearest to making the formula true at the values, with the sum of their errors.
    fn nearest_implicant<'a>(
        &self,
        formula: &'a Formula,
        values: &Values<FloatInterval>,
        rng: &mut fastrand::Rng,
    ) -> (f64, Vec<&'a Formula>) {
        let mut of_part = |part| deeper(|| self.nearest_implicant(part, values, rng));
        match formula.kind() {
            NodeKind::Join(Mode::All, parts) => {
                parts.iter().map(&mut of_part).fold((0.0, vec![]), |mut all, (error, leaves)| {
                    all.1.extend(leaves);
                    (all.0 + error, all.1)
                })
            }
            NodeKind::Join(Mode::Any, parts) => {
                parts.iter().map(&mut of_part).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
            }
            // The errors of different atoms cannot be compared, so a random one varies the choice between the starts.
            _ => {
                (if values.truth_of_leaf(&self.graph, formula) == Some(true) { 0.0 } else { rng.f64() }, vec![formula])
            }
        }
    }
}

/// A coordinate of a starting point. The first starts are the usual guesses, and the later ones vary in magnitude.
fn coordinate(range: FloatInterval, start: usize, scale: f64, rng: &mut fastrand::Rng) -> f64 {
    let anywhere = range.low + range.width().min(f64::MAX) * rng.f64();
    let guess = match start {
        0 if range.is_bounded() => range.middle(),
        0 | 1 => 1.0,
        2 => -1.0,
        3 => 0.0,
        _ if start.is_multiple_of(3) && range.is_bounded() => anywhere,
        _ if start % 3 == 1 => scale * rng.f64(),
        _ => scale * (2.0 * rng.f64() - 1.0),
    };
    match range.contains(guess) {
        true => guess,
        false if range.is_bounded() => anywhere,
        false => {
            if guess < range.low {
                range.low + guess.abs()
            } else {
                range.high - guess.abs()
            }
        }
    }
}

/// The rows that a step tries to mend, linearised at the point. Each is scaled to a gradient of length 1.
struct ActiveRows {
    /// The index, the factor and the target value of each row.
    active: Vec<(usize, f64, f64)>,
    jacobian: Matrix,
    errors: Vec<f64>,
}

impl Iteration {
    fn start(
        system: &AtomSystem,
        query: &Query,
        number: usize,
        rng: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Limited<Iteration> {
        let scale = [1.0, 0.3, 3.0, 1.0, 10.0, 0.05, 100.0][number % 7];
        let mut point: Vec<f64> = system.bounds.iter().map(|&range| coordinate(range, number, scale, rng)).collect();
        for (value, _) in point.iter_mut().zip(&system.graph.inputs).filter(|(_, input)| query.is_discrete(input.0)) {
            *value = value.round();
        }
        let (_, leaves) = system.nearest_implicant(&system.formula, &system.at(&point, budget)?, rng);
        let mut rows: Vec<Row> = vec![];
        for leaf in leaves {
            if rows.iter().all(|row| row.leaf != *leaf) {
                rows.push(Row::new(leaf, &system.graph));
            }
        }
        let margin = MARGINS[number % MARGINS.len()];
        let is_bold = number % 2 == 1 && rows.iter().any(|row| row.signs == Signs::EQ);
        let (damping, bold_steps) = if is_bold { (BOLD_DAMPING, BOLD_STEPS) } else { (FIRST_DAMPING, 0) };
        Ok(Iteration { point, rows, margin, damping, bold_steps, steps: 0, slow_steps: 0 })
    }

    /// The amount by which the value of a row misses its target.
    fn error(row: &Row, value: f64, target: f64) -> f64 {
        if row.signs == Signs::EQ || (value - target) * target < 0.0 { value - target } else { 0.0 }
    }

    fn linearised(&self, system: &AtomSystem, query: &Query, values: &Values<FloatInterval>) -> ActiveRows {
        let (mut active, mut gradients, mut errors) = (vec![], vec![], vec![]);
        for (at, row) in self.rows.iter().enumerate().filter(|(_, row)| !row.cone.is_empty() && row.signs != Signs::NE)
        {
            let value = row.value(values);
            if row.signs != Signs::EQ && values.truth_of_leaf(&system.graph, &row.leaf) == Some(true) {
                continue;
            }
            let gradient = system.gradient(row, values, query);
            let length = gradient.iter().map(|slope| slope * slope).sum::<f64>().sqrt().max(f64::MIN_POSITIVE.sqrt());
            let side = f64::from(row.signs.contains(1)) - f64::from(row.signs.contains(-1));
            let target = side * self.margin * length;
            // A point on the boundary of a weak inequality is good enough, since the search keeps to the bounds.
            if row.signs != Signs::EQ && row.signs.contains(0) && values.of[row.node()].contains(0.0) {
                continue;
            }
            active.push((at, 1.0 / length, target));
            errors.push(Iteration::error(row, value, target) / length);
            gradients.push(gradient);
        }
        let mut jacobian =
            Matrix::from_fn(active.len(), self.point.len(), |row, column| gradients[row][column] * active[row].1);
        // A variable stays fixed at a bound that the descent would cross.
        for (column, (&value, range)) in self.point.iter().zip(&system.bounds).enumerate() {
            let slope: f64 = errors.iter().enumerate().map(|(row, error)| error * jacobian[(row, column)]).sum();
            if value <= range.low && slope > 0.0 || value >= range.high && slope < 0.0 {
                (0..errors.len()).for_each(|row| jacobian[(row, column)] = 0.0);
            }
        }
        ActiveRows { active, jacobian, errors }
    }

    /// Takes one step. If the descent is over, it returns the estimated distance from a solution.
    fn step(&mut self, system: &AtomSystem, query: &Query, budget: &Budget) -> Limited<Option<f64>> {
        let ActiveRows { active, jacobian, errors } = self.linearised(system, query, &system.at(&self.point, budget)?);
        let total: f64 = errors.iter().map(|error| error * error).sum();
        let distance = total.sqrt() / self.point.iter().fold(1.0, |largest: f64, value| largest.max(value.abs()));
        let is_mended = active.iter().all(|&(at, ..)| self.rows[at].signs == Signs::EQ) && distance < CONVERGED;
        if is_mended || !distance.is_finite() || self.steps >= MAX_STEPS || self.slow_steps >= MAX_SLOW_STEPS {
            return Ok(Some(distance));
        }
        let products = jacobian.times_transposed(&jacobian);
        while self.damping < DAMPING_RANGE[1] {
            budget.check()?;
            if let Some(factor) = products.shifted(self.damping).cholesky() {
                let multipliers = factor.solve(errors.clone());
                let moved = |(column, range): (usize, &FloatInterval)| {
                    let change: f64 =
                        multipliers.iter().enumerate().map(|(row, own)| own * jacobian[(row, column)]).sum();
                    Some(self.point[column] - change)
                        .filter(|value| value.is_finite())
                        .map(|value| value.clamp(range.low, range.high))
                };
                let Some(next) = system.bounds.iter().enumerate().map(moved).collect::<Option<Vec<f64>>>() else {
                    break;
                };
                let values = system.at(&next, budget)?;
                let error = |&(at, factor, target): &(usize, f64, f64)| {
                    factor * Iteration::error(&self.rows[at], self.rows[at].value(&values), target)
                };
                let next_total: f64 = active.iter().map(error).map(|error| error * error).sum();
                if next_total < total || self.bold_steps > 0 && next_total.is_finite() {
                    self.slow_steps += usize::from(self.bold_steps == 0 && next_total > SLOW_PROGRESS * total);
                    self.bold_steps = self.bold_steps.saturating_sub(1);
                    (self.point, self.steps) = (next, self.steps + 1);
                    self.damping = (self.damping * DAMPING_FACTORS[0]).max(DAMPING_RANGE[0]);
                    return Ok(None);
                }
            }
            self.damping *= DAMPING_FACTORS[1];
        }
        Ok(Some(distance))
    }
}

impl NewtonSearch {
    pub fn new(query: &Arc<Query>, seed: u64) -> NewtonSearch {
        NewtonSearch {
            query: query.clone(),
            system: None,
            rng: fastrand::Rng::with_seed(seed),
            starts: 0,
            descent: None,
        }
    }
}

impl Task<Option<Solution>> for NewtonSearch {
    fn run(&mut self, context: &Context) -> Limited<Option<Solution>> {
        let (query, budget) = (&*self.query, &context.budget);
        let system = match &mut self.system {
            Some(system) => system,
            empty => empty.insert(AtomSystem::of(query, budget)?),
        };
        while self.starts < MAX_STARTS {
            let descent = match &mut self.descent {
                Some(descent) => descent,
                empty => empty.insert(Iteration::start(system, query, self.starts, &mut self.rng, budget)?),
            };
            let Some(distance) = descent.step(system, query, budget)? else { continue };
            let is_near = distance < NEARLY_CONVERGED;
            let proved =
                is_near.then(|| unless_given_up(system.solution_near(&descent.point, &descent.rows, query, budget)));
            let solution = proved.transpose()?.flatten().flatten();
            (self.descent, self.starts) = (None, self.starts + 1);
            if solution.is_some() {
                return Ok(solution);
            }
        }
        Err(Stop::Incomplete)
    }
}
