//! Makes a failing case smaller, one edit at a time, for as long as it keeps failing.

use crate::case::Case;
use crate::script::Command;
use crate::term::{Head, Term, apply, ratio, whole};
use anyhow::Result;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(20);

/// Every accepted edit lowers this, so shrinking ends.
fn weight(case: &Case) -> usize {
    fn of(term: &Term) -> usize {
        match term {
            Term::Number(number) => number.to_string().len() + usize::from(*term != whole(0) && *term != whole(1)),
            Term::Var(_) => 5,
            Term::Apply(Head::Bind(_, block), body) => 5 + block.len() + of(&body[0]),
            Term::Apply(_, operands) => 4 + operands.iter().map(of).sum::<usize>(),
        }
    }
    let commands = case.commands.iter().map(|command| match command {
        Command::Assert(term) => 1 + of(term),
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
        Term::Apply(head, operands) => {
            let below = operands.iter().chain(operands.iter().flat_map(Term::operands));
            found.extend(below.filter(|part| part.is_boolean() == term.is_boolean()).cloned());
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

/// The scripts that differ by one edit: a command less, a constant fixed everywhere, or a smaller term.
fn scripts(commands: &[Command]) -> Vec<Vec<Command>> {
    let has_check = |commands: &Vec<Command>| commands.iter().any(|command| matches!(command, Command::Check(_)));
    let mut found: Vec<_> = omissions(commands).filter(has_check).collect();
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
        Case { is_piped: false, ..case.clone() },
    ];
    found.extend(omissions(&case.only).filter(|only| !only.is_empty()).map(|only| Case { only, ..case.clone() }));
    found.extend(omissions(&case.skip).map(|skip| Case { skip, ..case.clone() }));
    found.extend(scripts(&case.commands).into_iter().map(|commands| Case { commands, ..case.clone() }));
    let limit = weight(case);
    found.retain(|other| weight(other) < limit);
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
