//! Terms as trees, with their text and their values. The first letter of a name gives its sort.

use num_rational::BigRational;
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

/// The operators whose value is a truth value.
const PREDICATES: &str = "true false not and or xor => = distinct < <= > >= is_int q";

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
    match name.as_bytes()[0] {
        b'p' => "Bool",
        b'i' | b'j' | b'k' | b'n' => "Int",
        _ => "Real",
    }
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
            Term::Apply(Head::Operator(operator), _) => PREDICATES.split(' ').any(|own| own == *operator),
            Term::Apply(Head::Bind(..), _) => true,
        }
    }

    /// Whether the term has the sort Int, in which a whole number may stand too.
    pub fn is_integer(&self) -> bool {
        match self {
            Term::Number(number) => number.is_integer(),
            Term::Var(name) => sort(name) == "Int",
            Term::Apply(Head::Operator("div" | "mod" | "to_int" | "g"), _) => true,
            Term::Apply(Head::Operator("+" | "-" | "*" | "abs"), operands) => operands.iter().all(Term::is_integer),
            Term::Apply(..) | Term::Verbatim(_) => false,
        }
    }

    /// Whether there is a division by anything but a number other than zero.
    pub fn may_divide_by_zero(&self) -> bool {
        let is_safe = |divisor: &Term| matches!(divisor, Term::Number(_)) && *divisor != whole(0);
        matches!(self, Term::Apply(Head::Operator("/" | "div" | "mod"), operands) if !operands[1..].iter().all(is_safe))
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

    /// The value, where there is one. That of a root or a transcendental function is only the nearest float. A declared
    /// function is taken to give one less than the square of the sum of its arguments.
    pub fn value(&self, point: &Point) -> Option<BigRational> {
        let (operator, operands) = match self {
            Term::Number(number) => return Some(number.clone()),
            Term::Var(name) => return point.get(name).cloned(),
            Term::Apply(Head::Operator(operator), operands) => (*operator, operands),
            Term::Apply(..) | Term::Verbatim(_) => return None,
        };
        let values = operands.iter().map(|operand| operand.value(point)).collect::<Option<Vec<_>>>()?;
        let size = |number: &BigRational| (-number).max(number.clone());
        Some(match (operator, &values[..]) {
            ("/" | "div" | "mod", [_, divisors @ ..]) if divisors.contains(&ratio(0, 1)) => return None,
            ("-", [only]) => -only,
            ("+", _) => values.iter().sum(),
            ("*", _) => values.iter().product(),
            ("-", [first, others @ ..]) => first - others.iter().sum::<BigRational>(),
            ("/", [first, others @ ..]) => first / others.iter().product::<BigRational>(),
            ("div", [left, right]) => (left / size(right)).floor() * size(right) / right,
            ("mod", [left, right]) => left - (left / size(right)).floor() * size(right),
            ("abs", [only]) => size(only),
            ("to_int", [only]) => only.floor(),
            ("to_real", [only]) => only.clone(),
            ("min", _) => values.iter().min()?.clone(),
            ("max", _) => values.iter().max()?.clone(),
            ("f" | "g" | "h", _) => values.iter().sum::<BigRational>().pow(2) - ratio(1, 1),
            _ => BigRational::from_float(in_floats(operator, &values)?)?,
        })
    }
}

fn in_floats(function: &str, arguments: &[BigRational]) -> Option<f64> {
    let float = |number: &BigRational| {
        Some(number.numer().to_string().parse::<f64>().ok()? / number.denom().to_string().parse::<f64>().ok()?)
    };
    Some(match (function, &arguments.iter().map(float).collect::<Option<Vec<f64>>>()?[..]) {
        ("pi", []) => std::f64::consts::PI,
        ("^", &[x, y]) => x.powf(y),
        ("atan2", &[y, x]) => y.atan2(x),
        ("sqrt", [x]) => x.sqrt(),
        ("exp", [x]) => x.exp(),
        ("log", [x]) => x.ln(),
        ("sin", [x]) => x.sin(),
        ("cos", [x]) => x.cos(),
        ("tan", [x]) => x.tan(),
        ("csc", [x]) => x.sin().recip(),
        ("sec", [x]) => x.cos().recip(),
        ("cot", [x]) => x.tan().recip(),
        ("asin", [x]) => x.asin(),
        ("acos", [x]) => x.acos(),
        ("atan", [x]) => x.atan(),
        ("sinh", [x]) => x.sinh(),
        ("cosh", [x]) => x.cosh(),
        ("tanh", [x]) => x.tanh(),
        ("asinh", [x]) => x.asinh(),
        ("acosh", [x]) => x.acosh(),
        ("atanh", [x]) => x.atanh(),
        _ => return None,
    })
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
