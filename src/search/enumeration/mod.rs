//! Depth-first enumeration of the integer points of a formula, the small ones first.
//!
//! The variables get values in ascending order, so a quotient or an `ite` comes after its arguments. Once the earlier
//! variables have values, the polynomials that end in the next one are univariate, and their roots give the exact set
//! of integers at which no conjunct is false yet. So `z` in `x³ + y³ + z³ = 349` is computed, and not guessed.
//!
//! The members of each set have the ranks 1, 2, 3, … by their distance from zero. A pass visits the points at which the
//! product of the ranks is within a limit, and each pass has a higher limit. A variable with one possible value thus
//! costs nothing. A pass that leaves out no value refutes the formula, which happens if all domains are small.

use crate::algebra::{Int, Rat, Var};
use crate::budget::work::{self, Cost, Work};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Model, NodeKind, Prim};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The search does not start on a formula with more variables or terms, or of a higher degree.
const MAX_VARS: usize = 40;
const MAX_TERMS: usize = 2000;
const MAX_DEGREE: u32 = 16;
/// A value with more bits is left out.
const MAX_VALUE_BITS: usize = 600;
/// The limit on the product of ranks in the first pass, and the factor by which it grows.
const GROWTH: u64 = 4;
/// The search gives up after this much work, since later passes seldom find what the earlier ones have missed.
const MAX_WORK: Work = work::units(30_000);

/// The integers between two ends, which are included. A missing end is infinite.
type Range = [Option<Int>; 2];

/// A variable, with the conjuncts in which it occurs and the polynomials in which it is the last one.
struct Level {
    var: Var,
    conjuncts: Vec<Formula>,
    polys: Vec<Prim>,
}

/// The state of a level on the current path.
struct Choice {
    /// The coefficients of the level's polynomials at the earlier values, constant term first.
    polys: Vec<Vec<Int>>,
    feasible: Vec<Range>,
    /// The current value and its rank, which is 0 before the first value.
    value: Int,
    rank: u64,
    /// The limit on the product of the ranks of this and the later levels.
    limit: u64,
}

pub struct Enumeration {
    formula: Formula,
    integers: Arc<FxHashSet<Var>>,
    /// It is empty until the search starts.
    levels: Vec<Level>,
    path: Vec<Choice>,
    /// The level of each polynomial, and its sign when that level last had a value.
    signs: FxHashMap<Prim, (usize, i32)>,
    limit: u64,
    /// Whether the current pass has left out a value.
    is_partial: bool,
    spent: Work,
}

fn sign_at(coefficients: &[Int], at: &Int) -> i32 {
    coefficients.iter().rev().fold(Int::ZERO, |sum, coefficient| &(&sum * at) + coefficient).sign()
}

/// Ascending integers among which is the floor of each real root. The last coefficient must not be zero.
fn root_floors(coefficients: &[Int], budget: &Budget) -> Limited<Vec<Int>> {
    let lower = match coefficients {
        [] | [_] => return Ok(vec![]),
        [constant, slope] => return Ok(vec![Rat::new(-constant, slope.clone()).floor()]),
        [lower @ .., _] => lower,
    };
    let derivative: Vec<Int> = coefficients[1..].iter().zip(1i64..).map(|(own, n)| own * &Int::from(n)).collect();
    let mut floors = root_floors(&derivative, budget)?;
    // By Fujiwara's bound, every root is nearer to zero than this.
    let bits = lower.iter().rev().zip(1..).map(|(own, n)| own.bits().div_ceil(n)).max().unwrap_or(0);
    if bits > 2 * MAX_VALUE_BITS {
        return Err(Stop::Incomplete);
    }
    let bound = &Int::ONE << (bits + 1);
    let starts = [-&bound].into_iter().chain(floors.iter().map(|floor| floor + &Int::ONE));
    let monotone: Vec<(Int, Int)> = starts.zip(floors.iter().cloned().chain([bound.clone()])).collect();
    for (mut low, mut high) in monotone.into_iter().filter(|(low, high)| low < high) {
        let first = sign_at(coefficients, &low);
        if first != 0 && first != -sign_at(coefficients, &high) {
            continue;
        }
        while first != 0 && &low + &Int::ONE < high {
            budget.check()?;
            let middle = (&low + &high).div_floor(&Int::from(2));
            let end = if sign_at(coefficients, &middle) == -first { &mut high } else { &mut low };
            *end = middle;
        }
        floors.push(low);
    }
    floors.sort();
    Ok(floors)
}

/// A partition of the integers into ranges on which each of the polynomials has one sign.
fn sign_invariant_ranges(polys: &[Vec<Int>], budget: &Budget) -> Limited<Vec<Range>> {
    let mut floors = vec![];
    for poly in polys {
        budget.check()?;
        floors.extend(root_floors(poly, budget)?);
    }
    floors.sort();
    floors.dedup();
    let mut ranges = vec![];
    let mut start: Option<Int> = None;
    for floor in floors {
        if start.as_ref() != Some(&floor) {
            ranges.push([start, Some(&floor - &Int::ONE)]);
        }
        start = Some(&floor + &Int::ONE);
        ranges.push([Some(floor.clone()), Some(floor)]);
    }
    ranges.push([start, None]);
    Ok(ranges)
}

impl Choice {
    /// The feasible value that follows the current one in the order 0, 1, −1, 2, −2, ….
    fn next_value(&self) -> Option<Int> {
        work::charge(Cost::Link, self.feasible.len());
        let above = if self.rank == 0 { Int::ZERO } else { &self.value.abs() + &Int::ONE };
        let below = if self.value.sign() > 0 { -&self.value } else { &self.value - &Int::ONE };
        let nearest = self.feasible.iter().flat_map(|[low, high]| {
            let up = low.as_ref().map_or(&above, |low| low.max(&above));
            let down = high.as_ref().map_or(&below, |high| high.min(&below));
            let up = high.as_ref().is_none_or(|high| up <= high).then_some(up);
            up.into_iter().chain(low.as_ref().is_none_or(|low| low <= down).then_some(down))
        });
        nearest.min_by_key(|value| (value.abs(), value.sign() < 0)).cloned()
    }
}

impl Enumeration {
    /// The formula must be quantifier-free. The search gives up unless its variables are Booleans and `integers`.
    pub fn new(formula: &Formula, integers: &Arc<FxHashSet<Var>>) -> Enumeration {
        Enumeration {
            formula: formula.clone(),
            integers: integers.clone(),
            levels: vec![],
            path: vec![],
            signs: FxHashMap::default(),
            limit: GROWTH,
            is_partial: false,
            spent: 0,
        }
    }

    /// Adds quantifier-free lemmas, and starts the current pass again.
    pub fn require(&mut self, lemmas: &Formula, integers: &Arc<FxHashSet<Var>>) {
        let fresh = Enumeration::new(&self.formula.and(lemmas), integers);
        *self = Enumeration { limit: self.limit, spent: self.spent, ..fresh };
    }

    fn start(&mut self) -> Limited<()> {
        let formula = &self.formula;
        let vars =
            if self.integers.len() <= MAX_VARS && formula.degree() <= MAX_DEGREE { formula.vars() } else { vec![] };
        let is_discrete = vars.iter().all(|var| var.is_bool() || self.integers.contains(var));
        if !(1..=MAX_VARS).contains(&vars.len()) || !is_discrete || formula.terms() > MAX_TERMS {
            return Err(Stop::Incomplete);
        }
        self.levels = vars.iter().map(|&var| Level { var, conjuncts: vec![], polys: vec![] }).collect();
        let level_of = |var: Var| vars.partition_point(|&own| own < var);
        for conjunct in formula.conjuncts() {
            conjunct.vars().into_iter().for_each(|var| self.levels[level_of(var)].conjuncts.push(conjunct.clone()));
        }
        for poly in formula.polys() {
            debug_assert!(poly.terms().iter().all(|term| term.1.is_integer()));
            let level = poly.vars().iter().map(|&var| level_of(var)).max().ok_or(Stop::Incomplete)?;
            self.signs.insert(poly.clone(), (level, 0));
            self.levels[level].polys.push(poly);
        }
        Ok(())
    }

    fn level_of(&self, var: Var) -> usize {
        self.levels.partition_point(|level| level.var < var)
    }

    /// The coefficients of a polynomial of the next level, at the values of the path.
    fn univariate(&self, poly: &Prim) -> Vec<Int> {
        work::charge(Cost::Term, 4 + poly.size());
        let last = self.levels[self.path.len()].var;
        let mut coefficients = vec![Int::ZERO; poly.degree_in(last) as usize + 1];
        for (mono, coefficient) in poly.terms() {
            let earlier = mono.powers().iter().filter(|power| power.0 != last);
            let powers = earlier.map(|&(var, exponent)| self.path[self.level_of(var)].value.pow(exponent));
            let product = powers.fold(coefficient.num().clone(), |product, power| &product * &power);
            coefficients[mono.degree_in(last) as usize] += &product;
        }
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        coefficients
    }

    /// Gives the last level of the path a value.
    fn assign(&mut self, value: Int) {
        let depth = self.path.len() - 1;
        for (poly, coefficients) in self.levels[depth].polys.iter().zip(&self.path[depth].polys) {
            work::charge(Cost::Link, 1);
            self.signs.entry(poly.clone()).and_modify(|own| own.1 = sign_at(coefficients, &value));
        }
        self.path[depth].value = value;
    }

    /// Whether a conjunct with the last variable of the path is false, whatever values the later variables get.
    fn is_refuted(&self) -> bool {
        let truth = |leaf: &Formula| match leaf.kind() {
            NodeKind::Atom(atom) => {
                let (level, sign) = self.signs[&atom.poly];
                (level < self.path.len()).then(|| atom.signs.contains(sign))
            }
            NodeKind::Bool(var, value) => self.path.get(self.level_of(*var)).map(|own| own.value.is_one() == *value),
            _ => None,
        };
        self.levels[self.path.len() - 1].conjuncts.iter().any(|conjunct| conjunct.evaluate(truth) == Some(false))
    }

    /// Extends the path by the next level, with its feasible values.
    fn descend(&mut self, budget: &Budget) -> Limited<()> {
        let level = &self.levels[self.path.len()];
        let polys: Vec<Vec<Int>> = level.polys.iter().map(|poly| self.univariate(poly)).collect();
        let mut feasible = match level.var.is_bool() {
            true => vec![[Some(Int::ZERO), Some(Int::ZERO)], [Some(Int::ONE), Some(Int::ONE)]],
            false => sign_invariant_ranges(&polys, budget)?,
        };
        let limit = self.path.last().map_or(self.limit, |last| last.limit / last.rank);
        self.path.push(Choice { polys, feasible: vec![], value: Int::ZERO, rank: 0, limit });
        feasible.retain(|ends| {
            self.assign(ends.iter().flatten().next().cloned().unwrap_or(Int::ZERO));
            !self.is_refuted()
        });
        let depth = self.path.len() - 1;
        (self.path[depth].feasible, self.path[depth].value) = (feasible, Int::ZERO);
        Ok(())
    }

    /// Moves the deepest level that has another value to that value. Returns `false` if the pass is over.
    fn advance(&mut self) -> bool {
        while let Some(last) = self.path.last_mut() {
            match last.next_value() {
                Some(value) if last.rank < last.limit && value.bits() <= MAX_VALUE_BITS => {
                    last.rank += 1;
                    self.assign(value);
                    return true;
                }
                left_out => self.is_partial |= left_out.is_some(),
            }
            self.path.pop();
        }
        false
    }

    fn model(&self) -> Model {
        let mut model = Model::default();
        for (Level { var, .. }, Choice { value, .. }) in self.levels.iter().zip(&self.path) {
            if var.is_bool() {
                model.bools.insert(*var, value.is_one());
            } else {
                model.reals.insert(*var, Rat::from(value.clone()).into());
            }
        }
        model
    }

    /// Returns a model in integers, or `None` if there is none. Resumable.
    pub fn find(&mut self, budget: &Budget) -> Limited<Option<Model>> {
        if self.levels.is_empty() {
            self.start()?;
        }
        while self.path.len() < self.levels.len() {
            budget.check()?;
            if self.spent > MAX_WORK {
                return Err(Stop::Incomplete);
            }
            let start = work::spent();
            self.descend(budget)?;
            if !self.advance() {
                if !std::mem::take(&mut self.is_partial) {
                    return Ok(None);
                }
                self.limit = self.limit.checked_mul(GROWTH).ok_or(Stop::Incomplete)?;
            }
            self.spent += work::spent() - start;
        }
        Ok(Some(self.model()))
    }
}

#[cfg(test)]
mod tests;
