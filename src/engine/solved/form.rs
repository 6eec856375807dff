//! The solved form as a tree of relations, and its construction from descriptions.

use super::description::{Bound, Branch, Description, End, Piece};
use super::tree::Label;
use crate::algebra::{Mono, Point, Poly, Rat, Real, Var, roots_at, sign_at};
use crate::budget::{Budget, Limited, Stop};
use crate::cad::Decomposition;
use crate::formula::{Formula, Mode, Signs, Sort, TermStore};
use rustc_hash::FxHashMap;

/// An end of an interval, in the earlier variables. It is defined wherever the relations before it hold.
#[derive(Clone)]
pub enum Boundary {
    Number(Real),
    /// A numerator and a denominator.
    Quotient(Poly, Poly),
    /// `(-b + sign*sqrt(b^2 - 4*a*c))/(2*a)`, with the coefficients in the order `c`, `b`, `a`.
    Radical(Box<[Poly; 3]>, i32),
    /// The distinct real root of the polynomial in this variable that has this number, counted from 1.
    Root(Poly, Var, usize),
}

#[derive(Clone)]
pub enum Solved {
    /// A condition on the parameters.
    Condition(Formula),
    /// The variable minus the boundary has one of these signs.
    Relation(Var, Signs, Boundary),
    /// A lower and an upper bound, each with whether it is included.
    Between(Var, Box<[(Boundary, bool); 2]>),
    Join(Mode, Vec<Solved>),
    /// The supremum or infimum of an objective, which no point attains.
    Approached(Boundary),
    Unbounded,
    Infeasible,
}

/// A solved form. If it is that of an optimum, its first unknown is the value of the objective.
#[derive(Clone)]
pub struct Solution {
    pub form: Solved,
    pub optimum: Option<OptimumKind>,
}

#[derive(Clone, Copy)]
pub struct OptimumKind {
    pub is_minimum: bool,
    /// Whether the form has the optimal points too.
    pub has_points: bool,
}

impl Solved {
    pub fn as_const(&self) -> Option<bool> {
        if let Solved::Condition(formula) = self { formula.as_const() } else { None }
    }

    /// A conjunction or disjunction in the given order, without constants and without nested joins of its own mode.
    pub fn join(mode: Mode, parts: impl IntoIterator<Item = Solved>) -> Solved {
        let mut operands = vec![];
        for part in parts.into_iter().filter(|part| part.as_const() != Some(mode.unit())) {
            match part {
                Solved::Join(own, inner) if own == mode => operands.extend(inner),
                _ if part.as_const().is_some() => return part,
                _ => operands.push(part),
            }
        }
        match operands.len() {
            0 => Solved::Condition(mode.unit().into()),
            1 => operands.swap_remove(0),
            _ => Solved::Join(mode, operands),
        }
    }
}

/// The values that the equations so far give to earlier variables. They are substituted into later boundaries.
#[derive(Clone, Default)]
struct Fixed {
    polynomials: FxHashMap<Var, Poly>,
    numbers: Point,
}

impl Fixed {
    fn insert(&mut self, var: Var, value: &Boundary) {
        match value {
            Boundary::Number(number) => {
                self.polynomials.extend(number.as_rational().map(|value| (var, Poly::constant(value.clone()))));
                self.numbers.insert(var, number.clone());
            }
            Boundary::Quotient(above, below) => {
                self.polynomials.extend(below.as_constant().map(|below| (var, above.scaled(&below.recip()))));
            }
            Boundary::Radical(..) | Boundary::Root(..) => {}
        }
    }
}

pub struct FormBuilder<'a> {
    pub decomposition: &'a Decomposition<'a>,
    pub store: &'a TermStore,
    pub budget: &'a Budget,
}

impl FormBuilder<'_> {
    /// The conjunction of a condition on the variables below `level` and the description of the others.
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
                let (above, below) = (-&coefficients[end.degree - 1], &coefficients[end.degree]);
                let below = below.scaled(&Rat::from(end.degree as i64));
                match (above.as_constant(), below.as_constant()) {
                    (_, Some(below)) if below.is_zero() => return Err(Stop::Incomplete),
                    (Some(above), Some(below)) => Boundary::Number((&above / &below).into()),
                    (Some(above), None) if above.is_zero() => Boundary::Number(above.into()),
                    _ => Boundary::Quotient(above, below),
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

    /// Pieces with the same description above them are written together. A single point stays apart if the later
    /// boundaries depend on its variable, since they are simpler with its value.
    fn form(&self, description: &Description, level: usize, fixed: &Fixed) -> Limited<Solved> {
        self.budget.check()?;
        let pieces = match description {
            Description::Uniform(Label::Unbounded) => return Ok(Solved::Unbounded),
            Description::Uniform(Label::Infeasible) => return Ok(Solved::Infeasible),
            Description::Uniform(label) => return Ok(Solved::Condition((*label != Label::Outside).into())),
            Description::Pieces(pieces) => pieces,
        };
        let var = self.decomposition.order[level];
        let mut groups: Vec<Vec<&Piece>> = vec![];
        for piece in pieces.iter() {
            let is_apart =
                |own: &Piece| own.low.is_some() && own.low == own.high && self.has(&own.above, level + 1, var);
            match groups.iter_mut().find(|group| group[0].above == piece.above && !is_apart(group[0])) {
                Some(group) if !is_apart(piece) => group.push(piece),
                _ => groups.push(vec![piece]),
            }
        }
        let mut cases = vec![];
        for group in groups {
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
