//! The race on one independent part: the deciders against each other, against a split into cases, and against
//! fragments of the part. A case or a fragment is a goal again. Threads that a round would leave idle run variants of
//! the deciders.

use super::fragments::Fragments;
use super::goal::Goal;
use super::list::{Searches, Technique, Variants, call, deciders};
use super::round::{Answer, Round, doubled, round};
use super::tuning::*;
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, NodeKind, Signs};
use crate::techniques::{Context, Decision, Search};
use crate::work::Work;
use std::collections::VecDeque;

pub struct Part {
    formula: Formula,
    racers: Vec<Racer>,
    /// What the statistics call its searches.
    kind: &'static str,
    /// The slices that a search gets if it learns clauses.
    weight: Work,
    /// The variants that are not running, and the number of times that new ones were asked for.
    variants: VecDeque<Racer>,
    attempts: u64,
    /// The numbers of the last resorts that are still to be tried.
    last_resorts: std::ops::Range<u64>,
}

enum Racer {
    Search(&'static Technique, Box<dyn Search>),
    Variant(&'static Technique, Box<dyn Search>),
    Fragments(Box<FragmentRace>),
    Cases {
        open: Vec<Goal>,
        gave_up: bool,
    },
    /// A conjunction and the disjunction in it to split, once the slices are large enough for that.
    Unsplit {
        whole: Formula,
        split: Formula,
        depth: usize,
    },
}

struct FragmentRace {
    whole: Formula,
    /// Made once the slices are large enough.
    fragments: Option<Fragments>,
    undecided: VecDeque<Fragment>,
}

struct Fragment {
    formula: Formula,
    goal: Goal,
    slice: Work,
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

/// Whether a nonlinear formula has so many disjunctions that the searches which learn no clauses seldom decide it.
fn is_branchy(formula: &Formula) -> bool {
    let disjunctions = formula.nodes().filter(|node| matches!(node.kind(), NodeKind::Join(Mode::Any, _)));
    formula.degree() > 1 && formula.size() > LARGE && disjunctions.take(MAX_DISJUNCTIONS + 1).count() > MAX_DISJUNCTIONS
}

/// A technique's further searches with this number.
fn more(
    technique: &Technique,
    make: Option<Variants>,
    formula: &Formula,
    number: u64,
    context: &Context,
) -> Vec<Box<dyn Search>> {
    let found = make.map(|make| call(technique.name, context, |_| false, || Ok(make(formula, number, context))));
    found.and_then(Result::ok).unwrap_or_default()
}

/// Calls a racer that is a search, and takes it away if that fails.
fn with_search<T>(
    racer: &mut Option<Racer>,
    context: &Context,
    action: impl FnOnce(&mut dyn Search) -> T,
) -> Option<T> {
    let Some(Racer::Search(technique, search) | Racer::Variant(technique, search)) = racer else { return None };
    let result = call(technique.name, context, |_| false, || Ok(action(search.as_mut())));
    racer.take_if(|_| result.is_err());
    result.ok()
}

impl FragmentRace {
    /// Looks for a fragment that is unsatisfiable. Each new one gets a short try. After that the undecided ones take
    /// turns, with slices of their own that double.
    fn run(&mut self, slice: Work, context: &Context) -> Limited<Answer> {
        let fragments = match &mut self.fragments {
            Some(fragments) => fragments,
            empty => empty.insert(Fragments::of(&self.whole, &context.budget)?),
        };
        let quiet = Context { explain: None, threads: 0, ..context.clone() };
        // A round that is cut short may lose an answer, so the turn ends only between rounds.
        let turn = context.budget.with_work(slice);
        loop {
            turn.check()?;
            if self.undecided.len() < MAX_FRAGMENTS
                && self.undecided.front().is_none_or(|next| next.slice > SLICE_FOR_CASES)
                && let Some(formula) = fragments.next(&turn)?
            {
                let goal = Goal::new(formula.clone(), MAX_SPLITS - 1, &quiet);
                self.undecided.push_front(Fragment { formula, goal, slice: FIRST_SLICE });
            }
            let mut fragment = self.undecided.pop_front().ok_or(Stop::Incomplete)?;
            let own = fragment.slice.min(SLICE_FOR_CASES.max(slice / RACERS_PER_FRAGMENT));
            fragment.slice = doubled(own);
            match fragment.goal.run(own, 1, &quiet) {
                Ok(answer @ Answer { decision: Decision::Unsat, .. }) => {
                    context.explain(|| format!("fragment without a model: {}", context.show(&fragment.formula)));
                    return Ok(answer);
                }
                Err(Stop::Interrupted) if own < SLICE_FOR_CASES => self.undecided.push_front(fragment),
                Err(Stop::Interrupted) => self.undecided.push_back(fragment),
                _ => {}
            }
        }
    }
}

impl Racer {
    /// Runs if the slice is large enough for it, and records the turn. `kind` is that of a search.
    fn take_turn(&mut self, kind: &'static str, slice: Work, weight: Work, context: &Context) -> Limited<Answer> {
        let (kind, technique) = match self {
            Racer::Fragments(_) if slice < SLICE_FOR_MORE => return Err(Stop::Interrupted),
            Racer::Unsplit { .. } if slice < SLICE_FOR_CASES => return Err(Stop::Interrupted),
            Racer::Search(technique, _) => (kind, Some(technique.name)),
            Racer::Variant(technique, _) => ("variant", Some(technique.name)),
            Racer::Fragments(_) => ("fragments", None),
            Racer::Unsplit { .. } | Racer::Cases { .. } => ("cases", None),
        };
        let result = self.run(slice, weight, context);
        context.recorder.add_turn(kind, technique, result.is_ok());
        result
    }

    /// A search that learns clauses gets the slice so many times.
    fn run(&mut self, slice: Work, weight: Work, context: &Context) -> Limited<Answer> {
        match self {
            Racer::Search(technique, search) | Racer::Variant(technique, search) => {
                let by = technique.name;
                let own = slice.saturating_mul(if technique.learns_clauses { weight } else { search.slices() });
                let context = &context.with(context.budget.with_work(own));
                Ok(Answer { decision: call(by, context, |_| true, || search.run(context))?, by })
            }
            Racer::Fragments(race) => race.run(slice, context),
            Racer::Unsplit { whole, split, depth } => {
                let rest = Formula::all(whole.conjuncts().into_iter().filter(|part| part != split));
                let cases =
                    split.operands(Mode::Any).into_iter().map(|case| Goal::new(rest.and(&case), *depth, context));
                *self = Racer::Cases { open: cases.collect(), gave_up: false };
                self.run(slice, weight, context)
            }
            Racer::Cases { open, gave_up } => {
                let share = slice / open.len().max(1) as Work;
                let is_sat = |decision: &Decision| matches!(decision, Decision::Sat(_));
                let mut round = round(open, context, is_sat, |case, context| case.run(share, 1, context));
                *gave_up |= round.gave_up;
                match round.answers.pop() {
                    Some(answer) if is_sat(&answer.decision) || (open.is_empty() && !*gave_up) => Ok(answer),
                    _ => Err(if open.is_empty() { Stop::Incomplete } else { Stop::Interrupted }),
                }
            }
        }
    }
}

impl Part {
    /// The race of the searches that `kind` picks of each decider.
    fn of(formula: &Formula, kind: impl Fn(&Technique) -> Option<Searches>, context: &Context) -> Part {
        let searches = deciders(formula, context).flat_map(|technique| {
            let searches =
                kind(technique).map(|make| call(technique.name, context, |_| false, || Ok(make(formula, context))));
            searches.into_iter().flatten().flatten().map(move |search| Racer::Search(technique, search))
        });
        Part {
            formula: formula.clone(),
            racers: searches.collect(),
            kind: "search",
            weight: if is_branchy(formula) { LEARNING_SLICES } else { 1 },
            variants: VecDeque::new(),
            attempts: 0,
            last_resorts: 0..0,
        }
    }

    pub fn new(formula: &Formula, depth: usize, context: &Context) -> Part {
        let mut part = Part::of(formula, |technique| technique.searches, context);
        let split = disjunction(formula).filter(|_| depth < MAX_SPLITS);
        part.racers.extend(split.map(|split| Racer::Unsplit { whole: formula.clone(), split, depth: depth + 1 }));
        if depth == 0 {
            part.last_resorts = 1..MAX_LAST_RESORTS + 1;
        }
        if depth == 0 && Fragments::exist(formula) {
            let race = FragmentRace { whole: formula.clone(), fragments: None, undecided: VecDeque::new() };
            part.racers.push(Racer::Fragments(Box::new(race)));
        }
        part
    }

    pub fn given_up(formula: &Formula, context: &Context) -> Part {
        Part::of(formula, |_| None, context)
    }

    /// The race on the whole of a large linear check.
    pub fn resumed(formula: &Formula, context: &Context) -> Part {
        let has_earlier = context.carried.as_ref().is_some_and(|carried| carried.lock().is_ok_and(|c| c.is_some()));
        let kind = if has_earlier { "resumed" } else { "linear" };
        Part { kind, ..Part::of(formula, |technique| technique.resumed, context) }
    }

    /// The searches to run on a formula as it was read. One with quantifiers gets all.
    pub fn on_input(formula: &Formula, context: &Context) -> Part {
        let is_quantified = formula.is_quantified();
        let searches = |technique: &Technique| technique.searches.filter(|_| technique.searches_input || is_quantified);
        Part { kind: "input", ..Part::of(formula, searches, context) }
    }

    /// Lets each search hear what the others have found out. One that panics may be in any state, and is dropped.
    fn exchange(&mut self, context: &Context) {
        let mut all: Vec<Option<Racer>> = self.racers.drain(..).chain(self.variants.drain(..)).map(Some).collect();
        for teller in 0..all.len() {
            let Some(news) = with_search(&mut all[teller], context, |search| search.tell()) else { continue };
            for (_, other) in all.iter_mut().enumerate().filter(|(at, _)| *at != teller) {
                with_search(other, context, |search| search.hear(&news));
            }
        }
        let (variants, racers): (Vec<_>, _) =
            all.into_iter().flatten().partition(|racer| matches!(racer, Racer::Variant(..)));
        self.variants = variants.into();
        self.racers = racers;
    }

    /// Without the searches that leave the input once it is rewritten.
    pub fn staying(mut self) -> Part {
        self.racers.retain(|racer| matches!(racer, Racer::Search(technique, _) if technique.stays_on_input));
        self
    }

    /// So many variants, if the techniques that are still racing have them.
    fn take_variants(&mut self, count: usize, context: &Context) -> Vec<Racer> {
        for _ in self.variants.len()..count {
            self.attempts += 1;
            for technique in deciders(&self.formula, context) {
                let is_own = |racer: &Racer| matches!(racer, Racer::Search(own, _) if own.name == technique.name);
                let variants = technique.variants.filter(|_| self.racers.iter().any(is_own));
                let found = more(technique, variants, &self.formula, self.attempts, context);
                self.variants.extend(found.into_iter().map(|search| Racer::Variant(technique, search)));
            }
            if self.variants.len() >= count {
                break;
            }
        }
        self.variants.drain(..count.min(self.variants.len())).collect()
    }

    fn call_last_resorts(&mut self, context: &Context) {
        while self.racers.is_empty()
            && context.budget.check().is_ok()
            && let Some(number) = self.last_resorts.next()
        {
            self.kind = "last-resort";
            for technique in deciders(&self.formula, context) {
                let found = more(technique, technique.last_resorts, &self.formula, number, context);
                self.racers.extend(found.into_iter().map(|search| Racer::Search(technique, search)));
            }
        }
    }

    /// One round, which should keep so many threads busy.
    pub fn run(&mut self, slice: Work, threads: usize, context: &Context) -> Limited<Answer> {
        let idle = self.racers.len().next_multiple_of(threads.max(1)) - self.racers.len();
        let variants = self.take_variants(if slice < SLICE_FOR_MORE { 0 } else { idle }, context);
        self.racers.extend(variants);
        let turn = |racer: &mut Racer, context: &Context| racer.take_turn(self.kind, slice, self.weight, context);
        let Round { mut answers, .. } = round(&mut self.racers, context, |_| true, turn);
        self.variants.extend(self.racers.extract_if(.., |racer| matches!(racer, Racer::Variant(..))));
        if let Some(answer) = answers.pop() {
            return Ok(answer);
        }
        // After a round that was cut short, the racers are in no defined state.
        if slice >= SLICE_FOR_MORE && self.racers.len() + self.variants.len() > 1 && context.budget.check().is_ok() {
            self.exchange(context);
        }
        self.call_last_resorts(context);
        Err(if self.racers.is_empty() && self.last_resorts.is_empty() { Stop::Incomplete } else { Stop::Interrupted })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Poly;
    use crate::engine::list::TECHNIQUES;
    use crate::techniques::News;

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
                part.racers.insert(0, Racer::Search(&TECHNIQUES[0], Box::new(Faulty)));
                (0..20).find_map(|round| part.run(FIRST_SLICE * (1 << round), threads, context).ok())
            });
            assert!(matches!(answer, Some(Answer { decision: Decision::Unsat, by }) if by != TECHNIQUES[0].name));
        }
    }

    /// Has no answer until it hears of a unit.
    struct Listener(bool);

    impl Search for Listener {
        fn run(&mut self, _: &Context) -> Limited<Decision> {
            if self.0 { Ok(Decision::Unsat) } else { Err(Stop::Interrupted) }
        }

        fn tell(&mut self) -> News {
            News { units: vec![false.into()], point: None }
        }

        fn hear(&mut self, news: &News) {
            self.0 |= !news.units.is_empty();
        }
    }

    #[test]
    fn a_search_hears_the_others_between_rounds_and_not_itself() {
        let context = Context::default();
        for count in [1, 2] {
            let mut part = Part::given_up(&hard_to_touch(&context), &context);
            part.racers.extend((0..count).map(|_| Racer::Search(&TECHNIQUES[0], Box::new(Listener(false)))));
            assert_eq!([(); 2].map(|()| part.run(SLICE_FOR_MORE, 1, &context).is_ok()), [false, count == 2]);
        }
    }

    #[test]
    fn idle_threads_get_variants_of_the_techniques_that_still_race() {
        let context = Context::default();
        let mut part = Part::new(&hard_to_touch(&context), 0, &context);
        part.racers.retain(|racer| matches!(racer, Racer::Search(Technique { name: "witness", .. }, _)));
        let variants = part.take_variants(7, &context);
        assert!(
            variants.len() == 7
                && variants.iter().all(|racer| matches!(racer, Racer::Variant(Technique { name: "witness", .. }, _)))
        );
    }
}
