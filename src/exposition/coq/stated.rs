//! The terms of a theorem's statement, and their text in Coq.

use super::spelling::radical;
use crate::algebra::Rat;
use crate::budget::deeper;
use crate::formula::Signs;
use std::rc::Rc;

/// A real term or a proposition. No two binders of a statement have the same name.
#[derive(Clone)]
pub struct Stated {
    pub head: StatedHead,
    pub operands: Rc<[Stated]>,
    pub is_proposition: bool,
    /// The number of nodes when it is written out.
    pub size: usize,
}

#[derive(Clone)]
pub enum StatedHead {
    /// A natural number.
    Numeral(Rat),
    /// A constant, a bound name, or a defined function with its arguments.
    Name(String),
    /// The operands are a value for each name, and the body.
    Let(Vec<String>),
    Negative,
    /// One of `+`, `-`, `*` and `/`, applied from left to right.
    Arithmetic(char),
    Power(u32),
    /// Any other rational exponent, and whether it is written as `sqrt`.
    Radical(Rat, bool),
    Abs,
    /// The minimum if the signs are `LE`, and the maximum if they are `GE`.
    Extreme(Signs),
    Ite,
    Truth(bool),
    Compare(Signs),
    Not,
    And,
    Or,
    Implies,
    Iff,
}

/// The levels of Coq's grammar. A term of a higher level needs brackets.
const ARGUMENT: u8 = 9;
const APPLICATION: u8 = 10;
pub const PREMISE: u8 = 94;
pub const ANY_LEVEL: u8 = 200;

impl Stated {
    pub fn new(head: StatedHead, operands: Vec<Stated>) -> Stated {
        use StatedHead::*;
        let is_proposition = match head {
            Let(_) => operands.last().is_some_and(|body| body.is_proposition),
            _ => matches!(head, Truth(_) | Compare(_) | Not | And | Or | Implies | Iff),
        };
        let size = operands.iter().fold(1usize, |size, own| size.saturating_add(own.size));
        Stated { head, operands: operands.into(), is_proposition, size }
    }

    /// The value of a term that is made of numerals.
    pub fn as_number(&self) -> Option<Rat> {
        let mut values = self.operands.iter().map(Stated::as_number);
        match self.head {
            StatedHead::Numeral(ref value) => Some(value.clone()),
            StatedHead::Negative => Some(-&values.next()??),
            StatedHead::Arithmetic(operator) => {
                let first = values.next()??;
                values.try_fold(first, |left, right| match (operator, right?) {
                    ('+', right) => Some(&left + &right),
                    ('-', right) => Some(&left - &right),
                    ('*', right) => Some(&left * &right),
                    (_, right) => (!right.is_zero()).then(|| &left / &right),
                })
            }
            _ => None,
        }
    }

    /// The text, in brackets if its level is above `level`. Each name gets the suffix.
    pub fn text(&self, level: u8, suffix: &str) -> String {
        let (own, text) = deeper(|| self.with_level(suffix));
        if own > level { format!("({text})") } else { text }
    }

    fn with_level(&self, suffix: &str) -> (u8, String) {
        let operand = |at: usize, level: u8| self.operands[at].text(level, suffix);
        let count = self.operands.len();
        let applied = |function: &str| {
            let text = (0..count).fold(function.to_string(), |text, at| text + " " + &operand(at, ARGUMENT));
            (if count == 0 { 0 } else { APPLICATION }, text)
        };
        // The operand at `loose` may have the level of the operator itself.
        let infix = |symbol: &str, level: u8, loose: Option<usize>| {
            let operands = (0..count).map(|at| operand(at, if Some(at) == loose { level } else { level.min(95) - 1 }));
            (level, operands.collect::<Vec<_>>().join(&format!(" {symbol} ")))
        };
        match &self.head {
            StatedHead::Numeral(value) => (0, value.to_string()),
            StatedHead::Name(name) => applied(&format!("{name}{suffix}")),
            StatedHead::Let(names) => {
                let binding = |(at, name)| format!("let {name}{suffix} := {} in ", operand(at, ANY_LEVEL));
                (ANY_LEVEL, names.iter().enumerate().map(binding).collect::<String>() + &operand(count - 1, ANY_LEVEL))
            }
            // Coq reads `- 0` as the numeral 0.
            StatedHead::Negative if self.as_number().is_some_and(|value| value.is_zero()) => applied("Ropp"),
            StatedHead::Negative => (35, format!("- {}", operand(0, APPLICATION))),
            StatedHead::Arithmetic(operator @ ('+' | '-')) => infix(&operator.to_string(), 50, Some(0)),
            StatedHead::Arithmetic(operator) => infix(&operator.to_string(), 40, Some(0)),
            StatedHead::Power(exponent) => (30, format!("{} ^ {exponent}", operand(0, APPLICATION))),
            StatedHead::Radical(exponent, _) => {
                let level = if exponent.is_integer() { 40 } else { APPLICATION };
                (level, radical(&operand(0, ARGUMENT), exponent))
            }
            StatedHead::Abs => applied("Rabs"),
            StatedHead::Extreme(signs) => applied(if *signs == Signs::LE { "Rmin" } else { "Rmax" }),
            StatedHead::Ite => applied("ite"),
            StatedHead::Truth(value) => (0, if *value { "True" } else { "False" }.into()),
            StatedHead::Compare(signs) => infix(if *signs == Signs::NE { "<>" } else { signs.symbol() }, 70, None),
            // This is only a notation of Coq for the same proposition.
            StatedHead::Not if matches!(self.operands[0].head, StatedHead::Compare(Signs::EQ)) => {
                Stated { head: StatedHead::Compare(Signs::NE), ..self.operands[0].clone() }.with_level(suffix)
            }
            StatedHead::Not => (75, format!("~ {}", operand(0, APPLICATION))),
            StatedHead::And => infix("/\\", 80, None),
            StatedHead::Or => infix("\\/", 85, None),
            StatedHead::Implies => infix("->", 99, None),
            StatedHead::Iff => infix("<->", 95, None),
        }
    }
}
