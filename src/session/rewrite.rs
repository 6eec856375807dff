//! `reduce` and `simplify`: each check of a script becomes a script of its own.

use super::is_check;
use crate::algebra::{Poly, Var};
use crate::budget::Budget;
use crate::engine::{self, Job};
use crate::formula::{Formula, Model, Step};
use crate::options::PATIENCE;
use crate::smtlib::{Assumption, Block, Body, Script, Tree, layout, standard};
use crate::technique::{Context, Decision};
use crate::{Check, Error, Input, Options, Size, Verdict};
use std::sync::Arc;
use std::time::Duration;

/// The longest that `reduce` looks for a verdict, since a solver is waiting for its output.
const DECIDING: Duration = Duration::from_millis(250);

/// The time that is set aside for writing each term of the result.
const WRITING_PER_TERM: Duration = Duration::from_micros(6);

/// The result of [`reduce`] or [`simplify`].
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Rewritten {
    /// The new script, in strict SMT-LIB 2.6.
    pub script: String,
    /// The same formulas in ordinary notation, a conjunct on each line and an empty line between checks. Only
    /// [`simplify`] fills it.
    pub infix: String,
    /// One for each check of the input.
    pub checks: Vec<Check>,
    /// What the user should know: why quantifiers remain, or why the script is unchanged.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Aim {
    Reduce,
    Simplify,
}

/// Writes an equisatisfiable, smaller script. Each constant that is gone is defined in it, so a model of the output
/// is a model of the input.
pub fn reduce(input: Input, options: &Options) -> Result<Rewritten, Error> {
    rewrite(input, options, Aim::Reduce)
}

/// Writes an equivalent script over the same constants, without quantifiers where it can.
pub fn simplify(input: Input, options: &Options) -> Result<Rewritten, Error> {
    rewrite(input, options, Aim::Simplify)
}

struct Writer<'a> {
    aim: Aim,
    options: &'a Options,
    budget: Budget,
    script: Script,
    result: Rewritten,
}

fn rewrite(mut input: Input, options: &Options, aim: Aim) -> Result<Rewritten, Error> {
    let budget = options.whole_budget().at_most(options.timeout.unwrap_or(Duration::MAX));
    let mut commands: Vec<Arc<Tree>> = vec![];
    while let Some(command) = input.reader.next()?.filter(|command| command.root().head() != Some("exit")) {
        commands.push(Arc::new(command));
    }
    let name = |command: &Arc<Tree>| command.root().head().unwrap_or_default().to_string();
    let is_query = |command: &Arc<Tree>| {
        matches!(&*name(command), "get-model" | "get-value" | "get-assignment" | "get-info" | "echo")
    };
    let mut writer = Writer { aim, options, budget, script: Script::default(), result: Rewritten::default() };
    let (mut checks_left, mut beyond) = (commands.iter().filter(|command| is_check(&name(command))).count(), None);
    let (has_checks, mut answered) = (checks_left > 0, 0);
    for (at, command) in commands.iter().enumerate() {
        match &*name(command) {
            own if is_check(own) => {
                let after = commands[at + 1..]
                    .iter()
                    .take_while(|next| is_query(next) || matches!(&*name(next), "set-option" | "set-info"));
                let queries: Vec<Arc<Tree>> = after.clone().filter(|next| is_query(next)).cloned().collect();
                writer.block(Some(command), &queries, checks_left)?;
                (checks_left, answered) = (checks_left - 1, at + after.count());
            }
            "echo" if at > answered || at == 0 => {
                writer.result.script += &format!("{}\n", standard(command.root(), &|_| false))
            }
            "set-option" if command.root().items().nth(1).is_some_and(|key| key.text().starts_with(":global-decl")) => {
                writer.script.global_declarations =
                    command.root().items().nth(2).is_some_and(|value| value.text() == "true");
            }
            "set-info" | "set-option" | "get-option" | "get-assertions" => {}
            // A query apart from its check, or a name that outlives its assertion, has no place in a block.
            own @ ("get-model" | "get-value") if at > answered => _ = beyond.get_or_insert(own.to_string()),
            "assert" if writer.script.global_declarations && command.root().text().contains(":named") => {
                writer.script.apply(command, &writer.budget)?;
                beyond.get_or_insert(":named with global declarations".into());
            }
            _ if is_query(command) => {}
            own if !writer.script.apply(command, &writer.budget)? => {
                writer.script.skip(command)?;
                beyond.get_or_insert(own.to_string());
            }
            _ => {}
        }
    }
    if let Some(command) = beyond {
        let script = commands.iter().map(|command| layout(standard(command.root(), &|_| false)) + "\n").collect();
        return Ok(Rewritten {
            script,
            infix: writer.result.infix,
            checks: vec![],
            notes: vec![format!("the script is unchanged, because {command} needs it as it is")],
        });
    }
    if !has_checks {
        writer.block(None, &[], 1)?;
    }
    Ok(writer.result)
}

/// A model as definitions, and as constraints for the values that have no rational term.
fn trivial(model: &Model, vars: impl Iterator<Item = Var>) -> (Formula, Vec<Step>) {
    let (mut constraints, mut steps) = (vec![], vec![]);
    for var in vars {
        match model.value(var).as_rational() {
            _ if var.is_bool() => steps.push(Step::Bool(var, model.truth(var).into())),
            Some(value) => steps.push(Step::define(var, Poly::constant(value.clone()))),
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

impl Writer<'_> {
    fn reduced(
        &self,
        block: &Block,
        formula: Formula,
        context: &Context,
    ) -> (Formula, Vec<Step>, Verdict, &'static str) {
        let mut job = Job::new(formula, context);
        job.rewrite(context);
        let time = context.budget.remaining().map_or(DECIDING, |left| DECIDING.min(left / 4));
        let constant = job.rewriting().formula.as_const().is_some();
        match job.run((!constant).then_some(time), context).map(|answer| (answer.decision, answer.by)) {
            Ok((Decision::Unsat, by)) => (false.into(), vec![], Verdict::Unsat, by),
            Ok((Decision::Sat(model), by)) if block.is_whole && block.pinned.is_empty() => {
                let (formula, steps) = trivial(&model, self.script.constants());
                (formula, steps, Verdict::Sat, by)
            }
            _ => (job.rewriting().formula.clone(), job.rewriting().steps.clone(), Verdict::Unknown, ""),
        }
    }

    fn block(&mut self, check: Option<&Arc<Tree>>, queries: &[Arc<Tree>], checks_left: usize) -> Result<(), Error> {
        let assumptions: Vec<Assumption> =
            check.map_or(Ok(vec![]), |check| self.script.assumptions(check.root(), &self.budget))?;
        let (script, asks_labels) =
            (&self.script, queries.iter().any(|query| query.root().head() == Some("get-assignment")));
        let as_written = || Block::new(script, &assumptions, queries, true);
        let mut block = Block::new(script, &assumptions, queries, asks_labels);
        // A query could ask for the value of a division by zero, which only the assertions as written determine.
        if queries.iter().any(|query| query.root().head() == Some("get-value")) && script.uses_division(&block.formula)
        {
            block = as_written();
        }
        let (input, block) = match script.env.helpers.constrained(&block.formula) {
            _ if self.aim == Aim::Simplify => (block.formula.clone(), block),
            Ok(formula) => (formula, block),
            Err(_) => (true.into(), as_written()),
        };
        let writing = WRITING_PER_TERM * input.polys().iter().map(|poly| poly.size() as u32).sum();
        let share =
            self.budget.remaining().map_or(PATIENCE, |left| (left / checks_left as u32).saturating_sub(writing));
        // With no time to write the formula out, the assertions stay as they are.
        let (input, block) = if share.is_zero() { (true.into(), as_written()) } else { (input, block) };
        let context = self.options.context(&script.env.helpers.symbols, self.budget.at_most(share));
        let context = Context { pinned: Arc::new(block.pinned.clone()), ..context };
        let jobs = if input.size() > 50 || input.is_quantified() { self.options.threads() } else { 1 };
        let (formula, steps, verdict, by) = engine::on_threads(jobs, &context, |context| match self.aim {
            Aim::Reduce => self.reduced(&block, input.clone(), context),
            Aim::Simplify => (engine::simplify(&input, context), vec![], Verdict::Unknown, ""),
        });
        let mut written = block.write(&Body { formula: &formula, steps: (self.aim == Aim::Reduce).then_some(&steps) });
        if self.aim == Aim::Simplify && formula.is_quantified() {
            let why = if context.budget.check().is_err() { "the time ran out" } else { "no method applies to them" };
            self.result.notes.push(format!("quantifiers remain, because {why}"));
        }
        if self.aim == Aim::Simplify && (formula.is_quantified() || !input.is_quantified()) {
            // Spelling out ite, xor and chains can cost more atoms than simplification saved.
            let unchanged = as_written().write(&Body { formula: &true.into(), steps: None });
            if count_atoms(unchanged.commands.iter()) < count_atoms(written.commands.iter()) {
                written = unchanged;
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
        text += &written.lines();
        text += if check.is_some() { "(check-sat)\n" } else { "" };
        text.extend(queries.iter().map(|query| layout(block.standard(query.root())) + "\n"));
        if self.aim == Aim::Simplify {
            self.result.infix += if self.result.checks.is_empty() { "" } else { "\n" };
            self.result.infix += &block.infix(&formula);
        }
        self.result.script += &text;
        self.result.checks.push(Check { verdict, by, before: Size::of(&input), after: Size::of(&formula) });
        Ok(())
    }
}
