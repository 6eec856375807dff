//! Turns a [`Formula`] and the terms of its defined variables into a [`Passage`] that reads back as the same formula.

use super::abbreviations::Abbreviations;
use super::naming::Naming;
use super::partial::Definedness;
use super::passage::{Passage, WIDTH};
use super::syntax::{Binding, Quantified, Quantifier, Syntax, SyntaxKind};
use super::words::is_built_in;
use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{
    Atom, Definition, Formula, Function, Mode, NodeKind, Prim, ReconstructionStep, Sort, Symbol, Term, TermStore, Value,
};
use crate::scheduler::Context;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// In a formula with more atoms than this when written out, repeated subformulas get names. So the text is at most
/// proportional to the graph of the formula.
const MAX_WRITTEN_OUT: u64 = 2000;
/// The fewest atoms in a repeated subformula that gets a name.
const LEAST_NAMED: u64 = 8;
/// A subformula that is nested more deeply than this gets a name, since nobody can match so many brackets, and the
/// parser limits their depth.
const MAX_NESTING: usize = 24;

/// A formula that is to be written in notation.
pub struct Transcription<'a> {
    pub store: &'a TermStore,
    pub formula: &'a Formula,
    /// The passage has to mean the same as the formula only where this holds.
    pub known: &'a Formula,
    /// The variables that keep their names if others have the same.
    pub constants: &'a [Var],
    /// Which defined variables are written as their terms. The others are written as new variables.
    pub is_term: &'a dyn Fn(Var) -> bool,
    /// The variables that a reduction has removed, in the order in which they get their values.
    pub steps: &'a [ReconstructionStep],
    /// Whether the truth of the formula is known not to depend on the value of any undefined term. That holds for what
    /// was read from notation, and for all that is equivalent to it.
    pub is_from_notation: bool,
}

/// The passage, and a sentence for each way in which it does not read back as the formula.
pub struct Transcript {
    pub passage: Passage,
    pub notes: Vec<String>,
}

impl Transcription<'_> {
    pub fn run(&self, context: &Context) -> Limited<Transcript> {
        let mut writer = Transcriber::new(self, false, &context.budget);
        let passage = writer.passage()?;
        let mut is_exact = true;
        for formula in &writer.outermost {
            is_exact = is_exact && writer.definedness.reads_back(formula, self.known, context)?;
        }
        let mut notes = vec![];
        if !is_exact && self.is_from_notation {
            return Ok(Transcript { passage: Transcriber::new(self, true, &context.budget).passage()?, notes });
        }
        if !is_exact {
            let difference = "the script leaves the value of an undefined term such as 1/0 open, which notation cannot \
                              say: there, a relation with such a term is false";
            notes.push(difference.into());
        }
        if let Some(name) = writer.uninterpreted {
            notes.push(format!("the notation cannot declare the function {name}, so wlog cannot read this text back"));
        }
        Ok(Transcript { passage, notes })
    }
}

pub(super) struct Transcriber<'a> {
    source: &'a Transcription<'a>,
    store: &'a TermStore,
    budget: &'a Budget,
    /// Whether each term is given the value 0 outside its domain, as in `if x != 0 then 1/x else 0`.
    is_total: bool,
    naming: Naming,
    definedness: Definedness<'a>,
    abbreviations: Abbreviations,
    /// The variables that the quantifiers around the current place bind.
    scope: Vec<Var>,
    /// What is written for each defined variable, named polynomial and named subformula that has been seen.
    terms: FxHashMap<Var, Syntax>,
    polys: FxHashMap<Prim, Syntax>,
    subformulas: FxHashMap<Formula, Syntax>,
    repeated: FxHashSet<Formula>,
    definitions: Vec<(Syntax, Syntax)>,
    integers: Vec<Var>,
    /// The whole formula, and each formula inside a term, such as the condition of an `if`.
    outermost: FxHashSet<Formula>,
    /// The first function that has no meaning in the notation.
    uninterpreted: Option<Arc<str>>,
}

impl<'a> Transcriber<'a> {
    pub(super) fn new(source: &'a Transcription, is_total: bool, budget: &'a Budget) -> Transcriber<'a> {
        Transcriber {
            source,
            store: source.store,
            budget,
            is_total,
            naming: Naming::new(source.is_from_notation),
            definedness: Definedness::new(source.store, source.is_term),
            abbreviations: Abbreviations::of(source.formula, budget),
            scope: vec![],
            terms: FxHashMap::default(),
            polys: FxHashMap::default(),
            subformulas: FxHashMap::default(),
            repeated: FxHashSet::default(),
            definitions: vec![],
            integers: vec![],
            outermost: FxHashSet::default(),
            uninterpreted: None,
        }
    }

    fn passage(&mut self) -> Limited<Passage> {
        self.passage_of(|own| own.outermost(own.source.formula))
    }

    /// The passage for the formula that `write` builds, with the declarations and definitions that it has needed.
    pub(super) fn passage_of(&mut self, write: impl FnOnce(&mut Self) -> Limited<Syntax>) -> Limited<Passage> {
        let Transcription { store, formula, constants, steps, .. } = *self.source;
        // The free variables take their names before any bound variable or abbreviation does.
        let bound = formula.bound_vars();
        for var in constants.iter().copied().chain(store.written_closure(formula.vars())) {
            if store.definition(var).is_none() && store.binders(var).is_empty() && !bound.contains(&var) {
                self.name(var);
            }
        }
        let formula = write(self)?;
        for step in steps {
            let value = match step {
                ReconstructionStep::Real(_, dividend, divisor) => {
                    Syntax::quotient(self.poly(dividend)?, self.poly(divisor)?)
                }
                ReconstructionStep::Bool(_, value) => self.outermost(value)?,
            };
            let name = Syntax::name(&self.name(step.var()));
            self.definitions.push((name, value));
        }
        let mut integers = std::mem::take(&mut self.integers);
        integers.sort_unstable();
        integers.dedup();
        let integers = integers.into_iter().map(|var| self.name(var)).collect();
        Ok(Passage { integers, formula, definitions: std::mem::take(&mut self.definitions) })
    }

    /// The word, with as many primes as make it differ from all other names.
    pub(super) fn new_name(&mut self, word: &str) -> Arc<str> {
        let mut name = word.to_string();
        while !self.naming.reserve(&name) {
            name.push('\'');
        }
        name.into()
    }

    pub(super) fn name(&mut self, var: Var) -> Arc<str> {
        self.naming.of(var, &self.store.symbols, self.store.definition(var).is_some())
    }

    /// Adds a `where` clause, and returns what stands for its value. The bound variables among `vars`, and those on which
    /// `vars` depend, become its parameters.
    fn define(&mut self, stem: &str, vars: &[Var], value: Syntax) -> Syntax {
        let is_used = |own: &Var| vars.iter().any(|&var| var == *own || self.store.binders(var).contains(own));
        let parameters: Vec<Var> = self.scope.iter().copied().filter(is_used).collect();
        let parameters: Vec<Syntax> = parameters.into_iter().map(|var| Syntax::name(&self.name(var))).collect();
        let name = self.naming.numbered(stem);
        let call = if parameters.is_empty() { Syntax::name(&name) } else { Syntax::call(&name, parameters) };
        self.definitions.push((call.clone(), value));
        call
    }
}

/// Formulas.
impl Transcriber<'_> {
    pub(super) fn outermost(&mut self, formula: &Formula) -> Limited<Syntax> {
        self.inner(formula, 0)
    }

    /// A formula that is no part of the graph of an earlier one, at this depth of brackets.
    fn inner(&mut self, formula: &Formula, depth: usize) -> Limited<Syntax> {
        if self.outermost.insert(formula.clone()) && formula.size() > MAX_WRITTEN_OUT {
            let (mut open, mut seen) = (vec![formula.clone()], FxHashSet::default());
            while let Some(next) = open.pop() {
                self.budget.check()?;
                match next.kind() {
                    _ if next.size() < LEAST_NAMED => {}
                    _ if !seen.insert(next.clone()) => drop(self.repeated.insert(next.clone())),
                    NodeKind::Join(mode, _) => open.extend(next.operands(*mode)),
                    _ => open.extend_from_slice(next.children()),
                }
            }
        }
        self.formula(formula, depth)
    }

    fn formula(&mut self, formula: &Formula, depth: usize) -> Limited<Syntax> {
        self.budget.check()?;
        if let Some(named) = self.subformulas.get(formula) {
            return Ok(named.clone());
        }
        if !self.repeated.contains(formula) && (depth < MAX_NESTING || formula.as_atom().is_some()) {
            return deeper(|| self.node(formula, depth));
        }
        let value = deeper(|| self.node(formula, 0))?;
        if matches!(value.kind, SyntaxKind::Name(_) | SyntaxKind::Not(_)) {
            return Ok(value);
        }
        let vars = if self.scope.is_empty() { vec![] } else { formula.vars() };
        let named = self.define("c", &vars, value);
        self.subformulas.insert(formula.clone(), named.clone());
        Ok(named)
    }

    fn node(&mut self, formula: &Formula, depth: usize) -> Limited<Syntax> {
        match formula.kind() {
            NodeKind::Const(value) => Ok(SyntaxKind::Truth(*value).into()),
            NodeKind::Atom(atom) => self.atom(atom),
            &NodeKind::Bool(var, holds) => match self.definition(var) {
                Some(Definition::Forall(vars, body)) => {
                    let (mode, body) = if holds { (Mode::All, body.clone()) } else { (Mode::Any, body.negated()) };
                    let sorts = vars.iter().map(|&var| self.store.sort(var).clone()).collect();
                    self.quantified(mode, vars, sorts, |own| own.inner(&body, depth + 1))
                }
                _ if holds => self.variable(var),
                _ => Ok(SyntaxKind::Not(Box::new(self.variable(var)?)).into()),
            },
            NodeKind::Join(mode, _) => {
                let mut parts = formula.operands(*mode);
                if self.source.is_from_notation && !self.is_total {
                    match mode {
                        Mode::All => self.definedness.drop_guards(&mut parts),
                        Mode::Any => self.definedness.drop_undefined(&mut parts),
                    }
                }
                Ok(Syntax::join(*mode, parts.iter().map(|part| self.formula(part, depth + 1)).collect::<Limited<_>>()?))
            }
            // These variables range over the reals, whatever they stand for outside the formula.
            NodeKind::Bind(mode, vars, body) => {
                let sorts = vars.iter().map(|var| if var.is_bool() { Sort::Bool } else { Sort::Real }).collect();
                self.quantified(*mode, vars, sorts, |own| own.formula(body, depth + 1))
            }
        }
    }

    fn quantified(
        &mut self,
        mode: Mode,
        vars: &[Var],
        sorts: Vec<Sort>,
        body: impl FnOnce(&mut Self) -> Limited<Syntax>,
    ) -> Limited<Syntax> {
        let variables = vars.iter().zip(sorts).map(|(&var, sort)| Binding { name: self.name(var), sort }).collect();
        self.scope.extend(vars);
        let body = body(self)?;
        self.scope.truncate(self.scope.len() - vars.len());
        let quantifier = if mode == Mode::All { Quantifier::Forall } else { Quantifier::Exists };
        Ok(SyntaxKind::Quantified(Box::new(Quantified { quantifier, variables, restriction: None, body })).into())
    }

    fn atom(&mut self, atom: &Atom) -> Limited<Syntax> {
        let whole = self.abbreviations.named.contains(&atom.poly).then(|| vec![(atom.poly.clone(), 1)]);
        if let Some(factors) = whole.or_else(|| self.abbreviations.factored.get(&atom.poly).cloned()) {
            let power = |(factor, power): (Prim, u32)| {
                Ok(Syntax::power(self.factor(&factor)?, Syntax::number(i64::from(power))))
            };
            let left = Syntax::product(factors.into_iter().map(power).collect::<Limited<_>>()?);
            return Ok(Syntax::relation(left, atom.signs, Syntax::number(0)));
        }
        if let Some(relation) = self.on_remainder(atom)? {
            return Ok(relation);
        }
        let (left, right) = atom.sides();
        Ok(Syntax::relation(self.poly(&left)?, atom.signs, self.poly(&right)?))
    }

    fn factor(&mut self, factor: &Prim) -> Limited<Syntax> {
        if let Some(named) = self.polys.get(factor) {
            return Ok(named.clone());
        }
        let mut syntax = self.poly(factor)?;
        if self.abbreviations.named.contains(factor) {
            syntax = self.define("p", factor.vars(), syntax);
            self.polys.insert(factor.clone(), syntax.clone());
        }
        Ok(syntax)
    }

    /// The atom with `mod(a, b)` for `a - b*div(a, b)`, if that is shorter. The core has no term for a remainder.
    fn on_remainder(&mut self, atom: &Atom) -> Limited<Option<Syntax>> {
        for &var in atom.poly.vars().iter().filter(|_| !self.is_total) {
            let Some(Definition::Call(Function::IntegerQuotient, arguments)) = self.definition(var) else { continue };
            let (dividend, divisor) = (&arguments[0], &arguments[1]);
            let [others, coefficient] = &atom.poly.coefficients_in(var)[..] else { continue };
            let (Some(own), Some(of_divisor)) = (coefficient.terms().first(), divisor.terms().first()) else {
                continue;
            };
            // The polynomial is `scale * mod(dividend, divisor) + rest`.
            let scale = -&(&own.1 / &of_divisor.1);
            let rest = others - &dividend.scaled(&scale);
            if divisor.scaled(&-&scale) == *coefficient && (rest.is_constant() || rest.size() < others.size()) {
                let remainder = Syntax::call("mod", vec![self.poly(dividend)?, self.poly(divisor)?]);
                let left = Syntax::multiple(&scale.abs(), vec![remainder]);
                let right = self.poly(&rest.scaled(&Rat::from(-scale.sign())))?;
                return Ok(Some(Syntax::relation(left, atom.signs.times(scale.sign()), right)));
            }
        }
        Ok(None)
    }
}

/// Terms.
impl<'a> Transcriber<'a> {
    /// The definition of a variable that is written as its term.
    fn definition(&self, var: Var) -> Option<&'a Definition> {
        self.store.definition(var).filter(|_| (self.source.is_term)(var) && !self.scope.contains(&var))
    }

    pub(super) fn poly(&mut self, poly: &Poly) -> Limited<Syntax> {
        let term = |var| Ok((var, self.variable(var)?));
        let terms: FxHashMap<Var, Syntax> = poly.vars().into_iter().map(term).collect::<Limited<_>>()?;
        Ok(Syntax::of_poly_with(poly, &|var| terms[&var].clone()))
    }

    /// The name of a variable, or the term that it stands for. A term that fills a line is named in a `where` clause.
    pub(super) fn variable(&mut self, var: Var) -> Limited<Syntax> {
        let Some(definition) = self.definition(var) else {
            let is_integer = *self.store.sort(var) == Sort::Int && self.store.definition(var).is_none();
            self.integers.extend((is_integer && !self.scope.contains(&var)).then_some(var));
            return Ok(Syntax::name(&self.name(var)));
        };
        if let Some(known) = self.terms.get(&var) {
            return Ok(known.clone());
        }
        self.budget.check()?;
        let mut term = deeper(|| self.defined(definition))?;
        let domain = self.store.domain(var);
        if self.is_total && domain.as_const() != Some(true) {
            term = SyntaxKind::If(Box::new([self.outermost(&domain)?, term, Syntax::number(0)])).into();
        }
        if term.to_string().len() >= WIDTH {
            term = self.define("t", &[var], term);
        }
        self.terms.insert(var, term.clone());
        Ok(term)
    }

    fn defined(&mut self, definition: &Definition) -> Limited<Syntax> {
        match definition {
            Definition::Term(term) => self.term(term),
            Definition::Algebraic(number) => Syntax::of_real(&number.value, self.budget),
            Definition::Call(function, arguments) => {
                let written = function.written(arguments).iter().map(|argument| self.poly(argument));
                Ok(Syntax::of_function(function, written.collect::<Limited<_>>()?))
            }
            Definition::Apply(symbol, arguments) => self.application(symbol, arguments),
            Definition::Forall(..) | Definition::Recursive(_) => Err(Stop::Incomplete),
        }
    }

    fn application(&mut self, symbol: &Symbol, arguments: &[Value]) -> Limited<Syntax> {
        let argument = |value: &Value| match value {
            Value::Real(term) => self.term(term),
            Value::Bool(formula) => self.outermost(formula),
        };
        let mut arguments: Vec<Syntax> = arguments.iter().map(argument).collect::<Limited<_>>()?;
        if symbol.is_undefined_remainder() {
            arguments.push(Syntax::number(0));
            return Ok(Syntax::call("mod", arguments));
        }
        self.uninterpreted.get_or_insert_with(|| symbol.name.clone());
        // A function of the script must not look like a built-in one.
        Ok(Syntax::call(&format!("{}{}", symbol.name, if is_built_in(&symbol.name) { "'" } else { "" }), arguments))
    }

    fn term(&mut self, term: &Term) -> Limited<Syntax> {
        match term {
            Term::Poly(poly) => self.poly(poly),
            Term::Ite(ite) => {
                Ok(SyntaxKind::If(Box::new([self.outermost(&ite.0)?, self.term(&ite.1)?, self.term(&ite.2)?])).into())
            }
        }
    }
}
