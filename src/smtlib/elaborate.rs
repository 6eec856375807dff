//! Elaboration: translates a term into a formula or polynomial term, resolving names and checking sorts. This file has
//! the binders and the operators of the core and real theories. `extensions` has all other terms.

use super::env::{Binding, Env, Macro, Typed};
use super::gap::Gap;
use super::sexp::{MAX_DIGITS, Sexp, Token};
use crate::Error;
use crate::algebra::Rat;
use crate::budget::{Budget, Stop, deeper};
use crate::formula::{Formula, Mode, NodeKind, Signs, Sort, Term, TermStore, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

/// The deepest nesting of terms. Chains of `let`, `and`, `or`, `+` and `*` count as one level.
pub const MAX_DEPTH: usize = 100_000;
/// A product of integers that is compared with 0 is not multiplied out if more of its factors are sums.
const MAX_MULTIPLIED_SUMS: usize = 8;

/// Why a term has no value.
pub enum Fault {
    /// The term is ill-formed, and the user gets this error.
    Bad(Error),
    /// The term may be well-formed, but wlog cannot translate it. The innermost list around it is abstracted.
    Foreign,
    /// The budget has ended.
    Interrupted,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::Bad(error)
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Fault {
        if stop == Stop::Interrupted { Fault::Interrupted } else { Fault::Foreign }
    }
}

pub type Elaborated<T> = Result<T, Fault>;

impl Typed {
    pub fn formula(formula: Formula) -> Typed {
        Typed { value: Value::Bool(formula), sort: Sort::Bool }
    }

    pub fn number(term: Term, sort: Sort) -> Typed {
        Typed { value: Value::Real(term), sort }
    }

    /// Converts the value to the sort `wanted`. A term of unknown sort is represented by a real variable, which is read
    /// as `true` where it is positive if a Bool is wanted.
    fn cast(self, wanted: &Sort, term: Sexp) -> Elaborated<Value> {
        match self.value {
            Value::Real(coded) if *wanted == Sort::Bool && self.sort == Sort::Unknown => {
                Ok(Value::Bool(coded.test(&|poly| Formula::sign(poly.clone(), Signs::GT))))
            }
            Value::Real(_) if *wanted == Sort::Bool && self.sort.is_number() => {
                Err(term.error("expected a Bool, but this term is a Real").into())
            }
            Value::Bool(_) if wanted.is_number() => Err(term.error("expected a Real, but this term is a Bool").into()),
            Value::Bool(_) if *wanted == Sort::Unknown => Err(Fault::Foreign),
            value if self.sort.fits(wanted) => Ok(value),
            _ => Err(Fault::Foreign),
        }
    }
}

/// Checks that an operator has between `least` and `most` arguments.
pub fn arity(head: Sexp, found: usize, least: usize, most: usize) -> Result<(), Error> {
    let name = head.symbol().unwrap_or_default();
    match found {
        _ if (least..=most).contains(&found) => Ok(()),
        _ if least == most => Err(head.error(format!("{name} takes {least} argument(s), not {found}"))),
        _ => Err(head.error(format!("{name} takes at least {least} argument(s), not {found}"))),
    }
}

/// Translates the terms of one command. It may add variables to the term store and cache function calls, but it
/// declares no names: the caller declares the labels that are collected in `named`.
pub struct Elaborator<'a, 'text> {
    pub(super) env: &'a mut Env,
    pub(super) budget: &'a Budget,
    locals: FxHashMap<&'text str, SmallVec<[Typed; 1]>>,
    /// The local names, in the order of their binding.
    trail: Vec<&'text str>,
    /// Only the names of the entries before this index are visible. The body of a function sees only the names that
    /// were introduced before the function.
    visible_entries: usize,
    numeral_sort: Sort,
    depth: usize,
    steps: usize,
    /// The `:named` labels so far, each with the value of its term unless the label is inside an abstracted term.
    pub named: Vec<(Sexp<'text>, Option<Typed>)>,
    /// The greatest gap so far, and the token index of the first term that has it.
    pub gap: (Gap, u32),
}

impl<'a, 'text> Elaborator<'a, 'text> {
    pub fn new(env: &'a mut Env, budget: &'a Budget) -> Self {
        Elaborator {
            numeral_sort: env.numeral_sort(),
            env,
            budget,
            locals: FxHashMap::default(),
            trail: vec![],
            visible_entries: usize::MAX,
            depth: 0,
            steps: 0,
            named: vec![],
            gap: (Gap::None, 0),
        }
    }

    /// Records that the term has this gap.
    pub(super) fn note(&mut self, gap: Gap, term: Sexp) {
        if gap > self.gap.0 {
            self.gap = (gap, term.index());
        }
    }

    pub(super) fn formula(&mut self, term: Sexp<'text>) -> Elaborated<Formula> {
        match self.of_sort(term, &Sort::Bool)? {
            Value::Bool(formula) => Ok(formula),
            Value::Real(_) => Err(Fault::Foreign),
        }
    }

    /// Translates a real or integer operand. `sort` accumulates the sort of the operation: it stays Int only while all
    /// operands are Int.
    pub(super) fn number(&mut self, term: Sexp<'text>, sort: &mut Sort) -> Elaborated<Term> {
        let typed = self.value(term)?;
        if *sort != Sort::Real && typed.sort != Sort::Int {
            *sort = typed.sort.clone();
        }
        match typed.cast(&Sort::Real, term)? {
            Value::Real(real) => Ok(real),
            Value::Bool(_) => Err(Fault::Foreign),
        }
    }

    pub fn of_sort(&mut self, term: Sexp<'text>, sort: &Sort) -> Elaborated<Value> {
        let typed = self.value(term)?;
        self.coerced(typed, sort, term)
    }

    /// Converts the value of `term` for a position that expects the sort `wanted`. A term of unknown sort may be a
    /// Real, which z3 rounds down where an Int is expected.
    pub(super) fn coerced(&mut self, typed: Typed, wanted: &Sort, term: Sexp) -> Elaborated<Value> {
        match (&typed.value, &typed.sort, wanted) {
            (Value::Real(number), Sort::Unknown, Sort::Int) => Ok(Value::Real(self.env.store.floor(number)?)),
            _ => typed.cast(wanted, term),
        }
    }

    /// Translates a term in the current scope.
    ///
    /// The result equals the term whenever each defined variable in it equals the term that it stands for. `self.gap`
    /// rises to the greatest gap of any subterm. The local scope is the same afterwards, also after an error.
    pub fn value(&mut self, term: Sexp<'text>) -> Elaborated<Typed> {
        match term.token() {
            Token::Symbol | Token::Quoted => self.symbol(term),
            Token::Number if term.symbol().is_some_and(|name| self.is_name(name)) => self.symbol(term),
            Token::Number if term.text().len() > MAX_DIGITS => {
                Err(term.error(format!("this number is longer than the limit of {MAX_DIGITS} digits")).into())
            }
            Token::Number => {
                let number = Rat::parse_decimal(term.text()).ok_or(Fault::Foreign)?;
                let is_real = self.numeral_sort == Sort::Real || term.text().contains('.');
                Ok(Typed { value: Value::number(number), sort: if is_real { Sort::Real } else { Sort::Int } })
            }
            Token::Literal => match self.env.real_logic() {
                Some(logic) => Err(term.error(format!("{} is not part of the logic {logic}", term.text())).into()),
                None => self.abstracted_term(term),
            },
            Token::Keyword => Err(term.error(format!("expected a term, found the keyword {}", term.text())).into()),
            Token::List if self.depth == MAX_DEPTH => {
                Err(term.error(format!("terms nest deeper than the limit of {MAX_DEPTH} levels")).into())
            }
            Token::List => self.list(term),
        }
    }

    /// Translates an application or binder in a scope of its own, and abstracts it if it cannot be translated.
    fn list(&mut self, term: Sexp<'text>) -> Elaborated<Typed> {
        if self.steps.is_multiple_of(4) {
            self.budget.check()?;
        }
        self.steps += 1;
        self.depth += 1;
        let outer_names = self.trail.len();
        let outer_labels = self.named.len();
        let value = deeper(|| self.application(term));
        self.depth -= 1;
        while self.trail.len() > outer_names {
            self.trail.pop().and_then(|name| self.locals.get_mut(name)?.pop());
        }
        // In a deep term most of the work is done while the recursion returns.
        if self.depth % 16 == 15 && value.is_ok() {
            self.budget.check()?;
        }
        if let Err(Fault::Foreign) = value {
            self.named.truncate(outer_labels);
            return self.abstracted_term(term);
        }
        value
    }

    /// Binds a local name until the end of the list that is being translated.
    fn bind(&mut self, name: &'text str, value: Typed) {
        self.locals.entry(name).or_default().push(value);
        self.trail.push(name);
    }

    pub(super) fn has_locals(&self) -> bool {
        !self.trail.is_empty()
    }

    pub(super) fn local(&self, name: &str) -> Option<&Typed> {
        self.locals.get(name)?.last()
    }

    pub(super) fn global(&self, name: &str) -> Option<&Binding> {
        self.env.names.get(name).filter(|(_, at)| *at < self.visible_entries).map(|(binding, _)| binding)
    }

    /// Whether a visible command that wlog does not interpret may have declared the name.
    fn is_unlisted(&self, name: &str) -> bool {
        self.env.opaque && self.env.unlisted.get(name).is_some_and(|&at| at < self.visible_entries)
    }

    /// Whether a command may have given the name a meaning.
    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.global(name).is_some() || self.is_unlisted(name)
    }

    /// A label from earlier in the term that is being read, with its value if that is known.
    fn recent_label(&self, name: &str) -> Option<&Option<Typed>> {
        self.named.iter().find(|(label, _)| label.symbol() == Some(name)).map(|(_, value)| value)
    }

    /// Whether the script may have given the word a meaning at this place.
    fn is_name(&self, word: &str) -> bool {
        self.local(word).is_some() || self.is_declared(word) || self.recent_label(word).is_some()
    }

    /// Whether the name is that of a local which may be an array or a function.
    fn is_applicable_local(&self, name: &str) -> bool {
        self.has_locals() && self.local(name).is_some_and(|local| !local.sort.has_values())
    }

    fn symbol(&mut self, term: Sexp<'text>) -> Elaborated<Typed> {
        let name = term.symbol().unwrap_or_default();
        if let Some(value) = self.local(name) {
            return Ok(value.clone());
        }
        match self.global(name) {
            None if name == "true" || name == "false" => Ok(Typed::formula((name == "true").into())),
            _ if self.is_unlisted(name) => self.abstracted_term(term),
            Some(Binding::Value(value, gap)) => {
                let (value, gap) = (value.clone(), *gap);
                self.note(gap, term);
                Ok(value)
            }
            Some(Binding::Function(_) | Binding::Symbol(_)) if self.env.is_higher_order() => self.abstracted_term(term),
            Some(Binding::Function(_) | Binding::Symbol(_)) => {
                Err(term.error(format!("{name} needs arguments")).into())
            }
            Some(Binding::Foreign) => self.abstracted_term(term),
            None => match self.recent_label(name) {
                Some(Some(value)) => Ok(value.clone()),
                Some(None) => self.abstracted_term(term),
                None => self.undeclared_constant(term),
            },
        }
    }

    fn application(&mut self, term: Sexp<'text>) -> Elaborated<Typed> {
        let head = term.items().next().ok_or_else(|| term.error("expected a term, found ()"))?;
        let args: SmallVec<[Sexp; 4]> = term.items().skip(1).collect();
        let Some(name) = head.symbol() else {
            let has_local = head.descendants().filter_map(Sexp::symbol).any(|name| self.local(name).is_some());
            return match head.head() {
                Some("_" | "as") if has_local => Err(Fault::Foreign),
                Some("_" | "as") => self.theory_function(term, head, &args),
                _ => Err(head.error("expected the name of a function").into()),
            };
        };
        let arity = |least: usize, most: usize| arity(head, args.len(), least, most);
        match name {
            // z3 reads the application of an array as a `select`.
            _ if self.is_applicable_local(name) => Err(Fault::Foreign),
            // In a logic without arithmetic these can be constructors or selectors.
            "+" | "-" | "*" | "/" | "<" | "<=" | ">" | ">=" if self.is_unlisted(name) => Err(Fault::Foreign),
            "and" | "or" => {
                let parts = self.chain(term, name, Self::formula)?;
                Ok(Typed::formula(Formula::join(if name == "and" { Mode::All } else { Mode::Any }, parts)))
            }
            "not" => {
                arity(1, 1)?;
                Ok(Typed::formula(self.formula(args[0])?.negated()))
            }
            "+" | "-" | "*" | "/" => {
                arity(if name == "/" { 2 } else { 1 }, usize::MAX)?;
                self.arithmetic(term, name)
            }
            "<" | "<=" | ">" | ">=" | "=" | "distinct" => {
                arity(2, usize::MAX)?;
                self.comparison(name, &args).map(Typed::formula)
            }
            "=>" | "xor" => {
                arity(2, usize::MAX)?;
                self.connective(name, &args)
            }
            "ite" => {
                arity(3, 3)?;
                let condition = self.formula(args[0])?;
                let (branches, sort) = self.alike(&args[1..])?;
                self.choice(&condition, &branches[0], &branches[1], sort)
            }
            _ => match (head.text(), self.global(name)) {
                ("let", _) => self.lets(term),
                ("forall", _) => self.quantifier(term, Mode::All),
                ("exists", _) => self.quantifier(term, Mode::Any),
                ("!", _) => self.annotated(term, &args),
                ("as", _) => match args[..] {
                    [inner, _] if inner.symbol().is_some_and(|name| self.is_listed(name)) => self.symbol(inner),
                    _ => Err(Fault::Foreign),
                },
                ("_", _) if args.first().is_some_and(|index| index.text() == "real_algebraic_number") => {
                    self.algebraic(term)
                }
                ("_" | "match" | "lambda", _) => Err(Fault::Foreign),
                _ if self.is_unlisted(name) => self.theory_function(term, head, &args),
                (_, Some(Binding::Symbol(symbol)))
                    if self.env.is_higher_order() && symbol.parameters.len() != args.len() =>
                {
                    Err(Fault::Foreign)
                }
                (_, Some(Binding::Foreign)) => self.theory_function(term, head, &args),
                (_, Some(Binding::Function(function))) => {
                    let function = function.clone();
                    arity(function.parameters.len(), function.parameters.len())?;
                    let values = args.iter().zip(&function.parameters).map(|(&arg, (_, sort))| self.of_sort(arg, sort));
                    let values = values.collect::<Elaborated<_>>()?;
                    let (value, gap) = self.call(&function, self.env.names[name].1, values)?;
                    self.note(gap, term);
                    Ok(Typed { value, sort: function.sort.clone() })
                }
                (_, Some(Binding::Symbol(symbol))) => {
                    let symbol = symbol.clone();
                    arity(symbol.parameters.len(), symbol.parameters.len())?;
                    self.declared_function(term, &symbol, &args)
                }
                (_, Some(Binding::Value(constant, _))) if !constant.sort.has_values() => Err(Fault::Foreign),
                (_, Some(Binding::Value(..))) => Err(head.error(format!("{name} takes no arguments")).into()),
                (_, None) => self.extension(term, head, &args),
            },
        }
    }

    /// Whether the name certainly denotes one known value, so that `(as NAME SORT)` means the same as the name.
    fn is_listed(&self, name: &str) -> bool {
        // A constant that is not understood may be polymorphic, and is then another constant at each sort.
        let is_global =
            self.global(name).is_some_and(|own| !matches!(own, Binding::Foreign)) && !self.is_unlisted(name);
        is_global || self.local(name).is_some() || name == "true" || name == "false"
    }

    /// The values of terms that must have one sort, and that sort.
    fn alike(&mut self, terms: &[Sexp<'text>]) -> Elaborated<(SmallVec<[Value; 2]>, Sort)> {
        let typed = terms.iter().map(|&term| self.value(term)).collect::<Elaborated<SmallVec<[Typed; 2]>>>()?;
        let sort = typed[1..].iter().fold(typed[0].sort.clone(), |sort, next| sort.common(&next.sort).unwrap_or(sort));
        let has = |sort: Sort| typed.iter().any(|typed| typed.sort == sort);
        // The term of unknown sort may be a number, and then z3 takes the Bool for 0 or 1.
        if has(Sort::Bool) && has(Sort::Unknown) {
            return Err(Fault::Foreign);
        }
        let values = typed.into_iter().zip(terms).map(|(typed, &term)| typed.cast(&sort, term));
        Ok((values.collect::<Elaborated<_>>()?, sort))
    }

    pub(super) fn choice(
        &mut self,
        condition: &Formula,
        then: &Value,
        otherwise: &Value,
        sort: Sort,
    ) -> Elaborated<Typed> {
        match (then, otherwise) {
            (Value::Bool(a), Value::Bool(b)) => Ok(Typed::formula(self.env.store.boolean_ite(condition, a, b))),
            (Value::Real(a), Value::Real(b)) => {
                Ok(Typed::number(self.env.store.ite(condition, a.clone(), b.clone())?, sort))
            }
            _ => Err(Fault::Foreign),
        }
    }

    /// The operands of an associative operator, flattened: `(+ a (+ b c))` has the operands `a`, `b` and `c`.
    fn chain<T>(
        &mut self,
        term: Sexp<'text>,
        name: &str,
        mut read: impl FnMut(&mut Self, Sexp<'text>) -> Elaborated<T>,
    ) -> Elaborated<Vec<T>> {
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

    fn arithmetic(&mut self, term: Sexp<'text>, name: &str) -> Elaborated<Typed> {
        debug_assert!(matches!(name, "+" | "-" | "*" | "/"));
        let mut sort = if name == "/" { Sort::Real } else { Sort::Int };
        let mut values = match name {
            "+" | "*" => self.chain(term, name, |this, arg| this.number(arg, &mut sort))?,
            _ => term.items().skip(1).map(|arg| self.number(arg, &mut sort)).collect::<Elaborated<_>>()?,
        };
        if name == "-" {
            let from = usize::from(values.len() > 1);
            for value in &mut values[from..] {
                *value = TermStore::negative(value)?;
            }
        }
        if name == "+" || name == "-" {
            return Ok(Typed::number(self.env.store.sum(values)?, sort));
        }
        Ok(Typed::number(self.combined(values, name)?, sort))
    }

    /// The product or the quotient of the values, from left to right.
    fn combined(&mut self, values: Vec<Term>, name: &str) -> Elaborated<Term> {
        let mut values = values.into_iter();
        let mut result = values.next().ok_or(Fault::Foreign)?;
        for (count, next) in values.enumerate() {
            if count > 0 {
                self.budget.check()?;
            }
            let store = &mut self.env.store;
            result = if name == "*" { store.product(result, next)? } else { store.quotient(result, next)? };
        }
        Ok(result)
    }

    pub(super) fn connective(&mut self, name: &str, args: &[Sexp<'text>]) -> Elaborated<Typed> {
        debug_assert!(matches!(name, "=>" | "xor") && args.len() >= 2);
        let parts = args.iter().map(|&arg| self.formula(arg)).collect::<Elaborated<Vec<_>>>()?;
        Ok(Typed::formula(if name == "xor" {
            parts.iter().fold(false.into(), |parity: Formula, part| self.env.store.iff(&parity, &part.negated()))
        } else {
            let last = parts.len() - 1;
            Formula::any(
                parts.iter().enumerate().map(|(at, part)| if at < last { part.negated() } else { part.clone() }),
            )
        }))
    }

    /// If the operands are 0 and a long product, the condition that one of its factors is zero.
    fn has_zero_factor(&mut self, args: &[Sexp<'text>]) -> Elaborated<Option<Formula>> {
        let &[left, right] = args else { return Ok(None) };
        let (product, other) = if left.text() == "0" { (right, left) } else { (left, right) };
        let sums = product.items().filter(|factor| matches!(factor.head(), Some("+" | "-")));
        let is_long = other.text() == "0" && product.head() == Some("*") && sums.count() > MAX_MULTIPLIED_SUMS;
        if !is_long || self.is_unlisted("*") || self.is_applicable_local("*") {
            return Ok(None);
        }
        let mut sort = Sort::Int;
        let mut factors = self.chain(product, "*", |this, arg| this.number(arg, &mut sort))?;
        // The checker of certificates multiplies out every product, and must read the same formula.
        if sort != Sort::Int || self.env.store.is_verbatim {
            factors = vec![self.combined(factors, "*")?];
        }
        let is_zero = |factor: &Term| factor.test(&|poly| Formula::sign(poly.clone(), Signs::EQ));
        Ok(Some(Formula::any(factors.iter().map(is_zero))))
    }

    fn comparison(&mut self, name: &str, args: &[Sexp<'text>]) -> Elaborated<Formula> {
        debug_assert!(args.len() >= 2);
        let signs =
            [Signs::LT, Signs::LE, Signs::GT, Signs::GE, Signs::EQ].into_iter().find(|signs| signs.symbol() == name);
        let signs = signs.unwrap_or(Signs::NE);
        if signs == -signs
            && let Some(is_zero) = self.has_zero_factor(args)?
        {
            return Ok(if signs == Signs::EQ { is_zero } else { is_zero.negated() });
        }
        let values = match signs == -signs {
            true => self.alike(args)?.0,
            false => args.iter().map(|&arg| self.of_sort(arg, &Sort::Real)).collect::<Elaborated<_>>()?,
        };
        let mut parts: SmallVec<[Formula; 1]> = SmallVec::new();
        for (at, right) in values.iter().enumerate().skip(1) {
            if at > 1 {
                self.budget.check()?;
            }
            for left in &values[if signs == Signs::NE { 0 } else { at - 1 }..at] {
                parts.push(match (left, right) {
                    (Value::Real(a), Value::Real(b)) => self.env.store.compare(a, b, signs)?,
                    (Value::Bool(a), Value::Bool(b)) if signs == Signs::EQ => self.env.store.iff(a, b),
                    (Value::Bool(a), Value::Bool(b)) => self.env.store.iff(a, &b.negated()),
                    _ => return Err(Fault::Foreign),
                });
            }
        }
        Ok(if parts.len() == 1 { parts.swap_remove(0) } else { Formula::all(parts) })
    }

    /// The pairs of a `let` or a quantifier, and its body.
    #[allow(clippy::type_complexity)]
    fn binder(term: Sexp<'text>) -> Elaborated<(Vec<(&'text str, Sexp<'text>)>, Sexp<'text>)> {
        let shape = || term.error("expected a list of (name ...) pairs, and then one term");
        let [_, list, body] = term.exactly().filter(|[_, list, _]| list.items().next().is_some()).ok_or_else(shape)?;
        Ok((super::env::pairs(list)?, body))
    }

    fn lets(&mut self, mut term: Sexp<'text>) -> Elaborated<Typed> {
        while term.head() == Some("let") {
            let (pairs, body) = Self::binder(term)?;
            let values = pairs.iter().map(|pair| self.value(pair.1)).collect::<Elaborated<Vec<_>>>()?;
            pairs.into_iter().zip(values).for_each(|((name, _), value)| self.bind(name, value));
            term = body;
        }
        self.value(term)
    }

    fn quantifier(&mut self, term: Sexp<'text>, mode: Mode) -> Elaborated<Typed> {
        let (pairs, body) = Self::binder(term)?;
        let mut vars = vec![];
        for (name, sort) in pairs {
            let sort = self.env.sort(sort)?;
            if self.env.store.is_verbatim && !sort.has_values() {
                return Err(Fault::Foreign);
            }
            let var = self.env.store.bound_variable(name, &sort);
            self.note(if sort.is_plain() { Gap::None } else { Gap::Extension }, term);
            self.bind(name, Typed { value: Value::of(var), sort });
            vars.push(var);
        }
        let matrix = self.formula(body)?;
        let triggers = self.triggers(body)?;
        let formula = self.env.store.quantified(mode, vars.clone(), matrix, self.budget)?;
        self.env.store.set_triggers(&formula, &vars, triggers);
        if matches!(formula.kind(), NodeKind::Bool(var, _) if self.env.store.is_abstracted(*var)) {
            self.note(Gap::Quantifier, term);
        }
        Ok(Typed::formula(formula))
    }

    /// The terms of each `:pattern` on the body of a quantifier. A pattern is only a hint, so one that cannot be
    /// translated is left out.
    fn triggers(&mut self, body: Sexp<'text>) -> Elaborated<Vec<Vec<Value>>> {
        let mut triggers = vec![];
        if body.head() != Some("!") || self.env.store.is_empty() {
            return Ok(triggers);
        }
        let (gap, labels) = (self.gap, self.named.len());
        for (_, terms) in body.items().zip(body.items().skip(1)).filter(|(key, _)| key.text() == ":pattern") {
            match terms.items().map(|term| Ok(self.value(term)?.value)).collect::<Elaborated<Vec<_>>>() {
                Err(Fault::Interrupted) => return Err(Fault::Interrupted),
                trigger => triggers.extend(trigger.ok().filter(|terms| !terms.is_empty())),
            }
        }
        self.gap = gap;
        self.named.truncate(labels);
        Ok(triggers)
    }

    fn annotated(&mut self, term: Sexp<'text>, args: &[Sexp<'text>]) -> Elaborated<Typed> {
        let inner = *args.first().ok_or_else(|| term.error("expected a term after !"))?;
        let typed = self.value(inner)?;
        for pair in args[1..].windows(2).filter(|pair| pair[0].text() == ":named") {
            if self.env.store.is_local(|| typed.value.vars()) {
                return Err(pair[1].error("a named term cannot contain a bound variable").into());
            }
            self.named.push((pair[1], Some(typed.clone())));
        }
        Ok(typed)
    }

    /// Applies a defined function to one argument for each parameter, and returns the value with the gap of the body.
    /// `entry` is the index of the entry that defines the function.
    ///
    /// The body is translated again for each new list of arguments, so that its binders get fresh variables.
    pub fn call(&mut self, function: &Arc<Macro>, entry: usize, arguments: Vec<Value>) -> Elaborated<(Value, Gap)> {
        debug_assert_eq!(arguments.len(), function.parameters.len());
        let key = (function.id, arguments);
        if let Some((value, gap, _)) = self.env.calls.get(&key) {
            return Ok((value.clone(), *gap));
        }
        let mut inner = Elaborator::new(self.env, self.budget);
        inner.depth = self.depth;
        inner.visible_entries = entry;
        for ((name, sort), value) in function.parameters.iter().zip(&key.1) {
            inner.bind(name, Typed { value: value.clone(), sort: sort.clone() });
        }
        let value = inner.of_sort(function.source.at(function.body), &function.sort)?;
        debug_assert!(inner.depth == self.depth && inner.trail.len() == function.parameters.len());
        let result = (value, inner.gap.0);
        drop(inner);
        self.env.calls.insert(key, (result.0.clone(), result.1, self.env.calls.len()));
        Ok(result)
    }
}
