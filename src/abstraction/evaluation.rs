//! Evaluates terms and formulas in an interpretation, including function applications, quotients and axioms.
//!
//! A term of another theory, or a root outside its domain, has no known value. The logic is therefore three-valued: a
//! formula has a truth value only if that does not depend on the atoms that contain such terms. A transcendental
//! term has no exact value either, but an enclosure usually decides its atoms.

use super::assertions::is_axiom;
use super::definitions::prenex;
use crate::algebra::{Interval, Poly, Rat, Real, Var, value_at};
use crate::analysis::PointEvaluator;
use crate::budget::work::{Work, units};
use crate::budget::{Limited, deeper, unless_given_up};
use crate::engine::{self, find_model};
use crate::formula::{
    Definition, Formula, Interpretation, Model, NodeKind, Replacement, Side, Sort, Substitution, Symbol, Term,
    TermStore, Value, coded, replace_leaves,
};
use crate::scheduler::Context;
use crate::search::Theories;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The deepest chain of recursive calls that is followed. A call below it has no known value.
const MAX_CALL_DEPTH: usize = 10_000;
/// The work of the search for an integer counterexample, which need not end.
const INTEGER_SEARCH: Work = units(200_000);

/// The precisions at which the value of a term is enclosed.
const ENCLOSING_BITS: [usize; 5] = [128, 512, 2048, 8192, 32_768];

/// Computes the values of defined variables on demand, and records them in the interpretation.
pub struct Evaluator<'a> {
    store: &'a mut TermStore,
    interpretation: &'a mut Interpretation,
    context: Context,
    /// Whether a function takes the value that the model has for it, where its table has none yet.
    adopts: bool,
    call_depth: usize,
    /// Axioms, each with values for the variables of its prenex form at which it may be false.
    pub counterexamples: Vec<(Var, Vec<Real>)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(store: &'a mut TermStore, interpretation: &'a mut Interpretation, context: &Context) -> Evaluator<'a> {
        let context = Context { explain: None, ..context.clone() };
        Evaluator { store, interpretation, context, adopts: false, call_depth: 0, counterexamples: vec![] }
    }

    /// Fills the tables from the values that the model has for these variables.
    pub fn adopt(&mut self, vars: &[Var]) -> Limited<()> {
        self.adopts = true;
        self.unknown(vars.to_vec())?;
        self.adopts = false;
        // A quantified formula can be decided only now that the tables are final.
        self.interpretation.settled.retain(|_, is_known| *is_known);
        Ok(())
    }

    /// The value of a term, with a truth value coded as a number, as in the table of a function.
    pub fn value(&mut self, value: &Value) -> Limited<Option<Real>> {
        match value {
            Value::Real(term) => self.term(term),
            Value::Bool(formula) => Ok(self.truth(formula)?.map(coded)),
        }
    }

    pub fn truth(&mut self, formula: &Formula) -> Limited<Option<bool>> {
        if self.call_depth == 0 {
            return self.eager_truth(formula);
        }
        // A recursion is only known to end if a call is made where the leaves without calls leave the result open.
        for makes_calls in [false, true] {
            let truth = formula.try_evaluate(|node| match node.kind() {
                NodeKind::Join(..) => Ok(None),
                _ if !makes_calls && self.has_recursive_call(node) => Ok(None),
                _ => self.eager_truth(node),
            })?;
            if truth.is_some() {
                return Ok(truth);
            }
        }
        Ok(None)
    }

    fn has_recursive_call(&self, formula: &Formula) -> bool {
        let is_call = |var| matches!(self.store.definition(var), Some(Definition::Apply(own, _)) if own.is_recursive());
        self.store.behind(|| formula.vars()).into_iter().any(is_call)
    }

    /// The truth value, after all terms of the formula have been evaluated.
    fn eager_truth(&mut self, formula: &Formula) -> Limited<Option<bool>> {
        let unknown = self.unknown(formula.vars())?;
        let formula = &self.with_enclosed_atoms_decided(formula, &unknown)?;
        let holds = |formula: &Formula| {
            let least = replace_leaves(formula, &unknown, &false.into(), &self.context.budget)?;
            unless_given_up(engine::holds(&least, &self.interpretation.model, &self.context))
        };
        Ok(match holds(formula)? {
            Some(false) if !unknown.is_empty() => holds(&formula.negated())?.filter(|&holds| holds).map(|_| false),
            truth => truth,
        })
    }

    /// Runs a computation with enclosures on these variables, whose terms have been evaluated as far as they can be.
    fn with_enclosures<T>(&self, vars: Vec<Var>, step: impl FnOnce(&mut PointEvaluator) -> Limited<T>) -> Limited<T> {
        let exact = |var| self.has_value(var).then(|| self.interpretation.value(var));
        step(&mut PointEvaluator::new(self.store, vars, &exact, &self.interpretation.enclosed, &self.context.budget))
    }

    /// The formula with a constant for each atom whose value is not algebraic, if an enclosure decides it.
    fn with_enclosed_atoms_decided(&self, formula: &Formula, unknown: &[Var]) -> Limited<Formula> {
        let is_enclosed =
            |var: &Var| self.store.is_transcendental(*var) || self.interpretation.enclosed.ranges.contains_key(var);
        if unknown.is_empty() || !self.store.closure(unknown.to_vec()).iter().any(is_enclosed) {
            return Ok(formula.clone());
        }
        let free = formula.vars();
        self.with_enclosures(free.clone(), |point| {
            formula.map_leaves(u64::MAX, &self.context.budget, &mut |leaf| {
                let vars = leaf.vars();
                let is_open = vars.iter().any(|var| unknown.contains(var)) && vars.iter().all(|var| free.contains(var));
                Ok(if is_open { point.truth(leaf)? } else { None }.map_or_else(|| leaf.clone(), Formula::from))
            })
        })
    }

    /// An enclosure of a term that has no exact [value](Evaluator::value). It is as narrow as `is_narrow` asks, or else
    /// the narrowest that was found.
    pub fn enclosure(&mut self, term: &Term, is_narrow: &dyn Fn(&Interval) -> bool) -> Limited<Option<Interval>> {
        self.unknown(term.vars())?;
        self.with_enclosures(term.vars(), |point| {
            let mut range = None;
            for bits in ENCLOSING_BITS {
                range = point.enclose(term, bits)?;
                if range.as_ref().is_none_or(is_narrow) {
                    break;
                }
            }
            Ok(range)
        })
    }

    /// Whether a constant, or a term that has been evaluated, has an exact value.
    fn has_value(&self, var: Var) -> bool {
        let Interpretation { settled, enclosed, .. } = &*self.interpretation;
        let is_exact_constant = || {
            self.store.definition(var).is_none()
                && self.store.sort(var).has_values()
                && !enclosed.ranges.contains_key(&var)
        };
        settled.get(&var).copied().unwrap_or_else(is_exact_constant)
    }

    fn term(&mut self, term: &Term) -> Limited<Option<Real>> {
        match term {
            Term::Poly(poly) => self.poly(poly),
            Term::Ite(ite) => match self.truth(&ite.0)? {
                Some(holds) => self.term(if holds { &ite.1 } else { &ite.2 }),
                None => Ok(None),
            },
        }
    }

    fn poly(&mut self, poly: &Poly) -> Limited<Option<Real>> {
        if !self.unknown(poly.vars())?.is_empty() {
            return Ok(None);
        }
        unless_given_up(value_at(poly, &self.interpretation.model.reals, &self.context.budget))
    }

    /// Evaluates the defined variables that the variables lead to, and returns those of the variables that have no value.
    pub fn unknown(&mut self, mut vars: Vec<Var>) -> Limited<Vec<Var>> {
        let mut open = FxHashSet::default();
        let mut stack = vars.clone();
        while let Some(var) = stack.pop() {
            let definition = self.store.definition(var).filter(|_| !self.interpretation.settled.contains_key(&var));
            // In the body of a recursive function, a subterm is evaluated only when its value is needed.
            let is_eager = self.call_depth == 0 && !is_axiom(self.store, var);
            if let Some(definition) = definition.filter(|_| open.insert(var) && is_eager) {
                stack.extend(definition.vars());
            }
        }
        let mut open: Vec<Var> = open.into_iter().collect();
        open.sort_unstable();
        for var in open {
            self.context.budget.check()?;
            let Some(definition) = self.store.definition(var).cloned() else { continue };
            if !self.interpretation.settled.contains_key(&var) {
                let value = unless_given_up(deeper(|| self.defined(var, definition)))?.flatten();
                self.interpretation.settled.insert(var, value.is_some());
                value.into_iter().for_each(|value| self.interpretation.set(var, value));
            }
        }
        vars.retain(|&var| !self.has_value(var));
        Ok(vars)
    }

    fn defined(&mut self, var: Var, definition: Definition) -> Limited<Option<Real>> {
        if self.is_confirmed(var, &definition)? {
            return Ok(Some(self.interpretation.value(var)));
        }
        let budget = &self.context.budget.clone();
        match definition {
            Definition::Term(term) => self.term(&term),
            Definition::Algebraic(number) => Ok(Some(number.value.clone())),
            Definition::Call(function, arguments) => {
                let values: Option<Vec<Real>> = arguments.iter().map(|own| self.poly(own)).collect::<Limited<_>>()?;
                let Some(values) = values else { return Ok(None) };
                match (function.value_if_defined(&values, budget)?, function.outside_domain()) {
                    (None, Some(symbol)) => self.look_up(&symbol, values[..1].to_vec(), var).map(Some),
                    (value, _) => Ok(value),
                }
            }
            Definition::Apply(symbol, arguments) if symbol.is_recursive() => self.run(&symbol, &arguments),
            Definition::Apply(symbol, _) if self.interpretation.definitions.contains_key(&symbol) => {
                let definitions = &self.interpretation.definitions;
                let expanded = Replacement::new(self.store, definitions, budget).value(&Value::of(var))?;
                self.value(&expanded)
            }
            Definition::Apply(symbol, _) if !symbol.is_free() => Ok(None),
            Definition::Apply(symbol, arguments) => {
                let values: Option<Vec<Real>> = arguments.iter().map(|own| self.value(own)).collect::<Limited<_>>()?;
                values.map(|values| self.look_up(&symbol, values, var)).transpose()
            }
            Definition::Recursive(_) => Ok(None),
            Definition::Forall(..) if self.adopts => Ok(None),
            Definition::Forall(..) => Ok(self.forall(var)?.map(coded)),
        }
    }

    /// Whether the model has the one value that a variable's constraint allows. A sign is cheaper to check than an
    /// irrational value is to compute.
    fn is_confirmed(&mut self, var: Var, definition: &Definition) -> Limited<bool> {
        if !self.adopts
            || self.call_depth > 0
            || !self.unknown(if var.is_bool() { vec![] } else { definition.vars() })?.is_empty()
        {
            return Ok(false);
        }
        let model = &self.interpretation.model;
        let is_unique = match definition {
            Definition::Term(_) => true,
            Definition::Call(function, _) if function.sort() == Sort::Real && function.is_algebraic() => {
                model.satisfies(&self.store.domain(var), &self.context.budget)?
            }
            _ => false,
        };
        let Some(constraint) = self.store.constraint(var).filter(|_| is_unique) else { return Ok(false) };
        Ok(unless_given_up(model.satisfies(constraint, &self.context.budget))? == Some(true))
    }

    /// The value of a recursive function, by evaluating its body at the values of the arguments.
    fn run(&mut self, symbol: &Arc<Symbol>, arguments: &[Value]) -> Limited<Option<Real>> {
        let budget = &self.context.budget.clone();
        let lambda = self.interpretation.recursive.get(symbol).filter(|_| self.call_depth < MAX_CALL_DEPTH);
        let Some(lambda) = lambda.cloned() else { return Ok(None) };
        let mut images = vec![];
        for ((argument, sort), &parameter) in arguments.iter().zip(&symbol.parameters).zip(&lambda.parameters) {
            let Some(value) = self.value(argument)? else { return Ok(None) };
            images.push((parameter, self.store.literal(&value, sort, budget)?));
        }
        let body = Replacement::new(self.store, &Default::default(), budget).with(images).value(&lambda.body)?;
        self.call_depth += 1;
        let value = self.value(&body);
        self.call_depth -= 1;
        value
    }

    fn look_up(&mut self, symbol: &Arc<Symbol>, arguments: Vec<Real>, var: Var) -> Limited<Real> {
        let budget = &self.context.budget;
        if !self.adopts {
            let Some(table) = self.interpretation.tables.get(symbol) else { return Ok(Rat::ZERO.into()) };
            return Ok(table.rows.get(&arguments, budget)?.unwrap_or(&table.default).clone());
        }
        let proposed = self.interpretation.value(var);
        let table = self.interpretation.tables.entry(symbol.clone()).or_default();
        let value = table.rows.get_or_insert(arguments, proposed, budget)?.clone();
        // The newest value comes from the latest counterexample, and so suits the axioms best.
        if *symbol != Symbol::zero_divisor() {
            table.default = value.clone();
        }
        Ok(value)
    }

    /// Decides an abstracted axiom, with the tables put in as terms.
    fn forall(&mut self, axiom: Var) -> Limited<Option<bool>> {
        let budget = &self.context.budget.clone();
        let Some((vars, body)) = prenex(self.store, axiom, budget)? else { return Ok(None) };
        let lambdas = self.interpretation.lambdas(self.store, body.vars(), budget)?;
        let mut ground = self.store.closure(body.vars());
        ground.retain(|&var| self.store.binders(var).is_empty());
        let unchanged = ground.into_iter().map(|var| (var, Value::of(var)));
        let denial = Replacement::new(self.store, &lambdas, budget).with(unchanged).formula(&body.negated())?;
        let exact = unless_given_up(self.store.matrix(&vars, &denial, Side::Exact, budget))?;
        let is_exact = exact.is_some();
        let matrix = exact.map_or_else(|| self.store.matrix(&vars, &denial, Side::Weaker, budget), Ok)?;
        let mut free = matrix.body.vars();
        free.retain(|var| !matrix.block.contains(var));
        let unknown = self.unknown(free.clone())?;
        let body = replace_leaves(&matrix.body, &unknown, &true.into(), budget)?;
        let formula = at_values(&body, &free, &self.interpretation.model, &self.context)?;
        let Some(model) = self.whole_model(formula, &matrix.block)? else {
            if lambdas.contains_key(&Symbol::zero_divisor()) {
                self.interpretation.tables.entry(Symbol::zero_divisor()).or_default();
            }
            return Ok(Some(true));
        };
        let values = Interpretation::of(model);
        self.counterexamples.push((axiom, vars.iter().map(|&var| values.value(var)).collect()));
        Ok((is_exact && unknown.is_empty()).then_some(false))
    }

    /// `None` if the formula has no model in which the integers among the variables are whole. Otherwise a model, in
    /// which they are whole if such a one is found soon.
    fn whole_model(&self, formula: Formula, vars: &[Var]) -> Limited<Option<Model>> {
        let Some(model) = find_model(formula.clone(), &Default::default(), &self.context)? else { return Ok(None) };
        let theories = Arc::new(Theories::of_bound_integers(self.store, vars));
        if theories.fractional(&model).next().is_none() {
            return Ok(Some(model));
        }
        let whole = find_model(formula, &theories, &self.context.with(self.context.budget.with_work(INTEGER_SEARCH)));
        whole.or_else(|_| self.context.budget.check().map(|()| Some(model)))
    }
}

/// The formula where these variables have their values in the model.
fn at_values(formula: &Formula, vars: &[Var], model: &Model, context: &Context) -> Limited<Formula> {
    let mut values = Substitution::default();
    let mut irrational = vec![];
    for &var in vars {
        match model.value(var).as_rational() {
            _ if var.is_bool() => _ = values.bools.insert(var, model.truth(var).into()),
            Some(value) => _ = values.reals.insert(var, Poly::constant(value.clone())),
            None => irrational.push(model.isolate(var)),
        }
    }
    Ok(values.apply(formula, &context.budget)?.and(&Formula::all(irrational)))
}
