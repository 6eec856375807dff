//! The portfolio of the tasks that the strategy table has for one formula. The first answer of any task decides it.

use super::call::call;
use super::names::{FALLBACK, ON_INPUT, VARIANT, technique_of};
use super::strategy::{LONG_LINEAR, Method, OnInput, Row, Share, Start, TASKS, simplifier};
use super::subgoal::{Answer, Recursion, Subgoal};
use super::tuning::*;
use crate::budget::work::{Work, units};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, NodeKind};
use crate::scheduler::{Context, Portfolio, Slices, Task};
use crate::techniques::{Search, Setup};
use std::collections::VecDeque;

pub struct Component {
    formula: Formula,
    recursion: Recursion,
    has_many_disjunctions: bool,
    members: Portfolio<Member>,
    /// The variants that wait for an idle thread, and the number of the latest that were made.
    variants: VecDeque<Member>,
    last_variant: u64,
    /// The numbers of the fallbacks that are still to be tried.
    fallbacks: std::ops::Range<u64>,
}

/// A task that was made from a row of the strategy table.
struct Member {
    row: &'static Row,
    /// The kind of task under which the statistics count its turns.
    kind: &'static str,
    has_many_disjunctions: bool,
    body: Body,
}

enum Body {
    Search(Search),
    Nested(Subgoal),
    /// A search that has panicked, and so may be in any state.
    Failed,
}

/// Whether a nonlinear formula has so many disjunctions that the searches which learn no clauses seldom decide it.
fn has_many_disjunctions(formula: &Formula) -> bool {
    let disjunctions = formula.nodes().filter(|node| matches!(node.kind(), NodeKind::Join(Mode::Any, _)));
    formula.degree() > 1 && formula.size() > LARGE && disjunctions.take(MAX_DISJUNCTIONS + 1).count() > MAX_DISJUNCTIONS
}

impl Member {
    fn technique(&self) -> &'static str {
        technique_of(self.row.name)
    }

    /// Calls the member if it is a search.
    fn with_search<T>(&mut self, context: &Context, action: impl FnOnce(&mut Search) -> T) -> Option<T> {
        let technique = self.technique();
        let Body::Search(search) = &mut self.body else { return None };
        call(technique, context, |_| false, || Ok(action(search))).inspect_err(|_| self.body = Body::Failed).ok()
    }
}

impl Task<Answer> for Member {
    fn starts_at(&self) -> Work {
        if let Start::AtSlice(count) = self.row.start { units(count) } else { 0 }
    }

    fn is_nested(&self) -> bool {
        matches!(self.body, Body::Nested(_))
    }

    fn slices(&self) -> u64 {
        match (&self.body, self.row.share) {
            (_, Share::Learning) if self.has_many_disjunctions => LEARNING_SLICES,
            (Body::Search(search), Share::Asked) => search.slices(),
            _ => 1,
        }
    }

    fn run(&mut self, context: &Context) -> Limited<Answer> {
        let by = self.technique();
        let result = match &mut self.body {
            Body::Search(search) => {
                call(by, context, |_| true, || search.run(context)).map(|decision| Answer { decision, by })
            }
            Body::Nested(task) => task.run(context),
            Body::Failed => return Err(Stop::Incomplete),
        };
        context.recorder.add_turn(self.kind, (!self.is_nested()).then_some(by), result.is_ok());
        result
    }
}

impl Component {
    /// A component without tasks, which gives up in its first round.
    pub fn empty(formula: &Formula, recursion: Recursion) -> Component {
        Component {
            formula: formula.clone(),
            recursion,
            has_many_disjunctions: has_many_disjunctions(formula),
            members: Portfolio::parallel([]),
            variants: VecDeque::new(),
            last_variant: 0,
            fallbacks: 0..0,
        }
    }

    /// With all rows of the strategy table. Only a formula below no case split gets fallbacks.
    pub fn new(formula: &Formula, recursion: Recursion, context: &Context) -> Component {
        let rows = TASKS.iter().filter(|row| matches!(row.start, Start::AtSlice(_)));
        let fallbacks = if recursion.splits == 0 && context.uses(FALLBACK) { 1..MAX_FALLBACKS + 1 } else { 0..0 };
        Component { fallbacks, ..Component::empty(formula, recursion) }.with(rows, "search", context)
    }

    /// With the searches that run on a formula as it was read.
    pub fn on_input(formula: &Formula, recursion: Recursion, context: &Context) -> Component {
        let rows = TASKS.iter().filter(|row| match row.on_input {
            _ if !context.uses(ON_INPUT) => false,
            OnInput::Never => false,
            OnInput::IfQuantified => formula.is_quantified(),
            OnInput::WhileRewriting | OnInput::ToTheEnd => true,
        });
        Component::empty(formula, recursion).with(rows, ON_INPUT, context)
    }

    /// With the search for the whole of a long linear check.
    pub fn long_linear(formula: &Formula, recursion: Recursion, context: &Context) -> Component {
        let has_earlier = context.carried.as_ref().is_some_and(|carried| carried.lock().is_ok_and(|c| c.is_some()));
        Component::empty(formula, recursion).with(
            [&LONG_LINEAR],
            if has_earlier { "resumed" } else { "linear" },
            context,
        )
    }

    /// Drops the searches that run on the input only while it is rewritten.
    pub fn end_rewriting(&mut self) {
        self.members.extract(|member| member.row.on_input != OnInput::ToTheEnd);
    }

    fn with(
        mut self,
        rows: impl IntoIterator<Item = &'static Row>,
        kind: &'static str,
        context: &Context,
    ) -> Component {
        self.members = Portfolio::parallel(self.made(rows, kind, 0, context));
        self
    }

    /// The tasks of those rows that apply to the formula.
    fn made(
        &self,
        rows: impl IntoIterator<Item = &'static Row>,
        kind: &'static str,
        number: u64,
        context: &Context,
    ) -> Vec<Member> {
        let Component { formula, recursion, has_many_disjunctions, .. } = self;
        let setup = Setup { formula, number, simplifier, decider: recursion.decider, context };
        let mut members = vec![];
        for row in rows.into_iter().filter(|row| row.runs_on(formula, context)) {
            let member = |kind, body| Member { row, kind, has_many_disjunctions: *has_many_disjunctions, body };
            match row.method {
                Method::Searches(new) => {
                    let searches = call(technique_of(row.name), context, |_| false, || Ok(new(&setup)));
                    members.extend(searches.into_iter().flatten().map(|search| member(kind, Body::Search(search))));
                }
                Method::Nested(new) => {
                    members.extend(new(formula, *recursion).map(|task| member(row.name, Body::Nested(task))));
                }
            }
        }
        members
    }

    /// Up to so many variants, of the techniques that have not given up.
    fn take_variants(&mut self, count: usize, context: &Context) -> Vec<Member> {
        for _ in 0..count {
            if self.variants.len() < count {
                self.last_variant += 1;
                let is_running = |row: &Row| self.members.tasks().any(|own| own.technique() == technique_of(row.name));
                let rows = TASKS.iter().filter(|row| row.start == Start::OnIdleThread && is_running(row));
                let made = self.made(rows, VARIANT, self.last_variant, context);
                self.variants.extend(made);
            }
        }
        self.variants.drain(..count.min(self.variants.len())).collect()
    }

    /// Starts the next fallbacks, if all other tasks have given up.
    fn fall_back(&mut self, context: &Context) {
        while self.members.is_empty()
            && context.budget.check().is_ok()
            && let Some(number) = self.fallbacks.next()
        {
            let rows = TASKS.iter().filter(|row| row.start == Start::AfterAllGaveUp);
            self.members = Portfolio::parallel(self.made(rows, FALLBACK, number, context));
        }
    }

    /// Lets each search import what the others have learnt.
    fn share_discoveries(&mut self, context: &Context) {
        let mut all: Vec<&mut Member> = self.members.tasks_mut().chain(&mut self.variants).collect();
        if all.len() < 2 {
            return;
        }
        for exporter in 0..all.len() {
            let Some(discoveries) = all[exporter].with_search(context, |search| search.export()) else { continue };
            for (_, importer) in all.iter_mut().enumerate().filter(|(at, _)| *at != exporter) {
                importer.with_search(context, |search| search.import(&discoveries));
            }
        }
    }
}

impl Task<Answer> for Component {
    fn is_nested(&self) -> bool {
        true
    }

    fn run(&mut self, context: &Context) -> Limited<Answer> {
        let is_long_run = context.slice >= SLICE_FOR_MORE;
        if is_long_run && context.uses(VARIANT) {
            let idle = self.members.len().next_multiple_of(context.threads_to_fill.max(1)) - self.members.len();
            self.take_variants(idle, context).into_iter().for_each(|variant| self.members.push(variant));
        }
        if let Some((_, answer)) = self.members.next_result(Slices::Each(context.slice), context) {
            return Ok(answer);
        }
        self.variants.extend(self.members.extract(|member| member.kind == VARIANT));
        if is_long_run && context.budget.check().is_ok() {
            self.share_discoveries(context);
        }
        self.fall_back(context);
        Err(if self.fallbacks.is_empty() { self.members.stop() } else { Stop::Interrupted })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Poly;
    use crate::engine::call::PLANTED;
    use crate::formula::Signs;
    use crate::scheduler::{Discoveries, on_threads};
    use crate::techniques::Decision;

    /// For a formula that has no cases, and from which no technique derives another.
    const NO_RECURSION: Recursion =
        Recursion { splits: 0, new_goal: |_, _, _| unreachable!(), decider: |_, _| Err(Stop::Incomplete) };

    fn member(search: impl Task<Decision> + 'static) -> Member {
        Member { row: &LONG_LINEAR, kind: "search", has_many_disjunctions: false, body: Body::Search(Box::new(search)) }
    }

    fn run(component: &mut Component, slice: Work, context: &Context) -> Limited<Answer> {
        component.run(&Context { slice, ..context.clone() })
    }

    struct Faulty;

    impl Task<Decision> for Faulty {
        fn run(&mut self, _: &Context) -> Limited<Decision> {
            std::panic::panic_any(PLANTED)
        }
    }

    /// x² + y² < 1 and x·y > 1.
    fn disc_and_hyperbola(context: &Context) -> Formula {
        let [x, y] = ["x", "y"].map(|name| Poly::var(context.symbols.fresh(name, false)));
        let disc = Formula::sign(&(&(&x * &x) + &(&y * &y)) - &Poly::constant(1), Signs::LT);
        disc.and(&Formula::sign(&(&x * &y) - &Poly::constant(1), Signs::GT))
    }

    #[test]
    fn a_search_that_panics_leaves_the_others_to_answer() {
        for threads in [1, 2] {
            let answer = on_threads(threads, &Context::default(), |context| {
                let mut component = Component::new(&disc_and_hyperbola(context), NO_RECURSION, context);
                component.members.push_next(member(Faulty), 0);
                (0..20).find_map(|round| run(&mut component, FIRST_SLICE << round, context).ok())
            });
            assert!(matches!(answer, Some(Answer { decision: Decision::Unsat, .. })));
        }
    }

    /// Has no answer until it imports a unit.
    struct Importer(bool);

    impl Task<Decision> for Importer {
        fn run(&mut self, _: &Context) -> Limited<Decision> {
            if self.0 { Ok(Decision::Unsat) } else { Err(Stop::Interrupted) }
        }

        fn export(&mut self) -> Discoveries {
            Discoveries { units: vec![false.into()], point: None }
        }

        fn import(&mut self, discoveries: &Discoveries) {
            self.0 |= !discoveries.units.is_empty();
        }
    }

    #[test]
    fn a_search_imports_from_the_others_between_rounds_and_not_from_itself() {
        let context = Context::default();
        for count in [1, 2] {
            let mut component = Component::empty(&disc_and_hyperbola(&context), NO_RECURSION);
            (0..count).for_each(|_| component.members.push(member(Importer(false))));
            assert_eq!([(); 2].map(|()| run(&mut component, SLICE_FOR_MORE, &context).is_ok()), [false, count == 2]);
        }
    }

    #[test]
    fn idle_threads_get_variants_of_the_techniques_that_still_run() {
        let context = Context::default();
        let mut component = Component::new(&disc_and_hyperbola(&context), NO_RECURSION, &context);
        component.members.extract(|member| member.technique() != "witness");
        let variants = component.take_variants(7, &context);
        assert_eq!(
            variants.iter().map(|own| (own.kind, own.technique())).collect::<Vec<_>>(),
            [(VARIANT, "witness"); 7]
        );
    }
}
