//! Refutes the facts by a tree of boxes, on each of which some atom is false.
//!
//! The atoms are read as functions of their inputs. A *claim* proves the signs of a term on the whole box, and never
//! uses the facts, since they hold only at one point.

use super::exactly;
use crate::checker::calculus::{Calculus, MAX_NESTING, Normal, is_zero, shape};
use crate::checker::facts::Facts;
use crate::checker::formula::{Node, TRUE};
use crate::checker::intervals::Interval;
use crate::checker::poly::{Poly, Values, Var};
use crate::checker::proof::Proof;
use crate::checker::series::{PI, Series};
use crate::checker::sexp::Sexp;
use crate::checker::signs::Signs;
use crate::checker::terms::Terms;
use crate::checker::work::{ITEM, charge};
use crate::checker::{Checked, require};
use std::collections::BTreeMap;
use std::rc::Rc;

/// An enclosure for some variables. An input that is missing may have any value.
type Ranges = BTreeMap<Var, Interval>;

/// An end of the range of an input. The point is a term in normal form without inputs.
#[derive(Clone)]
struct Edge {
    point: Poly,
    range: Interval,
    is_open: bool,
}

/// A box. An input has a value, or else lies between its edges, of which the lower one is less than the upper one.
#[derive(Clone, Default)]
struct Region {
    edges: BTreeMap<Var, [Option<Edge>; 2]>,
    values: Values,
}

struct Walk<'p, 'a> {
    terms: &'p mut Terms<'a>,
    facts: &'p Facts,
    calculus: Calculus,
    series: Series,
    /// The signs that the claims have proved for the current box, and the enclosures of its variables.
    known: Facts,
    ranges: Ranges,
}

impl<'a> Walk<'_, 'a> {
    fn normal(&mut self, term: &Poly, values: &Values) -> Checked<Rc<Normal>> {
        self.calculus.normal(term, values, (&mut self.terms.formulas, self.facts), 0)
    }

    /// Encloses a term in normal form at the points of the ranges where it is defined.
    fn enclosure(&mut self, term: &Poly, ranges: &mut Ranges, depth: usize) -> Checked<Interval> {
        require(depth < 10 * MAX_NESTING, "functions are nested too deeply")?;
        charge(term.terms().len() + term.vars().count() + term.length(), 20 * ITEM)?;
        let mut sum = Interval::ratio(0, 1);
        for (mono, numerator) in term.terms() {
            let mut product = Interval::ratio(numerator.clone(), term.denominator().clone());
            for &(var, exponent) in mono {
                charge(exponent.ilog2() as usize, 60 * ITEM)?;
                if !ranges.contains_key(&var) {
                    let (name, argument, degree) = shape(&self.terms.formulas, var);
                    let x = self.enclosure(&argument, ranges, depth + 1)?;
                    ranges.insert(
                        var,
                        match name {
                            "pi" => PI.clone(),
                            "/" => x.reciprocal(),
                            "^" => charge(degree.pow(2) as usize, 100 * ITEM).map(|()| x.root(degree))?,
                            _ => self.series.enclosure(name, &x)?,
                        },
                    );
                }
                product = product.times(&ranges[&var].power(exponent));
            }
            sum = sum.plus(&product);
        }
        Ok(sum)
    }

    /// The signs of a term in normal form, at the points of the box where it is defined.
    fn signs(&mut self, term: &Poly) -> Checked<Signs> {
        let (primitive, factor) = if term.is_zero() { (term.clone(), Signs::EQ) } else { term.primitive()? };
        let mut ranges = std::mem::take(&mut self.ranges);
        let enclosed = self.enclosure(&primitive, &mut ranges, 0)?.signs().times(factor);
        self.ranges = ranges;
        Ok(enclosed & self.known.of_poly(term, &mut self.terms.formulas)?)
    }

    /// The normal form of a term that is defined on the whole box. If `allowed` is `NE`, no radicand is zero there
    /// either. A condition that `given` has need not be proved.
    fn defined(&mut self, term: &Poly, values: &Values, allowed: Signs, given: Option<&Facts>) -> Checked<Rc<Normal>> {
        let normal = self.normal(term, values)?;
        for atom in self.terms.formulas.conjuncts(normal.domain).unwrap_or(&[normal.domain]).to_vec() {
            let Node::Poly(poly) = &*self.terms.formulas.node(atom.node) else {
                return Err("a term is undefined".into());
            };
            let holds = given.is_some_and(|facts| facts.holds(atom)) || self.signs(poly)?.implies(atom.signs & allowed);
            require(holds, "a term may be undefined, or not differentiable, on its box")?;
        }
        Ok(normal)
    }

    /// Taylor's theorem with Lagrange's remainder, in Horner's form: `term` is a derivative of the order `done`.
    /// `around` has the centre of the box, and `offsets` the differences from it.
    fn taylor(
        &mut self,
        term: &Poly,
        [done, order]: [usize; 2],
        around: &mut [Ranges; 2],
        offsets: &Ranges,
    ) -> Checked<Interval> {
        let mut sum = self.enclosure(term, &mut around[usize::from(done == order)], 0)?;
        for (&input, offset) in offsets.iter().filter(|_| done < order && term.vars().next().is_some()) {
            let derivative = self.calculus.derivative(term, input, &mut self.terms.formulas, 0)?;
            let rest = self.taylor(&derivative, [done + 1, order], around, offsets)?;
            sum = sum.plus(&rest.times(offset).times(&Interval::ratio(1, done + 1)));
        }
        Ok(sum)
    }

    /// Checks a claim, and records the signs of its term.
    fn claim(&mut self, claim: Sexp<'a>, region: &Region) -> Checked<()> {
        let [_, term, args @ ..] = &claim.list()?[..] else { return claim.expected("a claim") };
        let (term, values) = (self.terms.real(*term)?, &region.values);
        let needs_derivatives = matches!(claim.head(), Some(b"taylor" | b"slope"));
        let normal = self.defined(&term, values, if needs_derivatives { Signs::NE } else { Signs::ANY }, None)?;
        let term = &normal.poly;
        let signs = match (claim.head(), args) {
            (Some(b"function"), []) => match shape(&self.terms.formulas, term.as_var().ok_or("expected a function")?) {
                ("exp", ..) => Signs::GT,
                ("/" | "^" | "atan", argument, _) => self.signs(&argument)?,
                ("log", argument, _) => self.signs(&argument.minus(&Poly::integer(1))?)?,
                _ => Signs::ANY,
            },
            (Some(b"taylor"), [order]) => {
                let (mut centre, mut offsets, half) = (Ranges::new(), Ranges::new(), Interval::ratio(1, 2));
                for &input in &normal.inputs {
                    let Some([Some(low), Some(high)]) = region.edges.get(&input) else {
                        return claim.expected("a bounded box");
                    };
                    let radius = high.range.plus(&low.range.negated()).times(&half);
                    centre.insert(input, low.range.plus(&high.range).times(&half));
                    offsets.insert(input, Interval(radius.negated().0, radius.1));
                }
                require(order.count()? < MAX_NESTING, "the order is too high")?;
                self.taylor(term, [0, order.count()?], &mut [centre, self.ranges.clone()], &offsets)?.signs()
            }
            // The mean value theorem, between an edge and any point of the box.
            (Some(b"slope"), [input, side]) => {
                let (input, is_upper) = (self.terms.variable(*input)?, side.symbol()? == b"upper");
                let edge = region.edges.get(&input).and_then(|both| both[usize::from(is_upper)].as_ref());
                let edge = edge.ok_or("the box has no such edge")?;
                let at_edge = self.defined(term, &[(input, edge.point.clone())].into(), Signs::ANY, None)?;
                let derivative = self.calculus.derivative(term, input, &mut self.terms.formulas, 0)?;
                let run = if edge.is_open { Signs::GT } else { Signs::GE }.times(if is_upper {
                    Signs::LT
                } else {
                    Signs::GT
                });
                self.signs(&at_edge.poly)?.plus(self.signs(&derivative)?.times(run))
            }
            (Some(b"products"), products) => {
                let (mut rest, mut signs) = (term.clone(), Signs::EQ);
                for product in products {
                    let (mut value, mut own) = (Poly::integer(1), Signs::GT);
                    for power in product.list()? {
                        let [base, exponent] = power.exactly()?;
                        let (base, exponent) = (self.terms.real(base)?, exponent.count()? as u32);
                        let base = self.defined(&base, values, Signs::ANY, None)?;
                        value = value.times(&base.poly.power(exponent)?)?;
                        own = own.times(self.signs(&base.poly)?.power(exponent));
                    }
                    (rest, signs) = (rest.minus(&value)?, signs.plus(own));
                }
                require(is_zero(rest, &mut self.terms.formulas)?, "a term is not the sum of its products")?;
                signs
            }
            _ => return claim.expected("a claim"),
        };
        let signs = signs & self.signs(term)?;
        self.terms.formulas.atom(term, signs).map(|atom| self.known.add(atom))
    }

    /// Checks that the facts hold at no point of the box.
    fn tree(&mut self, tree: Sexp<'a>, region: &Region, depth: usize) -> Checked<()> {
        require(depth < 10 * MAX_NESTING, "a tree of boxes is too deep")?;
        charge(region.edges.len() + region.values.len(), 20 * ITEM)?;
        let end = |edge: &Option<Edge>| edge.as_ref().map_or_else(Interval::all, |edge| edge.range.clone());
        self.ranges = region.edges.iter().map(|(&var, [low, high])| (var, Interval(end(low).0, end(high).1))).collect();
        self.known = Facts::negating(&[]);
        match (tree.head(), &tree.list()?[..]) {
            (Some(b"refute"), [_, term, claims @ ..]) => {
                claims.iter().try_for_each(|&claim| self.claim(claim, region))?;
                let term = self.terms.real(*term)?;
                let normal = self.defined(&term, &region.values, Signs::ANY, Some(self.facts))?;
                let asserted = self.facts.of_poly(&term, &mut self.terms.formulas)?;
                require(!self.signs(&normal.poly)?.meets(asserted), "an atom may hold on its box")
            }
            (Some(b"split"), [_, input, point, parts @ ..]) if matches!(parts.len(), 2 | 3) => {
                let (input, point) = (self.terms.variable(*input)?, self.terms.real(*point)?);
                require(self.normal(&Poly::var(input), &region.values)?.inputs.contains(&input), "expected an input")?;
                let point = self.defined(&point, &region.values, Signs::ANY, None)?;
                let range = self.enclosure(&point.poly, &mut Ranges::new(), 0)?;
                let edges = region.edges.get(&input).cloned().unwrap_or_default();
                let is_on = |side: usize, signs| {
                    edges[side].as_ref().is_none_or(|edge| range.plus(&edge.range.negated()).signs() == signs)
                };
                require(
                    point.inputs.is_empty() && is_on(0, Signs::GT) && is_on(1, Signs::LT),
                    "a point is not inside its box",
                )?;
                let edge = Edge { point: point.poly.clone(), range, is_open: parts.len() == 3 };
                for (side, &part) in parts.iter().enumerate() {
                    let mut smaller = region.clone();
                    match side {
                        0 | 1 => smaller.edges.entry(input).or_default()[1 - side] = Some(edge.clone()),
                        _ => _ = (smaller.edges.remove(&input), smaller.values.insert(input, edge.point.clone())),
                    }
                    self.tree(part, &smaller, depth + 1)?;
                }
                Ok(())
            }
            _ => tree.expected("(refute TERM CLAIM...) or (split INPUT POINT BELOW ABOVE [AT])"),
        }
    }
}

/// `boxes TREE`: the root of the tree is the whole space.
pub fn boxes<'a>(proof: &mut Proof<'a>, facts: &mut Facts, args: &[Sexp<'a>]) -> Checked<()> {
    let [tree] = exactly(args)?;
    let (calculus, series, known, ranges) =
        (Calculus::default(), Series::default(), Facts::negating(&[]), Ranges::new());
    Walk { terms: &mut proof.terms, facts, calculus, series, known, ranges }.tree(tree, &Region::default(), 0)?;
    facts.add(!TRUE);
    Ok(())
}
