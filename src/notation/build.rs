//! Builds the syntax trees of polynomials and of exact numbers, and small trees from their parts.

use super::syntax::{Syntax, SyntaxKind};
use crate::algebra::{Int, Mono, Poly, Rat, Real, Var};
use crate::budget::{Budget, Limited};
use crate::formula::{Function, Mode, Signs};

/// Square factors are moved out of a radical by trial division up to this number. Finding all of them is as hard as
/// factoring, and a radical that keeps one still has the right value.
const MAX_TRIAL_DIVISOR: i64 = 10_000;

impl Syntax {
    pub fn number(value: impl Into<Rat>) -> Syntax {
        SyntaxKind::Number(value.into()).into()
    }

    pub fn name(name: &str) -> Syntax {
        SyntaxKind::Name(name.into()).into()
    }

    pub fn call(function: &str, arguments: Vec<Syntax>) -> Syntax {
        SyntaxKind::Call(function.into(), arguments).into()
    }

    /// `-term`. Two minus signs cancel.
    pub fn negative(term: Syntax) -> Syntax {
        match &term.kind {
            SyntaxKind::Number(value) => Syntax::number(-value),
            SyntaxKind::Negative(inner) => (**inner).clone(),
            _ => SyntaxKind::Negative(Box::new(term)).into(),
        }
    }

    /// The sum of any number of terms.
    pub fn sum(terms: Vec<Syntax>) -> Syntax {
        Syntax::of_list(terms, Syntax::number(0), SyntaxKind::Sum)
    }

    /// The product of any number of factors, without those that are the number 1.
    pub fn product(mut factors: Vec<Syntax>) -> Syntax {
        factors.retain(|factor| !factor.is_one());
        Syntax::of_list(factors, Syntax::number(1), SyntaxKind::Product)
    }

    /// The quotient, or the numerator alone if the denominator is the number 1.
    pub fn quotient(numerator: Syntax, denominator: Syntax) -> Syntax {
        if denominator.is_one() { numerator } else { SyntaxKind::Quotient(Box::new([numerator, denominator])).into() }
    }

    /// The power, or the base alone if the exponent is the number 1.
    pub fn power(base: Syntax, exponent: Syntax) -> Syntax {
        if exponent.is_one() { base } else { SyntaxKind::Power(Box::new([base, exponent])).into() }
    }

    /// A single relation, such as `left < right` for [`Signs::LT`].
    pub fn relation(left: Syntax, signs: Signs, right: Syntax) -> Syntax {
        SyntaxKind::Chain(Box::new(left), vec![(signs, right)]).into()
    }

    /// The conjunction or disjunction of any number of formulas.
    pub fn join(mode: Mode, parts: Vec<Syntax>) -> Syntax {
        let is_all = mode == Mode::All;
        Syntax::of_list(parts, SyntaxKind::Truth(is_all).into(), if is_all { SyntaxKind::And } else { SyntaxKind::Or })
    }

    /// An interpreted function of the core at its written arguments.
    pub fn of_function(function: &Function, mut arguments: Vec<Syntax>) -> Syntax {
        let (name, exponent) = function.operator();
        if exponent == Some(&Rat::ratio(1, 2)) {
            return Syntax::call("sqrt", arguments);
        }
        arguments.extend(exponent.cloned().map(Syntax::number));
        Syntax::of_operator(name, arguments)
    }

    /// The application of a function that is given by its name in SMT-LIB.
    pub fn of_operator(name: &str, arguments: Vec<Syntax>) -> Syntax {
        match (name, <Box<[Syntax; 2]>>::try_from(arguments)) {
            ("/", Ok(pair)) => SyntaxKind::Quotient(pair).into(),
            ("^" | "pow", Ok(pair)) => SyntaxKind::Power(pair).into(),
            (_, arguments) => {
                let name = if name == "to_int" { "floor" } else { name.trim_start_matches("real.") };
                Syntax::call(name, arguments.map_or_else(|all| all, |pair| Vec::from(*pair)))
            }
        }
    }

    fn of_list(mut parts: Vec<Syntax>, neutral: Syntax, kind: fn(Vec<Syntax>) -> SyntaxKind) -> Syntax {
        if parts.len() > 1 { kind(parts).into() } else { parts.pop().unwrap_or(neutral) }
    }

    fn is_one(&self) -> bool {
        matches!(&self.kind, SyntaxKind::Number(value) if value.is_one())
    }

    /// The expanded polynomial, such as `2*x^2 - y/3 + 1`. The printers quote the names that need it.
    pub fn of_poly(poly: &Poly, name: &dyn Fn(Var) -> String) -> Syntax {
        Syntax::of_poly_with(poly, &|var| Syntax::name(&name(var)))
    }

    /// Like [`Syntax::of_poly`], but any term may stand for a variable.
    pub fn of_poly_with(poly: &Poly, term: &dyn Fn(Var) -> Syntax) -> Syntax {
        let of_term = |(mono, coefficient): &(Mono, Rat)| {
            let power = |&(var, exponent): &(Var, u32)| Syntax::power(term(var), Syntax::number(i64::from(exponent)));
            Syntax::multiple(coefficient, mono.powers().iter().map(power).collect())
        };
        Syntax::sum(poly.terms().iter().map(of_term).collect())
    }

    /// A rational multiple of a product, such as `-3*x*y/2`.
    pub fn multiple(coefficient: &Rat, mut factors: Vec<Syntax>) -> Syntax {
        if factors.is_empty() {
            return Syntax::number(coefficient.clone());
        }
        factors.insert(0, Syntax::number(coefficient.num().abs()));
        let magnitude = Syntax::quotient(Syntax::product(factors), Syntax::number(coefficient.den().clone()));
        if coefficient.sign() < 0 { Syntax::negative(magnitude) } else { magnitude }
    }

    /// The exact number: a rational, a radical such as `(1 + sqrt(5))/2` if its degree is two, and otherwise a numbered
    /// root of its minimal polynomial, such as `root(x^3 - 2, x, 1)`.
    pub fn of_real(number: &Real, budget: &Budget) -> Limited<Syntax> {
        if let Some(rational) = number.as_rational() {
            return Ok(Syntax::number(rational.clone()));
        }
        let (minimal, index) = (number.defining_poly(), number.root_index(budget)?);
        if let [c, b, a] = minimal.coefficients() {
            return Ok(quadratic_root(a, b, c, index == 2));
        }
        let poly = Syntax::of_poly(&minimal.to_poly(Var::real(0)), &|_| "x".into());
        Ok(SyntaxKind::Root(Box::new(poly), "x".into(), index).into())
    }
}

/// One of the two irrational roots of `a*x^2 + b*x + c`, where `a > 0`, in lowest terms.
fn quadratic_root(a: &Int, b: &Int, c: &Int, is_greater: bool) -> Syntax {
    debug_assert!(a.sign() > 0);
    let (outside, radicand) = split_square(&(b * b) - &(&Int::from(4) * &(a * c)));
    let twice_a = a + a;
    let common = twice_a.gcd(b).gcd(&outside);
    let [rational, outside, denominator] = [-b, outside, twice_a].map(|part| part.div_floor(&common));
    let outside = if is_greater { outside } else { -&outside };
    let root = vec![Syntax::call("sqrt", vec![Syntax::number(radicand)])];
    if rational.is_zero() {
        return Syntax::multiple(&Rat::new(outside, denominator), root);
    }
    let is_radical_first = is_greater && rational.sign() < 0;
    let mut terms = vec![Syntax::number(rational), Syntax::multiple(&outside.into(), root)];
    if is_radical_first {
        terms.reverse();
    }
    Syntax::quotient(Syntax::sum(terms), Syntax::number(denominator))
}

/// Writes a positive number as `s^2 * d`, and returns `s` and `d`.
pub fn split_square(mut rest: Int) -> (Int, Int) {
    debug_assert!(rest.sign() > 0);
    let (mut outside, mut inside) = (Int::ONE, Int::ONE);
    let limit = rest.root(2).small().unwrap_or(i64::MAX).min(MAX_TRIAL_DIVISOR);
    for divisor in (2..=limit).map(Int::from) {
        let mut multiplicity = 0;
        while rest.gcd(&divisor) == divisor {
            rest = rest.div_floor(&divisor);
            multiplicity += 1;
        }
        outside = &outside * &divisor.pow(multiplicity / 2);
        inside = &inside * &divisor.pow(multiplicity % 2);
    }
    let root = rest.root(2);
    if &root * &root == rest { (&outside * &root, inside) } else { (outside, &inside * &rest) }
}
