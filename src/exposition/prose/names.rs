//! Writes the polynomials and formulas of a proof in the user's names, and in the user's form where there is one.
//!
//! Three kinds of variable never appear. The copy that breaks a symmetry has the name of its original, as is usual after
//! "without loss of generality". The variable that homogenises a system is replaced by its value, 1. A new variable
//! `u = 1 - y - z` is written as `x` if the script asserts `x + y + z = 1`.

use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Budget, Limited, deeper};
use crate::formula::{
    Atom, Definition, Formula, Function, Mode, NodeKind, Prim, Signs, Substitution, Term, TermStore, Value,
};
use crate::notation::{Binding, Quantified, Quantifier, Syntax, SyntaxKind, name_for};
use crate::proof::{Rule, Step};
use crate::smtlib::Premises;
use rustc_hash::{FxHashMap, FxHashSet};

/// The names for new variables, in the order in which they are given out.
const LETTERS: [&str; 8] = ["u", "v", "w", "s", "t", "p", "q", "r"];
/// An atom with at most this many terms is written with terms on both sides, as `x + 1 < y`.
pub const TWO_SIDED: usize = 4;
/// A defined variable is written out if that takes at most this many variables, counted through all definitions.
const MAX_EXPANSION: usize = 200;

/// A relation as the user wrote it. `left - right` is `scale` times the primitive polynomial under which it is kept.
#[derive(Clone)]
pub struct WrittenSides {
    pub left: Syntax,
    pub right: Syntax,
    pub scale: Rat,
}

#[derive(Clone)]
pub struct Names<'a> {
    pub store: &'a TermStore,
    /// Replaces the variables that never appear.
    hidden: Substitution,
    /// The value of each variable that the proof defines, in variables that appear.
    pub definitions: FxHashMap<Var, Poly>,
    /// The names of the constants and witnesses, and of the new variables that are in scope.
    pub given: FxHashMap<Var, String>,
    /// The names of the variables that the claim introduces, which no other variable may get.
    reserved: Vec<String>,
    pub written: FxHashMap<Prim, WrittenSides>,
    /// The terms that the user has written for defined variables.
    pub spelled: FxHashMap<Var, Syntax>,
    budget: &'a Budget,
}

pub fn is_zero(term: &Syntax) -> bool {
    matches!(&term.kind, SyntaxKind::Number(value) if value.is_zero())
}

/// The variables that a step chooses for those of an existential quantifier.
pub fn witnesses(step: &Step) -> Vec<Var> {
    let Rule::Witness(_, values) = &step.rule else { return vec![] };
    values.iter().filter_map(|(_, value)| value.as_var()).collect()
}

/// A constant of the script that an assertion equates with the polynomial.
fn constant_with_value(value: &Poly, premises: &Premises) -> Option<Var> {
    let asserted = premises.steps.iter().filter(|step| matches!(step.rule, Rule::Assertion));
    asserted.flat_map(|step| &step.clause).flat_map(Formula::conjuncts).find_map(|formula| {
        let vars = formula.as_atom().filter(|atom| atom.signs == Signs::EQ && atom.poly.degree() == 1)?.poly.vars();
        let is_it =
            |var: &Var| value.degree_in(*var) == 0 && Formula::sign(&Poly::var(*var) - value, Signs::EQ) == formula;
        vars.iter().copied().find(is_it).filter(|var| premises.constants.contains(var))
    })
}

impl<'a> Names<'a> {
    pub fn new(steps: &[Step], premises: &'a Premises, budget: &'a Budget) -> Limited<Names<'a>> {
        let store = &premises.store;
        let given = premises.constants.iter().map(|&var| (var, name_for(&store.symbols.name(var)))).collect();
        let (hidden, definitions, reserved, written, spelled) = Default::default();
        let mut names = Names { store, hidden, definitions, given, reserved, written, spelled, budget };
        let symmetries =
            steps.iter().filter_map(|step| if let Rule::Symmetry(own) = &step.rule { Some(own) } else { None });
        let moved: FxHashSet<Var> = symmetries.clone().flat_map(|own| &own.rows).map(|row| row.0).collect();
        let copies: FxHashSet<Var> = symmetries.clone().flat_map(|own| &own.rows).map(|row| row.1).collect();
        let kept: FxHashSet<Var> = symmetries.flat_map(|own| own.formula.vars()).collect();
        // The value of each defined variable that later definitions need not mention. A variable in the formula of a
        // symmetry is not among them, since the names in its definition may stand for copies from then on.
        let mut expansions: FxHashMap<Var, Poly> = FxHashMap::default();
        for step in steps {
            match &step.rule {
                Rule::Definition(var, value) if value.is_constant() && !moved.contains(var) => {
                    names.hidden.reals.insert(*var, value.clone());
                }
                Rule::Definition(var, value) => {
                    let value = value.substitute(|own| expansions.get(&own))?;
                    let shown = names.shown(&value)?;
                    let has_copy = value.vars().iter().any(|own| copies.contains(own));
                    if let Some(constant) = constant_with_value(&shown, premises).filter(|_| !has_copy) {
                        names.hidden.reals.insert(*var, Poly::var(constant));
                        continue;
                    }
                    names.definitions.insert(*var, shown);
                    expansions.extend((!kept.contains(var)).then_some((*var, value)));
                }
                Rule::Symmetry(symmetry) => {
                    for (var, copy, _) in &symmetry.rows {
                        names.hidden.reals.insert(*copy, names.shown(&Poly::var(*var))?);
                    }
                }
                _ => {}
            }
        }
        Ok(names)
    }

    /// Names the witnesses of the steps. Those that are variables of the claim come first, and so keep their names.
    pub fn name_witnesses(&mut self, steps: &[Step], of_claim: &[Var], variables: &[Binding]) {
        of_claim.iter().for_each(|&var| self.give(var));
        self.reserved = variables.iter().map(|own| own.name.to_string()).collect();
        steps.iter().flat_map(witnesses).filter(|var| !of_claim.contains(var)).for_each(|var| self.give(var));
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.given.values().chain(&self.reserved).any(|given| given == name)
    }

    /// Gives a variable its own name, with primes if that is taken.
    fn give(&mut self, var: Var) {
        let mut name = name_for(&self.store.symbols.name(var));
        while self.is_taken(&name) {
            name.push('\'');
        }
        self.given.insert(var, name);
    }

    /// A name that nothing in scope has. It is `wanted` if that is free.
    pub fn unused(&self, wanted: &str) -> String {
        let numbered = (1..).map(|number| format!("{}{number}", LETTERS[0]));
        let mut candidates = [wanted].into_iter().chain(LETTERS).map(String::from).chain(numbered);
        candidates.find(|name| !self.is_taken(name)).unwrap_or_default()
    }

    /// Names the variables that the proof defines among these, if they have no name yet, and returns their definitions.
    pub fn introduce(&mut self, vars: &[Var]) -> Vec<Syntax> {
        let mut equations = vec![];
        for &var in vars {
            let Some(value) = self.definitions.get(&var).filter(|_| !self.given.contains_key(&var)).cloned() else {
                continue;
            };
            equations.extend(deeper(|| self.introduce(&value.vars())));
            self.given.insert(var, self.unused(LETTERS[0]));
            equations.push(Syntax::relation(self.var(var), Signs::EQ, self.poly(&value)));
        }
        equations
    }

    /// The polynomial in the variables that appear. The methods that write something expect this form.
    pub fn shown(&self, poly: &Poly) -> Limited<Poly> {
        poly.substitute(|var| self.hidden.reals.get(&var))
    }

    pub fn shown_formula(&self, formula: &Formula) -> Limited<Formula> {
        self.hidden.apply(formula, self.budget)
    }

    /// The dividend and the divisor, if the variable stands for a quotient.
    pub fn quotient(&self, var: Var) -> Option<(&'a Poly, &'a Poly)> {
        self.store.definition(var)?.as_quotient()
    }

    /// Whether the variable stands for a quotient, a root or another power.
    pub fn is_algebraic(&self, var: Var) -> bool {
        matches!(self.store.definition(var), Some(Definition::Call(Function::Quotient | Function::Power(_), _)))
    }

    /// Whether writing out the definition of a variable stays within `left` variables.
    fn fits(&self, var: Var, left: &mut usize) -> bool {
        *left = left.saturating_sub(1);
        *left > 0 && self.store.mentioned(var).iter().all(|&inner| self.fits(inner, left))
    }

    fn term(&self, term: &Term) -> Syntax {
        match term {
            Term::Poly(poly) => self.poly(poly),
            Term::Ite(ite) => self.as_function(ite).unwrap_or_else(|| {
                SyntaxKind::If(Box::new([self.formula(&ite.0), self.term(&ite.1), self.term(&ite.2)])).into()
            }),
        }
    }

    /// An `ite` as the absolute value, the minimum or the maximum that it is.
    fn as_function(&self, (test, then, otherwise): &(Formula, Term, Term)) -> Option<Syntax> {
        let (Term::Poly(then), Term::Poly(otherwise)) = (then, otherwise) else { return None };
        let is_test = |all: [Signs; 2]| all.into_iter().any(|signs| Formula::sign(then - otherwise, signs) == *test);
        let is_maximum = is_test([Signs::GT, Signs::GE]);
        if is_maximum && *then == -otherwise {
            let argument = if then.terms().first()?.1.sign() > 0 { then } else { otherwise };
            return Some(Syntax::call("abs", vec![self.poly(argument)]));
        }
        let name = if is_maximum { "max" } else { is_test([Signs::LT, Signs::LE]).then_some("min")? };
        Some(Syntax::call(name, vec![self.poly(then), self.poly(otherwise)]))
    }

    pub fn var(&self, var: Var) -> Syntax {
        if let Some(name) = self.given.get(&var) {
            return Syntax::name(name);
        }
        if let Some(term) = self.spelled.get(&var) {
            return term.clone();
        }
        match (self.store.definition(var), self.quotient(var)) {
            (Some(_), _) if !self.fits(var, &mut { MAX_EXPANSION }) => Syntax::name(&format!("term{}", var.index())),
            (_, Some((dividend, divisor))) => {
                SyntaxKind::Quotient(Box::new([self.poly(dividend), self.poly(divisor)])).into()
            }
            (Some(Definition::Term(term)), _) => self.term(term),
            (Some(Definition::Call(function, arguments)), _) => {
                Syntax::of_function(function, function.written(arguments).iter().map(|own| self.poly(own)).collect())
            }
            (Some(Definition::Apply(symbol, arguments)), _) => {
                Syntax::call(&symbol.name, arguments.iter().map(|own| self.value(own)).collect())
            }
            (Some(Definition::Forall(vars, body)), _) => self.quantified(vec![var], Mode::All, vars, body),
            (Some(Definition::Algebraic(number)), _) => {
                Syntax::of_real(&number.value, &Budget::unlimited()).unwrap_or_else(|_| Syntax::name("number"))
            }
            _ => Syntax::name(&name_for(&self.store.symbols.name(var))),
        }
    }

    pub fn value(&self, value: &Value) -> Syntax {
        match value {
            Value::Real(term) => self.term(term),
            Value::Bool(formula) => self.formula(formula),
        }
    }

    /// The expanded polynomial. A short one starts with a positive term if it has one, as in `b - a`.
    pub fn poly(&self, poly: &Poly) -> Syntax {
        let mut terms = poly.terms().to_vec();
        if terms.len() <= TWO_SIDED && terms.first().is_some_and(|first| first.1.sign() < 0) {
            terms.sort_by_key(|term| term.1.sign() < 0);
        }
        let term = |(mono, coefficient)| Syntax::of_poly_with(&Poly::term(mono, coefficient), &|var| self.var(var));
        Syntax::sum(terms.into_iter().map(term).collect())
    }

    /// The polynomial as the difference of the sides of a relation if it has been written so, and otherwise expanded.
    pub fn difference(&self, poly: &Poly) -> Syntax {
        if poly.is_constant() {
            return self.poly(poly);
        }
        let primitive = Prim::new(poly.clone()).0;
        let scale = &poly.terms()[0].1 / &primitive.terms()[0].1;
        let [first, second] = match self.written.get(&primitive) {
            Some(sides) if sides.scale == scale => [&sides.left, &sides.right],
            Some(sides) if sides.scale == -&scale => [&sides.right, &sides.left],
            _ => return self.poly(poly),
        };
        let mut terms = match &first.kind {
            SyntaxKind::Sum(terms) => terms.clone(),
            _ if is_zero(first) => vec![],
            _ => vec![first.clone()],
        };
        terms.extend((!is_zero(second)).then(|| Syntax::negative(second.clone())));
        Syntax::sum(terms)
    }

    /// The name that the proof has given to a multiple of this polynomial, and the sign of the factor.
    pub fn label(&self, poly: &Prim) -> Option<(Syntax, i32)> {
        let WrittenSides { left, right, scale } = self.written.get(poly)?;
        (matches!(left.kind, SyntaxKind::Name(_)) && is_zero(right)).then(|| (left.clone(), scale.sign()))
    }

    pub fn atom(&self, atom: &Atom) -> Syntax {
        if let Some(WrittenSides { left, right, scale }) = self.written.get(&atom.poly) {
            return Syntax::relation(left.clone(), atom.signs.times(scale.sign()), right.clone());
        }
        let (left, right) = match atom.poly.size() <= TWO_SIDED {
            true => atom.sides(),
            false => (atom.poly.poly().clone(), Poly::zero()),
        };
        Syntax::relation(self.poly(&left), atom.signs, self.poly(&right))
    }

    fn quantified(&self, free: Vec<Var>, mode: Mode, vars: &[Var], body: &Formula) -> Syntax {
        // A bound variable needs only to differ from the variables that are free in the formula.
        let mut inner = self.clone();
        let free = self.store.closure(free);
        inner.reserved.clear();
        inner.given.retain(|var, _| free.contains(var));
        vars.iter().for_each(|&var| inner.give(var));
        let binding =
            |var: &Var| Binding { name: inner.given[var].as_str().into(), sort: self.store.sort(*var).clone() };
        let quantifier = if mode == Mode::All { Quantifier::Forall } else { Quantifier::Exists };
        let variables = vars.iter().map(binding).collect();
        SyntaxKind::Quantified(Box::new(Quantified {
            quantifier,
            variables,
            restriction: None,
            body: inner.formula(body),
        }))
        .into()
    }

    pub fn formula(&self, formula: &Formula) -> Syntax {
        deeper(|| match formula.kind() {
            NodeKind::Const(value) => SyntaxKind::Truth(*value).into(),
            NodeKind::Bool(var, true) => self.var(*var),
            NodeKind::Bool(var, false) => SyntaxKind::Not(Box::new(self.var(*var))).into(),
            NodeKind::Atom(atom) => self.atom(atom),
            NodeKind::Join(mode, parts) => Syntax::join(*mode, parts.iter().map(|part| self.formula(part)).collect()),
            NodeKind::Bind(mode, vars, body) => self.quantified(formula.vars(), *mode, vars, body),
        })
    }
}
