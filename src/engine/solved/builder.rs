//! Turns descriptions into the relations of a solved form.

use super::description::{Bound, Branch, Description, End, Piece};
use super::form::{Boundary, Solved};
use super::tree::Label;
use crate::algebra::{Mono, Point, Poly, Rat, Var, div_exact, gcd, roots_at, sign_at};
use crate::budget::{Budget, Limited, Stop};
use crate::cad::Decomposition;
use crate::formula::{Formula, Mode, Signs, Sort, TermStore};
use rustc_hash::FxHashMap;

/// The values that the equations so far give to earlier variables. They are substituted into later boundaries.
#[derive(Clone, Default)]
struct Fixed {
    polynomials: FxHashMap<Var, Poly>,
    numbers: Point,
    /// The variables whose values have a denominator, each with the numerator and the denominator.
    quotients: Vec<(Var, Poly, Poly)>,
    /// The variables whose values have a square root of a polynomial or of a quotient.
    radicals: FxHashMap<Var, Boundary>,
}

impl Fixed {
    fn insert(&mut self, var: Var, value: &Boundary) {
        match value {
            Boundary::Number(number) => {
                self.polynomials.extend(number.as_rational().map(|value| (var, Poly::constant(value.clone()))));
                self.numbers.insert(var, number.clone());
            }
            Boundary::Quotient(above, below) => match below.as_constant() {
                Some(below) => _ = self.polynomials.insert(var, above.scaled(&below.recip())),
                None => self.quotients.push((var, above.clone(), below.clone())),
            },
            Boundary::Radical(..) | Boundary::SquareRoot(..) => _ = self.radicals.insert(var, value.clone()),
            Boundary::Root(..) => {}
        }
    }

    /// The polynomial as a radical, if it is `slope*v + shift` for a number `slope` and one `v` of [`Fixed::radicals`].
    fn as_radical(&self, poly: &Poly) -> Limited<Option<Boundary>> {
        let vars: Vec<Var> = poly.vars().into_iter().filter(|var| self.radicals.contains_key(var)).collect();
        let [var] = vars[..] else { return Ok(None) };
        let [shift, slope] = &poly.coefficients_in(var)[..] else { return Ok(None) };
        let Some(slope) = slope.as_constant() else { return Ok(None) };
        let square = &slope * &slope;
        Ok(match &self.radicals[&var] {
            Boundary::SquareRoot(above, below, sign) if shift.is_zero() => {
                Some(Boundary::SquareRoot(above.scaled(&square), below.clone(), sign * slope.sign()))
            }
            // Put `v = (y - shift)/slope` into `a*v^2 + b*v + c`, and multiply by `slope^2`. That keeps `a`.
            Boundary::Radical(coefficients, sign) => {
                let [c, b, a] = &**coefficients;
                let moved = a.checked_mul(shift)?;
                let partial = &b.scaled(&slope) - &moved;
                let constant = &c.scaled(&square) - &partial.checked_mul(shift)?;
                Some(Boundary::Radical(Box::new([constant, &partial - &moved, a.clone()]), sign * slope.sign()))
            }
            _ => None,
        })
    }

    /// A numerator and a denominator with the [`Fixed::quotients`] substituted, in lowest terms.
    fn in_quotient(&self, mut parts: [Poly; 2], budget: &Budget) -> Limited<[Poly; 2]> {
        for (var, above, below) in &self.quotients {
            let degree = parts[0].degree_in(*var).max(parts[1].degree_in(*var));
            for part in &mut parts {
                let mut cleared = Poly::zero();
                for (coefficient, power) in part.coefficients_in(*var).iter().zip(0..) {
                    let factor = above.checked_pow(power)?.checked_mul(&below.checked_pow(degree - power)?)?;
                    cleared = &cleared + &coefficient.checked_mul(&factor)?;
                }
                *part = cleared;
            }
        }
        if parts[1].is_zero() {
            return Err(Stop::Incomplete);
        }
        let common = gcd(&parts[0], &parts[1], budget)?;
        let cancelled = |part: &Poly| div_exact(part, &common, budget)?.ok_or(Stop::Incomplete);
        Ok([cancelled(&parts[0])?, cancelled(&parts[1])?])
    }
}

pub struct FormBuilder<'a> {
    pub decomposition: &'a Decomposition<'a>,
    pub store: &'a TermStore,
    pub budget: &'a Budget,
}

impl FormBuilder<'_> {
    /// The description of the variables from `level` on, where a condition on the parameters holds.
    pub fn case(&self, condition: &Formula, description: &Description, level: usize) -> Limited<Solved> {
        let mut fixed = Fixed::default();
        for equation in condition.conjuncts().iter().filter_map(Formula::as_atom).filter(|own| own.signs == Signs::EQ) {
            if let [var] = *equation.poly.vars()
                && let Some(value) = equation.poly.solved_for(var).and_then(|value| value.as_constant())
            {
                fixed.insert(var, &Boundary::Number(value.into()));
            }
        }
        self.form(description, level, &fixed)
    }

    fn boundary(&self, end: End, level: usize, fixed: &Fixed) -> Limited<Boundary> {
        let var = self.decomposition.order[level];
        let is_kept = |(mono, _): &&(Mono, Rat)| {
            mono.powers().iter().all(|&(own, exponent)| own != var || exponent as usize <= end.degree)
        };
        let terms = self.decomposition.levels[level][end.column].terms().iter().filter(is_kept);
        let poly = Poly::from_terms(terms.cloned()).substitute(|own| fixed.polynomials.get(&own))?;
        let mut coefficients = poly.coefficients_in(var);
        coefficients.resize(end.degree + 1, Poly::zero());
        if poly.vars().iter().all(|own| *own == var || fixed.numbers.contains_key(own)) {
            let mut roots = roots_at(&poly, var, &fixed.numbers, self.budget)?.ok_or(Stop::Incomplete)?;
            let leading = sign_at(&coefficients[end.degree], &fixed.numbers, self.budget)?;
            let index = end.branch.index(roots.len(), leading).ok_or(Stop::Incomplete)?;
            return Ok(Boundary::Number(roots.swap_remove(index)));
        }
        Ok(match end.branch {
            Branch::Only => {
                let below = coefficients[end.degree].scaled(&Rat::from(end.degree as i64));
                let [above, below] = fixed.in_quotient([-&coefficients[end.degree - 1], below], self.budget)?;
                match (above.as_constant(), below.as_constant()) {
                    (Some(above), Some(below)) => Boundary::Number((&above / &below).into()),
                    (_, Some(divisor)) => {
                        fixed.as_radical(&above.scaled(&divisor.recip()))?.unwrap_or(Boundary::Quotient(above, below))
                    }
                    _ => Boundary::Quotient(above, below),
                }
            }
            Branch::SquareRoot(sign) => {
                let [above, below] = fixed.in_quotient([-&coefficients[0], coefficients[2].clone()], self.budget)?;
                match below.as_constant().map(|below| below.sign()) {
                    Some(leading) => Boundary::Radical(Box::new([-&above, Poly::zero(), below]), sign * leading),
                    None => Boundary::SquareRoot(above, below, sign),
                }
            }
            Branch::Radical(sign) => Boundary::Radical(coefficients.try_into().map_err(|_| Stop::Incomplete)?, sign),
            Branch::Numbered(index) => Boundary::Root(poly, var, index + 1),
        })
    }

    /// A bound as a boundary, and whether it is included. A number that bounds an integer is rounded inwards.
    /// `inwards` is 1 for a lower bound and -1 for an upper bound.
    fn limit(&self, bound: Bound, inwards: i32, level: usize, fixed: &Fixed) -> Limited<(Boundary, bool)> {
        match self.boundary(bound.end, level, fixed)? {
            Boundary::Number(number) if *self.store.sort(self.decomposition.order[level]) == Sort::Int => {
                let direction = Rat::from(inwards);
                let outside = Rat::from(number.scaled_floor(&direction, self.budget)?);
                let is_included = bound.is_closed && number.as_rational().is_some_and(Rat::is_integer);
                let inside = if is_included { outside } else { &outside + &Rat::ONE };
                Ok((Boundary::Number((&inside * &direction).into()), true))
            }
            boundary => Ok((boundary, bound.is_closed)),
        }
    }

    fn interval(&self, low: Option<Bound>, high: Option<Bound>, level: usize, fixed: &Fixed) -> Limited<Solved> {
        let var = self.decomposition.order[level];
        let is_point = low == high && low.is_some_and(|bound| bound.is_closed);
        let low = low.map(|bound| self.limit(bound, 1, level, fixed)).transpose()?;
        let high = high.map(|bound| self.limit(bound, -1, level, fixed)).transpose()?;
        let order = match (&low, &high) {
            (Some((Boundary::Number(low), true)), Some((Boundary::Number(high), true))) => {
                Some(low.compare(high, self.budget)?)
            }
            _ => None,
        };
        Ok(match (low, high) {
            _ if order.is_some_and(|order| order.is_gt()) => Solved::Condition(false.into()),
            (Some((value, _)), _) if is_point || order.is_some_and(|order| order.is_eq()) => {
                Solved::Relation(var, Signs::EQ, value)
            }
            (Some(low), Some(high)) => Solved::Between(var, Box::new([low, high])),
            (Some((low, is_closed)), None) => Solved::Relation(var, if is_closed { Signs::GE } else { Signs::GT }, low),
            (None, Some((high, is_closed))) => {
                Solved::Relation(var, if is_closed { Signs::LE } else { Signs::LT }, high)
            }
            (None, None) => Solved::Condition(true.into()),
        })
    }

    /// The union of the intervals of some pieces. An unbounded interval without some points is written with `!=`.
    fn union(&self, pieces: &[&Piece], level: usize, fixed: &Fixed) -> Limited<Solved> {
        let var = self.decomposition.order[level];
        let has_point_between = |a: &&Piece, b: &&Piece| a.high == b.low && a.high.is_some_and(|own| !own.is_closed);
        let mut parts = vec![];
        for chain in pieces.chunk_by(has_point_between) {
            let (low, high) = (chain[0].low, chain[chain.len() - 1].high);
            if low.is_some() && high.is_some() {
                for piece in chain {
                    parts.push(self.interval(piece.low, piece.high, level, fixed)?);
                }
                continue;
            }
            let mut relations = vec![self.interval(low, high, level, fixed)?];
            for gap in chain[1..].iter().filter_map(|piece| piece.low) {
                relations.push(Solved::Relation(var, Signs::NE, self.boundary(gap.end, level, fixed)?));
            }
            parts.push(Solved::join(Mode::All, relations));
        }
        Ok(Solved::join(Mode::Any, parts))
    }

    /// What lies above an interval, with the value of its variable substituted if the interval is a point.
    fn above(&self, interval: &Solved, above: &Description, level: usize, fixed: &Fixed) -> Limited<Solved> {
        let mut fixed = fixed.clone();
        if let Solved::Relation(var, Signs::EQ, value) = interval {
            fixed.insert(*var, value);
        }
        self.form(above, level + 1, &fixed)
    }

    /// Pieces with the same description above them are written together. A single point stays apart if its
    /// value is a number or a quotient, and can be substituted into the later boundaries.
    fn form(&self, description: &Description, level: usize, fixed: &Fixed) -> Limited<Solved> {
        self.budget.check()?;
        let pieces = match description {
            Description::Uniform(Label::Unbounded) => return Ok(Solved::Unbounded),
            Description::Uniform(Label::Infeasible) => return Ok(Solved::Infeasible),
            Description::Uniform(label) => return Ok(Solved::Condition((*label != Label::Outside).into())),
            Description::Pieces(pieces) => pieces,
        };
        let var = self.decomposition.order[level];
        let is_substituted = |end: End| {
            end.branch == Branch::Only || matches!(self.boundary(end, level, fixed), Ok(Boundary::Number(_)))
        };
        // Each group comes with whether further pieces may join it.
        let mut groups: Vec<(Vec<&Piece>, bool)> = vec![];
        for piece in pieces.iter() {
            let is_apart = piece.low == piece.high
                && self.has(&piece.above, level + 1, var)
                && piece.low.is_some_and(|bound| is_substituted(bound.end));
            match groups.iter_mut().find(|(group, is_open)| *is_open && group[0].above == piece.above) {
                Some((group, _)) if !is_apart => group.push(piece),
                _ => groups.push((vec![piece], !is_apart)),
            }
        }
        let mut cases = vec![];
        for (group, _) in groups {
            cases.push(match (self.union(&group, level, fixed)?, &group[0].above) {
                (Solved::Relation(_, _, value), Description::Uniform(Label::Approached)) => Solved::Approached(value),
                (interval, _) if interval.as_const() == Some(false) => continue,
                (interval, above) => {
                    let above = self.above(&interval, above, level, fixed)?;
                    Solved::join(Mode::All, [interval, above])
                }
            });
        }
        Ok(Solved::join(Mode::Any, cases))
    }

    /// Whether a boundary of the description has the variable.
    fn has(&self, description: &Description, level: usize, var: Var) -> bool {
        let Description::Pieces(pieces) = description else { return false };
        pieces.iter().any(|piece| {
            let mut bounds = piece.low.iter().chain(&piece.high);
            bounds.any(|bound| self.decomposition.levels[level][bound.end.column].has(var))
                || self.has(&piece.above, level + 1, var)
        })
    }
}
