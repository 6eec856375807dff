//! The portfolio of the tasks that the strategy table has for one formula. The first answer of any task decides it.

use super::call::call;
use super::cubes::reallotted;
use super::member::{Body, Member};
use super::names::{CUBES, FALLBACK, ON_INPUT, VARIANT, technique_of};
use super::strategy::{LONG_LINEAR, Method, OnInput, Restart, Row, Share, Start, TASKS, simplifier};
use super::subgoal::{Answer, Recursion};
use super::tuning::*;
use crate::budget::work::{self, Work, units};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, NodeKind};
use crate::scheduler::{Context, Discoveries, Lanes, NESTED_SLICES, Portfolio, Preemptible, Slices, Task};
use crate::techniques::Setup;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::sync::Arc;

pub struct Component {
    formula: Formula,
    recursion: Recursion,
    has_many_disjunctions: bool,
    members: Portfolio<Member>,
    /// The rows and the kind of the members that the component began with, and the growth of the limits since then.
    rows: Vec<&'static Row>,
    kind: &'static str,
    growth: u32,
    /// The rows that start after some work, and the work so far.
    late_rows: Vec<&'static Row>,
    spent: Work,
    /// The units that the searches have exported.
    units: FxHashSet<Formula>,
    /// The variants that are made but wait for an idle thread, and the number of the latest.
    spare_variants: VecDeque<Member>,
    last_variant: u64,
    /// The numbers of the fallbacks that are still to be tried.
    fallbacks: std::ops::Range<u64>,
}

/// Whether a nonlinear formula has so many disjunctions that the searches which learn no clauses seldom decide it.
fn has_many_disjunctions(formula: &Formula) -> bool {
    let disjunctions = formula.nodes().filter(|node| matches!(node.kind(), NodeKind::Join(Mode::Any, _)));
    formula.degree() > 1 && formula.size() > LARGE && disjunctions.take(MAX_DISJUNCTIONS + 1).count() > MAX_DISJUNCTIONS
}

impl Component {
    /// A component without tasks, which gives up in its first round.
    pub fn empty(formula: &Formula, recursion: Recursion) -> Component {
        Component {
            formula: formula.clone(),
            recursion,
            has_many_disjunctions: has_many_disjunctions(formula),
            members: Portfolio::parallel([]),
            rows: vec![],
            kind: "",
            growth: 0,
            late_rows: vec![],
            spent: 0,
            units: FxHashSet::default(),
            spare_variants: VecDeque::new(),
            last_variant: 0,
            fallbacks: 0..0,
        }
    }

    /// With all rows of the strategy table. Only a formula below no case split gets late rows and fallbacks.
    pub fn new(formula: &Formula, recursion: Recursion, context: &Context) -> Component {
        let rows = TASKS.iter().filter(|row| matches!(row.start, Start::AtSlice(_)));
        let fallbacks = if recursion.splits == 0 && context.uses(FALLBACK) { 1..MAX_FALLBACKS + 1 } else { 0..0 };
        let is_late = |row: &&Row| matches!(row.start, Start::AfterWork(_)) && recursion.splits == 0;
        let late_rows = TASKS.iter().filter(is_late).collect();
        Component { fallbacks, late_rows, ..Component::empty(formula, recursion) }.with(rows, "search", context)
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
        self.rows.retain(|row| row.on_input == OnInput::ToTheEnd);
    }

    pub fn has_tasks(&self) -> bool {
        !self.members.is_empty()
    }

    fn with(
        mut self,
        rows: impl IntoIterator<Item = &'static Row>,
        kind: &'static str,
        context: &Context,
    ) -> Component {
        (self.rows, self.kind, self.growth) = (rows.into_iter().collect(), kind, context.growth);
        self.members = Portfolio::parallel(self.made(self.rows.iter().copied(), kind, 0, context));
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
            let member = |kind, body| Member::new(row, kind, *has_many_disjunctions, body);
            match row.method {
                Method::Searches(new) => {
                    let searches = call(technique_of(row.name), context, |_| false, || Ok(new(&setup)));
                    let searches = searches.into_iter().flatten().map(Preemptible::new);
                    members.extend(searches.map(|search| member(kind, Body::Search(Box::new(search)))));
                }
                Method::Nested(new) => {
                    members.extend(new(formula, *recursion).map(|task| member(row.name, Body::Nested(task))));
                }
            }
        }
        members
    }

    /// Gives each thread that has no task a variant of a technique that has not given up.
    fn add_variants(&mut self, context: &Context) {
        for _ in self.members.len()..context.threads_to_fill {
            if self.spare_variants.is_empty() {
                self.last_variant += 1;
                let is_running = |row: &Row| self.members.tasks().any(|own| own.technique() == technique_of(row.name));
                let rows = TASKS.iter().filter(|row| row.start == Start::OnIdleThread && is_running(row));
                self.spare_variants = self.made(rows, VARIANT, self.last_variant, context).into();
            }
            self.spare_variants.pop_front().into_iter().for_each(|variant| self.members.push(variant));
        }
    }

    /// Gives the last search on each thread the slices for which that thread would wait for the others.
    fn fill_threads(&mut self, threads: usize) {
        let mut lanes = Lanes::new(threads);
        let mut last: Vec<Option<&mut Member>> = (0..threads.max(1)).map(|_| None).collect();
        for member in self.members.tasks_mut() {
            member.spare_slices = 0;
            let lane = lanes.add(if member.is_nested() { NESTED_SLICES } else { member.slices() });
            if !member.is_nested() {
                last[lane] = Some(member);
            }
        }
        for (lane, member) in last.into_iter().enumerate() {
            member.into_iter().for_each(|member| member.spare_slices = lanes.idle(lane));
        }
    }

    /// Starts a new search of a row, with a seed of its own and with the known units.
    fn start_search(&mut self, row: &'static Row, kind: &'static str, context: &Context) {
        self.last_variant += 1;
        let units = self.units.iter().cloned().collect();
        let known: Arc<[Discoveries]> = [Discoveries { units, ..Default::default() }].into();
        for mut new in self.made([row], kind, self.last_variant, context) {
            new.post(&known, known.len());
            self.members.push(new);
        }
    }

    fn start_late_rows(&mut self, context: &Context) {
        let is_due = |row: &mut &Row| matches!(row.start, Start::AfterWork(count) if units(count) <= self.spent);
        for row in self.late_rows.extract_if(.., is_due).collect::<Vec<_>>() {
            self.start_search(row, VARIANT, context);
        }
    }

    /// Starts the searches that have given up again, if the limits of size have grown.
    fn retry_with_grown_limits(&mut self, context: &Context) {
        if context.growth > self.growth && self.recursion.splits == 0 && self.kind != ON_INPUT {
            self.growth = context.growth;
            for row in self.rows.clone().into_iter().filter(|row| row.restart != Restart::Not) {
                if !self.members.tasks().any(|member| std::ptr::eq(member.row, row)) {
                    self.start_search(row, self.kind, context);
                }
            }
        }
    }

    /// The bytes that the lemmas of one search may take. The cases of a formula divide them.
    fn lemma_limit(&self, context: &Context) -> usize {
        let cases = TERMS_IN_CASES / self.recursion.room.max(1);
        let parts = if self.recursion.splits == 0 { 1 } else { CASES_LEMMA_PARTS * cases };
        (LEMMA_BYTES + LEMMA_GROWTH * context.growth as usize) / parts.clamp(1, MAX_LEMMA_PARTS)
    }

    /// Drops each search whose lemmas take too much memory. Its row says whether a new one starts at once.
    fn renew_overgrown(&mut self, context: &Context) {
        let limit = self.lemma_limit(context);
        if self.members.tasks().any(|member| member.footprint() > limit) {
            for old in self.members.extract(|member| member.footprint() > limit) {
                if old.row.restart == Restart::AtOnce {
                    self.start_search(old.row, old.kind, context);
                }
            }
        }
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

    /// Lets each search import what the others have learnt, and gives the variants that have refuted a cube another.
    fn share_discoveries(&mut self, context: &Context) {
        let mut all: Vec<&mut Member> = self.members.tasks_mut().collect();
        if all.len() < 2 {
            return;
        }
        let export = |member: &mut &mut Member| member.with_search(context, Task::export).unwrap_or_default();
        let exported: Arc<[Discoveries]> = all.iter_mut().map(export).collect();
        self.units.extend(exported.iter().flat_map(|own| &own.units).cloned());
        all.iter_mut().enumerate().for_each(|(at, member)| member.post(&exported, at));
        if !context.uses(CUBES) || all.iter().all(|member| member.kind != VARIANT) {
            return;
        }
        for row in TASKS.iter().filter(|row| row.share == Share::Learning && row.start == Start::OnIdleThread) {
            let mut group: Vec<_> = all.iter_mut().zip(exported.iter()).collect();
            group.retain(|(member, _)| member.kind == VARIANT && std::ptr::eq(member.row, row));
            let cubes = reallotted(&group.iter().map(|(member, own)| (member.cube(), *own)).collect::<Vec<_>>());
            group.into_iter().zip(cubes).for_each(|((member, _), cube)| member.set_cube(cube));
        }
    }
}

impl Task<Answer> for Component {
    fn is_nested(&self) -> bool {
        true
    }

    fn run(&mut self, context: &Context) -> Limited<Answer> {
        let is_long_run = context.slice >= SLICE_FOR_MORE;
        self.retry_with_grown_limits(context);
        if is_long_run && context.uses(VARIANT) {
            self.start_late_rows(context);
            self.add_variants(context);
        }
        if is_long_run {
            self.fill_threads(context.threads_to_fill);
        }
        let start = work::spent();
        if let Some((_, answer)) = self.members.next_result(Slices::Each(context.slice), context) {
            return Ok(answer);
        }
        self.spent += work::spent() - start;
        if self.members.tasks().all(|member| member.kind == VARIANT) {
            self.members.extract(|_| true);
        }
        if is_long_run && context.budget.check().is_ok() {
            self.share_discoveries(context);
            self.renew_overgrown(context);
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
    use crate::scheduler::on_threads;
    use crate::techniques::Decision;

    /// For a formula that has no cases, and from which no technique derives another.
    const NO_RECURSION: Recursion =
        Recursion { splits: 0, room: 0, new_goal: |_, _, _| unreachable!(), decider: |_, _| Err(Stop::Incomplete) };

    fn member(search: impl Task<Decision> + 'static) -> Member {
        Member::new(&LONG_LINEAR, "search", false, Body::Search(Preemptible::new(Box::new(search)).into()))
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
            Discoveries { units: vec![false.into()], ..Discoveries::default() }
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
        component.add_variants(&Context { threads_to_fill: 8, ..context });
        let variants = component.members.tasks().filter(|own| own.kind == VARIANT);
        assert_eq!(component.members.len(), 8);
        assert_eq!(variants.map(Member::technique).collect::<Vec<_>>(), ["witness"; 6]);
    }

    #[test]
    fn a_search_that_has_given_up_starts_again_when_the_limits_grow() {
        let context = Context::default();
        let mut component = Component::new(&disc_and_hyperbola(&context), NO_RECURSION, &context);
        component.members.extract(|member| member.technique() != "mcsat");
        let mut techniques_at = |growth| {
            component.retry_with_grown_limits(&Context { growth, ..context.clone() });
            component.members.tasks().map(Member::technique).collect::<Vec<_>>()
        };
        assert_eq!(techniques_at(0), ["mcsat"]);
        assert_eq!(techniques_at(1), ["mcsat", "arrangement", "squares"]);
    }

    #[test]
    fn mcsat_also_runs_from_scratch_once_a_formula_with_many_reals_has_taken_long() {
        let context = Context::default();
        let formula = Formula::all((0..8).map(|_| disc_and_hyperbola(&context)));
        let mut component = Component::new(&formula, NO_RECURSION, &context);
        component.members.extract(|_| true);
        let mut techniques_after = |spent| {
            component.spent = units(spent);
            component.start_late_rows(&context);
            component.members.tasks().map(Member::technique).collect::<Vec<_>>()
        };
        assert_eq!([1_000, 10_000_000, 20_000_000].map(&mut techniques_after), [vec![], vec!["mcsat"], vec!["mcsat"]]);
        let answer = (0..20).find_map(|round| run(&mut component, FIRST_SLICE << round, &context).ok());
        assert!(matches!(answer, Some(Answer { decision: Decision::Unsat, .. })));
    }
}
