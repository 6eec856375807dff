//! Scripts as lists of commands. Each constant is declared where it is first needed, and a `pop` without a scope is
//! left out, so any list of commands is a valid script. That lets the shrinker drop whatever it likes.
//! Only the declarations and definitions that come from a file must stay.

use crate::term::{Name, Point, Term, apply, sort};
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Command {
    /// The text of a declaration from a file.
    Declare(Rc<str>),
    /// The text of a definition from a file.
    Define(Rc<str>),
    Assert(Term),
    Push,
    Pop,
    /// With the literals that it assumes.
    Check(Vec<Term>),
}

/// What one check asks.
#[derive(Clone, Default)]
pub struct Problem {
    constants: Vec<Name>,
    /// The declarations and the definitions from a file.
    declared: String,
    pub defined: String,
    assertions: Vec<Term>,
}

fn declaration(name: &Name) -> String {
    format!("(declare-fun {name} () {})\n", sort(name))
}

impl Problem {
    /// With the definitions.
    pub fn declarations(&self) -> String {
        self.constants.iter().map(declaration).collect::<String>() + &self.declared + &self.defined
    }

    /// Asserts that the constants have the values of the point, where it has one.
    pub fn at(&self, point: &Point) -> String {
        let equation = |name| Some(format!("(assert (= {name} {}))", Term::Number(point.get(name)?.clone())));
        self.constants.iter().copied().filter_map(equation).collect()
    }

    pub fn formula(&self) -> Term {
        apply("and", self.assertions.clone())
    }

    /// Adds the constants of a term, and returns the declarations of the new ones.
    fn declare(&mut self, term: &Term) -> String {
        let known = self.constants.len();
        for name in term.free() {
            if !self.constants.contains(&name) {
                self.constants.push(name);
            }
        }
        self.constants[known..].iter().map(declaration).collect()
    }
}

/// The text of the script, with a `get-model` after each check if wanted, and the problem at each check.
pub fn written(commands: &[Command], asks_models: bool) -> (String, Vec<Problem>) {
    let mut text = String::from(if asks_models { "(set-option :produce-models true)\n" } else { "" });
    let (mut current, mut outer, mut problems) = (Problem::default(), vec![], vec![]);
    for command in commands {
        match command {
            Command::Declare(line) => {
                text += &format!("{line}\n");
                current.declared += line;
            }
            Command::Define(line) => {
                text += &format!("{line}\n");
                current.defined += line;
            }
            Command::Assert(term) => {
                text += &format!("{}(assert {term})\n", current.declare(term));
                current.assertions.push(term.clone());
            }
            Command::Push => {
                text += "(push 1)\n";
                outer.push(current.clone());
            }
            Command::Pop => {
                if let Some(problem) = outer.pop() {
                    text += "(pop 1)\n";
                    current = problem;
                }
            }
            Command::Check(literals) => {
                text.extend(literals.iter().map(|literal| current.declare(literal)));
                text += &match literals.iter().map(Term::to_string).collect::<Vec<_>>().join(" ") {
                    none if none.is_empty() => "(check-sat)\n".into(),
                    assumed => format!("(check-sat-assuming ({assumed}))\n"),
                };
                text += if asks_models { "(get-model)\n" } else { "" };
                let assertions = [&current.assertions[..], literals].concat();
                problems.push(Problem { assertions, ..current.clone() });
            }
        }
    }
    (text, problems)
}

/// The words and the outermost lists of a text.
pub fn forms(text: &str) -> Vec<&str> {
    let (mut found, mut start, mut depth, mut quote) = (vec![], 0, 0, None);
    for (at, letter) in text.char_indices() {
        match (quote, letter) {
            (Some(open), _) => quote = quote.filter(|_| letter != open),
            (None, '"' | '|') => quote = Some(letter),
            (None, '(') => depth += 1,
            (None, ')') => depth -= 1,
            (None, ' ' | '\n') if depth == 0 => {
                found.push(&text[start..at]);
                start = at + 1;
            }
            _ => {}
        }
    }
    found.push(&text[start..]);
    found.retain(|form| !form.is_empty());
    found
}

/// The text between the outer parentheses of a list.
pub fn inside(list: &str) -> Option<&str> {
    list.strip_prefix('(')?.strip_suffix(')')
}

pub fn is_quantified(text: &str) -> bool {
    text.contains("(exists") || text.contains("(forall")
}
