//! Scripts as lists of commands. Each constant is declared where it is first needed, and a `pop` without a scope is
//! left out, so any list of commands is a valid script. That lets the shrinker drop whatever it likes.
//! Only the declarations and definitions of other symbols must stay.

use crate::term::{Name, Point, Term, apply, sort};
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Command {
    /// The text of a declaration or a definition.
    Symbol(Rc<str>),
    Assert(Term),
    Maximize(Term),
    Push,
    Pop,
    /// With the literals that it assumes.
    Check(Vec<Term>),
}

/// What one check asks.
#[derive(Clone, Default)]
pub struct Problem {
    constants: Vec<Name>,
    /// The commands for the other symbols.
    symbols: Vec<Rc<str>>,
    assertions: Vec<Term>,
    pub objective: Option<Term>,
}

fn declaration(name: &Name) -> String {
    format!("(declare-fun {name} () {})\n", sort(name))
}

impl Problem {
    /// With the definitions.
    pub fn declarations(&self) -> String {
        self.constants.iter().map(declaration).collect::<String>() + &self.symbols.concat()
    }

    /// The symbols, with the definitions of a model in place of their declarations. What a model says of division by
    /// zero is left out. Left free, that can take the same values.
    pub fn in_model(&self, model: &str) -> String {
        let name = |command: &str| inside(command).and_then(|rest| forms(rest).get(1).map(|own| own.replace('|', "")));
        let constants: Vec<String> = self.constants.iter().map(declaration).collect();
        let own: Vec<&str> =
            constants.iter().map(|own| own.trim()).chain(self.symbols.iter().map(|own| &**own)).collect();
        let given = forms(model);
        let is_about = |commands: &[&str], command: &str| commands.iter().any(|other| name(other) == name(command));
        let replaced = |&command: &&str| match given.iter().find(|other| name(other) == name(command)) {
            Some(definition) if command.starts_with("(declare-") => definition.to_string(),
            _ => command.to_string(),
        };
        let (sorts, others): (Vec<&str>, Vec<&str>) =
            own.iter().partition(|command| command.contains("-sort ") || command.starts_with("(declare-datatype"));
        let elements = given.iter().filter(|command| command.starts_with("(declare-") && !is_about(&own, command));
        sorts.iter().chain(elements).chain(&others).map(replaced).collect()
    }

    pub fn query(&self) -> String {
        format!("{}(assert {})", self.declarations(), self.formula())
    }

    pub fn with_assertion(&self, assertion: Term) -> Problem {
        Problem { assertions: vec![assertion], ..self.clone() }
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
            Command::Symbol(line) => {
                text += &format!("{line}\n");
                current.symbols.push(line.clone());
            }
            Command::Maximize(term) => {
                text += &format!("{}(maximize {term})\n", current.declare(term));
                current.objective = Some(term.clone());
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
                text += if current.objective.is_some() { "(get-objectives)\n" } else { "" };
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
