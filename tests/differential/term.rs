//! Terms as trees, with their text and their exact values. A name that begins with `p` is Boolean, any other is real.

use num_rational::BigRational;
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

pub type Name = &'static str;
pub type Point = BTreeMap<Name, BigRational>;

#[derive(Clone, PartialEq)]
pub enum Term {
    Number(BigRational),
    Var(Name),
    Apply(Head, Vec<Term>),
    /// A formula as a file has it. Its symbols are declared by commands of their own.
    Verbatim(Rc<str>),
}

#[derive(Clone, PartialEq)]
pub enum Head {
    Operator(&'static str),
    /// A quantifier and its block. The one operand is the body.
    Bind(&'static str, Vec<Name>),
    /// The operands are the value and the body.
    Let(Name),
}

pub fn ratio(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

pub fn whole(number: i64) -> Term {
    Term::Number(ratio(number, 1))
}

pub fn sort(name: Name) -> &'static str {
    if name.starts_with('p') { "Bool" } else { "Real" }
}

/// An associative operator with one operand is that operand.
pub fn apply(operator: &'static str, operands: impl IntoIterator<Item = Term>) -> Term {
    let mut operands: Vec<Term> = operands.into_iter().collect();
    match (operator, operands.len()) {
        ("and" | "or" | "+" | "*", 1) => operands.remove(0),
        ("and", 0) => apply("true", []),
        _ => Term::Apply(Head::Operator(operator), operands),
    }
}

pub fn bind(quantifier: &'static str, block: &[Name], body: Term) -> Term {
    Term::Apply(Head::Bind(quantifier, block.to_vec()), vec![body])
}

impl Term {
    pub fn times(self, factor: BigRational) -> Term {
        if factor == ratio(1, 1) { self } else { apply("*", [Term::Number(factor), self]) }
    }

    pub fn minus(self, other: Term) -> Term {
        if other == whole(0) { self } else { apply("-", [self, other]) }
    }

    pub fn squared(self) -> Term {
        apply("*", [self.clone(), self])
    }

    pub fn negated(self) -> Term {
        apply("not", [self])
    }

    pub fn operands(&self) -> &[Term] {
        if let Term::Apply(_, operands) = self { operands } else { &[] }
    }

    pub fn is_boolean(&self) -> bool {
        match self {
            Term::Number(_) => false,
            Term::Verbatim(_) => true,
            Term::Var(name) => sort(name) == "Bool",
            Term::Apply(Head::Operator("ite") | Head::Let(_), operands) => operands[1].is_boolean(),
            Term::Apply(head, _) => !matches!(head, Head::Operator("+" | "-" | "*" | "/")),
        }
    }

    /// Whether there is a division by anything but a number other than zero.
    pub fn may_divide_by_zero(&self) -> bool {
        let is_safe = |divisor: &Term| matches!(divisor, Term::Number(_)) && *divisor != whole(0);
        matches!(self, Term::Apply(Head::Operator("/"), operands) if !operands[1..].iter().all(is_safe))
            || self.operands().iter().any(Term::may_divide_by_zero)
    }

    /// The free variables, as often as they occur.
    pub fn free(&self) -> Vec<Name> {
        let without = |body: &Term, bound: &[Name]| body.free().into_iter().filter(|v| !bound.contains(v)).collect();
        match self {
            Term::Var(name) => vec![name],
            Term::Apply(Head::Bind(_, block), operands) => without(&operands[0], block),
            Term::Apply(Head::Let(name), operands) => [operands[0].free(), without(&operands[1], &[name])].concat(),
            _ => self.operands().iter().flat_map(Term::free).collect(),
        }
    }

    /// Replaces variables, with no regard for binders.
    pub fn replaced(&self, image: &impl Fn(Name) -> Term) -> Term {
        match self {
            Term::Number(_) | Term::Verbatim(_) => self.clone(),
            Term::Var(name) => image(name),
            Term::Apply(head, all) => Term::Apply(head.clone(), all.iter().map(|term| term.replaced(image)).collect()),
        }
    }

    /// The value of a rational function, where it has one.
    pub fn value(&self, point: &Point) -> Option<BigRational> {
        match self {
            Term::Number(number) => Some(number.clone()),
            Term::Var(name) => point.get(name).cloned(),
            Term::Apply(Head::Operator("-"), operands) if operands.len() == 1 => Some(-operands[0].value(point)?),
            Term::Apply(Head::Operator(operator), operands) => {
                operands.iter().map(|operand| operand.value(point)).reduce(|left, right| match *operator {
                    "+" => Some(left? + right?),
                    "-" => Some(left? - right?),
                    "*" => Some(left? * right?),
                    "/" => Some(left? / right.filter(|divisor| *divisor != ratio(0, 1))?),
                    _ => None,
                })?
            }
            Term::Apply(..) | Term::Verbatim(_) => None,
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::Number(number) if *number < ratio(0, 1) => write!(f, "(- {})", Term::Number(-number)),
            Term::Number(number) if number.is_integer() => write!(f, "{number}"),
            Term::Number(number) => write!(f, "(/ {} {})", number.numer(), number.denom()),
            Term::Var(name) => f.write_str(name),
            Term::Verbatim(text) => f.write_str(text),
            Term::Apply(Head::Operator(constant), operands) if operands.is_empty() => f.write_str(constant),
            Term::Apply(Head::Operator(operator), operands) => {
                write!(f, "({operator}")?;
                operands.iter().try_for_each(|operand| write!(f, " {operand}"))?;
                f.write_str(")")
            }
            Term::Apply(Head::Bind(quantifier, block), operands) => {
                let block: Vec<String> = block.iter().map(|name| format!("({name} {})", sort(name))).collect();
                write!(f, "({quantifier} ({}) {})", block.join(" "), operands[0])
            }
            Term::Apply(Head::Let(name), operands) => write!(f, "(let (({name} {})) {})", operands[0], operands[1]),
        }
    }
}
