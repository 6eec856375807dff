//! The normal form of terms in the rule `boxes`, with the conditions under which a term is defined.
//!
//! The checker computes the same polynomials, and looks up the claims about them. So this form applies exactly the laws
//! that `docs/certificates.md` lists, which are fewer than those of [`Calculus`](crate::analysis::Calculus).

use crate::algebra::{Int, Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop, deeper};
use crate::formula::{Definition, Derived, Elementary, Function, Power, Signs, TermStore};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// Constant terms in normal form for some inputs.
pub type Fixed = BTreeMap<Var, Poly>;

/// Where all conditions hold, the term equals `poly`.
#[derive(Default)]
pub struct Normal {
    pub poly: Poly,
    pub conditions: Vec<(Poly, Signs)>,
    pub inputs: BTreeSet<Var>,
}

/// What a variable in normal form applies to its argument.
#[derive(Clone, Copy, PartialEq)]
pub enum Head {
    Reciprocal,
    Root(u32),
    /// Any elementary function but `asin`.
    Elementary(Elementary),
}

pub struct Normaliser<'a> {
    store: &'a mut TermStore,
    /// The branch that each `ite` takes.
    branches: FxHashMap<Var, Poly>,
    normals: FxHashMap<(Poly, Fixed), Rc<Normal>>,
    derivatives: FxHashMap<(Poly, Var), Rc<Poly>>,
    /// The conditions of the terms that have been built for the current normal form.
    conditions: Vec<(Poly, Signs)>,
}

fn one() -> Poly {
    Poly::constant(1)
}

fn small(number: &Int) -> Limited<u32> {
    number.abs().small().and_then(|number| u32::try_from(number).ok()).ok_or(Stop::TooLarge)
}

impl<'a> Normaliser<'a> {
    pub fn new(store: &'a mut TermStore, branches: FxHashMap<Var, Poly>) -> Normaliser<'a> {
        Normaliser { store, branches, normals: Default::default(), derivatives: Default::default(), conditions: vec![] }
    }

    /// The function and the argument of a variable in normal form, or `None` for an input. π has no argument.
    pub fn head(&self, var: Var) -> Option<(Head, Option<&Poly>)> {
        let Definition::Call(function, arguments) = self.store.definition(var)? else { return None };
        let head = match function {
            Function::Quotient => Head::Reciprocal,
            Function::Power(power) => Head::Root(small(power.exponent.den()).ok()?),
            Function::Elementary(function) => Head::Elementary(*function),
            _ => return None,
        };
        Some((head, arguments.last()))
    }

    /// Like [`Normaliser::head`], for a function that has an argument.
    pub fn application(&self, var: Var) -> Option<(Head, Poly)> {
        self.head(var).and_then(|(head, argument)| Some((head, argument?.clone())))
    }

    fn needs(&mut self, poly: &Poly, signs: Signs) {
        let holds = poly.as_constant().is_some_and(|value| signs.contains(value.sign()));
        self.conditions.extend((!holds).then(|| (poly.clone(), signs)));
    }

    pub fn pi(&mut self) -> Limited<Poly> {
        self.store.pi()
    }

    pub fn reciprocal(&mut self, x: &Poly) -> Limited<Poly> {
        self.needs(x, Signs::NE);
        match x.as_constant().filter(|number| !number.is_zero()) {
            Some(number) => Ok(Poly::constant(number.recip())),
            None => self.store.call(&Function::Quotient, vec![one(), x.clone()]),
        }
    }

    pub fn power(&mut self, x: &Poly, exponent: &Rat) -> Limited<Poly> {
        let degree = small(exponent.den())?;
        self.needs(x, if degree == 1 { Signs::NE } else { Signs::GE });
        let exact = x.as_constant().filter(|value| value.sign() >= 0).and_then(|value| {
            Some(Rat::new(value.num().root(degree), value.den().root(degree))).filter(|root| root.pow(degree) == value)
        });
        let function = Function::Power(Power { exponent: Rat::ratio(1, degree.into()), is_sqrt: false });
        let root = match exact {
            _ if degree == 1 => x.clone(),
            Some(root) => Poly::constant(root),
            None => self.store.call(&function, vec![x.clone()])?,
        };
        if exponent.sign() < 0 { self.reciprocal(&root)? } else { root }.checked_pow(small(exponent.num())?)
    }

    /// The sine or the cosine, without the multiple of π/2 in its argument.
    fn sine(&mut self, x: &Poly, is_cosine: bool) -> Limited<Poly> {
        let pi = self.store.pi()?;
        let twice = x.coefficient(&pi.terms()[0].0).map_or(Rat::ZERO, |turns| turns + turns);
        let quarters = twice.num().small().filter(|&own| twice.is_integer() && i32::try_from(own).is_ok()).unwrap_or(0);
        let rest = x.add_scaled(&Rat::ratio(-quarters, 2), &pi);
        let quadrant = (quarters + i64::from(is_cosine)).rem_euclid(4);
        let value = match rest.is_zero() {
            true => Poly::constant(quadrant % 2),
            false => self.store.elementary(if quadrant % 2 == 0 { Elementary::Sin } else { Elementary::Cos }, &rest)?,
        };
        Ok(if quadrant < 2 { value } else { -&value })
    }

    /// `2·atan(y / (x + √norm))`, the angle of the point `(x, y)` if `norm` is `x² + y²`.
    fn angle(&mut self, y: &Poly, x: &Poly, norm: &Poly) -> Limited<Poly> {
        let divisor = x + &self.power(norm, &Rat::ratio(1, 2))?;
        let slope = y.checked_mul(&self.reciprocal(&divisor)?)?;
        Ok(self.elementary(Elementary::Atan, &slope)?.scaled(&Rat::from(2)))
    }

    pub fn elementary(&mut self, function: Elementary, x: &Poly) -> Limited<Poly> {
        match function {
            Elementary::Pi => self.store.pi(),
            Elementary::Sin | Elementary::Cos => self.sine(x, function == Elementary::Cos),
            Elementary::Asin => self.angle(x, &one(), &(&one() - &x.checked_pow(2)?)),
            Elementary::Exp if x.is_zero() => Ok(one()),
            Elementary::Atan if x.is_zero() => Ok(Poly::zero()),
            Elementary::Exp | Elementary::Atan => self.store.elementary(function, x),
            Elementary::Log => match x.as_var().and_then(|var| self.application(var)) {
                Some((Head::Elementary(Elementary::Exp), inner)) => Ok(inner),
                _ if *x == one() => Ok(Poly::zero()),
                _ => {
                    self.needs(x, Signs::GT);
                    self.store.elementary(function, x)
                }
            },
        }
    }

    /// The terms from which the value of a variable follows, or `None` for an input.
    fn operands(&self, var: Var) -> Option<(Option<Function>, Vec<Poly>)> {
        match self.store.definition(var)? {
            Definition::Term(_) => Some((None, vec![self.branches.get(&var)?.clone()])),
            Definition::Call(function @ Function::Derived(_), arguments) => match function.written(arguments) {
                both @ [_, _] => Some((Some(function.clone()), both.to_vec())),
                _ => Some((None, vec![Derived::expansion(arguments).clone()])),
            },
            Definition::Call(function @ (Function::Quotient | Function::Power(_) | Function::Elementary(_)), own) => {
                Some((Some(function.clone()), own.clone()))
            }
            _ => None,
        }
    }

    fn applied(&mut self, function: Option<Function>, operands: &[Poly]) -> Limited<Poly> {
        match (function, operands) {
            (None, [value]) => Ok(value.clone()),
            (Some(Function::Quotient), [x, y]) => x.checked_mul(&self.reciprocal(y)?),
            (Some(Function::Power(power)), [x]) => self.power(x, &power.exponent),
            (Some(Function::Elementary(function)), [x]) => self.elementary(function, x),
            (Some(Function::Elementary(_)), []) => self.store.pi(),
            (Some(Function::Derived(Derived { name: "^" | "pow", .. })), [x, y]) => {
                let exponent = self.elementary(Elementary::Log, x)?.checked_mul(y)?;
                self.elementary(Elementary::Exp, &exponent)
            }
            (Some(Function::Derived(_)), [y, x]) => self.angle(y, x, &(&x.checked_pow(2)? + &y.checked_pow(2)?)),
            _ => Err(Stop::Incomplete),
        }
    }

    /// The normal form of a term, with the fixed values put in.
    pub fn normal(&mut self, term: &Poly, fixed: &Fixed, budget: &Budget) -> Limited<Rc<Normal>> {
        let key = (term.clone(), fixed.clone());
        if let Some(known) = self.normals.get(&key) {
            return Ok(known.clone());
        }
        let (mut normal, mut images) = (Normal::default(), fixed.clone());
        for var in term.vars() {
            budget.check()?;
            let Some((function, operands)) = self.operands(var) else {
                normal.inputs.extend((!fixed.contains_key(&var)).then_some(var));
                continue;
            };
            let operands = operands.iter().map(|own| deeper(|| self.normal(own, fixed, budget)));
            let operands = operands.collect::<Limited<Vec<_>>>()?;
            self.conditions = operands.iter().flat_map(|own| &own.conditions).cloned().collect();
            normal.inputs.extend(operands.iter().flat_map(|own| &own.inputs));
            let polys: Vec<Poly> = operands.iter().map(|own| own.poly.clone()).collect();
            images.insert(var, self.applied(function, &polys)?);
            for condition in self.conditions.drain(..) {
                if !normal.conditions.contains(&condition) {
                    normal.conditions.push(condition);
                }
            }
        }
        normal.poly = term.substitute(|var| images.get(&var))?;
        Ok(self.normals.entry(key).or_insert(Rc::new(normal)).clone())
    }

    /// The partial derivative of a term in normal form.
    pub fn derivative(&mut self, term: &Poly, input: Var, budget: &Budget) -> Limited<Rc<Poly>> {
        let key = (term.clone(), input);
        if let Some(known) = self.derivatives.get(&key) {
            return Ok(known.clone());
        }
        let mut sum = term.derivative(input);
        for var in term.vars() {
            budget.check()?;
            let (Some((head, x)), y) = (self.application(var), Poly::var(var)) else { continue };
            let outer = match head {
                Head::Reciprocal => -&y.checked_pow(2)?,
                Head::Root(degree) => {
                    self.reciprocal(&y)?.checked_pow(degree - 1)?.scaled(&Rat::ratio(1, degree.into()))
                }
                Head::Elementary(Elementary::Log) => self.reciprocal(&x)?,
                Head::Elementary(Elementary::Sin) => self.sine(&x, true)?,
                Head::Elementary(Elementary::Cos) => -&self.sine(&x, false)?,
                Head::Elementary(Elementary::Atan) => self.reciprocal(&(&one() + &x.checked_pow(2)?))?,
                Head::Elementary(_) => y,
            };
            let inner = deeper(|| self.derivative(&x, input, budget))?;
            sum = &sum + &term.derivative(var).checked_mul(&outer.checked_mul(&inner)?)?;
        }
        Ok(self.derivatives.entry(key).or_insert(Rc::new(sum)).clone())
    }
}
