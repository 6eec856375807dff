//! Replaces a counterexample by one that is easy to check by hand.
//!
//! The constants get their turns in order. A constant is fixed at the first simple value with which the negation still
//! has a model. Each trial is an ordinary check with a small limit of work, so the result is as certain as any model.

use super::negation::Negation;
use crate::algebra::Rat;
use crate::budget::Budget;
use crate::budget::work::units;
use crate::formula::Sort;
use crate::problem::CHECKING;
use crate::session::findings::{Assigned, Findings, Found};
use crate::smtlib::{Dialect, number, symbol};
use crate::{Options, Verdict};
use std::time::{Duration, Instant};

/// The values that are tried, as fractions. 1 comes before 0, at which many claims fail only for lack of a definition.
const SIMPLE_VALUES: [(i64, i64); 11] =
    [(1, 1), (0, 1), (-1, 1), (2, 1), (-2, 1), (1, 2), (3, 1), (-3, 1), (-1, 2), (1, 3), (3, 2)];
/// After those, the value in the model is rounded down and up to these denominators.
const DENOMINATORS: [i64; 6] = [1, 2, 4, 10, 100, 1000];
/// The limits of work for one trial and for all trials together, which keep the delay below about half a second.
const TRIAL_EFFORT: u64 = 20_000;
const TOTAL_EFFORT: u64 = 500_000;
/// The work that is charged for starting a trial, beside one unit for each byte of its script.
const STARTING_EFFORT: u64 = 200;

pub struct Trials<'a> {
    negation: &'a Negation,
    options: Options,
    /// The user's time limit, which includes the trials.
    deadline: Budget,
    spent: u64,
}

impl<'a> Trials<'a> {
    /// `start` is the time at which the whole command began.
    pub fn new(negation: &'a Negation, options: &Options, start: Instant) -> Trials<'a> {
        let left = options.timeout.map_or(Duration::MAX, |limit| limit.saturating_sub(start.elapsed()));
        Trials {
            negation,
            options: options.for_trials(TRIAL_EFFORT),
            deadline: options.whole_budget().at_most(left),
            spent: 0,
        }
    }

    /// Checks the negation with further assertions. Returns the model if there is one.
    fn model_with(&mut self, assertions: impl IntoIterator<Item = String>) -> Option<Vec<Assigned>> {
        self.deadline.check().ok()?;
        let script = self.negation.script(assertions);
        let options = self.options.for_one_run().timeout(self.deadline.remaining().unwrap_or(CHECKING));
        let found = Findings::of("", &script, &options);
        self.spent += STARTING_EFFORT + script.len() as u64 + options.recorder.work() / units(1);
        found.ok().filter(|found| found.verdict() == Verdict::Sat)?.model
    }

    /// A counterexample with values that are as simple as the limit of work allows, and no more irrational values.
    pub fn simplified(&mut self, mut best: Vec<Assigned>) -> Vec<Assigned> {
        let irrationals = |point: &[Assigned]| {
            point.iter().filter(|own| own.sort != Sort::Bool && own.value.as_rational().is_none()).count()
        };
        let mut fixed: Vec<String> = vec![];
        for at in 0..best.len() {
            let current = best[at].clone();
            for candidate in candidates(&current) {
                if self.spent >= TOTAL_EFFORT {
                    return best;
                }
                let trial = equation(&Assigned { value: Found::Number(candidate.into()), ..current.clone() });
                let model = self.model_with(fixed.iter().cloned().chain(trial));
                let is_better =
                    |model: &Vec<Assigned>| model.len() == best.len() && irrationals(model) <= irrationals(&best);
                if let Some(model) = model.filter(is_better) {
                    best = model;
                    break;
                }
            }
            fixed.extend(best[at].value.as_rational().and_then(|_| equation(&best[at])));
        }
        best
    }

    /// The first term of the claim that is undefined at the point.
    pub fn undefined_term(&mut self, point: &[Assigned]) -> Option<String> {
        let fixed = point.iter().map(equation).collect::<Option<Vec<String>>>()?;
        let mut terms = self.negation.partial_terms.iter();
        let found =
            terms.find(|(_, guard)| self.model_with(fixed.iter().cloned().chain([format!("(not {guard})")])).is_some());
        found.map(|(term, _)| term.clone())
    }
}

/// The values that are simpler than the constant's current one, from the simplest.
fn candidates(current: &Assigned) -> Vec<Rat> {
    let near = match &current.value {
        Found::Truth(_) => return vec![],
        Found::Number(number) => {
            number.bounds_to(32, &Budget::unlimited().at_most(CHECKING)).ok().map(|bounds| bounds.0)
        }
        Found::Enclosed(range) => Some(range.sample()),
    };
    let rounded = near.iter().flat_map(|near| {
        DENOMINATORS.into_iter().flat_map(move |denominator| {
            let scaled = near * &Rat::from(denominator);
            [scaled.floor(), scaled.ceil()].map(|numerator| Rat::new(numerator, denominator.into()))
        })
    });
    let all =
        SIMPLE_VALUES.into_iter().map(|(numerator, denominator)| Rat::ratio(numerator, denominator)).chain(rounded);
    let mut found = vec![];
    for value in all.take_while(|value| Some(value) != current.value.as_rational()) {
        if !found.contains(&value) && (current.sort == Sort::Real || value.is_integer()) {
            found.push(value);
        }
    }
    found
}

/// The formula that fixes a constant at its value, if that is exact.
fn equation(constant: &Assigned) -> Option<String> {
    let value = match &constant.value {
        Found::Truth(truth) => truth.to_string(),
        Found::Number(value) if constant.sort == Sort::Int => number(value.as_rational()?, ""),
        Found::Number(value) => Dialect::Z3.real(value, &Budget::unlimited().at_most(CHECKING)).ok()?,
        Found::Enclosed(_) => return None,
    };
    Some(format!("(= {} {value})", symbol(&constant.symbol)))
}
