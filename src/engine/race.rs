//! The race. A goal is rewritten and split into independent parts, which must all be satisfied. On each part the
//! deciders run against each other, against a split into cases, and against fragments of the part. A case or a fragment
//! is a goal again.
//!
//! Everything advances in rounds, with a slice of time for each racer. So one thread gives every racer its turn, and
//! reaches the same verdicts as many. Threads that a round would leave idle run variants of the deciders.

use super::fragments::Fragments;
use super::rewriting::Rewriting;
use super::techniques::{Technique, enabled, guarded};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, Model, Signs, groups};
use crate::technique::{Context, Decision, Search};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

pub const FIRST_SLICE: Duration = Duration::from_micros(250);
/// The least slice for which fragments and variants are started. Most problems are over by then.
const SLICE_FOR_MORE: Duration = Duration::from_millis(4);
/// The most undecided fragments that are kept.
const MAX_FRAGMENTS: usize = 32;
/// The most case splits above a goal, the most cases in one, and the least slice that is worth dividing among them.
const MAX_DEPTH: usize = 8;
const MAX_CASES: usize = 64;
const SLICE_FOR_CASES: Duration = Duration::from_millis(1);
/// With more disjunctions than this, splitting one changes too little.
const MAX_DISJUNCTIONS: usize = 24;
/// The longest that a goal is rewritten.
const MAX_REWRITING: Duration = Duration::from_secs(2);

pub struct Answer {
    pub decision: Decision,
    /// The technique that settled it.
    pub by: &'static str,
}

pub struct Goal {
    pub rewriting: Rewriting,
    /// How much longer rewriting may take.
    allowance: Duration,
    parts: Option<Vec<Part>>,
    model: Model,
    depth: usize,
}

pub struct Part {
    formula: Formula,
    racers: Vec<Racer>,
    /// The variants that are not running, and the number of times that new ones were asked for.
    variants: VecDeque<Racer>,
    attempts: u64,
}

enum Racer {
    Search(&'static str, Box<dyn Search>),
    Variant(&'static str, Box<dyn Search>),
    /// The formula, its fragments once there is time for them, and the undecided ones with the slice of each.
    Fragments(Formula, Option<Fragments>, VecDeque<(Formula, Goal, Duration)>),
    /// The open cases, and whether one was given up.
    Cases(Vec<Goal>, bool),
    /// A conjunction and the disjunction in it to split, once there is time for that.
    Unsplit(Formula, Formula, usize),
}

/// Runs the items for one round, and drops those that end. An answer that `settles` cancels the others. Returns the
/// answers, the settling one last, and whether an item gave up.
fn round<T: Send>(
    items: &mut Vec<T>,
    context: &Context,
    settles: fn(&Decision) -> bool,
    run: impl Fn(&mut T, &Context) -> Limited<Answer> + Send + Sync,
) -> (Vec<Answer>, bool) {
    let context = context.with(context.budget.child());
    let results = context.map(items.iter_mut().collect(), |item| {
        context.budget.check()?;
        run(item, &context).inspect(|answer| {
            if settles(&answer.decision) {
                context.budget.cancel();
            }
        })
    });
    let mut goes_on = results.iter().map(|result| matches!(result, Err(Stop::Interrupted)));
    items.retain(|_| goes_on.next() == Some(true));
    let gave_up = results.iter().any(|result| matches!(result, Err(Stop::Incomplete | Stop::TooLarge)));
    let mut answers: Vec<Answer> = results.into_iter().flatten().collect();
    answers.sort_by_key(|answer| settles(&answer.decision));
    (answers, gave_up)
}

/// The disjunction to split on: best one whose cases are equations, since each of those removes a variable.
fn disjunction(formula: &Formula) -> Option<Formula> {
    let is_equation = |part: &Formula| part.as_atom().is_some_and(|atom| atom.signs == Signs::EQ);
    let conjuncts = formula.conjuncts();
    let options = conjuncts.iter().map(|part| (part, part.operands(Mode::Any))).filter(|(_, cases)| cases.len() > 1);
    let options: Vec<_> = options.collect();
    let pays = conjuncts.len() == 1 || (formula.degree() > 1 && options.len() <= MAX_DISJUNCTIONS);
    let cost = |cases: &[Formula]| (!cases.iter().all(|case| case.conjuncts().iter().any(is_equation)), cases.len());
    options
        .iter()
        .filter(|option| pays && option.1.len() <= MAX_CASES)
        .min_by_key(|option| cost(&option.1))
        .map(|o| o.0.clone())
}

/// Works on fragments for a slice of time, and returns one that is unsatisfiable. Each new one gets a short try.
/// After that the undecided ones take turns, with slices of their own that double.
fn refute(
    fragments: &mut Fragments,
    open: &mut VecDeque<(Formula, Goal, Duration)>,
    slice: Duration,
    context: &Context,
) -> Limited<(Answer, Formula)> {
    let turn = context.with(context.budget.at_most(slice));
    loop {
        turn.budget.check()?;
        if open.len() < MAX_FRAGMENTS
            && open.front().is_none_or(|next| next.2 > SLICE_FOR_CASES)
            && let Some(fragment) = fragments.next(&turn.budget)?
        {
            open.push_front((fragment.clone(), Goal::nested(fragment, MAX_DEPTH - 1, context), FIRST_SLICE));
        }
        let (fragment, mut goal, own) = open.pop_front().ok_or(Stop::Incomplete)?;
        match goal.run(own, &turn) {
            Ok(answer @ Answer { decision: Decision::Unsat, .. }) => return Ok((answer, fragment)),
            Err(Stop::Interrupted) if own < SLICE_FOR_CASES => open.push_front((fragment, goal, 2 * own)),
            Err(Stop::Interrupted) => open.push_back((fragment, goal, slice.min(2 * own))),
            _ => {}
        }
    }
}

impl Racer {
    fn run(&mut self, slice: Duration, context: &Context) -> Limited<Answer> {
        match self {
            Racer::Search(by, search) | Racer::Variant(by, search) => {
                Ok(Answer { decision: guarded(|| search.run(&context.with(context.budget.at_most(slice))))?, by })
            }
            Racer::Fragments(..) if slice < SLICE_FOR_MORE => Err(Stop::Interrupted),
            Racer::Fragments(whole, fragments, open) => {
                let quiet = Context { explain: None, threads: 0, ..context.clone() };
                let fragments = match fragments {
                    Some(fragments) => fragments,
                    empty => empty.insert(Fragments::of(whole, &context.budget)?),
                };
                let (answer, fragment) = refute(fragments, open, slice, &quiet)?;
                context.explain(|| format!("fragment without a model: {}", context.show(&fragment)));
                Ok(answer)
            }
            Racer::Unsplit(..) if slice < SLICE_FOR_CASES => Err(Stop::Interrupted),
            Racer::Unsplit(whole, split, depth) => {
                let rest = Formula::all(whole.conjuncts().into_iter().filter(|part| part != split));
                let cases =
                    split.operands(Mode::Any).into_iter().map(|case| Goal::nested(rest.and(&case), *depth, context));
                *self = Racer::Cases(cases.collect(), false);
                self.run(slice, context)
            }
            Racer::Cases(cases, incomplete) => {
                let share = slice / cases.len().max(1) as u32;
                let is_sat = |decision: &Decision| matches!(decision, Decision::Sat(_));
                let (mut answers, gave_up) = round(cases, context, is_sat, |case, context| case.run(share, context));
                *incomplete |= gave_up;
                match answers.pop() {
                    Some(answer) if is_sat(&answer.decision) || (cases.is_empty() && !*incomplete) => Ok(answer),
                    _ => Err(if cases.is_empty() { Stop::Incomplete } else { Stop::Interrupted }),
                }
            }
        }
    }
}

impl Part {
    fn of(formula: &Formula, techniques: impl Iterator<Item = &'static Technique>, context: &Context) -> Part {
        let searches = techniques.flat_map(|technique| {
            let searches = technique.searches.and_then(|searches| guarded(|| Ok(searches(formula, context))).ok());
            searches.into_iter().flatten().map(|search| Racer::Search(technique.name, search))
        });
        Part { formula: formula.clone(), racers: searches.collect(), variants: VecDeque::new(), attempts: 0 }
    }

    fn new(formula: &Formula, depth: usize, context: &Context) -> Part {
        let mut part = Part::of(formula, enabled(context), context);
        let split = disjunction(formula).filter(|_| depth < MAX_DEPTH);
        part.racers.extend(split.map(|split| Racer::Unsplit(formula.clone(), split, depth + 1)));
        if depth == 0 && Fragments::exist(formula) {
            part.racers.push(Racer::Fragments(formula.clone(), None, VecDeque::new()));
        }
        part
    }

    /// The searches to run on a formula as it was read. One with quantifiers gets all.
    pub fn scouts(formula: &Formula, context: &Context) -> Part {
        Part::of(formula, enabled(context).filter(|technique| technique.scouts || formula.is_quantified()), context)
    }

    /// So many variants, if the techniques that are still racing have them.
    fn take_variants(&mut self, count: usize, context: &Context) -> Vec<Racer> {
        for _ in self.variants.len()..count {
            self.attempts += 1;
            for technique in enabled(context) {
                let is_own = |racer: &Racer| matches!(racer, Racer::Search(name, _) if *name == technique.name);
                let variants = technique.variants.filter(|_| self.racers.iter().any(is_own));
                let found = variants.and_then(|more| guarded(|| Ok(more(&self.formula, self.attempts, context))).ok());
                self.variants.extend(found.into_iter().flatten().map(|search| Racer::Variant(technique.name, search)));
            }
            if self.variants.len() >= count {
                break;
            }
        }
        self.variants.drain(..count.min(self.variants.len())).collect()
    }

    /// One round, which should keep so many threads busy.
    pub fn run(&mut self, slice: Duration, threads: usize, context: &Context) -> Limited<Answer> {
        let idle = self.racers.len().next_multiple_of(threads.max(1)) - self.racers.len();
        let variants = self.take_variants(if slice < SLICE_FOR_MORE { 0 } else { idle }, context);
        self.racers.extend(variants);
        let (mut answers, _) = round(&mut self.racers, context, |_| true, |racer, context| racer.run(slice, context));
        self.variants.extend(self.racers.extract_if(.., |racer| matches!(racer, Racer::Variant(..))));
        answers.pop().ok_or(if self.racers.is_empty() { Stop::Incomplete } else { Stop::Interrupted })
    }
}

impl Goal {
    pub fn new(formula: Formula, context: &Context) -> Goal {
        Goal::nested(formula, 0, context)
    }

    fn nested(formula: Formula, depth: usize, context: &Context) -> Goal {
        let allowance = context.budget.remaining().map_or(MAX_REWRITING, |left| MAX_REWRITING.min(left / 3));
        Goal {
            rewriting: Rewriting::new(formula, true, context),
            allowance,
            parts: None,
            model: Model::default(),
            depth,
        }
    }

    pub fn is_prepared(&self) -> bool {
        self.allowance.is_zero()
    }

    /// Rewrites for a slice of time, and returns whether that phase is over.
    pub fn prepare(&mut self, slice: Duration, context: &Context) -> bool {
        if !self.allowance.is_zero() {
            let start = Instant::now();
            let is_done = self.rewriting.run(&context.with(context.budget.at_most(slice.min(self.allowance)))).is_ok();
            self.allowance = if is_done { Duration::ZERO } else { self.allowance.saturating_sub(start.elapsed()) };
        }
        self.is_prepared()
    }

    /// One round, against the scouts if there are any.
    pub fn run_against(&mut self, scouts: Option<&mut Part>, slice: Duration, context: &Context) -> Limited<Answer> {
        let Some(part) = scouts else { return self.run(slice, context) };
        let mut sides = vec![Ok(self), Err(part)];
        let run = |side: &mut Result<&mut Goal, &mut Part>, context: &Context| match side {
            Ok(goal) => goal.run(slice, context),
            Err(scouts) => scouts.run(slice, 1, context),
        };
        let (mut answers, _) = round(&mut sides, context, |_| true, run);
        let stop = if sides.is_empty() { Stop::Incomplete } else { Stop::Interrupted };
        answers.pop().ok_or(stop)
    }

    /// One round. `Interrupted` means that another may help.
    pub fn run(&mut self, slice: Duration, context: &Context) -> Limited<Answer> {
        if !self.prepare(4 * slice, context) {
            return Err(Stop::Interrupted);
        }
        let (formula, mut by) = (&self.rewriting.formula, self.rewriting.last);
        if formula.as_const() == Some(false) {
            return Ok(Answer { decision: Decision::Unsat, by });
        }
        let parts = match &mut self.parts {
            Some(parts) => parts,
            empty => {
                let mut groups: Vec<Formula> =
                    groups(&formula.conjuncts(), |_| true, &context.budget)?.into_iter().map(Formula::all).collect();
                groups.sort_by_key(Formula::size);
                empty.insert(groups.iter().map(|group| Part::new(group, self.depth, context)).collect())
            }
        };
        let is_unsat = |decision: &Decision| matches!(decision, Decision::Unsat);
        let threads = if self.depth == 0 { context.threads / parts.len().max(1) } else { 1 };
        let (answers, gave_up) = round(parts, context, is_unsat, |part, context| part.run(slice, threads, context));
        for answer in answers {
            by = answer.by;
            match answer.decision {
                Decision::Sat(model) => self.model.absorb(model),
                Decision::Unsat => return Ok(Answer { decision: Decision::Unsat, by }),
            }
        }
        if gave_up || !parts.is_empty() {
            // A part without racers stays for good, so that the others can still show unsat but never sat.
            let is_over = parts.is_empty();
            parts.extend(gave_up.then(|| Part::of(formula, std::iter::empty(), context)));
            return Err(if is_over { Stop::Incomplete } else { Stop::Interrupted });
        }
        let mut model = self.model.clone();
        model.rebuild(&self.rewriting.steps, &context.budget)?;
        Ok(Answer { decision: Decision::Sat(model), by })
    }
}
