//! Proves the sign of a term on a region by the signs of its derivatives.
//!
//! If `f'` is positive for `c < x ≤ b` and `f(c) = 0` exactly, then `f` is positive there. The sign of `f'` comes from
//! an enclosure, or by the same argument. Before each step the term is simplified, so that the derivatives get simpler
//! too (compare Achatz, McCallum and Weispfenning, "Deciding polynomial-exponential problems"):
//!
//! | Term | Step |
//! |---|---|
//! | With quotients | The denominators are cleared. |
//! | `Σ pᵢ·exp uᵢ` | It is divided by the smallest exponential, so that differentiation removes that summand. |
//! | `a·log u + b`, and likewise `atan` and `asin` | It is divided by `a`, so that the derivative has no `log u`. |
//! | `a + b·√u`, where the root is singular | `a²` is compared with `b²·u`. |

use super::tuning::*;
use crate::algebra::{FloatInterval, Mono, Poly, Rat, Var};
use crate::analysis::{Calculus, FLOAT_BITS, Factored, Images, NodeId, Shape, TermGraph, signs_of};
use crate::budget::{Budget, Limited, deeper, unless_given_up};
use crate::formula::{Elementary, Formula, NodeKind, Signs, Term};
use rustc_hash::FxHashMap;

/// An end of the range of a variable. A finite end is a constant term.
#[derive(Clone)]
pub enum Edge {
    Infinite,
    Open(Poly),
    Closed(Poly),
}

/// The range of one variable. A region is a product of spans.
#[derive(Clone)]
pub struct Span {
    pub var: Var,
    /// An enclosure of the range.
    pub range: FloatInterval,
    /// The lower and the upper end.
    pub edges: [Edge; 2],
}

/// The results that hold on every region.
#[derive(Default)]
pub struct Remembered {
    graphs: FxHashMap<Poly, (TermGraph, NodeId)>,
    factored: FxHashMap<Poly, Factored>,
    derivatives: FxHashMap<(Poly, Var), Poly>,
}

pub struct SignProver<'a> {
    pub(super) calculus: &'a mut Calculus,
    remembered: &'a mut Remembered,
    spans: &'a [Span],
    /// The Boolean variables that have one value on the region.
    fixed: &'a Images,
    pub(super) budget: &'a Budget,
    known: FxHashMap<Poly, Signs>,
    /// How many more derivatives may be taken.
    order: usize,
}

pub(super) fn is_one_sided(signs: Signs) -> bool {
    signs.implies(Signs::GE) || signs.implies(Signs::LE)
}

/// The sign, if there is only one and it is not zero.
pub(super) fn strict(signs: Signs) -> Option<i32> {
    [-1, 1].into_iter().find(|&sign| signs == Signs::of(sign))
}

impl<'a> SignProver<'a> {
    pub fn new(
        calculus: &'a mut Calculus,
        remembered: &'a mut Remembered,
        spans: &'a [Span],
        fixed: &'a Images,
        budget: &'a Budget,
    ) -> SignProver<'a> {
        if remembered.graphs.len() > MAX_REMEMBERED {
            *remembered = Remembered::default();
        }
        SignProver { calculus, remembered, spans, fixed, budget, known: FxHashMap::default(), order: MAX_DERIVATIVES }
    }

    /// The truth value on the region of a formula in normal form. An atom counts only where its terms are defined.
    pub fn truth(&mut self, formula: &Formula) -> Limited<Option<bool>> {
        // The small atoms often decide the formula, so the others wait for a second pass.
        let cheap = formula.try_evaluate(|leaf| self.truth_of_leaf(leaf, false))?;
        if cheap.is_some() { Ok(cheap) } else { formula.try_evaluate(|leaf| self.truth_of_leaf(leaf, true)) }
    }

    fn truth_of_leaf(&mut self, leaf: &Formula, is_thorough: bool) -> Limited<Option<bool>> {
        Ok(match leaf.kind() {
            NodeKind::Atom(atom) => match signs_of(&self.enclosure(&atom.poly, false)?).decides(atom.signs) {
                None if is_thorough || atom.poly.size() <= 2 => self.signs(&atom.poly)?.decides(atom.signs),
                truth => truth,
            },
            NodeKind::Bool(var, value) => self.fixed.get(var).map(|own| own.is_zero() != *value),
            _ => None,
        })
    }

    /// Encloses a term on the region, or at one point of it that is far out if the region is unbounded.
    fn enclosure(&mut self, poly: &Poly, is_at_sample: bool) -> Limited<FloatInterval> {
        if !self.remembered.graphs.contains_key(poly) {
            let mut graph = TermGraph::default();
            let node = graph.add(poly, self.calculus, self.budget)?;
            self.remembered.graphs.insert(poly.clone(), (graph, node));
        }
        let (graph, node) = &self.remembered.graphs[poly];
        let range = |var| match self.spans.iter().find(|span| span.var == var).map(|span| span.range) {
            Some(range) if is_at_sample => {
                FloatInterval::point(range.low.max(-FAR_OUT) / 2.0 + range.high.min(FAR_OUT) / 2.0)
            }
            range => range.unwrap_or(FloatInterval::ALL),
        };
        let ranges: Vec<FloatInterval> = graph.inputs.iter().map(|input| range(input.0)).collect();
        Ok(graph.evaluate(&ranges, FLOAT_BITS, self.budget)?.of[*node])
    }

    /// A superset of the signs that a term in normal form has at the points of the region where it is defined.
    pub(super) fn signs(&mut self, poly: &Poly) -> Limited<Signs> {
        if let Some(value) = poly.as_constant() {
            return Ok(Signs::of(value.sign()));
        }
        let (poly, sign) = poly.clone().primitive();
        if !self.known.contains_key(&poly) {
            let enclosed = signs_of(&self.enclosure(&poly, false)?);
            // A derivative can lead back to the same term, as for the sine.
            self.known.insert(poly.clone(), enclosed);
            if enclosed.members().count() > 1 {
                let proved = unless_given_up(deeper(|| self.analysed(&poly)))?.unwrap_or(Signs::ANY);
                // No sign is left if the term is defined nowhere.
                self.known.insert(
                    poly.clone(),
                    Some(enclosed & proved).filter(|&both| both != Signs::NONE).unwrap_or(enclosed),
                );
            }
        }
        Ok(self.known[&poly].times(sign))
    }

    fn analysed(&mut self, poly: &Poly) -> Limited<Signs> {
        let inputs = self.calculus.inputs(poly);
        if inputs.is_empty() {
            let max_bits = if self.spans.is_empty() { usize::MAX } else { END_BITS };
            return self.calculus.signs_at_point(poly, &Default::default(), max_bits, self.budget);
        }
        if let Some(resolved) = self.with_branch_taken(poly)? {
            return self.signs(&resolved);
        }
        if poly.size() > MAX_SYMBOLIC_TERMS || !self.is_smooth(poly)? {
            return Ok(Signs::ANY);
        }
        if let Some(signs) = self.signs_of_simpler_form(poly)? {
            return Ok(signs);
        }
        let mut signs = self.by_squaring(poly)?;
        for span in self.spans.iter().filter(|span| inputs.contains(&span.var)) {
            for rule in [Self::by_isolating_a_function, Self::by_monotonicity] {
                if !is_one_sided(signs) && self.order > 0 {
                    signs = signs & unless_given_up(rule(self, poly, span))?.unwrap_or(Signs::ANY);
                }
            }
        }
        Ok(signs)
    }

    /// The term with one `ite` replaced by the branch that it takes on the region.
    fn with_branch_taken(&mut self, poly: &Poly) -> Limited<Option<Poly>> {
        for var in self.calculus.subterms(poly).into_iter().rev() {
            let Shape::Choice(mut term) = self.calculus.shape(var) else { continue };
            while let Term::Ite(ite) = term.clone() {
                let Some(holds) = self.truth(&ite.0)? else { break };
                term = if holds { ite.1.clone() } else { ite.2.clone() };
            }
            if let Term::Poly(branch) = term {
                return self.calculus.poly(poly, &mut Images::from_iter([(var, branch)]), self.budget).map(Some);
            }
        }
        Ok(None)
    }

    /// Whether each subterm is proved to be defined and differentiable on the whole region.
    fn is_smooth(&mut self, poly: &Poly) -> Limited<bool> {
        for var in self.calculus.subterms(poly) {
            let (inner, wanted) = match self.calculus.shape(var) {
                Shape::Choice(_) | Shape::Floor(_) => return Ok(false),
                Shape::Input if self.spans.iter().all(|span| span.var != var) => return Ok(false),
                Shape::Quotient(_, divisor) => (divisor, Signs::NE),
                Shape::Root(argument, _) | Shape::Elementary(Elementary::Log, argument) => (argument, Signs::GT),
                Shape::Elementary(Elementary::Asin, argument) => {
                    (&Poly::constant(1) - &argument.checked_pow(2)?, Signs::GT)
                }
                _ => continue,
            };
            if !self.signs(&inner)?.implies(wanted) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The signs of a smooth term, if it is one function value, a product, or has an exponential as a factor.
    fn signs_of_simpler_form(&mut self, poly: &Poly) -> Limited<Option<Signs>> {
        match poly.as_var().map(|var| self.calculus.shape(var)) {
            Some(Shape::Root(..) | Shape::Elementary(Elementary::Exp, _)) => return Ok(Some(Signs::GT)),
            Some(Shape::Elementary(Elementary::Log, argument)) => {
                return self.signs(&(&argument - &Poly::constant(1))).map(Some);
            }
            Some(Shape::Elementary(Elementary::Atan | Elementary::Asin, argument)) => {
                return self.signs(&argument).map(Some);
            }
            Some(Shape::Quotient(..)) | None => {}
            Some(_) => return Ok(None),
        }
        if !self.remembered.factored.contains_key(poly) {
            self.remembered.factored.insert(poly.clone(), self.calculus.factored(poly, self.budget)?);
        }
        let Factored { rest, factors } = self.remembered.factored[poly].clone();
        if rest != *poly {
            let mut product = self.signs(&rest)?;
            for (factor, exponent) in factors {
                product = product * self.signs(&factor)?.pow(exponent);
            }
            return Ok(Some(product));
        }
        let mut least: Option<(f64, Poly)> = None;
        let exponents: Vec<Poly> =
            poly.terms().iter().map(|term| self.calculus.split_exponentials(&term.0).0).collect();
        for exponent in exponents.iter().filter(|_| !exponents.iter().all(Poly::is_zero)) {
            // A constant in the exponent makes no exponential larger than another in the long run.
            let varying = exponent.without_constant();
            let size = self.enclosure(&varying, true)?.middle();
            if least.as_ref().is_none_or(|(known, _)| size < *known || size == *known && varying.is_zero()) {
                least = Some((size, varying));
            }
        }
        let Some((_, shift)) = least else { return Ok(None) };
        let merged = self.calculus.with_exponentials_merged(poly, &shift)?;
        if merged == *poly { Ok(None) } else { self.signs(&merged).map(Some) }
    }

    /// The signs of `a + b·rᵏ`, for a root `r` that comes near 0 or is unbounded.
    fn by_squaring(&mut self, poly: &Poly) -> Limited<Signs> {
        let has_inverse = |own: &Calculus| poly.vars().into_iter().any(|var| is_inverse_function(&own.shape(var)));
        for var in poly.vars().into_iter().rev() {
            let Shape::Root(radicand, degree) = self.calculus.shape(var) else { continue };
            let range = self.enclosure(&radicand, false)?;
            let coefficients = poly.coefficients_in(var);
            let [a, between @ .., b] = &coefficients[..] else { continue };
            if range.low > 0.0 && range.is_bounded() || !between.iter().all(Poly::is_zero) || has_inverse(self.calculus)
            {
                continue;
            }
            let [of_a, of_b] = [self.signs(a)?, self.signs(b)?];
            if is_one_sided(of_a + of_b) || !is_one_sided(of_a) || !is_one_sided(of_b) {
                return Ok(of_a + of_b);
            }
            let sign = if of_a.implies(Signs::GE) { 1 } else { -1 };
            let [a, b] = [a.scaled(&sign.into()), b.scaled(&(-sign).into())];
            let of_root = b.checked_pow(degree)?.checked_mul(&radicand.checked_pow(between.len() as u32 + 1)?)?;
            return Ok(self.signs(&(&a.checked_pow(degree)? - &of_root))?.times(sign));
        }
        Ok(Signs::ANY)
    }

    /// The signs of `a·Lᵏ + b` for an inverse function `L`, as those of `a` times those of `Lᵏ + b/a`.
    fn by_isolating_a_function(&mut self, poly: &Poly, span: &Span) -> Limited<Signs> {
        let varies = |own: &Calculus, term: &Poly| own.inputs(term).contains(&span.var);
        let is_wanted =
            |&var: &Var| is_inverse_function(&self.calculus.shape(var)) && varies(self.calculus, &Poly::var(var));
        let Some(var) = poly.vars().into_iter().rev().find(is_wanted) else { return Ok(Signs::ANY) };
        let power = Mono::power(var, poly.degree_in(var));
        let leading = poly.coefficients_in(var).pop().unwrap_or_default();
        let sign = if varies(self.calculus, &leading) { strict(self.signs(&leading)?) } else { None };
        let Some(sign) = sign else { return Ok(Signs::ANY) };
        let rest = self.calculus.quotient(&(poly - &leading.times_term(&power, &Rat::ONE)), &leading)?;
        Ok(self.by_monotonicity(&(&Poly::term(power, Rat::ONE) + &rest), span)?.times(sign))
    }

    pub(super) fn derivative(&mut self, poly: &Poly, var: Var) -> Limited<Poly> {
        let key = (poly.clone(), var);
        if !self.remembered.derivatives.contains_key(&key) {
            self.remembered.derivatives.insert(key.clone(), self.calculus.derivative(poly, var, self.budget)?);
        }
        Ok(self.remembered.derivatives[&key].clone())
    }

    /// The signs of a smooth term that is monotonic in one variable, from its limits at the ends of the span.
    fn by_monotonicity(&mut self, poly: &Poly, span: &Span) -> Limited<Signs> {
        let at_ends = [self.signs_of_limit(poly, span, -1)?, self.signs_of_limit(poly, span, 1)?];
        let is_regular = span.range.is_bounded()
            && at_ends.iter().all(|&signs| strict(signs).is_some())
            && self.enclosure(poly, false)?.is_bounded();
        if !at_ends.iter().any(|&signs| is_one_sided(signs)) || at_ends[0] * at_ends[1] == Signs::LT {
            return Ok(Signs::ANY);
        }
        let derivative = self.derivative(poly, span.var)?;
        let order = self.order;
        self.order = if is_regular { order.min(REGULAR_DERIVATIVES + 1) } else { order } - 1;
        let slope = self.signs(&derivative);
        self.order = order;
        let mut signs = Signs::ANY;
        for ((edge, at_end), side) in span.edges.iter().zip(at_ends).zip([-1, 1]) {
            // By the mean-value theorem, the term minus its limit has these signs.
            let difference = if matches!(edge, Edge::Closed(_)) { slope? | Signs::EQ } else { slope? }.times(-side);
            signs = signs & (at_end + if is_one_sided(difference) { difference } else { Signs::ANY });
        }
        Ok(signs)
    }
}

/// Whether the derivative of the function is algebraic in its argument.
fn is_inverse_function(shape: &Shape) -> bool {
    matches!(shape, Shape::Elementary(Elementary::Log | Elementary::Atan | Elementary::Asin, _))
}
