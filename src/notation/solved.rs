//! Writes a solved form, with a decimal beside each irrational number.

use super::build::split_square;
use super::passage::Passage;
use super::syntax::{Syntax, SyntaxKind};
use super::transcribe::{Transcriber, Transcription};
use crate::algebra::{Poly, Rat, Real, factor, integral_scale};
use crate::budget::work::{Work, units};
use crate::budget::{Budget, Limited};
use crate::engine::{Boundary, Solution, Solved};
use crate::formula::{Formula, Signs};
use std::sync::Arc;

/// A polynomial with fewer terms is easy to read as it is.
const LEAST_FACTORED: usize = 3;
/// The work for factoring one polynomial of a boundary. Without its factors it is only longer.
const FACTORING: Work = units(20_000);

pub struct SolvedPassage {
    pub passage: Passage,
    /// Each irrational number, with its text.
    irrationals: Vec<(String, Real)>,
}

impl SolvedPassage {
    /// `source` gives the variables their names and terms. Its formula is not written.
    pub fn of(solution: &Solution, source: &Transcription, budget: &Budget) -> Limited<SolvedPassage> {
        let mut irrationals = vec![];
        let passage = Transcriber::new(source, false, budget).passage_of(|transcriber| {
            let limit = if solution.optimum.is_some_and(|own| own.is_minimum) { "infimum" } else { "supremum" };
            let words = [limit, "unbounded", "infeasible"].map(|word| transcriber.new_name(word));
            SolvedWriter { transcriber, words, irrationals: &mut irrationals, budget }.formula(&solution.form)
        })?;
        Ok(SolvedPassage { passage, irrationals })
    }

    /// The text. A line on which irrational numbers are sides of relations ends in a comment with their decimals.
    pub fn text(&self, decimal: impl Fn(&Real) -> Limited<String>) -> Limited<String> {
        let mut text = String::new();
        for line in self.passage.text().lines() {
            let mut found = vec![];
            for (written, number) in &self.irrationals {
                let is_side = |&(at, _): &(usize, &str)| is_side(&line[..at], &line[at + written.len()..]);
                found.extend(line.match_indices(written.as_str()).find(is_side).map(|(at, _)| (at, number)));
            }
            found.sort_by_key(|(at, _)| *at);
            found.dedup_by_key(|(at, _)| *at);
            let decimals = found.into_iter().map(|(_, number)| decimal(number)).collect::<Limited<Vec<_>>>()?;
            text +=
                &if decimals.is_empty() { format!("{line}\n") } else { format!("{line}  # {}\n", decimals.join(", ")) };
        }
        Ok(text)
    }
}

/// Whether what stands between these two parts of a line is a whole side of a relation.
fn is_side(before: &str, after: &str) -> bool {
    let (before, after) = (before.trim_end_matches(['(', ' ']), after.trim_start_matches([')', ' ']));
    let starts = before.is_empty() || ["<", ">", "=", "and", "or"].iter().any(|word| before.ends_with(word));
    starts && (after.is_empty() || ["<", "and", "or"].iter().any(|word| after.starts_with(word)))
}

/// The conditions of a solved form, as one formula that has all their polynomials.
pub fn conditions(solved: &Solved) -> Formula {
    match solved {
        Solved::Condition(formula) => Formula::all(formula.polys().iter().map(|poly| poly.is(Signs::NE))),
        Solved::Join(_, parts) => Formula::all(parts.iter().map(conditions)),
        _ => true.into(),
    }
}

fn is_negative(poly: &Poly) -> bool {
    !poly.is_zero() && poly.terms().iter().all(|(_, coefficient)| coefficient.sign() < 0)
}

/// The positive factor that makes all these numbers whole and coprime.
fn common_scale<'a>(polys: [&'a Poly; 2], more: Option<&'a Rat>) -> Rat {
    integral_scale(polys.into_iter().flat_map(Poly::terms).map(|(_, coefficient)| coefficient).chain(more))
}

/// A sum that starts with a positive term if it has one, as in `1 - x^2`.
fn sum(mut terms: Vec<Syntax>) -> Syntax {
    let is_positive = |term: &Syntax| match &term.kind {
        SyntaxKind::Number(value) => value.sign() > 0,
        other => !matches!(other, SyntaxKind::Negative(_)),
    };
    if let Some(first) = terms.iter().position(is_positive) {
        terms[..=first].rotate_right(1);
    }
    Syntax::sum(terms)
}

struct SolvedWriter<'a, 'b> {
    transcriber: &'a mut Transcriber<'b>,
    /// The names for a value that is only approached, for an unbounded objective and for an empty feasible set.
    words: [Arc<str>; 3],
    irrationals: &'a mut Vec<(String, Real)>,
    budget: &'a Budget,
}

impl SolvedWriter<'_, '_> {
    fn formula(&mut self, solved: &Solved) -> Limited<Syntax> {
        self.budget.check()?;
        Ok(match solved {
            Solved::Condition(formula) => self.transcriber.outermost(formula)?,
            Solved::Relation(var, signs, value) => {
                Syntax::relation(self.transcriber.variable(*var)?, *signs, self.boundary(value)?)
            }
            Solved::Between(var, ends) => {
                let [below, above] =
                    ends.each_ref().map(|(_, is_closed)| if *is_closed { Signs::LE } else { Signs::LT });
                let links = vec![(below, self.transcriber.variable(*var)?), (above, self.boundary(&ends[1].0)?)];
                SyntaxKind::Chain(Box::new(self.boundary(&ends[0].0)?), links).into()
            }
            Solved::Join(mode, parts) => {
                let mut operands = vec![];
                for part in parts {
                    match part {
                        Solved::Condition(formula) => {
                            for own in formula.operands(*mode) {
                                operands.push(self.transcriber.outermost(&own)?);
                            }
                        }
                        _ => operands.push(self.formula(part)?),
                    }
                }
                Syntax::join(*mode, operands)
            }
            Solved::Approached(value) => {
                Syntax::relation(Syntax::name(&self.words[0]), Signs::EQ, self.boundary(value)?)
            }
            Solved::Unbounded => Syntax::name(&self.words[1]),
            Solved::Infeasible => Syntax::name(&self.words[2]),
        })
    }

    fn terms(&mut self, poly: &Poly) -> Limited<Vec<Syntax>> {
        poly.terms()
            .iter()
            .map(|(mono, factor)| self.transcriber.poly(&Poly::term(mono.clone(), factor.clone())))
            .collect()
    }

    /// The expanded polynomial. In one variable the powers ascend if that avoids a minus sign in front, as in
    /// `8 + 7*x - x^2`.
    fn expanded(&mut self, poly: &Poly) -> Limited<Syntax> {
        let mut terms = self.terms(poly)?;
        if let [(_, first), .., (_, last)] = poly.terms()
            && first.sign() < last.sign()
            && poly.vars().len() == 1
        {
            terms.reverse();
        }
        Ok(sum(terms))
    }

    /// The polynomial as a product if that is shorter, as `3*(12 - k)^3` is, and otherwise expanded.
    fn poly(&mut self, poly: &Poly) -> Limited<Syntax> {
        let expanded = self.expanded(poly)?;
        if poly.terms().len() < LEAST_FACTORED {
            return Ok(expanded);
        }
        let Ok(mut factors) = factor(poly, &self.budget.with_work(FACTORING)) else { return Ok(expanded) };
        if matches!(factors[..], [(_, 1)]) {
            return Ok(expanded);
        }
        let mut content = poly.content();
        let takes_sign = |(own, power): &&mut (Poly, u32)| power % 2 == 1 && !is_negative(&-own);
        if let Some((own, _)) = factors.iter_mut().find(takes_sign).filter(|_| content.sign() < 0) {
            (*own, content) = (-&*own, -&content);
        }
        factors.sort_by_key(|(own, _)| own.terms().len());
        let mut powers = vec![];
        for (own, power) in &factors {
            powers.push(Syntax::power(self.expanded(own)?, Syntax::number(i64::from(*power))));
        }
        let product = Syntax::multiple(&content, powers);
        Ok(if product.to_string().len() < expanded.to_string().len() { product } else { expanded })
    }

    fn boundary(&mut self, boundary: &Boundary) -> Limited<Syntax> {
        match boundary {
            Boundary::Number(number) => {
                let syntax = Syntax::of_real(number, self.budget)?;
                self.irrationals.extend(number.as_rational().is_none().then(|| (syntax.to_string(), number.clone())));
                Ok(syntax)
            }
            Boundary::Quotient(above, below) => self.quotient(above, below),
            Boundary::Radical(coefficients, sign) => self.radical(coefficients, *sign),
            Boundary::SquareRoot(above, below, sign) => {
                let root = Syntax::call("sqrt", vec![self.quotient(above, below)?]);
                Ok(if *sign < 0 { Syntax::negative(root) } else { root })
            }
            Boundary::Root(poly, var, number) => {
                let mut coefficients = poly.coefficients_in(*var);
                let sign = Rat::from(coefficients.last().map_or(1, |leading| leading.content().sign()));
                let scale = &common_scale([poly, poly], None) * &sign;
                // The powers of the variable descend, and it is the last factor of each term.
                let mut terms = vec![];
                while let Some(coefficient) = coefficients.pop() {
                    let exponent = Syntax::number(coefficients.len() as i64);
                    let power = Syntax::power(self.transcriber.variable(*var)?, exponent);
                    for (mono, factor) in coefficient.terms() {
                        let monomial = self.transcriber.poly(&Poly::term(mono.clone(), Rat::ONE))?;
                        let factors = (mono.degree() > 0).then_some(monomial).into_iter();
                        let factors = factors.chain((!coefficients.is_empty()).then(|| power.clone()));
                        terms.push(Syntax::multiple(&(factor * &scale), factors.collect()));
                    }
                }
                Ok(SyntaxKind::Root(Box::new(Syntax::sum(terms)), self.transcriber.name(*var), *number).into())
            }
        }
    }

    /// The quotient with whole coefficients, and with as few minus signs as possible.
    fn quotient(&mut self, above: &Poly, below: &Poly) -> Limited<Syntax> {
        let is_flipped = is_negative(below) || is_negative(above) && below.terms().iter().any(|own| own.1.sign() < 0);
        let scale = &common_scale([above, below], None) * &Rat::from(if is_flipped { -1 } else { 1 });
        let (above, below) = (above.scaled(&scale), below.scaled(&scale));
        Ok(match is_negative(&above) && below != Poly::constant(1) {
            true => Syntax::negative(Syntax::quotient(self.poly(&-&above)?, self.poly(&below)?)),
            false => Syntax::quotient(self.poly(&above)?, self.poly(&below)?),
        })
    }

    /// The square root of a polynomial with whole coefficients, as a number and the factors beside it.
    fn square_root(&mut self, radicand: &Poly) -> Limited<(Rat, Vec<Syntax>)> {
        let content = radicand.content();
        let (outside, inside) = split_square(content.num().abs());
        let rest = radicand.scaled(&Rat::from(&outside * &outside).recip());
        let factors = if content.sign() > 0 { factor(&rest, self.budget)? } else { vec![] };
        if factors.is_empty() || factors.iter().any(|(_, power)| power % 2 == 1) {
            let root = (rest != Poly::constant(1)).then(|| self.poly(&rest)).transpose()?;
            return Ok((outside.into(), root.map(|root| Syntax::call("sqrt", vec![root])).into_iter().collect()));
        }
        let half = |product: Poly, (factor, power): &(Poly, u32)| product.checked_mul(&factor.checked_pow(power / 2)?);
        let base = factors.iter().try_fold(Poly::constant(1), half)?.primitive().0;
        let root = (!Rat::from(inside.clone()).is_one()).then(|| Syntax::call("sqrt", vec![Syntax::number(inside)]));
        Ok((outside.into(), root.into_iter().chain([Syntax::call("abs", vec![self.poly(&base)?])]).collect()))
    }

    /// `(-b + sign*sqrt(b^2 - 4*a*c))/(2*a)` without common numeric factors.
    fn radical(&mut self, coefficients: &[Poly; 3], sign: i32) -> Limited<Syntax> {
        let whole = integral_scale(coefficients.iter().flat_map(Poly::terms).map(|(_, coefficient)| coefficient));
        let orientation = if is_negative(&coefficients[2]) { -1 } else { 1 };
        let [c, b, a] = coefficients.each_ref().map(|own| own.scaled(&(&whole * &Rat::from(orientation))));
        let discriminant = b.checked_mul(&b)?.add_scaled(&Rat::from(-4), &a.checked_mul(&c)?);
        let (rational, below) = (-&b, a.scaled(&Rat::from(2)));
        if discriminant.is_zero() {
            return self.quotient(&rational, &below);
        }
        let (outside, root) = self.square_root(&discriminant)?;
        let scale = common_scale([&rational, &below], Some(&outside));
        let radical = Syntax::multiple(&(&outside * &scale), root);
        let below = self.poly(&below.scaled(&scale))?;
        let signed = |syntax: Syntax| if sign == orientation { syntax } else { Syntax::negative(syntax) };
        if rational.is_zero() {
            return Ok(signed(Syntax::quotient(radical, below)));
        }
        let mut terms = match self.poly(&rational.scaled(&scale))? {
            Syntax { kind: SyntaxKind::Sum(ref terms), .. } => terms.clone(),
            single => vec![single],
        };
        terms.push(signed(radical));
        Ok(Syntax::quotient(Syntax::sum(terms), below))
    }
}
