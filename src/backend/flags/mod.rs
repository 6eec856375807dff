//! What a solver's own command line says.

mod cvc5;
mod z3;

use super::Kind;
use std::time::Duration;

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
    /// Whether there is a flag or value that the solver may refuse.
    pub has_unknown: bool,
    /// Whether the solver prints statistics when it ends, and whether the last model.
    pub reports_at_end: bool,
    pub prints_model_at_end: bool,
}

impl Flags {
    /// `None` if they ask for anything but one run of one SMT-LIB script.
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

    fn name_file(&mut self, path: &str) -> Option<()> {
        self.file.replace(path.into()).is_none().then_some(())
    }

    /// The value of a flag that takes a count. Any other is the solver's to judge.
    fn count(&mut self, value: &str) -> Option<u64> {
        let count = value.parse::<u32>().ok();
        self.has_unknown |= count.is_none();
        count.map(u64::from)
    }
}

fn is_in(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

#[cfg(test)]
fn help(program: &str, flag: &str) -> String {
    let output = std::process::Command::new(program).arg(flag).output();
    String::from_utf8(output.unwrap_or_else(|error| panic!("no {program} ({error}); use scripts/test")).stdout).unwrap()
}

#[cfg(test)]
fn parsed(kind: Kind, line: &str) -> Option<Flags> {
    Flags::parse(kind, &shlex::split(line).unwrap())
}
