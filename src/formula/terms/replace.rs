//! Substitution that reaches into the definitions of defined variables. It replaces bound variables by values, and
//! functions by their definitions.

use super::functions::Function;
use super::sort::Symbol;
use super::store::TermStore;
use super::term::{Definition, Lambda, Term, Value};
use crate::algebra::{Poly, Var};
use crate::budget::{Budget, Limited, Stop, deeper, unless_given_up};
use crate::formula::{Formula, Mode, Substitution};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Definitions of functions. Those of a [`Replacement`] must not be recursive, directly or through each other.
pub type Lambdas = FxHashMap<Arc<Symbol>, Lambda>;

pub struct Replacement<'a> {
    store: &'a mut TermStore,
    functions: &'a Lambdas,
    budget: &'a Budget,
    /// The image of each variable, which is a value without `ite`.
    images: FxHashMap<Var, Value>,
    calls: FxHashMap<(Arc<Symbol>, Vec<Value>), Value>,
    replaces_free: bool,
    /// The set from [`Replacement::in_place`]. There is none inside the body of a function.
    users: Option<&'a FxHashSet<Var>>,
    /// A trigger may mention the function that is being expanded, so the triggers within a trigger are left out.
    is_in_trigger: bool,
}

impl<'a> Replacement<'a> {
    pub fn new(store: &'a mut TermStore, functions: &'a Lambdas, budget: &'a Budget) -> Replacement<'a> {
        let (images, calls) = Default::default();
        Replacement { store, functions, budget, images, calls, replaces_free: false, users: None, is_in_trigger: false }
    }

    /// Sets the images of some variables. The images must have no `ite`. If no functions are replaced, the variables
    /// must be bound variables.
    pub fn with(mut self, images: impl IntoIterator<Item = (Var, Value)>) -> Replacement<'a> {
        self.images.extend(images);
        self
    }

    /// Like [`Replacement::with`], for variables that need not be bound.
    pub fn with_free(self, images: impl IntoIterator<Item = (Var, Value)>) -> Replacement<'a> {
        Replacement { replaces_free: true, ..self }.with(images)
    }

    /// Rebuilds only `users`, which must have every variable whose term contains one of the functions. No images may be
    /// set. A universal formula then keeps its bound variables, and so all its terms without those functions. Since two
    /// binders must not share a variable, the caller must use the new formulas instead of the old ones.
    pub fn in_place(self, users: &'a FxHashSet<Var>) -> Replacement<'a> {
        debug_assert!(self.images.is_empty());
        Replacement { users: Some(users), ..self }
    }

    pub fn value(&mut self, value: &Value) -> Limited<Value> {
        match value {
            Value::Bool(formula) => self.formula(formula).map(Value::Bool),
            Value::Real(term) => self.term(term).map(Value::Real),
        }
    }

    pub fn formula(&mut self, formula: &Formula) -> Limited<Formula> {
        let mut substitution = self.substitution(formula.vars())?;
        if formula.is_quantified() && substitution.bools.values().any(Formula::is_quantified) {
            // An image may come from an earlier use of the same formula, and would put a binder inside itself.
            let taken = formula.bound_vars();
            for image in substitution.bools.values_mut().filter(|image| !image.bound_vars().is_disjoint(&taken)) {
                *image = self.with_fresh_binders(image)?;
            }
        }
        substitution.apply(formula, self.budget)
    }

    fn with_fresh_binders(&mut self, formula: &Formula) -> Limited<Formula> {
        formula.map_blocks(self.budget, |block, body| {
            let fresh: Vec<Var> = block.iter().map(|&var| self.store.copy_of_bound(var)).collect();
            let mut renaming = Substitution::default();
            block.iter().zip(&fresh).for_each(|(&old, &new)| renaming.replace(old, new));
            Ok(Formula::bind(Mode::Any, fresh, renaming.apply(body, self.budget)?))
        })
    }

    pub fn poly(&mut self, poly: &Poly) -> Limited<Poly> {
        let substitution = self.substitution(poly.vars())?;
        poly.substitute(|var| substitution.reals.get(&var))
    }

    fn term(&mut self, term: &Term) -> Limited<Term> {
        match term {
            Term::Poly(poly) => self.poly(poly).map(Term::Poly),
            Term::Ite(ite) => Ok(Term::choose(&self.formula(&ite.0)?, self.term(&ite.1)?, self.term(&ite.2)?)),
        }
    }

    fn substitution(&mut self, vars: Vec<Var>) -> Limited<Substitution> {
        let mut substitution = Substitution::default();
        for var in vars {
            match self.image(var)? {
                image if image == Value::of(var) => {}
                Value::Bool(formula) if var.is_bool() => _ = substitution.bools.insert(var, formula),
                Value::Real(Term::Poly(poly)) if !var.is_bool() => _ = substitution.reals.insert(var, poly),
                _ => return Err(Stop::Incomplete),
            }
        }
        Ok(substitution)
    }

    fn image(&mut self, var: Var) -> Limited<Value> {
        if let Some(image) = self.images.get(&var) {
            return Ok(image.clone());
        }
        if !self.is_in_trigger && self.users.is_some_and(|users| !users.contains(&var)) {
            return Ok(Value::of(var));
        }
        let may_change = self.replaces_free || !self.functions.is_empty() || !self.store.binders(var).is_empty();
        let Some(definition) = self.store.definition(var).filter(|_| may_change).cloned() else {
            return Ok(Value::of(var));
        };
        self.budget.check()?;
        let image = deeper(|| self.rebuilt(var, definition))?;
        let image = self.store.flat(image)?;
        self.images.insert(var, image.clone());
        Ok(image)
    }

    fn rebuilt(&mut self, var: Var, definition: Definition) -> Limited<Value> {
        Ok(Value::Real(match definition {
            Definition::Algebraic(_) | Definition::Recursive(_) => return Ok(Value::of(var)),
            Definition::Term(term) => self.term(&term)?,
            Definition::Call(function, arguments) => self.interpreted(&function, &arguments)?,
            Definition::Apply(symbol, arguments) => {
                let arguments = arguments.iter().map(|argument| self.value(argument)).collect::<Limited<_>>()?;
                return self.call(&symbol, arguments);
            }
            Definition::Forall(vars, body) => return self.forall(var, &vars, &body).map(Value::Bool),
        }))
    }

    /// An interpreted function at the new arguments. Its value outside the domain may be among the replaced functions.
    fn interpreted(&mut self, function: &Function, arguments: &[Poly]) -> Limited<Term> {
        let arguments = arguments.iter().map(|argument| self.poly(argument)).collect::<Limited<Vec<_>>>()?;
        let value = Term::Poly(self.store.call(function, arguments.clone())?);
        let Some(symbol) = function.outside_domain().filter(|symbol| self.functions.contains_key(symbol)) else {
            return Ok(value);
        };
        let Value::Real(outside) = self.call(&symbol, vec![Value::poly(arguments[0].clone())])? else {
            return Err(Stop::Incomplete);
        };
        self.store.ite(&function.is_defined(&arguments).negated(), outside, value)
    }

    fn call(&mut self, symbol: &Arc<Symbol>, arguments: Vec<Value>) -> Limited<Value> {
        let Some(lambda) = self.functions.get(symbol) else { return self.store.apply(symbol, arguments) };
        let key = (symbol.clone(), arguments);
        if let Some(value) = self.calls.get(&key) {
            return Ok(value.clone());
        }
        let inner = lambda.parameters.iter().copied().zip(key.1.iter().cloned()).collect();
        let outer = std::mem::replace(&mut self.images, inner);
        let users = self.users.take();
        let value = self.value(&lambda.body);
        (self.images, self.users) = (outer, users);
        let value = value?;
        self.calls.insert(key, value.clone());
        Ok(value)
    }

    fn forall(&mut self, axiom: Var, vars: &[Var], body: &Formula) -> Limited<Formula> {
        let mut fresh = vec![];
        for &var in vars {
            let copy = if self.users.is_some() { var } else { self.store.copy_of_bound(var) };
            self.images.insert(var, Value::of(copy));
            fresh.push(copy);
        }
        let body = self.formula(body)?;
        let mut triggers = vec![];
        for trigger in if self.is_in_trigger { vec![] } else { self.store.triggers(axiom).to_vec() } {
            self.is_in_trigger = true;
            let images = trigger.into_iter().map(|term| self.image(term)).collect();
            self.is_in_trigger = false;
            triggers.extend(unless_given_up(images)?);
        }
        let formula = self.store.quantified(Mode::All, fresh.clone(), body, self.budget)?;
        self.store.set_triggers(&formula, &fresh, triggers);
        Ok(formula)
    }
}
