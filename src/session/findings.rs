//! Solves a script that wlog has written itself, and returns the values of its one check instead of printing replies.

use super::state::{CheckResult, Done, Halt, Session};
use crate::algebra::{Interval, Rat, Real};
use crate::budget::Budget;
use crate::formula::Sort;
use crate::problem::{CHECKING, Reached};
use crate::smtlib::{Declared, Tree, read_value, standard_reply, symbol};
use crate::{Error, Input, Options, Summary, Verdict};
use std::sync::Arc;
use std::time::Instant;

#[derive(Clone)]
pub enum Found {
    Truth(bool),
    Number(Real),
    Enclosed(Interval),
}

/// The value of a constant in a model.
#[derive(Clone)]
pub struct Assigned {
    /// Without bars.
    pub symbol: Arc<str>,
    pub sort: Sort,
    pub value: Found,
}

pub struct Findings {
    pub summary: Summary,
    /// The numeric and Boolean constants in the order of their declarations, if there is a model. With objectives it
    /// can be the best model so far of a check that is `unknown`.
    pub model: Option<Vec<Assigned>>,
    pub optima: Vec<Reached>,
}

impl Findings {
    /// The work is recorded in the statistics of `options`. If the solver refuses a command, its verdict would be on
    /// another problem, so wlog starts again without it.
    pub fn of(name: &str, script: &str, options: &Options) -> Result<Findings, Error> {
        let start = Instant::now();
        let mut input = Input::text(name, script);
        input.may_ask_for_models = true;
        let mut replies = vec![];
        let mut session = Session::new(&mut input, options, None, &mut replies);
        let model = match session.run_commands(&mut input.reader).and_then(|()| session.assignments()) {
            Err(Halt::Failed(error)) => return Err(error),
            model => model.ok().flatten(),
        };
        let optima = session.last.as_ref().map(|last| last.optima.clone()).unwrap_or_default();
        let summary = session.finished(start);
        if options.solver.is_some() && (summary.solver_errors || !summary.errors.is_empty()) {
            let replies = String::from_utf8_lossy(&replies);
            let complaint = replies.lines().find(|line| line.starts_with("(error")).unwrap_or("it has failed");
            options.warn(&format!("wlog goes on without the solver: {complaint}"));
            let mut alone = Findings::of(name, script, &options.without_solver())?;
            alone.summary.solver_errors = alone.verdict() == Verdict::Unknown;
            return Ok(alone);
        }
        summary.errors.first().cloned().map_or(Ok(Findings { summary, model, optima }), Err)
    }

    pub fn verdict(&self) -> Verdict {
        self.summary.checks.last().map_or(Verdict::Unknown, |check| check.verdict)
    }
}

impl Session<'_> {
    /// The values in the model of the last check: wlog's own, or else the solver's.
    fn assignments(&mut self) -> Done<Option<Vec<Assigned>>> {
        self.fetch_model()?;
        let budget = Budget::unlimited().at_most(CHECKING);
        let Some(outcome) = self.last.as_ref().map(|last| &last.outcome) else { return Ok(None) };
        let model = match outcome {
            CheckResult::Model(model) | CheckResult::Fetched(model) | CheckResult::Unknown(_, Some(model)) => {
                Some(model)
            }
            _ if outcome.verdict() == Verdict::Sat => None,
            _ => return Ok(None),
        };
        let stack = self.stack.read_all(&budget);
        let constants = stack.script.declared().filter_map(|(name, declared)| match declared {
            Declared::Constant(var, sort) if sort.is_number() || sort == Sort::Bool => Some((name.clone(), var, sort)),
            _ => None,
        });
        let constants: Vec<_> = constants.collect();
        drop(stack);
        let values: Option<Vec<Found>> = match model.and_then(|model| model.whole_interpretation()) {
            Some(interpretation) => {
                let value = |(_, var, sort): &(_, _, Sort)| match interpretation.enclosed.ranges.get(var) {
                    Some(range) => Found::Enclosed(range.clone()),
                    None if *sort == Sort::Bool => Found::Truth(interpretation.value(*var).sign() != 0),
                    None => Found::Number(interpretation.value(*var)),
                };
                Some(constants.iter().map(value).collect())
            }
            None if constants.is_empty() => Some(vec![]),
            None => self.solvers_values(&constants.iter().map(|own| symbol(&own.0)).collect::<Vec<_>>(), &budget)?,
        };
        let assigned = |((symbol, _, sort), value)| Assigned { symbol, sort, value };
        Ok(values.map(|values| constants.into_iter().zip(values).map(assigned).collect()))
    }

    /// Yices rounds an irrational value to a decimal, so its decimals are not taken.
    fn solvers_values(&mut self, symbols: &[String], budget: &Budget) -> Done<Option<Vec<Found>>> {
        let Some(query) = Tree::of(format!("(get-value ({}))", symbols.join(" "))) else { return Ok(None) };
        self.replay_own_result()?;
        let rounds = self.kind() == Some(crate::backend::Kind::Yices);
        let Some(reply) = self.ask(&Arc::new(query))?.and_then(|reply| standard_reply(&reply)) else { return Ok(None) };
        let values = reply.root().items().map(|pair| {
            let [_, value] = pair.exactly()?;
            let number = || read_value(value, budget).filter(|_| !rounds || !value.text().contains('.'));
            value.text().parse().ok().map(Found::Truth).or_else(|| number().map(Found::Number))
        });
        Ok(values.collect::<Option<Vec<_>>>().filter(|values| values.len() == symbols.len()))
    }
}

impl Found {
    pub fn as_rational(&self) -> Option<&Rat> {
        if let Found::Number(number) = self { number.as_rational() } else { None }
    }
}
