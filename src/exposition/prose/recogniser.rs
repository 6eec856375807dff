//! Finds the polynomials that the terms of a claim stand for, so that the proof can write them as the user did.

use super::names::{Names, WrittenSides};
use crate::algebra::{Poly, Rat, Var};
use crate::budget::deeper;
use crate::exposition::refutation::Refutation;
use crate::formula::{Formula, Prim};
use crate::notation::{Syntax, SyntaxKind};
use rustc_hash::FxHashMap;

/// The highest power that is multiplied out.
const MAX_EXPONENT: i64 = 64;

pub struct Recogniser<'a, 'n> {
    /// The names as they were before any form of the user's was known.
    plain: Names<'a>,
    /// These names get each form that is recognised.
    names: &'n mut Names<'a>,
    vars: FxHashMap<String, Var>,
    /// The defined variables, by the plain text of their terms.
    terms: FxHashMap<String, Var>,
}

impl<'a, 'n> Recogniser<'a, 'n> {
    pub fn new(refutation: &Refutation, names: &'n mut Names<'a>) -> Recogniser<'a, 'n> {
        let defined = names.store.behind(|| {
            refutation.premises.steps.iter().flat_map(|step| &step.clause).flat_map(|own| own.vars()).collect()
        });
        let reals = names.given.iter().filter(|(var, _)| !var.is_bool());
        Recogniser {
            vars: reals.map(|(var, name)| (name.clone(), *var)).collect(),
            terms: defined.into_iter().map(|var| (names.var(var).to_string(), var)).collect(),
            plain: names.clone(),
            names,
        }
    }

    /// The defined variable whose plain form is `plain`, and which the user has written as `term`.
    fn defined(&mut self, plain: Syntax, term: &Syntax) -> Option<Poly> {
        let var = *self.terms.get(&plain.to_string())?;
        self.names.spelled.entry(var).or_insert_with(|| term.clone());
        Some(Poly::var(var))
    }

    /// Notes that `left - right` is the polynomial, which is not constant.
    fn note(&mut self, difference: &Poly, left: &Syntax, right: &Syntax) {
        let poly = Prim::new(difference.clone()).0;
        let scale = &difference.terms()[0].1 / &poly.terms()[0].1;
        if poly.as_var().is_none() {
            self.names.written.insert(poly, WrittenSides { left: left.clone(), right: right.clone(), scale });
        }
    }

    /// The plain form of a divisor or of an argument. The user's form is kept for the conditions on it.
    fn operand(&mut self, poly: &Poly, term: &Syntax) -> Syntax {
        if poly.degree() > 1 && !self.names.written.contains_key(&Prim::new(poly.clone()).0) {
            self.note(poly, term, &Syntax::number(0));
        }
        self.plain.poly(poly)
    }

    fn poly(&mut self, term: &Syntax) -> Option<Poly> {
        deeper(|| match &term.kind {
            SyntaxKind::Number(value) => Some(Poly::constant(value.clone())),
            SyntaxKind::Name(name) => self.vars.get(&**name).copied().map(Poly::var),
            SyntaxKind::Negative(inner) => Some(-&self.poly(inner)?),
            SyntaxKind::Sum(terms) => terms.iter().try_fold(Poly::zero(), |sum, own| Some(&sum + &self.poly(own)?)),
            SyntaxKind::Product(factors) => {
                factors.iter().try_fold(Poly::constant(1), |product, own| product.checked_mul(&self.poly(own)?).ok())
            }
            SyntaxKind::Quotient(parts) => {
                let [dividend, divisor] = [self.poly(&parts[0])?, self.poly(&parts[1])?];
                if let Some(divisor) = divisor.as_constant().filter(|divisor| !divisor.is_zero()) {
                    return Some(dividend.scaled(&divisor.recip()));
                }
                let plain = [self.plain.poly(&dividend), self.operand(&divisor, &parts[1])];
                self.defined(SyntaxKind::Quotient(Box::new(plain)).into(), term)
            }
            SyntaxKind::Call(name, arguments) => {
                let plain = arguments.iter().map(|own| self.poly(own).map(|poly| self.operand(&poly, own)));
                let plain = Syntax::call(name, plain.collect::<Option<_>>()?);
                self.defined(plain, term)
            }
            SyntaxKind::Power(parts) => {
                let (base, exponent) = (self.poly(&parts[0])?, self.poly(&parts[1])?.as_constant()?);
                if let Some(whole @ 1..=MAX_EXPONENT) = exponent.num().small().filter(|_| exponent.is_integer()) {
                    return base.checked_pow(whole as u32).ok();
                }
                let base = self.operand(&base, &parts[0]);
                match exponent == Rat::ratio(1, 2) {
                    true => self.defined(Syntax::call("sqrt", vec![base]), term),
                    false => self.defined(Syntax::power(base, Syntax::number(exponent)), term),
                }
            }
            _ => None,
        })
    }

    /// The atom that a single relation stands for.
    pub fn relation(&mut self, formula: &Syntax) -> Option<Formula> {
        let SyntaxKind::Chain(left, links) = &formula.kind else { return None };
        let [(signs, right)] = &links[..] else { return None };
        let difference = Some(&self.poly(left)? - &self.poly(right)?).filter(|own| !own.is_constant())?;
        self.note(&difference, left, right);
        Some(Formula::sign(difference, *signs))
    }
}
