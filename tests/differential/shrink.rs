//! Makes a failing case smaller, one edit at a time, for as long as it keeps failing.

use crate::case::Case;
use crate::script::{Command, forms, inside};
use crate::term::{Head, Term, apply, ratio, whole};
use anyhow::Result;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(20);
/// A heavier case with several assertions loses only whole commands, since the edits of its terms are too many to hold.
const MAX_EDITED: usize = 3000;
/// The most ways to shorten one list that are tried.
const MAX_CUTS: usize = 300;

/// Every accepted edit lowers this, so shrinking ends.
fn weight(case: &Case) -> usize {
    fn of(term: &Term) -> usize {
        match term {
            Term::Number(number) => number.to_string().len() + usize::from(*term != whole(0) && *term != whole(1)),
            Term::Var(_) => 5,
            Term::Verbatim(text) => 5 + text.len(),
            Term::Apply(Head::Bind(_, block), body) => 5 + block.len() + of(&body[0]),
            Term::Apply(_, operands) => 4 + operands.iter().map(of).sum::<usize>(),
        }
    }
    let commands = case.commands.iter().map(|command| match command {
        Command::Assert(term) | Command::Maximize(term) => 1 + of(term),
        Command::Check(literals) => 1 + literals.len(),
        _ => 1,
    });
    let flags = case.only.len() + case.skip.len() + case.jobs + usize::from(case.has_solver);
    commands.sum::<usize>() + flags + usize::from(case.is_piped)
}

/// The list without each of its items in turn.
pub fn omissions<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|at| [&items[..at], &items[at + 1..]].concat())
}

/// The list without each of its halves, then each of its quarters, and so on down to single items.
fn cuts<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    let lengths =
        std::iter::successors(Some(items.len().div_ceil(2).max(1)), |&length| (length > 1).then_some(length / 2));
    let runs = lengths.flat_map(|length| (0..items.len()).step_by(length).map(move |start| start..start + length));
    runs.take(MAX_CUTS).map(|run| [&items[..run.start], &items[run.end.min(items.len())..]].concat())
}

/// A conjunction or disjunction from a file, with fewer operands.
fn shorter_texts(text: &str) -> Vec<Term> {
    let parts = forms(inside(text).unwrap_or_default());
    let [head @ ("and" | "or"), operands @ ..] = &parts[..] else { return vec![] };
    let joined = |rest: Vec<&str>| match rest[..] {
        [] => None,
        [only] => Some(only.to_string()),
        _ => Some(format!("({head} {})", rest.join(" "))),
    };
    cuts(operands).filter_map(joined).map(|text| Term::Verbatim(text.into())).collect()
}

fn with<T: Clone>(items: &[T], at: usize, item: T) -> Vec<T> {
    [&items[..at], &[item], &items[at + 1..]].concat()
}

/// Terms of the same sort that differ by one edit, the boldest first.
fn variants(term: &Term) -> Vec<Term> {
    let mut found =
        if term.is_boolean() { vec![apply("true", []), apply("false", [])] } else { vec![whole(0), whole(1)] };
    match term {
        Term::Number(number) => found.extend([ratio(-1, 1), ratio(2, 1), number.round()].map(Term::Number)),
        Term::Var(_) => {}
        Term::Verbatim(text) => found.extend(shorter_texts(text)),
        Term::Apply(head, operands) => {
            let below = operands.iter().chain(operands.iter().flat_map(Term::operands));
            let fits =
                |part: &&Term| part.is_boolean() == term.is_boolean() && (part.is_integer() || !term.is_integer());
            found.extend(below.filter(fits).cloned());
            found.extend(term.value(&Default::default()).map(Term::Number));
            match head {
                Head::Operator(name) if operands.len() > 2 && *name != "ite" => {
                    found.extend(omissions(operands).map(|rest| apply(name, rest)));
                }
                Head::Bind(quantifier, block) if block.len() > 1 => {
                    found.extend(
                        omissions(block).map(|rest| Term::Apply(Head::Bind(quantifier, rest), operands.clone())),
                    );
                }
                _ => {}
            }
            for (at, operand) in operands.iter().enumerate() {
                found.extend(
                    variants(operand).into_iter().map(|new| Term::Apply(head.clone(), with(operands, at, new))),
                );
            }
        }
    }
    found
}

/// The scripts with some commands less. The symbols of a file stay, and come first.
fn fewer_commands(commands: &[Command]) -> Vec<Vec<Command>> {
    let is_symbol = |command: &Command| matches!(command, Command::Symbol(_));
    let (symbols, others): (Vec<Command>, Vec<Command>) = commands.iter().cloned().partition(is_symbol);
    let has_check = |commands: &Vec<Command>| commands.iter().any(|command| matches!(command, Command::Check(_)));
    cuts(&others).filter(has_check).map(|rest| [&symbols[..], &rest].concat()).collect()
}

/// The scripts that differ by one edit: a constant fixed everywhere, or a smaller term.
fn smaller_terms(commands: &[Command]) -> Vec<Vec<Command>> {
    let mut found = vec![];
    let free =
        commands.iter().flat_map(|command| if let Command::Assert(term) = command { term.free() } else { vec![] });
    let reals = free.filter(|name| !Term::Var(name).is_boolean()).collect::<std::collections::BTreeSet<_>>();
    for (fixed, value) in reals.into_iter().flat_map(|name| [(name, 0), (name, 1)]) {
        let image = |name| if name == fixed { whole(value) } else { Term::Var(name) };
        let replaced = |command: &Command| match command {
            Command::Assert(term) => Command::Assert(term.replaced(&image)),
            other => other.clone(),
        };
        found.push(commands.iter().map(replaced).collect());
    }
    for (at, command) in commands.iter().enumerate() {
        let smaller: Vec<Command> = match command {
            Command::Assert(term) => variants(term).into_iter().map(Command::Assert).collect(),
            Command::Maximize(term) => variants(term).into_iter().map(Command::Maximize).collect(),
            Command::Check(literals) => omissions(literals).map(Command::Check).collect(),
            _ => vec![],
        };
        found.extend(smaller.into_iter().map(|command| with(commands, at, command)));
    }
    found
}

fn smaller(case: &Case) -> Vec<Case> {
    let mut found = vec![
        Case { jobs: 1, ..case.clone() },
        Case { has_solver: false, ..case.clone() },
        Case { is_piped: case.action == "notation", ..case.clone() },
    ];
    found.extend(omissions(&case.only).filter(|only| !only.is_empty()).map(|only| Case { only, ..case.clone() }));
    found.extend(omissions(&case.skip).map(|skip| Case { skip, ..case.clone() }));
    let limit = weight(case);
    let mut scripts = fewer_commands(&case.commands);
    let assertions = case.commands.iter().filter(|command| matches!(command, Command::Assert(_))).count();
    if limit <= MAX_EDITED || assertions == 1 {
        scripts.extend(smaller_terms(&case.commands));
    }
    let bare = Case { commands: vec![], ..case.clone() };
    found.extend(scripts.into_iter().map(|commands| Case { commands, ..bare.clone() }));
    found.retain(|other| weight(other) < limit && other.is_written());
    found
}

/// A case that fails, and from which no single edit does, unless the time ran out.
pub fn shrink(mut case: Case, mut fails: impl FnMut(&Case) -> Result<bool>) -> Result<Case> {
    let (start, mut edits) = (Instant::now(), smaller(&case));
    // After a success the search goes on at the same place, since the edits before it have just been tried.
    let (mut at, mut misses) = (0, 0);
    while misses < edits.len() && start.elapsed() < PATIENCE {
        at %= edits.len();
        if fails(&edits[at])? {
            case = edits.swap_remove(at);
            (edits, misses) = (smaller(&case), 0);
        } else {
            (at, misses) = (at + 1, misses + 1);
        }
    }
    Ok(case)
}
