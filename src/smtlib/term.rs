//! The values of terms, and helper variables for the real terms that are not small polynomials.
//!
//! A helper is a function of older variables, and its constraint has a solution whatever their values are. So the
//! constraint can stand beside the assertions, or around an atom if it depends on a bound variable.

use crate::algebra::{Poly, Rat, Var};
use crate::budget::{Limited, Stop};
use crate::formula::{Formula, Mode, Signs, Symbols};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The most branches of `ite` that are carried through arithmetic before a helper stands for them.
const MAX_BRANCHES: usize = 16;
/// The most divisions by variables in one problem. Each pair needs a clause.
const MAX_QUOTIENTS: usize = 300;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Poly(Poly),
    Ite(Arc<(Formula, Term, Term)>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(Formula),
    Real(Term),
}

impl Value {
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Value::Bool(formula) => formula.vars(),
            Value::Real(term) => term.vars(),
        }
    }

    pub fn of(var: Var) -> Value {
        if var.is_bool() { Value::Bool(Formula::literal(var, true)) } else { Value::Real(Term::Poly(Poly::var(var))) }
    }
}

impl Term {
    fn branches(&self) -> usize {
        match self {
            Term::Poly(_) => 1,
            Term::Ite(ite) => ite.1.branches() + ite.2.branches(),
        }
    }

    fn choose(condition: &Formula, then: Term, otherwise: Term) -> Term {
        match condition.as_const() {
            Some(false) => otherwise,
            None if then != otherwise => Term::Ite(Arc::new((condition.clone(), then, otherwise))),
            _ => then,
        }
    }

    fn map(&self, image: &mut dyn FnMut(&Poly) -> Limited<Term>) -> Limited<Term> {
        match self {
            Term::Poly(poly) => image(poly),
            Term::Ite(ite) => Ok(Term::choose(&ite.0, ite.1.map(image)?, ite.2.map(image)?)),
        }
    }

    fn test(&self, test: &dyn Fn(&Poly) -> Formula) -> Formula {
        match self {
            Term::Poly(poly) => test(poly),
            Term::Ite(ite) => ite.0.ite(&ite.1.test(test), &ite.2.test(test)),
        }
    }

    pub fn vars(&self) -> Vec<Var> {
        match self {
            Term::Poly(poly) => poly.vars(),
            Term::Ite(ite) => [ite.0.vars(), ite.1.vars(), ite.2.vars()].concat(),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Definition {
    Term(Term),
    /// Division is total. Where the divisor is zero the value is free, but a function of the dividend.
    Quotient(Poly, Poly),
}

impl Definition {
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Definition::Term(term) => term.vars(),
            Definition::Quotient(a, b) => [a.vars(), b.vars()].concat(),
        }
    }
}

#[derive(Clone, Default)]
pub struct Helpers {
    pub symbols: Symbols,
    /// If set, gets each atom as it is built, before a junction can merge it away.
    pub written: Option<Vec<Formula>>,
    defined: FxHashMap<Var, (Definition, Formula)>,
    known: FxHashMap<Definition, Var>,
    /// Bound variables, parameters, and the helpers that depend on them.
    local: FxHashSet<Var>,
}

impl Helpers {
    pub fn bound_variable(&mut self, name: &str, is_bool: bool) -> Var {
        let var = self.symbols.fresh(name, is_bool);
        self.local.insert(var);
        var
    }

    pub fn is_local(&self, vars: impl FnOnce() -> Vec<Var>) -> bool {
        !self.local.is_empty() && vars().iter().any(|var| self.local.contains(var))
    }

    pub fn definition(&self, var: Var) -> Option<&Definition> {
        self.defined.get(&var).map(|(definition, _)| definition)
    }

    fn helper(&mut self, definition: Definition) -> Limited<Poly> {
        if let Some(&var) = self.known.get(&definition) {
            return Ok(Poly::var(var));
        }
        let is_local = self.is_local(|| definition.vars());
        let var =
            self.symbols.fresh(if matches!(definition, Definition::Term(_)) { "term" } else { "quotient" }, false);
        let own = Poly::var(var);
        let constraint = match &definition {
            Definition::Term(term) => term.test(&|value| self.atom(&own - value, Signs::EQ)),
            Definition::Quotient(a, b) => {
                let exact = self.atom(&own.checked_mul(b)? - a, Signs::EQ);
                let at_zero = match is_local {
                    false => true.into(),
                    // The value at zero would be an unknown function of a bound variable.
                    true if self.is_local(|| a.vars()) => return Err(Stop::Incomplete),
                    true => {
                        Formula::sign(&own - &self.helper(Definition::Quotient(a.clone(), Poly::zero()))?, Signs::EQ)
                    }
                };
                self.atom(b.clone(), Signs::EQ).ite(&at_zero, &exact)
            }
        };
        if is_local {
            self.local.insert(var);
        }
        self.known.insert(definition.clone(), var);
        self.defined.insert(var, (definition, constraint));
        Ok(own)
    }

    /// The newest helper is bound outermost, since its constraint may bind the older ones itself.
    fn atom(&self, poly: Poly, signs: Signs) -> Formula {
        let vars = if self.defined.is_empty() { vec![] } else { poly.vars() };
        let local = vars.into_iter().filter(|var| self.local.contains(var));
        local.fold(Formula::sign(poly, signs), |inner, var| match self.defined.get(&var) {
            Some((_, constraint)) => Formula::bind(Mode::Any, vec![var], constraint.and(&inner)),
            None => inner,
        })
    }

    /// The same value with at most so many branches.
    fn narrowed(&mut self, term: Term, branches: usize) -> Limited<Term> {
        Ok(if term.branches() > branches { Term::Poly(self.helper(Definition::Term(term))?) } else { term })
    }

    pub fn ite(&mut self, condition: &Formula, then: Term, otherwise: Term) -> Limited<Term> {
        self.narrowed(Term::choose(condition, then, otherwise), MAX_BRANCHES)
    }

    fn combine(&mut self, a: Term, b: Term, op: fn(&mut Helpers, &Poly, &Poly) -> Limited<Poly>) -> Limited<Term> {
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
        self.combine(a, b, |helpers, p, q| {
            p.checked_mul(q).or_else(|_| {
                let [p, q] = [p, q].map(|factor| helpers.helper(Definition::Term(Term::Poly(factor.clone()))));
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
        self.combine(a, b, |helpers, p, q| match q.as_constant().filter(|divisor| !divisor.is_zero()) {
            Some(divisor) if p.bits() + divisor.bits() <= crate::algebra::MAX_BITS => {
                Ok(p.scaled(&Rat::recip(&divisor)))
            }
            _ => helpers.helper(Definition::Quotient(p.clone(), q.clone())),
        })
    }

    pub fn compare(&mut self, a: &Term, b: &Term, signs: Signs) -> Limited<Formula> {
        if let (Term::Poly(p), Term::Poly(q)) = (a, b) {
            let atom = self.atom(p - q, signs);
            self.written.iter_mut().for_each(|written| written.push(atom.clone()));
            return Ok(atom);
        }
        let difference = self.combine(a.clone(), b.clone(), |_, p, q| Ok(p - q))?;
        Ok(difference.test(&|poly| self.atom(poly.clone(), signs)))
    }

    /// The helpers that these variables are or depend on, oldest first.
    pub fn behind(&self, vars: impl FnOnce() -> Vec<Var>) -> Vec<Var> {
        let (mut found, mut stack) = (FxHashSet::default(), if self.defined.is_empty() { vec![] } else { vars() });
        while let Some(var) = stack.pop() {
            if let Some(definition) = self.definition(var).filter(|_| found.insert(var)) {
                stack.extend(definition.vars());
            }
        }
        let mut found: Vec<Var> = found.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// The formula with the constraints of its free helpers: satisfiable exactly when the terms as written are.
    pub fn constrained(&self, formula: &Formula) -> Limited<Formula> {
        let (mut parts, mut quotients) = (vec![formula.clone()], Vec::<(Var, &Poly, &Poly)>::new());
        for var in self.behind(|| formula.vars()) {
            let (definition, constraint) = &self.defined[&var];
            parts.push(constraint.clone());
            let Definition::Quotient(a, b) = definition else { continue };
            if quotients.len() == MAX_QUOTIENTS {
                return Err(Stop::TooLarge);
            }
            for &(other, c, d) in &quotients {
                let apart = [b.clone(), d.clone(), a - c].map(|poly| Formula::sign(poly, Signs::NE));
                parts.push(Formula::any(apart).or(&Formula::sign(&Poly::var(var) - &Poly::var(other), Signs::EQ)));
            }
            quotients.push((var, a, b));
        }
        Ok(Formula::all(parts))
    }
}
