//! Translates terms into formulas and polynomial terms, with the methods of the term store that the reader calls too.

use super::expr::{Expr, Occurrences, Operator};
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Definition, Formula, Function, Mode, Term, TermStore, Transcendental, Value};
use crate::smtlib::MAX_ROOT;
use rustc_hash::{FxHashMap, FxHashSet};

/// The variables that stand for the constants and the other terms that have been translated.
#[derive(Default)]
pub struct Encoding {
    pub store: TermStore,
    pub constants: FxHashMap<Expr, Var>,
}

impl Encoding {
    /// A copy with its own supply of variables, so that a variable that one of the two takes does not affect the other.
    pub fn copy(&self) -> Encoding {
        let mut copy = Encoding { store: self.store.clone(), constants: self.constants.clone() };
        copy.detach();
        copy
    }

    /// Stops sharing the supply of variables with any other store or context.
    pub fn detach(&mut self) {
        self.store.truncate(self.store.symbols.count());
    }

    /// Forgets all variables but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        if count < self.store.symbols.count() {
            self.constants.retain(|_, var| var.index() < count);
            self.store.truncate(count);
        }
    }

    pub fn values(&mut self, roots: &[Expr], budget: &Budget) -> Limited<Vec<Value>> {
        let mut encoder = Encoder::new(self, roots, budget);
        roots.iter().map(|root| encoder.value(root)).collect()
    }
}

/// The value of a formula. The types of the terms exclude the error.
pub fn as_formula(value: Value) -> Limited<Formula> {
    if let Value::Bool(formula) = value { Ok(formula) } else { Err(Stop::Incomplete) }
}

/// The value of a real or integer term. The types of the terms exclude the error.
pub fn as_number(value: Value) -> Limited<Term> {
    if let Value::Real(term) = value { Ok(term) } else { Err(Stop::Incomplete) }
}

/// One translation of some terms. A shared subterm is translated once for each binding of its free constants.
pub struct Encoder<'a> {
    encoding: &'a mut Encoding,
    budget: &'a Budget,
    occurrences: Occurrences<'a>,
    /// For each constant that the enclosing quantifiers bind, the variable of the innermost of them.
    bound: FxHashMap<&'a Expr, Var>,
    /// The results of [`Encoder::free_constants`] for the shared subterms.
    free: FxHashMap<&'a Expr, FxHashSet<&'a Expr>>,
    /// The value of each shared subterm, with the bound variables that stood for its free constants.
    values: FxHashMap<(&'a Expr, Vec<Var>), Value>,
}

impl<'a> Encoder<'a> {
    pub fn new(encoding: &'a mut Encoding, roots: &'a [Expr], budget: &'a Budget) -> Encoder<'a> {
        let (bound, free, values) = Default::default();
        Encoder { encoding, budget, occurrences: Occurrences::of(roots), bound, free, values }
    }

    /// The number of variables in use. The values so far have no later variables.
    pub fn variables(&self) -> usize {
        self.encoding.store.symbols.count()
    }

    /// Translates a root or one of its subterms. The result equals the term whenever each defined variable equals the
    /// term that it stands for. After an error the encoder must not be used again, but the encoding may.
    pub fn value(&mut self, expr: &'a Expr) -> Limited<Value> {
        if !self.occurrences.shared.contains(expr) {
            return self.translated(expr);
        }
        let free = if self.bound.is_empty() { FxHashSet::default() } else { self.free_constants(expr) };
        let mut binding: Vec<Var> = free.into_iter().filter_map(|constant| self.bound.get(constant).copied()).collect();
        binding.sort_unstable();
        let key = (expr, binding);
        if let Some(value) = self.values.get(&key) {
            return Ok(value.clone());
        }
        let value = self.translated(expr)?;
        self.values.insert(key, value.clone());
        Ok(value)
    }

    /// The constants that are free in the term, among those that some quantifier binds.
    fn free_constants(&mut self, expr: &'a Expr) -> FxHashSet<&'a Expr> {
        if let Some(known) = self.free.get(expr) {
            return known.clone();
        }
        let mut all: FxHashSet<&Expr> = self.occurrences.quantified.get(expr).copied().into_iter().collect();
        for argument in expr.arguments() {
            let mut own = deeper(|| self.free_constants(argument));
            if own.len() > all.len() {
                std::mem::swap(&mut own, &mut all);
            }
            all.extend(own);
        }
        if let (Operator::Quantifier(_), [variables @ .., _]) = (expr.operator(), expr.arguments()) {
            variables.iter().for_each(|variable| _ = all.remove(variable));
        }
        if self.occurrences.shared.contains(expr) {
            self.free.insert(expr, all.clone());
        }
        all
    }

    /// The arguments, with nested sums and junctions flattened: `(a + b) + c` has the operands `a`, `b` and `c`. So a
    /// sum that a loop has built takes linear time. A shared subterm stays one operand.
    fn operands(&self, expr: &'a Expr) -> Vec<&'a Expr> {
        let is_associative = matches!(expr.operator(), Operator::Sum | Operator::Join(_));
        let mut found = vec![];
        let mut stack: Vec<&Expr> = expr.arguments().iter().rev().collect();
        while let Some(next) = stack.pop() {
            if is_associative && next.operator() == expr.operator() && !self.occurrences.shared.contains(next) {
                stack.extend(next.arguments().iter().rev());
            } else {
                found.push(next);
            }
        }
        found
    }

    fn translated(&mut self, expr: &'a Expr) -> Limited<Value> {
        if let (Operator::Quantifier(mode), [variables @ .., body]) = (expr.operator(), expr.arguments()) {
            return self.quantifier(*mode, variables, body).map(Value::Bool);
        }
        if let Operator::Constant(name, sort) = expr.operator() {
            let Encoding { store, constants } = &mut *self.encoding;
            let free = || *constants.entry(expr.clone()).or_insert_with(|| store.constant(name, sort));
            return Ok(Value::of(self.bound.get(expr).copied().unwrap_or_else(free)));
        }
        let mut operands = vec![];
        for operand in self.operands(expr) {
            operands.push(deeper(|| self.value(operand))?);
        }
        self.budget.check()?;
        applied(expr.operator(), operands, &mut self.encoding.store, self.budget)
    }

    fn quantifier(&mut self, mode: Mode, variables: &'a [Expr], body: &'a Expr) -> Limited<Formula> {
        let mut vars = vec![];
        let mut shadowed = vec![];
        for variable in variables {
            let Operator::Constant(name, sort) = variable.operator() else { return Err(Stop::Incomplete) };
            let var = self.encoding.store.bound_variable(name, sort);
            vars.push(var);
            shadowed.push((variable, self.bound.insert(variable, var)));
        }
        let body = as_formula(deeper(|| self.value(body))?)?;
        for (variable, outer) in shadowed.into_iter().rev() {
            match outer {
                Some(var) => self.bound.insert(variable, var),
                None => self.bound.remove(variable),
            };
        }
        self.budget.check()?;
        self.encoding.store.quantified(mode, vars, body, self.budget)
    }
}

/// The value of an operator at the values of its operands.
fn applied(operator: &Operator, operands: Vec<Value>, store: &mut TermStore, budget: &Budget) -> Limited<Value> {
    Ok(match (operator, &operands[..]) {
        (Operator::Truth(value), []) => Value::Bool((*value).into()),
        (Operator::Not, [Value::Bool(formula)]) => Value::Bool(formula.negated()),
        (Operator::Iff, [Value::Bool(a), Value::Bool(b)]) => Value::Bool(store.iff(a, b)),
        (Operator::Join(mode), _) => {
            Value::Bool(Formula::join(*mode, operands.into_iter().map(as_formula).collect::<Limited<Vec<_>>>()?))
        }
        (Operator::Ite, [Value::Bool(condition), Value::Bool(a), Value::Bool(b)]) => {
            Value::Bool(store.boolean_ite(condition, a, b))
        }
        (Operator::Ite, [Value::Bool(condition), Value::Real(a), Value::Real(b)]) => {
            Value::Real(store.ite(condition, a.clone(), b.clone())?)
        }
        (Operator::Compare(signs), [Value::Real(a), Value::Real(b)]) => Value::Bool(store.compare(a, b, *signs)?),
        (Operator::Apply(symbol), _) => store.apply(symbol, operands)?,
        _ => Value::Real(arithmetic(
            operator,
            operands.into_iter().map(as_number).collect::<Limited<_>>()?,
            store,
            budget,
        )?),
    })
}

/// As in a script, a power with a simple constant exponent is a product or a root.
fn transcendental(name: &str, operands: Vec<Term>, store: &mut TermStore) -> Limited<Term> {
    if let ("^", [base, Term::Poly(exponent)]) = (name, &operands[..]) {
        match exponent.as_constant().and_then(|value| value.num().small().zip(value.den().small())) {
            Some((whole @ 1.., 1)) => return store.power(base.clone(), whole.try_into().map_err(|_| Stop::TooLarge)?),
            Some((numerator, denominator @ ..=MAX_ROOT)) if (-MAX_ROOT..=MAX_ROOT).contains(&numerator) => {
                return store.root(base, &Rat::ratio(numerator, denominator), false);
            }
            _ => {}
        }
    }
    store.transcendental(Transcendental::named(name).ok_or(Stop::Incomplete)?, operands)
}

fn arithmetic(operator: &Operator, operands: Vec<Term>, store: &mut TermStore, budget: &Budget) -> Limited<Term> {
    match (operator, &operands[..]) {
        (Operator::Rational(number), []) => Ok(Term::Poly(Poly::constant(number.clone()))),
        (Operator::Algebraic(number), []) => store.defined_poly(Definition::Algebraic(number.clone())).map(Term::Poly),
        (Operator::Sum, _) => store.sum(operands),
        (Operator::Negative, [term]) => TermStore::negative(term),
        (Operator::Product, [first, rest @ ..]) => rest.iter().try_fold(first.clone(), |product, factor| {
            budget.check()?;
            store.product(product, factor.clone())
        }),
        (Operator::Power(exponent), [base]) => store.power(base.clone(), *exponent),
        (Operator::Transcendental(name), _) => transcendental(name, operands, store),
        (Operator::Remainder, [a, b]) => store.remainder(a.clone(), b.clone()),
        (Operator::Call(Function::Quotient), [a, b]) => store.quotient(a.clone(), b.clone()),
        (Operator::Call(Function::IntegerQuotient), [a, b]) => store.integer_quotient(a.clone(), b.clone()),
        (Operator::Call(function), [argument]) => store.call_on(function, argument),
        (Operator::Call(function), _) => {
            let flat = |term| store.flat(Value::Real(term))?.as_poly().cloned().ok_or(Stop::Incomplete);
            let arguments = operands.into_iter().map(flat).collect::<Limited<_>>()?;
            store.call(function, arguments).map(Term::Poly)
        }
        _ => Err(Stop::Incomplete),
    }
}
