//! Holds a stand-in's transcript against its solver's. They may differ only by a better verdict, by statistics, and by
//! another model or core, which the solver must then confirm.

use super::generate::Conversation;
use crate::process::{Ended, Process};
use anyhow::Result;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

const LIMIT: Duration = Duration::from_secs(40);
const MARK: &str = "@mark";
/// How cvc5 1.0 fails at a token that spans lines of its standard input and at an assignment without names, and how z3
/// refuses an older spelling under a `set-logic`. The stand-in need not.
const SOLVER_FAULTS: [&str; 3] = ["basic_string::_M_create", "Invalid kind 'SEXPR'", "unknown constant implies"];

/// What became of a comparison in which nothing was wrong.
#[derive(Default)]
pub struct Agreement {
    pub replies: u64,
    /// The models, values and cores that differed, and were confirmed.
    pub confirmed: u64,
}

fn is_question(command: &str) -> bool {
    command.starts_with("(check-sat") || command.starts_with("(get-")
}

/// Each question stands between two marks. Commands share lines at times, and some lines end in a comment.
pub fn script(commands: &[String]) -> String {
    let written = commands.iter().enumerate().map(|(at, command)| {
        let end = ["\n", " ", "\n  ", " ; note\n"][at % 4];
        let mark = format!("(echo \"{MARK}\")");
        if is_question(command) { format!("{mark}{command}{mark}{end}") } else { format!("{command}{end}") }
    });
    written.collect()
}

/// The top-level expressions of a text, with white space folded.
fn expressions(text: &str) -> Vec<String> {
    let mut found = vec![String::new()];
    let mut depth = 0;
    let mut closer = None;
    for letter in text.split_whitespace().collect::<Vec<_>>().join(" ").chars() {
        match (closer, letter) {
            (Some(_), _) => closer = closer.filter(|&closer| closer != letter),
            (None, '|' | '"') => closer = Some(letter),
            (None, '(') => depth += 1,
            (None, ')') => depth -= 1,
            (None, ' ') if depth <= 0 => found.push(String::new()),
            _ => {}
        }
        found.last_mut().expect("there is a first").push(letter);
    }
    found.iter().map(|part| part.trim().to_string()).filter(|part| !part.is_empty()).collect()
}

fn items(list: &str) -> Vec<String> {
    expressions(list.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or_default())
}

/// The replies between the marks. cvc5's quotation of the faulty line is left out, since lines are cut differently.
fn segments(output: &str) -> Vec<Vec<String>> {
    let output = output.find("(error \"Parse Error").map_or(output.to_string(), |at| {
        let line = output[at..].lines().next().unwrap_or_default();
        format!("{}{}\")", &output[..at], line.trim_end_matches("\")"))
    });
    output.replace(&format!("\"{MARK}\""), MARK).split(MARK).map(expressions).collect()
}

/// Whether two replies are of one kind that may differ: a model, values, a core or statistics.
fn are_alike(own: &str, solvers: &str) -> bool {
    let is_list = |reply: &str| reply.starts_with('(') && !reply.starts_with("(error");
    is_list(own) && is_list(solvers) && own.starts_with("(:") == solvers.starts_with("(:")
}

pub struct Comparison<'a> {
    pub conversation: &'a Conversation,
    pub wlog: &'a Path,
    pub folder: &'a Path,
}

impl Comparison<'_> {
    fn run(&self, mut command: Command) -> Result<Ended> {
        let Conversation { solver, flags, commands, is_piped, .. } = self.conversation;
        let file = self.folder.join("talk.smt2");
        std::fs::write(&file, script(commands))?;
        command.args(flags);
        match (*is_piped, *solver) {
            (false, _) => command.arg(&file),
            (true, "z3") => command.arg("-in"),
            (true, _) => command.arg("--lang=smt2"),
        };
        Ok(Process::start(&mut command)?.finish(&if *is_piped { script(commands) } else { String::new() }, LIMIT))
    }

    /// Whether the solver gives the `wrong` verdict on the check before question `at`, after an edit to the commands.
    fn is_refuted(&self, at: usize, edit: impl Fn(&str) -> String, wrong: &str) -> Result<bool> {
        let before = &self.conversation.commands[..at];
        let Some(check) = before.iter().rposition(|command| command.starts_with("(check-sat")) else {
            return Ok(false);
        };
        let changes = before[..check].iter().filter(|command| !is_question(command) && !command.contains(":status"));
        let script: Vec<String> = changes.chain([&before[check]]).map(|command| edit(command)).collect();
        let flags =
            if self.conversation.solver == "z3" { ["-in", "-t:1000"] } else { ["-iLsmt2", "--tlimit-per=1000"] };
        let ended =
            Process::start(Command::new(self.conversation.solver).args(flags))?.finish(&script.join("\n"), LIMIT);
        Ok(ended.stdout.lines().any(|line| line == wrong))
    }

    /// Whether the solver can show that a model, values or a core are wrong.
    fn is_wrong(&self, at: usize, question: &str, reply: &str) -> Result<bool> {
        let parts = items(reply);
        if question.starts_with("(get-unsat") {
            let has_assumptions = question.contains("assumptions") || self.conversation.solver == "z3";
            let edit = |command: &str| match items(command).as_slice() {
                [head, list] if head == "check-sat-assuming" && has_assumptions => {
                    let kept: Vec<String> = items(list).into_iter().filter(|literal| parts.contains(literal)).collect();
                    if kept.is_empty() { "(check-sat)".into() } else { format!("({head} ({}))", kept.join(" ")) }
                }
                [_, term] if term.starts_with("(! ") && question.contains("core") => {
                    let is_needed = items(term).last().is_some_and(|name| parts.contains(name));
                    if is_needed { command.into() } else { String::new() }
                }
                _ => command.into(),
            };
            return self.is_refuted(at, edit, "sat");
        }
        let equations =
            parts.iter().filter(|part| !part.contains('?')).filter_map(|part| match items(part).as_slice() {
                [term, value] => Some(format!("(assert (= {term} {value}))")),
                [_, name, parameters, _, value] if parameters == "()" => Some(format!("(assert (= {name} {value}))")),
                _ => None,
            });
        let facts: String = equations.collect();
        self.is_refuted(
            at,
            |command| if is_question(command) { format!("{facts}{command}") } else { command.into() },
            "unsat",
        )
    }

    /// An error is a failure of the tester, and the inner one a difference that is not allowed.
    pub fn judge(&self) -> Result<Result<Agreement, String>> {
        let Conversation { solver, commands, is_slowed, .. } = self.conversation;
        let mut stand_in = Command::new(self.wlog);
        let behind = if *is_slowed { self.folder.join(solver) } else { solver.into() };
        stand_in.args(["stand-in", solver]).env(format!("WLOG_{}", solver.to_uppercase()), behind);
        let (expected, found) = (self.run(Command::new(solver))?, self.run(stand_in)?);
        let (wanted, given) = (segments(&expected.stdout), segments(&found.stdout));
        let questions: Vec<usize> = (0..commands.len()).filter(|&at| is_question(&commands[at])).collect();
        let mut agreement = Agreement::default();
        for (index, (wanted, given)) in wanted.iter().zip(&given).enumerate() {
            let question = questions.get(index / 2).filter(|_| index % 2 == 1).copied();
            let has_given_up = wanted.iter().chain(given).any(|reply| reply == "unknown");
            if has_given_up || wanted.iter().any(|reply| SOLVER_FAULTS.iter().any(|fault| reply.contains(fault))) {
                return Ok(Ok(agreement));
            }
            let differ = || Ok(Err(format!("{given:?}, where {solver} gives {wanted:?}")));
            if wanted.len() != given.len() {
                return differ();
            }
            for (solvers, own) in wanted.iter().zip(given).filter(|(solvers, own)| solvers != own) {
                // Statistics and a model may also come at the end.
                let may_differ = question.is_some() || index == 2 * questions.len();
                if !may_differ || !are_alike(own, solvers) {
                    return differ();
                }
                let Some(at) = question.filter(|_| !own.starts_with("(:")) else { continue };
                // What a check prints after its verdict is the reply to a question that follows it.
                let (at, question) = match (&*commands[at], given.iter().any(|reply| reply == "unsat")) {
                    (question, _) if !question.starts_with("(check") => (at, question),
                    (_, is_unsat) => (at + 1, if is_unsat { "(get-unsat-core)" } else { "(get-model)" }),
                };
                if self.is_wrong(at, question, own)? {
                    return Ok(Err(format!("{own} is a wrong reply to {question}")));
                }
                agreement.confirmed += 1;
            }
            agreement.replies += given.len() as u64;
        }
        Ok(if (wanted.len(), expected.status) == (given.len(), found.status) && found.status.is_some() {
            Ok(agreement)
        } else {
            Err(format!(
                "it ends with {:?} ({}), where {solver} ends with {:?}",
                found.status, found.stderr, expected.status
            ))
        })
    }
}
