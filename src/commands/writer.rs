//! One check as a script of its own, reduced or simplified.

use crate::abstraction::{Skolems, constrained, exact_form, within};
use crate::algebra::{Poly, Var};
use crate::budget::Budget;
use crate::budget::guard::{self, GRACE};
use crate::budget::memory::Gauge;
use crate::budget::work::{Work, units};
use crate::engine::{self, Job};
use crate::formula::{Definition, Formula, Model, ReconstructionStep};
use crate::options::PATIENCE;
use crate::problem::{Found, Problem};
use crate::smtlib::{Assumption, Block, Body, Entry, Reach, Role, Script, Tree, Written, layout};
use crate::techniques::{Context, Decision};
use crate::{Check, Error, Options, Size, Statistics, Verdict};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// The work with which `reduce` tries to refute a problem with holes, since a solver is waiting for its output.
const REFUTING: Work = units(250_000);
/// The work with which `reduce`, and `simplify`, try to show that one quantified hole has a form in real arithmetic.
const EXACT_FORM_TO_REDUCE: Work = units(50_000);
const EXACT_FORM_TO_SIMPLIFY: Work = units(500_000);
/// The part of the time that all those tries may take.
const EXACT_FORM_PARTS: u32 = 3;

/// A reduced script may be longer than its input by this part, since a symmetry is spent by adding constraints. Up to so
/// many bytes, its length costs a solver nothing.
const GROWTH_PARTS: usize = 4;
const SHORT_SCRIPT: usize = 4096;
/// A result of `simplify` that keeps a quantifier may be so many times as long as its input, with the bytes for the
/// logic and the check.
const UNFINISHED_GROWTH: usize = 2;
const FRAME: usize = 32;

/// The result of [`reduce`](crate::reduce) or [`simplify`](crate::simplify).
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Rewritten {
    /// The new script, in strict SMT-LIB 2.6.
    pub script: String,
    /// The same formulas in ordinary notation, a conjunct on each line and an empty line between checks. Only
    /// [`simplify`](crate::simplify) fills it, and only with [`Options::infix`].
    pub infix: String,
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
    pub result: Rewritten,
}

/// What a formula has become.
struct Form {
    formula: Formula,
    steps: Vec<ReconstructionStep>,
    verdict: Verdict,
    by: &'static str,
}

impl Form {
    fn undecided(formula: Formula) -> Form {
        Form { formula, steps: vec![], verdict: Verdict::Unknown, by: "" }
    }
}

/// A model as definitions, and as constraints for the values that have no rational term.
fn trivial(model: &Model, vars: impl Iterator<Item = Var>) -> (Formula, Vec<ReconstructionStep>) {
    let (mut constraints, mut steps) = (vec![], vec![]);
    for var in vars {
        match model.value(var).as_rational() {
            _ if var.is_bool() => steps.push(ReconstructionStep::Bool(var, model.truth(var).into())),
            Some(value) => steps.push(ReconstructionStep::define(var, Poly::constant(value.clone()))),
            None => constraints.push(model.isolate(var)),
        }
    }
    steps.reverse();
    (Formula::all(constraints), steps)
}

fn count_atoms<'a>(commands: impl Iterator<Item = &'a String>) -> usize {
    commands
        .map(|command| {
            ["(< ", "(<= ", "(> ", "(>= ", "(= ", "(distinct "]
                .map(|r| command.matches(r).count())
                .iter()
                .sum::<usize>()
        })
        .sum()
}

/// Whether a result, as it would be printed, is too long for one that has only some of its quantifiers gone.
fn is_swollen(written: &Written, script: &Script, budget: &Budget) -> bool {
    let allowed = longest_unfinished(script);
    written.length() > allowed || FRAME + written.clone().lines(budget).len() > allowed
}

/// The most bytes for a result of `simplify` that keeps a quantifier.
fn longest_unfinished(script: &Script) -> usize {
    let mut sources: Vec<&Arc<Tree>> = script.entries.iter().map(|entry| &entry.source).collect();
    sources.dedup_by(|a, b| Arc::ptr_eq(a, b));
    UNFINISHED_GROWTH * sources.iter().map(|source| source.root().text().len()).sum::<usize>()
}

/// A model is of use only if the formula is the whole problem, and `constants` then has all of them.
fn reduced(formula: Formula, constants: Option<Vec<Var>>, context: &Context) -> Form {
    let (rewriting, answer) = Job::new(formula, context).reduce(context);
    match (answer.map(|answer| (answer.decision, answer.by)), constants) {
        (Some((Decision::Unsat, by)), _) => Form { verdict: Verdict::Unsat, by, ..Form::undecided(false.into()) },
        (Some((Decision::Sat(model), by)), Some(constants)) => {
            let (formula, steps) = trivial(&model, constants.into_iter());
            Form { formula, steps, verdict: Verdict::Sat, by }
        }
        _ => Form { steps: rewriting.steps, ..Form::undecided(rewriting.formula) },
    }
}

/// The form of a problem with holes that is soon found to have no model.
fn refuted(mut problem: Problem, context: &Context) -> Option<Form> {
    // On one thread, since idle ones would be given work that could change the outcome.
    let context = Context { threads: 0, budget: context.budget.with_work(REFUTING), ..context.clone() };
    let Ok(Found::Unsat(by)) = problem.run(false, &context) else { return None };
    Some(Form { verdict: Verdict::Unsat, by, ..Form::undecided(false.into()) })
}

impl Writer<'_> {
    /// Why a budget has ended. The run then counts as cut short.
    pub fn shortage(&self) -> &'static str {
        self.options.recorder.note_cut();
        if self.gauge.was_short.load(Ordering::Relaxed) { "memory ran short" } else { "the time ran out" }
    }

    /// For the assertions with quantified holes, forms without them where there are any. `reduce` may name what is said
    /// to exist, and `simplify` must keep to the constants.
    fn better_forms(&mut self, budget: &Budget) -> FxHashMap<usize, Formula> {
        let Script { entries, env, .. } = &mut self.script;
        let store = &mut env.store;
        let context = Context { explain: None, ..self.options.context(&store.symbols, budget.share(EXACT_FORM_PARTS)) };
        let mut forms = FxHashMap::default();
        for (at, entry) in entries.iter().enumerate().filter(|(_, entry)| matches!(entry.role, Role::Assertion(None))) {
            let is_quantified = |var| matches!(store.definition(var), Some(Definition::Forall(..)));
            let Some(abstracted) =
                entry.abstracted().filter(|abstracted| abstracted.vars().into_iter().any(is_quantified))
            else {
                continue;
            };
            let (opened, work) = match self.aim {
                Aim::Reduce => {
                    let opened = Skolems::default().apply(store, abstracted, &context.budget);
                    (opened.unwrap_or_else(|_| abstracted.clone()), EXACT_FORM_TO_REDUCE)
                }
                Aim::Simplify => (abstracted.clone(), EXACT_FORM_TO_SIMPLIFY),
            };
            let budget = context.budget.with_work(work.min(context.effort.left()));
            forms.extend(exact_form(store, &opened, &context.with(budget)).ok().flatten().map(|form| (at, form)));
            if context.budget.check().is_err() {
                context.recorder.note_cut();
            }
        }
        forms
    }

    /// The new form of the input, if it comes in time. `whole` is the problem that the input is only a part of.
    fn work(&self, block: &Block, input: &Formula, whole: Option<Problem>, budget: &Budget) -> Option<Form> {
        let context = self.options.context(&self.script.env.store.symbols, budget.clone());
        let pinned = Arc::new(block.pinned.clone());
        let is_whole = block.is_whole;
        let threads = if input.size() > 50 || input.is_quantified() { self.options.threads() } else { 1 };
        let constants = (block.is_whole && block.pinned.is_empty()).then(|| self.script.constants().collect());
        let (aim, input) = (self.aim, input.clone());
        guard::within(budget, move || {
            engine::on_threads(threads, &context, |context| {
                let part = if is_whole { context.clone() } else { within("the real part".into(), context) };
                let part = &Context { pinned, ..part };
                match aim {
                    Aim::Reduce => whole
                        .and_then(|whole| refuted(whole, context))
                        .unwrap_or_else(|| reduced(input, constants, part)),
                    Aim::Simplify => Form::undecided(engine::simplify(&input, part)),
                }
            })
        })
    }

    pub fn block(&mut self, check: Option<&Arc<Tree>>, queries: &[Arc<Tree>], checks_left: usize) -> Result<(), Error> {
        let reading = self.budget.watching(&self.gauge);
        let assumptions: Vec<Assumption> =
            check.map_or(Ok(vec![]), |check| self.script.assumptions(check.root(), &reading))?;
        let better = self.better_forms(&reading.share(checks_left as u32));
        let is_unusual = |entry: &Entry| matches!(entry.role, Role::Assertion(None));
        let is_mixed = self.script.entries.iter().any(is_unusual) || assumptions.iter().any(|own| own.1.is_none());
        let context = self.options.context(&self.script.env.store.symbols, self.budget.clone());
        let whole = is_mixed.then(|| Problem::new(&mut self.script, &assumptions, &[], &context));
        let (script, asks_labels) =
            (&self.script, queries.iter().any(|query| query.root().head() == Some("get-assignment")));
        let as_written = || Block::new(script, &assumptions, queries, Reach::Nothing);
        let mut block = Block::new(
            script,
            &assumptions,
            queries,
            if asks_labels { Reach::Nothing } else { Reach::RealPart(&better) },
        );
        // A query could ask for the value of a division by zero, which only the assertions as written determine.
        if queries.iter().any(|query| query.root().head() == Some("get-value")) && script.uses_division(&block.formula)
        {
            block = as_written();
        }
        let (input, block) = match constrained(&script.env.store, &block.formula, |var| block.pinned.contains(&var)) {
            _ if self.aim == Aim::Simplify => (block.formula.clone(), block),
            Ok(formula) => (formula, block),
            Err(_) => (true.into(), as_written()),
        };
        if let Some(gap) =
            whole.as_ref().and_then(Problem::gap).filter(|_| self.aim == Aim::Simplify && block.has_text())
        {
            self.result.notes.push(format!("some assertions are as they were written; {gap}"));
        }
        let whole = whole.filter(|_| !block.is_whole);
        let share = self.budget.remaining().map_or(PATIENCE, |left| left / checks_left as u32);
        let budget = self.budget.at_most(share).watching(&self.gauge);
        let write = |block: &Block, form: &Form, budget: &Budget| {
            let steps = (self.aim == Aim::Reduce).then_some(&form.steps[..]);
            block.write(&Body { formula: &form.formula, steps }, budget).ok()
        };
        let wants_infix = self.aim == Aim::Simplify && self.options.infix;
        let infix = |block: &Block, form: &Form, budget: &Budget| {
            if wants_infix { block.infix(&form.formula, budget).ok() } else { Some(String::new()) }
        };
        let work_before = self.options.recorder.work();
        let found = (!share.is_zero()).then(|| self.work(&block, &input, whole, &budget)).flatten();
        let shortage = budget.check().is_err().then(|| self.shortage());
        let is_exhausted =
            self.options.effort.is_some_and(|limit| self.options.recorder.work() - work_before >= units(limit));
        let late = self.budget.with_grace(2 * GRACE).watching(&self.gauge);
        // A form that does not come in time, or cannot be written in time, gives way to the assertions as they are.
        let nothing = || Form::undecided(true.into());
        let verbatim = |block: &Block| write(block, &nothing(), &Budget::unlimited()).unwrap_or_default();
        let found = found.and_then(|form| Some((write(&block, &form, &late)?, infix(&block, &form, &late)?, form)));
        let is_new = found.is_some();
        let (mut written, mut in_infix, form, block) = match found {
            Some((written, in_infix, form)) => (written, in_infix, form, block),
            None => {
                let block = as_written();
                self.result.notes.push(format!("the assertions are unchanged, because {}", self.shortage()));
                (
                    verbatim(&block),
                    infix(&block, &nothing(), &Budget::unlimited()).unwrap_or_default(),
                    nothing(),
                    block,
                )
            }
        };
        let Form { formula, verdict, by, .. } = form;
        if self.aim == Aim::Simplify && formula.is_quantified() {
            let why =
                shortage.unwrap_or(if is_exhausted { "the effort is spent" } else { "no method applies to them" });
            self.result.notes.push(format!("quantifiers remain, because {why}"));
        }
        if self.aim == Aim::Simplify && is_new && (formula.is_quantified() || !input.is_quantified()) {
            // Spelling out ite, xor and chains can cost more atoms than simplification saved.
            let unchanged = verbatim(&as_written());
            if count_atoms(unchanged.commands.iter()) < count_atoms(written.commands.iter()) {
                written = unchanged;
            } else if formula.is_quantified() && is_swollen(&written, script, &late) {
                written = unchanged;
                in_infix = infix(&block, &Form::undecided(input.clone()), &late).unwrap_or(in_infix);
            }
        }
        if formula.is_quantified() && in_infix.len() > longest_unfinished(script) {
            // Ordinary notation has no `let`, and multiplies out, so even the input can be far longer in it.
            let of_input = infix(&block, &Form::undecided(input.clone()), &late);
            let short = of_input.filter(|text| text.len() <= longest_unfinished(script));
            in_infix = short.or_else(|| infix(&as_written(), &nothing(), &Budget::unlimited())).unwrap_or(in_infix);
        }
        let mut after = if is_new { Size::of(&formula) } else { Size::of(&input) };
        let has_gained = verdict != Verdict::Unknown
            || formula.degree() < input.degree()
            || formula.is_quantified() != input.is_quantified();
        if self.aim == Aim::Reduce && is_new && !has_gained && written.length() > SHORT_SCRIPT {
            // Multiplying out and spelling out ite can cost more than the reductions saved.
            let unchanged = verbatim(&as_written());
            if written.length() > unchanged.length() + unchanged.length() / GROWTH_PARTS {
                self.result.notes.push("the assertions are unchanged, because their reduced form is longer".into());
                written = unchanged;
                after = Size::of(&input);
            }
        }
        let mut text = String::from(if self.result.checks.is_empty() { "" } else { "(reset)\n" });
        if queries.iter().any(|query| matches!(query.root().head(), Some("get-model" | "get-value"))) {
            text += "(set-option :produce-models true)\n";
        }
        text += if asks_labels { "(set-option :produce-assignments true)\n" } else { "" };
        text += &format!("(set-logic {})\n", written.logic);
        // z3 keeps a status across reset, so a later block has to withdraw it.
        if verdict != Verdict::Unknown || !self.result.checks.is_empty() {
            text += &format!("(set-info :status {verdict})\n");
        }
        text += &written.lines(&late);
        text += if check.is_some() { "(check-sat)\n" } else { "" };
        text.extend(queries.iter().map(|query| layout(block.standard(query.root())) + "\n"));
        if wants_infix {
            self.result.infix += if self.result.checks.is_empty() { "" } else { "\n" };
            self.result.infix += &in_infix;
        }
        self.result.script += &text;
        self.result.checks.push(Check::new(verdict, by, Size::of(&input), after));
        Ok(())
    }
}
