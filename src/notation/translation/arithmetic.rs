//! Sums, products, quotients and powers, with their domains. Operations on numbers are carried out, so that the domain
//! of `x^(1/2)` or `x/2` is known.

use super::piece::{Piece, common_sort, connected, numeral};
use super::translator::{Translated, Translator};
use crate::algebra::Rat;
use crate::formula::{Signs, Sort};
use std::ops::Range;

/// A power with a greater exponent is written with `^`, and a smaller one as a product, which every solver reads.
const MAX_FACTORS: u32 = 32;
/// The greatest whole exponent.
const MAX_EXPONENT: u32 = 100_000;
/// Numbers are combined only up to this size, which the SMT-LIB reader still takes as one numeral.
const MAX_BITS: usize = 90_000;

impl Piece {
    pub fn negative(self) -> Piece {
        let value = match &self.constant {
            Some(value) => Piece::number(-value),
            None => Piece::new(format!("(- {})", self.text), self.sort.clone()),
        };
        value.needing([self])
    }

    pub fn sum(parts: Vec<Piece>) -> Piece {
        Piece::combined("+", parts, Rat::ZERO, |a, b| a + b)
    }

    pub fn product(parts: Vec<Piece>) -> Piece {
        Piece::combined("*", parts, Rat::ONE, |a, b| a * b)
    }

    fn combined(operator: &str, parts: Vec<Piece>, neutral: Rat, operation: fn(&Rat, &Rat) -> Rat) -> Piece {
        let folded = parts.iter().try_fold(neutral, |value, part| {
            Some(operation(&value, part.constant.as_ref()?)).filter(|value| value.bits() <= MAX_BITS)
        });
        let sort = common_sort(&parts);
        let written = || parts.iter().map(|part| part.text_as(&sort)).collect::<Vec<_>>().join(" ");
        let value =
            folded.map_or_else(|| Piece::new(format!("({operator} {})", written()), sort.clone()), Piece::number);
        value.needing(parts)
    }
}

impl Translator {
    pub(super) fn quotient(&mut self, dividend: Piece, divisor: Piece, span: &Range<usize>) -> Piece {
        let divisor = self.shared(divisor);
        let value = match (&dividend.constant, &divisor.constant) {
            (_, Some(below)) if below.is_zero() => Piece::number(Rat::ZERO),
            (Some(above), Some(below)) if above.bits() + below.bits() <= MAX_BITS => Piece::number(above / below),
            _ => Piece::new(format!("(/ {} {})", dividend.real(), divisor.real()), Sort::Real),
        };
        let guard = divisor.compared(Signs::NE, 0);
        self.guarded(value.needing([dividend, divisor]), guard, span)
    }

    pub(super) fn power(&mut self, base: Piece, exponent: Piece, span: &Range<usize>) -> Translated {
        if base.text == "euler" {
            return Ok(self.function("exp", vec![exponent], span)?.needing([base]));
        }
        let base = self.shared(base);
        let Some(constant) = exponent.constant.clone() else { return Ok(self.variable_power(base, exponent, span)) };
        if !constant.is_integer() {
            self.features.has_extensions = true;
            let value = Piece::new(format!("(^ {} {})", base.real(), exponent.text), Sort::Real);
            let guard = base.compared(if constant.sign() > 0 { Signs::GE } else { Signs::GT }, 0);
            return Ok(self.guarded(value.needing([base, exponent]), guard, span));
        }
        let count = constant.num().abs().small().and_then(|count| u32::try_from(count).ok());
        let too_large =
            || self.source.error(span.clone(), format!("this exponent is above the limit of {MAX_EXPONENT}"));
        let count = count.filter(|&count| count <= MAX_EXPONENT).ok_or_else(too_large)?;
        let value = match (&base.constant, count) {
            (_, 0) => Piece::number(Rat::ONE),
            (Some(value), _) if value.bits() * count as usize <= MAX_BITS => Piece::number(value.pow(count)),
            (_, 1) => Piece::new(base.text.clone(), base.sort.clone()),
            (_, ..=MAX_FACTORS) => {
                Piece::new(format!("(* {})", vec![&*base.text; count as usize].join(" ")), base.sort.clone())
            }
            _ => {
                self.features.has_extensions = true;
                Piece::new(
                    format!("(^ {} {})", base.text, numeral(&i64::from(count).into(), &base.sort)),
                    base.sort.clone(),
                )
            }
        };
        if constant.sign() >= 0 {
            return Ok(value.needing([base, exponent]));
        }
        let reciprocal = match &value.constant {
            Some(value) => Piece::number(if value.is_zero() { Rat::ZERO } else { value.recip() }),
            None => Piece::new(format!("(/ 1.0 {})", value.real()), Sort::Real),
        };
        let guard = base.compared(Signs::NE, 0);
        Ok(self.guarded(reciprocal.needing([base, exponent]), guard, span))
    }

    /// A real exponent needs a positive base, or the base 0 and a positive exponent. An exponent of the sort Int has
    /// the domain of a whole number: it needs a base other than 0 only where it is negative.
    fn variable_power(&mut self, base: Piece, exponent: Piece, span: &Range<usize>) -> Piece {
        self.features.has_extensions = true;
        let exponent = self.shared(exponent);
        let (x, y) = (base.real(), exponent.real());
        let is_positive = base.compared(Signs::GT, 0);
        let (text, guard) = if is_positive == "true" {
            (format!("(^ {x} {y})"), is_positive)
        } else if exponent.sort == Sort::Int {
            let at_zero = format!("(ite {} 1.0 0.0)", exponent.compared(Signs::EQ, 0));
            let mirrored = format!("(* (ite (= (mod {} 2) 0) 1.0 (- 1.0)) (^ (- {x}) {y}))", exponent.text);
            let others = format!("(ite {} {at_zero} {mirrored})", base.compared(Signs::EQ, 0));
            let guard = connected("or", [base.compared(Signs::NE, 0), exponent.compared(Signs::GE, 0)]);
            (format!("(ite {is_positive} (^ {x} {y}) {others})"), guard)
        } else {
            let at_zero = connected("and", [base.compared(Signs::EQ, 0), exponent.compared(Signs::GT, 0)]);
            (format!("(^ {x} {y})"), connected("or", [is_positive, at_zero]))
        };
        self.guarded(Piece::new(text, Sort::Real).needing([base, exponent]), guard, span)
    }
}
