//! Nonlinear problems, through the linear formula in which each monomial is an unknown.
//!
//! If that has no point, the problem has none. A point is a candidate model, which is checked exactly. If it fails,
//! some of its coordinates are kept so that the rest is linear and can be solved for. If that fails too, lemmas on
//! the products that it got wrong cut it off.

use super::values::Values;
use super::walk::{Found, Walk};
use crate::algebra::{Mono, Poly, Rat, Var};
use crate::budget::{Budget, Limited, Stop};
use crate::formula::{Formula, Kind, Model, Signs, Substitution};
use crate::technique::{Context, Decision, Search};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most points that are tried.
const MAX_ROUNDS: usize = 400;
/// A value with more bits is rounded before a lemma or a candidate is built on it.
const SHORT: usize = 24;

pub struct Abstraction {
    formula: Formula,
    /// The walk, and the formula without quantifiers that it is over.
    walk: Option<(Walk, Formula)>,
    bounded: FxHashSet<Mono>,
    rng: fastrand::Rng,
    rounds: usize,
}

fn term(mono: &Mono) -> Poly {
    Poly::term(mono.clone(), Rat::ONE)
}

fn shortened(value: Rat) -> Rat {
    if value.bits() <= SHORT {
        return value;
    }
    let margin = &value.abs() * &Rat::ratio(1, 1000);
    Rat::simplest_between(Some(&(&value - &margin)), Some(&(&value + &margin)))
}

/// Two factors of a monomial of degree two or more.
fn halves(mono: &Mono) -> (Mono, Mono) {
    let first = match mono.powers() {
        [(var, exponent)] => Mono::power(*var, exponent / 2),
        powers => Mono::power(powers[0].0, powers[0].1),
    };
    let rest = mono.over(&first).unwrap_or_default();
    (first, rest)
}

/// The product of two polynomials has the sign that theirs give it.
fn product_signs(p: &Poly, q: &Poly) -> Formula {
    let (product, is) = (p * q, |poly: &Poly, signs| Formula::sign(poly.clone(), signs));
    let zero = [p, q].map(|factor| is(factor, Signs::NE).or(&is(&product, Signs::EQ)));
    let pairs = [Signs::LT, Signs::GT].into_iter().flat_map(|a| [(a, Signs::LT), (a, Signs::GT)]);
    Formula::all(pairs.map(|(a, b)| Formula::any([is(p, !a), is(q, !b), is(&product, a * b)])).chain(zero))
}

impl Abstraction {
    pub fn new(formula: &Formula) -> Abstraction {
        let rng = fastrand::Rng::with_seed(0);
        Abstraction { formula: formula.clone(), walk: None, bounded: FxHashSet::default(), rng, rounds: 0 }
    }

    /// Sign lemmas for each wrong product first, and then its tangent planes at the point. Two products of one
    /// factor that are in the wrong order get a lemma on monotonicity.
    fn lemmas(&mut self, face: &[Formula], point: &Values) -> Vec<Formula> {
        let monos =
            face.iter().filter_map(Formula::as_atom).flat_map(|atom| atom.poly.terms().iter().map(|t| t.0.clone()));
        let (mut open, mut seen, mut lemmas): (Vec<Mono>, FxHashSet<Mono>, _) =
            (monos.collect(), Default::default(), vec![]);
        let mut partners: FxHashMap<Mono, Mono> = FxHashMap::default();
        while let Some(mono) = open.pop() {
            if mono.degree() < 2 || !seen.insert(mono.clone()) {
                continue;
            }
            let (left, right) = halves(&mono);
            let [a, b, product] = [&left, &right, &mono].map(|mono| point.of(&term(mono)));
            if let Some(other) = partners.insert(left.clone(), right.clone()) {
                let gap = &term(&right) - &term(&other);
                if point.of(&(&term(&left) * &gap)).sign() != a.sign() * point.of(&gap).sign() {
                    lemmas.push(product_signs(&term(&left), &gap));
                }
            }
            if &a * &b != product {
                let (a, b) =
                    if self.bounded.insert(mono) { (Rat::ZERO, Rat::ZERO) } else { (shortened(a), shortened(b)) };
                lemmas.push(product_signs(&(&term(&left) - &Poly::constant(a)), &(&term(&right) - &Poly::constant(b))));
            }
            open.extend([left, right]);
        }
        lemmas
    }

    /// Keeps enough of the point to make the formula linear, and solves for the rest.
    fn complete(&mut self, point: &Values, context: &Context) -> Limited<Option<Model>> {
        let (polys, bound) = (self.formula.polys(), self.formula.bound_vars());
        let mut products: Vec<&Mono> =
            polys.iter().flat_map(|p| p.terms().iter().map(|t| &t.0)).filter(|m| m.degree() > 1).collect();
        let mut uses: FxHashMap<Var, f64> = FxHashMap::default();
        products.iter().flat_map(|mono| mono.vars()).for_each(|var| *uses.entry(var).or_default() += self.rng.f64());
        self.rng.shuffle(&mut products);
        let mut kept = Substitution::default();
        for mono in products {
            let mut open: Vec<(Var, u32)> =
                mono.powers().iter().copied().filter(|p| !kept.reals.contains_key(&p.0)).collect();
            open.sort_by(|a, b| {
                (!bound.contains(&a.0), a.1).cmp(&(!bound.contains(&b.0), b.1)).then(uses[&a.0].total_cmp(&uses[&b.0]))
            });
            for &(var, _) in open.iter().skip(usize::from(open.first().is_some_and(|first| first.1 == 1))) {
                if bound.contains(&var) {
                    return Ok(None);
                }
                kept.reals.insert(var, Poly::constant(shortened(point.of_var(var))));
            }
        }
        let Decision::Sat(mut model) = super::Linear::new(&kept.apply(&self.formula, &context.budget)?).run(context)?
        else {
            return Ok(None);
        };
        model.reals.extend(kept.reals.iter().map(|(&var, value)| (var, value.constant_term().into())));
        Ok(Some(model))
    }
}

/// A formula without quantifiers that this one implies.
fn relaxed(formula: &Formula, budget: &Budget) -> Limited<Formula> {
    let image =
        &mut |node: &Formula| Ok(if matches!(node.kind(), Kind::Bind(..)) { true.into() } else { node.clone() });
    formula.transform(budget, &Formula::is_quantified, image)
}

impl Search for Abstraction {
    fn run(&mut self, context: &Context) -> Limited<Decision> {
        let budget = &context.budget;
        while self.rounds < MAX_ROUNDS {
            let (walk, relaxation) = match &mut self.walk {
                Some(walk) => walk,
                empty => {
                    let relaxation = relaxed(&self.formula, budget)?;
                    empty.insert((Walk::over(&relaxation, budget)?, relaxation))
                }
            };
            let Found::Point(point) = walk.find(&Values::default(), &[], budget)? else { return Ok(Decision::Unsat) };
            let (face, model) = (walk.face(relaxation, &point), point.model());
            if model.satisfies(&self.formula, budget) == Ok(true) {
                return Ok(Decision::Sat(model));
            }
            match self.complete(&point, context) {
                Ok(Some(model)) => return Ok(Decision::Sat(model)),
                Err(Stop::Interrupted) => return Err(Stop::Interrupted),
                _ => self.rounds += 1,
            }
            let lemmas = self.lemmas(&face, &point);
            match &mut self.walk {
                Some((walk, _)) if !lemmas.is_empty() => walk.assert(&Formula::all(lemmas), &Budget::unlimited())?,
                _ => break,
            }
        }
        Err(Stop::Incomplete)
    }
}
