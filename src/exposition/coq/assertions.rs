//! Proves that each assertion, as the theorem states it, is equivalent to the formula that the steps start from. Bound
//! and defined names are expanded, which Coq follows by conversion.

use super::development::{Claim, Development, TRUE};
use super::equivalence::Equivalence;
use super::images::{PropositionImage, RealImage};
use super::stated::{Stated, StatedHead};
use super::statement::TheoremStatement;
use crate::algebra::{Poly, Rat};
use crate::budget::{Limited, Stop, deeper};
use crate::formula::{Formula, Signs};
use rustc_hash::FxHashMap;

#[derive(Clone)]
enum StatedImage {
    Real(RealImage),
    Proposition(PropositionImage),
}

struct AssertionTranslator<'a, 'b> {
    development: &'a mut Development<'b>,
    statement: &'a TheoremStatement,
    values: FxHashMap<&'a str, StatedImage>,
}

impl Development<'_> {
    /// Adds the assertions, which are the hypotheses of the section with these names.
    pub fn assert(&mut self, statement: &TheoremStatement, hypotheses: &[String]) -> Limited<()> {
        let mut values = FxHashMap::default();
        for (constant, var) in &statement.constants {
            let value = if var.is_bool() {
                let formula = Formula::literal(*var, true);
                let claim: Claim = self.claim(&formula)?;
                StatedImage::Proposition((formula, self.unchanged(claim)))
            } else {
                StatedImage::Real(RealImage { term: self.var(*var).into(), poly: Poly::var(*var) })
            };
            values.insert(constant.name.as_str(), value);
        }
        let mut translator = AssertionTranslator { development: self, statement, values };
        for (assertion, name) in statement.assertions.iter().zip(hypotheses) {
            let (_, Equivalence { claim, proof }) = translator.proposition(assertion)?;
            translator.development.assertions.push((claim, format!("(forward {proof} {name})")));
        }
        Ok(())
    }
}

impl<'a> AssertionTranslator<'a, '_> {
    fn real(&mut self, stated: &'a Stated) -> Limited<RealImage> {
        if let StatedImage::Real(real) = self.image(stated)? { Ok(real) } else { Err(Stop::Incomplete) }
    }

    fn proposition(&mut self, stated: &'a Stated) -> Limited<PropositionImage> {
        if let StatedImage::Proposition(own) = self.image(stated)? { Ok(own) } else { Err(Stop::Incomplete) }
    }

    fn image(&mut self, stated: &'a Stated) -> Limited<StatedImage> {
        let image = deeper(|| match &stated.head {
            StatedHead::Let(names) => self.bound(names.iter(), &stated.operands, &stated.operands[names.len()]),
            StatedHead::Name(name) => match self.statement.functions.iter().find(|function| function.name == *name) {
                Some(own) => self.bound(own.parameters.iter().map(|own| &own.name), &stated.operands, &own.body),
                None => self.values.get(name.as_str()).cloned().ok_or(Stop::Incomplete),
            },
            _ if stated.is_proposition => self.connective(stated).map(StatedImage::Proposition),
            _ => self.arithmetic(stated).map(StatedImage::Real),
        })?;
        self.development.check(match &image {
            StatedImage::Real(real) => &real.term.text,
            StatedImage::Proposition((_, equivalence)) => &equivalence.proof,
        })?;
        Ok(image)
    }

    /// The body, where the names stand for the values.
    fn bound(
        &mut self,
        names: impl Iterator<Item = &'a String>,
        values: &'a [Stated],
        body: &'a Stated,
    ) -> Limited<StatedImage> {
        let pairs = names.zip(values).map(|(name, value)| Ok((name.as_str(), self.image(value)?)));
        let pairs: Vec<_> = pairs.collect::<Limited<_>>()?;
        self.values.extend(pairs);
        self.image(body)
    }

    fn arithmetic(&mut self, stated: &'a Stated) -> Limited<RealImage> {
        let is_ite = matches!(stated.head, StatedHead::Ite);
        let test = is_ite.then(|| self.proposition(&stated.operands[0])).transpose()?;
        let operands = stated.operands[usize::from(is_ite)..].iter().map(|own| self.real(own));
        let operands: Vec<RealImage> = operands.collect::<Limited<_>>()?;
        let development = &mut *self.development;
        let number = |value: &Rat| RealImage { term: value.to_string().into(), poly: Poly::constant(value.clone()) };
        match (&stated.head, &operands[..], test) {
            (_, [then, otherwise], Some(test)) => development.choice(test, [then, otherwise], None),
            (StatedHead::Numeral(value), ..) => Ok(number(value)),
            (StatedHead::Negative, [only], _) => Ok(only.negative()),
            (StatedHead::Arithmetic(operator), [first, others @ ..], _) => {
                others.iter().cloned().try_fold(first.clone(), |left, right| {
                    development.check(&left.term.text)?;
                    let poly = match operator {
                        '+' => &left.poly + &right.poly,
                        '-' => &left.poly - &right.poly,
                        '*' => left.poly.checked_mul(&right.poly)?,
                        _ => return development.quotient(left, right),
                    };
                    Ok(left.combined(*operator, right, poly))
                })
            }
            (StatedHead::Power(exponent), [base], _) => {
                Ok(base.clone().combined('^', number(&i64::from(*exponent).into()), base.poly.checked_pow(*exponent)?))
            }
            (StatedHead::Radical(exponent, is_sqrt), [base], _) => development.radical(base, exponent, *is_sqrt),
            (StatedHead::Abs, [only], _) => {
                let test = development.comparison(Signs::LT, only, &number(&Rat::ZERO));
                development.choice(test, [&only.negative(), only], Some("abs_as_ite _"))
            }
            (StatedHead::Extreme(signs), [left, right], _) => {
                let lemma = if *signs == Signs::LE { "min_as_ite _ _" } else { "max_as_ite _ _" };
                let test = development.comparison(*signs, left, right);
                development.choice(test, [left, right], Some(lemma))
            }
            _ => Err(Stop::Incomplete),
        }
    }

    fn connective(&mut self, stated: &'a Stated) -> Limited<PropositionImage> {
        if let StatedHead::Compare(signs) = stated.head {
            let (left, right) = (self.real(&stated.operands[0])?, self.real(&stated.operands[1])?);
            return Ok(self.development.comparison(signs, &left, &right));
        }
        let parts: Vec<_> = stated.operands.iter().map(|own| self.proposition(own)).collect::<Limited<_>>()?;
        let development = &mut *self.development;
        match (&stated.head, &parts[..]) {
            (StatedHead::Truth(true), _) => Ok((true.into(), development.unchanged(TRUE))),
            (StatedHead::Truth(false), _) => Ok((false.into(), Equivalence { claim: !TRUE, proof: "falsity".into() })),
            (StatedHead::Not, [only]) => Ok(development.not(only.clone())),
            (StatedHead::Iff, _) => {
                let negations = parts.iter().map(|part| development.not(part.clone())).collect();
                let cases = [parts, negations].into_iter().map(|case| development.junction(&StatedHead::And, case));
                let cases = cases.collect::<Limited<_>>()?;
                let (formula, equivalence) = development.junction(&StatedHead::Or, cases)?;
                Ok((formula, equivalence.after("iff_by_cases")))
            }
            (head, _) => development.junction(head, parts),
        }
    }
}
