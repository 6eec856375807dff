//! Branch and prune for a computation from a few bounded inputs, such as the unrolling of a controller.
//!
//! Equations define the other variables from the inputs, so propagation encloses them, and only the inputs are
//! bisected. The search is meant for the formula as it was read, because substituting the equations multiplies their
//! degrees.

use super::{declared_ranges, middle};
use crate::algebra::{Interval, Var};
use crate::budget::{Limited, Stop};
use crate::formula::{Bounds, Formula, Mode, NodeKind, Signs};
use crate::techniques::{Context, Decision, Search, Setup, Task};

/// The number of boxes grows exponentially with the number of inputs.
const MAX_INPUTS: usize = 4;
/// The search gives up when one box has been bisected this often for each input, or after this many boxes.
const MAX_BISECTIONS: usize = 7;
const MAX_BOXES: usize = 1000;
/// The most atoms in the formula.
const MAX_ATOMS: u64 = 1000;
/// The most disjuncts in the normal form of one conjunct.
const MAX_DISJUNCTS: usize = 16;
/// The slices that the search asks for once it has refuted a box.
const SLICES: u64 = 8;

struct Forward {
    formula: Formula,
    /// The variables with a declared range. They are found in the first turn.
    inputs: Vec<Var>,
    /// The boxes that are still to be examined, each with the number of its bisections. Invariant: after the first
    /// turn, every model of the formula lies in one of them. The search is depth-first, so it gives up early near a
    /// model.
    open: Vec<(Bounds, usize)>,
    refuted: usize,
}

/// The disjuncts of a disjunctive normal form, unless there are too many. Propagation reaches only a few levels into a
/// formula, which is not enough for an equation with nested `ite`.
fn disjuncts(formula: &Formula) -> Option<Vec<Formula>> {
    let NodeKind::Join(mode, parts) = formula.kind() else { return Some(vec![formula.clone()]) };
    let mut found: Vec<Formula> = if *mode == Mode::All { vec![true.into()] } else { vec![] };
    for part in parts {
        let own = disjuncts(part)?;
        match mode {
            Mode::All => found = found.iter().flat_map(|left| own.iter().map(|right| left.and(right))).collect(),
            Mode::Any => found.extend(own),
        }
        if found.len() > MAX_DISJUNCTS {
            return None;
        }
    }
    Some(found)
}

impl Task<Decision> for Forward {
    fn slices(&self) -> u64 {
        if self.refuted > 0 { SLICES } else { 1 }
    }

    fn run(&mut self, context: &Context) -> Limited<Decision> {
        if self.inputs.is_empty() {
            let (bounds, inputs) = declared_ranges(&self.formula, &context.budget)?;
            let has_equation = self.formula.atoms().any(|atom| atom.signs == Signs::EQ);
            if !has_equation || !(1..=MAX_INPUTS).contains(&inputs.len()) || inputs == self.formula.vars() {
                return Err(Stop::Incomplete);
            }
            let flattened = |part: Formula| disjuncts(&part).map_or(part, Formula::any);
            self.formula = Formula::all(self.formula.conjuncts().into_iter().map(flattened));
            (self.inputs, self.open) = (inputs, vec![(bounds, 0)]);
        }
        while let Some((bounds, bisections)) = self.open.last_mut() {
            let mut halves = vec![];
            if bounds.contract(&self.formula, &context.budget)? {
                let is_enclosed = |var: &Var| var.is_bool() || bounds.range(*var).width().is_finite();
                let is_spent = *bisections >= MAX_BISECTIONS * self.inputs.len() || self.refuted >= MAX_BOXES;
                if is_spent || !self.formula.vars().iter().all(is_enclosed) {
                    return Err(Stop::Incomplete);
                }
                let var = self.inputs[*bisections % self.inputs.len()];
                let range = bounds.range(var);
                let cut = if range.width() > 0.0 { middle(&range) } else { range.sample() };
                for half in [Interval::below(cut.clone(), false), Interval::above(cut, true)] {
                    let mut part = bounds.clone();
                    halves.extend(part.narrow(var, &half).then_some((part, *bisections + 1)));
                }
            }
            self.refuted += usize::from(halves.is_empty());
            self.open.pop();
            self.open.extend(halves);
        }
        Ok(Decision::Unsat)
    }
}

/// The search that bisects only the inputs. It gives up at once unless they bound all other variables.
pub fn from_inputs(&Setup { formula, .. }: &Setup) -> Vec<Search> {
    let search = || Forward { formula: formula.clone(), inputs: vec![], open: vec![], refuted: 0 };
    (formula.size() <= MAX_ATOMS).then(|| Box::new(search()) as Search).into_iter().collect()
}
