//! Reads the command line of z3 or cvc5, for the stand-in that takes that solver's place.
//!
//! A stand-in must know where the script is, and that the solver will answer each command as it comes. If any word
//! leaves a doubt about either, the command line is not parsed, and the stand-in runs the solver alone.

mod cvc5;
mod cvc5_options;
mod z3;

use super::Kind;
use std::time::Duration;

/// What a command line for one run of one SMT-LIB script says.
#[derive(Default, Debug, PartialEq)]
pub struct Flags {
    /// The script. Without one it is on standard input.
    pub file: Option<String>,
    /// The words that the solver gets, which are all but those that name its input.
    pub arguments: Vec<String>,
    /// What the flags say, as the options that a script would set.
    pub options: Vec<(String, String)>,
    /// When the solver would end the whole run.
    pub hard_limit: Option<Duration>,
    /// Whether there is an option whose effect wlog does not know, or that the solver may refuse. The solver is then
    /// started at once.
    pub has_unknown: bool,
    /// Whether the solver prints statistics when it ends.
    pub reports_at_end: bool,
    /// Whether the solver prints its last model when it ends.
    pub prints_model_at_end: bool,
}

impl Flags {
    /// Returns `None` unless the words certainly ask for one run of one SMT-LIB script.
    pub fn parse(kind: Kind, words: &[String]) -> Option<Flags> {
        match kind {
            Kind::Z3 => z3::parse(words),
            Kind::Cvc5 => cvc5::parse(words),
            Kind::Yices | Kind::Other => None,
        }
    }

    fn set(&mut self, option: &str, value: &str) {
        self.options.push((format!(":{option}"), value.into()));
    }

    /// Returns `None` if a file has already been named.
    fn name_file(&mut self, path: &str) -> Option<()> {
        self.file.replace(path.into()).is_none().then_some(())
    }
}

/// The value of a flag that takes a count, if every version of both solvers reads it as this number. They differ on
/// signs, fractions and numbers beyond 32 bits.
fn count(value: &str) -> Option<u64> {
    value.parse::<u32>().ok().filter(|_| !value.starts_with('+')).map(u64::from)
}

fn is_in(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

#[cfg(test)]
fn output_of(program: &str, arguments: &[&str]) -> String {
    let output = std::process::Command::new(program).args(arguments).output();
    let output = output.unwrap_or_else(|error| panic!("no {program} ({error}); use scripts/test"));
    assert!(!output.stdout.is_empty(), "{}use scripts/test", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[cfg(test)]
fn parsed(kind: Kind, line: &str) -> Option<Flags> {
    Flags::parse(kind, &shlex::split(line).unwrap())
}
