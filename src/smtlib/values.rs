//! Values in models, as each solver writes them.

use super::sexp::{MAX_DIGITS, Sexp, Token, Tree};
use crate::algebra::{Int, Interval, Mono, Poly, Rat, Real, UPoly, Var};
use crate::budget::{Budget, Limited, Stop};

/// Whose way of printing models to follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// `(- (/ 1.0 3.0))` and `(root-obj (+ (^ x 2) (- 2)) 1)`.
    #[default]
    Z3,
    /// `(/ (- 1) 3)` and `(_ real_algebraic_number <1*x^2 + (-2), (5/4, 3/2)>)`.
    Cvc5,
    /// `(/ (- 1) 3)`. Yices rounds irrational values; wlog writes them exactly, as z3 does.
    Yices,
    /// SMT-COMP's model track: `(/ (- 1.0) 3.0)` and `(root-of-with-interval (coeffs (- 2) 0 1) 1.0 2.0)`.
    Competition,
}

/// `suffix` follows each numeral: `.0` where a bare numeral would be an integer.
pub fn number(value: &Rat, suffix: &str) -> String {
    let magnitude = match value.is_integer() {
        true => format!("{}{suffix}", value.num().abs()),
        false => format!("(/ {}{suffix} {}{suffix})", value.num().abs(), value.den()),
    };
    if value.sign() < 0 { format!("(- {magnitude})") } else { magnitude }
}

impl Dialect {
    fn rational(self, value: &Rat) -> String {
        let suffix = if self == Dialect::Competition { ".0" } else { "" };
        match self {
            _ if value.is_integer() || self == Dialect::Z3 => number(value, ".0"),
            _ => format!("(/ {} {}{suffix})", number(&value.num().clone().into(), suffix), value.den()),
        }
    }

    pub(crate) fn real(self, value: &Real, budget: &Budget) -> Limited<String> {
        if let Some(rational) = value.as_rational() {
            return Ok(self.rational(rational));
        }
        let (poly, (low, high)) = (value.defining_poly(), value.bounds());
        let integer = |n: &Int| number(&n.clone().into(), "");
        let terms = poly.coefficients().iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
        Ok(match self {
            Dialect::Competition => {
                let coefficients: Vec<String> = poly.coefficients().iter().map(integer).collect();
                format!(
                    "(root-of-with-interval (coeffs {}) {} {})",
                    coefficients.join(" "),
                    self.rational(&low),
                    self.rational(&high)
                )
            }
            Dialect::Cvc5 => {
                let terms = terms.map(|(power, c)| {
                    let c = if c.sign() < 0 { format!("({c})") } else { c.to_string() };
                    [c.clone(), format!("{c}*x")].get(power).cloned().unwrap_or_else(|| format!("{c}*x^{power}"))
                });
                format!("(_ real_algebraic_number <{}, ({low}, {high})>)", terms.collect::<Vec<_>>().join(" + "))
            }
            Dialect::Z3 | Dialect::Yices => {
                let terms = terms.map(|(power, c)| {
                    let x = if power == 1 { "x".into() } else { format!("(^ x {power})") };
                    match power {
                        0 => integer(c),
                        _ if c.is_one() => x,
                        _ => format!("(* {} {x})", integer(c)),
                    }
                });
                format!("(root-obj (+ {}) {})", terms.collect::<Vec<_>>().join(" "), value.root_index(budget)?)
            }
        })
    }
}

/// A number as z3 prints it under `:pp.decimal`: truncated to `digits` decimals, with a `?` if that is inexact.
pub fn decimal(value: &Real, digits: u32, budget: &Budget) -> Limited<String> {
    if value.sign() < 0 {
        return Ok(format!("(- {})", decimal(&value.mul(&Rat::from(-1).into(), budget)?, digits, budget)?));
    }
    if digits as usize > MAX_DIGITS {
        return Err(Stop::TooLarge);
    }
    let scale = Rat::from(Int::from(10).pow(digits));
    let text = format!("{:0>1$}", value.scaled_floor(&scale, budget)?.to_string(), digits as usize + 1);
    let (whole, fraction) = text.split_at(text.len() - digits as usize);
    Ok(match value.as_rational() {
        Some(exact) if exact.is_integer() => format!("{whole}.0"),
        Some(exact) if (exact * &scale).is_integer() => format!("{whole}.{}", fraction.trim_end_matches('0')),
        _ => format!("{whole}.{fraction}?"),
    })
}

/// The digits after the point with which an enclosed value is printed by default, as in z3. A small value gets so many
/// significant digits instead, up to a limit.
const ENCLOSED_DIGITS: u32 = 10;
const MAX_LEADING_ZEROS: u32 = 50;

/// The precision, in bits, from which the decimal beside an irrational number is computed.
const DECIMAL_BITS: usize = 48;

/// [`enclosed_decimal`] with an ordinary minus sign.
pub fn enclosure_text(range: &Interval) -> Limited<String> {
    let (text, _) = enclosed_decimal(range, None).ok_or(Stop::Incomplete)?;
    Ok(text.replace("(- ", "-").replace(')', ""))
}

/// For an irrational number, a decimal with an ordinary minus sign that is within one unit of its last digit.
pub fn decimal_text(number: &Real, budget: &Budget) -> Limited<Option<String>> {
    if number.as_rational().is_some() {
        return Ok(None);
    }
    let (low, high) = number.bounds_to(DECIMAL_BITS + number.bounds().0.abs().ceil().bits(), budget)?;
    Ok(enclosure_text(&Interval::point(low).hull(&Interval::point(high))).ok().map(|text| text.replace('?', "")))
}

/// A decimal with a `?` that is within one unit of its last digit of every member of the range. It has the `digits`
/// after the point that are asked for, or fewer if the range is too wide for them. The flag says whether it has all.
pub fn enclosed_decimal(range: &Interval, digits: Option<u32>) -> Option<(String, bool)> {
    let (low, high) = (&range.low.as_ref()?.value, &range.high.as_ref()?.value);
    if high.sign() < 0 {
        return enclosed_decimal(&-range, digits).map(|(text, is_whole)| (format!("(- {text})"), is_whole));
    }
    let power = |digits: u32| Rat::from(Int::from(10).pow(digits));
    let zeros =
        (0..MAX_LEADING_ZEROS).take_while(|&zeros| low.sign() > 0 && low * &power(zeros + 1) < Rat::ONE).count();
    let wanted = digits.unwrap_or(ENCLOSED_DIGITS + zeros as u32).clamp(1, MAX_DIGITS as u32);
    let (mut digits, mut scale) = (wanted, power(wanted));
    while &(high - low) * &scale > Rat::ONE {
        (digits, scale) = (Some(digits - 1).filter(|&digits| digits > 0)?, &scale / &Rat::from(10));
    }
    // The greatest member, truncated, is at most one unit below it, and at most one unit above the least member.
    let text = format!("{:0>1$}", (high * &scale).floor().to_string(), digits as usize + 1);
    let (whole, fraction) = text.split_at(text.len() - digits as usize);
    Some((format!("{whole}.{fraction}?"), digits == wanted))
}

/// Reads a univariate polynomial that nests at most `depth` deep. Every symbol is taken for the variable.
fn univariate(term: Sexp, depth: usize) -> Option<Poly> {
    let operands =
        || term.items().skip(1).map(|item| univariate(item, depth.checked_sub(1)?)).collect::<Option<Vec<Poly>>>();
    match term.token() {
        Token::Number => return Rat::parse_decimal(term.text()).map(Poly::constant),
        Token::Symbol => return Some(Poly::var(Var::real(0))),
        _ => {}
    }
    match (term.head()?, &operands()?[..]) {
        ("+", all) => Some(all.iter().fold(Poly::zero(), |sum, term| &sum + term)),
        ("*", all) => all.iter().try_fold(Poly::constant(1), |product, factor| product.checked_mul(factor).ok()),
        ("-", [only]) => Some(-only),
        ("-", [first, rest @ ..]) => Some(rest.iter().fold(first.clone(), |difference, term| &difference - term)),
        ("/", [a, b]) => Some(a.scaled(&b.as_constant().filter(|b| !b.is_zero())?.recip())),
        ("^", [base, exponent]) => base.checked_pow(exponent.as_constant()?.num().small()?.try_into().ok()?).ok(),
        _ => None,
    }
}

/// Rewrites cvc5's `(_ real_algebraic_number <1*x^2 + (-2), (5/4, 3/2)>)`, which is not SMT-LIB, in the model track's
/// form. Other text stays as it is.
pub fn standard_reply(reply: &str) -> Option<Tree> {
    const OPENING: &str = "(_ real_algebraic_number <";
    let rational = |text: &str| {
        let text = text.trim_matches([' ', '(', ')']);
        let (num, den) = text.split_once('/').unwrap_or((text, "1"));
        Some(Rat::new(Int::parse(num)?, Int::parse(den).filter(|den| !den.is_zero())?))
    };
    let mut pieces = reply.split(OPENING);
    let mut text = pieces.next()?.to_string();
    for piece in pieces {
        let (inside, rest) = piece.split_once(">)")?;
        let (poly, ends) = inside.split_once(',')?;
        let terms = poly.split(" + ").map(|term| {
            let (coefficient, power) = term.trim_matches(['(', ')', ' ']).split_once('*').unwrap_or((term, ""));
            let exponent = power.split_once('^').map_or(Some(u16::from(!power.is_empty())), |(_, e)| e.parse().ok())?;
            Some((Mono::power(Var::real(0), exponent.into()), rational(coefficient)?))
        });
        let poly = UPoly::from_poly(&Poly::from_terms(terms.collect::<Option<Vec<_>>>()?), Var::real(0))?;
        let coefficients: Vec<String> = poly.coefficients().iter().map(Int::to_string).collect();
        let ends = ends.split(',').map(|end| Some(number(&rational(end)?, ""))).collect::<Option<Vec<_>>>()?;
        text += &format!("(root-of-with-interval (coeffs {}) {}){rest}", coefficients.join(" "), ends.join(" "));
    }
    Tree::of(text)
}

/// A real value in any solver's exact form.
pub fn read_value(value: Sexp, budget: &Budget) -> Option<Real> {
    let rational = |term| univariate(term, 20)?.as_constant();
    let roots = |poly: Poly| UPoly::from_poly(&poly, Var::real(0))?.real_roots(budget).ok();
    let listed = |list: Sexp| {
        let terms = list
            .items()
            .skip(1)
            .zip(0..)
            .map(|(c, power)| Some((Mono::power(Var::real(0), power), univariate(c, 20)?.as_constant()?)));
        roots(Poly::from_terms(terms.collect::<Option<Vec<_>>>()?))
    };
    match (value.head(), &value.items().collect::<Vec<_>>()[..]) {
        (Some("root-obj"), [_, poly, index]) => {
            roots(univariate(*poly, 20)?)?.into_iter().nth(index.text().parse::<usize>().ok()?.checked_sub(1)?)
        }
        (Some("root-of-with-ordering"), [_, list, index]) => listed(*list)?.into_iter().nth(index.text().parse().ok()?),
        (Some("root-of-with-interval"), [_, list, low, high]) => {
            let [low, high] = [rational(*low)?, rational(*high)?].map(Real::from);
            let is_inside = |root: &Real| {
                [low.compare(root, budget), root.compare(&high, budget)].iter().all(|o| o.is_ok_and(|o| o.is_le()))
            };
            let mut inside = listed(*list)?.into_iter().filter(is_inside);
            inside.next().filter(|_| inside.next().is_none())
        }
        _ => rational(value).map(Real::from),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::testing::random_real;

    fn read(text: &str) -> Option<Real> {
        read_value(standard_reply(text)?.root(), &Budget::unlimited())
    }

    #[test]
    fn every_dialect_reads_back_exactly() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(8), Budget::unlimited());
        for _ in 0..100 {
            let value = random_real(&mut rng);
            for dialect in [Dialect::Z3, Dialect::Cvc5, Dialect::Yices, Dialect::Competition] {
                let text = dialect.real(&value, &budget).unwrap();
                assert!(read(&text).unwrap().compare(&value, &budget).unwrap().is_eq(), "{text}");
            }
        }
    }

    #[test]
    fn the_forms_of_the_solvers_mean_the_same() {
        for text in [
            "(root-obj (+ (^ x 2) (- 2)) 1)",
            "(_ real_algebraic_number <1*x^2 + (-2), (-3/2, -5/4)>)",
            "(root-of-with-ordering (coeffs (- 2) 0 1) 0)",
            "(root-of-with-interval (coeffs (- 2) 0 1) (- 2.0) (/ (- 1.0) 2.0))",
        ] {
            assert_eq!(
                Dialect::Z3.real(&read(text).unwrap(), &Budget::unlimited()).unwrap(),
                "(root-obj (+ (^ x 2) (- 2)) 1)"
            );
        }
        for text in ["(root-obj (+ (^ x 2) 2) 1)", "(root-of-with-interval (coeffs (- 2) 0 1) (- 2) 2)", "(/ 1 0)", "x"]
        {
            assert!(read(text).is_none(), "{text}");
        }
    }
}
