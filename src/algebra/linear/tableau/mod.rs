//! The simplex method for DPLL(T), on a sparse tableau with bounds (Dutertre and de Moura, "A fast linear-arithmetic
//! solver for DPLL(T)").
//!
//! The variables of the tableau are the *unknowns* of the problem, and a slack variable for each linear *form* over the
//! unknowns. A basic variable has a row that expresses it in the nonbasic ones. Invariant: the values satisfy the rows,
//! and every nonbasic variable is within its bounds.
//!
//! As in OpenSMT, a basic form without active bounds is *dormant*: pivots skip it, and its row is rebuilt from its
//! definition when it gets a bound. During a search, most forms are dormant most of the time.

mod differences;
mod floating;
mod integers;
mod maximum;
mod proposal;

pub use integers::IntegerLemma;

use super::matrix::{Link, SparseMatrix};
use crate::algebra::{Fraction, Rat};
use crate::budget::work::{self, Cost, Work};
use crate::budget::{Budget, Limited};
use differences::{ShortestPaths, as_difference};
use proposal::FloatPhase;

/// Bland's rule, which ensures termination, takes over when one check has made this many pivots more than there are
/// variables.
const PATIENCE: usize = 1000;

/// After this much work in one check, a floating-point simplex proposes a basis. It does so again each time that the
/// work has grown fourfold.
const BEFORE_FLOATS: Work = work::units(20_000);

/// With fewer variables than this, difference constraints cannot fill the tableau enough to be worth a graph.
const MIN_GRAPH: usize = 200;

/// A violated row with at least this many entries is first repaired by moving variables between their own bounds. A
/// pivot for each of them would rewrite the whole row each time.
const WIDE_ROW: usize = 64;

/// A δ-rational `standard + small·δ`, where δ is a positive infinitesimal. It turns `x > c` into the weak bound
/// `x ≥ c + δ`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Delta {
    pub standard: Fraction,
    pub small: Fraction,
}

impl Delta {
    pub const ZERO: Delta = Delta { standard: Fraction::ZERO, small: Fraction::ZERO };

    #[inline]
    pub fn add_product(&mut self, factor: &Fraction, other: &Delta) {
        self.standard.add_product(factor, &other.standard);
        self.small.add_product(factor, &other.small);
    }

    pub fn times(&self, factor: &Fraction) -> Delta {
        Delta { standard: self.standard.times(factor), small: self.small.times(factor) }
    }

    fn minus(&self, other: &Delta) -> Delta {
        Delta { standard: self.standard.minus(&other.standard), small: self.small.minus(&other.small) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// The side that a bound has after multiplication by a number of this sign.
    #[inline]
    pub fn times(self, sign: i32) -> Side {
        if sign > 0 { self } else { self.opposite() }
    }

    /// Whether the value `a` violates the bound `b` of this side.
    #[inline]
    pub fn is_beyond(self, a: &Delta, b: &Delta) -> bool {
        if self == Side::Lower { a < b } else { a > b }
    }
}

/// The number of a registered bound.
pub type BoundId = u32;

pub struct Bound {
    pub variable: u32,
    pub side: Side,
    pub value: Delta,
}

/// A Farkas certificate: bounds with positive multipliers, whose weighted sum has no variables and is false.
pub type Farkas = Vec<(BoundId, Fraction)>;

#[derive(Clone, Copy, PartialEq)]
enum BasisStatus {
    Nonbasic,
    Basic,
    Dormant,
}

struct Variable {
    status: BasisStatus,
    /// The tightest active bound of each [`Side`].
    bounds: [Option<BoundId>; 2],
    /// Whether the variable is in the list `suspects`.
    is_suspect: bool,
    is_integer: bool,
    /// The value is not kept up to date while the variable is dormant.
    value: Delta,
}

/// The state of the check that is under way.
#[derive(Default)]
struct CheckState {
    pivots: usize,
    /// The work of those pivots.
    spent: Work,
    /// How many times the floating-point simplex has been asked for a basis.
    float_phases: u32,
    float_phase: Option<FloatPhase>,
    /// The search on the graph of differences, if it was interrupted.
    paths: Option<ShortestPaths>,
}

#[derive(Default)]
pub struct Tableau {
    variables: Vec<Variable>,
    /// For each variable, its form over the unknowns. It is empty for an unknown.
    definitions: Vec<Vec<(u32, Fraction)>>,
    /// For each unknown, the forms that are its difference to another unknown.
    differences: Vec<Vec<u32>>,
    has_pivoted: bool,
    matrix: SparseMatrix,
    bounds: Vec<Bound>,
    /// Each bound that was activated, with the one that it replaced.
    undo: Vec<(BoundId, Option<BoundId>)>,
    /// A superset of the basic variables that violate a bound.
    suspects: Vec<u32>,
    progress: CheckState,
    scratch: Vec<(u32, Fraction)>,
}

impl Tableau {
    /// Adds a slack variable for a form over distinct unknowns, or a new unknown if the form is empty. Returns its
    /// number.
    pub fn add_variable(&mut self, definition: Vec<(u32, Fraction)>) -> u32 {
        debug_assert!(definition.iter().all(|(unknown, _)| self.definition(*unknown).is_empty()));
        let status = if definition.is_empty() { BasisStatus::Nonbasic } else { BasisStatus::Dormant };
        let is_whole = |(unknown, factor): &(u32, Fraction)| self.is_integer(*unknown) && factor.rat().is_integer();
        let is_integer = !definition.is_empty() && definition.iter().all(is_whole);
        self.variables.push(Variable { status, bounds: [None; 2], is_suspect: false, is_integer, value: Delta::ZERO });
        for unknown in as_difference(&definition).into_iter().flatten() {
            self.differences[unknown as usize].push(self.definitions.len() as u32);
        }
        self.differences.push(vec![]);
        self.definitions.push(definition);
        self.matrix.grow();
        self.variables.len() as u32 - 1
    }

    /// Registers a bound without activating it. Bounds are numbered consecutively.
    pub fn add_bound(&mut self, bound: Bound) -> BoundId {
        self.bounds.push(bound);
        self.bounds.len() as BoundId - 1
    }

    #[inline]
    pub fn bound(&self, id: BoundId) -> &Bound {
        &self.bounds[id as usize]
    }

    pub fn definition(&self, variable: u32) -> &[(u32, Fraction)] {
        &self.definitions[variable as usize]
    }

    #[inline]
    fn variable(&self, variable: u32) -> &Variable {
        &self.variables[variable as usize]
    }

    #[inline]
    pub fn active(&self, variable: u32, side: Side) -> Option<BoundId> {
        self.variable(variable).bounds[side as usize]
    }

    fn value_by_definition(&self, form: u32) -> Delta {
        work::charge(Cost::Entry, self.definition(form).len());
        let mut sum = Delta::ZERO;
        self.definition(form)
            .iter()
            .for_each(|(unknown, factor)| sum.add_product(factor, &self.variable(*unknown).value));
        sum
    }

    /// Whether the current values satisfy a bound, which need not be active.
    pub fn satisfies(&self, id: BoundId) -> bool {
        let Bound { variable, side, value } = self.bound(id);
        match self.variable(*variable) {
            Variable { status: BasisStatus::Dormant, .. } => {
                !side.is_beyond(&self.value_by_definition(*variable), value)
            }
            Variable { value: own, .. } => !side.is_beyond(own, value),
        }
    }

    /// Rebuilds the value and the row of a dormant form.
    fn wake(&mut self, form: u32) {
        self.variables[form as usize].value = self.value_by_definition(form);
        self.variables[form as usize].status = BasisStatus::Basic;
        let definition = std::mem::take(&mut self.definitions[form as usize]);
        let mut terms = std::mem::take(&mut self.scratch);
        for (unknown, factor) in
            definition.iter().filter(|term| self.variables[term.0 as usize].status == BasisStatus::Nonbasic)
        {
            self.matrix.insert(form, *unknown, factor.clone());
        }
        for (unknown, factor) in
            definition.iter().filter(|term| self.variables[term.0 as usize].status == BasisStatus::Basic)
        {
            terms.clear();
            terms.extend(self.matrix.row(*unknown).iter().map(|entry| (entry.column, entry.value.clone())));
            self.matrix.add(form, factor, &terms);
        }
        self.scratch = terms;
        self.definitions[form as usize] = definition;
    }

    #[inline]
    fn suspect(&mut self, variable: u32) {
        if !std::mem::replace(&mut self.variables[variable as usize].is_suspect, true) {
            self.suspects.push(variable);
        }
    }

    /// Adds `step` to a nonbasic variable, and updates the basic variables that depend on it. Forms without bounds
    /// become dormant instead of being updated.
    fn shift(&mut self, variable: u32, step: &Delta) {
        self.variables[variable as usize].value.add_product(&Fraction::ONE, step);
        work::charge(Cost::Entry, 2 * self.matrix.column(variable).len());
        // Go backwards, since removing a row moves the column's last link into the gap.
        for at in (0..self.matrix.column(variable).len()).rev() {
            let link = self.matrix.column(variable)[at];
            let basic = &mut self.variables[link.row as usize];
            if basic.bounds != [None; 2] {
                basic.value.add_product(self.matrix.at(link), step);
                self.suspect(link.row);
            } else if self.definitions[link.row as usize].is_empty() {
                basic.value.add_product(self.matrix.at(link), step);
            } else {
                basic.status = BasisStatus::Dormant;
                self.matrix.drain(link.row, |_, _| {});
            }
        }
    }

    /// Activates a bound, and returns whether it is tighter than the active bound of its side. If it contradicts the
    /// active bound of the opposite side, the two are returned as a conflict.
    pub fn activate(&mut self, id: BoundId) -> Result<bool, Farkas> {
        work::charge(Cost::Entry, 2);
        let Bound { variable, side, ref value } = self.bounds[id as usize];
        let replaced = self.active(variable, side);
        if replaced.is_some_and(|old| !side.is_beyond(&self.bound(old).value, value)) {
            return Ok(false);
        }
        if let Some(other) =
            self.active(variable, side.opposite()).filter(|&other| side.is_beyond(&self.bound(other).value, value))
        {
            return Err(vec![(id, Fraction::ONE), (other, Fraction::ONE)]);
        }
        // A basis that was proposed for other bounds could put a variable outside this one.
        self.progress.float_phase = None;
        self.progress.paths = None;
        self.undo.push((id, replaced));
        let own = &mut self.variables[variable as usize];
        own.bounds[side as usize] = Some(id);
        if own.status != BasisStatus::Nonbasic {
            self.suspect(variable);
        } else if side.is_beyond(&own.value, value) {
            let step = value.minus(&own.value);
            self.shift(variable, &step);
        }
        Ok(true)
    }

    /// The number of activations that tightened a bound and have not been undone.
    pub fn height(&self) -> usize {
        self.undo.len()
    }

    /// Undoes all activations except the first `height`. The values are kept, since they are a good start for the next
    /// check.
    pub fn pop_to(&mut self, height: usize) {
        self.progress = CheckState::default();
        for (id, replaced) in self.undo.drain(height.min(self.undo.len())..).rev() {
            let Bound { variable, side, .. } = self.bounds[id as usize];
            self.variables[variable as usize].bounds[side as usize] = replaced;
        }
    }

    #[inline]
    fn violated(&self, variable: u32) -> Option<BoundId> {
        let own = self.variable(variable);
        let is_violated = |&id: &BoundId| self.bound(id).side.is_beyond(&own.value, &self.bound(id).value);
        own.bounds.into_iter().flatten().find(is_violated)
    }

    /// Chooses the leaving variable, and returns its violated bound. It is the one with the shortest row, which causes
    /// the least fill-in, or under Bland's rule the one with the lowest number.
    fn next_violation(&mut self, is_bland: bool) -> Option<BoundId> {
        work::charge(Cost::Entry, self.suspects.len());
        let mut best: Option<((usize, u32), BoundId)> = None;
        for at in (0..self.suspects.len()).rev() {
            let variable = self.suspects[at];
            let own = self.variable(variable);
            if own.status == BasisStatus::Dormant && own.bounds != [None; 2] {
                self.wake(variable);
            }
            let Some(id) = self.violated(variable) else {
                self.variables[variable as usize].is_suspect = false;
                self.suspects.swap_remove(at);
                continue;
            };
            debug_assert!(self.variable(variable).status == BasisStatus::Basic);
            let rank = (if is_bland { 0 } else { self.matrix.row(variable).len() }, variable);
            if best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, id));
            }
        }
        best.map(|(_, id)| id)
    }

    /// Whether the variable has the value of its active bound on this side.
    #[inline]
    fn rests_at(&self, variable: u32, side: Side) -> bool {
        self.active(variable, side).is_some_and(|limit| self.bound(limit).value == self.variable(variable).value)
    }

    /// Brings a row closer to its violated bound without a pivot: each variable that occurs in no other row moves to its
    /// own bound, unless the row would then no longer be violated.
    fn flip_bounds(&mut self, violated: BoundId) {
        let Bound { variable: row, side, .. } = *self.bound(violated);
        work::charge(Cost::Entry, self.matrix.row(row).len() / 2);
        for place in 0..self.matrix.row(row).len() {
            let entry = &self.matrix.row(row)[place];
            let limit = self.active(entry.column, side.opposite().times(entry.value.sign()));
            let Some(limit) = limit.filter(|_| self.matrix.column(entry.column).len() == 1) else { continue };
            let step = self.bound(limit).value.minus(&self.variable(entry.column).value);
            let mut reached = self.variable(row).value.clone();
            reached.add_product(&entry.value, &step);
            if step != Delta::ZERO && side.is_beyond(&reached, &self.bound(violated).value) {
                self.shift(entry.column, &step);
            }
        }
    }

    /// Chooses the entering variable among those that can move so as to repair the row. A variable without bounds is
    /// preferred, since it has room for any step, and then the one with the shortest column, which keeps the rows
    /// sparse. Under Bland's rule it is the one with the lowest number.
    fn entering(&self, row: u32, side: Side, is_bland: bool) -> Option<Link> {
        work::charge(Cost::Entry, self.matrix.row(row).len() / 2);
        let mut best: Option<((bool, usize, u32), usize)> = None;
        for (place, entry) in self.matrix.row(row).iter().enumerate() {
            let is_bounded = self.variable(entry.column).bounds != [None; 2];
            let rank = match is_bland {
                true => (false, 0, entry.column),
                false => (is_bounded, self.matrix.column(entry.column).len(), entry.column),
            };
            let is_blocked = || self.rests_at(entry.column, side.opposite().times(entry.value.sign()));
            if best.is_none_or(|(least, _)| rank < least) && !is_blocked() {
                best = Some((rank, place));
            }
        }
        best.map(|(_, place)| Link { row, place: place as u32 })
    }

    /// Moves the row's basic variable to the bound, and replaces it in the basis by the variable of the given entry.
    fn pivot(&mut self, pivot: Link, bound: BoundId) {
        self.has_pivoted = true;
        let leaving = pivot.row;
        let entering = self.matrix.row(leaving)[pivot.place as usize].column;
        let inverse = self.matrix.at(pivot).recip();
        let step = self.bound(bound).value.minus(&self.variable(leaving).value).times(&inverse);
        self.shift(entering, &step);
        let negative = inverse.negated();
        let mut terms = std::mem::take(&mut self.scratch);
        terms.clear();
        self.matrix.drain(leaving, |column, value| {
            terms.push(if column == entering { (leaving, inverse.clone()) } else { (column, value.times(&negative)) });
        });
        while let Some(&link) = self.matrix.column(entering).last() {
            let factor = self.matrix.remove(link);
            self.matrix.add(link.row, &factor, &terms);
        }
        terms.drain(..).for_each(|(column, value)| self.matrix.insert(entering, column, value));
        self.scratch = terms;
        self.variables[leaving as usize].status = BasisStatus::Nonbasic;
        self.variables[entering as usize].status = BasisStatus::Basic;
        self.suspect(entering);
    }

    /// Finds values that satisfy all active bounds, or returns a conflict that shows that there are none. It can be
    /// resumed after an interruption.
    pub fn check(&mut self, budget: &Budget) -> Limited<Result<(), Farkas>> {
        let is_graph = !self.has_pivoted && self.variables.len() >= MIN_GRAPH && self.progress.float_phase.is_none();
        if is_graph && let Err(conflict) = self.satisfy_differences(budget)? {
            return Ok(Err(conflict));
        }
        loop {
            if let Some(mut float_phase) = self.progress.float_phase.take() {
                let conflict = self
                    .run_float_phase(&mut float_phase, budget)
                    .inspect_err(|_| self.progress.float_phase = Some(float_phase))?;
                if let Some(conflict) = conflict {
                    return Ok(Err(conflict));
                }
            }
            let start = work::spent();
            let is_bland = self.progress.pivots > PATIENCE + self.variables.len();
            let Some(id) = self.next_violation(is_bland) else { break };
            let Bound { variable, side, .. } = *self.bound(id);
            if !is_bland && self.matrix.row(variable).len() >= WIDE_ROW {
                self.flip_bounds(id);
            }
            let Some(pivot) = self.entering(variable, side, is_bland) else {
                let blocking = self.matrix.row(variable).iter().filter_map(|entry| {
                    let sign = entry.value.sign();
                    Some((self.active(entry.column, side.opposite().times(sign))?, entry.value.abs()))
                });
                let conflict: Farkas = blocking.chain([(id, Fraction::ONE)]).collect();
                debug_assert!(work::holds(|| self.is_contradiction(&conflict)));
                return Ok(Err(conflict));
            };
            budget.check()?;
            if self.progress.spent >> (2 * self.progress.float_phases) > BEFORE_FLOATS {
                self.progress.float_phase = Some(FloatPhase::Due);
                self.progress.float_phases += 1;
                continue;
            }
            self.pivot(pivot, id);
            self.progress.pivots += 1;
            self.progress.spent += work::spent() - start;
        }
        self.progress = CheckState::default();
        Ok(Ok(()))
    }

    /// Checks a Farkas certificate against the definitions of the forms, without using the rows.
    pub fn is_contradiction(&self, conflict: &Farkas) -> bool {
        let mut sums: std::collections::BTreeMap<u32, Fraction> = Default::default();
        let mut least = Delta::ZERO;
        for (id, multiplier) in conflict {
            let Bound { variable, side, value } = self.bound(*id);
            let weight = if *side == Side::Lower { multiplier.clone() } else { multiplier.negated() };
            least.add_product(&weight, value);
            let own = [(*variable, Fraction::ONE)];
            let form = Some(self.definition(*variable)).filter(|form| !form.is_empty()).unwrap_or(&own);
            form.iter().for_each(|(unknown, factor)| {
                sums.entry(*unknown).or_insert(Fraction::ZERO).add_product(&weight, factor)
            });
        }
        conflict.iter().all(|(_, multiplier)| multiplier.sign() > 0)
            && sums.values().all(Fraction::is_zero)
            && least > Delta::ZERO
    }

    /// Returns a positive rational for δ at which all active bounds hold. The last check must have succeeded.
    pub fn epsilon(&self) -> Rat {
        let mut largest = Rat::from(2);
        for variable in &self.variables {
            for bound in variable.bounds.into_iter().flatten().map(|id| self.bound(id)) {
                let gap = variable.value.minus(&bound.value);
                if gap.standard.sign() * gap.small.sign() < 0 {
                    largest = largest.min((&*gap.standard.rat() / &*gap.small.rat()).abs());
                }
            }
        }
        Rat::simplest_between(Some(&Rat::ZERO), Some(&largest))
    }

    /// The value of an unknown, with `epsilon` for δ.
    pub fn value(&self, unknown: u32, epsilon: &Rat) -> Rat {
        let Delta { standard, small } = &self.variable(unknown).value;
        &*standard.rat() + &(&*small.rat() * epsilon)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Both answers carry a certificate, which is checked by the definitions alone.
    #[test]
    fn every_answer_is_certified() {
        let mut rng = fastrand::Rng::with_seed(7);
        let number = |n: i32| Fraction::from(Rat::from(n));
        let mut outcomes = [0, 0];
        for _ in 0..300 {
            let mut tableau = Tableau::default();
            let mut forms: Vec<Vec<(u32, Fraction)>> =
                (0..5).map(|_| vec![(tableau.add_variable(vec![]), Fraction::ONE)]).collect();
            let mut stack: Vec<(BoundId, usize)> = vec![];
            for _ in 0..60 {
                if rng.u8(..4) == 0 {
                    let terms = (0..5).map(|at| (at, number(if at == 4 { 1 } else { rng.i32(-5..6) / 2 })));
                    forms.push(terms.filter(|term| !term.1.is_zero()).collect());
                    tableau.add_variable(forms[forms.len() - 1].clone());
                }
                let side = if rng.bool() { Side::Lower } else { Side::Upper };
                let small = number(rng.i32(0..2) * if side == Side::Lower { 1 } else { -1 });
                let value = Delta { standard: number(rng.i32(-2..3)), small };
                let id = tableau.add_bound(Bound { variable: rng.u32(..forms.len() as u32), side, value });
                stack.push((id, tableau.height()));
                let outcome = tableau.activate(id).and_then(|_| tableau.check(&Budget::unlimited()).unwrap());
                outcomes[usize::from(outcome.is_ok())] += 1;
                if let Err(conflict) = outcome {
                    assert!(tableau.is_contradiction(&conflict));
                    assert!(conflict.iter().all(|(id, _)| stack.iter().any(|(active, _)| active == id)));
                    let kept = rng.usize(..stack.len());
                    tableau.pop_to(stack[kept].1);
                    stack.truncate(kept);
                    continue;
                }
                let epsilon = tableau.epsilon();
                for Bound { variable, side, value } in stack.iter().map(|(id, _)| tableau.bound(*id)) {
                    let terms =
                        forms[*variable as usize].iter().map(|(at, a)| &*a.rat() * &tableau.value(*at, &epsilon));
                    let gap = terms.fold(-&*value.standard.rat(), |sum, term| &sum + &term).sign();
                    assert!(if *side == Side::Lower { gap } else { -gap } >= value.small.sign().abs());
                }
            }
        }
        assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
    }
}
