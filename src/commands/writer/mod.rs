//! Writes one check as a script of its own, reduced or simplified.
//!
//! [`source`] chooses the assertions that are rewritten, [`form`] runs the engine on them, and [`render`] writes the
//! result. [`Writer::block`] takes these steps in order.

mod form;
mod notated;
mod render;
mod request;
mod source;

use crate::abstraction::within;
use crate::budget::Budget;
use crate::budget::guard::{self, GRACE};
use crate::budget::memory::Gauge;
use crate::budget::work::units;
use crate::engine;
use crate::formula::{Formula, TermStore};
use crate::notation::Notation;
use crate::options::PATIENCE;
use crate::problem::Problem;
use crate::smtlib::{Assumption, Block, Entry, Role, Script, Tree};
use crate::techniques::Context;
use crate::{Check, Error, Options, Size, Statistics};
use form::{Form, better_forms, reduced, refuted};
pub use notated::Notated;
use notated::Notator;
use render::Renderer;
use request::{Request, reason};
use source::CheckSource;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// The search for exact forms of abstracted quantifiers may take one part in this many of the time for a check.
const EXACT_FORM_PARTS: u32 = 3;
/// A formula without quantifiers is rewritten on one thread if it has at most this many atoms.
const MAX_ATOMS_ON_ONE_THREAD: u64 = 50;
/// Why quantifiers remain, if no limit was reached.
const NO_METHOD: &str = "no method applies to them";

/// The result of [`reduce`](crate::reduce) or [`simplify`](crate::simplify).
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Rewritten {
    /// The new script, in strict SMT-LIB 2.6.
    pub script: String,
    /// The same formulas in ordinary notation, with an empty line between checks. It is filled if the input is in
    /// notation, and by [`simplify`](crate::simplify) with [`Options::infix`] or [`Options::solve_for`].
    pub infix: String,
    /// The same formulas for LaTeX's math mode, with the packages `amsmath` and `amssymb`. Only
    /// [`simplify`](crate::simplify) fills it, and only with [`Options::latex`].
    pub latex: String,
    /// Whether no quantifier is left, and no limit of time, memory or effort was reached. For
    /// [`simplify`](crate::simplify), no assertion may have been copied as it was written either. An unfinished result
    /// is still correct.
    pub finished: bool,
    /// One for each check of the input.
    pub checks: Vec<Check>,
    /// What the user should know: why quantifiers remain, or why the script is unchanged.
    pub notes: Vec<String>,
    /// What the techniques cost, and whether the clock cut them short.
    pub statistics: Statistics,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    Reduce,
    Simplify,
}

pub struct Writer<'a> {
    pub aim: Aim,
    pub options: &'a Options,
    pub budget: Budget,
    pub gauge: Arc<Gauge>,
    pub script: Script,
    /// The input, if it was written in notation.
    pub original: Option<Arc<Notation>>,
    /// The objectives in force if a solved form is asked for, each with the depth of its scope.
    pub objectives: Vec<(Arc<Tree>, u64)>,
    pub result: Rewritten,
}

impl Writer<'_> {
    /// Says why a budget has ended, and records that the run was cut short.
    pub fn shortage(&self) -> &'static str {
        self.options.recorder.note_cut();
        if self.gauge.was_short.load(Ordering::Relaxed) { "memory ran short" } else { "the time ran out" }
    }

    /// Appends the script for one check to the result. The check gets an equal share of the time that is left for the
    /// `checks_left` checks, which include it. Returns the reason if the script has to stay unchanged instead.
    pub fn block(
        &mut self,
        check: Option<&Arc<Tree>>,
        queries: &[Arc<Tree>],
        checks_left: usize,
    ) -> Result<Option<String>, Error> {
        let reading = self.budget.watching(&self.gauge);
        let assumptions = check.map_or(Ok(vec![]), |check| self.script.assumptions(check.root(), &reading))?;
        let for_forms = self.context(reading.share(checks_left as u32).share(EXACT_FORM_PARTS));
        let better = better_forms(&mut self.script, self.aim, &Context { explain: None, ..for_forms });
        let whole = self.mixed_problem(&assumptions);
        let request = &self.request(&reading)?;

        let source = CheckSource { script: &self.script, assumptions: &assumptions, queries };
        let (input, block) = source.real_part(&better, self.aim);
        let is_simplify = self.aim == Aim::Simplify;
        if let Some(gap) = whole.as_ref().and_then(Problem::gap).filter(|_| is_simplify && block.has_text()) {
            // The gap quotes the script, which the author of a text in notation has not seen.
            self.result.notes.push(match self.original {
                Some(_) if block.has_quantified_text() => format!("quantifiers remain, because {NO_METHOD}"),
                Some(_) => "some formulas are not simplified".into(),
                None => format!("some assertions are as they were written; {gap}"),
            });
        }
        let (form, obstacle) =
            self.form_in_time(&block, &input, request, whole.filter(|_| !block.is_whole), checks_left);

        let budget = self.budget.with_grace(2 * GRACE).watching(&self.gauge);
        let wants_infix = is_simplify && self.options.infix || request.is_solving() || self.original.is_some();
        let wants_latex = is_simplify && self.options.latex;
        let (script, original) = (&self.script, self.original.as_deref());
        let context = (wants_infix || wants_latex).then(|| Context { explain: None, ..self.context(budget.clone()) });
        let known = &request.known;
        let notator = context.map(|context| Notator { script, aim: self.aim, wants_latex, known, original, context });
        let has_unfinished_text = block.has_text() && (is_simplify || block.has_quantified_text());
        let renderer = Renderer { source, aim: self.aim, notator, budget };
        let mut draft = form.and_then(|form| renderer.draft(block, form)).unwrap_or_else(|| renderer.unchanged());
        if !draft.is_new {
            self.result.notes.push(format!("the assertions are unchanged, because {}", self.shortage()));
        }
        let mut after = Size::of(if draft.is_new { &draft.form.formula } else { &input });
        if is_simplify {
            if draft.form.formula.is_quantified() {
                self.result.notes.push(format!("quantifiers remain, because {obstacle}"));
            }
            renderer.revert_long_simplification(&mut draft, &input);
            renderer.revert_long_infix(&mut draft, &input);
        } else if renderer.revert_long_reduction(&mut draft, &input) {
            self.result.notes.push("the assertions are unchanged, because their reduced form is longer".into());
            after = Size::of(&input);
        }

        let limit = (obstacle != NO_METHOD).then_some(obstacle);
        let unsolved = request.is_solving().then(|| renderer.put_solved_form(&mut draft).err()).flatten();
        match unsolved.map(|cause| reason(cause, limit)) {
            Some(why) if request.has_objective() => return Ok(Some(why.into())),
            Some(why) => self.result.notes.push(format!("the result is not a solved form, because {why}")),
            None => {}
        }

        let is_first = self.result.checks.is_empty();
        let Notated { text, latex, notes } = std::mem::take(&mut draft.notated);
        for (is_wanted, all, own) in
            [(wants_infix, &mut self.result.infix, text), (wants_latex, &mut self.result.latex, latex)]
        {
            if is_wanted {
                *all += if is_first { "" } else { "\n" };
                *all += &own;
            }
        }
        self.result.notes.extend(notes);
        let is_finished =
            draft.is_new && obstacle == NO_METHOD && !has_unfinished_text && !draft.form.formula.is_quantified();
        self.result.finished = is_finished && unsolved.is_none() && (is_first || self.result.finished);
        let Form { verdict, by, .. } = draft.form;
        self.result.script += &renderer.script(draft, check.is_some(), is_first);
        self.result.checks.push(Check::new(verdict, by, Size::of(&input), after));
        Ok(None)
    }

    /// Whether the objectives of the script are to be optimised as functions of its parameters.
    pub fn is_solving(&self) -> bool {
        self.aim == Aim::Simplify && !self.options.unknowns.is_empty()
    }

    fn request(&mut self, budget: &Budget) -> Result<Request, Error> {
        if self.aim == Aim::Reduce {
            return Ok(Request::plain());
        }
        let context = Context { explain: None, ..self.context(budget.clone()) };
        let objectives: Vec<Arc<Tree>> = self.objectives.iter().map(|(command, _)| command.clone()).collect();
        let (input, notes) = (self.original.as_deref(), &mut self.result.notes);
        Request::read(self.options, &mut self.script, &objectives, input, notes, &context)
    }

    fn context(&self, budget: Budget) -> Context {
        self.options.context(&self.script.env.store.symbols, budget)
    }

    /// The whole problem, if some assertion or assumption goes beyond standard real arithmetic.
    fn mixed_problem(&mut self, assumptions: &[Assumption]) -> Option<Problem> {
        let is_unusual = |entry: &Entry| matches!(entry.role, Role::Assertion(None));
        let is_mixed = self.script.entries.iter().any(is_unusual) || assumptions.iter().any(|own| own.1.is_none());
        let context = self.context(self.budget.clone());
        is_mixed.then(|| Problem::new(&mut self.script, assumptions, &[], &context))
    }

    /// Runs [`Writer::new_form`] for this check's share of the time. Also returns the reason to give if quantifiers
    /// remain.
    fn form_in_time(
        &self,
        block: &Block,
        input: &Formula,
        request: &Request,
        whole: Option<Problem>,
        checks_left: usize,
    ) -> (Option<Form>, &'static str) {
        let share = self.budget.remaining().map_or(PATIENCE, |left| left / checks_left as u32);
        let budget = self.budget.at_most(share).watching(&self.gauge);
        let work_before = self.options.recorder.work();
        let form = (!share.is_zero()).then(|| self.new_form(block, input, request, whole, &budget)).flatten();
        let obstacle = if budget.check().is_err() {
            self.shortage()
        } else if self.options.effort.is_some_and(|limit| self.options.recorder.work() - work_before >= units(limit)) {
            "the effort is spent"
        } else {
            NO_METHOD
        };
        (form, obstacle)
    }

    /// The reduced or simplified form of `input`, if it is found before the deadline. `whole` is the whole problem, if
    /// `input` is only a part of it.
    fn new_form(
        &self,
        block: &Block,
        input: &Formula,
        request: &Request,
        whole: Option<Problem>,
        budget: &Budget,
    ) -> Option<Form> {
        let context = self.context(budget.clone());
        let pinned = Arc::new(block.pinned.clone());
        let is_whole = block.is_whole;
        let threads =
            if input.size() > MAX_ATOMS_ON_ONE_THREAD || input.is_quantified() { self.options.threads() } else { 1 };
        let constants = (block.is_whole && block.pinned.is_empty()).then(|| self.script.constants().collect());
        let store = &self.script.env.store;
        let store = if store.is_empty() {
            TermStore::default()
        } else {
            store.restricted(&store.closure([input.vars(), request.vars()].concat()))
        };
        let (aim, input, request, has_text) = (self.aim, input.clone(), request.clone(), block.has_text());
        guard::within(budget, move || {
            engine::on_threads(threads, &context, |context| {
                let part = if is_whole { context.clone() } else { within("the real part".into(), context) };
                let part = &Context { pinned, ..part };
                match aim {
                    Aim::Reduce => whole
                        .and_then(|whole| refuted(whole, context))
                        .unwrap_or_else(|| reduced(engine::pruned_by_ranges(&store, &input, part), constants, part)),
                    Aim::Simplify => request.answer(&store, &input, !has_text, part),
                }
            })
        })
    }
}
