//! From the text of a term to its value: scopes, sorts and the operators of the core and real theories.

use super::env::{Binding, Env, Function, Sort};
use super::sexp::{MAX_DIGITS, Sexp, Token};
use super::term::{Helpers, Term, Value};
use crate::Error;
use crate::algebra::{Poly, Rat};
use crate::budget::{Budget, Stop, deeper};
use crate::formula::{Formula, Mode, Signs};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

/// The deepest nesting of terms. Chains of `let`, `and`, `or`, `+` and `*` count as one level.
pub const MAX_DEPTH: usize = 100_000;

pub enum Fault {
    Bad(Error),
    /// The term may be fine, but wlog has no value for it: another theory, or more than the budget allows.
    Foreign,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::Bad(error)
    }
}

impl From<Stop> for Fault {
    fn from(_: Stop) -> Fault {
        Fault::Foreign
    }
}

type Outcome<T> = Result<T, Fault>;

/// Symbols of the other standard theories and of common solver extensions.
fn is_theory_symbol(name: &str) -> bool {
    const PREFIXES: &str = "bv str. re. fp seq. set. bag. int. real. sep. ff. rel. tuple round";
    const NAMES: &str = "div mod rem to_int is_int divisible select store concat sin cos tan csc sec cot asin acos atan \
        arcsin arccos arctan sinh cosh tanh exp sqrt pi euler RNE RNA RTP RTN RTZ int2bv nat2bv ubv_to_int sbv_to_int \
        root-obj div0 mod0 /0 iand eqrange witness";
    PREFIXES.split(' ').any(|prefix| name.starts_with(prefix)) || NAMES.split_whitespace().any(|known| known == name)
}

pub struct Elaborator<'a, 'text> {
    env: &'a mut Env,
    budget: &'a Budget,
    locals: FxHashMap<&'text str, SmallVec<[Value; 1]>>,
    depth: usize,
    steps: usize,
    /// The `:named` terms met so far: name and value.
    pub named: Vec<(Sexp<'text>, Value)>,
}

impl<'a, 'text> Elaborator<'a, 'text> {
    pub fn new(env: &'a mut Env, budget: &'a Budget) -> Self {
        Elaborator { env, budget, locals: FxHashMap::default(), depth: 0, steps: 0, named: vec![] }
    }

    pub fn formula(&mut self, term: Sexp<'text>) -> Outcome<Formula> {
        match self.value(term)? {
            Value::Bool(formula) => Ok(formula),
            Value::Real(_) => Err(term.error("expected a Bool, but this term is a Real").into()),
        }
    }

    fn real(&mut self, term: Sexp<'text>) -> Outcome<Term> {
        match self.value(term)? {
            Value::Real(real) => Ok(real),
            Value::Bool(_) => Err(term.error("expected a Real, but this term is a Bool").into()),
        }
    }

    pub fn of_sort(&mut self, term: Sexp<'text>, is_bool: bool) -> Outcome<Value> {
        if is_bool { self.formula(term).map(Value::Bool) } else { self.real(term).map(Value::Real) }
    }

    pub fn value(&mut self, term: Sexp<'text>) -> Outcome<Value> {
        match term.token() {
            Token::Symbol | Token::Quoted => self.symbol(term),
            Token::Number if term.text().len() > MAX_DIGITS => {
                Err(term.error(format!("this number is longer than the limit of {MAX_DIGITS} digits")).into())
            }
            Token::Number => {
                let number = Rat::parse_decimal(term.text()).ok_or(Fault::Foreign)?;
                Ok(Value::Real(Term::Poly(Poly::constant(number))))
            }
            Token::Literal => Err(self.other_theory(term)),
            Token::Keyword => Err(term.error(format!("expected a term, found the keyword {}", term.text())).into()),
            Token::List if self.depth == MAX_DEPTH => {
                Err(term.error(format!("terms nest deeper than the limit of {MAX_DEPTH} levels")).into())
            }
            Token::List => {
                if self.steps.is_multiple_of(4) {
                    self.budget.check()?;
                }
                (self.depth, self.steps) = (self.depth + 1, self.steps + 1);
                let value = deeper(|| self.application(term));
                self.depth -= 1;
                // In a deep term most of the work comes on the way out.
                if self.depth % 16 == 15 && value.is_ok() {
                    self.budget.check()?;
                }
                value
            }
        }
    }

    fn other_theory(&self, term: Sexp) -> Fault {
        match self.env.real_logic() {
            Some(logic) => term.error(format!("{} is not part of the logic {logic}", term.text())).into(),
            None => Fault::Foreign,
        }
    }

    fn undeclared(&self, symbol: Sexp) -> Fault {
        if self.env.has_unlisted_symbols() || (self.env.real_logic().is_none() && is_theory_symbol(symbol.text())) {
            return Fault::Foreign;
        }
        match symbol.text() {
            "div" | "mod" | "to_int" | "is_int" | "root-obj" => Fault::Foreign,
            name => symbol.error(format!("{name} is not declared")).into(),
        }
    }

    fn symbol(&mut self, term: Sexp<'text>) -> Outcome<Value> {
        let name = term.symbol().unwrap_or_default();
        if let Some(value) = self.locals.get(name).and_then(|values| values.last()) {
            return Ok(value.clone());
        }
        match self.env.binding(name) {
            Some(Binding::Value(value)) => Ok(value.clone()),
            Some(Binding::Function(_)) => Err(term.error(format!("{name} needs arguments")).into()),
            Some(Binding::Foreign) => Err(Fault::Foreign),
            None if name == "true" || name == "false" => Ok(Value::Bool((name == "true").into())),
            None => Err(self.undeclared(term)),
        }
    }

    fn application(&mut self, term: Sexp<'text>) -> Outcome<Value> {
        let head = term.items().next().ok_or_else(|| term.error("expected a term, found ()"))?;
        let args: SmallVec<[Sexp; 4]> = term.items().skip(1).collect();
        let Some(name) = head.symbol() else {
            let indexed = matches!(head.head(), Some("_" | "as"));
            return Err(if indexed { Fault::Foreign } else { head.error("expected the name of a function").into() });
        };
        let arity = |least: usize, most: usize| match args.len() {
            found if (least..=most).contains(&found) => Ok(()),
            found if least == most => Err(head.error(format!("{name} takes {least} argument(s), not {found}"))),
            found => Err(head.error(format!("{name} takes at least {least} argument(s), not {found}"))),
        };
        match name {
            "and" | "or" => {
                let parts = self.chain(term, name, Self::formula)?;
                Ok(Value::Bool(Formula::join(if name == "and" { Mode::All } else { Mode::Any }, parts)))
            }
            "not" => {
                arity(1, 1)?;
                Ok(Value::Bool(self.formula(args[0])?.negated()))
            }
            "+" | "-" | "*" | "/" => {
                arity(if name == "/" { 2 } else { 1 }, usize::MAX)?;
                self.arithmetic(term, name).map(Value::Real)
            }
            "<" | "<=" | ">" | ">=" | "=" | "distinct" => {
                arity(2, usize::MAX)?;
                self.comparison(name, &args).map(Value::Bool)
            }
            "=>" | "xor" => {
                arity(2, usize::MAX)?;
                self.connective(name, &args)
            }
            "ite" => {
                arity(3, 3)?;
                let condition = self.formula(args[0])?;
                Ok(match self.value(args[1])? {
                    Value::Bool(then) => Value::Bool(condition.ite(&then, &self.formula(args[2])?)),
                    Value::Real(then) => {
                        let otherwise = self.real(args[2])?;
                        Value::Real(self.env.helpers.ite(&condition, then, otherwise)?)
                    }
                })
            }
            _ => match (head.text(), self.env.binding(name)) {
                ("let", _) => self.lets(term),
                ("forall" | "exists", _) => self.quantifier(term, if name == "forall" { Mode::All } else { Mode::Any }),
                ("!", _) => self.annotated(term, &args),
                ("as", _) if args.len() == 2 && args[0].symbol().is_some() => self.symbol(args[0]),
                ("_" | "as" | "match" | "lambda", _) | (_, Some(Binding::Foreign)) => Err(Fault::Foreign),
                (_, Some(Binding::Function(function))) => {
                    let function = function.clone();
                    arity(function.parameters.len(), function.parameters.len())?;
                    let values = args.iter().zip(&function.parameters).map(|(&arg, sort)| self.of_sort(arg, sort.1));
                    let values = values.collect::<Outcome<_>>()?;
                    self.call(&function, values)
                }
                (_, Some(Binding::Value(_))) => Err(head.error(format!("{name} takes no arguments")).into()),
                ("implies", None) => {
                    arity(2, usize::MAX)?;
                    self.connective("=>", &args)
                }
                ("iff", None) => {
                    arity(2, 2)?;
                    Ok(Value::Bool(self.formula(args[0])?.iff(&self.formula(args[1])?)))
                }
                ("to_real", None) => {
                    arity(1, 1)?;
                    self.of_sort(args[0], false)
                }
                ("abs", None) => {
                    arity(1, 1)?;
                    let value = self.real(args[0])?;
                    let negative = self.env.helpers.compare(&value, &Term::Poly(Poly::zero()), Signs::LT)?;
                    Ok(Value::Real(self.env.helpers.ite(&negative, Helpers::negative(&value)?, value)?))
                }
                ("^", None) => {
                    arity(2, 2)?;
                    self.power(args[0], args[1]).map(Value::Real)
                }
                _ => Err(self.undeclared(head)),
            },
        }
    }

    /// The operands of an associative operator, through nested uses of it.
    fn chain<T>(
        &mut self,
        term: Sexp<'text>,
        name: &str,
        read: fn(&mut Self, Sexp<'text>) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let mut found = vec![];
        let mut stack: SmallVec<[_; 4]> = smallvec::smallvec![term.items().skip(1)];
        while let Some(level) = stack.last_mut() {
            match level.next() {
                Some(item) if item.head() == Some(name) && item.items().nth(1).is_some() => {
                    stack.push(item.items().skip(1))
                }
                Some(item) => found.push(read(self, item)?),
                None => drop(stack.pop()),
            }
        }
        Ok(found)
    }

    fn arithmetic(&mut self, term: Sexp<'text>, name: &str) -> Outcome<Term> {
        let mut values = match name {
            "+" | "*" => self.chain(term, name, Self::real)?,
            _ => term.items().skip(1).map(|arg| self.real(arg)).collect::<Outcome<_>>()?,
        };
        if name == "-" {
            let from = usize::from(values.len() > 1);
            for value in &mut values[from..] {
                *value = Helpers::negative(value)?;
            }
        }
        if name == "+" || name == "-" {
            return Ok(self.env.helpers.sum(values)?);
        }
        let mut values = values.into_iter();
        let mut result = values.next().ok_or(Fault::Foreign)?;
        for (count, next) in values.enumerate() {
            if count > 0 {
                self.budget.check()?;
            }
            let helpers = &mut self.env.helpers;
            result = if name == "*" { helpers.product(result, next)? } else { helpers.quotient(result, next)? };
        }
        Ok(result)
    }

    /// Solvers differ on zero, negative and fractional exponents, so those are left to them.
    fn power(&mut self, base: Sexp<'text>, exponent: Sexp<'text>) -> Outcome<Term> {
        let (base, Term::Poly(exponent)) = (self.real(base)?, self.real(exponent)?) else { return Err(Fault::Foreign) };
        let whole = exponent.as_constant().filter(Rat::is_integer).and_then(|exponent| exponent.num().small());
        let exponent = whole.and_then(|n| u32::try_from(n).ok()).filter(|&n| n > 0).ok_or(Fault::Foreign)?;
        Ok(self.env.helpers.power(base, exponent)?)
    }

    fn connective(&mut self, name: &str, args: &[Sexp<'text>]) -> Outcome<Value> {
        let parts = args.iter().map(|&arg| self.formula(arg)).collect::<Outcome<Vec<_>>>()?;
        Ok(Value::Bool(if name == "xor" {
            parts.iter().fold(false.into(), |parity: Formula, part| parity.iff(&part.negated()))
        } else {
            let last = parts.len() - 1;
            Formula::any(
                parts.iter().enumerate().map(|(at, part)| if at < last { part.negated() } else { part.clone() }),
            )
        }))
    }

    fn comparison(&mut self, name: &str, args: &[Sexp<'text>]) -> Outcome<Formula> {
        let signs =
            [Signs::LT, Signs::LE, Signs::GT, Signs::GE, Signs::EQ].into_iter().find(|signs| signs.symbol() == name);
        let signs = signs.unwrap_or(Signs::NE);
        let first = if signs == -signs { self.value(args[0])? } else { self.of_sort(args[0], false)? };
        let mut values: SmallVec<[Value; 2]> = smallvec::smallvec![first];
        for &arg in &args[1..] {
            values.push(self.of_sort(arg, matches!(values[0], Value::Bool(_)))?);
        }
        let mut parts: SmallVec<[Formula; 1]> = SmallVec::new();
        for (at, right) in values.iter().enumerate().skip(1) {
            if at > 1 {
                self.budget.check()?;
            }
            for left in &values[if signs == Signs::NE { 0 } else { at - 1 }..at] {
                parts.push(match (left, right) {
                    (Value::Real(a), Value::Real(b)) => self.env.helpers.compare(a, b, signs)?,
                    (Value::Bool(a), Value::Bool(b)) if signs == Signs::EQ => a.iff(b),
                    (Value::Bool(a), Value::Bool(b)) => a.iff(&b.negated()),
                    _ => return Err(Fault::Foreign),
                });
            }
        }
        Ok(if parts.len() == 1 { parts.swap_remove(0) } else { Formula::all(parts) })
    }

    /// The pairs of a `let` or a quantifier, and its body.
    #[allow(clippy::type_complexity)]
    fn binder(term: Sexp<'text>) -> Outcome<(Vec<(&'text str, Sexp<'text>)>, Sexp<'text>)> {
        let shape = || term.error("expected a list of (name ...) pairs, and then one term");
        let [_, list, body] = term.exactly().filter(|[_, list, _]| list.items().next().is_some()).ok_or_else(shape)?;
        Ok((super::env::pairs(list)?, body))
    }

    fn scoped<T>(&mut self, names: &[&'text str], inside: impl FnOnce(&mut Self) -> T) -> T {
        let result = inside(self);
        for name in names {
            self.locals.get_mut(name).and_then(SmallVec::pop);
        }
        result
    }

    fn lets(&mut self, mut term: Sexp<'text>) -> Outcome<Value> {
        let mut names = vec![];
        while term.head() == Some("let") {
            let (pairs, body) = Self::binder(term)?;
            let values = pairs.iter().map(|pair| self.value(pair.1)).collect::<Outcome<Vec<_>>>()?;
            for ((name, _), value) in pairs.into_iter().zip(values) {
                self.locals.entry(name).or_default().push(value);
                names.push(name);
            }
            term = body;
        }
        self.scoped(&names, |this| this.value(term))
    }

    fn quantifier(&mut self, term: Sexp<'text>, mode: Mode) -> Outcome<Value> {
        let (pairs, body) = Self::binder(term)?;
        let (mut names, mut vars) = (vec![], vec![]);
        for (name, sort) in pairs {
            let Sort::Known { is_bool } = self.env.sort(sort)? else { return Err(Fault::Foreign) };
            let var = self.env.helpers.bound_variable(name, is_bool);
            self.locals.entry(name).or_default().push(Value::of(var));
            names.push(name);
            vars.push(var);
        }
        Ok(Value::Bool(Formula::bind(mode, vars, self.scoped(&names, |this| this.formula(body))?)))
    }

    fn annotated(&mut self, term: Sexp<'text>, args: &[Sexp<'text>]) -> Outcome<Value> {
        let inner = *args.first().ok_or_else(|| term.error("expected a term after !"))?;
        let value = self.value(inner)?;
        for pair in args[1..].windows(2).filter(|pair| pair[0].text() == ":named") {
            if self.env.helpers.is_local(|| value.vars()) {
                return Err(pair[1].error("a named term cannot contain a bound variable").into());
            }
            self.named.push((pair[1], value.clone()));
        }
        Ok(value)
    }

    /// Reads the body again for each new list of arguments, so that its binders get variables of their own.
    pub fn call(&mut self, function: &Arc<Function>, arguments: Vec<Value>) -> Outcome<Value> {
        let key = (function.id, arguments);
        if let Some(value) = self.env.calls.get(&key) {
            return Ok(value.clone());
        }
        let mut inner = Elaborator::new(self.env, self.budget);
        inner.depth = self.depth;
        for ((name, _), value) in function.parameters.iter().zip(&key.1) {
            inner.locals.entry(name.as_str()).or_default().push(value.clone());
        }
        let value = inner.of_sort(function.source.at(function.body), function.is_bool)?;
        drop(inner);
        self.env.calls.insert(key, value.clone());
        Ok(value)
    }
}
