//! `reduce` and `simplify`: each check of a script becomes a script of its own.

use super::writer::{Aim, Notated, Rewritten, Writer};
use crate::budget::Budget;
use crate::budget::guard;
use crate::budget::memory::Gauge;
use crate::smtlib::{OverriddenWords, Script, Tree, is_check, layout, standard};
use crate::{Error, Input, Options};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// A script of at least this many bytes is copied unchanged if there is no time or memory to elaborate it.
const LONG: usize = 1 << 20;
/// The time that is set aside for copying a script.
const COPYING_PER_BYTE: Duration = Duration::from_nanos(20);

/// Writes an equisatisfiable, smaller script. Each constant that is gone is defined in it, and one that takes a square
/// root stays declared, so a model of the output is a model of the input.
pub fn reduce(input: Input, options: &Options) -> Result<Rewritten, Error> {
    rewrite(input, options, Aim::Reduce)
}

/// Writes an equivalent script over the same constants, without quantifiers where it can. See also
/// [`Options::solve_for`] and [`Options::assume`].
pub fn simplify(input: Input, options: &Options) -> Result<Rewritten, Error> {
    rewrite(input, options, Aim::Simplify)
}

/// The unchanged commands, with a note that says why. They are pretty-printed while there is time. If a long script
/// cannot be converted to strict SMT-LIB by `deadline`, all of it is copied verbatim, so that each name has one
/// spelling.
fn unchanged(commands: &[Arc<Tree>], why: &str, deadline: &Budget, writer: &mut Writer) -> Rewritten {
    let (mut script, mut infix) = (String::new(), std::mem::take(&mut writer.result.infix));
    // A name that the script introduces is its own in every command.
    let mut overridden = OverriddenWords::default();
    for command in commands {
        if script.len() >= LONG && deadline.check().is_err() {
            script = commands.iter().flat_map(|command| [command.root().text(), "\n"]).collect();
            break;
        }
        let flat = standard(command.root(), &|name| overridden.contains(name));
        overridden.follow(command);
        script += &if writer.budget.check().is_ok() { layout(flat) } else { flat };
        script.push('\n');
    }
    let mut latex = std::mem::take(&mut writer.result.latex);
    let wants_latex = writer.aim == Aim::Simplify && writer.options.latex;
    if let Some(original) = &writer.original {
        Notated { text: infix, latex, .. } = Notated::of_input(original, wants_latex);
    }
    if (writer.options.infix || writer.is_solving()) && infix.is_empty() {
        infix.clone_from(&script);
    }
    if wants_latex && latex.is_empty() {
        latex = script.lines().map(|line| format!("% {line}\n")).collect();
    }
    let input = if writer.original.is_some() { "text" } else { "script" };
    Rewritten {
        script,
        infix,
        latex,
        notes: vec![format!("the {input} is unchanged, because {why}")],
        ..Rewritten::default()
    }
}

fn rewrite(mut input: Input, options: &Options, aim: Aim) -> Result<Rewritten, Error> {
    let options = &options.for_run_on(&input);
    let start = Instant::now();
    input.doubt().inspect(|doubt| options.warn(doubt));
    let gauge = Arc::new(Gauge::new());
    let whole = options.whole_budget().at_most(options.timeout.unwrap_or(Duration::MAX));
    // The gauge is polled while the commands are read, so that it measures the free memory before they fill it.
    let watched = whole.watching(&gauge);
    let mut commands: Vec<Arc<Tree>> = vec![];
    while let Some(command) = input.reader.next()?.filter(|command| command.root().head() != Some("exit")) {
        commands.push(Arc::new(command));
        _ = watched.check();
    }
    let length = input.reader.length;
    let copying = COPYING_PER_BYTE * u32::try_from(length).unwrap_or(u32::MAX);
    let budget = whole.at_most(whole.remaining().map_or(Duration::MAX, |left| left.saturating_sub(copying)));
    let mut writer = Writer {
        aim,
        options,
        budget,
        gauge,
        script: Script::default(),
        original: input.notation.take(),
        objectives: vec![],
        result: Rewritten::default(),
    };
    let mut result = match write_blocks(&commands, length >= LONG, &mut writer)? {
        Some(why) => unchanged(&commands, &why, &whole, &mut writer),
        None => writer.result,
    };
    result.notes.dedup();
    if writer.budget.check().is_err() || writer.gauge.was_short.load(Ordering::Relaxed) {
        options.recorder.note_cut();
    }
    result.statistics = options.recorder.read();
    result.finished &= !result.statistics.was_cut;
    guard::discard((commands, writer.script), start);
    Ok(result)
}

/// Writes a block for each check. Returns the reason if the script has to stay unchanged instead.
fn write_blocks(commands: &[Arc<Tree>], is_long: bool, writer: &mut Writer) -> Result<Option<String>, Error> {
    fn name(command: &Tree) -> &str {
        command.root().head().unwrap_or_default()
    }
    let is_query = |command: &Arc<Tree>| {
        matches!(name(command), "get-model" | "get-value" | "get-assignment" | "get-info" | "echo")
    };

    let (mut checks_left, mut beyond) = (commands.iter().filter(|command| is_check(name(command))).count(), None);
    let (has_checks, mut answered) = (checks_left > 0, 0);
    // Working on a long script and writing it take at least as long as reading it.
    let reading = writer.budget.share(if is_long { 3 } else { 1 }).watching(&writer.gauge);
    for (at, command) in commands.iter().enumerate() {
        let budget = if writer.result.checks.is_empty() { &reading } else { &writer.budget.watching(&writer.gauge) };
        if writer.options.is_cancelled() || is_long && budget.check().is_err() {
            return Ok(Some(writer.shortage().into()));
        }
        match name(command) {
            own if is_check(own) => {
                let after = commands[at + 1..]
                    .iter()
                    .take_while(|next| is_query(next) || matches!(name(next), "set-option" | "set-info"));
                let queries: Vec<Arc<Tree>> = after.clone().filter(|next| is_query(next)).cloned().collect();
                writer.script.apply(command, budget)?;
                if let Some(why) = writer.block(Some(command), &queries, checks_left)? {
                    return Ok(Some(why));
                }
                (checks_left, answered) = (checks_left - 1, at + after.count());
            }
            "echo" if at > answered || at == 0 => {
                writer.result.script += &format!("{}\n", standard(command.root(), &|_| false))
            }
            "set-option" if command.root().items().nth(1).is_some_and(|key| key.text().starts_with(":global-decl")) => {
                writer.script.global_declarations =
                    command.root().items().nth(2).is_some_and(|value| value.unquoted() == "true");
            }
            "set-info" | "set-option" | "get-option" | "get-assertions" => {}
            // A block cannot express a query that does not follow its check directly, or a name that outlives its
            // assertion.
            own @ ("get-model" | "get-value") if at > answered => _ = beyond.get_or_insert(own.to_string()),
            "assert" if writer.script.global_declarations && command.root().text().contains(":named") => {
                writer.script.apply(command, budget)?;
                beyond.get_or_insert(":named with global declarations".into());
            }
            "maximize" | "minimize" if writer.is_solving() => {
                writer.objectives.push((command.clone(), writer.script.depth()));
            }
            "get-objectives" if writer.is_solving() => {}
            "reset" | "reset-assertions" | "pop" => {
                writer.script.apply(command, budget)?;
                writer.objectives.retain(|(_, depth)| name(command) == "pop" && *depth <= writer.script.depth());
            }
            _ if is_query(command) => {}
            own if !writer.script.apply(command, budget)? => {
                writer.script.skip(command)?;
                beyond.get_or_insert(own.to_string());
            }
            _ => {}
        }
    }
    if beyond.is_none() && !has_checks {
        return writer.block(None, &[], 1);
    }
    Ok(beyond.map(|command| match writer.original {
        // An objective is the only statement of the notation that a block cannot express.
        Some(_) => "it has an objective: solve finds the optimum, and simplify --for finds a parametric one".into(),
        None => format!("{command} needs it as it is"),
    }))
}
