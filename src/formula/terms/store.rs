//! Defined variables, which stand for the terms that are not small polynomials.
//!
//! A defined variable is a function of older variables, and its constraint has a solution whatever their values are. So
//! adding the constraint to the assertions preserves satisfiability. A defined variable that depends on a bound
//! variable is *local*: it stays free in its formula until the quantifier is built.

use super::defined::{DefinedVariable, HashedDefinition};
use super::functions::{Function, Power};
use super::sort::{Sort, Symbol};
use super::term::{Algebraic, Definition, Term, Value};
use crate::algebra::{Poly, Rat, Real, Var};
use crate::budget::work::{self, Cost};
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Model, NodeKind, Signs, Symbols};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The most branches of `ite` that are carried through arithmetic before a defined variable stands for them. Carrying
/// them saves a variable, but they multiply: a sum of n terms with two branches has 2ⁿ branches, each of which becomes
/// an atom in a comparison.
const MAX_BRANCHES: usize = 16;

#[derive(Clone, Default)]
pub struct TermStore {
    pub symbols: Symbols,
    /// If set, receives each atom as it is built, before a conjunction or disjunction can simplify it away.
    pub written: Option<Vec<Formula>>,
    /// Whether terms are read as the checker of certificates reads them.
    pub is_verbatim: bool,
    defined: FxHashMap<Var, Arc<DefinedVariable>>,
    known: FxHashMap<Arc<HashedDefinition>, Var>,
    /// For each bound variable, parameter and local defined variable, the bound variables that it depends on.
    local: FxHashMap<Var, Arc<[Var]>>,
    /// The sorts other than Real and Bool.
    sorts: FxHashMap<Var, Sort>,
    /// For a universal formula, the lists of applications at which the script wants it instantiated.
    triggers: FxHashMap<Var, Arc<[Vec<Var>]>>,
}

impl TermStore {
    pub fn constant(&mut self, name: &str, sort: &Sort) -> Var {
        let var = self.symbols.fresh(name, *sort == Sort::Bool);
        if !sort.is_plain() {
            self.sorts.insert(var, sort.clone());
        }
        var
    }

    pub fn bound_variable(&mut self, name: &str, sort: &Sort) -> Var {
        let var = self.constant(name, sort);
        self.local.insert(var, [var].into());
        var
    }

    /// Forgets all variables but the first `count`. A definition has only older variables, so the remaining definitions
    /// stay valid.
    pub fn truncate(&mut self, count: usize) {
        for var in (count..self.symbols.count()).flat_map(|index| [Var::real(index), Var::boolean(index)]) {
            if let Some(defined) = self.defined.remove(&var) {
                self.known.remove(&defined.key);
            }
            self.local.remove(&var);
            self.sorts.remove(&var);
            self.triggers.remove(&var);
        }
        self.symbols.truncate(count);
    }

    /// A new bound variable of the same name and sort.
    pub fn copy_of_bound(&mut self, var: Var) -> Var {
        let sort = self.sort(var).clone();
        self.bound_variable(&self.symbols.name(var), &sort)
    }

    pub fn sort(&self, var: Var) -> &Sort {
        self.sorts.get(&var).unwrap_or(if var.is_bool() { &Sort::Bool } else { &Sort::Real })
    }

    /// Whether those of the variables that are integers have whole values in the model.
    pub fn are_whole(&self, vars: &[Var], model: &Model) -> bool {
        vars.iter().all(|&var| *self.sort(var) != Sort::Int || model.has_whole_value(var))
    }

    /// Whether there is no defined variable, and no variable of a sort outside real arithmetic.
    pub fn is_empty(&self) -> bool {
        self.defined.is_empty() && self.sorts.is_empty()
    }

    /// The bound variables that a variable is or depends on.
    pub fn binders(&self, var: Var) -> &[Var] {
        self.local.get(&var).map_or(&[], |vars| vars)
    }

    pub fn is_local(&self, vars: impl FnOnce() -> Vec<Var>) -> bool {
        !self.local.is_empty() && vars().iter().any(|var| self.local.contains_key(var))
    }

    pub fn definition(&self, var: Var) -> Option<&Definition> {
        self.defined.get(&var).map(|defined| &defined.key.definition)
    }

    /// The variables in the definition of a variable, in ascending order. There are none if it has no definition.
    pub fn mentioned(&self, var: Var) -> &[Var] {
        let vars: &[Var] = self.defined.get(&var).map_or(&[], |defined| &defined.mentioned);
        work::charge(Cost::Term, vars.len());
        vars
    }

    /// Whether a variable is bound, or stands for a term that has only bound variables and interpreted functions.
    pub fn is_closed(&self, var: Var) -> bool {
        self.defined.get(&var).map_or_else(|| self.local.contains_key(&var), |defined| defined.is_closed)
    }

    /// The triggers of a universal formula. They are hints, and no part of its meaning.
    pub fn triggers(&self, axiom: Var) -> &[Vec<Var>] {
        self.triggers.get(&axiom).map_or(&[], |triggers| triggers)
    }

    /// Records the triggers of a formula that [`TermStore::quantified`] has just made from `vars`, unless it is in real
    /// arithmetic. Only those count whose terms are all applications.
    pub fn set_triggers(&mut self, formula: &Formula, vars: &[Var], triggers: Vec<Vec<Value>>) {
        let &NodeKind::Bool(axiom, _) = formula.kind() else { return };
        let Some(Definition::Forall(own, _)) = self.definition(axiom) else { return };
        let application = |term: &Value| {
            let var = *term.vars().first()?;
            let is_applied = matches!(self.definition(var), Some(Definition::Apply(..)));
            (is_applied && *term == Value::of(var)).then_some(var)
        };
        let triggers: Vec<Vec<Var>> = triggers.iter().filter_map(|own| own.iter().map(application).collect()).collect();
        if !triggers.is_empty() && own.iter().any(|var| vars.contains(var)) {
            self.triggers.insert(axiom, triggers.into());
        }
    }

    pub fn is_quotient(&self, var: Var) -> bool {
        self.definition(var).is_some_and(|definition| definition.as_quotient().is_some())
    }

    /// The constraint of a defined variable in real arithmetic, such as `b = 0 or q * b = a` for `q = a / b`.
    pub fn constraint(&self, var: Var) -> Option<&Formula> {
        self.defined.get(&var).map(|defined| &defined.constraint)
    }

    /// Whether real arithmetic captures only a part of the variable's meaning. That holds for an abstracted term, and
    /// for a constant of a sort other than Real and Bool.
    pub fn is_abstracted(&self, var: Var) -> bool {
        self.definition(var).map_or_else(|| self.sorts.contains_key(&var), Definition::is_abstracted)
    }

    /// The variable for a definition. Equal definitions share one.
    pub fn define(&mut self, definition: Definition) -> Limited<Var> {
        let key = HashedDefinition::new(definition);
        if let Some(&var) = self.known.get(&key) {
            return Ok(var);
        }
        let definition = &key.definition;
        let mut mentioned = definition.vars();
        mentioned.sort_unstable();
        mentioned.dedup();
        let sort = match definition {
            Definition::Term(term) => self.number_sort(term),
            Definition::Call(function, _) => function.sort(),
            Definition::Apply(symbol, _) => symbol.sort.clone(),
            Definition::Forall(..) | Definition::Recursive(_) => Sort::Bool,
            Definition::Algebraic(_) => Sort::Real,
        };
        let var = self.constant(&definition.name(&self.symbols), &sort);
        let constraint = constraint(var, definition)?;
        if !self.local.is_empty() {
            let mut binders: Vec<Var> = mentioned.iter().flat_map(|&own| self.binders(own)).copied().collect();
            binders.sort_unstable();
            binders.dedup();
            if let Definition::Forall(own, _) = definition {
                binders.retain(|var| !own.contains(var));
            }
            if !binders.is_empty() && !matches!(definition, Definition::Recursive(_)) {
                self.local.insert(var, binders.into());
            }
        }
        let is_applied = matches!(definition, Definition::Apply(..));
        let is_closed = !is_applied && mentioned.iter().all(|&own| self.is_closed(own));
        let key = Arc::new(key);
        self.known.insert(key.clone(), var);
        self.defined.insert(var, Arc::new(DefinedVariable { key, constraint, mentioned: mentioned.into(), is_closed }));
        Ok(var)
    }

    pub fn defined_poly(&mut self, definition: Definition) -> Limited<Poly> {
        self.define(definition).map(Poly::var)
    }

    /// The same value without `ite`. A defined variable stands for a term that has several branches.
    pub fn flat(&mut self, value: Value) -> Limited<Value> {
        match value {
            Value::Real(term) => self.narrowed(term, 1).map(Value::Real),
            formula => Ok(formula),
        }
    }

    pub fn apply(&mut self, symbol: &Arc<Symbol>, arguments: Vec<Value>) -> Limited<Value> {
        let arguments = arguments.into_iter().map(|argument| self.flat(argument)).collect::<Limited<_>>()?;
        self.define(Definition::Apply(symbol.clone(), arguments)).map(Value::of)
    }

    pub fn number(&mut self, value: Real, budget: &Budget) -> Limited<Poly> {
        if let Some(rational) = value.as_rational() {
            return Ok(Poly::constant(rational.clone()));
        }
        self.defined_poly(Definition::Algebraic(Arc::new(Algebraic::new(value, budget)?)))
    }

    /// An interpreted function at polynomials.
    pub fn call(&mut self, function: &Function, arguments: Vec<Poly>) -> Limited<Poly> {
        let is_kept = self.is_verbatim && matches!(function, Function::Derived(_));
        match function.simplified(&arguments, &|poly| self.is_whole(poly)).filter(|_| !is_kept) {
            Some(value) => Ok(value),
            None => self.defined_poly(Definition::Call(function.clone(), arguments)),
        }
    }

    /// An interpreted function of one argument, at each branch of a term.
    pub fn call_on(&mut self, function: &Function, argument: &Term) -> Limited<Term> {
        argument.map(&mut |poly| self.call(function, vec![poly.clone()]).map(Term::Poly))
    }

    /// A power whose exponent is not a positive whole number.
    pub fn root(&mut self, base: &Term, exponent: &Rat, is_sqrt: bool) -> Limited<Term> {
        self.call_on(&Function::Power(Power { exponent: exponent.clone(), is_sqrt }), base)
    }

    /// The term itself if it has at most `branches` branches, and otherwise a defined variable for it.
    pub fn narrowed(&mut self, term: Term, branches: usize) -> Limited<Term> {
        Ok(if term.branches() > branches { Term::Poly(self.defined_poly(Definition::Term(term))?) } else { term })
    }

    pub fn ite(&mut self, condition: &Formula, then: Term, otherwise: Term) -> Limited<Term> {
        self.narrowed(Term::choose(condition, then, otherwise), if self.is_verbatim { 1 } else { MAX_BRANCHES })
    }

    pub fn boolean_ite(&self, condition: &Formula, then: &Formula, otherwise: &Formula) -> Formula {
        match self.is_verbatim {
            true => condition.and(then).or(&condition.negated().and(otherwise)),
            false => condition.ite(then, otherwise),
        }
    }

    pub fn iff(&self, a: &Formula, b: &Formula) -> Formula {
        self.boolean_ite(a, b, &b.negated())
    }

    pub fn combine(
        &mut self,
        a: Term,
        b: Term,
        op: fn(&mut TermStore, &Poly, &Poly) -> Limited<Poly>,
    ) -> Limited<Term> {
        let b = self.narrowed(b, MAX_BRANCHES / a.branches())?;
        a.map(&mut |p| b.map(&mut |q| op(self, p, q).map(Term::Poly)))
    }

    pub fn sum(&mut self, terms: Vec<Term>) -> Limited<Term> {
        let (mut plain, mut branching) = (vec![], vec![]);
        for term in terms {
            match term {
                Term::Poly(poly) => plain.extend(poly.into_terms()),
                ite => branching.push(ite),
            }
        }
        let start = Term::Poly(Poly::from_terms(plain));
        branching.into_iter().try_fold(start, |sum, next| self.combine(sum, next, |_, p, q| Ok(p + q)))
    }

    pub fn negative(term: &Term) -> Limited<Term> {
        term.map(&mut |poly| Ok(Term::Poly(-poly)))
    }

    pub fn product(&mut self, a: Term, b: Term) -> Limited<Term> {
        self.combine(a, b, |store, p, q| {
            p.checked_mul(q).or_else(|_| {
                let [p, q] = [p, q].map(|factor| store.defined_poly(Definition::Term(Term::Poly(factor.clone()))));
                Ok(&p? * &q?)
            })
        })
    }

    /// `exponent` is at least 1.
    pub fn power(&mut self, base: Term, exponent: u32) -> Limited<Term> {
        if exponent == 1 {
            return Ok(base);
        }
        let half = self.power(base.clone(), exponent / 2)?;
        let square = self.product(half.clone(), half)?;
        if exponent % 2 == 1 { self.product(square, base) } else { Ok(square) }
    }

    pub fn quotient(&mut self, a: Term, b: Term) -> Limited<Term> {
        self.combine(a, b, |store, p, q| store.call(&Function::Quotient, vec![p.clone(), q.clone()]))
    }

    pub fn compare(&mut self, a: &Term, b: &Term, signs: Signs) -> Limited<Formula> {
        if let (Term::Poly(p), Term::Poly(q)) = (a, b) {
            let atom = Formula::sign(p - q, signs);
            self.written.iter_mut().for_each(|written| written.push(atom.clone()));
            return Ok(atom);
        }
        let difference = self.combine(a.clone(), b.clone(), |_, p, q| Ok(p - q))?;
        Ok(difference.test(&|poly| Formula::sign(poly.clone(), signs)))
    }

    /// These variables and all that their definitions lead to, oldest first.
    pub fn closure(&self, mut stack: Vec<Var>) -> Vec<Var> {
        let mut found = FxHashSet::default();
        while let Some(var) = stack.pop() {
            if found.insert(var) {
                stack.extend(self.mentioned(var));
            }
        }
        let mut found: Vec<Var> = found.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// The defined variables among `vars` and among all that their definitions depend on, oldest first.
    pub fn behind(&self, vars: impl FnOnce() -> Vec<Var>) -> Vec<Var> {
        let mut found = if self.defined.is_empty() { vec![] } else { self.closure(vars()) };
        found.retain(|var| self.defined.contains_key(var));
        found
    }

    /// A copy that knows only the variables of a [`TermStore::closure`], and those of their triggers.
    pub fn restricted(&self, closure: &[Var]) -> TermStore {
        let mut copy =
            TermStore { symbols: self.symbols.clone(), is_verbatim: self.is_verbatim, ..TermStore::default() };
        let mut missing: Vec<Var> = closure.iter().flat_map(|&var| self.triggers(var)).flatten().copied().collect();
        missing.retain(|var| closure.binary_search(var).is_err());
        copy.defined.reserve(self.defined.len().min(closure.len()));
        copy.known.reserve(self.known.len().min(closure.len()));
        copy.local.reserve(self.local.len().min(closure.len()));
        copy.sorts.reserve(self.sorts.len().min(closure.len()));
        for &var in closure.iter().chain(&self.closure(missing)) {
            copy.triggers.extend(self.triggers.get(&var).map(|triggers| (var, triggers.clone())));
            copy.local.extend(self.local.get(&var).map(|binders| (var, binders.clone())));
            copy.sorts.extend(self.sorts.get(&var).map(|sort| (var, sort.clone())));
            if let Some(defined) = self.defined.get(&var) {
                copy.known.insert(defined.key.clone(), var);
                copy.defined.insert(var, defined.clone());
            }
        }
        copy
    }
}

fn constraint(var: Var, definition: &Definition) -> Limited<Formula> {
    let own = || Poly::var(var);
    Ok(match definition {
        Definition::Term(term) => term.test(&|value| Formula::sign(&own() - value, Signs::EQ)),
        Definition::Call(function, arguments) => {
            function.is_defined(arguments).negated().or(&function.graph(var, arguments)?)
        }
        Definition::Algebraic(number) => {
            let mut model = Model::default();
            model.reals.insert(var, number.value.clone());
            model.isolate(var)
        }
        Definition::Apply(..) | Definition::Forall(..) | Definition::Recursive(_) => true.into(),
    })
}
