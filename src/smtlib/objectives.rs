//! `maximize`, `minimize` and `assert-soft`.

use super::print::flattened;
use super::script::{Entry, Script};
use super::sexp::{Sexp, Token, Tree};
use crate::Error;
use crate::algebra::{Poly, Rat};
use crate::budget::Budget;
use crate::formula::{Term, Value};
use std::sync::Arc;

/// A term to optimise.
#[derive(Clone)]
pub struct Objective {
    /// What `get-objectives` calls it: the term as written, or the `:id` of a group of soft assertions.
    pub label: String,
    pub term: Term,
    pub is_minimum: bool,
    is_soft: bool,
}

impl Script {
    pub fn has_objectives(&self) -> bool {
        self.entries.iter().any(Entry::is_objective)
    }

    /// The objective of one command, or `None` if its term cannot be read as a number.
    pub fn objective(&mut self, command: Sexp, budget: &Budget) -> Result<Option<Objective>, Error> {
        let name = command.head().unwrap_or_default();
        if name == "assert-soft" {
            return self.soft_assertion(command, budget);
        }
        let [_, text] = command.exactly().ok_or_else(|| command.error(format!("expected ({name} TERM)")))?;
        let Some(typed) = self.value(text, budget)? else { return Ok(None) };
        let Value::Real(term) = typed.value else { return Err(text.error("expected a number, found a Bool")) };
        let label = flattened(text, |word| word.text().into());
        Ok(typed.sort.is_number().then(|| Objective { label, term, is_minimum: name == "minimize", is_soft: false }))
    }

    /// A soft assertion is the objective to minimise its penalty: its weight where it is false, and otherwise 0.
    fn soft_assertion(&mut self, command: Sexp, budget: &Budget) -> Result<Option<Objective>, Error> {
        let shape = || command.error("expected (assert-soft TERM [:weight NUMBER] [:id NAME])");
        let items: Vec<Sexp> = command.items().skip(1).collect();
        let (&text, attributes) = items.split_first().ok_or_else(shape)?;
        let mut weight = Rat::ONE;
        let mut label = String::new();
        for attribute in attributes.chunks(2) {
            match (attribute[0].text(), attribute.get(1)) {
                (":id", Some(name)) if name.token() != Token::List => label = name.unquoted().into(),
                (":weight" | ":dweight", Some(&number)) => {
                    let value = self.value(number, budget)?.and_then(|typed| typed.value.as_poly()?.as_constant());
                    weight = value.ok_or_else(|| number.error("the weight must be a number"))?;
                }
                _ => return Err(shape()),
            }
        }
        let Some(reading) = self.reading(text, budget)? else { return Ok(None) };
        let [zero, one] = [0, 1].map(|value| Term::Poly(Poly::constant(value)));
        let is_violated = self.env.store.flat(Value::Real(Term::choose(&reading.formula, zero, one))).ok();
        let penalty = is_violated.and_then(|own| Some(Term::Poly(own.as_poly()?.scaled(&weight))));
        Ok(penalty.map(|term| Objective { label, term, is_minimum: true, is_soft: true }))
    }

    /// The objectives of these commands in order, or `None` if one cannot be read. The soft assertions with one `:id`
    /// are summed at the place of the first.
    pub fn objectives(&mut self, commands: &[Arc<Tree>], budget: &Budget) -> Option<Vec<Objective>> {
        let mut objectives: Vec<Objective> = vec![];
        for command in commands {
            let next = self.objective(command.root(), budget).ok()??;
            match objectives.iter_mut().find(|own| own.is_soft && next.is_soft && own.label == next.label) {
                Some(group) => group.term = self.env.store.sum(vec![group.term.clone(), next.term]).ok()?,
                None => objectives.push(next),
            }
        }
        Some(objectives)
    }
}

impl Objective {
    pub fn new(label: String, term: Term, is_minimum: bool) -> Objective {
        Objective { label, term, is_minimum, is_soft: false }
    }
}
