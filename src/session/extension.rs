//! Answers a check by extending the model of the check before it.
//!
//! A client that unrolls a system or follows a path adds a few constants and assertions before each check. Posing the whole
//! problem each time would take quadratic time in all. So if the new assertions can be satisfied by values for their new
//! constants alone, the old assertions still hold, and are not looked at again.

use crate::Size;
use crate::algebra::{Poly, Var};
use crate::budget::work::{Work, units};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Model, Substitution};
use crate::search::{Bounds, Ground};
use crate::smtlib::{Entry, Role, Script};
use crate::techniques::Context;
use rustc_hash::FxHashSet;

/// The technique to which such an answer is credited, since its linear search finds the new values.
pub const EXTENDER: &str = "arrangement";
/// With fewer entries on the assertion stack, posing the whole problem costs too little to matter.
const MIN_ENTRIES: usize = 100;
/// The most work for the new values. It is lost if there are none.
const EXTENDING: Work = units(2000);

/// The entries at the bottom of the assertion stack that the last model satisfies.
pub struct Satisfied {
    entries: usize,
    /// The model, once later assertions have ended its use for queries.
    pub model: Option<Model>,
    /// How many of the entries have their variables and atoms in the two sets.
    counted: usize,
    vars: FxHashSet<Var>,
    atoms: FxHashSet<Formula>,
}

impl Satisfied {
    /// For a script that has just been given an exact model. `None` if it is short or is not plain real arithmetic.
    pub fn of(script: &Script) -> Option<Satisfied> {
        let entries = script.entries.len();
        let (vars, atoms) = Default::default();
        (entries >= MIN_ENTRIES && script.env.store.is_empty()).then_some(Satisfied {
            entries,
            model: None,
            counted: 0,
            vars,
            atoms,
        })
    }

    /// Whether the command leaves the entries of the stack as they are, and at most adds further ones.
    pub fn survives(command: &str) -> bool {
        matches!(command, "assert" | "push" | "declare-const" | "declare-fun" | "define-const" | "define-fun")
            || command.starts_with("set-")
    }

    pub fn size(&self) -> Size {
        Size { variables: self.vars.len(), atoms: self.atoms.len() }
    }

    fn count(&mut self, script: &Script) {
        for formula in script.entries[self.counted..self.entries].iter().filter_map(Entry::abstracted) {
            self.vars.extend(formula.vars().into_iter().chain(formula.bound_vars()));
            self.atoms.extend(formula.nodes().filter(|node| node.as_atom().is_some()).cloned());
        }
        self.counted = self.entries;
    }

    /// The conjunction of the new assertions, if all are free of quantifiers and of anything beyond real arithmetic.
    fn added(&self, script: &Script) -> Option<Formula> {
        let new = script.entries.get(self.entries..).filter(|_| script.env.store.is_empty())?;
        let assertions = new.iter().filter_map(|entry| match &entry.role {
            Role::Assertion(formula) => Some(formula.clone()),
            Role::Constant(_) | Role::Definition | Role::Label(_) => None,
            Role::Sort | Role::Foreign => Some(None),
        });
        Some(Formula::all(assertions.collect::<Option<Vec<_>>>()?)).filter(|formula| !formula.is_quantified())
    }

    /// The formula with the model's values for the variables of the old assertions.
    fn with_old_values(&self, formula: &Formula, model: &Model, context: &Context) -> Limited<Formula> {
        let mut values = Substitution::default();
        for var in formula.vars().into_iter().filter(|var| self.vars.contains(var)) {
            if var.is_bool() {
                values.bools.insert(var, model.truth(var).into());
            } else {
                let value = model.value(var).as_rational().cloned().ok_or(Stop::Incomplete)?;
                values.reals.insert(var, Poly::constant(value));
            }
        }
        values.apply(formula, &context.budget)
    }

    /// A model of all assertions of the script, which agrees with the last model on the variables of the old assertions.
    pub fn extend(&mut self, script: &Script, context: &Context) -> Limited<Model> {
        let (Some(mut model), Some(added)) = (self.model.take(), self.added(script)) else {
            return Err(Stop::Incomplete);
        };
        self.count(script);
        let context = &context.with(context.budget.with_work(EXTENDING));
        let rest = self.with_old_values(&added, &model, context)?;
        if rest.degree() > 1 {
            return Err(Stop::Incomplete);
        }
        let values = Ground::new(Bounds::default(), &rest, 0).find(&context.budget)?.ok_or(Stop::Incomplete)?.model();
        debug_assert!(values.reals.keys().chain(values.bools.keys()).all(|var| !self.vars.contains(var)));
        model.absorb(values);
        if !model.satisfies(&added, &context.budget)? {
            return Err(Stop::Incomplete);
        }
        self.entries = script.entries.len();
        self.count(script);
        Ok(model)
    }
}
