//! Terms as functions of their inputs: normal forms, derivatives and identities.
//!
//! A term in *normal form* is a polynomial in inputs, π, reciprocals `1/u`, roots `u^(1/n)`, and `exp`, `log`, `sin`,
//! `cos` and `atan` of terms in normal form. An *input* is any other variable.

use super::facts::Facts;
use super::formula::{Formula, Formulas, Symbol};
use super::functions::{exponent, function};
use super::poly::{Poly, Values, Var};
use super::signs::Signs;
use super::work::{ITEM, charge};
use super::{Checked, require};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// The deepest nesting of functions.
pub const MAX_NESTING: usize = 1000;

/// Where the `domain` holds, the term equals `poly`, and every function in `poly` is defined.
pub struct Normal {
    pub poly: Poly,
    /// A conjunction of atoms in normal form.
    pub domain: Formula,
    /// All inputs on which `poly` may depend.
    pub inputs: BTreeSet<Var>,
}

#[derive(Default)]
pub struct Calculus {
    normals: HashMap<(Poly, Values), Rc<Normal>>,
    derivatives: HashMap<(Poly, Var), Poly>,
}

/// What a variable in normal form stands for: a name, the argument, and the degree of a root.
pub fn shape(formulas: &Formulas, var: Var) -> (&'static str, Rc<Poly>, u32) {
    let (name, args) = formulas.called(var).filter(|own| is_interpreted(own.0)).unwrap_or_default();
    let argument = args.get(usize::from(name == "/")).cloned().unwrap_or_else(|| Poly::integer(0).into());
    (name, argument, exponent(name, &args).map_or(1, |parts| parts.1))
}

fn is_interpreted(name: &str) -> bool {
    name == "/" || function(name.as_bytes()).is_some()
}

/// Builds terms in normal form from arguments in normal form, and collects the conditions for them to be defined.
struct Builder<'f>(&'f mut Formulas, Vec<Formula>);

impl Builder<'_> {
    fn call(&mut self, name: &'static str, args: &[&Poly]) -> Checked<Poly> {
        self.0.apply(Symbol::BuiltIn(name), args.iter().map(|&arg| arg.clone().into()).collect())
    }

    fn needs(&mut self, poly: &Poly, signs: Signs) -> Checked<()> {
        self.0.atom(poly, signs).map(|atom| self.1.push(atom))
    }

    fn reciprocal(&mut self, x: &Poly) -> Checked<Poly> {
        self.needs(x, Signs::NE)?;
        self.call("/", &[&Poly::integer(1), x])
    }

    fn power(&mut self, x: &Poly, (p, q): (i32, u32)) -> Checked<Poly> {
        self.needs(x, if q == 1 { Signs::NE } else { Signs::GE })?;
        charge(x.length(), 20 * x.length())?;
        let number = x.as_constant().filter(|number| !number.is_negative());
        let guess = number.map(|own| Poly::integer(own.numer().nth_root(q)).over(&own.denom().nth_root(q).into()));
        let root = match guess.transpose()? {
            _ if q == 1 => x.clone(),
            Some(root) if root.power(q)? == *x => root,
            _ => self.call("^", &[x, &Poly::integer(1).over(&BigInt::from(q).into())?])?,
        };
        if p < 0 { self.reciprocal(&root)? } else { root }.power(p.unsigned_abs())
    }

    /// The sine or the cosine, by `sin(x + π/2) = cos x` and `cos(x + π/2) = −sin x`.
    fn sine(&mut self, x: &Poly, is_cosine: bool) -> Checked<Poly> {
        let pi = self.call("pi", &[])?;
        let twice: BigInt =
            pi.terms().keys().find_map(|mono| x.terms().get(mono)).map(|own| own * 2).unwrap_or_default();
        let quarters = (&twice / x.denominator()).to_i32().filter(|own| own * x.denominator() == twice).unwrap_or(0);
        let rest = x.minus(&pi.times(&Poly::integer(quarters))?.over(&BigInt::from(2).into())?)?;
        let quadrant = (quarters.rem_euclid(4) + i32::from(is_cosine)) % 4;
        let value = self.call(if quadrant % 2 == 0 { "sin" } else { "cos" }, &[&rest])?;
        Ok(if quadrant < 2 { value } else { value.negated() })
    }

    /// The value of an operator or a function at `x` and `y`.
    fn applied(&mut self, name: &str, x: &Poly, y: &Poly) -> Checked<Poly> {
        match name {
            "+" => Poly::sum([x, y]),
            "-" => x.minus(y),
            "*" => x.times(y),
            "/" => x.times(&self.reciprocal(y)?),
            "sqrt" => self.power(x, (1, 2)),
            "pi" => self.call("pi", &[]),
            "exp" => self.call("exp", &[x]),
            "atan" => self.call("atan", &[x]),
            "sin" | "cos" => self.sine(x, name == "cos"),
            "log" => match x.as_var().map(|var| shape(self.0, var)) {
                Some(("exp", inner, _)) => inner.power(1),
                _ => self.needs(x, Signs::GT).and_then(|()| self.call("log", &[x])),
            },
            _ => self.defined(function(name.as_bytes()).ok_or("expected a function")?.2, x, y),
        }
    }

    /// The value of a term in `x` and `y`, given as text.
    fn defined(&mut self, text: &str, x: &Poly, y: &Poly) -> Checked<Poly> {
        let mut stack = vec![];
        for word in text.split([' ', '(', ')']).filter(|word| !word.is_empty()).rev() {
            let value = match (word, word.parse::<u8>()) {
                ("x" | "y", _) => if word == "x" { x } else { y }.clone(),
                (_, Ok(number)) => Poly::integer(number),
                _ => {
                    let arity = function(word.as_bytes()).map_or(2, |own| own.1);
                    let [a, b] = [0, 1].map(|at| stack.pop_if(|_| at < arity).unwrap_or(Poly::integer(0)));
                    self.applied(word, &a, &b)?
                }
            };
            stack.push(value);
        }
        stack.pop().ok_or("expected a definition".into())
    }
}

impl Calculus {
    /// The normal form of a term, with `values` in normal form put in for some inputs. An `ite` is replaced by the
    /// branch that the facts select.
    pub fn normal(
        &mut self,
        term: &Poly,
        values: &Values,
        with: (&mut Formulas, &Facts),
        depth: usize,
    ) -> Checked<Rc<Normal>> {
        require(depth < MAX_NESTING, "functions are nested too deeply")?;
        values.values().chain([term]).try_for_each(Poly::visit)?;
        let (key, (formulas, facts)) = ((term.clone(), values.clone()), with);
        if let Some(known) = self.normals.get(&key) {
            return Ok(known.clone());
        }
        let (mut builder, mut images, mut inputs) = (Builder(formulas, vec![]), Values::new(), BTreeSet::new());
        for var in term.vars().collect::<BTreeSet<_>>() {
            let (name, args) = match (builder.0.called(var), builder.0.application(&Poly::var(var))) {
                (Some(call), _) if is_interpreted(call.0) => call,
                (_, Some((Symbol::BuiltIn("ite"), args))) => {
                    let test = args[0].formula()?;
                    require(facts.holds(test) || facts.holds(!test), "the facts select no branch of an ite")?;
                    ("+", vec![args[if facts.holds(test) { 1 } else { 2 }].real()?])
                }
                _ => {
                    images.extend(values.get(&var).map(|value| (var, value.clone())));
                    inputs.extend((!values.contains_key(&var)).then_some(var));
                    continue;
                }
            };
            let mut operands = [Poly::integer(0), Poly::integer(0)];
            for (operand, arg) in operands.iter_mut().zip(&args) {
                let normal = self.normal(arg, values, (builder.0, facts), depth + 1)?;
                charge(normal.inputs.len(), ITEM)?;
                builder.1.push(normal.domain);
                inputs.extend(&normal.inputs);
                *operand = normal.poly.clone();
            }
            let [x, y] = &operands;
            images.insert(
                var,
                match exponent(name, &args) {
                    Some(parts) => builder.power(x, parts)?,
                    None => builder.applied(name, x, y)?,
                },
            );
        }
        let normal = Rc::new(Normal { poly: term.substituted(&images)?, domain: builder.0.and(&builder.1)?, inputs });
        Ok(self.normals.entry(key).or_insert(normal).clone())
    }

    /// The partial derivative of a term in normal form. It is valid where the term is defined and no radicand is zero.
    pub fn derivative(&mut self, term: &Poly, input: Var, formulas: &mut Formulas, depth: usize) -> Checked<Poly> {
        require(depth < 10 * MAX_NESTING, "functions are nested too deeply")?;
        term.visit()?;
        if let Some(known) = self.derivatives.get(&(term.clone(), input)) {
            return known.power(1);
        }
        let mut parts = vec![term.derivative(input)?];
        for var in term.vars().collect::<BTreeSet<_>>() {
            let ((name, x, degree), y) = (shape(formulas, var), Poly::var(var));
            let mut builder = Builder(formulas, vec![]);
            let outer = match name {
                "/" => y.power(2)?.negated(),
                "^" => builder.reciprocal(&y)?.power(degree - 1)?.over(&BigInt::from(degree).into())?,
                "exp" => y,
                "log" => builder.reciprocal(&x)?,
                "sin" => builder.sine(&x, true)?,
                "cos" => builder.sine(&x, false)?.negated(),
                "atan" => builder.defined("(/ 1 (+ 1 (* x x)))", &x, &y)?,
                _ => continue,
            };
            parts.push(term.derivative(var)?.times(&outer)?.times(&self.derivative(
                &x,
                input,
                formulas,
                depth + 1,
            )?)?);
        }
        Ok(self.derivatives.entry((term.clone(), input)).or_insert(Poly::sum(&parts)?).clone())
    }
}

/// Whether a term in normal form is zero wherever it is defined, by the laws `u·(1/u) = 1`, `(u^(1/n))^n = u`,
/// `cos² u = 1 − sin² u` and `exp u · exp v = exp(u + v)`.
pub fn is_zero(mut term: Poly, formulas: &mut Formulas) -> Checked<bool> {
    let (mut builder, mut end) = (Builder(formulas, vec![]), Var::MAX);
    // The argument of a function has only older variables, so no law brings back a variable that has been treated.
    while let Some(var) = term.vars().filter(|&var| var < end).max() {
        end = var;
        let (degree, power) = match shape(builder.0, var) {
            ("^", radicand, degree) => (degree, radicand.power(1)?),
            ("cos", angle, _) => (2, builder.defined("(- 1 (* (sin x) (sin x)))", &angle, &angle)?),
            ("/", divisor, _) => {
                term = term.cleared(&[(var, Poly::integer(1))].into(), &divisor)?.0;
                continue;
            }
            _ => continue,
        };
        term = term.with_monomials(|mono| {
            let exponent = mono.iter().find(|own| own.0 == var).map_or(0, |own| own.1);
            let kept = mono.iter().map(|&(own, power)| (own, if own == var { power % degree } else { power }));
            Ok((kept.filter(|own| own.1 > 0).collect(), power.power(exponent / degree)?))
        })?;
    }
    let merged = term.with_monomials(|mono| {
        let (exponentials, kept): (Vec<_>, _) = mono.iter().partition(|own| shape(builder.0, own.0).0 == "exp");
        let exponents = exponentials.iter().map(|&(var, power)| shape(builder.0, var).1.times(&Poly::integer(power)));
        let exponent = Poly::sum(&exponents.collect::<Checked<Vec<_>>>()?)?;
        Ok((kept, builder.applied("exp", &exponent, &exponent)?))
    });
    Ok(merged?.is_zero())
}
