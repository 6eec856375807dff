//! The race on one independent part: the deciders against each other, against a split into cases, and against
//! fragments of the part. A case or a fragment is a goal again. Threads that a round would leave idle run variants of
//! the deciders.

use super::fragments::Fragments;
use super::goal::Goal;
use super::list::{Technique, enabled, guarded};
use super::round::{Answer, FIRST_SLICE, round};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, Signs};
use crate::techniques::{Context, Decision, Search};
use std::collections::VecDeque;
use std::time::Duration;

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

    pub fn new(formula: &Formula, depth: usize, context: &Context) -> Part {
        let mut part = Part::of(formula, enabled(context), context);
        let split = disjunction(formula).filter(|_| depth < MAX_DEPTH);
        part.racers.extend(split.map(|split| Racer::Unsplit(formula.clone(), split, depth + 1)));
        if depth == 0 && Fragments::exist(formula) {
            part.racers.push(Racer::Fragments(formula.clone(), None, VecDeque::new()));
        }
        part
    }

    pub fn given_up(formula: &Formula, context: &Context) -> Part {
        Part::of(formula, std::iter::empty(), context)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Poly;

    struct Faulty;

    impl Search for Faulty {
        fn run(&mut self, _: &Context) -> Limited<Decision> {
            panic!("planted")
        }
    }

    /// x² + y² < 1 and x·y > 1.
    fn hard_to_touch(context: &Context) -> Formula {
        let [x, y] = ["x", "y"].map(|name| Poly::var(context.symbols.fresh(name, false)));
        let disc = Formula::sign(&(&(&x * &x) + &(&y * &y)) - &Poly::constant(1), Signs::LT);
        disc.and(&Formula::sign(&(&x * &y) - &Poly::constant(1), Signs::GT))
    }

    #[test]
    fn a_search_that_panics_leaves_the_others_to_answer() {
        for threads in [1, 2] {
            let answer = crate::engine::on_threads(threads, &Context::default(), |context| {
                let mut part = Part::new(&hard_to_touch(context), 0, context);
                part.racers.insert(0, Racer::Search("faulty", Box::new(Faulty)));
                (0..20).find_map(|round| part.run(FIRST_SLICE * (1 << round), threads, context).ok())
            });
            assert!(matches!(answer, Some(Answer { decision: Decision::Unsat, by }) if by != "faulty"));
        }
    }

    #[test]
    fn idle_threads_get_variants_of_the_techniques_that_still_race() {
        let context = Context::default();
        let mut part = Part::new(&hard_to_touch(&context), 0, &context);
        part.racers.retain(|racer| matches!(racer, Racer::Search("witness", _)));
        let variants = part.take_variants(7, &context);
        assert!(variants.len() == 7 && variants.iter().all(|racer| matches!(racer, Racer::Variant("witness", _))));
    }
}
