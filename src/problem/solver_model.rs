//! The rigorous check of a solver's model, for assertions with transcendental terms.
//!
//! z3 evaluates such terms only to a tolerance, but is exact on all others. So it is asked for the values of the
//! constants, and of the applications and quotients that have no transcendental term inside. A value may be a term
//! itself, such as `(sin 2.0)`. The values are substituted, and enclosures decide the atoms that are left.

use super::assertions::Assertions;
use crate::abstraction::Evaluator;
use crate::algebra::Var;
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Definition, Formula, Interpretation, Origin, Replacement, Sort, TermStore, Value};
use crate::smtlib::{
    Assumption, Declared, Gap, Printer, Script, Sexp, Tree, is_objective, is_transcendental_word, symbol,
};
use crate::techniques::Context;
use rustc_hash::FxHashSet;

/// The solver is not asked for the value of a term that has more bytes.
const MAX_TERM: usize = 1 << 16;

/// The assertions of a check that has a transcendental term, and the terms whose values decide them.
pub struct ModelCheck {
    formulas: Vec<Formula>,
    asked: Vec<(Var, String)>,
    /// Whether some assertion was not read, or may have a transcendental term inside a recursive definition or a
    /// term of another theory.
    has_unread_terms: bool,
}

/// The variables of a closure whose terms are transcendental, or have a transcendental subterm.
fn inexact(store: &TermStore, closure: &[Var]) -> FxHashSet<Var> {
    let mut found = FxHashSet::default();
    for &var in closure {
        let inner = store.definition(var).map(Definition::vars).unwrap_or_default();
        if store.is_transcendental(var) || inner.iter().any(|own| found.contains(own)) {
            found.insert(var);
        }
    }
    found
}

/// Whether a model may choose the value of this term, even if its arguments have values.
fn is_chosen(definition: &Definition) -> bool {
    match definition {
        Definition::Call(function, _) => function.outside_domain().is_some(),
        other => matches!(other, Definition::Apply(..) | Definition::Recursive(_)),
    }
}

/// The constants and exact terms among `closure` whose values a model chooses, each with its text.
fn asked_terms(script: &Script, closure: &[Var], budget: &Budget) -> Vec<(Var, String)> {
    let store = &script.env.store;
    let mut printer = Printer::new(&store.symbols, Default::default(), budget);
    for (name, declared) in script.declared() {
        if let Declared::Constant(var, _) = declared {
            printer.words.insert(var, symbol(name));
        }
    }
    printer.integers.extend(closure.iter().filter(|&&var| *store.sort(var) == Sort::Int));
    let mut asked = vec![];
    for &var in closure {
        let definition = store.definition(var);
        let has_text = |definition: &&Definition| {
            let is_named = match definition {
                Definition::Apply(own, _) => matches!(own.origin, Origin::Declared(_)) || &*own.name == "select",
                _ => !store.is_transcendental(var),
            };
            is_named && definition.vars().iter().all(|inner| printer.words.contains_key(inner))
        };
        if let Some(definition) = definition.filter(has_text) {
            let text = printer.definition(definition).ok().filter(|text| text.len() <= MAX_TERM);
            printer.words.extend(text.map(|text| (var, text)));
        }
        if (var.is_bool() || store.sort(var).is_number()) && definition.is_none_or(is_chosen) {
            asked.extend(printer.words.get(&var).map(|text| (var, text.clone())));
        }
    }
    asked
}

/// An interpretation in which nothing has a value that the solver's model may have chosen differently.
fn without_choices(store: &mut TermStore, formula: &Formula, context: &Context) -> Limited<Interpretation> {
    let mut interpretation = Interpretation::of(Default::default());
    for var in store.closure(formula.vars()) {
        let is_open = match store.definition(var) {
            None => true,
            Some(Definition::Forall(..)) => {
                store.closure(vec![var]).into_iter().filter_map(|own| store.definition(own)).any(is_chosen)
            }
            Some(call @ Definition::Call(..)) if is_chosen(call) && store.binders(var).is_empty() => {
                let domain = store.domain(var);
                Evaluator::new(store, &mut interpretation, context).truth(&domain)? != Some(true)
            }
            Some(other) => is_chosen(other),
        };
        if is_open {
            interpretation.settled.insert(var, false);
        }
    }
    Ok(interpretation)
}

impl ModelCheck {
    /// `None` if the assertions and assumptions have no transcendental term.
    pub fn of(script: &mut Script, assumptions: &[Assumption], context: &Context) -> Option<ModelCheck> {
        let objectives: Vec<usize> =
            (0..script.entries.len()).filter(|&at| is_objective(script.entries[at].source.name())).collect();
        let Assertions { formulas, gap, .. } = Assertions::of(script, assumptions, &objectives, context);
        let store = &script.env.store;
        let closure = store.closure(formulas.iter().flat_map(Formula::vars).collect());
        let is_built_in = |term: Sexp| {
            is_transcendental_word(term) && term.symbol().is_none_or(|name| !script.env.names.contains_key(name))
        };
        let hides_term = |(gap, term): (Gap, Sexp)| gap >= Gap::Recursion && term.descendants().any(is_built_in);
        let has_unread_terms = gap == Gap::Unread || script.entries.iter().map(|entry| entry.gap()).any(hides_term);
        (has_unread_terms || closure.iter().any(|&var| store.is_transcendental(var))).then(|| ModelCheck {
            asked: asked_terms(script, &closure, &context.budget),
            formulas,
            has_unread_terms,
        })
    }

    /// The `get-value` command whose reply [`ModelCheck::is_confirmed`] needs, unless no value is needed.
    pub fn question(&self) -> Option<String> {
        let terms: Vec<&str> = self.asked.iter().map(|(_, text)| &**text).collect();
        (!terms.is_empty()).then(|| format!("(get-value ({}))", terms.join(" ")))
    }

    fn values(&self, script: &mut Script, reply: &str, budget: &Budget) -> Option<Vec<(Var, Value)>> {
        if self.asked.is_empty() {
            return Some(vec![]);
        }
        let reply = Tree::of(reply.trim().into()).filter(|reply| reply.root().items().count() == self.asked.len())?;
        let read = |((var, _), pair): (&(Var, String), Sexp)| {
            let [_, value] = pair.exactly()?;
            let value = script.value(value, budget).ok()??.value;
            Some((*var, script.env.store.flat(value).ok()?))
        };
        self.asked.iter().zip(reply.root().items()).map(read).collect()
    }

    fn holds(&self, script: &mut Script, reply: &str, context: &Context) -> Limited<bool> {
        let values = self.values(script, reply, &context.budget).ok_or(Stop::Incomplete)?;
        let store = &mut script.env.store;
        let in_values = store.closure(values.iter().flat_map(|(_, value)| value.vars()).collect());
        let has_inexact_value = in_values.iter().any(|&var| store.is_transcendental(var));
        let inexact = inexact(store, &store.closure(self.formulas.iter().flat_map(Formula::vars).collect()));
        let is_doubtful = |part: &Formula| has_inexact_value || part.vars().iter().any(|var| inexact.contains(var));
        let doubtful = Formula::all(self.formulas.iter().flat_map(Formula::conjuncts).filter(is_doubtful));
        let no_functions = Default::default();
        let formula = Replacement::new(store, &no_functions, &context.budget).with_free(values).formula(&doubtful)?;
        let mut interpretation = without_choices(store, &formula, context)?;
        Ok(Evaluator::new(store, &mut interpretation, context).truth(&formula)? == Some(true))
    }

    /// Given: the solver's reply to [`ModelCheck::question`], after its `sat`.
    ///
    /// Result: `true` only if those values satisfy each conjunct that has a transcendental term. If a value is itself
    /// transcendental, they must satisfy every conjunct.
    pub fn is_confirmed(&self, script: &mut Script, reply: &str, context: &Context) -> bool {
        !self.has_unread_terms && self.holds(script, reply, context) == Ok(true)
    }
}
