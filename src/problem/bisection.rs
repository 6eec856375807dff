//! The optima of a problem with transcendental terms, by a search on the bound.
//!
//! Each step asks the decision procedure whether the objective can exceed a rational `t`. A model raises the lower
//! bound, and `unsat` makes `t` an upper bound. The steps grow until both bounds exist, and then bisect the range
//! between them. A question close to the optimum may be too hard, so each has a limit of work, which grows from one
//! round to the next. Within a round, the search avoids the range in which questions have stayed open.

use super::incumbent::Incumbent;
use super::optimum::Reached;
use super::{Found, Problem, ScriptModel};
use crate::abstraction::Evaluator;
use crate::algebra::{Interval, Poly, Rat, Real};
use crate::budget::work::{Work, units};
use crate::budget::{Limited, Stop, unless_given_up};
use crate::engine::{Optimum, Priority};
use crate::formula::{Formula, Interpretation, Signs, Term, TermStore, Value};
use crate::scheduler::Context;
use crate::smtlib::{Objective, enclosed_decimal};

/// The work of each question in the first round, and its factor from one round to the next.
const FIRST_WORK: Work = units(20_000);
const WORK_GROWTH: Work = 4;
/// After the round with this work, an enclosure is the answer if it has at least `LEAST_DIGITS` after the point.
const PATIENCE: Work = units(320_000);
const LEAST_DIGITS: u32 = 3;
/// A round ends when so many questions have stayed open.
const MAX_OPEN: usize = 3;
/// The factor by which the step grows while a bound is missing, and the most such steps in a round.
const STEP_GROWTH: i64 = 16;
const MAX_GROWING_STEPS: usize = 40;
/// An irrational value of the objective is rounded down to so many significant bits.
const BOUND_BITS: usize = 48;
/// A longer value of the objective is not taken for a bound, since it would slow down all later questions.
const MAX_BOUND_BITS: usize = 4096;
/// A fraction with the denominator `q` is tried as the exact optimum once the range is narrower than
/// `1 / (COINCIDENCE · q²)`. By chance, a range of the width `1 / q²` has such a fraction.
const COINCIDENCE: i64 = 64;

enum Reply {
    Sat(Box<Interpretation>),
    Unsat,
    /// More work may decide the question.
    Interrupted,
    GivenUp,
}

/// Decides the formulas with at most this work. It is an error only if the limits of the whole check are reached.
fn ask(store: &TermStore, formulas: &[Formula], work: Work, context: &Context) -> Limited<Reply> {
    let own = Context { explain: None, carried: None, ..context.with(context.budget.with_work(work)) };
    Ok(match Problem::of(store, formulas, true, &own).run(false, &own) {
        Ok(Found::Sat(model, _)) => Reply::Sat(model.into_interpretation().into()),
        Ok(Found::Unsat(_)) => Reply::Unsat,
        _ if context.effort.left() == 0 => return Err(Stop::Exhausted),
        Err(Stop::Exhausted) => return Err(Stop::Exhausted),
        Err(Stop::Interrupted) => context.budget.check().map(|()| Reply::Interrupted)?,
        Ok(Found::Proposal(_)) | Err(_) => context.budget.check().map(|()| Reply::GivenUp)?,
    })
}

/// A short rational in the middle third of a range.
fn middle(low: &Rat, high: &Rat) -> Rat {
    let third = &(high - low) / &Rat::from(3);
    Rat::simplest_between(Some(&(low + &third)), Some(&(high - &third)))
}

/// A short rational that exceeds `start` by at least the step, and by at least the size of `start`.
fn beyond(start: &Rat, step: &Rat) -> Rat {
    (start + step.max(&start.abs())).ceil().into()
}

fn has_digits(low: &Rat, high: &Rat, digits: Option<u32>) -> bool {
    let range = Interval::point(low.clone()).hull(&Interval::point(high.clone()));
    enclosed_decimal(&range, digits).is_some_and(|(_, has_all)| has_all)
}

/// The search for the supremum of one term.
///
/// Invariant: `model` satisfies the assertions, and in it the term is at least `low`. In no model does the term exceed
/// `high`. So if the two are equal, `model` attains the optimum.
struct Search {
    assertions: Formula,
    term: Term,
    model: Interpretation,
    low: Option<Rat>,
    high: Option<Rat>,
    has_ended: bool,
}

/// The state of one search within a round.
struct Round {
    /// The bounds whose questions have stayed open.
    open: Vec<Rat>,
    /// The last number that was tried as the exact optimum.
    guess: Option<Rat>,
    growing_steps: usize,
    would_use_more_work: bool,
}

impl Search {
    /// Takes a model in which the term is at least `least`, which must not be below the lower bound.
    fn adopt(&mut self, mut model: Interpretation, least: Option<Rat>, store: &mut TermStore, context: &Context) {
        debug_assert!(least >= self.low);
        let value = context.booked(|own| {
            let mut evaluator = Evaluator::new(store, &mut model, own);
            let range = match evaluator.value(&Value::Real(self.term.clone()))? {
                Some(exact) => Some(Interval::point(exact.bounds_to(BOUND_BITS, &own.budget)?.0)),
                None => evaluator.enclosure(&self.term, &|_| true)?,
            };
            Ok(range.and_then(|range| if range.low == range.high { range } else { range.shortened(BOUND_BITS) }.low))
        });
        let value = value.ok().flatten().map(|end| end.value).filter(|value| value.bits() <= MAX_BOUND_BITS);
        (self.model, self.low) = (model, least.max(value));
        debug_assert!(self.bounds().is_none_or(|(low, high)| low <= high));
    }

    fn bounds(&self) -> Option<(&Rat, &Rat)> {
        self.low.as_ref().zip(self.high.as_ref())
    }

    fn exact(&self) -> Option<&Rat> {
        self.bounds().filter(|(low, high)| low == high).map(|(low, _)| low)
    }

    fn has_digits(&self, digits: Option<u32>) -> bool {
        self.bounds().is_some_and(|(low, high)| has_digits(low, high, digits))
    }

    fn compared(&self, signs: Signs, bound: &Rat, store: &mut TermStore) -> Limited<Formula> {
        store.compare(&self.term, &Term::Poly(Poly::constant(bound.clone())), signs)
    }

    /// A fraction between the bounds that is too simple to be there by chance.
    fn guess(&self) -> Option<Rat> {
        let (low, high) = self.bounds().filter(|(low, high)| low < high)?;
        let candidates = [low.clone(), high.clone(), Rat::simplest_between(Some(low), Some(high))];
        let simplest = candidates.into_iter().min_by(|a, b| a.den().cmp(b.den()))?;
        let rarity = &Rat::from(simplest.den().pow(2)) * &Rat::from(COINCIDENCE);
        (&rarity * &(high - low) < Rat::ONE).then_some(simplest)
    }

    /// The next bound to ask about. It lies in the wider of the two ranges between a proved bound and the open
    /// questions. `None` ends the round.
    fn next_bound(&self, round: &mut Round) -> Option<Rat> {
        let is_inside = |own: &&Rat| self.low.iter().all(|low| low < *own) && self.high.iter().all(|high| *own < high);
        let open = round.open.iter().filter(is_inside);
        let (below, above) = (open.clone().min().or(self.high.as_ref()), open.max().or(self.low.as_ref()));
        if let Some(((low, high), (below, above))) = self.bounds().zip(below.zip(above)) {
            let (low, high) = if below - low > high - above { (low, below) } else { (above, high) };
            // Two such ranges beside one open question must be narrow enough together.
            let wide = &(high + high) + &(&(high - low) - low);
            return (!has_digits(low, &wide, None)).then(|| middle(low, high));
        }
        let step = Rat::from(STEP_GROWTH).pow(round.growing_steps as u32);
        round.growing_steps += 1;
        (round.growing_steps <= MAX_GROWING_STEPS).then(|| match (&self.low, below, above) {
            (None, Some(below), _) => -&beyond(&-below, &step),
            (Some(_), _, Some(above)) => beyond(above, &step),
            _ => Rat::ZERO,
        })
    }
}

/// The searches for the optima of one check.
pub struct Bisection<'a> {
    store: TermStore,
    objectives: &'a [Objective],
    priority: Priority,
    incumbent: &'a Incumbent,
    /// One search for each objective that has had its turn.
    searches: Vec<Search>,
}

impl<'a> Bisection<'a> {
    /// The priority must be lexicographic or box.
    pub fn new(store: &TermStore, objectives: &'a [Objective], priority: Priority, incumbent: &'a Incumbent) -> Self {
        debug_assert!(priority != Priority::Pareto && !objectives.is_empty());
        Bisection { store: store.clone(), objectives, priority, incumbent, searches: vec![] }
    }

    /// The best model so far, with the proved bounds. If `is_final`, they are given as enclosed values.
    fn best(&self, is_final: bool) -> ScriptModel {
        let leading = &self.searches[if self.priority == Priority::Box { 0 } else { self.searches.len() - 1 }];
        let mut model = ScriptModel::whole(leading.model.clone());
        for (at, objective) in self.objectives.iter().enumerate() {
            let optimum = self.searches.get(at).map_or(Optimum::Between(None, None), |search| match search.exact() {
                Some(value) => Optimum::Attained(value.clone().into()),
                None => Optimum::Between(search.low.clone().map(Real::from), search.high.clone().map(Real::from)),
            });
            model.optima.push(Reached { is_enclosed: is_final, ..Reached::of(objective, optimum) });
        }
        model
    }

    /// Starts the search for the next objective from a model of its assertions.
    fn start(&mut self, assertions: Formula, model: Interpretation, context: &Context) -> Limited<()> {
        let Objective { term, is_minimum, .. } = &self.objectives[self.searches.len()];
        let term = if *is_minimum { TermStore::negative(term)? } else { term.clone() };
        let mut search =
            Search { assertions, term, model: Default::default(), low: None, high: None, has_ended: false };
        search.adopt(model, None, &mut self.store, context);
        self.searches.push(search);
        self.incumbent.replace(self.best(false));
        Ok(())
    }

    /// Asks whether the term of a search can be greater than the bound, or with `Signs::GE` at least the bound.
    fn step(&mut self, at: usize, signs: Signs, bound: &Rat, work: Work, context: &Context) -> Limited<Option<Reply>> {
        let search = &mut self.searches[at];
        let formulas = [search.assertions.clone(), search.compared(signs, bound, &mut self.store)?];
        match ask(&self.store, &formulas, work, context)? {
            Reply::Sat(model) => search.adopt(*model, Some(bound.clone()), &mut self.store, context),
            Reply::Unsat => search.high = Some(bound.clone()),
            open => return Ok(Some(open)),
        }
        self.incumbent.replace(self.best(false));
        Ok(None)
    }

    /// Tries to prove that a number between the bounds is the optimum, and is attained.
    fn try_exact(&mut self, at: usize, guess: &Rat, work: Work, context: &Context) -> Limited<()> {
        if self.searches[at].high.as_ref() != Some(guess) {
            self.step(at, Signs::GT, guess, work, context)?;
        }
        let Search { low, high, .. } = &self.searches[at];
        if high.as_ref() == Some(guess) && low != high {
            self.step(at, Signs::GE, guess, work, context)?;
        }
        Ok(())
    }

    /// Narrows the bounds of one search as far as questions with this work can.
    fn round(&mut self, at: usize, work: Work, context: &Context) -> Limited<()> {
        let mut round = Round { open: vec![], guess: None, growing_steps: 0, would_use_more_work: false };
        while round.open.len() < MAX_OPEN {
            if let Some(guess) = self.searches[at].guess().filter(|guess| round.guess.as_ref() != Some(guess)) {
                self.try_exact(at, &guess, work, context)?;
                round.guess = Some(guess);
            }
            let search = &self.searches[at];
            let bound = if search.has_digits(None) { None } else { search.next_bound(&mut round) };
            let Some(bound) = bound else { break };
            if let Some(reply) = self.step(at, Signs::GT, &bound, work, context)? {
                round.would_use_more_work |= matches!(reply, Reply::Interrupted);
                round.open.push(bound);
            }
        }
        // The best model may be optimal although its value is no simple fraction.
        if let Some(low) = self.searches[at].low.clone().filter(|low| round.guess.as_ref() != Some(low)) {
            self.try_exact(at, &low, work.min(FIRST_WORK), context)?;
        }
        let search = &mut self.searches[at];
        search.has_ended = !round.would_use_more_work
            || search.has_digits(None)
            || work >= PATIENCE && search.has_digits(Some(LEAST_DIGITS));
        context.explain(|| {
            let [low, high] = [&search.low, &search.high].map(|end| end.as_ref().map(Rat::to_f64));
            let [low, high] = [low.unwrap_or(f64::NEG_INFINITY), high.unwrap_or(f64::INFINITY)];
            let Objective { label, is_minimum, .. } = &self.objectives[at];
            let [low, high] = if *is_minimum { [-high, -low] } else { [low, high] };
            format!("bisection: the optimum of {label} is between about {low} and {high}")
        });
        Ok(())
    }

    /// Warns if a model may have an undefined term in the objective, which could then have any value.
    fn warn_of_domain(&self, search: &Search, context: &Context) -> Limited<()> {
        let is_defined = Formula::all(search.term.vars().into_iter().map(|var| self.store.is_defined(var)));
        let formulas = [search.assertions.clone(), is_defined.negated()];
        if let Reply::Sat(_) = ask(&self.store, &formulas, FIRST_WORK, context)? {
            context.warn("the optimum may depend on a term outside its domain; assert the domain");
        }
        Ok(())
    }

    fn rounds(&mut self, context: &Context) -> Limited<()> {
        let mut work = FIRST_WORK;
        while self.searches.iter().any(|search| !search.has_ended) {
            for at in 0..self.objectives.len() {
                if self.searches.get(at).is_none_or(|search| search.has_ended) {
                    continue;
                }
                self.round(at, work, context)?;
                let search = &self.searches[at];
                if work == FIRST_WORK && search.high.is_none() {
                    self.warn_of_domain(search, context)?;
                }
                if let Some(optimum) = search.exact().filter(|_| self.searches.len() < self.objectives.len()) {
                    let assertions = search.assertions.and(&search.compared(Signs::GE, optimum, &mut self.store)?);
                    self.start(assertions, search.model.clone(), context)?;
                }
            }
            work = work.saturating_mul(WORK_GROWTH);
        }
        Ok(())
    }

    /// The best model, or `None` if the assertions have no model. Each optimum of the result is attained, or is
    /// enclosed to at least [`LEAST_DIGITS`] decimals. If less is proved, the result is an error, and the incumbent has
    /// the bounds.
    pub fn run(mut self, assertions: &Formula, context: &Context) -> Limited<Option<ScriptModel>> {
        let model = match ask(&self.store, std::slice::from_ref(assertions), Work::MAX, context)? {
            Reply::Sat(model) => *model,
            Reply::Unsat => return Ok(None),
            Reply::Interrupted => return Err(Stop::Interrupted),
            Reply::GivenUp => return Err(Stop::Incomplete),
        };
        for _ in 0..if self.priority == Priority::Box { self.objectives.len() } else { 1 } {
            self.start(assertions.clone(), model.clone(), context)?;
        }
        let ending = unless_given_up(self.rounds(context));
        let is_proved = |search: &Search| {
            search.exact().is_some() || context.allows_enclosed_values && search.has_digits(Some(LEAST_DIGITS))
        };
        // An answer must not depend on the moment at which the time runs out.
        let has_all = self.searches.len() == self.objectives.len() && !matches!(ending, Err(Stop::Interrupted));
        if has_all && self.searches.iter().all(is_proved) {
            return Ok(Some(self.best(true)));
        }
        Err(ending.err().unwrap_or(Stop::Incomplete))
    }
}
