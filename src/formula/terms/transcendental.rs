//! The transcendental functions by their names, and their expansions in the elementary functions.

use super::functions::{Derived, Elementary, Function, Power};
use super::store::TermStore;
use super::term::{Definition, Term};
use crate::algebra::{Poly, Rat, Var};
use crate::budget::Limited;
use crate::formula::{Formula, Signs};

#[derive(Clone, Copy)]
enum Meaning {
    Plain(Elementary),
    Euler,
    Tan,
    Cot,
    Sec,
    Csc,
    Acos,
    Acot,
    Asec,
    Acsc,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Pow,
}

/// Each function with its number of arguments, and its names in z3, cvc5 and dReal.
const FUNCTIONS: [(Meaning, usize, &[&str]); 24] = [
    (Meaning::Plain(Elementary::Pi), 0, &["pi", "real.pi"]),
    (Meaning::Euler, 0, &["euler"]),
    (Meaning::Plain(Elementary::Exp), 1, &["exp"]),
    (Meaning::Plain(Elementary::Log), 1, &["log", "ln"]),
    (Meaning::Plain(Elementary::Sin), 1, &["sin"]),
    (Meaning::Plain(Elementary::Cos), 1, &["cos"]),
    (Meaning::Plain(Elementary::Atan), 1, &["atan", "arctan"]),
    (Meaning::Plain(Elementary::Asin), 1, &["asin", "arcsin"]),
    (Meaning::Tan, 1, &["tan"]),
    (Meaning::Cot, 1, &["cot"]),
    (Meaning::Sec, 1, &["sec"]),
    (Meaning::Csc, 1, &["csc"]),
    (Meaning::Acos, 1, &["acos", "arccos"]),
    (Meaning::Acot, 1, &["arccot"]),
    (Meaning::Asec, 1, &["arcsec"]),
    (Meaning::Acsc, 1, &["arccsc"]),
    (Meaning::Atan2, 2, &["atan2", "arctan2"]),
    (Meaning::Sinh, 1, &["sinh"]),
    (Meaning::Cosh, 1, &["cosh"]),
    (Meaning::Tanh, 1, &["tanh"]),
    (Meaning::Asinh, 1, &["asinh", "arcsinh"]),
    (Meaning::Acosh, 1, &["acosh", "arccosh"]),
    (Meaning::Atanh, 1, &["atanh", "arctanh"]),
    (Meaning::Pow, 2, &["^", "pow"]),
];

/// A transcendental function under one of its names.
#[derive(Clone, Copy)]
pub struct Transcendental {
    name: &'static str,
    meaning: Meaning,
    pub arity: usize,
}

impl Transcendental {
    pub fn all() -> impl Iterator<Item = Transcendental> {
        FUNCTIONS
            .iter()
            .flat_map(|&(meaning, arity, names)| names.iter().map(move |name| Transcendental { name, meaning, arity }))
    }

    pub fn named(name: &str) -> Option<Transcendental> {
        Transcendental::all().find(|function| function.name == name)
    }

    pub fn name(self) -> &'static str {
        self.name
    }
}

/// The value of a term, and the polynomial and signs that say where it is defined.
struct Expansion {
    value: Poly,
    domain: (Poly, Signs),
}

fn total(value: Poly) -> Expansion {
    Expansion { value, domain: (Poly::zero(), Signs::ANY) }
}

fn partial(value: Poly, poly: Poly, signs: Signs) -> Expansion {
    Expansion { value, domain: (poly, signs) }
}

fn half(poly: &Poly) -> Poly {
    poly.scaled(&Rat::ratio(1, 2))
}

impl TermStore {
    /// Whether the variable is an application of a transcendental function, or π.
    pub fn is_transcendental(&self, var: Var) -> bool {
        matches!(self.definition(var), Some(Definition::Call(function, _)) if !function.is_algebraic())
    }

    /// Like [`TermStore::closure`], but only with the terms that are written. That leaves out the expansion of a
    /// derived function, such as `sin x` and `cos x` for `tan x`.
    pub fn written_closure(&self, mut stack: Vec<Var>) -> Vec<Var> {
        let mut found = std::collections::BTreeSet::new();
        while let Some(var) = stack.pop() {
            match found.insert(var).then(|| self.definition(var)).flatten() {
                Some(Definition::Call(function, arguments)) => {
                    stack.extend(function.written(arguments).iter().flat_map(Poly::vars))
                }
                other => stack.extend(other.into_iter().flat_map(Definition::vars)),
            }
        }
        found.into_iter().collect()
    }

    pub fn elementary(&mut self, function: Elementary, argument: &Poly) -> Limited<Poly> {
        debug_assert!(function != Elementary::Pi);
        self.call(&Function::Elementary(function), vec![argument.clone()])
    }

    pub fn pi(&mut self) -> Limited<Poly> {
        self.call(&Function::Elementary(Elementary::Pi), vec![])
    }

    /// A transcendental function at as many terms as it has arguments.
    pub fn transcendental(&mut self, function: Transcendental, arguments: Vec<Term>) -> Limited<Term> {
        debug_assert_eq!(arguments.len(), function.arity);
        match &arguments[..] {
            [only] => only.map(&mut |poly| self.spelt(function, vec![poly.clone()]).map(Term::Poly)),
            _ => {
                let flat = arguments.into_iter().map(|argument| self.as_poly(argument)).collect::<Limited<_>>()?;
                self.spelt(function, flat).map(Term::Poly)
            }
        }
    }

    fn as_poly(&mut self, term: Term) -> Limited<Poly> {
        match term {
            Term::Poly(poly) => Ok(poly),
            ite => self.defined_poly(Definition::Term(ite)),
        }
    }

    fn spelt(&mut self, function: Transcendental, mut arguments: Vec<Poly>) -> Limited<Poly> {
        if let Meaning::Plain(own) = function.meaning
            && Function::Elementary(own).operator().0 == function.name
        {
            return self.call(&Function::Elementary(own), arguments);
        }
        let Expansion { value, domain: (poly, domain) } = self.expansion(function.meaning, &arguments)?;
        arguments.extend([poly, value]);
        self.call(&Function::Derived(Derived { name: function.name, domain }), arguments)
    }

    fn over(&mut self, dividend: &Poly, divisor: &Poly) -> Limited<Poly> {
        self.call(&Function::Quotient, vec![dividend.clone(), divisor.clone()])
    }

    fn square_root(&mut self, radicand: Poly) -> Limited<Poly> {
        self.call(&Function::Power(Power { exponent: Rat::ratio(1, 2), is_sqrt: false }), vec![radicand])
    }

    fn either(&mut self, condition: &Formula, then: Poly, otherwise: Poly) -> Limited<Poly> {
        self.as_poly(Term::choose(condition, Term::Poly(then), Term::Poly(otherwise)))
    }

    /// `π/2` minus the value.
    fn complement(&mut self, meaning: Meaning, arguments: &[Poly]) -> Limited<Expansion> {
        let Expansion { value, domain } = self.expansion(meaning, arguments)?;
        Ok(Expansion { value: &half(&self.pi()?) - &value, domain })
    }

    fn expansion(&mut self, meaning: Meaning, arguments: &[Poly]) -> Limited<Expansion> {
        use Elementary::{Asin, Atan, Cos, Exp, Log, Sin};
        let one = &Poly::constant(1);
        let x = arguments.first().unwrap_or(one);
        Ok(match meaning {
            Meaning::Plain(own) => {
                let function = Function::Elementary(own);
                Expansion { value: self.call(&function, arguments.to_vec())?, domain: function.domain(arguments) }
            }
            Meaning::Euler => total(self.elementary(Exp, one)?),
            Meaning::Tan | Meaning::Cot | Meaning::Sec | Meaning::Csc => {
                let (dividend, divisor) = match meaning {
                    Meaning::Tan => (self.elementary(Sin, x)?, self.elementary(Cos, x)?),
                    Meaning::Cot => (self.elementary(Cos, x)?, self.elementary(Sin, x)?),
                    Meaning::Sec => (one.clone(), self.elementary(Cos, x)?),
                    _ => (one.clone(), self.elementary(Sin, x)?),
                };
                partial(self.over(&dividend, &divisor)?, divisor, Signs::NE)
            }
            Meaning::Acos => self.complement(Meaning::Plain(Asin), arguments)?,
            // As in cvc5, the values lie between 0 and π.
            Meaning::Acot => self.complement(Meaning::Plain(Atan), arguments)?,
            Meaning::Asec => self.complement(Meaning::Acsc, arguments)?,
            Meaning::Acsc => {
                let reciprocal = self.over(one, x)?;
                partial(self.elementary(Asin, &reciprocal)?, &x.checked_pow(2)? - one, Signs::GE)
            }
            Meaning::Atan2 => self.polar_angle(&arguments[1], &arguments[0])?,
            Meaning::Sinh => total(half(&(&self.elementary(Exp, x)? - &self.elementary(Exp, &-x)?))),
            Meaning::Cosh => total(half(&(&self.elementary(Exp, x)? + &self.elementary(Exp, &-x)?))),
            // In this form `x` occurs once, so interval arithmetic gives the exact range.
            Meaning::Tanh => {
                let divisor = &self.elementary(Exp, &(x + x))? + one;
                total(one - &self.over(&Poly::constant(2), &divisor)?)
            }
            Meaning::Asinh => {
                let sum = x + &self.square_root(&x.checked_pow(2)? + one)?;
                total(self.elementary(Log, &sum)?)
            }
            Meaning::Acosh => {
                let sum = x + &self.square_root(&x.checked_pow(2)? - one)?;
                partial(self.elementary(Log, &sum)?, x - one, Signs::GE)
            }
            Meaning::Atanh => {
                let difference = &self.elementary(Log, &(one + x))? - &self.elementary(Log, &(one - x))?;
                partial(half(&difference), one - &x.checked_pow(2)?, Signs::GT)
            }
            Meaning::Pow => self.real_power(x, &arguments[1])?,
        })
    }

    /// The angle of the point `(x, y)` in `(−π, π]`. Off the negative axis it is `2·atan(y / (√(x² + y²) + x))`.
    fn polar_angle(&mut self, x: &Poly, y: &Poly) -> Limited<Expansion> {
        let norm = &x.checked_pow(2)? + &y.checked_pow(2)?;
        let divisor = &self.square_root(norm.clone())? + x;
        let slope = self.over(y, &divisor)?;
        let angle = self.elementary(Elementary::Atan, &slope)?.scaled(&Rat::from(2));
        let is_on_axis = Formula::sign(y.clone(), Signs::EQ).and(&Formula::sign(x.clone(), Signs::LT));
        let pi = self.pi()?;
        Ok(partial(self.either(&is_on_axis, pi, angle)?, norm, Signs::NE))
    }

    /// `exp(y·log x)` for a positive base, and 0 for the base 0 and a positive exponent.
    fn real_power(&mut self, x: &Poly, y: &Poly) -> Limited<Expansion> {
        let exponent = self.elementary(Elementary::Log, x)?.checked_mul(y)?;
        let power = self.elementary(Elementary::Exp, &exponent)?;
        let is_zero = Formula::sign(x.clone(), Signs::EQ);
        let value = self.either(&is_zero, Poly::zero(), power)?;
        Ok(partial(value, self.either(&is_zero, y.clone(), x.clone())?, Signs::GT))
    }
}
